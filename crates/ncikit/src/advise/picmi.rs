//! An edit of a WarpX key, as the keyword of WarpX's PICMI layer (`pywarpx/picmi.py`) that sets it.

use ncikit_decks::Code;

use crate::Deck;
use crate::text::joined;

#[derive(Clone, Copy)]
enum Kind {
    Number,
    Text,
    Flag,
    List,
}
use Kind::{Flag, List, Number, Text};

#[rustfmt::skip]
const KEYWORDS: &[(&str, &str, &str, Kind)] = &[
    ("stop_time", "Simulation", "max_time", Number),
    ("warpx.gamma_boost", "Simulation", "gamma_boost", Number),
    ("warpx.const_dt", "Simulation", "time_step_size", Number),
    ("algo.particle_shape", "Simulation", "particle_shape", Number),
    ("algo.current_deposition", "Simulation", "warpx_current_deposition_algo", Text),
    ("algo.field_gathering", "Simulation", "warpx_field_gathering_algo", Text),
    ("warpx.grid_type", "Simulation", "warpx_grid_type", Text),
    ("warpx.use_filter", "Simulation", "warpx_use_filter", Flag),
    ("warpx.do_current_centering", "Simulation", "warpx_do_current_centering", Flag),
    ("particles.use_fdtd_nci_corr", "Simulation", "warpx_use_fdtd_nci_corr", Flag),
    ("warpx.cfl", "ElectromagneticSolver", "cfl", Number),
    ("psatd.current_correction", "ElectromagneticSolver", "warpx_current_correction", Flag),
    ("psatd.update_with_rho", "ElectromagneticSolver", "warpx_psatd_update_with_rho", Flag),
    ("psatd.do_time_averaging", "ElectromagneticSolver", "warpx_psatd_do_time_averaging", Flag),
    ("psatd.periodic_single_box_fft", "ElectromagneticSolver", "warpx_periodic_single_box_fft", Flag),
    ("warpx.filter_npass_each_dir", "BinomialSmoother", "n_pass", List),
    ("amr.n_cell", "grid", "number_of_cells", List),
];

/// `None` unless the deck is a PICMI script. A key without a keyword is set through `pywarpx`.
pub(super) fn keyword(deck: &Deck, key: &str, value: &str) -> Option<String> {
    if deck.parts().0.code() != Code::Picmi {
        return None;
    }
    if key == "algo.maxwell_solver" {
        let method = value.to_uppercase().replace("YEE", "Yee");
        return Some(format!("ElectromagneticSolver(method=\"{method}\")"));
    }
    if key == "max_step" {
        // A count that the script hands to `step` wins over `max_steps`.
        return Some(format!("Simulation(max_steps={value}); sim.step({value})"));
    }
    let literal = |kind| match kind {
        Number => value.to_owned(),
        Text => format!("\"{value}\""),
        Flag => ["True", "False"][usize::from(value == "0")].into(),
        List => format!("[{}]", joined(value.split_whitespace(), ", ")),
    };
    Some(match KEYWORDS.iter().find(|(known, ..)| *known == key) {
        Some(&(_, class, name, kind)) => format!("{class}({name}={})", literal(kind)),
        None => {
            let is_number = |word: &str| word.parse::<f64>().is_ok();
            let kind = match value.split_whitespace().collect::<Vec<_>>()[..] {
                [word] if is_number(word) => Number,
                ref words if words.iter().all(|word| is_number(word)) => List,
                _ => Text,
            };
            format!("pywarpx.{key} = {}", literal(kind))
        }
    })
}
