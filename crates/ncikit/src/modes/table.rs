//! The modes as text, and as CSV.

use std::fmt;
use std::io::{self, Write};

use super::Modes;
use crate::check::Beam;
use crate::model::in_grid;
use crate::text::{joined, paragraph, rows, significant, table, vector};

impl Modes {
    /// One row for each point. `kind` is `resonance`, `light`, `beam` or `root`, and the points of
    /// one unbroken curve share a number in `curve`.
    pub fn write_csv(&self, file: &mut dyn Write) -> io::Result<()> {
        let axes = joined((1..=self.axes.len()).map(|axis| format!("k{axis}")), ",");
        writeln!(
            file,
            "kind,curve,mu,nu,u,angle,{axes},frequency_per_step,growth_per_step"
        )?;
        let mut row = |head: &str, k: &[f64], frequency: f64, growth: Option<f64>| {
            let growth = growth.map_or(String::new(), |growth| format!("{growth:?}"));
            writeln!(
                file,
                "{head},{},{frequency:?},{growth}",
                joined(k.iter().map(|k| format!("{k:?}")), ",")
            )
        };
        let of_beam = |kind: &str, curve: usize, beam: Beam, u: f64| {
            format!("{kind},{curve},{},{},{u:?},", beam.mu, beam.nu)
        };
        for (curve, resonance) in self.resonances.iter().enumerate() {
            let head = of_beam("resonance", curve, resonance.beam, resonance.u);
            for point in &resonance.points {
                row(
                    &head,
                    &point.k,
                    point.frequency_per_step,
                    Some(point.growth_per_step),
                )?;
            }
        }
        for (curve, mode) in self.light.iter().enumerate() {
            for point in &mode.points {
                row(
                    &format!("light,{curve},,,,{}", mode.angle),
                    &point.k,
                    point.frequency_per_step,
                    None,
                )?;
            }
        }
        for (curve, mode) in self.beams.iter().enumerate() {
            for point in &mode.points {
                row(
                    &of_beam("beam", curve, mode.beam, mode.u),
                    &point.k,
                    point.frequency_per_step,
                    None,
                )?;
            }
        }
        let mut roots = self.roots.iter();
        roots.try_for_each(|root| {
            row(
                "root,,,,,",
                &root.k,
                root.frequency_per_step,
                Some(root.growth_per_step),
            )
        })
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

        let several_drifts = in_grid(&self.setup).drifts().len() > 1;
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
