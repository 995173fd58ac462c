//! A warm plasma's relation against the textbooks'.

use std::f64::consts::TAU;

use ncikit_setup::{Background, Distribution, Gather, Grid, Setup, Species};
use ncikit_theory::{Other, Relation};
use num_complex::Complex64;

fn line(cell: f64, species: Vec<Species>) -> Setup {
    Setup {
        grid: Grid::new(&[cell], &[1000]),
        dt: 0.5 * cell,
        steps: 1_000_000,
        species,
        ..Setup::default()
    }
}

fn stream(u: f64, density: f64, spread: [f64; 3]) -> Species {
    Species {
        u: [u, 0.0, 0.0],
        distribution: Distribution::Gaussian { spread },
        ..Species::electrons(1.0, density)
    }
}

fn relation(setup: &Setup) -> Relation {
    Relation::new(setup, Default::default()).unwrap()
}

/// 1 + ζZ(ζ) at the phase velocity `phase` over the thermal one, by the midpoint rule.
fn landau(phase: Complex64) -> Complex64 {
    let nodes = (0..16_000).map(|index| (f64::from(index) + 0.5) * 1e-3 - 8.0);
    let terms = nodes.map(|v| v * (-v * v / 2.0).exp() / (v - phase));
    terms.sum::<Complex64>() * 1e-3 / TAU.sqrt()
}

/// The Γ/ωp at which `dielectric`, which is negative below it, changes sign.
fn textbook(dielectric: impl Fn(f64) -> f64) -> f64 {
    let mut bounds = [1e-4, 1.0];
    for _ in 0..40 {
        let middle = (bounds[0] + bounds[1]) / 2.0;
        bounds[usize::from(dielectric(middle) > 0.0)] = middle;
    }
    bounds[0]
}

/// The growth at the wavenumber `k` nears the `expected` Γ/ωp as the cell shrinks, and is physical.
fn assert_converges(species: &[Species], k: f64, expected: f64) {
    let at = |cells_per_wave: f64| {
        let setup = line(TAU / k / cells_per_wave, species.to_vec());
        let (relation, k) = (relation(&setup), [cells_per_wave.recip(), 0.0, 0.0]);
        let root = relation.growth(k);
        let cold = relation.cold().growth(k).growth_per_step;
        let errors =
            [root.growth_per_step, cold].map(|rate| (rate / setup.dt / expected - 1.0).abs());
        (errors, relation.cause(k, root))
    };
    let (([coarse, _], _), ([fine, cold], cause)) = (at(8.0), at(128.0));
    assert!(fine < 0.01 && coarse > 2.0 * fine, "{coarse}, {fine}");
    assert!(cold > 0.1, "the heat should matter: {cold}");
    assert_eq!(cause, Some(Other::Physical));
    println!("off by {fine:.1e} at 128 cells to a wave, and by {coarse:.1e} at 8");
}

#[test]
fn warm_two_stream_growth_reaches_the_rate_of_landaus_relation() {
    let (drift, thermal, k) = (0.02, 0.008, 28.0);
    let expected = textbook(|growth| {
        let phase = Complex64::new(drift, growth / k) / thermal;
        1.0 + landau(phase).re / (k * thermal).powi(2)
    });
    let streams = [drift, -drift].map(|u| stream(u, 0.5, [thermal; 3]));
    assert_converges(&streams, k, expected);
}

#[test]
fn weibels_growth_reaches_the_rate_of_a_bi_maxwellian() {
    let (along, across, k) = (0.005, 0.02, 2.0);
    let expected = textbook(|growth| {
        let response = landau(Complex64::new(0.0, growth / (k * along))).re;
        k * k + growth * growth + 1.0 - (across / along).powi(2) * response
    });
    assert_converges(&[stream(0.0, 1.0, [along, across, across])], k, expected);
}

/// Γ/ωp at the peak.
fn peak(setup: &Setup) -> f64 {
    relation(setup).peaks().ceiling() / setup.dt
}

#[test]
fn a_maxwellian_at_rest_stops_growing_as_the_cell_resolves_its_debye_length() {
    let at = |debye_over_cell: f64, gather| {
        let species = vec![stream(0.0, 1.0, [0.02; 3])];
        peak(&Setup {
            gather,
            ..line(0.02 / debye_over_cell, species)
        })
    };
    let [coarse, middle, fine] = [0.1, 0.25, 1.0].map(|debye| at(debye, Gather::CENTERED));
    // Birdsall and Langdon, section 8-12: about 0.014 ωp at most for linear weighting.
    assert!((0.01..0.02).contains(&coarse), "{coarse}");
    assert!(middle < coarse / 4.0 && fine < 1e-4, "{middle}, {fine}");
    // A gather that conserves energy has no such instability at rest.
    assert!(at(0.1, Gather::Galerkin) < coarse / 100.0);
}

#[test]
fn a_drifting_maxwellian_stops_growing_as_the_cell_shrinks_and_a_cold_stream_grows_faster() {
    let at = |cell: f64, distribution| {
        peak(&Setup {
            grid: Grid::new(&[cell; 2], &[64; 2]),
            dt: 0.6 * cell,
            steps: 1_000_000,
            species: vec![Species {
                distribution,
                ..Species::electrons(3.0, 1.0)
            }],
            ..Setup::default()
        })
    };
    let warm = [0.4, 0.04, 0.004].map(|cell| at(cell, Distribution::Juttner { theta: 0.01 }));
    assert!(
        warm[1] < warm[0] / 2.0 && warm[2] < warm[1] / 5.0,
        "{warm:?}"
    );
    assert!(at(0.004, Distribution::COLD) > at(0.4, Distribution::COLD));
}

/// Each of these has a band that a coarse quadrature turns into growth.
#[test]
fn a_thermal_plasma_at_rest_does_not_grow_however_hot_or_magnetised() {
    for (cell, theta, b) in [
        (0.35, 1.9, [0.0; 3]),
        (0.28, 0.0023, [0.0, 0.0, 2.5]),
        (0.28, 0.17, [0.08, 0.0, 0.15]),
        (0.31, 1.6e-5, [0.0, 19.0, 0.0]),
    ] {
        let with = |distribution| {
            let species = Species {
                distribution,
                ..Species::electrons(1.0, 1.0)
            };
            let mut setup = Setup {
                gather: Gather::Galerkin,
                background: Background { e: [0.0; 3], b },
                steps: 100_000,
                ..line(cell, vec![species])
            };
            setup.filter.passes[0] = 2;
            relation(&setup).peaks().ceiling()
        };
        let growth = with(Distribution::Juttner { theta });
        assert!(growth < 5e-6, "{growth} at θ = {theta}");
        if b == [0.0; 3] {
            let spread = [0.3, 1.0, 1.0];
            assert!(with(Distribution::Gaussian { spread }) > 1e-3);
        }
    }
}
