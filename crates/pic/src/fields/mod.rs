//! E and B on the grid, the solvers that advance them, and the copy that particles gather.

mod fft;
mod finite_difference;
mod psatd;
mod spectral;
mod stencil;

use crate::mesh::Mesh;
use crate::parallel::for_rows;
use finite_difference::FiniteDifference;
use ncikit_setup::{Field, Gather, Grid, Setup, Solver};
use spectral::Spectral;
use std::array::from_fn;
use std::sync::atomic::{AtomicBool, Ordering};
use stencil::Stencil;

/// A component of the electromagnetic field. x is axis 0, the drift.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component {
    Ex,
    Ey,
    Ez,
    Bx,
    By,
    Bz,
}

impl Component {
    pub const ALL: [Self; 6] = [Self::Ex, Self::Ey, Self::Ez, Self::Bx, Self::By, Self::Bz];

    pub fn name(self) -> &'static str {
        ["Ex", "Ey", "Ez", "Bx", "By", "Bz"][self as usize]
    }

    pub fn field(self) -> Field {
        [Field::Electric, Field::Magnetic][self as usize / 3]
    }

    pub fn axis(self) -> usize {
        self as usize % 3
    }

    /// Where the component sits, in cells past the node: 0 or ½ on each axis.
    pub fn stagger(self, grid: &Grid) -> [f64; 3] {
        let staggered = grid.stagger(self.field(), self.axis());
        staggered.map(|half| if half { 0.5 } else { 0.0 })
    }
}

/// The six components, in the order of [`Component::ALL`].
pub type Components = [Vec<f64>; 6];

/// What the particles deposit in a step, before any filter.
pub struct Sources {
    /// At the middle of the step, where E sits; on a hybrid grid, at the nodes.
    pub current: [Vec<f64>; 3],
    /// At the nodes, at the end of the step. Only where [`needs_charge`].
    pub charge: Option<Vec<f64>>,
}

/// Whether the solver reads the deposited charge.
pub fn needs_charge(setup: &Setup) -> bool {
    matches!(&setup.solver, Solver::Psatd(psatd) if psatd.current_correction || psatd.update_with_rho)
}

/// A Maxwell solver, which may keep a state of its own beside the fields.
trait Maxwell: Send + Sync {
    /// Filters the sources and takes E and B from one whole step to the next.
    fn advance(&mut self, fields: &mut Components, sources: &mut Sources);
    /// Writes the fields as the field filter and the time averaging leave them.
    fn filter_fields(&mut self, fields: &Components, filtered: &mut Components);
    /// Takes up fields that were set from outside.
    fn set_fields(&mut self, _: &Components) {}
    /// Takes up the charge density at the start of the next step.
    fn set_charge(&mut self, _: &[f64]) {}
}

pub struct Fields {
    values: Components,
    solver: Box<dyn Maxwell>,
    /// The copy for the particles, where they do not gather the solver's own fields.
    gathered: Option<Components>,
    filtered: bool,
    /// The corrector and the interpolations to the nodes, each with the component that it acts on.
    centering: Vec<(usize, Stencil)>,
    /// On a hybrid grid, per axis: takes that component of J from the nodes to the Yee mesh.
    staggering: Vec<Stencil>,
    scratch: Vec<f64>,
}

impl Fields {
    pub fn new(setup: &Setup) -> Self {
        let mesh = Mesh::new(setup);
        let centering: Vec<_> = gather_stencils(setup).collect();
        let orders = setup
            .current_centering
            .iter()
            .flat_map(|orders| orders.iter().take(mesh.dims));
        let staggering = orders
            .enumerate()
            .map(|(axis, &order)| Stencil::staggering(mesh, axis, order))
            .collect();
        let filtered = !setup.field_filter.is_identity() || averages(setup);
        Self {
            staggering,
            values: from_fn(|_| mesh.zeros()),
            solver: if setup.solver.is_spectral() {
                Box::new(Spectral::new(setup))
            } else {
                Box::new(FiniteDifference::new(setup))
            },
            gathered: (filtered || !centering.is_empty()).then(|| from_fn(|_| mesh.zeros())),
            filtered,
            scratch: vec![0.0; if centering.is_empty() { 0 } else { mesh.len() }],
            centering,
        }
    }

    /// The bytes that [`Fields::new`] allocates, with the sources.
    pub fn bytes(setup: &Setup) -> f64 {
        let cells: f64 = setup.grid.cells.iter().map(|&n| n as f64).product();
        let centered = setup.corrector.is_some()
            || (setup.grid.staggered && matches!(setup.gather, Gather::Centered { .. }));
        let copied = centered || !setup.field_filter.is_identity() || averages(setup);
        let arrays = 9 + 6 * u8::from(copied) + u8::from(centered) + u8::from(needs_charge(setup));
        let solver = if setup.solver.is_spectral() {
            Spectral::bytes(setup)
        } else {
            FiniteDifference::bytes(setup)
        };
        8.0 * cells * f64::from(arrays) + solver
    }

    pub fn values(&self) -> &Components {
        &self.values
    }

    /// The fields that the particles gather: filtered, and moved to the nodes, as the scheme says.
    pub fn gathered(&mut self) -> &Components {
        let Some(gathered) = &mut self.gathered else {
            return &self.values;
        };
        if self.filtered {
            self.solver.filter_fields(&self.values, gathered);
        } else {
            gathered.clone_from(&self.values);
        }
        for (component, stencil) in &self.centering {
            stencil.replace(&mut gathered[*component], &mut self.scratch);
        }
        gathered
    }

    pub fn advance(&mut self, sources: &mut Sources) {
        for (stencil, current) in self.staggering.iter().zip(&mut sources.current) {
            stencil.replace(current, &mut self.scratch);
        }
        self.solver.advance(&mut self.values, sources);
    }

    pub fn add(&mut self, component: Component, change: &[f64]) {
        for (value, change) in self.values[component as usize].iter_mut().zip(change) {
            *value += change;
        }
        self.solver.set_fields(&self.values);
    }

    pub fn set_charge(&mut self, charge: &[f64]) {
        self.solver.set_charge(charge);
    }

    pub fn are_finite(&mut self) -> bool {
        let finite = AtomicBool::new(true);
        for values in &mut self.values {
            for_rows(values, 1, &|_, values| {
                if !values.iter().fold(true, |all, x| all & x.is_finite()) {
                    finite.store(false, Ordering::Relaxed);
                }
            });
        }
        finite.into_inner()
    }
}

/// Whether the particles gather the fields' mean over a step.
fn averages(setup: &Setup) -> bool {
    matches!(&setup.solver, Solver::Psatd(psatd) if psatd.averaging)
}

/// The corrector's filters and the interpolations to the nodes, each with its component.
fn gather_stencils(setup: &Setup) -> impl Iterator<Item = (usize, Stencil)> {
    let mesh = Mesh::new(setup);
    Component::ALL.into_iter().flat_map(move |component| {
        let (field, axis) = (component.field(), component.axis());
        let weighting = setup.gather_weighting(field, axis);
        let corrector = setup
            .corrector_polynomial(field, axis)
            .map(|p| Stencil::polynomial(mesh, p));
        let centerings = (0..3).filter_map(move |axis| {
            Some(Stencil::centering(mesh, axis, weighting[axis].centering?))
        });
        corrector
            .into_iter()
            .chain(centerings)
            .map(move |stencil| (component as usize, stencil))
    })
}
