//! Distributions and fields in the native file, and by native names.

use ncikit_codes::to_toml;
use ncikit_setup::{Background, Distribution, Magnetisation, Setup};

use crate::{WARPX, assert_close, assert_refused, resolve};

/// Pairs at γ = 1.25 and v = 0.6, with Σγnm = 4. The second species' table is still open, at line 15.
const PAIRS: &str = "[grid]\ncell = 0.1\ncells = [8, 8]\n[time]\ndt = 0.05\nsteps = 1
[[species]]\ngamma = 1.25\ndensity = 1.6\ncharge = 1
[[species]]\nname = 'e'\ngamma = 1.25\ndensity = 1.6\n";
const TABLE: &str = "table = [[1, 2], [3, 4], [5, 6]]
table_low = [-0.1, -0.2]\ntable_high = [0.3, 0.2]\nspread = 0.01\n";

#[track_caller]
fn pairs(more: &str, overrides: &[&str]) -> Setup {
    let problem = resolve(&format!("{PAIRS}{more}"), overrides);
    let setup = problem
        .unwrap_or_else(|error| panic!("{error}"))
        .setup()
        .clone();
    let text = to_toml(&setup);
    assert_eq!(resolve(&text, &[]).unwrap().setup(), &setup, "{text}");
    setup
}

#[test]
fn each_distribution_is_read_overridden_and_written_back() {
    let juttner = |theta| Distribution::Juttner { theta };
    let at_rest = |spread| Distribution::RestGaussian { spread };
    let waterbag = |half_width| Distribution::Waterbag { half_width };
    let rest = "distribution = 'rest-gaussian'\nspread = [0.1, 0.2, 0]";
    let cases: [(&str, &[&str], Distribution); 12] = [
        ("temperature = 0.3", &[], juttner(0.3)),
        ("half_width = [0.1, 0, 2]", &[], waterbag([0.1, 0.0, 2.0])),
        (rest, &[], at_rest([0.1, 0.2, 0.0])),
        (rest, &["spread=0.5"], at_rest([0.5; 3])),
        (rest, &["temperature=2"], juttner(2.0)),
        ("spread = 0.5", &["distribution=juttner"], juttner(0.25)),
        (
            "spread = 1",
            &["distribution=waterbag"],
            waterbag([3f64.sqrt(); 3]),
        ),
        (
            "distribution = 'juttner'\ntemperature = 1",
            &["spread=0.5"],
            Distribution::isotropic(0.5),
        ),
        (
            "",
            &["distribution=rest-gaussian", "temperature=0.25"],
            at_rest([0.5; 3]),
        ),
        (
            "",
            &["temperature=0.25", "distribution=rest-gaussian"],
            at_rest([0.5; 3]),
        ),
        (TABLE, &["species.e.half_width=0.2"], waterbag([0.2; 3])),
        (
            TABLE,
            &["distribution=gaussian"],
            Distribution::isotropic(0.01),
        ),
    ];
    for (keys, overrides, expected) in cases {
        assert_eq!(pairs(keys, overrides).species[1].distribution, expected);
    }
}

#[test]
fn a_table_has_x_outermost() {
    let setup = pairs(TABLE, &[]);
    let Distribution::Table(table) = &setup.species[1].distribution else {
        panic!("not a table");
    };
    assert_eq!(table.counts, [3, 2, 1]);
    assert_eq!(table.values, [1.0, 3.0, 5.0, 2.0, 4.0, 6.0]);
    assert_eq!(
        (table.low, table.high),
        ([-0.1, -0.2, 0.0], [0.3, 0.2, 0.0])
    );
    let deep = [
        "table=[[[1,2]],[[3,4]]]",
        "table_low=-1,0,-1",
        "table_high=1,0,1",
    ];
    assert_eq!(
        pairs("temperature = 1", &deep).species[1]
            .distribution
            .name(),
        "table"
    );
}

#[test]
fn a_field_is_given_by_its_components_or_by_sigma() {
    let field = |e, b| Background { e, b };
    let across = field([0.0, 0.6, 0.0], [0.0, 0.0, 1.0]);
    let cases: [(&str, &[&str], Background); 10] = [
        ("b = [0, 0, 1]", &[], field([0.0; 3], across.b)),
        ("b = [0, 0, 1]\nmotional = true", &[], across),
        ("b = [0, 0, 1]\ne = [1]", &["motional=true"], across),
        ("sigma = 0.25", &[], across),
        (
            "sigma = 0.25\nmotional = false",
            &[],
            field([0.0; 3], across.b),
        ),
        (
            "sigma = 0.25\nangle = 0",
            &[],
            field([0.0; 3], [1.0, 0.0, 0.0]),
        ),
        (
            "sigma = 0.25\nazimuth = 90",
            &[],
            field([0.0, 0.0, -0.6], [0.0, 1.0, 0.0]),
        ),
        (
            "b = [0, 3, 0]\ne = [0, 0, 5]",
            &["sigma=0.25"],
            field([0.0, 0.0, -0.6], [0.0, 1.0, 0.0]),
        ),
        ("b = [1]", &["angle=90"], across),
        (
            "sigma = 1\nangle = 20",
            &["b=2"],
            field([0.0; 3], [2.0, 0.0, 0.0]),
        ),
    ];
    for (keys, overrides, expected) in cases {
        let setup = pairs(&format!("[background]\n{keys}"), overrides);
        assert_eq!(setup.background, expected, "{keys}");
    }
}

#[test]
fn a_wrong_distribution_or_field_is_refused_at_its_line() {
    for (keys, parts) in [
        (
            "temperature = -1",
            ["deck:15", "species.1.temperature", "0 or more"],
        ),
        (
            "half_width = -1",
            ["deck:15", "species.1.half_width", "from 0"],
        ),
        (
            "spread = 1\ntemperature = 1",
            ["deck:16", "temperature", "given too"],
        ),
        (
            "distribution = 'jutner'",
            ["deck:15", "distribution", "juttner"],
        ),
        (
            "distribution = 'juttner'\nspread = [1, 2, 3]",
            ["deck:16", "spread", "isotropic"],
        ),
        ("table = [1, 2]", ["deck:11", "table_low", "missing"]),
        ("table_low = -1", ["deck:15", "table_low", "only with"]),
        (
            "table = [[1, 2], [3]]\ntable_low = 0\ntable_high = 1",
            ["deck:15", "table", "one length"],
        ),
        (
            "table = [1, -2]\ntable_low = 0\ntable_high = 1",
            ["deck:15", "table", "negative"],
        ),
        (
            "[background]\nangle = 30",
            ["deck:16", "background.angle", "only with sigma"],
        ),
        (
            "[background]\nb = 1\nsigma = 1",
            ["deck:17", "background.sigma", "given too"],
        ),
    ] {
        assert_refused(&format!("{PAIRS}{keys}"), &[], &parts);
    }
}

#[test]
fn native_names_warm_and_magnetise_another_codes_deck() {
    let names = [
        "native.temperature=0.1",
        "native.sigma=0.5",
        "native.angle=30",
    ];
    let problem = resolve(WARPX, &names).unwrap();
    let Setup {
        species,
        background,
        ..
    } = problem.setup();
    assert_eq!(
        species[0].distribution,
        Distribution::Juttner { theta: 0.1 }
    );
    assert_eq!(*background, Background::motional(background.b, species));
    let found = Magnetisation::of(background.b, species).unwrap();
    assert_close(found.sigma, 0.5, 1e-14);
    assert_close(found.angle, 30.0, 1e-14);
}
