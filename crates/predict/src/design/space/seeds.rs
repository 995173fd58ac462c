//! The genomes that a family starts from.

use std::f64::consts::FRAC_1_SQRT_2;

use ncikit_deck::advice::freedom::Freedom;
use ncikit_setup::{Solver, Stencil};

use super::Space;
use crate::advise::effects::spares_the_physics;
use crate::design::knobs::{self, Knob};
use crate::design::published;

/// The halvings that find the most smoothing.
const HALVINGS: usize = 6;

impl Space<'_> {
    /// The start with nothing added, at its longest step: about the cheapest, and the nearest to the deck.
    pub fn plainest(&self) -> Vec<f64> {
        let mut genome = self.smoothed(0.0);
        genome[0] = self.knobs[0].high;
        genome
    }

    /// The start, with each knob for smoothing turned up by a share of its range.
    fn smoothed(&self, share: f64) -> Vec<f64> {
        let turned =
            |knob: &Knob| knob.home + f64::from(knob.smooths) * share * (knob.high - knob.home);
        self.knobs.iter().map(turned).collect()
    }

    /// The largest such share that the bound on the loss allows. Most designs end near it.
    fn most_smoothing(&self) -> f64 {
        let (base, loss) = (self.rules.planner.base, self.rules.bounds.loss);
        let is_allowed =
            |share| spares_the_physics(base, &self.foreseen(&self.smoothed(share)), loss);
        if is_allowed(1.0) {
            return 1.0;
        }
        let (mut low, mut high) = (0.0, 1.0);
        for _ in 0..HALVINGS {
            let middle = (low + high) / 2.0;
            *if is_allowed(middle) {
                &mut low
            } else {
                &mut high
            } = middle;
        }
        low
    }

    /// A genome with at least that much smoothing.
    pub fn smoothest(&self, genome: &[f64]) -> Vec<f64> {
        let most = self.smoothed(self.most_smoothing());
        let turned = |(at, knob): (usize, &Knob)| {
            if knob.smooths {
                genome[at].max(most[at])
            } else {
                genome[at]
            }
        };
        self.knobs.iter().enumerate().map(turned).collect()
    }

    /// The start and the published stencils, at the steps where the main resonance is known to vanish, with
    /// less and more smoothing.
    pub fn seeds(&self) -> Vec<Vec<f64>> {
        let setup = self.start.setup();
        let (step, most) = (self.knobs[0], self.most_smoothing());
        let magic = [0.5, FRAC_1_SQRT_2].map(|ratio| ratio * setup.grid.cell[0]);
        let last = self.shapes.len() - 1;
        let smoothings = [(0, 1.0), (last, 0.6), (0, 0.0), (0, 0.3)];
        let has_stencils = matches!(self.freedoms.first(), Some(Freedom::Extended { .. }));
        let mut seeds = Vec::new();
        for dt in [step.high, step.home].into_iter().chain(magic) {
            let dt = dt.clamp(step.low, step.high);
            for &(shape, smoothing) in &smoothings[..if has_stencils { 2 } else { 4 }] {
                let mut genome = self.smoothed(smoothing * most);
                (genome[0], genome[1]) = (dt, shape as f64);
                if !has_stencils {
                    seeds.push(genome);
                    continue;
                }
                let (at, count) = (2 + self.passes, self.knobs_of(self.freedoms[0]).len());
                let mut stencils = published::stencils(setup, dt);
                if let (Solver::Custom(own), false) = (&setup.solver, self.is_published) {
                    stencils.push(Stencil::clone(own));
                }
                for (index, stencil) in stencils.iter().enumerate() {
                    let values = knobs::extended_knobs(stencil, setup, dt);
                    genome[at..at + count].copy_from_slice(&values[..count]);
                    if self.is_published {
                        genome[at] = index as f64;
                    }
                    seeds.push(genome.clone());
                }
            }
        }
        seeds.sort_by(|a, b| b.partial_cmp(a).expect("knobs are numbers"));
        seeds.dedup();
        seeds
    }

    /// Any genome.
    pub fn anywhere(&self, random: &mut fastrand::Rng) -> Vec<f64> {
        let value = |knob: &Knob| knob.low + random.f64() * (knob.high - knob.low);
        self.knobs.iter().map(value).collect()
    }

    /// So many genomes at most that keep the rules under a `cost`, with cΔt/Δx between two `ratios`. Each is
    /// a seed or any genome, with nearly the most smoothing.
    pub fn between(
        &self,
        [low, high]: [f64; 2],
        cost: f64,
        count: usize,
        random: &mut fastrand::Rng,
    ) -> Vec<Vec<f64>> {
        const TRIES: usize = 15;
        let (step, cell) = (self.knobs[0], self.start.setup().grid.cell[0]);
        let (low, high) = (step.low.max(low * cell), step.high.min(high * cell));
        let (seeds, most) = (self.seeds(), self.most_smoothing());
        let tries = (0..TRIES * count)
            .filter(|_| low < high)
            .filter_map(|index| {
                let mut genome = match index % 2 {
                    0 => random.choice(&seeds)?.clone(),
                    _ => self.anywhere(random),
                };
                let smoothed = self.smoothed(most * (1.0 - 0.2 * random.f64()));
                for at in (0..genome.len()).filter(|&at| self.knobs[at].smooths) {
                    genome[at] = smoothed[at];
                }
                genome[0] = low + (high - low) * random.f64();
                let built = self.build(&mut genome, None);
                genome[0] = built.problem.setup().dt;
                (built.excess.size == 0.0 && built.cost < cost && genome[0] >= low)
                    .then_some(genome)
            });
        tries.take(count).collect()
    }
}
