//! A scheme in the keys of a WarpX deck, with the boundaries and orders that it needs.

use ncikit_deck::advice::{Editor, Edits, Following, Gathering, Remedy, edit};
use ncikit_deck::{Axis, Boost, joined};
use ncikit_setup::{Deposit, Solver};

use super::boxes;

const DEPOSIT: &str = "algo.current_deposition";
const GATHER: &str = "algo.field_gathering";
const GRID: &str = "warpx.grid_type";
const GALERKIN: &str = "interpolation.galerkin_scheme";
const AVERAGING: &str = "psatd.do_time_averaging";
/// Of div E and div B. Finite differences lack the second, and PSATD has both unless told otherwise.
pub(super) const PML_CLEANING: [&str; 2] =
    ["warpx.do_pml_dive_cleaning", "warpx.do_pml_divb_cleaning"];

/// Of two edits of one key, the later wins.
pub(super) fn edits(editor: &Editor, remedy: Remedy) -> Option<Edits> {
    let embedded = ["warpx.eb_implicit_function", "eb2.geom_type"];
    if embedded.iter().any(|key| editor.given(key).is_some()) {
        return None;
    }
    let solver = &editor.base.setup().solver;
    let with = |mut edits: Edits, more: &[(&str, &str)]| {
        edits.extend(more.iter().map(|(key, value)| edit(key, value)));
        edits
    };
    let fixed = |more| Some(with(spectral(editor, None, Some(false))?, more));
    match remedy {
        Remedy::Differences {
            ckc,
            galerkin,
            corrector,
        } => differences(editor, ckc, galerkin, corrector),
        Remedy::Spectral { motion, hybrid } => spectral(editor, Some(motion), Some(hybrid)),
        Remedy::Gather {
            kind: Gathering::Centered,
            corrector,
        } => {
            let edits = differences(editor, *solver != Solver::Yee, false, corrector)?;
            Some(with(edits, &[(GATHER, "momentum-conserving")]))
        }
        Remedy::OwnSpectral(motion) => spectral(editor, Some(motion), None),
        Remedy::FixedSpectral(Deposit::Esirkepov) => fixed(&[
            (GRID, "staggered"),
            (DEPOSIT, "esirkepov"),
            ("psatd.update_with_rho", "0"),
            ("psatd.current_correction", "0"),
        ]),
        Remedy::FixedSpectral(Deposit::Vay) => fixed(&[
            (DEPOSIT, "vay"),
            ("psatd.update_with_rho", "0"),
            ("psatd.current_correction", "0"),
        ]),
        Remedy::JRhom => fixed(&[
            ("psatd.JRhom", "LL2"),
            ("psatd.current_correction", "0"),
            ("warpx.do_dive_cleaning", "1"),
        ]),
        _ => None,
    }
}

fn differences(editor: &Editor, ckc: bool, galerkin: bool, corrector: bool) -> Option<Edits> {
    if is_round(editor) || (corrector && editor.base.axes[0].name != "z") {
        return None;
    }
    let mut edits = vec![
        edit("algo.maxwell_solver", if ckc { "ckc" } else { "yee" }),
        edit(GRID, "staggered"),
        edit("warpx.do_current_centering", 0),
        edit(DEPOSIT, "esirkepov"),
        edit(GATHER, "energy-conserving"),
        edit(GALERKIN, u8::from(galerkin)),
        edit("particles.use_fdtd_nci_corr", u8::from(corrector)),
    ];
    if editor.base.setup().solver.is_spectral() {
        edits.extend(without_cleaning());
        edits.extend(
            editor
                .given(PML_CLEANING[1])
                .map(|_| edit(PML_CLEANING[1], 0)),
        );
    }
    let is_refused = |old| old == "damped" || (ckc && old == "absorbing_silver_mueller");
    edits.extend(boundaries(editor, |_, old| {
        if is_refused(old) { "pml" } else { old }
    }));
    Some(edits)
}

/// PSATD with the direct deposit. With no `hybrid`, on the deck's own grid and with its gather.
fn spectral(editor: &Editor, motion: Option<Following>, hybrid: Option<bool>) -> Option<Edits> {
    let base = editor.base;
    let (axes, setup) = (&base.axes, base.setup());
    let is_new = !setup.solver.is_spectral();
    let galilean = matches!(motion, Some(Following::Galilean | Following::Averaged));
    let is_wall =
        |axis: &Axis| axis.reflecting.contains(&true) || axis.boundaries.contains(&"pec_insulator");
    let has_wall = axes.iter().any(is_wall);
    let is_refined = base.places.iter().any(|place| place.level > 0);
    if (galilean && !base.can_drift())
        || (is_new && (has_wall || is_refined || hybrid.is_none()))
        || (is_round(editor) && motion != Some(Following::Galilean))
    {
        return None;
    }
    let mut edits = vec![
        edit("algo.maxwell_solver", "psatd"),
        edit(DEPOSIT, "direct"),
    ];
    if let Some(hybrid) = hybrid {
        edits.extend([
            edit(GRID, if hybrid { "hybrid" } else { "collocated" }),
            edit("warpx.do_current_centering", u8::from(hybrid)),
            edit(
                GATHER,
                ["energy-conserving", "momentum-conserving"][usize::from(hybrid)],
            ),
            edit(GALERKIN, 0),
        ]);
    }
    edits.extend([
        edit("particles.use_fdtd_nci_corr", 0),
        edit("psatd.update_with_rho", 1),
        edit(AVERAGING, u8::from(motion == Some(Following::Averaged))),
    ]);
    edits.extend(without_cleaning());
    if is_new && !is_round(editor) {
        let given = PML_CLEANING
            .iter()
            .filter(|key| editor.given(key).is_some());
        edits.extend(given.map(|key| edit(key, 1)));
    }
    let modes = setup
        .grid
        .geometry
        .cylinder()
        .map_or(1, |cylinder| cylinder.modes);
    if setup.conserves_charge() || modes > 1 {
        edits.push(edit("psatd.current_correction", 1));
    }
    for (key, plain) in [
        ("psatd.JRhom", "\"\""),
        ("psatd.solution_type", "second-order"),
    ] {
        edits.extend(editor.given(key).map(|_| edit(key, plain)));
    }
    let velocity = setup.main_species().map_or(0.0, |main| main.velocity()[0]);
    let comoving = match motion {
        Some(Following::Comoving) => velocity,
        Some(Following::Reversed) => -velocity,
        _ => 0.0,
    };
    edits.extend(moving(
        editor,
        "galilean",
        if galilean { velocity } else { 0.0 },
    ));
    edits.extend(moving(editor, "comoving", comoving));

    let is_whole = boxes::has_single_fft(editor);
    let radius = setup
        .grid
        .geometry
        .cylinder()
        .map(|cylinder| cylinder.radial_axis);
    for (index, axis) in axes.iter().enumerate() {
        if is_whole || Some(index) == radius {
            continue;
        }
        let key = format!("psatd.no{}", axis.name);
        let room = boxes::room(editor, index);
        if editor.number(&key).unwrap_or(16.0) >= room as f64 {
            edits.push(edit(&key, [16, 8].into_iter().find(|&order| order < room)?));
        }
    }
    let is_closed = |old| ["pec", "pmc", "neumann", "absorbing_silver_mueller"].contains(&old);
    // Averaging does not work with a PML (`PsatdAlgorithmPml.cpp`), and WarpX warns of any PSATD whose
    // plasma touches one, as it does at the ends of a window.
    let is_refused =
        |old| is_closed(old) || (old == "pml" && (is_new || motion == Some(Following::Averaged)));
    edits.extend(boundaries(editor, |axis, old| match axis.name {
        // WarpX wants both ends damped, or neither.
        "z" if base.window.is_some() && axis.boundaries.into_iter().any(is_refused) => "damped",
        _ if !is_closed(old) => old,
        "r" => "none",
        _ => "pml",
    }));
    Some(edits)
}

/// Sets the `galilean` or the `comoving` velocity along the drift.
pub(super) fn moving(editor: &Editor, kind: &str, velocity: f64) -> Edits {
    let drift = editor.base.axes[0].name;
    let gamma = editor.number("warpx.gamma_boost").unwrap_or(1.0);
    let is_boost = gamma > 1.0 && drift == "z" && (velocity + Boost::new(gamma).beta).abs() < 1e-12;
    let mut edits = vec![edit(
        &format!("psatd.use_default_v_{kind}"),
        u8::from(is_boost),
    )];
    if !is_boost {
        let vector = ["x", "y", "z"].map(|name| if name == drift { velocity } else { 0.0 });
        edits.push(edit(&format!("psatd.v_{kind}"), joined(vector, " ")));
    }
    edits
}

fn without_cleaning() -> [(String, String); 2] {
    ["warpx.do_dive_cleaning", "warpx.do_divb_cleaning"].map(|key| edit(key, 0))
}

fn is_round(editor: &Editor) -> bool {
    editor.base.setup().grid.geometry.is_cylindrical()
}

fn boundaries(editor: &Editor, new: impl Fn(&Axis, &'static str) -> &'static str) -> Edits {
    let axes = &editor.base.axes;
    let side = |(side, key)| {
        let kind = |axis: usize| new(&axes[axis], axes[axis].boundaries[side]).to_owned();
        edit(key, editor.per_axis(kind))
    };
    [(0, "boundary.field_lo"), (1, "boundary.field_hi")]
        .map(side)
        .into()
}
