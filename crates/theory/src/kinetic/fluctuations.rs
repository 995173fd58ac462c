//! The fields that the particles' own graininess drives, by the dressed test particle (Rostoker, Nucl.
//! Fusion 1, 101; on a grid, Langdon, Phys. Fluids 22, 163).
//!
//! Each particle adds the source A(v)·exp(−iθn) at step n to each alias. The mean over the particles
//! cancels, and their variance is the noise. The fields answer with (1 − R·χ)⁻¹·R, whose residue at a
//! growing root is that mode's seed. Times are in units of Δt, and fields are the kick that they give
//! in one step. Energies are per volume, in units of n₀mₑc².

use super::aliases::Alias;
use super::determinant::{Buffers, Determinant};
use super::fields::{FIELDS, FieldResponse, Gathered, SOURCES, driven};
use super::frequency::{Frequency, geometric, wrapped};
use super::momenta::Momenta;
use super::stream::{Coupling, Deposited, Layout, Motion, force};
use super::{Effort, Kinetic, Precision};
use crate::Band;
use crate::beams::Beams;
use errorfunctions::ComplexErrorFunctions;
use ncikit_setup::vector::{self, Vector};
use ncikit_setup::{Floats, Loading, Setup, Species, Wavenumber};
use num_complex::Complex64;
use rayon::prelude::*;
use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, PI, SQRT_2};

/// An alias counts if the axes without a drift leave it this share of the strongest one's response.
const WEAK_ACROSS: f64 = 0.01;
/// The residue is taken this far above a root, over its growth.
const ABOVE_ROOT: f64 = 0.02;
/// The wavenumbers over which the noise is averaged.
const SAMPLES: usize = 256;
/// So few cannot follow a resonance with light. Its area is spread over this share of k_g to each side.
const WIDENED: f64 = 0.02;
/// An alias's own field is taken this far above the real axis, over the frequency of light.
const OFF_AXIS: f64 = 0.05;

/// The noise of one set-up.
pub struct Fluctuations {
    kinetic: Kinetic,
    grains: Vec<Grain>,
    /// The rms error of a position, along each axis and in units of cΔt.
    rounding: Vector,
    /// Σ ωp²Δt²/γ, which the plasma adds to the square of light's frequency.
    cutoff: f64,
    dims: usize,
    dt: f64,
}

/// One species as a source.
struct Grain {
    momenta: Momenta,
    /// (qnΔt)²/2 over the particles per cell, which turns a variance into an energy.
    weight: f64,
    /// ωp²Δt².
    strength: f64,
    charge_to_mass: f64,
    is_random: bool,
}

/// What a growing mode starts from. It grows as exp(2Γt) from the energy `field`.
#[derive(Clone, Debug)]
pub struct Seed {
    /// The fields' energy, if every k had this mode.
    pub field: f64,
    /// The share of that energy which is in E.
    pub electric_share: f64,
    /// For each species: Σ cov(γvᵢ, vᵢ) of the quiver in these fields, over their energy.
    pub heating: Vec<f64>,
    /// The fields' energy at which the quiver spreads the resonant beam mode over as much as its cold
    /// growth and its own heat do. That halves the growth.
    pub trapping: f64,
}

fn energy(fields: &Gathered) -> f64 {
    fields.iter().map(Complex64::norm_sqr).sum()
}

/// The mean of 1/|ω − θ|² over a normal θ of this `width`, for the `detuning` of its centre.
fn mean_resonance(detuning: Complex64, width: f64) -> f64 {
    if width < 0.1 * detuning.norm() {
        return geometric_at(detuning).norm_sqr();
    }
    let voigt = (detuning / (SQRT_2 * width)).w().re;
    FRAC_PI_2.sqrt() * voigt / (width * detuning.im)
}

/// Σ exp(iΩn) over the steps.
fn geometric_at(detuning: Complex64) -> Complex64 {
    let Frequency { sine, cosine, .. } = Frequency::new(detuning);
    geometric((sine, cosine))
}

/// One alias of one species, and the fields that its particles drive.
struct Emitter<'a> {
    grain: &'a Grain,
    alias: &'a Alias,
    theta: f64,
    deposited: Deposited,
    /// For each source, with the shapes and the weights within the step.
    driven: [Gathered; SOURCES],
}

impl Emitter<'_> {
    fn fields(&self, sources: impl Fn(usize) -> Complex64) -> Gathered {
        let sources: [Complex64; SOURCES] = from_fn(sources);
        from_fn(|field| {
            (0..SOURCES)
                .map(|s| self.driven[s][field] * sources[s])
                .sum()
        })
    }

    /// The fields of a particle whose velocity is off by `change`, less those of one that is not. `sum`
    /// is Σ exp(iΩn), and is left out as a factor.
    fn deviation(&self, change: Vector, sum: Complex64) -> Gathered {
        let Deposited { sources, slopes } = &self.deposited;
        let slip = -Complex64::I * (sum - 1.0) * vector::dot(self.alias.wavenumber, change);
        self.fields(|source| {
            let own: Complex64 = (0..3).map(|axis| slopes[source][axis] * change[axis]).sum();
            own + slip * sources[source]
        })
    }

    /// The variance of the fields over the particles, without the factor |`sum`|².
    fn variance(&self, sum: Complex64, rounding: Vector) -> f64 {
        let whole = energy(&self.fields(|source| self.deposited.sources[source]));
        let width = self.grain.momenta.doppler_width(self.alias.wavenumber);
        // Once their phases have mixed, the particles of a lattice are as good as random.
        let ordered = (1.0 + (width * sum.norm()).powi(2)).recip();
        let thermal = (self.grain.momenta.gradient.iter())
            .map(|&change| energy(&self.deviation(change, sum * ordered.sqrt())));
        let jitter: Vector = from_fn(|axis| self.alias.wavenumber[axis] * rounding[axis]);
        let disorder = if self.grain.is_random {
            ordered
        } else {
            vector::dot(jitter, jitter)
        };
        thermal.sum::<f64>() + disorder * whole
    }

    /// The square of the frequency at which the alias oscillates in its own fields.
    fn restoring(&self, damping: f64) -> f64 {
        let (motion, sum) = (Motion::new(self.grain.momenta.drift), damping.recip());
        let own = |field: usize| {
            let kick = motion.acceleration(force(motion.velocity, field));
            self.deviation(kick, sum.into())[field] * self.alias.fields[field]
        };
        (0..FIELDS).map(own).sum::<Complex64>().norm() * self.grain.strength * damping
    }
}

impl Fluctuations {
    /// `loadings` are in the order of the species.
    pub fn new(setup: &Setup, loadings: &[Loading], floats: Floats) -> Self {
        let grain = |(species, loading): (&Species, &Loading)| {
            let count: usize = species.per_cell[..setup.dims()].iter().product();
            let charge = species.charge * species.density * setup.dt;
            Grain {
                momenta: Momenta::new(species.u, &species.distribution),
                weight: charge * charge / (2.0 * count.max(1) as f64),
                strength: species.plasma_frequency_squared() * setup.dt * setup.dt,
                charge_to_mass: f64::from(!species.rigid) * species.charge / species.mass,
                is_random: *loading == Loading::Random,
            }
        };
        let cell = |axis: usize| setup.grid.cell.get(axis).copied().unwrap_or(0.0);
        let aliases = Beams::aliases_needed(&setup.in_grid()).min(4);
        Self {
            kinetic: Kinetic::new(setup, aliases, Default::default()),
            grains: setup.species.iter().zip(loadings).map(grain).collect(),
            rounding: from_fn(|axis| floats.rounding() * cell(axis) / setup.dt),
            cutoff: (setup.proper_frequency() * setup.dt).powi(2),
            dims: setup.dims(),
            dt: setup.dt,
        }
    }

    fn aliases(&self, k: Wavenumber) -> Vec<Alias> {
        (self.kinetic.shapes).aliases(k, |alias| alias.weight_across > WEAK_ACROSS)
    }

    fn theta(&self, grain: &Grain, alias: &Alias) -> f64 {
        let velocity = vector::sub(grain.momenta.mean_velocity, self.kinetic.grid_velocity);
        vector::dot(alias.wavenumber, velocity)
    }

    /// `gathered` are the fields of each source of each channel.
    fn emitter<'a>(
        &self,
        (grain, alias): (&'a Grain, &'a Alias),
        (response, layout): (&FieldResponse, &Layout),
        gathered: &[Gathered],
    ) -> Emitter<'a> {
        let coupling = Coupling {
            alias,
            is_met: false,
            strength: grain.strength,
            deposit: self.kinetic.deposit,
            grid_velocity: self.kinetic.grid_velocity,
            layout,
            response,
        };
        let theta = self.theta(grain, alias);
        let channels = response.channels(theta);
        let driven = |source, field| driven(&channels, gathered, source, field);
        Emitter {
            grain,
            alias,
            theta,
            deposited: coupling.deposited(grain.momenta.mean_velocity),
            driven: from_fn(|source| {
                from_fn(|field| driven(source, field) * alias.sources[source])
            }),
        }
    }

    /// The seed of a band's fastest mode.
    pub fn seed(&self, band: &Band) -> Seed {
        let growth = band.root.growth_per_step;
        let precision = Precision {
            floor: (0.3 * growth).max(self.kinetic.resolution),
            is_mirrored: self.kinetic.symmetry.is_mirrored,
            sketches_helices: false,
            instruction_set: self.kinetic.instruction_set,
        };
        let determinant = Determinant::new(&self.kinetic, band.k, 1.0, precision, Effort::Refined);
        let buffers = &mut Buffers::default();
        let guess = Complex64::new(band.root.frequency_per_step, growth);
        // Without a root of its own, the sketch is asked from as far away as that may be.
        let (root, above) = polished(guess, |omega| determinant.value(omega, buffers))
            .map_or((guess, 0.5 * growth), |root| (root, ABOVE_ROOT * growth));
        let dressed = determinant.dressed(root + Complex64::I * above, buffers);

        let (response, aliases) = (self.kinetic.solver.at(band.k), self.aliases(band.k));
        let layout = Layout::new(&response, false, true);
        let detuning = |theta: f64| Complex64::new(wrapped(root.re - theta), growth);
        let mut field = 0.0;
        for grain in &self.grains {
            for alias in &aliases {
                let emitter = self.emitter((grain, alias), (&response, &layout), &dressed);
                let detuning = detuning(emitter.theta);
                let width = grain.momenta.doppler_width(alias.wavenumber);
                let variance = emitter.variance(geometric_at(detuning), self.rounding);
                field += grain.weight * above * above * variance * mean_resonance(detuning, width);
            }
        }

        // So near the root, every source drives the mode's own fields.
        let strongest = dressed
            .iter()
            .max_by(|a, b| energy(a).total_cmp(&energy(b)));
        let strongest = strongest.copied().unwrap_or_default();
        let fields = strongest.map(|field| field / energy(&strongest).sqrt());
        let quivers: Vec<_> = (self.grains.iter())
            .map(|grain| self.quiver(grain, &aliases, fields, detuning))
            .collect();
        let spreads = quivers
            .iter()
            .map(|quiver| quiver.spread / (band.cold_growth.powi(2) + quiver.width * quiver.width));
        Seed {
            field,
            electric_share: fields[..3].iter().map(Complex64::norm_sqr).sum(),
            heating: quivers.iter().map(|quiver| quiver.heating).collect(),
            trapping: spreads.fold(0.0, f64::max).recip(),
        }
    }

    /// How `fields` of unit size shake a species, per unit of their energy.
    fn quiver(
        &self,
        grain: &Grain,
        aliases: &[Alias],
        fields: Gathered,
        detuning: impl Fn(f64) -> Complex64,
    ) -> Quiver {
        let motion = Motion::new(grain.momenta.drift);
        // Fields of the energy W give a kick of Δt·√(2W)·q/m.
        let scale = 2.0 * (grain.charge_to_mass * self.dt).powi(2);
        let shaken = |alias: &Alias| {
            let width = grain.momenta.doppler_width(alias.wavenumber);
            let resonance = scale * mean_resonance(detuning(self.theta(grain, alias)), width);
            let kick = |part: fn(Complex64) -> f64| {
                (0..FIELDS).fold([0.0; 3], |sum, field| {
                    let size = part(fields[field]) * alias.fields[field] * resonance.sqrt();
                    vector::add(sum, vector::scale(force(motion.velocity, field), size))
                })
            };
            [kick(|z| z.re), kick(|z| z.im)]
        };
        let kicks: Vec<_> = aliases.iter().map(shaken).collect();
        let heat = |kicks: &[Vector; 2]| -> f64 {
            let each = kicks.map(|kick| vector::dot(kick, motion.acceleration(kick)));
            each[0] + each[1]
        };
        let nearness = |alias: &&Alias| {
            alias.weight
                / (detuning(self.theta(grain, alias)).norm_sqr()
                    + grain.momenta.doppler_width(alias.wavenumber).powi(2))
        };
        let resonant = (aliases.iter()).max_by(|a, b| nearness(a).total_cmp(&nearness(b)));
        let wavenumber = resonant.map_or([0.0; 3], |alias| alias.wavenumber);
        let slip = |kick: &Vector| vector::dot(wavenumber, motion.acceleration(*kick)).powi(2);
        Quiver {
            heating: kicks.iter().map(heat).sum(),
            spread: kicks.iter().flatten().map(slip).sum(),
            width: grain.momenta.doppler_width(wavenumber),
        }
    }

    /// The energy of the fields that the particles carry and radiate, without any growth, once they have
    /// moved for so many `steps`.
    pub fn noise(&self, steps: f64) -> f64 {
        // Roberts's sequence, which fills the zone evenly in any dimension.
        let base = [1.618_033_988_75, 1.324_717_957_24, 1.220_744_084_61_f64][self.dims - 1];
        let at = |index: usize| {
            let along = |axis: usize| (0.5 + index as f64 / base.powi(axis as i32 + 1)).fract();
            // Squared, since the long waves have most of the energy, and a filter leaves only those.
            let k = from_fn(|axis| f64::from(axis < self.dims) * along(axis).powi(2) / 2.0);
            let weight: f64 = (0..self.dims).map(|axis| 2.0 * along(axis)).product();
            weight * self.noise_at(k, steps.max(1.0).recip())
        };
        let all: Vec<f64> = (0..SAMPLES).into_par_iter().map(at).collect();
        all.iter().filter(|energy| energy.is_finite()).sum::<f64>() / SAMPLES as f64
    }

    /// Each alias drives the bare fields until the run ends, or its phases mix, or its own field has
    /// pulled it back.
    fn noise_at(&self, k: Wavenumber, least_damping: f64) -> f64 {
        let response = self.kinetic.solver.at(k);
        let layout = Layout::new(&response, false, true);
        let [rest, upper, lower] = response.free_modes();
        // The plasma speeds light up, which keeps the long waves off their resonance.
        let main = self.kinetic.shapes.alias(k, [0; 3]);
        let cutoff = self.cutoff * (main.sources[2] * main.fields[2]).abs();
        let raised = |light: f64| (light * light + cutoff).sqrt() - light;
        let shifts = [1.0, -1.0].map(|sign| sign * raised(upper - rest));
        // To both sides on each axis: what that adds to k′Δt, and the frequencies of the two light waves.
        let beside = |axis: usize| {
            [-WIDENED, WIDENED].map(|step| {
                let step = vector::scale(vector::along(axis), step);
                let [rest, above, below] =
                    self.kinetic.solver.at(vector::add(k, step)).free_modes();
                let shift = raised(above - rest);
                (
                    self.kinetic.shapes.wavenumber(step, [0; 3]),
                    [above + shift, below - shift],
                )
            })
        };
        let beside: Vec<_> = (0..self.dims).map(beside).collect();
        let (mut gathered, mut total) = (Vec::new(), 0.0);
        let aliases = (self.kinetic.shapes).aliases(k, |alias| alias.weight > WEAK_ACROSS / 10.0);
        for alias in &aliases {
            for grain in &self.grains {
                let theta = self.theta(grain, alias);
                let lights = [upper + shifts[0], lower + shifts[1]];
                let detunings = lights.map(|light| wrapped(light - theta).abs());
                let nearer = usize::from(detunings[1] < detunings[0]);
                let mut emitter = |damping: f64| {
                    let omega = Complex64::new(theta - shifts[nearer], damping);
                    response.at(&Frequency::new(omega), &mut gathered);
                    self.emitter((grain, alias), (&response, &layout), &gathered)
                };
                let off_axis = OFF_AXIS * (upper - rest);
                let restoring = emitter(off_axis).restoring(off_axis);
                let coherence = least_damping.max(restoring.sqrt());
                let damping = coherence.hypot(grain.momenta.doppler_width(alias.wavenumber));
                let velocity = vector::sub(grain.momenta.mean_velocity, self.kinetic.grid_velocity);
                let ends = beside.iter().map(|both| {
                    both.map(|(step, light)| {
                        wrapped(light[nearer] - theta - vector::dot(step, velocity))
                    })
                });
                let span = |[low, high]: [f64; 2]| (high - low).abs();
                let steepest = ends.max_by(|a, b| span(*a).total_cmp(&span(*b)));
                let (ends, detuning) = (steepest.unwrap_or_default(), detunings[nearer]);
                let width = span(ends).max(PI * damping);
                let (seen, area) = if ends[0] * ends[1] < 0.0 || 2.0 * detuning < PI * damping {
                    let seen = width / PI;
                    (
                        seen,
                        (seen * seen + detuning * detuning) / (seen * coherence),
                    )
                } else {
                    (damping, 1.0)
                };
                let variance = emitter(seen).variance(coherence.recip().into(), self.rounding);
                total += grain.weight * variance * area;
            }
        }
        total
    }
}

/// Per unit of the fields' energy.
struct Quiver {
    /// Σ cov(γvᵢ, vᵢ).
    heating: f64,
    /// The variance of the resonant alias's θ.
    spread: f64,
    /// The rms spread of that θ without the fields.
    width: f64,
}

/// The zero of `value` that the secant method finds within half its growth of a `guess`.
fn polished(guess: Complex64, mut value: impl FnMut(Complex64) -> Complex64) -> Option<Complex64> {
    let mut before = guess + Complex64::I * (0.05 * guess.im);
    let (mut last, mut omega) = (value(before), guess);
    for _ in 0..8 {
        let here = value(omega);
        let step = here * (omega - before) / (here - last);
        (before, last, omega) = (omega, here, omega - step);
        let is_near = (omega - guess).norm() < 0.5 * guess.im;
        if !is_near || step.norm() < 0.1 * ABOVE_ROOT * guess.im {
            return is_near.then_some(omega);
        }
    }
    None
}
