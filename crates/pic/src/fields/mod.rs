//! E and B on the grid, the solvers that advance them, and the copy that particles gather.

mod corrector;
mod fft;
mod finite_difference;
mod friedman;
mod local;
mod mode;
mod psatd;
mod smoothing;
mod spectral;
mod stencil;
mod subcycles;

use crate::boxes::{self, Pen};
use crate::domain::{Domain, Region};
use crate::mesh::Mesh;
use crate::parallel::for_rows;
use crate::sources::Sources;
pub use corrector::Corrector;
pub use fft::Transform;
use finite_difference::FiniteDifference;
pub use local::Local;
pub use mode::{State, carries};
use ncikit_setup::{Derivative, Field, Gather, Grid, Setup, Solver};
use spectral::Spectral;
use std::array::from_fn;
use std::slice::from_mut;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
pub use stencil::Stencil;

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

/// Whether the solver reads the deposited charge.
pub fn needs_charge(setup: &Setup) -> bool {
    setup.cleaning
        || matches!(&setup.solver, Solver::Psatd(psatd) if psatd.current_correction || psatd.update_with_rho)
}

/// Whether the solver asks for its sources at times of its own, after the particles have moved.
pub fn is_subcycled(setup: &Setup) -> bool {
    matches!(&setup.solver, Solver::Psatd(psatd) if psatd.jrhom.is_some() || setup.cleaning)
}

/// Whether the scheme takes a transform of the whole grid.
pub fn needs_transform(setup: &Setup) -> bool {
    let filters = setup.filter.is_spectral() || setup.field_filter.is_spectral();
    (setup.solver.is_spectral() || setup.matches_current() || filters)
        && setup.local_transform().is_none()
}

/// Whether the particles gather the fields' mean in time.
fn averages(setup: &Setup) -> bool {
    matches!(&setup.solver, Solver::Psatd(psatd) if psatd.averaging)
}

/// Whether the solver has to prepare the fields that the particles gather.
fn is_filtered(setup: &Setup) -> bool {
    !setup.field_filter.is_identity() || averages(setup) || setup.gather == Gather::Btis3
}

/// The arrays that the particles gather. B-TIS3 has its own By and Bz after the six components.
pub fn gathered_arrays(setup: &Setup) -> usize {
    if setup.gather == Gather::Btis3 { 8 } else { 6 }
}

/// The wavenumber of a mode along an axis, as a fraction of k_g above −½.
fn fraction(index: usize, cells: usize) -> f64 {
    let turns = index as f64 / cells as f64;
    if turns > 0.5 { turns - 1.0 } else { turns }
}

/// The most cells that any one stencil reaches along each axis.
pub fn reach(setup: &Setup) -> [usize; 3] {
    let mut reach = [1; 3];
    let mut extend = |axis: usize, cells: usize| reach[axis] = reach[axis].max(cells);
    let centering = match setup.gather {
        Gather::Centered { order } if setup.grid.staggered => Some(order),
        _ => None,
    };
    for orders in [centering, setup.current_centering].into_iter().flatten() {
        (0..setup.dims()).for_each(|axis| extend(axis, orders[axis] / 2));
    }
    extend(0, 4 * usize::from(setup.corrector.is_some()));
    if !setup.solver.is_spectral() {
        let curls = setup.curls();
        for (axis, derivative) in (0..3)
            .cycle()
            .zip(curls.faraday.iter().chain(&curls.ampere))
        {
            let Derivative::Taps(taps) = derivative else {
                continue;
            };
            for tap in taps {
                extend(axis, tap.along.div_ceil(2));
                (0..3).for_each(|other| extend(other, tap.across[other]));
            }
        }
    }
    if boxes::prepare_current(setup) {
        let (margin, summed) = (Pen::margin(setup), setup.summed_guards());
        (0..setup.dims()).for_each(|axis| extend(axis, margin[axis].max(summed[axis] + 1)));
    }
    if !setup.solver.is_spectral() || setup.local_transform().is_some() {
        let filters = [&setup.filter, &setup.field_filter];
        for pass in filters
            .iter()
            .flat_map(|filter| filter.stages(setup.dims()))
        {
            let widest = pass.sides.iter().map(|side| side.0).max().unwrap_or(0);
            pass.axes.iter().for_each(|&axis| extend(axis, widest));
        }
    }
    reach
}

/// A Maxwell solver, which may keep a state of its own beside the fields.
pub trait Maxwell: Send + Sync {
    /// Filters the sources and takes E and B from one whole step to the next, guards included.
    fn advance(&mut self, fields: &mut Components, sources: &mut Sources);
    /// Writes the [`gathered_arrays`] as the field filter and the time averaging leave them. Their
    /// guards need not be valid.
    fn filter_fields(&mut self, fields: &Components, filtered: &mut [Vec<f64>]);
    /// Takes up fields that were set from outside.
    fn set_fields(&mut self, _: &Components) {}
    /// Takes up the present charge density, if it keeps one.
    fn take_charge(&mut self, sources: &mut Sources);
    /// The arrays on the grid that it keeps from step to step, each with its name in a checkpoint.
    fn grid_state(&mut self) -> Vec<(String, &mut Vec<f64>)> {
        Vec::new()
    }
    /// What it keeps of this rank's Fourier modes, and where they lie in [`Transform::region`].
    fn mode_state(&mut self) -> Option<(Region, &mut [State])> {
        None
    }
}

pub struct Fields {
    domain: Arc<Domain>,
    pub values: Components,
    pub solver: Box<dyn Maxwell>,
    /// The copy for the particles. Empty where they gather the solver's own fields.
    gathered: Vec<Vec<f64>>,
    filtered: bool,
    /// The corrector and the interpolations to the nodes, each with the component that it acts on.
    centering: Vec<(usize, Stencil)>,
    scratch: Vec<f64>,
}

impl Fields {
    pub fn new(setup: &Setup, domain: &Arc<Domain>) -> Self {
        let mesh = domain.local;
        let centering: Vec<_> = gather_stencils(setup, mesh).collect();
        let filtered = is_filtered(setup);
        let copies = gathered_arrays(setup) * usize::from(filtered || !centering.is_empty());
        Self {
            domain: Arc::clone(domain),
            values: from_fn(|_| mesh.zeros()),
            solver: if setup.local_transform().is_some() {
                Box::new(Local::new(setup, domain))
            } else if setup.solver.is_spectral() {
                Box::new(Spectral::new(setup, domain))
            } else {
                Box::new(FiniteDifference::new(setup, domain))
            },
            gathered: (0..copies).map(|_| mesh.zeros()).collect(),
            filtered,
            scratch: mesh.zeros_if(!centering.is_empty()),
            centering,
        }
    }

    /// The bytes that [`Fields::new`] allocates, with the sources.
    pub fn bytes(setup: &Setup) -> f64 {
        let cells: f64 = setup.grid.cells.iter().map(|&n| n as f64).product();
        let centered = setup.corrector.is_some()
            || (setup.grid.staggered && matches!(setup.gather, Gather::Centered { .. }));
        let copies = gathered_arrays(setup) as u8 * u8::from(centered || is_filtered(setup));
        let arrays = 6 + copies + u8::from(centered) + Sources::arrays(setup);
        let solver = if setup.local_transform().is_some() {
            Local::bytes(setup)
        } else if setup.solver.is_spectral() {
            Spectral::bytes(setup)
        } else {
            FiniteDifference::bytes(setup)
        };
        8.0 * cells * f64::from(arrays) + solver
    }

    /// The fields that the particles gather: filtered, and moved to the nodes, as the scheme says.
    pub fn gathered(&mut self) -> &[Vec<f64>] {
        if self.gathered.is_empty() {
            return &self.values;
        }
        if self.filtered {
            self.solver.filter_fields(&self.values, &mut self.gathered);
            self.domain.refresh(&mut self.gathered);
        } else {
            self.gathered.clone_from_slice(&self.values);
        }
        for (component, stencil) in &self.centering {
            stencil.replace(&mut self.gathered[*component], &mut self.scratch);
            (self.domain).refresh(from_mut(&mut self.gathered[*component]));
        }
        &self.gathered
    }

    pub fn advance(&mut self, sources: &mut Sources) {
        self.solver.advance(&mut self.values, sources);
    }

    pub fn add(&mut self, component: Component, change: &[f64]) {
        for (value, change) in self.values[component as usize].iter_mut().zip(change) {
            *value += change;
        }
        self.solver.set_fields(&self.values);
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

/// The corrector's filters and the interpolations to the nodes, each with its component.
fn gather_stencils(setup: &Setup, mesh: Mesh) -> impl Iterator<Item = (usize, Stencil)> {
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
