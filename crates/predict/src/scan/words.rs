//! A scan as text and as CSV.

use std::fmt;
use std::io::{self, Write};

use super::{Point, Scan, Value};
use crate::check::OtherKind;
use crate::internal::csv;
use crate::text::{joined, paragraph, row, rows, significant, table, vector};

/// A longer scan is summed up, and its points are left to the files.
const MOST_ROWS: usize = 200;

impl Scan {
    /// One line for each point, under a line of names.
    pub fn write_csv(&self, file: &mut dyn Write) -> io::Result<()> {
        let results = [
            "growth_rate",
            "growth_per_step",
            "efolds",
            "verdict",
            "above_limit",
            "invalid",
            "crossing_efolds",
            "crossing_verdict",
            "harm",
            "field_fraction",
        ];
        let names: Vec<&str> = self
            .varied
            .iter()
            .map(|vary| vary.name())
            .chain(results)
            .collect();
        let rows = self.points.iter().map(|point| {
            let settings = point.settings.iter().map(|(_, value)| value.to_string());
            let crossing = point.full_crossing.as_ref();
            let numbers = [point.growth_rate, point.growth_per_step, point.efolds].map(csv::number);
            let rest = [
                point.verdict.map_or("", |verdict| verdict.name()).into(),
                point.above_limit.to_string(),
                point.invalid.clone().unwrap_or_default(),
                csv::number(crossing.map(|crossing| crossing.efolds)),
                crossing
                    .map_or("", |crossing| crossing.verdict.name())
                    .into(),
                point
                    .harm
                    .as_ref()
                    .map_or("", |harm| harm.level.name())
                    .into(),
                csv::number(point.harm.as_ref().map(|harm| harm.field_fraction)),
            ];
            settings.chain(numbers).chain(rest).collect()
        });
        csv::write(file, &names, rows)
    }

    /// Whether a run stops before it has crossed its plasma.
    pub(super) fn is_shortened(&self) -> bool {
        self.points
            .iter()
            .any(|point| point.full_crossing.is_some())
    }

    fn table(&self) -> Vec<Vec<String>> {
        let names = self.varied.iter().map(|vary| vary.name());
        let has_cold = (self.points.iter()).any(|point| point.cold_per_step.is_some());
        let heads = names
            .chain(["peak Γ/ωp"])
            .chain(has_cold.then_some("over cold"))
            .chain(["e-foldings", "harm", "verdict"])
            .map(String::from);
        let points = self.points.iter().map(|point| {
            let values = point.settings.iter().map(|(_, value)| value.brief());
            let over_cold = (point.growth_per_step)
                .map(|growth| growth / point.cold_per_step.unwrap_or(growth))
                .filter(|ratio| ratio.is_finite());
            let numbers = [point.growth_rate].into_iter();
            let numbers = (numbers
                .chain(has_cold.then_some(over_cold))
                .chain([point.efolds]))
            .map(|x| x.map_or("-".into(), |x| significant(x, 3)));
            let harm = point.harm.as_ref().map_or("-", |harm| harm.level.name());
            values
                .chain(numbers)
                .chain([harm.into(), point.judgement()])
                .collect()
        });
        [heads.collect()].into_iter().chain(points).collect()
    }

    fn limit(&self) -> Vec<String> {
        let above = self.points.iter().filter(|point| point.above_limit).count();
        let is_shared = |setting: &(&str, &Value)| {
            let mut values = self
                .courant_limit
                .iter()
                .map(|other| other.get(setting.0).map(Value::brief));
            values.all(|value| value == Some(setting.1.brief()))
        };
        let place = match &self.courant_limit[..] {
            [] => None,
            [first, _, ..] if let Some((name, value)) = first.iter().find(is_shared) => Some(
                format!("The Courant limit is at {name} = {}.", value.brief()),
            ),
            [first, _, _, _, .., last] => {
                Some(format!("The Courant limit runs from {first} to {last}."))
            }
            few => Some(format!("The Courant limit is at {}.", joined(few, "; "))),
        };
        let above = (above > 0).then(|| {
            format!(
                "The step is too long at {above} of the {} points.",
                self.points.len()
            )
        });
        place.into_iter().chain(above).collect()
    }
}

impl Point {
    /// The verdict with what qualifies it, or why there is none.
    fn judgement(&self) -> String {
        let Some(verdict) = self.verdict else {
            return format!("invalid: {}", self.invalid.as_deref().unwrap_or(""));
        };
        let remarks = self.other.iter().map(|kind| match kind {
            OtherKind::VacuumLimit => "; ABOVE THE COURANT LIMIT",
            OtherKind::PlasmaLimit => "; above the limit as the plasma lowers it",
            OtherKind::Physical => "; with physical growth",
        });
        let boxes = self.cause == Some(crate::check::Cause::Boxes);
        let remarks = remarks.chain(boxes.then_some("; from the seams between boxes"));
        let crossing = self
            .full_crossing
            .as_ref()
            .filter(|crossing| crossing.verdict != verdict);
        let crossing = crossing.map_or(String::new(), |crossing| {
            format!(
                "; the full crossing is {} ({})",
                crossing.verdict.name().to_uppercase(),
                significant(crossing.efolds, 3)
            )
        });
        format!("{verdict}{crossing}{}", remarks.collect::<String>())
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.settings)?;
        match (self.growth_rate, self.efolds, &self.k) {
            (Some(rate), Some(efolds), Some(k)) => {
                let (rate, efolds) = (significant(rate, 3), significant(efolds, 3));
                write!(
                    f,
                    "{rate} ωp at k/k_g = {}, {efolds} e-foldings, ",
                    vector(k)
                )?;
            }
            (Some(_), ..) => write!(f, "no NCI, ")?,
            _ => {}
        }
        f.write_str(&self.judgement())
    }
}

impl fmt::Display for Scan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        paragraph(
            f,
            &format!(
                "{}: {} points, {} model",
                self.deck,
                self.points.len(),
                self.model
            ),
        )?;
        writeln!(f)?;
        if self.points.len() <= MOST_ROWS {
            table(f, &self.table())?;
            writeln!(f)?;
        }
        let minimum = if self.minimum.above_limit {
            "None: the step is too long at every point.".into()
        } else {
            self.minimum.to_string()
        };
        row(f, "Minimum", &minimum)?;
        rows(
            f,
            "For each",
            &self.minima.iter().map(Point::to_string).collect::<Vec<_>>(),
        )?;
        let stable = match &self.first_stable {
            Some(point) => format!("First at {point}"),
            None if self.is_shortened() => {
                "None of the points is stable over the full crossing.".into()
            }
            None => "None of the points is stable.".into(),
        };
        row(f, "Stable", &stable)?;
        rows(f, "Limit", &self.limit())?;
        let mut invalid = self.points.iter().filter(|point| point.invalid.is_some());
        if let Some(first) = invalid.next() {
            let count = 1 + invalid.count();
            row(
                f,
                "Invalid",
                &format!(
                    "{count} of the {} points, such as {}: {}",
                    self.points.len(),
                    first.settings,
                    first.invalid.as_deref().unwrap_or("")
                ),
            )?;
        }
        rows(f, "Notes", &self.notes)
    }
}
