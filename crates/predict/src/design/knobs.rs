//! Each freedom as a few numbers of about equal effect, and what those make of a scheme.
//!
//! A tuning is rounded to the digits that are printed, so the search sees the deck that is written.

use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, PI};

use ncikit_deck::advice::freedom::{Freedom, Tuning};
use ncikit_setup::{Setup, Solver, Stencil, Target};

/// The most coefficients of a long difference.
const LONGEST: usize = 6;

/// A number that the search turns.
#[derive(Clone, Copy, Debug)]
pub(super) struct Knob {
    pub low: f64,
    pub high: f64,
    /// Where it leaves the scheme as it starts.
    pub home: f64,
    /// Turning it up is more smoothing.
    pub smooths: bool,
}

impl Knob {
    pub fn new(low: f64, high: f64, home: f64) -> Self {
        Self {
            low,
            high: high.max(low),
            home: home.clamp(low, high.max(low)),
            smooths: false,
        }
    }

    /// A number of passes.
    pub fn count(low: usize, high: usize, home: usize) -> Self {
        Self {
            smooths: true,
            ..Self::new(low as f64 - 0.49, high as f64 + 0.49, home as f64)
        }
    }
}

pub(super) fn whole(value: f64) -> usize {
    value.round() as usize
}

fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    (value * scale).round() / scale + 0.0
}

/// The axes that have knobs of their own: the drift's, and one for those across it.
pub(super) fn groups(setup: &Setup) -> usize {
    setup.dims().min(2)
}

/// `setup` is the scheme as it starts, and `width` the user's bound.
pub(super) fn of(freedom: Freedom, setup: &Setup, width: Option<usize>) -> Vec<Knob> {
    match freedom {
        Freedom::Extended { corners } => {
            let home = extended_knobs(&Stencil::default(), setup, setup.dt);
            let count = [1, 4, 5 + 2 * usize::from(corners)][setup.dims() - 1];
            let range = |index: usize| match index {
                0 | 1 => (-0.15, 0.1),
                2..5 => (-0.1, 0.25),
                _ => (-0.03, 0.06),
            };
            let knob = |index| Knob::new(range(index).0, range(index).1, home[index]);
            (0..count).map(knob).collect()
        }
        Freedom::Long { .. } => {
            let size = |index: usize| 0.5 / index.max(1) as f64;
            let knob = |index| Knob::new(-size(index), size(index), 0.0);
            (0..width.unwrap_or(LONGEST).clamp(2, LONGEST) - 1)
                .map(knob)
                .collect()
        }
        Freedom::Bump => {
            let (low, high, height) = match setup.solver {
                Solver::Fitted(fitted) => match fitted.target {
                    Target::Bump { low, high, height } => (low, high, height),
                    _ => (0.1, 0.3, 0.0),
                },
                _ => (0.1, 0.3, 0.0),
            };
            vec![
                Knob::new(0.02, 0.3, low),
                Knob::new(0.08, 0.4, high - low),
                Knob::new(0.0, 0.03, height),
            ]
        }
        // OSIRIS takes its FFT on each node, so that an edge must be soft.
        Freedom::Taper => {
            let own = setup
                .filter
                .taper
                .map_or((0.6, 0.1), |own| (own.limit, own.width));
            vec![Knob::new(0.1, 0.9, own.0), Knob::new(0.15, 0.5, own.1)]
        }
        Freedom::Kernel { most, shared } => {
            let lowpass = |axis: usize| {
                let reach = setup.filter.reach(setup.dims(), axis);
                let edge = Knob::new(0.12, 0.5, 0.5);
                [Knob::count(0, most, reach), edge, Knob::new(-0.1, 1.1, 0.0)]
            };
            let mut knobs = lowpass(0).to_vec();
            match (groups(setup), shared) {
                (1, _) => {}
                (_, true) => knobs.push(Knob::count(0, 1, 1)),
                (_, false) => knobs.extend(lowpass(1)),
            }
            knobs
        }
        Freedom::Cross => {
            let strides = setup
                .filter
                .strides
                .iter()
                .max()
                .map_or(1.0, |&most| most as f64);
            vec![
                Knob::count(0, 64, setup.filter.cross),
                Knob::new(0.51, 4.49, strides),
            ]
        }
        Freedom::LightSpeed => vec![Knob::new(1.0, 1.1, setup.light_speed)],
        Freedom::Friedman => {
            vec![Knob::new(
                0.0,
                0.5,
                setup.friedman.map_or(0.0, |own| own.theta),
            )]
        }
        Freedom::GridVelocity | Freedom::Comoving => vec![Knob::new(-0.2, 1.26, 0.0)],
    }
}

/// What a freedom's knobs make of the scheme `setup`, at the step `dt`.
pub(super) fn tuning(freedom: Freedom, values: &[f64], setup: &Setup, dt: f64) -> Tuning {
    // The best velocity is very near a drift's, so the knob is its cube root.
    let velocity = |own: f64| match rounded(values[0].powi(3), 6) {
        0.0 => own,
        lag => rounded(own * (1.0 - lag), 8).clamp(-1.0 + 1e-8, 1.0 - 1e-8),
    };
    match freedom {
        Freedom::Extended { .. } => Tuning::Stencil(Box::new(extended(values, setup, dt))),
        Freedom::Long { both } => {
            let mut stencil = Stencil::default();
            stencil.faraday[0] = long(values, dt / setup.grid.cell[0], both);
            if both {
                stencil.ampere[0].clone_from(&stencil.faraday[0]);
            }
            Tuning::Stencil(Box::new(stencil))
        }
        Freedom::Bump => Tuning::Bump {
            low: rounded(values[0], 3),
            high: rounded(values[0] + values[1], 3).min(0.5),
            height: rounded(values[2], 5),
        },
        Freedom::Taper => Tuning::Taper {
            limit: rounded(values[0], 3),
            width: rounded(values[1], 3),
        },
        Freedom::Kernel { shared, .. } => {
            let along = lowpass(values);
            let across = match (groups(setup), shared) {
                (1, _) => Vec::new(),
                (_, true) => along.repeat(whole(values[3])),
                (_, false) => lowpass(&values[3..]),
            };
            Tuning::Kernel(from_fn(|axis| match axis {
                0 => along.clone(),
                _ if axis < setup.dims() => across.clone(),
                _ => Vec::new(),
            }))
        }
        Freedom::Cross => Tuning::Cross {
            passes: whole(values[0]),
            strides: if whole(values[0]) > 0 {
                whole(values[1])
            } else {
                1
            },
        },
        Freedom::LightSpeed => Tuning::LightSpeed(rounded(values[0], 4)),
        Freedom::Friedman => Tuning::Friedman(rounded(values[0], 2)),
        Freedom::GridVelocity => Tuning::GridVelocity(velocity(setup.grid.velocity[0])),
        Freedom::Comoving => {
            let own = setup.solver.psatd().map_or(0.0, |psatd| psatd.comoving[0]);
            Tuning::Comoving(velocity(own))
        }
    }
}

/// The δ that makes light along an axis exact to fourth order, with ν = cΔt/Δ (Lu et al., J. Comput.
/// Phys. 413, 109388). The knobs count from it, so that a new step keeps the speed of long waves.
fn fourth_order(nu: f64) -> f64 {
    (nu * nu - 1.0) / 12.0
}

/// (min Δ/Δ)², the natural size of a β towards an axis.
fn aspect(setup: &Setup, axis: usize) -> f64 {
    (setup.grid.smallest_cell() * setup.grid.inverse_cell()[axis]).powi(2)
}

/// The knobs are δ along the drift and across it; β from the drift's axis outwards, towards it, and
/// between the others; and the corners along and across.
fn extended(values: &[f64], setup: &Setup, dt: f64) -> Stencil {
    let (dims, inverse) = (setup.dims(), setup.grid.inverse_cell());
    let knob = |index: usize| values.get(index).copied().unwrap_or(0.0);
    let kept = |axis: usize, value: f64| if axis < dims { rounded(value, 6) } else { 0.0 };
    let delta = |axis: usize| kept(axis, fourth_order(dt * inverse[axis]) + knob(axis.min(1)));
    let beta = |axis: usize, other: usize| {
        let index = [2, 3 + other.min(1)][axis.min(1)];
        kept(axis, knob(index) * aspect(setup, other))
    };
    let corner = |axis: usize| {
        let across = aspect(setup, (axis + 1) % 3) * aspect(setup, (axis + 2) % 3);
        kept(axis, knob(5 + axis.min(1)) * across)
    };
    let betas = from_fn(|axis| from_fn(|other| beta(axis, other)));
    Stencil::extended(from_fn(delta), betas, from_fn(corner))
}

/// The knobs that give a published stencil.
pub(super) fn extended_knobs(stencil: &Stencil, setup: &Setup, dt: f64) -> [f64; 7] {
    let (inverse, stencil) = (setup.grid.inverse_cell(), stencil.on_axes(setup.dims()));
    let delta = |axis: usize| {
        stencil.faraday[axis].get(1).unwrap_or(&0.0) - fourth_order(dt * inverse[axis])
    };
    let over = |value: f64, size: f64| if size > 0.0 { value / size } else { 0.0 };
    let size = |axis: usize| aspect(setup, axis);
    [
        delta(0),
        delta(1),
        over(stencil.beta[0][1], size(1)),
        over(stencil.beta[1][0], size(0)),
        over(stencil.beta[1][2], size(2)),
        over(stencil.corner[0], size(1) * size(2)),
        over(stencil.corner[1], size(0) * size(2)),
    ]
}

/// The c_l of \[k\]Δ/2 = Σ c_l·sin((2l − 1)u) = s·(1 + b·s² + s⁴·Σ a_j·cos 2ju), with s = sin u and
/// u = kΔ/2. The knobs are b, counted from its fourth-order value, and the a_j.
fn long(values: &[f64], nu: f64, both: bool) -> Vec<f64> {
    let count = values.len() + 1;
    let b = values[0] - 4.0 * fourth_order(nu) / (1.0 + f64::from(both));
    let symbol = |u: f64| {
        let terms = values[1..].iter().enumerate();
        let series: f64 = terms.map(|(j, a)| a * (2.0 * j as f64 * u).cos()).sum();
        u.sin() * (1.0 + b * u.sin().powi(2) + series * u.sin().powi(4))
    };
    let nodes = || (0..count).map(|node| FRAC_PI_2 * (node as f64 + 0.5) / count as f64);
    let weight = |l: usize| {
        let sum: f64 = nodes()
            .map(|u| symbol(u) * ((2 * l + 1) as f64 * u).sin())
            .sum();
        rounded(2.0 * sum / count as f64, 7)
    };
    let mut weights: Vec<f64> = (0..count).map(weight).collect();
    // Long waves keep the speed of light exactly, whatever was rounded.
    let rest: f64 = (1..count).map(|l| (2 * l + 1) as f64 * weights[l]).sum();
    weights[0] = rounded(1.0 - rest, 7);
    weights
}

/// The passes (a, 1 − 2a, a) of a low-pass filter, each with the response 1 − 4a·sin²(kΔ/2).
///
/// The knobs are their number, the k at which the stop band begins, and the share of the loss of long
/// waves that a last pass gives back. The zeros are Chebyshev's over the stop band, and come in pairs,
/// since a negative response is unstable. With the edge at Nyquist these are binomial passes.
fn lowpass(values: &[f64]) -> Vec<f64> {
    let (count, edge) = (whole(values[0]), (PI * values[1]).sin().powi(2));
    let is_compensated = values[2] > 0.05 && count > 1;
    let zeros = count - usize::from(is_compensated);
    let pairs = zeros / 2;
    let mut passes = vec![0.25; zeros % 2];
    for pair in 0..pairs {
        let place = (FRAC_PI_2 * (pair as f64 + 0.5) / pairs as f64)
            .sin()
            .powi(2);
        passes.extend([rounded(0.25 / (1.0 - place * (1.0 - edge)), 3); 2]);
    }
    if is_compensated {
        passes.push(rounded(-values[2] * passes.iter().sum::<f64>(), 3));
    }
    passes
}

#[cfg(test)]
mod tests {
    use ncikit_deck::advice::freedom::kernel_of;
    use ncikit_setup::{Extended, Grid};

    use super::*;

    #[test]
    fn the_knobs_reach_the_published_stencils() {
        for cell in [&[1.0, 4.0][..], &[1.0, 2.0, 2.0]] {
            let setup = Setup {
                grid: Grid::new(cell, &vec![8; cell.len()]),
                ..Setup::default()
            };
            for published in [Extended::Lehe { axis: 0 }, Extended::Pukhov, Extended::M4] {
                let stencil = published.stencil(&setup.grid, 0.6);
                let ours = extended(&extended_knobs(&stencil, &setup, 0.6), &setup, 0.6);
                let light = |stencil: Stencil| {
                    let solver = Solver::Custom(Box::new(stencil));
                    let vacuum = Setup {
                        solver,
                        ..setup.clone()
                    }
                    .vacuum();
                    vacuum.wavenumber_squared([0.3, 0.2, 0.4])
                };
                let wanted = light(stencil);
                assert!((light(ours) / wanted - 1.0).abs() < 1e-4, "{published:?}");
                assert!((light(Stencil::default()) / wanted - 1.0).abs() > 0.01);
            }
        }
    }

    #[test]
    fn a_long_difference_at_home_is_the_fourth_order_one() {
        assert_eq!(
            long(&[0.0; 3], 0.0, true),
            [1.1250001, -0.0416667, 0.0, 0.0]
        );
        let other = long(&[0.1, -0.2, 0.3], 0.5, false);
        let slope: f64 = other
            .iter()
            .zip([1.0, 3.0, 5.0, 7.0])
            .map(|(c, m)| c * m)
            .sum();
        assert!((slope - 1.0).abs() < 1e-12 && other[3] != 0.0);
    }

    #[test]
    fn spread_zeros_stop_a_band_better_than_binomial_passes_and_never_turn_negative() {
        let in_band = |edge: f64| {
            let kernel = kernel_of(&lowpass(&[8.0, edge, 0.0]));
            let response = |k: f64| {
                let terms = kernel.iter().enumerate();
                2.0 * terms
                    .map(|(at, w)| w * (2.0 * PI * k * at as f64).cos())
                    .sum::<f64>()
                    - kernel[0]
            };
            let all = Vec::from_iter((0..=100).map(|n| response(0.25 + 0.0025 * f64::from(n))));
            assert!(all.iter().all(|&own| own > -1e-14));
            all.into_iter().fold(0.0, f64::max)
        };
        assert!((in_band(0.5) - 0.5f64.powi(8)).abs() < 1e-12);
        assert!(in_band(0.25) < in_band(0.5) / 100.0);
    }
}
