//! What a scheme does to the laser and its wake, as they are seen in the lab.
//!
//! The lab is the frame in which the plasma rests. A laser that enters the plasma keeps its frequency
//! there, which fixes its wavenumber on the grid. At a high boost that is far from the one in vacuum.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use ncikit_deck::Problem;
use ncikit_setup::{Setup, sinc};
use ncikit_theory::{Relation, Root};
use serde::Serialize;

use super::response::{self, Scale};
use crate::light::Laser;
use crate::{Model, ModelOptions};

/// A weak plane wave in the thinnest of the run's plasmas, which is a channel's axis.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Lab {
    /// 1 − v/c for the laser's group velocity on the grid. `None` without a laser that the grid holds.
    pub laser_lag: Option<f64>,
    /// The same in the real plasma. It is 0 if the laser meets no plasma that it can enter.
    pub true_laser_lag: Option<f64>,
    /// The dephasing length over the true one. `None` if no laser drives a wake, or if it is not
    /// slower than light, so that no bunch outruns it.
    pub dephasing: Option<f64>,
    /// The wake's field over the true one. `None` without a wake.
    pub wake: Option<f64>,
}

impl Lab {
    /// `None` if the run has neither a laser nor a wake.
    pub(crate) fn of(problem: &Problem) -> Option<Self> {
        let (pace, wake) = (Pace::of(problem), wake(problem));
        let driving = pace.filter(|pace| wake.is_some() && pace.lag > 0.0 && pace.true_lag > 0.0);
        (pace.is_some() || wake.is_some()).then(|| Self {
            laser_lag: pace.map(|pace| pace.lag),
            true_laser_lag: pace.map(|pace| pace.true_lag),
            dephasing: driving.map(|pace| pace.true_lag / pace.lag),
            wake,
        })
    }

    /// Whether a laser drives the wake through a plasma.
    pub(super) fn dephases(&self) -> bool {
        self.wake.is_some() && self.true_laser_lag.is_some_and(|lag| lag > 0.0)
    }
}

/// 1 − v/c for the laser's group velocity in the lab.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    /// On the grid.
    pub lag: f64,
    /// In the real plasma.
    pub true_lag: f64,
}

impl Pace {
    /// `None` without a laser, or if the grid does not carry it.
    pub fn of(problem: &Problem) -> Option<Self> {
        let light = Light::of(problem)?;
        if light.plasma == 0.0 {
            return Some(Self {
                lag: light.lag_in_lab(speed_in_vacuum(problem)?),
                true_lag: 0.0,
            });
        }
        let ratio = (light.plasma / light.frequency).powi(2);
        Some(Self {
            lag: light.lag_in_lab(light.on_grid()?),
            true_lag: ratio / (1.0 + (1.0 - ratio).sqrt()),
        })
    }

    /// The grid's group velocity less the true one, over c.
    pub fn error(self) -> f64 {
        self.true_lag - self.lag
    }
}

/// The error in the laser's group velocity in the lab, over the c − v by which the plasma slows it. At
/// −0.1 the laser falls behind 10% too fast, and a bunch dephases that much sooner. `None` without a
/// laser in a plasma.
pub(crate) fn laser_error(problem: &Problem) -> Option<f64> {
    let pace = Pace::of(problem).filter(|pace| pace.true_lag > 0.0)?;
    Some(pace.error() / pace.true_lag)
}

/// The laser as a physical scale.
pub(super) fn laser_scale(problem: &Problem) -> Option<Scale> {
    let light = Light::of(problem)?;
    Some(Scale {
        axis: 0,
        wavenumber: light.in_vacuum(),
        at_particles: light.wavenumber().abs(),
        component: light.polarisation,
    })
}

/// The ponderomotive force goes as the square of the gathered field. The plasma's own response, R of
/// the true one, lowers its frequency and with it the field by √R. A bunch's charge is weakened by R.
fn wake(problem: &Problem) -> Option<f64> {
    problem.wake()?;
    let setup = thinnest(problem);
    let k = setup.proper_frequency() / response::stretch(problem);
    let scale = Scale {
        component: 0,
        ..Scale::along(0, k)
    };
    let own = scale.through_filters(setup) * scale.through_shape(setup);
    let Some(light) = Light::of(problem) else {
        return Some(own);
    };
    let gathered = laser_scale(problem)?.gathered(setup);
    Some(light.intensity(problem)? * gathered.powi(2) * own.sqrt())
}

/// The laser's group velocity on the grid, in the simulation's frame.
fn speed_in_vacuum(problem: &Problem) -> Option<f64> {
    Some(1.0 + Laser::of(problem)?.on_axis?.group_velocity_error?)
}

fn thinnest(problem: &Problem) -> &Setup {
    let places = (problem.crossing.as_ref()).map_or(&problem.places, |full| &full.places);
    let coarsest = places.iter().filter(|place| place.level == 0);
    let filled = (coarsest.map(|place| &place.setup)).filter(|one| one.proper_frequency() > 0.0);
    let thinnest = filled.min_by(|a, b| a.proper_frequency().total_cmp(&b.proper_frequency()));
    thinnest.unwrap_or(problem.setup())
}

/// The laser, with axis 0 turned to point its way.
struct Light<'a> {
    setup: &'a Setup,
    /// ±1, along axis 0.
    direction: f64,
    /// Its component of E.
    polarisation: usize,
    /// Of the simulation's frame, in the lab.
    gamma: f64,
    beta: f64,
    /// In the lab.
    frequency: f64,
    /// The plasma's proper frequency, or 0 if the laser cannot enter it.
    plasma: f64,
}

impl<'a> Light<'a> {
    fn of(problem: &'a Problem) -> Option<Self> {
        let (setup, wavelength) = (thinnest(problem), problem.laser_wavelength?);
        let drift = setup.main_species().map(|main| main.u[0]);
        let direction = match problem.window {
            Some(window) => window.velocity.signum(),
            None if drift.is_some_and(|u| u > 0.0) => -1.0,
            None => 1.0,
        };
        let boost = problem.boost;
        let momentum = drift.map_or(boost.gamma * boost.beta, |u| -direction * u);
        let gamma = momentum.hypot(1.0);
        let frequency = TAU / wavelength * (gamma + momentum);
        let plasma = Some(setup.proper_frequency()).filter(|&plasma| plasma < frequency);
        Some(Self {
            setup,
            direction,
            polarisation: crate::light::polarisation(problem),
            gamma,
            beta: momentum / gamma,
            frequency,
            plasma: plasma.unwrap_or(0.0),
        })
    }

    /// In the simulation's frame and the real plasma. It is negative where the frame outruns the pulse.
    fn wavenumber(&self) -> f64 {
        let in_lab = (self.frequency.powi(2) - self.plasma.powi(2)).sqrt();
        self.gamma * (in_lab - self.beta * self.frequency)
    }

    fn in_vacuum(&self) -> f64 {
        self.frequency / (self.gamma * (1.0 + self.beta))
    }

    /// Its a₀² in the plasma, over the true one.
    ///
    /// The flux of wave action through the plasma's edge is kept, which is a₀² times ∂D/∂ω times the
    /// speed against that edge, where D = 0 is the dispersion relation. The current's filter acts after
    /// the density and not before, which adds the ratio of what it leaves on the two sides. An antenna
    /// emits its deposited current over the flux of a unit wave.
    fn intensity(&self, problem: &Problem) -> Option<f64> {
        let (setup, outside, inside) = (self.setup, self.in_vacuum(), self.wavenumber());
        let flux = |frequency: f64, speed: f64, true_speed: f64| {
            sinc((frequency * setup.dt).min(FRAC_PI_2)) * (speed + self.beta)
                / (true_speed + self.beta)
        };
        let flux_outside = flux(outside, speed_in_vacuum(problem)?, 1.0);
        let frequency = inside.hypot(self.plasma);
        let flux_inside = match self.plasma {
            0.0 => flux_outside,
            _ => flux(frequency, self.on_grid()?, inside / frequency),
        };
        let [outside, inside] = [outside, inside.abs()].map(|k| Scale::along(0, k));
        let filter = outside.through_current_filter(setup);
        let launched = if problem.code.dialect.has_antenna() {
            (filter / flux_outside).powi(2) * outside.through_shape(setup)
        } else {
            1.0
        };
        Some(launched * flux_outside / flux_inside * inside.through_current_filter(setup) / filter)
    }

    /// By the addition of velocities, from a `speed` in the simulation's frame.
    fn lag_in_lab(&self, speed: f64) -> f64 {
        (1.0 - speed) * (1.0 - self.beta) / (1.0 + self.beta * speed)
    }

    /// The group velocity in the simulation's frame of the grid's wave that has the laser's frequency in
    /// the lab, γ(ω + βk). Newton's method finds it.
    fn on_grid(&self) -> Option<f64> {
        const ROUNDS: usize = 8;
        // The aliases are far from a wave that the grid resolves.
        let options = ModelOptions {
            model: Model::Cold,
            aliases: Some(0),
            ..ModelOptions::default()
        };
        let relation = options.relation(self.setup).ok()?;
        let mut k = self.wavenumber();
        let step = 3e-3 * k.hypot(self.plasma);
        for _ in 0..ROUNDS {
            let below = self.grid_frequency(&relation, k - step)?;
            let above = self.grid_frequency(&relation, k + step)?;
            let (frequency, speed) = ((below + above) / 2.0, (above - below) / (2.0 * step));
            let change =
                (self.frequency / self.gamma - frequency - self.beta * k) / (speed + self.beta);
            if change.abs() < 1e-3 * step {
                return Some(speed);
            }
            k += change;
        }
        None
    }

    /// ω of the root that is nearest to light in a plasma, for an observer who does not move with the grid.
    fn grid_frequency(&self, relation: &Relation, wavenumber: f64) -> Option<f64> {
        let Setup { grid, dt, .. } = self.setup;
        let k = [self.direction * wavenumber * grid.cell[0] / TAU, 0.0, 0.0];
        if k[0].is_nan() || k[0].abs() >= 0.5 {
            return None;
        }
        let carried = self.direction * wavenumber * grid.velocity[0];
        let guess = self.setup.vacuum().frequency(k)?.hypot(self.plasma);
        let offset = |root: &Root| {
            (root.frequency_per_step - (guess - carried) * dt + PI).rem_euclid(TAU) - PI
        };
        let nearest = |roots: Vec<Root>| {
            let mut offsets: Vec<f64> = roots.iter().map(offset).collect();
            offsets.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
            offsets
        };
        let mut offsets = nearest(relation.roots(k));
        // On the axis, both polarisations are among the roots.
        if let Some(&across) = nearest(relation.out_of_plane_roots(k)).first() {
            offsets.truncate(2);
            offsets.sort_by(|a, b| (a - across).abs().total_cmp(&(b - across).abs()));
            offsets.drain(..usize::from(self.polarisation == 1));
        }
        Some(guess + offsets.first()? / dt)
    }
}
