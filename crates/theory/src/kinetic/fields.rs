//! The field solver's half of the kinetic relation: the fields that the particles gather, given the
//! sources that they deposit.
//!
//! Times are in units of Δt. Sources are those of one step, counted from its start. Usually J at its
//! middle and ρ at its start drive all the fields. With JRhom, each wave weights the deposits within
//! the step in its own way, so each has a *channel* of sources of its own.

use super::frequency::Frequency;
use crate::complex::Complex;
use crate::exact::{FieldSolver, Fields, Form, Harmonics, Subinterval, Substeps};
use ncikit_setup::vector::{self, Vector};
use ncikit_setup::{Setup, Wavenumber};
use num_complex::Complex64;
use std::array::from_fn;

/// J₁, J₂, J₃ and ρ.
pub const SOURCES: usize = 4;
/// E and then B.
pub const FIELDS: usize = 6;

/// The solver's constants.
pub struct Solver {
    solver: FieldSolver,
    substeps: Option<Substeps>,
}

/// The solver at one wavenumber.
pub struct FieldResponse {
    fields: Fields<f64>,
    /// The directions of E in the two light waves and the longitudinal one.
    directions: [Vector; 3],
    /// The vectors that take J apart along them.
    duals: [Vector; 3],
    /// With sources at several times in the step.
    waves: Option<(Substeps, Vec<Wave>)>,
    uses_charge: bool,
}

/// One of JRhom's waves: E + σB for σ = ±1, or without cleaning the longitudinal E.
struct Wave {
    subinterval: Subinterval<f64>,
    /// Without sources: its factor per step, and its mean over two.
    turn: Complex64,
    mean: Complex64,
}

/// How a channel weights a stream's J and ρ, and the slope of that in the stream's θ.
#[derive(Clone, Copy)]
pub struct Channel {
    pub weights: [Complex64; 2],
    pub slopes: [Complex64; 2],
}

/// The gathered fields for a unit of one source.
pub type Gathered = [Complex64; FIELDS];

/// One field for a unit of one source, through all the `channels`.
pub fn driven(
    channels: &[Channel],
    gathered: &[Gathered],
    source: usize,
    field: usize,
) -> Complex64 {
    match channels.len() {
        0 => gathered[source][field],
        _ => (channels.iter().zip(gathered.chunks(SOURCES)))
            .map(|(channel, own)| own[source][field] * channel.weights[source / 3])
            .sum(),
    }
}

fn plain(z: Complex<f64>) -> Complex64 {
    Complex64::new(z.re, z.im)
}

fn in_lane(z: Complex64) -> Complex<f64> {
    Complex::new(z.re, z.im)
}

impl Solver {
    pub fn new(setup: &Setup) -> Self {
        Self {
            solver: FieldSolver::new(setup, setup.grid.velocity),
            substeps: Substeps::new(setup),
        }
    }

    pub fn at(&self, k: Wavenumber) -> FieldResponse {
        let mut harmonics = Harmonics::new(0.0, self.solver.highest_harmonic());
        for axis in 0..3 {
            harmonics.set(axis, k[axis]);
        }
        let fields = self.solver.at(&harmonics);
        let directions = [
            fields.transverse[0].electric,
            fields.transverse[1].electric,
            fields.along_k,
        ];
        let normals: [Vector; 3] =
            from_fn(|i| vector::cross(directions[(i + 1) % 3], directions[(i + 2) % 3]));
        let waves = |scheme: Substeps| {
            let wave = |subinterval: Subinterval<f64>| {
                let (turn, mean) = subinterval.free(scheme.subintervals());
                Wave {
                    subinterval,
                    turn: plain(turn),
                    mean: plain(mean),
                }
            };
            (
                scheme,
                scheme
                    .waves(fields.kappa)
                    .into_iter()
                    .take(scheme.wave_count())
                    .map(wave)
                    .collect(),
            )
        };
        FieldResponse {
            duals: from_fn(|i| {
                vector::scale(normals[i], vector::dot(normals[i], directions[i]).recip())
            }),
            directions,
            waves: self.substeps.map(waves),
            uses_charge: self.solver.uses_charge(),
            fields,
        }
    }
}

impl FieldResponse {
    pub fn uses_charge(&self) -> bool {
        self.uses_charge
    }

    pub fn channel_count(&self) -> usize {
        (self.waves.as_ref()).map_or(1, |(scheme, waves)| {
            waves.len() * (1 + usize::from(scheme.averaging))
        })
    }

    /// For a stream whose phase turns by `theta` per step, and whose J has the phase of the step's
    /// middle. Empty where there is one channel, which takes the sources as they are.
    pub fn channels(&self, theta: f64) -> Vec<Channel> {
        let Some((scheme, waves)) = &self.waves else {
            return Vec::new();
        };
        let half_turn = in_lane(Complex64::cis(-theta / (2 * scheme.subintervals()) as f64));
        let mut channels = Vec::new();
        for wave in waves {
            let driven = [0, 1].map(|source| wave.subinterval.driven(source, *scheme, half_turn));
            for is_mean in [false, true]
                .into_iter()
                .take(1 + usize::from(scheme.averaging))
            {
                let [current, charge] = driven.map(|(end, mean)| if is_mean { mean } else { end });
                let to_start = Complex64::cis(theta / 2.0);
                let late = plain(current.timed) - 0.5 * plain(current.plain);
                channels.push(Channel {
                    weights: [plain(current.plain) * to_start, plain(charge.plain)],
                    slopes: [
                        -Complex64::I * late * to_start,
                        -Complex64::I * plain(charge.timed),
                    ],
                });
            }
        }
        channels
    }

    /// What is left of an E without the part that a charge holds.
    pub fn transverse(&self, electric: Vector) -> Vector {
        let along = vector::dot(self.duals[2], electric);
        vector::sub(electric, vector::scale(self.directions[2], along))
    }

    /// The real frequencies of the light waves and the static field, without plasma.
    pub fn free_modes(&self) -> [f64; 3] {
        let (cosine, sine) = self.fields.light;
        let light = 2.0 * sine.sqrt().atan2(cosine.max(0.0).sqrt());
        let rest = -2.0 * plain(self.fields.advection).arg();
        [rest, rest + light, rest - light]
    }

    /// Fills `gathered`, for each source of each channel. Returns the determinant of the fields alone,
    /// scaled so that it is periodic in ω and tends to a constant far above the real axis.
    pub fn at(&self, frequency: &Frequency, gathered: &mut Vec<Gathered>) -> Complex64 {
        gathered.clear();
        match &self.waves {
            None => self.with_one_current(frequency, gathered),
            Some((scheme, waves)) => self.with_substeps(frequency.omega, *scheme, waves, gathered),
        }
    }

    /// The E and B of the two light waves and the longitudinal one, whose amplitudes are `sources`
    /// times `light` and `longitudinal`.
    fn fields_of(&self, axis: usize, light: [Complex64; 2], longitudinal: Complex64) -> Gathered {
        let mut across = [0.0; 3];
        for wave in 0..2 {
            across = vector::add(
                across,
                vector::scale(self.directions[wave], self.duals[wave][axis]),
            );
        }
        let magnetic = vector::cross(self.fields.curl, across);
        from_fn(|field| match field {
            0..3 => {
                light[0] * across[field]
                    + longitudinal * (self.directions[2][field] * self.duals[2][axis])
            }
            _ => light[1] * magnetic[field - 3],
        })
    }

    fn longitudinal(&self, amplitude: Complex64) -> Gathered {
        from_fn(|field| amplitude * self.directions[2].get(field).copied().unwrap_or(0.0))
    }

    fn with_one_current(&self, frequency: &Frequency, gathered: &mut Vec<Gathered>) -> Complex64 {
        let Frequency { sine, cosine, .. } = *frequency;
        let (advection, half_step) = (self.fields.advection, cosine + Complex64::I * sine);
        let at = Form {
            sine: in_lane(sine * advection.re + cosine * advection.im),
            cosine: in_lane(cosine * advection.re - sine * advection.im),
        };
        let one = Complex::real(1.0);
        let [vacuum, electric, magnetic] = self.fields.transverse_terms(at, one).map(plain);
        let [own, from_current, from_charge] = self.fields.longitudinal_terms(at, one).map(plain);
        // The solver's equations take iJ/2 and ρ/2i.
        let current = Complex64::new(0.0, -0.5) * half_step;
        let light = [electric, magnetic].map(|field| field * current / vacuum);
        let longitudinal = from_current * current / own;
        gathered.extend((0..3).map(|axis| self.fields_of(axis, light, longitudinal)));
        gathered.push(self.longitudinal(Complex64::new(0.0, 0.5) * from_charge / own));
        let [light_order, own_order] = self.fields.orders();
        (vacuum * half_step.powi(light_order)).powi(2) * own * half_step.powi(own_order)
    }

    fn with_substeps(
        &self,
        omega: Complex64,
        scheme: Substeps,
        waves: &[Wave],
        gathered: &mut Vec<Gathered>,
    ) -> Complex64 {
        let delay = (Complex64::I * omega).exp();
        let mut vacuum = Complex64::ONE;
        for (index, wave) in waves.iter().enumerate() {
            let free = 1.0 - wave.turn * delay;
            // What a wave gives to E, to B and to the longitudinal E, and how many waves it stands for.
            let (shares, copies) = match index {
                2 => ([0.0, 0.0, 1.0], 1),
                _ => (
                    [0.5, 0.5 - index as f64, 0.5 * f64::from(scheme.cleaning)],
                    2 + i32::from(scheme.cleaning),
                ),
            };
            vacuum *= free.powi(copies);
            let amplitudes = if scheme.averaging {
                &[wave.mean * delay * delay / free, delay][..]
            } else {
                &[delay / free][..]
            };
            for &amplitude in amplitudes {
                let [electric, magnetic, longitudinal] = shares.map(|share| amplitude * share);
                gathered.extend(
                    (0..3).map(|axis| self.fields_of(axis, [-electric, -magnetic], -longitudinal)),
                );
                gathered.push(self.longitudinal(longitudinal));
            }
        }
        vacuum
    }
}
