//! The wide bands together, as the response at each step after a kick.

use super::band::{Band, Coefficients};
use super::matrices::combine;
use super::stream::Layout;
use crate::lanes::InstructionSet;
use num_complex::Complex64;

/// A row of residues for each step.
#[derive(Default)]
pub struct Memory(Vec<f64>);

impl Memory {
    /// Takes in a band if it dies away soon enough, and says whether it did.
    pub fn absorb(
        &mut self,
        band: &Band,
        layout: &Layout,
        instruction_set: InstructionSet,
    ) -> bool {
        let Some((bell, moments)) = band.bell() else {
            return false;
        };
        let Some(steps) = bell.memory() else {
            return false;
        };
        let (turn, mut phase) = (Complex64::cis(-band.centre), Complex64::ONE);
        let mut factors = Vec::with_capacity(2 * steps * bell.terms);
        for step in 0..steps {
            let own = bell.after(step).map(|factor| factor * phase);
            factors.extend(own[..bell.terms].iter().map(|factor| factor.re));
            factors.extend(own[..bell.terms].iter().map(|factor| factor.im));
            phase *= turn;
        }
        let (width, imaginary) = (layout.width, layout.len());
        let mut sums = vec![0.0; 2 * steps * width];
        combine(
            instruction_set,
            &factors,
            &moments[..bell.terms * width],
            width,
            &mut sums,
        );
        self.0.resize(self.0.len().max(steps * width), 0.0);
        for (row, sums) in self
            .0
            .chunks_exact_mut(width)
            .zip(sums.chunks_exact(2 * width))
        {
            for index in 0..imaginary {
                let entry = layout.entry(sums, index);
                row[index] += entry.re;
                row[index + imaginary] += entry.im;
            }
        }
        true
    }

    /// As [`Band::add_response`].
    pub fn add_response(
        &self,
        omega: Complex64,
        instruction_set: InstructionSet,
        Coefficients([factors, _]): &mut Coefficients,
        sums: &mut [f64],
    ) {
        if self.0.is_empty() {
            return;
        }
        let (width, delay) = (sums.len() / 2, (Complex64::I * omega).exp());
        factors.resize(2 * self.0.len() / width, 0.0);
        let (real, imaginary) = factors.split_at_mut(self.0.len() / width);
        let mut factor = Complex64::ONE;
        for (real, imaginary) in real.iter_mut().zip(imaginary) {
            (*real, *imaginary) = (factor.re, factor.im);
            factor *= delay;
        }
        combine(instruction_set, factors, &self.0, width, sums);
    }
}
