//! Chooses the box in which a prediction is tested.

use ncikit_setup::Wavenumber;

use super::judge::STRONG;
use super::plan::{EFOLDS, Request, TRIFLE};
use crate::experiment::lattice::Lattice;
use crate::experiment::small_box::{self, Found, Prediction};
use crate::experiment::spectrum::BoxModes;

const MODES_WANTED: usize = 4;

impl Request<'_> {
    /// The box, and the modes that it was chosen for.
    pub fn choose_box(&self) -> (BoxModes, Vec<Wavenumber>) {
        match self.cells {
            Some(cells) => (self.box_of(cells), self.modes.to_vec()),
            None => (self.own_stable_box())
                .or_else(|| self.growing_box())
                .or_else(|| self.control_box())
                .unwrap_or_else(|| self.quiet_box()),
        }
    }

    pub fn box_of(&self, cells: &[usize]) -> BoxModes {
        BoxModes::new(cells).even_on(self.is_even)
    }

    /// The smallest box that is `affordable` and has a mode on the band of this peak.
    pub fn on_band(
        &self,
        (k, growth): (Wavenumber, f64),
        predict: &Prediction,
        affordable: &dyn Fn(BoxModes) -> bool,
    ) -> Found {
        small_box::on_band(
            self.setup.dims(),
            self.is_even,
            k,
            growth,
            predict,
            affordable,
        )
    }

    /// The deck's own box, if it is cheap and has a mode close to the peak.
    fn own_box(&self, peak: f64) -> Option<BoxModes> {
        let modes = self.box_of(&self.setup.grid.cells);
        let cells: f64 = modes.cells.iter().map(|&n| n as f64).product();
        let is_cheap = self.periodic
            && cells < 1e5
            && self.work(Lattice::Fine, modes, EFOLDS / peak) <= 2.0 * TRIFLE;
        let fastest = || {
            (self.predict)(&modes.wavenumbers())
                .into_iter()
                .fold(0.0, f64::max)
        };
        (is_cheap && (0.8 * peak..1.1 * peak).contains(&fastest())).then_some(modes)
    }

    /// Doubles the box's shortest axis while it `is_cheap` and `is_enough` says no.
    fn enlarged(
        &self,
        mut modes: BoxModes,
        is_cheap: &dyn Fn(BoxModes) -> bool,
        is_enough: &dyn Fn(BoxModes) -> Option<bool>,
    ) -> BoxModes {
        while is_enough(modes) == Some(false) {
            let mut larger = modes;
            larger.cells[..self.setup.dims()]
                .iter_mut()
                .min()
                .into_iter()
                .for_each(|cells| *cells *= 2);
            if !is_cheap(larger) || is_enough(larger).is_none() {
                break;
            }
            modes = larger;
        }
        modes
    }

    /// A box for the first peak that can be measured, and the mode on it.
    fn growing_box(&self) -> Option<(BoxModes, Vec<Wavenumber>)> {
        self.peaks
            .iter()
            .filter(|peak| peak.1 > 0.0)
            .find_map(|&(k, peak)| {
                if let Some(modes) = self.own_box(peak) {
                    return Some((modes, Vec::new()));
                }
                let found = self.on_band((k, peak), self.predict, &|modes| {
                    self.can_resolve(modes, peak)
                });
                // `None` for a box in which something else would saturate first.
                let has_enough_modes = |modes: BoxModes| {
                    let rates = (self.predict)(&modes.wavenumbers());
                    let strong = rates
                        .iter()
                        .filter(|&&rate| rate > STRONG * found.growth)
                        .count();
                    rates
                        .iter()
                        .all(|&rate| rate < 1.3 * found.growth)
                        .then_some(strong >= MODES_WANTED)
                };
                let is_cheap = |modes| {
                    self.work(Lattice::Fine, modes, EFOLDS / found.growth) <= TRIFLE * self.effort
                };
                (found.growth > 0.0 && self.can_resolve(found.modes, found.growth)).then(|| {
                    (
                        self.enlarged(found.modes, &is_cheap, &has_enough_modes),
                        vec![found.k],
                    )
                })
            })
    }

    /// Whether a run that should show no growth can afford a box.
    fn is_cheap(&self, modes: BoxModes, steps: f64) -> bool {
        self.work(Lattice::Coarse, modes, steps) <= 3.0 * TRIFLE * self.effort
    }

    /// A box on the band that heat or field should have stopped.
    fn control_box(&self) -> Option<(BoxModes, Vec<Wavenumber>)> {
        let peak = self.cold_peak()?;
        let is_cheap = |modes| self.is_cheap(modes, EFOLDS / peak.1);
        Some((
            self.on_band(peak, self.cold?.predict, &is_cheap).modes,
            Vec::new(),
        ))
    }

    /// A box that spreads its modes over the zone, with one of them near the weak peak if there is one.
    fn quiet_box(&self) -> (BoxModes, Vec<Wavenumber>) {
        let dims = self.setup.dims();
        let is_cheap = |modes| self.is_cheap(modes, self.quiet_steps());
        let (modes, targets) = match self.peaks.first() {
            Some(&(k, peak)) if peak > 0.0 => {
                let found = self.on_band((k, peak), self.predict, &is_cheap);
                (found.modes, vec![found.k])
            }
            _ => (self.box_of(&[8, 4, 4][..dims]), Vec::new()),
        };
        let is_enough =
            |modes: BoxModes| Some(modes.cells[..dims].iter().all(|&cells| cells >= 32));
        (self.enlarged(modes, &is_cheap, &is_enough), targets)
    }

    /// The deck's own box, if it is cheap and none of its modes should grow.
    fn own_stable_box(&self) -> Option<(BoxModes, Vec<Wavenumber>)> {
        let modes = self.box_of(&self.setup.grid.cells);
        let is_cheap = self.periodic && self.is_cheap(modes, self.quiet_steps());
        let is_stable = || {
            (self.predict)(&modes.wavenumbers())
                .iter()
                .all(|&rate| rate == 0.0)
        };
        (is_cheap && modes.count() > 1 && is_stable()).then_some((modes, Vec::new()))
    }
}
