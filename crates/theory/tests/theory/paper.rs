//! The paper's tensor, against the exact relation and against ε written out as it is printed.

use crate::schemes::{Seeded, growth, leapfrog, model, whole_sums};
use ncikit_setup::{Deposit, Field, Gather, Grid, Setup, Species, Wavenumber, centering_weights};
use ncikit_theory::complex::Complex;
use ncikit_theory::{Model, Options, Relation, Root};
use std::array::from_fn;
use std::f64::consts::{PI, TAU};

type C = Complex<f64>;

/// det ε·Δt⁶ from the nine elements of Xu et al. 2013, section 2.2.1, for |μ|, |ν₁|, |ν⊥| ≤ `cut`.
fn printed_determinant(setup: &Setup, cut: [i32; 3], k: Wavenumber, omega: C) -> C {
    let (vacuum, drift, dt) = (setup.vacuum(), setup.drifts()[0], setup.dt);
    let (v, gamma) = (drift.velocity(), drift.gamma());
    let (k_e, k_b) = (
        vacuum.faraday(k).map(|k| k * dt),
        vacuum.ampere(k).map(|k| k * dt),
    );
    let forward = C::exp_i_pi(omega.re / TAU) * (-omega.im / 2.0).exp();
    let (bracket, cos) = (
        (forward - forward.recip()) * C::new(0.0, -1.0),
        (forward + forward.recip()) * 0.5,
    );
    let light: f64 = (0..3).map(|i| k_e[i] * k_b[i]).sum();
    let mut e: [[C; 3]; 3] = from_fn(|i| {
        from_fn(|j| if i == j { bracket * bracket - light } else { C::real(0.0) } + k_e[i] * k_b[j])
    });
    let filters =
        setup.filter.response(&setup.grid, k) * setup.field_filter.response(&setup.grid, k);
    let across = |axis: usize| {
        if axis < setup.dims() {
            -cut[2]..=cut[2]
        } else {
            0..=0
        }
    };
    for nu in (-cut[1]..=cut[1])
        .flat_map(|x| across(1).flat_map(move |y| across(2).map(move |z| [x, y, z])))
    {
        let aliased: [f64; 3] = from_fn(|i| k[i] + f64::from(nu[i]));
        let shape = |weighting: [ncikit_setup::Weighting; 3]| -> f64 {
            let on_axis = |i: usize| {
                let sinc = if aliased[i] == 0.0 {
                    1.0
                } else {
                    (PI * aliased[i]).sin() / (PI * aliased[i])
                };
                let weights = weighting[i].centering.map(centering_weights);
                let mean = |weights: Vec<f64>| {
                    weights
                        .iter()
                        .zip((1..).step_by(2))
                        .map(|(w, m)| w * (PI * k[i] * f64::from(m)).cos())
                        .sum()
                };
                let sign = if weighting[i].staggered {
                    (-1.0_f64).powi(nu[i])
                } else {
                    1.0
                };
                sinc.powi(weighting[i].order as i32 + 1) * sign * weights.map_or(1.0, mean)
            };
            (0..3).map(on_axis).product()
        };
        let s_j: [f64; 3] = from_fn(|i| shape(setup.current_weighting(i)));
        let s_e: [C; 3] = from_fn(|i| bracket * shape(setup.gather_weighting(Field::Electric, i)));
        let s_b: [C; 3] = from_fn(|i| cos * shape(setup.gather_weighting(Field::Magnetic, i)));
        let kp: [f64; 3] = from_fn(|i| TAU * aliased[i] * dt * setup.grid.inverse_cell()[i]);
        for mu in -cut[0]..=cut[0] {
            let omega = omega + TAU * f64::from(mu);
            let pole = (omega - kp[0] * v).recip();
            let first = pole
                * ((-1.0_f64).powi(mu) * filters * drift.plasma_frequency_squared * dt * dt
                    / gamma);
            let second = first * pole;
            e[0][0] = e[0][0] - second * s_j[0] * s_e[0] * omega * gamma.powi(-2);
            for (j, b) in [(1, s_b[2]), (2, s_b[1])] {
                let force = s_e[j] - b * (v * k_e[0]);
                e[0][0] = e[0][0] - second * b * (s_j[0] * v * v * kp[j] * k_e[j]);
                e[0][j] = e[0][j] - second * force * (s_j[0] * kp[j] * v);
                e[j][0] = e[j][0] - first * b * (v * s_j[j] * k_e[j]);
                e[j][j] = e[j][j] - first * force * s_j[j];
            }
        }
    }
    (0..3).fold(C::real(0.0), |sum, i| {
        let (p, q) = ((i + 1) % 3, (i + 2) % 3);
        sum + e[0][i] * (e[1][p] * e[2][q] - e[1][q] * e[2][p])
    })
}

/// The change in a function's argument along a line, in pieces no longer than `longest`.
fn turning(function: &dyn Fn(C) -> C, from: (C, C), to: (C, C), longest: f64) -> f64 {
    let ratio = to.1 / from.1;
    if (to.0 - from.0).size() < longest && (ratio - 1.0).size() < 0.4 {
        return ratio.im.atan2(ratio.re);
    }
    let middle = (from.0 + to.0) * 0.5;
    let middle = (middle, function(middle));
    turning(function, from, middle, longest) + turning(function, middle, to, longest)
}

#[test]
fn the_cut_sums_lose_no_growing_root_of_the_printed_tensor() {
    // Roots are counted in this rectangle, by the argument principle.
    const SIDE: f64 = 2.5;
    const FLOOR: f64 = 2e-3;
    let (mut random, mut counted) = (Seeded::new(1), 0);
    for case in 0..40 {
        let mut setup = leapfrog(&mut random);
        setup.species = vec![Species::electrons(
            random.log(1.2, 30.0),
            (random.log(0.1, 1.0) / setup.dt).powi(2),
        )];
        let cut = [[1, 1, 0], [0, 2, 0], [2, 1, 1]][case % 3];
        let [time_aliases, aliases, transverse_aliases] = cut.map(|most| Some(most as usize));
        let relation = Relation::new(
            &setup,
            Options {
                time_aliases,
                aliases,
                transverse_aliases,
                ..model(Model::Paper)
            },
        )
        .unwrap();
        let k = random.resonant_wavenumber(&setup);
        let determinant = |omega| printed_determinant(&setup, cut, k, omega);

        let mut roots = relation.roots(k);
        if setup.dims() == 1 {
            roots.extend(relation.out_of_plane_roots(k));
        }
        roots.retain(|root| root.growth_per_step > FLOOR && root.frequency_per_step.abs() < SIDE);
        for root in &roots {
            let omega = C::new(root.frequency_per_step, root.growth_per_step);
            assert!(
                determinant(omega).size() < 1e-3 * determinant(omega + 1e-6).size(),
                "case {case}: {root:?}"
            );
        }
        let corners = [(-SIDE, FLOOR), (SIDE, FLOOR), (SIDE, 4.0), (-SIDE, 4.0)]
            .map(|(re, im)| (C::new(re, im), determinant(C::new(re, im))));
        let side = |i: usize| {
            turning(
                &determinant,
                corners[i],
                corners[(i + 1) % 4],
                if i == 0 { 2.0 * FLOOR } else { 0.1 },
            )
        };
        assert_eq!(
            ((0..4).map(side).sum::<f64>() / TAU).round(),
            roots.len() as f64,
            "case {case}: {setup:?} at {k:?}"
        );
        counted += roots.len();
    }
    assert!(counted > 20, "only {counted} roots grew");
}

#[test]
fn with_whole_sums_the_tensor_is_exact_for_the_direct_deposit_only() {
    let mut random = Seeded::new(2);
    let cases = std::env::var("NCIKIT_CASES").map_or(600, |cases| cases.parse().unwrap());
    let mut growing = 0;
    for case in 0..cases {
        let setup = Setup {
            deposit: Deposit::Direct,
            ..leapfrog(&mut random)
        };
        let k = if case % 2 == 0 {
            random.resonant_wavenumber(&setup)
        } else {
            random.wavenumber(&setup)
        };
        let paper = Relation::new(&setup, whole_sums(2)).unwrap();
        let exact = Relation::new(
            &setup,
            Options {
                aliases: Some(2),
                ..Options::default()
            },
        )
        .unwrap();
        let (found, expected) = (
            paper.growth(k).growth_per_step,
            exact.growth(k).growth_per_step,
        );
        assert!(
            (found - expected).abs() <= 1e-6 * expected + 2e-7,
            "case {case}: {found} against {expected} at {k:?}, {setup:?}"
        );
        assert_eq!(paper.unresolved(), 0, "case {case}: {k:?}, {setup:?}");
        growing += usize::from(expected > 1e-5);
    }
    assert!(growing > cases / 5, "only {growing} cases grew");
    let (setup, k) = (Setup::table1(), [29.0 / 64.0, 14.0 / 32.0, 0.0]);
    assert!(growth(&setup, whole_sums(4), k) > 1.05 * growth(&setup, Options::default(), k));
}

#[test]
fn widening_each_sum_leads_to_its_closed_form() {
    let (setup, k) = (
        Setup {
            gather: Gather::Galerkin,
            ..Setup::table1()
        },
        [0.3, 0.2, 0.0],
    );
    let whole = growth(&setup, whole_sums(1), k);
    let error = |time_aliases, transverse_aliases| {
        (growth(
            &setup,
            Options {
                time_aliases,
                transverse_aliases,
                ..whole_sums(1)
            },
            k,
        ) / whole
            - 1.0)
            .abs()
    };
    let all = Some(Options::ALL);
    assert!(error(Some(64), all) < 1e-4 && error(Some(1), all) > 100.0 * error(Some(64), all));
    assert!(error(all, Some(64)) < 2e-3 && error(all, Some(0)) > 20.0 * error(all, Some(64)));
}

#[test]
fn a_fine_grid_has_the_physical_roots() {
    let (gamma, wavenumber) = (3.0_f64, 2.0_f64);
    let v = (1.0 - gamma.powi(-2)).sqrt();
    let (light, langmuir) = (
        (wavenumber * wavenumber + 1.0 / gamma).sqrt(),
        gamma.powf(-1.5),
    );
    // How far the physical root that is worst served lies from the model's nearest.
    let miss = |options, dims: usize, cell: f64| {
        let setup = Setup {
            grid: Grid::new(&vec![cell; dims], &vec![8; dims]),
            dt: 0.4 * cell,
            species: vec![Species::electrons(gamma, 1.0)],
            ..Setup::table1()
        };
        let relation = Relation::new(&setup, options).unwrap();
        let distance = |k: [f64; 3], omega: f64| {
            let from = |root: Root| {
                (root.frequency_per_step / setup.dt - omega).hypot(root.growth_per_step / setup.dt)
            };
            relation
                .roots(k.map(|k| k * cell / TAU))
                .into_iter()
                .map(from)
                .fold(f64::INFINITY, f64::min)
        };
        let oblique = [[1.0, 0.0, 0.0], [0.6, 0.8, 0.0], [0.6, 0.48, 0.64]][dims - 1]
            .map(|cosine| cosine * wavenumber);
        let along = [wavenumber, 0.0, 0.0];
        let expected = [
            (oblique, light),
            (oblique, -light),
            (along, wavenumber * v + langmuir),
            (along, wavenumber * v - langmuir),
        ];
        expected
            .map(|(k, omega)| distance(k, omega))
            .into_iter()
            .fold(0.0, f64::max)
    };
    for options in [model(Model::Exact), model(Model::Paper), whole_sums(3)] {
        for dims in 1..=3 {
            let (coarse, fine) = (miss(options, dims, 0.1), miss(options, dims, 0.01));
            // The error is of second order.
            assert!(
                fine < 1e-4 && coarse > 50.0 * fine,
                "{options:?} in {dims}D: {coarse}, {fine}"
            );
        }
    }
}
