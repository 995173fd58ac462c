//! The streams of a warm plasma in a background field: one band for each cyclotron harmonic.
//!
//! On a helix, the sources are Σ cₗ·exp(ilφ) times the guiding centre's phase, so harmonic l has the
//! frequency θₗ = k′·v̄ − l·w. A kick at the phase φ changes a, b, φ and the guiding centre. Its effect
//! on harmonic l, averaged over φ, is a Fourier coefficient too. Both sets are taken numerically, so
//! every deposit and any angle of B are treated alike.

use super::Accuracy;
use super::aliases::Alias;
use super::gyro_series::Form;
use super::helix::{Gyration, Helix, Phase};
use super::lines::Lines;
use super::matrices::combine;
use super::rules::Rule;
use super::slices::Round;
use super::straight::{REACH, fibre_nodes, quadrature_error};
use super::stream::Coupling;
use crate::lanes::InstructionSet;
use ncikit_setup::vector::{self, Vector};
use std::f64::consts::TAU;
use std::sync::OnceLock;

/// Ever finer quadratures: the helices across B, and the phases on each.
const LADDER: [(usize, usize); 6] = [(2, 8), (4, 14), (6, 22), (9, 36), (14, 60), (24, 110)];
/// The rungs that each accuracy may use, and the most that are worth it for any alias but the main ones.
const RUNGS: [usize; 4] = [3, 4, 5, 6];
const RUNGS_OF_ALIASES: usize = 4;
/// From this spread of γv on, the wider helices turn more slowly by enough to make each harmonic a band.
const RELATIVISTIC: f64 = 0.001;
/// The least order of the rule across B that each accuracy then takes. Its nodes that count are about
/// 2.5 times the square root of that.
const RADII: [usize; 4] = [2, 10, 36, 96];
/// Of b's rms values: the helix whose harmonics must all be kept, in a sketch and otherwise.
const WIDEST: [f64; 2] = [1.6, 2.6];
/// The normal numbers for a in a sketch, which then has one more moment than that.
pub const SKETCHED: usize = 3;

pub struct Harmonics {
    pub gyration: Gyration,
    /// The law of a round distribution, and its own frame's γv along B.
    round: Option<(Round, f64)>,
    /// The spread of γv in the plasma's frame.
    heat: f64,
    /// Whether a has a spread.
    varies: bool,
    /// The largest offset from the guiding centre at two gyrophases, and e, of each of the widest helices.
    widest: [([Vector; 2], f64); 2],
    /// For each accuracy.
    rungs: [[OnceLock<Rung>; LADDER.len()]; RUNGS.len()],
    /// The angle by which a typical particle turns in a step.
    pub angle: f64,
    /// The change in the guiding centre's velocity for a standard deviation of a.
    slope: Vector,
}

/// How finely the helices of one alias are taken.
#[derive(Clone, Copy)]
pub struct Plan {
    rung: usize,
    /// The largest |l|.
    harmonics: i32,
    accuracy: Accuracy,
}

/// What does not depend on k.
struct Rung {
    /// For each b, and each coarse node.
    helices: Vec<(Helix, Vec<Phase>)>,
    /// For each b, and each fine node.
    fine: Vec<Centre>,
    /// The fine nodes for each b.
    fibre: usize,
    interpolation: Option<Vec<f64>>,
    /// cos lφ, and then sin lφ, for each l ≥ 0, over the number of phases.
    transform: Vec<f64>,
}

/// A helix's guiding centre.
struct Centre {
    velocity: Vector,
    angle: f64,
    weight: f64,
}

impl Harmonics {
    pub fn new(gyration: Gyration, heat: f64, round: Option<(Round, f64)>) -> Self {
        let (frame, helix) = (&gyration.frame, |along, radius| {
            gyration.helix(along, radius).0
        });
        let [behind, ahead] = [-1.0, 1.0].map(|along| frame.mean_velocity(helix(along, 1.0)));
        let widest = WIDEST.map(|radius| helix(0.0, radius));
        Self {
            round,
            heat,
            varies: behind != ahead,
            widest: widest.map(|helix| {
                (
                    [0.0, TAU / 4.0].map(|gyrophase| frame.offset(helix, gyrophase)),
                    frame.eccentricity(helix),
                )
            }),
            rungs: Default::default(),
            angle: frame.angle(helix(0.0, 1.0)).abs(),
            slope: vector::scale(vector::sub(ahead, behind), 0.5),
            gyration,
        }
    }

    /// The rms spread of k′·v among the guiding centres.
    pub fn parallel_width(&self, wavenumber: Vector) -> f64 {
        vector::dot(wavenumber, self.slope).abs()
    }

    /// What the harmonics of this alias need. `None` if they are too many for this `accuracy`.
    /// They then overlap so much that the paths are nearly straight for as long as they keep in step.
    pub fn plan(&self, alias: &Alias, accuracy: Accuracy) -> Option<Plan> {
        let wavenumber = alias.wavenumber;
        let rungs = RUNGS[accuracy as usize];
        let rungs = if alias.is_main() {
            rungs
        } else {
            rungs.min(RUNGS_OF_ALIASES)
        };
        let is_sketch = accuracy == Accuracy::Sketch;
        let (offsets, eccentricity) = self.widest[usize::from(!is_sketch)];
        let [a, b] = offsets.map(|offset| vector::dot(wavenumber, offset));
        let reach = a.hypot(b) * (1.0 + eccentricity) + 12.0 * eccentricity.powi(2);
        let harmonics = (reach + 2.0 * reach.cbrt() + if is_sketch { 1.0 } else { 2.0 }) as i32;
        let fewest = (accuracy as usize)
            .saturating_sub(1)
            .max(usize::from(self.heat > 0.08 && !is_sketch));
        let most = |rung: usize| LADDER[rung].1 as i32 / 2 - 1;
        let rung = (fewest..rungs).find(|&rung| most(rung) >= harmonics)?;
        Some(Plan {
            rung,
            harmonics: if accuracy < Accuracy::Fine {
                harmonics
            } else {
                most(rung)
            },
            accuracy,
        })
    }

    /// Roughly the error that the harmonics which are left out make, per unit of ω's distance from
    /// the rest. Far away each is large, and they nearly cancel.
    pub fn truncation(&self, plan: Plan) -> f64 {
        let left_out = 1e-3 * 0.02_f64.powi(plan.accuracy as i32);
        left_out / (self.angle * f64::from(plan.harmonics))
    }

    fn build(&self, rung: usize, accuracy: Accuracy) -> Rung {
        let is_sketch = accuracy == Accuracy::Sketch;
        let ((radii, phases), frame) = (LADDER[rung], &self.gyration.frame);
        let least = if self.heat > RELATIVISTIC {
            RADII[accuracy as usize]
        } else {
            0
        };
        let radii = Rule::exponential(radii.max(least));
        let coarse = Rule::normal(match is_sketch {
            _ if !self.varies => 1,
            true => SKETCHED,
            false => (3 + (10.0 * self.heat) as usize).min(8),
        });
        let fine = if is_sketch || !self.varies {
            coarse.clone()
        } else {
            // Where k lies across B, θ is wholly a square in a.
            Rule::normal_and_even(fibre_nodes(1.0, accuracy), REACH)
        };
        let mut built = Rung {
            helices: Vec::new(),
            fine: Vec::new(),
            fibre: fine.nodes.len(),
            interpolation: (!is_sketch).then(|| coarse.interpolation(&fine.nodes)),
            transform: Vec::new(),
        };
        for (half_square, radial_weight) in radii.points().filter(|point| point.1 > 1e-7) {
            let helix = |along: f64| self.gyration.helix(along, (2.0 * half_square).sqrt());
            let coarse = coarse.nodes.iter().map(|&along| helix(along).0);
            built
                .helices
                .extend(coarse.map(|helix| (helix, frame.phases(helix, phases))));
            built.fine.extend(fine.points().map(|(along, weight)| {
                let (helix, own_weight) = helix(along);
                Centre {
                    velocity: frame.mean_velocity(helix),
                    angle: frame.angle(helix),
                    weight: radial_weight * weight * own_weight,
                }
            }));
        }
        let total: f64 = built.fine.iter().map(|centre| centre.weight).sum();
        built
            .fine
            .iter_mut()
            .for_each(|centre| centre.weight /= total);
        for harmonic in 0..phases / 2 {
            let angles = (0..phases).map(|phase| TAU * (harmonic * phase) as f64 / phases as f64);
            built
                .transform
                .extend(angles.clone().map(|angle| angle.cos() / phases as f64));
            built
                .transform
                .extend(angles.map(|angle| angle.sin() / phases as f64));
        }
        built
    }

    /// One set of lines for each harmonic.
    pub fn lines(
        &self,
        plan: Plan,
        coupling: &Coupling,
        instruction_set: InstructionSet,
    ) -> Vec<Lines> {
        let (count, is_sketch) = (plan.harmonics + 1, plan.accuracy == Accuracy::Sketch);
        let rung = self.rungs[plan.accuracy as usize][plan.rung]
            .get_or_init(|| self.build(plan.rung, plan.accuracy));
        let (frame, parallel) = (
            &self.gyration.frame,
            self.parallel_width(coupling.alias.wavenumber),
        );
        let transform = &rung.transform[..2 * count as usize * LADDER[plan.rung].1];
        let empty = |harmonic: i32| {
            // The heavier particles turn more slowly, and lag along B.
            let bent = self.heat * parallel.hypot(f64::from(harmonic) * self.angle * self.heat);
            Lines {
                // Without interpolation, all the fibres can be taken as one.
                fine: if is_sketch {
                    rung.fine.len()
                } else {
                    rung.fibre
                },
                frequencies: (rung.fine.iter())
                    .map(|centre| {
                        coupling.frequency(centre.velocity) - f64::from(harmonic) * centre.angle
                    })
                    .collect(),
                weights: rung.fine.iter().map(|centre| centre.weight).collect(),
                interpolation: rung.interpolation.clone(),
                residues: Vec::with_capacity(2 * rung.helices.len() * coupling.layout.width),
                neighbours: [(1, rung.fine.len() / rung.fibre), (1, 1)],
                has_edges: false,
                curvature: bent / bent.hypot(parallel).max(f64::MIN_POSITIVE),
                error: quadrature_error(self.heat, plan.accuracy)
                    + if is_sketch {
                        0.003 * f64::from(plan.harmonics - 1)
                    } else {
                        0.0
                    },
            }
        };
        let mut all: Vec<Lines> = (1 - count..count).map(empty).collect();
        let (mut samples, mut sums) = (Vec::new(), Vec::new());
        for (helix, phases) in &rung.helices {
            let frequency = |helix: Helix, harmonic: f64| {
                coupling.frequency(frame.mean_velocity(helix)) - harmonic * frame.angle(helix)
            };
            let form = match self.round {
                Some((round, along)) => Form::weights(*helix, round, along),
                None => Form::paths(*helix, frequency),
            };
            samples.clear();
            phases
                .iter()
                .for_each(|phase| form.add_samples(phase, coupling, &mut samples));
            let width = form.width();
            sums.clear();
            sums.resize(2 * count as usize * width, 0.0);
            combine(instruction_set, transform, &samples, width, &mut sums);
            let (own, angle) = (frequency(*helix, 0.0), frame.angle(*helix));
            for (harmonic, lines) in (1 - count..count).zip(&mut all) {
                let sums = &sums[harmonic.unsigned_abs() as usize * 2 * width..][..2 * width];
                let frequency = own - f64::from(harmonic) * angle;
                form.add_line(harmonic, frequency, sums, coupling, &mut lines.residues);
            }
        }
        all
    }
}
