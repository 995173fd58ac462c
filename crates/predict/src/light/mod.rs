//! What the scheme does to light: its errors in phase and group velocity, and what the filters leave.

pub(crate) mod plots;
mod words;

use std::f64::consts::TAU;

use ncikit_deck::Problem;
use ncikit_setup::Setup;
use ncikit_theory::light as theory;
use serde::Serialize;

use crate::show::describe_scheme;
use crate::text::significant;
use crate::{Deck, Error, Result};

/// Points on each curve, up to the zone's edge.
const POINTS: usize = 128;
const ANGLES: [f64; 5] = [0.0, 15.0, 30.0, 45.0, 90.0];
const MOST_ANGLES: usize = 361;

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// One wavelength to look at, in the deck's units and the simulation's frame. The default is
    /// that of the deck's laser, if it has one.
    pub wavelength: Option<f64>,
    /// In degrees from the drift's axis. The default is 0, 15, 30, 45 and 90, and in 1D only 0.
    /// On a Galilean grid, 0 is against the grid's motion, as a boosted laser goes.
    pub angles: Vec<f64>,
    /// In 3D, the plane of those angles, in degrees from the second axis towards the third.
    pub azimuth: f64,
}

/// Light in vacuum on the deck's coarsest grid.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Light {
    /// The deck's name and its overrides.
    pub deck: String,
    /// The deck's name for each axis, the drift first.
    pub axes: Vec<String>,
    /// The solver, gather, deposit, shape and filters, in words.
    pub scheme: String,
    /// The wavelength that was asked for, or else the deck's laser's.
    pub laser: Option<Laser>,
    /// For each angle, the waves from the longest to the shortest that the grid holds.
    pub curves: Vec<Curve>,
    /// A sentence for each approximation.
    pub notes: Vec<String>,
    #[serde(skip)]
    grid: Grid,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Curve {
    /// In degrees from the drift's axis.
    pub angle: f64,
    pub waves: Vec<Wave>,
}

/// One plane wave. Its velocities are `None` if the step is too long for it, so that it grows.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Wave {
    /// In degrees from the drift's axis.
    pub angle: f64,
    /// In the deck's units.
    pub wavelength: f64,
    /// The wavelength over the cell along the drift.
    pub cells_per_wavelength: f64,
    /// ω/(ck) − 1.
    pub phase_velocity_error: Option<f64>,
    /// (∂ω/∂k)/c − 1, along the wave.
    pub group_velocity_error: Option<f64>,
    /// The share that the filter leaves of a current at this wavenumber.
    pub filter: f64,
    /// The share that the field filter and the corrector leave of the field that the particles gather,
    /// if it is polarised as the deck's laser is.
    pub field_filter: f64,
    /// The e-foldings of amplitude that the Friedman filter takes from the wave in one period.
    pub damping: f64,
}

/// What the scheme does to one wavelength.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Laser {
    /// In the deck's units and the simulation's frame.
    pub wavelength: f64,
    /// The wavelength over the cell along the drift.
    pub cells_per_wavelength: f64,
    /// The wave along the drift's axis. `None` if it is shorter than two cells.
    pub on_axis: Option<Wave>,
    /// How far such a pulse gets ahead of a true one over the run, in wavelengths: negative if it
    /// lags. `None` if the deck sets no end.
    pub slip: Option<f64>,
    /// The wave at each of the angles at which the grid holds it.
    pub by_angle: Vec<Wave>,
    #[serde(skip)]
    unit: &'static str,
}

/// A set-up, with what turns its waves into the deck's terms.
#[derive(Clone, Debug)]
pub(crate) struct Grid {
    pub setup: Setup,
    /// The set-up's unit of length, in the deck's units.
    pub length: f64,
    pub azimuth: f64,
    polarisation: usize,
}

/// The component of the laser's E. Unless the deck says otherwise, it is the one that is filtered most.
pub(crate) fn polarisation(problem: &Problem) -> usize {
    1 + usize::from(problem.pulse.is_some_and(|one| one.is_out_of_plane))
}

/// Works out the speed of light on the grid, against wavelength and angle.
pub fn light(deck: &Deck, options: &Options) -> Result<Light> {
    let problem = deck.problem()?;
    let grid = Grid::new(&problem, options.azimuth);
    let angles = options.angles(problem.axes.len())?;
    let wavelength = options.wavelength(&problem)?.or(problem.laser_wavelength);
    let mut notes = vec!["The speeds are those in vacuum. The filters act on the current and on the gathered fields, so they change how the plasma responds to a wave, and not the wave itself.".to_owned()];
    if problem.places.iter().any(|place| place.level > 0) {
        notes.push("This is for the coarsest level.".into());
    }
    notes.extend(problem.notes.iter().cloned());
    Ok(Light {
        deck: deck.title(),
        axes: problem.axes.iter().map(|axis| axis.name.into()).collect(),
        scheme: describe_scheme(&grid.setup),
        laser: wavelength.map(|wavelength| Laser::new(&problem, &grid, wavelength, &angles)),
        curves: angles.iter().map(|&angle| grid.curve(angle)).collect(),
        notes,
        grid,
    })
}

impl Options {
    fn angles(&self, dims: usize) -> Result<Vec<f64>> {
        let refuse = |message: String| Err(Error::invalid(message));
        if let Some(angle) = self
            .angles
            .iter()
            .find(|angle| !(0.0..=180.0).contains(*angle))
        {
            return refuse(format!(
                "an angle must be from 0 to 180 degrees, not {angle}"
            ));
        }
        if self.angles.len() > MOST_ANGLES {
            return refuse(format!("give {MOST_ANGLES} angles at most"));
        }
        if dims == 1 && self.angles.iter().any(|angle| angle % 180.0 != 0.0) {
            return refuse("in a 1D deck the angle can only be 0 or 180".into());
        }
        if !(0.0..=90.0).contains(&self.azimuth) {
            return refuse(format!(
                "the azimuth must be from 0 to 90 degrees, not {}",
                self.azimuth
            ));
        }
        if dims < 3 && self.azimuth != 0.0 {
            return refuse(format!(
                "an azimuth needs a 3D deck, and this one is {dims}D"
            ));
        }
        let default = &ANGLES[..if dims == 1 { 1 } else { ANGLES.len() }];
        Ok(if self.angles.is_empty() {
            default
        } else {
            &self.angles
        }
        .to_vec())
    }

    /// In the set-up's units.
    fn wavelength(&self, problem: &Problem) -> Result<Option<f64>> {
        /// In cells. Past this, the errors are below round-off, and the units are likely wrong.
        const LONGEST: f64 = 1e12;
        let Some(wavelength) = self.wavelength else {
            return Ok(None);
        };
        let cell = problem.axes[0].cell;
        if wavelength > 0.0 && wavelength <= LONGEST * cell {
            return Ok(Some(wavelength / problem.units.length()));
        }
        Err(Error::invalid(format_args!(
            "the wavelength must be a positive length in the deck's units, in which the cell is {}, not {}",
            significant(cell, 4),
            significant(wavelength, 4)
        )))
    }
}

impl Grid {
    fn new(problem: &Problem, azimuth: f64) -> Self {
        Self {
            setup: problem.setup().clone(),
            length: problem.units.length(),
            azimuth,
            polarisation: polarisation(problem),
        }
    }

    /// The wave of a wavelength, in the set-up's units, if the grid holds it at this angle.
    pub fn wave(&self, wavelength: f64, angle: f64) -> Option<Wave> {
        let light = theory::Light::new(&self.setup).polarised(self.polarisation);
        let direction = light.direction(angle, self.azimuth);
        let (wavenumber, nyquist) = (TAU / wavelength, light.nyquist(direction));
        if wavenumber > nyquist * (1.0 + 1e-12) {
            return None;
        }
        let wave = light.wave(wavenumber.min(nyquist), direction);
        Some(Wave {
            angle,
            wavelength: wavelength * self.length,
            cells_per_wavelength: wavelength / self.setup.grid.cell[0],
            phase_velocity_error: wave.errors.map(|errors| errors.phase),
            group_velocity_error: wave.errors.map(|errors| errors.group),
            filter: wave.filter,
            field_filter: wave.field_filter,
            damping: wave.damping,
        })
    }

    pub fn curve(&self, angle: f64) -> Curve {
        let light = theory::Light::new(&self.setup);
        let shortest = TAU / light.nyquist(light.direction(angle, self.azimuth));
        let waves =
            (1..=POINTS).filter_map(|i| self.wave(shortest * POINTS as f64 / i as f64, angle));
        Curve {
            angle,
            waves: waves.collect(),
        }
    }
}

impl Laser {
    /// The deck's own laser, along the drift's axis.
    pub(crate) fn of(problem: &Problem) -> Option<Self> {
        Some(Self::new(
            problem,
            &Grid::new(problem, 0.0),
            problem.laser_wavelength?,
            &[0.0],
        ))
    }

    fn new(problem: &Problem, grid: &Grid, wavelength: f64, angles: &[f64]) -> Self {
        let on_axis = grid.wave(wavelength, 0.0);
        let error = on_axis.as_ref().and_then(|wave| wave.group_velocity_error);
        Self {
            wavelength: wavelength * grid.length,
            cells_per_wavelength: wavelength / grid.setup.grid.cell[0],
            slip: error
                .zip(problem.steps)
                .map(|(error, steps)| error * steps as f64 * grid.setup.dt / wavelength),
            on_axis,
            by_angle: angles
                .iter()
                .filter_map(|&angle| grid.wave(wavelength, angle))
                .collect(),
            unit: if problem.units == ncikit_deck::Units::Normalized {
                ""
            } else {
                " m"
            },
        }
    }
}
