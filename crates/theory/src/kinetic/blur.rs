//! Which roots a warm, magnetised plasma's harmonics cannot vouch for.
//!
//! With k across B, a harmonic is a thin band with a sharp edge, and a Bernstein wave lies at that edge.
//! Any error in the band's shape makes the wave grow or fade by a share of the band's width. So slower
//! growth there counts only if the wave is light, or if the plasma has it on straight paths too.

use super::frequency::wrapped;
use num_complex::Complex64;

/// The harmonics that the particles' masses broaden, more than their motion along B does.
pub struct Blur {
    /// The centre and the rms width of each.
    pub bands: Vec<(f64, f64)>,
    /// The frequencies of light that a stream outruns, each with how far the plasma may move it.
    pub lights: Vec<(f64, f64)>,
    /// The roots of the same plasma on straight paths.
    pub straight: Vec<Complex64>,
    /// The spacing of the harmonics.
    pub angle: f64,
}

impl Blur {
    pub fn widest(&self) -> f64 {
        self.bands.iter().map(|band| band.1).fold(0.0, f64::max)
    }

    /// Whether `root` may be no more than an error in a band's shape.
    pub fn hides(&self, root: Complex64) -> bool {
        let is_within = |centre: f64, reach: f64| wrapped(root.re - centre).abs() < reach;
        let blurs = |&(centre, width): &(f64, f64)| {
            root.im < 1.5 * width && is_within(centre, 6.0 * width + self.angle)
        };
        let is_light = |&(light, shift): &(f64, f64)| is_within(light, shift + 3.0 * root.im);
        let is_like = |other: &Complex64| is_within(other.re, self.angle + 3.0 * other.im);
        self.bands.iter().any(blurs)
            && !self.lights.iter().any(is_light)
            && !self.straight.iter().any(is_like)
    }
}
