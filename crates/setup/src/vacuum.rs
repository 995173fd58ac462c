//! Light on the grid: its frequency, and the largest step at which it stays real.

use crate::{Curls, Setup, Wavenumber};
use std::array::from_fn;

/// The light waves of one solver, grid and step.
#[derive(Clone, Debug)]
pub struct Vacuum {
    curls: Curls,
    inverse_cell: [f64; 3],
    dims: usize,
    dt: f64,
    leapfrog: bool,
}

impl Vacuum {
    pub(crate) fn new(setup: &Setup) -> Self {
        Self {
            curls: setup.curls(),
            inverse_cell: setup.grid.inverse_cell(),
            dims: setup.dims(),
            dt: setup.dt,
            leapfrog: setup.solver.is_leapfrog(),
        }
    }

    /// \[k\]_E, of Faraday's law.
    pub fn faraday(&self, k: Wavenumber) -> [f64; 3] {
        from_fn(|axis| self.curls.faraday[axis].symbol(axis, k) * self.inverse_cell[axis])
    }

    /// \[k\]_B, of Ampère's law.
    pub fn ampere(&self, k: Wavenumber) -> [f64; 3] {
        from_fn(|axis| self.curls.ampere[axis].symbol(axis, k) * self.inverse_cell[axis])
    }

    /// The collocated \[k\] that a Galilean grid's velocity multiplies.
    pub fn advection(&self, k: Wavenumber) -> [f64; 3] {
        from_fn(|axis| self.curls.advection[axis].symbol(axis, k) * self.inverse_cell[axis])
    }

    /// K² = \[k\]_E·\[k\]_B.
    pub fn wavenumber_squared(&self, k: Wavenumber) -> f64 {
        self.faraday(k)
            .iter()
            .zip(self.ampere(k))
            .map(|(e, b)| e * b)
            .sum()
    }

    /// ω ≥ 0 as a fixed observer sees it: sin(ωΔt/2) = KΔt/2 for leapfrog, and ω = K for PSATD.
    /// `None` where the step is too long for this wave.
    pub fn frequency(&self, k: Wavenumber) -> Option<f64> {
        let wavenumber = self.wavenumber_squared(k).max(0.0).sqrt();
        if !self.leapfrog {
            return Some(wavenumber);
        }
        let sine = wavenumber * self.dt / 2.0;
        (sine <= 1.0 + Setup::AT_LIMIT).then(|| 2.0 * sine.min(1.0).asin() / self.dt)
    }

    /// Where `sign`·K² is greatest, and K² there: the best of a coarse grid, then a climb.
    pub(crate) fn extreme(&self, sign: f64) -> (Wavenumber, f64) {
        const INTERVALS: usize = 4;
        let height = |k: Wavenumber| (k, sign * self.wavenumber_squared(k));
        let higher = |a: (Wavenumber, f64), b: (Wavenumber, f64)| if b.1 > a.1 { b } else { a };
        let node = |index: usize| {
            from_fn(|axis| {
                let along = index / (INTERVALS + 1).pow(axis as u32) % (INTERVALS + 1);
                0.5 * along as f64 / INTERVALS as f64
            })
        };
        let nodes = (0..(INTERVALS + 1).pow(self.dims as u32))
            .rev()
            .map(|index| height(node(index)));
        let mut best = nodes.fold(([0.0; 3], f64::NEG_INFINITY), higher);
        let mut stride = 0.25 / INTERVALS as f64;
        while stride > 1e-7 {
            let start = best;
            for axis in 0..self.dims {
                for step in [-stride, stride] {
                    let mut k = best.0;
                    k[axis] += step;
                    if (0.0..=0.5).contains(&k[axis]) {
                        best = higher(best, height(k));
                    }
                }
            }
            // A gain of round-off size is no gain.
            if best.1 - start.1 <= 1e-15 * start.1.abs() {
                best = start;
                stride /= 4.0;
            }
        }
        (best.0, sign * best.1)
    }

    /// The wave of the highest frequency: the first to grow when the step is too long.
    pub fn fastest_wave(&self) -> Wavenumber {
        self.extreme(1.0).0
    }
}

impl Setup {
    /// A step within this fraction of the limit is at the limit, not above it. It allows for the
    /// rounding in a deck's unit conversions.
    pub const AT_LIMIT: f64 = 1e-12;

    /// The largest step that is stable in vacuum, 2/max K. PSATD has none.
    pub fn vacuum_limit(&self) -> Option<f64> {
        self.solver
            .is_leapfrog()
            .then(|| 2.0 / self.vacuum().extreme(1.0).1.sqrt())
    }

    pub fn exceeds_vacuum_limit(&self) -> bool {
        self.vacuum_limit()
            .is_some_and(|limit| self.dt > limit * (1.0 + Self::AT_LIMIT))
    }

    /// The step at `courant = 1`: the vacuum limit, or for PSATD the smallest cell, as in WarpX.
    pub fn courant_step(&self) -> f64 {
        self.vacuum_limit()
            .unwrap_or_else(|| self.grid.smallest_cell())
    }
}

#[cfg(test)]
mod tests {
    use crate::{Grid, Setup, Solver};
    use std::f64::consts::PI;

    fn on_oblong_cells(solver: Solver) -> Setup {
        Setup {
            solver,
            grid: Grid::new(&[0.1, 0.25, 0.05], &[8; 3]),
            ..Setup::table1()
        }
    }

    #[test]
    fn vacuum_limits_are_the_known_ones() {
        let yee = 1.0 / (100.0_f64 + 16.0 + 400.0).sqrt();
        let mut collocated = on_oblong_cells(Solver::Yee);
        collocated.grid.staggered = false;
        for (setup, expected) in [
            (on_oblong_cells(Solver::Yee), yee),
            (on_oblong_cells(Solver::Ckc { theta: None }), 0.05),
            (on_oblong_cells(Solver::FOURTH_ORDER), yee * 6.0 / 7.0),
            (on_oblong_cells(Solver::Pstd), yee * 2.0 / PI),
            (collocated, 2.0 * yee),
        ] {
            assert!(
                (setup.vacuum_limit().unwrap() / expected - 1.0).abs() < 1e-14,
                "{:?}",
                setup.solver
            );
        }
        assert_eq!(
            on_oblong_cells(Solver::Psatd(Default::default())).vacuum_limit(),
            None
        );
    }

    #[test]
    fn a_limit_set_inside_the_zone_is_found() {
        // With K₁ = 0.4, [k]Δ/2 = s − 4K₁s³/3 peaks at s² = 5/8, where s = sin(kΔ/2).
        let setup = Setup {
            solver: Solver::Greenwood { k1: 0.4 },
            grid: Grid::new(&[1.0], &[8]),
            ..Setup::table1()
        };
        let expected = 1.0 / (0.625_f64.sqrt() * 2.0 / 3.0);
        assert!((setup.vacuum_limit().unwrap() / expected - 1.0).abs() < 1e-11);
    }

    #[test]
    fn a_step_at_the_limit_is_not_above_it() {
        let at = |dt| {
            Setup {
                dt,
                ..Setup::table1()
            }
            .exceeds_vacuum_limit()
        };
        assert!(!at(0.1 / 2.0_f64.sqrt()));
        assert!(at(0.1 / 2.0_f64.sqrt() * (1.0 + 1e-9)));
    }
}
