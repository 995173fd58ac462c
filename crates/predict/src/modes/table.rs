//! The modes as text, and as CSV.

use std::fmt;
use std::io::{self, Write};

use super::Modes;
use crate::check::Beam;
use crate::internal::csv;
use crate::text::{joined, paragraph, rows, significant, table, vector};

impl Modes {
    /// One row for each point. `kind` is `resonance`, `light`, `beam` or `root`, and the points of
    /// one unbroken curve share a number in `curve`.
    pub fn write_csv(&self, file: &mut dyn Write) -> io::Result<()> {
        let axes = (1..=self.axes.len()).map(|axis| format!("k{axis}"));
        let first = ["kind", "curve", "mu", "nu", "u", "angle"]
            .map(String::from)
            .into_iter();
        let names: Vec<_> = first
            .chain(axes)
            .chain(["frequency_per_step", "growth_per_step"].map(String::from))
            .collect();
        let head =
            |kind: &str, curve: Option<usize>, beam: Option<(Beam, f64)>, angle: Option<f64>| {
                let aliases = [beam.map(|(beam, _)| beam.mu), beam.map(|(beam, _)| beam.nu)];
                let [mu, nu] = aliases.map(|alias| joined(alias, ""));
                [
                    kind.into(),
                    joined(curve, ""),
                    mu,
                    nu,
                    csv::number(beam.map(|(_, u)| u)),
                    joined(angle, ""),
                ]
            };
        let mut rows = Vec::new();
        let mut add = |head: &[String; 6], k: &[f64], frequency: f64, growth: Option<f64>| {
            let numbers = k
                .iter()
                .copied()
                .chain([frequency])
                .map(Some)
                .chain([growth]);
            rows.push(
                head.iter()
                    .cloned()
                    .chain(numbers.map(csv::number))
                    .collect(),
            );
        };
        for (curve, resonance) in self.resonances.iter().enumerate() {
            let head = head(
                "resonance",
                Some(curve),
                Some((resonance.beam, resonance.u)),
                None,
            );
            for point in &resonance.points {
                add(
                    &head,
                    &point.k,
                    point.frequency_per_step,
                    Some(point.growth_per_step),
                );
            }
        }
        for (curve, mode) in self.light.iter().enumerate() {
            let head = head("light", Some(curve), None, Some(mode.angle));
            (mode.points.iter())
                .for_each(|point| add(&head, &point.k, point.frequency_per_step, None));
        }
        for (curve, mode) in self.beams.iter().enumerate() {
            let head = head("beam", Some(curve), Some((mode.beam, mode.u)), None);
            (mode.points.iter())
                .for_each(|point| add(&head, &point.k, point.frequency_per_step, None));
        }
        for root in &self.roots {
            add(
                &head("root", None, None, None),
                &root.k,
                root.frequency_per_step,
                Some(root.growth_per_step),
            );
        }
        csv::write(file, &names, rows.into_iter())
    }
}

impl fmt::Display for Modes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_ROWS: usize = 20;
        let (beams, count) = (
            format!("beam modes with |ν₁| ≤ {}", self.aliases),
            self.resonances.len(),
        );
        if count == 0 {
            paragraph(f, &format!("Light meets none of the {beams}."))?;
            return rows(f, "Notes", &self.notes);
        }
        let is_line = self.axes.len() == 1;
        let places = format!(
            "{} {count} {}{}",
            if is_line { "at" } else { "on" },
            if is_line { "point" } else { "curve" },
            if count == 1 { "" } else { "s" }
        );
        paragraph(
            f,
            &format!(
                "Light meets the {beams} {places}. Each k is a fraction of k_g along ({}).",
                joined(&self.axes, ", ")
            ),
        )?;
        writeln!(f)?;

        let several_drifts = self.setup.in_grid().drifts().len() > 1;
        let cells = |[beam, u, from, to, rest @ ..]: [String; 7]| {
            let mut cells = vec![beam];
            cells.extend(several_drifts.then_some(u));
            cells.extend([from, to].into_iter().filter(|_| !is_line).chain(rest));
            cells
        };
        let heads = [
            "(μ, ν₁)",
            "γv",
            "From k",
            "To k",
            "Most Γ/ωp",
            "At k",
            "ωΔt",
        ];
        let mut lines = vec![cells(heads.map(String::from))];
        let rounded = |k: &[f64]| {
            vector(
                &k.iter()
                    .map(|k| (k * 1e3).round() / 1e3)
                    .collect::<Vec<_>>(),
            )
        };
        for resonance in self.resonances.iter().take(MOST_ROWS) {
            let (points, fastest) = (&resonance.points, &resonance.fastest);
            lines.push(cells([
                format!("({}, {})", resonance.beam.mu, resonance.beam.nu),
                significant(resonance.u, 4),
                rounded(&points[0].k),
                rounded(&points[points.len() - 1].k),
                significant(fastest.growth_rate, 3),
                rounded(&fastest.k),
                significant(fastest.frequency_per_step, 3),
            ]));
        }
        table(f, &lines)?;
        if count > MOST_ROWS {
            writeln!(
                f,
                "  and {} weaker ones, which --json lists",
                count - MOST_ROWS
            )?;
        }
        writeln!(f)?;
        let main = self
            .resonances
            .iter()
            .any(|resonance| resonance.beam == Beam { mu: 0, nu: 0 });
        paragraph(
            f,
            match (is_line, main) {
                (true, _) => {
                    "In 1D they drive no Cherenkov band, which needs a k across the drift."
                }
                (false, true) => "The main beam, (0, 0), is among them.",
                (false, false) => "The main beam, (0, 0), is not among them.",
            },
        )?;
        rows(f, "Notes", &self.notes)
    }
}
