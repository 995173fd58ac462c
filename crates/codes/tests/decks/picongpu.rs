//! What PIConGPU's headers mean. The expected values are worked out from its source.

use std::path::Path;

use ncikit_codes::{Deck, Disk};
use ncikit_deck::{Files, Memory, Override, Problem, Result, Units};
use ncikit_setup::{Deposit, Grid, Setup, Solver};

use crate::{CLIGHT, assert_close, has_doubt, has_note};

pub const PARAM: &str = "p/include/picongpu/param";
pub const JOB: &str = "p/etc/picongpu/1.cfg";

/// The example project, as the folder `p`.
pub fn example() -> Memory {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples/picongpu-stream");
    let files = Deck::read(Disk, &root, None)
        .unwrap()
        .project()
        .unwrap()
        .files();
    files
        .unwrap()
        .into_iter()
        .fold(Memory::default(), |memory, path| {
            memory.with(
                Path::new("p").join(&path),
                Disk.read(&root.join(path), 1 << 20).unwrap(),
            )
        })
}

pub fn with_header(files: Memory, name: &str, text: &str) -> Memory {
    files.with(
        format!("{PARAM}/{name}.param"),
        format!("namespace picongpu {{\n{text}\n}}\n"),
    )
}

pub fn resolve(files: Memory, overrides: &[&str]) -> Result<Problem> {
    Deck::read(files, "p", None)?.resolve(&Override::parse_all(overrides)?)
}

#[track_caller]
pub fn read(files: Memory, overrides: &[&str]) -> Problem {
    resolve(files, overrides).unwrap_or_else(|error| panic!("{error}"))
}

#[track_caller]
pub fn assert_refused(files: Memory, overrides: &[&str], parts: &[&str]) {
    let error = resolve(files, overrides).and_then(|problem| problem.require_modelled());
    let message = error.expect_err("accepted").to_string();
    assert!(
        parts.iter().all(|part| message.contains(part)),
        "{parts:?} not in:\n{message}"
    );
}

/// The example, with these declarations and steps after its electrons are made.
fn pipeline(declarations: &str, profile: &str, steps: &str) -> Memory {
    let first = format!("CreateDensity<{profile}, startPosition::Lattice, PIC_Electrons>");
    let text = format!(
        "namespace particles {{ {declarations}\nusing InitPipeline = mp_list<{first}{steps}>; }}"
    );
    with_header(example(), "speciesInitialization", &text)
}

const UNIFORM: &str = "densityProfiles::Homogenous";
const STREAM: &str = ", Manipulate<manipulators::SetStream, PIC_Electrons>";

/// Of the first species at the first place, over the example's base density.
fn density(problem: &Problem) -> f64 {
    let Units::Si { density, .. } = problem.units else {
        panic!("not in SI")
    };
    let base: f64 = problem
        .setting("BASE_DENSITY_SI")
        .unwrap()
        .value
        .parse()
        .unwrap();
    problem.setup().species[0].density * density / base
}

#[test]
fn a_project_without_headers_has_the_stock_ones() {
    let job = "TBG_programParams=\"-d 1 1 1 -g 32 32 32 -s 10\"";
    let problem = read(Memory::default().with(JOB, job), &[]);
    assert_eq!(
        (problem.dt, problem.axes.len(), problem.axes[0].cell),
        (0.8e-16, 3, 4.43e-8)
    );
    assert!(problem.setup().species.is_empty() && !problem.axes[0].periodic);
}

#[test]
fn constants_follow_the_rules_of_cpp() {
    for (formula, value) in [
        ("7 / 2 + 7 / 2.", 6.5),
        ("float_64(7) / 2u + (1 << 2) + 010 + 1'0 % 3", 16.5),
        ("static_cast<int>(2.9_X) * -math::pow(2.0, 2) + 10", 2.0),
        ("simDim < 3 && !false ? 3 : 4", 3.0),
        (
            "sim.si.getCellSize().y() / 1e-8 + float3_X(1, 2, 3).shrink<2>()[1]",
            12.0,
        ),
        ("Twice<3>::value + Child::value + half(5)", 16.5),
    ] {
        let helpers = "template<int N> struct Twice { static constexpr int value = 2 * N; };
            struct Child : public Twice<4> {};
            constexpr float_64 half(float_64 const x) { return x / 2; }";
        let files = with_header(example(), "particleFilters", helpers);
        let problem = read(files, &[&format!("Stream.gamma={formula}")]);
        assert_close(problem.gamma(), value, 1e-12);
    }
}

#[test]
fn the_pipeline_is_followed_in_order() {
    let momenta = |steps: &str| {
        let problem = read(pipeline("", UNIFORM, steps), &[]);
        Vec::from_iter(
            problem
                .setup()
                .species
                .iter()
                .map(|s| s.momentum() * s.mass),
        )
    };
    let u = 2499.0_f64.sqrt();
    let derive = ", Derive<PIC_Electrons, PMACC_CSTRING(\"i\")>";
    // A manipulator that is only defined does nothing, and a copy has the momentum that there is by then.
    assert_eq!(momenta(derive), [0.0, 0.0]);
    assert_eq!(momenta(&format!("{derive}{STREAM}"))[1], 0.0);
    assert_close(momenta(&format!("{STREAM}{derive}"))[1], u, 1e-12);
    let added = ", Manipulate<unary::Drift<manipulators::Stream>, PIC_Electrons>";
    assert_close(momenta(&format!("{STREAM}{added}"))[0], 2.0 * u, 1e-12);
    assert_close(momenta(&format!("{added}{STREAM}"))[0], u, 1e-12);
}

#[test]
fn a_temperature_is_in_kev_and_an_assigned_drift_removes_it() {
    let warm = "struct Warm { static constexpr float_64 temperature = 0.0510998950; };";
    let heat = ", Manipulate<unary::Temperature<Warm>, PIC_Electrons>";
    let spread =
        |steps: String| read(pipeline(warm, UNIFORM, &steps), &[]).setup().species[0].spread();
    assert_close(spread(format!("{STREAM}{heat}"))[0], 0.01, 1e-8);
    assert_eq!(spread(format!("{heat}{STREAM}")), [0.0; 3]);
}

#[test]
fn a_filter_confines_a_drift_to_its_layer() {
    let gamma = |low: f64| {
        let layer = format!("struct Layer {{ static constexpr float_X lowerBound = {low:?};
            static constexpr float_X upperBound = 0.5; static constexpr uint32_t dimension = 1u; }};");
        let steps = ", Manipulate<manipulators::SetStream, PIC_Electrons, filter::RelativeGlobalDomainPosition<Layer>>";
        read(pipeline(&layer, UNIFORM, steps), &[]).gamma()
    };
    assert_close(gamma(0.25), 50.0, 1e-12);
    assert_eq!(gamma(0.5), 1.0);
}

#[test]
fn a_density_functor_is_followed_through_its_branches_and_loops() {
    let ramp = "struct Ramp { HDINLINE float_X operator()(floatD_64 const& at, float3_64 const&) {
        float_64 const y(at.y() * 1.e6), n = 0;
        if(y < 5.0) return 0.0_X;
        float_X sum = 0.0;
        for(uint32_t d = 0; d < simDim; ++d) sum += 1.5;
        if(y > 10.0) { sum *= 0.5; } else if(y > 20.0) sum = 100;
        return sum + n; } };";
    let problem = read(pipeline(ramp, "FreeFormulaImpl<Ramp>", STREAM), &[]);
    assert_close(density(&problem), 3.0, 1e-9);

    // The stock Gaussian peaks at 46.2 µm, which is beyond this box of 25.6 µm.
    let problem = read(pipeline("", "densityProfiles::Gaussian", STREAM), &[]);
    assert_close(
        density(&problem),
        (-(1.0 - 25.6 / 46.2_f64).powi(4)).exp(),
        1e-3,
    );
}

#[test]
fn what_cannot_be_followed_is_asked_for() {
    let free = "struct Kick { template<typename P> void operator()(P& p) { p[momentum_].y() += 1; } };
        struct Mark { template<typename P> void operator()(P& p) { p[mask_] = p[momentum_].y() > 0; } };";
    let with = |name: &str| {
        pipeline(
            free,
            UNIFORM,
            &format!(", Manipulate<generic::Free<{name}>, PIC_Electrons>"),
        )
    };
    assert!(read(with("Mark"), &[]).unmodelled.is_empty());
    assert_refused(
        with("Kick"),
        &[],
        &["--gamma", "speciesInitialization.param:4"],
    );
    let given = read(with("Kick"), &["--gamma=7"]);
    assert_close(given.gamma(), 7.0, 1e-12);
    assert!(given.axes[0].name == "y" && has_doubt(&given, "temperature"));

    let from_file = || pipeline("", "FromOpenPMDImpl<File>", STREAM);
    assert_refused(from_file(), &[], &["--density", "FromOpenPMDImpl"]);
    let base = "--density=2.8239587250335e25";
    assert_close(density(&read(from_file(), &[base])), 1.0, 1e-9);
}

#[test]
fn the_flags_decide_what_a_species_does() {
    let with = |flags: &str| {
        let text = format!("value_identifier(float_X, Heavy, 4.0);
            using PIC_Electrons = Particles<PMACC_CSTRING(\"e\"), MakeSeq_t<massRatio<Heavy>, interpolation<UsedField2Particle>{flags}>, momentum>;
            using VectorAllSpecies = MakeSeq_t<PIC_Electrons>;");
        with_header(pipeline("", UNIFORM, STREAM), "speciesDefinition", &text)
    };
    let pushed = ", particlePusher<pusher::Boris>";
    assert!(read(with(pushed), &[]).setup().species.is_empty());
    let problem = read(
        with(&format!("{pushed}, current<EZ<UsedParticleShape>>")),
        &[],
    );
    assert_eq!(
        (problem.setup().deposit, problem.setup().species[0].mass),
        (Deposit::Villasenor, 4.0)
    );
    let other = with(&format!("{pushed}, current<Esirkepov<shapes::PQS>>"));
    assert_refused(other, &[], &["UsedField2Particle", "another shape"]);
}

#[test]
fn ions_bring_the_electrons_that_they_have_lost_or_will_lose() {
    let species = "using Coupled = MakeSeq_t<particlePusher<Boris>, interpolation<UsedField2Particle>, current<UsedParticleCurrentSolver>>;
        using E = Particles<PMACC_CSTRING(\"e\"), Coupled, momentum>;
        using C = Particles<PMACC_CSTRING(\"C\"), MakeSeq_t<Coupled, atomicNumbers<Carbon_t> MORE>, MakeSeq_t<momentum, boundElectrons>>;
        using VectorAllSpecies = MakeSeq_t<E, C>;";
    let steps = "using InitPipeline = mp_list<CreateDensity<HomogenousImpl, startPosition::Lattice, C>,
        Manipulate<unary::ChargeState<2u>, C>, ManipulateDerive<binary::UnboundElectronsTimesWeighting, C, E>>;";
    for (more, charge) in [("", 2.0), (", ionizers<ADK<E>>", 6.0)] {
        let files = with_header(
            example(),
            "speciesDefinition",
            &species.replace(" MORE", more),
        );
        let problem = read(with_header(files, "speciesInitialization", steps), &[]);
        let all = &problem.setup().species;
        let ions = all.iter().find(|one| one.name == "C").unwrap();
        let electrons: f64 = all
            .iter()
            .filter(|one| one.charge < 0.0)
            .map(|one| one.density)
            .sum();
        assert_eq!(ions.charge, charge);
        assert_close(electrons / ions.density, charge, 1e-12);
    }
}

#[test]
fn ckc_in_2d_is_the_3d_stencil_with_nothing_varying_along_z() {
    let cells = [
        "CELL_HEIGHT_SI=2e-7",
        "CELL_DEPTH_SI=1.5e-7",
        "Solver=maxwellSolver::CKC",
    ];
    let flat = read(example(), &cells).setup().clone();
    let width = flat.grid.cell[0];
    let with = |cell: &[f64]| Setup {
        grid: Grid::new(cell, &vec![8; cell.len()]),
        solver: Solver::Ckc { theta: None },
        ..flat.clone()
    };
    let along_x = |setup: &Setup| setup.vacuum().faraday([0.3, 0.4, 0.0])[0];
    assert_close(
        along_x(&flat),
        along_x(&with(&[width, 2.0 * width, 1.5 * width])),
        1e-12,
    );
    assert!((along_x(&flat) / along_x(&with(&[width, 2.0 * width])) - 1.0).abs() > 1e-3);
}

#[test]
fn a_scheme_without_a_model_and_a_step_that_does_not_compile_are_named() {
    assert_refused(
        example(),
        &["Solver=Substepping<Yee, 2>"],
        &["Solver", "several steps"],
    );
    assert_refused(
        example(),
        &["UsedParticleShape=NGP"],
        &["UsedParticleShape", "NGP"],
    );
    assert!(read(example(), &[]).refusals.is_empty());
    // The limit of fourth order is 6/7 of Yee's, and the step is at 0.9.
    let fourth = read(example(), &["Solver=ArbitraryOrderFDTD<2>"]);
    assert_eq!(fourth.refusals[0].key(), Some("DELTA_T_SI"));
    assert!(read(example(), &["Solver=None"]).setup().species.is_empty());
}

#[test]
fn a_background_field_counts_if_it_is_uniform() {
    let with = |z: &str| {
        let text = format!(
            "class FieldBackgroundB {{ public:
            static constexpr bool InfluenceParticlePusher = true;
            HINLINE FieldBackgroundB(const float3_64 unit) : m_unitField(unit) {{}}
            HDINLINE float3_X operator()(const DataSpace<simDim>& cell, const uint32_t) const
            {{ return float3_X({z} / m_unitField[0], 0.0, 0.0); }} }};"
        );
        read(with_header(example(), "fieldBackground", &text), &[])
    };
    let problem = with("1704.509");
    // mc/e is 1.704509 mT·m.
    assert_close(
        problem.setup().background.b[0] / problem.units.length(),
        1e6,
        1e-6,
    );
    assert!(problem.doubts.is_empty() && has_doubt(&with("cell.x()"), "FieldBackgroundB"));
}

#[test]
fn the_grid_is_fitted_to_supercells_and_the_window_waits_for_the_light() {
    let words = [
        "cfg.grid=20 100",
        "cfg.devices=1 4",
        "cfg.periodic=1 0",
        "cfg.moving=1",
        "Stream::driftDirection=float3_X(0,-1,0)",
    ];
    let problem = read(example(), &words);
    assert_eq!([problem.axes[0].cells, problem.axes[1].cells], [128, 24]);
    assert!(has_note(&problem, "24 × 128"));
    let start = problem.window.unwrap().start * problem.units.time();
    assert_close(start, 0.9 * 96e-7 / CLIGHT, 1e-9);
}

#[test]
fn release_0_7_has_other_places_for_the_same_things() {
    let grid = "namespace SI { constexpr float_64 DELTA_T_SI = 1e-16; constexpr float_64 CELL_WIDTH_SI = 1e-7;
        constexpr float_64 CELL_HEIGHT_SI = 1e-7; constexpr float_64 CELL_DEPTH_SI = 1e-7; }";
    let density = "namespace SI { constexpr float_64 BASE_DENSITY_SI = 3e25; }
        PMACC_STRUCT(Ramp, (PMACC_C_VALUE(int, vacuumCellsY, 0))(PMACC_C_VALUE(float_64, gasYMax_SI, 1.0))
            (PMACC_C_VALUE(float_64, gasA_SI, 0.0))(PMACC_C_VALUE(float_64, gasD_SI, 0.0))(PMACC_C_VALUE(float_64, gasB, 0.25)));";
    let steps = "CONST_VECTOR(float_X, 3, Up_direction, 0.0, 2.0, 0.0);
        struct Up { static constexpr float_64 gamma = 3.0; const Up_direction_t direction; };
        using InitPipeline = bmpl::vector<CreateDensity<LinearExponentialImpl<Ramp>, startPosition::Quiet, PIC_Electrons>,
            Manipulate<unary::Drift<Up, Assign>, PIC_Electrons>>;";
    let mut files = Memory::default().with(JOB, "TBG_programParams=\"-g 32 32 32 -s 10\"");
    for (name, text) in [
        ("grid", grid),
        ("density", density),
        ("speciesInitialization", steps),
    ] {
        files = with_header(files, name, text);
    }
    let problem = read(files, &[]);
    assert_eq!((problem.dt, problem.axes[0].name), (1e-16, "y"));
    assert_close(problem.gamma(), 3.0, 1e-12);
    assert_eq!(problem.setting("BASE_DENSITY_SI").unwrap().value, "3e25");
    assert_close(self::density(&problem), 0.25, 1e-9);
}

#[test]
fn a_header_that_would_not_count_is_named() {
    let doubts = |name| read(with_header(example(), name, ""), &[]).doubts.join(" ");
    assert!(doubts("colision").contains("does not read colision.param"));
    assert!(!doubts("radiation").contains("does not read"));

    let both = with_header(example(), "grid", "");
    assert_refused(both, &[], &["grid.param", "also has a simulation.param"]);
}
