//! The relation for any distribution, in any uniform background field.
//!
//! The plasma's response χ is linear in its distribution, so it is a sum over streams and aliases.
//! With R the fields that its sources drive, the modes are the zeros of det(1 − R·χ) times the
//! determinant of the fields alone. Frequencies are per step.

mod aliases;
mod band;
mod cold_gyration;
mod contour;
mod fields;
mod harmonics;
mod helix;
mod matrices;
mod momenta;
mod population;
mod rules;
mod straight;
mod stream;

use crate::beams::frequency_span;
use crate::lanes::InstructionSet;
use crate::{Dispersion, Root};
use aliases::{Alias, Shapes};
use band::{Band, Coefficients, wrapped};
use contour::Zeros;
use fields::{FIELDS, FieldResponse, Gathered, SOURCES, Solver};
use ncikit_setup::vector::{self, Vector};
use ncikit_setup::{Deposit, Setup, Wavenumber};
use num_complex::Complex64;
pub(crate) use population::Population;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use stream::{Coupling, Layout};

/// An alias with less than this share of the strongest one's response counts only where it can
/// resonate.
const WEAK_ALIAS: f64 = 2e-4;
/// A root is taken again with a finer quadrature if that could change its growth by this share.
const DOUBT: f64 = 0.005;
/// One that loses more than this share of its growth in the last such step is the quadrature's own.
const FADING: f64 = 0.3;

/// How finely a distribution is integrated where its response does not die away quickly.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Accuracy {
    Draft,
    Fine,
    Finest,
}

impl Accuracy {
    /// The nodes on each axis, over the draft's.
    fn refinement(self) -> usize {
        1 << self as usize
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Precision {
    /// Slower growth than this, per step, need not be resolved.
    floor: f64,
    accuracy: Accuracy,
    instruction_set: InstructionSet,
}

/// The relation of one set-up.
pub struct Kinetic {
    solver: Solver,
    shapes: Shapes,
    pub(crate) populations: Vec<Population>,
    deposit: Deposit,
    grid_velocity: Vector,
    /// For each axis, whether the plasma and the field are their own mirror images across it.
    pub(crate) is_even: [bool; 3],
    dims: usize,
    resolution: f64,
    instruction_set: InstructionSet,
    failures: AtomicU64,
}

/// The same relation by the draft quadrature alone. Its slow roots may be false.
pub struct Draft<'a>(pub &'a Kinetic);

/// The relation at one wavenumber.
struct Determinant {
    response: FieldResponse,
    layout: Layout,
    bands: Vec<Contribution>,
    instruction_set: InstructionSet,
}

/// A band, and what says how far to trust it.
struct Contribution {
    band: Band,
    /// Its share of ωp²Δt²/γ.
    strength: f64,
    /// The angle of gyration per step, if that has been left out.
    straightened: Option<f64>,
}

#[derive(Default)]
struct Buffers {
    coefficients: Coefficients,
    sums: Vec<f64>,
    gathered: Vec<Gathered>,
}

impl Kinetic {
    /// With |ν| ≤ `aliases` along the drift.
    pub fn new(setup: &Setup, aliases: usize, instruction_set: InstructionSet) -> Self {
        let steps = setup.steps.max(1) as f64;
        let resolution =
            (0.3 / steps).clamp(Root::RESOLUTION, 10.0 * Root::RESOLUTION) * frequency_span(setup);
        let populations = Population::all(setup, resolution);
        let has_field = populations
            .iter()
            .any(|population| population.angle() > 0.0);
        let is_even = std::array::from_fn(|axis| {
            let comoving = match &setup.solver {
                ncikit_setup::Solver::Psatd(psatd) => psatd.comoving[axis],
                _ => 0.0,
            };
            // A mirror reverses the parts of B that lie in it.
            let keeps_field =
                !has_field || (0..3).all(|other| other == axis || setup.background.b[other] == 0.0);
            let keeps_plasma = setup
                .species
                .iter()
                .all(|species| species.u[axis] == 0.0 && species.distribution.is_even(axis));
            keeps_field && keeps_plasma && setup.grid.velocity[axis] == 0.0 && comoving == 0.0
        });
        Self {
            solver: Solver::new(setup),
            shapes: Shapes::new(setup, aliases),
            populations,
            deposit: setup.deposit,
            grid_velocity: setup.grid.velocity,
            is_even,
            dims: setup.dims(),
            resolution,
            instruction_set,
            failures: AtomicU64::new(0),
        }
    }

    /// The wavenumbers so far at which a root may have been missed.
    pub fn failures(&self) -> u64 {
        self.failures.load(Relaxed)
    }

    /// The determinant at one k, as a function of ω above the real axis.
    pub fn determinant(
        &self,
        k: Wavenumber,
        accuracy: Accuracy,
    ) -> impl FnMut(Complex64) -> Complex64 {
        let (determinant, mut buffers) =
            (self.at(k, self.resolution, accuracy), Buffers::default());
        move |omega| determinant.value(omega, &mut buffers)
    }

    fn at(&self, k: Wavenumber, floor: f64, accuracy: Accuracy) -> Determinant {
        let precision = Precision {
            floor,
            accuracy,
            instruction_set: self.instruction_set,
        };
        let (response, is_mirrored) = (self.solver.at(k), self.dims < 3 && self.is_even[2]);
        let layout = Layout::new(&response, is_mirrored);
        let (aliases, filtered) = (self.shapes.aliases(k), self.shapes.filtered(k).abs());
        let mut bands: Vec<Contribution> = Vec::new();
        for population in &self.populations {
            let strength =
                |alias: &Alias| population.strength / population.gamma * filtered * alias.weight;
            let matters = |alias: &&Alias| {
                // On a resonance a cold beam grows by the cube root of this, and a warm one less.
                let drive = strength(alias) * vector::norm(alias.wavenumber);
                let width = population.momenta.doppler_width(alias.wavenumber);
                let may_resonate =
                    alias.weight_across > 0.02 && drive.cbrt().min(drive / (width * width)) > floor;
                strength(alias) > 0.0 && (alias.weight > WEAK_ALIAS || may_resonate)
            };
            for alias in aliases.iter().filter(matters) {
                let coupling = Coupling {
                    alias,
                    strength: population.strength,
                    deposit: self.deposit,
                    grid_velocity: self.grid_velocity,
                    layout: &layout,
                    response: &response,
                };
                let spectrum = population.spectrum(&coupling, is_mirrored, precision);
                for lines in &spectrum.lines {
                    let band = Band::new(lines, floor, self.instruction_set);
                    if !bands.iter_mut().any(|other| other.band.absorb(&band)) {
                        bands.push(Contribution {
                            band,
                            strength: strength(alias),
                            straightened: spectrum.straightened,
                        });
                    }
                }
            }
        }
        Determinant {
            response,
            layout,
            bands,
            instruction_set: self.instruction_set,
        }
    }

    /// The roots above `floor`, fastest first, and whether a finer quadrature could change them.
    fn solve(
        &self,
        k: Wavenumber,
        floor: f64,
        wants_all: bool,
        accuracy: Accuracy,
    ) -> (Vec<Root>, bool) {
        let (determinant, mut buffers) = (self.at(k, floor, accuracy), Buffers::default());
        let modes = determinant.response.free_modes().map(|mode| (mode, 0.0));
        let bands = determinant
            .bands
            .iter()
            .map(|own| (own.band.centre, own.band.width));
        let features: Vec<_> = bands.chain(modes).collect();
        let mut function = |omega| determinant.value(omega, &mut buffers);
        let mut zeros = Zeros::new(&mut function, &features);
        zeros.search(floor, wants_all);
        self.failures.fetch_add(zeros.is_unresolved.into(), Relaxed);
        zeros.found.sort_by(|a, b| b.im.total_cmp(&a.im));
        zeros.found.truncate(if wants_all { usize::MAX } else { 1 });
        let root = |omega: &Complex64| Root {
            growth_per_step: omega.im,
            frequency_per_step: omega.re,
        };
        let is_doubtful = zeros
            .found
            .iter()
            .any(|&omega| determinant.doubt(omega) > DOUBT);
        (zeros.found.iter().map(root).collect(), is_doubtful)
    }

    /// The same, with ever finer quadratures until the roots no longer depend on them.
    fn solve_surely(&self, k: Wavenumber, floor: f64, wants_all: bool) -> Vec<Root> {
        let (mut roots, mut is_doubtful) = self.solve(k, floor, wants_all, Accuracy::Draft);
        for accuracy in [Accuracy::Fine, Accuracy::Finest] {
            if !is_doubtful {
                break;
            }
            let rough = std::mem::take(&mut roots);
            (roots, is_doubtful) = self.solve(k, floor, wants_all, accuracy);
            let change =
                |(rough, root): (&Root, &Root)| root.growth_per_step / rough.growth_per_step - 1.0;
            let changes: Vec<f64> = rough.iter().zip(&roots).map(change).collect();
            is_doubtful &= roots.len() != rough.len()
                || changes.iter().any(|change| change.abs() > 2.0 * DOUBT);
            if is_doubtful && accuracy == Accuracy::Finest {
                let mut changes = changes.into_iter();
                roots.retain(|_| changes.next().is_some_and(|change| change > -FADING));
            }
        }
        roots
    }
}

impl Determinant {
    fn value(&self, omega: Complex64, buffers: &mut Buffers) -> Complex64 {
        let Buffers {
            coefficients,
            sums,
            gathered,
        } = buffers;
        let Layout {
            entries,
            channels,
            width,
        } = &self.layout;
        sums.clear();
        sums.resize(2 * width, 0.0);
        for own in &self.bands {
            own.band
                .add_response(omega, self.instruction_set, coefficients, sums);
        }
        let vacuum = self.response.at(omega, gathered);
        let (imaginary, (by_real, by_imaginary)) =
            (channels * entries.len(), sums.split_at(*width));
        let mut matrix: [Gathered; FIELDS] = std::array::from_fn(|row| {
            std::array::from_fn(|column| f64::from(row == column).into())
        });
        for channel in 0..*channels {
            for (index, &(source, field)) in (channel * entries.len()..).zip(entries) {
                let response = Complex64::new(
                    by_real[index] - by_imaginary[index + imaginary],
                    by_real[index + imaginary] + by_imaginary[index],
                );
                for (entry, driven) in matrix[field]
                    .iter_mut()
                    .zip(&gathered[channel * SOURCES + source])
                {
                    *entry -= driven * response;
                }
            }
        }
        vacuum * matrices::determinant(matrix)
    }

    /// Roughly the share of a root's growth that may be the quadrature's error.
    fn doubt(&self, omega: Complex64) -> f64 {
        let of = |own: &Contribution| {
            let (band, growth) = (&own.band, omega.im);
            let scale = band.width.max(growth);
            let is_near = wrapped(omega - band.centre).re.abs() < 4.0 * scale;
            // A path bends by w·t before its phase is lost, and comes round again after 2π/w.
            let bent = own.straightened.filter(|_| is_near).map_or(0.0, |angle| {
                (angle / scale).powi(2) / 4.0 + (-std::f64::consts::TAU * growth / angle).exp()
            });
            let shift = (own.strength / (scale * scale)).min(1.0) * scale;
            (band.error(omega) + bent) * shift / growth
        };
        self.bands.iter().map(of).fold(0.0, f64::max)
    }
}

impl Dispersion for Kinetic {
    fn fastest(&self, k: &[Wavenumber], out: &mut [Root]) {
        self.fastest_above(0.0, k, out);
    }

    fn fastest_above(&self, floor: f64, k: &[Wavenumber], out: &mut [Root]) {
        for (&k, out) in k.iter().zip(out) {
            *out =
                Root::fastest_above(0.0, self.solve_surely(k, floor.max(self.resolution), false));
        }
    }

    /// Those that grow. Under the real axis there is no end to them.
    fn roots(&self, k: Wavenumber) -> Vec<Root> {
        self.solve_surely(k, self.resolution, true)
    }

    fn growing(&self, floor: f64, k: &[Wavenumber]) -> Vec<Vec<Root>> {
        k.iter()
            .map(|&k| self.solve_surely(k, floor.max(self.resolution), true))
            .collect()
    }

    fn resolution(&self) -> f64 {
        self.resolution
    }
}

impl Dispersion for Draft<'_> {
    fn fastest(&self, k: &[Wavenumber], out: &mut [Root]) {
        self.fastest_above(0.0, k, out);
    }

    fn fastest_above(&self, floor: f64, k: &[Wavenumber], out: &mut [Root]) {
        for (&k, out) in k.iter().zip(out) {
            let (roots, _) = self
                .0
                .solve(k, floor.max(self.resolution()), false, Accuracy::Draft);
            *out = Root::fastest_above(0.0, roots);
        }
    }

    fn roots(&self, k: Wavenumber) -> Vec<Root> {
        self.growing(0.0, &[k]).swap_remove(0)
    }

    fn growing(&self, floor: f64, k: &[Wavenumber]) -> Vec<Vec<Root>> {
        let solve = |&k: &Wavenumber| {
            self.0
                .solve(k, floor.max(self.resolution()), true, Accuracy::Draft)
                .0
        };
        k.iter().map(solve).collect()
    }

    fn resolution(&self) -> f64 {
        self.0.resolution
    }
}
