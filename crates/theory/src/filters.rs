//! The filters on the current and on the gathered fields, for many wavenumbers at once. Both
//! multiply ωp².

use crate::lanes::Lanes;
use ncikit_setup::{Filter, Grid, Pass, Setup};

#[derive(Clone, Debug)]
pub(crate) struct Filters {
    grid: Grid,
    passes: Vec<Pass>,
    spectral: Vec<Filter>,
}

impl Filters {
    pub fn new(setup: &Setup) -> Self {
        let both = [&setup.filter, &setup.field_filter].into_iter();
        Self {
            grid: setup.grid.clone(),
            passes: both
                .clone()
                .flat_map(|filter| filter.stages(setup.dims()))
                .collect(),
            spectral: both
                .filter(|filter| filter.is_spectral())
                .cloned()
                .collect(),
        }
    }

    /// The largest m that [`Filters::response`] asks for.
    pub fn longest_distance(&self) -> usize {
        let sides = self.passes.iter().flat_map(|pass| &pass.sides);
        sides.map(|side| side.0).max().unwrap_or(0)
    }

    /// The product of both [`Filter::response`]s. `sine(axis, m)` is sin(m·kΔ/2).
    #[inline(always)]
    pub fn response<L: Lanes>(&self, k: [L; 3], sine: impl Fn(usize, usize) -> L) -> L {
        let mut response = k[0].splat(1.0);
        for pass in &self.passes {
            let mut once = response.splat(pass.gain);
            for &axis in &pass.axes {
                for &(distance, weight) in &pass.sides {
                    let sine = sine(axis, distance);
                    once = sine * sine * (-4.0 * weight) + once;
                }
            }
            response = response * once.powi(pass.repeats);
        }
        for filter in &self.spectral {
            let at = |lane| filter.spectral_response(&self.grid, k.map(|k| k.lane(lane)));
            response = response * response.gather(at);
        }
        response
    }
}
