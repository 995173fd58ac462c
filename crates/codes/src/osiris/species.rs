//! The species: loaded from a profile, from a cathode, or by ionising a gas.

use ncikit_deck::formula::{Graph, Id, Node, Profile};
use ncikit_deck::{Curve, Key, Population, Result, Supply};
use ncikit_setup::{Pusher, Setup};

use super::density::Shapes;
use super::geometry::Domain;
use super::group::Group;
use super::momentum::Momentum;
use super::namelist::Value;
use super::outline::{Emitter, Origin, Outline};

/// The gases, and how many electrons OSIRIS can take from each (`os-neutral.f03`).
#[rustfmt::skip]
const GASES: [(&str, usize); 13] = [
    ("h", 1), ("he", 2), ("li", 3), ("c", 6), ("n", 7), ("o", 8), ("ne", 10), ("na", 11),
    ("ar", 18), ("k", 19), ("rb", 37), ("xe", 54), ("cs", 55),
];
/// OSIRIS's `p_ion_max`.
const MAX_LEVELS: usize = 54;

#[rustfmt::skip]
const PUSHERS: &[&str] = &[
    "standard", "simd", "vay", "cond_vay", "cary", "fullrot", "euler", "exact", "analytic",
    "exact-rr", "analytic-rr", "radcool",
];

/// The populations. The `scheme`, which has its background, gets the pusher of the first species.
pub(super) fn read(
    outline: &Outline,
    geometry: &Domain,
    scheme: &mut Setup,
) -> Result<Vec<Population>> {
    let (mut populations, mut pushers) = (Vec::new(), Vec::new());
    let mut graph = Graph::default();
    let is_charged = |source: &&Emitter| !matches!(source.origin, Origin::Photons);
    for source in outline.sources.iter().filter(is_charged) {
        if let Some(mut population) = population(source, geometry, &mut graph)? {
            schedule(&mut population, source, outline, geometry.dt)?;
            populations.push(population);
        }
        pushers.push(pusher(source, scheme.background.b != [0.0; 3])?);
        scheme.pusher = pushers[0];
        source
            .species
            .ledger
            .borrow_mut()
            .doubt_pushers(scheme, &pushers);
    }
    Ok(populations)
}

fn pusher(Emitter { species, name, .. }: &Emitter, is_magnetised: bool) -> Result<Pusher> {
    let kind = species.word("push_type", PUSHERS)?;
    if species.span("push_type").is_some() {
        species.show_words("push_type", &[kind]);
    }
    if species.rare("rad_react", false)? || kind == "radcool" || kind.ends_with("-rr") {
        species.note("Radiation reaction is left out.");
    }
    if species.rare("if_collide", false)? || species.rare("if_like_collide", false)? {
        species.note("Collisions are left out.");
    }
    if species.rare("num_pistons", 0)? > 0 {
        let note =
            format!("The pistons of {name} are left out, and so is the flow that they drive.");
        species.ledger.borrow_mut().doubt(note);
    }
    Ok(match kind {
        "vay" | "cond_vay" => Pusher::Vay,
        "cary" => Pusher::HigueraCary,
        "standard" | "simd" | "radcool" => Pusher::Boris,
        _ => {
            if is_magnetised {
                let note = format!(
                    "The {kind} pusher of {name} is taken as Boris's, which turns the particles a little less in the background field."
                );
                species.ledger.borrow_mut().doubt(note);
            }
            Pusher::Boris
        }
    })
}

fn population(
    source: &Emitter,
    geometry: &Domain,
    graph: &mut Graph,
) -> Result<Option<Population>> {
    let (species, name, dims) = (&source.species, &source.name, geometry.dims());
    let ratio: f64 = species.require("rqm")?;
    if ratio == 0.0 {
        return Err(species.fault("rqm", "must not be zero"));
    }
    let per_cell = per_cell(species, geometry)?;
    let mut momentum = Momentum::read(&source.udist, dims, graph)?;
    let (group, density) = match &source.origin {
        Origin::Profile(group) => {
            let mut shapes = Shapes { group, dims, graph };
            let kinds = &["standard", "profile", "constq", "beamfocus", "file"];
            let kind = species.word("init_type", kinds)?;
            if species.span("init_type").is_some() {
                species.show_words("init_type", &[kind]);
            }
            match kind {
                "file" => {
                    let note = format!("{name} is read from a file, and is left out.");
                    let mut ledger = species.ledger.borrow_mut();
                    ledger.doubt(note);
                    ledger.unread_bunches.push(name.clone());
                    return Ok(None);
                }
                "beamfocus" => {
                    let (density, along) = shapes.focused_beam()?;
                    momentum = Momentum {
                        u: [along, 0.0, 0.0].map(|u| graph.number(u)),
                        widths: group.triple("uth", 0.0, 3)?.map(|u| graph.number(u)),
                        ..Momentum::default()
                    };
                    (group, density)
                }
                _ => (group, shapes.density()?),
            }
        }
        Origin::Photons => return Ok(None),
        Origin::Cathode(group) => {
            group.note(format!(
                "The cathode of {name} is taken to fill the box at its `density`, without its profile."
            ));
            (group, graph.number(group.get("density", 1.0)?))
        }
        Origin::Gas(gas, group) => {
            gas.note(
                "A gas is taken as ionised from the start to its last level, the densest case.",
            );
            let atoms = Shapes { group, dims, graph }.density()?;
            (group, graph.scaled(atoms, levels(gas)? as f64))
        }
    };
    let is_formula = group.span("math_func_expr").is_some();
    let key = if is_formula {
        "math_func_expr"
    } else {
        "density"
    };
    let bind = |id| {
        graph
            .bind(id, Node::Variable)
            .map_err(|e| e.for_key(&group.key(key)))
    };
    let three = |[x, y, z]: [Id; 3]| -> Result<[Profile; 3]> { Ok([bind(x)?, bind(y)?, bind(z)?]) };
    let momentum_key = |keys: &[&str]| {
        let mut places = [&source.udist, group].into_iter().flat_map(|group| {
            (keys.iter()).filter_map(|key| Some((group.key(key), Some(group.span(key)?))))
        });
        let place = places.next().unwrap_or((source.udist.key(keys[0]), None));
        [(); 3].map(|()| Key::new(&place.0, place.1.clone()))
    };
    let mut population = Population {
        name: name.clone(),
        density_key: Key::new(group.key(key), group.span(key)),
        drift_keys: momentum_key(&["spatial_ufl", "ufl", "gamma"]),
        width_keys: momentum_key(&["relmax_t", "spatial_uth", "uth"]),
        density: bind(density)?,
        u: three(momentum.u)?,
        thermal: momentum.thermal,
        widths: three(momentum.widths)?,
        // The density is that of charge, so ωp² is density/|rqm|.
        charge: ratio.signum(),
        mass: ratio.abs(),
        per_cell,
        rigid: species.rare("free_stream", false)?,
        ..Population::default()
    };
    if let Some(formula) = momentum.formula {
        let addition = population.thermal.addition;
        formula.give_to(&mut population, addition);
    }
    Ok(Some(population))
}

/// Says when the species is pushed by the fields (`push_species`, `os-species.f03`), and when its
/// cathode emits (`os-cathode.f03`).
fn schedule(
    population: &mut Population,
    source: &Emitter,
    outline: &Outline,
    dt: f64,
) -> Result<()> {
    let origin = outline.get("time").rare("tmin", 0.0)?;
    let pushed = source.species.rare("push_start_time", -1.0)? - origin;
    // While its momentum or its charge is raised, it moves on rails.
    let [accelerated, charged] = ["n_accelerate", "n_q_incr"].map(|key| source.udist.rare(key, 0));
    let on_rails = f64::from(accelerated?.max(charged?)) * dt;
    population.start = pushed.max(on_rails).max(0.0);
    // On rails it builds its field up slowly.
    population.has_own_field = Some(source.species.rare("init_fields", false)? || on_rails > 0.0);
    if let Origin::Cathode(cathode) = &source.origin {
        let from = cathode.rare("t_start", 0.0)? - origin;
        let (mut until, mut knots) = (from, vec![[from, 0.0]]);
        for (key, share) in [("t_rise", 1.0), ("t_flat", 1.0), ("t_fall", 0.0)] {
            until += cathode.rare(key, f64::INFINITY)?;
            knots.push([until, share]);
        }
        if until.is_finite() {
            population.pulse = Curve::through(knots);
        }
        population.start = population.start.max(from);
        let from = population.start;
        population.supply = Supply::injected(from, until);
    }
    Ok(())
}

fn per_cell(species: &Group, geometry: &Domain) -> Result<[usize; 3]> {
    let dims = geometry.dims();
    let (each, total) = (
        species.triple("num_par_x", -1, dims)?,
        species.triple("tot_par_x", -1, dims)?,
    );
    let mut counts = [1; 3];
    for (index, axis) in geometry.axes.iter().enumerate() {
        match (each[index], total[index]) {
            (count @ 1.., _) => counts[index] = count as usize,
            (_, total @ 1..) => counts[index] = (total as usize / axis.cells).max(1),
            _ => species.refuse("num_par_x", "needs a positive number on each axis"),
        }
    }
    Ok(counts)
}

fn levels(gas: &Group) -> Result<usize> {
    let name: Option<Value> = gas.peek("neutral_gas")?;
    name.iter().for_each(|name| gas.show("neutral_gas", name));
    let name = name.map_or("h".into(), |name| name.text.to_ascii_lowercase());
    if name == "custom" {
        let rates = gas.array::<f64>("ion_param", &[3, MAX_LEVELS])?;
        return Ok(rates
            .chunks(3)
            .take_while(|level| level[0] >= Some(1.0))
            .count());
    }
    let Some((_, electrons)) = GASES.iter().find(|(known, _)| *known == name) else {
        return Err(gas.fault("neutral_gas", "OSIRIS has no such gas"));
    };
    let most = MAX_LEVELS as i32;
    Ok(gas.count("multi_max", most, [1, i32::MAX])?.min(*electrons))
}
