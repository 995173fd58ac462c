//! A filter under a finite-difference solver: convolutions, and what needs a Fourier transform.

use super::fft::Transform;
use super::stencil::Stencil;
use crate::domain::Domain;
use ncikit_setup::{Filter, Setup};
use num_complex::Complex64;
use std::sync::Arc;

pub struct Smoothing {
    domain: Arc<Domain>,
    passes: Vec<(Stencil, usize)>,
    scratch: Vec<f64>,
    fourier: Option<Fourier>,
}

struct Fourier {
    transform: Transform,
    spectrum: Vec<Complex64>,
    /// The filter has a spectral part, and then this `response` at each mode.
    filters: bool,
    response: Vec<f64>,
    matching: [Option<Vec<f64>>; 3],
}

/// [`Setup::current_matching`] for each component of J, at each mode of that component's axis.
/// `None` where it changes nothing.
pub fn current_matching(setup: &Setup) -> [Option<Vec<f64>>; 3] {
    let ampere = setup.curls().ampere;
    std::array::from_fn(|axis| {
        let cells = *setup
            .grid
            .cells
            .get(axis)
            .filter(|_| setup.matches_current())?;
        let factor = |i| Setup::current_matching(&ampere[axis], axis, super::fraction(i, cells));
        let factors: Vec<f64> = (0..cells).map(factor).collect();
        let matters = factors.iter().any(|factor| (factor - 1.0).abs() > 1e-15);
        matters.then_some(factors)
    })
}

impl Smoothing {
    /// With `matches`, it can also match the current to the solver's divergence.
    pub fn new(setup: &Setup, domain: &Arc<Domain>, filter: &Filter, matches: bool) -> Self {
        let passes = Stencil::passes(domain.local, filter);
        let fourier = (filter.is_spectral() || matches).then(|| {
            let transform = Transform::new(domain);
            let response = (transform.modes().filter(|_| filter.is_spectral()))
                .map(|mode| filter.spectral_response(&setup.grid, transform.wavenumber(mode)));
            Fourier {
                spectrum: transform.zeros(),
                filters: filter.is_spectral(),
                response: response.collect(),
                matching: current_matching(setup),
                transform,
            }
        });
        Self {
            domain: Arc::clone(domain),
            scratch: domain.local.zeros_if(!passes.is_empty()),
            passes,
            fourier,
        }
    }

    pub fn bytes(setup: &Setup, filter: &Filter, matches: bool) -> f64 {
        let cells: f64 = setup.grid.cells.iter().map(|&n| n as f64).product();
        let convolves = !filter.stages(setup.dims()).is_empty();
        let fourier = Transform::bytes(setup, size_of::<Complex64>() + 2 * size_of::<f64>());
        8.0 * cells * f64::from(convolves) + fourier * f64::from(filter.is_spectral() || matches)
    }

    /// Filters some arrays, which may be the components of J. Their guards need not be valid, and
    /// are not afterwards.
    pub fn apply(&mut self, arrays: &mut [Vec<f64>], is_current: bool) {
        let count = arrays.len();
        for (pass, repeats) in self.passes.iter().filter(|_| count > 0) {
            for _ in 0..*repeats {
                self.domain.refresh(arrays);
                (arrays.iter_mut()).for_each(|values| pass.replace(values, &mut self.scratch));
            }
        }
        let Some(fourier) = &mut self.fourier else {
            return;
        };
        for (c, values) in arrays.iter_mut().enumerate() {
            let matching = is_current.then(|| fourier.matching[c].as_ref()).flatten();
            if matching.is_none() && !fourier.filters {
                continue;
            }
            fourier.transform.forward(values, &mut fourier.spectrum);
            for (z, response) in fourier.spectrum.iter_mut().zip(&fourier.response) {
                *z *= response;
            }
            if let Some(matching) = matching {
                for (z, mode) in fourier.spectrum.iter_mut().zip(fourier.transform.modes()) {
                    *z *= matching[mode[c]];
                }
            }
            fourier.transform.inverse(&mut fourier.spectrum, values);
        }
    }
}
