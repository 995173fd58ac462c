//! The strongest modes of a set-up, and what drives each.

use crate::Root;
use ncikit_setup::Wavenumber;

/// The beam mode ω + μ·ω_g = (k₁ + ν₁·k_g)·v, for the ω within ±π/Δt.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Beam {
    /// μ.
    pub time_alias: i64,
    /// ν₁.
    pub alias: i64,
}

/// A local maximum of the growth rate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Peak {
    pub k: Wavenumber,
    pub root: Root,
    /// The beam mode that carries it.
    pub beam: Beam,
    /// Whether a light mode meets that beam mode here, as against growth off resonance.
    pub resonant: bool,
}

/// Growth that is not the numerical Cherenkov instability.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Other {
    /// The step is too long for light in vacuum.
    VacuumLimit,
    /// The step is short enough in vacuum, but not with the plasma.
    PlasmaLimit,
    /// Two-stream or filamentation growth, which a finer grid would keep.
    Physical,
}

/// What grows in a set-up.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Peaks {
    /// The numerical Cherenkov and alias instabilities, strongest first.
    pub nci: Vec<Peak>,
    /// The strongest mode of each other kind.
    pub other: Vec<(Other, Peak)>,
    /// Roughly the share by which the strongest NCI's growth may be wrong, where the relation could
    /// not be refined far enough.
    pub uncertainty: f64,
}

impl Peaks {
    /// Each peak with its cause, which is `None` for the NCI.
    pub fn all(&self) -> impl Iterator<Item = (Option<Other>, &Peak)> {
        let other = self.other.iter().map(|(other, peak)| (Some(*other), peak));
        self.nci.iter().map(|peak| (None, peak)).chain(other)
    }

    /// The growth per step that no mode passes. One that is partly physical has both rates.
    pub fn ceiling(&self) -> f64 {
        let mixed = self.growth(None) + self.growth(Some(Other::Physical));
        self.all()
            .map(|(_, peak)| peak.root.growth_per_step)
            .fold(mixed, f64::max)
    }

    /// The growth per step of the strongest peak of this cause.
    pub fn growth(&self, cause: Option<Other>) -> f64 {
        let first = self.all().find(|(own, _)| *own == cause);
        first.map_or(0.0, |(_, peak)| peak.root.growth_per_step)
    }
}
