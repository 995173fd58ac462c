//! Each fault gives exit status 2 and a message that points at the place.

use crate::{BOOSTED, Folder};

const NATIVE: &str = "[grid]
cell = [0.1, 0.1]
cells = [64, 32]
[time]
courant = 0.9
steps = 100
[[species]]
gamma = 50.0
density = 1.0
";

#[test]
fn a_file_that_is_no_deck() {
    Folder::new().refuses("check missing", &["missing"]);
    Folder::new().refuses("check .", &["."]);
    Folder::with("deck", " \n").refuses("check deck", &["deck", "empty"]);
    Folder::with("deck", b"\x7fELF\0\0\x01\xff").refuses("check deck", &["deck", "binary"]);
    Folder::with("deck", "# a\n".repeat(3 << 20)).refuses("check deck", &["deck", "10 MB"]);
}

#[test]
fn a_fault_in_a_native_file() {
    Folder::with("a.toml", NATIVE).run("check a.toml", 0);
    for (good, bad, expected) in [
        ("courant", "corant", &["a.toml:5", "corant", "courant"][..]),
        ("[64, 32]", "[0, 32]", &["a.toml:3", "cells"]),
        ("[64, 32]", "[64, 32, 8]", &["a.toml:3", "cells"]),
        ("50.0", "nan", &["a.toml:8", "gamma"]),
        ("cell = [0.1, 0.1]", "", &["a.toml", "cell"]),
    ] {
        Folder::with("a.toml", NATIVE.replace(good, bad)).refuses("check a.toml", expected);
    }
}

#[test]
fn a_fault_in_a_warpx_deck() {
    for (good, bad, expected) in [
        ("32 256", "32", &["inputs:3", "amr.n_cell"][..]),
        ("32 256", "32 0", &["inputs:3", "amr.n_cell"]),
        ("1e24", "0/0", &["inputs:23", "electrons.density"]),
        ("amr.n_cell = 32 256", "", &["inputs", "amr.n_cell"]),
        ("max_step = 4000", "FILE = absent", &["inputs:2", "absent"]),
        ("max_step = 4000", "FILE = inputs", &["inputs:2"]),
        (
            "max_step = 4000",
            "max_step = a\nmy_constants.a = b\nmy_constants.b = a",
            &["inputs:", "my_constants."],
        ),
    ] {
        Folder::with("inputs", BOOSTED.replace(good, bad)).refuses("check inputs", expected);
    }
}

#[test]
fn a_fault_on_the_command_line() {
    let folder = Folder::with("inputs", BOOSTED);
    folder.refuses("check table1 shap=2", &["shap", "did you mean"]);
    folder.refuses(
        "check inputs warpx.clf=0.9",
        &["warpx.clf", "did you mean `warpx.cfl`"],
    );
    folder.refuses("inputs", &["inputs", "ncikit check DECK"]);
    folder.refuses("chek inputs", &["chek", "check"]);
    folder.refuses("check table1 shape", &["key=value"]);
    folder.refuses("check inputs --code native", &["inputs:"]);
    folder.refuses("check inputs --code vpic", &["vpic", "warpx"]);
    folder.refuses("check table1 --model best", &["best", "exact"]);
    folder.refuses("check table1 --aliases 100000", &["aliases"]);
    folder.refuses("check table1 --threads 0", &["--threads"]);
    folder.refuses("check table1 --report inputs", &["inputs"]);
    for exposure in ["0", "-5", "nan", "inf"] {
        folder.refuses(
            &format!("check table1 --exposure {exposure}"),
            &["exposure"],
        );
    }
    folder.refuses("growth table1 --k 0.1", &["2D", "has 1"]);
    folder.refuses("growth table1 --k 1/0,0", &["1/0", "28/64"]);
    folder.refuses("growth table1 --k 1e300,0", &["out of range"]);
}
