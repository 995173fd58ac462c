//! The growth that local transforms add to PSATD. `docs/reference/boxes.md` derives it.
//!
//! The boxes of one axis at a time are solved exactly, as a Bloch problem, with plane waves along the
//! other axes. They change the step of a single transform only through a few numbers at each seam, so
//! the modes are the zeros of a small determinant.

mod fields;
mod network;
mod period;
mod plasma;
mod search;
mod secular;
mod small;
mod step;

use crate::Root;
use crate::kinetic::wrapped;
use crate::lanes::InstructionSet;
use ncikit_setup::{LocalTransform, Setup, Wavenumber};
use num_complex::Complex64;
use period::{Bloch, Period};
use secular::Secular;
use std::f64::consts::TAU;
use std::sync::atomic::{AtomicU64, Ordering};
use step::{Polarisation, Step};

/// Wider boxes count as this wide, in one, two and three dimensions.
const WIDEST: [usize; 3] = [256, 128, 64];
/// More guards count as so many.
const MOST_GUARDS: usize = 256;
/// A periodic axis with up to so many boxes is one period, if it is no longer than the widest box.
const FEW_BOXES: usize = 3;

/// What the set-up does not say of its grid.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Domain {
    /// The axes on which the grid has only its own modes.
    pub periodic: [bool; 3],
    /// The velocity of a moving window along axis 0, if there is one.
    pub window: Option<f64>,
    /// The particles per cell, on each axis along which they stand on a lattice.
    pub sites: [Option<usize>; 3],
}

/// A mode that grows because of the boxes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SeamMode {
    /// Its strongest harmonic.
    pub k: Wavenumber,
    pub root: Root,
    /// The axis whose seams drive it most.
    pub axis: usize,
    /// Present if it is light that grows in vacuum too: its group velocity over c, as a fixed observer
    /// sees it. Otherwise it needs the plasma.
    pub light: Option<[f64; 3]>,
}

/// The boxes of a set-up, whose plasma is taken as cold and without a field.
pub struct Seams {
    setup: Setup,
    local: LocalTransform,
    domain: Domain,
    /// In 1D and 2D, the second has E₃.
    polarisations: Vec<Polarisation>,
    /// The first, without the plasma.
    vacuum: Polarisation,
    lanes: InstructionSet,
    failures: AtomicU64,
}

impl Seams {
    /// `None` if one transform covers the whole grid.
    pub fn new(setup: &Setup, domain: Domain) -> Option<Self> {
        let (local, mut setup) = (setup.local_transform()?, setup.in_grid());
        let grid = setup.grid.velocity;
        let follows = |velocity: &f64| {
            ((velocity - grid[0]) * setup.dt / setup.grid.cell[0]).abs() < plasma::STANDS
        };
        let mut velocities = setup.drifts().into_iter().map(|drift| drift.velocity());
        setup.grid.velocity = [velocities.find(follows).unwrap_or(grid[0]), 0.0, 0.0];
        let psatd = setup.solver.psatd()?;
        let axes: &[&[usize]] = if setup.dims() == 3 {
            &[&[0, 1, 2]]
        } else {
            &[&[0, 1], &[2]]
        };
        let polarisations = axes
            .iter()
            .map(|axes| Polarisation::new(&setup, psatd, axes));
        let seams = Self {
            polarisations: polarisations.collect(),
            vacuum: Polarisation::new(&setup, psatd, axes[0]).without_plasma(),
            setup,
            local,
            domain,
            lanes: InstructionSet::default(),
            failures: AtomicU64::new(0),
        };
        (!seams.axes().is_empty()).then_some(seams)
    }

    /// Whether the code corrects the current box by box in a way that is taken as global here.
    pub fn omits_correction(setup: &Setup) -> bool {
        let corrects = (setup.solver.psatd()).is_some_and(|psatd| psatd.current_correction);
        corrects && setup.local_transform().is_some() && !step::corrects_by_box(setup)
    }

    /// The Bloch waves so far in which a mode may have been missed.
    pub fn unresolved(&self) -> u64 {
        self.failures.load(Ordering::Relaxed)
    }

    /// Those that have seams.
    fn axes(&self) -> Vec<usize> {
        let has_seams = |&axis: &usize| self.local.guards[axis] > 0;
        (0..self.setup.dims()).filter(has_seams).collect()
    }

    /// The boxes of an axis, as far as none is wider than `widest`. If they are the grid's own and the
    /// axis is periodic, also how often they repeat.
    fn period(&self, axis: usize, widest: usize) -> (Period, Option<usize>) {
        let cells = self.setup.grid.cells[axis];
        let cut = self.local.cut(axis, cells);
        let (count, is_periodic) = (cut[0].1 + cut[1].1, self.domain.periodic[axis]);
        let usual = cut[usize::from(cut[1].1 >= cut[0].1)].0;
        let is_whole = is_periodic && count <= FEW_BOXES && cells <= widest;
        // AMReX gives a shared node to the lower box, but not where the axis wraps round.
        let takes_upper = !self.local.sums_all_guards;
        let guards = self.local.guards[axis].min(MOST_GUARDS);
        let mut period = Period {
            axis,
            widths: vec![usual.min(widest)],
            guards,
            summed: self.setup.summed_guards()[axis].min(guards),
            takes_upper: [takes_upper, takes_upper && !is_whole && count > 1],
        };
        if is_whole {
            period.widths = (cut.iter().flat_map(|&(width, count)| vec![width; count])).collect();
        }
        let is_own = is_whole || is_periodic && usual <= widest && usual * count == cells;
        let repeats = is_own.then(|| cells / period.cells());
        (period, repeats)
    }

    /// The fastest mode of one Bloch wave, if it grows by more than `floor` per step.
    fn solve(
        &self,
        bloch: &Bloch,
        across: Wavenumber,
        polarisation: &Polarisation,
        floor: f64,
    ) -> Option<SeamMode> {
        let setup = &self.setup;
        let pace = (self.domain.window).map_or(0.0, |window| window - setup.grid.velocity[0]);
        let step = Step {
            setup,
            polarisation,
            bloch,
            across,
            sites: self.domain.sites,
            window: pace * setup.dt / setup.grid.cell[0] * f64::from(bloch.axis == 0),
        };
        let (steps, change) = step.parts();
        let factors = change.factors(self.tolerance(floor), self.lanes);
        if factors.range.is_empty() {
            return None;
        }
        let fields = polarisation.fields.len();
        let secular = Secular::new(steps, fields, &factors, self.lanes);
        let (zero, is_unresolved) =
            (secular.as_ref()).map_or((None, true), |own| own.highest(floor));
        (self.failures).fetch_add(is_unresolved.into(), Ordering::Relaxed);
        let (zero, secular) = (zero?, secular?);

        let energy = |state: &Vec<Complex64>| state[..fields].iter().map(Complex64::norm_sqr).sum();
        let energies: Vec<f64> = secular.mode(zero).iter().map(energy).collect();
        let strongest = (0..energies.len()).max_by(|&a, &b| energies[a].total_cmp(&energies[b]))?;
        let k = step.wavenumber(bloch.k[strongest]);
        let frequency = wrapped(zero.re + TAU * k[0] * step.window);
        Some(SeamMode {
            k,
            root: Root {
                growth_per_step: zero.im,
                frequency_per_step: frequency,
            },
            axis: bloch.axis,
            light: (polarisation.size() == fields).then(|| self.group_velocity(k, frequency)),
        })
    }

    /// The part of the boxes' change that may be left out. It moves a simple root by its own size at
    /// most, but the double root of a beam by the root of that size times the plasma's frequency.
    fn tolerance(&self, floor: f64) -> f64 {
        let plasma = self.setup.proper_frequency() * self.setup.dt;
        (floor * (floor / plasma).min(1.0)).clamp(1e-7, 1e-3)
    }

    /// Of the light wave at k whose frequency is nearest to this.
    fn group_velocity(&self, k: Wavenumber, frequency: f64) -> [f64; 3] {
        const NUDGE: f64 = 1e-5;
        let (grid, solver) = (&self.setup.grid, &self.vacuum.solver);
        let omega = |k: Wavenumber, sign: f64| sign * solver.at(k).size - solver.at(k).advection;
        let miss = |sign: f64| wrapped(omega(k, sign) - frequency).abs();
        let sign = if miss(1.0) <= miss(-1.0) { 1.0 } else { -1.0 };
        std::array::from_fn(|axis| {
            let (mut beside, step) = (k, -NUDGE.copysign(k[axis]));
            beside[axis] += step;
            let cell = grid.cell.get(axis).map_or(0.0, |cell| cell / self.setup.dt);
            let slope = (omega(beside, sign) - omega(k, sign)) / (TAU * step);
            slope * cell + grid.velocity[axis]
        })
    }
}
