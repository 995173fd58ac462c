//! What a gain does to a run, starting from the run's own noise. `docs/reference/harm.md` gives the
//! method, and the reasons for the levels.

mod figure;
mod findings;
mod waves;
mod words;

use ncikit_deck::{Place, Problem, Wake};
use ncikit_setup::{Loading, Species, mobile};

pub(crate) use figure::History;
pub use findings::{Harm, Level, Seat, WakeHarm};
use waves::{State, Waves};
pub(crate) use words::share;

use crate::check::Verdict;
use crate::gain::Gain;

/// The amplified fields' energy over the light species' kinetic energy: visible, and ruinous.
const FIELD_SHARE: [f64; 2] = [1e-5, 1e-3];
/// A species that is colder than this spread of γv, which is 0.5 eV for electrons, counts as having it.
const UNSEEN_SPREAD: f64 = 1e-3;
/// The amplified field over the wake's. Visible anywhere, ruinous at the bunch, and ruinous anywhere.
const WAKE_SHARE: [f64; 3] = [0.01, 0.1, 1.0];
/// A lattice with less than this spread of γv, which is 50 µeV for electrons, is cold: its heat only
/// stands in for a seed.
const COLD_SPREAD: f64 = 1e-5;
/// A species up to this many times as heavy as the lightest is light.
const LIGHT: f64 = 10.0;
/// The seats along the box, and the moments of the run, at which an open box is looked at.
const SEATS: usize = 12;
const MOMENTS: usize = 16;

/// The amplified waves of one place, against the levels.
pub(crate) struct Outlook<'a> {
    problem: &'a Problem,
    place: &'a Place,
    gain: &'a Gain,
    waves: Waves<'a>,
    wake: Option<Wake>,
    /// Per volume, at the place's density: of all species, and of the light ones.
    kinetic: [f64; 2],
}

/// How far a run goes towards each level, which it reaches at 1.
#[derive(Clone, Copy, Default)]
struct Severity {
    visible: f64,
    ruins: f64,
}

impl<'a> Outlook<'a> {
    /// The seeds of so many bands are worked out, and the others borrow them.
    pub fn new(problem: &'a Problem, place: &'a Place, gain: &'a Gain, seeds: usize) -> Self {
        let species = &place.setup.species;
        let lightest = mobile(species)
            .map(|one| one.mass)
            .fold(f64::INFINITY, f64::min);
        let light = mobile(species).filter(|one| one.mass <= LIGHT * lightest);
        let light = light.map(kinetic_energy).sum();
        Self {
            problem,
            place,
            gain,
            waves: Waves::new(problem, place, gain, seeds, light),
            wake: problem.wake(),
            kinetic: [species.iter().map(kinetic_energy).sum(), light],
        }
    }

    /// The seats along the box, each with its share of the plasma that would fill it.
    fn seats(&self, time: f64) -> impl Iterator<Item = (f64, f64)> {
        let count = if self.gain.is_local() { SEATS } else { 1 };
        // Simpson's rule, whose end nodes see the ends, where the gain is greatest.
        let weight = move |i: usize| match i {
            _ if i == 0 || i == count => 1.0,
            _ => [2.0, 4.0][i % 2],
        };
        let total: f64 = (0..=count).map(weight).sum();
        (0..=count).map(move |index| {
            let seat = (index as f64 / count as f64).clamp(1e-4, 1.0 - 1e-4);
            (seat, weight(index) / total * self.gain.density(seat, time))
        })
    }

    /// The box's mean density, over the place's own.
    fn fill(&self, time: f64) -> f64 {
        self.seats(time).map(|(_, plasma)| plasma).sum()
    }

    /// Over the plasma in the box. Energies are per volume at the place's density.
    fn mean(&self, time: f64) -> State {
        let fill = self.fill(time).max(f64::MIN_POSITIVE);
        let add = |mean: State, (seat, plasma)| mean.plus(plasma / fill, self.waves.at(seat, time));
        self.seats(time).fold(State::default(), add)
    }

    /// In rising order, with the end and the time of the greatest gain. A long run gets more in its first
    /// transits.
    fn times(&self) -> Vec<f64> {
        let [start, end] = self.gain.times;
        let count = if self.gain.is_local() { MOMENTS } else { 1 };
        let even = (1..=count).map(|i| start + (end - start) * i as f64 / count as f64);
        let transit = self
            .problem
            .transit_steps(self.place)
            .filter(|_| self.gain.is_local());
        let first = transit.map(|steps| (steps / 4.0).max(1.0) * self.place.setup.dt);
        let early = std::iter::successors(first, |time| Some(2.0 * time));
        let early = early
            .take_while(|&time| time < (end - start) / count as f64)
            .take(MOMENTS);
        let all = even.chain(early.map(|time| start + time));
        let mut times: Vec<f64> = all.chain([self.gain.summit().min(end)]).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        times
    }

    /// The run's end, or the last of the `times` and those between at which the box is half as full as it gets.
    fn last_full(&self, times: &[f64]) -> f64 {
        let times = [&self.gain.times[..1], times].concat();
        let half = times
            .iter()
            .map(|&time| self.fill(time))
            .fold(0.0, f64::max)
            / 2.0;
        let last = times
            .iter()
            .rposition(|&time| self.fill(time) >= half)
            .unwrap_or(0);
        let bounds = [times[last], *times.get(last + 1).unwrap_or(&times[last])];
        bisected(bounds, 12, |time| self.fill(time) < half)[0]
    }

    /// The rms electric field of a state, over the wake's.
    fn over_wake(&self, wake: Wake, state: State) -> f64 {
        (2.0 * state.electric).sqrt() / wake.field
    }

    /// The gain and the field at the bunch, and the greatest field anywhere.
    fn in_wake(&self, wake: Wake) -> WakeHarm {
        let (mut efolds, mut at_seat) = (0.0_f64, 0.0_f64);
        for time in self.times() {
            let seat = wake.seat.clamp(1e-4, 1.0 - 1e-4);
            efolds = self.gain.at(seat, time).into_iter().fold(efolds, f64::max);
            at_seat = at_seat.max(self.over_wake(wake, self.waves.at(seat, time)));
        }
        WakeHarm {
            at: if wake.has_bunch {
                Seat::Bunch
            } else {
                Seat::FirstBucket
            },
            efolds,
            field_share: at_seat,
            largest_field_share: self.over_wake(wake, self.at_summit()).max(at_seat),
            wake_is_calculated: wake.is_calculated,
        }
    }

    fn at_summit(&self) -> State {
        self.waves.after(self.gain.highest())
    }

    /// Of a plasma in one `state`, whose bunch has this field over the wake's.
    fn severity(&self, state: State, at_bunch: f64) -> Severity {
        let Some(wake) = self.wake else {
            let share = state.field / self.kinetic[1].max(f64::MIN_POSITIVE);
            return Severity {
                visible: (share / FIELD_SHARE[0]).max(state.seen_heating),
                ruins: share / FIELD_SHARE[1],
            };
        };
        let anywhere = self.over_wake(wake, state);
        Severity {
            visible: anywhere / WAKE_SHARE[0],
            ruins: (at_bunch / WAKE_SHARE[1]).max(anywhere / WAKE_SHARE[2]),
        }
    }

    /// Whether something other than the particles' noise may be the stronger seed: the wake in a cold
    /// lattice, or the edges of one that has no spread at all.
    fn has_unknown_seed(&self) -> bool {
        let setup = &self.place.setup;
        let is_random = self.problem.loadings(setup).contains(&Loading::Random);
        let spread = |one: &Species| {
            one.spread()[1]
                .max(one.spread()[2])
                .max(one.spread()[0] / one.gamma())
        };
        let warmest = mobile(&setup.species).map(spread).fold(0.0, f64::max);
        let shape = &self.place.shape;
        let has_edges = !self.problem.is_periodic(self.place)
            || !shape.along.is_flat()
            || shape.across.iter().any(|across| !across.is_flat());
        let is_driven = self.problem.laser_wavelength.is_some() || !self.problem.bunches.is_empty();
        let is_lit = is_driven && self.problem.pulse.is_none_or(|pulse| pulse.a0 > 0.0);
        !is_random
            && (warmest < COLD_SPREAD && (is_lit || self.wake.is_some())
                || warmest == 0.0 && has_edges)
    }

    /// The severity from the known noise, and from the worst seed that the run may have.
    fn severities(&self, in_wake: Option<&WakeHarm>) -> [Severity; 2] {
        // What gains under an e-folding is the run's noise, which no scheme removes.
        let gained = self.gain.efolds / Verdict::MARGINAL_EFOLDS;
        let bounded = |own: Severity| match gained {
            ..1.0 => Severity {
                visible: own.visible.min(gained),
                ruins: 0.0,
            },
            _ => own,
        };
        let at_bunch = in_wake.map_or(0.0, |wake| wake.field_share);
        let known = bounded(self.severity(self.at_summit(), at_bunch));
        if !self.has_unknown_seed() {
            return [known; 2];
        }
        // No seed leads past the trapping.
        let mut worst = self.severity(self.waves.saturated(self.gain.efolds), 0.0);
        worst.visible = worst.visible.min(gained);
        worst.visible = worst.visible.max(known.visible);
        [known, worst]
    }

    /// Under 1 if the level is [`Level::None`].
    pub fn visibility(&self) -> f64 {
        self.severities(None)[1].visible
    }

    /// `age` is the mean time for which the particles have radiated at the end.
    pub fn harm(&self, age: f64) -> Harm {
        let in_wake = self.wake.map(|wake| self.in_wake(wake));
        let [known, worst] = self.severities(in_wake.as_ref());
        let level = match () {
            () if known.ruins >= 1.0 => Level::Ruins,
            () if worst.visible < 1.0 => Level::None,
            () if self.has_unknown_seed() => Level::Unknown,
            () => Level::Visible,
        };
        let times = self.times();
        let share = |energy: f64| {
            if self.kinetic[0] > 0.0 {
                energy / self.kinetic[0]
            } else {
                0.0
            }
        };
        let noise = self.waves.noise(age);
        let ruinous = |efolds: f64, share: f64| share * (-efolds).exp();
        let at_bunch = in_wake
            .as_ref()
            .map(|wake| ruinous(wake.efolds, WAKE_SHARE[1]));
        let field = noise + self.mean(self.last_full(&times)).field;
        Harm {
            level,
            without_bunches: level,
            amplified_fraction: self.at_summit().field / self.kinetic[1].max(f64::MIN_POSITIVE),
            is_heated: self.wake.is_none() && self.at_summit().seen_heating >= 1.0,
            is_lower_bound: self.has_unknown_seed(),
            field_fraction: share(field),
            noise_fraction: share(noise),
            saturation_fraction: (self.waves.saturation()).map(|own| share(field.max(noise + own))),
            doubling_steps: self.doubling(&times),
            tolerable_seed: (level == Level::Unknown)
                .then(|| ruinous(self.gain.efolds, WAKE_SHARE[2]).min(at_bunch.unwrap_or(1.0))),
            wake: in_wake,
        }
    }

    /// In steps of the coarsest level. Where nothing leaves the box, it may lie past the run's end.
    fn doubling(&self, times: &[f64]) -> Option<u64> {
        let has_doubled = |time: f64| self.mean(time).heating >= 1.0;
        let bounds = match times.iter().position(|&time| has_doubled(time)) {
            Some(0) => [self.gain.times[0], times[0]],
            Some(index) => [times[index - 1], times[index]],
            None if self.gain.is_local() => return None,
            None => {
                let later = |time: &f64| Some(2.0 * time + self.place.setup.dt);
                let mut times = std::iter::successors(Some(self.gain.times[1]), later).take(40);
                let time = times.find(|&time| has_doubled(time))?;
                [
                    self.gain.times[1].max(time / 2.0 - self.place.setup.dt),
                    time,
                ]
            }
        };
        let bounds = bisected(
            bounds,
            if self.gain.is_local() { 6 } else { 20 },
            has_doubled,
        );
        let step = self.place.setup.dt * self.place.substeps as f64;
        Some(((bounds[0] + bounds[1]) / 2.0 / step).ceil() as u64)
    }
}

impl Harm {
    /// The same with a mode at the seams of the boxes. Its seed is not known, but is round-off at least.
    pub(crate) fn with_boxes(self, efolds: f64) -> Self {
        self.at_least(match efolds {
            ..Verdict::MARGINAL_EFOLDS => Level::None,
            _ if efolds > -f64::EPSILON.ln() => Level::Ruins,
            _ => Level::Unknown,
        })
    }

    /// The same with a step above its limit, whose wave gains so many e-foldings and does not saturate.
    pub(crate) fn with_step_limit(self, efolds: f64) -> Self {
        let is_ruined = self.noise_fraction.ln() + 2.0 * efolds >= FIELD_SHARE[1].ln();
        let level = if is_ruined || efolds > -f64::EPSILON.ln() {
            Level::Ruins
        } else {
            Level::Unknown
        };
        self.at_least(level)
    }

    fn at_least(self, level: Level) -> Self {
        let level = self.without_bunches.worse(level);
        Self {
            level: self.level.worse(level),
            without_bunches: level,
            ..self
        }
    }
}

/// Closes in on the time from which something `holds`.
fn bisected(mut bounds: [f64; 2], rounds: usize, holds: impl Fn(f64) -> bool) -> [f64; 2] {
    for _ in 0..rounds {
        let middle = (bounds[0] + bounds[1]) / 2.0;
        bounds[usize::from(holds(middle))] = middle;
    }
    bounds
}

/// Σ n·m·(γ − 1), with the heat to first order.
fn kinetic_energy(species: &Species) -> f64 {
    let (gamma, momentum) = (species.gamma(), species.momentum());
    let drift = momentum * momentum / (gamma + 1.0);
    species.density * species.mass * (drift + waves::temperature(species) / 2.0)
}
