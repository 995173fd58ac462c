//! The kinetic relation at one wavenumber: a sum of parts, each as accurate as the roots need it.

use super::aliases::Alias;
use super::band::{Band, Coefficients};
use super::blur::Blur;
use super::fields::{FIELDS, FieldResponse, Gathered, SOURCES};
use super::frequency::{Frequency, wrapped};
use super::memory::Memory;
use super::population::{Population, Spectrum};
use super::stream::{Coupling, Layout};
use super::{Accuracy, Effort, Kinetic, Precision, matrices};
use ncikit_setup::Wavenumber;
use ncikit_setup::vector::{self, Vector};
use num_complex::Complex64;

/// An alias with less than this share of the strongest one's response counts only where it can
/// resonate: in a survey, and otherwise.
const WEAK_ALIAS: [f64; 2] = [8e-3, 2e-4];
/// One with more than this share is strong.
const STRONG_ALIAS: f64 = 0.02;
/// As `WEAK_ALIAS`, of the share that the axes without a drift leave, for one that can meet light.
const WEAK_ACROSS: [f64; 2] = [0.05, 0.005];
/// One that a plasma wave meets counts if it could add this share of the floor to the wave's growth.
/// The aliases on its two sides nearly cancel.
const WEAK_RESONANCE: [f64; 2] = [0.1, 0.02];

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

/// The parts round one frequency.
struct Cluster {
    /// All of them together, where ω is far from them.
    afar: Option<Band>,
    /// Otherwise: the sums of the bands that coincide; and the rest, by part and place in it.
    merged: Vec<Band>,
    single: Vec<(usize, usize)>,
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
    /// How much of that is worth a higher accuracy.
    pub curable: f64,
    pub accuracy: Accuracy,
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
        let Precision {
            floor, is_mirrored, ..
        } = precision;
        let response = kinetic.solver.at(k);
        let divergence = kinetic.shapes.divergence(k);
        let mut determinant = Self {
            divergence,
            kinetic,
            layout: Layout::new(
                &response,
                is_mirrored,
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
        let modes = determinant.strong_modes(&aliases, total * filtered);
        for population in &kinetic.populations {
            let strength = population.strength / population.gamma * filtered;
            // Whatever else there is, a tenuous or filtered plasma changes no root by much more than this.
            let share = (population.strength / population.gamma / total)
                .min(1e3 * strength / (floor * floor));
            for &alias in aliases.iter().filter(|alias| strength * alias.weight > 0.0) {
                let (own, width) = (
                    strength * alias.weight,
                    population.momenta.doppler_width(alias.wavenumber),
                );
                let is_felt = alias.weight * share > WEAK_ALIAS[depth];
                let meets_plasma_wave =
                    strength < 16.0 * width * width && own > WEAK_RESONANCE[depth] * floor * width;
                // A beam mode that is cold enough splits by itself, by up to √own.
                let splits = own.sqrt() > (2.0 * floor).max(width);
                let is_needed = is_felt || meets_plasma_wave || splits && effort != Effort::Survey;
                if !is_needed && alias.weight_across < WEAK_ACROSS[depth] {
                    continue;
                }
                let growth = population.resonant_growth(own, alias.wavenumber);
                // A weak root off resonance is as far from it as its growth is below the resonance's, squared.
                let reach = 3.0 * growth * (growth / floor).clamp(1.0, 3.0)
                    + 4.0 * width
                    + 1.5 * population.angle();
                let centre = kinetic.beam_frequency(population, alias.wavenumber);
                let is_met = modes
                    .iter()
                    .any(|&(mode, margin)| wrapped(mode - centre).abs() < reach + margin);
                if is_needed || splits || is_met && growth > floor / 2.0 {
                    let is_strong = alias.weight * share > STRONG_ALIAS;
                    let accuracy = if effort == Effort::Sure && is_strong {
                        Accuracy::Draft
                    } else {
                        Accuracy::Sketch
                    };
                    let part = determinant.part(population, (alias, is_met), accuracy);
                    determinant.parts.push(part);
                }
            }
        }
        determinant.cluster();
        determinant
    }

    /// The frequencies of the fields' own modes and of the main beam modes, each with how far a plasma of
    /// this ωp²Δt²/γ may move it. A warm alias drives nothing unless it meets one of them.
    fn strong_modes(&self, aliases: &[Alias], strength: f64) -> Vec<(f64, f64)> {
        let (populations, [rest, upper, lower]) =
            (&self.kinetic.populations, self.response.free_modes());
        let (oscillation, angle) = (
            strength.sqrt(),
            populations
                .iter()
                .map(Population::angle)
                .fold(0.0, f64::max),
        );
        let shift = oscillation.min(strength / (upper - rest).sin().abs());
        let mut modes = vec![
            (rest, shift),
            (upper, shift + angle.min(oscillation)),
            (lower, shift + angle.min(oscillation)),
        ];
        for alias in aliases.iter().filter(|alias| alias.weight > 0.2) {
            let own = |own: &Population| {
                let margin = oscillation
                    + own.angle()
                    + 2.0 * own.momenta.doppler_width(alias.wavenumber).min(oscillation);
                (self.kinetic.beam_frequency(own, alias.wavenumber), margin)
            };
            modes.extend(populations.iter().map(own));
        }
        modes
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

    fn cluster(&mut self) {
        let (width, floor) = (self.layout.width, self.precision.floor);
        let band = |(part, place): (usize, usize)| &self.parts[part].spectrum.bands[place];
        let (mut memory, mut remembered) = (Memory::default(), Vec::new());
        let mut groups: Vec<(f64, Vec<(usize, usize)>)> = Vec::new();
        for (index, part) in self.parts.iter().enumerate() {
            let all = (0..part.spectrum.bands.len()).map(|place| (index, place));
            let (absorbed, members): (Vec<_>, Vec<_>) = all.partition(|&member| {
                memory.absorb(band(member), &self.layout, self.precision.instruction_set)
            });
            remembered.extend(
                absorbed
                    .into_iter()
                    .map(|member| (band(member).centre, band(member).width)),
            );
            let close =
                0.2 * part.spectrum.bands[0].reach + 1e-13 * vector::norm(part.alias.wavenumber);
            match groups
                .iter_mut()
                .find(|group| (group.0 - part.centre).abs() <= close)
            {
                Some(group) => group.1.extend(members),
                None if members.is_empty() => {}
                None => groups.push((part.centre, members)),
            }
        }
        let cluster = |(centre, mut members): (f64, Vec<(usize, usize)>)| {
            members.sort_by(|&a, &b| band(a).centre.total_cmp(&band(b).centre));
            let (mut merged, mut single) = (Vec::new(), Vec::new());
            while let Some(&member) = members.first() {
                let first = band(member);
                let coincides = |other: &mut (usize, usize)| match band(*other) {
                    own if first.is_narrow() => {
                        own.is_narrow() && own.centre - first.centre <= 0.02 * floor
                    }
                    own => *other == member || own.is_twin_of(first),
                };
                let same: Vec<&Band> = members.extract_if(.., coincides).map(band).collect();
                match same.len() {
                    1 => single.push(member),
                    _ if first.is_narrow() => {
                        merged.extend(Band::of_several(&same, first.centre, width))
                    }
                    _ => merged.push(Band::of_twins(&same)),
                }
            }
            let all: Vec<&Band> = merged
                .iter()
                .chain(single.iter().map(|&member| band(member)))
                .collect();
            let afar = (all.len() > 1)
                .then(|| Band::of_several(&all, centre, width))
                .flatten();
            Cluster {
                afar,
                merged,
                single,
            }
        };
        self.clusters = groups.into_iter().map(cluster).collect();
        (self.memory, self.remembered) = (memory, remembered);
    }

    /// The real frequencies near which the value may change quickly, each with its width.
    pub fn features(&self) -> Vec<(f64, f64)> {
        let bands = self
            .clusters
            .iter()
            .flat_map(|cluster| self.members(cluster));
        let bands = bands
            .map(|band| (band.centre, band.width))
            .chain(self.remembered.iter().copied());
        let mut all: Vec<_> = bands
            .chain(self.response.free_modes().map(|mode| (mode, 0.0)))
            .filter(|feature| feature.1 < 0.4)
            .collect();
        all.sort_by(|a, b| a.1.total_cmp(&b.1));
        let mut kept: Vec<(f64, f64)> = Vec::new();
        for (centre, width) in all {
            let scale = width.max(self.precision.floor);
            if !kept.iter().any(|other| {
                wrapped(other.0 - centre).abs() < 0.7 * scale
                    && 2.0 * other.1.max(self.precision.floor) > scale
            }) {
                kept.push((centre, width));
            }
        }
        kept
    }

    /// Without its `straight` roots.
    pub fn blur(&self) -> Blur {
        let [rest, lights @ ..] = self.response.free_modes();
        let strong = || {
            self.parts
                .iter()
                .filter(|part| part.alias.weight > STRONG_ALIAS)
        };
        let populations = || self.kinetic.populations.iter();
        let strength = populations()
            .map(|own| own.oscillation().powi(2))
            .sum::<f64>();
        let angle = populations().map(Population::angle).fold(0.0, f64::max);
        let outrun = |light: f64| {
            let shift = (strength * self.density / (light - rest).sin().abs()).min(strength.sqrt());
            let outruns = |part: &Part| {
                let is_near = |band: &Band| {
                    wrapped(light - band.centre).abs() < 6.0 * band.width + angle + shift
                };
                let is_behind = (light - rest) * wrapped(light - part.centre) < 0.0;
                is_behind && part.spectrum.bands.iter().any(is_near)
            };
            strong().any(outruns).then_some((light, shift))
        };
        Blur {
            bands: strong()
                .flat_map(|part| part.spectrum.blurred.clone())
                .collect(),
            lights: lights.into_iter().filter_map(outrun).collect(),
            straight: Vec::new(),
            angle,
        }
    }

    /// Whether some beam mode's spread in frequency is under this `width`.
    pub fn has_band_under(&self, width: f64) -> bool {
        let mut bands = self.parts.iter().flat_map(|part| &part.spectrum.bands);
        bands.any(|band| band.width < width)
    }

    fn members<'b>(&'b self, cluster: &'b Cluster) -> impl Iterator<Item = &'b Band> {
        let single = cluster
            .single
            .iter()
            .map(|&(part, place)| &self.parts[part].spectrum.bands[place]);
        cluster.merged.iter().chain(single)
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
        let per_change = self.fields(&frequency, &mut buffers.gathered) * step / (beside - here);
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
            // A shift along the real axis changes the growth only as far as it detunes a resonance.
            let sensitivity = shift.im.abs() / root.im + 0.3 * (shift.re.abs() / root.im).min(1.0);
            // Where the plasma's response outweighs the vacuum's, a root rests on its shape, not its size.
            let is_main_sketch = part.accuracy == Accuracy::Sketch && part.alias.is_main();
            let sensitivity = sensitivity.max(f64::from(is_main_sketch));
            let curable =
                quadrature + bent * part.spectrum.bending.map_or(0.0, |bending| bending.worth);
            let ripples = part.spectrum.bands.iter().map(|band| band.ripple(root));
            let ripple = ripples.fold(0.0, f64::max) * shift.norm() / root.im;
            Some(Doubt {
                part: index,
                share: sensitivity * (quadrature + bent).min(1.0),
                curable: (sensitivity * curable.min(1.0)).max(ripple),
                accuracy: part.accuracy,
            })
        };
        self.parts
            .iter()
            .enumerate()
            .filter_map(&mut doubt)
            .collect()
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
