//! The Godfrey-Vay corrector (J. Comput. Phys. 267, 1), as WarpX and OSIRIS apply it.
//!
//! It filters the gathered fields along the drift by Ψ = 1 + Σ pⱼ·sin^(2j) u, j = 1…4, u = kΔ/2.
//! Ψ_E acts on E⊥ and B∥, and Ψ_B on the other three. They are chosen so that E⊥ and v × B cancel
//! for a wave at ω = k: with ν = Δt/Δ, Ψ_E/Ψ_B = (S_B/S_E)·sin(2νu)/(2ν·sin u).

use crate::least_squares::least_squares;
use crate::{Field, Gather, Setup, sinc};
use std::array::from_fn;
use std::f64::consts::FRAC_PI_2;

/// The gather that the corrector's coefficients are made for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Corrector {
    /// S_B/S_E = u/sin u.
    Galerkin,
    /// S_B/S_E = cos u. WarpX takes these for every gather but Galerkin's.
    Centered,
    /// OSIRIS's: S_B/S_E = cos u with the centred gather, and else 1.
    Osiris,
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
            Self::Osiris => "osiris",
        }
    }

    /// The pⱼ of Ψ_E and of Ψ_B in WarpX's row for ν = row/100.
    fn row(self, row: usize) -> Filters {
        if self != Self::Galerkin {
            // The published set for the centred gather ends at ν = 0.99.
            return fit(f64::cos, row.min(99) as f64 / 100.0, &[]);
        }
        if SINGULAR_ROWS.contains(&row) {
            return between(self.row(row - 1), self.row(row + 1), 0.5);
        }
        let pinned = PINNED.iter().find(|pins| pins.0 == row);
        let known = pinned.map_or(&[][..], |pins| &pins.1);
        fit(|u| 1.0 / sinc(u), row as f64 / 100.0, known)
    }
}

/// The pⱼ of Ψ_E and of Ψ_B.
type Filters = [[f64; 4]; 2];

fn between(left: Filters, right: Filters, share: f64) -> Filters {
    from_fn(|filter| from_fn(|j| (1.0 - share) * left[filter][j] + share * right[filter][j]))
}

/// OSIRIS's filters, which are smooth in ν up to 1 (`os-emf-ncifilter.f90`). The fit is singular
/// where the ratio is a polynomial, at ν = ½ or 1, so there it is taken from beside that step.
fn as_osiris(is_centered: bool, courant: f64) -> Filters {
    let at = |courant| fit(if is_centered { f64::cos } else { |_| 1.0 }, courant, &[]);
    let (low, high) = match courant {
        0.499..0.501 if !is_centered => (0.499, 0.501),
        0.999.. => (0.998, 0.999),
        _ => return at(courant),
    };
    between(at(low), at(high), (courant.min(1.0) - low) / (high - low))
}

/// The least-squares fit to the filters' ratio, given S_B/S_E as a function of u and the first pⱼ
/// where those are `known`. Its nodes are those that best give back the published filters, which
/// they do within 1e-3.
fn fit(gathers: fn(f64) -> f64, courant: f64, known: &[f64]) -> Filters {
    const NODES: usize = 10;
    let u: [f64; NODES] = from_fn(|node| 0.99 * FRAC_PI_2 * (node + 1) as f64 / NODES as f64);
    let ratio = u.map(|u| gathers(u) * sinc(2.0 * courant * u) / sinc(u));
    // Ψ_E − ratio·Ψ_B = 0 is linear in the eight unknowns.
    let column = |unknown: usize| -> [f64; NODES] {
        from_fn(|node| {
            u[node].sin().powi(2 * (unknown % 4 + 1) as i32)
                * if unknown < 4 { 1.0 } else { -ratio[node] }
        })
    };
    let mut known = known.to_vec();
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

impl Setup {
    /// The pⱼ of the corrector's filter on one component, if it has one.
    pub fn corrector_polynomial(&self, field: Field, component: usize) -> Option<[f64; 4]> {
        let (corrector, courant) = (self.corrector?, self.dt / self.grid.cell[0]);
        let is_in_plane = (component < 2) == (field == Field::Electric);
        // Below so many axes, only E₁, E₂ and B₃ are filtered (WarpX, `PhysicalParticleContainer.cpp`).
        let filters_all = if corrector == Corrector::Osiris { 2 } else { 3 };
        if !is_in_plane && self.dims() < filters_all {
            return None;
        }
        if corrector == Corrector::Osiris {
            // OSIRIS gives B∥ the filter of B⊥.
            let filters = as_osiris(matches!(self.gather, Gather::Centered { .. }), courant);
            return Some(filters[usize::from(component == 0 || field == Field::Magnetic)]);
        }
        // WarpX's rows are 1/100 apart, but it picks and weights them so (`NCIGodfreyFilter.cpp`).
        let row = ((101.0 * courant) as usize).min(99);
        let weight = courant - row as f64 / 101.0;
        let filters = between(corrector.row(row), corrector.row(row + 1), weight);
        Some(filters[usize::from((component == 0) == (field == Field::Electric))])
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
    fn the_fit_gives_back_the_filters_of_osiris() {
        // Ψ_E and Ψ_B at sin²u = ½, from the formulas in `os-emf-ncifilter.f90`.
        for (gather, courant, published) in [
            (Gather::Uniform, 0.3, [0.18765, 0.17537]),
            (Gather::Uniform, 0.5, [0.17927, 0.17927]),
            (Gather::Uniform, 0.7, [0.16629, 0.18476]),
            (Gather::CENTERED, 0.45, [0.13940, 0.19317]),
            (Gather::CENTERED, 1.0, [0.11215, 0.22431]),
        ] {
            let setup = Setup {
                corrector: Some(Corrector::Osiris),
                gather,
                dt: 0.1 * courant,
                ..Setup::table1()
            };
            let ours = [(Field::Electric, 1), (Field::Magnetic, 2)]
                .map(|(field, component)| setup.corrector_response(field, component, 0.25));
            assert!(
                (0..2).all(|i| (ours[i] - published[i]).abs() < 1e-3),
                "{courant}: {ours:?}"
            );
        }
    }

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
