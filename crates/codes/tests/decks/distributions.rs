//! The distribution that each code loads. The expected values are worked out from its source.

use ncikit_deck::Problem;
use ncikit_setup::Distribution::{self, Juttner};

use crate::{
    EPOCH, OSIRIS, WALL_SHOCK, assert_close, assert_refused, entity, has_doubt, read, tristan,
    warpx,
};

const BOOST: &str = "warpx.gamma_boost = 1.25  warpx.boost_direction = z\n";

/// The species' kind of distribution, with its own widths.
#[track_caller]
fn assert_loads(problem: &Problem, species: usize, kind: &str, expected: [f64; 3]) {
    let distribution = &problem.setup().species[species].distribution;
    assert_eq!(distribution.name(), kind);
    let widths = match *distribution {
        Distribution::Gaussian { spread } | Distribution::RestGaussian { spread } => spread,
        Distribution::Waterbag { half_width } => half_width,
        Juttner { theta } => [theta; 3],
        Distribution::Table(_) => distribution.spread([0.0; 3]),
    };
    let tolerance = if kind == "table" { 0.01 } else { 1e-3 };
    (0..3).for_each(|axis| assert_close(widths[axis], expected[axis], tolerance));
}

#[test]
fn warpx_draws_each_kind_in_its_own_frame() {
    let spreads = "e.uz_th = 0.01  e.ux_th = 0.02";
    let bag = "uniform  e.uz_min = -0.01  e.uz_max = 0.01  e.ux_min = -0.02  e.ux_max = 0.02";
    for (frame, keys, kind, widths) in [
        (
            "",
            &*format!("gaussian  {spreads}"),
            "gaussian",
            [0.01, 0.02, 0.0],
        ),
        (
            "",
            "uniform  e.uz_min = 2  e.uz_max = 3",
            "waterbag",
            [0.5, 0.0, 0.0],
        ),
        (
            "",
            "maxwell_juttner  e.uz_mean = 3  e.theta = 0.1",
            "juttner",
            [0.1; 3],
        ),
        (
            "",
            "maxwell_juttner  e.uz_mean = 3  e.theta = 0.09",
            "rest-gaussian",
            [0.3; 3],
        ),
        (
            "",
            "maxwell_boltzmann  e.beta = 0.6  e.theta = 0.25",
            "rest-gaussian",
            [0.5; 3],
        ),
        (BOOST, "maxwell_juttner  e.theta = 2", "juttner", [2.0; 3]),
        (
            BOOST,
            &format!("gaussian  e.uz_m = 0  {spreads}"),
            "rest-gaussian",
            [0.01, 0.02, 0.0],
        ),
        // ∂u′/∂u = γ(1 − βv) = 1/2.
        (
            BOOST,
            &format!("gaussian  e.uz_m = 1e3  {spreads}"),
            "gaussian",
            [0.005, 0.02, 0.0],
        ),
        (BOOST, bag, "waterbag", [0.0125, 0.02, 0.0]),
    ] {
        let problem = warpx(&format!("{frame}e.momentum_distribution_type = {keys}"));
        assert_loads(&problem, 0, kind, widths);
        assert!(problem.doubts.is_empty(), "{:?}", problem.doubts);
    }
    let wide = "e.momentum_distribution_type = uniform  e.uz_min = -1  e.uz_max = 1";
    assert!(has_doubt(
        &warpx(&format!("{BOOST}{wide}")),
        "a waterbag that is boosted"
    ));
}

fn osiris(udist: &str) -> Problem {
    let (start, end) = (
        OSIRIS.find("  ufl").unwrap(),
        OSIRIS.find("}\nprofile").unwrap(),
    );
    read(
        &format!(
            "{}ufl(1) = 0.75, {udist}{}",
            &OSIRIS[..start],
            &OSIRIS[end..]
        ),
        &[],
    )
}

#[test]
fn osiris_boosts_its_momenta_unless_it_is_told_to_add_them() {
    let (uth, added) = ("uth = 0.02, 0.04, 0.,", "use_classical_uadd = .true.,");
    let bag = "uth_type = \"waterbag\",";
    for (udist, kind, widths, doubt) in [
        (uth.into(), "rest-gaussian", [0.02, 0.04, 0.0], None),
        (
            format!("{uth} {added}"),
            "gaussian",
            [0.02, 0.04, 0.0],
            None,
        ),
        (
            format!("{uth} {bag}"),
            "waterbag",
            [0.0125, 0.02, 0.0],
            None,
        ),
        (
            format!("{uth} {bag} {added}"),
            "waterbag",
            [0.01, 0.02, 0.0],
            None,
        ),
        (
            format!("{uth} uth_type = \"none\","),
            "gaussian",
            [0.0; 3],
            None,
        ),
        (
            "uth_type = \"relmax boosted\", relmax_T = 2.,".into(),
            "juttner",
            [2.0; 3],
            None,
        ),
        (
            "uth_type = \"relmax\", relmax_T = 2.,".into(),
            "juttner",
            [2.0; 3],
            Some("without the weights"),
        ),
        (
            "uth_type = \"relmax\", relmax_T = 0.001,".into(),
            "juttner",
            [0.001; 3],
            Some("off at γv = 0.02"),
        ),
        (
            format!("uth_type = \"random dir\", uth = 3*0.1, {added}"),
            "gaussian",
            [0.1; 3],
            Some("a shell"),
        ),
    ] {
        let problem = osiris(&udist);
        assert_loads(&problem, 0, kind, widths);
        let is_right = doubt.map_or(problem.doubts.is_empty(), |part| has_doubt(&problem, part));
        assert!(is_right, "{udist}: {:?}", problem.doubts);
    }
}

#[test]
fn osiris_tabulates_a_formula_of_one_component() {
    // A ramp from 0 to 0.3 has its mean at 0.2, and the variance 0.3²/18.
    let problem = osiris(
        "uth_type = \"uth expr\", math_func_uth(1) = \"u/0.3\", umin(1) = 0., umax(1) = 0.3,
        uth = 0., 0.02, 0., use_classical_uadd = .true.,",
    );
    assert_close(problem.setup().species[0].u[0], 0.95, 1e-6);
    assert_loads(&problem, 0, "table", [0.005f64.sqrt(), 0.02, 0.0]);
    assert!(problem.doubts.is_empty());
}

/// The electrons at γv = 0.75, with these lines in place of their temperature.
fn epoch(lines: &str) -> Problem {
    let lines = format!("drift_px = 0.75 * me * c\n{}", lines.replace("; ", "\n"));
    read(&EPOCH.replacen("temperature = t0", &lines, 1), &[])
}

#[test]
fn epoch_adds_a_gaussian_or_boosts_a_maxwell_juttner() {
    let (hot, juttner) = (
        "temperature = 0.25 * me * c^2 / kb",
        "use_maxwell_juttner = T",
    );
    assert_loads(&epoch(hot), 0, "gaussian", [0.5; 3]);
    assert_loads(
        &epoch(&format!("{hot}; {juttner}")),
        0,
        "juttner",
        [0.25; 3],
    );
    let flat = epoch(&format!("{hot}; temperature_z = 0; {juttner}"));
    assert_eq!(flat.setup().species[0].distribution.name(), "rest-gaussian");
    assert!(has_doubt(&flat, "a temperature for each axis"));
    assert!(has_doubt(
        &epoch("temperature = 'heat.dat'"),
        "is taken as cold"
    ));
}

#[test]
fn epoch_boosts_its_formula_of_the_momentum() {
    let range = "dist_fn_px_range = (0.7 * me * c, 0.8 * me * c)";
    let bell = "exp(-((px / (me * c) - 0.75) / 0.01)^2 / 2)";
    let problem = epoch(&format!("dist_fn = {bell}; {range}"));
    // 0.6 c on top of 0.6 c is γ = 2.125, which widens the bell by 2.125/1.25.
    assert_close(problem.setup().species[0].gamma(), 2.125, 1e-9);
    assert_loads(&problem, 0, "table", [0.017, 0.0, 0.0]);
    assert!(problem.doubts.is_empty());

    let across = "exp(-(py / (0.02 * me * c))^2 / 2); dist_fn_py_range = (-me * c / 8, me * c / 8)";
    let problem = epoch(&format!(
        "drift_px = 0; {range}; dist_fn = {bell} * {across}"
    ));
    assert_loads(&problem, 0, "gaussian", [0.01, 0.02, 0.0]);
    assert!(has_doubt(&problem, "dist_fn depends on several components"));
}

#[test]
fn entity_divides_its_temperature_by_the_mass_and_is_gaussian_when_cool() {
    let shock = entity::with_setup("drift_ux = 0.15\ntemperature = 0.5\ntemperature_ratio = 2.0");
    assert_loads(&read(&shock, &[]), 0, "juttner", [0.5; 3]);
    assert_loads(&read(&shock, &[]), 1, "rest-gaussian", [0.5; 3]);
    let wind = entity::with_setup("drift_vel = 1.0\ntemperature = 0.01");
    assert_loads(&read(&wind, &[]), 1, "rest-gaussian", [0.1; 3]);
}

#[test]
fn tristan_does_likewise_with_its_user_files_own_key() {
    let problem = read(tristan::DECK, &["problem.dgamma=0.4"]);
    assert_loads(&problem, 0, "juttner", [0.4; 3]);
    assert_loads(&problem, 1, "rest-gaussian", [0.1f64.sqrt(); 3]);
    let antenna = tristan::DECK.replace("gamma = 10", "flow_gamma = 10\nbackground_T = 0.01");
    assert_loads(
        &read(&antenna, &["plasma.sigma=1"]),
        1,
        "rest-gaussian",
        [0.1, 0.0, 0.0],
    );
}

#[test]
fn a_user_file_of_ones_own_is_cold_only_with_a_warning() {
    let cold = read(WALL_SHOCK, &["--gamma=15", "--flow=wall"]);
    assert!(has_doubt(
        &cold,
        "not use plasma.sigma, problem.btheta, problem.delgam"
    ));
    assert!(has_doubt(
        &cold,
        "taken as cold and unmagnetised. Give --temperature"
    ));
    let told = [
        "--gamma=15",
        "--flow=wall",
        "--temperature=1e-4",
        "--sigma=0",
    ];
    let warm = read(WALL_SHOCK, &told);
    assert_eq!(
        warm.setup().species[1].distribution,
        Juttner { theta: 1e-4 }
    );
    assert!(warm.doubts.is_empty());
    assert_refused(
        WALL_SHOCK,
        &["--temperature=-1"],
        &["--temperature", "from 0"],
    );
}
