//! The combinations of settings at which WarpX stops (`WarpX.cpp`, unless another file is named).

use ncikit_deck::{ErrorKind, Result};
use ncikit_setup::{InTime, Order};

use super::boxes::Boxes;
use super::geometry::{Domain, Extent, Kind, Z};
use super::keys::Keys;
use super::scheme::Algorithms;
use super::spectral::Spectral;

const DEPOSIT: &str = "algo.current_deposition";
const SOLVER: &str = "algo.maxwell_solver";
const GRID: &str = "warpx.grid_type";
const BOUNDARY: &str = "boundary.field_lo";
const PARTICLES: &str = "boundary.particle_lo";
const CORRECTOR: &str = "particles.use_fdtd_nci_corr";
const WITH_RHO: &str = "psatd.update_with_rho";
const AVERAGING: &str = "psatd.do_time_averaging";

/// Keys that WarpX has dropped, with what replaced them. They are read with their old meaning.
const RETIRED: [(&str, &str); 13] = [
    ("algo.maxwell_fdtd_solver", SOLVER),
    ("interpolation.nox", "algo.particle_shape"),
    ("interpolation.noy", "algo.particle_shape"),
    ("interpolation.noz", "algo.particle_shape"),
    ("warpx.do_nodal", GRID),
    ("warpx.use_kspace_filter", "warpx.use_filter"),
    ("warpx.do_multi_J", "psatd.JRhom"),
    ("warpx.do_multi_J_n_depositions", "psatd.JRhom"),
    ("psatd.J_in_time", "psatd.JRhom"),
    ("psatd.rho_in_time", "psatd.JRhom"),
    ("warpx.do_pml", BOUNDARY),
    ("warpx.serialize_ics", "warpx.serialize_initial_conditions"),
    ("amr.plot_int", "diagnostics.diags_names"),
];

/// Whether it is the case, the key to blame, and the reason.
type Rule = (bool, &'static str, &'static str);

fn report(keys: &Keys, rules: &[Rule]) {
    for (_, key, reason) in rules.iter().filter(|rule| rule.0) {
        keys.refused_by_warpx(key, reason);
    }
}

/// Records what WarpX would refuse. A deck that describes no scheme at all is an error.
pub(super) fn check(keys: &Keys, geometry: &Domain, scheme: &Algorithms) -> Result<()> {
    for (old, new) in RETIRED.into_iter().filter(|(old, _)| keys.has(old)) {
        keys.refused_by_warpx(old, &format!("this key has been replaced by {new}"));
        if let Some(last) = keys.ledger.borrow_mut().refusals.last_mut() {
            *last = last.clone().of_kind(ErrorKind::UnknownKey);
        }
        if old.starts_with("interpolation") && !keys.has("warpx.use_filter") {
            keys.note("The filter is taken as on, as it is by default since WarpX 21.07. In the releases that read interpolation.nox it was off.");
        }
    }
    let conserving = matches!(scheme.deposit, "esirkepov" | "villasenor");
    let galilean = scheme
        .spectral
        .as_ref()
        .is_some_and(|s| s.galilean != [0.0; 3]);
    if conserving && scheme.explicit && (galilean || !scheme.is_staggered()) {
        let grid = if galilean { "Galilean" } else { "collocated" };
        let reason = format!("WarpX refuses {} on a {grid} grid", scheme.deposit);
        let key = if keys.has(DEPOSIT) { DEPOSIT } else { GRID };
        return Err(keys
            .fault(key, reason)
            .with_help(format!("set {DEPOSIT} = direct")));
    }

    let (psatd, hybrid) = (scheme.solver == "psatd", scheme.grid == "hybrid");
    let (round, line) = (geometry.kind != Kind::Cartesian, geometry.axes.len() == 1);
    let refined = geometry.levels.len() > 1;
    let subcycling = keys.is_on("warpx.do_subcycling")?;
    let along_window = geometry
        .window
        .and_then(|window| geometry.along(window.direction));
    let (pml, silver) = (
        geometry.has_boundary("pml"),
        geometry.has_boundary("absorbing_silver_mueller"),
    );
    let conductor = ["pec", "pmc", "neumann"]
        .iter()
        .any(|name| geometry.has_boundary(name));
    let radius = &geometry.axes[0];
    let is_damped_at_one_end =
        |axis: &Extent| (axis.boundaries[0] == "damped") != (axis.boundaries[1] == "damped");
    let is_halved = geometry.levels.windows(2).all(|pair| {
        (pair[0].cell.iter().zip(&pair[1].cell))
            .all(|(coarse, fine)| (coarse / fine).round() == 2.0)
    });
    #[rustfmt::skip]
    report(keys, &[
        (scheme.current_centering && scheme.deposit != "direct", DEPOSIT, "current centering needs the direct deposit"),
        (scheme.current_centering && !hybrid, "warpx.do_current_centering", "current centering needs a hybrid grid"),
        (scheme.current_centering && refined, GRID, "current centering does not work with refinement"),
        (scheme.field_centering != [2; 3] && refined, "algo.field_gathering", "field centering above order 2 does not work with refinement"),
        (hybrid && !scheme.momentum_conserving, "algo.field_gathering", "a hybrid grid needs the momentum-conserving gather"),
        (hybrid && round, GRID, "a hybrid grid must be Cartesian"),
        (scheme.deposit == "vay" && (!psatd || refined || round), DEPOSIT, "Vay's deposit needs Cartesian PSATD on one level"),
        (scheme.corrector && scheme.deposit != "esirkepov", CORRECTOR, "the corrector needs Esirkepov's deposit"),
        (scheme.corrector && (psatd || !scheme.explicit || round || line), CORRECTOR, "the corrector needs explicit FDTD, in 2D or 3D"),
        (scheme.solver == "ckc" && round, SOLVER, "CKC must be Cartesian"),
        (round && matches!(scheme.solver, "yee" | "none") && scheme.filter.passes[0] > 0, "warpx.use_filter", "FDTD cannot filter along the radius"),
        (round && radius.lo == 0.0 && radius.boundaries[0] != "none", BOUNDARY, "the boundary at r = 0 must be `none`"),
        (round && pml && (!psatd || geometry.along(Z).is_some_and(|z| z.boundaries.contains(&"pml"))), BOUNDARY, "in RZ a PML must be radial, with PSATD"),
        (round && radius.is_periodic(), BOUNDARY, "the radius cannot be periodic"),
        (round && radius.lo == 0.0 && keys.words(PARTICLES).first().is_some_and(|word| !word.eq_ignore_ascii_case("none")), PARTICLES, "the particles' boundary at r = 0 must be `none`"),
        (round && psatd && radius.lo != 0.0, "geometry.prob_lo", "PSATD in RZ must start at r = 0"),
        (line && !round && pml && scheme.solver != "none", BOUNDARY, "there is no PML in 1D"),
        (psatd && line, SOLVER, "PSATD does not work in 1D"),
        (psatd && conductor, BOUNDARY, "PSATD has no PEC or PMC boundaries"),
        (psatd && subcycling, "warpx.do_subcycling", "PSATD does not work with subcycling"),
        (psatd && refined && scheme.momentum_conserving, "algo.field_gathering", "refined PSATD has no momentum-conserving gather"),
        (subcycling && geometry.levels.len() > 2, "warpx.do_subcycling", "subcycling works with two levels only"),
        (subcycling && refined && !is_halved, "warpx.do_subcycling", "subcycling needs a refinement ratio of 2"),
        (geometry.axes.iter().any(is_damped_at_one_end), BOUNDARY, "an axis is damped at both ends, or at neither"),
        (!psatd && geometry.has_boundary("damped"), BOUNDARY, "damped boundaries need PSATD"),
        (silver && (pml || scheme.solver != "yee"), BOUNDARY, "Silver-Mueller boundaries need Yee's solver, and no PML"),
        (along_window.is_some_and(|axis| axis.is_periodic()), "warpx.do_moving_window", "the window cannot move along a periodic axis"),
    ]);
    if let Some(spectral) = &scheme.spectral {
        check_spectral(keys, geometry, scheme, spectral);
    }
    check_pml(keys, geometry, scheme)?;
    check_other_physics(keys, geometry, scheme)?;
    check_blocks(keys, geometry, scheme)
}

/// These hold whether or not the deck has a PML.
fn check_pml(keys: &Keys, geometry: &Domain, scheme: &Algorithms) -> Result<()> {
    const DIV_E: &str = "warpx.do_pml_dive_cleaning";
    const DIV_B: &str = "warpx.do_pml_divb_cleaning";
    const DAMPING: &str = "warpx.do_pml_j_damping";
    let (psatd, round) = (scheme.spectral.is_some(), geometry.kind != Kind::Cartesian);
    let div_e = keys
        .flag(DIV_E)?
        .unwrap_or(!round && (psatd || scheme.dive_cleaning));
    let div_b = keys.flag(DIV_B)?.unwrap_or(!round && psatd);
    let given = if keys.has(DIV_B) { DIV_B } else { DIV_E };
    let is_inside = keys.is_on("warpx.do_pml_in_domain")?;
    #[rustfmt::skip]
    report(keys, &[
        (div_b && !psatd, DIV_B, "a PML cleans div B only with PSATD"),
        (psatd && div_e != div_b, given, "with PSATD, a PML cleans both divergences or neither"),
        (round && (div_e || div_b), given, "a PML cleans divergences only on a Cartesian grid"),
        (keys.is_on(DAMPING)? && !is_inside, DAMPING, "a PML damps the current only inside the domain"),
    ]);
    Ok(())
}

/// What the theory leaves out, and WarpX has only with some schemes.
fn check_other_physics(keys: &Keys, geometry: &Domain, scheme: &Algorithms) -> Result<()> {
    const SPLIT: &str = "collisions.split_momentum_push";
    const INITIAL: &str = "warpx.do_initial_div_cleaning";
    const SHARED: &str = "warpx.do_shared_mem_current_deposition";
    let is_direct = scheme.deposit == "direct";
    let mut has_temperature = false;
    for name in keys.words("particles.species_names") {
        has_temperature |= keys.is_on(&format!("{name}.do_temperature_deposition"))?;
    }
    let splits =
        keys.has("collisions.collision_names") && keys.flag(SPLIT)?.unwrap_or(scheme.explicit);
    let has_substeps = scheme.spectral.as_ref().is_some_and(|s| s.jrhom.is_some())
        || (geometry.levels.len() > 1 && keys.is_on("warpx.do_subcycling")?);
    let style = keys
        .words("warpx.B_ext_grid_init_style")
        .concat()
        .to_lowercase();
    let has_varying_b = !["", "default", "constant"].contains(&style.as_str());
    let cleans_at_start = has_varying_b && scheme.solver == "yee" && !scheme.divb_cleaning;
    let mut boundaries = geometry.axes.iter().flat_map(|axis| axis.boundaries);
    let is_closed =
        boundaries.all(|kind| ["periodic", "pec", "pmc", "neumann", "none"].contains(&kind));
    let is_plotted = |field: &str| {
        let mut diagnostics = keys.words("diagnostics.diags_names").into_iter();
        diagnostics.any(|name| {
            keys.words(&format!("{name}.fields_to_plot"))
                .contains(&field)
        })
    };
    let has_diagnostics = keys.flag("diagnostics.enable")? != Some(false);
    // `MultiParticleContainer.cpp`, `WarpX_QED_Field_Pushers.cpp`, `WarpXParticleContainer.cpp`,
    // `PhysicalParticleContainer.cpp`, `WarpXEvolve.cpp`, `ProjectionDivCleaner.cpp`, `Diagnostics.cpp`.
    #[rustfmt::skip]
    report(keys, &[
        (keys.is_on("warpx.do_qed_schwinger")? && scheme.is_staggered() && !scheme.momentum_conserving, "warpx.do_qed_schwinger", "Schwinger pairs need a collocated grid or the momentum-conserving gather"),
        (keys.is_on("warpx.use_hybrid_QED")? && scheme.is_staggered(), "warpx.use_hybrid_QED", "vacuum polarisation needs a collocated grid"),
        (keys.is_on(SHARED)? && !is_direct, SHARED, "a deposit in shared memory must be the direct one"),
        (has_temperature && !is_direct, DEPOSIT, "the temperature is deposited only with the direct deposit"),
        (splits && has_substeps, SPLIT, "with JRhom or subcycling, collisions need this key to be 0"),
        (keys.flag(INITIAL)?.unwrap_or(cleans_at_start) && !is_closed, INITIAL, "cleaning the applied B at the start needs periodic or conducting boundaries"),
        (has_diagnostics && is_plotted("F") && !scheme.dive_cleaning, "warpx.do_dive_cleaning", "a diagnostic writes F, which needs div E cleaning"),
        (has_diagnostics && is_plotted("G") && !scheme.divb_cleaning, "warpx.do_divb_cleaning", "a diagnostic writes G, which needs div B cleaning"),
    ]);
    Ok(())
}

fn check_spectral(keys: &Keys, geometry: &Domain, scheme: &Algorithms, spectral: &Spectral) {
    let rz = geometry.kind == Kind::Rz;
    let Spectral {
        options,
        single_box,
        comoving,
        averaging,
        jrhom,
        ..
    } = spectral;
    let galilean = spectral.galilean != [0.0; 3];
    let cleaning = scheme.dive_cleaning || scheme.divb_cleaning;
    let (vay, corrected) = (scheme.deposit == "vay", spectral.current_correction);
    let beyond_cl =
        jrhom.is_some_and(|j| (j.current, j.charge) != (InTime::Constant, InTime::Linear));
    let linear_current = jrhom.is_some_and(|j| j.current == InTime::Linear);
    let infinite = |axis: &Extent| {
        options.order[axis.direction] == Order::Infinite && (!rz || axis.direction == Z)
    };
    let periodic = geometry.axes[usize::from(rz)..]
        .iter()
        .all(|axis| axis.is_periodic());
    let needs_rho = scheme.dive_cleaning || *comoving || beyond_cl || *averaging;
    // `PsatdAlgorithm*.cpp` and `SpectralSolver.cpp` hold several of these.
    #[rustfmt::skip]
    report(keys, &[
        (!single_box && geometry.axes.iter().any(infinite), "psatd.periodic_single_box_fft", "infinite order needs psatd.periodic_single_box_fft = 1"),
        (*single_box && (!periodic || geometry.levels.len() > 1), "psatd.periodic_single_box_fft", "a single FFT needs a periodic box of one level"),
        (vay && (galilean || *comoving || jrhom.is_some()), DEPOSIT, "Vay's deposit does not work with Galilean, comoving or JRhom PSATD"),
        (vay && (corrected || *single_box), DEPOSIT, "Vay's deposit does not work with current correction or a single FFT"),
        (*comoving && scheme.to_deposit().conserves_charge(), DEPOSIT, "comoving PSATD needs the direct deposit"),
        (*comoving && galilean, "psatd.v_comoving", "PSATD is either Galilean or comoving"),
        (galilean && cleaning && !rz && !comoving, "psatd.v_galilean", "Galilean PSATD has no divergence cleaning"),
        (jrhom.is_some() && (galilean || corrected), "psatd.JRhom", "JRhom does not work with a Galilean grid or current correction"),
        (beyond_cl && *comoving, "psatd.JRhom", "comoving PSATD takes only CL"),
        (needs_rho && !spectral.update_with_rho, WITH_RHO, "averaging, div E cleaning, comoving PSATD and JRhom other than CL need psatd.update_with_rho = 1"),
        (spectral.first_order && (*averaging || scheme.dive_cleaning != scheme.divb_cleaning), "psatd.solution_type", "the first-order solution has no averaging, and cleans both divergences or neither"),
        (spectral.first_order && corrected, "psatd.solution_type", "the first-order solution has no current correction"),
        (*averaging && !rz && (geometry.has_boundary("pml") || geometry.levels.len() > 1), AVERAGING, "averaging does not work with a PML, which a refined patch has too"),
        (rz && !galilean && (*averaging || cleaning) && !linear_current, AVERAGING, "in RZ, averaging and cleaning need a current that is linear in time"),
    ]);
}

/// The domain must be made of whole blocks (`AMReX_AmrMesh.cpp`).
fn check_blocks(keys: &Keys, geometry: &Domain, scheme: &Algorithms) -> Result<()> {
    // In these two cases WarpX chooses the boxes itself, and none is larger than the domain.
    let chosen =
        keys.has("warpx.numprocs") || (geometry.kind == Kind::Rz && scheme.spectral.is_some());
    for (index, axis) in geometry.axes.iter().enumerate() {
        // The suffix counts the deck's axes, so that the second one of a 2D deck is `_y`.
        let level_zero = |stem: &str| {
            let keys_for_axis = [
                format!("{stem}_{}", ["x", "y", "z"][index]),
                stem.to_owned(),
            ];
            let given = keys_for_axis
                .iter()
                .find_map(|key| Some((key, *keys.words(key).first()?)));
            given
                .map(|(key, word)| Ok(keys.evaluate(key, word)?.round() as usize))
                .transpose()
        };
        let factor: Result<_> = level_zero("amr.blocking_factor");
        let factor = factor?.unwrap_or(8);
        let usual = Boxes::usual_size(geometry.axes.len());
        let largest = level_zero("amr.max_grid_size")?.unwrap_or(usual);
        if !chosen && factor <= largest && !axis.cells.is_multiple_of(factor) {
            let reason = format!("the cells must be a multiple of amr.blocking_factor, {factor}");
            keys.refused_by_warpx("amr.n_cell", &reason);
        }
    }
    Ok(())
}
