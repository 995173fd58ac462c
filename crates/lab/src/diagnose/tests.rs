//! On plotfiles as many ranks write them, with two levels, in single precision.

use std::fmt::Write;
use std::fs;

use super::*;

const DUMPS: usize = 5;
const VARIABLES: [&str; 2] = ["Ex", "By"];

/// Differs for each level, variable and cell.
fn value(level: usize, variable: usize, [i, j]: [usize; 2]) -> f32 {
    (1 + 7 * level + 3 * variable + i * i + 100 * j) as f32
}

/// A box of 8 × 8 cells, and a finer patch in its middle. Each is two boxes, in a file of its own.
fn write(folder: &Path, step: usize) {
    let mut header = format!(
        "HyperCLaw-V1.1\n2\nEx\nBy\n2\n{step}e-15\n1\n0 0\n8e-6 8e-6\n2\n\
         ((0,0) (7,7) (0,0)) ((0,0) (15,15) (0,0))\n{step} {step}\n1e-6 1e-6\n5e-7 5e-7\n0\n0\n"
    );
    for level in 0..2 {
        write!(
            header,
            "{level} 2 0\n{step}\n{}Level_{level}/Cell\n",
            "0 0\n".repeat(4)
        )
        .unwrap();
        let (own, low) = (folder.join(format!("Level_{level}")), 4 * level);
        fs::create_dir_all(&own).unwrap();
        let (mut boxes, mut places) = (String::new(), String::new());
        for (rank, first) in [low + 4, low].into_iter().enumerate() {
            let cells = format!("(({low},{first}) ({},{}) (0,0))", low + 7, first + 3);
            let line = format!("FAB ((8, (32 8 23 0 1 9 0 127)),(4, (4 3 2 1))){cells} 2\n");
            let mut bytes = line.into_bytes();
            for n in 0..VARIABLES.len() * 32 {
                bytes.extend(value(level, n / 32, [low + n % 8, first + n / 8 % 4]).to_le_bytes());
            }
            fs::write(own.join(format!("Cell_D_{rank:05}")), bytes).unwrap();
            writeln!(boxes, "{cells}").unwrap();
            writeln!(places, "FabOnDisk: Cell_D_{rank:05} 0").unwrap();
        }
        fs::write(
            own.join("Cell_H"),
            format!("1\n1\n2\n0\n(2 0\n{boxes})\n2\n{places}"),
        )
        .unwrap();
    }
    fs::write(folder.join("Header"), header).unwrap();
}

fn series() -> (tempfile::TempDir, Series) {
    let folder = tempfile::tempdir().unwrap();
    for step in 1..=DUMPS {
        write(&folder.path().join(format!("diag1{step:06}")), step);
    }
    let series = open(folder.path()).unwrap();
    (folder, series)
}

#[test]
fn each_box_of_a_plotfile_lands_in_its_place() {
    let (_folder, series) = series();
    let dump = &series.iterations[0];
    assert_eq!(dump.meshes.len(), 4);
    for mesh in &dump.meshes {
        let (values, width) = (
            series.values(dump, &mesh.components[0]).unwrap(),
            8 << mesh.level,
        );
        let (variable, filled) = (
            usize::from(mesh.name == "B"),
            4 * mesh.level..4 * mesh.level + 8,
        );
        let expected = (0..width * width).map(|n| {
            let cell = [n % width, n / width];
            let is_filled = cell.iter().all(|index| filled.contains(index));
            f64::from(is_filled) * f64::from(value(mesh.level, variable, cell))
        });
        assert_eq!(values, Vec::from_iter(expected));
    }
}

/// The boundaries and the patch are found from the fields, before the survey.
#[test]
fn each_array_of_each_dump_is_read_once() {
    let (folder, series) = series();
    let diagnosis = of_series(folder.path(), &series, None, &|_, _| {}).unwrap();
    assert_eq!(diagnosis.dumps, DUMPS);
    assert_eq!(series.arrays_read(), DUMPS * 2 * VARIABLES.len());
}

#[test]
fn a_plotfile_that_is_cut_or_garbled_anywhere_is_skipped_or_read() {
    let (folder, _) = series();
    let dump = folder.path().join("diag1000001");
    for name in ["Header", "Level_0/Cell_H", "Level_1/Cell_D_00001"] {
        let whole = fs::read(dump.join(name)).unwrap();
        for at in 0..whole.len().min(240) {
            let garbled = [&whole[..at], b"99999", &whole[at + 1..]].concat();
            for (bytes, is_cut) in [(&whole[..at], true), (&garbled[..], false)] {
                fs::write(dump.join(name), bytes).unwrap();
                let faults = match open(&dump) {
                    Err(error) => vec![error.to_string()],
                    Ok(series) => {
                        let dump = &series.iterations[0];
                        let arrays = dump.meshes.iter().map(|mesh| &mesh.components[0]);
                        let small = arrays.filter(|array| array.shape.iter().all(|&n| n < 99));
                        let faults = small.filter_map(|array| series.values(dump, array).err());
                        faults.map(|fault| fault.to_string()).collect()
                    }
                };
                // A panic that was caught has these words.
                assert!(
                    !faults.concat().contains("the file is damaged"),
                    "{name}, {at}"
                );
                assert!(
                    !is_cut || faults.concat().contains(name),
                    "{name}, {at}: {faults:?}"
                );
            }
        }
        fs::write(dump.join(name), whole).unwrap();
    }
}
