//! The kinds of cure. The options differ in kind.

use ncikit_deck::Problem;
use ncikit_setup::{Setup, Solver};

/// The deepest change that an option makes to a scheme.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Galilean,
    Comoving,
    FixedSpectral,
    Corrector,
    Friedman,
    /// Differences that are fitted along the drift, with a current that is made to match them.
    Customised,
    Stencil,
    LightSpeed,
    Gather,
    Cells,
    /// The step, the shape and the filter alone.
    Tuning,
}

impl Kind {
    pub fn of(base: &Problem, new: &Problem) -> Self {
        let (before, after) = (base.setup(), new.setup());
        let cells = |problem: &Problem| Vec::from_iter(problem.axes.iter().map(|axis| axis.cells));
        let scheme = |setup: &Setup| {
            let mut solver = setup.solver.clone();
            // The guard cells follow the shape and the filter.
            if let Solver::Psatd(psatd) = &mut solver {
                psatd.local = None;
            }
            (
                solver,
                setup.grid.velocity,
                setup.grid.staggered,
                setup.deposit,
            )
        };
        let is_new = |setup: &Setup| scheme(setup) != scheme(before);
        let is_other = scheme(after).0 != scheme(before).0;
        match &after.solver {
            Solver::Psatd(_) if is_new(after) && after.grid.is_galilean() => Self::Galilean,
            Solver::Psatd(psatd) if is_new(after) && psatd.comoving != [0.0; 3] => Self::Comoving,
            Solver::Psatd(_) if is_new(after) => Self::FixedSpectral,
            _ if after.corrector.is_some() && before.corrector.is_none() => Self::Corrector,
            _ if after.friedman.is_some() && after.friedman != before.friedman => Self::Friedman,
            _ if is_other && after.match_current => Self::Customised,
            _ if is_other => Self::Stencil,
            _ if after.light_speed != before.light_speed => Self::LightSpeed,
            _ if after.gather != before.gather => Self::Gather,
            _ if cells(new) != cells(base) => Self::Cells,
            _ => Self::Tuning,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Galilean => "Galilean PSATD",
            Self::Comoving => "Comoving PSATD",
            Self::FixedSpectral => "PSATD on a fixed grid",
            Self::Corrector => "The Godfrey-Vay corrector",
            Self::Friedman => "The Friedman filter",
            Self::Customised => "A customised solver",
            Self::Stencil => "Another stencil",
            Self::LightSpeed => "Another speed of light",
            Self::Gather => "Another gather",
            Self::Cells => "Finer cells",
            Self::Tuning => "Another step, shape or filter",
        }
    }
}
