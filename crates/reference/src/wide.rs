//! Complex numbers in double-double precision.
//!
//! The map is put together in these, from ingredients in double precision. Rounding an ingredient
//! only moves the set-up a little, but rounding the entries would split its multiple roots.

use num_complex::{Complex, Complex64};
use twofloat::TwoFloat;

pub type Wide = Complex<TwoFloat>;

pub fn wide(z: impl Into<Complex64>) -> Wide {
    let z = z.into();
    Complex::new(z.re.into(), z.im.into())
}

/// i·x.
pub fn imaginary(x: f64) -> Wide {
    wide(Complex64::new(0.0, x))
}

/// exp(i·angle), of modulus 1 in full precision.
pub fn cis(angle: f64) -> Wide {
    let rough = wide(Complex64::cis(angle));
    rough.scale((3.0 - rough.norm_sqr()) * 0.5)
}

pub fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { x.sin() / x }
}
