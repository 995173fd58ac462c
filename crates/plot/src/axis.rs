//! An axis as the caller describes it, and the scale that it becomes once the data are known.

use crate::text::Text;
use crate::ticks::{self, Tick};

/// Axes stay within this magnitude and its inverse, so that no span or tick overflows.
const HUGE: f64 = 1e300;

#[derive(Clone, Debug)]
enum Kind {
    Linear,
    Log,
    Categories(Vec<Text>),
}

/// A labelled axis, of position or of colour. A label alone converts to a linear axis.
#[derive(Clone, Debug)]
pub struct Axis {
    label: Text,
    kind: Kind,
    range: Option<(f64, f64)>,
    including: Vec<f64>,
    decades: f64,
}

impl Axis {
    fn new(label: Text, kind: Kind) -> Axis {
        Axis {
            label,
            kind,
            range: None,
            including: Vec::new(),
            decades: f64::INFINITY,
        }
    }

    pub fn linear(label: impl Into<Text>) -> Axis {
        Axis::new(label.into(), Kind::Linear)
    }

    /// Values that are not positive leave a gap in a curve, and take the lowest colour in a map.
    pub fn log(label: impl Into<Text>) -> Axis {
        Axis::new(label.into(), Kind::Log)
    }

    /// The names stand at 0, 1, 2, ….
    pub fn categories<T: Into<Text>>(
        label: impl Into<Text>,
        names: impl IntoIterator<Item = T>,
    ) -> Axis {
        Axis::new(
            label.into(),
            Kind::Categories(names.into_iter().map(Into::into).collect()),
        )
    }

    /// Fixes both ends. Otherwise, or if the axis cannot show them, they follow the data.
    pub fn range(mut self, low: f64, high: f64) -> Axis {
        self.range = Some((low, high));
        self
    }

    /// Widens the automatic range to hold `value`.
    pub fn including(mut self, value: f64) -> Axis {
        self.including.push(value);
        self
    }

    /// Limits the automatic range of a log axis to so many decades below the largest value.
    pub fn decades(mut self, decades: f64) -> Axis {
        self.decades = decades;
        self
    }

    pub(crate) fn is_log(&self) -> bool {
        matches!(self.kind, Kind::Log)
    }

    /// The least and greatest of those `values` that this axis can show.
    fn span(&self, values: &mut dyn Iterator<Item = f64>) -> Option<(f64, f64)> {
        let least = if self.is_log() { 1.0 / HUGE } else { -HUGE };
        values
            .filter(|value| (least..=HUGE).contains(value))
            .map(|value| (value, value))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    }

    /// The scale that holds `values`, with `margin` (a fraction of its length) free at each end.
    pub(crate) fn scale(&self, values: &mut dyn Iterator<Item = f64>, margin: f64) -> Scale<'_> {
        let is_wide = |(low, high): &(f64, f64)| high - low > (1e-11 * low.abs()).max(1.0 / HUGE);
        let fixed = self
            .range
            .and_then(|(a, b)| self.span(&mut [a, b].into_iter()))
            .filter(is_wide);
        let data = self.span(&mut values.chain(self.including.iter().copied()));
        let (low, high) = match (fixed, &self.kind, data) {
            (Some(range), ..) => range,
            (_, Kind::Categories(names), _) => (-0.5, names.len().max(1) as f64 - 0.5),
            (_, Kind::Log, Some(span)) if is_wide(&span) => {
                let (first, last) = (span.0.log10(), span.1.log10());
                let first = first.max(last - self.decades.max(0.1));
                let room = (margin * (last - first)).min(2.0);
                (10f64.powf(first - room), 10f64.powf(last + room))
            }
            (_, Kind::Log, Some((value, _))) => (value / 10.0, value * 10.0),
            (_, Kind::Log, None) => (1.0, 10.0),
            (_, Kind::Linear, Some((low, high))) if is_wide(&(low, high)) => {
                // Data that start from zero start at the frame.
                let room = margin * (high - low);
                (if low == 0.0 { low } else { low - room }, high + room)
            }
            (_, Kind::Linear, Some((value, _))) if value.abs() > 1e3 / HUGE => {
                (value - 0.1 * value.abs(), value + 0.1 * value.abs())
            }
            (_, Kind::Linear, _) => (0.0, 1.0),
        };
        Scale {
            axis: self,
            low,
            high,
        }
    }
}

impl<T: Into<Text>> From<T> for Axis {
    fn from(label: T) -> Axis {
        Axis::linear(label)
    }
}

/// An axis with its ends settled: `low < high`, both finite.
pub(crate) struct Scale<'a> {
    axis: &'a Axis,
    low: f64,
    high: f64,
}

impl Scale<'_> {
    pub fn label(&self) -> &Text {
        &self.axis.label
    }

    /// How far along the axis `value` lies, from 0 to 1. It is −∞ at or below zero on a log axis.
    pub fn fraction(&self, value: f64) -> f64 {
        if !self.axis.is_log() {
            (value - self.low) / (self.high - self.low)
        } else if value <= 0.0 {
            f64::NEG_INFINITY
        } else {
            (value.ln() - self.low.ln()) / (self.high.ln() - self.low.ln())
        }
    }

    pub fn has_categories(&self) -> bool {
        matches!(self.axis.kind, Kind::Categories(_))
    }

    /// Ticks with about `intervals` gaps between labels at most. Categories are all named, up to
    /// three times that many.
    pub fn ticks(&self, intervals: f64) -> Vec<Tick> {
        let intervals = intervals.max(2.5);
        match &self.axis.kind {
            Kind::Linear => ticks::linear(self.low, self.high, intervals),
            Kind::Log => ticks::logarithmic(self.low, self.high, intervals),
            Kind::Categories(names) => names
                .iter()
                .enumerate()
                .step_by(names.len() / (3.0 * intervals) as usize + 1)
                .map(|(i, name)| Tick {
                    value: i as f64,
                    label: Some(name.clone()),
                })
                .filter(|tick| (self.low..=self.high).contains(&tick.value))
                .collect(),
        }
    }
}
