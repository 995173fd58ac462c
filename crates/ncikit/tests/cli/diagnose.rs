//! `diagnose` on the engine's own output. WarpX's, and other ways to store it, are tested from Python.

use crate::{Folder, assert_has, assert_near, number};

#[test]
fn the_engines_dumps_show_the_nci_only_where_it_grows() {
    let folder = Folder::new();
    let run = "run table1 --cells 16,8 --steps 900 --dump-every 50 --fields-only";
    folder.run(&format!("{run} -o out"), 0);
    let predicted = folder.json("growth table1 --k 7/16,2/8");
    for deck in ["--deck table1", ""] {
        let found = folder.json(&format!("diagnose out {deck}"));
        assert_eq!(found["nci"], "yes");
        let mode = &found["modes"][0];
        assert_eq!(mode["k"], predicted["k"]);
        assert_near(
            &mode["measured_per_step"],
            number(&predicted["growth_per_step"]),
            0.03,
        );
    }
    let text = folder.text("diagnose out --deck table1 --plot out.svg");
    assert_has(&text, &["YES", "the deck predicts", "18 dumps"]);
    assert_has(
        &folder.read("out.svg"),
        &["main resonance", "half the peak growth"],
    );

    folder.run(&format!("{run} gamma=1 -o rest"), 0);
    for deck in ["--deck table1 gamma=1", ""] {
        assert_eq!(folder.json(&format!("diagnose rest {deck}"))["nci"], "no");
    }
}

#[test]
fn a_path_without_dumps_is_refused() {
    let folder = Folder::with("a_1.bp", "");
    folder.refuses("diagnose missing", &["missing"]);
    folder.refuses("diagnose b_%T.h5", &["no file matches"]);
    folder.refuses("diagnose .", &["ADIOS2"]);
    folder.refuses("diagnose . --gamma 5", &["--deck"]);
    Folder::new().refuses("diagnose .", &["no .h5 file"]);
}
