//! The uniform field that each code's particles feel.

use ncikit_codes::{Deck, Disk};
use ncikit_deck::{Override, Problem};
use ncikit_setup::{Background, Magnetisation, vector};

use crate::{
    EPOCH, OSIRIS, WALL_SHOCK, WARPX, assert_close, assert_refused, entity, has_doubt, read,
    tristan, warpx,
};

#[track_caller]
fn assert_field(problem: &Problem, unit: f64, e: [f64; 3], b: [f64; 3]) {
    let found = problem.setup().background;
    for (found, expected) in [(found.e, e), (found.b, b)] {
        (0..3).for_each(|axis| assert_close(found[axis], unit * expected[axis], 1e-8));
    }
}

/// A tesla, in the units of the problem's set-ups.
fn tesla(problem: &Problem) -> f64 {
    1.758_820_008_38e11 * problem.units.time()
}

#[test]
fn warpx_boosts_the_functions_on_the_particles_and_nothing_else() {
    let at_rest =
        "warpx.gamma_boost = 1.25  warpx.boost_direction = z  e.uz_m = 0  my_constants.B0 = 4\n";
    let functions = |owner: &str, place: &str, variables: &str, x: &str| {
        let style = format!("{owner}.B_ext_{place}_init_style = parse_B_ext_{place}_function\n");
        let line = |(axis, value)| {
            format!("{owner}.B{axis}_external_{place}_function({variables}) = {value}\n")
        };
        warpx(&format!(
            "{at_rest}{style}{}",
            [("x", x), ("y", "0"), ("z", "2")].map(line).concat()
        ))
    };
    // Our axes are z, x and y. The plasma moves at −0.6 c, and carries the lab's field.
    let lab = functions("particles", "particle", "x,y,z,t", "B0");
    assert_field(&lab, tesla(&lab), [0.0, 0.0, 3.0], [2.0, 5.0, 0.0]);
    let on_grid = functions("warpx", "grid", "x,y,z", "B0");
    let constant = warpx(&format!("{at_rest}particles.B_external_particle = B0 0 2"));
    for problem in [&on_grid, &constant] {
        assert_field(problem, tesla(problem), [0.0; 3], [2.0, 4.0, 0.0]);
    }
    assert!(lab.doubts.is_empty() && on_grid.doubts.is_empty());

    let pulsed = functions("particles", "particle", "x,y,z,t", "sin(t)");
    assert_field(&pulsed, tesla(&pulsed), [0.0; 3], [2.0, 0.0, 0.0]);
    assert!(has_doubt(
        &pulsed,
        "Bx_external_particle_function(x,y,z,t) is not known"
    ));
    let from_file = warpx("warpx.B_ext_grid_init_style = read_from_file");
    assert!(has_doubt(
        &from_file,
        "warpx.B_ext_grid_init_style is not known"
    ));
}

#[test]
fn osiris_adds_its_initial_and_external_fields() {
    let with = |formula: &str| {
        let fields = format!(
            "el_mag_fld {{ type_init_b(3) = \"uniform\", init_b0(3) = 2., ext_fld = \"static\",
            type_ext_b(3) = \"math func\", ext_b_mfunc(3) = \"{formula}\", }}\nemf_bound"
        );
        OSIRIS.replace("emf_bound", &fields)
    };
    assert_field(&read(&with("1/2"), &[]), 1.0, [0.0; 3], [0.0, 0.0, 2.5]);
    assert!(has_doubt(
        &read(&with("x1"), &[]),
        "type_ext_b is not known"
    ));
    let mixed = with("0").replace("rqm = 1.0,", "rqm = 1.0, push_type = \"vay\",");
    assert!(has_doubt(&read(&mixed, &[]), "different pushers"));
}

#[test]
fn epoch_names_a_field_that_is_not_uniform() {
    let problem = read(
        &format!("{EPOCH}begin:fields\nbx = 3\nbz = x\nend:fields\n"),
        &[],
    );
    assert_close(problem.setup().background.b[0], 3.0 * tesla(&problem), 1e-6);
    assert!(has_doubt(&problem, "fields.bz is not known"));
}

#[test]
fn entitys_shock_takes_its_four_velocity_for_a_speed() {
    let deck = entity::with_setup("drift_ux = 0.75\nBmag = 2.0\nBtheta = 90.0");
    let own = read(&deck, &[]);
    assert_field(&own, 0.5, [0.0, -0.75, 0.0], [0.0, 0.0, 1.0]);
    assert!(has_doubt(&own, "1.25 times the motional field"));
    assert_field(
        &read(&deck, &["--gamma=1.25"]),
        0.5,
        [0.0, -0.6, 0.0],
        [0.0, 0.0, 1.0],
    );
    let sheet = entity::with_setup("cs_overdensity = 3.0\nbg_Bguide = 0.5");
    assert_field(&read(&sheet, &[]), 0.25, [0.0; 3], [1.0, 0.0, 0.5]);
}

#[test]
fn tristans_sigma_is_the_unit_of_its_user_files_field() {
    let sigma = ["plasma.sigma=4"];
    let antenna = tristan::DECK.replace("gamma = 10", "flow_gamma = 1.25");
    assert_field(
        &read(&antenna, &sigma),
        2.0,
        [0.0, -0.6, 0.0],
        [0.0, 0.0, 1.0],
    );
    let sheet = tristan::DECK.replace("gamma = 10", "cs_width = 5\nb_guide = 0.1");
    assert_field(&read(&sheet, &sigma), 2.0, [0.0; 3], [0.0, 1.0, 0.1]);
}

#[test]
fn the_options_give_any_deck_a_field_with_its_motional_e() {
    // Σγnm is 1.25.
    let shock = read(WALL_SHOCK, &["--gamma=1.25", "--sigma=0.2"]);
    assert_field(&shock, 0.5, [0.0, 0.6, 0.0], [0.0, 0.0, 1.0]);
    let parallel = read(
        WALL_SHOCK,
        &["--gamma=1.25", "--sigma=0.2", "--field-angle=0"],
    );
    assert_field(&parallel, 0.5, [0.0; 3], [1.0, 0.0, 0.0]);

    let own = "particles.B_external_particle=0 0 100";
    let [along, turned] = [&[own][..], &[own, "--field-angle=30"]].map(|given| read(WARPX, given));
    let b = turned.setup().background.b;
    assert_close(vector::norm(b), along.setup().background.b[0], 1e-14);
    assert_close(
        Magnetisation::of(b, &turned.setup().species).unwrap().angle,
        30.0,
        1e-14,
    );
    assert_refused(
        WARPX,
        &["--field-angle=30"],
        &["--field-angle", "needs --sigma"],
    );
}

#[test]
fn a_scan_of_the_drift_keeps_b_and_its_motional_e() {
    let deck = Deck::parse(Disk, "deck", WALL_SHOCK, None).unwrap();
    let fixed = Override::parse_all(&["--gamma=15", "--sigma=0.1"]).unwrap();
    let base = deck.resolve(&fixed).unwrap();
    let slow = deck
        .vary(&base, &fixed, &[Override::new("gamma", "2")])
        .unwrap();
    let carried = Background::motional(base.setup().background.b, &slow.setup().species);
    assert_eq!(slow.setup().background, carried);
}
