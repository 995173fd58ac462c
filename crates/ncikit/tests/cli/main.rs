//! The real binary, run as a user would run it.

mod advice_text;
mod advise;
mod bad_input;
mod boost;
mod boxes;
mod bunches;
mod check;
mod design;
mod diagnose;
mod errors;
mod exposure;
mod gain;
mod harm;
mod help;
mod kinetic;
mod lab_frame;
mod legal_advice;
mod light;
mod look_alikes;
mod map;
mod modes;
mod osiris_epoch;
mod other_codes;
mod picongpu_tristan_v1;
mod run;
mod scan;
mod show;
mod step_limits;
mod verdicts;
mod verify;

use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;

/// A boosted-frame wakefield stage: a plasma 2 mm long passes through a window of 64 µm.
const BOOSTED: &str = "
max_step = 4000
amr.n_cell = 32 256
amr.max_level = 0
geometry.dims = 2
geometry.prob_lo = -64e-6 -64e-6
geometry.prob_hi = 64e-6 0
boundary.field_lo = periodic pec
boundary.field_hi = periodic pec
algo.particle_shape = 1
warpx.use_filter = 0
warpx.gamma_boost = 10
warpx.boost_direction = z
warpx.do_moving_window = 1
warpx.moving_window_dir = z
warpx.moving_window_v = 1
particles.species_names = electrons
electrons.species_type = electron
electrons.injection_style = NUniformPerCell
electrons.num_particles_per_cell_each_dim = 1 1
electrons.momentum_distribution_type = at_rest
electrons.profile = constant
electrons.density = 1e24
electrons.zmin = 0
electrons.zmax = 0.05
electrons.do_continuous_injection = 1
";

const STAGE: &str = include_str!("../../../../tests/reference/warpx/stage-2d.inputs");

/// An empty working directory in which to run the binary.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        std::fs::write(folder.path(name), contents).unwrap();
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Splits a line as a shell would at spaces and single quotes.
    fn command(&self, line: &str) -> Command {
        let mut quoted = false;
        let words = line.split(|c| {
            quoted ^= c == '\'';
            c == ' ' && !quoted
        });
        let words = words
            .filter(|word| !word.is_empty())
            .map(|word| word.replace('\'', ""));
        let mut command = Command::new(env!("CARGO_BIN_EXE_ncikit"));
        command.args(words).current_dir(self.0.path());
        command
    }

    fn run(&self, line: &str, status: i32) -> Output {
        let output = self.command(line).output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        assert_eq!(
            output.status.code(),
            Some(status),
            "ncikit {line}\n{stderr}"
        );
        output
    }

    /// Standard output, with its lines unwrapped.
    fn text(&self, line: &str) -> String {
        let text = String::from_utf8(self.run(line, 0).stdout).unwrap();
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    fn json(&self, line: &str) -> Value {
        serde_json::from_slice(&self.run(&format!("{line} --json"), 0).stdout).unwrap()
    }

    /// Asserts exit status 2, no result, and a message that holds each of `expected`.
    fn refuses(&self, line: &str, expected: &[&str]) {
        let output = self.run(line, 2);
        assert!(output.stdout.is_empty(), "ncikit {line}");
        assert_has(&String::from_utf8_lossy(&output.stderr), expected);
    }
}

fn json(line: &str) -> Value {
    Folder::new().json(line)
}

fn number(value: &Value) -> f64 {
    value
        .as_f64()
        .unwrap_or_else(|| panic!("{value} is not a number"))
}

#[track_caller]
fn assert_near(value: &Value, expected: f64, tolerance: f64) {
    let found = number(value);
    assert!(
        (found - expected).abs() <= tolerance * expected.abs(),
        "{found}, not {expected}"
    );
}

#[track_caller]
fn assert_has(text: &str, expected: &[&str]) {
    for part in expected {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}
