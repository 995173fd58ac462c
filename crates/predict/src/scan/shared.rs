//! Shares the points of a scan over the ranks.

use serde::{Deserialize, Serialize};

use super::{Point, Settings, Value};
use crate::check::{Cause, Crossing, Harm, OtherKind, Verdict};
use crate::cluster;

/// A [`Point`] as it travels. Its own serialised form is for people, and cannot be read back.
#[derive(Serialize, Deserialize)]
struct Sent {
    settings: Vec<(String, Result<f64, String>)>,
    numbers: [Option<f64>; 4],
    k: Option<Vec<f64>>,
    verdict: Option<Verdict>,
    cause: Option<Cause>,
    harm: Option<Harm>,
    full_crossing: Option<Crossing>,
    other: Vec<OtherKind>,
    above_limit: bool,
    invalid: Option<String>,
    unresolved: u64,
    stand_ins: Vec<String>,
}

/// The points that `count` tasks give, on every rank.
pub(super) fn points(count: usize, task: &(dyn Fn(usize) -> Point + Sync)) -> Vec<Point> {
    let sent = cluster::deal(count, &|index| send(task(index)));
    sent.into_iter().map(receive).collect()
}

fn send(point: Point) -> Sent {
    let setting = |(name, value)| match value {
        Value::Number(number) => (name, Ok(number)),
        Value::Text(text) => (name, Err(text)),
    };
    Sent {
        settings: point.settings.0.into_iter().map(setting).collect(),
        numbers: [
            point.growth_rate,
            point.growth_per_step,
            point.cold_per_step,
            point.efolds,
        ],
        k: point.k,
        verdict: point.verdict,
        cause: point.cause,
        harm: point.harm,
        full_crossing: point.full_crossing,
        other: point.other,
        above_limit: point.above_limit,
        invalid: point.invalid,
        unresolved: point.unresolved,
        stand_ins: point.stand_ins,
    }
}

fn receive(sent: Sent) -> Point {
    let setting =
        |(name, value): (_, Result<_, _>)| (name, value.map_or_else(Value::Text, Value::Number));
    let [growth_rate, growth_per_step, cold_per_step, efolds] = sent.numbers;
    Point {
        settings: Settings(sent.settings.into_iter().map(setting).collect()),
        growth_rate,
        growth_per_step,
        cold_per_step,
        k: sent.k,
        efolds,
        verdict: sent.verdict,
        cause: sent.cause,
        harm: sent.harm,
        full_crossing: sent.full_crossing,
        other: sent.other,
        above_limit: sent.above_limit,
        invalid: sent.invalid,
        unresolved: sent.unresolved,
        stand_ins: sent.stand_ins,
    }
}
