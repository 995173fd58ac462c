//! Parts the beams that are loaded cell by cell from the plasma.

use ncikit_setup::{Body, Outline, velocity_of};

use super::SAME_PACE;
use super::body::Gauge;
use super::passage::{BESIDE, Passage};
use crate::bunch::SLOWEST;
use crate::{Bunch, Ledger, Motion, Population, Role, Scene, Supply};

/// Faster than this, over c, a compact population is a bunch.
const FAST: f64 = 0.9;
/// A population is compact if it has thinned out to this share of its peak at an end of the box.
const THINNED: f64 = 0.05;
/// Above this share just past an end, what is in the box is only the tail of something outside.
const RISING: f64 = 1.001;
/// It is short if its rms length is under this share of the box.
const SHORT: f64 = 0.05;
/// One that the window brings in from more box lengths than this is a plasma.
const MOST_BOXES: f64 = 2.0;
/// Bunches that lie together and leave less than this share of their charge are a plasma.
const NEUTRAL: f64 = 0.1;

/// A compact population, in the frame of its profiles.
struct Compact {
    body: Body,
    /// The direction in which it moves.
    direction: usize,
    /// The box's length along that.
    box_length: f64,
    /// Its peak, as a share of the box from the low end.
    seat: f64,
}

/// Adds the bunches among the populations to `bunches`, and gives the plasma. A bunch is left out of
/// that, unless there is no other.
pub(super) fn part(
    scene: &Scene,
    populations: Vec<Population>,
    bunches: &mut Vec<Bunch>,
    ledger: &mut Ledger,
) -> Vec<Population> {
    let compact = |one: &Population| {
        let moves = one.is_beam || one.u.iter().any(|u| u.constant() != Some(0.0));
        let compact = moves.then(|| Compact::of(scene, one)).flatten()?;
        let rides = scene
            .window
            .is_some_and(|window| compact.rides_with(scene, window));
        (one.is_beam || rides || compact.is_short_and_fast()).then_some(compact)
    };
    let compacts: Vec<_> = populations.iter().map(compact).collect();
    let (mut beams, mut plasma, first) = (Vec::new(), Vec::new(), bunches.len());
    let mut injected = Vec::new();
    for (population, compact) in populations.into_iter().zip(&compacts) {
        let compact = compact
            .as_ref()
            .filter(|own| !own.is_neutralised(compacts.iter().flatten()));
        match compact {
            Some(compact) => bunches.push(Bunch {
                seat: Some(compact.seat),
                has_own_field: population.has_own_field,
                ..Bunch::new(population.name.clone(), compact.body.clone())
            }),
            None if population.is_beam => ledger.unread_bunches.push(population.name.clone()),
            None => injected.extend(pulse(scene, &population)),
        }
        if compact
            .and(population.cloud)
            .is_some_and(|cloud| !cloud.is_gaussian)
        {
            ledger.doubt(format!("{} is not Gaussian along its motion, and is taken as one of its rms length. Its edges, or separate bunches within it, may radiate far more.", population.name));
        }
        let is_beam = compact.is_some() || population.is_beam;
        (if is_beam { &mut beams } else { &mut plasma }).push(population);
    }
    if plasma.iter().all(|population| population.rigid) {
        (bunches[first..].iter_mut()).for_each(|bunch| bunch.role = Role::Alone);
        plasma.append(&mut beams);
    }
    bunches.append(&mut injected);
    plasma
}

/// The bunches in the simulation's frame, each with the deck's lens.
pub(super) fn carried(scene: &Scene, bunches: Vec<Bunch>, ledger: &mut Ledger) -> Vec<Bunch> {
    let carried = |mut bunch: Bunch| {
        let body = &mut bunch.body;
        body.focusing = scene
            .lens
            .map(|gradient| -gradient * body.charge / body.mass);
        scene.boost.carry(body, scene.longitudinal);
        let direction = body.direction();
        let numbers = [
            body.number,
            body.particles,
            body.gamma(),
            body.charge,
            body.mass,
        ];
        let is_sound = numbers
            .iter()
            .chain(&body.sizes)
            .chain(&body.spread)
            .all(|x| x.is_finite());
        if !is_sound {
            ledger.unread_bunches.push(bunch.name);
            return None;
        }
        let extent = scene
            .along(direction)
            .map_or(1.0, |axis| 3.0 * body.sizes[direction] / axis.length());
        if bunch
            .seat
            .is_some_and(|seat| !(-extent..=1.0 + extent).contains(&seat))
        {
            ledger.note(format!(
                "{} starts outside the box, and is left out.",
                bunch.name
            ));
            return None;
        }
        if scene.along(direction).is_none() || velocity_of(body.u)[direction].abs() < SLOWEST {
            ledger.slow_bunches.push(bunch.name);
            return None;
        }
        (body.number * body.particles * body.charge.abs() * body.mass > 0.0).then_some(bunch)
    };
    bunches.into_iter().filter_map(carried).collect()
}

/// A fast pulse that an injector sends in, if it is shorter than the box.
fn pulse(scene: &Scene, population: &Population) -> Option<Bunch> {
    let Supply::Through {
        from,
        until,
        is_loaded: false,
    } = population.supply
    else {
        return None;
    };
    let passage = &Passage::new(scene, population);
    let gauge = Gauge::new(scene, population, passage)?;
    let (axis, velocity) = (scene.along(gauge.direction)?, gauge.velocity);
    let speed = velocity * scene.measure.speed_of_light();
    let mut on = population
        .pulse
        .positions()
        .filter(|&time| population.pulse.at(time) > 0.0);
    let (first, last) = (on.next().unwrap_or(from), on.last().unwrap_or(until));
    let mut ends =
        [first.max(from), last.min(until).min(scene.duration())].map(|time| -speed * time);
    ends.sort_by(f64::total_cmp);
    let outline = Outline::sampled(ends, axis.cell / 4.0, |x| population.pulse.at(-x / speed))?;
    let is_bunch = velocity.abs() > FAST
        && until.min(last) < scene.duration()
        && outline.length() < 0.1 * axis.length();
    Some(Bunch {
        seat: Some(f64::from(velocity < 0.0)),
        has_own_field: Some(false),
        role: Role::Injected,
        ..Bunch::new(
            population.name.clone(),
            is_bunch.then(|| gauge.body(outline))??,
        )
    })
}

impl Compact {
    /// `None` unless its peak starts in the box, it has thinned out at an end of it, and little more is to come.
    fn of(scene: &Scene, population: &Population) -> Option<Self> {
        let passage = &Passage::new(scene, population);
        if !passage.ends_within(MOST_BOXES) {
            return None;
        }
        let gauge = Gauge::new(scene, population, passage)?;
        let (direction, [low, high]) = (gauge.direction, passage.start[gauge.direction]);
        let share = gauge.on_line(direction);
        let box_length = high - low;
        let ends = [low - BESIDE * box_length, high + BESIDE * box_length].map(share);
        if ends.iter().all(|&end| end >= THINNED) || ends.iter().any(|&end| end > RISING) {
            return None;
        }
        Some(Self {
            body: gauge.body(gauge.outline()?)?,
            direction,
            box_length,
            seat: (gauge.middle() - low) / box_length,
        })
    }

    fn length(&self) -> f64 {
        self.body.sizes[self.direction]
    }

    /// Whether the others that move with it, and lie on it, cancel its charge.
    fn is_neutralised<'a>(&self, all: impl Iterator<Item = &'a Self>) -> bool {
        let is_on_it = |other: &&Self| {
            (other.seat - self.seat).abs() * self.box_length < self.length()
                && (other.velocity() - self.velocity()).abs() < SAME_PACE
        };
        let charge = |one: &Self| one.body.charge * one.body.number;
        all.filter(is_on_it).map(charge).sum::<f64>().abs() < NEUTRAL * charge(self).abs()
    }

    fn velocity(&self) -> f64 {
        velocity_of(self.body.u)[self.direction]
    }

    fn is_short(&self) -> bool {
        self.length() < SHORT * self.box_length
    }

    fn is_short_and_fast(&self) -> bool {
        self.is_short() && self.velocity().abs() > FAST
    }

    /// It is fast and keeps pace with the window, or is short and outruns it, as in a boosted frame.
    fn rides_with(&self, scene: &Scene, window: Motion) -> bool {
        let beta = scene.boost.beta;
        let (own, pace) = (
            self.velocity(),
            (window.velocity + beta) / (1.0 + window.velocity * beta),
        );
        let keeps_pace = own.abs() > FAST && (own - pace).abs() < SAME_PACE;
        let outruns = self.is_short() && own * pace > 0.0 && own.abs() > pace.abs();
        self.direction == window.direction && (keeps_pace || outruns)
    }
}
