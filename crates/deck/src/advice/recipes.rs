//! The schemes, steps and cells that are tried, in no code's terms.

use std::f64::consts::FRAC_1_SQRT_2;

use ncikit_setup::{Deposit, Solver};

use super::Edits;
use crate::Problem;

/// A scheme that may cure a deck. A code offers those that it has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Remedy {
    /// The deck's own.
    Own,
    /// Yee or CKC on a staggered grid, with Esirkepov's deposit. The gather is Galerkin or uniform.
    Differences {
        ckc: bool,
        galerkin: bool,
        corrector: bool,
    },
    /// PSATD with the direct deposit, on a collocated or a hybrid grid.
    Spectral { motion: Following, hybrid: bool },
    /// The deck's own finite differences with another gather, and with or without the corrector.
    Gather { kind: Gathering, corrector: bool },
    /// The deck's own scheme with the corrector.
    Corrector,
    /// The deck's own PSATD, on its own grid, made to follow the plasma.
    OwnSpectral(Following),
    /// PSATD on a fixed grid, with a deposit that conserves charge.
    FixedSpectral(Deposit),
    /// Collocated PSATD with J and ρ linear over two subintervals, and divergence cleaning.
    JRhom,
    /// The deck's own scheme with light at this multiple of c.
    LightSpeed(f64),
    /// Other finite differences, with the deck's own gather and deposit.
    Stencil(Differences),
    /// Friedman's filter of the fields in time, with the deck's own stencil or another.
    Friedman {
        theta: f64,
        stencil: Option<Differences>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gathering {
    Galerkin,
    Uniform,
    /// From the fields averaged to the nodes.
    Centered,
    /// Weighted with the step (Lu et al. 2020).
    Wt,
    Btis3,
}

/// A stencil, by the name that the literature gives it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Differences {
    Yee,
    FourthOrder,
    Lehe,
    Cowan,
    Pukhov,
    Bouchard,
    M4,
    /// Fitted to light in vacuum, on square cells.
    Blinne,
    /// Fitted to the leapfrog's own dispersion.
    Xu,
    /// Fitted to a bump that keeps light off the main resonance.
    Bump,
}

/// How PSATD follows the plasma.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Following {
    Galilean,
    /// Galilean, with the gathered fields averaged over the step.
    Averaged,
    /// The comoving solver, given the plasma's velocity as its code means it to be.
    Comoving,
    /// The same with the opposite sign, so that in WarpX the current is taken to move with the plasma.
    Reversed,
}

/// Another build of the code.
#[derive(Clone, Debug)]
pub struct Build {
    /// What tells ncikit of it, such as `--shape`. The first is what makes it differ.
    pub options: Edits,
    /// What the code is built with, in the words of its own build system.
    pub how: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    /// A multiple of the deck's own, which shrinks with the cell.
    Own(f64),
    /// Just under the limit, or for PSATD as long as resolves the cell and the plasma.
    Longest,
    /// c·Δt over the cell along the drift.
    OverCell(f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Recipe {
    pub remedy: Remedy,
    pub step: Step,
    /// The factor on the number of cells along the drift, and across it.
    pub finer: [usize; 2],
    /// In place of the velocity that the scheme gives its Galilean grid.
    pub grid_velocity: Option<f64>,
}

impl Recipe {
    /// On the deck's own cells.
    pub fn new(remedy: Remedy, step: Step) -> Self {
        Self {
            remedy,
            step,
            finer: [1, 1],
            grid_velocity: None,
        }
    }
}

/// The rarer remedies of a code that has all of the [`usual`] ones.
pub fn further() -> Vec<Recipe> {
    const SAME: Step = Step::Own(1.0);
    const MAGIC: Step = Step::OverCell(0.5);
    let all: [(Remedy, &[Step]); 8] = [
        (
            Remedy::Gather {
                kind: Gathering::Centered,
                corrector: false,
            },
            &[MAGIC, Step::Longest],
        ),
        (
            Remedy::Gather {
                kind: Gathering::Centered,
                corrector: true,
            },
            &[Step::Longest, SAME],
        ),
        (Remedy::OwnSpectral(Following::Galilean), &[SAME]),
        (Remedy::OwnSpectral(Following::Averaged), &[SAME]),
        (Remedy::OwnSpectral(Following::Reversed), &[SAME]),
        (Remedy::FixedSpectral(Deposit::Esirkepov), &[MAGIC]),
        (Remedy::FixedSpectral(Deposit::Vay), &[Step::Longest]),
        (Remedy::JRhom, &[Step::Longest]),
    ];
    let each = |(remedy, steps): (Remedy, &'static [Step])| {
        steps.iter().map(move |&step| Recipe::new(remedy, step))
    };
    all.into_iter().flat_map(each).collect()
}

/// The recipes of a code that has Yee's solver, CKC and every form of PSATD.
///
/// The fixed steps are near those at which the main resonance vanishes: c·Δt/Δx = 1/2 with the
/// uniform gather, and with the Galerkin gather about 0.65 for Yee and 1/√2 for CKC.
pub fn usual(base: &Problem) -> Vec<Recipe> {
    const SAME: Step = Step::Own(1.0);
    let solver = &base.setup().solver;
    let is_ckc = matches!(solver, Solver::Ckc { .. });
    let mut recipes = Vec::new();
    let mut add = |remedy, steps: &[Step]| {
        recipes.extend(steps.iter().map(|&step| Recipe::new(remedy, step)));
    };
    let differences = |ckc, galerkin, corrector| Remedy::Differences {
        ckc,
        galerkin,
        corrector,
    };
    let magic = |ckc| Step::OverCell(if ckc { FRAC_1_SQRT_2 } else { 0.65 });
    add(Remedy::Own, &[SAME, Step::Longest, Step::Own(0.5)]);
    for ckc in [is_ckc, !is_ckc] {
        add(differences(ckc, true, false), &[magic(ckc), Step::Longest]);
        add(
            differences(ckc, false, false),
            &[Step::OverCell(0.5), Step::Longest],
        );
        add(differences(ckc, true, true), &[Step::Longest, magic(ckc)]);
    }
    if !solver.is_spectral() {
        add(differences(is_ckc, true, true), &[SAME]);
    }
    let spectral = |motion, hybrid| Remedy::Spectral { motion, hybrid };
    add(spectral(Following::Galilean, false), &[SAME, Step::Longest]);
    add(spectral(Following::Galilean, true), &[Step::Longest]);
    add(spectral(Following::Averaged, false), &[SAME]);
    add(spectral(Following::Reversed, false), &[SAME, Step::Longest]);
    add(spectral(Following::Comoving, false), &[Step::Longest]);
    recipes
}
