//! The loads that act on the fields, as populations.

use ncikit_deck::thermal::{Form, Thermal};
use ncikit_deck::{Error, Options, Population, Result};
use ncikit_setup::momentum_at;

use super::build::Build;
use super::cpp::Term;
use super::pipeline::Load;
use super::species::Species;

/// And the species that they are of.
pub(super) fn populations<'s, 'a>(
    build: &Build<'a>,
    all: &'s [Species<'a>],
    loads: Vec<Load>,
    options: &Options,
) -> Result<(Vec<Population>, Vec<&'s Species<'a>>)> {
    let (mut populations, mut coupled) = (Vec::<Population>::new(), Vec::<&Species>::new());
    for mut load in merged(build, loads) {
        let species = &all[load.species];
        if !species.deposits {
            build.note(format!(
                "{} deposits no current, and is left out.",
                species.name
            ));
            continue;
        }
        settle(build, species, &mut load, options)?;
        let namesakes = coupled.iter().filter(|other| other.name == species.name);
        let mut population = population(build, species, &load)?;
        if let count @ 1.. = namesakes.count() {
            population.name += &format!(" ({})", count + 1);
        }
        coupled.push(species);
        let bound = species.protons.map_or(0.0, |protons| protons - load.charge);
        if species.has("ionizers") && bound > 0.0 {
            build.note("A species that can be ionised is taken as fully ionised from the start.");
            population.charge += bound;
            populations.push(Population {
                name: format!("electrons of {}", population.name),
                density: population.density.times(bound),
                charge: -1.0,
                mass: 1.0,
                ..population.clone()
            });
        }
        if ["synchrotron", "synchrotronPhotons", "atomicPhysicsParticle"]
            .iter()
            .any(|flag| species.has(flag))
        {
            build.note("Synchrotron emission and atomic physics are left out.");
        }
        populations.extend((population.charge != 0.0).then_some(population));
    }
    Ok((populations, coupled))
}

/// Adds up the loads of one species that differ in their density alone.
fn merged(build: &Build, loads: Vec<Load>) -> Vec<Load> {
    let is_known = |load: &Load| {
        (load
            .unknown_density
            .as_ref()
            .or(load.unknown_drift.as_ref()))
        .is_none()
    };
    let state = |load: &Load| {
        (
            load.species,
            load.charge,
            load.u,
            load.theta,
            load.is_juttner,
        )
    };
    let mut merged: Vec<Load> = Vec::new();
    for load in loads {
        let alike =
            |old: &&mut Load| state(old) == state(&load) && is_known(old) && is_known(&load);
        match merged.iter_mut().find(alike) {
            Some(old) => {
                old.density = build.program.algebra.sum(old.density, load.density);
                let count = |load: &Load| load.per_cell.iter().product::<usize>();
                old.per_cell[0] += old.per_cell[0] * count(&load) / count(old);
            }
            None => merged.push(load),
        }
    }
    merged
}

/// Takes from `--gamma` and `--density` what the headers do not tell.
fn settle(build: &Build, species: &Species, load: &mut Load, options: &Options) -> Result<()> {
    let name = &species.name;
    let needs = |option: &str, what: &str, why: Error| {
        let key = why.key().map_or(String::new(), |key| format!("{key}: "));
        let needed = format!("the {what} of {name} ({key}{})", why.message());
        (build.ledger.borrow_mut()).unmodelled(option, needed, why.span().cloned());
    };
    if let Some(why) = load.unknown_density.take() {
        match options.density()? {
            Some(density) => {
                load.density = Term::Known(density / load.charge.abs().max(1.0));
                build.note(format!(
                    "By --density, {name} is uniform, with that many charges e in a m³."
                ));
            }
            None => needs("--density", "density in m⁻³", why),
        }
    }
    if let Some(why) = load.unknown_drift.take() {
        match options.gamma()? {
            Some(gamma) => {
                load.u = [0.0, momentum_at(gamma), 0.0].map(Term::Known);
                build.note(format!(
                    "The drift that --gamma gives {name} is taken along y."
                ));
            }
            None => needs("--gamma", "Lorentz factor", why),
        }
    }
    if let Some(why) = load
        .unknown_heat
        .take()
        .filter(|_| options.text("temperature").is_none())
    {
        load.theta = Term::ZERO;
        let place = why
            .span()
            .map_or(String::new(), |span| format!(" ({span})"));
        build.doubt(format!("The temperature of {name} is not known{place}. It is taken as cold. Give --temperature; 0 confirms that."));
    }
    Ok(())
}

fn population(build: &Build, species: &Species, load: &Load) -> Result<Population> {
    let algebra = &build.program.algebra;
    let [x, y, z] = load.u.map(|u| algebra.profile(u));
    let (form, width) = if load.is_juttner {
        (
            Form::Juttner {
                gaussian_below: 0.0,
            },
            load.theta,
        )
    } else {
        (Form::Gaussian, algebra.unary(f64::sqrt, load.theta))
    };
    let width = algebra.profile(width)?;
    Ok(Population {
        name: species.name.clone(),
        charge: load.charge,
        mass: species.mass,
        per_cell: load.per_cell,
        rigid: species.is_rigid,
        density: algebra.profile(load.density)?,
        u: [x?, y?, z?],
        thermal: Thermal {
            form,
            ..Thermal::default()
        },
        widths: [(); 3].map(|()| width.clone()),
        loading: Some(load.loading),
        density_key: load.density_key.clone(),
        drift_keys: [(); 3].map(|()| load.drift_key.clone()),
        width_keys: [(); 3].map(|()| load.heat_key.clone()),
        ..Population::default()
    })
}
