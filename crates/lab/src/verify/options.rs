//! What the user may choose, and its checks.

use std::array::from_fn;

use ncikit_pic::carries;
use ncikit_predict::internal::ErrorMethods;
use ncikit_predict::internal::text::{joined, vector};
use ncikit_predict::{Error, ModelOptions, Result};
use ncikit_setup::{Setup, Wavenumber};

use super::plan::FEWEST_STEPS;
use crate::experiment::small_box::cells_holding;
use crate::experiment::{Precision, check_cells};

/// The most cells on an axis of the box that is found for [`Options::modes`].
const MOST_CELLS: usize = 2048;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The theory that is tested.
    pub model: ModelOptions,
    pub precision: Precision,
    /// The modes to measure, in place of the strongest: for each, a fraction of k_g per axis.
    pub modes: Vec<Vec<f64>>,
    /// The box, in place of the one that would be chosen: cells per axis, the drift first.
    pub cells: Option<Vec<usize>>,
    /// The longest that the run may be, in place of the length that would be chosen.
    pub steps: Option<u64>,
    /// Multiplies the work that the run may take, which at 1 is some seconds.
    pub effort: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            model: ModelOptions::default(),
            precision: Precision::default(),
            modes: Vec::new(),
            cells: None,
            steps: None,
            effort: 1.0,
        }
    }
}

pub(super) fn padded(k: &[f64]) -> Wavenumber {
    from_fn(|axis| k.get(axis).copied().unwrap_or(0.0))
}

/// The modes that the user asks for, and the box that the user asks for or that they imply.
pub(super) fn chosen_by_user(
    options: &Options,
    setup: &Setup,
) -> Result<(Vec<Wavenumber>, Option<Vec<usize>>)> {
    let dims = setup.dims();
    if !(1e-3..=1e6).contains(&options.effort) {
        return Err(Error::invalid(
            "--effort must be a number from 0.001 to 1e6",
        ));
    }
    if options.steps.is_some_and(|steps| steps < FEWEST_STEPS) {
        return Err(Error::invalid(format_args!(
            "--steps must be at least {}, to leave something to fit",
            FEWEST_STEPS
        )));
    }
    if let Some(k) = options
        .modes
        .iter()
        .find(|k| k.len() != dims || !k.iter().all(|k| k.abs() <= 0.5))
    {
        return Err(Error::invalid(format_args!(
            "--k {}: this deck needs {dims} fractions of k_g, each 0.5 at most",
            vector(k)
        )));
    }
    if options.modes.iter().any(|k| padded(k) == [0.0; 3]) {
        return Err(Error::invalid(
            "--k: at k = 0 the field is uniform, so there is no wave to measure",
        ));
    }
    if let Some(k) = options
        .modes
        .iter()
        .find(|k| !carries(setup, padded(k).map(f64::abs)))
    {
        return Err(Error::invalid(format_args!(
            "--k {}: this spectral solver keeps no wave at Nyquist, 0.5",
            vector(k)
        )));
    }
    let along = |axis: usize| options.modes.iter().map(|k| k[axis]).collect::<Vec<f64>>();
    let cells = match &options.cells {
        Some(cells) => {
            check_cells(cells, setup)?;
            if cells.iter().all(|&cells| cells == 1) {
                return Err(Error::invalid("--cells: a box of one cell has no waves"));
            }
            if (0..dims)
                .any(|axis| cells_holding(&along(axis), cells[axis]..=cells[axis]).is_none())
            {
                return Err(Error::invalid(format_args!(
                    "--k is not a mode of a box of {} cells",
                    joined(cells, " × ")
                )));
            }
            Some(cells.clone())
        }
        None if options.modes.is_empty() => None,
        None => {
            let widths = super::seams::box_widths(setup).unwrap_or_default();
            let holding = |axis: usize| match widths[axis] {
                Some(width) => (1..=(MOST_CELLS / width).max(1))
                    .find_map(|n| cells_holding(&along(axis), n * width..=n * width)),
                None => cells_holding(&along(axis), 4..=MOST_CELLS),
            };
            let cells: Option<Vec<usize>> = (0..dims).map(holding).collect();
            let refusal = || {
                Error::invalid(format_args!(
                    "no box of up to {MOST_CELLS} cells a side has this --k: give fractions, such as 28/64"
                ))
            };
            Some(cells.ok_or_else(refusal)?)
        }
    };
    Ok((options.modes.iter().map(|k| padded(k)).collect(), cells))
}
