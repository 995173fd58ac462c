//! A compact bunch of charged particles.

use std::sync::Arc;

use crate::AxisOrder;
use crate::vector::{self, Vector};

/// The rms lengths to each side of its centre at which a Gaussian is cut, and its samples in each.
const REACH: f64 = 6.0;
const SAMPLES: f64 = 4.0;

/// The particles of one bunch. Across its motion it is taken as a Gaussian.
#[derive(Clone, Debug, PartialEq)]
pub struct Body {
    /// Of one particle, over e and over the electron's mass.
    pub charge: f64,
    pub mass: f64,
    /// The mean γv, and its rms spread.
    pub u: Vector,
    pub spread: Vector,
    /// Rms. In a cylinder both transverse ones are those along a Cartesian axis.
    pub sizes: Vector,
    /// Along its motion. `None` for a Gaussian.
    pub outline: Option<Outline>,
    /// ∫n dV over the simulated axes, and in a cylinder round them too.
    pub number: f64,
    /// (Σw)²/Σw² over the macro-particles' weights.
    pub particles: f64,
    /// They start on a lattice.
    pub is_ordered: bool,
    /// It does not respond to the fields.
    pub is_rigid: bool,
    /// On each axis, the restoring force over the distance from the axis and over the particle's mc².
    pub focusing: Vector,
}

/// A density along a line, in any unit.
#[derive(Clone, Debug, PartialEq)]
pub struct Outline {
    pub spacing: f64,
    /// At rising positions. Not all are zero.
    pub values: Arc<[f64]>,
}

impl Outline {
    /// The most samples that one has.
    pub const MOST: usize = 1 << 14;

    /// From `low` to `high`, at the given `spacing` if that takes few enough samples. `None` if empty.
    pub fn sampled(
        [low, high]: [f64; 2],
        spacing: f64,
        mut density: impl FnMut(f64) -> f64,
    ) -> Option<Self> {
        let count = ((high - low) / spacing)
            .ceil()
            .min(Self::MOST as f64)
            .max(1.0);
        let spacing = (high - low) / count;
        let values =
            (0..count as usize).map(|i| density(low + (i as f64 + 0.5) * spacing).max(0.0));
        let values: Arc<[f64]> = values.collect();
        (spacing > 0.0 && values.iter().any(|&value| value > 0.0))
            .then_some(Self { spacing, values })
    }

    pub fn gaussian(length: f64) -> Self {
        let count = (REACH * SAMPLES) as i32;
        let value = |i: i32| (-(f64::from(i) / SAMPLES).powi(2) / 2.0).exp();
        Self {
            spacing: length / SAMPLES,
            values: (-count..=count).map(value).collect(),
        }
    }

    /// ∫ density^`power`.
    pub fn integral(&self, power: i32) -> f64 {
        self.spacing
            * self
                .values
                .iter()
                .map(|value| value.powi(power))
                .sum::<f64>()
    }

    /// The rms length.
    pub fn length(&self) -> f64 {
        let moment = |power: i32| -> f64 {
            let each = self.values.iter().enumerate();
            each.map(|(i, value)| value * (i as f64).powi(power)).sum()
        };
        let [total, first, second] = [0, 1, 2].map(moment);
        self.spacing * (second / total - (first / total).powi(2) + 1.0 / 12.0).sqrt()
    }
}

impl Body {
    /// One electron at rest.
    pub const ELECTRON: Self = Self {
        charge: -1.0,
        mass: 1.0,
        u: [0.0; 3],
        spread: [0.0; 3],
        sizes: [0.0; 3],
        outline: None,
        number: 1.0,
        particles: 1.0,
        is_ordered: false,
        is_rigid: false,
        focusing: [0.0; 3],
    };

    pub fn gamma(&self) -> f64 {
        vector::lorentz_factor(self.u)
    }

    /// As a Gaussian's, where so many axes count.
    pub fn peak_density(&self, dims: usize) -> f64 {
        let extents = self.sizes[..dims]
            .iter()
            .map(|size| std::f64::consts::TAU.sqrt() * size);
        self.number / extents.product::<f64>()
    }

    /// The axis along which it moves most.
    pub fn direction(&self) -> usize {
        let axes = (0..3).rev();
        axes.max_by(|&a, &b| self.u[a].abs().total_cmp(&self.u[b].abs()))
            .unwrap_or(0)
    }

    pub fn turn(&mut self, order: AxisOrder) {
        for vector in [
            &mut self.u,
            &mut self.spread,
            &mut self.sizes,
            &mut self.focusing,
        ] {
            *vector = order.map(|axis| vector[axis]);
        }
    }

    /// Makes it `factor` times as long along its motion, with the same particles.
    pub fn stretch(&mut self, direction: usize, factor: f64) {
        self.sizes[direction] *= factor;
        (self.outline.iter_mut()).for_each(|outline| outline.spacing *= factor);
    }

    /// In new units of `length` and `density`, for a box that spans so many dimensions.
    pub fn rescale(&mut self, length: f64, density: f64, dims: usize) {
        self.sizes = self.sizes.map(|size| size / length);
        (self.outline.iter_mut()).for_each(|outline| outline.spacing /= length);
        self.number /= density * length.powi(dims as i32);
        self.focusing = self.focusing.map(|gradient| gradient * length * length);
    }
}
