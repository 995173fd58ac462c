//! All that is in the box: the loaded and the injected particles, and the applied fields.

use ncikit_deck::survey::centre;
use ncikit_deck::{Population, Result, shown};
use ncikit_setup::Background;

use super::constants::{CHARGE, CLIGHT, MASS};
use super::geometry::{AXES, Domain};
use super::injectors::injected;
use super::inputs::Inputs;
use super::species::SpeciesBlock;

/// `duration` is the run's, in s.
pub(super) fn populations(
    inputs: &mut Inputs,
    kinds: &[SpeciesBlock],
    geometry: &Domain,
    duration: f64,
) -> Result<Vec<Population>> {
    let injectors = inputs.all("injector");
    let mut fed = Vec::new();
    for section in &injectors {
        let name = section.last("species").map(|given| &*given.entry.text);
        let Some(index) = kinds
            .iter()
            .position(|kind| Some(&*kind.section.label) == name)
        else {
            return Err(section.fault("species", "must name one of the deck's species"));
        };
        inputs.show(section, "species", &kinds[index].section.label);
        fed.push(index);
    }
    let mut all = Vec::new();
    for (index, kind) in kinds.iter().enumerate() {
        if !kind.is_active && kind.released == 0.0 {
            continue;
        }
        let mut own: Vec<Population> = kind.loaded(inputs, geometry)?.into_iter().collect();
        for (section, _) in injectors.iter().zip(&fed).filter(|(_, fed)| **fed == index) {
            let Some(mut new) = injected(inputs, section, kind, geometry, duration)? else {
                continue;
            };
            let middle = centre(&geometry.region);
            match own.iter().position(|old| old.drifts_as(&new, middle)) {
                Some(old) => own[old].feed(&new),
                None if own.is_empty() => own.push(new),
                None => {
                    new.name = format!("{} ({})", new.name, section.label);
                    own.push(new);
                }
            }
        }
        for population in own {
            let electrons = (kind.released > 0.0).then(|| Population {
                name: format!("electrons of {}", population.name),
                density: population.density.times(kind.released),
                charge: -1.0,
                mass: 1.0,
                ..population.clone()
            });
            all.extend(
                kind.is_active
                    .then_some(population)
                    .into_iter()
                    .chain(electrons),
            );
        }
    }
    Ok(all)
}

/// The uniform initial fields, as eE/mc² and eB/mc in m⁻¹.
pub(super) fn background(inputs: &mut Inputs) -> Result<Background> {
    let (section, mut background) = (inputs.single("fields"), Background::default());
    let unit = MASS * CLIGHT / CHARGE;
    for (letter, field, unit) in [
        ("e", &mut background.e, unit * CLIGHT),
        ("b", &mut background.b, unit),
    ] {
        for (component, axis) in field.iter_mut().zip(AXES) {
            let Some(given) = section.last(&format!("{letter}{axis}")) else {
                continue;
            };
            let profile = given.root.map(|root| inputs.profile(root)).transpose()?;
            match profile.and_then(|profile| profile.constant()) {
                Some(value) => {
                    inputs.show(&section, &given.key, shown(value));
                    *component = value / unit;
                }
                None => inputs.ledger.doubt_field(&section.key(&given.key)),
            }
        }
    }
    Ok(background)
}

pub(super) fn note_omissions(inputs: &mut Inputs) -> Result<()> {
    for (kind, what) in [
        ("collisions", "Collisions are"),
        ("qed", "QED is"),
        ("bremsstrahlung", "Bremsstrahlung is"),
    ] {
        if inputs.is_on(&inputs.single(kind), &format!("use_{kind}"))? {
            inputs.note(format!("{what} left out."));
        }
    }
    if !inputs.all("particles_from_file").is_empty() {
        inputs
            .ledger
            .doubt("The particles that are read from files are left out.");
    }
    Ok(())
}
