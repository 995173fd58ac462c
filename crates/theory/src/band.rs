//! A band of growth where it crosses one line of fixed k⊥, and how its waves travel.

use crate::Root;
use ncikit_setup::Wavenumber;
use ncikit_setup::vector::Vector;

/// Velocities are over c, as a fixed observer sees them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    /// Where it is fastest on its line.
    pub k: Wavenumber,
    pub root: Root,
    /// The growth per step that it would have without heat. Never under the root's.
    pub cold_growth: f64,
    /// Of the drift that feeds it, along axis 0.
    pub plasma_velocity: f64,
    /// The group velocity of the wave that the drift meets.
    pub wave_velocity: Vector,
    /// Its |∂²ω/∂k²| on each axis, by which it spreads, in the set-up's units.
    pub diffraction: Vector,
    /// Whether that wave is light, which a wall sends back.
    pub is_light: bool,
    /// The share of its time that the fastest wave packet travels as that wave, and not with the
    /// plasma: ⅓ on a beam mode's double pole, and ½ on a simple one.
    pub wave_share: f64,
    /// Along k₁ the growth falls as 1 − (δk/`half_width`)². `None` for one mode of a periodic box.
    pub half_width: Option<f64>,
    /// The share of all k⊥ that its line and the line's mirror images stand for.
    pub share_across: f64,
}

/// The lines on which bands are sought.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lines {
    /// The axes on which the set-up's box has only its own modes.
    pub periodic: [bool; 3],
    /// A few lines, and a warm plasma's growth by a rule of thumb.
    pub is_rough: bool,
}

impl Band {
    /// Whether the beam mode's pole acts as a simple one, as at a magic step, and not as a double one.
    pub fn has_simple_pole(&self) -> bool {
        self.wave_share > 5.0 / 12.0
    }

    /// The share of all k₁ that is within the band after so many e-foldings, by Laplace's method.
    /// `cells` are the box's along the drift.
    pub fn share_along(&self, efolds: f64, cells: usize) -> f64 {
        let narrowing = (std::f64::consts::FRAC_PI_2 / efolds).sqrt().min(2.0);
        let one_sided = self.half_width.map_or((cells as f64).recip(), |width| {
            let half = width * narrowing / 2.0;
            let k = self.k[0].abs();
            (k + half).min(0.5) - (k - half).max(0.0)
        });
        2.0 * one_sided
    }

    /// One mode in the band.
    pub(crate) fn mode(self, k: Wavenumber, root: Root) -> Self {
        Self {
            k,
            root,
            cold_growth: self.cold_growth.max(root.growth_per_step),
            half_width: None,
            ..self
        }
    }
}
