//! Refuses a set-up that describes no simulation, and names the setting at fault.

mod scheme;
mod solver;

use crate::{Cylinder, Distribution, Setup, Species};

const MAX_ORDER: usize = 1024;
/// Lengths, times, densities and the like stay within this factor of 1, so that their squares and
/// products stay finite.
const MAX_SCALE: f64 = 1e30;
const MAX_MOMENTUM: f64 = 1e12;

/// Why a set-up is not valid.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{key} {reason}")]
pub struct Invalid {
    /// The setting, by its native name, such as `grid.cell`.
    pub key: String,
    /// The index of the species, for a key under `species`.
    pub species: Option<usize>,
    /// Completes a sentence that starts with the key.
    pub reason: String,
}

fn require(holds: bool, key: &str, reason: impl ToString) -> Result<(), Invalid> {
    if holds {
        return Ok(());
    }
    Err(Invalid {
        key: key.into(),
        species: None,
        reason: reason.to_string(),
    })
}

fn positive(value: f64, key: &str) -> Result<(), Invalid> {
    require(
        value > 0.0 && value.is_finite(),
        key,
        format_args!("must be a positive number, not {value}"),
    )?;
    let range = 1.0 / MAX_SCALE..=MAX_SCALE;
    require(
        range.contains(&value),
        key,
        format_args!("must lie within {range:?} in normalised units, not at {value:e}"),
    )
}

fn bounded(values: &[f64], limit: f64, key: &str) -> Result<(), Invalid> {
    let holds = values.iter().all(|value| value.abs() <= limit);
    require(
        holds,
        key,
        format_args!("must be a number of size {limit:e} at most"),
    )
}

fn even_order(order: usize, key: &str) -> Result<(), Invalid> {
    let holds = order.is_multiple_of(2) && (2..=MAX_ORDER).contains(&order);
    require(
        holds,
        key,
        format_args!("must be even and from 2 to {MAX_ORDER}, not {order}"),
    )
}

impl Setup {
    /// A step above the vacuum limit is valid: it is an answer to report, not an error.
    pub fn validate(&self) -> Result<(), Invalid> {
        self.validate_grid_and_solver()?;
        positive(self.dt, "time.dt")?;
        self.validate_fit()?;
        self.validate_coupling()?;
        self.validate_cures()?;
        self.validate_filter(&self.filter, "filter")?;
        self.validate_filter(&self.field_filter, "field_filter")?;
        bounded(&self.background.e, MAX_SCALE, "background.e")?;
        bounded(&self.background.b, MAX_SCALE, "background.b")?;
        self.species
            .iter()
            .enumerate()
            .try_for_each(|(index, species)| {
                validate_species(species, self.dims()).map_err(|invalid| Invalid {
                    species: Some(index),
                    ..invalid
                })
            })
    }

    /// The part of [`Setup::validate`] that [`Setup::courant_step`] needs, before `dt` is known.
    pub fn validate_grid_and_solver(&self) -> Result<(), Invalid> {
        let grid = &self.grid;
        let dims = grid.dims();
        require(
            (1..=3).contains(&dims),
            "grid.cell",
            format_args!("must have one to three axes, not {dims}"),
        )?;
        grid.cell
            .iter()
            .try_for_each(|&cell| positive(cell, "grid.cell"))?;
        require(
            grid.cells.len() == dims,
            "grid.cells",
            format_args!("must have {dims} entries, as grid.cell has"),
        )?;
        require(
            !grid.cells.contains(&0),
            "grid.cells",
            "must be at least 1 on every axis",
        )?;
        let speed = grid.velocity.iter().map(|v| v * v).sum::<f64>().sqrt();
        require(speed.is_finite(), "scheme.galilean", "must be a number")?;
        require(
            !grid.is_galilean() || !self.solver.is_leapfrog(),
            "scheme.galilean",
            "needs the psatd solver",
        )?;
        if let Some(cylinder) = grid.geometry.cylinder() {
            validate_cylinder(cylinder, dims)?;
        }
        self.validate_solver()
    }
}

fn validate_cylinder(cylinder: Cylinder, dims: usize) -> Result<(), Invalid> {
    const MODES: &str = "grid.azimuthal_modes";
    let is_plane = dims == 2 && cylinder.radial_axis < dims;
    require(is_plane, MODES, "needs a grid of two axes")?;
    let most = Cylinder::MAX_MODES;
    require(
        (1..=most).contains(&cylinder.modes),
        MODES,
        format_args!("must be from 1 to {most}, not {}", cylinder.modes),
    )?;
    require(
        (0.0..=MAX_SCALE).contains(&cylinder.inner_radius),
        "grid.inner_radius",
        format_args!("must be from 0 to {MAX_SCALE:e}"),
    )
}

fn validate_species(species: &Species, dims: usize) -> Result<(), Invalid> {
    bounded(&species.u, MAX_MOMENTUM, "species.u")?;
    let holds = (0.0..=MAX_SCALE).contains(&species.density);
    require(
        holds,
        "species.density",
        format_args!("must be from 0 to {MAX_SCALE:e}, not {}", species.density),
    )?;
    bounded(&[species.charge], MAX_SCALE, "species.charge")?;
    positive(species.mass, "species.mass")?;
    require(
        !species.per_cell[..dims].contains(&0),
        "species.per_cell",
        "must be at least 1 on every axis",
    )?;
    validate_distribution(&species.distribution)
}

fn validate_distribution(distribution: &Distribution) -> Result<(), Invalid> {
    let widths = |widths: &[f64], key: &str| {
        let holds = widths
            .iter()
            .all(|width| (0.0..=MAX_MOMENTUM).contains(width));
        require(
            holds,
            key,
            format_args!("must be from 0 to {MAX_MOMENTUM:e}"),
        )
    };
    match distribution {
        Distribution::Gaussian { spread } | Distribution::RestGaussian { spread } => {
            widths(spread, "species.spread")
        }
        Distribution::Juttner { theta } => widths(&[*theta], "species.temperature"),
        Distribution::Waterbag { half_width } => widths(half_width, "species.half_width"),
        Distribution::Table(table) => {
            const KEY: &str = "species.table";
            const MAX_NODES: usize = 1 << 16;
            widths(&table.spread, "species.spread")?;
            bounded(&[table.low, table.high].concat(), MAX_MOMENTUM, KEY)?;
            let nodes = table
                .counts
                .iter()
                .fold(1, |product: usize, &count| product.saturating_mul(count));
            require(
                (1..=MAX_NODES).contains(&nodes),
                KEY,
                format_args!("must have 1 to {MAX_NODES} nodes"),
            )?;
            require(
                nodes == table.values.len(),
                KEY,
                format_args!("must have one value for each of its {nodes} nodes"),
            )?;
            let is_ordered =
                (0..3).all(|axis| table.counts[axis] == 1 || table.low[axis] < table.high[axis]);
            require(is_ordered, KEY, "must have its low end under its high one")?;
            let is_density = table
                .values
                .iter()
                .all(|value| (0.0..f64::INFINITY).contains(value));
            let has_particles = table.values.iter().any(|&value| value > 0.0);
            require(
                is_density && has_particles,
                KEY,
                "must have no negative value, and one that is positive",
            )
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Solver, Stencil};

    #[test]
    fn each_fault_is_named_by_its_key() {
        assert_eq!(Setup::table1().validate(), Ok(()));
        fn custom(faraday: &[f64]) -> Solver {
            let mut stencil = Stencil::default();
            stencil.faraday[0] = faraday.to_vec();
            Solver::Custom(Box::new(stencil))
        }
        type Fault = fn(&mut Setup);
        let faults: [(Fault, &str); 13] = [
            (|s| s.grid.cell[1] = f64::NAN, "grid.cell"),
            (|s| s.grid.cells[0] = 0, "grid.cells"),
            (|s| s.grid.cells.push(4), "grid.cells"),
            (|s| s.dt = 0.0, "time.dt"),
            (|s| s.shape = 5, "scheme.shape"),
            (|s| s.grid.staggered = false, "scheme.deposit"),
            (|s| s.grid.velocity[0] = 0.5, "scheme.galilean"),
            (
                |s| {
                    s.solver = Solver::Ckc {
                        theta: Some([0.5, 0.1, 0.1]),
                    }
                },
                "scheme.theta",
            ),
            (
                |s| {
                    s.solver = Solver::Ckc {
                        theta: Some([0.0, 0.0, 0.25]),
                    }
                },
                "scheme.theta",
            ),
            (|s| s.solver = custom(&[1.1, -0.05]), "scheme.faraday"),
            (|s| s.solver = custom(&[-0.5, 0.5]), "scheme.faraday"),
            (|s| s.field_filter.cutoff = Some(0.9), "field_filter.cutoff"),
            (|s| s.species[0].density = -1.0, "species.density"),
        ];
        for (fault, key) in faults {
            let mut setup = Setup::table1();
            fault(&mut setup);
            assert_eq!(setup.validate().unwrap_err().key, key);
        }
    }
}
