//! Growth in an open box that fresh plasma keeps flowing through.
//!
//! A window near the speed of light leaves every wave behind, so the growth ends with one transit.
//! In a slower box the waves run against the plasma, or come back from the ends, and seed the next
//! transit: the box oscillates, as a backward-wave tube does.

use ncikit_decks::Problem;

/// A window at least this fast, in units of c, outruns the growing waves.
const OUTRUNNING: f64 = 0.9;

/// Whether plasma keeps entering a box that its waves can stay in.
pub(crate) fn has_feedback(problem: &Problem) -> bool {
    match problem.window {
        Some(window) => window.velocity.abs() < OUTRUNNING,
        None => {
            let mut keys = problem.settings.iter().map(|setting| &setting.key);
            keys.any(|key| key.starts_with("injector"))
        }
    }
}

/// The steps at the full rate that give as much growth as `run` steps in a box with feedback.
///
/// A transit of N e-foldings amplifies a weak wave by about N³, so after the first one the growth
/// goes on at a share of the rate that starts as N² and tends to 1. The 7 is fitted to WarpX
/// (`benchmarks/open_box.py`).
pub(crate) fn with_feedback(growth_per_step: f64, transit: f64, run: f64) -> f64 {
    let squared = (growth_per_step * transit).powi(2);
    transit + (run - transit).max(0.0) * squared / (squared + 7.0)
}
