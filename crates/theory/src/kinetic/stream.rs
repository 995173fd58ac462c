//! One particle's current and charge in Fourier space, and how a kick changes them.
//!
//! Times are in units of Δt. A particle that starts a step at the origin, with the velocity v, has the
//! charge 1 and the current A(v)·exp(−iθ/2) for the alias k′, apart from its shape. Here aⱼ = k′ⱼvⱼ/2,
//! and θ = k′·(v − v_grid).
//!
//! | deposit | A₁, and likewise the others |
//! |---|---|
//! | direct | v₁ |
//! | Esirkepov, Vay | v₁·sinc a₁·(cos a₂·cos a₃ − sin a₂·sin a₃/3) |
//! | Villasenor | v₁·sinc(a₁ + a₂ + a₃) |

use super::aliases::Alias;
use super::fields::{FIELDS, FieldResponse, SOURCES};
use super::matrices::ROW_UNIT;
use ncikit_setup::Deposit;
use ncikit_setup::vector::{self, Vector};
use num_complex::Complex64;
use std::array::from_fn;

/// A particle's sources, and their slopes in its velocity.
pub struct Deposited {
    pub sources: [Complex64; SOURCES],
    pub slopes: [[Complex64; 3]; SOURCES],
}

/// The entries of the plasma's response that matter, and where they lie in a row of real numbers:
/// first all the real parts, and then the imaginary ones.
pub struct Layout {
    /// The source and the field of each entry of one channel.
    pub entries: Vec<(usize, usize)>,
    pub channels: usize,
    pub width: usize,
}

/// One alias of one population, as the solver takes its sources.
pub struct Coupling<'a> {
    pub alias: &'a Alias,
    /// Whether light, or a strong beam mode, has a frequency near its own.
    pub is_met: bool,
    /// ωp²Δt².
    pub strength: f64,
    pub deposit: Deposit,
    pub grid_velocity: Vector,
    pub layout: &'a Layout,
    pub response: &'a FieldResponse,
}

impl Layout {
    /// With `is_mirrored`, the plasma is its own image in the plane of axes 1 and 2, so that J₃ has
    /// nothing to do with E₁, E₂ and B₃.
    pub fn new(response: &FieldResponse, is_mirrored: bool, needs_charge: bool) -> Self {
        let sources = 0..SOURCES - usize::from(!needs_charge);
        let all = sources.flat_map(|source| (0..FIELDS).map(move |field| (source, field)));
        let couples = |&(source, field): &(usize, usize)| {
            !is_mirrored || (source == 2) == (2..5).contains(&field)
        };
        let entries: Vec<_> = all.filter(couples).collect();
        let channels = response.channel_count();
        Self {
            width: (2 * channels * entries.len()).next_multiple_of(ROW_UNIT),
            entries,
            channels,
        }
    }

    /// The entries of all the channels.
    pub fn len(&self) -> usize {
        self.channels * self.entries.len()
    }

    /// One entry of a complex multiple of rows, given the `sums` of the rows times its real part and then
    /// times its imaginary one.
    #[inline]
    pub fn entry(&self, sums: &[f64], index: usize) -> Complex64 {
        let (imaginary, (by_real, by_imaginary)) = (self.len(), sums.split_at(self.width));
        Complex64::new(
            by_real[index] - by_imaginary[index + imaginary],
            by_real[index + imaginary] + by_imaginary[index],
        )
    }
}

/// sin x/x and its slope, given sin x and cos x.
fn sinc_and_slope(x: f64, (sine, cosine): (f64, f64)) -> (f64, f64) {
    if x.abs() < 1e-3 {
        return (
            1.0 - x * x / 6.0 * (1.0 - x * x / 20.0),
            -x / 3.0 * (1.0 - x * x / 10.0),
        );
    }
    (sine / x, (cosine - sine / x) / x)
}

/// The force E + v × B for a unit of one field.
pub fn force(velocity: Vector, field: usize) -> Vector {
    match field {
        0..3 => vector::along(field),
        _ => vector::cross(velocity, vector::along(field - 3)),
    }
}

/// A particle's velocity, and 1/γ.
#[derive(Clone, Copy)]
pub struct Motion {
    pub velocity: Vector,
    per_gamma: f64,
}

impl Motion {
    pub fn new(u: Vector) -> Self {
        let per_gamma = vector::lorentz_factor(u).recip();
        Self {
            velocity: vector::scale(u, per_gamma),
            per_gamma,
        }
    }

    /// The change in the velocity when the momentum changes a little.
    pub fn acceleration(self, change: Vector) -> Vector {
        let along = vector::scale(self.velocity, vector::dot(self.velocity, change));
        vector::scale(vector::sub(change, along), self.per_gamma)
    }
}

impl Coupling<'_> {
    /// θ.
    pub fn frequency(&self, velocity: Vector) -> f64 {
        vector::dot(
            self.alias.wavenumber,
            vector::sub(velocity, self.grid_velocity),
        )
    }

    pub fn deposited(&self, velocity: Vector) -> Deposited {
        let half = vector::scale(self.alias.wavenumber, 0.5);
        let angles: Vector = from_fn(|axis| half[axis] * velocity[axis]);
        // For each component, A/v and its slopes in the angles.
        let spread: [(f64, Vector); 3] = match self.deposit {
            Deposit::Direct => [(1.0, [0.0; 3]); 3],
            Deposit::Villasenor => {
                let angle = angles[0] + angles[1] + angles[2];
                let (value, slope) = sinc_and_slope(angle, angle.sin_cos());
                [(value, [slope; 3]); 3]
            }
            Deposit::Esirkepov | Deposit::Vay => {
                let turns = angles.map(|angle| {
                    if angle == 0.0 {
                        (0.0, 1.0)
                    } else {
                        angle.sin_cos()
                    }
                });
                from_fn(|own| {
                    let (next, last) = ((own + 1) % 3, (own + 2) % 3);
                    let ((sine, cosine), (other_sine, other_cosine)) = (turns[next], turns[last]);
                    let (along, along_slope) = sinc_and_slope(angles[own], turns[own]);
                    let across = cosine * other_cosine - sine * other_sine / 3.0;
                    let mut slopes = [along_slope * across; 3];
                    slopes[next] = -along * (sine * other_cosine + cosine * other_sine / 3.0);
                    slopes[last] = -along * (cosine * other_sine + sine * other_cosine / 3.0);
                    (along * across, slopes)
                })
            }
        };
        let phase = Complex64::cis(-self.frequency(velocity) / 2.0);
        let mut deposited = Deposited {
            sources: [Complex64::ONE; SOURCES],
            slopes: [[Complex64::ZERO; 3]; SOURCES],
        };
        for (own, (value, slopes)) in spread.into_iter().enumerate() {
            deposited.sources[own] = phase * (velocity[own] * value);
            deposited.slopes[own] = from_fn(|axis| {
                let amplitude = velocity[own] * slopes[axis] * half[axis]
                    + if axis == own { value } else { 0.0 };
                phase * Complex64::new(amplitude, -half[axis] * velocity[own] * value)
            });
        }
        deposited
    }

    /// Adds the rows of A and B (see `band`) for a stream of the momentum `u` in no background field.
    /// Returns its θ.
    pub fn add_straight(&self, u: Vector, rows: &mut Vec<f64>) -> f64 {
        let motion = Motion::new(u);
        let (deposited, frequency) = (
            self.deposited(motion.velocity),
            self.frequency(motion.velocity),
        );
        let kicks: [Vector; FIELDS] =
            from_fn(|field| motion.acceleration(force(motion.velocity, field)));
        let detunings = kicks.map(|kick| vector::dot(self.alias.wavenumber, kick));
        self.add_line(frequency, rows, |source, field| {
            let change = (0..3)
                .map(|axis| deposited.slopes[source][axis] * kicks[field][axis])
                .sum();
            [change, deposited.sources[source] * detunings[field]]
        });
        frequency
    }

    /// The same, integrated by parts over a distribution that falls as `fall` = −∂ ln f/∂u there. A kick
    /// then changes the particle's weight, and not its path.
    pub fn add_weighted(&self, u: Vector, fall: Vector, rows: &mut Vec<f64>) {
        let velocity = vector::velocity_of(u);
        let sources = self.deposited(velocity).sources;
        let work: [f64; FIELDS] = from_fn(|field| vector::dot(force(velocity, field), fall));
        self.add_line(self.frequency(velocity), rows, |source, field| {
            [sources[source] * work[field], Complex64::ZERO]
        });
    }

    /// Adds the rows of a line at `frequency`, given its A and B for any source and field.
    pub fn add_line(
        &self,
        frequency: f64,
        rows: &mut Vec<f64>,
        residues: impl Fn(usize, usize) -> [Complex64; 2],
    ) {
        self.add_sideband(frequency, rows, |source, field| {
            let [simple, double] = residues(source, field);
            [simple, double, double]
        });
    }

    /// The same for a line whose particles' phase turns by `frequency` within a step, whatever it does from
    /// one to the next. The third residue is the sources times the change in that, which JRhom feels.
    pub fn add_sideband(
        &self,
        frequency: f64,
        rows: &mut Vec<f64>,
        residues: impl Fn(usize, usize) -> [Complex64; 3],
    ) {
        let Layout {
            entries,
            channels,
            width,
        } = self.layout;
        let (start, imaginary) = (rows.len(), channels * entries.len());
        rows.resize(start + 2 * width, 0.0);
        let rows = &mut rows[start..];
        let shaped = |source: usize, field: usize| {
            let shape = self.strength * self.alias.sources[source] * self.alias.fields[field];
            residues(source, field).map(|residue| residue * shape)
        };
        let (simple_row, double_row) = rows.split_at_mut(*width);
        let mut put = |index: usize, [simple, double]: [Complex64; 2]| {
            (simple_row[index], simple_row[index + imaginary]) = (simple.re, simple.im);
            (double_row[index], double_row[index + imaginary]) = (double.re, double.im);
        };
        if *channels == 1 {
            for (index, &(source, field)) in entries.iter().enumerate() {
                let [simple, double, _] = shaped(source, field);
                put(index, [simple, double]);
            }
            return;
        }
        let weights = self.response.channels(frequency);
        for (index, &(source, field)) in entries.iter().enumerate() {
            let [simple, double, within] = shaped(source, field);
            for (channel, weights) in weights.iter().enumerate() {
                let (weight, slope) = (weights.weights[source / 3], weights.slopes[source / 3]);
                put(
                    channel * entries.len() + index,
                    [simple * weight + within * slope, double * weight],
                );
            }
        }
    }
}
