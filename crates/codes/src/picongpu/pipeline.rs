//! `InitPipeline`, step by step, as `particles/InitFunctors.hpp` runs it.

use ncikit_deck::{Error, Key, MAX_SPECIES, Result, clip, even_factors, joined};
use ncikit_setup::Loading;

use super::build::Build;
use super::cpp::{Term, Text, Type, Value};
use super::grid::Grid;
use super::manipulators::{manipulate, passes};
use super::species::{Species, index_of};

/// The particles that one step has made, as the later steps leave them.
#[derive(Clone)]
pub(super) struct Load {
    pub species: usize,
    /// In m⁻³.
    pub density: Term,
    pub per_cell: [usize; 3],
    pub loading: Loading,
    /// Over e.
    pub charge: f64,
    /// The mean γv.
    pub u: [Term; 3],
    /// kT/mc².
    pub theta: Term,
    pub is_juttner: bool,
    pub density_key: Key,
    pub drift_key: Key,
    pub heat_key: Key,
    /// Why its density, drift or temperature is not known.
    pub unknown_density: Option<Error>,
    pub unknown_drift: Option<Error>,
    pub unknown_heat: Option<Error>,
}

pub(super) struct Pipeline<'b, 'a> {
    pub build: &'b Build<'a>,
    pub grid: &'b Grid,
    pub all: &'b [Species<'a>],
}

pub(super) fn run<'a>(build: &Build<'a>, grid: &Grid, all: &[Species<'a>]) -> Result<Vec<Load>> {
    let (pipeline, mut loads) = (Pipeline { build, grid, all }, Vec::new());
    for step in build.list_of("InitPipeline")? {
        pipeline.follow(&step, &mut loads)?;
        if loads.len() > MAX_SPECIES {
            return Err(step
                .key
                .fault(format!("the limit is {MAX_SPECIES} loads of particles")));
        }
    }
    Ok(loads)
}

impl<'a> Pipeline<'_, 'a> {
    fn follow(&self, step: &Type<'a>, loads: &mut Vec<Load>) -> Result<()> {
        let (build, program) = (self.build, &self.build.program);
        let species = |index| index_of(build, self.all, step.argument(index)?);
        let functor = |index| program.type_of(step.argument(index)?);
        match step.name {
            "CreateDensity" => {
                loads.push(self.create(step.argument(0)?, &functor(1)?, species(2)?)?)
            }
            "Manipulate" => {
                let (species, mask) = (species(1)?, passes(self, step.arguments.get(2))?);
                for load in loads.iter_mut().filter(|load| load.species == species) {
                    manipulate(self, &functor(0)?, &mask, load)?;
                }
            }
            "Derive" | "ManipulateDerive" => {
                let first = usize::from(step.name != "Derive");
                let (from, to) = (species(first)?, species(first + 1)?);
                let mask = passes(self, step.arguments.get(first + 2))?;
                let functor = (first == 1).then(|| functor(0)).transpose()?;
                let mut derived = Vec::new();
                for source in loads.iter_mut().filter(|load| load.species == from) {
                    let mut load = self.derive(source, to, functor.as_ref(), &mask)?;
                    if load.loading != Loading::Regular && load.charge * source.charge < 0.0 {
                        (source.loading, load.loading) = (Loading::Paired, Loading::Paired);
                    }
                    derived.push(load);
                }
                loads.extend(derived);
            }
            "FillAllGaps" => {}
            other => {
                let key = Key::new("InitPipeline", step.key.span.clone());
                build.unmodelled(&key, format!("the step {}", clip(other, 60)));
            }
        }
        Ok(())
    }

    /// A functor's value at each position.
    pub fn of_position(&self, functor: &Type<'a>) -> Result<Term> {
        let program = &self.build.program;
        let position =
            (0..self.grid.axes.len()).map(|d| Value::Real(program.algebra.coordinate(d)));
        let cell = self.grid.cell.map(Value::real);
        let arguments = [Value::List(position.collect()), Value::List(cell.into())];
        let function = program.member(functor, "operator()")?;
        let unknown = || {
            functor.key.fault(format!(
                "ncikit cannot look into {}",
                clip(functor.name, 60)
            ))
        };
        let value = program.call(&function.ok_or_else(unknown)?, &arguments, &[]);
        let value = value.map_err(|error| match error.span() {
            Some(span) if self.build.is_stock(span) => functor.key.fault(error.message()),
            _ => error,
        })?;
        value
            .term()
            .ok_or_else(|| functor.key.fault("must give one number"))
    }

    fn create(&self, profile: &Text<'a>, start: &Type<'a>, species: usize) -> Result<Load> {
        let (build, algebra) = (self.build, &self.build.program.algebra);
        let profile = build.chosen(build.program.type_of(profile)?);
        let base = build.require("BASE_DENSITY_SI")?;
        let scale = build.number(&base, "a number, not negative", |n| n >= 0.0)?
            * self.all[species].density_ratio;
        let relative = self.of_position(&profile);
        let mut density = algebra.scaled(*relative.as_ref().unwrap_or(&Term::ONE), scale);
        let (mut per_cell, loading) = self.start(start)?;

        // `WeightMacroParticles.hpp`: a cell gets no particle that is lighter than this.
        let least = build.require("MIN_WEIGHTING")?;
        let thinnest = build.quiet(&least)? / self.grid.cell.iter().product::<f64>();
        match density.known().filter(|_| relative.is_ok()) {
            Some(n) if n > 0.0 && n < thinnest * per_cell.iter().product::<usize>() as f64 => {
                let (count, name) = ((n / thinnest) as usize, &self.all[species].name);
                build.doubt(format!(
                    "MIN_WEIGHTING leaves {name} {count} particles in a cell."
                ));
                per_cell = self.spread(count.max(1));
            }
            _ => {}
        }
        if relative.is_ok() {
            let is_filled = algebra.binary(
                |n, least| f64::from(n >= least),
                density,
                Term::Known(thinnest),
            );
            density = algebra.select(is_filled, density, Term::ZERO);
        }
        Ok(Load {
            species,
            density,
            per_cell,
            loading,
            charge: self.all[species].charge,
            u: [Term::ZERO; 3],
            theta: Term::ZERO,
            is_juttner: false,
            density_key: profile.key,
            drift_key: Key::default(),
            heat_key: Key::default(),
            unknown_density: relative.err(),
            unknown_drift: None,
            unknown_heat: None,
        })
    }

    fn spread(&self, count: usize) -> [usize; 3] {
        let factors = even_factors(count, self.grid.axes.len());
        [0, 1, 2].map(|axis| factors.get(axis).copied().unwrap_or(1))
    }

    /// The particles in a cell, and where they start.
    fn start(&self, start: &Type<'a>) -> Result<([usize; 3], Loading)> {
        let (build, program) = (self.build, &self.build.program);
        let member = |name| program.require(&program.type_of(start.argument(0)?)?, name);
        let is_count = |n: f64| (1.0..=1e6).contains(&n);
        let loading = match start.name {
            "QuietImpl" => {
                let lattice = program.declared_type(&member("numParticlesPerDimension")?)?;
                let mut counts = program.numbers_in(&lattice)?;
                counts.truncate(self.grid.axes.len());
                if !counts.iter().all(|&n| is_count(n)) || !is_count(counts.iter().product()) {
                    return Err(lattice.key.fault("must give from 1 to 1e6 particles"));
                }
                build.list(&lattice.key, joined(&counts, " × "));
                let counts = [0, 1, 2].map(|axis| counts.get(axis).map_or(1, |&n| n as usize));
                return Ok((counts, Loading::Regular));
            }
            "OnePositionImpl" => Loading::Regular,
            "RandomImpl" | "RandomPositionAndWeightingImpl" | "RandomBinomialImpl" => {
                Loading::Random
            }
            _ => {
                build.doubt(format!(
                    "The start {} is taken as one particle in each cell, at random.",
                    start.key.name
                ));
                return Ok(([1; 3], Loading::Random));
            }
        };
        let count = build.number(&member("numParticlesPerCell")?, "from 1 to 1e6", is_count)?;
        Ok((self.spread(count as usize), loading))
    }

    /// A copy keeps each particle's momentum, and not its velocity.
    fn derive(
        &self,
        source: &Load,
        to: usize,
        functor: Option<&Type<'a>>,
        mask: &Result<Term>,
    ) -> Result<Load> {
        let algebra = &self.build.program.algebra;
        let (old, new) = (&self.all[source.species], &self.all[to]);
        let ratio = if new.mass > 0.0 {
            old.mass / new.mass
        } else {
            0.0
        };
        let bound = old
            .protons
            .filter(|_| old.has_bound_electrons && new.has_bound_electrons);
        let mut load = Load {
            species: to,
            charge: new.charge - bound.map_or(0.0, |protons| protons - source.charge),
            u: source.u.map(|u| algebra.scaled(u, ratio)),
            theta: algebra.scaled(source.theta, ratio * ratio),
            is_juttner: source.is_juttner && ratio == 1.0,
            ..source.clone()
        };
        match mask {
            Ok(mask) => load.density = algebra.select(*mask, load.density, Term::ZERO),
            Err(why) => load.unknown_density = Some(why.clone()),
        }
        let Some(functor) = functor else {
            return Ok(load);
        };
        let protons =
            || (old.protons).ok_or_else(|| old.key.fault("needs the flag `atomicNumbers`"));
        let factor = match functor.name {
            "DensityWeighting" => new.density_ratio / old.density_ratio,
            "ProtonTimesWeighting" => protons()?,
            "UnboundElectronsTimesWeighting" => source.charge,
            _ => return manipulate(self, functor, &Ok(Term::ONE), &mut load).map(|()| load),
        };
        load.density = algebra.scaled(load.density, factor);
        Ok(load)
    }
}
