//! What a scheme does to a light wave in vacuum: the price of a cure, for a laser.

use crate::lanes::Lanes;
use ncikit_setup::{Field, Setup, Vacuum, Wavenumber};
use std::array::from_fn;
use std::f64::consts::TAU;

/// The light waves of a set-up, as an observer at rest in the simulation's frame sees them.
pub struct Light<'a> {
    setup: &'a Setup,
    vacuum: Vacuum,
    /// The component of E.
    polarisation: usize,
}

/// One plane wave on the grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Wave {
    /// ω/(c|k|) − 1 and (∂ω/∂|k|)/c − 1. `None` where the step is too long for this wave.
    pub errors: Option<VelocityErrors>,
    /// What the filter leaves of a current, and the field filter and the corrector of a gathered
    /// E⊥, at this k. Neither touches the wave itself.
    pub filter: f64,
    pub field_filter: f64,
    /// The e-foldings of amplitude that the Friedman filter takes from the wave in one period.
    pub damping: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VelocityErrors {
    pub phase: f64,
    pub group: f64,
}

impl<'a> Light<'a> {
    pub fn new(setup: &'a Setup) -> Self {
        Self {
            setup,
            vacuum: setup.vacuum(),
            polarisation: 1,
        }
    }

    /// With E along this axis, and not the second. In 2D a corrector may leave the third alone.
    pub fn polarised(self, polarisation: usize) -> Self {
        Self {
            polarisation,
            ..self
        }
    }

    /// The unit vector at an angle from the drift's axis, and an azimuth from the second axis towards
    /// the third, both in degrees. At 0 it points against a Galilean grid, as a boosted laser does.
    /// Any other grid is symmetric.
    pub fn direction(&self, angle: f64, azimuth: f64) -> [f64; 3] {
        let ((sin, cos), round) = ((angle / 180.0).sin_cos_pi(), (azimuth / 180.0).sin_cos_pi());
        [
            if self.setup.grid.velocity[0] > 0.0 {
                -cos
            } else {
                cos
            },
            sin * round.1,
            sin * round.0,
        ]
    }

    /// The wave of this wavenumber and direction, as fractions of k_g.
    fn on_grid(&self, wavenumber: f64, direction: [f64; 3]) -> Wavenumber {
        let cell = &self.setup.grid.cell;
        from_fn(|axis| {
            cell.get(axis)
                .map_or(0.0, |cell| wavenumber * direction[axis] * cell / TAU)
        })
    }

    /// The largest |k| that the grid holds in a direction.
    pub fn nyquist(&self, direction: [f64; 3]) -> f64 {
        0.5 / self
            .on_grid(1.0, direction)
            .into_iter()
            .map(f64::abs)
            .fold(0.0, f64::max)
    }

    /// ω. A Galilean grid of finite order carries the wave by v_g·\[k\], and itself moves by v_g·k.
    fn frequency(&self, wavenumber: f64, direction: [f64; 3]) -> Option<f64> {
        let k = self.on_grid(wavenumber, direction);
        let advection = self.vacuum.advection(k);
        let slip = |axis: usize| {
            self.setup.grid.velocity[axis] * (wavenumber * direction[axis] - advection[axis])
        };
        Some(self.vacuum.frequency(k)? + (0..self.setup.dims()).map(slip).sum::<f64>())
    }

    /// The wave of |k| = `wavenumber` > 0, up to [`Light::nyquist`].
    pub fn wave(&self, wavenumber: f64, direction: [f64; 3]) -> Wave {
        /// Errors below this are the round-off of the difference.
        const ROUND_OFF: f64 = 1e-10;
        // A fourth-order difference that looks backwards: at Nyquist the slope may have a kink.
        const WEIGHTS: [f64; 5] = [25.0 / 12.0, -4.0, 3.0, -4.0 / 3.0, 0.25];
        let step = 2e-4 * wavenumber;
        let frequency = |back: usize| self.frequency(wavenumber - back as f64 * step, direction);
        let error = |speed: f64| {
            if (speed - 1.0).abs() < ROUND_OFF {
                0.0
            } else {
                speed - 1.0
            }
        };
        let group: Option<f64> = (0..5)
            .map(|back| Some(WEIGHTS[back] * frequency(back)? / step))
            .sum();
        let k = self.on_grid(wavenumber, direction);
        Wave {
            errors: frequency(0)
                .zip(group)
                .map(|(frequency, group)| VelocityErrors {
                    phase: error(frequency / wavenumber),
                    group: error(group),
                }),
            damping: (self.vacuum.frequency_and_damping(k))
                .map_or(0.0, |(_, rate)| rate * TAU / wavenumber),
            filter: self.setup.filter.response(&self.setup.grid, k),
            field_filter: self.setup.field_filter.response(&self.setup.grid, k)
                * self
                    .setup
                    .corrector_response(Field::Electric, self.polarisation, k[0]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ncikit_setup::{Order, Psatd, Solver};

    fn errors(setup: &Setup, cells_per_wavelength: f64, degrees: f64) -> Option<VelocityErrors> {
        let light = Light::new(setup);
        light
            .wave(
                TAU / (0.1 * cells_per_wavelength),
                light.direction(degrees, 0.0),
            )
            .errors
    }

    #[test]
    fn yees_light_is_slow_along_an_axis_and_exact_on_the_diagonal_at_the_limit() {
        let setup = Setup {
            dt: 0.1 / 2.0_f64.sqrt(),
            ..Setup::table1()
        };
        // sin(ωΔt/2) = r·sin(kΔx/2), with r = Δt/Δx.
        let (r, half) = (0.5_f64.sqrt(), TAU / 20.0);
        let along = errors(&setup, 10.0, 0.0).unwrap();
        assert!((along.phase + 1.0 - (r * half.sin()).asin() / (r * half)).abs() < 1e-14);
        assert!(
            (along.group + 1.0 - half.cos() / (1.0 - (r * half.sin()).powi(2)).sqrt()).abs()
                < 1e-10
        );
        assert!(along.group < -0.02);
        assert_eq!(
            errors(&setup, 10.0, 45.0),
            Some(VelocityErrors {
                phase: 0.0,
                group: 0.0
            })
        );
    }

    #[test]
    fn spectral_leapfrog_is_fast_and_has_no_speed_past_its_limit() {
        let setup = Setup {
            solver: Solver::Pstd,
            dt: 0.07,
            ..Setup::table1()
        };
        assert!(errors(&setup, 10.0, 0.0).unwrap().phase > 0.008);
        assert_eq!(errors(&setup, 2.0, 0.0), None);
    }

    #[test]
    fn a_galilean_grid_costs_light_nothing_at_infinite_order_only() {
        let phase = |order, velocity| {
            let mut setup = Setup {
                solver: Solver::Psatd(Psatd {
                    order: [order; 3],
                    ..Psatd::default()
                }),
                ..Setup::table1()
            };
            (setup.grid.staggered, setup.grid.velocity[0]) = (false, velocity);
            errors(&setup, 10.0, 0.0).unwrap().phase
        };
        assert_eq!(phase(Order::Infinite, -0.9), 0.0);
        // The grid sees the wave at (1 + |v_g|)·[k], so the stencil's error grows by that factor.
        for velocity in [-0.9, 0.9] {
            assert!(
                (phase(Order::Finite(4), velocity) / phase(Order::Finite(4), 0.0) - 1.9).abs()
                    < 1e-9
            );
        }
    }
}
