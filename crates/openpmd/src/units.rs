//! From normalised units to SI.

pub use ncikit_setup::si::SPEED_OF_LIGHT;
pub(crate) use ncikit_setup::si::{ELECTRON_MASS, ELEMENTARY_CHARGE, VACUUM_PERMITTIVITY};

/// The physical scale of a run. Charge and mass are in units of the electron's, speed in units of
/// c, and the length fixes the rest.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Units {
    /// The unit of length, c/ωp at unit density, in metres.
    pub length: f64,
}

/// A unit's size in SI, and its powers of (m, kg, s, A, K, mol, cd).
#[derive(Clone, Copy)]
pub(crate) struct Unit {
    pub si: f64,
    pub dimension: [f64; 7],
}

impl Unit {
    pub fn new(si: f64, [metre, kilogram, second, ampere]: [i8; 4]) -> Unit {
        Unit {
            si,
            dimension: [metre, kilogram, second, ampere, 0, 0, 0].map(f64::from),
        }
    }
}

impl Units {
    /// 1/ωp, in seconds.
    pub(crate) fn time(self) -> f64 {
        self.length / SPEED_OF_LIGHT
    }

    /// n = ε₀mωp²/e², per cubic metre.
    pub(crate) fn number_density(self) -> f64 {
        VACUUM_PERMITTIVITY * ELECTRON_MASS / (ELEMENTARY_CHARGE * self.time()).powi(2)
    }

    /// mωp/e.
    pub(crate) fn magnetic_field(self) -> Unit {
        Unit::new(
            ELECTRON_MASS / (ELEMENTARY_CHARGE * self.time()),
            [0, 1, -2, -1],
        )
    }

    /// mcωp/e.
    pub(crate) fn electric_field(self) -> Unit {
        Unit::new(self.magnetic_field().si * SPEED_OF_LIGHT, [1, 1, -3, -1])
    }

    /// en.
    pub(crate) fn charge_density(self) -> Unit {
        Unit::new(ELEMENTARY_CHARGE * self.number_density(), [-3, 0, 1, 1])
    }

    /// enc.
    pub(crate) fn current_density(self) -> Unit {
        Unit::new(self.charge_density().si * SPEED_OF_LIGHT, [-2, 0, 0, 1])
    }

    /// Mc, for a particle of `mass` electron masses: the unit in which momentum is γv.
    pub(crate) fn momentum(mass: f64) -> Unit {
        Unit::new(mass * ELECTRON_MASS * SPEED_OF_LIGHT, [1, 1, -1, 0])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_are_those_of_a_textbook_plasma() {
        // At 10¹⁸ cm⁻³ the skin depth is 5.314 µm and the wave-breaking field is 96.16 GV/m.
        let units = Units { length: 5.3141e-6 };
        assert!((units.number_density() / 1e24 - 1.0).abs() < 1e-4);
        assert!((units.electric_field().si / 96.16e9 - 1.0).abs() < 1e-4);
    }
}
