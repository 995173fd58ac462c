//! From a set-up to the entries and the text of a native file.

use super::entries::{Entries, Section};
use super::reader::AXES;
use super::{background, distribution};
use ncikit_deck::Value::{self, Flag, Integer, Number};
use ncikit_setup::{
    Compensator, Cylinder, Extended, Filter, Gather, Order, Setup, Solver, Species, Target,
    momentum_at,
};

/// The native file that reads back as exactly this set-up, given one with its drift first.
pub fn to_toml(setup: &Setup) -> String {
    let entries = Entries::from_setup(setup, 0.0);
    let tables = entries
        .sections
        .iter()
        .filter(|s| !s.entries.is_empty())
        .map(|section| {
            let header = match section.index {
                Some(_) => format!("[[{}]]\n", section.name),
                None => format!("[{}]\n", section.name),
            };
            section.entries.iter().fold(header, |text, e| {
                text + &format!("{} = {}\n", e.key, e.value)
            })
        });
    let vacuum = setup
        .species
        .is_empty()
        .then(|| "species = []\n".to_owned());
    vacuum
        .into_iter()
        .chain(tables)
        .collect::<Vec<_>>()
        .join("\n")
}

impl Entries {
    /// The grid's velocity and the background's E are tied to the plasma's drift where that is true within `tolerance`.
    pub(crate) fn from_setup(setup: &Setup, tolerance: f64) -> Self {
        let dims = setup.dims();
        let mut entries = Self::empty();
        entries.lists_species = true;
        let species = (0..setup.species.len()).map(|index| Section::new("species", Some(index)));
        entries.sections.extend(species);
        for section in &mut entries.sections {
            let (name, index) = (section.name, section.index);
            let put = &mut |key, value| section.set(key, value, None);
            match (name, index) {
                (_, Some(index)) => put_species(put, &setup.species[index], dims),
                ("grid", _) => {
                    put("cell", Value::numbers(&setup.grid.cell));
                    put("cells", Value::sizes(&setup.grid.cells));
                    // Left to its default, a spectral solver's grid follows a change of solver.
                    if setup.grid.staggered || !setup.solver.is_spectral() {
                        put("staggered", Flag(setup.grid.staggered));
                    }
                    if let Some(cylinder) = setup.grid.geometry.cylinder() {
                        put_cylinder(put, cylinder);
                    }
                }
                ("time", _) => {
                    put("dt", Number(setup.dt));
                    put("steps", Integer(setup.steps.into()));
                }
                ("scheme", _) => put_scheme(put, setup, tolerance),
                ("filter", _) => put_filter(put, &setup.filter, dims),
                ("field_filter", _) => put_filter(put, &setup.field_filter, dims),
                ("background", _) => background::write(put, setup, tolerance),
                ("random", _) if setup.seed != 0 => put("seed", Integer(setup.seed.into())),
                _ => {}
            }
        }
        entries
    }
}

pub(super) type Put<'a> = &'a mut dyn FnMut(&'static str, Value);

fn rows<'a>(rows: impl IntoIterator<Item = &'a Vec<f64>>) -> Value {
    Value::List(rows.into_iter().map(|row| Value::numbers(row)).collect())
}

fn put_cylinder(put: Put, cylinder: Cylinder) {
    put("azimuthal_modes", Integer(cylinder.modes as i128));
    put("radial_axis", AXES[cylinder.radial_axis].into());
    if cylinder.inner_radius != 0.0 {
        put("inner_radius", Number(cylinder.inner_radius));
    }
}

fn put_solver(put: Put, solver: &Solver, dims: usize) {
    put("solver", solver.name().into());
    match solver {
        Solver::Yee | Solver::Pstd | Solver::Ckc { theta: None } => {}
        Solver::Ckc { theta: Some(theta) } => put("theta", Value::numbers(theta)),
        Solver::Greenwood { k1, k2 } => {
            put("k1", Number(*k1));
            if *k2 != 0.0 {
                put("k2", Number(*k2));
            }
        }
        Solver::HighOrder { order } => put("order", Value::sizes(&order[..dims])),
        Solver::Extended(Extended::Lehe { axis }) => put("axis", AXES[*axis].into()),
        Solver::Extended(_) => {}
        Solver::Fitted(fitted) => {
            put("axis", AXES[fitted.axis].into());
            put("order", Integer(fitted.order as i128));
            put("coefficients", Integer(fitted.coefficients as i128));
            if let Target::Bump { low, high, height } = fitted.target {
                put("bump", Value::numbers(&[low, high, height]));
            } else if let Some((width, power)) = fitted.weight {
                put(
                    "weight",
                    Value::List(vec![Number(width), Integer(power as i128)]),
                );
            }
        }
        Solver::Custom(stencil) => {
            let stencil = stencil.on_axes(dims);
            put("faraday", rows(&stencil.faraday[..dims]));
            put("ampere", rows(&stencil.ampere[..dims]));
            put(
                "beta",
                rows(&stencil.beta.map(|row| row[..dims].to_vec())[..dims]),
            );
            if dims == 3 {
                put("corner", Value::numbers(&stencil.corner));
            }
        }
        Solver::Psatd(psatd) => {
            let orders = psatd.order[..dims].iter().map(|order| match *order {
                Order::Infinite => "infinite".into(),
                Order::Finite(order) => Integer(order as i128),
            });
            put("order", Value::List(orders.collect()));
            put("current_correction", Flag(psatd.current_correction));
            put("update_with_rho", Flag(psatd.update_with_rho));
            if psatd.averaging {
                put("averaging", Flag(true));
            }
            if psatd.comoving != [0.0; 3] {
                put("comoving", Value::numbers(&psatd.comoving));
            }
            if let Some(jrhom) = psatd.jrhom {
                put("jrhom", Value::Text(jrhom.to_string()));
            }
            if let Some(local) = psatd.local {
                put("box_cells", Value::sizes(&local.cells[..dims]));
                put("guard_cells", Value::sizes(&local.guards[..dims]));
                if local.sums_all_guards {
                    put("sum_all_guards", Flag(true));
                }
            }
        }
    }
}

fn put_scheme(put: Put, setup: &Setup, tolerance: f64) {
    let dims = setup.dims();
    put_solver(put, &setup.solver, dims);
    if setup.light_speed != 1.0 {
        put("light_speed", Number(setup.light_speed));
    }
    if let Some(friedman) = setup.friedman {
        put("friedman", Number(friedman.theta));
    }
    for (key, is_on) in [
        (
            "friedman_as_smilei",
            setup.friedman.is_some_and(|f| f.as_smilei),
        ),
        ("cleaning", setup.cleaning),
        ("match_current", setup.match_current),
    ] {
        if is_on {
            put(key, Flag(true));
        }
    }
    if setup.grid.is_galilean() {
        let plasma = setup.species.first().map_or([0.0; 3], Species::velocity);
        let ratio = setup.grid.velocity[0] / plasma[0];
        if (0..3).all(|a| (ratio * plasma[a] - setup.grid.velocity[a]).abs() <= tolerance) {
            put("galilean", Number(ratio))
        } else {
            put("grid_velocity", Value::numbers(&setup.grid.velocity))
        }
    }
    put("gather", setup.gather.name().into());
    if let Gather::Centered { order } = setup.gather {
        put("centering", Value::sizes(&order[..dims]));
    }
    put("deposit", setup.deposit.name().into());
    if let Some(order) = setup.current_centering {
        put("current_centering", Value::sizes(&order[..dims]));
    }
    if let Some(corrector) = setup.corrector {
        put("corrector", corrector.name().into());
    }
    put("shape", Integer(setup.shape as i128));
    put("pusher", setup.pusher.name().into());
}

fn put_filter(put: Put, filter: &Filter, dims: usize) {
    if filter.passes != [0; 3] {
        put("passes", Value::sizes(&filter.passes[..dims]));
    }
    match filter.compensator {
        Compensator::None => {}
        Compensator::Matched => put("compensate", Flag(true)),
        Compensator::Weight(weight) => put("compensate", Number(weight)),
    }
    if filter.cross > 0 {
        put("cross", Integer(filter.cross as i128));
    }
    if !filter.strides.is_empty() {
        put("strides", Value::sizes(&filter.strides));
    }
    if filter.kernel[..dims].iter().any(|half| !half.is_empty()) {
        let whole = |half: &Vec<f64>| half.iter().skip(1).rev().chain(half).copied().collect();
        put("kernel", rows(&filter.kernel.each_ref().map(whole)[..dims]));
    }
    if let Some(taper) = filter.taper {
        put("taper", Value::numbers(&[taper.limit, taper.width]));
        put("taper_axis", AXES[taper.axis].into());
    }
    for (key, value) in [("gaussian", filter.gaussian), ("cutoff", filter.cutoff)] {
        if let Some(value) = value {
            put(key, Number(value));
        }
    }
}

fn put_species(put: Put, species: &Species, dims: usize) {
    put("name", species.name.as_str().into());
    // γ reads better than u. Rounding finds the γ that a file gave.
    let gamma = format!("{:.11e}", species.gamma())
        .parse()
        .unwrap_or(f64::NAN);
    if species.u == [momentum_at(gamma), 0.0, 0.0] {
        put("gamma", Number(gamma))
    } else {
        put("u", Value::numbers(&species.u))
    }
    put("density", Number(species.density));
    put("charge", Number(species.charge));
    put("mass", Number(species.mass));
    put("per_cell", Value::sizes(&species.per_cell[..dims]));
    distribution::write(put, &species.distribution);
    if species.rigid {
        put("rigid", Flag(true));
    }
}
