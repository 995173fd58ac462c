//! Widens a distribution that is too narrow to seed an instability, and keeps its kind.

use std::sync::Arc;

use ncikit_setup::{Distribution, Species};

/// Raises the spread of each component of γv, as the simulation sees it, to at least `noise`.
pub(super) fn raise(species: &mut Species, noise: f64) {
    let (seen, u, gamma) = (species.spread(), species.u, species.gamma());
    for axis in (0..3).filter(|&axis| seen[axis] < noise) {
        match &mut species.distribution {
            Distribution::Gaussian { spread } => spread[axis] = noise,
            Distribution::RestGaussian { spread } => {
                let stretch_by_boost = 1.0 + u[axis] * u[axis] / (gamma + 1.0);
                spread[axis] = spread[axis].max(noise / stretch_by_boost);
            }
            Distribution::Juttner { theta } => *theta = theta.max(noise * noise),
            Distribution::Waterbag { half_width } => half_width[axis] = 3.0_f64.sqrt() * noise,
            Distribution::Table(table) => {
                let table = Arc::make_mut(table);
                if table.counts[axis] == 1 {
                    table.spread[axis] = noise;
                    continue;
                }
                let middle = (table.low[axis] + table.high[axis]) / 2.0;
                for end in [&mut table.low[axis], &mut table.high[axis]] {
                    *end = middle + (*end - middle) * noise / seen[axis];
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use ncikit_setup::Table;

    use super::*;

    #[test]
    fn every_distribution_is_widened_only_where_it_is_too_narrow() {
        let table = Table {
            low: [-0.5, -1e-5, 0.0],
            high: [0.5, 1e-5, 0.0],
            counts: [2, 3, 1],
            values: vec![0.0, 0.0, 1.0, 2.0, 0.0, 0.0],
            spread: [0.0; 3],
        };
        let narrow = [0.1, 1e-5, 0.0];
        for distribution in [
            Distribution::Gaussian { spread: narrow },
            Distribution::RestGaussian { spread: narrow },
            Distribution::Juttner { theta: 1e-8 },
            Distribution::Waterbag { half_width: narrow },
            Distribution::Table(Arc::new(table)),
        ] {
            let before = Species {
                distribution,
                ..Species::electrons(5.0, 1.0)
            };
            let mut after = before.clone();
            raise(&mut after, 0.0);
            assert_eq!(after, before);
            raise(&mut after, 1e-3);
            let ([along, across @ ..], kind) = (after.spread(), std::mem::discriminant);
            assert_eq!(kind(&after.distribution), kind(&before.distribution));
            assert!(
                across
                    .iter()
                    .all(|spread| (spread / 1e-3 - 1.0).abs() < 0.01),
                "{after:?}"
            );
            assert!(
                along < 0.01 || (along / before.spread()[0] - 1.0).abs() < 1e-3,
                "{after:?}"
            );
        }
    }
}
