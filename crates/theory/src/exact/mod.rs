//! The exact dispersion relation: the linearised PIC cycle, with its time aliases summed.

mod alias;
mod averaging;
mod determinant;
mod fields;
mod free_modes;
mod friedman;
mod origin;
mod plasma;
mod response;
mod substeps;
mod symbols;

use crate::beams::Beams;
use crate::complex::Complex;
use crate::double::Double;
use crate::finder::{Effort, Finder, Pole, tanh_growth};
use crate::lanes::{InstructionSet, Kernel, Lanes};
use crate::{Dispersion, Root};
use alias::Coupling;
use determinant::{Block, Determinant, Traits};
use fields::FieldSolver;
use ncikit_setup::{Setup, Wavenumber};
use origin::Origins;
use plasma::{Plasma, Residues};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use substeps::{Substeps, Waves};
pub(crate) use symbols::CosineSeries;
use symbols::Harmonics;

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
        let beams = Beams::new(setup, aliases);
        let solver = FieldSolver::new(setup, beams.grid_velocity);
        let substeps = Substeps::new(setup);
        let traits = Traits {
            uses_charge: solver.uses_charge(),
            is_reversible: substeps.map_or(solver.is_reversible(), |substeps| {
                [!substeps.averaging, substeps.is_reversible()]
            }),
            pole_orders: pole_orders(&beams, solver.uses_charge(), substeps.is_some()),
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
        self.solve_precisely(k, &[Block::OutOfPlane], Effort::All).0
    }

    /// Every root, and the fastest, in double-double precision and if need be from scattered nodes.
    #[inline(never)]
    fn solve_precisely(
        &self,
        k: Wavenumber,
        blocks: &[Block],
        effort: Effort,
    ) -> (Vec<Root>, Root) {
        let zero = Double::default();
        let mut roots = Vec::new();
        let solved = Workspace::new(self, zero).solve(
            self,
            k.map(|k| zero + k),
            blocks,
            effort,
            Some(&mut roots),
        );
        if solved.unsettled && effort != Effort::Exhaustive {
            return self.solve_precisely(k, blocks, Effort::Exhaustive);
        }
        self.failures.fetch_add(solved.unsettled.into(), Relaxed);
        let root = |t: Complex<Double>| root_at(t.lane(0), solved.origin.lane(0));
        (
            roots.into_iter().map(root).collect(),
            Root::fastest([root(solved.fastest)]),
        )
    }

    fn fall_back(&self, k: Wavenumber) -> Root {
        self.fallbacks.fetch_add(1, Relaxed);
        self.solve_precisely(k, self.blocks, Effort::Fastest).1
    }
}

/// By [`Block`]: two for the row of J₁ and one for each other row. In one alias, ρ's double pole is a
/// multiple of J₁'s and adds nothing; in a sum of aliases it adds one. Where aliases of a moving
/// plasma share a pole but not their phases within the step, only the number of forces bounds it.
fn pole_orders(beams: &Beams, uses_charge: bool, has_substeps: bool) -> [usize; 3] {
    let mut merged = beams.poles.iter().filter(|aliases| aliases.len() > 1);
    let from_charge = usize::from(uses_charge && merged.clone().count() > 0);
    match has_substeps && merged.any(|aliases| beams.courant[aliases[0].drift] != 0.0) {
        true => [6, 2, 8],
        false => [3 + from_charge, 1, 4 + from_charge],
    }
}

impl Dispersion for Exact {
    fn fastest(&self, k: &[Wavenumber], out: &mut [Root]) {
        self.instruction_set.run(Fastest {
            exact: self,
            k,
            out,
        });
    }

    fn roots(&self, k: Wavenumber) -> Vec<Root> {
        self.solve_precisely(k, self.blocks, Effort::All).0
    }
}

struct Fastest<'a> {
    exact: &'a Exact,
    k: &'a [Wavenumber],
    out: &'a mut [Root],
}

impl Kernel for Fastest<'_> {
    type Output = ();

    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        let mut work = Workspace::new(self.exact, zero);
        for (batch, out) in self.k.chunks(L::COUNT).zip(self.out.chunks_mut(L::COUNT)) {
            let mut k = [zero; 3];
            for axis in 0..3 {
                k[axis] = zero.gather(|lane| batch[lane.min(batch.len() - 1)][axis]);
            }
            let solved = work.solve(self.exact, k, self.exact.blocks, Effort::Fastest, None);
            let growth = L::select(
                solved.unsettled,
                zero + f64::NAN,
                tanh_growth(solved.fastest),
            );
            for (lane, root) in out.iter_mut().enumerate() {
                *root = match growth.lane(lane) {
                    unknown if unknown.is_nan() => self.exact.fall_back(batch[lane]),
                    slow if slow < Root::RESOLUTION => Root::STABLE,
                    _ => root_at(solved.fastest.lane(lane), solved.origin.lane(lane)),
                };
            }
        }
    }
}

/// The buffers for one thread.
struct Workspace<L> {
    harmonics: Harmonics<L>,
    main_beams: Vec<Complex<L>>,
    poles: Vec<Pole<L>>,
    residues: Vec<Residues<L>>,
    /// With sources at several times: the waves, and each alias.
    substeps: Option<(Waves<L>, Vec<Coupling<L>>)>,
    finder: Finder<L>,
}

struct Solved<L: Lanes> {
    /// exp(iφ₀).
    origin: Complex<L>,
    fastest: Complex<L>,
    unsettled: L::Mask,
}

impl<L: Lanes> Workspace<L> {
    #[inline(always)]
    fn new(exact: &Exact, zero: L) -> Self {
        Self {
            harmonics: Harmonics::new(zero, exact.highest_harmonic),
            main_beams: Vec::new(),
            poles: Vec::new(),
            residues: Vec::new(),
            substeps: exact
                .substeps
                .map(|scheme| (Waves::new(scheme, zero), Vec::new())),
            finder: Finder::new(zero),
        }
    }

    #[inline(always)]
    fn solve(
        &mut self,
        exact: &Exact,
        k: [L; 3],
        blocks: &[Block],
        effort: Effort,
        mut roots: Option<&mut Vec<Complex<L>>>,
    ) -> Solved<L> {
        let zero = k[0].splat(0.0);
        for axis in 0..3 {
            self.harmonics.set(axis, k[axis]);
        }
        let fields = exact.solver.at(&self.harmonics);
        let across = exact.plasma.across(&self.harmonics);
        self.main_beams.clear();
        for &courant in &exact.plasma.beams.courant {
            self.main_beams.push(Complex::exp_i_pi(k[0] * courant));
        }
        let origin = exact.origins.choose(&fields, &self.main_beams);
        exact.plasma.poles(
            &self.harmonics,
            across.magnetic,
            &self.main_beams,
            origin,
            (&mut self.poles, &mut self.residues),
            self.substeps.as_mut().map(|(_, aliases)| aliases),
        );
        if let Some((waves, aliases)) = &mut self.substeps {
            zero.outlined(
                #[inline(always)]
                || waves.set(fields.kappa, origin, aliases),
            );
        }

        let mut solved = Solved {
            origin,
            fastest: Complex::real(zero),
            unsettled: zero.lt(zero),
        };
        for &block in blocks {
            let determinant = Determinant::new(
                block,
                exact.traits,
                (&fields, &across),
                origin,
                &mut self.poles,
                &self.residues,
                self.substeps
                    .as_ref()
                    .map(|(waves, aliases)| (waves, &aliases[..])),
            );
            solved.unsettled = solved.unsettled | self.finder.solve(&determinant, effort);
            self.finder.keep_fastest(&determinant, &mut solved.fastest);
            if let Some(roots) = &mut roots {
                roots.extend(self.finder.roots());
            }
        }
        solved
    }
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
