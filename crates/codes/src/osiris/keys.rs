//! The keys of each section, from the `namelist` statements in OSIRIS's source, and those of the
//! quasi-3D and QED algorithms, from its manual.

/// The sections that bear on the answer.
#[rustfmt::skip]
const READ: &[(&str, &str)] = &[
    ("simulation", "random_seed random_algorithm algorithm omega_p0 n0 gamma ndump_prof wall_clock_limit \
        wall_clock_check wall_clock_checkpoint prof_start prof_end file_format parallel_io enforce_rng_constancy"),
    ("node_conf", "node_number if_periodic n_threads topology"),
    ("grid", "nx_p coordinates n_cyl_modes io_nmerge io_merge_type load_balance lb_type lb_gather n_dynamic \
        start_load_balance balance_on_start max_imbalance cell_weight ndump_global_load ndump_node_load \
        ndump_grid_load spatial_loaddensity"),
    ("time_step", "dt ndump dump_start"),
    ("restart", "ndump_fac if_restart if_remold ndump_time debug_iter"),
    ("space", "xmin xmax if_move move_u"),
    ("time", "tmin tmax"),
    ("el_mag_fld", "solver smooth_type smooth_niter smooth_nmax type_init_b type_init_e init_b0 init_e0 \
        init_b_mfunc init_e_mfunc init_dipole_b_m init_dipole_b_x0 init_dipole_b_r0 init_dipole_e_p \
        init_dipole_e_x0 init_dipole_e_r0 ext_fld type_ext_b type_ext_e ext_b0 ext_e0 ext_b_mfunc ext_e_mfunc \
        ext_dipole_b_m ext_dipole_b_x0 ext_dipole_b_r0 ext_dipole_e_p ext_dipole_e_x0 ext_dipole_e_r0 \
        init_b0_re init_e0_re ext_b0_re ext_e0_re init_b0_im init_e0_im ext_b0_im ext_e0_im init_b_re_mfunc \
        init_e_re_mfunc ext_b_re_mfunc ext_e_re_mfunc init_b_im_mfunc init_e_im_mfunc ext_b_im_mfunc ext_e_im_mfunc"),
    ("emf_bound", "type vpml_bnd_size vpml_diffuse"),
    ("emf_solver", "k1 k2 type n_coef coef_e coef_b solver_ord kl ku dk filter_limit filter_width \
        correct_current filter_current n_damp_cell weight_w weight_n taper_bnd taper_order"),
    ("smooth", "type order swfj laserkdx_omega0 laserkdx_dir digital_a digital_fc"),
    ("particles", "num_species num_cathode num_neutral num_neutral_mov_ions low_jay_roundoff ndump_fac \
        ndump_fac_ave ndump_fac_lineout n_ave prec reports n_tavg interpolation grid_center ndump_fac_ene \
        num_qed dlb_fld2_thresh dlb_part_weight"),
    ("species", "name num_par_max n_sort rqm q_real num_par_x tot_par_x push_type push_start_time num_pistons \
        add_tag free_stream init_fields if_collide if_like_collide init_type iter_tol rad_react anom_mag_moment \
        num_par_theta rand_theta shift_cell_spokes"),
    ("udist", "uth_type use_spatial_uth use_spatial_ufl uth ufl spatial_uth spatial_ufl math_func_uth relmax_t \
        relmax_umax use_classical_uadd n_accelerate n_q_incr n_accelerate_type n_q_incr_type umin umax \
        math_func_use_thermal use_particle_uacc"),
    ("profile", "profile_type den_min density num_x x fx gauss_n_sigma gauss_range gauss_center gauss_sigma \
        channel_dir channel_r0 channel_depth channel_size channel_center channel_wall channel_pos channel_bottom \
        sphere_center sphere_radius math_func_expr sample_rate focal_dist alpha uth gamma file_name x1_offset q_mult \
        aspect_ratio"),
    ("spe_bound", "type uth_bnd ufl_bnd thermal_type"),
    ("cathode", "dir wall t_start t_rise t_fall t_flat mov_inj prof_type density center gauss_width gauss_w0 \
        channel_bottom channel_r0 channel_depth channel_size channel_wall deposit_current den_min"),
    ("neutral", NEUTRAL),
    ("neutral_mov_ions", NEUTRAL),
];

const NEUTRAL: &str =
    "name neutral_gas ion_param den_min e_min multi_max multi_min if_tunnel if_impact inject_line";

pub(super) const PULSES: [&str; 4] = ["zpulse", "zpulse_wall", "zpulse_point", "zpulse_speckle"];

pub(super) const QED_GROUP: [&str; 2] = ["qed_group", "qed_group_diag"];
pub(super) const QED_PROCESSES: [&str; 3] =
    ["qed_bremsstrahlung", "qed_betheheitler", "qed_trident_coul"];

/// The other sections. Their keys are not checked.
const OTHERS: &str = "diag_emf sdist piston diag_species num_ene cross diag_neutral collisions \
    current diag_current antenna_array antenna";

/// `None` for a section whose keys are not checked.
pub(super) fn of(section: &str) -> Option<impl Iterator<Item = &'static str> + Clone + use<>> {
    let (_, keys) = READ.iter().find(|(name, _)| *name == section)?;
    Some(keys.split_whitespace())
}

pub(super) fn sections() -> impl Iterator<Item = &'static str> + Clone {
    let read = READ.iter().map(|(name, _)| *name);
    let qed = QED_GROUP.into_iter().chain(QED_PROCESSES);
    (read.chain(PULSES).chain(qed)).chain(OTHERS.split_whitespace())
}

/// Each key as `section.key`.
pub(super) fn all() -> impl Iterator<Item = (&'static str, &'static str)> {
    let pairs = |&(section, keys): &(_, &'static str)| {
        keys.split_whitespace().map(move |key| (section, key))
    };
    READ.iter().flat_map(pairs)
}
