//! PSATD with sources that are polynomials in time on parts of the step (JRhom), and with cleaning.
//!
//! Each subinterval is the exact solution of
//!
//! ```text
//! ∂E/∂t = ik × B + ikF − J,    ∂B/∂t = −ik × E,    ∂F/∂t = ik·E − ρ.
//! ```
//!
//! With cleaning, F is kept. With ρ but no cleaning, F starts each subinterval at zero, which is the
//! second-order form of Shapoval et al., Phys. Rev. E 110, 025206. Without ρ, F stays zero.

use super::fft::Transform;
use super::mode::{Mode, State, Vector, curl, dot};
use super::needs_charge;
use super::spectral::Supply;
use crate::parallel::for_rows;
use ncikit_setup::{InTime, JRhom, Psatd, Setup};
use num_complex::Complex64;
use std::array::from_fn;

const I: Complex64 = Complex64::I;
const FACTORIALS: [f64; 6] = [1.0, 1.0, 2.0, 6.0, 24.0, 120.0];

/// Stumpff's functions cₙ(x²) = Σⱼ (−x²)ʲ/(2j + n)!, which start with cos x and sin x/x. Each is
/// the integral of the one before, so they hold the response of an oscillator to a power of time.
fn stumpff(x: f64) -> [f64; 6] {
    if x < 2.0 {
        return from_fn(|n| {
            let ratio = |j: usize| x * x / ((2 * j + n) * (2 * j + n - 1)) as f64;
            (1..14).rev().fold(1.0, |sum, j| 1.0 - ratio(j) * sum) / FACTORIALS[n]
        });
    }
    let mut c = [x.cos(), x.sin() / x, 0.0, 0.0, 0.0, 0.0];
    (2..6).for_each(|n| c[n] = (1.0 / FACTORIALS[n - 2] - c[n - 2]) / (x * x));
    c
}

/// One mode, as it passes through the subintervals.
#[derive(Clone, Copy, Default)]
struct Running {
    stumpff: [f64; 6],
    fields: [Vector; 2],
    potential: Complex64,
    /// The sum of E's and B's means over the subintervals so far.
    means: [Vector; 2],
}

impl Running {
    /// (E, B) and F at the end of a subinterval of length `h` or, if `mean`, their means over it.
    /// `j` and `rho` are the coefficients of the powers of t/h.
    fn after(
        &self,
        (k, h): ([f64; 3], f64),
        (j, rho): (&[Vector; 3], &[Complex64; 3]),
        mean: bool,
    ) -> ([Vector; 2], Complex64) {
        let (c, [e, b]) = (&self.stumpff[usize::from(mean)..], self.fields);
        // The sources, integrated once and twice against the oscillator.
        let weight = |times: usize, p: usize| h.powi(times as i32) * FACTORIALS[p] * c[p + times];
        let [j1, j2] =
            [1, 2].map(|n| -> Vector { from_fn(|a| (0..3).map(|p| j[p][a] * weight(n, p)).sum()) });
        let [rho1, rho2] =
            [1, 2].map(|n| -> Complex64 { (0..3).map(|p| rho[p] * weight(n, p)).sum() });
        let (cos, sin) = (c[0], h * c[1]);
        let driven: Vector = from_fn(|a| e[a] * sin - j2[a]);
        let (curl_b, curl_driven) = (curl(k, b), curl(k, driven));
        let along = I * (self.potential * sin - rho2);
        let fields = [
            from_fn(|a| e[a] * cos + curl_b[a] * sin - j1[a] + along * k[a]),
            from_fn(|a| b[a] * cos - curl_driven[a]),
        ];
        (fields, self.potential * cos + I * dot(k, driven) - rho1)
    }
}

/// The deposits that a subinterval does not share with the one before: each one's place in halves
/// of the subinterval, and its time in steps.
fn new_samples(scheme: JRhom, kind: InTime, index: usize) -> impl Iterator<Item = (usize, f64)> {
    let halves = kind.samples().iter().map(|sample| sample.0);
    let time = move |half: usize| (2 * index + half) as f64 / (2 * scheme.subintervals) as f64;
    (halves.filter(move |&half| half > 0 || index == 0)).map(move |half| (half, time(half)))
}

/// The times in a step at which PSATD takes J, and ρ, in ascending order.
pub fn sample_times(setup: &Setup) -> [Vec<f64>; 2] {
    let jrhom = setup.solver.psatd().and_then(|psatd| psatd.jrhom);
    let scheme = jrhom.unwrap_or(JRhom::STANDARD);
    let count = scheme.subintervals << u8::from(jrhom.is_some() && setup.solver.averages());
    let times = |kind: InTime, count: usize| {
        let samples = (0..count).flat_map(|index| new_samples(scheme, kind, index));
        samples.map(|sample| sample.1).collect()
    };
    [
        times(scheme.current, count),
        times(scheme.charge, count * usize::from(needs_charge(setup))),
    ]
}

pub struct Subcycles {
    options: Psatd,
    scheme: JRhom,
    cleaning: bool,
    /// The length of a subinterval.
    h: f64,
    running: Vec<Running>,
    /// The spectra of Jx, Jy, Jz and ρ at the start, the middle and the end of a subinterval.
    samples: [[Vec<Complex64>; 3]; 4],
}

impl Subcycles {
    pub const BYTES_PER_MODE: usize = size_of::<Running>() + 12 * size_of::<Complex64>();

    pub fn new(setup: &Setup, options: &Psatd, modes: &[Mode]) -> Self {
        let scheme = options.jrhom.unwrap_or(JRhom::STANDARD);
        let h = setup.dt / scheme.subintervals as f64;
        let start = |mode: &Mode| Running {
            stumpff: stumpff(h * mode.k_squared().sqrt()),
            ..Running::default()
        };
        Self {
            options: options.clone(),
            scheme,
            cleaning: setup.cleaning,
            h,
            running: modes.iter().map(start).collect(),
            samples: Default::default(),
        }
    }

    /// Takes the modes through a step. Averaging follows them through a second one.
    pub fn advance(
        &mut self,
        modes: &[Mode],
        states: &mut [State],
        transform: &mut Transform,
        sources: &mut dyn Supply,
    ) {
        for (running, state) in self.running.iter_mut().zip(&*states) {
            (running.fields, running.potential) = (state.fields, state.potential);
            running.means = Default::default();
        }
        let per_step = self.scheme.subintervals;
        let count = per_step * (1 + usize::from(self.options.averaging));
        for index in 0..count {
            self.sample(index, transform, sources);
            let mut running = std::mem::take(&mut self.running);
            for_rows(&mut running, 1, &|first, running| {
                for (m, running) in (first..).zip(running).filter(|(m, _)| modes[*m].kept) {
                    self.cross_subinterval(m, &modes[m], running);
                }
            });
            self.running = running;
            if index + 1 == per_step {
                for ((state, running), mode) in states.iter_mut().zip(&self.running).zip(modes) {
                    *state = State::default();
                    if mode.kept {
                        (state.fields, state.potential) = (running.fields, running.potential);
                    }
                }
            }
        }
        for (state, running) in states.iter_mut().zip(&self.running) {
            state.felt = if self.options.averaging {
                running.means.map(|sum| sum.map(|sum| sum / count as f64))
            } else {
                state.fields
            };
        }
    }

    /// Deposits the sources of a subinterval. It starts with those that the last one ended with.
    fn sample(&mut self, index: usize, transform: &mut Transform, sources: &mut dyn Supply) {
        let new = |kind: InTime| new_samples(self.scheme, kind, index);
        self.samples.iter_mut().for_each(|times| times.swap(0, 2));
        for (half, time) in new(self.scheme.current) {
            for (values, times) in sources.current(time).iter().zip(&mut self.samples) {
                transform.forward(values, &mut times[half]);
            }
        }
        for (half, time) in new(self.scheme.charge).filter(|_| self.options.update_with_rho) {
            transform.forward(sources.charge(time), &mut self.samples[3][half]);
        }
    }

    fn cross_subinterval(&self, m: usize, mode: &Mode, running: &mut Running) {
        let (k, k_squared, h) = (mode.k, mode.k_squared(), self.h);
        let power = |source: usize, kind: InTime, p: usize| -> Complex64 {
            let samples = kind.samples().iter();
            (samples.map(|(half, weights)| self.samples[source][*half][m] * weights[p])).sum()
        };
        let mut j: [Vector; 3] =
            from_fn(|p| from_fn(|c| power(c, self.scheme.current, p) * mode.current_factor[c]));
        let rho: [Complex64; 3] = from_fn(|p| {
            if self.options.update_with_rho {
                power(3, self.scheme.charge, p) * mode.charge_factor
            } else {
                Complex64::ZERO
            }
        });
        // The vector with k·v replaced by `product`.
        let with_product = |v: Vector, product: Complex64| match k_squared {
            0.0 => v,
            _ => from_fn(|a| v[a] + (product - dot(k, v)) * (k[a] / k_squared)),
        };
        if self.options.current_correction {
            j[0] = with_product(j[0], I * rho[1] / h);
        }
        if self.options.averaging {
            let (mean, _) = running.after((k, h), (&j, &rho), true);
            running.means = from_fn(|f| from_fn(|a| running.means[f][a] + mean[f][a]));
        }
        let ([mut e, b], potential) = running.after((k, h), (&j, &rho), false);
        if !self.options.update_with_rho {
            let flow: Complex64 = (0..3).map(|p| dot(k, j[p]) * (h / (p + 1) as f64)).sum();
            e = with_product(e, dot(k, running.fields[0]) - flow);
        }
        running.fields = [e, b];
        if self.cleaning {
            running.potential = potential;
        }
    }
}
