//! The snapshot that decides: its transverse spectrum along its length, and the waves that rise.

use ncikit_plot::{Axis, Colour, Curve, HeatMap, Panel, math};
use ncikit_predict::internal::text::significant;

use super::super::figure::{DECADES, HISTORY_DECADES};
use super::LabFrame;

const SLICES: &str = "slices behind the head";

impl LabFrame {
    pub(in super::super) fn panels(&self) -> Vec<Panel> {
        let amplitude = |decades| Axis::log(math("amplitude of ($E$, $cB$)")).decades(decades);
        let Some((profile, shells, rise)) = &self.shown else {
            return vec![Panel::new(SLICES, amplitude(DECADES)).note("no snapshot can be judged")];
        };
        let (slices, k) = (
            profile.slices(),
            Vec::from_iter((0..shells.count).map(|n| shells.k(n))),
        );
        let map = HeatMap::new(&slices, &k, |block, shell| {
            profile.levels[block][shell].exp()
        });
        let spectrum = Panel::new(SLICES, Axis::linear(math("$|k|/k_g$ across the boost")))
            .title(format!("snapshot {}", profile.snapshot))
            .heat_map(map)
            .colour_axis(amplitude(DECADES));
        let Some(rise) = rise else {
            return vec![spectrum];
        };
        let curve = |level: &dyn Fn(&[f64]) -> f64| {
            Curve::new(
                slices
                    .iter()
                    .copied()
                    .zip(profile.levels.iter().map(|all| level(all).exp())),
            )
        };
        let long = curve(&|all| {
            all[..shells.long()]
                .iter()
                .copied()
                .fold(f64::MIN, f64::max)
        });
        let short = curve(&|all| all[rise.shell]).colour(Colour::nth(0));
        let line = Curve::new(rise.line.map(|(slice, level)| (slice, level.exp())));
        let history = Panel::new(SLICES, amplitude(HISTORY_DECADES))
            .size(420, 360)
            .curve(long.colour(Colour::GREY).label("long waves"))
            .curve(short.label(significant(k[rise.shell], 3)))
            .curve(line.colour(Colour::BLACK).dashed().width(1.0).label("fit"));
        vec![spectrum, history]
    }
}
