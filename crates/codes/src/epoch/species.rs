//! The species, as they are loaded at the start (`deck_species_block.F90`).

use std::array::from_fn;

use ncikit_deck::formula::{Id, Node, Profile};
use ncikit_deck::survey::centre;
use ncikit_deck::thermal::{Addition, Tabulated, Thermal};
use ncikit_deck::{Key, Population, Result, even_factors, shown};

use super::constants::variable::{CELLS, MOMENTUM};
use super::constants::{BOLTZMANN, CLIGHT, MASS};
use super::geometry::{AXES, Domain};
use super::inputs::{Inputs, Section};

/// What `identify` sets: the charge and the mass.
#[rustfmt::skip]
const IDENTITIES: &[(&[&str], f64, f64)] = &[
    (&["electron", "trident_electron", "bw_electron", "breit_wheeler_electron", "bh_electron", "bethe_heitler_electron"], -1.0, 1.0),
    (&["positron", "trident_positron", "bw_positron", "breit_wheeler_positron", "bh_positron", "bethe_heitler_positron"], 1.0, 1.0),
    (&["proton"], 1.0, 1836.2),
    (&["photon", "brem_photon"], 0.0, 0.0),
];

/// A species, apart from where it is.
pub(super) struct SpeciesBlock {
    pub section: Section,
    /// In units of e, fully stripped if it can be ionised.
    pub charge: f64,
    /// In electron masses.
    pub mass: f64,
    /// The electrons that ionisation can take from each particle.
    pub released: f64,
    /// It is pushed, and its current counts.
    pub is_active: bool,
}

impl SpeciesBlock {
    pub fn read(inputs: &mut Inputs, section: Section) -> Result<Self> {
        let (mut charge, mass) = match section.last("identify") {
            Some(given) => {
                let names: Vec<&str> = IDENTITIES.iter().flat_map(|row| row.0).copied().collect();
                let name = inputs.word(&section, given, &names)?;
                let row = IDENTITIES.iter().find(|row| row.0.contains(&name));
                row.map_or((0.0, 0.0), |row| (row.1, row.2))
            }
            None => (
                inputs.require(&section, "charge")?,
                inputs.require(&section, "mass")?,
            ),
        };
        if mass < 0.0 || (mass == 0.0 && charge != 0.0) {
            return Err(section.fault("mass", "must be positive"));
        }
        let mut released = 0.0;
        if inputs.is_on(&section, "ionise")? {
            let most = inputs
                .number(&section, "ionise_limit")?
                .unwrap_or(f64::INFINITY);
            released = (inputs.require(&section, "atomic_no")? - charge)
                .min(most)
                .max(0.0);
            charge += released;
            inputs.note("A species that can be ionised is taken as stripped from the start, the densest case.");
        } else if section.last("ionisation_energies").is_some() {
            inputs.note(format!(
                "EPOCH no longer reads {}, so the species is not ionised.",
                section.key("ionisation_energies")
            ));
        }
        let mut is_active = charge != 0.0;
        for key in ["immobile", "zero_current", "background_species"] {
            is_active &= !inputs.is_on(&section, key)?;
        }
        if inputs
            .number(&section, "number_density_background")?
            .is_some()
        {
            inputs.note("A delta-f species is taken as an ordinary one, of its whole density.");
        }
        Ok(Self {
            section,
            charge,
            mass,
            released,
            is_active,
        })
    }

    /// What is in the box at the start, if anything is.
    pub fn loaded(&self, inputs: &mut Inputs, geometry: &Domain) -> Result<Option<Population>> {
        let section = &self.section;
        let files = section
            .given
            .iter()
            .filter(|given| given.entry.text.starts_with(['"', '\'']));
        let profiles = ["number_density", "mass_density", "drift_p"];
        let mut has_file = false;
        for given in files.filter(|given| given.root.is_none()).take(8) {
            if profiles.iter().any(|key| given.key.starts_with(key)) {
                inputs.unmodelled(section, &given.key, "a profile that is read from a file");
                has_file = true;
            } else if given.key.starts_with("temperature") {
                inputs.ledger.doubt(format!(
                    "{} is read from a file, which ncikit does not open. The species is taken as cold: --temperature says otherwise.",
                    section.key(&given.key)
                ));
            }
        }
        let Some(density) = section.loading.density.filter(|_| !has_file) else {
            return Ok(None);
        };
        let count = self.per_cell(inputs, geometry)?;
        if count <= 0.0 {
            inputs.note(format!(
                "{} has a density but no particles, and is left out.",
                section.label
            ));
            return Ok(None);
        }
        let formula = self.distribution(inputs, geometry)?;
        let mut population = self.population(inputs, section, density, count, Inputs::profile)?;
        if let Some(formula) = formula {
            formula.give_to(&mut population, Addition::Boost);
        }
        let each = inputs.number(section, "nparticles_per_cell")?;
        if each.is_none_or(|each| each < 0.0) {
            let cells = inputs.variables[CELLS..][..geometry.axes.len()].iter();
            population.particles = Some(count * cells.product::<f64>());
        }
        Ok(Some(population))
    }

    fn per_cell(&self, inputs: &mut Inputs, geometry: &Domain) -> Result<f64> {
        let section = &self.section;
        if let Some(each) = inputs
            .number(section, "nparticles_per_cell")?
            .filter(|&each| each >= 0.0)
        {
            return Ok(each);
        }
        let total = match section
            .last_of(&["nparticles", "fraction"])
            .map(|given| &*given.key)
        {
            Some("fraction") => {
                let all = inputs.number(&inputs.single("control"), "nparticles")?;
                inputs.require(section, "fraction")? * all.unwrap_or(0.0)
            }
            _ => inputs.number(section, "nparticles")?.unwrap_or(0.0),
        };
        let cells: f64 = inputs.variables[CELLS..][..geometry.axes.len()]
            .iter()
            .product();
        Ok(total.floor() / cells)
    }

    /// The formula `dist_fn` in the middle of the box, if that is what EPOCH loads.
    fn distribution(&self, inputs: &mut Inputs, geometry: &Domain) -> Result<Option<Tabulated>> {
        let section = &self.section;
        let chosen = section.last_of(&["dist_fn", "use_maxwell_juttner"]);
        let Some(given) = chosen.filter(|given| given.key == "dist_fn") else {
            return Ok(None);
        };
        inputs.show(section, "dist_fn", &given.entry.text);
        inputs.note(format!(
            "{} is taken everywhere as it is in the middle of the box.",
            section.key("dist_fn")
        ));
        let mut ranges = [[0.0; 2]; 3];
        for (range, axis) in ranges.iter_mut().zip(AXES) {
            let key = format!("dist_fn_p{axis}_range");
            let ends = inputs.list(section, &key)?.unwrap_or(vec![0.0; 2]);
            *range = ends
                .try_into()
                .map_err(|_| section.fault(&key, "takes two numbers"))?;
        }
        let middle = centre(&geometry.region);
        let root = given
            .root
            .ok_or_else(|| section.fault("dist_fn", "must be a formula"))?;
        let weight = inputs.graph.bind(root, |index| match index {
            0..3 => Node::Number(middle[index]),
            3..6 => Node::Variable(index - MOMENTUM),
            _ => Node::Number(inputs.variables[index]),
        })?;
        let found = Tabulated::new(&weight, ranges, self.mass * MASS * CLIGHT, [0.0; 3]);
        match found
            .as_ref()
            .map(|found| found.doubt(&section.key("dist_fn")))
        {
            None => inputs.unmodelled(
                section,
                "dist_fn",
                "a distribution whose mean was not found",
            ),
            Some(Some(doubt)) => inputs.ledger.doubt(doubt),
            Some(None) => {}
        }
        Ok(found)
    }

    /// The profiles of `source`, which is the species' own block or an injector. `bind` makes a
    /// profile of a formula.
    pub fn population(
        &self,
        inputs: &mut Inputs,
        source: &Section,
        mut density: Id,
        per_cell: f64,
        bind: impl Fn(&Inputs, Id) -> Result<Profile>,
    ) -> Result<Population> {
        for given in source.given.iter().rev().take(64) {
            let is_profile = ["number_density", "mass_density"].contains(&&*given.key)
                || ["drift_p", "temperature"]
                    .iter()
                    .any(|start| given.key.starts_with(start));
            if let Some(root) = given.root.filter(|_| is_profile) {
                let value = bind(inputs, root)?
                    .constant()
                    .map_or(given.entry.text.to_string(), shown);
                inputs.show(source, &given.key, value);
            }
        }
        if let Some(most) = inputs
            .number(source, "number_density_max")?
            .filter(|&most| most > 0.0)
        {
            density = inputs
                .graph
                .with(|n, most| if n > most { most } else { n }, density, most);
        }
        let least = inputs
            .number(source, "number_density_min")?
            .unwrap_or(0.0)
            .max(f64::EPSILON);
        density = inputs
            .graph
            .with(|n, least| if n < least { 0.0 } else { n }, density, least);
        let start = inputs.number(&inputs.single("control"), "particle_tstart")?;
        let is_juttner = inputs.is_on(source, "use_maxwell_juttner")?;

        let (graph, momentum) = (&mut inputs.graph, self.mass * MASS * CLIGHT);
        let zero = graph.number(0.0);
        let u: [Id; 3] = from_fn(|axis| {
            let drift = source.loading.drift[axis].unwrap_or(zero);
            graph.with(|p, unit| p / unit, drift, momentum)
        });
        // `particle_temperature.F90`.
        let (thermal, width): (_, fn(f64) -> f64) = if is_juttner {
            (Thermal::juttner(0.0), |theta| theta.max(0.0))
        } else {
            (Thermal::default(), |theta| theta.max(0.0).sqrt())
        };
        let widths: [Id; 3] = from_fn(|axis| {
            let kelvin = source.loading.temperature[axis].unwrap_or(zero);
            let theta = graph.scaled(kelvin, BOLTZMANN / (momentum * CLIGHT));
            graph.unary(width, theta)
        });
        let three = |[x, y, z]: [Id; 3]| -> Result<_> {
            Ok([bind(inputs, x)?, bind(inputs, y)?, bind(inputs, z)?])
        };
        let factors = even_factors(per_cell.round().clamp(1.0, 1e6) as usize, inputs.scope.dims);
        let last_of = |keys: &[&str]| {
            let key = source.last_of(keys).map_or(keys[0], |given| &given.key);
            Key::new(source.key(key), source.span(key))
        };
        let drift_key = |axis| last_of(&[&format!("drift_p{axis}"), "dist_fn"]);
        let spread_key = |axis| {
            let own = format!("temperature_{axis}");
            last_of(&["temperature", "temperature_ev", &own, &format!("{own}_ev")])
        };
        Ok(Population {
            has_own_field: Some(false),
            name: self.section.label.clone(),
            density_key: last_of(&["number_density", "mass_density"]),
            drift_keys: AXES.map(drift_key),
            width_keys: AXES.map(spread_key),
            density: bind(inputs, density)?,
            u: three(u)?,
            thermal,
            widths: three(widths)?,
            charge: self.charge,
            mass: self.mass,
            per_cell: from_fn(|axis| factors.get(axis).copied().unwrap_or(1)),
            start: start.unwrap_or(0.0).max(0.0),
            ..Population::default()
        })
    }
}
