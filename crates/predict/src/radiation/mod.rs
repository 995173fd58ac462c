//! What each bunch of a deck radiates, and what that does to it. `docs/reference/radiation.md` gives the
//! method, and the reasons for the levels.

mod figure;
mod findings;
pub(crate) mod words;

use ncikit_deck::{Bunch, Problem, Role};
use ncikit_setup::{Body, Setup, Species, vector};
use ncikit_theory::radiation::{Effort, Growth, Plane, Radiated, radiated};

pub use findings::Radiation;

use crate::harm::Level;

/// The growth of the emittance over itself: visible, and ruinous.
const EMITTANCE: [f64; 2] = [0.1, 1.0];
/// The same for the energy that is lost or spread, over the kinetic energy.
const ENERGY: [f64; 2] = [0.01, 0.1];
/// A bunch with less transverse γv than this counts as having it: 0.1 µm of emittance in a size of 1 µm.
const COLDEST: f64 = 0.1;
/// The most bunches that are worked out: those with the most charge.
pub(crate) const MOST: usize = 8;

/// One bunch, worked out.
#[derive(Clone, Debug)]
pub struct Emitter {
    pub answer: Radiation,
    pub role: Role,
    /// With the motion along axis 0, and the bunch at its peak as the only plasma.
    pub setup: Setup,
    pub body: Body,
    /// Which of the problem's axes that is.
    pub axis: usize,
    pub seat: Option<f64>,
    /// It moves at an angle to that axis, which is left out.
    pub is_oblique: bool,
    pub radiated: Radiated,
    /// The growth of the emittance that the level goes by, over the emittance.
    spoilt: f64,
    /// The share of that which comes from noise.
    noise_share: f64,
    /// It starts with less emittance than the level goes by.
    is_cold: bool,
}

fn growth(emittance: f64, added: f64) -> f64 {
    added * added / (emittance.hypot(added) + emittance).max(f64::MIN_POSITIVE)
}

impl Emitter {
    pub(crate) fn answers(all: &[Self]) -> Vec<Radiation> {
        all.iter().map(|one| one.answer.clone()).collect()
    }

    /// Of each bunch, in a run of so many `steps` of the coarsest level.
    pub fn all(problem: &Problem, steps: Option<u64>, effort: Effort) -> Vec<Self> {
        let steps = steps.unwrap_or(problem.setup().steps) as f64;
        let charge = |bunch: &Bunch| (bunch.body.charge * bunch.body.number).abs();
        let rank = |own: &Bunch| {
            problem
                .bunches
                .iter()
                .filter(|other| charge(other) > charge(own))
                .count()
        };
        let chosen = problem
            .bunches
            .iter()
            .filter(|bunch| rank(bunch) < MOST)
            .take(MOST);
        chosen
            .map(|bunch| Self::new(problem, bunch, problem.stay_of(bunch, steps), effort))
            .collect()
    }

    fn new(problem: &Problem, bunch: &Bunch, steps: f64, effort: Effort) -> Self {
        let (mut setup, mut body) = (problem.setup().clone(), problem.in_wake(bunch, steps));
        let (axis, mut order) = (body.direction(), [0, 1, 2]);
        order.swap(0, axis);
        setup.turn(order);
        body.turn(order);
        let is_oblique = body.u[1].hypot(body.u[2]) > 0.05 * body.u[0].abs();
        body.u = [vector::norm(body.u).copysign(body.u[0]), 0.0, 0.0];
        let Body {
            u, charge, mass, ..
        } = body;
        let density = body.peak_density(setup.spanned_dims());
        setup.species = vec![Species {
            u,
            charge,
            mass,
            ..Species::electrons(1.0, density)
        }];

        let radiated = radiated(&setup, &body, steps, effort);
        let spoilt = |plane: &Plane| {
            let emittance = plane.emittance.max(plane.start * COLDEST);
            growth(emittance, plane.added) / emittance
        };
        let planes = radiated.planes.iter().enumerate();
        let worst = planes.max_by(|a, b| spoilt(a.1).total_cmp(&spoilt(b.1)));
        let of = |figure: &dyn Fn(&Plane) -> f64| worst.map_or(0.0, |(_, plane)| figure(plane));
        let (kinetic, length) = (u[0] * u[0] / (body.gamma() + 1.0), problem.units.length());
        // A bunch cannot lose more than it has.
        let share = |energy: f64| (energy / kinetic).clamp(0.0, 1.0).abs();
        let loss = share(radiated.losses[0].max(0.0) + radiated.losses[1].max(0.0));
        let focusing = worst.map(|(index, plane)| body.focusing[index + 1] * plane.size);
        let answer = Radiation {
            species: bunch.name.clone(),
            loss,
            coherent_loss: share(radiated.losses[0]),
            force_over_focusing: focusing
                .filter(|&force| force > 0.0)
                .map(|force| of(&|plane| plane.force) / force),
            emittance: of(&|plane| plane.emittance) * length,
            emittance_growth: of(&|plane| growth(plane.emittance, plane.added)) * length,
            energy_spread_growth: share(radiated.energy_spread),
            efolds: radiated.growth.map_or(0.0, |growth| growth.efolds),
            level: Level::None,
            gamma: body.gamma(),
            particles: body.particles,
            steps,
            starts_with_own_field: bunch.has_own_field,
            is_3d_estimate: setup.grid.geometry.is_cylindrical(),
        };
        let (spoilt, noise_share) = (of(&spoilt), of(&|plane| plane.noise_share));
        let is_cold = worst.is_none_or(|(_, plane)| plane.emittance < plane.start * COLDEST);
        let (role, seat) = (bunch.role, bunch.seat);
        let mut own = Self {
            answer,
            role,
            setup,
            body,
            axis,
            seat,
            is_oblique,
            radiated,
            spoilt,
            noise_share,
            is_cold,
        };
        own.answer.level = match [0, 1].map(|level| own.severity(level) >= 1.0) {
            [_, true] => Level::Ruins,
            [true, _] => Level::Visible,
            _ => Level::None,
        };
        own
    }

    fn severity(&self, level: usize) -> f64 {
        let energy = self.answer.loss.max(self.answer.energy_spread_growth);
        f64::from(!self.body.is_rigid)
            * (self.spoilt / EMITTANCE[level]).max(energy / ENERGY[level])
    }

    /// Under 1 if its level is [`Level::None`].
    pub fn visibility(&self) -> f64 {
        self.severity(0)
    }

    /// The bunch that suffers most.
    pub fn worst(all: &[Self]) -> Option<&Self> {
        all.iter()
            .max_by(|a, b| a.visibility().total_cmp(&b.visibility()))
    }

    /// The bunch whose own NCI gains most, among those whose gain no place gives.
    pub fn fastest(all: &[Self]) -> Option<(&Self, Growth)> {
        let own = all.iter().filter(|one| one.role != Role::Injected);
        let growths = own.filter_map(|one| Some((one, one.radiated.growth?)));
        growths.max_by(|a, b| a.1.efolds.total_cmp(&b.1.efolds))
    }
}
