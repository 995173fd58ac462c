//! Climbs to a local maximum by Nelder and Mead's simplex, which turns to follow a thin ridge.

use super::{Sample, Search};
use crate::Root;
use crate::relation::fold;
use ncikit_setup::Wavenumber;
use std::array::from_fn;

/// `from` + `share`·(`to` − `from`).
fn toward(from: Wavenumber, to: Wavenumber, share: f64) -> Wavenumber {
    from_fn(|axis| from[axis] + share * (to[axis] - from[axis]))
}

impl Search<'_> {
    /// Counts only growth with the cause of `start`. The simplex may leave 0 ≤ k ≤ ½, since growth
    /// is even about both ends.
    pub(super) fn climb(&self, start: Sample, size: [f64; 3], steps: usize) -> Sample {
        let dims = self.setup.dims();
        let evaluate = |points: &[Wavenumber]| -> Vec<(Wavenumber, Sample)> {
            let folded: Vec<_> = points.iter().map(|k| k.map(fold)).collect();
            let own = |sample: Sample| {
                if sample.cause == start.cause {
                    sample
                } else {
                    Sample {
                        root: Root::STABLE,
                        ..sample
                    }
                }
            };
            points
                .iter()
                .copied()
                .zip(self.sample_serially(&folded).into_iter().map(own))
                .collect()
        };
        let corners: Vec<Wavenumber> = (0..dims)
            .map(|axis| from_fn(|other| start.k[other] + size[other] * f64::from(other == axis)))
            .collect();
        let mut simplex = evaluate(&corners);
        simplex.push((start.k, start));
        for step in 0..=steps {
            simplex.sort_by(|a, b| b.1.growth().total_cmp(&a.1.growth()));
            let (best, second_worst, worst) = (simplex[0], simplex[dims - 1], simplex[dims]);
            let is_level = step > 12 && best.1.growth() - worst.1.growth() < 1e-6 * best.1.growth();
            if step == steps || is_level {
                break;
            }
            let middle: Wavenumber = from_fn(|axis| {
                simplex[..dims]
                    .iter()
                    .map(|vertex| vertex.0[axis])
                    .sum::<f64>()
                    / dims as f64
            });
            // All four moves at once: they share one vector.
            let tried =
                evaluate(&[-2.0, -1.0, -0.5, 0.5].map(|share| toward(middle, worst.0, share)));
            let [expanded, reflected, outside, inside] = [0, 1, 2, 3].map(|index| tried[index]);
            let higher = |a: (Wavenumber, Sample), b: (Wavenumber, Sample)| {
                if b.1.growth() > a.1.growth() { b } else { a }
            };
            let next = if reflected.1.growth() > second_worst.1.growth() {
                higher(reflected, expanded)
            } else {
                higher(inside, outside)
            };
            if next.1.growth() > worst.1.growth() {
                simplex[dims] = next;
            } else {
                let shrunk: Vec<_> = simplex[1..]
                    .iter()
                    .map(|vertex| toward(best.0, vertex.0, 0.4))
                    .collect();
                simplex.splice(1.., evaluate(&shrunk));
            }
        }
        simplex[0].1
    }
}
