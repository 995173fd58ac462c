//! What a deck asks for, as ncikit reads it.

mod plasma;
mod scheme;

use std::fmt;

use ncikit_deck::{Problem, Units};
use serde::Serialize;

pub use plasma::{Background, Species};
pub(crate) use scheme::{describe_scheme, proper};

pub use crate::boxes::Boxes;
use crate::text::{joined, paragraph, printable, row, rows, significant, table};
use crate::{Deck, Result};

/// A deck, resolved. Lengths and times are in the deck's units and the simulation's frame, on the
/// coarsest level. Lists over axes have the drift first.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The deck's name and its overrides.
    pub deck: String,
    /// As `--code` names it: `native`, `warpx` and so on.
    pub code: String,
    pub dims: usize,
    /// `cartesian` or `rz`.
    pub geometry: String,
    /// How many an RZ grid has, from m = 0 up.
    pub azimuthal_modes: Option<usize>,
    /// `si` or `normalized`.
    pub units: String,
    #[serde(skip)]
    is_si: bool,
    /// The deck's name for each axis.
    pub axes: Vec<String>,
    pub cell: Vec<f64>,
    pub cells: Vec<usize>,
    pub periodic: Vec<bool>,
    pub dt: f64,
    /// c·Δt over the cell along the drift.
    pub dt_over_dx: f64,
    /// The largest step that is stable in vacuum, on every level and for every azimuthal mode.
    /// PSATD has none.
    pub vacuum_limit: Option<f64>,
    #[serde(skip)]
    is_above_limit: bool,
    /// The axes with the smallest cell, which limit the step.
    pub limiting_axes: Vec<String>,
    /// `None` if the deck sets no end.
    pub steps: Option<u64>,
    /// The Lorentz factor of the main drift.
    pub gamma: f64,
    /// ωp of the densest plasma, in radians per unit of time.
    pub plasma_frequency: f64,
    /// The solver, gather, deposit, shape and filters, in words.
    pub scheme: String,
    /// Present if PSATD transforms each box by itself. Lists have the drift first.
    pub boxes: Option<Boxes>,
    /// `boris`, `vay` or `higuera-cary`.
    pub pusher: String,
    pub species: Vec<Species>,
    pub background: Background,
    /// The plasmas and levels that a verdict is the worst of. Empty if there is only one.
    pub places: Vec<String>,
    /// Every setting that bears on the answer.
    pub settings: Vec<Setting>,
    /// The schemes for which the other jobs refuse this deck, each with its key.
    pub unmodelled: Vec<String>,
    /// A sentence for each approximation.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Setting {
    pub key: String,
    pub value: String,
    /// Whether the deck left this to its code's default.
    pub default: bool,
    /// `file:line` or `command line`. `None` for a default.
    pub source: Option<String>,
    /// As `source`, for a table under the deck's name.
    #[serde(skip)]
    pub(crate) origin: String,
}

/// Resolves a deck. A scheme that has no model is listed, not refused.
pub fn show(deck: &Deck) -> Result<Summary> {
    Ok(Summary::new(deck, &deck.resolve()?))
}

/// The native file for the deck's densest plasma. What that cannot hold is named in comments.
pub fn to_toml(deck: &Deck) -> Result<String> {
    let problem = deck.resolve()?;
    let mut remarks = Vec::new();
    for unmodelled in unmodelled(&problem) {
        remarks.push(format!(
            "NOT EQUIVALENT: this file leaves out {unmodelled}."
        ));
    }
    if *problem.code != ncikit_codes::NATIVE {
        remarks.push(format!("From {}.", deck.title()));
    }
    if let Units::Si {
        length, density, ..
    } = problem.units
    {
        remarks.push(format!(
            "The unit of length is {length:e} m, and of density {density:e} m^-3."
        ));
    }
    if !problem.places[0].label.is_empty() {
        remarks.push(format!("This is {}.", problem.places[0].label));
    }
    if !problem.is_periodic(&problem.places[0]) {
        remarks.push("The deck's box is not periodic, but this one is.".into());
    }
    if problem.steps.is_none() {
        remarks.push("The deck sets no end, so the run's length is a stand-in.".into());
    }
    remarks.extend(problem.notes.iter().cloned());
    let comments = remarks
        .iter()
        .map(|remark| format!("# {}\n", printable(remark)));
    Ok(comments.collect::<String>() + &ncikit_codes::to_toml(problem.setup()))
}

/// The coarsest level's step at which the first level reaches its vacuum limit, in the deck's units.
pub(crate) fn vacuum_limit(problem: &Problem) -> Option<f64> {
    let limits = problem.places.iter();
    let limits =
        limits.filter_map(|place| Some(place.setup.vacuum_limit()? * place.substeps as f64));
    Some(limits.reduce(f64::min)? * problem.units.time())
}

fn unmodelled(problem: &Problem) -> Vec<String> {
    let schemes = problem.unmodelled.iter();
    schemes
        .map(|u| format!("{} ({})", u.scheme, u.key))
        .collect()
}

impl Summary {
    pub(crate) fn new(deck: &Deck, problem: &Problem) -> Self {
        let (setup, units, axes) = (problem.setup(), problem.units, &problem.axes);
        let smallest = axes
            .iter()
            .map(|axis| axis.cell)
            .fold(f64::INFINITY, f64::min);
        let limiting = axes
            .iter()
            .filter(|axis| axis.cell <= smallest * (1.0 + 1e-9));
        let species = setup
            .species
            .iter()
            .map(|species| Species::new(species, units));
        let settings = problem.settings.iter().map(|setting| Setting {
            key: setting.key.clone(),
            value: setting.value.clone(),
            default: setting.given.is_none(),
            source: setting.given.as_ref().map(ToString::to_string),
            origin: setting
                .given
                .as_ref()
                .map_or("(default)".into(), |span| match span.line() {
                    Some(line) if span.file() == deck.name() => format!("line {line}"),
                    _ => span.to_string(),
                }),
        });
        let places = problem.places.iter().map(|place| place.label.clone());
        let modes = setup
            .grid
            .geometry
            .cylinder()
            .map(|cylinder| cylinder.modes);
        Self {
            deck: deck.title(),
            code: problem.code.name.into(),
            dims: axes.len(),
            geometry: modes.map_or("cartesian", |_| "rz").into(),
            azimuthal_modes: modes,
            units: units.name().into(),
            is_si: units != Units::Normalized,
            axes: axes.iter().map(|axis| axis.name.into()).collect(),
            cell: axes.iter().map(|axis| axis.cell).collect(),
            cells: axes.iter().map(|axis| axis.cells).collect(),
            periodic: axes.iter().map(|axis| axis.periodic).collect(),
            dt: problem.dt,
            dt_over_dx: problem.dt / units.time() / (axes[0].cell / units.length()),
            vacuum_limit: vacuum_limit(problem),
            is_above_limit: (problem.places.iter()).any(|place| place.setup.exceeds_vacuum_limit()),
            limiting_axes: limiting.map(|axis| axis.name.into()).collect(),
            steps: problem.steps,
            gamma: problem.gamma(),
            plasma_frequency: setup.plasma_frequency() / units.time(),
            scheme: describe_scheme(setup),
            boxes: Boxes::of(setup),
            pusher: setup.pusher.name().into(),
            species: species.collect(),
            background: Background::new(setup, units),
            places: places.filter(|label| !label.is_empty()).collect(),
            settings: settings.collect(),
            unmodelled: unmodelled(problem),
            notes: problem.notes.clone(),
        }
    }

    /// `1D`, `2D`, `3D` or `RZ`.
    pub(crate) fn geometry_label(&self) -> String {
        (self.azimuthal_modes).map_or(format!("{}D", self.dims), |_| "RZ".into())
    }

    /// A number, followed by `si_unit` if the deck is in SI units.
    pub(crate) fn quantity(&self, value: f64, digits: usize, si_unit: &str) -> String {
        let number = significant(value, digits);
        if self.is_si {
            format!("{number} {si_unit}")
        } else {
            number
        }
    }

    /// Each setting's key, value and origin.
    pub(crate) fn settings_table(&self) -> Vec<Vec<String>> {
        let row = |setting: &Setting| {
            [&setting.key, &setting.value, &setting.origin]
                .map(String::clone)
                .to_vec()
        };
        self.settings.iter().map(row).collect()
    }

    /// The grid, step, scheme and plasma, each as a label and a phrase.
    pub(crate) fn outline(&self) -> [(&'static str, String); 4] {
        let cell = joined(
            self.cell.iter().map(|&cell| self.quantity(cell, 5, "m")),
            " × ",
        );
        let periodic = self.axes.iter().zip(&self.periodic).filter(|axis| *axis.1);
        let periodic = match joined(periodic.map(|axis| axis.0), ", ") {
            names if names.is_empty() => "not periodic".into(),
            names => format!("periodic in {names}"),
        };
        let (cells, axes) = (joined(&self.cells, " × "), joined(&self.axes, ", "));
        let modes = match self.azimuthal_modes {
            None => String::new(),
            Some(1) => "; 1 azimuthal mode".into(),
            Some(modes) => format!("; {modes} azimuthal modes"),
        };
        let grid = format!("{cells} cells of {cell} along {axes}; {periodic}{modes}");

        let limit = match self.vacuum_limit {
            Some(limit) => format!(
                "{} times the vacuum limit of {}{}",
                significant(self.dt / limit, 6),
                self.quantity(limit, 7, "s"),
                if self.is_above_limit {
                    ", so ABOVE it"
                } else {
                    ""
                },
            ),
            None => "no vacuum limit".into(),
        };
        let step = format!(
            "Δt = {} (cΔt/Δ{} = {}); {limit}; the smallest cell is along {}",
            self.quantity(self.dt, 7, "s"),
            self.axes[0],
            significant(self.dt_over_dx, 4),
            joined(&self.limiting_axes, " and "),
        );
        let plasma = if self.plasma_frequency > 0.0 {
            format!(
                "γ = {}, ωp = {}, ωpΔt = {}",
                significant(self.gamma, 5),
                self.quantity(self.plasma_frequency, 4, "rad/s"),
                significant(self.plasma_frequency * self.dt, 3),
            )
        } else {
            "none".into()
        };
        [
            ("Grid", grid),
            ("Step", step),
            ("Scheme", self.scheme.clone()),
            ("Plasma", plasma),
        ]
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let units = if self.is_si { "SI" } else { "normalised" };
        let article = self.azimuthal_modes.map_or("a", |_| "an");
        paragraph(
            f,
            &format!(
                "{}: {article} {} {} deck, in {units} units",
                self.deck,
                self.geometry_label(),
                self.code
            ),
        )?;
        writeln!(f)?;
        for (label, phrase) in self.outline() {
            row(f, label, &phrase)?;
        }
        let species = self.species.iter().map(|species| {
            format!(
                "{}: density {}, γv/c = {}, charge {}, mass {}; {}",
                species.name,
                self.quantity(species.density, 4, "m⁻³"),
                crate::text::vector(&species.u),
                significant(species.charge, 4),
                significant(species.mass, 4),
                species.momenta,
            )
        });
        rows(f, "Species", &species.collect::<Vec<_>>())?;
        if let Some(field) = self.background.words(self.is_si) {
            row(
                f,
                "Field",
                &format!("{field}; the pusher is {}", self.pusher),
            )?;
        }
        let run = self.steps.map_or("no end is set".into(), |steps| {
            format!(
                "{steps} steps, to t = {}",
                self.quantity(steps as f64 * self.dt, 4, "s")
            )
        });
        row(f, "Run", &run)?;
        rows(f, "Places", &self.places)?;
        rows(f, "No model", &self.unmodelled)?;
        rows(f, "Notes", &self.notes)?;
        writeln!(f, "\nSettings")?;
        table(f, &self.settings_table())
    }
}
