//! The species, sorted into plasmas and the rest (`PlasmaInjector.cpp`, `SpeciesUtils.cpp`).

use std::array::from_fn;

use ncikit_deck::formula::Profile;
use ncikit_deck::{Bunch, Key, MAX_SPECIES, Population, Result, Supply, even_factors};
use ncikit_setup::{Body, Loading};

use super::beams;
use super::elements::{atomic_number, species_types};
use super::functions::{M_E, Q_E};
use super::geometry::{Domain, Kind, Z};
use super::keys::Keys;
use super::momentum::Momentum;

/// The keys of one source, which fall back on those of its species.
pub(super) struct Injector<'a> {
    pub keys: &'a Keys<'a>,
    species: &'a str,
    source: Option<&'a str>,
}

impl Injector<'_> {
    pub fn key(&self, name: &str) -> String {
        let own = self
            .source
            .map(|source| format!("{}.{source}.{name}", self.species));
        let shared = format!("{}.{name}", self.species);
        own.filter(|own| self.keys.has(own) || !self.keys.has(&shared))
            .unwrap_or(shared)
    }

    pub fn number_or(&self, name: &str, default: f64) -> Result<f64> {
        Ok(self.keys.number(&self.key(name))?.unwrap_or(default))
    }

    pub fn profile(&self, name: &str) -> Result<Profile> {
        self.keys
            .require(&self.key(name), |key| self.keys.profile(key))
    }

    pub fn name(&self) -> String {
        self.source.map_or(self.species.to_owned(), |source| {
            format!("{}.{source}", self.species)
        })
    }
}

/// What is loaded cell by cell, in the lab, and the other charged beams.
pub(super) fn read<'a>(
    keys: &'a Keys<'a>,
    geometry: &Domain,
) -> Result<(Vec<Population>, Vec<Bunch>)> {
    const NAMES: &str = "particles.species_names";
    #[rustfmt::skip]
    const STYLES: &[&str] = &[
        "none", "NUniformPerCell", "NRandomPerCell", "NFluxPerCell", "gaussian_beam",
        "external_file", "SingleParticle", "MultipleParticles",
    ];
    let names = keys.words(NAMES);
    keys.show(NAMES, names.join(" "));
    let rigid_beams = keys.words("particles.rigid_injected_species");
    let (mut plasma, mut beams, mut count) = (Vec::new(), Vec::new(), 0);
    // Older decks give their photons the electron's charge and mass, which WarpX ignores.
    let photons = keys.words("particles.photon_species");
    for &species in names.iter().filter(|name| !photons.contains(name)) {
        let named = keys.words(&format!("{species}.injection_sources"));
        let unnamed = keys.has(&format!("{species}.injection_style"));
        if !unnamed && named.is_empty() {
            // A product of ionisation or collisions, unless its name is misspelt.
            charge_and_mass(keys, species)?;
        }
        count += named.len().max(1);
        if count > MAX_SPECIES {
            let message = format!("the limit is {MAX_SPECIES} species and injection sources");
            return Err(keys.fault(NAMES, message));
        }
        for source in unnamed
            .then_some(None)
            .into_iter()
            .chain(named.into_iter().map(Some))
        {
            let source = Injector {
                keys,
                species,
                source,
            };
            let key = source.key("injection_style");
            match keys.choice(&key, STYLES)?.unwrap_or("none") {
                "none" => {}
                "NFluxPerCell" => keys.unmodelled(&key, "injection through a surface"),
                style if style.ends_with("PerCell") => {
                    let is_beam = rigid_beams.contains(&species);
                    let found = population(&source, geometry, style)?.into_iter();
                    plasma.extend(found.map(|one| Population { is_beam, ..one }));
                }
                "external_file" => keys.ledger.borrow_mut().unread_bunches.push(source.name()),
                style => beams.extend(beam(&source, geometry, style)?),
            }
        }
    }
    if keys.has("fluids.species_names") {
        keys.unmodelled("fluids.species_names", "fluid species");
    }
    Ok((plasma, beams))
}

/// `None` if it makes no field, or the deck does not describe it.
fn beam(source: &Injector, geometry: &Domain, style: &str) -> Result<Option<Bunch>> {
    let (keys, species) = (source.keys, source.species);
    let switch = |name: &str| keys.is_on(&format!("{species}.{name}"));
    let (charge, mass) = charge_and_mass(keys, species)?;
    if charge == 0.0 || switch("do_not_deposit")? {
        return Ok(None);
    }
    let is_rigid = switch("do_not_gather")? | switch("do_not_push")?;
    let particle = Body {
        charge,
        mass,
        is_rigid,
        ..Body::ELECTRON
    };
    let has_own_field = Some(switch("initialize_self_fields")?);
    let bunch = beams::read(source, geometry, style, particle)?;
    if bunch.is_none() {
        keys.ledger.borrow_mut().unread_bunches.push(source.name());
    }
    Ok(bunch.map(|bunch| Bunch {
        has_own_field,
        ..bunch
    }))
}

/// The source's particles and, if they can be ionised, their electrons.
fn population(source: &Injector, geometry: &Domain, style: &str) -> Result<Vec<Population>> {
    let (keys, species) = (source.keys, source.species);
    let switch = |name: &str| keys.is_on(&format!("{species}.{name}"));
    let (charge, mass) = charge_and_mass(keys, species)?;
    let Some((density_key, density)) = density(source)? else {
        return Ok(Vec::new());
    };
    let mut bounds = [[f64::NEG_INFINITY, f64::INFINITY]; 3];
    for (direction, name) in ["x", "y", "z"].into_iter().enumerate() {
        for (side, end) in ["min", "max"].into_iter().enumerate() {
            let bound = &mut bounds[direction][side];
            *bound = source.number_or(&format!("{name}{end}"), *bound)?;
        }
    }
    let rigid = switch("do_not_gather")? | switch("do_not_push")?;
    let supply = if switch("do_continuous_injection")? {
        Supply::WithWindow
    } else {
        Supply::Initial
    };
    let per_cell = per_cell(source, geometry, style)?;
    let density = limited(source, &density)?;
    let Momentum {
        mean,
        thermal,
        widths,
        key,
    } = Momentum::read(source, geometry)?;
    // Under a boost WarpX takes the momentum at z = 0 (`AddParticles.cpp`).
    let as_loaded = |profile: Profile| {
        if geometry.boost.gamma > 1.0 {
            profile.with_coordinate(Z, 0.0)
        } else {
            profile
        }
    };
    let mean_moves = mean.iter().any(|u| u.constant() != Some(0.0));
    let momentum_keys = from_fn(|_| Key::new(&key, keys.span(&key)));
    let mut population = Population {
        name: source.name(),
        charge,
        mass,
        per_cell,
        rigid,
        density,
        u: mean.map(as_loaded),
        thermal,
        widths: widths.map(as_loaded),
        bounds,
        supply,
        loading: (style == "NRandomPerCell").then_some(Loading::Random),
        has_own_field: Some(mean_moves && switch("initialize_self_fields")?),
        density_key: Key::new(&density_key, keys.span(&density_key)),
        width_keys: Clone::clone(&momentum_keys),
        drift_keys: momentum_keys,
        ..Population::default()
    };
    if population.per_cell.contains(&0) {
        keys.note(format!(
            "{} has no particles per cell, and is left out.",
            population.name
        ));
        return Ok(Vec::new());
    }
    let mut populations = Vec::new();
    if switch("do_field_ionization")? {
        populations.extend(ionise(keys, species, &mut population)?);
    }
    if !switch("do_not_deposit")? && population.charge != 0.0 && population.mass > 0.0 {
        populations.insert(0, population);
    }
    Ok(populations)
}

/// Nothing is loaded under `density_min`, and no more than `density_max`.
fn limited(source: &Injector, density: &Profile) -> Result<Profile> {
    let mut density = density.clone();
    if let Some(least) = source.keys.number(&source.key("density_min"))? {
        density = density.combined(
            |n, least| if n < least { 0.0 } else { n },
            &Profile::uniform(least),
        );
    }
    if let Some(most) = source.keys.number(&source.key("density_max"))? {
        density = density.combined(
            |n, most| if n.is_finite() { n.min(most) } else { n },
            &Profile::uniform(most),
        );
    }
    Ok(density)
}

/// Strips the ions, and gives their electrons: the densest plasma that ionisation can make.
fn ionise(keys: &Keys, species: &str, ions: &mut Population) -> Result<Option<Population>> {
    let word = |key: &str| Ok(keys.word(key));
    let key = format!("{species}.physical_element");
    let number = atomic_number(keys.require(&key, word)?)
        .ok_or_else(|| keys.fault(&key, "must be the symbol of an element, such as N"))?;
    let level = keys.count_or(&format!("{species}.ionization_initial_level"), 0)?;
    let product = keys.require(&format!("{species}.ionization_product_species"), word)?;
    let (charge, mass) = charge_and_mass(keys, product)?;
    let switch = |name: &str| keys.is_on(&format!("{product}.{name}"));
    keys.note(format!(
        "Ionisation: {species} is taken as fully stripped from the start, which is the densest case."
    ));
    ions.charge = number as f64;
    let electrons = Population {
        name: format!("{product} from {}", ions.name),
        charge,
        mass: if mass > 0.0 { mass } else { 1.0 },
        rigid: switch("do_not_gather")? | switch("do_not_push")? | switch("do_not_deposit")?,
        density: ions.density.times(number.saturating_sub(level) as f64),
        ..ions.clone()
    };
    Ok((number > level).then_some(electrons))
}

/// In units of e and of the electron's mass.
fn charge_and_mass(keys: &Keys, species: &str) -> Result<(f64, f64)> {
    let [kind, charge, mass] = ["species_type", "charge", "mass"].map(|k| format!("{species}.{k}"));
    let Some(name) = keys.word(&kind) else {
        let help = |error: ncikit_deck::Error| match error.span() {
            None => error
                .at(keys.span("particles.species_names"))
                .with_help(format!("give {kind}, or both charge and mass")),
            Some(_) => error,
        };
        let charge = keys
            .require(&charge, |key| keys.number(key))
            .map_err(help)?;
        let mass = keys
            .require(&mass, |key| keys.positive(key))
            .map_err(help)?;
        return Ok((charge / Q_E, mass / M_E));
    };
    let known = species_types()
        .find(|known| known.0 == name)
        .ok_or_else(|| {
            keys.fault(&kind, format!("WarpX knows no species type `{name}`"))
                .suggesting(name, species_types().map(|known| known.0))
        })?;
    Ok((
        keys.number(&charge)?.map_or(known.1, |charge| charge / Q_E),
        keys.positive(&mass)?.map_or(known.2, |mass| mass / M_E),
    ))
}

/// The density and the key that gives it. `None` if it is in a file.
fn density(source: &Injector) -> Result<Option<(String, Profile)>> {
    let (keys, kind) = (source.keys, source.key("profile"));
    let kinds = [
        "constant",
        "parse_density_function",
        "read_from_file",
        "predefined",
    ];
    Ok(Some(
        match keys.require(&kind, |key| keys.choice(key, &kinds))? {
            "constant" => {
                let key = source.key("density");
                let density = keys.require(&key, |key| keys.number(key))?;
                if density < 0.0 {
                    return Err(keys.fault(&key, "must not be negative"));
                }
                (key, Profile::uniform(density))
            }
            "parse_density_function" => {
                const NAME: &str = "density_function(x,y,z)";
                (source.key(NAME), source.profile(NAME)?)
            }
            "read_from_file" => {
                keys.unmodelled(&kind, "a density that is read from a file");
                return Ok(None);
            }
            _ => {
                keys.refused_by_warpx(
                    &kind,
                    "predefined profiles have been replaced by density functions",
                );
                let name = source.key("predefined_profile_name");
                keys.require(&name, |key| keys.choice(key, &["parabolic_channel"]))?;
                let key = source.key("predefined_profile_params");
                let values = keys.require(&key, |key| keys.numbers(key, 6))?;
                let names = ["start", "up", "plateau", "down", "rc", "n0"];
                let given: String = names
                    .iter()
                    .zip(values)
                    .map(|(n, v)| format!("{n}={v:e};"))
                    .collect();
                let channel = "s=z-start; kp2=n0*q_e^2/(m_e*epsilon0*clight^2); \
                n0*(1+4*(x^2+y^2)/(kp2*rc^4))*if(s<0, 0, if(s<up, (1-cos(pi*s/up))/2, \
                if(s<up+plateau, 1, if(s<up+plateau+down, (1+cos(pi*(s-up-plateau)/down))/2, 0))))";
                let profile = keys.profile_of(&key, &(given + channel))?;
                (key, profile)
            }
        },
    ))
}

fn per_cell(source: &Injector, geometry: &Domain, style: &str) -> Result<[usize; 3]> {
    let (keys, dims) = (source.keys, geometry.axes.len());
    if style == "NRandomPerCell" {
        let total = keys.require(&source.key("num_particles_per_cell"), |key| keys.count(key))?;
        return Ok(geometry.xyz(&even_factors(total, dims), 1));
    }
    let key = source.key("num_particles_per_cell_each_dim");
    let cartesian = geometry.kind == Kind::Cartesian;
    let needed = if geometry.kind == Kind::Rz { 3 } else { dims };
    let counts = keys.require(&key, |key| keys.counts(key, needed))?;
    if cartesian && keys.words(&key).len() > needed {
        keys.refused_by_warpx(&key, &format!("this key must have just {needed} values"));
    }
    Ok(match geometry.kind {
        // Along r, θ and z.
        Kind::Rz => from_fn(|d| {
            if d == 0 || d == Z {
                counts[d]
            } else {
                counts[1].min(1)
            }
        }),
        _ => geometry.xyz(&counts, 1),
    })
}
