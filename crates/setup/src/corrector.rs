//! The Godfrey-Vay corrector (J. Comput. Phys. 267, 1), as WarpX applies it.
//!
//! It filters the gathered fields along the drift by Ψ = 1 + Σ pⱼ·sin^(2j) u, j = 1…4, u = kΔ/2.
//! Ψ_E acts on E⊥ and B∥, and Ψ_B on the other three. They are chosen so that E⊥ and v × B cancel
//! for a wave at ω = k: with ν = Δt/Δ, Ψ_E/Ψ_B = (S_B/S_E)·sin(2νu)/(2ν·sin u).

use crate::{Field, Setup};
use std::array::from_fn;
use std::f64::consts::FRAC_PI_2;

/// The gather that the corrector's coefficients are made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Corrector {
    /// S_B/S_E = u/sin u.
    Galerkin,
    /// S_B/S_E = cos u. WarpX takes these for every gather but Galerkin's.
    Centered,
}

/// From ν = 0.65 to 0.80, Ψ_E and Ψ_B for the Galerkin gather share a factor that their ratio does
/// not fix. These published p₁ and p₂ of Ψ_E do (Godfrey and Vay; WarpX, `NCIGodfreyTables.H`).
#[rustfmt::skip]
const PINNED: [(usize, [f64; 2]); 14] = [
    (65, [-2.2837, 1.7225]), (66, [-2.4885, 2.0490]), (67, [-2.1433, 1.3674]),
    (69, [-2.8453, 2.7730]), (70, [-2.7224, 2.5189]), (71, [-2.6563, 2.3744]),
    (72, [-2.5960, 2.2341]), (73, [-2.5148, 2.0369]), (74, [-2.3594, 1.6516]),
    (75, [-1.8432, 0.3617]), (77, [-3.4653, 4.4235]), (78, [-3.1575, 3.6531]),
    (79, [-3.0469, 3.3761]), (80, [-2.9920, 3.2381]),
];
/// Where that factor passes through infinity, the published row is the mean of its neighbours.
const SINGULAR_ROWS: [usize; 2] = [68, 76];

impl Corrector {
    /// The corrector's name in the native file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Galerkin => "galerkin",
            Self::Centered => "centered",
        }
    }

    /// The pⱼ of Ψ_E and of Ψ_B, at ν = row/100: the least-squares fit to their ratio. Its nodes are
    /// those that best give back the published filters, which they do within 1e-3.
    fn row(self, row: usize) -> [[f64; 4]; 2] {
        const NODES: usize = 10;
        if self == Self::Galerkin && SINGULAR_ROWS.contains(&row) {
            let (below, above) = (self.row(row - 1), self.row(row + 1));
            return from_fn(|filter| from_fn(|j| (below[filter][j] + above[filter][j]) / 2.0));
        }
        // The published set for the centred gather ends at ν = 0.99.
        let courant = row.min(if self == Self::Centered { 99 } else { 100 }) as f64 / 100.0;
        let sinc = |x: f64| if x == 0.0 { 1.0 } else { x.sin() / x };
        let u: [f64; NODES] = from_fn(|node| 0.99 * FRAC_PI_2 * (node + 1) as f64 / NODES as f64);
        let gathers = |u: f64| {
            if self == Self::Galerkin {
                1.0 / sinc(u)
            } else {
                u.cos()
            }
        };
        let ratio = u.map(|u| gathers(u) * sinc(2.0 * courant * u) / sinc(u));
        // Ψ_E − ratio·Ψ_B = 0 is linear in the eight unknowns.
        let column = |unknown: usize| -> [f64; NODES] {
            from_fn(|node| {
                u[node].sin().powi(2 * (unknown % 4 + 1) as i32)
                    * if unknown < 4 { 1.0 } else { -ratio[node] }
            })
        };
        let pinned = PINNED
            .iter()
            .find(|pins| pins.0 == row && self == Self::Galerkin);
        let mut known = pinned.map_or(Vec::new(), |pins| pins.1.to_vec());
        let target = from_fn(|node| {
            ratio[node]
                - 1.0
                - known
                    .iter()
                    .enumerate()
                    .map(|(j, p)| p * column(j)[node])
                    .sum::<f64>()
        });
        known.extend(least_squares(
            (known.len()..8).map(column).collect(),
            target,
        ));
        from_fn(|filter| from_fn(|j| known[4 * filter + j]))
    }
}

/// By modified Gram-Schmidt, since the normal equations would lose every digit.
fn least_squares<const N: usize>(mut columns: Vec<[f64; N]>, target: [f64; N]) -> Vec<f64> {
    let count = columns.len();
    columns.push(target);
    let dot = |a: &[f64; N], b: &[f64; N]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut shares = vec![vec![0.0; count + 1]; count];
    for i in 0..count {
        let pivot = columns[i];
        for j in i + 1..=count {
            shares[i][j] = dot(&pivot, &columns[j]) / dot(&pivot, &pivot);
            columns[j] = from_fn(|node| columns[j][node] - shares[i][j] * pivot[node]);
        }
    }
    let mut solution = vec![0.0; count];
    for i in (0..count).rev() {
        solution[i] = shares[i][count]
            - (i + 1..count)
                .map(|j| shares[i][j] * solution[j])
                .sum::<f64>();
    }
    solution
}

impl Setup {
    /// The pⱼ of the corrector's filter on one component, if it has one. In 2D WarpX filters only
    /// the components in the plane (`PhysicalParticleContainer.cpp`).
    pub fn corrector_polynomial(&self, field: Field, component: usize) -> Option<[f64; 4]> {
        let is_in_plane = (component < 2) == (field == Field::Electric);
        let corrector = self.corrector.filter(|_| is_in_plane || self.dims() == 3)?;
        // WarpX's rows are 1/100 apart, but it picks and weights them so (`NCIGodfreyFilter.cpp`).
        let courant = self.dt / self.grid.cell[0];
        let row = ((101.0 * courant) as usize).min(99);
        let weight = courant - row as f64 / 101.0;
        let filter = usize::from((component == 0) == (field == Field::Electric));
        let [left, right] = [row, row + 1].map(|row| corrector.row(row)[filter]);
        Some(from_fn(|j| (1.0 - weight) * left[j] + weight * right[j]))
    }

    /// What that filter leaves of a wave with this k₁.
    pub fn corrector_response(&self, field: Field, component: usize, k1: f64) -> f64 {
        let square = (std::f64::consts::PI * k1).sin().powi(2);
        let polynomial = self
            .corrector_polynomial(field, component)
            .unwrap_or_default();
        1.0 + polynomial
            .iter()
            .rev()
            .fold(0.0, |sum, p| (sum + p) * square)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_fit_gives_back_the_published_filters() {
        // Ψ_E and Ψ_B at sin²u = ½, from WarpX's `NCIGodfreyTables.H`.
        for (corrector, row, published) in [
            (Corrector::Galerkin, 30, [0.19709, 0.16583]),
            (Corrector::Galerkin, 70, [0.16579, 0.16585]),
            (Corrector::Galerkin, 76, [0.17556, 0.18217]),
            (Corrector::Centered, 30, [0.14114, 0.18653]),
            (Corrector::Centered, 70, [0.13114, 0.20604]),
        ] {
            let ours = corrector
                .row(row)
                .map(|p| 1.0 + p[0] / 2.0 + p[1] / 4.0 + p[2] / 8.0 + p[3] / 16.0);
            assert!(
                (0..2).all(|filter| (ours[filter] - published[filter]).abs() < 1e-3),
                "{row}: {ours:?}"
            );
            assert!(
                (ours[0] / ours[1] - published[0] / published[1]).abs() < 2e-4,
                "{row}: {ours:?}"
            );
        }
    }
}
