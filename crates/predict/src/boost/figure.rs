//! Cost, gain and harm against the boost.

use ncikit_plot::{Axis, Curve, Marker, Panel, math};

use super::{Boosts, Point};
use crate::Figure;
use crate::check::{Level, Verdict};
use crate::text::without_folder;

/// From the bottom of the axis up.
const LEVELS: [Level; 4] = [Level::None, Level::Visible, Level::Unknown, Level::Ruins];

impl Boosts {
    /// The cost, the gain and the harm against the boost, with the answer marked.
    pub fn figure(&self) -> Figure {
        let cost = self.panel("Cost", Axis::log("time over the present run's"), |one| {
            one.cost
        });
        let gain = Axis::linear("e-foldings").including(0.0);
        let gain = self.panel("Gain", gain, |one| one.efolds);
        let gain = match self.goal {
            Some(goal) => gain.horizontal_line(goal, "goal"),
            None => gain.horizontal_line(Verdict::UNSTABLE_EFOLDS, "unstable"),
        };
        let levels = Axis::categories("", LEVELS.map(Level::name));
        let harm = self.panel("Harm", levels, |one| {
            let level = if one.is_above_limit {
                Level::Ruins
            } else {
                one.harm.level
            };
            LEVELS.iter().position(|&known| known == level).unwrap_or(0) as f64
        });
        let title = format!("{}: {}", without_folder(&self.deck), self.headline());
        Figure(
            ncikit_plot::Figure::new()
                .title(title)
                .with(cost)
                .with(gain)
                .with(harm),
        )
    }

    fn panel(&self, title: &str, axis: Axis, value: impl Fn(&Point) -> f64) -> Panel {
        let at = |one: &Point| (one.gamma, value(one));
        let all = Curve::new(self.points.iter().map(at)).markers(Marker::Circle);
        let best = self.best.iter().map(|best| {
            Curve::new([at(best)])
                .only_markers(Marker::Ring)
                .label("the answer")
        });
        Panel::new(Axis::log(math("boost $γ$")), axis)
            .title(title)
            .size(320, 300)
            .curve(all)
            .curves(best)
            .vertical_line(self.gamma, "now")
    }
}
