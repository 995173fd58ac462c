//! How far the roots of a determinant can be trusted.

use super::{Buffers, Determinant, Part, STRONG_ALIAS};
use crate::kinetic::band::Band;
use crate::kinetic::blur::Blur;
use crate::kinetic::frequency::Frequency;
use crate::kinetic::{Accuracy, Population, wrapped};
use num_complex::Complex64;

/// The share of a root's growth that may be one part's error.
pub struct Doubt {
    pub part: usize,
    pub share: f64,
    /// How much of that is worth a higher accuracy.
    pub curable: f64,
    pub accuracy: Accuracy,
}

impl Determinant<'_> {
    /// For each part that is not exact, its error times the root's shift when the part is made a
    /// little stronger.
    pub fn doubts(&self, root: Complex64, buffers: &mut Buffers) -> Vec<Doubt> {
        const STRONGER: f64 = 1e-4;
        let step = Complex64::new(0.0, 0.01 * root.im);
        let (beside, here) = (self.value(root + step, buffers), self.value(root, buffers));
        let frequency = Frequency::new(root);
        let per_change = self.fields(&frequency, &mut buffers.gathered) * step / (beside - here);
        let plain = self.with_plasma(&buffers.sums, &buffers.gathered);
        let mut changed = Vec::new();
        let mut doubt = |(index, part): (usize, &Part)| {
            let [quadrature, bent] = part.spectrum.errors(root);
            (quadrature + bent > 1e-7).then_some(())?;
            changed.clear();
            changed.resize(buffers.sums.len(), 0.0);
            for band in &part.spectrum.bands {
                band.add_response(
                    &frequency,
                    self.precision.instruction_set,
                    &mut buffers.coefficients,
                    &mut changed,
                );
            }
            changed
                .iter_mut()
                .zip(&buffers.sums)
                .for_each(|(own, all)| *own = all + STRONGER * *own);
            let shift =
                (self.with_plasma(&changed, &buffers.gathered) - plain) * per_change / STRONGER;
            // A shift along the real axis changes the growth only as far as it detunes a resonance.
            let sensitivity = shift.im.abs() / root.im + 0.3 * (shift.re.abs() / root.im).min(1.0);
            // Where the plasma's response outweighs the vacuum's, a root rests on its shape, not its size.
            let is_main_sketch = part.accuracy == Accuracy::Sketch && part.alias.is_main();
            let sensitivity = sensitivity.max(f64::from(is_main_sketch));
            let curable =
                quadrature + bent * part.spectrum.bending.map_or(0.0, |bending| bending.worth);
            let ripples = part.spectrum.bands.iter().map(|band| band.ripple(root));
            let ripple = ripples.fold(0.0, f64::max) * shift.norm() / root.im;
            Some(Doubt {
                part: index,
                share: sensitivity * (quadrature + bent).min(1.0),
                curable: (sensitivity * curable.min(1.0)).max(ripple),
                accuracy: part.accuracy,
            })
        };
        self.parts
            .iter()
            .enumerate()
            .filter_map(&mut doubt)
            .collect()
    }

    /// Without its `straight` roots.
    pub fn blur(&self) -> Blur {
        let [rest, lights @ ..] = self.response.free_modes();
        let strong = || {
            self.parts
                .iter()
                .filter(|part| part.alias.weight > STRONG_ALIAS)
        };
        let populations = || self.kinetic.populations.iter();
        let strength = populations()
            .map(|own| own.oscillation().powi(2))
            .sum::<f64>();
        let angle = populations().map(Population::angle).fold(0.0, f64::max);
        let outrun = |light: f64| {
            let shift = (strength * self.density / (light - rest).sin().abs()).min(strength.sqrt());
            let outruns = |part: &Part| {
                let is_near = |band: &Band| {
                    wrapped(light - band.centre).abs() < 6.0 * band.width + angle + shift
                };
                let is_behind = (light - rest) * wrapped(light - part.centre) < 0.0;
                is_behind && part.spectrum.bands.iter().any(is_near)
            };
            strong().any(outruns).then_some((light, shift))
        };
        Blur {
            bands: strong()
                .flat_map(|part| part.spectrum.blurred.clone())
                .collect(),
            lights: lights.into_iter().filter_map(outrun).collect(),
            straight: Vec::new(),
            angle,
        }
    }
}
