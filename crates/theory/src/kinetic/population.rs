//! The species that answer a wave alike, and the paths on which their particles move.

use super::band::Lines;
use super::cold_gyration::{ColdGyration, Push};
use super::harmonics::Harmonics;
use super::helix::{DriftFrame, Gyration, Helix};
use super::momenta::Momenta;
use super::straight;
use super::stream::Coupling;
use super::{Accuracy, Precision};
use ncikit_setup::vector::{self, Vector};
use ncikit_setup::{Setup, Species};

/// A spread or an offset of γv under this, in the frame without E, leaves a stream cold in a field.
const COLD: f64 = 1e-5;
/// A distribution that a turn changes by more than this share is replaced by its mean over a turn.
const UNEVEN: f64 = 0.1;

pub struct Population {
    /// ωp²Δt².
    pub strength: f64,
    pub gamma: f64,
    pub momenta: Momenta,
    paths: Paths,
    /// The distribution is not steady in the field, and its mean over a turn stands in for it.
    pub is_averaged: bool,
}

enum Paths {
    Straight,
    Cold(Box<ColdGyration>),
    Helical(Box<Harmonics>),
}

/// The lines of one alias.
pub struct Spectrum {
    pub lines: Vec<Lines>,
    /// The angle of gyration per step, if straight paths stand in for helices with too many harmonics.
    pub straightened: Option<f64>,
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
            (frame
                .angle(Helix {
                    along,
                    across: x.hypot(y),
                })
                .abs()
                > least_angle)
                .then_some(frame)
        };
        let turning = |species: &Species| frame(species).map(|_| species.charge / species.mass);
        let mut groups: Vec<(&Species, f64)> = Vec::new();
        for species in setup
            .species
            .iter()
            .filter(|species| species.plasma_frequency_squared() > 0.0)
        {
            let is_alike = |other: &Species| {
                other.u == species.u
                    && other.distribution == species.distribution
                    && turning(other) == turning(species)
            };
            match groups.iter_mut().find(|group| is_alike(group.0)) {
                Some(group) => group.1 += species.plasma_frequency_squared(),
                None => groups.push((species, species.plasma_frequency_squared())),
            }
        }
        let population = |(species, frequency_squared): (&Species, f64)| {
            let mut population = Self {
                strength: frequency_squared * setup.dt * setup.dt,
                gamma: species.gamma(),
                momenta: Momenta::new(species.u, &species.distribution),
                paths: Paths::Straight,
                is_averaged: false,
            };
            if let Some(frame) = frame(species) {
                population.magnetise(setup, species, frame);
            }
            population
        };
        groups.into_iter().map(population).collect()
    }

    fn magnetise(&mut self, setup: &Setup, species: &Species, mut frame: DriftFrame) {
        let [x, y, along] = frame.seen(species.u);
        let centre = Helix { along, across: 0.0 };
        let push = Push::new(
            setup.pusher,
            &setup.background,
            species.charge / species.mass,
            setup.dt,
        );
        if let Some(cold) = ColdGyration::new(push, frame.momentum(centre, 0.0)) {
            // A deck's rounding of E or of the drift leaves an offset that grows with γ.
            if self.momenta.heat < COLD && x.hypot(y) < COLD * self.gamma.powi(2).min(100.0) {
                self.paths = Paths::Cold(Box::new(cold));
                return;
            }
            frame = frame.tuned(centre, cold.angle);
        }
        let gyration = Gyration::new(frame, species.u, &species.distribution);
        self.is_averaged = Gyration::unevenness(&frame, &self.momenta) > UNEVEN;
        if self.is_averaged {
            self.momenta = self.momenta.averaged(gyration.clone());
        }
        self.paths = Paths::Helical(Box::new(Harmonics::new(gyration, self.momenta.heat)));
    }

    /// The angle by which a typical particle turns in a step.
    pub fn angle(&self) -> f64 {
        match &self.paths {
            Paths::Straight => 0.0,
            Paths::Cold(cold) => cold.angle,
            Paths::Helical(harmonics) => harmonics.angle(),
        }
    }

    /// The rms by which heat and field together move the frequency of a beam mode of this k′Δt.
    pub fn detuning(&self, wavenumber: Vector) -> f64 {
        self.momenta.doppler_width(wavenumber).hypot(self.angle())
    }

    pub fn spectrum(
        &self,
        coupling: &Coupling,
        is_mirrored: bool,
        precision: Precision,
    ) -> Spectrum {
        let Precision {
            floor,
            accuracy,
            instruction_set,
        } = precision;
        let (lines, straightened) = match &self.paths {
            Paths::Cold(cold) => (cold.lines(coupling).into(), None),
            Paths::Helical(harmonics) => {
                // A weak alias does not repay many harmonics.
                let own = if coupling.alias.weight < 0.02 {
                    Accuracy::Draft
                } else {
                    accuracy
                };
                match harmonics.rung(coupling.alias.wavenumber, own) {
                    Some(rung) => (harmonics.lines(rung, coupling, instruction_set), None),
                    None => (Vec::new(), Some(harmonics.angle())),
                }
            }
            Paths::Straight => (Vec::new(), None),
        };
        if lines.is_empty() {
            let is_mirrored = is_mirrored && !self.is_averaged;
            let lines = vec![straight::lines(
                &self.momenta,
                coupling,
                is_mirrored,
                floor,
                accuracy,
            )];
            return Spectrum {
                lines,
                straightened,
            };
        }
        Spectrum {
            lines,
            straightened,
        }
    }
}
