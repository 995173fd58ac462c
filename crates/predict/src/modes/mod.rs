//! Where the light modes meet the beam modes, and how fast the instability grows there.

mod plots;
mod table;

use std::f64::consts::{PI, TAU};

use ncikit_deck::Problem;
use ncikit_plot::spaced;
use ncikit_setup::{Setup, Wavenumber};
use ncikit_theory::{Relation, modes as theory};
use serde::Serialize;

use crate::check::Beam;
use crate::drift_limit::require_few_drifts;
use crate::model::growth_rate;
use crate::text::significant;
use crate::{Deck, Error, ErrorKind, Model, ModelOptions, Result};

/// The angles from the drift, in degrees, at which the light modes are given.
const ANGLES: [f64; 4] = [0.0, 20.0, 40.0, 60.0];
/// The paper's figures show |ν₁| ≤ 1.
const ALIASES: usize = 1;
const POINTS: usize = 129;
const MOST_POINTS: usize = 1025;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The model of the growth. Its `aliases` also chooses the beam modes, by default |ν₁| ≤ 1.
    pub model: ModelOptions,
    /// In 3D, the plane of k₃ to work in, as a fraction of k_g. The default is 0.
    pub k3: Option<f64>,
    /// Points on each axis from k = 0 to 0.5. The default is 129.
    pub points: Option<usize>,
}

/// The modes of the deck's densest plasma, over 0 ≤ k₁, k₂ ≤ 0.5.
///
/// The rest of the zone follows by symmetry: k₂ → −k₂ changes nothing, and k₁ → −k₁ reverses
/// ω, μ and ν₁. The light and beam modes are those of the vacuum, without the plasma's shift.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Modes {
    /// The deck's name and its overrides.
    pub deck: String,
    /// The deck's name for each axis, the drift first.
    pub axes: Vec<String>,
    /// The curves on which a beam mode meets a light mode, strongest first. In 1D they are points.
    pub resonances: Vec<Resonance>,
    /// The light modes along lines from k = 0, at several angles.
    pub light: Vec<LightMode>,
    /// The beam modes, which do not depend on k₂ or k₃.
    pub beams: Vec<BeamMode>,
    /// The fastest root wherever one grows, on a regular grid and on the resonances.
    pub roots: Vec<Root>,
    pub model: Model,
    /// The largest |ν₁| of the beam modes.
    pub aliases: usize,
    /// A sentence for each approximation.
    pub notes: Vec<String>,
    #[serde(skip)]
    setup: Setup,
    #[serde(skip)]
    k3: f64,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Point {
    /// As fractions of k_g, the drift first.
    pub k: Vec<f64>,
    /// Re ω·Δt on the grid, between −π and π.
    pub frequency_per_step: f64,
}

/// A point with the largest growth of any kind at its k.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Root {
    pub k: Vec<f64>,
    pub frequency_per_step: f64,
    pub growth_per_step: f64,
    pub growth_rate: f64,
}

/// One unbroken curve. The frequencies of its points are those at which the two modes meet.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Resonance {
    pub beam: Beam,
    /// The signed γv of the drift whose beam mode this is.
    pub u: f64,
    /// The point of the most growth.
    pub fastest: Root,
    pub points: Vec<Root>,
}

/// One unbroken piece of a light mode.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct LightMode {
    /// In degrees, from the drift's axis towards the second.
    pub angle: f64,
    pub points: Vec<Point>,
}

/// The straight piece of a beam mode that lies in the first zone.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct BeamMode {
    pub beam: Beam,
    /// The signed γv of its drift.
    pub u: f64,
    /// Its two ends.
    pub points: [Point; 2],
}

/// Traces the resonances, and solves the dispersion relation on and around them.
pub fn modes(deck: &Deck, options: &Options) -> Result<Modes> {
    let problem = deck.problem()?;
    // The curves are those of cold streams.
    require_few_drifts(&problem, &problem.places[0], Model::Cold)?;
    let setup = problem.setup();
    let (k3, points) = (options.k3(&problem)?, options.points()?);
    let relation = options.model.relation(setup)?;
    let aliases = options.model.aliases.unwrap_or(ALIASES);
    let moving = setup.in_grid();
    let modes = theory::Modes::new(&moving, aliases);
    let curves = modes
        .resonances(k3, points - 1)
        .map_err(|cause| Error::new(ErrorKind::Unsupported, cause))?;

    let on_curves: Vec<_> = curves
        .iter()
        .flat_map(|curve| &curve.points)
        .map(|point| point.0)
        .collect();
    let mut roots = solve(setup, &relation, &on_curves);
    let mut solved = roots.iter().cloned();
    let mut resonances: Vec<_> = curves
        .iter()
        .map(|curve| Resonance::new(setup, curve, &mut solved))
        .collect();
    resonances.sort_by(|a, b| {
        b.fastest
            .growth_per_step
            .total_cmp(&a.fastest.growth_per_step)
    });
    // The closed form has no meaning off the resonances.
    if options.model.model != Model::Closed {
        let along = spaced(0.0, 0.5, points);
        let across = if setup.dims() > 1 { &along[..] } else { &[0.0] };
        let grid: Vec<_> = along
            .iter()
            .flat_map(|&k1| across.iter().map(move |&k2| [k1, k2, k3]))
            .collect();
        roots.extend(solve(setup, &relation, &grid));
    }
    roots.retain(|root| root.growth_per_step > 0.0);

    let mut notes = options.model.notes(&problem, &relation);
    if setup.dims() == 3 {
        notes.push(format!(
            "This is the plane k{}/k_g = {}.",
            problem.axes[2].name,
            significant(k3, 4)
        ));
    }
    if setup.exceeds_vacuum_limit() {
        notes.push("The step is above the vacuum limit. The shortest light waves grow by themselves, and have no curves.".into());
    }
    let angles = if setup.dims() > 1 {
        &ANGLES[..]
    } else {
        &ANGLES[..1]
    };
    Ok(Modes {
        deck: deck.title(),
        axes: problem.axes.iter().map(|axis| axis.name.into()).collect(),
        resonances,
        light: angles
            .iter()
            .flat_map(|&angle| light_modes(setup, &modes, angle, k3, points))
            .collect(),
        beams: modes
            .beam_modes()
            .iter()
            .flat_map(|mode| beam_pieces(setup, mode))
            .collect(),
        roots,
        model: options.model.model,
        aliases,
        notes,
        setup: setup.clone(),
        k3,
    })
}

impl Options {
    fn k3(&self, problem: &Problem) -> Result<f64> {
        match (self.k3, problem.axes.len()) {
            (None, _) => Ok(0.0),
            (Some(k3), 3) if (0.0..=0.5).contains(&k3) => Ok(k3),
            (Some(k3), 3) => Err(Error::invalid(format_args!(
                "k3 is a fraction of 2π/Δ from 0 to 0.5, not {k3}"
            ))),
            (Some(_), dims) => Err(Error::invalid(format_args!(
                "k3 needs a 3D deck, and this one is {dims}D"
            ))),
        }
    }

    fn points(&self) -> Result<usize> {
        match self.points.unwrap_or(POINTS) {
            points @ 3..=MOST_POINTS => Ok(points),
            points => Err(Error::invalid(format_args!(
                "points must be from 3 to {MOST_POINTS}, not {points}"
            ))),
        }
    }
}

impl Resonance {
    /// Takes a root for each of the curve's points.
    fn new(
        setup: &Setup,
        curve: &theory::Resonance,
        roots: &mut dyn Iterator<Item = Root>,
    ) -> Self {
        let met = |((_, turns), root): (&(Wavenumber, f64), Root)| Root {
            frequency_per_step: TAU * turns,
            ..root
        };
        let points: Vec<Root> = curve.points.iter().zip(roots).map(met).collect();
        let fastest = points
            .iter()
            .max_by(|a, b| a.growth_per_step.total_cmp(&b.growth_per_step));
        Self {
            beam: Beam {
                mu: curve.beam.time_alias,
                nu: curve.beam.alias,
            },
            u: setup.in_grid().drifts()[curve.drift].u,
            fastest: fastest.expect("a curve has a point").clone(),
            points,
        }
    }
}

fn solve(setup: &Setup, relation: &Relation, k: &[Wavenumber]) -> Vec<Root> {
    let mut roots = vec![ncikit_theory::Root::STABLE; k.len()];
    relation.growth_many(k, &mut roots);
    let root = |(k, root): (&Wavenumber, ncikit_theory::Root)| Root {
        k: k[..setup.dims()].to_vec(),
        frequency_per_step: root.frequency_per_step,
        growth_per_step: root.growth_per_step,
        growth_rate: growth_rate(setup, root.growth_per_step),
    };
    k.iter().zip(roots).map(root).collect()
}

/// Both light modes along one direction, to the zone's edge, cut where they leave the first zone.
fn light_modes(
    setup: &Setup,
    modes: &theory::Modes,
    angle: f64,
    k3: f64,
    points: usize,
) -> Vec<LightMode> {
    let cell = &setup.grid.cell;
    let slope = cell
        .get(1)
        .map_or(0.0, |across| angle.to_radians().tan() * across / cell[0]);
    let line = spaced(0.0, 0.5 / slope.max(1.0), points)
        .into_iter()
        .map(|k1| [k1, k1 * slope, k3]);
    let samples: Vec<_> = line
        .map(|k| (k, modes.light(k).unwrap_or([f64::NAN; 2])))
        .collect();
    let mut pieces = Vec::new();
    for branch in 0..2 {
        let in_one_zone = samples.chunk_by(|a, b| a.1[branch].round() == b.1[branch].round());
        pieces.extend(in_one_zone.filter(|piece| piece.len() > 1).map(|piece| {
            let point = |(k, turns): &(Wavenumber, [f64; 2])| Point {
                k: k[..setup.dims()].to_vec(),
                frequency_per_step: TAU * (turns[branch] - turns[branch].round()),
            };
            LightMode {
                angle,
                points: piece.iter().map(point).collect(),
            }
        }));
    }
    pieces
}

fn beam_pieces(setup: &Setup, mode: &theory::BeamMode) -> Vec<BeamMode> {
    let ends = [0.0, 0.5].map(|k1| mode.frequency(k1));
    let (lowest, highest) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
    let piece = |mu: i64| {
        let point = |end: usize| {
            let turns = ends[end].clamp(mu as f64 - 0.5, mu as f64 + 0.5);
            let mut k = vec![0.0; setup.dims()];
            k[0] = if turns == ends[end] {
                0.5 * end as f64
            } else {
                (turns - ends[0]) / mode.courant
            };
            Point {
                k,
                frequency_per_step: (TAU * (turns - mu as f64)).clamp(-PI, PI),
            }
        };
        BeamMode {
            beam: Beam { mu, nu: mode.alias },
            u: setup.in_grid().drifts()[mode.drift].u,
            points: [0, 1].map(point),
        }
    };
    let pieces = (lowest.round() as i64..=highest.round() as i64).map(piece);
    pieces
        .filter(|piece| piece.points[0].k != piece.points[1].k)
        .collect()
}
