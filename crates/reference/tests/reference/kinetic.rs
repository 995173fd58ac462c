use ncikit_reference::kinetic::peaks::KineticPeakTrial;
use ncikit_reference::kinetic::trial::KineticTrial;
use ncikit_reference::random;
use ncikit_reference::trials::generator;
use ncikit_setup::Distribution;
use ncikit_theory::kinetic::{Effort, Kinetic, Wanted};
use ncikit_theory::{Model, Options, Relation};
use rayon::prelude::*;

#[test]
fn the_kinetic_roots_are_those_of_particles_that_are_followed() {
    let trials: Vec<_> = (0..12).into_par_iter().map(KineticTrial::run).collect();
    for trial in &trials {
        assert!(trial.agrees(), "{trial:#?}");
    }
    let growing = trials.iter().filter(|trial| trial.count > 0);
    assert!(growing.count() >= 5, "too few cases grow to prove much");
}

#[test]
fn no_sample_grows_faster_than_the_kinetic_peak() {
    for trial in (0..4).map(KineticPeakTrial::run) {
        assert!(trial.grows() && trial.agrees(), "{trial:#?}");
    }
}

#[test]
fn the_cold_limit_gives_the_cold_roots() {
    let case = |seed: u64| {
        let mut rng = generator(seed);
        let mut setup = random::setup(&mut rng);
        let k = random::resonant_wavenumber(&mut rng, &setup)?;
        // Beyond that, round-off blurs growth under 4e-5 per step.
        (setup.species[0].gamma() < 1000.0).then_some(())?;
        for species in &mut setup.species {
            species.distribution = Distribution::isotropic(1e-9);
        }
        let options = Options {
            model: Model::Cold,
            aliases: Some(2),
            ..Options::default()
        };
        let cold = Relation::new(&setup, options).unwrap().growth(k);
        let kinetic = Kinetic::new(&setup, 2, Default::default());
        let found = kinetic.solve(k, 0.0, Wanted::Fastest, Effort::Sure).roots;
        let found = found.first().map_or(0.0, |root| root.growth_per_step);
        let is_off = (found - cold.growth_per_step).abs() > 0.01 * cold.growth_per_step + 2e-6;
        let fault = format!("seed {seed}: {found} against {cold:?}");
        Some((cold.growth_per_step, is_off.then_some(fault)))
    };
    let cases: Vec<_> = (0..400).into_par_iter().filter_map(case).collect();
    let faults: Vec<_> = cases.iter().flat_map(|case| &case.1).collect();
    assert!(faults.is_empty(), "{faults:#?}");
    let growing = cases.iter().filter(|case| case.0 > 1e-4).count();
    assert!(growing > 40, "{growing} cases grow, too few to prove much");
}
