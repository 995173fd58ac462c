//! The energy of the amplified waves, from each band's seed and gain.

use ncikit_deck::{Place, Problem};
use ncikit_setup::Species;
use ncikit_theory::{Band, Fluctuations, Seed};
use rayon::prelude::*;

use super::UNSEEN_SPREAD;
use crate::gain::Gain;

/// Growth counts as saturated once it has slowed by this factor.
const SLOWED: f64 = 10.0;
/// The share of the kinetic energy at which runs level off, however fast they grow. No level rests on it.
const CEILING: f64 = 0.3;

/// The amplified waves at one place and time. Energies are per volume, in units of n₀mₑc².
#[derive(Clone, Copy, Default)]
pub(super) struct State {
    pub field: f64,
    /// The part that is in E.
    pub electric: f64,
    /// The rise of a species' temperature over its first, for the one in which that is greatest.
    pub heating: f64,
    /// The same, where no species counts as colder than [`UNSEEN_SPREAD`].
    pub seen_heating: f64,
}

impl State {
    pub fn plus(self, weight: f64, other: Self) -> Self {
        Self {
            field: self.field + weight * other.field,
            electric: self.electric + weight * other.electric,
            heating: self.heating + weight * other.heating,
            seen_heating: self.seen_heating + weight * other.seen_heating,
        }
    }
}

pub(super) struct Waves<'a> {
    gain: &'a Gain,
    place: &'a Place,
    fluctuations: Fluctuations,
    /// For each band.
    sources: Vec<Source>,
    /// No more than this goes into the fields.
    most: f64,
}

#[derive(Clone, Copy)]
struct Source {
    /// ln of [`Seed::field`].
    level: f64,
    /// For a unit of energy in the fields.
    effect: State,
    /// As [`Seed::trapping`].
    trapping: f64,
}

/// Σ cov(γvᵢ, vᵢ) of a slight spread, which is 3T/m as `run` gives T.
pub(super) fn temperature(species: &Species) -> f64 {
    let (spread, velocity) = (species.spread(), species.velocity());
    let own = |axis: usize| spread[axis].powi(2) * (1.0 - velocity[axis].powi(2));
    let total: f64 = (0..3).map(own).sum();
    total / (species.gamma().powi(2) + total * 5.0 / 6.0).sqrt()
}

impl Source {
    fn new(seed: &Seed, species: &[Species]) -> Self {
        let rise = |least: f64| {
            let own = |(heating, species): (&f64, &Species)| {
                let first = temperature(species).max(3.0 * least * least / species.gamma());
                if first > 0.0 { heating / first } else { 0.0 }
            };
            seed.heating
                .iter()
                .zip(species)
                .map(own)
                .fold(0.0, f64::max)
        };
        Self {
            level: seed.field.ln(),
            effect: State {
                field: 1.0,
                electric: seed.electric_share,
                heating: rise(0.0),
                seen_heating: rise(UNSEEN_SPREAD),
            },
            trapping: seed.trapping,
        }
    }

    fn is_sound(&self) -> bool {
        self.level < f64::INFINITY && self.trapping > 0.0 && self.effect.electric.is_finite()
    }
}

/// ln of what a mode's energy has risen by after so many e-foldings, less the first terms of its series.
/// Those are the particles' own radiation, which counts as noise.
fn amplification(efolds: f64) -> f64 {
    let x = 2.0 * efolds;
    if x < 0.1 {
        return (x.powi(4) / 24.0).ln();
    }
    x + (-(-x).exp() * (1.0 + x * (1.0 + x / 2.0 * (1.0 + x / 3.0)))).ln_1p()
}

/// How many times more a band heats than [`amplification`] has it. On a simple pole the velocities go as
/// the cosh of the gain, and so take part from the start.
fn early_heating(band: &Band, efolds: f64) -> f64 {
    if !band.has_simple_pole() || efolds == 0.0 {
        return 1.0;
    }
    (2.0 * (efolds + (-(-2.0 * efolds).exp_m1()).ln()) - amplification(efolds)).exp()
}

/// The y with y + ln y = `linear`: Wright's ω. A rate that falls as 1/(1 + y) gives it.
fn slowed(linear: f64) -> f64 {
    let mut y = if linear > 1.0 { linear } else { linear.exp() };
    for _ in 0..if linear > -30.0 { 5 } else { 0 } {
        y *= (1.0 + linear - y.ln()) / (1.0 + y);
    }
    y
}

impl<'a> Waves<'a> {
    /// The seeds of so many bands are worked out: the strongest, and an even choice of the rest. Each
    /// other band takes the nearest of them in k. `light` is the light species' kinetic energy.
    pub fn new(
        problem: &Problem,
        place: &'a Place,
        gain: &'a Gain,
        seeds: usize,
        light: f64,
    ) -> Self {
        let (setup, bands) = (&place.setup, &gain.bands);
        let fluctuations = Fluctuations::new(setup, &problem.loadings(setup), problem.floats);
        let (strongest, rest) = bands.split_at(bands.len().min(seeds.div_ceil(2)));
        let stride = rest.len().div_ceil((seeds / 2).max(1)).max(1);
        let chosen: Vec<&Band> = strongest
            .iter()
            .chain(rest.iter().step_by(stride))
            .collect();
        let known =
            |band: &&'a Band| (*band, Source::new(&fluctuations.seed(band), &setup.species));
        let known = chosen
            .par_iter()
            .map(known)
            .filter(|(_, source)| source.is_sound());
        let known: Vec<_> = known.collect();
        let nearest = |band: &Band| {
            let distance = |other: &Band| -> f64 {
                (0..3)
                    .map(|axis| (band.k[axis] - other.k[axis]).powi(2))
                    .sum()
            };
            let nearest = (known.iter()).min_by(|a, b| distance(a.0).total_cmp(&distance(b.0)));
            nearest.map(|(_, source)| *source)
        };
        Self {
            gain,
            place,
            sources: bands.iter().filter_map(nearest).collect(),
            fluctuations,
            most: CEILING * light,
        }
    }

    /// The energy of the noise that is not amplified, once the particles have radiated for a `time`.
    pub fn noise(&self, time: f64) -> f64 {
        self.fluctuations.noise(time / self.place.setup.dt)
    }

    pub fn at(&self, seat: f64, time: f64) -> State {
        self.after(self.gain.at(seat, time))
    }

    /// Once each band has gained so many e-foldings.
    pub fn after(&self, efolds: Vec<f64>) -> State {
        let cells = self.place.setup.grid.cells[0];
        let level = |((band, source), efolds): ((&Band, &Source), f64)| {
            let share = band.share_across * band.share_along(efolds, cells);
            (
                source.level + share.ln() + amplification(efolds),
                early_heating(band, efolds),
            )
        };
        let all = self.gain.bands.iter().zip(&self.sources);
        let levels: Vec<_> = all.zip(efolds).map(level).collect();
        let top = levels
            .iter()
            .map(|own| own.0)
            .fold(f64::NEG_INFINITY, f64::max);
        if top == f64::NEG_INFINITY {
            return State::default();
        }
        let (mut state, mut trapped) = (State::default(), 0.0);
        for (source, (level, early)) in self.sources.iter().zip(levels) {
            let (weight, mut effect) = ((level - top).exp(), source.effect);
            effect.heating *= early;
            effect.seen_heating *= early;
            state = state.plus(weight, effect);
            trapped += weight / source.trapping;
        }
        self.bounded(slowed(top + trapped.ln()) / trapped, state)
    }

    /// A multiple of a state, as far as the plasma has the energy for it.
    fn bounded(&self, factor: f64, state: State) -> State {
        State::default().plus(factor / (1.0 + factor * state.field / self.most), state)
    }

    /// The strongest band after so many e-foldings, from a seed that is as large as it can be.
    pub fn saturated(&self, efolds: f64) -> State {
        let state = |source: &Source| {
            self.bounded(source.trapping * slowed(1.0 + 2.0 * efolds), source.effect)
        };
        self.sources.first().map(state).unwrap_or_default()
    }

    /// The fields' energy at which the strongest band saturates.
    pub fn saturation(&self) -> Option<f64> {
        let source = self.sources.first()?;
        Some(
            self.bounded((SLOWED - 1.0) * source.trapping, source.effect)
                .field,
        )
    }
}
