//! One step of PSATD at one wavenumber, as a matrix, in any of its variants. Lengths and times are in
//! units of Δt.
//!
//! With u = (E, B, F), Maxwell's equations on the grid are du/dt = (iΩ + KÂ)u − (J, 0, ρ), where Ω is
//! the advection and Â² = −1. WarpX's update with ρ is that with F = 0 at the start.

use super::small::{Matrix, add, identity, product, zeros};
use crate::kinetic::Rule;
use ncikit_setup::{JRhom, Psatd, Setup, Vacuum, Wavenumber, sinc};
use num_complex::Complex64;
use std::f64::consts::TAU;

/// E, B and F. With time averaging the means of E and B follow them.
pub const FIELDS: usize = 7;
/// The index of ρ among the sources, after those of J.
pub const CHARGE: usize = 3;
/// A smaller K counts as none.
const NO_WAVE: f64 = 1e-9;

/// One component of J, or ρ, as it is deposited at one time of the step.
#[derive(Clone, Copy, PartialEq)]
pub struct Source {
    pub component: usize,
    pub time: f64,
}

pub struct Fields {
    psatd: Psatd,
    jrhom: Option<JRhom>,
    pub cleans: bool,
    pub sources: Vec<Source>,
    vacuum: Vacuum,
    dt: f64,
    grid_velocity: f64,
    /// The frequency that the comoving scheme gives the current, over k₁.
    comoving: f64,
}

/// The solver at one wavenumber.
pub struct Wave<'a> {
    fields: &'a Fields,
    pub k: [f64; 3],
    pub size: f64,
    pub advection: f64,
    comoving: f64,
}

/// A source, by its index, and its share in its component at each time.
type Profile<'a> = (usize, Box<dyn Fn(f64) -> Complex64 + 'a>);

impl Fields {
    /// With the components of J in `currents`.
    pub fn new(setup: &Setup, psatd: &Psatd, currents: &[usize]) -> Self {
        let cleans = setup.cleaning && !psatd.current_correction;
        let jrhom = psatd.jrhom.or(cleans.then_some(JRhom::STANDARD));
        let (scheme, mut sources) = (jrhom.unwrap_or(JRhom::STANDARD), Vec::new());
        let steps = 1 + usize::from(jrhom.is_some() && psatd.averaging);
        let has_charge = psatd.update_with_rho || psatd.current_correction;
        for &component in currents.iter().chain(has_charge.then_some(&CHARGE)) {
            for index in 0..steps * scheme.subintervals {
                for (source, _) in samples(scheme, component, index) {
                    sources.extend((!sources.contains(&source)).then_some(source));
                }
            }
        }
        Self {
            psatd: psatd.clone(),
            jrhom,
            cleans,
            sources,
            vacuum: setup.vacuum(),
            dt: setup.dt,
            grid_velocity: setup.grid.velocity[0],
            comoving: -psatd.comoving[0] * TAU * setup.dt / setup.grid.cell[0],
        }
    }

    pub fn at(&self, k: Wavenumber) -> Wave<'_> {
        let own = self.vacuum.ampere(k).map(|k| k * self.dt);
        Wave {
            fields: self,
            k: own,
            size: own.iter().map(|k| k * k).sum::<f64>().sqrt(),
            advection: self.vacuum.advection(k)[0] * self.grid_velocity * self.dt,
            comoving: self.comoving * k[0],
        }
    }
}

/// The deposits of a component in one subinterval, each with its polynomial.
fn samples(
    jrhom: JRhom,
    component: usize,
    index: usize,
) -> impl Iterator<Item = (Source, [f64; 3])> {
    let in_time = [jrhom.current, jrhom.charge][usize::from(component == CHARGE)];
    in_time.samples().iter().map(move |&(half, polynomial)| {
        let time = (2 * index + half) as f64 / (2 * jrhom.subintervals) as f64;
        (Source { component, time }, polynomial)
    })
}

impl Wave<'_> {
    /// The share of ρ at the step's start or end in the div J that continuity asks for.
    fn implied(&self, time: f64) -> Complex64 {
        let sign = 1.0 - 2.0 * time;
        Complex64::cis(sign * self.advection / 2.0) * sign
            / sinc((self.advection + self.comoving) / 2.0)
    }

    /// A source's share in the error of continuity.
    pub fn excess(&self, source: Source) -> Complex64 {
        match source.component {
            CHARGE => -self.implied(source.time),
            axis => Complex64::I * self.k[axis],
        }
    }

    /// What the correction adds to a source, for a unit of that error.
    pub fn correction(&self, source: Source) -> Complex64 {
        if source.component == CHARGE || self.size < NO_WAVE {
            return Complex64::ZERO;
        }
        Complex64::I * self.k[source.component] / self.size.powi(2)
    }

    /// The new fields, and then their means, from the old fields and then the sources.
    pub fn step(&self) -> Matrix {
        let fields = self.fields;
        let Some(jrhom) = fields.jrhom else {
            let profiles = self.profiles();
            let mut rows = self.evolve(1.0, false, &profiles);
            if fields.psatd.averaging {
                let mut mean = self.evolve(1.5, true, &profiles);
                let early = self.evolve(0.5, true, &profiles);
                (mean.iter_mut().zip(early)).for_each(|(sum, row)| add(sum, -Complex64::ONE, &row));
                rows.extend(mean);
            }
            return rows;
        };
        let (count, width) = (jrhom.subintervals, FIELDS + fields.sources.len());
        let (steps, length) = (1 + usize::from(fields.psatd.averaging), 1.0 / count as f64);
        let (mut state, mut rows, mut mean) = (identity(width), Vec::new(), zeros(FIELDS, width));
        for index in 0..steps * count {
            let profile = |(source, [a, b, c]): (Source, [f64; 3])| -> Option<Profile> {
                let share = move |time: f64| (a + time / length * (b + c * time / length)).into();
                let index = fields.sources.iter().position(|own| *own == source)?;
                Some((index, Box::new(share)))
            };
            let all = (0..=CHARGE).flat_map(|component| samples(jrhom, component, index));
            let profiles: Vec<_> = all.filter_map(profile).collect();
            if !fields.cleans {
                state[FIELDS - 1].fill(Complex64::ZERO);
            }
            if fields.psatd.averaging {
                let integral = product(&self.evolve(length, true, &profiles), &state);
                (mean.iter_mut().zip(integral)).for_each(|(sum, row)| add(sum, 0.5.into(), &row));
            }
            let next = product(&self.evolve(length, false, &profiles), &state);
            if index + 1 == count {
                rows = next.clone();
            }
            state.splice(..FIELDS, next);
        }
        [rows, mean].concat()
    }

    /// Without JRhom: J is constant on the grid or comoving, and ρ follows it by continuity.
    fn profiles(&self) -> Vec<Profile<'_>> {
        let (advection, comoving) = (self.advection, self.comoving);
        let profile = |(index, source): (usize, &Source)| -> Profile {
            if source.component != CHARGE {
                return (
                    index,
                    Box::new(move |t| Complex64::cis(comoving * (0.5 - t))),
                );
            }
            let (first, implied) = (1.0 - source.time, self.implied(source.time));
            let share = move |t: f64| {
                let carried = Complex64::cis((advection * t + comoving * (1.0 - t)) / 2.0);
                let flow = carried * t * sinc((advection + comoving) * t / 2.0);
                Complex64::cis(advection * t) * first - flow * implied
            };
            (index, Box::new(share))
        };
        self.fields
            .sources
            .iter()
            .enumerate()
            .map(profile)
            .collect()
    }

    /// The fields after a `time`, or their integral up to then. Duhamel's integral is taken by Gauss's
    /// rule, on pieces so short that it is exact to round-off.
    fn evolve(&self, time: f64, is_integral: bool, profiles: &[Profile]) -> Matrix {
        const MOST_PIECES: usize = 64;
        let rates = [self.size, -self.size, 0.0].map(|size| self.advection + size);
        let kernel = |t: f64| {
            rates.map(|rate| {
                let half = Complex64::cis(rate * t / 2.0);
                half * if is_integral {
                    (t * sinc(rate * t / 2.0)).into()
                } else {
                    half
                }
            })
        };
        let turn = (self.advection.abs() + self.size + self.comoving.abs()) * time;
        let rule = Rule::uniform(10, (1 + (turn / 6.0) as usize).min(MOST_PIECES));
        let node = |(x, weight): (f64, f64)| {
            let t = (x + 1.0) / 2.0 * time;
            (t, kernel(time - t).map(|own| own * weight * time))
        };
        let nodes: Vec<_> = rule.points().map(node).collect();

        let mut rows = zeros(FIELDS, FIELDS + self.fields.sources.len());
        let mut fill = |column: usize, field: usize, weights: [Complex64; 3]| {
            let images = rows.iter_mut().zip(self.image(field, weights));
            images.for_each(|(row, entry)| row[column] = entry);
        };
        let unforced = kernel(time);
        (0..FIELDS).for_each(|field| fill(field, field, unforced));
        for (index, share) in profiles {
            let mut weights = [Complex64::ZERO; 3];
            (nodes.iter()).for_each(|(t, kernel)| add(&mut weights, -share(*t), kernel));
            let component = self.fields.sources[*index].component;
            let field = if component == CHARGE {
                FIELDS - 1
            } else {
                component
            };
            fill(FIELDS + index, field, weights);
        }
        rows
    }

    /// What a function of the generator makes of one field, given its values on the two running waves
    /// and on the standing one.
    fn image(&self, field: usize, [ahead, back, standing]: [Complex64; 3]) -> [Complex64; FIELDS] {
        let (even, odd) = ((ahead + back) / 2.0, (ahead - back) / 2.0);
        let unit = (self.k).map(|k| {
            if self.size < NO_WAVE {
                0.0
            } else {
                k / self.size
            }
        });
        let has_charge = self.fields.psatd.update_with_rho;
        let mut image = [Complex64::ZERO; FIELDS];
        image[field] = even;
        if field == FIELDS - 1 {
            (0..3).for_each(|axis| image[axis] = odd * unit[axis] * f64::from(has_charge));
            return image;
        }
        let (axis, is_electric) = (field % 3, field < 3);
        let (other, curl) = if is_electric { (3, -odd) } else { (0, odd) };
        image[other + (axis + 1) % 3] = curl * unit[(axis + 2) % 3];
        image[other + (axis + 2) % 3] = -curl * unit[(axis + 1) % 3];
        if is_electric && has_charge {
            image[FIELDS - 1] = odd * unit[axis];
        } else if is_electric {
            (0..3).for_each(|to| image[to] += (standing - even) * unit[to] * unit[axis]);
        }
        image
    }
}
