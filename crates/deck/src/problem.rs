//! A whole deck, resolved.

use ncikit_setup::{Floats, Loading, Setup, Species};

use crate::arrival::Arrival;
use crate::code::Code;
use crate::error::{Error, ErrorKind, Result};
use crate::source::Span;
use crate::{Anchor, Boost, Bunch, Curve, Pulse};

/// What a deck asks for. Temperature, particles per cell and background fields are in each
/// place's [`Setup`].
#[derive(Clone, Debug)]
pub struct Problem {
    pub code: &'static Code,
    pub units: Units,
    /// The simulated axes of the coarsest level, the drift first.
    pub axes: Vec<Axis>,
    /// The coarsest level's step, in the deck's units.
    pub dt: f64,
    /// The deck gives its step as a fraction of the solver's limit, so it follows the cell.
    pub step_follows_limit: bool,
    /// The run's length on the coarsest level. `None` if the deck sets no end.
    pub steps: Option<u64>,
    /// The uniform plasmas that the run meets, on each level. The verdict is the worst of them.
    /// Never empty: the first is the densest drifting plasma, on the coarsest level.
    pub places: Vec<Place>,
    /// Present if the run stops before it has crossed its plasma.
    pub crossing: Option<Crossing>,
    /// Present if the box moves along the drift.
    pub window: Option<Window>,
    /// The shortest laser wavelength in the simulation's frame, in the units of the set-ups.
    pub laser_wavelength: Option<f64>,
    /// The strongest laser, if the deck's reader can tell its shape.
    pub pulse: Option<Pulse>,
    /// Of the species whose [`Arrival`] names none.
    pub loading: Loading,
    pub floats: Floats,
    /// The beams and other compact bunches, which are no uniform plasma.
    pub bunches: Vec<Bunch>,
    /// The names of those that the deck does not describe, as when they are in a file.
    pub unread_bunches: Vec<String>,
    /// And of those that start too slow in the simulation's frame to radiate.
    pub slow_bunches: Vec<String>,
    /// The simulation's frame.
    pub boost: Boost,
    /// How the species of the places come into the run. One that is not listed is free from the
    /// start, and has the default supply.
    pub arrivals: Vec<Arrival>,
    /// Each setting that bears on the answer, in the deck's own terms.
    pub settings: Vec<Setting>,
    /// A sentence for each approximation, and for anything that the deck's own code would refuse.
    pub notes: Vec<String>,
    /// The notes that are reasons to doubt the verdict, such as a flow that the deck does not show.
    pub doubts: Vec<String>,
    /// Schemes without a model. The set-ups then hold a stand-in, good for display only.
    pub unmodelled: Vec<Unmodelled>,
    /// What the deck's own code would stop at, though the meaning is clear. Each has a note too.
    pub refusals: Vec<Error>,
}

/// The deck's units. Set-ups are always normalised: c = 1, and density 1 has ωp = 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Units {
    Normalized,
    /// What 1 in a set-up is, in m, s and m⁻³.
    Si {
        length: f64,
        time: f64,
        density: f64,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    /// As the deck calls it: `x`, `y`, `z` or `r`.
    pub name: &'static str,
    /// Its position in the deck's per-axis lists.
    pub deck_index: usize,
    /// Which of x, y and z it is, in the deck's profiles and vectors.
    pub direction: usize,
    /// Where the box starts. Lengths are in the deck's units, and in the simulation's frame.
    pub low: f64,
    pub cell: f64,
    pub cells: usize,
    pub periodic: bool,
    /// The field boundaries, low and high, as the deck calls them. Only its own code knows the words.
    pub boundaries: [&'static str; 2],
    /// What those do to light, if the axis is not periodic.
    pub walls: [Wall; 2],
    /// Whether the low end sends the particles back, and the high one.
    pub reflecting: [bool; 2],
}

/// What an end of the box does to light.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wall {
    /// A matched or damping layer, or a window that drops the cells.
    Absorbing,
    /// A condition of first order, such as Silver and Müller's. It passes only what meets it at c.
    Radiating,
    Mirror,
}

impl Wall {
    /// By the words that a code has for a `mirror` and for a `radiating` end.
    pub fn named(word: &str, mirror: &[&str], radiating: &[&str]) -> Self {
        match () {
            () if mirror.contains(&word) => Self::Mirror,
            () if radiating.contains(&word) => Self::Radiating,
            () => Self::Absorbing,
        }
    }
}

impl Axis {
    /// Whether no particle can leave along it.
    pub fn keeps_plasma(&self) -> bool {
        self.periodic || self.reflecting == [true; 2]
    }

    pub fn length(&self) -> f64 {
        self.cell * self.cells as f64
    }

    /// Where the box starts and ends.
    pub fn ends(&self) -> [f64; 2] {
        [self.low, self.low + self.length()]
    }
}

/// One uniform plasma that stands for a part of the deck.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    /// Where it is, such as "the densest point (x = 1.2e-4 m, z = 1e-3 m), level 1". Empty if the
    /// deck has one uniform plasma on one level.
    pub label: String,
    /// The refinement level, 0 for the coarsest.
    pub level: usize,
    /// This level's steps in one step of the coarsest: above 1 with subcycling.
    pub substeps: u64,
    /// Valid unless the problem has unmodelled schemes. Its `steps` are this level's own. A run
    /// without an end gets [`Problem::STAND_IN_STEPS`], or the crossing if that is known.
    pub setup: Setup,
    pub shape: Shape,
}

/// The plasma on the lines through a place, over its own density. What is denser counts as 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Shape {
    /// Against the distance from the box's low end at the start, in the units of the set-ups.
    pub along: Curve,
    /// On axes 1 and 2, against the share of the box from its low end.
    pub across: [Curve; 2],
}

/// The run, lengthened until the box has passed all of the plasma.
#[derive(Clone, Debug)]
pub struct Crossing {
    /// On the coarsest level. If the plasma has no end, until the box has met its densest part
    /// and been filled with it.
    pub steps: u64,
    /// As [`Problem::places`]. They may be denser than any that the run itself meets.
    pub places: Vec<Place>,
}

/// A moving window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Window {
    /// Along the drift, signed, in units of c and in the simulation's frame.
    pub velocity: f64,
    /// In the time unit of the set-ups.
    pub start: f64,
    /// Infinite if it never stops.
    pub stop: f64,
    pub anchor: Anchor,
}

#[derive(Clone, Debug)]
pub struct Setting {
    pub key: String,
    /// Formulas are evaluated.
    pub value: String,
    /// The text of the value. `None` for a default that was filled in.
    pub given: Option<Span>,
}

#[derive(Clone, Debug)]
pub struct Unmodelled {
    /// A key of the deck, or an option that must be given, such as `--gamma`.
    pub key: String,
    /// What the key selects, such as "time-averaged PSATD".
    pub scheme: String,
    /// `None` if another key switched it on by default.
    pub span: Option<Span>,
}

impl Problem {
    /// The length given to the set-ups of a run that has no end.
    pub const STAND_IN_STEPS: u64 = 1000;

    /// The set-up of the first place: the one to use where only one can be.
    pub fn setup(&self) -> &Setup {
        &self.places[0].setup
    }

    /// Refuses, by its key, the first scheme that has no model.
    pub fn require_modelled(&self) -> Result<()> {
        let Some((first, rest)) = self.unmodelled.split_first() else {
            return Ok(());
        };
        if first.key.starts_with("--") {
            let error = Error::new(format!("ncikit needs {}: give {}", first.scheme, first.key));
            return Err(error.at(first.span.clone()));
        }
        let error = Error::new(format!("ncikit has no model of {}", first.scheme))
            .of_kind(ErrorKind::Unmodelled)
            .for_key(&first.key)
            .at(first.span.clone());
        let others: Vec<_> = rest
            .iter()
            .map(|u| format!("{} ({})", u.scheme, u.key))
            .collect();
        Err(if others.is_empty() {
            error
        } else {
            error.with_help(format!("nor of {}", others.join(", ")))
        })
    }

    /// An error that points at the key which gives a species its drift.
    pub fn fault_in_drift(&self, species: &Species, message: String, help: &str) -> Error {
        let arrival = self.arrival(species);
        let key = arrival.and_then(|arrival| arrival.drift_key.as_deref());
        Error::new(message)
            .of_kind(ErrorKind::Unmodelled)
            .for_key(key.unwrap_or(&species.name))
            .at(arrival.and_then(|arrival| arrival.drift_span.clone()))
            .with_help(help)
    }

    /// How each of a set-up's species is loaded.
    pub fn loadings(&self, setup: &Setup) -> Vec<Loading> {
        let own = |species| self.arrival(species).and_then(|arrival| arrival.loading);
        let loading = |species| own(species).unwrap_or(self.loading);
        setup.species.iter().map(loading).collect()
    }

    /// Whether the place's grid is a fully periodic box, which has only its own modes.
    pub fn is_periodic(&self, place: &Place) -> bool {
        place.level == 0 && self.axes.iter().all(|axis| axis.periodic)
    }

    /// The Lorentz factor of the main drift, in the simulation's frame. 1 in vacuum.
    pub fn gamma(&self) -> f64 {
        self.setup()
            .main_species()
            .map_or(1.0, |species| species.gamma())
    }

    /// The plasmas of the run, and those of the full crossing.
    pub fn all_places(&self) -> impl Iterator<Item = &Place> {
        let beyond = self.crossing.iter().flat_map(|full| &full.places);
        self.places.iter().chain(beyond)
    }

    pub fn all_places_mut(&mut self) -> impl Iterator<Item = &mut Place> {
        let beyond = self.crossing.iter_mut().flat_map(|full| &mut full.places);
        self.places.iter_mut().chain(beyond)
    }

    /// Whether its grid may move with the plasma, which would carry a fixed open box away.
    pub fn can_drift(&self) -> bool {
        self.axes[0].periodic || self.window.is_some()
    }

    /// Values on our axes, in the deck's order.
    pub fn in_deck_order<T>(&self, value: impl Fn(usize) -> T) -> Vec<T> {
        let mut axes: Vec<usize> = (0..self.axes.len()).collect();
        axes.sort_by_key(|&axis| self.axes[axis].deck_index);
        axes.into_iter().map(value).collect()
    }

    /// The setting of this key, if it bears on the answer.
    pub fn setting(&self, key: &str) -> Option<&Setting> {
        self.settings.iter().find(|setting| setting.key == key)
    }
}

impl Units {
    /// `si` or `normalized`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Normalized => "normalized",
            Self::Si { .. } => "si",
        }
    }

    /// A set-up's unit of length, in the deck's units.
    pub fn length(self) -> f64 {
        if let Self::Si { length, .. } = self {
            length
        } else {
            1.0
        }
    }

    /// A set-up's unit of time, in the deck's units.
    pub fn time(self) -> f64 {
        if let Self::Si { time, .. } = self {
            time
        } else {
            1.0
        }
    }

    /// A set-up's unit of density, in the deck's units.
    pub fn density(self) -> f64 {
        if let Self::Si { density, .. } = self {
            density
        } else {
            1.0
        }
    }
}
