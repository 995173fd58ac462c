//! Edits of WarpX's keys, as lines for a PICMI script.
//!
//! They set the keys through `pywarpx`, once the script's own objects have done so. PICMI's keywords
//! would not always do: a species may fix the shape, and a grid may take `nx` for `number_of_cells`.
//! A new `method` makes some of the solver's keywords errors, and brings others to life.

use ncikit_deck::advice::{Editor, Edits, Line};
use ncikit_deck::joined;

/// The keyword of WarpX's PICMI layer (`pywarpx/picmi.py`) behind a key, to find it in the script.
#[rustfmt::skip]
const KEYWORDS: &[(&str, &str)] = &[
    ("max_step", "Simulation(max_steps)"),
    ("stop_time", "Simulation(max_time)"),
    ("amr.n_cell", "Grid(number_of_cells)"),
    ("warpx.use_filter", "Simulation(warpx_use_filter)"),
    ("warpx.gamma_boost", "Simulation(gamma_boost)"),
    ("warpx.const_dt", "Simulation(time_step_size)"),
    ("algo.particle_shape", "Simulation(particle_shape)"),
    ("algo.current_deposition", "Simulation(warpx_current_deposition_algo)"),
    ("algo.field_gathering", "Simulation(warpx_field_gathering_algo)"),
    ("warpx.grid_type", "Simulation(warpx_grid_type)"),
    ("warpx.do_current_centering", "Simulation(warpx_do_current_centering)"),
    ("particles.use_fdtd_nci_corr", "Simulation(warpx_use_fdtd_nci_corr)"),
    ("algo.maxwell_solver", "ElectromagneticSolver(method)"),
    ("warpx.cfl", "ElectromagneticSolver(cfl)"),
    ("warpx.filter_npass_each_dir", "BinomialSmoother(n_pass)"),
];

/// The groups of keys that `pywarpx` names. Any other, such as a species, gets a further bucket, whose
/// keys come last in the deck and so win (`WarpX.create_argv_list`).
const GROUPS: &[&str] = &[
    "algo",
    "amr",
    "amrex",
    "boundary",
    "geometry",
    "interpolation",
    "lasers",
    "my_constants",
    "particles",
    "psatd",
    "warpx",
];

pub(crate) fn keyword(key: &str) -> Option<&'static str> {
    let found = KEYWORDS.iter().find(|(known, _)| *known == key);
    found.map(|(_, keyword)| *keyword)
}

/// The lines that go before the edits, and then those of the edits.
pub(super) fn lines(editor: &Editor, edits: &Edits) -> Vec<Line> {
    let opening = [
        [
            "import pywarpx",
            "# these lines go just before the run starts",
        ],
        [
            "sim.initialize_inputs()",
            "# sim is the script's Simulation",
        ],
    ];
    let own = edits
        .iter()
        .map(|(key, value)| line(key, value, editor.text(key).as_deref()));
    let all = opening
        .map(|line| line.map(String::from))
        .into_iter()
        .chain(own);
    all.map(|[text, comment]| Line { text, comment }).collect()
}

/// An edit's line, and its comment. `old` is the value that it replaces.
fn line(key: &str, value: &str, old: Option<&str>) -> [String; 2] {
    let was = old.map_or("# new".into(), |old| {
        format!("# was {}", old.trim_matches('"'))
    });
    match key {
        "max_step" => [
            format!("sim.max_steps = {value}"),
            format!("{was}. A count that is handed to sim.step must change too"),
        ],
        "stop_time" => [format!("sim.max_time = {value}"), was],
        _ => {
            let keyword = old.and(keyword(key));
            let origin = keyword.map_or(String::new(), |keyword| format!(", by {keyword}"));
            let text = match key.split_once('.') {
                Some((group, name)) if !GROUPS.contains(&group) => format!(
                    "pywarpx.warpx.get_bucket({group:?}).add_new_attr({name:?}, {})",
                    literal(value)
                ),
                _ => format!("pywarpx.{key} = {}", literal(value)),
            };
            [text, was + &origin]
        }
    }
}

/// `pywarpx` puts quotes around a string, so several words must be a list (`Bucket.attrlist`).
fn literal(value: &str) -> String {
    let item = |word: &str| {
        word.parse::<f64>()
            .map_or_else(|_| format!("\"{word}\""), |_| word.into())
    };
    match value
        .trim_matches('"')
        .split_whitespace()
        .collect::<Vec<_>>()[..]
    {
        [] => "None".into(),
        [word] => item(word),
        ref words => format!("[{}]", joined(words.iter().map(|word| item(word)), ", ")),
    }
}
