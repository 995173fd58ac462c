//! Decks that are Python: PICMI, FBPIC and Smilei.
//!
//! Such a deck says nothing until it has run. The Python modules here and in each code's folder look at
//! what it set up, in a `child` process or in the user's own, and write a `snapshot`: the code's own
//! keys, and samples of its `populations`. The code's reader describes that, with any overrides, and
//! does not run the deck again. Only a copy with edits in it is run, to check a `rewrite`.

#[cfg(feature = "files")]
mod child;
pub(crate) mod keys;
pub(crate) mod populations;
#[cfg(feature = "files")]
pub(crate) mod rewrite;
pub(crate) mod snapshot;

use ncikit_deck::{Error, Source, lines};

#[cfg(feature = "files")]
pub use child::Python;
pub(crate) use snapshot::code_of;

macro_rules! modules {
    ($($folder:literal / $name:literal,)*) => {
        &[$(($name, include_str!(concat!("../", $folder, "/", $name, ".py"))),)*]
    };
}

/// The name and the text of each Python module, after those that it imports.
pub const PYTHON_READERS: &[(&str, &str)] = modules![
    "script" / "ncikit_snapshot",
    "script" / "ncikit_population",
    "script" / "ncikit_sampling",
    "script" / "ncikit_particles",
    "fbpic" / "ncikit_fbpic",
    "picmi" / "ncikit_standard",
    "picmi" / "ncikit_pywarpx",
    "picmi" / "ncikit_picmi",
    "script" / "ncikit_live",
    "smilei" / "ncikit_profiles",
    "smilei" / "ncikit_namelist",
    "smilei" / "ncikit_smilei",
    "script" / "ncikit_script",
    "script" / "ncikit_child",
    "script" / "ncikit_syntax",
    "script" / "ncikit_plan",
    "picmi" / "ncikit_picmi_edits",
    "fbpic" / "ncikit_fbpic_edits",
    "smilei" / "ncikit_smilei_edits",
    "script" / "ncikit_rewrite",
];

/// Whether a text imports a Python module or opens Smilei's main block, or its name ends in `.py`
/// and it makes a call.
pub(crate) fn is_script(source: &Source) -> bool {
    let has_ending = source.name().ends_with(".py");
    lines(source.text()).any(|line| {
        let head = line.split_once('(').map(|(head, _)| head.trim());
        let is_name = |name: &str| name.chars().all(|c| c.is_alphanumeric() || c == '_');
        let is_module = |word: &str| word.split(['.', ',', ';']).all(is_name);
        match line.split_whitespace().take(3).collect::<Vec<_>>()[..] {
            ["import", module, ..] | ["from", module, "import"] if is_module(module) => true,
            _ => head.is_some_and(|head| head == "Main" || (has_ending && is_name(head))),
        }
    })
}

/// The answer to a deck that is Python, without leave to run it.
pub(crate) fn refusal(source: &Source) -> Error {
    Error::new("this is a Python script, and ncikit does not execute a deck unless asked to")
        .in_file(source.name())
        .with_help("add --run-python to run it in a child process, which is stopped before its first step. In Python, use ncikit.load(path, run_python=True), or ncikit.check(sim) in the script itself")
}
