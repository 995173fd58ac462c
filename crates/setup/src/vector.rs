//! Three-vectors, and momenta γv in units of c.

use std::array::from_fn;

pub type Vector = [f64; 3];

#[inline]
pub fn add(a: Vector, b: Vector) -> Vector {
    from_fn(|axis| a[axis] + b[axis])
}

#[inline]
pub fn sub(a: Vector, b: Vector) -> Vector {
    from_fn(|axis| a[axis] - b[axis])
}

#[inline]
pub fn scale(a: Vector, factor: f64) -> Vector {
    a.map(|a| a * factor)
}

#[inline]
pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline]
pub fn cross(a: Vector, b: Vector) -> Vector {
    from_fn(|c| a[(c + 1) % 3] * b[(c + 2) % 3] - a[(c + 2) % 3] * b[(c + 1) % 3])
}

#[inline]
pub fn norm(a: Vector) -> f64 {
    dot(a, a).sqrt()
}

/// The unit vector along an axis.
#[inline]
pub fn along(axis: usize) -> Vector {
    from_fn(|other| f64::from(other == axis))
}

/// A right-handed frame whose first vector lies along `first`, which is not zero. If that has no
/// third component, the frame's third vector is the third axis.
pub fn frame(first: Vector) -> [Vector; 3] {
    let first = scale(first, norm(first).recip());
    let second = match first[0].hypot(first[1]) {
        0.0 => along(0),
        size => [-first[1] / size, first[0] / size, 0.0],
    };
    [first, second, cross(first, second)]
}

/// γ, from γv.
#[inline]
pub fn lorentz_factor(u: Vector) -> f64 {
    (1.0 + dot(u, u)).sqrt()
}

/// v, from γv.
#[inline]
pub fn velocity_of(u: Vector) -> Vector {
    let gamma = lorentz_factor(u);
    u.map(|component| component / gamma)
}

/// The momentum `u` of a frame that itself has the momentum `frame`, as it is seen from rest.
#[inline]
pub fn boost(u: Vector, frame: Vector) -> Vector {
    add(
        u,
        scale(
            frame,
            lorentz_factor(u) + dot(u, frame) / (1.0 + lorentz_factor(frame)),
        ),
    )
}
