//! The options of the PSATD solver.

use crate::Derivative;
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
    /// The most cells of a box on each axis. The grid is cut evenly into as few boxes as that allows.
    pub cells: [usize; 3],
    /// On each side of a box. An axis that is one box without guards is transformed whole.
    pub guards: [usize; 3],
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
