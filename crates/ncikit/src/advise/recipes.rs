//! The schemes, steps and cells that are tried, in no code's terms.

use std::f64::consts::FRAC_1_SQRT_2;

use ncikit_decks::{Place, Problem};
use ncikit_setup::{Setup, Solver, Species};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Scheme {
    /// The deck's own.
    Own,
    /// Yee or CKC on a staggered grid, with Esirkepov's deposit. The gather is Galerkin or uniform.
    Differences {
        ckc: bool,
        galerkin: bool,
        corrector: bool,
    },
    /// PSATD with the direct deposit, on a collocated or a hybrid grid.
    Spectral { motion: Motion, hybrid: bool },
    /// A cure that one code alone has, under a name that its own module knows.
    #[allow(dead_code)]
    Named(&'static str),
}

/// How PSATD follows the plasma.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Motion {
    Galilean,
    /// Galilean, with the gathered fields averaged over the step.
    Averaged,
    Comoving,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Step {
    /// A multiple of the deck's own, which shrinks with the cell.
    Own(f64),
    /// See [`longest_step`].
    Longest,
    /// c·Δt over the cell along the drift.
    OverCell(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Recipe {
    pub scheme: Scheme,
    pub step: Step,
    /// The factor on the number of cells along the drift, and across it.
    pub finer: [usize; 2],
}

impl Recipe {
    /// On the deck's own cells.
    pub fn new(scheme: Scheme, step: Step) -> Self {
        Self {
            scheme,
            step,
            finer: [1, 1],
        }
    }
}

/// The particle shape, and the filter passes on each of our axes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Smoothing {
    pub shape: usize,
    pub passes: [usize; 3],
}

/// Tried on the most promising recipes if the deck's own cells give too few options.
pub(super) const FINER: [[usize; 2]; 3] = [[2, 1], [2, 2], [4, 4]];

/// The recipes that are not one code's own.
///
/// The fixed steps are near those at which the main resonance vanishes: c·Δt/Δx = 1/2 with the
/// uniform gather, and with the Galerkin gather about 0.65 for Yee and 1/√2 for CKC.
pub(super) fn usual(base: &Problem) -> Vec<Recipe> {
    const SAME: Step = Step::Own(1.0);
    let solver = &base.setup().solver;
    let is_ckc = matches!(solver, Solver::Ckc { .. });
    let mut recipes = Vec::new();
    let mut add = |scheme, steps: &[Step]| {
        recipes.extend(steps.iter().map(|&step| Recipe::new(scheme, step)));
    };
    let differences = |ckc, galerkin, corrector| Scheme::Differences {
        ckc,
        galerkin,
        corrector,
    };
    let magic = |ckc| Step::OverCell(if ckc { FRAC_1_SQRT_2 } else { 0.65 });
    add(Scheme::Own, &[SAME, Step::Longest, Step::Own(0.5)]);
    for ckc in [is_ckc, !is_ckc] {
        add(differences(ckc, true, false), &[magic(ckc)]);
        add(differences(ckc, false, false), &[Step::OverCell(0.5)]);
        add(differences(ckc, true, true), &[Step::Longest, magic(ckc)]);
    }
    if !solver.is_spectral() {
        add(differences(is_ckc, true, true), &[SAME]);
    }
    let spectral = |motion, hybrid| Scheme::Spectral { motion, hybrid };
    add(spectral(Motion::Galilean, false), &[SAME, Step::Longest]);
    add(spectral(Motion::Galilean, true), &[Step::Longest]);
    add(spectral(Motion::Averaged, false), &[SAME]);
    add(spectral(Motion::Comoving, false), &[Step::Longest]);
    recipes
}

/// The plasmas of the run, and those of the full crossing.
pub(super) fn places(problem: &Problem) -> impl Iterator<Item = &Place> {
    let beyond = problem.crossing.iter().flat_map(|full| &full.places);
    problem.places.iter().chain(beyond)
}

/// ωp/√γ: the frequency of the plasma's oscillations across the drift, and 1 over the skin depth.
pub(super) fn proper_frequency(setup: &Setup) -> f64 {
    let squared = |species: &Species| species.plasma_frequency_squared() / species.gamma();
    setup.species.iter().map(squared).sum::<f64>().sqrt()
}

/// The species that drives the instability most.
pub(super) fn main_species(setup: &Setup) -> Option<&Species> {
    let weight = |s: &&Species| s.plasma_frequency_squared() * s.velocity()[0].powi(2);
    let heaviest = |a: &&Species, b: &&Species| weight(a).total_cmp(&weight(b));
    setup.species.iter().max_by(heaviest)
}

/// 0.98 of the solver's limit as the plasma lowers it. For PSATD, which has none in vacuum, the
/// smallest cell or one radian of the plasma's oscillation. It is for the coarsest level.
pub(super) fn longest_step(problem: &Problem) -> f64 {
    let step = |place: &Place| {
        let (setup, frequency) = (&place.setup, proper_frequency(&place.setup));
        let own = match setup.vacuum_limit() {
            Some(limit) => 0.98 / limit.recip().hypot(frequency / 2.0),
            None => setup.grid.smallest_cell().min(frequency.recip()),
        };
        own * place.substeps as f64
    };
    places(problem).map(step).fold(f64::INFINITY, f64::min)
}
