//! The exact dispersion relation: the linearised PIC cycle, with its time aliases summed.

mod alias;
mod averaging;
mod determinant;
mod fields;
mod free_modes;
mod friedman;
mod origin;
mod plasma;
mod probe;
mod response;
mod substeps;
mod symbols;
mod workspace;

use crate::beams::Beams;
use crate::complex::Complex;
use crate::double::Double;
use crate::finder::{Effort, Found, tanh_growth};
use crate::lanes::{InstructionSet, Kernel, Lanes};
use crate::{Dispersion, Root};
use determinant::{Block, Traits};
pub(crate) use fields::{FieldSolver, Fields, Form};
use ncikit_setup::{Setup, Wavenumber};
use origin::Origins;
use plasma::Plasma;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
pub(crate) use substeps::{Subinterval, Substeps};
pub(crate) use symbols::{CosineSeries, Harmonics};
use workspace::Workspace;

/// The relation of one set-up, for |ν₁| up to a number of aliases.
pub struct Exact {
    solver: FieldSolver,
    substeps: Option<Substeps>,
    plasma: Plasma,
    origins: Origins,
    blocks: &'static [Block],
    traits: Traits,
    highest_harmonic: usize,
    instruction_set: InstructionSet,
    fallbacks: AtomicU64,
    failures: AtomicU64,
}

impl Exact {
    pub fn new(setup: &Setup, aliases: usize, instruction_set: InstructionSet) -> Self {
        Self::of_beams(setup, Beams::new(setup, aliases), instruction_set)
    }

    pub(crate) fn of_beams(setup: &Setup, beams: Beams, instruction_set: InstructionSet) -> Self {
        let solver = FieldSolver::new(setup, [beams.grid_velocity, 0.0, 0.0]);
        let substeps = Substeps::new(setup);
        let traits = Traits {
            uses_charge: solver.uses_charge(),
            is_reversible: substeps.map_or(solver.is_reversible(), |substeps| {
                [!substeps.averaging, substeps.is_reversible()]
            }),
            pole_orders: pole_orders(&beams, solver.uses_charge(), substeps.is_some()),
            span: beams.span,
        };
        let origins = Origins::new(&beams);
        let plasma = Plasma::new(setup, beams);
        Self {
            highest_harmonic: solver.highest_harmonic().max(plasma.highest_harmonic()),
            blocks: if setup.dims() == 3 {
                &[Block::Whole]
            } else {
                &[Block::InPlane, Block::OutOfPlane]
            },
            solver,
            substeps,
            plasma,
            origins,
            traits,
            instruction_set,
            fallbacks: AtomicU64::new(0),
            failures: AtomicU64::new(0),
        }
    }

    /// The same relation with each drift's main beam mode, and no other that is not close to it.
    pub(crate) fn main_beams_only(&self, setup: &Setup) -> Self {
        Self::of_beams(setup, self.beams().strongest(1), self.instruction_set)
    }

    pub(crate) fn beams(&self) -> &Beams {
        &self.plasma.beams
    }

    /// The wavenumbers so far at which the fast search could not count every root.
    pub fn fallbacks(&self) -> u64 {
        self.fallbacks.load(Relaxed)
    }

    /// Those of them at which higher precision could not either.
    pub fn failures(&self) -> u64 {
        self.failures.load(Relaxed)
    }

    /// The roots of E₃, B₁ and B₂, which in one and two dimensions couple to nothing else.
    pub fn out_of_plane_roots(&self, k: Wavenumber) -> Vec<Root> {
        self.solve_precisely(k, &[Block::OutOfPlane], Effort::All)
            .all
    }

    /// Every root of E₁, E₂ and B₃ at each k, which must have k₃ = 0. They are in double precision,
    /// and may be rough where they crowd.
    pub(crate) fn in_plane_roots(&self, k: &[Wavenumber]) -> Vec<Vec<Root>> {
        let mut roots = vec![Vec::new(); k.len()];
        self.instruction_set.run(Solve {
            exact: self,
            floor: 0.0,
            k,
            out: Wanted::InPlane(&mut roots),
        });
        roots
    }

    /// In double-double precision, and if need be from scattered nodes.
    #[inline(never)]
    fn solve_precisely(&self, k: Wavenumber, blocks: &[Block], effort: Effort) -> PreciseRoots {
        let zero = Double::default();
        let mut workspace = Workspace::new(self, zero);
        let solved = workspace.solve(self, k.map(|k| zero + k), blocks, effort);
        if solved.unsettled && effort != Effort::Exhaustive {
            return self.solve_precisely(k, blocks, Effort::Exhaustive);
        }
        self.failures.fetch_add(solved.unsettled.into(), Relaxed);
        let root = |t: Complex<Double>| root_at(t.lane(0), solved.origin.lane(0));
        let floor = effort.floor().unwrap_or(0.0).max(self.resolution());
        let growing = workspace.roots.iter().filter(|found| found.grows);
        PreciseRoots {
            all: workspace.roots.iter().map(|found| root(found.t)).collect(),
            growing: (growing.map(|found| root(found.t)))
                .filter(|root| root.growth_per_step >= floor)
                .collect(),
            fastest: Root::fastest_above(floor, [root(solved.fastest)]),
        }
    }

    fn fall_back(&self, k: Wavenumber, effort: Effort) -> PreciseRoots {
        self.fallbacks.fetch_add(1, Relaxed);
        self.solve_precisely(k, self.blocks, effort)
    }
}

struct PreciseRoots {
    all: Vec<Root>,
    /// Not for [`Effort::Fastest`].
    growing: Vec<Root>,
    fastest: Root,
}

/// By [`Block`]: two for the row of J₁ and one for each other row. In one alias, ρ's double pole is a
/// multiple of J₁'s and adds nothing; in a sum of aliases it adds one. Where aliases of a moving
/// plasma share a pole but not their phases within the step, only the number of forces bounds it.
fn pole_orders(beams: &Beams, uses_charge: bool, has_substeps: bool) -> [usize; 3] {
    let mut merged = beams.poles.iter().filter(|aliases| aliases.len() > 1);
    let from_charge = usize::from(uses_charge && merged.clone().count() > 0);
    if has_substeps && merged.any(|aliases| beams.courant[aliases[0].drift] != 0.0) {
        [6, 2, 8]
    } else {
        [3 + from_charge, 1, 4 + from_charge]
    }
}

impl Dispersion for Exact {
    fn fastest(&self, k: &[Wavenumber], out: &mut [Root]) {
        self.fastest_above(0.0, k, out);
    }

    fn fastest_above(&self, floor: f64, k: &[Wavenumber], out: &mut [Root]) {
        self.instruction_set.run(Solve {
            exact: self,
            floor,
            k,
            out: Wanted::Fastest(out),
        });
    }

    fn roots(&self, k: Wavenumber) -> Vec<Root> {
        self.solve_precisely(k, self.blocks, Effort::All).all
    }

    fn resolution(&self) -> f64 {
        Root::RESOLUTION * self.traits.span
    }

    fn growing(&self, floor: f64, k: &[Wavenumber]) -> Vec<Vec<Root>> {
        let mut roots = vec![Vec::new(); k.len()];
        self.instruction_set.run(Solve {
            exact: self,
            floor,
            k,
            out: Wanted::Growing(&mut roots),
        });
        roots
    }
}

/// Which roots, and where to put them for each wavenumber.
enum Wanted<'a> {
    Fastest(&'a mut [Root]),
    Growing(&'a mut [Vec<Root>]),
    InPlane(&'a mut [Vec<Root>]),
}

struct Solve<'a> {
    exact: &'a Exact,
    floor: f64,
    k: &'a [Wavenumber],
    out: Wanted<'a>,
}

impl Kernel for Solve<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(mut self, zero: L) {
        let (exact, resolution) = (self.exact, self.exact.resolution().max(self.floor));
        let (effort, blocks) = match self.out {
            Wanted::Fastest(_) => (Effort::Fastest(resolution), exact.blocks),
            Wanted::Growing(_) => (Effort::Growing(resolution), exact.blocks),
            Wanted::InPlane(_) => (Effort::All, &[Block::InPlane][..]),
        };
        let mut work = Workspace::new(exact, zero);
        for (index, batch) in self.k.chunks(L::COUNT).enumerate() {
            let solved = work.solve(exact, in_lanes(zero, batch), blocks, effort);
            let growth = L::select(
                solved.unsettled,
                zero + f64::NAN,
                tanh_growth(solved.fastest),
            );
            let (first, origin) = (index * L::COUNT, solved.origin);
            match &mut self.out {
                Wanted::Fastest(out) => {
                    for (lane, &k) in batch.iter().enumerate() {
                        out[first + lane] = match growth.lane(lane) {
                            unknown if unknown.is_nan() => exact.fall_back(k, effort).fastest,
                            slow if slow < resolution => Root::STABLE,
                            _ => root_at(solved.fastest.lane(lane), origin.lane(lane)),
                        };
                    }
                }
                Wanted::InPlane(out) => {
                    for lane in 0..batch.len() {
                        let root =
                            |found: &Found<L>| root_at(found.t.lane(lane), origin.lane(lane));
                        out[first + lane] = work.roots.iter().map(root).collect();
                    }
                }
                Wanted::Growing(out) => {
                    for found in &work.roots {
                        let growth = L::select(found.grows, tanh_growth(found.t), zero);
                        for lane in 0..batch.len() {
                            if growth.lane(lane) >= resolution {
                                let root = root_at(found.t.lane(lane), origin.lane(lane));
                                out[first + lane].push(root);
                            }
                        }
                    }
                    for (lane, &k) in batch.iter().enumerate() {
                        if growth.lane(lane).is_nan() {
                            out[first + lane] = exact.fall_back(k, effort).growing;
                        }
                    }
                }
            }
        }
    }
}

/// A batch of wavenumbers, one in each lane. The last fills the lanes that are left.
#[inline(always)]
fn in_lanes<L: Lanes>(zero: L, batch: &[Wavenumber]) -> [L; 3] {
    let mut k = [zero; 3];
    for axis in 0..3 {
        k[axis] = zero.gather(|lane| batch[lane.min(batch.len() - 1)][axis]);
    }
    k
}

/// The mode with tan(ωΔt/2 − φ₀) = t, for which exp(iωΔt) = exp(2iφ₀)·(1 + it)/(1 − it).
fn root_at(t: Complex<f64>, origin: Complex<f64>) -> Root {
    let phase = Complex::new(1.0 - t.norm_sqr(), 2.0 * t.re) * origin * origin;
    let ratio = 4.0 * t.im.abs()
        / Complex::new(t.re, 1.0 - t.im.abs())
            .norm_sqr()
            .max(f64::MIN_POSITIVE);
    Root {
        growth_per_step: (0.5 * ratio.ln_1p()).copysign(t.im),
        frequency_per_step: phase.im.atan2(phase.re),
    }
}
