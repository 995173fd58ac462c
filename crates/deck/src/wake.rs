//! What drives a wakefield, and where in the box its bunch sits.

use std::f64::consts::{FRAC_PI_2, TAU};

use ncikit_setup::Setup;

use crate::Problem;

/// The middle of the phase that accelerates and focuses, in plasma wavelengths behind the driver.
const FIRST_BUCKET: f64 = 0.625;

/// A Gaussian laser pulse. Lengths are in the lab.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pulse {
    /// The peak eE/mcω.
    pub a0: f64,
    /// The field falls as exp(−ξ²/`length`²).
    pub length: f64,
    /// Where its peak rides, as a share of the box from the low end.
    pub seat: f64,
    /// Whether the deck has it polarised along the axis that a 2D run leaves out.
    pub is_out_of_plane: bool,
}

/// The wake of a deck whose window follows a laser or a bunch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wake {
    /// Its accelerating field, in units of mₑcωp/e at density 1. No boost changes it.
    pub field: f64,
    /// That over the wave-breaking field.
    pub share: f64,
    /// Whether that is worked out from the driver. If not, it is the wave-breaking field.
    pub is_calculated: bool,
    /// The last bunch, or else the first bucket, as a share of the box from the low end.
    pub seat: f64,
    pub has_bunch: bool,
}

impl Pulse {
    /// The wake over the wave-breaking field, where the plasma has this wavenumber in the lab (Esarey,
    /// Schroeder and Leemans, Rev. Mod. Phys. 81, 1229, section III.A, for linear polarisation).
    fn wake(self, wavenumber: f64) -> f64 {
        let (intensity, phase) = (self.a0 * self.a0, wavenumber * self.length);
        let resonance = FRAC_PI_2.sqrt() * phase * (-phase * phase / 8.0).exp() / 4.0;
        resonance * intensity / (1.0 + intensity / 2.0).sqrt()
    }
}

impl Problem {
    /// `None` unless a window follows a laser or a bunch through a plasma.
    pub fn wake(&self) -> Option<Wake> {
        let is_lit = self.laser_wavelength.is_some() && self.pulse.is_none_or(|p| p.a0 > 0.0);
        let is_driven = (is_lit || !self.bunches.is_empty()) && !self.is_bunch_alone();
        let window = self.window.filter(|_| is_driven)?;
        // A channel is thinnest on its axis.
        let frequencies = self
            .places
            .iter()
            .map(|place| place.setup.proper_frequency());
        let wavenumber = frequencies.reduce(f64::min).filter(|&k| k > 0.0)?;
        let ahead = window.velocity.signum();
        let Setup { grid, .. } = self.setup();
        let drift = self.setup().main_species().map_or(0.0, |main| main.u[0]);
        let stretch = drift.hypot(1.0) - ahead * drift;
        let wavelength = TAU / wavenumber * stretch / (grid.cell[0] * grid.cells[0] as f64);

        let pulse = self.pulse.filter(|_| is_lit);
        let mut seats: Vec<f64> = self.bunches.iter().filter_map(|bunch| bunch.seat).collect();
        seats.sort_by(|a, b| (ahead * b).total_cmp(&(ahead * a)));
        let mut seats = seats.into_iter();
        let driver = match pulse {
            None if !is_lit => seats.next(),
            _ => pulse.map(|pulse| pulse.seat),
        };
        let (driver, bunch) = (driver.unwrap_or(ahead.max(0.0)), seats.next_back());
        // A pulse far off resonance drives its wake by self-modulation, which the formula lacks.
        let share = pulse.map(|pulse| (pulse.wake(wavenumber), wavenumber * pulse.length));
        let share = share.filter(|&(_, phase)| phase < TAU).map(|both| both.0);
        Some(Wake {
            field: wavenumber * share.unwrap_or(1.0),
            share: share.unwrap_or(1.0),
            is_calculated: share.is_some(),
            seat: (bunch.unwrap_or(driver - ahead * FIRST_BUCKET * wavelength)).clamp(0.0, 1.0),
            has_bunch: bunch.is_some(),
        })
    }
}
