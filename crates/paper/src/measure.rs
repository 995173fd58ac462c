//! Everything that the job computes, panel by panel.

use ncikit_predict::{Model, Progress, Result};
use ncikit_setup::Setup;
use serde::{Deserialize, Serialize};

use super::folder::{Folder, each};
use super::map::Map;
use super::pattern::{Prediction, growth_map};
use super::questions::Questions;
use super::record::Record;
use super::scans::{SCHEMES, Scan};
use super::setups::{self, Example, Trial, model, peak_rate, peaks};

/// The name of each panel's data, and its rough share of the full job's time.
#[rustfmt::skip]
pub(crate) const PANELS: &[(&str, u64)] = &[
    ("maps", 3), ("checks", 3),
    ("yee", 30), ("smoothed", 30), ("spectral", 20), ("gaussian", 20), ("cutoff", 20), ("1d", 1),
    ("scan_yee_mc_2d", 3), ("scan_yee_ec_2d", 3), ("scan_ckc_mc_2d", 4), ("scan_ckc_ec_2d", 4),
    ("scan_yee_mc_3d", 4), ("scan_yee_ec_3d", 4), ("scan_ckc_mc_3d", 6), ("scan_ckc_ec_3d", 6),
    ("yee_mesh", 6), ("cost", 8), ("light", 1), ("trade_off", 1), ("best", 12),
];

/// The box of every 2D run of a quick job.
const QUICK_BOX: &str = "cells=96,48";

pub(crate) struct Data {
    pub maps: Maps,
    pub checks: Checks,
    pub yee: Case,
    pub smoothed: Case,
    pub spectral: Case,
    pub gaussian: Case,
    pub cutoff: Case,
    pub one_d: Record,
    /// For each of [`SCHEMES`], in 2D and in 3D.
    pub scans: Vec<[Scan; 2]>,
    pub questions: Questions,
    pub quick: bool,
}

/// A 2D simulation, and what the theory predicts for its box.
#[derive(Serialize, Deserialize)]
pub(crate) struct Case {
    pub predicted: Prediction,
    pub run: Record,
}

/// Γ/ωp in the paper's own models.
#[derive(Serialize, Deserialize)]
pub(crate) struct Maps {
    /// Table 1 in the cubic, with |ν₁| ≤ 4.
    pub asymptotic: Map,
    /// The roots of the tensor, with |μ| ≤ 1 and |ν₁| ≤ 1.
    pub yee: Map,
    pub spectral: Map,
}

/// The claims' data that belong to no figure. Rates are Γ/ωp at the peak.
#[derive(Serialize, Deserialize)]
pub(crate) struct Checks {
    /// Table 1 with shapes of order 1 to 4.
    pub shapes: Vec<Trial>,
    /// Table 1 in the cubic, for |ν₁| from 0 to 4.
    pub aliases: Vec<f64>,
    pub karkkainen: Trial,
    pub fourth_order: Trial,
    pub one_d: f64,
    /// The spectral solver, with no beam mode but the main one.
    pub spectral_main_beam: f64,
}

impl Data {
    pub fn measure(folder: &mut Folder, quick: bool) -> Result<Self> {
        let maps = folder.panel("maps", |_| Maps::of(if quick { 129 } else { 257 }))?;
        let checks = folder.panel("checks", Checks::of)?;
        let cells = if quick { QUICK_BOX } else { "" };
        let mut case = |name: &str, file: Example, overrides: &str, early: Option<f64>| {
            let setup = file.setup(&format!("{overrides} {cells}"))?;
            folder.panel(name, |progress| Case::of(&setup, early, progress))
        };
        let yee = case("yee", setups::TABLE1, "duration=240", Some(100.0))?;
        let smoothed = case("smoothed", setups::SMOOTHED, "", None)?;
        let spectral = case("spectral", setups::SPECTRAL, "", Some(70.0))?;
        let gaussian = case("gaussian", setups::GAUSSIAN, "", None)?;
        let cutoff = case("cutoff", setups::CUTOFF, "", None)?;
        let line = setups::ONE_D.setup("")?;
        let one_d = folder.panel("1d", |progress| Record::of(&line, None, progress))?;
        let mut scans = Vec::new();
        for scheme in &SCHEMES {
            let mut scan = |dims: usize| {
                let name = format!("scan_{}_{dims}d", scheme.id);
                folder.panel(&name, |progress| Scan::of(scheme, dims, quick, progress))
            };
            scans.push([scan(2)?, scan(3)?]);
        }
        Ok(Self {
            maps,
            checks,
            yee,
            smoothed,
            spectral,
            gaussian,
            cutoff,
            one_d,
            scans,
            questions: Questions::measure(folder, quick)?,
            quick,
        })
    }
}

impl Case {
    fn of(setup: &Setup, early: Option<f64>, progress: Progress) -> Result<Self> {
        Ok(Self {
            predicted: Prediction::of(setup)?,
            run: Record::of(setup, early, progress)?,
        })
    }
}

impl Maps {
    fn of(points: usize) -> Result<Self> {
        let (yee, spectral) = (setups::TABLE1.setup("")?, setups::SPECTRAL.setup("")?);
        // The paper's "μ = 0" leaves ω unfolded, which is every μ of an ω in the first zone.
        let cubic = model(Model::Cubic, Some(4));
        Ok(Self {
            asymptotic: growth_map(&yee, cubic, points)?,
            yee: growth_map(&yee, model(Model::Paper, Some(1)), points)?,
            spectral: growth_map(&spectral, model(Model::Paper, Some(1)), points)?,
        })
    }
}

impl Checks {
    fn of(progress: Progress) -> Result<Self> {
        let mut decks = vec![setups::KARKKAINEN.with("")?, setups::FOURTH_ORDER.with("")?];
        for shape in 1..=4 {
            decks.push(setups::TABLE1.with(&format!("shape={shape}"))?);
        }
        let trials = each(&decks, progress, |deck| Trial::of(deck, 0.1))?;
        let by_beam = peaks(&setups::TABLE1.setup("")?, model(Model::Cubic, Some(4)))?;
        let strongest = |alias: i64| {
            let own = by_beam
                .iter()
                .filter(|peak| peak.0.beam.alias.abs() == alias);
            own.map(|peak| peak.1).fold(0.0, f64::max)
        };
        let main_beam = peaks(&setups::SPECTRAL.setup("")?, model(Model::Exact, Some(0)))?;
        Ok(Self {
            karkkainen: trials[0],
            fourth_order: trials[1],
            shapes: trials[2..].to_vec(),
            aliases: (0..=4).map(strongest).collect(),
            one_d: peak_rate(&setups::ONE_D.setup("")?, Model::Exact)?,
            spectral_main_beam: main_beam.first().map_or(0.0, |peak| peak.1),
        })
    }
}
