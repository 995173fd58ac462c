//! Parts the beams that are loaded cell by cell from the plasma.

use ncikit_setup::velocity_of;

use super::SAME_PACE;
use super::passage::{BESIDE, Passage, density_at};
use crate::{Bunch, Ledger, Motion, Population, Scene, joined};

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
/// The points to each side of its peak from which its length is taken.
const POINTS: i32 = 512;

/// A compact population, in the frame of its profiles.
struct Compact {
    u: [f64; 3],
    /// The direction in which it moves.
    direction: usize,
    /// Its rms length, and the box's length, along that.
    length: f64,
    box_length: f64,
    /// Its peak, as a share of the box from the low end.
    seat: f64,
}

/// Adds the bunches among the populations to `bunches`, and gives the plasma. A bunch that rides
/// with the window is a beam beside a plasma, and is left out of it. When alone, it is the plasma.
pub(super) fn part(
    scene: &Scene,
    populations: Vec<Population>,
    bunches: &mut Vec<Bunch>,
    ledger: &mut Ledger,
) -> Vec<Population> {
    let (mut beams, mut plasma, mut kept) = (Vec::new(), Vec::new(), Vec::new());
    for population in populations {
        if population.u.iter().all(|u| u.constant() == Some(0.0)) && !population.is_beam {
            plasma.push(population);
            continue;
        }
        let passage = Passage::new(scene, &population);
        let compact = Compact::of(scene, &population, &passage);
        let rides = (compact.as_ref().zip(scene.window))
            .is_some_and(|(compact, window)| compact.rides_with(scene, window));
        let is_beam = rides || population.is_beam;
        if is_beam || compact.as_ref().is_some_and(Compact::is_short_and_fast) {
            let at_centre = || population.momentum_at(passage.line, &mut Vec::new());
            let lab = Bunch {
                name: population.name.clone(),
                u: compact.as_ref().map_or_else(at_centre, |compact| compact.u),
                seat: compact.as_ref().map(|compact| compact.seat),
                length: compact.map(|compact| compact.length),
            };
            bunches.push(scene.boost.bunch(lab, scene.longitudinal));
            kept.extend((!is_beam && !population.rigid).then(|| population.name.clone()));
        }
        (if is_beam { &mut beams } else { &mut plasma }).push(population);
    }
    if plasma.iter().all(|population| population.rigid) {
        kept.extend(
            beams
                .iter()
                .filter(|beam| !beam.rigid)
                .map(|beam| beam.name.clone()),
        );
        plasma.append(&mut beams);
    }
    if !kept.is_empty() {
        ledger.note(format!("A bunch is taken as a uniform plasma of its peak density, which overstates its growth: {}.", kept.join(", ")));
    }
    if !beams.is_empty() {
        let names = joined(beams.iter().map(|beam| &beam.name), ", ");
        ledger.note(format!(
            "Beams that ride with the window are left out: {names}."
        ));
    }
    plasma
}

impl Compact {
    /// `None` unless its peak starts in the box, it has thinned out at an end of it, and little more is to come.
    fn of(scene: &Scene, population: &Population, passage: &Passage) -> Option<Self> {
        if !passage.ends_within(MOST_BOXES) {
            return None;
        }
        let (peak, scratch) = (passage.peak_in_box()?, &mut Vec::new());
        let u = population.momentum_at(peak.point, scratch);
        let direction = (0..3).max_by(|&a, &b| u[a].abs().total_cmp(&u[b].abs()))?;
        let (cells, [low, high]) = (scene.along(direction)?.cells, passage.start[direction]);
        let mut share = |x: f64| {
            let mut point = peak.point;
            point[direction] = x;
            density_at(scene, population, point, scratch).max(0.0) / peak.value
        };
        let (box_length, middle) = (high - low, peak.point[direction]);
        let ends = [low - BESIDE * box_length, high + BESIDE * box_length].map(&mut share);
        if ends.iter().all(|&end| end >= THINNED) || ends.iter().any(|&end| end > RISING) {
            return None;
        }
        let spacing = box_length / (cells as f64).min(f64::from(POINTS));
        let offsets = (-POINTS..=POINTS).map(|i| f64::from(i) * spacing);
        let mut moments = [0.0; 3];
        for offset in offsets.filter(|offset| (low..=high).contains(&(middle + offset))) {
            let weight = share(middle + offset);
            (0..3).for_each(|power| moments[power] += weight * offset.powi(power as i32));
        }
        let variance = moments[2] / moments[0] - (moments[1] / moments[0]).powi(2);
        Some(Self {
            u,
            direction,
            length: variance.max(spacing * spacing / 12.0).sqrt(),
            box_length,
            seat: (middle - low) / box_length,
        })
    }

    fn velocity(&self) -> f64 {
        velocity_of(self.u)[self.direction]
    }

    fn is_short(&self) -> bool {
        self.length < SHORT * self.box_length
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
