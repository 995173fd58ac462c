//! Keys that were given and not read. WarpX passes over them in silence.

use ncikit_deck::{ErrorKind, Result, nearest};

use super::geometry::is_record_of_run;
use super::keys::{Keys, is_misspelling};

/// Keys that WarpX reads, and that do not bear on the answer. A final `*` stands for any ending.
const INERT: &str = "authors amrex.* ablastr.* vismf.* fabarray.* tiny_profiler.* eb2.* slice.* \
    diagnostics.* reduced_diags.* collisions.* qed_* lattice.* macroscopic.* hybrid_pic_model.* \
    implicit_evolve.* newton.* picard.* gmres.* particle_thermalizer.* insulator.* \
    amr.max_grid_size* amr.blocking_factor* amr.verbose amr.v amr.refine_grid_layout* \
    algo.load_balance_* algo.costs_heuristic_* algo.charge_deposition algo.macroscopic_sigma_method \
    boundary.potential_* boundary.reflect_all_velocities boundary.verboncoeur_axis_correction \
    lasers.deposit_on_main_grid particles.do_tiling particles.max_grid_crossings \
    particles.repeated_plasma_lens_* particles.Ex_* particles.Ey_* particles.Ez_* particles.Bx_* \
    particles.By_* particles.Bz_* warpx.Ex_* warpx.Ey_* warpx.Ez_* warpx.Bx_* warpx.By_* warpx.Bz_* \
    warpx.verbose warpx.limit_verbose_step warpx.numprocs warpx.random_seed warpx.used_inputs_file \
    warpx.abort_on_warning_threshold warpx.always_warn_immediately warpx.break_signals \
    warpx.checkpoint_signals warpx.serialize_initial_conditions warpx.safe_guard_cells \
    warpx.reduced_diags_names warpx.pml_* warpx.do_pml_* warpx.do_similar_dm_pml \
    warpx.v_particle_pml warpx.sort_* warpx.shared_* warpx.do_shared_mem_* warpx.self_fields_* \
    warpx.magnetostatic_solver_* warpx.poisson_solver warpx.override_sync_intervals \
    warpx.do_dynamic_scheduling warpx.do_device_synchronize warpx.do_single_precision_comms \
    warpx.roundrobin_sfc warpx.split_high_density_boxes* warpx.refine_plasma warpx.mirror_z* \
    warpx.n_current_deposition_buffer warpx.n_field_gather_buffer warpx.current_centering_no* \
    warpx.do_initial_div_cleaning warpx.synchronize_velocity_for_diagnostics warpx.quantum_xi \
    warpx.field_io_nfiles warpx.particle_io_nfiles warpx.mffile_nstreams warpx.eb_potential* \
    warpx.write_diagnostics_on_restart warpx.dt_update_* warpx.max_dt warpx.max_omega*";

/// Likewise, after the name of a species.
const INERT_IN_SPECIES: &str = "random_theta do_splitting split_type initialize_self_fields \
    self_fields_* save_particles_at_* save_previous_position addIntegerAttributes addRealAttributes \
    attribute.* resampling_* qed_* radial_numpercell_power do_temperature_deposition \
    do_adk_correction reflection_model_* zinject_plane rigid_advance do_backward_propagation";

/// What WarpX reads of a Gaussian beam, and ncikit does not.
const OF_A_BEAM: &str = "y_cut x_cut focal_distance";

/// Keys that WarpX reads only under a condition, with that condition.
const CONDITIONAL: [(&str, &str); 7] = [
    ("psatd.*", "algo.maxwell_solver = psatd"),
    (
        "warpx.field_centering_no*",
        "the momentum-conserving gather, on a staggered or hybrid grid",
    ),
    (
        "warpx.moving_window_* warpx.start_moving_* warpx.end_moving_*",
        "warpx.do_moving_window = 1",
    ),
    ("amr.ref_ratio* warpx.fine_tag_*", "amr.max_level above 0"),
    ("warpx.n_rz_azimuthal_modes", "geometry.dims = RZ"),
    (
        "warpx.E_external_grid",
        "warpx.E_ext_grid_init_style = constant",
    ),
    (
        "warpx.B_external_grid",
        "warpx.B_ext_grid_init_style = constant",
    ),
];

fn matches(patterns: &str, key: &str) -> bool {
    patterns
        .split(' ')
        .any(|pattern| match pattern.strip_suffix('*') {
            Some(start) => key.starts_with(start),
            None => key == pattern,
        })
}

/// Refuses an override that nothing reads, and notes a key of the deck that looks misspelt.
/// `plasmas` are the names of the populations that were read in full.
pub(super) fn check(keys: &Keys, plasmas: &[&str]) -> Result<()> {
    let lists = [
        "lasers.names",
        "diagnostics.diags_names",
        "warpx.reduced_diags_names",
    ];
    let mut others: Vec<&str> = lists.iter().flat_map(|key| keys.words(key)).collect();
    others.extend(keys.words("collisions.collision_names"));
    let is_plasma = |name: &str| plasmas.iter().any(|p| p.split('.').next() == Some(name));
    let species = keys.words("particles.species_names");
    let asked = std::mem::take(&mut keys.ledger.borrow_mut().asked);

    for (key, definition) in &keys.overrides.keys {
        let Some(definition) = definition.as_ref().filter(|_| !asked.contains(key)) else {
            continue;
        };
        let (owner, rest) = key.split_once('.').unwrap_or((key, ""));
        let in_deck = keys.deck.keys.contains_key(key);
        let in_species = species.contains(&owner);
        let inert = matches(INERT, key)
            || (in_species && (matches(INERT_IN_SPECIES, rest) || (in_deck && !is_plasma(owner))))
            || (in_deck && (owner == "my_constants" || others.contains(&owner)));
        if inert || !definition.span.is_override() {
            if !matches("amrex.* diagnostics.* warpx.verbose", key) && definition.span.is_override()
            {
                keys.note(format!(
                    "The override of {key} does not bear on the answer."
                ));
            }
            continue;
        }
        let error = keys
            .fault(key, "nothing reads this key")
            .of_kind(ErrorKind::UnknownKey);
        let inert_names = INERT.split(' ').filter(|name| !name.ends_with('*'));
        let known = asked
            .iter()
            .chain(keys.deck.keys.keys())
            .map(String::as_str)
            .chain(inert_names);
        let near = nearest(key, known.filter(|known| known != key));
        let is_psatd = keys
            .words("algo.maxwell_solver")
            .concat()
            .eq_ignore_ascii_case("psatd");
        let condition = CONDITIONAL
            .iter()
            .find(|(patterns, _)| matches(patterns, key));
        return Err(
            match (condition.filter(|_| !(owner == "psatd" && is_psatd)), near) {
                (Some((_, condition)), _)
                    if !near
                        .is_some_and(|near| asked.contains(near) && is_misspelling(key, near)) =>
                {
                    error.with_help(format!("WarpX reads it only with {condition}"))
                }
                _ if in_deck => {
                    error.with_help("the deck has it too, but its other settings leave it unused")
                }
                (_, Some(near)) => error.with_help(format!("did you mean `{near}`?")),
                _ => error,
            },
        );
    }

    if !is_record_of_run(keys) {
        let own: Vec<&String> = asked
            .iter()
            .filter(|key| !key.starts_with("my_constants."))
            .take(10_000)
            .collect();
        let unread = keys
            .defined()
            .filter(|key| !asked.contains(*key) && !key.starts_with("my_constants."));
        let owned_by_other = |key: &str| {
            others
                .iter()
                .take(256)
                .any(|o| key.split('.').next() == Some(o))
        };
        let is_known = |key: &str| {
            let name = key.rsplit('.').next().unwrap_or(key);
            matches(INERT, key) || matches(OF_A_BEAM, name)
        };
        for key in unread
            .take(2000)
            .filter(|key| !is_known(key) && !owned_by_other(key))
        {
            let near = nearest(key, own.iter().filter(|known| is_slip(key, known)));
            if let (Some(near), Some(span)) = (near, keys.span(key)) {
                keys.note(format!(
                    "WarpX ignores {key} ({span}), and so does ncikit. Did you mean {near}?"
                ));
            }
        }
    }
    Ok(())
}

/// A misspelling in the last part of a key, or the right last part under another of WarpX's
/// prefixes. Keys that differ only in their species are not slips.
fn is_slip(typed: &str, key: &str) -> bool {
    const PREFIXES: [&str; 8] = [
        "",
        "warpx",
        "algo",
        "amr",
        "psatd",
        "particles",
        "interpolation",
        "geometry",
    ];
    let split = |key| str::rsplit_once(key, '.').unwrap_or(("", key));
    let ((owner, name), (right_owner, right_name)) = (split(typed), split(key));
    match (PREFIXES.contains(&owner), PREFIXES.contains(&right_owner)) {
        (true, true) if name == right_name => owner != "psatd" || right_owner != "interpolation",
        (false, true) => {
            name.eq_ignore_ascii_case(right_name) && is_misspelling(owner, right_owner)
        }
        _ => owner == right_owner && is_misspelling(name, right_name),
    }
}
