//! What runs of the engine have in common: spectra, growth rates, and the boxes to measure them in.

pub mod beams;
pub mod growth;
pub mod lattice;
pub mod plasma;
mod seed;
pub mod small_box;
pub mod spectrum;

use std::fmt;
use std::str::FromStr;

use ncikit_predict::internal::text::{joined, significant};
use ncikit_predict::internal::{ErrorMethods, memory};
use ncikit_predict::{Error, ErrorKind, Result};
use ncikit_setup::{Psatd, Setup, Solver};
use serde::Serialize;

/// The precision in which the engine keeps and pushes its particles. Fields are solved in `f64`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Precision {
    F32,
    #[default]
    F64,
}

impl Precision {
    pub fn name(self) -> &'static str {
        match self {
            Self::F32 => "f32",
            Self::F64 => "f64",
        }
    }

    pub fn engine_options(self) -> ncikit_pic::Options {
        let precision = match self {
            Self::F32 => ncikit_pic::Precision::F32,
            Self::F64 => ncikit_pic::Precision::F64,
        };
        ncikit_pic::Options {
            precision,
            ..Default::default()
        }
    }
}

impl FromStr for Precision {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "f32" => Ok(Self::F32),
            "f64" => Ok(Self::F64),
            _ => Err(Error::invalid("the precision must be f32 or f64")),
        }
    }
}

impl fmt::Display for Precision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// Refuses a user's box that does not suit the set-up.
pub fn check_cells(cells: &[usize], setup: &Setup) -> Result<()> {
    let dims = setup.dims();
    if cells.len() == dims && !cells.contains(&0) {
        return Ok(());
    }
    Err(Error::invalid(format_args!(
        "--cells {}: this deck needs {dims} positive numbers, the drift's axis first",
        joined(cells, ",")
    )))
}

/// Under local transforms an axis without guard cells is one box. This keeps it so in any other grid.
pub fn keep_axes_whole(setup: &mut Setup) {
    /// More cells than an axis can have, and few enough for a native file.
    const ENDLESS: usize = i32::MAX as usize;
    let dims = setup.dims();
    if let Solver::Psatd(Psatd {
        local: Some(local), ..
    }) = &mut setup.solver
    {
        let whole = (0..dims).filter(|&axis| local.guards[axis] == 0);
        whole.for_each(|axis| local.cells[axis] = ENDLESS);
    }
}

/// Refuses a run that cannot fit in memory, with `extra` bytes beside the engine's own.
pub fn require_memory(setup: &Setup, precision: Precision, extra: f64) -> Result<()> {
    let team = ncikit_predict::internal::cluster::team();
    let engine = ncikit_pic::memory_per_rank(setup, &precision.engine_options(), team.count());
    let bytes = engine.map_err(|error| engine_error(error, setup))? as f64 + extra;
    // The engine's counts saturate, and a refusal should give the true ones.
    let cells: f64 = setup.grid.cells.iter().map(|&n| n as f64).product();
    let mut one_cell = setup.clone();
    one_cell.grid.cells.fill(1);
    let per_cell = ncikit_pic::particle_count(&one_cell) as f64;
    let particles = significant(cells * per_cell, 3);
    let cure = if per_cell > cells {
        "give the deck fewer particles per cell"
    } else {
        "choose a smaller box with --cells"
    };
    let what = format!(
        "a run of {} cells and {particles} particles",
        joined(&setup.grid.cells, " × ")
    );
    // The room is reserved and given back untouched.
    memory::require(bytes * team.on_machine() as f64, &what)
        .and_then(|()| memory::reserve::<u8>(bytes, &what).map(drop))
        .map_err(|error| Error::new(error.kind(), format_args!("{error}; {cure}")))
}

/// Why the engine refused or stopped a run of `setup`, and the likely cause.
pub fn engine_error(error: ncikit_pic::Error, setup: &Setup) -> Error {
    use ncikit_pic::Error::{FieldsNotFinite, MomentumNotFinite, TooLarge, Unsupported};
    let kind = match error {
        FieldsNotFinite { .. } | MomentumNotFinite { .. } => ErrorKind::Diverged,
        TooLarge => ErrorKind::TooLarge,
        Unsupported(_) => ErrorKind::Unsupported,
        _ => ErrorKind::Invalid,
    };
    match step_too_long(setup).filter(|_| kind == ErrorKind::Diverged) {
        Some(cause) => Error::new(kind, format_args!("{error}. {cause}")),
        None => Error::new(kind, error),
    }
}

/// A sentence, if the step is above the vacuum limit.
pub fn step_too_long(setup: &Setup) -> Option<String> {
    let limit = setup
        .vacuum_limit()
        .filter(|_| setup.exceeds_vacuum_limit())?;
    let excess = significant(100.0 * (setup.dt / limit - 1.0), 2);
    Some(format!(
        "The time step is {excess}% above the solver's vacuum limit, so light waves grow without bound."
    ))
}
