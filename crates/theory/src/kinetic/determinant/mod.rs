//! The kinetic relation at one wavenumber: a sum of parts, each as accurate as the roots need it.

mod clusters;
mod doubts;
mod selection;

use super::aliases::Alias;
use super::band::{Band, Coefficients};
use super::fields::{FIELDS, FieldResponse, Gathered, SOURCES};
use super::frequency::Frequency;
use super::memory::Memory;
use super::population::{Population, Spectrum};
use super::stream::{Coupling, Layout};
use super::{Accuracy, Effort, Kinetic, Precision, matrices};
use clusters::Cluster;
pub use doubts::Doubt;
use ncikit_setup::Wavenumber;
use ncikit_setup::vector::{self, Vector};
use num_complex::Complex64;
use std::array::from_fn;

/// An alias with more than this share of the strongest one's response is strong.
const STRONG_ALIAS: f64 = 0.02;

pub struct Determinant<'a> {
    kinetic: &'a Kinetic,
    response: FieldResponse,
    layout: Layout,
    /// As [`Shapes::divergence`](super::aliases::Shapes::divergence).
    divergence: Option<Vector>,
    precision: Precision,
    /// Multiplies every density.
    density: f64,
    parts: Vec<Part<'a>>,
    memory: Memory,
    clusters: Vec<Cluster>,
    /// The centre and width of each band in the memory.
    remembered: Vec<(f64, f64)>,
}

/// One alias of one population.
struct Part<'a> {
    population: &'a Population,
    alias: Alias,
    /// θ of the mean velocity.
    centre: f64,
    accuracy: Accuracy,
    spectrum: Spectrum,
}

#[derive(Default)]
pub struct Buffers {
    coefficients: Coefficients,
    sums: Vec<f64>,
    gathered: Vec<Gathered>,
}

impl<'a> Determinant<'a> {
    /// With every density times `density`.
    pub fn new(
        kinetic: &'a Kinetic,
        k: Wavenumber,
        density: f64,
        precision: Precision,
        effort: Effort,
    ) -> Self {
        let response = kinetic.solver.at(k);
        let divergence = kinetic.shapes.divergence(k);
        let mut determinant = Self {
            divergence,
            kinetic,
            layout: Layout::new(
                &response,
                precision.is_mirrored,
                response.uses_charge() || divergence.is_some(),
            ),
            response,
            precision,
            density,
            parts: Vec::new(),
            memory: Memory::default(),
            clusters: Vec::new(),
            remembered: Vec::new(),
        };
        determinant.select(k, effort);
        determinant.cluster();
        determinant
    }

    fn part(
        &self,
        population: &'a Population,
        (alias, is_met): (Alias, bool),
        accuracy: Accuracy,
    ) -> Part<'a> {
        let coupling = Coupling {
            alias: &alias,
            is_met,
            strength: population.strength * self.density,
            deposit: self.kinetic.deposit,
            grid_velocity: self.kinetic.grid_velocity,
            layout: &self.layout,
            response: &self.response,
        };
        Part {
            centre: coupling.frequency(population.momenta.mean_velocity),
            spectrum: population.spectrum(&coupling, accuracy, self.precision),
            population,
            alias,
            accuracy,
        }
    }

    /// Takes each of these parts at its next accuracy.
    pub fn refine(&mut self, parts: &[usize]) {
        for &index in parts {
            let Part {
                population,
                alias,
                accuracy,
                ..
            } = self.parts[index];
            self.parts[index] = self.part(population, (alias, true), accuracy.next());
        }
        self.cluster();
    }

    /// Whether some beam mode's spread in frequency is under this `width`.
    pub fn has_band_under(&self, width: f64) -> bool {
        let mut bands = self.parts.iter().flat_map(|part| &part.spectrum.bands);
        bands.any(|band| band.width < width)
    }

    pub fn value(&self, omega: Complex64, buffers: &mut Buffers) -> Complex64 {
        let frequency = Frequency::new(omega);
        self.sum(&frequency, buffers);
        let vacuum = self.fields(&frequency, &mut buffers.gathered);
        vacuum * self.with_plasma(&buffers.sums, &buffers.gathered)
    }

    /// As [`FieldResponse::at`]. Where charge is conserved, ρ stands in for the divergence of J. That is
    /// the same, but keeps a quadrature's error from moving the static root of Gauss's law off the axis.
    fn fields(&self, frequency: &Frequency, gathered: &mut Vec<Gathered>) -> Complex64 {
        let vacuum = self.response.at(frequency, gathered);
        if let Some(divergence) = self.divergence {
            let change = 2.0 * frequency.sine * (frequency.cosine - Complex64::I * frequency.sine);
            let per_square = vector::dot(divergence, divergence).recip();
            for field in 0..FIELDS {
                let driven: Complex64 = (0..3)
                    .map(|axis| gathered[axis][field] * (divergence[axis] * per_square))
                    .sum();
                (0..3).for_each(|axis| gathered[axis][field] -= driven * divergence[axis]);
                gathered[3][field] += driven * change;
            }
        }
        vacuum
    }

    /// Leaves the plasma's response in the buffers' sums.
    fn sum(
        &self,
        frequency: &Frequency,
        Buffers {
            coefficients, sums, ..
        }: &mut Buffers,
    ) {
        sums.clear();
        sums.resize(2 * self.layout.width, 0.0);
        self.memory.add_response(
            frequency.omega,
            self.precision.instruction_set,
            coefficients,
            sums,
        );
        let mut add = |band: &Band| {
            band.add_response(
                frequency,
                self.precision.instruction_set,
                coefficients,
                sums,
            )
        };
        for cluster in &self.clusters {
            match &cluster.afar {
                Some(all) if !all.is_near(frequency.omega) => add(all),
                _ => self.members(cluster).for_each(&mut add),
            }
        }
    }

    /// det(1 − R·χ).
    fn with_plasma(&self, sums: &[f64], gathered: &[Gathered]) -> Complex64 {
        let Layout {
            entries, channels, ..
        } = &self.layout;
        let response = |index: usize| self.layout.entry(sums, index);
        if *channels == 1 {
            // The sources are fewer than the fields, and det(1 − χ·R) is the same.
            let mut matrix = matrices::identity::<SOURCES>();
            for (index, &(source, field)) in entries.iter().enumerate() {
                let response = response(index);
                (matrix[source].iter_mut().zip(gathered))
                    .for_each(|(entry, driven)| *entry -= response * driven[field]);
            }
            return matrices::determinant(matrix);
        }
        matrices::determinant(self.dielectric(sums, gathered))
    }

    /// 1 − R·χ, transposed.
    fn dielectric(&self, sums: &[f64], gathered: &[Gathered]) -> [Gathered; FIELDS] {
        let (layout, mut matrix) = (&self.layout, matrices::identity::<FIELDS>());
        for channel in 0..layout.channels {
            let indices = channel * layout.entries.len()..;
            for (index, &(source, field)) in indices.zip(&layout.entries) {
                let driven = &gathered[channel * SOURCES + source];
                let response = layout.entry(sums, index);
                (matrix[field].iter_mut().zip(driven))
                    .for_each(|(entry, driven)| *entry -= driven * response);
            }
        }
        matrix
    }

    /// (1 − R·χ)⁻¹·R: the fields of each source of each channel, with the plasma's answer to them.
    pub fn dressed(&self, omega: Complex64, buffers: &mut Buffers) -> Vec<Gathered> {
        let frequency = Frequency::new(omega);
        self.sum(&frequency, buffers);
        self.response.at(&frequency, &mut buffers.gathered);
        let transposed = self.dielectric(&buffers.sums, &buffers.gathered);
        let mut dressed = buffers.gathered.clone();
        matrices::divide(from_fn(|row| transposed.map(|own| own[row])), &mut dressed);
        dressed
    }

    /// The least growth per step that counts.
    pub fn resolution(&self) -> f64 {
        self.kinetic.resolution
    }

    /// Whether straight paths stand in for the helices of this part.
    pub fn is_straightened(&self, part: usize) -> bool {
        self.parts[part].spectrum.bending.is_some()
    }
}
