//! Smilei's solvers, gathers and filters, and the combinations that it refuses (`Params.cpp`,
//! `SolverFactory.h`). Its deposit is Esirkepov's.

use ncikit_deck::Result;
use ncikit_deck::keyed::{COUNT, NUMBER};
use ncikit_setup::{Extended, Friedman, Gather, Pusher, Setup, Solver, Stencil, lorentz_factor};

use crate::script::populations;

use crate::script::keys::{FLAG, Keys, TEXT};

/// A slower species, with γv under 0.1, has no say in the choice of the gather.
const DRIFTING_GAMMA: f64 = 1.005;

const SOLVER: &str = "Main.maxwell_solver";
const ORDER: &str = "Main.interpolation_order";
const BTIS3: &str = "Main.use_BTIS3_interpolation";

/// Each solver, and its geometries: the number of Cartesian axes, or `r` for cylindrical.
const SOLVERS: [(&str, &str); 9] = [
    ("Yee", "123r"),
    ("M4", "123"),
    ("Lehe", "23r"),
    ("Bouchard", "23"),
    ("Grassi", "2"),
    ("GrassiSpL", "2"),
    ("Terzani", "r"),
    ("spectral", "23r"),
    ("picsar", "3"),
];

pub(super) fn read(keys: &mut Keys, setup: &mut Setup, is_round: bool) -> Result<()> {
    let name = solver(keys, setup, is_round)?;
    coupling(keys, setup, is_round)?;
    current_filter(keys, setup, is_round)?;

    const THETA: &str = "FieldFilter.theta";
    keys.choice("FieldFilter.model", &[("Friedman", ())])?;
    let theta = keys.one(THETA, NUMBER, Some("0"))?;
    setup.friedman = (theta != 0.0).then_some(Friedman {
        theta,
        as_smilei: true,
    });
    let is_plane = setup.dims() == 2 && !is_round;
    let is_offered = match name {
        "Yee" => setup.dims() < 3,
        _ => is_plane && matches!(name, "Bouchard" | "Grassi" | "GrassiSpL"),
    };
    let message = "works with Yee in 1D and 2D, and with Bouchard and Grassi in 2D";
    keys.refuse_if(keys.span(THETA).is_some() && !is_offered, THETA, message);
    let modes = setup
        .grid
        .geometry
        .cylinder()
        .map_or(0, |cylinder| cylinder.modes);
    if theta != 0.0 && modes > 2 {
        keys.ledger.note("With the Friedman filter, Smilei ties E_r in the first cell to the second for m ≥ 2. The step's limit leaves that out, and may be too strict.");
    }
    Ok(())
}

fn solver(keys: &mut Keys, setup: &mut Setup, is_round: bool) -> Result<&'static str> {
    let (name, geometries) = keys.choice(SOLVER, &SOLVERS.map(|entry| (entry.0, entry)))?;
    let geometry = ["r", "1", "2", "3"][if is_round { 0 } else { setup.dims() }];
    if !geometries.contains(geometry) {
        return Err(keys.fault(
            SOLVER,
            format!("Smilei has no {name} solver in this geometry"),
        ));
    }
    let nu = setup.dt / setup.grid.cell[0];
    let along_x = |delta: f64, beta: f64| {
        let beta = [[0.0; 3], [beta, 0.0, 0.0], [0.0; 3]];
        let stencil = Stencil::extended([delta, 0.0, 0.0], beta, [0.0; 3]);
        Solver::Custom(Box::new(stencil.on_axes(2)))
    };
    setup.solver = match name {
        // `MF_SolverAM_Lehe.cpp` widens the radial difference alone, by twice the Cartesian weight.
        "Lehe" if is_round => {
            let ratio = (std::f64::consts::FRAC_PI_2 * nu).sin() / nu;
            along_x((1.0 - ratio * ratio) / 4.0, 0.25)
        }
        "Terzani" => along_x((nu * nu - 1.0) / 12.0, 0.0),
        "Lehe" => Solver::Extended(Extended::Lehe { axis: 0 }),
        "M4" => Solver::Extended(Extended::M4),
        "Bouchard" => Solver::Extended(Extended::Bouchard),
        "Grassi" => Solver::Extended(Extended::Grassi),
        "GrassiSpL" => Solver::Extended(Extended::GrassiSpL),
        "Yee" => Solver::Yee,
        _ => {
            keys.unmodelled(SOLVER, "the solvers that Smilei takes from PICSAR");
            Solver::Yee
        }
    };
    let cell = &setup.grid.cell;
    let needs_squares = matches!(name, "Bouchard" | "Grassi" | "GrassiSpL") && cell.len() == 2;
    let message = "needs the same cell length in x and y";
    keys.refuse_if(needs_squares && cell[0] != cell[1], SOLVER, message);
    let ghosts = keys.one("Main.custom_oversize", COUNT, Some("2"))?;
    let message = "must be 4 or more for Bouchard's solver";
    keys.refuse_if(
        name == "Bouchard" && ghosts < 4,
        "Main.custom_oversize",
        message,
    );
    Ok(name)
}

/// Despite its name, the usual interpolator takes each component from its own staggered points.
fn coupling(keys: &mut Keys, setup: &mut Setup, is_round: bool) -> Result<()> {
    setup.shape = keys.one(ORDER, COUNT, Some("2"))?;
    if is_round && setup.shape != 1 {
        if setup.shape != 2 {
            let note = "In cylindrical geometry Smilei takes any order but 1 for 2.";
            keys.ledger.note(note);
        }
        setup.shape = 2;
    }
    let is_offered = is_round || matches!(setup.shape, 2 | 4);
    keys.refuse_if(!is_offered, ORDER, "must be 2 or 4");
    let has_envelope = keys.snapshot.get("@LaserEnvelope").is_some();
    keys.refuse_if(
        has_envelope && setup.shape > 2,
        ORDER,
        "must be 2 with a laser's envelope",
    );
    let gathers = [("momentum-conserving", Gather::Uniform), ("wt", Gather::Wt)];
    setup.gather = keys.choice("Main.interpolator", &gathers)?;
    let is_wt = setup.gather == Gather::Wt;
    keys.refuse_if(
        is_wt && is_round,
        "Main.interpolator",
        "needs a Cartesian grid",
    );

    let has_btis3 = keys.one(BTIS3, FLAG, Some("False"))?;
    let is_vectorised = keys.one("Vectorization.mode", TEXT, Some("'off'"))? != "off";
    let message = "needs order 2, and no vectorisation";
    keys.refuse_if(
        has_btis3 && (setup.shape > 2 || is_vectorised),
        BTIS3,
        message,
    );

    // The species that drift decide, or else all.
    let drifting = populations::fastest_momenta(keys.snapshot);
    let drifts = |name: &str| {
        drifting
            .iter()
            .any(|(own, u)| own == name && lorentz_factor(*u) > DRIFTING_GAMMA)
    };
    let names: Vec<&str> = keys.snapshot.texts("@pushed").collect();
    let any_drifts = names.iter().any(|name| drifts(name));
    let (mut uses_btis3, mut pushers) = (Vec::new(), Vec::new());
    for name in names {
        let key = format!("Species.{name}.pusher");
        let pusher = keys.one(&key, TEXT, None)?;
        let is_btis3 = pusher.ends_with("BTIS3");
        keys.refuse_if(is_btis3 && !has_btis3, &key, &format!("needs {BTIS3}"));
        keys.refuse_if(
            has_btis3 && !is_btis3,
            &key,
            &format!("must be a B-TIS3 pusher with {BTIS3}"),
        );
        pushers.push(match pusher.trim_start_matches("ponderomotive_") {
            "boris" | "borisBTIS3" => Pusher::Boris,
            "vay" => Pusher::Vay,
            "higueracary" => Pusher::HigueraCary,
            "borisnr" => {
                if drifts(name) {
                    keys.unmodelled(&key, "a drift without relativity");
                }
                Pusher::Boris
            }
            _ => return Err(keys.fault(&key, format!("Smilei has no pusher `{pusher}`"))),
        });
        setup.pusher = (pushers.iter().copied())
            .find(|&pusher| pusher != Pusher::Boris)
            .unwrap_or(Pusher::Boris);
        if drifts(name) || !any_drifts {
            uses_btis3.push(is_btis3);
        }
    }
    keys.ledger.doubt_pushers(setup, &pushers);
    let is_across = drifting.iter().any(|(name, u)| {
        drifts(name)
            && u[1..setup.dims()]
                .iter()
                .any(|across| across.abs() > u[0].abs())
    });
    if !uses_btis3.contains(&true) {
        return Ok(());
    }
    // `saveMagneticFields` in `ElectroMagn2D.cpp` and `ElectroMagn3D.cpp` takes its branch for a GPU
    // in every build, and that branch does not save the earlier B.
    let is_running_mean = setup.dims() > 1 && !is_round;
    if any_drifts && is_running_mean {
        let scheme = "B-TIS3 in Cartesian 2D and 3D, where Smilei 5.1 takes a running mean of B in place of the published one, and can grow twice as fast";
        keys.unmodelled(BTIS3, scheme);
    } else if any_drifts && uses_btis3.contains(&false) {
        keys.unmodelled(BTIS3, "B-TIS3 for only some of the drifting species");
    } else if is_across || is_wt {
        keys.unmodelled(BTIS3, "B-TIS3 with the WT gather, or with a drift across x");
    } else {
        if is_running_mean {
            keys.ledger.note("B-TIS3 is taken as published. In this geometry Smilei 5.1 takes a running mean of B instead.");
        }
        setup.gather = Gather::Btis3;
    }
    Ok(())
}

fn current_filter(keys: &mut Keys, setup: &mut Setup, is_round: bool) -> Result<()> {
    const KERNEL: &str = "CurrentFilter.kernelFIR";
    /// Of the kernel that all the passes make together.
    const MOST_TAPS: usize = 2048;
    let models = [("binomial", false), ("customFIR", true)];
    let is_custom = keys.choice("CurrentFilter.model", &models)?;
    let passes = keys.per_axis("CurrentFilter.passes", COUNT, setup.dims(), Some("[0]"))?;
    if !is_custom {
        setup.filter.passes[..passes.len()].copy_from_slice(&passes);
        return Ok(());
    }
    let kernel = keys.list(KERNEL, NUMBER, Some("[0.25, 0.5, 0.25]"))?;
    let largest = kernel.iter().fold(0.0, |most: f64, x| most.max(x.abs()));
    let mut mirrored = kernel.iter().zip(kernel.iter().rev());
    let is_even = kernel.len() % 2 == 1 && mirrored.all(|(a, b)| (a - b).abs() <= 1e-9 * largest);
    if is_round {
        let note = "Smilei applies no customFIR filter in cylindrical geometry.";
        keys.ledger.note(note);
    } else if !is_even {
        keys.unmodelled(KERNEL, "a kernel that is not symmetric about a middle tap");
    } else if passes
        .iter()
        .any(|n| n.saturating_mul(kernel.len()) > MOST_TAPS)
    {
        let message = format!("has more than {MOST_TAPS} taps, all passes counted");
        return Err(keys.fault(KERNEL, message));
    } else {
        for (axis, &count) in passes.iter().enumerate().filter(|(_, count)| **count > 0) {
            let whole = (0..count).fold(vec![1.0], |taps, _| convolved(&taps, &kernel));
            setup.filter.kernel[axis] = whole[whole.len() / 2..].to_vec();
        }
    }
    Ok(())
}

fn convolved(a: &[f64], b: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; a.len() + b.len() - 1];
    for (i, a) in a.iter().enumerate() {
        for (j, b) in b.iter().enumerate() {
            product[i + j] += a * b;
        }
    }
    product
}
