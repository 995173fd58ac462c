//! One leapfrog step, with the Friedman filter, div E cleaning and the B-TIS3 gather. Lengths and
//! times are in units of Δt.

use crate::field_update::{Source, Vector, curl, divergence};
use crate::wide::{Wide, cis, imaginary, wide};
use ncikit_setup::Friedman;
use std::array::from_fn;

/// The state is E and B at whole steps, F, and for the Friedman filter the E of the last two steps
/// and the running sum of the older ones.
pub struct Leapfrog {
    pub faraday: [f64; 3],
    pub ampere: [f64; 3],
    pub cleaning: bool,
    pub friedman: Option<Friedman>,
    /// k₁Δ/2, with the B-TIS3 gather.
    pub btis3: Option<f64>,
}

impl Leapfrog {
    pub fn size(&self) -> usize {
        match self.friedman {
            Some(_) => 16,
            None => 6 + usize::from(self.cleaning),
        }
    }

    /// Half a step's change of B. The filter is as Smilei's `MA_Solver2D_Friedman.cpp` writes it.
    fn half_faraday(&self, state: &[Wide]) -> Vector {
        let filtered = |i: usize| match self.friedman {
            None => state[i],
            Some(Friedman { theta, .. }) => {
                let (theta, one, half) = (wide(theta), wide(1.0), wide(0.5));
                (one - half * theta * (one - theta)) * state[i]
                    + theta * (one - half * theta) * (state[i] - state[7 + i])
                    + half
                        * theta
                        * (one - theta)
                        * (one - theta)
                        * (state[10 + i] + theta * state[13 + i])
            }
        };
        curl(self.faraday, from_fn(filtered)).map(|change| change * wide(-0.5))
    }

    pub fn gathered(&self, state: &[Wide]) -> [Wide; 6] {
        let change = self.half_faraday(state);
        from_fn(|i| match self.btis3 {
            Some(shift) if i > 3 => {
                let (before, after) = (state[i] - change[i - 3], state[i] + change[i - 3]);
                (before * cis(-shift) + after * cis(shift)) * wide(0.5)
            }
            _ => state[i],
        })
    }

    pub fn advance(&self, old: &[Wide], sources: &[Source]) -> Vec<Wide> {
        let mut state = old.to_vec();
        self.half_step(&mut state, sources[0].charge);
        let rotation = curl(self.ampere, from_fn(|i| state[3 + i]));
        for i in 0..3 {
            state[i] += rotation[i] - sources[1].current[i];
            if self.cleaning {
                state[i] = state[i] + imaginary(self.faraday[i]) * state[6];
            }
            if let Some(Friedman { theta, as_smilei }) = self.friedman {
                let kept = wide(if as_smilei { -theta } else { theta });
                state[13 + i] = old[10 + i] + kept * old[13 + i];
                (state[7 + i], state[10 + i]) = (old[i], old[7 + i]);
            }
        }
        self.half_step(&mut state, sources[2].charge);
        state
    }

    /// Of B and F.
    fn half_step(&self, state: &mut [Wide], charge: Wide) {
        for (i, change) in self.half_faraday(state).into_iter().enumerate() {
            state[3 + i] += change;
        }
        if self.cleaning {
            let error = divergence(self.ampere, from_fn(|i| state[i])) - charge;
            state[6] += error * wide(0.5);
        }
    }
}
