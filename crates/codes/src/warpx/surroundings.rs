//! What else is in the box: lasers, and physics that the theory leaves out.

use std::f64::consts::TAU;

use ncikit_deck::{Pulse, Result};
use ncikit_setup::si;

use super::geometry::{Domain, Z};
use super::keys::Keys;

/// The shortest laser wavelength in the simulation's frame, in metres. Under a boost, WarpX takes
/// only lasers that travel along it.
pub(super) fn laser_wavelength(keys: &Keys, geometry: &Domain) -> Result<Option<f64>> {
    let mut shortest: Option<f64> = None;
    for name in keys.words("lasers.names").into_iter().take(256) {
        if let Some(wavelength) = keys.positive(&format!("{name}.wavelength"))? {
            shortest = Some(shortest.map_or(wavelength, |other| other.min(wavelength)));
        }
    }
    Ok(shortest.map(|lab| lab * geometry.boost.gamma * (1.0 + geometry.boost.beta)))
}

/// The strongest Gaussian laser. WarpX's envelope is exp(−(t − t_peak)²/duration²).
pub(super) fn pulse(keys: &Keys, geometry: &Domain) -> Result<Option<Pulse>> {
    let mut pulses = Vec::new();
    for name in keys.words("lasers.names").into_iter().take(256) {
        let number = |key: &str| keys.number(&format!("{name}.{key}"));
        let profile = keys.words(&format!("{name}.profile"));
        if !profile
            .iter()
            .any(|word| word.eq_ignore_ascii_case("gaussian"))
        {
            return Ok(None);
        }
        let unit = TAU * si::ELECTRON_MASS * si::SPEED_OF_LIGHT.powi(2) / si::ELEMENTARY_CHARGE;
        let by_field = number("e_max")?.zip(number("wavelength")?);
        let a0 = number("a0")?.or(by_field.map(|(field, wavelength)| field * wavelength / unit));
        let antenna = keys.vector(&format!("{name}.position"))?[Z];
        let along_x = keys.vector(&format!("{name}.polarization"))?[0];
        let peak = antenna - si::SPEED_OF_LIGHT * number("profile_t_peak")?.unwrap_or(0.0);
        if let (Some(a0), Some(duration), Some(seat)) =
            (a0, number("profile_duration")?, geometry.seat(peak))
        {
            let length = si::SPEED_OF_LIGHT * duration;
            pulses.push(Pulse {
                a0: a0.abs(),
                length,
                seat,
                is_out_of_plane: along_x == 0.0,
            });
        }
    }
    Ok(pulses.into_iter().max_by(|a, b| a.a0.total_cmp(&b.a0)))
}

/// Names each process that the deck has and the theory has not.
pub(super) fn note_omissions(keys: &Keys) -> Result<()> {
    for (key, what) in [
        (
            "collisions.collision_names",
            "Collisions, and the particles that they make, are",
        ),
        ("lattice.elements", "The accelerator lattice is"),
        ("warpx.eb_implicit_function", "Embedded boundaries are"),
        ("eb2.geom_type", "Embedded boundaries are"),
        ("particle_thermalizer.normal", "The thermalising layer is"),
        (
            "particles.deposit_on_main_grid",
            "That some species deposit on the coarsest level is",
        ),
        (
            "particles.gather_from_main_grid",
            "That some species gather from the coarsest level is",
        ),
    ] {
        if keys.has(key) {
            keys.note(format!("{what} left out ({key})."));
        }
    }
    let species = keys.words("particles.species_names");
    let warpx = ["warpx"];
    for (owners, name, what) in [
        (&warpx[..], "use_hybrid_QED", "Vacuum polarisation is"),
        (&warpx, "do_qed_schwinger", "Schwinger pair creation is"),
        (&warpx, "num_mirrors", "Mirrors are"),
        (
            &species,
            "do_classical_radiation_reaction",
            "Radiation reaction is",
        ),
        (&species, "do_qed_quantum_sync", "Photon emission is"),
        (&species, "do_qed_breit_wheeler", "Pair creation is"),
        (&species, "do_resampling", "Resampling is"),
        (
            &species,
            "do_not_deposit",
            "Species that deposit no current are",
        ),
    ] {
        let mut on = Vec::new();
        for key in owners.iter().map(|owner| format!("{owner}.{name}")) {
            if keys.is_on(&key)? {
                on.push(key);
            }
        }
        if !on.is_empty() {
            keys.note(format!("{what} left out ({}).", on.join(", ")));
        }
    }
    if keys.has("amr.restart") {
        keys.note("The run is counted from step 0, not from the checkpoint (amr.restart).");
    }
    for source in &keys.deck.sources {
        let name = source.name();
        if source.is_utf16() {
            keys.note(format!(
                "WarpX cannot read {name}, which is in UTF-16: save it as UTF-8."
            ));
        } else if source.has_byte_order_mark() && !source.text().starts_with(char::is_whitespace) {
            keys.note(format!("{name} starts with a byte-order mark, which WarpX takes as part of the first word: save it without."));
        }
    }
    Ok(())
}
