//! The relation for any distribution, in any uniform background field.
//!
//! The plasma's response χ is linear in its distribution, so it is a sum over streams and aliases.
//! With R the fields that its sources drive, the modes are the zeros of det(1 − R·χ) times the
//! determinant of the fields alone. Frequencies are per step, and each component of k lies within ±½.

mod aliases;
mod band;
mod bell;
mod bins;
mod blur;
mod cold_gyration;
mod continuum;
mod contour;
mod determinant;
mod emission;
mod fields;
mod fluctuations;
mod frequency;
mod gyro_series;
mod harmonics;
mod helix;
mod lines;
mod matrices;
mod memory;
mod momenta;
mod population;
mod roots;
mod rules;
mod slices;
mod straight;
mod stream;
mod symmetry;

use crate::Root;
use crate::beams::frequency_span;
use crate::lanes::InstructionSet;
use aliases::Shapes;
pub(crate) use continuum::Continuum;
pub(crate) use contour::Zeros;
use determinant::Determinant;
pub(crate) use emission::{Emission, Emitted, Force, Part};
use fields::Solver;
pub use fluctuations::{Fluctuations, Seed};
pub(crate) use frequency::wrapped;
use ncikit_setup::vector::{self, Vector};
use ncikit_setup::{Deposit, Setup, Species, Wavenumber};
use num_complex::Complex64;
pub(crate) use population::Population;
pub use roots::{Solution, Wanted};
pub(crate) use rules::Rule;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use symmetry::Symmetry;

/// What stands in for a species that has no steady state in the background field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Approximation {
    /// The field pushes or turns its drift within the run. It is taken as it starts, without the field.
    Unsteady,
    /// The pusher does not keep a drift that the field should, as Boris's does not in a strong E. It is
    /// taken on the pusher's own steady path, or else on the true one.
    Pusher,
    /// Its distribution changes as it turns, and is taken as its mean over a turn.
    Averaged,
    /// A box or a table does not keep its shape as it turns, and is taken as the Gaussian of its spread.
    Gaussian,
}

/// How much work goes into one wavenumber.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// The strongest aliases, each sketched. It says where to look, and its slow roots may be false.
    Survey,
    /// As `Refined`, until a root's growth is known to within the floor.
    Mapped,
    /// Every alias that counts is sketched, and refined where a root depends on it.
    Refined,
    /// The same, but the strong aliases have their true shapes from the start.
    Sure,
}

/// How finely the distribution is integrated for one alias.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Accuracy {
    /// From a few moments.
    Sketch,
    Draft,
    Fine,
    Finest,
}

impl Accuracy {
    /// The nodes on each axis, over the draft's.
    fn refinement(self) -> usize {
        1 << (self as usize).saturating_sub(1)
    }

    fn next(self) -> Self {
        match self {
            Self::Sketch => Self::Draft,
            Self::Draft => Self::Fine,
            Self::Fine | Self::Finest => Self::Finest,
        }
    }
}

#[derive(Clone, Copy)]
struct Precision {
    /// Slower growth than this, per step, need not be resolved.
    floor: f64,
    /// As [`Symmetry::is_mirrored`].
    is_mirrored: bool,
    /// Otherwise a sketch takes straight paths.
    sketches_helices: bool,
    instruction_set: InstructionSet,
}

/// The relation of one set-up.
pub struct Kinetic {
    solver: Solver,
    pub(crate) shapes: Shapes,
    pub(crate) populations: Vec<Population>,
    pub(crate) symmetry: Symmetry,
    deposit: Deposit,
    grid_velocity: Vector,
    /// The least growth per step that counts.
    pub(crate) resolution: f64,
    instruction_set: InstructionSet,
    failures: AtomicU64,
}

impl Kinetic {
    /// With |ν| ≤ `aliases` along the drift.
    pub fn new(setup: &Setup, aliases: usize, instruction_set: InstructionSet) -> Self {
        let resolution = Self::resolution(setup);
        Self::resolved_to(
            resolution,
            setup,
            aliases,
            Population::all(setup, resolution),
            instruction_set,
        )
    }

    /// The least growth per step that counts: a tenth of an e-folding in the run, within limits. Slow
    /// growth costs most to resolve among the harmonics of a warm plasma in a field.
    pub(crate) fn resolution(setup: &Setup) -> f64 {
        let is_warm = |species: &Species| vector::norm(species.spread()) > 1e-3;
        let has_harmonics = setup.background.b != [0.0; 3] && setup.species.iter().any(is_warm);
        let most = if has_harmonics { 100.0 } else { 10.0 } * Root::RESOLUTION;
        (0.1 / setup.steps.max(1) as f64).clamp(Root::RESOLUTION, most) * frequency_span(setup)
    }

    pub(crate) fn resolved_to(
        resolution: f64,
        setup: &Setup,
        aliases: usize,
        populations: Vec<Population>,
        instruction_set: InstructionSet,
    ) -> Self {
        Self {
            solver: Solver::new(setup),
            shapes: Shapes::new(setup, aliases, &populations),
            symmetry: Symmetry::new(setup, &populations),
            populations,
            deposit: setup.deposit,
            grid_velocity: setup.grid.velocity,
            resolution,
            instruction_set,
            failures: AtomicU64::new(0),
        }
    }

    /// The wavenumbers so far at which a root may have been missed, in more than a survey.
    pub fn failures(&self) -> u64 {
        self.failures.load(Relaxed)
    }

    /// Whether a root can be left with more than a refinement's error: straight paths may have to stand
    /// in for helices, and a distribution's edges are never quite resolved.
    pub(crate) fn may_be_uncertain(&self) -> bool {
        self.populations
            .iter()
            .any(|own| own.is_helical() || own.momenta.laws != [ncikit_setup::Law::Normal; 3])
    }

    /// The roots that grow by more than `floor` per step.
    pub fn solve(&self, k: Wavenumber, floor: f64, wanted: Wanted, effort: Effort) -> Solution {
        self.solve_thinned(k, 1.0, floor, wanted, effort)
    }

    /// The same with every density times `density`.
    pub(crate) fn solve_thinned(
        &self,
        k: Wavenumber,
        density: f64,
        floor: f64,
        wanted: Wanted,
        effort: Effort,
    ) -> Solution {
        let floor = floor.max(self.resolution);
        let determinant = |sketches_helices| {
            let precision = Precision {
                floor,
                is_mirrored: self.symmetry.is_mirrored,
                sketches_helices,
                instruction_set: self.instruction_set,
            };
            Determinant::new(self, k, density, precision, effort)
        };
        let helical = determinant(true);
        let mut blur = helical.blur();
        let mut straight = Solution::default();
        if blur.widest() > floor {
            let sketch = determinant(false);
            straight = roots::solve(sketch, &[], floor, Wanted::All, Effort::Survey);
            let omega = |root: &Root| Complex64::new(root.frequency_per_step, root.growth_per_step);
            blur.straight = straight.roots.iter().map(omega).collect();
        }
        // False roots are many, and each takes a search.
        let skips_blur = effort == Effort::Survey && blur.lights.is_empty();
        let least = if skips_blur {
            floor.max(blur.widest())
        } else {
            floor
        };
        let mut solution = roots::solve(helical, &blur.straight, least, wanted, effort);
        if effort == Effort::Survey && solution.roots.is_empty() {
            solution = straight;
        }
        self.failures.fetch_add(
            (solution.is_unresolved && effort != Effort::Survey).into(),
            Relaxed,
        );
        solution
    }

    /// θ of a population's mean velocity, for the alias of this k′Δt.
    pub(crate) fn beam_frequency(&self, population: &Population, wavenumber: Vector) -> f64 {
        let velocity = vector::sub(population.momenta.mean_velocity, self.grid_velocity);
        vector::dot(wavenumber, velocity)
    }
}
