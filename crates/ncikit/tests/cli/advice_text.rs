//! The advice reads at a glance.

use crate::advise::{options, overrides};
use crate::legal_advice::{ENTITY, TRISTAN};
use crate::{Folder, STAGE, assert_has, number};

#[test]
fn the_stage_gets_a_table_then_warnings_then_lines_and_its_free_edit() {
    let folder = Folder::with("inputs", STAGE);
    let printed = folder.run("advise inputs --write new --option 4", 0);
    let text = String::from_utf8_lossy(&printed.stdout);
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let parts = [
        "Option E-foldings Harm Cost",
        "Warning",
        "algo.maxwell_solver = psatd",
    ];
    assert!(
        parts.map(|part| text.find(part).unwrap()).is_sorted(),
        "{text}"
    );
    assert_has(
        &text,
        &["Option 4 is one line", "corrector (misses the goal)"],
    );
    for shared in [
        "built with FFTs",
        "become damped",
        "plasma frequency unresolved",
    ] {
        assert_eq!(text.matches(shared).count(), 1, "{shared}");
    }
    assert_has(
        &String::from_utf8_lossy(&printed.stderr),
        &["does not reach the goal"],
    );
    let new = folder.read("new");
    let added: Vec<_> = new.lines().filter(|line| !STAGE.contains(line)).collect();
    assert_has(&added.concat(), &["particles.use_fdtd_nci_corr = 1"]);
    assert!(number(&folder.json("check new")["efolds"]) < 5.0);
}

#[test]
fn no_free_edit_is_offered_beside_a_free_cure() {
    let advice = Folder::new().json("advise table1 cells=[64,32]");
    assert!(number(&advice["options"][0]["cost"]) < 1.15);
    assert!(advice["free_edit"].is_null());
    assert_eq!(advice["ruled_out"], serde_json::json!([]));
}

#[test]
fn the_options_differ_in_kind() {
    let advice = Folder::with("deck", ENTITY).json("advise deck");
    let with = |key: &str| {
        options(&advice)
            .iter()
            .filter(|one| overrides(one).contains(key))
            .count()
    };
    assert_eq!(options(&advice).len(), 3);
    assert_eq!([with("correction"), with("delta_x")], [1, 1]);
}

#[test]
fn a_stencil_that_needs_a_rebuild_is_marked_and_stands_apart() {
    let folder = Folder::with("deck", TRISTAN);
    let deck = "deck --gamma 15 --flow periodic";
    let advice = folder.json(&format!("advise {deck} --keep c_omp,c"));
    let rebuilt = &advice["with_rebuild"];
    assert_eq!(rebuilt["edits"]["--solver"], "blinne");
    assert_has(rebuilt["rebuild"].as_str().unwrap(), &["-blinne"]);
    assert!(options(&advice).iter().all(|one| one["rebuild"].is_null()));
    let check = folder.json(&format!("check {deck}{}", overrides(rebuilt)));
    assert_eq!(check["efolds"], rebuilt["efolds"]);
    assert_has(
        &folder.text(&format!("advise {deck} --keep c_omp,c")),
        &["REBUILD"],
    );
    assert!(folder.json(&format!("advise {deck} --solver blinne"))["with_rebuild"].is_null());
}

#[test]
fn a_goal_out_of_reach_comes_with_what_was_ruled_out() {
    let folder = Folder::new();
    let deck = "table1 cell=[1.0,1.0] cells=[32,16] gamma=16 solver=yee shape=4 --efolds 1e-6";
    let text = folder.text(&format!(
        "advise {deck} --keep solver,gather,corrector,cell,courant"
    ));
    assert_has(
        &text,
        &[
            "Ruled out",
            "Galilean PSATD; Comoving PSATD; PSATD on a fixed grid: it would change scheme.solver,",
            "Finer cells: it would change grid.cell,",
            "A stronger filter: it filters a physical scale by more than --loss 0.1",
        ],
    );
    let beyond = folder.run(&format!("advise {deck} --write new --option 9"), 2);
    assert_has(&String::from_utf8_lossy(&beyond.stderr), &["--option 9"]);
    assert!(!folder.path("new").exists());
}

#[test]
fn a_long_path_is_given_once_and_is_in_no_plots_title() {
    let folder = Folder::new();
    let path = "a-long-folder/of-this-years-runs";
    std::fs::create_dir_all(folder.path(path)).unwrap();
    std::fs::write(
        folder.path(&format!("{path}/box.toml")),
        folder.run("show table1 --toml", 0).stdout,
    )
    .unwrap();
    let deck = format!("{path}/box.toml cells=[32,16]");
    let text = folder.text(&format!("check {deck} --plot plot.svg"));
    assert_eq!(text.matches(path).count(), 1);
    assert_has(
        &text,
        &[
            &format!("deck={path}/box.toml "),
            "ncikit advise \"$deck\" 'cells=",
        ],
    );
    let plot = folder.read("plot.svg");
    assert!(plot.contains("box.toml") && !plot.contains("years"));
    assert_has(
        &folder.json(&format!("check {deck}"))["next"][0].to_string(),
        &[path],
    );
}

#[test]
fn the_comoving_solver_is_offered_with_the_sign_that_is_stable() {
    let folder = Folder::with(
        "inputs",
        include_str!("../../../../tests/reference/warpx/comoving.inputs"),
    );
    let keep = "--keep psatd.v_galilean,algo.maxwell_solver,amr.n_cell,warpx.const_dt";
    let advice = folder.json(&format!(
        "advise inputs 'psatd.v_comoving=0 0 0.995' {keep}"
    ));
    assert_eq!(advice["reached"], true);
    // The plasma moves towards +z.
    assert_has(
        &overrides(&advice["options"][0]),
        &["psatd.v_comoving=0 0 -0.99498"],
    );
}
