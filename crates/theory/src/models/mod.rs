//! The three models of Xu et al., Comput. Phys. Commun. 184, 2503 (2013): the tensor ε, the cubic
//! and the closed form. They are derived apart from the exact relation, so each tests the other.

mod asymptotic;
mod cardano;
mod dual;
mod paper;
mod search;
mod survey;
mod tensor;
mod wave;
mod zeros;

pub(crate) use asymptotic::{Asymptotic, Form};
pub(crate) use paper::Paper;

use crate::{Options, Unsupported};
use ncikit_setup::{Deposit, Gather, Setup};

/// The most terms on each side of a sum that is not taken whole.
const LONGEST_SUM: usize = 64;

/// What all three models need: the leapfrog's \[ω\], and sums that end.
fn check(setup: &Setup, options: Options, model: &str) -> Result<(), Unsupported> {
    for (key, cut) in [
        ("time_aliases", options.time_aliases),
        ("transverse_aliases", options.transverse_aliases),
    ] {
        if cut.is_some_and(|most| most > LONGEST_SUM && most != Options::ALL) {
            return Err(Unsupported::new(
                key,
                format_args!("must be {LONGEST_SUM} at most, or all"),
            ));
        }
    }
    for (key, is_set) in [
        ("scheme.corrector", setup.corrector.is_some()),
        ("scheme.friedman", setup.friedman.is_some()),
        ("scheme.cleaning", setup.cleaning),
        ("scheme.match_current", setup.match_current),
        ("scheme.deposit", setup.deposit == Deposit::Vay),
        (
            "scheme.gather",
            matches!(setup.gather, Gather::Wt | Gather::Btis3),
        ),
        (
            "scheme.current_centering",
            setup.current_centering.is_some(),
        ),
    ] {
        if is_set {
            return Err(Unsupported::new(
                key,
                format_args!("is not in the {model} model; use the exact model"),
            ));
        }
    }
    if setup.solver.is_leapfrog() {
        return Ok(());
    }
    let reason = format_args!(
        "is {}, and the {model} model holds for leapfrog solvers only; use the exact model",
        setup.solver.name()
    );
    Err(Unsupported::new("scheme.solver", reason))
}
