//! A scan as curves, or over two ranges as heat maps.

use ncikit_plot::{Axis, Colour, Curve, HeatMap, Marker, Palette, Panel, Text, math};

use super::{Point, Scan, Settings, Vary};
use crate::Figure;
use crate::check::Verdict;

/// More curves than this cannot be told apart.
const MOST_CURVES: usize = 6;

/// What one panel shows of each point.
type Quantity = fn(&Point) -> Option<f64>;

impl Scan {
    /// The peak growth rate and the e-foldings, with the minimum and the Courant limit marked.
    pub fn figure(&self) -> Figure {
        let growth = Axis::linear(math("peak growth rate $Γ/ω_p$")).including(0.0);
        let efolds = if self.is_shortened() {
            "e-foldings in the full crossing"
        } else {
            "e-foldings"
        };
        let efolds = Axis::log(efolds).decades(5.0).including(0.7).including(7.0);
        let (growth_of, efolds_of): (Quantity, Quantity) = (
            |point| point.growth_rate,
            |point| {
                let crossing = point.full_crossing.as_ref();
                crossing.map(|crossing| crossing.efolds).or(point.efolds)
            },
        );
        // The setting with more values runs across the page, and a range rather than a list.
        let weight = |vary: &Vary| (vary.is_range(), vary.count());
        let across = usize::from(
            self.varied
                .get(1)
                .is_some_and(|second| weight(second) > weight(&self.varied[0])),
        );
        let mut caption = format!("{} model; the other settings are the deck's", self.model);
        let [growth, efolds] = match self.varied.get(1 - across) {
            Some(other) if other.count() > MOST_CURVES => {
                if self
                    .points
                    .iter()
                    .any(|point| point.invalid.is_some() || point.above_limit)
                {
                    caption += "; grey points are invalid, or their step is too long";
                }
                [
                    self.heat_map(growth, growth_of),
                    self.heat_map(efolds, efolds_of),
                ]
            }
            _ => [
                self.curves(across, growth, growth_of, true),
                self.curves(across, efolds, efolds_of, false)
                    .horizontal_line(Verdict::MARGINAL_EFOLDS, "marginal")
                    .horizontal_line(Verdict::UNSTABLE_EFOLDS, "unstable"),
            ],
        };
        let figure = ncikit_plot::Figure::new()
            .title(crate::text::without_folder(&self.deck))
            .caption(caption);
        Figure(figure.with(growth).with(efolds))
    }

    /// Tells where some settings stand on the page along one axis of the scan.
    fn position(&self, axis: usize) -> impl Fn(&Settings) -> f64 {
        let vary = &self.varied[axis];
        let is_numeric = vary.coordinates().is_some();
        move |settings| {
            let value = &settings.0[axis].1;
            let index = || vary.values().position(|listed| listed == *value);
            let position = if is_numeric {
                value.number()
            } else {
                index().map(|index| index as f64)
            };
            position.unwrap_or(f64::NAN)
        }
    }

    fn axis(&self, axis: usize) -> Axis {
        let vary = &self.varied[axis];
        let label = match vary.name() {
            "dt_over_dx" => math("$c$Δ$t$/Δ$x_1$"),
            "gamma" => math("$γ$"),
            name => Text::from(name),
        };
        match (vary.coordinates().is_some(), vary.is_log()) {
            (false, _) => Axis::categories(label, vary.values().map(|value| value.brief())),
            (true, true) => Axis::log(label),
            (true, false) => Axis::linear(label),
        }
    }

    /// A curve along `across` for each value of the other setting.
    fn curves(&self, across: usize, up: Axis, quantity: Quantity, has_legend: bool) -> Panel {
        let other = self.varied.get(1 - across);
        let is_range = self.varied[across].is_range();
        let position = self.position(across);
        let place = |point: &Point| {
            (
                position(&point.settings),
                quantity(point).unwrap_or(f64::NAN),
            )
        };
        let limits: Vec<f64> = self.courant_limit.iter().map(&position).collect();
        let mut axis = self.axis(across);
        if let [limit] = limits[..] {
            axis = axis.including(limit);
        }
        let mut panel = Panel::new(axis, up);
        let values: Vec<_> = other.map_or(vec![None], |other| other.values().map(Some).collect());
        for (index, value) in values.iter().enumerate() {
            let is_on_line = |settings: &Settings| {
                value
                    .as_ref()
                    .is_none_or(|value| settings.0[1 - across].1 == *value)
            };
            let refined = self
                .minima
                .iter()
                .chain([&self.minimum])
                .filter(|_| is_range);
            let mut line: Vec<&Point> = self
                .points
                .iter()
                .chain(refined)
                .filter(|point| is_on_line(&point.settings))
                .collect();
            line.sort_by(|a, b| place(a).0.total_cmp(&place(b).0));
            let colour = Colour::nth(index);
            let under = line.iter().map(|point| {
                if point.above_limit {
                    (f64::NAN, f64::NAN)
                } else {
                    place(point)
                }
            });
            let mut curve = Curve::new(under).colour(colour);
            curve = if is_range {
                curve.markers(Marker::Dot)
            } else {
                curve.markers(Marker::Circle).dotted()
            };
            if let (Some(other), Some(value), true) = (other, value, has_legend) {
                curve = curve.label(format!("{} = {}", other.name(), value.brief()));
            }
            panel = panel.curve(curve);
        }
        // A point without a value stands at zero, which only the linear panel has.
        let above = self
            .points
            .iter()
            .filter(|point| point.above_limit)
            .map(place);
        let invalid = self
            .points
            .iter()
            .filter(|point| point.invalid.is_some() && has_legend);
        let invalid = invalid.map(|point| (place(point).0, 0.0));
        for (points, marker, label) in [
            (above.collect::<Vec<_>>(), Marker::Cross, "step too long"),
            (invalid.collect(), Marker::Triangle, "invalid"),
        ] {
            if !points.is_empty() {
                let marks = Curve::new(points).only_markers(marker).colour(Colour::GREY);
                panel = panel.curve(if has_legend {
                    marks.label(label)
                } else {
                    marks
                });
            }
        }
        for (index, (&limit, settings)) in limits.iter().zip(&self.courant_limit).enumerate() {
            let is_shared = limits
                .iter()
                .all(|other| (other / limit - 1.0).abs() < 1e-6);
            match settings.0.get(1 - across).filter(|_| !is_shared) {
                Some((_, value)) => {
                    panel = panel.vertical_line(limit, format!("Courant limit, {}", value.brief()))
                }
                None if index == 0 => panel = panel.vertical_line(limit, "Courant limit"),
                None => {}
            }
        }
        if self.minimum.above_limit {
            return panel;
        }
        let (x, y) = place(&self.minimum);
        let label = if is_range && has_legend {
            format!("minimum at {}", crate::text::significant(x, 4))
        } else {
            String::new()
        };
        panel.mark(x, y, label)
    }

    fn heat_map(&self, colours: Axis, quantity: Quantity) -> Panel {
        // Each axis's coordinates in ascending order, and the index of the value at each.
        let [(x, rows), (y, columns)] = [0, 1].map(|axis| -> (Vec<f64>, Vec<usize>) {
            let vary = &self.varied[axis];
            let indices = || (0..vary.count()).map(|index| index as f64).collect();
            let coordinates = vary.coordinates().unwrap_or_else(indices);
            let mut pairs: Vec<_> = coordinates.into_iter().zip(0..).collect();
            pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
            pairs.into_iter().unzip()
        });
        let value = |i: usize, j: usize| {
            let point = &self.points[rows[i] * y.len() + columns[j]];
            quantity(point)
                .filter(|_| !point.above_limit)
                .unwrap_or(f64::NAN)
        };
        let [across, up] = [0, 1].map(|axis| self.position(axis));
        let place = |settings: &Settings| (across(settings), up(settings));
        let (x_min, y_min) = place(&self.minimum.settings);
        let mut panel = Panel::new(self.axis(0), self.axis(1))
            .heat_map(HeatMap::new(&x, &y, value))
            .colour_axis(colours)
            .palette(Palette::Viridis);
        if !self.minimum.above_limit {
            panel = panel.mark(x_min, y_min, "minimum");
        }
        if self.points.iter().any(|point| point.above_limit) && !self.courant_limit.is_empty() {
            let limit = Curve::new(self.courant_limit.iter().map(place));
            panel = panel.curve(limit.colour(Colour::RED).dashed().label("Courant limit"));
        }
        panel
    }
}
