//! The spectral solvers: leapfrog and PSATD, collocated or on a Yee mesh.

use super::fft::Transform;
use super::psatd::Propagator;
use super::{Component, Components, Maxwell, Sources};
use crate::mesh::Mesh;
use crate::parallel::for_rows;
use ncikit_setup::{Derivative, Psatd, Setup, Solver, Wavenumber};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::PI;

pub type Vector = [Complex64; 3];

pub fn dot(k: [f64; 3], f: Vector) -> Complex64 {
    f[0] * k[0] + f[1] * k[1] + f[2] * k[2]
}

/// i k × f.
pub fn curl(k: [f64; 3], f: Vector) -> Vector {
    from_fn(|c| {
        let (p, q) = ((c + 1) % 3, (c + 2) % 3);
        Complex64::I * (f[q] * k[p] - f[p] * k[q])
    })
}

/// What is fixed about one Fourier mode.
struct Mode {
    /// The solver's \[k\].
    k: [f64; 3],
    /// exp(ikΔ/2) on each axis of a Yee mesh, and 1 on a collocated one.
    half_cell: [Complex64; 3],
    current_response: f64,
    field_response: f64,
    /// False where the mode has no real derivative, and is held at zero.
    kept: bool,
}

impl Mode {
    /// The phase of a component's first point, relative to the first node.
    fn phase(&self, component: usize) -> Complex64 {
        match component {
            0..3 => self.half_cell[component],
            _ => self.half_cell[(component + 1) % 3] * self.half_cell[(component + 2) % 3],
        }
    }
}

/// What changes about one Fourier mode, with phases measured from the first node.
#[derive(Clone, Copy, Default)]
struct State {
    fields: [Vector; 2],
    /// What the particles gather: those, or their mean over a step.
    felt: [Vector; 2],
    /// Filtered, at the start of the step.
    charge: Complex64,
}

pub struct Spectral {
    dt: f64,
    transform: Transform,
    modes: Vec<Mode>,
    /// Without it, the solver is leapfrog.
    psatd: Option<(Psatd, Vec<Propagator>)>,
    /// Empty without time averaging.
    means: Vec<Propagator>,
    state: Vec<State>,
    /// The spectra of J and ρ. The first also serves the inverse transforms.
    spectra: [Vec<Complex64>; 4],
}

impl Spectral {
    pub fn new(setup: &Setup) -> Self {
        let mesh = Mesh::new(setup);
        let (grid, curls) = (&setup.grid, setup.curls());
        let transform = Transform::new(mesh);
        let fraction = |axis: usize, index: usize| {
            let turns = index as f64 / mesh.cells[axis] as f64;
            if turns > 0.5 { turns - 1.0 } else { turns }
        };
        let wavenumber = |mode: [usize; 3]| -> Wavenumber { from_fn(|a| fraction(a, mode[a])) };
        // A spectral solver's symbol on an axis depends on that axis's wavenumber alone.
        let tabulate = |derivatives: &[Derivative; 3]| -> [Vec<f64>; 3] {
            from_fn(|axis| {
                let symbol = |i| derivatives[axis].symbol(axis, [fraction(axis, i); 3]);
                (0..mesh.cells[axis])
                    .map(|i| symbol(i) / mesh.cell[axis])
                    .collect()
            })
        };
        let (symbols, advection) = (tabulate(&curls.ampere), tabulate(&curls.advection));
        // On the nodes, ik is not the same at +Nyquist and −Nyquist, which are one mode.
        let ambiguous: [bool; 3] = from_fn(|axis| {
            let comoves =
                matches!(&setup.solver, Solver::Psatd(psatd) if psatd.comoving[axis] != 0.0);
            comoves
                || curls.ampere[axis] == Derivative::Exact
                    && (!grid.staggered || grid.velocity[axis] != 0.0)
        });
        let describe = |mode: [usize; 3]| {
            let k = wavenumber(mode);
            Mode {
                k: from_fn(|axis| symbols[axis][mode[axis]]),
                half_cell: k.map(|k| Complex64::cis(if grid.staggered { PI * k } else { 0.0 })),
                current_response: setup.filter.response(grid, k),
                field_response: setup.field_filter.response(grid, k),
                kept: !(0..3).any(|axis| ambiguous[axis] && k[axis] == 0.5),
            }
        };
        let count = transform.zeros().len();
        let mut modes = Vec::with_capacity(count);
        modes.extend(transform.modes().map(describe));
        let mut means = Vec::new();
        let psatd = match &setup.solver {
            Solver::Psatd(options) => {
                let mut propagators = Vec::with_capacity(count);
                means.reserve_exact(if options.averaging { count } else { 0 });
                propagators.extend(transform.modes().zip(&modes).map(|(index, mode)| {
                    let omega = (0..3)
                        .map(|a| advection[a][index[a]] * grid.velocity[a])
                        .sum();
                    let comoving = (0..3).map(|a| {
                        2.0 * PI * fraction(a, index[a]) / mesh.cell[a] * options.comoving[a]
                    });
                    means.extend(
                        options
                            .averaging
                            .then(|| Propagator::mean(mode.k, omega, setup.dt)),
                    );
                    Propagator::step(mode.k, omega, comoving.sum(), setup.dt)
                }));
                Some((options.clone(), propagators))
            }
            _ => None,
        };
        Self {
            dt: setup.dt,
            modes,
            psatd,
            means,
            state: vec![State::default(); count],
            spectra: from_fn(|_| transform.zeros()),
            transform,
        }
    }

    pub fn bytes(setup: &Setup) -> f64 {
        let [nx, ny, nz] = Mesh::new(setup).cells;
        let modes = (nx / 2 + 1) as f64 * ny as f64 * nz as f64;
        let propagator = size_of::<Propagator>()
            * (usize::from(!setup.solver.is_leapfrog()) + usize::from(super::averages(setup)));
        let per_mode = size_of::<Mode>() + size_of::<State>() + 5 * size_of::<Complex64>();
        // Symbols, and the plans' twiddle factors and scratch: a prime length pads fourfold.
        let per_line_point = 400.0;
        modes * (per_mode + propagator) as f64
            + per_line_point * (nx as f64 + ny as f64 + nz as f64)
    }

    /// Transforms the state back to the mesh: the solver's fields, or those that the particles feel.
    fn write_fields(&mut self, out: &mut Components, filtered: bool) {
        for (c, values) in out.iter_mut().enumerate() {
            for_rows(&mut self.spectra[0], 1, &|first, spectrum| {
                let modes = self.modes[first..].iter().zip(&self.state[first..]);
                for (z, (mode, state)) in spectrum.iter_mut().zip(modes) {
                    let (fields, response) = if filtered {
                        (&state.felt, mode.field_response)
                    } else {
                        (&state.fields, 1.0)
                    };
                    *z = fields[c / 3][c % 3] * mode.phase(c) * response;
                }
            });
            self.transform.inverse(&mut self.spectra[0], values);
        }
    }
}

fn leapfrog(k: [f64; 3], dt: f64, [e, b]: [Vector; 2], j: Vector) -> [Vector; 2] {
    let half_faraday = |b: Vector, e: Vector| -> Vector {
        let curl_e = curl(k, e);
        from_fn(|c| b[c] - curl_e[c] * (dt / 2.0))
    };
    let b = half_faraday(b, e);
    let curl_b = curl(k, b);
    let e = from_fn(|c| e[c] + (curl_b[c] - j[c]) * dt);
    [e, half_faraday(b, e)]
}

impl Maxwell for Spectral {
    fn advance(&mut self, fields: &mut Components, sources: &mut Sources) {
        let deposited = sources.current.iter().chain(&sources.charge);
        for (values, spectrum) in deposited.zip(&mut self.spectra) {
            self.transform.forward(values, spectrum);
        }
        for_rows(&mut self.state, 1, &|first, states| {
            for (m, state) in (first..).zip(states) {
                let mode = &self.modes[m];
                if !mode.kept {
                    *state = State::default();
                    continue;
                }
                let source = |c: usize| self.spectra[c][m] * mode.current_response;
                let j = from_fn(|c| source(c) * mode.phase(c).conj());
                let charge = [state.charge, source(3)];
                let before = state.fields;
                state.fields = match &self.psatd {
                    Some((options, all)) => {
                        all[m].advance(&all[m], options, mode.k, before, j, charge)
                    }
                    None => leapfrog(mode.k, self.dt, state.fields, j),
                };
                state.felt = match (&self.psatd, self.means.get(m)) {
                    (Some((options, all)), Some(mean)) => {
                        mean.advance(&all[m], options, mode.k, before, j, charge)
                    }
                    _ => state.fields,
                };
                state.charge = charge[1];
            }
        });
        self.write_fields(fields, false);
    }

    fn filter_fields(&mut self, _: &Components, filtered: &mut Components) {
        self.write_fields(filtered, true);
    }

    fn set_fields(&mut self, fields: &Components) {
        for c in Component::ALL.map(|component| component as usize) {
            self.transform.forward(&fields[c], &mut self.spectra[0]);
            for (m, state) in self.state.iter_mut().enumerate() {
                state.fields[c / 3][c % 3] = self.spectra[0][m] * self.modes[m].phase(c).conj();
                state.felt = state.fields;
            }
        }
    }

    fn set_charge(&mut self, charge: &[f64]) {
        self.transform.forward(charge, &mut self.spectra[0]);
        for (m, state) in self.state.iter_mut().enumerate() {
            state.charge = self.spectra[0][m] * self.modes[m].current_response;
        }
    }
}
