//! PIConGPU's projects and the decks of Tristan-MP v1, against the native file and through `advise`.

use std::fs;

use crate::{Folder, assert_has, assert_near, number};

const PROJECT: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/../../examples/picongpu-stream"
);
const TRISTAN: &str = include_str!("../../../codes/tests/samples/table1.tristan-v1");
const OSIRIS: &str = include_str!("../../../codes/tests/samples/table1.osiris");

/// With a copy of the example project, as `p`.
fn with_project() -> Folder {
    let folder = Folder::new();
    for part in ["etc/picongpu", "include/picongpu/param"] {
        fs::create_dir_all(folder.path("p").join(part)).unwrap();
        for file in fs::read_dir(format!("{PROJECT}/{part}")).unwrap().flatten() {
            fs::copy(
                file.path(),
                folder.path("p").join(part).join(file.file_name()),
            )
            .unwrap();
        }
    }
    folder
}

#[test]
fn table1_grows_alike_in_each_code() {
    let folder = with_project();
    fs::write(folder.path("tristan"), TRISTAN).unwrap();
    fs::write(folder.path("osiris"), OSIRIS).unwrap();
    // Table 1 has no ions that respond.
    let project = "p MassRatioIons=1e12";
    let small = "'cells=[32,16]'";
    for (deck, ours) in [
        (project.into(), String::new()),
        (
            format!(
                "{project} Solver=Lehe<0> UsedParticleShape=PQS cfg.currentInterpolation=binomial"
            ),
            "solver=lehe dt=0.06363961030678927 shape=3 passes=1".into(),
        ),
        ("tristan --deposit esirkepov".into(), small.into()),
        (
            "tristan highorder=1 c=0.45 Corr=1.025 ntimes=2".into(),
            format!(
                "{small} solver=greenwood k1=-0.125 dt=0.045 steps=1572 light_speed=1.025 passes=2 gather=centered deposit=villasenor"
            ),
        ),
        (
            "osiris algorithm=qed".into(),
            format!("{small} deposit=villasenor"),
        ),
    ] {
        let answer = folder.json(&format!("check {deck}"));
        let expected = folder.json(&format!("check table1 {ours}"));
        assert_eq!(answer["k"], expected["k"], "{deck}");
        assert!(number(&expected["efolds"]) > 0.1);
        for key in ["growth_per_step", "efolds"] {
            assert_near(&answer[key], number(&expected[key]), 1e-6);
        }
    }
}

#[test]
fn advice_for_a_project_is_written_to_a_new_folder_that_is_cured() {
    let folder = with_project();
    fs::create_dir(folder.path("p/bin")).unwrap();
    fs::write(folder.path("p/bin/picongpu"), "built for the old headers").unwrap();
    fs::write(folder.path("p/etc/picongpu/submitAction.sh"), "cp").unwrap();
    let header = "p/include/picongpu/param/simulation.param";
    let before = folder.read(header);

    let advice = folder.json("advise p cfg.grid=64,32 --write cured");
    let cured = folder.json("check cured");
    assert_eq!(cured["verdict"], "stable");
    assert_near(
        &cured["efolds"],
        number(&advice["options"][0]["efolds"]),
        1e-6,
    );
    assert_eq!(folder.read("cured/etc/picongpu/submitAction.sh"), "cp");
    assert!(!folder.path("cured/bin/picongpu").exists());

    for target in ["p", "cured --force", "p --force"] {
        folder.refuses(
            &format!("advise p --write {target}"),
            &["never written over"],
        );
    }
    assert_eq!(folder.read(header), before);
}

#[test]
fn advice_for_tristan_v1_is_in_its_own_keys() {
    let folder = Folder::with("input", TRISTAN);
    let advice = folder.json("advise input c=0.45 --write cured");
    assert!(number(&folder.json("check input c=0.45")["efolds"]) > 1.0);
    assert_eq!(folder.json("check cured")["verdict"], "stable");
    assert_has(&advice["options"][0]["edits"].to_string(), &["algorithm."]);
}
