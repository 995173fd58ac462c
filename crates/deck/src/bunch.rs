//! A deck's bunches: how long each stays, and what focuses it.

use ncikit_setup::{Body, Setup, mobile};

use crate::{Boost, Problem};

/// Slower than this in the simulation's frame, over c, a bunch outruns no grid's light.
pub(crate) const SLOWEST: f64 = 0.5;

/// A compact bunch of charged particles. It radiates where it outruns the grid's light.
#[derive(Clone, Debug, PartialEq)]
pub struct Bunch {
    pub name: String,
    /// In a [`Problem`]: on our axes, in the simulation's frame and the units of the set-ups. In a
    /// [`Scene`](crate::Scene): as the populations are.
    pub body: Body,
    /// Where it starts along its motion, as a share of the box from the low end, if the deck tells.
    pub seat: Option<f64>,
    /// Whether the run starts with the bunch's field, if the deck tells.
    pub has_own_field: Option<bool>,
    pub role: Role,
    /// The key that gives its number of macro-particles, if one does.
    pub count_key: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It is left out of the places.
    Beam,
    /// The deck has no plasma, so the places are this bunch at its peak.
    Alone,
    /// A pulse from an injector. The places have it, and give its gain.
    Injected,
    /// `--bunch` describes it.
    Trapped,
}

/// A population's cross-section through its peak, with the density over the peak's.
#[derive(Clone, Copy, Debug)]
pub struct Section {
    /// Rms, along the deck's x, y and z.
    pub sizes: [f64; 3],
    /// ∫ density, and in a cylinder round the axis too.
    pub area: f64,
    /// (Σw)²/Σw² over its cells.
    pub cells: f64,
}

/// What arrays of particles say of themselves.
#[derive(Clone, Copy, Debug)]
pub struct Cloud {
    /// As in [`Body`].
    pub sizes: [f64; 3],
    pub number: f64,
    pub particles: f64,
    /// Their kurtosis along the motion is a Gaussian's.
    pub is_gaussian: bool,
}

impl Bunch {
    pub fn new(name: String, body: Body) -> Self {
        Self {
            name,
            body,
            seat: None,
            has_own_field: None,
            role: Role::Beam,
            count_key: None,
        }
    }
}

impl Boost {
    /// Brings a body of the lab into the simulation's frame.
    pub(crate) fn carry(self, body: &mut Body, direction: usize) {
        let compression = self.compression(body.u, direction);
        body.u = self.momentum(body.u, direction);
        body.spread[direction] *= compression;
        body.focusing = body.focusing.map(|gradient| gradient / compression);
        body.stretch(direction, compression.recip());
    }
}

impl Problem {
    /// Whether the places are a bunch, and no plasma.
    pub fn is_bunch_alone(&self) -> bool {
        self.bunches.iter().any(|bunch| bunch.role == Role::Alone)
    }

    /// The steps for which a bunch is in the box, in a run of so many.
    pub fn stay_of(&self, bunch: &Bunch, steps: f64) -> f64 {
        let (Setup { grid, dt, .. }, axis) = (self.setup(), bunch.body.direction());
        if self.axes.get(axis).is_none_or(|axis| axis.keeps_plasma()) {
            return steps;
        }
        let window = self.window.filter(|_| axis == 0);
        let pace = window.map_or(grid.velocity[axis], |window| window.velocity);
        let gaining = bunch.body.u[axis] / bunch.body.gamma() - pace;
        let seat = bunch.seat.unwrap_or(0.5).clamp(0.0, 1.0);
        let room = grid.cell[axis]
            * grid.cells[axis] as f64
            * if gaining > 0.0 { 1.0 - seat } else { seat };
        let waiting = window.map_or(0.0, |window| window.start);
        let spent = self
            .slowing(bunch)
            .map_or(f64::INFINITY, |rate| bunch.body.gamma() / rate / dt);
        steps.min(spent).min((waiting + room / gaining.abs()) / dt)
    }

    /// For the bunch that drives a wake: the most γ that its particles lose in unit time. That is half the
    /// wake's field, which goes as its density until it has emptied the plasma.
    fn slowing(&self, bunch: &Bunch) -> Option<f64> {
        let (wake, ahead) = (self.wake()?, self.window?.velocity.signum());
        let front = |one: &Bunch| ahead * one.seat.unwrap_or(0.0);
        let leads = self
            .bunches
            .iter()
            .all(|other| front(other) <= front(bunch));
        let share = (self.driving_charge(bunch) / self.channel_charge(1.0)).min(1.0);
        let rate = (bunch.body.charge / bunch.body.mass).abs() * wake.field * share / 2.0;
        (leads && self.laser_wavelength.is_none() && bunch.seat.is_some() && !bunch.body.is_rigid)
            .then_some(rate)
    }

    /// The least charge density that the plasma leaves in a channel, as a bunch of this velocity feels it.
    fn channel_charge(&self, velocity: f64) -> f64 {
        let channel = |setup: &Setup| {
            let lightest = mobile(&setup.species).min_by(|a, b| a.mass.total_cmp(&b.mass))?;
            let alike = mobile(&setup.species).filter(|one| one.charge * lightest.charge > 0.0);
            let charge: f64 = alike.map(|one| one.charge.abs() * one.density).sum();
            Some(charge * (1.0 + lightest.velocity()[0].abs() * velocity))
        };
        let charges = self.places.iter().filter_map(|place| channel(&place.setup));
        charges.reduce(f64::min).unwrap_or(0.0)
    }

    /// A bunch's peak charge density, on that same scale in any frame.
    fn driving_charge(&self, bunch: &Bunch) -> f64 {
        let stretch = self.boost.gamma * (1.0 + self.boost.beta);
        bunch.body.charge.abs()
            * bunch.body.peak_density(self.setup().spanned_dims())
            * stretch
            * stretch
    }

    /// The body as it is in the wake over so many `steps`. A driver's head keeps its energy while the rest
    /// slows, which spreads it evenly. The focusing is an ion channel's, and as much less as the
    /// wake is weaker than wave-breaking, or its driver thinner than the plasma.
    pub fn in_wake(&self, bunch: &Bunch, steps: f64) -> Body {
        let mut body = bunch.body.clone();
        let Some(wake) = self.wake() else {
            return body;
        };
        let (dims, velocity) = (self.setup().spanned_dims(), body.u[0] / body.gamma());
        let ahead = self.window.map_or(1.0, |window| window.velocity.signum());
        let mut charge = self.channel_charge(velocity * ahead) * wake.share.min(1.0);
        if self.laser_wavelength.is_none() {
            let driving = self.bunches.iter().map(|one| self.driving_charge(one));
            charge = charge.min(driving.fold(0.0, f64::max));
        }
        let lost = self.slowing(bunch).unwrap_or(0.0) * steps * self.setup().dt / 2.0;
        body.spread[0] = body.spread[0].hypot(lost / 12f64.sqrt());
        for axis in 1..dims {
            body.focusing[axis] += charge * body.charge.abs() / (body.mass * (dims - 1) as f64);
        }
        body
    }
}
