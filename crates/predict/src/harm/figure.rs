//! The amplified field against time and place.

use ncikit_plot::{Axis, Curve, HeatMap, Panel};

use super::{FIELD_SHARE, Outlook, WAKE_SHARE};

const SEATS: usize = 48;
const MOMENTS: usize = 64;

/// What the panels show.
#[derive(Clone, Debug)]
pub(crate) struct History {
    /// Of the coarsest level.
    steps: Vec<f64>,
    /// In cells from the box's low end. Empty where the field is the same everywhere.
    cells: Vec<f64>,
    /// By step, and then by cell.
    values: Vec<Vec<f64>>,
    quantity: Quantity,
    /// The bunch, or the first bucket.
    seat: Option<(f64, &'static str)>,
    axis: &'static str,
}

#[derive(Clone, Copy, Debug)]
enum Quantity {
    /// Where the seed is not known.
    Efolds,
    OverWake,
    /// The fields' energy over the kinetic energy, with the noise's share, and the light species' share of
    /// that energy.
    Energy {
        noise: f64,
        light: f64,
    },
}

impl Outlook<'_> {
    /// `noise` is the share of the kinetic energy that noise puts into the fields.
    pub fn history(&self, noise: f64) -> History {
        let (gain, setup) = (self.gain, &self.place.setup);
        let quantity = match self.wake {
            _ if self.has_unknown_seed() => Quantity::Efolds,
            Some(_) => Quantity::OverWake,
            None => Quantity::Energy {
                noise,
                light: self.kinetic[1] / self.kinetic[0],
            },
        };
        let value = |seat: f64, time: f64| match (quantity, self.wake) {
            _ if gain.density(seat, time) == 0.0 => f64::NAN,
            (Quantity::Efolds, _) => gain.at(seat, time).into_iter().fold(0.0, f64::max),
            (_, Some(wake)) => self.over_wake(wake, self.waves.at(seat, time)),
            (_, None) => noise + self.waves.at(seat, time).field / self.kinetic[0],
        };
        let middles = |count: usize| (0..count).map(move |i| (i as f64 + 0.5) / count as f64);
        let seats: Vec<f64> = middles(if gain.is_local() { SEATS } else { 1 }).collect();
        let times: Vec<f64> = middles(MOMENTS)
            .map(|share| share * gain.times[1])
            .collect();
        let cells = setup.grid.cells[0] as f64;
        let step = setup.dt * self.place.substeps as f64;
        History {
            steps: times.iter().map(|time| time / step).collect(),
            cells: seats
                .iter()
                .filter(|_| gain.is_local())
                .map(|seat| seat * cells)
                .collect(),
            values: (times.iter())
                .map(|&time| seats.iter().map(|&seat| value(seat, time)).collect())
                .collect(),
            quantity,
            seat: (self.wake).map(|wake| {
                (
                    wake.seat * cells,
                    if wake.has_bunch {
                        "bunch"
                    } else {
                        "first bucket"
                    },
                )
            }),
            axis: self.problem.axes[0].name,
        }
    }
}

impl History {
    fn scale(&self) -> Axis {
        match self.quantity {
            Quantity::Efolds => Axis::linear("e-foldings").including(0.0),
            Quantity::OverWake => Axis::log("amplified field over the wake's").decades(8.0),
            Quantity::Energy { .. } => Axis::log("fields' energy over the kinetic energy"),
        }
    }

    /// Against time, and where it differs from place to place, against both.
    pub fn panels(&self) -> Vec<Panel> {
        let highest = |row: &Vec<f64>| row.iter().copied().fold(f64::NAN, f64::max);
        let curve = Curve::new(
            self.steps
                .iter()
                .copied()
                .zip(self.values.iter().map(highest)),
        );
        let (scale, levels) = match self.quantity {
            Quantity::Efolds => (self.scale(), vec![]),
            Quantity::OverWake => (
                self.scale().decades(12.0),
                vec![(WAKE_SHARE[0], "visible"), (WAKE_SHARE[2], "ruins")],
            ),
            Quantity::Energy { noise, light } => (
                self.scale().including(noise / 2.0),
                vec![
                    (light * FIELD_SHARE[0], "visible"),
                    (light * FIELD_SHARE[1], "ruins"),
                ],
            ),
        };
        let scale = (levels.iter()).fold(scale, |scale, level| scale.including(3.0 * level.0));
        let title = if self.cells.is_empty() {
            "the run"
        } else {
            "the worst place in the box"
        };
        let in_time = Panel::new(Axis::linear("step").including(0.0), scale).title(title);
        let in_time = (levels.into_iter())
            .fold(in_time.size(360, 360).curve(curve), |panel, (y, name)| {
                panel.horizontal_line(y, name)
            });
        let map = (!self.cells.is_empty()).then(|| {
            let along = format!("{}, in cells from the box's low end", self.axis);
            let values = HeatMap::new(&self.cells, &self.steps, |x, y| self.values[y][x]);
            let panel = Panel::new(Axis::linear(along), Axis::linear("step"));
            let panel = panel
                .title("in the plasma; grey has none")
                .size(360, 360)
                .heat_map(values);
            let panel = panel.colour_axis(self.scale());
            self.seat
                .into_iter()
                .fold(panel, |panel, (x, name)| panel.vertical_line(x, name))
        });
        map.into_iter().chain([in_time]).collect()
    }
}
