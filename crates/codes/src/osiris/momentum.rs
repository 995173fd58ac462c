//! A species' drift and distribution (`set_momentum`, `os-spec-udist.f03`).

use ncikit_deck::formula::{Graph, Id, Node, Profile};
use ncikit_deck::thermal::{Addition, Form, Tabulated, Thermal};
use ncikit_deck::{Result, shown};

use super::formula::{self, COORDINATES};
use super::group::Group;
use super::namelist::Value;

#[rustfmt::skip]
const KINDS: &[&str] = &[
    "thermal", "none", "waterbag", "waterbag rel", "random dir", "relmax", "relmax boosted", "uth expr",
];

#[derive(Default)]
pub(super) struct Momentum {
    pub u: [Id; 3],
    pub thermal: Thermal,
    pub widths: [Id; 3],
    /// Takes the place of the widths.
    pub formula: Option<Tabulated>,
}

impl Momentum {
    pub fn read(udist: &Group, dims: usize, graph: &mut Graph) -> Result<Self> {
        let u = vector(udist, "ufl", dims, graph)?;
        let uth = vector(udist, "uth", dims, graph)?;
        let kind = udist.word("uth_type", KINDS)?;
        if kind != "thermal" {
            udist.show_words("uth_type", &[kind]);
        }
        let addition = match (kind, udist.rare("use_classical_uadd", false)?) {
            ("relmax boosted", _) => Addition::Boost,
            (_, true) => Addition::Sum,
            (_, false) => Addition::BareBoost,
        };
        let as_gaussian = |what: &str| {
            let key = udist.key("uth_type");
            let note =
                format!("{key} gives {what}, which is taken as a Gaussian of the same spread.");
            udist.ledger.borrow_mut().doubt(note);
        };
        let mut formula = None;
        let (form, widths) = match kind {
            "none" => (Form::Gaussian, [graph.number(0.0); 3]),
            "waterbag" => (Form::Waterbag, uth.map(|width| graph.scaled(width, 0.5))),
            "waterbag rel" => {
                as_gaussian("an evenly filled ellipsoid");
                let spread = uth.map(|radius| graph.scaled(radius, 5f64.sqrt().recip()));
                (Form::Gaussian, spread)
            }
            "random dir" => {
                as_gaussian("a shell of one energy");
                let size = graph.binary(f64::hypot, uth[0], uth[1]);
                let size = graph.binary(f64::hypot, size, uth[2]);
                (Form::Gaussian, [graph.scaled(size, 3f64.sqrt().recip()); 3])
            }
            "relmax" | "relmax boosted" => {
                let theta = udist.require("relmax_t")?;
                if kind == "relmax" {
                    doubt_cutoff(udist, theta)?;
                }
                let form = Form::Juttner {
                    gaussian_below: 0.0,
                };
                (form, [graph.number(theta); 3])
            }
            "uth expr" => {
                formula = tabulated(udist, graph)?;
                (Form::Gaussian, uth)
            }
            _ => (Form::Gaussian, uth),
        };
        Ok(Self {
            u,
            thermal: Thermal { form, addition },
            widths,
            formula,
        })
    }
}

/// `ufl` or `uth`, or the formulas that take its place.
fn vector(udist: &Group, key: &str, dims: usize, graph: &mut Graph) -> Result<[Id; 3]> {
    if !udist.rare(&format!("use_spatial_{key}"), false)? {
        let values = udist.triple(key, 0.0, 3)?;
        udist.show_all(key, values.map(shown));
        return Ok(values.map(|value| graph.number(value)));
    }
    let key = format!("spatial_{key}");
    let mut roots = [graph.number(0.0); 3];
    for (root, text) in roots.iter_mut().zip(texts(udist, &key)?) {
        if let Some(text) = text {
            *root = formula::read(udist, &key, &text, &COORDINATES[..dims], graph)?;
        }
    }
    Ok(roots)
}

/// A formula for each component.
fn texts(udist: &Group, key: &str) -> Result<Vec<Option<Value>>> {
    let texts = udist.array::<Value>(key, &[3])?;
    let spelt = |text: &Option<Value>| text.as_ref().map_or("\"0\"".into(), Value::to_string);
    udist.show_all(key, texts.iter().map(spelt));
    Ok(texts)
}

/// `relmax` draws no |γv| above `relmax_umax`, which by default is 20θ: too little for a cool plasma.
fn doubt_cutoff(udist: &Group, theta: f64) -> Result<()> {
    /// Beyond this kinetic energy, over kT, lies 1% of the particles at most.
    const TAIL: f64 = 8.5;
    let given: f64 = udist.rare("relmax_umax", -1.0)?;
    let most = if given > 0.0 { given } else { 20.0 * theta };
    if most.hypot(1.0) - 1.0 < TAIL * theta {
        udist.ledger.borrow_mut().doubt(format!(
            "OSIRIS cuts the distribution off at γv = {} ({}). It is taken as a whole Maxwell-Jüttner one, which is hotter.",
            shown(most),
            udist.key("relmax_umax")
        ));
    }
    Ok(())
}

/// Each component is drawn from its own formula of `u`, or else is normal with `uth`.
fn tabulated(udist: &Group, graph: &mut Graph) -> Result<Option<Tabulated>> {
    const KEY: &str = "math_func_uth";
    let is_thermal = udist.triple("math_func_use_thermal", false, 3)?;
    let [low, high] = [udist.triple("umin", 0.0, 3)?, udist.triple("umax", 0.0, 3)?];
    let mut chance = Profile::uniform(1.0);
    let mut ranges = [[0.0; 2]; 3];
    for (axis, text) in texts(udist, KEY)?.into_iter().enumerate() {
        let Some(text) = text.filter(|text| !is_thermal[axis] && text.text.trim() != "0") else {
            continue;
        };
        if low[axis] >= high[axis] {
            udist.refuse("umax", "must be above umin");
        }
        ranges[axis] = [low[axis], high[axis]];
        let root = formula::read(udist, KEY, &text, &["u"], graph)?;
        let own = graph.bind(root, |_| Node::Variable(axis));
        let own = own.map_err(|error| error.for_key(&udist.key(KEY)))?;
        chance = chance.combined(|all, own| all * own.clamp(0.0, 1.0), &own);
    }
    let found = Tabulated::new(&chance, ranges, 1.0, udist.triple("uth", 0.0, 3)?);
    match found.as_ref().map(|found| found.doubt(&udist.key(KEY))) {
        None => udist.unmodelled(KEY, "a distribution whose mean was not found"),
        Some(Some(doubt)) => udist.ledger.borrow_mut().doubt(doubt),
        Some(None) => {}
    }
    Ok(found)
}
