//! The spectral solvers: leapfrog and PSATD, collocated or on a Yee mesh.

use super::fft::Transform;
use super::mode::{Mode, State, Vector, curl, dot, symbols};
use super::psatd::Propagator;
use super::subcycles::Subcycles;
use super::{Components, Maxwell, averages, is_subcycled, needs_charge};
use crate::domain::{Domain, Region};
use crate::parallel::{for_rows, for_runs};
use crate::sources::Sources;
use ncikit_setup::{Psatd, Setup, Solver};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::TAU;
use std::sync::Arc;

/// The sources that a step asks for, as [`Sources`] gives them.
pub trait Supply {
    fn current(&mut self, time: f64) -> &[Vec<f64>; 3];
    fn charge(&mut self, time: f64) -> &[f64];
}

impl Supply for Sources {
    fn current(&mut self, time: f64) -> &[Vec<f64>; 3] {
        self.current(time)
    }

    fn charge(&mut self, time: f64) -> &[f64] {
        self.charge(time)
    }
}

/// How a mode is taken through a step.
enum Stepper {
    Leapfrog {
        cleaning: bool,
    },
    Psatd {
        options: Psatd,
        steps: Vec<Propagator>,
        /// Empty without time averaging.
        means: Vec<Propagator>,
    },
    Subcycled(Box<Subcycles>),
}

pub struct Spectral {
    domain: Arc<Domain>,
    dt: f64,
    transform: Transform,
    modes: Vec<Mode>,
    stepper: Stepper,
    /// The state has ρ.
    keeps_charge: bool,
    state: Vec<State>,
    /// The spectra of J and ρ. The first three also serve the inverse transforms.
    spectra: [Vec<Complex64>; 4],
}

impl Stepper {
    fn psatd(setup: &Setup, options: &Psatd, transform: &Transform, modes: &[Mode]) -> Self {
        let (mesh, velocity) = (crate::mesh::Mesh::new(setup), setup.grid.velocity);
        let advection = symbols(mesh, &setup.curls().advection);
        let mut steps = Vec::with_capacity(modes.len());
        let mut means = Vec::with_capacity(modes.len() * usize::from(options.averaging));
        for (index, mode) in transform.modes().zip(modes) {
            let k = transform.wavenumber(index);
            let omega = (0..3).map(|a| advection[a][index[a]] * velocity[a]).sum();
            let comoving = (0..3).map(|a| TAU * k[a] / mesh.cell[a] * options.comoving[a]);
            steps.push(Propagator::step(mode.k, omega, comoving.sum(), setup.dt));
            if options.averaging {
                means.push(Propagator::mean(mode.k, omega, setup.dt));
            }
        }
        Self::Psatd {
            options: options.clone(),
            steps,
            means,
        }
    }
}

impl Spectral {
    pub fn new(setup: &Setup, domain: &Arc<Domain>) -> Self {
        let transform = Transform::new(domain);
        let modes = Mode::all(setup, &transform);
        Self {
            domain: Arc::clone(domain),
            dt: setup.dt,
            stepper: match &setup.solver {
                Solver::Psatd(options) if is_subcycled(setup) => {
                    Stepper::Subcycled(Box::new(Subcycles::new(setup, options, &modes)))
                }
                Solver::Psatd(options) => Stepper::psatd(setup, options, &transform, &modes),
                _ => Stepper::Leapfrog {
                    cleaning: setup.cleaning,
                },
            },
            keeps_charge: needs_charge(setup) && !is_subcycled(setup),
            state: vec![State::default(); modes.len()],
            modes,
            spectra: from_fn(|_| transform.zeros()),
            transform,
        }
    }

    pub fn bytes(setup: &Setup) -> f64 {
        let stepper = match setup.solver {
            Solver::Psatd(_) if is_subcycled(setup) => Subcycles::BYTES_PER_MODE,
            Solver::Psatd(_) => size_of::<Propagator>() * (1 + usize::from(averages(setup))),
            _ => 0,
        };
        let own = size_of::<Mode>() + size_of::<State>() + 4 * size_of::<Complex64>();
        Transform::bytes(setup, own + stepper)
    }

    /// Takes up E or B, which the particles then feel too.
    pub fn set_vector(&mut self, vector: usize, arrays: &[Vec<f64>]) {
        for (values, spectrum) in arrays.iter().zip(&mut self.spectra[..3]) {
            self.transform.forward(values, spectrum);
        }
        for_rows(&mut self.state, 1, &|first, states| {
            for (m, state) in (first..).zip(states) {
                let phase = |c: usize| self.modes[m].phase(3 * vector + c).conj();
                state.fields[vector] = from_fn(|c| self.spectra[c][m] * phase(c));
                state.felt[vector] = state.fields[vector];
            }
        });
    }

    /// Transforms E or B back to the mesh: the solver's, or if `filtered` what the particles feel.
    /// The states are far larger than the cache, so one pass over them serves a whole vector.
    pub fn write_vector(&mut self, vector: usize, filtered: bool, out: &mut [Vec<f64>]) {
        let [x, y, z, _] = &mut self.spectra;
        for_runs([x, y, z].map(|all| &mut all[..]), &|first, spectra| {
            let modes = self.modes[first..].iter().zip(&self.state[first..]);
            for (m, (mode, state)) in modes.take(spectra[0].len()).enumerate() {
                let (fields, response) = if filtered {
                    (&state.felt[vector], mode.field_response)
                } else {
                    (&state.fields[vector], 1.0)
                };
                for c in 0..3 {
                    spectra[c][m] = fields[c] * mode.phase(3 * vector + c) * response;
                }
            }
        });
        for (spectrum, values) in self.spectra.iter_mut().zip(out) {
            self.transform.inverse(spectrum, values);
        }
    }

    fn write_fields(&mut self, out: &mut [Vec<f64>], filtered: bool) {
        for (vector, out) in out.chunks_mut(3).enumerate() {
            self.write_vector(vector, filtered, out);
        }
    }

    /// Takes up the F of divergence cleaning.
    pub fn set_potential(&mut self, values: &[f64]) {
        self.transform.forward(values, &mut self.spectra[0]);
        (self.state.iter_mut().zip(&self.spectra[0])).for_each(|(state, f)| state.potential = *f);
    }

    pub fn write_potential(&mut self, out: &mut [f64]) {
        (self.spectra[0].iter_mut().zip(&self.state)).for_each(|(f, state)| *f = state.potential);
        self.transform.inverse(&mut self.spectra[0], out);
    }

    /// Takes up ρ at a time as that at the start of the next step, if it keeps one.
    pub fn set_charge(&mut self, sources: &mut dyn Supply, time: f64) {
        if self.keeps_charge {
            self.keep_charge(sources.charge(time));
        }
    }

    fn keep_charge(&mut self, values: &[f64]) {
        self.transform.forward(values, &mut self.spectra[0]);
        for (m, state) in self.state.iter_mut().enumerate() {
            state.charge = self.spectra[0][m] * self.modes[m].charge_factor;
        }
    }

    /// Replaces a deposited current by the solver's: filtered, matched and, if the scheme says so,
    /// corrected for ρ at the start and at the end of the step.
    pub fn correct(&mut self, current: &mut [Vec<f64>; 3], [before, after]: [&[f64]; 2]) {
        let corrects =
            matches!(&self.stepper, Stepper::Psatd { options, .. } if options.current_correction);
        if corrects {
            self.keep_charge(before);
            self.transform.forward(after, &mut self.spectra[3]);
        }
        for (values, spectrum) in current.iter().zip(&mut self.spectra) {
            self.transform.forward(values, spectrum);
        }
        let [x, y, z, after] = &mut self.spectra;
        for_runs([x, y, z].map(|all| &mut all[..]), &|first, spectra| {
            for (i, m) in (first..first + spectra[0].len()).enumerate() {
                let mode = &self.modes[m];
                let mut j = from_fn(|c| spectra[c][i] * mode.current_factor[c]);
                if let (true, Stepper::Psatd { steps, .. }) = (corrects, &self.stepper) {
                    let charge = [self.state[m].charge, after[m] * mode.charge_factor];
                    j = steps[m].corrected(mode.k, j, charge);
                }
                (0..3).for_each(|c| spectra[c][i] = j[c] * mode.phase(c));
            }
        });
        for (spectrum, values) in self.spectra.iter_mut().zip(current) {
            self.transform.inverse(spectrum, values);
        }
    }

    /// Takes the state through a step.
    pub fn step(&mut self, sources: &mut dyn Supply) {
        match &mut self.stepper {
            Stepper::Subcycled(subcycles) => {
                subcycles.advance(&self.modes, &mut self.state, &mut self.transform, sources);
            }
            _ => self.advance_at_once(sources),
        }
    }

    /// A step with J at its middle, and ρ at its ends.
    fn advance_at_once(&mut self, sources: &mut dyn Supply) {
        for (values, spectrum) in sources.current(0.5).iter().zip(&mut self.spectra) {
            self.transform.forward(values, spectrum);
        }
        if self.keeps_charge {
            (self.transform).forward(sources.charge(1.0), &mut self.spectra[3]);
        }
        for_rows(&mut self.state, 1, &|first, states| {
            for (m, state) in (first..).zip(states) {
                let mode = &self.modes[m];
                if !mode.kept {
                    *state = State::default();
                    continue;
                }
                let j = from_fn(|c| self.spectra[c][m] * mode.current_factor[c]);
                let charge = [state.charge, self.spectra[3][m] * mode.charge_factor];
                if let Stepper::Psatd {
                    options,
                    steps,
                    means,
                } = &self.stepper
                {
                    let (step, before) = (&steps[m], state.fields);
                    state.fields = step.advance(step, options, mode.k, before, j, charge);
                    state.felt = means.get(m).map_or(state.fields, |mean| {
                        mean.advance(step, options, mode.k, before, j, charge)
                    });
                } else {
                    let cleaning = matches!(self.stepper, Stepper::Leapfrog { cleaning: true });
                    leapfrog(mode.k, self.dt, state, j, cleaning.then_some(charge));
                }
                state.charge = charge[1];
            }
        });
    }
}

/// With cleaning, `charge` has ρ at the start and at the end of the step.
fn leapfrog(k: [f64; 3], dt: f64, state: &mut State, j: Vector, charge: Option<[Complex64; 2]>) {
    let half_step = |state: &mut State, end: usize| {
        let [e, b] = state.fields;
        let curl_e = curl(k, e);
        state.fields[1] = from_fn(|c| b[c] - curl_e[c] * (dt / 2.0));
        if let Some(charge) = charge {
            state.potential += (Complex64::I * dot(k, e) - charge[end]) * (dt / 2.0);
        }
    };
    half_step(state, 0);
    let ([e, b], along) = (state.fields, Complex64::I * state.potential);
    let curl_b = curl(k, b);
    state.fields[0] = from_fn(|c| e[c] + (curl_b[c] + along * k[c] - j[c]) * dt);
    half_step(state, 1);
    state.felt = state.fields;
}

impl Maxwell for Spectral {
    fn advance(&mut self, fields: &mut Components, sources: &mut Sources) {
        self.step(sources);
        self.write_fields(fields, false);
        self.domain.refresh(fields);
    }

    fn filter_fields(&mut self, _: &Components, filtered: &mut [Vec<f64>]) {
        self.write_fields(filtered, true);
    }

    fn set_fields(&mut self, fields: &Components) {
        (0..2).for_each(|vector| self.set_vector(vector, &fields[3 * vector..]));
    }

    fn take_charge(&mut self, sources: &mut Sources) {
        self.set_charge(sources, 1.0);
    }

    fn mode_state(&mut self) -> Option<(Region, &mut [State])> {
        Some((self.transform.region(), &mut self.state))
    }
}
