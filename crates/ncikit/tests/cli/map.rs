use crate::{Folder, assert_has, assert_near, json, number};

#[test]
fn an_array_holds_the_growth_at_its_points_with_the_drift_first() {
    let folder = Folder::new();
    folder.run("map table1 --points 17 -o map.npy", 0);
    folder.run("map table1 --points 17 -o map.CSV", 0);
    // 28/64 and 8/32 are points 14 and 8.
    let expected = number(&json("growth table1 --k 28/64,8/32")["growth_per_step"]);

    let bytes = std::fs::read(folder.path("map.npy")).unwrap();
    let (header, data) = bytes.split_at(bytes.len() - 17 * 17 * 8);
    assert_has(&String::from_utf8_lossy(header), &["'<f8'", "(17,17,)"]);
    let value = f64::from_le_bytes(data.as_chunks().0[14 * 17 + 8]);
    assert_near(&value.into(), expected, 1e-9);

    let csv = folder.read("map.CSV");
    let lines: Vec<&str> = csv.lines().collect();
    assert_eq!(
        (lines[0], lines.len()),
        ("k1,k2,growth_per_step", 1 + 17 * 17)
    );
    assert_eq!(lines[1 + 14 * 17 + 8], format!("0.4375,0.25,{value:?}"));
    assert!(lines[17 * 17].starts_with("0.5,0.5,"));
}

#[test]
fn a_picture_has_labelled_axes_a_colour_bar_and_the_peak() {
    let folder = Folder::new();
    let summary = folder.json("map table1 --points 9 -o map.svg");
    assert_near(&summary["growth_rate"], 0.159, 0.01);
    assert_has(
        &folder.read("map.svg"),
        &["along the drift", "growth rate", "peak 0.159"],
    );

    assert!(!folder.read("map.svg").contains("(0, 0)"));
    folder.run(
        "map table1 --points 9 --plot curves.svg --resonances --log",
        0,
    );
    assert_has(&folder.read("curves.svg"), &["(0, 0)"]);

    folder.run(
        "map table1 cell=[0.1,0.1,0.1] cells=8 passes=0 --points 9 -o slices.svg",
        0,
    );
    assert_eq!(folder.read("slices.svg").matches("peak 0.").count(), 3);
}

#[test]
fn an_earlier_output_is_replaced_only_with_force() {
    let folder = Folder::with("map.csv", "earlier");
    folder.refuses("map table1 --points 3 -o map.csv", &["map.csv", "--force"]);
    assert_eq!(folder.read("map.csv"), "earlier");
    folder.run("map table1 --points 3 -o map.csv --force", 0);
    assert!(folder.read("map.csv").starts_with("k1,k2"));
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_map_that_cannot_be_made_is_refused_and_leaves_no_file() {
    let folder = Folder::new();
    folder.refuses(
        "map table1 --points 10000000 -o a.npy",
        &["10000000 × 10000000", "memory"],
    );
    folder.refuses(
        "map table1 --points 18446744073709551615 -o a.png",
        &["memory"],
    );
    folder.refuses("map table1 --points 1 -o a.npy", &["2 points or more"]);
    folder.refuses("map table1 -o a.jpg", &["a.jpg", ".npy"]);
    folder.refuses("map table1 -o nowhere/a.npy", &["nowhere/a.npy", "folder"]);
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_map_says_when_its_largest_growth_is_not_nci() {
    let notes = |step: &str| {
        let line = format!("map table1 {step} --points 17 -o map.npy");
        Folder::new().json(&line)["notes"].to_string()
    };
    assert!(notes("courant=1.05").contains("not NCI"));
    assert!(!notes("courant=0.9").contains("not NCI"));
}
