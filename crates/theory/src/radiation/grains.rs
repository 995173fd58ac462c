//! The force that comes from the bunch's being a few macro-particles: each on itself, and on the others.
//!
//! Between two it is random, and stays the same until they have moved across each other's waves. A channel
//! brings them back twice in a betatron period, so that part of it resonates.

use super::breakup::Breakup;
use super::optics::Optics;
use super::zone::{Row, Stretch};
use ncikit_setup::Outline;
use ncikit_setup::vector::{self, Vector};
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

/// The rounds in which the divergence and the kicks that cause it are made to agree.
const ROUNDS: usize = 12;
/// A particle's field is no narrower than so many cells.
const FOOTPRINT: f64 = 2.0;

pub struct Grains<'a> {
    optics: &'a Optics,
    breakup: &'a Breakup<'a>,
    /// For a unit of charge in all.
    lines: Vec<Line<'a>>,
    resonances: Vec<&'a Stretch>,
    /// The mean square of a particle's force on itself, which depends on its place in the cell.
    ripple: Vector,
    is_ordered: bool,
}

struct Line<'a> {
    stretch: &'a Stretch,
    row: usize,
    pull: f64,
    squares: Vector,
    /// What the azimuthal modes and the number of particles leave of a point charge's power.
    share: f64,
    /// The one whose gain it shares.
    resonance: Option<usize>,
}

/// In the units of [`super::smooth::Smooth`], and kicks times the steps.
#[derive(Default)]
pub struct Noise {
    /// For each row, the mean force along the motion.
    pub pulls: Vec<f64>,
    pub squares: Vector,
    /// The variance of each component's sum over the run.
    pub kicks: Vector,
    /// For each stretch, in order: its power over a point charge's.
    pub shares: Vec<f64>,
}

/// The share of a point's waves that so many azimuthal `modes` hold: Σ exp(−b)·Iₘ(b), with b = k⊥²σ².
fn held(modes: usize, b: f64) -> f64 {
    const NODES: usize = 16;
    let span = PI.min(6.0 / b.sqrt());
    let term = |i: usize| {
        let angle = span * (i as f64 + 0.5) / NODES as f64;
        (b * (angle.cos() - 1.0)).exp() * ((modes as f64 - 0.5) * angle).sin() / (angle / 2.0).sin()
    };
    ((0..NODES).map(term).sum::<f64>() * span / (PI * NODES as f64)).min(1.0)
}

impl<'a> Grains<'a> {
    pub fn new(
        rows: &'a [Row],
        breakup: &'a Breakup<'a>,
        (particles, is_ordered): (f64, bool),
        outline: &Outline,
    ) -> Self {
        let optics = breakup.optics;
        // The reciprocal of the density of pairs, at no distance.
        let widths: Vector = from_fn(|axis| {
            let own = if axis == 0 {
                outline.integral(1).powi(2) / outline.integral(2)
            } else {
                2.0 * PI.sqrt() * optics.sizes[axis]
            };
            own.hypot(FOOTPRINT * optics.cell[axis])
        });
        let pairs = (1.0 - particles.recip()) / widths[..=optics.across].iter().product::<f64>();
        let (mut lines, mut ripple) = (Vec::new(), [0.0; 3]);
        let mut resonances: Vec<&Stretch> = Vec::new();
        for (index, row) in rows.iter().enumerate() {
            let measure = 2.0 * row.width / optics.cell[0];
            for node in &row.nodes {
                ripple = from_fn(|axis| {
                    ripple[axis] + measure * node.force[axis].im * node.ripple[axis]
                });
            }
            let known = resonances.len();
            resonances.extend(row.stretches.iter().filter(|own| own.is_resonant()));
            let nearest = |to: &Stretch| {
                let distance =
                    |&index: &usize| vector::norm(vector::sub(resonances[index].k, to.k));
                (known..resonances.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)))
            };
            lines.extend(row.stretches.iter().map(|stretch| {
                let phases: Vector =
                    from_fn(|axis| (stretch.wavenumber[axis] * optics.sizes[axis]).powi(2));
                let share = optics
                    .modes
                    .map_or(1.0, |modes| held(modes, phases[1] + phases[2]))
                    / particles;
                // A wave acts until it has left the bunch, which gives its resonance this half width.
                let leaving = (0..=optics.across).map(|axis| stretch.velocity[axis] / widths[axis]);
                let [first, last] = stretch.detunings;
                let width =
                    leaving.fold(1.5 / optics.steps, f64::hypot) + (first.im + last.im).abs() / 2.0;
                let (rise, product) = (last.re - first.re, first.re * last.re + width * width);
                let mean = if rise == 0.0 {
                    product.recip()
                } else {
                    (rise * width).atan2(product) / (rise * width)
                };
                // In a narrow bunch the waves to both sides meet.
                let mirrored = |force: usize| -> f64 {
                    let sign = |axis| if axis == force { -1.0 } else { 1.0 };
                    optics
                        .transverse()
                        .map(|axis| 1.0 + sign(axis) * (-4.0 * phases[axis]).exp())
                        .product()
                };
                let weight = measure * stretch.weight * mean * pairs * share;
                let is_near = stretch.is_resonant() || first.re.abs().min(last.re.abs()) < width;
                Line {
                    stretch,
                    row: index,
                    pull: measure * stretch.pull * share,
                    squares: from_fn(|force| weight * stretch.strengths[force] * mirrored(force)),
                    share,
                    resonance: is_near.then(|| nearest(stretch)).flatten(),
                }
            }));
        }
        let varying =
            |axis: usize| -(-2.0 * (TAU * optics.sizes[axis] / optics.cell[axis]).powi(2)).exp_m1();
        let ripple = from_fn(|axis| {
            2.0 * (ripple[axis] / particles).powi(2) * varying(axis) * (1.0 - particles.recip())
        });
        Self {
            optics,
            breakup,
            lines,
            resonances,
            ripple,
            is_ordered,
        }
    }

    /// `strength` turns a force into the change of γv in one step. `kicks` are the variances that other
    /// forces add to γv.
    pub fn noise(&self, strength: f64, kicks: Vector) -> Noise {
        let with = |own: Vector| {
            let noise = self.kicked(vector::add(kicks, own));
            (vector::scale(noise.kicks, strength * strength), noise)
        };
        // More kicks mean less force, so the answer lies between these, and is bisected in its logarithm.
        let (mut high, _) = with([0.0; 3]);
        let (mut low, mut noise) = with(high);
        for _ in 0..ROUNDS {
            if (0..3).all(|axis| high[axis] <= 1.03 * low[axis]) {
                break;
            }
            let middle: Vector = from_fn(|axis| low[axis].sqrt() * high[axis].sqrt());
            let found;
            (found, noise) = with(middle);
            let is_low: [bool; 3] = from_fn(|axis| found[axis] > middle[axis]);
            low = from_fn(|axis| {
                if is_low[axis] {
                    middle[axis]
                } else {
                    low[axis]
                }
            });
            high = from_fn(|axis| {
                if is_low[axis] {
                    high[axis]
                } else {
                    middle[axis]
                }
            });
        }
        noise
    }

    /// In a bunch whose γv gains these variances by the run's end.
    fn kicked(&self, kicks: Vector) -> Noise {
        let Optics {
            steps,
            gamma,
            betatron,
            ..
        } = *self.optics;
        let optics = self.optics;
        // Its mean over the run is a third of that.
        let divergence: Vector = from_fn(|axis| {
            f64::from(optics.transverse().contains(&axis))
                * optics.divergence[axis].hypot((kicks[axis] / 3.0).sqrt() / gamma)
        });
        let energy = optics.energy_spread.hypot((kicks[0] / 3.0).sqrt() / gamma);
        let slip = (energy / (gamma * gamma))
            .hypot(divergence[1].powi(2).hypot(divergence[2].powi(2)) / 2f64.sqrt());
        let diluted = |axis: usize| {
            (1.0 + optics.swelling(axis, kicks[axis]) / optics.levers[axis].powi(2)).sqrt()
        };
        let dilution: f64 = optics.transverse().map(diluted).product();
        // The share of a channel in the motion, and the time for which a particle moves straight.
        let phase = betatron[1].max(betatron[2]) * steps;
        let (bound, straight) = (
            (phase / PI).min(1.0).powi(2),
            (steps * (PI / phase).min(1.0)).powi(2),
        );
        // The kicks move a particle off its orbit, as far in phase as in amplitude.
        let astray: Vector = from_fn(|axis| {
            2.0 * kicks[axis] / (gamma * betatron[axis]).hypot(gamma / steps).powi(2)
        });

        // A smooth force bends a lattice, and only heat breaks it up.
        let random: Vector = optics.thermal.map(|spread| (spread / gamma).powi(2));
        let disorder = |k: Vector| {
            let across = (k[1] * k[1] * random[1] + k[2] * k[2] * random[2]) * straight;
            let along = (k[0] * steps).powi(2)
                * (random[0] / gamma.powi(4) + (random[1].powi(2) + random[2].powi(2)) / 2.0);
            -(-(across + along) / 3.0).exp_m1()
        };

        let power = |own: &&Stretch| self.breakup.gain(own, divergence, 0.5).power;
        let powers: Vec<f64> = self.resonances.iter().map(power).collect();
        let rows = self.lines.last().map_or(0, |line| line.row + 1);
        let mut noise = Noise {
            pulls: vec![0.0; rows],
            ..Noise::default()
        };
        for line in &self.lines {
            let k = line.stretch.wavenumber;
            let sweeping = (k[1] * divergence[1]).powi(2) + (k[2] * divergence[2]).powi(2);
            // The square of the phase that a pair gains in the run: once, and from one period to the next.
            let fast = sweeping * straight;
            let slow =
                ((k[0] * slip).powi(2) + bound * sweeping * energy * energy / 4.0) * steps * steps;
            let slow = slow + bound * (k[1] * k[1] * astray[1] + k[2] * k[2] * astray[2]);
            let mut level = if self.is_ordered { disorder(k) } else { 1.0 };
            level *= line.resonance.map_or(1.0, |index| powers[index]);
            noise.pulls[line.row] += line.pull * level;
            noise.shares.push(line.share * level);
            for axis in 0..3 {
                let harmonic = 1.0 + 3.0 * bound * f64::from(axis > 0) + fast / PI;
                let kept = (harmonic * (1.0 + bound * slow / PI) + (1.0 - bound) * slow / PI)
                    .sqrt()
                    .recip();
                let square = line.squares[axis] * level / dilution;
                noise.squares[axis] += square;
                // Once particles cross the wave, or in a channel, half of that only shifts their phase.
                let straight = (1.0 + (1.0 + fast / PI).recip()) / 2.0;
                let driving = match axis {
                    0 => 1.0,
                    _ => (1.0 - bound) * straight + bound * optics.driving(k) / 2.0,
                };
                noise.kicks[axis] += square * steps * steps * kept * driving;
            }
        }
        for axis in optics.transverse() {
            let (lasting, crossing) = (
                optics.lasting(axis),
                TAU * divergence[axis] / optics.cell[axis],
            );
            noise.squares[axis] += self.ripple[axis];
            noise.kicks[axis] +=
                self.ripple[axis] * lasting / (1.0 + crossing * crossing * lasting);
        }
        noise
    }
}
