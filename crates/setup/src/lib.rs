//! What a simulation is: one uniform plasma on one grid, with its step and scheme.
//!
//! Units: c = ε₀ = 1, and a species of unit density, charge and mass has ωp = 1. Axis 0 is the
//! drift. A wavenumber is a fraction of k_g = 2π/Δ on each axis, so Nyquist is 0.5.
//!
//! Each stencil, shape and filter is held here once, as data. The engine applies the
//! coefficients and the theory takes their Fourier symbols.

mod background;
mod bunch;
mod corrector;
mod coupling;
mod distribution;
mod faraday;
mod filter;
mod fitted;
mod friedman;
mod geometry;
mod grid;
mod least_squares;
mod loading;
mod psatd;
mod pusher;
pub mod si;
mod solver;
mod species;
mod stencil;
mod turn;
mod vacuum;
mod validate;
pub mod vector;

pub use background::{Background, Magnetisation};
pub use bunch::{Body, Outline};
pub use corrector::Corrector;
pub use coupling::{Deposit, Gather, Weighting, smeared_spline, spline};
pub use distribution::{Distribution, Law, Sample, Table};
pub use faraday::{Extended, Stencil};
pub use filter::{Compensator, Filter, Pass, Taper};
pub use fitted::{Fitted, Target};
pub use friedman::Friedman;
pub use geometry::{Cylinder, Geometry};
pub use grid::{Field, Grid, Wavenumber};
pub use loading::{Floats, Loading};
pub use psatd::{InTime, JRhom, LocalTransform, Order, Psatd};
pub use pusher::Pusher;
pub use solver::{Curls, Solver};
pub use species::{Drift, Species, main_species, mobile, momentum_at};
pub use stencil::{Derivative, Tap, centering_weights};
pub use turn::AxisOrder;
pub use vacuum::Vacuum;
pub use validate::Invalid;
pub use vector::{lorentz_factor, velocity_of};

/// One uniform plasma on one periodic grid. Call [`Setup::validate`] before using one.
#[derive(Clone, Debug, PartialEq)]
pub struct Setup {
    pub grid: Grid,
    /// The time step.
    pub dt: f64,
    pub steps: u64,
    pub solver: Solver,
    /// Multiplies both curls of a finite-difference solver: Tristan's `corr`. Usually 1.
    pub light_speed: f64,
    pub friedman: Option<Friedman>,
    /// A field F carries the errors in Gauss's law away: ∂F/∂t = div E − ρ, and ∂E/∂t gains ∇F.
    pub cleaning: bool,
    pub gather: Gather,
    pub deposit: Deposit,
    /// Rescale each component of J so that the solver's own divergence conserves charge: OSIRIS's
    /// `correct_current`. See [`Setup::current_matching`].
    pub match_current: bool,
    /// On a hybrid grid: deposit J at the nodes, and interpolate it to the Yee mesh at this order.
    pub current_centering: Option<[usize; 3]>,
    /// The order of the particles' spline, 1 (linear) to 4.
    pub shape: usize,
    pub pusher: Pusher,
    /// Acts on the deposited current and charge.
    pub filter: Filter,
    /// Acts on the fields that the particles gather, not on those that the solver keeps.
    pub field_filter: Filter,
    /// Also acts on the gathered fields.
    pub corrector: Option<Corrector>,
    pub species: Vec<Species>,
    pub background: Background,
    /// Seeds the particles' thermal spread.
    pub seed: u64,
}

/// The plainest scheme, in an empty box of 2 × 2 cells: Yee's solver, linear shapes and no filter.
impl Default for Setup {
    fn default() -> Self {
        Self {
            grid: Grid::new(&[1.0, 1.0], &[2, 2]),
            dt: 0.5,
            steps: 0,
            solver: Solver::Yee,
            light_speed: 1.0,
            friedman: None,
            cleaning: false,
            gather: Gather::Uniform,
            match_current: false,
            deposit: Deposit::Esirkepov,
            current_centering: None,
            shape: 1,
            pusher: Pusher::Boris,
            filter: Filter::default(),
            field_filter: Filter::default(),
            corrector: None,
            species: Vec::new(),
            background: Background::default(),
            seed: 0,
        }
    }
}

impl Setup {
    /// Table 1 of Xu et al., Comput. Phys. Commun. 184, 2503 (2013), run to t = 100.
    pub fn table1() -> Self {
        let dt = 0.09 / std::f64::consts::SQRT_2;
        Self {
            grid: Grid::new(&[0.1, 0.1], &[512, 256]),
            dt,
            steps: (100.0 / dt).ceil() as u64,
            species: vec![Species::electrons(50.0, 1.0)],
            ..Self::default()
        }
    }

    /// By its deposit, or by PSATD's correction of the current.
    pub fn conserves_charge(&self) -> bool {
        self.deposit.conserves_charge()
            || self
                .solver
                .psatd()
                .is_some_and(|psatd| psatd.current_correction)
    }

    pub fn dims(&self) -> usize {
        self.grid.dims()
    }

    /// The dimensions of the space that the box stands for: three in a cylinder.
    pub fn spanned_dims(&self) -> usize {
        self.dims() + usize::from(self.grid.geometry.is_cylindrical())
    }

    /// The derivatives that the solver takes on this grid, times the light-speed correction.
    pub fn curls(&self) -> Curls {
        self.solver
            .curls(&self.grid, self.dt)
            .scaled(self.light_speed)
    }

    /// The light waves of this solver, grid and step.
    pub fn vacuum(&self) -> Vacuum {
        Vacuum::new(self)
    }
}

/// sin x / x.
pub fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { x.sin() / x }
}
