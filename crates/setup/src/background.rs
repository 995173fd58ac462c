//! Uniform fields that the particles feel.

use crate::vector::{self, Vector};

/// In units of m·c·ωp/e, with c = 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Background {
    pub e: Vector,
    pub b: Vector,
}

impl Background {
    /// The field `b`, with the E that lets a plasma of this velocity pass undisturbed.
    pub fn carried(b: Vector, velocity: Vector) -> Self {
        Self {
            e: vector::cross(b, velocity),
            b,
        }
    }

    /// E × B/B²: the velocity across B of the frames in which there is no E. `None` if there are
    /// none, so that the field accelerates the particles for ever, or if there is no field.
    pub fn drift(&self) -> Option<Vector> {
        /// An E along B of this share of B is a deck's rounding.
        const ROUNDING: f64 = 1e-4;
        let square = vector::dot(self.b, self.b);
        let drift = vector::scale(vector::cross(self.e, self.b), square.recip());
        let is_across = vector::dot(self.e, self.b).abs() <= ROUNDING * square;
        (is_across && vector::dot(drift, drift) < 1.0).then_some(drift)
    }
}
