//! The species of `VectorAllSpecies`. Their flags decide what they do, and not the `Used…` aliases.

use ncikit_deck::{Key, MAX_SPECIES, Result};
use ncikit_setup::si::{ELECTRON_MASS, ELEMENTARY_CHARGE};

use super::build::Build;
use super::cpp::{Text, Type};

pub(super) struct Species<'a> {
    /// As its plugins call it.
    pub name: String,
    pub key: Key,
    flags: Vec<Type<'a>>,
    /// Over e. With bound electrons, that of its nucleus.
    pub charge: f64,
    /// Over the electron's.
    pub mass: f64,
    pub density_ratio: f64,
    pub protons: Option<f64>,
    pub has_bound_electrons: bool,
    pub deposits: bool,
    /// The fields do not push it.
    pub is_rigid: bool,
}

/// The string of `PMACC_CSTRING("e")`.
fn quoted(text: &Text) -> Option<String> {
    let string = text.tokens.iter().find(|token| token.text.starts_with('"'));
    string.map(|token| token.text.trim_matches('"').into())
}

/// Which of the species a step of the pipeline names, by its type or by its name.
pub(super) fn index_of<'a>(build: &Build<'a>, all: &[Species], text: &Text<'a>) -> Result<usize> {
    let name = match quoted(text).filter(|_| text.tokens.len() <= 4) {
        Some(name) => Some(name),
        None => build
            .program
            .type_of(text)?
            .arguments
            .first()
            .and_then(quoted),
    };
    let index = all.iter().position(|one| Some(&one.name) == name.as_ref());
    index.ok_or_else(|| {
        Key::new("InitPipeline", text.span()).fault("this is not in VectorAllSpecies")
    })
}

pub(super) fn read<'a>(build: &Build<'a>) -> Result<Vec<Species<'a>>> {
    let key = build.require("VectorAllSpecies")?.key();
    let listed = build.list_of("VectorAllSpecies")?;
    if listed.len() > MAX_SPECIES {
        return Err(key.fault(format!("the limit is {MAX_SPECIES} species")));
    }
    listed.iter().map(|one| Species::read(build, one)).collect()
}

impl<'a> Species<'a> {
    fn read(build: &Build<'a>, listed: &Type<'a>) -> Result<Self> {
        let program = &build.program;
        let name = listed.arguments.first().and_then(quoted);
        let name = name.filter(|_| listed.name == "Particles");
        let name = name.ok_or_else(|| listed.key.fault("ncikit finds no species of this name"))?;
        let [flags, attributes] =
            [1, 2].map(|index| program.listed(program.type_of(listed.argument(index)?)?));
        let bound = ["boundElectrons", "atomicPhysicsIonParticleAttributes"];
        let mut species = Self {
            name,
            key: listed.key.clone(),
            flags: flags?,
            charge: 0.0,
            mass: 0.0,
            density_ratio: 0.0,
            protons: None,
            has_bound_electrons: attributes?.iter().any(|one| bound.contains(&one.name)),
            deposits: false,
            is_rigid: false,
        };
        let base = |name| build.quiet(&build.require(name)?);
        species.mass = species.ratio(build, "massRatio")? * base("BASE_MASS_SI")? / ELECTRON_MASS;
        species.charge =
            species.ratio(build, "chargeRatio")? * base("BASE_CHARGE_SI")? / ELEMENTARY_CHARGE;
        species.density_ratio = species.ratio(build, "densityRatio")?;
        if let Some(flag) = species.flag("atomicNumbers") {
            let element = program.type_of(flag.argument(0)?)?;
            species.protons = Some(build.quiet(&program.require(&element, "numberOfProtons")?)?);
        }
        if species.has_bound_electrons {
            let missing = || {
                species
                    .key
                    .fault("has bound electrons, and so needs atomicNumbers")
            };
            species.charge = species.protons.ok_or_else(missing)?;
        }
        let pusher = species.choice(build, "particlePusher")?;
        let unpushed = ["Free", "Probe", "Photon", "Acceleration"];
        species.is_rigid = pusher.is_none_or(|pusher| unpushed.contains(&pusher.name));
        species.deposits = species.has("current") && species.charge != 0.0;
        if species.deposits && species.mass <= 0.0 {
            return Err(species
                .key
                .fault("has a charge, and so needs a positive mass"));
        }
        Ok(species)
    }

    fn flag(&self, name: &str) -> Option<&Type<'a>> {
        self.flags.iter().find(|flag| flag.name == name)
    }

    pub fn has(&self, flag: &str) -> bool {
        self.flag(flag).is_some()
    }

    /// The type that a flag chooses.
    pub fn choice(&self, build: &Build<'a>, flag: &str) -> Result<Option<Type<'a>>> {
        let chosen = |flag: &Type<'a>| Ok(build.chosen(build.program.type_of(flag.argument(0)?)?));
        self.flag(flag).map(chosen).transpose()
    }

    /// 1 without the flag.
    fn ratio(&self, build: &Build<'a>, flag: &str) -> Result<f64> {
        let Some(flag) = self.flag(flag) else {
            return Ok(1.0);
        };
        let value = build.program.type_of(flag.argument(0)?)?;
        let found = build.program.global(value.name);
        let found =
            found.ok_or_else(|| value.key.fault("ncikit finds no such value_identifier"))?;
        build.number(&found, "a number", |_| true)
    }
}
