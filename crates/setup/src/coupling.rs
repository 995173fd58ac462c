//! How particles and grid meet: the gather, the deposit and the particle's shape.

use crate::{Derivative, Field, Setup};
use std::f64::consts::PI;

/// How the particles read the fields. On a collocated grid the first three are the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gather {
    /// The full order, from the staggered points: the paper's "momentum conserving".
    Uniform,
    /// One order less along the staggered axes: the paper's "energy conserving".
    Galerkin,
    /// Interpolate to the nodes first, with [`crate::centering_weights`] of this order per axis:
    /// WarpX's "momentum-conserving".
    Centered { order: [usize; 3] },
    /// As `Uniform`, but along the axes on which a component sits at the nodes, one order less,
    /// smeared over 2cΔt. Lu et al., J. Comput. Phys. 413, 109388.
    Wt,
    /// As `Uniform`, but the force across the drift takes B at the nodes along the drift, as
    /// \[B(i − ½, n − ½) + B(i + ½, n + ½)\]/2. Bourgeois and Davoine, doi:10.1017/S0022377823000223.
    Btis3,
}

/// How the particles' motion becomes a current.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Deposit {
    /// q·v at the mid-step position. It does not conserve charge.
    Direct,
    /// Esirkepov, Comput. Phys. Commun. 135, 144.
    Esirkepov,
    /// Villasenor and Buneman, Comput. Phys. Commun. 69, 306: the path is split at cell faces.
    Villasenor,
    /// Vay et al., J. Comput. Phys. 243, 260: Esirkepov's current, matched to a spectral solver's
    /// divergence by [`Setup::current_matching`]. It works on a collocated grid too.
    Vay,
}

impl Gather {
    /// The plain average of the two neighbours.
    pub const CENTERED: Self = Self::Centered { order: [2; 3] };

    /// The gather's name in the native file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Uniform => "uniform",
            Self::Galerkin => "galerkin",
            Self::Centered { .. } => "centered",
            Self::Wt => "wt",
            Self::Btis3 => "btis3",
        }
    }
}

impl Deposit {
    /// The deposit's name in the native file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Direct => "direct",
            Self::Esirkepov => "esirkepov",
            Self::Villasenor => "villasenor",
            Self::Vay => "vay",
        }
    }

    pub fn conserves_charge(self) -> bool {
        self != Self::Direct
    }
}

/// The spline that links one grid component to a particle, along one axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Weighting {
    /// The symbol for the alias k′ is sinc(k′Δ/2)^(order + 1).
    pub order: usize,
    /// The spline's samples sit half a cell past the nodes. That gives alias ν the sign (−1)^ν.
    pub staggered: bool,
    /// The order at which the component is interpolated between its own points and the nodes, if it is.
    pub centering: Option<usize>,
    /// The width, in cells, of a box that smears the spline: a further factor sinc(width·k′Δ/2).
    pub smear: Option<f64>,
}

impl Weighting {
    /// The weight of a sample `x` cells from the particle.
    pub fn at(self, x: f64) -> f64 {
        smeared_spline(self.order, self.smear, x)
    }
}

impl Setup {
    /// How a component of E or B is gathered, per axis.
    pub fn gather_weighting(&self, field: Field, component: usize) -> [Weighting; 3] {
        let stagger = self.grid.stagger(field, component);
        std::array::from_fn(|axis| {
            let plain = Weighting {
                order: self.shape,
                staggered: stagger[axis],
                centering: None,
                smear: None,
            };
            match self.gather {
                Gather::Galerkin if stagger[axis] => Weighting {
                    order: self.shape - 1,
                    ..plain
                },
                Gather::Centered { order } if stagger[axis] => Weighting {
                    staggered: false,
                    centering: Some(order[axis]),
                    ..plain
                },
                Gather::Wt if !stagger[axis] && axis < self.dims() => Weighting {
                    order: self.shape - 1,
                    smear: Some(2.0 * self.dt / self.grid.cell[axis]),
                    ..plain
                },
                Gather::Btis3 if field == Field::Magnetic && axis == 0 => Weighting {
                    staggered: false,
                    ..plain
                },
                _ => plain,
            }
        })
    }

    /// How a component of J is deposited, per axis, by a particle that hardly moves.
    pub fn current_weighting(&self, component: usize) -> [Weighting; 3] {
        let mut stagger = self.grid.stagger(Field::Electric, component);
        stagger[component] |= self.deposit == Deposit::Vay && component < self.dims();
        std::array::from_fn(|axis| {
            let centering = self
                .current_centering
                .filter(|_| stagger[axis])
                .map(|order| order[axis]);
            let staggered = stagger[axis] && centering.is_none();
            Weighting {
                order: self.shape - usize::from(staggered && self.deposit.conserves_charge()),
                staggered,
                centering,
                smear: None,
            }
        })
    }

    /// Whether [`Setup::current_matching`] applies.
    pub fn matches_current(&self) -> bool {
        self.match_current || self.deposit == Deposit::Vay
    }

    /// The factor on the component of J along `axis`, given k on that axis: Yee's \[k\] over that of
    /// `ampere`, which is `curls().ampere[axis]`. It is zero where only the latter vanishes.
    pub fn current_matching(ampere: &Derivative, axis: usize, k: f64) -> f64 {
        match ampere.symbol(
            axis,
            std::array::from_fn(|a| if a == axis { k } else { 0.0 }),
        ) {
            _ if k == 0.0 => 1.0,
            0.0 => 0.0,
            own => 2.0 * (PI * k).sin() / own,
        }
    }
}

/// The centred B-spline of an order, at `x` cells from its middle, by the Cox-de Boor recurrence.
pub fn spline(order: usize, x: f64) -> f64 {
    if order == 0 {
        return f64::from((-0.5..0.5).contains(&x));
    }
    // Just before a knot, rounding would put x ± ½ into two neighbouring boxes of order 0.
    if order == 1 {
        return (1.0 - x.abs()).max(0.0);
    }
    let half_width = (order + 1) as f64 / 2.0;
    ((half_width + x) * spline(order - 1, x + 0.5) + (half_width - x) * spline(order - 1, x - 0.5))
        / order as f64
}

/// A spline's mean over `width` cells around `x`, or without a width the spline itself.
pub fn smeared_spline(order: usize, width: Option<f64>, x: f64) -> f64 {
    let Some(width) = width else {
        return spline(order, x);
    };
    // A spline's integral is the sum of the next one's samples to the left.
    let integral = |x: f64| -> f64 {
        let x = x.min((order + 1) as f64 / 2.0);
        (0..=order + 1)
            .map(|j| spline(order + 1, x - 0.5 - j as f64))
            .sum()
    };
    (integral(x + width / 2.0) - integral(x - width / 2.0)) / width
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn smearing_over_one_cell_gives_the_next_spline() {
        for (order, x) in [(0, 0.3), (1, -0.2), (1, 1.4), (3, 0.7), (3, 2.6)] {
            assert!((smeared_spline(order, Some(1.0), x) - spline(order + 1, x)).abs() < 1e-15);
        }
        assert!((smeared_spline(1, Some(0.5), 0.0) - 0.875).abs() < 1e-15);
    }

    #[test]
    fn a_spline_is_continuous_across_its_knots() {
        for (order, knot) in [(1, 0.0), (2, 0.5), (3, 0.0), (4, 0.5)] {
            assert!((spline(order, knot - 5e-17) - spline(order, knot)).abs() < 1e-15);
        }
    }

    #[test]
    fn a_splines_transform_is_a_power_of_sinc() {
        let k = 2.3_f64;
        for order in 0..=4 {
            let points = (0..6000).map(|i| -3.0 + (i as f64 + 0.5) / 1000.0);
            let transform: f64 = points
                .map(|x| spline(order, x) * (k * x).cos() / 1000.0)
                .sum();
            let expected = ((k / 2.0).sin() / (k / 2.0)).powi(order as i32 + 1);
            assert!((transform - expected).abs() < 1e-6, "order {order}");
        }
    }
}
