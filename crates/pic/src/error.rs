//! Why a run cannot start, or cannot go on.

use crate::SimdLevel;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Invalid(#[from] ncikit_setup::Invalid),
    #[error("the run needs more memory than can be addressed")]
    TooLarge,
    #[error(
        "a particle could cross {cells:.4} cells of axis {axis} in one step, and the limit is \
         {limit}: shorten the time step"
    )]
    StepTooLong {
        axis: usize,
        cells: f64,
        limit: usize,
    },
    #[error("{0}")]
    Unsupported(&'static str),
    #[error("the box has too few cells to be cut into {0} blocks, one for each rank")]
    TooManyRanks(usize),
    #[error(
        "a rank takes a block of whole boxes, and the {} boxes of the local transforms cannot be \
         cut into {ranks} blocks: take smaller boxes, or another number of ranks",
        Vec::from_iter(boxes.iter().map(usize::to_string)).join(" × ")
    )]
    TooFewBoxes { boxes: Vec<usize>, ranks: usize },
    #[error("the saved state does not fit its set-up")]
    StateIncomplete,
    #[error("this processor has no {0} instructions")]
    SimdUnavailable(SimdLevel),
    #[error("the fields stopped being finite in step {step}")]
    FieldsNotFinite { step: u64 },
    #[error("a particle's momentum stopped being finite in step {step}")]
    MomentumNotFinite { step: u64 },
    #[error("the perturbation is not finite")]
    PerturbationNotFinite,
}
