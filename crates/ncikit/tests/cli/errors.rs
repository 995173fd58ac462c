//! Errors as a program reads them, and the limit on the drifts.

use serde_json::{Value, json};

use super::{BOOSTED, Folder, assert_has};

/// The object on standard output, which must agree with standard error.
fn failure(folder: &Folder, line: &str) -> Value {
    let output = folder.run(&format!("{line} --json"), 2);
    let object: Value = serde_json::from_slice(&output.stdout).unwrap();
    let said = format!("error: {}\n", object["error"].as_str().unwrap());
    assert_eq!(String::from_utf8_lossy(&output.stderr), said);
    object
}

#[test]
fn with_json_an_error_is_an_object_too() {
    let folder = Folder::with("deck", format!("{BOOSTED}algo.maxwell_solver = cck"));
    let mut typo = failure(&folder, "check deck");
    assert_has(
        typo["message"].take().as_str().unwrap(),
        &["must be one of"],
    );
    typo["error"].take();
    let expected = json!({
        "error": null, "message": null, "kind": "invalid", "file": "deck", "line": 27,
        "key": "algo.maxwell_solver", "help": "did you mean `ckc`?",
    });
    assert_eq!(typo, expected);

    for (line, kind, file, key) in [
        (
            "check deck algo.maxwell_solver=none",
            "unsupported",
            None,
            Some("algo.maxwell_solver"),
        ),
        ("show missing", "invalid", Some("missing"), None),
        ("map table1 -o no/map.npy", "io", Some("no/map.npy"), None),
        ("check table1 --bogus", "usage", None, Some("--bogus")),
        (
            "check table1 --fail-on never",
            "usage",
            None,
            Some("--fail-on"),
        ),
        ("bogus", "usage", None, None),
        ("deck", "invalid", None, None),
    ] {
        let found = failure(&folder, line);
        assert_eq!(
            json!([found["kind"], found["file"], found["key"]]),
            json!([kind, file, key]),
            "{line}"
        );
    }
    folder.refuses("check table1 --bogus", &["--bogus"]);
    assert_has(&folder.text("check --json --help"), &["Usage"]);
}

/// `count` copies of a species' text, with its number for `#`.
fn copies(species: &str, count: usize) -> String {
    (1..=count)
        .map(|n| species.replace('#', &n.to_string()))
        .collect()
}

#[test]
fn a_ninth_drift_is_refused_by_the_cold_model_at_its_own_line() {
    let warpx = "max_step = 1\namr.n_cell = 8\ngeometry.dims = 1\ngeometry.prob_lo = 0\ngeometry.prob_hi = 1e-5
        algo.particle_shape = 1\nparticles.species_names = s1 s2 s3 s4 s5 s6 s7 s8 s9 s10\n";
    let epoch = "begin:control\nnx = 8\nx_min = 0\nx_max = 1e-5\nnsteps = 1\nend:control
        begin:boundaries\nbc_x_min = periodic\nbc_x_max = periodic\nend:boundaries\n";
    let osiris = "node_conf { if_periodic = T, } grid { nx_p = 8, } time_step { dt = 0.05, }
        space { xmax = 0.8, } time { tmax = 1., } emf_bound {} particles { num_species = 10, }\n";
    let native = "[grid]\ncell = [0.1]\ncells = [8]\n[time]\ndt = 0.05\nsteps = 1\n";
    let entity = "simulation = { engine = 'srpic', runtime = 1.0 }
        [grid]\nresolution = [8]\nextent = [[0.0, 1.0]]\nmetric.metric = 'minkowski'
        boundaries = { fields = [['periodic']], particles = [['periodic']] }
        [scales]\nskindepth0 = 1.0\nlarmor0 = 1.0
        [setup]\ndrifts_in_x = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0]
        [particles]\nppc0 = 2.0\n";
    for (head, species, key, text) in [
        (
            native,
            "[[species]]\ngamma = #\n",
            "species.8.gamma",
            "gamma = 9",
        ),
        (
            entity,
            "[[particles.species]]\nmass = 1.0\ncharge = 1.0\nmaxnpart = 1e3\n",
            "setup.drifts_in_x",
            "drifts_in_x",
        ),
        (
            warpx,
            "s#.species_type = electron s#.injection_style = NRandomPerCell s#.num_particles_per_cell = 1 \
             s#.profile = constant s#.density = 1e20 s#.momentum_distribution_type = constant s#.uz = #\n",
            "s9.momentum_distribution_type",
            "s9.uz",
        ),
        (
            epoch,
            "begin:species\nname = s#\nidentify:electron\nnpart = 8\ndensity = 1e20\ndrift_px = #*me*c\nend:species\n",
            "s9.drift_px",
            "9*me*c",
        ),
        (
            osiris,
            "species { name = \"s#\", rqm = -1., num_par_x = 1, }\nudist { ufl = #., } spe_bound {}\n",
            "s9.udist.ufl",
            "ufl = 9.",
        ),
    ] {
        let deck = format!("{head}{}", copies(species, 10));
        let line = 1 + deck.lines().position(|line| line.contains(text)).unwrap();
        let folder = Folder::with("deck", deck);
        for command in [
            "check deck --model cold",
            "growth deck --k 0.25 --model cold",
            "map deck -o map.npy --model cold",
            "modes deck",
            "verify deck --model cold",
        ] {
            let found = failure(&folder, command);
            assert_eq!(
                json!([found["file"], found["line"], found["key"]]),
                json!(["deck", line, key]),
                "{command}"
            );
            assert_has(
                found["message"].as_str().unwrap(),
                &["limit of 8", "it has 10"],
            );
        }
        assert_eq!(
            folder.json("show deck")["species"]
                .as_array()
                .unwrap()
                .len(),
            10
        );
    }
}
