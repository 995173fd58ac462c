//! Runs a benchmark case in WarpX, on one thread, and reads its time per step.

use crate::case::median;
use ncikit_setup::Setup;
use std::error::Error;
use std::path::Path;
use std::process::Command;

/// WarpX's z is the drift, and the skin depth is 1 µm.
fn deck(setup: &Setup) -> String {
    let dims = setup.dims();
    let per_axis = |value: &dyn Fn(usize) -> String| {
        let values: Vec<String> = (0..dims).rev().map(value).collect();
        values.join(" ")
    };
    let grid = &setup.grid;
    let periodic = per_axis(&|_| "periodic".into());
    let mut lines = vec![
        "max_step = 3".into(),
        "warpx.verbose = 1".into(),
        format!("geometry.dims = {dims}"),
        format!("amr.n_cell = {}", per_axis(&|a| grid.cells[a].to_string())),
        "amr.max_level = 0".into(),
        "amr.max_grid_size = 1024".into(),
        format!("geometry.prob_lo = {}", per_axis(&|_| "0".into())),
        format!(
            "geometry.prob_hi = {}",
            per_axis(&|a| format!("{}e-6", grid.cell[a] * grid.cells[a] as f64))
        ),
        format!("boundary.field_lo = {periodic}"),
        format!("boundary.field_hi = {periodic}"),
        format!("warpx.const_dt = {}e-6/clight", setup.dt),
        "warpx.use_filter = 0".into(),
        "algo.maxwell_solver = yee".into(),
        "algo.current_deposition = esirkepov".into(),
        format!("algo.particle_shape = {}", setup.shape),
        "interpolation.galerkin_scheme = 0".into(),
        "particles.species_names = electrons positrons".into(),
    ];
    for species in &setup.species {
        let keys = [
            format!("species_type = {}", species.name.trim_end_matches('s')),
            "injection_style = NUniformPerCell".into(),
            format!(
                "num_particles_per_cell_each_dim = {}",
                per_axis(&|a| species.per_cell[a].to_string())
            ),
            "profile = constant".into(),
            format!(
                "density = {}*epsilon0*m_e*(clight*1e6/q_e)**2",
                species.density
            ),
            "momentum_distribution_type = gaussian".into(),
            format!("uz_m = {}", species.u[0]),
            format!("uz_th = {}", species.spread()[0]),
            format!("ux_th = {}", species.spread()[1]),
            format!("uy_th = {}", species.spread()[2]),
        ];
        lines.extend(keys.map(|key| format!("{}.{key}", species.name)));
    }
    lines.join("\n") + "\n"
}

/// The second step's time. The first and the last also shift the momenta by half a step.
pub fn seconds_per_step(setup: &Setup) -> Result<f64, Box<dyn Error>> {
    let folder = std::env::var_os("WARPX_BIN").ok_or("set WARPX_BIN to the folder of warpx.2d")?;
    let program = std::path::absolute(Path::new(&folder).join(format!("warpx.{}d", setup.dims())))?;
    let directory = tempfile::tempdir()?;
    std::fs::write(directory.path().join("inputs"), deck(setup))?;
    let output = Command::new(&program)
        .arg("inputs")
        .current_dir(&directory)
        .env("OMP_NUM_THREADS", "1")
        .output()
        .map_err(|error| format!("{}: {error}", program.display()))?;
    let text = String::from_utf8_lossy(&output.stdout);
    let seconds = |rest: &str| rest.split_whitespace().next()?.parse().ok();
    let times: Vec<f64> = text
        .split("This step = ")
        .skip(1)
        .filter_map(seconds)
        .collect();
    match times[..] {
        [_, ref inner @ .., _] if !inner.is_empty() => Ok(median(inner.iter().copied())),
        _ => Err(format!("WarpX failed: {}", String::from_utf8_lossy(&output.stderr)).into()),
    }
}
