//! The boundaries of the fields and of the particles, in the deck's order of axes.

use ncikit_deck::{Result, Wall};

use super::geometry::is_record_of_run;
use super::keys::Keys;

/// The low and the high one of each axis.
pub(super) fn of_fields(keys: &Keys, dims: usize) -> Result<Vec<[&'static str; 2]>> {
    const KINDS: &[&str] = &[
        "pml",
        "periodic",
        "pec",
        "pmc",
        "neumann",
        "damped",
        "absorbing_silver_mueller",
        "none",
        "open",
        "pec_insulator",
    ];
    let mut default = vec!["pml"; dims];
    if !keys.has("boundary.field_lo") && !is_record_of_run(keys) {
        let periodic = keys
            .counts("geometry.is_periodic", dims)?
            .unwrap_or_default();
        for axis in (0..periodic.len()).filter(|&axis| periodic[axis] != 0) {
            default[axis] = "periodic";
            keys.note(
                "geometry.is_periodic is read as old releases of WarpX read it. Today's ignore it: set boundary.field_lo and boundary.field_hi.",
            );
        }
    }
    let side = |key| -> Result<Vec<&'static str>> {
        let words = keys.array(key, dims)?.unwrap_or_else(|| default.clone());
        let kinds = words.iter().map(|word| keys.option(key, word, KINDS));
        kinds
            .collect::<Result<Vec<_>>>()
            .inspect(|kinds| keys.show(key, kinds.join(" ")))
    };
    let (lo, hi) = (side("boundary.field_lo")?, side("boundary.field_hi")?);
    if lo
        .iter()
        .zip(&hi)
        .any(|(lo, hi)| (*lo == "periodic") != (*hi == "periodic"))
    {
        let message = "must be periodic on the same axes as boundary.field_lo";
        return Err(keys.fault("boundary.field_hi", message));
    }
    Ok(lo.into_iter().zip(hi).map(Into::into).collect())
}

/// What one of [`of_fields`] does to light. `none` is the axis of a cylinder.
pub(super) fn wall(word: &str) -> Wall {
    let mirrors = ["pec", "pmc", "neumann", "pec_insulator", "none"];
    Wall::named(word, &mirrors, &["absorbing_silver_mueller"])
}

/// Whether each end of each axis sends the particles back.
pub(super) fn reflecting(keys: &Keys, dims: usize) -> Result<Vec<[bool; 2]>> {
    const KINDS: &[&str] = &[
        "absorbing",
        "open",
        "reflecting",
        "periodic",
        "thermal",
        "none",
    ];
    let mut reflecting = vec![[false; 2]; dims];
    for (end, key) in ["boundary.particle_lo", "boundary.particle_hi"]
        .into_iter()
        .enumerate()
    {
        let Some(words) = keys.array(key, dims)? else {
            continue;
        };
        keys.show(key, words.join(" "));
        for (axis, word) in words.iter().enumerate() {
            reflecting[axis][end] =
                matches!(keys.option(key, word, KINDS)?, "reflecting" | "thermal");
        }
    }
    Ok(reflecting)
}
