//! The kinetic relation at one wavenumber: a sum of parts, each as accurate as the roots need it.

use super::aliases::Alias;
use super::band::{Band, Coefficients};
use super::fields::{FIELDS, FieldResponse, Gathered, SOURCES};
use super::frequency::Frequency;
use super::population::{Population, Spectrum};
use super::stream::{Coupling, Layout};
use super::{Accuracy, Effort, Kinetic, Precision, matrices};
use ncikit_setup::{Wavenumber, vector};
use num_complex::Complex64;

/// An alias with less than this share of the strongest one's response counts only where it can
/// resonate: in a survey, and otherwise.
const WEAK_ALIAS: [f64; 2] = [8e-3, 2e-4];
/// The same of the share that the axes without a drift leave, for one that can meet light.
const WEAK_ACROSS: [f64; 2] = [0.05, 0.005];

pub struct Determinant<'a> {
    kinetic: &'a Kinetic,
    response: FieldResponse,
    layout: Layout,
    precision: Precision,
    /// Multiplies every density.
    density: f64,
    parts: Vec<Part<'a>>,
    clusters: Vec<Cluster>,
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

/// The parts round one frequency.
struct Cluster {
    /// All of them together, where ω is far from them.
    afar: Option<Band>,
    /// Otherwise: the narrow bands, added up where they coincide; and the rest, by part and place in it.
    narrow: Vec<Band>,
    wide: Vec<(usize, usize)>,
}

#[derive(Default)]
pub struct Buffers {
    coefficients: Coefficients,
    sums: Vec<f64>,
    gathered: Vec<Gathered>,
}

/// The share of a root's growth that may be one part's error.
pub struct Doubt {
    pub part: usize,
    pub share: f64,
    /// How much of that a higher accuracy would remove.
    pub curable: f64,
    pub accuracy: Accuracy,
}

impl<'a> Determinant<'a> {
    /// For growth of `floor` per step or more, with every density times `density`.
    pub fn new(
        kinetic: &'a Kinetic,
        k: Wavenumber,
        density: f64,
        floor: f64,
        effort: Effort,
    ) -> Self {
        let (response, is_mirrored) = (kinetic.solver.at(k), kinetic.symmetry.is_mirrored);
        let mut determinant = Self {
            kinetic,
            layout: Layout::new(&response, is_mirrored),
            response,
            precision: Precision {
                floor,
                is_mirrored,
                instruction_set: kinetic.instruction_set,
            },
            density,
            parts: Vec::new(),
            clusters: Vec::new(),
        };
        let filtered = kinetic.shapes.filtered(k).abs() * density;
        let depth = usize::from(effort != Effort::Survey);
        // No alias grows faster than the cube root of its drive.
        let total: f64 = kinetic
            .populations
            .iter()
            .map(|own| own.strength / own.gamma)
            .sum();
        let aliases = kinetic.shapes.aliases(k, |alias| {
            alias.weight > WEAK_ALIAS[depth]
                || 1e3 * total * filtered * alias.weight > floor.powi(3)
        });
        for population in &kinetic.populations {
            let strength = population.strength / population.gamma * filtered;
            // Whatever else there is, a tenuous or filtered plasma changes no root by much more than this.
            let share = (population.strength / population.gamma / total)
                .min(1e3 * strength / (floor * floor));
            let matters = |alias: &&Alias| {
                let own = strength * alias.weight;
                let width = population.momenta.doppler_width(alias.wavenumber);
                let meets_light = alias.weight_across > WEAK_ACROSS[depth]
                    && population.resonant_growth(own, alias.wavenumber) > floor / 2.0;
                let meets_plasma_wave =
                    strength < 16.0 * width * width && own > 0.5 * floor * width;
                own > 0.0
                    && (alias.weight * share > WEAK_ALIAS[depth]
                        || meets_light
                        || meets_plasma_wave)
            };
            for &alias in aliases.iter().filter(matters) {
                let is_strong = alias.weight * share > 0.02;
                let accuracy = if effort == Effort::Sure && is_strong {
                    Accuracy::Draft
                } else {
                    Accuracy::Sketch
                };
                let part = determinant.part(population, alias, accuracy);
                determinant.parts.push(part);
            }
        }
        determinant.cluster();
        determinant
    }

    fn part(&self, population: &'a Population, alias: Alias, accuracy: Accuracy) -> Part<'a> {
        let coupling = Coupling {
            alias: &alias,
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
            self.parts[index] = self.part(population, alias, accuracy.next());
        }
        self.cluster();
    }

    fn cluster(&mut self) {
        let width = self.layout.width;
        let band = |(part, place): (usize, usize)| &self.parts[part].spectrum.bands[place];
        let mut groups: Vec<(f64, Vec<(usize, usize)>)> = Vec::new();
        for (index, part) in self.parts.iter().enumerate() {
            let members = (0..part.spectrum.bands.len()).map(|place| (index, place));
            let close =
                0.2 * part.spectrum.bands[0].reach + 1e-13 * vector::norm(part.alias.wavenumber);
            match groups
                .iter_mut()
                .find(|group| (group.0 - part.centre).abs() <= close)
            {
                Some(group) => group.1.extend(members),
                None => groups.push((part.centre, members.collect())),
            }
        }
        let cluster = |(centre, members): (f64, Vec<(usize, usize)>)| {
            let all: Vec<&Band> = members.iter().copied().map(band).collect();
            let mut lines: Vec<&Band> = all
                .iter()
                .copied()
                .filter(|band| band.is_narrow())
                .collect();
            lines.sort_by(|a, b| a.centre.total_cmp(&b.centre));
            let mut narrow = Vec::new();
            let mut rest = &lines[..];
            while let Some(first) = rest.first() {
                let (close, later) = rest.split_at(rest.partition_point(|band| {
                    band.centre - first.centre <= 0.02 * self.precision.floor
                }));
                narrow.extend(Band::of_several(close, first.centre, width));
                rest = later;
            }
            let wide: Vec<_> = members
                .into_iter()
                .filter(|&member| !band(member).is_narrow())
                .collect();
            let all: Vec<&Band> = narrow
                .iter()
                .chain(wide.iter().map(|&member| band(member)))
                .collect();
            let afar = (all.len() > 1)
                .then(|| Band::of_several(&all, centre, width))
                .flatten();
            Cluster { afar, narrow, wide }
        };
        self.clusters = groups.into_iter().map(cluster).collect();
    }

    /// The real frequencies near which the value may change quickly, each with its width.
    pub fn features(&self) -> Vec<(f64, f64)> {
        let bands = self
            .clusters
            .iter()
            .flat_map(|cluster| self.members(cluster));
        let modes = self.response.free_modes().map(|mode| (mode, 0.0));
        bands
            .map(|band| (band.centre, band.width))
            .chain(modes)
            .collect()
    }

    fn members<'b>(&'b self, cluster: &'b Cluster) -> impl Iterator<Item = &'b Band> {
        let wide = cluster
            .wide
            .iter()
            .map(|&(part, place)| &self.parts[part].spectrum.bands[place]);
        cluster.narrow.iter().chain(wide)
    }

    pub fn value(&self, omega: Complex64, buffers: &mut Buffers) -> Complex64 {
        let frequency = Frequency::new(omega);
        self.sum(&frequency, buffers);
        let vacuum = self.response.at(&frequency, &mut buffers.gathered);
        vacuum * self.with_plasma(&buffers.sums, &buffers.gathered)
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
            entries,
            channels,
            width,
        } = &self.layout;
        let (imaginary, (by_real, by_imaginary)) =
            (channels * entries.len(), sums.split_at(*width));
        let response = |index: usize| {
            Complex64::new(
                by_real[index] - by_imaginary[index + imaginary],
                by_real[index + imaginary] + by_imaginary[index],
            )
        };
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
        let mut matrix = matrices::identity::<FIELDS>();
        for channel in 0..*channels {
            for (index, &(source, field)) in (channel * entries.len()..).zip(entries) {
                let (response, driven) = (response(index), &gathered[channel * SOURCES + source]);
                (matrix[field].iter_mut().zip(driven))
                    .for_each(|(entry, driven)| *entry -= driven * response);
            }
        }
        matrices::determinant(matrix)
    }

    /// For each part that is not exact, its error times the root's shift when the part is made a
    /// little stronger.
    pub fn doubts(&self, root: Complex64, buffers: &mut Buffers) -> Vec<Doubt> {
        const STRONGER: f64 = 1e-4;
        let step = Complex64::new(0.0, 0.01 * root.im);
        let (beside, here) = (self.value(root + step, buffers), self.value(root, buffers));
        let frequency = Frequency::new(root);
        let per_change =
            self.response.at(&frequency, &mut buffers.gathered) * step / (beside - here);
        let plain = self.with_plasma(&buffers.sums, &buffers.gathered);
        let mut changed = Vec::new();
        let mut doubt = |(index, part): (usize, &Part)| {
            let [quadrature, bent] = part.spectrum.errors(root);
            (quadrature + bent > 1e-7).then_some(())?;
            changed.clear();
            changed.resize(buffers.sums.len(), 0.0);
            for band in &part.spectrum.bands {
                band.add_response(
                    &frequency,
                    self.precision.instruction_set,
                    &mut buffers.coefficients,
                    &mut changed,
                );
            }
            changed
                .iter_mut()
                .zip(&buffers.sums)
                .for_each(|(own, all)| *own = all + STRONGER * *own);
            let shift =
                (self.with_plasma(&changed, &buffers.gathered) - plain) * per_change / STRONGER;
            let sensitivity = shift.norm() / root.im;
            let can_be_followed = part
                .spectrum
                .bending
                .is_some_and(|bending| bending.can_be_followed);
            let curable = if can_be_followed {
                quadrature + bent
            } else {
                quadrature
            };
            Some(Doubt {
                part: index,
                share: sensitivity * (quadrature + bent).min(1.0),
                curable: sensitivity * curable.min(1.0),
                accuracy: part.accuracy,
            })
        };
        self.parts
            .iter()
            .enumerate()
            .filter_map(&mut doubt)
            .collect()
    }

    /// Whether straight paths stand in for the helices of this part.
    pub fn is_straightened(&self, part: usize) -> bool {
        self.parts[part].spectrum.bending.is_some()
    }
}
