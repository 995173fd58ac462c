//! Uniform fields that the particles feel.

use crate::vector::{self, Vector};
use crate::{Species, mobile};

/// In units of m·c·ωp/e, with c = 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Background {
    pub e: Vector,
    pub b: Vector,
}

/// A magnetic field as those who simulate shocks give it, by the plasma that carries it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Magnetisation {
    /// B²/Σγnm, over the mobile species and in the simulation's frame.
    pub sigma: f64,
    /// Degrees from the first drift, or from x if all is at rest.
    pub angle: f64,
    /// Degrees round the drift: 0 is out of the x-y plane, and 90 is in it.
    pub azimuth: f64,
}

impl Background {
    /// The field `b`, with the E that lets a plasma of this velocity pass undisturbed.
    pub fn carried(b: Vector, velocity: Vector) -> Self {
        Self {
            e: vector::cross(b, velocity),
            b,
        }
    }

    /// The field `b`, with the motional E of the first mobile species that drifts.
    pub fn motional(b: Vector, species: &[Species]) -> Self {
        Self::carried(b, first_drift(species).map_or([0.0; 3], Species::velocity))
    }

    /// The same fields in a frame that has the γv `frame`.
    pub fn seen_from(&self, frame: Vector) -> Self {
        let gamma = vector::lorentz_factor(frame);
        // Along the frame's motion this leaves the field as it is, even in its rounding.
        let boosted = |own: Vector, mixed: Vector| {
            let across = vector::cross(vector::cross(frame, own), frame);
            vector::add(
                own,
                vector::add(vector::scale(across, (1.0 + gamma).recip()), mixed),
            )
        };
        Self {
            e: boosted(self.e, vector::cross(frame, self.b)),
            b: boosted(self.b, vector::cross(self.e, frame)),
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

impl Magnetisation {
    /// No field. One that is given by its σ alone lies across the drift, and out of a 2D grid.
    pub const NONE: Self = Self {
        sigma: 0.0,
        angle: 90.0,
        azimuth: 0.0,
    };

    /// `None` without a field, or without a plasma.
    pub fn of(b: Vector, species: &[Species]) -> Option<Self> {
        let sigma = vector::dot(b, b) / inertia(species);
        let [along, within, out] = axes(species).map(|axis| vector::dot(b, axis) + 0.0);
        (sigma > 0.0 && sigma.is_finite()).then(|| Self {
            sigma,
            angle: within.hypot(out).atan2(along).to_degrees(),
            azimuth: within.atan2(out).to_degrees(),
        })
    }

    /// B in that plasma.
    pub fn field(&self, species: &[Species]) -> Vector {
        let [along, within, out] = axes(species);
        let parts = Self::direction(self.angle, self.azimuth);
        let size = (self.sigma * inertia(species)).sqrt();
        std::array::from_fn(|c| size * vector::dot(parts, [along[c], within[c], out[c]]) + 0.0)
    }

    /// The unit vector at `angle` degrees from x, and `azimuth` degrees from z towards y.
    pub fn direction(angle: f64, azimuth: f64) -> Vector {
        let ((across, along), (y, z)) = (sin_cos(angle), sin_cos(azimuth));
        [along, across * y + 0.0, across * z + 0.0]
    }
}

/// Of degrees, and exact at right angles, so that a field along an axis keeps its symmetry.
fn sin_cos(degrees: f64) -> (f64, f64) {
    let (sin, cos) = degrees.to_radians().sin_cos();
    if degrees % 90.0 == 0.0 {
        (sin.round() + 0.0, cos.round() + 0.0)
    } else {
        (sin, cos)
    }
}

fn first_drift(species: &[Species]) -> Option<&Species> {
    mobile(species).find(|species| species.momentum() > 0.0)
}

/// Σγnm.
fn inertia(species: &[Species]) -> f64 {
    mobile(species).fold(0.0, |sum, one| sum + one.gamma() * one.density * one.mass)
}

/// Along the first drift, across it in the x-y plane, and across both.
fn axes(species: &[Species]) -> [Vector; 3] {
    let direction = |species: &Species| species.u.map(|u| u / species.momentum());
    vector::frame(first_drift(species).map_or(vector::along(0), direction))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_field_is_found_again_from_its_magnetisation() {
        let species = [Species {
            u: [-3.0, 1.0, 0.5],
            ..Species::electrons(1.0, 2.0)
        }];
        let b = [0.3, -0.2, 0.7];
        let found = Magnetisation::of(b, &species).unwrap().field(&species);
        assert!(vector::norm(vector::sub(found, b)) < 1e-15);
    }

    #[test]
    fn a_field_at_rest_is_carried_in_a_moving_frame() {
        let at_rest = Background {
            e: [0.0; 3],
            b: [2.0, 0.0, 1.0],
        };
        let seen = at_rest.seen_from([0.75, 0.0, 0.0]);
        assert_eq!(
            seen,
            Background::carried([2.0, 0.0, 1.25], [-0.6, 0.0, 0.0])
        );
    }
}
