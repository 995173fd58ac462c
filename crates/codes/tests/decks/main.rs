//! The readers, through the crate's public interface.

mod changes;
mod damage;
mod detection;
mod distributions;
mod entity;
mod epoch;
mod fields;
mod native;
mod native_plasma;
mod osiris;
mod picongpu;
mod picongpu_files;
mod slips;
mod stored;
mod survey;
mod tristan;
mod tristan_v1;
mod warpx_grammar;
mod warpx_plasma;
mod warpx_releases;
mod warpx_scheme;

use ncikit_codes::{Deck, Disk};
use ncikit_deck::{Override, Problem, Result};

const EPOCH: &str = include_str!("../samples/table1.epoch");
const OSIRIS: &str = include_str!("../samples/table1.osiris");
const WALL_SHOCK: &str = include_str!("../../../../tests/faults/wall-shock.cfg");

#[track_caller]
fn read(text: &str, overrides: &[&str]) -> Problem {
    resolve(text, overrides).unwrap_or_else(|error| panic!("{error}"))
}

fn resolve(text: &str, overrides: &[&str]) -> Result<Problem> {
    Deck::parse(Disk, "deck", text, None)?.resolve(&Override::parse_all(overrides)?)
}

/// Each call gives a number below its argument, in the same sequence in every run.
fn seeded_numbers() -> impl FnMut(usize) -> usize {
    let mut state = 1_u64;
    move |below| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (state >> 33) as usize % below
    }
}

/// A periodic 2D WarpX deck of 13 lines, with cells of 2 µm by 1 µm and electrons at uz = 10.
const WARPX: &str = "\
max_step = 100
amr.n_cell = 32 64
amr.max_level = 0
geometry.dims = 2
geometry.prob_lo = -32e-6 -64e-6
geometry.prob_hi = 32e-6 0
boundary.field_lo = periodic periodic
boundary.field_hi = periodic periodic
algo.particle_shape = 2
particles.species_names = e
e.species_type = electron  e.injection_style = NUniformPerCell  e.num_particles_per_cell_each_dim = 1 3
e.profile = constant  e.density = 1e24
e.momentum_distribution_type = gaussian  e.uz_m = 10
";

const CLIGHT: f64 = 299_792_458.0;

/// [`WARPX`], followed by `more` from line 14.
#[track_caller]
fn warpx(more: &str) -> Problem {
    resolve(&format!("{WARPX}{more}"), &[]).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
fn assert_warpx_refused(more: &str, parts: &[&str]) {
    assert_refused(&format!("{WARPX}{more}"), &[], parts);
}

fn has_note(problem: &Problem, part: &str) -> bool {
    problem.notes.iter().any(|note| note.contains(part))
}

fn has_doubt(problem: &Problem, part: &str) -> bool {
    problem.doubts.iter().any(|doubt| doubt.contains(part))
}

#[track_caller]
fn assert_close(found: f64, expected: f64, tolerance: f64) {
    let error = (found - expected).abs();
    assert!(
        error <= tolerance * expected.abs(),
        "{found:e} is not {expected:e}"
    );
}

/// The deck is refused, with a message that holds each of `parts`.
#[track_caller]
fn assert_refused(text: &str, overrides: &[&str], parts: &[&str]) {
    let Err(error) = resolve(text, overrides) else {
        panic!("accepted, but should be refused with {parts:?}");
    };
    let message = error.to_string();
    assert!(
        parts.iter().all(|part| message.contains(part)),
        "{parts:?} not in:\n{message}"
    );
}

fn code(name: &str) -> &'static ncikit_deck::Code {
    ncikit_codes::named(name).unwrap()
}
