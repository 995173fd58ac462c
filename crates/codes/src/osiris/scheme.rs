//! The field solver, the gather and the filters.

use std::array::from_fn;

use ncikit_deck::Result;
use ncikit_setup::{
    Corrector, Deposit, Extended, Filter, Fitted, Gather, Setup, Solver, Stencil, Taper, Target,
};

use super::geometry::Domain;
use super::group::Group;
use super::outline::Outline;
use super::smoothing;

const SHAPES: [&str; 4] = ["linear", "quadratic", "cubic", "quartic"];
/// OSIRIS's `p_max_n_coef`.
const MAX_COEFFICIENTS: usize = 128;

/// All of a set-up but its grid, step, species and pusher. `gamma` is the boost.
pub(super) fn read(outline: &Outline, geometry: &Domain, gamma: f64) -> Result<Setup> {
    let (fields, particles) = (outline.get("el_mag_fld"), outline.get("particles"));
    let shape = particles.choice(
        "interpolation",
        &["quadratic", "linear", "cubic", "quartic"],
    )?;
    let mut setup = Setup {
        shape: 1 + SHAPES.iter().take_while(|name| **name != shape).count(),
        gather: if particles.get("grid_center", false)? {
            Gather::CENTERED
        } else {
            Gather::Uniform
        },
        deposit: Deposit::Villasenor,
        filter: smoothing::filter(outline.get("smooth"), geometry, gamma)?,
        ..Setup::default()
    };
    solver(fields, outline.get("emf_solver"), geometry, &mut setup)?;

    let smooth = smoothing::filter(outline.get("el_mag_fld.smooth"), geometry, gamma)?;
    let kind = fields.choice("smooth_type", &["none", "stand", "nci", "local"])?;
    if (smooth == Filter::default()) != ["none", "nci"].contains(&kind) {
        let reason = "must be \"stand\" or \"local\" just when the fields have a `smooth` section that smooths";
        fields.refuse("smooth_type", reason);
    }
    match kind {
        "stand" => setup.field_filter = smooth,
        "nci" => setup.corrector = Some(Corrector::Osiris),
        "local" => fields.unmodelled(
            "smooth_type",
            "smoothing of the fields that the solver keeps",
        ),
        _ => {}
    }
    Ok(setup)
}

fn solver(fields: &Group, options: &Group, geometry: &Domain, setup: &mut Setup) -> Result<()> {
    let name = fields.choice(
        "solver",
        &["yee", "lehe", "ndfx", "stencil", "custom", "fei"],
    )?;
    let is_own = |key: &str| match name {
        "stencil" => key == "k1" || key == "k2",
        "custom" | "fei" => key != "k1" && key != "k2",
        _ => false,
    };
    if let Some(stray) = options.assignments().find(|given| !is_own(&given.name)) {
        options.refuse(
            &stray.name,
            format!("is no option of the \"{name}\" solver"),
        );
    }
    if (is_own("k1") || is_own("type")) && options.section.is_none() && options.overrides.is_empty()
    {
        fields.refuse("solver", "needs an `emf_solver` section");
    }
    let is_round = geometry.shape.is_cylindrical();
    if (name != "yee" && geometry.dims() == 1)
        || (is_round && ["lehe", "ndfx", "stencil"].contains(&name))
    {
        fields.refuse("solver", "is not available in this geometry");
    }
    match name {
        "lehe" => setup.solver = Solver::Extended(Extended::Lehe { axis: 0 }),
        "ndfx" => fields.unmodelled("solver", "the ndfx solver"),
        "stencil" => {
            let (k1, k2) = (options.get("k1", 0.0)?, options.get("k2", 0.0)?);
            if k1 > 0.0 || (k2 != 0.0 && k2 != 2.0 * k1) {
                options.refuse("k1", "must not be positive, and k2 must be 0 or twice k1");
            }
            if k2 != 0.0 && geometry.dims() == 3 {
                options.unmodelled("k2", "Greenwood's stencil with K₂ in 3D");
            }
            setup.solver = Solver::Greenwood { k1, k2 };
        }
        "custom" | "fei" => customised(options, setup)?,
        _ => {}
    }
    Ok(())
}

/// `os-emf-solver-fei.f03`. Only the differences along x1 change.
fn customised(options: &Group, setup: &mut Setup) -> Result<()> {
    let kind = options.choice(
        "type",
        &["standard", "bump", "xu", "dual", "customized-coef"],
    )?;
    let most = Fitted::MAX_COEFFICIENTS as i32;
    let order = options.count("solver_ord", 2, [2, 2 * most])?;
    if order % 2 == 1 {
        return Err(options.fault("solver_ord", "must be even"));
    }
    let count = || options.count("n_coef", 1, [1, most]);
    let fitted = |target, weight| -> Result<Solver> {
        let coefficients = count()?;
        if 2 * coefficients <= order {
            return Err(options.fault("n_coef", "must be more than half of solver_ord"));
        }
        Ok(Solver::Fitted(Fitted {
            target,
            axis: 0,
            order,
            coefficients,
            weight,
        }))
    };
    setup.solver = match kind {
        "standard" => Solver::HighOrder {
            order: [order, 2, 2],
        },
        "bump" => {
            let [low, high, height] = ["kl", "ku", "dk"].map(|key| options.get(key, 0.0));
            let (low, high, height) = (low?, high?, height?);
            fitted(Target::Bump { low, high, height }, None)?
        }
        "xu" | "dual" => {
            let power = options.count("weight_n", 10, [1, 1000])?;
            let width = Some(options.rare("weight_w", f64::INFINITY)?).filter(|w| w.is_finite());
            let target = if kind == "xu" {
                Target::Xu
            } else {
                Target::Dual
            };
            fitted(target, width.map(|width| (width, power)))?
        }
        _ => {
            let mut stencil = Stencil::default();
            for (key, weights) in [
                ("coef_e", &mut stencil.faraday),
                ("coef_b", &mut stencil.ampere),
            ] {
                let given = options.array(key, &[MAX_COEFFICIENTS])?;
                let weight = |at: usize| given[at].unwrap_or(f64::from(at == 0));
                weights[0] = (0..count()?).map(weight).collect();
                options.show_all(key, &weights[0]);
            }
            Solver::Custom(Box::new(stencil))
        }
    };
    options.get("n_damp_cell", 0)?;
    setup.match_current = options.get("correct_current", false)?;
    if options.get("filter_current", false)? {
        setup.filter.taper = Some(Taper {
            axis: 0,
            limit: options.get("filter_limit", 1.0)?,
            width: options.get("filter_width", 0.0)?,
        });
    }
    if setup.match_current || setup.filter.taper.is_some() {
        options.note("OSIRIS corrects and filters the current by an FFT on each node's part of the box. It is taken as one FFT over the whole, without the errors at the seams.");
    }
    if options.rare("taper_bnd", false)? {
        options.note("The solver's change to Yee's near the walls is left out.");
    }
    Ok(())
}

/// The longest step that OSIRIS accepts, by each solver's `test_stability`. `setup` is one of the
/// problem's, and `first` the place of x1 among its axes.
pub(super) fn longest_step(setup: &Setup, first: usize) -> f64 {
    let inverse = setup.grid.inverse_cell();
    let yee = |gain: [f64; 3]| {
        let terms = (0..3).map(|axis| gain[axis] * inverse[axis].powi(2));
        terms.sum::<f64>().sqrt().recip()
    };
    let sum = |weights: &[f64]| weights.iter().map(|weight| weight.abs()).sum::<f64>();
    let of = |stencil: &Stencil| {
        yee(from_fn(|a| {
            sum(&stencil.faraday[a]) * sum(&stencil.ampere[a])
        }))
    };
    match &setup.solver {
        Solver::Extended(_) => setup.grid.cell[first],
        Solver::Greenwood { k1, k2 } => yee([1.0; 3]) / (1.0 - (4.0 * k1 + 2.0 * k2) / 3.0),
        Solver::Fitted(fitted) => of(&fitted.stencil(&setup.grid, setup.dt)),
        Solver::Custom(stencil) => of(stencil),
        _ => setup.vacuum_limit().unwrap_or(f64::INFINITY),
    }
}
