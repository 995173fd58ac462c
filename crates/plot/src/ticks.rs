//! Where ticks go, and what they say.

use crate::text::{Text, math};

/// A tick on an axis. Minor ticks have no label.
#[derive(Debug, PartialEq)]
pub(crate) struct Tick {
    pub value: f64,
    pub label: Option<Text>,
}

/// Rounding may put a tick this far, in steps, outside the range at whose end it belongs.
const SLACK: f64 = 1e-6;

fn multiples(low: f64, high: f64, step: f64) -> std::ops::RangeInclusive<i64> {
    (low / step - SLACK).ceil() as i64..=(high / step + SLACK).floor() as i64
}

/// Writes `value` to the decimal place 10^`place`, with a power of ten if `scientific`.
fn number(value: f64, place: i32, scientific: bool) -> Text {
    let markup = if value == 0.0 {
        "0".to_owned()
    } else if scientific {
        let exponent = (value.abs().log10() + 1e-13).floor() as i32;
        let digits = (exponent - place).max(0) as usize;
        match format!("{:.digits$}", value / 10f64.powi(exponent)).as_str() {
            "1" => format!("$10^{{{exponent}}}$"),
            mantissa => format!("${mantissa}×10^{{{exponent}}}$"),
        }
    } else {
        format!("{value:.*}", (-place).max(0) as usize)
    };
    math(&markup.replace('-', "−"))
}

/// Ticks at multiples of 1, 2 or 5 times a power of ten, about `intervals` labelled intervals at most.
pub(crate) fn linear(low: f64, high: f64, intervals: f64) -> Vec<Tick> {
    let least = (high - low) / intervals * (1.0 - SLACK);
    let decade = least.log10().floor() as i32;
    let (factor, place, minors) = [(1.0, decade, 5), (2.0, decade, 4), (5.0, decade, 5)]
        .into_iter()
        .find(|&(factor, place, _)| factor * 10f64.powi(place) >= least)
        .unwrap_or((1.0, decade + 1, 5));
    let step = factor * 10f64.powi(place) / minors as f64;
    if multiples(low, high, step * minors as f64).count() < 2 {
        return linear(low, high, intervals + 1.0);
    }
    let scientific = !(2e-3..2e5).contains(&low.abs().max(high.abs()));
    multiples(low, high, step)
        .map(|n| {
            let value = n as f64 * step;
            Tick {
                value,
                label: (n % minors == 0).then(|| number(value, place, scientific)),
            }
        })
        .collect()
}

/// Ticks at powers of ten: fewer over a wide range, and more between them over a narrow one.
pub(crate) fn logarithmic(low: f64, high: f64, intervals: f64) -> Vec<Tick> {
    let (first, last) = (low.log10(), high.log10());
    let decades = last - first;
    if decades < 0.8 {
        return linear(low, high, (0.7 * intervals).max(2.5));
    }
    let stride = [1, 2, 3, 5, 10, 20, 50, 100, 200]
        .into_iter()
        .find(|&stride| decades / f64::from(stride) <= intervals)
        .unwrap_or(500);
    let scientific = first < -3.1 || last > 4.1;
    let label_between = multiples(first, last, 1.0).count() < 2 || decades * 3.3 < intervals;
    let mut ticks = Vec::new();
    for power in first.floor() as i32..=last.ceil() as i32 {
        for digit in 1..=if stride == 1 { 9 } else { 1 } {
            let value = f64::from(digit) * 10f64.powi(power);
            let labelled = match digit {
                1 => power % stride == 0,
                2 | 5 => label_between,
                _ => false,
            };
            if (first - SLACK..=last + SLACK).contains(&value.log10()) && (labelled || stride <= 10)
            {
                ticks.push(Tick {
                    value,
                    label: labelled.then(|| number(value, power, scientific)),
                });
            }
        }
    }
    ticks
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_labels(ticks: Vec<Tick>, expected: &str) {
        let labels: Vec<Text> = ticks.into_iter().filter_map(|tick| tick.label).collect();
        assert_eq!(labels, expected.split(' ').map(math).collect::<Vec<_>>());
    }

    #[test]
    fn linear_labels_are_round_and_distinct() {
        assert_labels(linear(0.0, 0.5, 5.0), "0 0.1 0.2 0.3 0.4 0.5");
        assert_labels(linear(-3.0, 5.0, 5.0), "−2 0 2 4");
        assert_labels(linear(0.9999, 1.0001, 3.0), "0.9999 1.0000 1.0001");
        assert_labels(linear(0.0, 1.1e-5, 3.0), "0 $5×10^{−6}$ $1.0×10^{−5}$");
    }

    #[test]
    fn log_labels_suit_the_range() {
        assert_labels(
            logarithmic(1e-20, 1.0, 5.0),
            "$10^{−20}$ $10^{−15}$ $10^{−10}$ $10^{−5}$ $10^0$",
        );
        assert_labels(logarithmic(0.05, 0.5, 5.0), "0.05 0.1 0.2 0.5");
        assert_labels(logarithmic(1.0, 1000.0, 5.0), "1 10 100 1000");
    }
}
