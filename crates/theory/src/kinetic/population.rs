//! The species that answer a wave alike, and the paths on which their particles move.

use super::band::{Band, Shape};
use super::cold_gyration::{ColdGyration, Push};
use super::frequency::wrapped;
use super::harmonics::{Harmonics, SKETCHED};
use super::helix::{DriftFrame, Gyration, Helix};
use super::momenta::Momenta;
use super::slices::{BY_WEIGHTS, Round};
use super::stream::{Coupling, Motion};
use super::{Accuracy, Approximation, Precision, straight};
use ncikit_setup::vector::{self, Vector};
use ncikit_setup::{Setup, Species, mobile};
use num_complex::Complex64;
use std::f64::consts::{PI, TAU};

/// A spread or an offset of γv under this, in the frame without E, leaves a stream cold in a field.
const COLD: f64 = 1e-5;
/// A distribution that a turn changes by more than this share is replaced by its mean over a turn.
const UNEVEN: f64 = 0.1;
/// A species whose γv across B, in the frame without E, is above this and above its spread swings
/// round as a whole.
const SWINGING: f64 = 0.05;
/// A sketch leaves out a gyration that is under this share of the plasma's oscillation.
const WEAK_FIELD: f64 = 1e-3;
/// A pusher whose steady γv is off by this share of γ does not keep the drift.
const OFF_COURSE: f64 = 0.05;
/// A spread of γv under this has no shape that matters.
const SHAPELESS: f64 = 1e-3;
/// A background that changes a drift's γv by this share of γ within the run leaves no steady plasma.
const UNSTEADY: f64 = 0.01;

pub struct Population {
    /// Of the first of its species.
    pub index: usize,
    /// ωp²Δt².
    pub strength: f64,
    pub gamma: f64,
    /// q/m if the field turns it, and else zero.
    pub charge_to_mass: f64,
    /// γ of the frame without E. The field that the simulation sees is stronger by this.
    gamma_across: f64,
    pub momenta: Momenta,
    /// Stands in for a box or a table in a sketch.
    twin: Option<Momenta>,
    paths: Paths,
    pub approximation: Option<Approximation>,
}

enum Paths {
    Straight,
    Cold(Box<ColdGyration>),
    Helical(Box<Harmonics>),
}

/// The bands of one alias.
pub struct Spectrum {
    pub bands: Vec<Band>,
    /// If straight paths stand in for helices.
    pub bending: Option<Bending>,
    /// The error of a stand-in for the distribution, inside its band.
    stand_in: f64,
    /// As [`Blur::bands`](super::blur::Blur::bands).
    pub blurred: Vec<(f64, f64)>,
    /// As [`Harmonics::truncation`].
    truncation: f64,
}

/// What straight paths leave out.
#[derive(Clone, Copy)]
pub struct Bending {
    /// The angle of gyration per step.
    angle: f64,
    /// The rms spread of θ among the guiding centres.
    parallel_width: f64,
    /// The rms share by which the particles differ in their angle.
    scatter: f64,
    /// What following the helices is worth: 1, less if they have many harmonics, and 0 if too many.
    pub worth: f64,
}

impl Spectrum {
    /// Roughly the share by which the response at `omega` may be wrong: from the quadrature, and from
    /// the straight paths.
    pub fn errors(&self, omega: Complex64) -> [f64; 2] {
        let quadrature = self
            .bands
            .iter()
            .map(|band| band.error(omega))
            .fold(0.0, f64::max);
        let band = &self.bands[0];
        let distance = wrapped(omega.re - band.centre).hypot(omega.im);
        let inside = 1.0 / (1.0 + (distance / (3.0 * band.width).max(f64::MIN_POSITIVE)).powi(4));
        // A path bends by w·t before its phase is lost, and comes round again after 2π/w.
        let bent = self.bending.map_or(
            0.0,
            |Bending {
                 angle,
                 parallel_width,
                 scatter,
                 ..
             }| {
                let (turn, period) = (angle / distance.max(band.width), TAU / angle);
                let returning = (-omega.im * period
                    - (parallel_width.hypot(scatter * distance) * period).powi(2) / 2.0)
                    .exp();
                turn * (0.1 + turn / 4.0) + inside * returning
            },
        );
        [
            quadrature
                + self.truncation * distance
                + self.stand_in * inside
                    / (1.0 + omega.im / band.width.max(f64::MIN_POSITIVE)).powi(3),
            bent,
        ]
    }
}

impl Population {
    /// One for each group of mobile species. A field that turns the particles by less than `least_angle`
    /// per step is left out.
    pub fn all(setup: &Setup, least_angle: f64) -> Vec<Self> {
        let frame = |species: &Species| {
            let b = vector::scale(setup.background.b, species.charge / species.mass * setup.dt);
            let frame = DriftFrame::new(
                setup.background.drift().filter(|_| vector::norm(b) > 0.0)?,
                b,
            );
            let [x, y, along] = frame.seen(species.u);
            let across = x.hypot(y);
            (frame.angle(Helix { along, across }).abs() > least_angle).then_some(frame)
        };
        let turning = |species: &Species| frame(species).map(|_| species.charge / species.mass);
        let mut groups: Vec<(usize, f64)> = Vec::new();
        for (index, species) in setup.species.iter().enumerate() {
            let is_alike = |other: &Species| {
                other.u == species.u
                    && other.distribution == species.distribution
                    && turning(other) == turning(species)
            };
            let frequency_squared = species.plasma_frequency_squared();
            match groups
                .iter_mut()
                .find(|group| is_alike(&setup.species[group.0]))
            {
                Some(group) => group.1 += frequency_squared,
                None if frequency_squared > 0.0 => groups.push((index, frequency_squared)),
                None => {}
            }
        }
        let population = |(index, frequency_squared): (usize, f64)| {
            let species = &setup.species[index];
            let momenta = Momenta::new(species.u, &species.distribution);
            let mut population = Self {
                index,
                strength: frequency_squared * setup.dt * setup.dt,
                gamma: species.gamma(),
                charge_to_mass: 0.0,
                gamma_across: 1.0,
                twin: momenta.normal_twin(),
                momenta,
                paths: Paths::Straight,
                approximation: None,
            };
            let is_steady = |frame: &DriftFrame| {
                let [x, y, _] = frame.seen(species.u);
                x.hypot(y) < SWINGING.max(population.momenta.heat)
            };
            match frame(species).filter(is_steady) {
                Some(frame) => population.magnetise(setup, species, frame),
                None if is_deflected(setup, species) => {
                    population.approximation = Some(Approximation::Unsteady)
                }
                None => {}
            }
            population
        };
        groups.into_iter().map(population).collect()
    }

    /// Whether every beam mode of the first zone lies within `limit` per step of a cold, unmagnetised
    /// stream's along axis 0. It costs next to nothing.
    pub fn surely_within(setup: &Setup, limit: f64) -> bool {
        let nyquist = setup
            .grid
            .inverse_cell()
            .map(|inverse| PI * setup.dt * inverse);
        let field = vector::norm(setup.background.b).max(vector::norm(setup.background.e));
        let is_within = |species: &Species| {
            let (gamma, [along, y, z]) = (species.gamma(), species.spread());
            let across = y.hypot(z).hypot(species.u[1]).hypot(species.u[2]);
            let doppler = vector::norm(nyquist) * across.hypot(along / (gamma * gamma)) / gamma;
            let turn = (species.charge / species.mass).abs() * field * setup.dt / gamma;
            let is_centred = (0..3).all(|axis| species.distribution.is_even(axis));
            is_centred && doppler.max(turn) < limit && across.max(along / gamma) < 1e-3
        };
        mobile(&setup.species).all(is_within)
    }

    fn magnetise(&mut self, setup: &Setup, species: &Species, mut frame: DriftFrame) {
        self.charge_to_mass = species.charge / species.mass;
        self.gamma_across = frame.gamma;
        let [x, y, along] = frame.seen(species.u);
        let centre = Helix { along, across: 0.0 };
        let push = Push::new(
            setup.pusher,
            &setup.background,
            self.charge_to_mass,
            setup.dt,
        );
        let drift = frame.momentum(centre, 0.0);
        let cold = ColdGyration::new(push, drift);
        let keeps_drift = |cold: &ColdGyration| {
            vector::norm(vector::sub(cold.u, drift)) < OFF_COURSE * self.gamma
        };
        if !cold.as_ref().is_some_and(keeps_drift) {
            self.approximation = Some(Approximation::Pusher);
        }
        if let Some(cold) = cold {
            // A deck's rounding of E or of the drift leaves an offset that grows with γ.
            if self.momenta.heat < COLD && x.hypot(y) < COLD * self.gamma.powi(2).min(100.0) {
                self.paths = Paths::Cold(Box::new(cold));
                return;
            }
            frame = frame.tuned(centre, cold.angle);
        }
        // A box or a table does not keep its shape as it turns.
        let mut stand_in = None;
        if let Some(twin) = self.twin.take() {
            (self.momenta, stand_in) = (twin, Some(Approximation::Gaussian));
        }
        let gyration = Gyration::new(frame, &self.momenta);
        if Gyration::unevenness(&frame, &self.momenta) > UNEVEN {
            self.momenta = self.momenta.averaged(gyration.clone());
            stand_in.get_or_insert(Approximation::Averaged);
        }
        let stand_in = stand_in.filter(|_| self.momenta.heat > SHAPELESS);
        self.approximation = self.approximation.or(stand_in);
        let round = self.round().filter(|_| self.momenta.heat > BY_WEIGHTS);
        let round = round.map(|round| (round, along / x.hypot(y).hypot(1.0)));
        self.paths = Paths::Helical(Box::new(Harmonics::new(gyration, self.momenta.heat, round)));
    }

    /// The angle by which a typical particle turns in a step.
    pub fn angle(&self) -> f64 {
        match &self.paths {
            Paths::Straight => 0.0,
            Paths::Cold(cold) => cold.angle,
            Paths::Helical(harmonics) => harmonics.angle,
        }
    }

    pub fn is_helical(&self) -> bool {
        matches!(self.paths, Paths::Helical(_))
    }

    /// ωpΔt/√γ.
    pub fn oscillation(&self) -> f64 {
        (self.strength / self.gamma).sqrt()
    }

    /// Roughly the most growth per step where light meets an alias of this k′Δt, which has this
    /// `strength` of ωp²Δt²/γ. Cold, it is the cube root of the drive (Xu et al. 2013, section 3).
    pub fn resonant_growth(&self, strength: f64, wavenumber: Vector) -> f64 {
        let (drive, width) = (
            strength * vector::norm(wavenumber),
            self.momenta.doppler_width(wavenumber),
        );
        drive.cbrt().min(drive / (width * width))
    }

    /// Whether its distribution is the same in every direction of its own frame, and falls outwards.
    /// Such a plasma has no energy to feed a physical instability.
    pub fn is_thermal(&self) -> bool {
        self.round().is_some() || self.momenta.heat < COLD && !self.is_helical()
    }

    fn round(&self) -> Option<Round> {
        Round::of(&self.momenta.distribution, self.momenta.drift)
            .filter(|_| !self.momenta.is_averaged())
    }

    /// How far, per step, the beam modes of this k′Δt lie from that of a cold stream along axis 0.
    pub fn detuning(&self, wavenumber: Vector) -> f64 {
        let (drift, mean) = (self.momenta.drift, self.momenta.mean_velocity);
        let cold = Motion::new([vector::norm(drift).copysign(drift[0]), 0.0, 0.0]).velocity;
        let shift = vector::norm(vector::sub(mean, cold)) * vector::norm(wavenumber);
        self.momenta
            .doppler_width(wavenumber)
            .hypot(self.angle() * self.gamma_across)
            .hypot(shift)
    }

    pub(super) fn spectrum(
        &self,
        coupling: &Coupling,
        accuracy: Accuracy,
        precision: Precision,
    ) -> Spectrum {
        let Precision {
            floor,
            instruction_set,
            ..
        } = precision;
        let (is_sketch, wavenumber) = (accuracy == Accuracy::Sketch, coupling.alias.wavenumber);
        let of_lines = |all: Vec<_>, shape| Spectrum {
            bands: all
                .into_iter()
                .map(|lines| Band::new(lines, shape, floor, instruction_set))
                .collect(),
            bending: None,
            stand_in: 0.0,
            blurred: Vec::new(),
            truncation: 0.0,
        };
        let bending = match &self.paths {
            Paths::Straight => None,
            Paths::Cold(cold) => return of_lines(cold.lines(coupling).into(), Shape::Bins),
            Paths::Helical(harmonics) => {
                let parallel_width = harmonics.parallel_width(wavenumber);
                let bends = precision.sketches_helices
                    && harmonics.angle > 0.2 * floor.max(parallel_width)
                    && harmonics.angle > WEAK_FIELD * self.oscillation();
                let is_worth_it =
                    !is_sketch || bends && coupling.is_met && coupling.alias.weight_across > 0.1;
                if let Some(plan) = harmonics
                    .plan(coupling.alias, accuracy)
                    .filter(|_| is_worth_it)
                {
                    let shape = if is_sketch {
                        Shape::Bell(SKETCHED + 1)
                    } else {
                        Shape::Bins
                    };
                    let lines = harmonics.lines(plan, coupling, instruction_set);
                    let is_curved: Vec<bool> =
                        lines.iter().map(|own| own.curvature > 0.5).collect();
                    let spectrum = of_lines(lines, shape);
                    let curved = spectrum.bands.iter().zip(is_curved).filter(|band| band.1);
                    return Spectrum {
                        blurred: curved.map(|(band, _)| (band.centre, band.width)).collect(),
                        truncation: harmonics.truncation(plan),
                        ..spectrum
                    };
                }
                Some(Bending {
                    angle: harmonics.angle,
                    parallel_width,
                    scatter: self.momenta.heat.powi(2).min(0.4),
                    worth: [(Accuracy::Draft, 1.0), (Accuracy::Finest, 0.2)]
                        .into_iter()
                        .find(|own| harmonics.plan(coupling.alias, own.0).is_some())
                        .map_or(0.0, |own| own.1),
                })
            }
        };
        let is_mirrored = precision.is_mirrored && !self.momenta.is_averaged();
        if is_sketch && self.has_sketch(coupling, floor) {
            let (lines, terms) = straight::sketch(
                self.twin.as_ref().unwrap_or(&self.momenta),
                coupling,
                is_mirrored,
            );
            let stand_in = if self.twin.is_some() { 0.5 } else { 0.0 };
            return Spectrum {
                bending,
                stand_in,
                ..of_lines(vec![lines], Shape::Bell(terms))
            };
        }
        let is_wide = 40.0 * self.momenta.doppler_width(wavenumber) > floor;
        if let Some(round) = self.round().filter(|_| is_wide) {
            let (lines, slicing) = round.lines(
                (self.momenta.drift, self.momenta.heat),
                coupling,
                is_mirrored,
                accuracy,
            );
            return Spectrum {
                bending,
                ..of_lines(vec![lines], Shape::Slices(slicing))
            };
        }
        let lines = straight::lines(&self.momenta, coupling, is_mirrored, floor, accuracy);
        Spectrum {
            bending,
            ..of_lines(vec![lines], Shape::Bins)
        }
    }

    /// Whether a normal band can stand in for an alias without making false roots above `floor`.
    fn has_sketch(&self, coupling: &Coupling, floor: f64) -> bool {
        let alias = coupling.alias;
        let width = self.momenta.doppler_width(alias.wavenumber);
        if self.twin.is_some() {
            return width < floor || alias.weight_across < 0.5 || !coupling.is_met;
        }
        let curvature = self.momenta.curvature(alias.wavenumber);
        let oscillation = self.oscillation() * alias.sources[0].abs().min(1.0).sqrt();
        let shift = oscillation
            .min(oscillation * oscillation / width)
            .min(width);
        // A bell's tails pass the speed of light.
        let is_rough = curvature > 0.03 && curvature * curvature * shift > floor;
        !is_rough || alias.weight < 0.1
    }
}

/// Whether the background's force on the drift changes it much within the run.
fn is_deflected(setup: &Setup, species: &Species) -> bool {
    let force = vector::add(
        setup.background.e,
        vector::cross(species.velocity(), setup.background.b),
    );
    let kick = vector::norm(force) * (species.charge / species.mass).abs() * setup.dt;
    kick * setup.steps as f64 > UNSTEADY * species.gamma()
}
