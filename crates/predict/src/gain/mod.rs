//! The gain of a finite plasma. `docs/reference/gain.md` derives it.
//!
//! Each band is a wave that meets a beam mode. `ray` follows the packet that gains most through the
//! plasma's [`Course`], `across` thins the plasma by what the wave misses to the sides, and `oscillator`
//! adds the growth of a box that feeds back.

mod across;
mod oscillator;
mod ray;
mod route;

use ncikit_deck::{Course, Place, Problem};
use ncikit_theory::Band;
use rayon::prelude::*;

use route::Route;

use crate::check::Basis;

/// A band that gains less than this share of the most does not count towards the fields.
const MINOR: f64 = 0.4;
/// The most routes that do.
const MOST_ROUTES: usize = 8;

/// How each band of a place grows, against position and time. Times are in the unit of the set-ups.
pub(crate) struct Gain {
    /// The most e-foldings, and what ends them.
    pub efolds: f64,
    pub basis: Basis,
    /// When the plasma is free, and when the run ends.
    pub times: [f64; 2],
    /// Those that count, the one that gains most first.
    pub bands: Vec<Band>,
    /// For each band, the route of one that travels like it, and its growth over that one's.
    guides: Vec<(usize, f64)>,
    /// Empty where nothing leaves the box.
    routes: Vec<Route>,
    dt: f64,
}

impl Gain {
    /// Of `bands` that grow between these `times`, everywhere alike.
    pub fn endless(place: &Place, mut bands: Vec<Band>, times: [f64; 2]) -> Self {
        bands.sort_by(|a, b| b.root.growth_per_step.total_cmp(&a.root.growth_per_step));
        let (dt, fastest) = (
            place.setup.dt,
            bands.first().map(|b| b.root.growth_per_step),
        );
        Self {
            efolds: fastest.unwrap_or(0.0) * (times[1] - times[0]) / dt,
            basis: Basis::WholeRun,
            times,
            guides: Vec::new(),
            routes: Vec::new(),
            bands,
            dt,
        }
    }

    /// Of `bands` in the deck's own box.
    pub fn new(problem: &Problem, place: &Place, bands: Vec<Band>, times: [f64; 2]) -> Self {
        let mut gain = Self::endless(place, bands, times);
        let mut courses: Vec<Course> = Vec::new();
        let (mut kinds, mut leaders, mut guides) = (Vec::new(), Vec::new(), Vec::new());
        for band in &gain.bands {
            let own = |course: &Course| course.velocity == band.plasma_velocity;
            if !courses.iter().any(own) {
                let Some(course) = problem.course(place, band.plasma_velocity, times) else {
                    return gain;
                };
                courses.push(course);
            }
            let course = courses.iter().position(own).unwrap_or(0);
            let kind = (course, route::kind(band, &courses[course]));
            if !kinds.contains(&kind) {
                kinds.push(kind);
                leaders.push((*band, course));
            }
            let index = kinds.iter().position(|known| *known == kind).unwrap_or(0);
            let share = band.root.growth_per_step / leaders[index].0.root.growth_per_step;
            guides.push((index, share));
        }
        let sides = across::Sides::new(problem, place);
        let route = |(band, course): &(Band, usize)| {
            Route::new(band, gain.dt, courses[*course].clone(), sides.clone())
        };
        let mut routes: Vec<_> = leaders.par_iter().map(route).enumerate().collect();
        routes.sort_by(|a, b| b.1.efolds.total_cmp(&a.1.efolds));
        if let Some((_, best)) = routes.first() {
            (gain.efolds, gain.basis) = (best.efolds, best.basis);
        }
        routes.retain(|(_, route)| route.efolds >= MINOR * gain.efolds);
        routes.truncate(MOST_ROUTES);

        let followed = (gain.bands.iter().zip(guides)).filter_map(|(band, (index, share))| {
            let rank = routes.iter().position(|(own, _)| *own == index)?;
            Some((routes[rank].1.efolds * share, *band, (rank, share)))
        });
        let mut followed: Vec<_> = followed.collect();
        followed.sort_by(|a, b| b.0.total_cmp(&a.0));
        (gain.bands, gain.guides) = followed.into_iter().map(|one| (one.1, one.2)).unzip();
        gain.routes = routes.into_iter().map(|(_, route)| route).collect();
        gain
    }

    /// Whether the gain differs from place to place.
    pub fn is_local(&self) -> bool {
        !self.routes.is_empty()
    }

    /// Each band's e-foldings at a `seat`, which is a share of the box from its low end.
    pub fn at(&self, seat: f64, time: f64) -> Vec<f64> {
        if !self.is_local() {
            let steps = (time - self.times[0]).max(0.0) / self.dt;
            let bands = self.bands.iter();
            return bands
                .map(|band| band.root.growth_per_step * steps)
                .collect();
        }
        let own = |route: &Route| route.at(route.slice(seat, time), time);
        let own: Vec<f64> = self.routes.iter().map(own).collect();
        let guides = self.guides.iter();
        guides.map(|&(route, share)| own[route] * share).collect()
    }

    /// The most e-foldings that each band reaches, anywhere.
    pub fn highest(&self) -> Vec<f64> {
        if !self.is_local() {
            return self.at(0.5, self.times[1]);
        }
        let guides = self.guides.iter();
        guides
            .map(|&(route, share)| self.routes[route].efolds * share)
            .collect()
    }

    /// The density at a seat, over the place's own.
    pub fn density(&self, seat: f64, time: f64) -> f64 {
        let own = |route: &Route| route.course.density(route.slice(seat, time));
        self.routes.first().map_or(1.0, own)
    }

    /// The time at which the gain is greatest.
    pub fn summit(&self) -> f64 {
        (self.routes.first()).map_or(self.times[1], |route| route.summit)
    }
}

/// The place and the value of a function's maximum between two bounds, by golden section.
fn golden(bounds: [f64; 2], rounds: usize, mut f: impl FnMut(f64) -> f64) -> (f64, f64) {
    const SHARE: f64 = 0.381_966_011_250_105;
    let [mut near, mut far] = bounds;
    let mut best = near + SHARE * (far - near);
    let mut height = f(best);
    for _ in 0..rounds {
        let next = best + SHARE * (far - best);
        match f(next) {
            own if own > height => (near, best, height) = (best, next, own),
            _ => (far, near) = (near, next),
        }
    }
    (best, height)
}

/// The same among rising `nodes`, refined between the neighbours of the best.
fn highest(nodes: &[f64], rounds: usize, mut f: impl FnMut(f64) -> f64) -> (f64, f64) {
    let heights = nodes.iter().map(|&x| f(x)).enumerate();
    let Some((index, height)) = heights.max_by(|a, b| a.1.total_cmp(&b.1)) else {
        return (0.0, 0.0);
    };
    let bounds = [index.saturating_sub(1), (index + 1).min(nodes.len() - 1)];
    let refined = golden(bounds.map(|index| nodes[index]), rounds, f);
    if refined.1 > height {
        refined
    } else {
        (nodes[index], height)
    }
}
