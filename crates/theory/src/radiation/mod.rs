//! The numerical field of a bunch, and what it does to that bunch. `docs/reference/radiation.md` derives it.
//!
//! `zone` integrates the force of a rigid charge over k, with the `onset` of each wave. `smooth` applies it
//! to the bunch's density and `grains` to its macro-particles, and `breakup` lets the bunch answer. `beat`
//! adds what depends on a particle's place in its cell.

mod beat;
mod breakup;
mod grains;
mod onset;
mod optics;
mod smooth;
#[cfg(test)]
mod tests;
mod zone;

use crate::Beam;
use crate::kinetic::Part;
use beat::Beat;
use breakup::Breakup;
use grains::Grains;
use ncikit_setup::vector::Vector;
use ncikit_setup::{Body, Outline, Setup, Wavenumber};
use optics::{Optics, THINNEST};
use smooth::Smooth;
use std::array::from_fn;
use std::f64::consts::{PI, TAU};
use zone::Stretch;

/// A bunch that spreads to so many times its size may have done most of its radiating before.
const WIDENED: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Good to a few tens of per cent, and ten times as fast.
    Rough,
    Full,
}

/// Over the whole run, in the set-up's units. Energies are those of a particle, over its mc².
#[derive(Clone, Debug, Default)]
pub struct Radiated {
    /// The mean energy lost: through the smooth density, and through the macro-particles' noise.
    pub losses: [f64; 2],
    /// The rms spread that is added to the energy.
    pub energy_spread: f64,
    /// For each transverse axis. A cylinder has two.
    pub planes: Vec<Plane>,
    /// The fastest of the bunch's own NCI.
    pub growth: Option<Growth>,
    /// For rising k′/k_g along the motion: that, and the two losses for each unit of it.
    pub spectrum: Vec<[f64; 3]>,
    pub cone: Vec<Ray>,
}

#[derive(Clone, Copy, Debug)]
pub struct Plane {
    /// The bunch's rms size: at the start, and on average over the run. It is never 0.
    pub start: f64,
    pub size: f64,
    /// The rms spurious force, as the rate of change of γv.
    pub force: f64,
    /// Normalised: at the start, and what is added to it in quadrature.
    pub emittance: f64,
    pub added: f64,
    /// The share of that square which comes from the macro-particles' noise.
    pub noise_share: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Growth {
    pub efolds: f64,
    /// Of an endless cold plasma at the bunch's peak density.
    pub per_step: f64,
    pub k: Wavenumber,
    pub beam: Beam,
    /// The wave's group velocity along the motion.
    pub velocity: f64,
}

/// A wave that the bunch radiates.
#[derive(Clone, Copy, Debug)]
pub struct Ray {
    /// Within the first zone, and not negative.
    pub k: Wavenumber,
    /// Its group velocity less the bunch's: along the motion, and outwards.
    pub velocity: [f64; 2],
    /// The energy that each particle gives it in a step, once it has formed.
    pub power: f64,
}

fn folded([along, y, z]: Vector) -> Wavenumber {
    [(along - along.round()).abs(), y, z]
}

/// Of a `body` that moves along axis 0 for so many `steps`. The set-up's own plasma is left out.
pub fn radiated(setup: &Setup, body: &Body, steps: f64, effort: Effort) -> Radiated {
    // A sheet of charge, which is all that one dimension holds, radiates nothing.
    if setup.dims() == 1 || steps < 1.0 {
        return Radiated::default();
    }
    let own = over(setup, body, steps, effort);
    let has_widened = own
        .planes
        .iter()
        .any(|plane| plane.size > WIDENED * plane.start);
    let is_free = body.focusing[1] <= 0.0 && body.spread[1].max(body.spread[2]) > 0.0;
    if has_widened && is_free {
        own.at_least(&radiated(setup, body, steps / 3.0, Effort::Rough))
    } else {
        own
    }
}

impl Radiated {
    /// With no less of anything than an `earlier` part of the run has.
    fn at_least(mut self, earlier: &Self) -> Self {
        self.losses = from_fn(|part| self.losses[part].max(earlier.losses[part]));
        self.energy_spread = self.energy_spread.max(earlier.energy_spread);
        for (own, earlier) in self.planes.iter_mut().zip(&earlier.planes) {
            own.added = own.added.max(earlier.added);
        }
        let both = self.growth.into_iter().chain(earlier.growth);
        self.growth = both.max_by(|a, b| a.efolds.total_cmp(&b.efolds));
        self
    }
}

/// For the bunch's mean size over those `steps`.
fn over(setup: &Setup, body: &Body, steps: f64, effort: Effort) -> Radiated {
    let (dt, optics) = (setup.dt, &Optics::new(setup, body, steps, [0.0; 3]));
    let gaussian = || Outline::gaussian(body.sizes[0].max(THINNEST * setup.grid.cell[0]));
    let mut outline = body.outline.clone().unwrap_or_else(gaussian);
    outline.spacing /= dt;
    let (u, particles) = (body.u[0], body.particles.max(1.0));
    let rows = zone::rows(setup, (u, Part::Mean), optics, outline.length(), effort);

    // The change of γv in one step, for a unit of the force.
    let strength =
        body.charge.powi(2) * body.number / body.mass * dt.powi(1 - optics.across as i32);
    let (mobile, together) = (
        strength * f64::from(!body.is_rigid),
        1.0 - particles.recip(),
    );
    let means = Smooth::new(&rows, &outline, optics).means;
    let lens = |axis: usize| -mobile * together * means[axis] / (optics.gamma * optics.sizes[axis]);
    let optics = &Optics::new(setup, body, steps, [0.0, lens(1), lens(2)]);
    let extents: Vector = from_fn(|axis| match axis {
        0 => outline.integral(1) / outline.values.iter().copied().fold(0.0, f64::max),
        _ => TAU.sqrt() * optics.sizes[axis].hypot(optics.cell[axis] / 2.0),
    });
    let breakup = Breakup {
        optics,
        strength: mobile * together / extents[..=optics.across].iter().product::<f64>(),
        extents,
    };

    let smooth = Smooth::new(&rows, &outline, optics);
    let beat = Beat::new(setup, body, &outline, &breakup);
    let steady = |axis: usize| together.powi(2) * smooth.residuals[axis] * optics.lasting(axis);
    let coherent: Vector = from_fn(|axis| mobile * mobile * (steady(axis) + beat.kicks[0][axis]));
    let grains = Grains::new(&rows, &breakup, (particles, body.is_ordered), &outline);
    let noise = grains.noise(mobile, coherent);
    let random: Vector =
        from_fn(|axis| mobile * mobile * (noise.kicks[axis] + beat.kicks[1][axis]));

    let velocity = u / optics.gamma;
    let lost = |pull: f64| -pull * velocity * strength * steps;
    let plane = |axis: usize| {
        let lever = optics.levers[axis].powi(2);
        let squares = [
            coherent[axis] * lever,
            random[axis] * (lever + optics.swelling(axis, random[axis])),
        ];
        Plane {
            start: body.sizes[axis].max(THINNEST * optics.cell[axis] * dt),
            size: optics.levers[axis] * dt,
            force: strength / dt
                * (together.powi(2) * smooth.squares[axis]
                    + noise.squares[axis]
                    + beat.squares[axis])
                    .sqrt(),
            emittance: body.sizes[axis] * body.spread[axis],
            added: (squares[0] + squares[1]).sqrt() * dt,
            noise_share: squares[1] / (squares[0] + squares[1]).max(f64::MIN_POSITIVE),
        }
    };
    let each_row = rows.iter().zip(smooth.pulls.iter().zip(&noise.pulls));
    let stretches = (rows.iter().zip(&smooth.forms))
        .flat_map(|(row, form)| row.stretches.iter().map(move |own| (row, form, own)));
    let resonant: Vec<_> = stretches
        .zip(&noise.shares)
        .filter(|((.., own), _)| own.is_resonant())
        .collect();
    let cone = resonant.iter().map(|&((row, form, own), share)| {
        let phases = optics
            .transverse()
            .map(|axis| (own.wavenumber[axis] * optics.sizes[axis]).powi(2));
        let share = share + together * form * (-phases.sum::<f64>()).exp();
        let pull = PI * own.drag * own.weight / (own.detunings[1].re - own.detunings[0].re).abs();
        Ray {
            k: folded(own.k),
            velocity: [own.velocity[0], own.velocity[1].hypot(own.velocity[2])],
            power: strength * velocity.abs() * share * pull * 2.0 * row.width / optics.cell[0],
        }
    });
    let growth = |own: &Stretch| {
        let (alias, sense) = (own.k[0].round(), (own.k[0] - own.k[0].round()).signum());
        let theta = own.wavenumber[0] * (velocity - setup.grid.velocity[0]);
        Growth {
            efolds: breakup.gain(own, optics.divergence, 1.0).efolds,
            per_step: breakup.rate(own),
            k: folded(own.k),
            beam: Beam {
                time_alias: (-sense * (theta / TAU).round()) as i64,
                alias: (sense * alias) as i64,
            },
            velocity: own.velocity[0] + velocity,
        }
    };
    let growths = resonant.iter().map(|((.., own), _)| growth(own));
    Radiated {
        losses: [
            lost(together * smooth.means[0]),
            lost(noise.pulls.iter().sum()),
        ],
        energy_spread: (coherent[0] + random[0]).sqrt() * velocity.abs(),
        planes: optics.transverse().map(plane).collect(),
        growth: growths
            .filter(|own| own.efolds > 0.0)
            .max_by(|a, b| a.efolds.total_cmp(&b.efolds)),
        spectrum: each_row
            .map(|(row, (smooth, noise))| {
                [
                    row.k,
                    lost(together * smooth) / row.width,
                    lost(*noise) / row.width,
                ]
            })
            .collect(),
        cone: cone.collect(),
    }
}
