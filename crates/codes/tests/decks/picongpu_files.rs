//! The files of a PIConGPU project: jobs, presets, macros, faults, and edits written back.

use std::path::Path;

use ncikit_codes::Deck;
use ncikit_deck::{Files, Memory, Override};

use crate::picongpu::{JOB, PARAM, assert_refused, example, read, resolve, with_header};
use crate::{assert_close, has_doubt};

fn text(files: &Memory, path: &str) -> String {
    String::from_utf8(files.read(path.as_ref(), 1 << 20).unwrap()).unwrap()
}

fn paths() -> Vec<String> {
    let files = Deck::read(example(), "p", None)
        .unwrap()
        .project()
        .unwrap()
        .files();
    Vec::from_iter(
        files
            .unwrap()
            .iter()
            .map(|path| format!("p/{}", path.display())),
    )
}

/// Each changed file's name and text.
fn edited(files: Memory, overrides: &[&str]) -> Vec<(String, String)> {
    let deck = Deck::read(files, "p", None).unwrap();
    let changed = deck.edited_files(&Override::parse_all(overrides).unwrap());
    let named = |(path, bytes): (std::path::PathBuf, _)| {
        (
            path.file_name().unwrap().display().to_string(),
            String::from_utf8(bytes).unwrap(),
        )
    };
    changed
        .unwrap_or_else(|error| panic!("{error}"))
        .into_iter()
        .map(named)
        .collect()
}

#[test]
fn one_of_several_job_files_must_be_named() {
    let long = text(&example(), JOB).replace("1572", "9000");
    let files = || example().with("p/etc/picongpu/long.cfg", long.clone());
    assert_refused(files(), &[], &["--cfg", "1.cfg, long.cfg"]);
    assert_refused(files(), &["--cfg=2.cfg"], &["no such job file"]);
    for name in [
        "long",
        "long.cfg",
        "etc/picongpu/long.cfg",
        "p/etc/picongpu/long.cfg",
    ] {
        assert_eq!(read(files(), &[&format!("--cfg={name}")]).steps, Some(9000));
    }
    let by_file = Deck::read(files(), "p/etc/picongpu/long.cfg", None).unwrap();
    assert_eq!(by_file.resolve(&[]).unwrap().steps, Some(9000));
    assert_eq!(by_file.project().unwrap().root(), Path::new("p"));
    let alone = Deck::parse(Memory::default(), "pasted", &long, None).unwrap_err();
    assert!(alone.to_string().contains("whole project"), "{alone}");
}

#[test]
fn a_job_file_is_expanded_as_bash_and_tbg_do_it() {
    let job = "export n=16; TBG_y=$(( n * 2 + 7 / 2 - 3 ))  # -s 1\n\
        TBG_unused='--currentInterpolation binomial'\n\
        TBG_programParams=\"-g ${n}0 $TBG_y \\\n  --steps=!TBG_late --png.folder $(date) !TBG_more\"\n\
        TBG_late=70\nTBG_more='--periodic 0 1'\n";
    let problem = read(example().with(JOB, job), &[]);
    assert_eq!([problem.axes[0].cells, problem.axes[1].cells], [160, 32]);
    assert_eq!(
        (problem.steps, problem.setup().filter.passes),
        (Some(70), [0; 3])
    );
    assert!(problem.axes[1].periodic && !problem.axes[0].periodic && problem.doubts.is_empty());
    assert_eq!(
        read(example().with(JOB, job), &["TBG_late=9"]).steps,
        Some(9)
    );

    let pasted = example().with(JOB, job.replace("periodic 0", "periodic\u{a0}0"));
    assert_refused(pasted, &[], &["1.cfg:6", "no-break space"]);

    let branch =
        |line: &str| example().with(JOB, format!("{job}if [ -n \"$X\" ]; then\n {line}\nfi\n"));
    assert_refused(
        branch("TBG_late=5"),
        &[],
        &["1.cfg:8", "cfg.steps", "without running"],
    );
    assert!(has_doubt(
        &read(branch("TBG_more=-m"), &[]),
        "cannot tell which flags"
    ));
}

#[test]
fn macros_come_from_the_preset_and_from_overrides() {
    let flags =
        "flags[0]=\"\"\n  flags[1]=\"-DPARAM_OVERWRITES:LIST='-DOTHER;-DPARAM_GAMMA=20'\"\n";
    let files = || example().with("p/cmakeFlags", flags);
    assert_close(read(files(), &[]).gamma(), 50.0, 1e-12);
    assert_close(read(files(), &["--preset=1"]).gamma(), 20.0, 1e-12);
    assert_close(
        read(files(), &["--preset=1", "PARAM_GAMMA=5"]).gamma(),
        5.0,
        1e-12,
    );
    assert_refused(files(), &["PARAM_GAMA=5"], &["no such constant"]);
    let changed = edited(files(), &["--preset=1", "PARAM_GAMMA=5"]);
    assert_eq!(changed, [("cmakeFlags".into(), flags.replace("=20", "=5"))]);

    let solver = "#include \"choice.hpp\"\nnamespace fields {\n#if defined(FAST) && FAST > 1\nusing Solver = PICK(CKC, Yee);\n\
        #elif FAST\nusing Solver = Lehe<0>;\n#else\nusing Solver = Yee;\n#endif\n}";
    let files = with_header(example(), "fieldSolver", solver);
    let files = files.with(
        format!("{PARAM}/choice.hpp"),
        "#define PICK(a, b) \\\n maxwellSolver::a",
    );
    for (overrides, name) in [
        (&[][..], "yee"),
        (&["FAST=1"], "lehe"),
        (&["FAST=2"], "custom"),
    ] {
        assert_eq!(read(files.clone(), overrides).setup().solver.name(), name);
    }
    assert!(
        edited(files, &["FAST=1"])[0]
            .1
            .starts_with("#ifndef FAST\n#    define FAST 1\n")
    );
}

#[test]
fn edits_change_the_values_where_they_stand_and_add_a_missing_header() {
    let words = [
        "DELTA_T_SI=1e-16",
        "Solver=maxwellSolver::Lehe<0>",
        "cfg.steps=3000",
        "cfg.currentInterpolation=binomial",
    ];
    let [job, solver, simulation] = &edited(example(), &words)[..] else {
        panic!("not three files")
    };
    let filtered = "!TBG_periodic --currentInterpolation binomial\"";
    assert_eq!(
        job.1,
        text(&example(), JOB)
            .replace("1572", "3000")
            .replace("!TBG_periodic\"", filtered)
    );
    assert!(
        solver.0 == "fieldSolver.param"
            && solver.1.contains("using Solver = maxwellSolver::Lehe<0>;")
    );
    assert!(
        simulation
            .1
            .contains("DELTA_T_SI = 1e-16;\n\n        // The density")
    );
}

#[test]
fn line_ends_a_byte_order_mark_and_latin_1_change_nothing() {
    let saved = paths().iter().fold(Memory::default(), |saved, path| {
        let comment: &[u8] = if path == JOB {
            b"# caf\xe9\r\n"
        } else {
            b"// caf\xe9\r\n"
        };
        let text = text(&example(), path)
            .replace("    ", "\t")
            .replace('\n', "\r\n");
        saved.with(path, [b"\xef\xbb\xbf", comment, text.as_bytes()].concat())
    });
    assert_eq!(read(saved, &[]).places, read(example(), &[]).places);
}

#[test]
fn a_fault_names_its_file_and_line() {
    let simulation = format!("{PARAM}/simulation.param");
    for (old, new, parts) in [
        ("1.0e-6;", "1.0e-6", ["simulation.param:9", "expected `;`"]),
        (
            "0.1 * SKIN_DEPTH_SI",
            "0.1 * SKIN",
            ["simulation.param:11", "`SKIN`"],
        ),
        (
            "0.1 * SKIN_DEPTH_SI",
            "CELL_DEPTH_SI",
            ["simulation.param:1", "refers to itself"],
        ),
        (
            "0.1 * SKIN_DEPTH_SI",
            "1 / 10 * SKIN_DEPTH_SI",
            ["DELTA_T_SI", "positive"],
        ),
        (
            "0.1 * SKIN",
            "0.1\u{a0}* SKIN",
            ["simulation.param:11", "no-break space"],
        ),
        ("#pragma once", "#ifdef X", ["simulation.param:3", "#endif"]),
        (
            "} // namespace SI",
            "",
            ["simulation.param:6", "never closed"],
        ),
    ] {
        let damaged = text(&example(), &simulation).replace(old, new);
        assert_refused(example().with(&simulation, damaged), &[], &parts);
    }
}

#[test]
fn text_that_multiplies_is_refused_at_a_limit() {
    let doubling = |line: &dyn Fn(usize) -> String| (1..60).map(line).collect::<String>();
    let macros = doubling(&|n| format!("#define M{n} M{0} M{0}\n", n - 1)) + "M59";
    assert_refused(
        with_header(example(), "collision", &macros),
        &[],
        &["limit"],
    );
    let sums = doubling(&|n| format!("constexpr int c{n} = c{0} + c{0};\n", n - 1))
        + "constexpr int c0 = 1;";
    assert_refused(
        with_header(example(), "collision", &sums),
        &["gamma=c59"],
        &["limit"],
    );
    let brackets = format!("gamma={}2{}", "(".repeat(5000), ")".repeat(5000));
    assert_refused(example(), &[&brackets], &["limit"]);
    let words = doubling(&|n| format!("a{n}=\"!a{0} !a{0}\"\n", n - 1)) + "TBG_programParams=!a59";
    assert_refused(example().with(JOB, words), &[], &["limit"]);
}

#[test]
fn no_damage_to_a_project_causes_a_panic() {
    #[rustfmt::skip]
    const PIECES: &[&str] = &[
        "=", "\"", "'", "<", ">", "(", ")", "{", "}", "[", "\n", "#", "-", "e300", "0", "9999999999", "é", ",",
        "/*", ";", "::", "\\", "$", "$((", "!", " ", "",
    ];
    let edits = Override::parse_all(&["DELTA_T_SI=1e-16", "cfg.steps=5"]).unwrap();
    let (mut random, paths, clean, mut accepted) = (crate::seeded_numbers(), paths(), example(), 0);
    for _ in 0..2000 {
        let path = &paths[random(paths.len())];
        let mut text = text(&clean, path);
        let start = random(text.len());
        text.replace_range(
            start..text.len().min(start + random(3)),
            PIECES[random(PIECES.len())],
        );
        let files = clean.clone().with(path, text);
        if let Ok(problem) = resolve(files.clone(), &[]).map_err(|error| error.to_string()) {
            accepted += 1;
            assert!(!problem.unmodelled.is_empty() || problem.setup().validate().is_ok());
            drop(Deck::read(files, "p", None).unwrap().edited_files(&edits));
        }
    }
    assert!((200..1800).contains(&accepted), "{accepted}");
}
