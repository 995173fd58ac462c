use serde_json::Value;

use crate::{BOOSTED, Folder, assert_has, assert_near, json, number};

fn kinds(check: &Value) -> Vec<&str> {
    let other = check["other"].as_array().unwrap();
    other
        .iter()
        .map(|other| other["kind"].as_str().unwrap())
        .collect()
}

#[test]
fn with_no_arguments_table_1_is_unstable_on_one_screen() {
    let check = json("");
    assert_eq!(check["verdict"], "unstable");
    assert_near(&check["peak"]["growth_rate"], 0.159, 0.01);
    let growth = number(&check["growth_per_step"]);
    assert_near(&check["efolds"], growth * 1572.0, 1e-12);
    assert_eq!(check["safe_steps"], (5.0 / growth) as u64);
    assert_eq!(check["setup"], json("show table1"));
    assert!(kinds(&check).is_empty());

    let text = String::from_utf8(Folder::new().run("", 0).stdout).unwrap();
    assert!(
        text.starts_with("UNSTABLE") && text.lines().count() <= 24,
        "{text}"
    );
}

#[test]
fn one_mode_grows_as_in_warpx_however_k_is_written() {
    // Measured in WarpX 26.10: 0.1432 ωp.
    let growth = json("growth table1 --k 28/64,8/32");
    assert_near(&growth["growth_rate"], 0.1432, 2e-3);
    assert_eq!(growth, json("growth table1 --k 0.4375,0.25"));
    assert_eq!(
        growth["growth_per_step"],
        json("growth table1 --k -28/64,8/32")["growth_per_step"]
    );
    let denser = json("growth table1 density=4 --k 28/64,8/32");
    assert_near(
        &denser["growth_rate"],
        number(&denser["growth_per_step"]) / (2.0 * 0.09 / 2f64.sqrt()),
        1e-12,
    );
}

#[test]
fn a_periodic_box_is_judged_by_its_own_modes() {
    let check = json("check table1 cells=[6,4]");
    for (axis, cells) in [6.0, 4.0].into_iter().enumerate() {
        let mode = number(&check["k"][axis]) * cells;
        assert!((mode - mode.round()).abs() < 1e-9);
    }
    assert!(number(&check["growth_per_step"]) < 0.8 * number(&check["peak"]["growth_per_step"]));
    assert_near(&check["peak"]["growth_rate"], 0.159, 0.01);
}

#[test]
fn fail_on_is_met_by_that_verdict_or_a_worse_one() {
    let folder = Folder::new();
    // Table 1 gains an e-folding every 99 steps.
    for (exposure, verdict, statuses) in [
        (50, "stable", [0, 0]),
        (300, "marginal", [1, 0]),
        (600, "unstable", [1, 1]),
    ] {
        let line = format!("check table1 cells=[64,32] --exposure {exposure} --json --fail-on");
        folder.run(&format!("{line} marginal"), statuses[0]);
        let check: Value =
            serde_json::from_slice(&folder.run(&format!("{line} unstable"), statuses[1]).stdout)
                .unwrap();
        assert_eq!(check["verdict"], verdict);
        assert!(number(&check["efolds_whole_run"]) > 5.0);
    }
}

#[test]
fn a_plasma_at_rest_is_stable_because_nothing_drifts() {
    let check = json("check table1 gamma=1");
    assert_eq!(check["verdict"], "stable");
    assert!(check["safe_steps"].is_null() && check["k"].is_null());
    assert_eq!(check["peak"]["growth_per_step"], 0.0);
    assert_has(
        &Folder::new().text("check table1 gamma=1"),
        &["Nothing drifts"],
    );
}

#[test]
fn a_step_above_the_vacuum_limit_is_named_with_a_step_that_is_stable() {
    let check = json("check table1 gamma=1 courant=1.01");
    assert_eq!(
        (&check["verdict"], kinds(&check)),
        (&"unstable".into(), vec!["vacuum_limit"])
    );
    let text = Folder::new().text("check table1 gamma=1 courant=1.01");
    assert_has(
        &text,
        &["UNSTABLE: the step is above the vacuum limit", "0.07071068"],
    );

    let step = number(&check["other"][0]["largest_stable_step"]);
    let at = |dt: f64| json(&format!("check table1 gamma=1 dt={dt}"));
    assert!(kinds(&at(step)).is_empty());
    assert_eq!(kinds(&at(step * (1.0 + 5e-5))), ["plasma_limit"]);
}

#[test]
fn a_step_at_the_vacuum_limit_is_not_above_it() {
    assert_eq!(
        kinds(&json("check table1 gamma=1 courant=1")),
        ["plasma_limit"]
    );
    assert!(kinds(&json("check table1 gamma=1 courant=1 passes=1")).is_empty());
}

#[test]
fn a_shortened_run_gets_the_verdict_of_its_full_crossing_too() {
    let folder = Folder::with("inputs", format!("{BOOSTED}warpx.cfl = 0.99"));
    let (short, full) = (
        folder.json("check inputs max_step=1"),
        folder.json("check inputs"),
    );
    assert!(full["full_crossing"].is_null());
    assert_eq!(short["verdict"], "stable");
    assert_ne!(full["verdict"], "stable");
    assert_eq!(short["full_crossing"]["verdict"], full["verdict"]);
    assert_near(
        &short["full_crossing"]["efolds"],
        number(&full["efolds"]),
        1e-9,
    );
    assert_has(
        &folder.text("check inputs max_step=1"),
        &["But the full crossing"],
    );

    folder.run(
        "check inputs max_step=1 --aliases 1 --plot a.svg --report a.html",
        0,
    );
    let verdict = full["verdict"].as_str().unwrap();
    assert_has(&folder.read("a.svg"), &["the full crossing is"]);
    assert_has(&folder.read("a.html"), &[&format!("{verdict}\">")]);
}

#[test]
fn the_decks_laser_is_boosted() {
    let laser = "lasers.names = pump\npump.wavelength = 0.8e-6\npump.direction = 0 0 1";
    let folder = Folder::with("inputs", format!("{BOOSTED}{laser}"));
    let check = folder.json("check inputs");
    assert_near(
        &check["laser"]["wavelength"],
        0.8e-6 * (10.0 + 99f64.sqrt()),
        1e-9,
    );
    assert_has(
        &folder.text("check inputs"),
        &["Laser λ = 1.6e-5 m in this frame, or 3.2 cells"],
    );
    assert!(json("check table1")["laser"].is_null());
}

#[test]
fn every_suggested_command_runs_as_printed() {
    let folder = Folder::with("my inputs", BOOSTED);
    let decks = [
        "'my inputs' warpx.cfl=1.02 'amr.n_cell=32 128'",
        "table1 cells=[32,16] solver=psatd",
    ];
    for deck in decks {
        let check = folder.json(&format!("check {deck}"));
        let next = check["next"].as_array().unwrap();
        assert!(next.len() >= 2);
        for suggestion in next {
            let line = suggestion["command"]
                .as_str()
                .unwrap()
                .strip_prefix("ncikit ")
                .unwrap();
            if line.starts_with("check") {
                assert!(kinds(&folder.json(line)).is_empty(), "{line}");
            } else if line.starts_with("scan") {
                folder.run(&format!("{line} --aliases 1"), 0);
            } else if line.starts_with("verify") {
                folder.run(&format!("{line} --effort 0.03"), 0);
            }
        }
    }
}

#[test]
fn the_report_is_one_page_in_which_the_decks_name_stays_text() {
    let folder = Folder::with(
        "<b>&.toml",
        Folder::new().run("show table1 --toml", 0).stdout,
    );
    folder.run("check <b>&.toml --report page.html --plot map.png", 0);
    let page = folder.read("page.html");
    assert_has(
        &page,
        &["UNSTABLE", "<svg", "&lt;b&gt;&amp;.toml", "peak 0.159"],
    );
    assert!(!page.contains("<b>") && !page.contains("<script") && !page.contains("src="));
    assert!(
        std::fs::read(folder.path("map.png"))
            .unwrap()
            .starts_with(b"\x89PNG")
    );
}

#[test]
fn the_answer_does_not_depend_on_the_threads() {
    assert_eq!(
        json("check table1 --threads 1"),
        json("--threads 3 check table1")
    );
}

#[cfg(unix)]
#[test]
fn a_closed_pipe_is_no_error_and_keeps_the_exit_status() {
    let folder = Folder::new();
    for (line, status) in [
        ("show table1", 0),
        ("check table1 --fail-on unstable", 1),
        ("show missing", 2),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = folder.command(line);
        command.stdout(writer.try_clone().unwrap()).stderr(writer);
        assert_eq!(command.status().unwrap().code(), Some(status), "{line}");
    }
}

#[test]
fn a_drift_along_an_axis_that_is_not_simulated_crosses_no_cell() {
    let folder = Folder::new();
    let check = folder.json("check table1 u=[0,0,50]");
    assert_eq!(check["peak"]["growth_per_step"], 0.0);
    assert_has(
        &folder.text("check table1 u=[0,0,50] --model cold"),
        &["an axis that is not simulated", "90.00° out of the 2D grid"],
    );
    assert_eq!(
        folder.json("modes table1 u=[0,0,50] --points 9")["resonances"],
        serde_json::json!([])
    );
    assert_eq!(
        folder.json("check table1 u=[0,50,0]")["verdict"],
        "unstable"
    );

    // Both have γm = √2501, and the same velocity through the grid.
    let growth = |species| {
        folder.json(&format!(
            "growth table1 {species} --k 28/64,8/32 --model cold"
        ))["growth_per_step"]
            .clone()
    };
    let inertia = 197f64.sqrt();
    let heavier = growth(format!("u=[{},0,0] mass={inertia}", 48.0 / inertia));
    assert!(number(&heavier) > 0.0);
    assert_near(&growth("u=[48,0,14]".into()), number(&heavier), 1e-9);
}

#[test]
fn suggestions_keep_the_exposure_and_doubt_an_approximate_stable() {
    let commands = |line| {
        let next = json(line)["next"].as_array().unwrap().clone();
        let command = |next: &Value| next["command"].as_str().unwrap().to_owned();
        next.iter().map(command).collect::<Vec<_>>()
    };
    let scans = commands("check table1 steps=1 --model cubic --exposure 2000");
    assert!(!scans.is_empty() && scans.iter().all(|scan| scan.ends_with(" --exposure 2000")));
    assert_eq!(
        commands("check table1 dt_over_dx=0.5 --model closed"),
        ["ncikit check table1 dt_over_dx=0.5"]
    );
    assert!(commands("check table1 gamma=1").is_empty());
}

#[test]
fn a_run_of_no_steps_is_stable_with_a_warning() {
    let warnings = json("check table1 steps=0 --model cubic")["warnings"].to_string();
    assert_has(&warnings, &["takes no steps", "--exposure"]);
}
