//! The options of the PSATD solver.

use crate::{Derivative, Setup};
use std::fmt;
use std::str::FromStr;

/// The options of the PSATD solver. Its Galilean velocity is [`crate::Grid::velocity`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Psatd {
    pub order: [Order; 3],
    /// Replace the longitudinal current by the one that the change in ρ implies.
    pub current_correction: bool,
    /// Drive E with the deposited ρ, as against the ρ that Gauss's law and J imply.
    pub update_with_rho: bool,
    /// Particles gather the fields' mean over a step (Shapoval et al., Phys. Rev. E 104, 055311).
    pub averaging: bool,
    /// WarpX's `v_comoving`, on a fixed grid: during a step, J is taken to turn as exp(i k·v t).
    pub comoving: [f64; 3],
    /// Without it, J is constant over the step and ρ linear. With it, averaging is over two steps.
    pub jrhom: Option<JRhom>,
    /// Without it, one transform covers the whole grid.
    pub local: Option<LocalTransform>,
}

/// The transform as clusters take it (Vay et al., J. Comput. Phys. 243, 260). Each box is padded
/// with guard cells, which are copies of its neighbours' cells, and is advanced as if that were
/// periodic. Only its own cells are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LocalTransform {
    /// The most cells of a box on each axis, and 1 on one that is not simulated. See [`Self::cut`].
    pub cells: [usize; 3],
    /// On each side of a box. An axis that is one box without guards is transformed whole.
    pub guards: [usize; 3],
    /// A box corrects the current of its own particles, and its guards are then added to its
    /// neighbours. FBPIC adds all of them, and WarpX fewer: see [`Setup::summed_guards`].
    pub sums_all_guards: bool,
}

impl LocalTransform {
    pub const MAX_GUARDS: usize = 4096;

    /// The boxes along an axis of `cells`, as two widths, each with its number of boxes. The wider
    /// ones come first, and there may be none of them. They are as few as can be, and even in units
    /// of the greatest power of two that divides both sizes (AMReX, `BoxList::maxSize`).
    pub fn cut(&self, axis: usize, cells: usize) -> [(usize, usize); 2] {
        let largest = self.cells[axis].max(1);
        let unit = 1 << (cells | largest).trailing_zeros();
        let (units, count) = (cells / unit, cells.div_ceil(largest).max(1));
        let (narrow, wider) = (units / count * unit, units % count);
        [
            (narrow.saturating_add(unit), wider),
            (narrow, count - wider),
        ]
    }
}

impl Setup {
    /// The boxes of PSATD, unless one transform covers the whole grid.
    pub fn local_transform(&self) -> Option<LocalTransform> {
        self.solver.psatd()?.local
    }

    /// Under local transforms with current correction: the guard cells of a box's corrected and
    /// filtered current that are added to its neighbours. The rest is lost. WarpX takes as many as
    /// the deposit and the filter reach (`SumBoundaryJ`, and `ng_depos_J` in `GuardCellManager.cpp`).
    pub fn summed_guards(&self) -> [usize; 3] {
        let Some(local) = self.local_transform() else {
            return [0; 3];
        };
        let comoves = self.solver.psatd().is_some_and(|p| p.comoving != [0.0; 3]);
        let shape = self.shape + usize::from(self.grid.is_galilean() || comoves);
        std::array::from_fn(|axis| match self.grid.cell.get(axis) {
            None => 0,
            Some(_) if local.sums_all_guards => local.guards[axis],
            Some(cell) => {
                let path = (0.5 * self.dt / cell - 1e-12).ceil() as usize;
                let centering = self.current_centering.map_or(0, |order| order[axis] / 2);
                let reach = shape + centering + self.filter.reach(self.dims(), axis);
                reach.saturating_add(path).min(local.guards[axis])
            }
        })
    }
}

/// The order of a spectral solver's derivative on one axis.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Order {
    #[default]
    Infinite,
    /// The symbol of the centred difference of this even order.
    Finite(usize),
}

impl Order {
    pub(crate) fn derivative(self, staggered: bool) -> Derivative {
        match self {
            Self::Infinite => Derivative::Exact,
            Self::Finite(order) => Derivative::centered(order, staggered),
        }
    }
}

/// PSATD-JRhom (Shapoval et al., Phys. Rev. E 110, 025206; WarpX, `OneStep_JRhom`). The step is cut
/// into subintervals, and on each one J and ρ are polynomials in time. They are deposited along the
/// straight path that the particles take during the step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct JRhom {
    pub current: InTime,
    pub charge: InTime,
    pub subintervals: usize,
}

/// How a source varies over a subinterval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InTime {
    Constant,
    Linear,
    Quadratic,
}

impl InTime {
    const ALL: [(Self, char); 3] = [
        (Self::Constant, 'C'),
        (Self::Linear, 'L'),
        (Self::Quadratic, 'Q'),
    ];

    /// Each deposit: its time, in halves of the subinterval, and its weight as a polynomial
    /// p₀ + p₁x + p₂x² in the fraction x of the subinterval.
    pub fn samples(self) -> &'static [(usize, [f64; 3])] {
        match self {
            Self::Constant => &[(1, [1.0, 0.0, 0.0])],
            Self::Linear => &[(0, [1.0, -1.0, 0.0]), (2, [0.0, 1.0, 0.0])],
            Self::Quadratic => &[
                (0, [1.0, -3.0, 2.0]),
                (1, [0.0, 4.0, -4.0]),
                (2, [0.0, -1.0, 2.0]),
            ],
        }
    }
}

impl JRhom {
    /// What PSATD does without JRhom.
    pub const STANDARD: Self = Self {
        current: InTime::Constant,
        charge: InTime::Linear,
        subintervals: 1,
    };
    pub const MAX_SUBINTERVALS: usize = 64;
}

/// As WarpX spells it, such as `LL2`.
impl fmt::Display for JRhom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [current, charge] = [self.current, self.charge].map(|s| InTime::ALL[s as usize].1);
        write!(f, "{current}{charge}{}", self.subintervals)
    }
}

impl FromStr for JRhom {
    /// Completes a sentence that starts with the key.
    type Err = &'static str;

    fn from_str(word: &str) -> Result<Self, Self::Err> {
        let mut letters = word.chars();
        let mut next = || {
            let letter = letters.next()?;
            Some(InTime::ALL.iter().find(|known| known.1 == letter)?.0)
        };
        let (current, charge, count) = (next(), next(), letters.as_str());
        match (current, charge, count.parse()) {
            (Some(current), Some(charge), Ok(subintervals @ 1..=Self::MAX_SUBINTERVALS))
                if !count.starts_with('+') =>
            {
                Ok(Self {
                    current,
                    charge,
                    subintervals,
                })
            }
            _ => Err("must be two of C, L and Q, and then a count from 1 to 64, such as LL2"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_axis_is_cut_as_amrex_cuts_it() {
        let widths = |largest, cells| -> Vec<usize> {
            let local = LocalTransform {
                cells: [largest; 3],
                guards: [8; 3],
                sums_all_guards: false,
            };
            let cut = local.cut(0, cells).into_iter();
            cut.flat_map(|(width, count)| vec![width; count]).collect()
        };
        assert_eq!(widths(32, 96), [32, 32, 32]);
        assert_eq!(widths(64, 160), [64, 64, 32]);
        assert_eq!(widths(63, 160), [54, 53, 53]);
        assert_eq!(widths(128, 40), [40]);
    }
}
