//! One band's gain along a plasma's course.

use std::f64::consts::{PI, TAU};

use ncikit_deck::{Course, Wall};
use ncikit_setup::sinc;
use ncikit_theory::Band;

use super::across::Sides;
use super::highest;
use super::oscillator::Cavity;
use super::ray::Law;
use crate::check::Basis;

/// The times at which the box's feedback is worked out.
const EPOCHS: usize = 48;
/// The slices at which the greatest gain is sought: over the run, in the first and the last box, and at
/// the density's knots.
const SLICES: [usize; 3] = [16, 6, 16];
/// The ratio between the times as a wave that are tried.
const RATIO: f64 = 2.0;
/// A slice with less than this density is vacuum, in which no ray starts or ends.
const VACUUM: f64 = 1e-3;
/// A gain within this share of the rate times the run is that of the whole run.
const WHOLE: f64 = 0.995;

pub(super) struct Route {
    pub course: Course,
    pub efolds: f64,
    pub basis: Basis,
    /// The time of that gain.
    pub summit: f64,
    law: Law,
    sides: Sides,
    band: Band,
    /// For each epoch, the feedback up to its end.
    epochs: Vec<Feedback>,
}

#[derive(Clone, Copy, Default)]
struct Feedback {
    /// The integral of the box's own growth rate.
    efolds: f64,
    /// If the wave runs against the plasma: the most that it gains without oscillating.
    bound: Option<f64>,
}

/// Bands of one kind travel alike, so the fastest stands for them all.
pub(super) fn kind(band: &Band, course: &Course) -> (bool, [i32; 2]) {
    let [along, y, z] = band.wave_velocity;
    let slip = along - course.pace(course.times[1]);
    let rank = (4.0 * (slip / 0.01).asinh()).round();
    (
        band.is_light,
        [rank as i32, (5.0 * y.hypot(z).sqrt()) as i32],
    )
}

impl Route {
    /// `dt` is the step that the band's rates refer to.
    pub fn new(band: &Band, dt: f64, course: Course, sides: Sides) -> Self {
        let mut route = Self {
            course,
            efolds: 0.0,
            basis: Basis::Transit,
            summit: 0.0,
            law: Law::of(band, dt),
            sides,
            band: *band,
            epochs: Vec::new(),
        };
        route.epochs = route.feedback();
        let course = &route.course;
        let last_moment = |slice: f64| course.stay(slice).map_or(course.times[0], |stay| stay[1]);
        let (slice, efolds) = highest(&route.slices(), 8, |x| route.at(x, last_moment(x)));
        let ([start, end], time) = (course.times, last_moment(slice));
        route.basis = if route.feedback_at(time).efolds > 0.1 * efolds {
            Basis::Feedback
        } else if efolds > WHOLE * band.root.growth_per_step * (end - start) / dt {
            Basis::WholeRun
        } else {
            Basis::Transit
        };
        route.summit = time;
        route.efolds = efolds;
        route
    }

    /// The slice at a share of the box from its low end.
    pub fn slice(&self, seat: f64, time: f64) -> f64 {
        let [low, high] = self.course.ends(time);
        low + seat * (high - low)
    }

    /// In rising order.
    fn slices(&self) -> Vec<f64> {
        let course = &self.course;
        let even = |[low, high]: [f64; 2], count: usize| {
            let inside = move |i: usize| (i as f64 / count as f64).clamp(1e-5, 1.0 - 1e-5);
            (0..=count).map(move |i| low + inside(i) * (high - low))
        };
        let boxes = (course.times.iter()).flat_map(|&time| even(course.ends(time), SLICES[1]));
        let mut slices: Vec<f64> = even(course.slices(), SLICES[0]).chain(boxes).collect();
        let knots: Vec<f64> = course
            .knots()
            .filter(|&x| course.density(x) > 0.5)
            .collect();
        slices.extend(
            knots
                .iter()
                .step_by(1 + knots.len() / SLICES[2])
                .chain(knots.last()),
        );
        slices.sort_by(f64::total_cmp);
        slices
    }

    /// The law in a plasma of this mean density, for a packet that is a wave for so long.
    fn law_in(&self, density: f64, as_wave: f64) -> Law {
        let way = |axis: usize| {
            let fresnel = (TAU * self.band.diffraction[axis] * as_wave).sqrt();
            fresnel.max(self.band.wave_velocity[axis].abs() * as_wave)
        };
        let across = self.sides.mean_density([1, 2].map(way));
        self.law.thinned(density * across)
    }

    /// The e-foldings of a slice at a time at which it is in the box.
    pub fn at(&self, slice: f64, time: f64) -> f64 {
        let course = &self.course;
        let longest = time - course.times[0];
        if longest <= 0.0 || course.density(slice) < VACUUM {
            return 0.0;
        }
        let slip = self.band.wave_velocity[0] - course.velocity;
        let efolds = |as_wave: f64| {
            let origin = slice - slip * as_wave;
            let entry = course
                .stay(origin)
                .filter(|_| course.density(origin) >= VACUUM);
            let with_plasma = entry.map_or(0.0, |stay| time - stay[0] - as_wave);
            if with_plasma <= 0.0 {
                return 0.0;
            }
            let law = self.law_in(course.mean_density([origin, slice]), as_wave);
            law.efolds(as_wave, with_plasma)
        };
        let shortest = longest.min(course.length) / 200.0;
        let shorter = |time: &f64| Some(time / RATIO).filter(|&time| time > shortest);
        let mut times: Vec<f64> = std::iter::successors(Some(longest), shorter).collect();
        // A thin slab keeps a wave for less than any of those.
        times.extend([shortest / 8.0, shortest / 64.0]);
        times.reverse();
        let once = highest(&times, 12, efolds).1;
        match self.feedback_at(time) {
            Feedback {
                efolds,
                bound: Some(bound),
            } => once.min(bound + efolds),
            Feedback { efolds, .. } => once + efolds,
        }
    }

    fn feedback_at(&self, time: f64) -> Feedback {
        let [start, end] = self.course.times;
        let epoch = ((time - start) / (end - start) * EPOCHS as f64).max(0.0);
        let index = (epoch as usize).min(EPOCHS - 1);
        let before = index
            .checked_sub(1)
            .map_or(0.0, |last| self.epochs[last].efolds);
        let Feedback { efolds, bound } = self.epochs[index];
        Feedback {
            efolds: before + (efolds - before) * (epoch - index as f64).min(1.0),
            bound,
        }
    }

    /// Takes the box as a uniform plasma of its mean density in each epoch.
    fn feedback(&self) -> Vec<Feedback> {
        let (course, p) = (&self.course, self.law.wave_share);
        let [start, end] = course.times;
        let spell = (end - start) / EPOCHS as f64;
        let (mut so_far, mut age) = (Feedback::default(), 0.0);
        let mut known: Vec<([f64; 2], f64)> = Vec::new();
        let epoch = |index: usize| {
            let time = start + (index as f64 + 0.5) * spell;
            let density = course.mean_density(course.ends(time));
            age = if density > VACUUM { age + spell } else { 0.0 };
            let cavity = self.cavity(time, self.law_in(density, p * age));
            let key = [cavity.law.growth, cavity.wave];
            let is_alike =
                |other: &[f64; 2]| (0..2).all(|i| (key[i] / other[i] - 1.0).abs() < 0.02);
            if age > 0.0 && !known.iter().any(|(other, _)| is_alike(other)) {
                known.push((key, cavity.growth()));
            }
            let rate = known.iter().find(|(other, _)| is_alike(other));
            let mut counted = spell;
            if cavity.is_backward {
                let dense = self.law_in(density, p * cavity.wave.min(age));
                let times = [[cavity.wave, cavity.plasma], [cavity.plasma; 2]];
                let passes = times.map(|times| dense.crossing(times));
                so_far.bound = Some(so_far.bound.unwrap_or(0.0).max(passes[0]).max(passes[1]));
            } else {
                // The first crossing is the ray's.
                let crossing = p * cavity.wave + (1.0 - p) * cavity.plasma;
                counted = (age - crossing).clamp(0.0, spell);
            }
            so_far.efolds += counted * rate.map_or(0.0, |known| known.1);
            so_far
        };
        (0..EPOCHS).map(epoch).collect()
    }

    fn cavity(&self, time: f64, law: Law) -> Cavity {
        let (course, velocity) = (&self.course, self.band.wave_velocity[0]);
        let ([low, high], pace) = (course.ends(time), course.pace(time));
        let [wave, plasma, echo] = [velocity, course.velocity, -velocity].map(|v| v - pace);
        // What stays for far longer than the run need not stay for ever.
        let longest = 1e3 * (course.times[1] - course.times[0]);
        let crossing = |velocity: f64| ((high - low) / velocity.abs()).min(longest);
        let reflected = |wall: Wall| match wall {
            Wall::Absorbing => 0.0,
            Wall::Radiating => ((1.0 - velocity.abs()) / (1.0 + velocity.abs())).abs(),
            Wall::Mirror => 1.0,
        };
        // A window moves its ends by whole cells. They modulate the wave, and only the strongest sideband
        // comes back in phase.
        let turns = 2.0 * self.band.k[0];
        let coherent = if course.is_windowed(time) {
            sinc(PI * (turns - turns.round())).powi(2)
        } else {
            1.0
        };
        let returns = self.band.is_light && wave * echo < 0.0;
        Cavity {
            law,
            has_simple_pole: self.band.has_simple_pole(),
            wave: crossing(wave),
            plasma: crossing(plasma),
            is_backward: wave * plasma < 0.0,
            echo: f64::from(returns)
                * coherent
                * course.walls.map(reflected).iter().product::<f64>(),
            delay: crossing(echo),
        }
    }
}
