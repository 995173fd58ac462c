//! How particles and grid meet: the gather, the push, the deposit and the particle's shape.

use crate::{Field, Setup};

/// How the particles read the fields. On a collocated grid all three are the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gather {
    /// The full order, from the staggered points: the paper's "momentum conserving".
    Uniform,
    /// One order less along the staggered axes: the paper's "energy conserving".
    Galerkin,
    /// Interpolate to the nodes first, with [`crate::centering_weights`] of this order per axis:
    /// WarpX's "momentum-conserving".
    Centered { order: [usize; 3] },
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
}

/// The momentum update. They differ only at second order in the fields, so the theory needs none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pusher {
    Boris,
    Vay,
    HigueraCary,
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
        }
    }

    pub fn conserves_charge(self) -> bool {
        self != Self::Direct
    }
}

impl Pusher {
    /// The pusher's name in the native file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Boris => "boris",
            Self::Vay => "vay",
            Self::HigueraCary => "higuera-cary",
        }
    }
}

/// The spline that links one grid component to a particle, along one axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Weighting {
    /// The symbol for the alias k′ is sinc(k′Δ/2)^(order + 1).
    pub order: usize,
    /// The spline's samples sit half a cell past the nodes. That gives alias ν the sign (−1)^ν.
    pub staggered: bool,
    /// The order at which the component is interpolated between its own points and the nodes, if it is.
    pub centering: Option<usize>,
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
                _ => plain,
            }
        })
    }

    /// How a component of J is deposited, per axis, by a particle that hardly moves.
    pub fn current_weighting(&self, component: usize) -> [Weighting; 3] {
        let stagger = self.grid.stagger(Field::Electric, component);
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
            }
        })
    }
}

/// The centred B-spline of an order, at `x` cells from its middle, by the Cox-de Boor recurrence.
pub fn spline(order: usize, x: f64) -> f64 {
    if order == 0 {
        return f64::from((-0.5..0.5).contains(&x));
    }
    let half_width = (order + 1) as f64 / 2.0;
    ((half_width + x) * spline(order - 1, x + 0.5) + (half_width - x) * spline(order - 1, x - 0.5))
        / order as f64
}

#[cfg(test)]
mod tests {
    use super::*;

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
