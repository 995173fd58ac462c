//! The force of the bunch's smooth density on its own particles.
//!
//! Across the bunch it is expanded in Hermite's polynomials, which its Gaussian makes orthonormal. Along
//! the bunch each of those terms is the outline's convolution with a wake.

use super::optics::Optics;
use super::zone::Row;
use ncikit_setup::Outline;
use ncikit_setup::vector::Vector;
use num_complex::Complex64;
use rustfft::FftPlanner;
use std::array::from_fn;
use std::f64::consts::TAU;

/// The highest degree of a term.
const DEGREE: usize = 5;
/// The transform spans so many times the outline, and at least so many cells.
const PADDING: usize = 8;
const LEAST_CELLS: f64 = 256.0;

/// Forces are for a unit of charge in all, as [`super::zone::Node`] has them.
#[derive(Default)]
pub struct Smooth {
    /// The mean force along the motion, and across it that of the mean linear lens at the rms size.
    pub means: Vector,
    /// The mean square of each component.
    pub squares: Vector,
    /// The same without what is alike in all slices and does no harm: a mean pull, and a linear lens.
    pub residuals: Vector,
    /// For each row: its part of the pull, and |the outline's transform|².
    pub pulls: Vec<f64>,
    pub forms: Vec<f64>,
}

/// One component of the force, and its degree on each axis.
type Term = (usize, [usize; 3]);

fn terms(optics: &Optics) -> Vec<Term> {
    let most = |axis: usize| if axis <= optics.across { DEGREE } else { 0 };
    let degrees = (0..=most(1)).flat_map(|n| (0..=most(2).min(DEGREE - n)).map(move |m| [0, n, m]));
    // Each force is odd along its own axis alone.
    let force = |degrees: [usize; 3]| match degrees.map(|n| n % 2) {
        [_, 0, 0] => Some(0),
        [_, 1, 0] => Some(1),
        [_, 0, 1] => Some(2),
        _ => None,
    };
    degrees
        .filter_map(|degrees| Some((force(degrees)?, degrees)))
        .collect()
}

/// Each term's impedance: ∫dk⊥ of the force times exp(−k²σ²)·(ikσ)ⁿ/√n! on each axis.
fn impedances(row: &Row, terms: &[Term], optics: &Optics) -> Vec<Complex64> {
    let mut sums = vec![Complex64::ZERO; terms.len()];
    for node in &row.nodes {
        let factors: [[f64; DEGREE + 1]; 3] = from_fn(|axis| {
            let (k, size) = (
                f64::from(axis > 0) * node.wavenumber[axis],
                optics.sizes[axis],
            );
            let mut factors = [(-(k * size).powi(2)).exp(); DEGREE + 1];
            for n in 1..=DEGREE {
                factors[n] = factors[n - 1] * k * size / (n as f64).sqrt();
            }
            factors[0] += node.echo[axis] * (-((TAU / optics.cell[axis] - k) * size).powi(2)).exp();
            factors
        });
        for (sum, (force, [_, n, m])) in sums.iter_mut().zip(terms) {
            *sum += node.force[*force] * (factors[1][*n] * factors[2][*m]);
        }
    }
    let phases = terms
        .iter()
        .map(|(_, [_, n, m])| Complex64::I.powi((n + m) as i32));
    sums.into_iter()
        .zip(phases)
        .map(|(sum, phase)| sum * phase)
        .collect()
}

impl Smooth {
    /// The `outline`'s spacing is over cΔt.
    pub fn new(rows: &[Row], outline: &Outline, optics: &Optics) -> Self {
        let terms = terms(optics);
        let impedances: Vec<_> = rows
            .iter()
            .map(|row| impedances(row, &terms, optics))
            .collect();
        let spacing = outline.spacing / optics.cell[0];
        let least = ((LEAST_CELLS / spacing) as usize).min(PADDING * Outline::MOST);
        let size = (PADDING * outline.values.len())
            .max(least)
            .next_power_of_two();
        let total: f64 = outline.values.iter().sum();
        let shares: Vec<f64> = outline.values.iter().map(|value| value / total).collect();
        let mut form: Vec<Complex64> = shares.iter().map(Complex64::from).collect();
        form.resize(size, Complex64::ZERO);
        let mut planner = FftPlanner::new();
        planner.plan_fft_forward(size).process(&mut form);

        // For each wave of the transform: the row above it, and the weights of that row and the one
        // before. The impedances start as a power of k, so they are interpolated over k².
        let wave = |index: usize| {
            let k = index as f64 / (size as f64 * spacing);
            let next =
                Some(rows.partition_point(|row| row.k < k).max(1)).filter(|&i| i < rows.len())?;
            let [low, high] = [rows[next - 1].k, rows[next].k];
            let share = ((k - low) / (high - low)).max(0.0);
            let scale = 2.0 * k * k / (size as f64 * outline.spacing);
            Some((
                next,
                [(1.0 - share) / (low * low), share / (high * high)].map(|w| w * scale),
            ))
        };
        let waves: Vec<_> = (0..size / 2).map_while(wave).collect();
        let mut smooth = Self {
            pulls: vec![0.0; rows.len()],
            forms: vec![0.0; rows.len()],
            ..Self::default()
        };
        let mut counts = vec![f64::MIN_POSITIVE; rows.len()];
        for (&(next, weights), form) in waves.iter().zip(&form) {
            for (row, weight) in [next - 1, next].into_iter().zip(weights) {
                smooth.pulls[row] += weight * impedances[row][0].re * form.norm_sqr();
                smooth.forms[row] += weight * form.norm_sqr();
                counts[row] += weight;
            }
        }
        (smooth.forms.iter_mut().zip(counts)).for_each(|(form, count)| *form /= count);

        let inverse = planner.plan_fft_inverse(size);
        for (term, &(force, degrees)) in terms.iter().enumerate() {
            let mut along: Vec<Complex64> = (waves.iter().zip(&form))
                .map(|(&(next, [low, high]), form)| {
                    form * (impedances[next - 1][term] * low + impedances[next][term] * high)
                })
                .collect();
            along.resize(size, Complex64::ZERO);
            inverse.process(&mut along);
            let moment = |power: i32| -> f64 {
                (shares.iter().zip(&along))
                    .map(|(share, force)| share * force.re.powi(power))
                    .sum()
            };
            let (mean, square, degree) = (moment(1), moment(2), degrees[1] + degrees[2]);
            smooth.squares[force] += square;
            smooth.residuals[force] += (square - f64::from(degree <= 1) * mean * mean).max(0.0);
            if degree <= 1 {
                smooth.means[force] = mean;
            }
        }
        smooth
    }
}
