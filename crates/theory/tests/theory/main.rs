//! The paper's models and claims. `NCIKIT_CASES` sets the number of cases in the seeded tests.

mod asymptotic;
mod claims;
mod cures;
mod kinetic;
mod paper;
mod schemes;
