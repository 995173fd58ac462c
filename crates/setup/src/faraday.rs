//! Finite-difference stencils beyond Yee's: the published ones, and the user's own.

use crate::{Derivative, Grid, Tap};
use std::array::from_fn;
use std::f64::consts::FRAC_PI_2;

/// The coefficients of both curls on a Yee mesh, by the axis of the derivative.
#[derive(Clone, Debug, PartialEq)]
pub struct Stencil {
    /// In the curl of E: the weights of \[f(x + (l − ½)Δ) − f(x − (l − ½)Δ)\]/Δ for l = 1, 2, ….
    pub faraday: [Vec<f64>; 3],
    /// The same in the curl of B.
    pub ampere: [Vec<f64>; 3],
    /// `beta[i][j]` weights Faraday's shortest difference along i in each of its two neighbouring
    /// rows along j. The diagonal is zero.
    pub beta: [[f64; 3]; 3],
    /// The weight of that difference in each of the four diagonal rows.
    pub corner: [f64; 3],
}

/// The published stencils that widen Faraday's law alone. With νᵢ = Δt/Δᵢ:
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extended {
    /// Light along `axis` is never slower than c. Lehe et al., Phys. Rev. ST Accel. Beams 16, 021301.
    Lehe { axis: usize },
    /// βᵢⱼ = (min Δ/Δⱼ)²/8. Pukhov, J. Plasma Phys. 61, 425, as EPOCH has it.
    Pukhov,
    /// Fixed weights, made for cubic cells and ν = ½. Smilei, `MF_Solver3D_Bouchard.cpp`.
    Bouchard,
    /// βᵢⱼ = νⱼ²/12 and δᵢ = (νᵢ² − 1)/12. Lu et al., J. Comput. Phys. 413, 109388.
    M4,
    /// δᵢ = (2νᵢ² − 1)/12. Smilei, `MF_Solver2D_Grassi.cpp`.
    Grassi,
    /// δᵢ = (νᵢ² − 1)/12. Smilei, `MF_Solver2D_GrassiSpL.cpp`.
    GrassiSpL,
}

impl Default for Stencil {
    /// Yee's.
    fn default() -> Self {
        Self::extended([0.0; 3], [[0.0; 3]; 3], [0.0; 3])
    }
}

impl Stencil {
    /// Yee's Ampère law, and a Faraday law whose second difference has the weight δ. The first then
    /// has α = 1 − 2Σβ − 4·corner − 3δ (Blinne et al., Comput. Phys. Commun. 224, 273).
    pub fn extended(delta: [f64; 3], mut beta: [[f64; 3]; 3], corner: [f64; 3]) -> Self {
        (0..3).for_each(|axis| beta[axis][axis] = 0.0);
        let faraday = from_fn(|axis| {
            let rows = 2.0 * beta[axis].iter().sum::<f64>() + 4.0 * corner[axis];
            let alpha = 1.0 - rows - 3.0 * delta[axis];
            match delta[axis] {
                0.0 => vec![alpha],
                delta => vec![alpha, delta],
            }
        });
        Self {
            faraday,
            ampere: from_fn(|_| vec![1.0]),
            beta,
            corner,
        }
    }

    /// Yee's differences, averaged with their neighbours across the axis: by Kärkkäinen's
    /// (θ₁, θ₂, θ₃), or else by the weights of Cowan et al., Phys. Rev. ST Accel. Beams 16, 041303
    /// (WarpX, `CartesianCKCAlgorithm.H`).
    pub(crate) fn cole_karkkainen(grid: &Grid, theta: Option<[f64; 3]>) -> Self {
        if let Some([_, edge, corner]) = theta {
            return Self::extended([0.0; 3], [[edge; 3]; 3], [corner; 3]);
        }
        let r = squared_aspect(grid);
        let pairs = r[0] * r[1] + r[1] * r[2] + r[2] * r[0];
        let across = |axis: usize| r[(axis + 1) % 3] * r[(axis + 2) % 3];
        let share = |axis| {
            if pairs > 0.0 {
                across(axis) / pairs
            } else {
                0.0
            }
        };
        Self::extended(
            [0.0; 3],
            from_fn(|axis| r.map(|other| other * (1.0 - r[axis] * share(axis)) / 8.0)),
            from_fn(|axis| across(axis) * (1.0 / 16.0 - share(axis) / 8.0)),
        )
    }

    /// The same stencil on a grid of `dims` axes, where the rows along any other are one row.
    pub fn on_axes(&self, dims: usize) -> Self {
        let mut folded = Self::default();
        for axis in 0..dims {
            let (mut faraday, mut beta) = (self.faraday[axis].clone(), self.beta[axis]);
            let mut corner = self.corner[axis];
            for absent in dims..3 {
                beta[3 - axis - absent] += 2.0 * std::mem::take(&mut corner);
                if let Some(first) = faraday.first_mut() {
                    *first += 2.0 * std::mem::take(&mut beta[absent]);
                }
            }
            (folded.faraday[axis], folded.ampere[axis]) = (faraday, self.ampere[axis].clone());
            (folded.beta[axis], folded.corner[axis]) = (beta, corner);
        }
        folded
    }

    pub(crate) fn faraday_derivative(&self, axis: usize, dims: usize) -> Derivative {
        let Self {
            faraday,
            beta,
            corner,
            ..
        } = self.on_axes(dims);
        let (p, q) = ((axis + 1) % 3, (axis + 2) % 3);
        let rows = [
            (&[p][..], 2.0 * beta[axis][p]),
            (&[q], 2.0 * beta[axis][q]),
            (&[p, q], 4.0 * corner[axis]),
        ];
        let mut taps = on_axis(&faraday[axis]);
        taps.extend(
            rows.into_iter()
                .filter(|row| row.1 != 0.0)
                .map(|(axes, weight)| Tap {
                    along: 1,
                    across: from_fn(|other| usize::from(axes.contains(&other))),
                    weight,
                }),
        );
        Derivative::Taps(taps)
    }

    pub(crate) fn ampere_derivative(&self, axis: usize) -> Derivative {
        Derivative::Taps(on_axis(&self.ampere[axis]))
    }
}

fn on_axis(weights: &[f64]) -> Vec<Tap> {
    let taps = (1..).step_by(2).zip(weights);
    taps.map(|(along, &weight)| Tap::on_axis(along, weight))
        .collect()
}

/// (min Δ/Δᵢ)², and zero on the axes that are not simulated.
fn squared_aspect(grid: &Grid) -> [f64; 3] {
    grid.inverse_cell()
        .map(|inverse| (grid.smallest_cell() * inverse).powi(2))
}

impl Extended {
    pub const ALL: [Self; 6] = [
        Self::Lehe { axis: 0 },
        Self::Pukhov,
        Self::Bouchard,
        Self::M4,
        Self::Grassi,
        Self::GrassiSpL,
    ];

    /// The solver's name in the native file.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lehe { .. } => "lehe",
            Self::Pukhov => "pukhov",
            Self::Bouchard => "bouchard",
            Self::M4 => "m4",
            Self::Grassi => "grassi",
            Self::GrassiSpL => "grassi-spl",
        }
    }

    pub(crate) fn depends_on_step(self) -> bool {
        !matches!(self, Self::Pukhov | Self::Bouchard)
    }

    pub fn stencil(self, grid: &Grid, dt: f64) -> Stencil {
        let nu = grid.inverse_cell().map(|inverse| inverse * dt);
        let square = nu.map(|nu| nu * nu);
        let (delta, beta) = match self {
            Self::Lehe { axis } => {
                let (mut delta, mut beta) = ([0.0; 3], [[0.0; 3]; 3]);
                delta[axis] = (1.0 - (FRAC_PI_2 * nu[axis]).sin().powi(2) / square[axis]) / 4.0;
                for other in 0..3 {
                    beta[other][axis] = 1.0 / 8.0;
                    beta[axis][other] = square[other] / square[axis] / 8.0;
                }
                (delta, beta)
            }
            Self::Pukhov => ([0.0; 3], [squared_aspect(grid).map(|r| r / 8.0); 3]),
            Self::Bouchard => ([-0.09165; 3], [[0.027347045; 3]; 3]),
            Self::M4 => (
                square.map(|s| (s - 1.0) / 12.0),
                [square.map(|s| s / 12.0); 3],
            ),
            Self::Grassi => (square.map(|s| (2.0 * s - 1.0) / 12.0), [[0.0; 3]; 3]),
            Self::GrassiSpL => (square.map(|s| (s - 1.0) / 12.0), [[0.0; 3]; 3]),
        };
        Stencil::extended(delta, beta, [0.0; 3])
    }
}

#[cfg(test)]
mod tests {
    use crate::{Extended, Grid, Setup, Solver};
    use std::f64::consts::TAU;

    /// ω/k − 1 for a wave at `k` in units of k_g, on square cells at Δt = Δ/2.
    fn phase_error(solver: Solver, k: [f64; 3]) -> f64 {
        let setup = Setup {
            solver,
            grid: Grid::new(&[1.0, 1.0], &[8, 8]),
            dt: 0.5,
            ..Setup::table1()
        };
        setup.vacuum().frequency(k).unwrap() / (TAU * k[0].hypot(k[1])) - 1.0
    }

    #[test]
    fn lehes_light_is_never_slow_along_its_axis_and_yees_is() {
        let lehe = |axis| Solver::Extended(Extended::Lehe { axis });
        for k in [0.05, 0.2, 0.4, 0.5] {
            assert!(phase_error(lehe(0), [k, 0.0, 0.0]) > -1e-14);
            assert!(phase_error(lehe(1), [0.0, k, 0.0]) > -1e-14);
            assert!(phase_error(lehe(1), [k, 0.0, 0.0]) < -1e-3);
        }
    }

    #[test]
    fn m4_is_of_fourth_order_in_every_direction_and_yee_of_second() {
        let order = |solver: Solver| {
            let error = |k: f64| phase_error(solver.clone(), [k, 0.6 * k, 0.0]);
            (error(0.02) / error(0.01)).log2()
        };
        assert!((order(Solver::Extended(Extended::M4)) - 4.0).abs() < 0.02);
        assert!((order(Solver::Yee) - 2.0).abs() < 0.02);
    }
}
