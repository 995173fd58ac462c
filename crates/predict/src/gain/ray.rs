//! The growth of a wave packet along its ray.
//!
//! Near a resonance the relation is (ω − k·v_wave)·(ω − k·v + iν)^m = const. By its saddle point (Briggs,
//! Electron-Stream Interaction with Plasmas, 1964), a packet that travels as the wave for the time a, and
//! with the plasma for the time b, gains Γ·(a/p)^p·(b/(1 − p))^(1 − p) − ν·b, where p = 1/(m + 1). That is
//! Γ·(a + b) on the one ray with a/(a + b) = p, and less on every other.

use ncikit_theory::Band;

use super::golden;

/// Rates are per unit of the set-ups' time.
#[derive(Clone, Copy, Debug)]
pub(super) struct Law {
    /// Γ, without heat.
    pub growth: f64,
    /// p.
    pub wave_share: f64,
    /// ν, which stands for the spread of the beam mode.
    pub damping: f64,
}

impl Law {
    /// With the damping that leaves the band's own growth on the best ray.
    pub fn of(band: &Band, dt: f64) -> Self {
        let mut law = Self {
            growth: band.cold_growth / dt,
            wave_share: band.wave_share,
            damping: 0.0,
        };
        let (p, left) = (law.wave_share, band.root.growth_per_step / band.cold_growth);
        // On the best ray (g + ν)^(1 − p)·g^p = Γ, where g is the growth that is left.
        law.damping = law.growth * (left.powf(-p / (1.0 - p)) - left);
        law
    }

    /// In a plasma of this density, over the place's own. The growth goes as its p-th power.
    pub fn thinned(self, density: f64) -> Self {
        Self {
            growth: self.growth * density.powf(self.wave_share),
            ..self
        }
    }

    /// The e-foldings for the time `as_wave`, and at most the time `with_plasma`. What the plasma would
    /// lose by waiting, its fresh noise makes good.
    pub fn efolds(self, as_wave: f64, mut with_plasma: f64) -> f64 {
        let (p, q) = (self.wave_share, 1.0 - self.wave_share);
        if self.damping > 0.0 {
            let best = as_wave * q / p * (self.growth / self.damping).powf(p.recip());
            with_plasma = with_plasma.min(best);
        }
        self.growth * (as_wave / p).powf(p) * (with_plasma / q).powf(q) - self.damping * with_plasma
    }

    /// The most e-foldings of a packet that crosses a box, which the wave and the plasma cross in the
    /// same sense in these times.
    pub fn crossing(self, [wave, plasma]: [f64; 2]) -> f64 {
        golden([0.0, 1.0], 16, |share| {
            self.efolds(share * wave, (1.0 - share) * plasma)
        })
        .1
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use ncikit_theory::Root;

    #[test]
    fn the_best_ray_has_the_bands_own_growth_whatever_the_heat() {
        for (left, wave_share) in [(1.0, 1.0 / 3.0), (0.5, 1.0 / 3.0), (0.05, 0.5)] {
            let band = Band {
                k: [0.0; 3],
                root: Root {
                    growth_per_step: 0.02 * left,
                    frequency_per_step: 0.0,
                },
                cold_growth: 0.02,
                plasma_velocity: 1.0,
                wave_velocity: [0.0; 3],
                diffraction: [0.0; 3],
                is_light: true,
                wave_share,
                half_width: None,
                share_across: 1.0,
            };
            let best = Law::of(&band, 0.5).crossing([100.0, 100.0]);
            assert!((best / (4.0 * left) - 1.0).abs() < 1e-3, "{best} at {left}");
        }
    }
}
