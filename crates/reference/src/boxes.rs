//! Local transforms by a Bloch analysis of one box, on all axes at once: the linearised PIC cycle is run
//! on the box's own points and particles, and its neighbours are copies of it with a phase. Lengths
//! are in cells, and times in steps.
//!
//! The particles are a lattice, which must fall on itself after a step. The deposit is the direct one.

use crate::field_update::{FieldUpdate, Source};
use crate::rounded;
use crate::wide::Wide;
use ncikit_setup::{Field, Setup, Solver, Weighting};
use num_complex::Complex64;
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

type Point = [i64; 3];
type Values = Vec<Complex64>;
/// Entries of an array, each with a weight.
type Stencil = Vec<(usize, Complex64)>;

fn points(ranges: [std::ops::Range<i64>; 3]) -> Vec<Point> {
    let [x, y, z] = ranges;
    let plane = |x| {
        y.clone().flat_map({
            let z = z.clone();
            move |y| z.clone().map(move |z| [x, y, z])
        })
    };
    x.flat_map(plane).collect()
}

/// An axis without guards has one cell, and so one wave.
struct Layout {
    cells: Point,
    guards: Point,
    phases: [f64; 3],
}

impl Layout {
    /// The entry of a periodic array of these `lengths` that stands for a point, and the phase from it.
    fn wrap(&self, lengths: Point, point: Point) -> (usize, Complex64) {
        let index = (0..3).fold(0, |sum, a| {
            sum * lengths[a] + point[a].rem_euclid(lengths[a])
        });
        let turns = (0..3).map(|a| point[a].div_euclid(lengths[a]) as f64 * self.phases[a]);
        (index as usize, Complex64::cis(TAU * turns.sum::<f64>()))
    }

    fn padded(&self) -> Point {
        from_fn(|a| self.cells[a] + 2 * self.guards[a])
    }

    /// The same in the padded box, which is taken as periodic without a phase.
    fn in_padded(&self, point: Point) -> (usize, Complex64) {
        let size = self.padded();
        let inside = |a: usize| {
            if self.guards[a] == 0 {
                point[a]
            } else {
                point[a].rem_euclid(size[a])
            }
        };
        self.wrap(size, from_fn(inside))
    }

    fn wavenumbers(&self) -> Vec<[f64; 3]> {
        let size = self.padded();
        let own = |index: Point| {
            from_fn(|a| match self.guards[a] {
                0 => self.phases[a],
                _ => (index[a] as f64 / size[a] as f64 + 0.5).fract() - 0.5,
            })
        };
        points(size.map(|size| 0..size))
            .into_iter()
            .map(own)
            .collect()
    }

    /// The padded box's Fourier transform, with the `sign` of its exponent, axis by axis.
    fn transform(&self, values: &mut Values, sign: f64) {
        let (size, mut planner) = (
            self.padded().map(|n| n as usize),
            rustfft::FftPlanner::new(),
        );
        for axis in (0..3).filter(|&axis| size[axis] > 1) {
            let (count, stride) = (size[axis], size[axis + 1..].iter().product::<usize>());
            let fft = if sign < 0.0 {
                planner.plan_fft_forward(count)
            } else {
                planner.plan_fft_inverse(count)
            };
            for start in (0..values.len()).filter(|index| (index / stride).is_multiple_of(count)) {
                let mut line: Values = (0..count).map(|i| values[start + i * stride]).collect();
                fft.process(&mut line);
                (0..count)
                    .for_each(|i| values[start + i * stride] = line[i] / (count as f64).sqrt());
            }
        }
    }
}

/// The points near x, each with the weight of a spline, or of its slope along one axis.
fn weights(
    dims: usize,
    splines: [Weighting; 3],
    x: [f64; 3],
    slope: Option<usize>,
) -> Vec<(Point, f64)> {
    const NUDGE: f64 = 1e-6;
    let near = |a: usize| {
        if a < dims {
            x[a] as i64 - 4..x[a] as i64 + 5
        } else {
            0..1
        }
    };
    let weight = |point: Point| {
        let own = |a: usize| {
            let at =
                |x: f64| splines[a].at(x - point[a] as f64 - 0.5 * f64::from(splines[a].staggered));
            if slope == Some(a) {
                (at(x[a] + NUDGE) - at(x[a] - NUDGE)) / (2.0 * NUDGE)
            } else {
                at(x[a])
            }
        };
        (point, (0..dims).map(own).product::<f64>())
    };
    let all = points(from_fn(near)).into_iter().map(weight);
    all.filter(|(_, weight)| *weight != 0.0).collect()
}

/// The growth per step of the fastest Bloch wave with these `phases`, in turns from box to box, over
/// the second half of so many `steps`. The plasma has one drift, and `sites` particles per cell.
pub fn boxed_growth(setup: &Setup, sites: [usize; 3], phases: [f64; 3], steps: usize) -> f64 {
    let (local, dims) = (setup.local_transform().expect("boxes"), setup.dims());
    let layout = Layout {
        cells: local.cells.map(|n| n as i64),
        guards: local.guards.map(|n| n as i64),
        phases,
    };
    let (cells, guards, k) = (layout.cells, layout.guards, layout.wavenumbers());
    let (drift, sites) = (setup.drifts()[0], sites.map(|n| n as i64));
    let courant: [f64; 3] = setup.grid.inverse_cell().map(|inverse| inverse * setup.dt);
    let slip = (drift.velocity() - setup.grid.velocity[0]) * courant[0];
    let hop = (slip * sites[0] as f64).round();
    assert!(
        (hop - slip * sites[0] as f64).abs() < 1e-9,
        "the lattice must fall on itself"
    );

    // The solver's matrix at each wavenumber, without the correction.
    let mut plain = setup.clone();
    let Solver::Psatd(psatd) = &mut plain.solver else {
        panic!("boxes need PSATD")
    };
    let corrects = std::mem::take(&mut psatd.current_correction);
    let solvers: Vec<_> = k.iter().map(|&k| FieldUpdate::new(&plain, k)).collect();
    let (size, (subintervals, span)) = (solvers[0].size(), solvers[0].subintervals());
    let (times, inputs) = (2 * span + 1, size + 4 * (2 * span + 1));
    let column = |solver: &FieldUpdate, input: usize| -> Values {
        let unit: Vec<Wide> = (0..inputs)
            .map(|i| crate::wide::wide(f64::from(i == input)))
            .collect();
        let source = |s: &[Wide]| Source {
            current: from_fn(|i| s[i]),
            charge: s[3],
        };
        let sources: Vec<_> = unit[size..].chunks(4).map(source).collect();
        solver
            .advance(&unit[..size], &sources)
            .into_iter()
            .map(rounded)
            .collect()
    };
    let matrix = |solver| (0..inputs).map(|input| column(solver, input)).collect();
    let matrices: Vec<Vec<Values>> = solvers.iter().map(matrix).collect();
    // The particles feel the last six fields, unless those end with the cleaning field.
    let felt = if size >= 12 { size - 6 } else { 0 };
    let stagger = |input: usize| match input {
        _ if input >= size && (input - size) % 4 == 3 => [false; 3],
        _ if input >= size => setup.grid.stagger(Field::Electric, (input - size) % 4),
        6 if size % 6 == 1 => [false; 3],
        _ => {
            let own = if input >= felt { input - felt } else { input };
            setup
                .grid
                .stagger([Field::Electric, Field::Magnetic][own / 3], own % 3)
        }
    };
    let spectrum = |values: &mut Values, input: usize, sign: f64| {
        let shift = |values: &mut Values| {
            for (value, k) in values.iter_mut().zip(&k) {
                let turn: f64 = (0..3).map(|a| k[a] * f64::from(stagger(input)[a])).sum();
                *value *= Complex64::cis(sign * PI * turn);
            }
        };
        if sign > 0.0 {
            shift(values)
        }
        layout.transform(values, sign);
        if sign < 0.0 {
            shift(values)
        }
    };

    // WarpX's boxes lag a Galilean grid by a step, and so hold other particles.
    let lag =
        setup.grid.velocity[0] * courant[0] * f64::from(!local.sums_all_guards && guards[0] > 0);
    let first = (-lag * sites[0] as f64 - 0.5).ceil() as i64;
    let lattice: Point = from_fn(|a| cells[a] * sites[a]);
    let particles = points([first..first + lattice[0], 0..lattice[1], 0..lattice[2]]);
    let place = |site: Point, time: f64| -> [f64; 3] {
        from_fn(|a| (site[a] as f64 + 0.5) / sites[a] as f64 + slip * time * f64::from(a == 0))
    };
    let gather = |&site: &Point| -> [Stencil; 6] {
        from_fn(|i| {
            let splines = setup.gather_weighting([Field::Electric, Field::Magnetic][i / 3], i % 3);
            let entry = |(point, weight): (Point, f64)| {
                let (index, phase) = layout.wrap(cells, point);
                (index, phase * weight)
            };
            weights(dims, splines, place(site, 0.0), None)
                .into_iter()
                .map(entry)
                .collect()
        })
    };
    // For each time and source: what a particle deposits, and how that changes with its place.
    let deposit = |&site: &Point| -> Vec<Vec<Stencil>> {
        let own = |source: usize| {
            let mut splines = setup.current_weighting(source % 4 % 3);
            splines
                .iter_mut()
                .for_each(|spline| spline.staggered &= source % 4 < 3);
            let x = place(site, (source / 4) as f64 / (2 * subintervals) as f64);
            let entry = |(point, weight): (Point, f64)| {
                let (index, phase) = layout.in_padded(point);
                (index, phase.conj() * weight)
            };
            let slopes = [None].into_iter().chain((0..dims).map(Some));
            slopes
                .map(|slope| {
                    weights(dims, splines, x, slope)
                        .into_iter()
                        .map(entry)
                        .collect()
                })
                .collect()
        };
        (0..4 * times).map(own).collect()
    };
    let gathers: Vec<_> = particles.iter().map(gather).collect();
    let deposits: Vec<_> = particles.iter().map(deposit).collect();

    let (v, gamma, vacuum) = (drift.velocity(), drift.gamma(), setup.vacuum());
    let strength =
        drift.plasma_frequency_squared * setup.dt.powi(2) / sites.iter().product::<i64>() as f64;
    let mut random = fastrand::Rng::with_seed(1);
    let volume = cells.iter().product::<i64>() as usize;
    let mut noise = || Complex64::new(random.f64() - 0.5, random.f64() - 0.5);
    let mut fields: Vec<Values> = (0..size)
        .map(|_| (0..volume).map(|_| noise()).collect())
        .collect();
    let mut motion: Vec<[[Complex64; 3]; 2]> =
        particles.iter().map(|_| [[noise(); 3]; 2]).collect();
    let mut gain = 0.0;
    for step in 0..steps {
        let (mut sources, mut moved) = (
            vec![vec![Complex64::ZERO; k.len()]; 4 * times],
            motion.clone(),
        );
        for ((&site, gather), deposit) in particles.iter().zip(&gathers).zip(&deposits) {
            let f: [Complex64; 6] = from_fn(|i| {
                gather[i]
                    .iter()
                    .map(|&(at, w)| fields[felt + i][at] * w)
                    .sum()
            });
            let force = [f[0] / gamma.powi(2), f[1] - v * f[5], f[2] + v * f[4]];
            let (index, phase) = layout.wrap(lattice, site);
            let [xi, speed] = motion[index].map(|own| own.map(|z| z * phase));
            let speed: [Complex64; 3] = from_fn(|a| speed[a] + force[a] / gamma);
            for (source, (sums, stencils)) in sources.iter_mut().zip(deposit).enumerate() {
                let (time, component) =
                    ((source / 4) as f64 / (2 * subintervals) as f64, source % 4);
                let bunching = (0..dims).map(|a| {
                    (xi[a] + speed[a] * time) * courant[a] * [v, 0.0, 0.0, 1.0][component]
                });
                let own = speed.get(component).copied().unwrap_or_default();
                for (stencil, factor) in stencils.iter().zip([own].into_iter().chain(bunching)) {
                    stencil
                        .iter()
                        .for_each(|&(at, w)| sums[at] += strength * factor * w);
                }
            }
            let (index, phase) = layout.wrap(lattice, [site[0] + hop as i64, site[1], site[2]]);
            moved[index] = [from_fn(|a| xi[a] + speed[a]), speed].map(|own| own.map(|z| z / phase));
        }
        motion = moved;

        // The box corrects and filters its own deposit.
        (sources.iter_mut().enumerate()).for_each(|(i, own)| spectrum(own, size + i, -1.0));
        for (m, &k) in k.iter().enumerate() {
            let (wave, filter) = (
                vacuum.ampere(k).map(|k| k * setup.dt),
                setup.filter.response(&setup.grid, k),
            );
            let (square, omega) = (
                wave.iter().map(|k| k * k).sum::<f64>(),
                vacuum.advection(k)[0] * setup.grid.velocity[0] * setup.dt,
            );
            if corrects && square > 1e-18 {
                let change = Complex64::cis(-omega / 2.0) * sources[11][m]
                    - Complex64::cis(omega / 2.0) * sources[3][m];
                let divergence: Complex64 = (0..3)
                    .map(|a| Complex64::I * wave[a] * sources[4 + a][m])
                    .sum();
                let excess = divergence + change / ncikit_setup::sinc(omega / 2.0);
                (0..3).for_each(|a| sources[4 + a][m] += Complex64::I * wave[a] * excess / square);
            }
            sources.iter_mut().for_each(|own| own[m] *= filter);
        }
        // The inner guards are added to the neighbours.
        let summed = if corrects {
            setup.summed_guards().map(|n| n as i64)
        } else {
            guards
        };
        let mut all = fields.clone();
        for (i, own) in sources.iter_mut().enumerate() {
            spectrum(own, size + i, 1.0);
            let extra = |a: usize| i64::from(corrects && guards[a] > 0 && !stagger(size + i)[a]);
            let mut sums = vec![Complex64::ZERO; volume];
            for point in points(from_fn(|a| -summed[a]..cells[a] + summed[a] + extra(a))) {
                let (index, phase) = layout.wrap(cells, point);
                sums[index] += own[layout.in_padded(point).0] / phase;
            }
            all.push(sums);
        }

        // The guards are filled from the neighbours, and the box is advanced as if it were periodic.
        let mut new = vec![vec![Complex64::ZERO; k.len()]; size];
        let everywhere = points(from_fn(|a| -guards[a]..cells[a] + guards[a]));
        for (input, values) in all.iter().enumerate() {
            let mut padded = vec![Complex64::ZERO; k.len()];
            for &point in &everywhere {
                let (index, phase) = layout.wrap(cells, point);
                padded[layout.in_padded(point).0] = values[index] * phase;
            }
            spectrum(&mut padded, input, -1.0);
            for (m, (matrix, value)) in matrices.iter().zip(padded).enumerate() {
                (new.iter_mut().zip(&matrix[input]))
                    .for_each(|(sums, entry)| sums[m] += entry * value);
            }
        }
        for (field, (own, padded)) in fields.iter_mut().zip(&mut new).enumerate() {
            spectrum(padded, field, 1.0);
            // Of two boxes, WarpX gives a node that they share to the lower.
            let low =
                |a: usize| i64::from(guards[a] > 0 && !stagger(field)[a] && !local.sums_all_guards);
            for point in points(from_fn(|a| low(a)..cells[a] + low(a))) {
                let (index, phase) = layout.wrap(cells, point);
                own[index] = padded[layout.in_padded(point).0] / phase;
            }
        }
        let norm = fields
            .iter()
            .flatten()
            .map(Complex64::norm_sqr)
            .sum::<f64>()
            .sqrt();
        let particles = motion.iter_mut().flatten().flatten();
        fields
            .iter_mut()
            .flatten()
            .chain(particles)
            .for_each(|z| *z /= norm);
        gain += norm.ln() * f64::from(step >= steps / 2);
    }
    gain / (steps - steps / 2) as f64
}
