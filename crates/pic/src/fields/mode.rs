//! One Fourier mode under a spectral solver.

use super::fft::Transform;
use super::fraction;
use super::smoothing::current_matching;
use crate::mesh::Mesh;
use ncikit_setup::{Deposit, Derivative, Setup, Solver, Wavenumber};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::PI;

pub type Vector = [Complex64; 3];

pub fn dot(k: [f64; 3], f: Vector) -> Complex64 {
    f[0] * k[0] + f[1] * k[1] + f[2] * k[2]
}

/// i k × f.
pub fn curl(k: [f64; 3], f: Vector) -> Vector {
    from_fn(|c| {
        let (p, q) = ((c + 1) % 3, (c + 2) % 3);
        Complex64::I * (f[q] * k[p] - f[p] * k[q])
    })
}

/// Whether the engine has waves at `k`. On the nodes, ik is not the same at +Nyquist and −Nyquist,
/// which are one mode, so a solver that takes ik there holds that mode at zero.
pub fn carries(setup: &Setup, k: Wavenumber) -> bool {
    let grid = &setup.grid;
    let is_ambiguous = |axis: usize| {
        let (is_exact, comoves) = match &setup.solver {
            Solver::Pstd => (true, false),
            Solver::Psatd(psatd) => (
                psatd.order[axis] == ncikit_setup::Order::Infinite,
                psatd.comoving[axis] != 0.0,
            ),
            _ => (false, false),
        };
        comoves || is_exact && (!grid.staggered || grid.velocity[axis] != 0.0)
    };
    !(0..3).any(|axis| k[axis].abs() == 0.5 && is_ambiguous(axis))
}

/// \[k\] at each mode of each axis. A spectral solver's depends on that axis's wavenumber alone.
pub fn symbols(mesh: Mesh, derivatives: &[Derivative; 3]) -> [Vec<f64>; 3] {
    from_fn(|axis| {
        let cells = mesh.cells[axis];
        let symbol = |i| derivatives[axis].symbol(axis, [fraction(i, cells); 3]) / mesh.cell[axis];
        (0..cells).map(symbol).collect()
    })
}

/// What is fixed about a mode.
pub struct Mode {
    /// The solver's \[k\].
    pub k: [f64; 3],
    /// exp(ikΔ/2) on each axis of a Yee mesh, and 1 on a collocated one.
    half_cell: [Complex64; 3],
    /// From the transform of the deposited J to the solver's: filter, matching and phase.
    pub current_factor: Vector,
    pub charge_factor: f64,
    pub field_response: f64,
    /// See [`carries`].
    pub kept: bool,
}

impl Mode {
    /// The modes that this rank has.
    pub fn all(setup: &Setup, transform: &Transform) -> Vec<Self> {
        let (grid, matching) = (&setup.grid, current_matching(setup));
        let symbols = symbols(Mesh::new(setup), &setup.curls().ampere);
        // The Nyquist mode of a padded box is none of the grid's. To drop it would reach every cell.
        let guards = setup.local_transform().map_or([0; 3], |local| local.guards);
        let describe = |index: [usize; 3]| {
            let k = transform.wavenumber(index);
            let half_cell = |staggered| k.map(|k| Complex64::cis(PI * k * f64::from(staggered)));
            let current_phase = half_cell(grid.staggered || setup.deposit == Deposit::Vay);
            let charge_factor = setup.filter.response(grid, k);
            let matched = |c: usize| matching[c].as_ref().map_or(1.0, |all| all[index[c]]);
            Self {
                k: from_fn(|axis| symbols[axis][index[axis]]),
                half_cell: half_cell(grid.staggered),
                current_factor: from_fn(|c| current_phase[c].conj() * charge_factor * matched(c)),
                charge_factor,
                field_response: setup.field_filter.response(grid, k),
                kept: carries(setup, from_fn(|a| if guards[a] > 0 { 0.0 } else { k[a] })),
            }
        };
        let mut modes = Vec::with_capacity(transform.region().len());
        modes.extend(transform.modes().map(describe));
        modes
    }

    pub fn k_squared(&self) -> f64 {
        self.k.iter().map(|k| k * k).sum()
    }

    /// The phase of a component's first point, relative to the first node.
    pub fn phase(&self, component: usize) -> Complex64 {
        match component {
            0..3 => self.half_cell[component],
            _ => self.half_cell[(component + 1) % 3] * self.half_cell[(component + 2) % 3],
        }
    }
}

/// What changes about a mode, with phases measured from the first node.
#[derive(Clone, Copy, Default)]
pub struct State {
    pub fields: [Vector; 2],
    /// What the particles gather: those, or their mean in time.
    pub felt: [Vector; 2],
    /// Filtered, at the start of the step.
    pub charge: Complex64,
    /// The F of divergence cleaning.
    pub potential: Complex64,
}

impl State {
    /// The names of its values in a checkpoint.
    pub const NAMES: [&str; 14] = [
        "Ex", "Ey", "Ez", "Bx", "By", "Bz", "felt Ex", "felt Ey", "felt Ez", "felt Bx", "felt By",
        "felt Bz", "rho", "F",
    ];

    pub fn value(&mut self, index: usize) -> &mut Complex64 {
        match index {
            0..6 => &mut self.fields[index / 3][index % 3],
            6..12 => &mut self.felt[index / 3 - 2][index % 3],
            12 => &mut self.charge,
            _ => &mut self.potential,
        }
    }
}
