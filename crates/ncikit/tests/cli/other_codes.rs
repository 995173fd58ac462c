//! One plasma, written for each code: pairs at γ = 20 with ωp = 1, on 128 × 64 cells of 1/8, at
//! cΔt/Δx = 0.45, with linear shapes and two filter passes, for 4000 steps.

use crate::{Folder, assert_has, assert_near, number};

const NATIVE: &str = "
[grid]
cell = [0.125, 0.125]
cells = [128, 64]
[time]
dt_over_dx = 0.45
steps = 4000
[scheme]
solver = 'yee'
gather = 'uniform'
deposit = 'esirkepov'
shape = 1
[filter]
passes = [2, 2]
[[species]]
gamma = 20.0
density = 1.0
";

const WARPX: &str = "
my_constants.n = 1e24
my_constants.d = clight*sqrt(epsilon0*m_e/n)/q_e
max_step = 4000
amr.n_cell = 64 128
amr.max_level = 0
geometry.dims = 2
geometry.prob_lo = 0 0
geometry.prob_hi = 8*d 16*d
boundary.field_lo = periodic periodic
boundary.field_hi = periodic periodic
warpx.const_dt = 0.45*d/8/clight
warpx.filter_npass_each_dir = 2 2
algo.particle_shape = 1
interpolation.galerkin_scheme = 0
particles.species_names = e
e.species_type = electron
e.injection_style = NUniformPerCell
e.num_particles_per_cell_each_dim = 2 2
e.profile = constant
e.density = n
e.momentum_distribution_type = constant
e.uz = sqrt(399)
";

const OSIRIS: &str = "
node_conf { node_number(1:2) = 1, 1, if_periodic(1:2) = .true., .true., }
grid { nx_p(1:2) = 128, 64, }
time_step { dt = 0.05625, }
space { xmin(1:2) = 0., 0., xmax(1:2) = 16., 8., }
time { tmax = 224.99, }
emf_bound { }
particles { num_species = 1, interpolation = 'linear', }
species { rqm = -1., num_par_x(1:2) = 2, 2, }
udist { ufl(1:3) = 19.974984355438178, 0., 0., }
profile { density = 1., }
spe_bound { }
current { }
smooth { type(1:2) = 'binomial', 'binomial', order(1:2) = 2, 2, }
";

/// Without the filter, as EPOCH's is of another kind.
const EPOCH: &str = "
begin:constant
  n = 1e24
  d = c * sqrt(epsilon0 * me / n) / qe
end:constant
begin:control
  nx = 128
  ny = 64
  x_min = 0
  x_max = 16 * d
  y_min = 0
  y_max = 8 * d
  nsteps = 4000
  dt_multiplier = 0.45 * sqrt(2)
end:control
begin:boundaries
  bc_x_min = periodic
  bc_x_max = periodic
  bc_y_min = periodic
  bc_y_max = periodic
end:boundaries
begin:species
  name = electrons
  charge = -1
  mass = 1
  npart = 4 * nx * ny
  number_density = n
  drift_px = sqrt(399) * me * c
end:species
";

/// The skin depth is 3 of its units.
const ENTITY: &str = "
[simulation]
engine = 'srpic'
runtime = 675.1
[grid]
resolution = [128, 64]
extent = [[0.0, 48.0], [0.0, 24.0]]
metric = { metric = 'minkowski' }
boundaries = { fields = [['PERIODIC'], ['PERIODIC']], particles = [['PERIODIC'], ['PERIODIC']] }
[scales]
larmor0 = 1.0
skindepth0 = 3.0
[algorithms]
current_filters = 2
[algorithms.timestep]
CFL = 0.6363961030678928
[particles]
ppc0 = 8.0
species = [{ mass = 1.0, charge = -1.0 }, { mass = 1.0, charge = 1.0 }]
[setup]
drifts_in_x = [19.974984355438178, 19.974984355438178]
";

const TRISTAN: &str = "
<time>
last = 4000
<grid>
mx0 = 128
my0 = 64
<algorithm>
corr = 1
nfilter = 2
<plasma>
ppc0 = 8
sigma = 1
c_omp = 8
<particles>
m1 = 1
ch1 = -1
m2 = 1
ch2 = 1
";

#[test]
fn the_same_plasma_grows_alike_in_each_code() {
    let check =
        |deck: &str, more: &str| Folder::with("deck", deck).json(&format!("check deck {more}"));
    let uniform = check(NATIVE, "");
    let centered = check(NATIVE, "gather=centered deposit=villasenor");
    let split = check(NATIVE, "deposit=villasenor");
    let unfiltered = check(NATIVE, "passes=0");
    let ratio = number(&uniform["efolds"]) / number(&centered["efolds"]);
    assert!(
        number(&uniform["efolds"]) > 5.0 && (ratio - 1.0).abs() > 0.1,
        "{ratio}"
    );
    for (code, deck, options, native) in [
        ("warpx", WARPX, "", &uniform),
        ("osiris", OSIRIS, "", &split),
        ("epoch", EPOCH, "--shape 1", &unfiltered),
        ("entity", ENTITY, "", &split),
        ("entity", ENTITY, "--deposit esirkepov", &uniform),
        ("tristan", TRISTAN, "--gamma 20", &centered),
    ] {
        let answer = check(deck, options);
        assert_eq!(
            (&answer["setup"]["code"], &answer["k"]),
            (&code.into(), &native["k"])
        );
        for key in ["growth_per_step", "growth_rate", "efolds"] {
            assert_near(&answer[key], number(&native[key]), 1e-6);
        }
    }
}

#[test]
fn an_option_is_asked_for_applied_or_refused() {
    let folder = Folder::with("deck", TRISTAN);
    folder.refuses("check deck", &["give --gamma"]);
    folder.refuses("check deck --gamma 0.5", &["--gamma", "from 1"]);
    folder.refuses("check table1 --density 2", &["--density", "no use"]);
    assert_has(&folder.text("show deck"), &["(--gamma)"]);
    assert_near(
        &folder.json("show deck --gamma 7 --density 4")["plasma_frequency"],
        2.0,
        1e-12,
    );

    // The next command keeps the options, and the geometry is in doubt until it is given.
    let hidden = folder.json("check deck --gamma 20");
    assert_has(&hidden["warnings"].to_string(), &["user file", "exposure"]);
    assert_eq!(
        hidden["next"][0]["command"],
        "ncikit advise deck --gamma=20"
    );
    let through = folder.json("check deck --gamma=20 --flow through");
    assert!(!through["warnings"].to_string().contains("exposure"));
    assert_eq!(through["exposure"]["basis"], "transit");
    assert_eq!(hidden["exposure"]["basis"], "whole_run");
}

#[test]
fn advice_is_written_in_the_codes_own_keys() {
    for (deck, options, prefixes) in [
        (ENTITY, "", &["algorithms.", "grid.resolution"][..]),
        (
            TRISTAN,
            "--gamma 20",
            &["algorithm.", "time.", "grid.", "plasma."],
        ),
    ] {
        let folder = Folder::with("deck", deck);
        let before = number(&folder.json(&format!("check deck {options}"))["efolds"]);
        let goal = before / 2.0;
        let advice = folder.json(&format!(
            "advise deck {options} --efolds {goal} --write new"
        ));
        let best = &advice["options"][0];
        for key in best["edits"].as_object().unwrap().keys() {
            assert!(
                prefixes.iter().any(|prefix| key.starts_with(prefix)),
                "{key}"
            );
        }
        let after = folder.json(&format!("check new {options}"));
        assert!(number(&after["efolds"]) < goal, "{advice}");
        assert_near(&after["efolds"], number(&best["efolds"]), 1e-6);
    }
}

/// Measured in Tristan-MP v2 (2fc7fb7, double precision), with a user file that loads one cold pair
/// plasma at γ = 15: half the slope of ln E_y², over the last quarter of its linear growth.
#[test]
fn the_growth_is_what_tristan_itself_shows() {
    let folder = Folder::with("deck", TRISTAN);
    for (overrides, measured) in [
        ("c=0.45 corr=1.025 nfilter=1", 0.01204),
        ("c=0.3 corr=1 nfilter=0", 0.01382),
        ("c=0.5 corr=1.1 nfilter=2", 0.00692),
    ] {
        let answer = folder.json(&format!(
            "check deck --gamma 15 mx0=32 my0=16 c_omp=4 {overrides}"
        ));
        assert_near(&answer["growth_per_step"], measured, 0.05);
    }
}
