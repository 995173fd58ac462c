//! The series in the gyrophase that make up one helix's response, and the lines that they give.

use super::fields::{FIELDS, SOURCES};
use super::helix::{Helix, Phase};
use super::matrices::ROW_UNIT;
use super::slices::Round;
use super::stream::Coupling;
use ncikit_setup::vector;
use num_complex::Complex64;
use std::array::from_fn;

/// What a kick is taken to change.
#[derive(Clone, Copy)]
pub enum Form {
    /// The particle's path. The series are each source with its slopes in a and b, and for each field
    /// the kicks to a, b and φ and to the guiding centre's phase.
    Paths {
        /// The slopes in a and b of θ₀, and of θ₁.
        detunings: [[f64; 2]; 2],
    },
    /// Its weight, which is the same once integrated by parts. The series are each source, and each
    /// field's work over kT. In this form every helix takes energy from a wave, so that no quadrature,
    /// however coarse, makes a thermal plasma grow.
    Weights {
        /// −∂ ln f in a and b.
        falls: [f64; 2],
    },
}

impl Form {
    /// `frequency` gives θₗ of any helix.
    pub fn paths(helix: Helix, frequency: impl Fn(Helix, f64) -> f64) -> Self {
        let slopes = |harmonic: f64| {
            helix.neighbours().map(|(lower, upper, distance)| {
                (frequency(upper, harmonic) - frequency(lower, harmonic)) / distance
            })
        };
        Self::Paths {
            detunings: [0.0, 1.0].map(slopes),
        }
    }

    /// For a distribution that is `round` in a frame with the γv `along` B.
    pub fn weights(helix: Helix, round: Round, along: f64) -> Self {
        let (own, frame) = (helix.gamma(), along.hypot(1.0));
        let coldness = round.coldness(frame * own - along * helix.along);
        let slopes = [
            frame * helix.along / own - along,
            frame * helix.across / own,
        ];
        Self::Weights {
            falls: slopes.map(|slope| coldness * slope),
        }
    }

    /// The real numbers of one phase.
    pub fn width(self) -> usize {
        let series = match self {
            Self::Paths { .. } => 3 * SOURCES + 4 * FIELDS,
            Self::Weights { .. } => SOURCES + FIELDS,
        };
        (2 * series).next_multiple_of(ROW_UNIT)
    }

    /// Adds the real and imaginary part of each series at one phase.
    pub fn add_samples(self, phase: &Phase, coupling: &Coupling, samples: &mut Vec<f64>) {
        let (wavenumber, end) = (coupling.alias.wavenumber, samples.len() + self.width());
        let [angle, slopes @ ..] = phase.offset.map(|offset| vector::dot(wavenumber, offset));
        let (wave, deposited) = (Complex64::cis(angle), coupling.deposited(phase.velocity[0]));
        let mut add = |value: Complex64| samples.extend([value.re, value.im]);
        if let Self::Weights { falls } = self {
            (deposited.sources.iter()).for_each(|source| add(source * wave.conj()));
            for ([along, across, _], _) in phase.kicks {
                add(wave * (along * falls[0] + across * falls[1]));
            }
            return samples.resize(end, 0.0);
        }
        for (source, by_velocity) in deposited.sources.iter().zip(&deposited.slopes) {
            add(source * wave.conj());
            for (slope, velocity) in slopes.iter().zip(&phase.velocity[1..]) {
                let own: Complex64 = (0..3).map(|axis| by_velocity[axis] * velocity[axis]).sum();
                add((own - Complex64::new(0.0, *slope) * source) * wave.conj());
            }
        }
        for ([along, across, turn], shift) in phase.kicks {
            for kick in [along, across, turn, vector::dot(wavenumber, shift)] {
                add(wave * kick);
            }
        }
        samples.resize(end, 0.0);
    }

    /// Adds the `rows` of one harmonic, given the series' means times cos lφ and then times sin |l|φ.
    pub fn add_line(
        self,
        harmonic: i32,
        frequency: f64,
        sums: &[f64],
        coupling: &Coupling,
        rows: &mut Vec<f64>,
    ) {
        let (cosine, sine) = sums.split_at(self.width());
        // The mean of a series times exp(i·`sense`·lφ).
        let mean = |series: usize, sense: f64| {
            let [cosine, sine] =
                [cosine, sine].map(|part| Complex64::new(part[2 * series], part[2 * series + 1]));
            cosine + Complex64::new(-sine.im, sine.re) * (sense * f64::from(harmonic.signum()))
        };
        let Self::Paths {
            detunings: [steady, turning],
        } = self
        else {
            let sources: [Complex64; SOURCES] = from_fn(|source| mean(source, -1.0));
            let work: [Complex64; FIELDS] = from_fn(|field| mean(SOURCES + field, 1.0));
            return coupling.add_line(frequency, rows, |source, field| {
                [sources[source] * work[field], Complex64::ZERO]
            });
        };
        let harmonic = f64::from(harmonic);
        let detuning = [0, 1].map(|part| steady[part] + harmonic * (turning[part] - steady[part]));
        let sources: [[Complex64; 3]; SOURCES] =
            from_fn(|source| [0, 1, 2].map(|part| mean(3 * source + part, -1.0)));
        let kicks: [[Complex64; 4]; FIELDS] = from_fn(|field| {
            let [along, across, phase, centre] =
                [0, 1, 2, 3].map(|part| mean(3 * SOURCES + 4 * field + part, 1.0));
            [
                Complex64::I * (phase * harmonic + centre),
                along,
                across,
                along * detuning[0] + across * detuning[1],
            ]
        });
        coupling.add_line(frequency, rows, |source, field| {
            let (source, kick) = (&sources[source], &kicks[field]);
            [
                source[0] * kick[0] + source[1] * kick[1] + source[2] * kick[2],
                source[0] * kick[3],
            ]
        });
    }
}
