//! The `[scheme]` table's solver, gather and cures.

use super::reader::{FLAG, NUMBER, POSITIVE, SIZE, SectionReader, TEXT, Type};
use ncikit_deck::Result;
use ncikit_deck::Value::{self, Flag, Integer, Number};
use ncikit_setup::{
    Corrector, Extended, Fitted, Friedman, Gather, JRhom, LocalTransform, Order, Psatd, Solver,
    Stencil, Target,
};

const ORDER: Type<Order> = ("an even number or \"infinite\"", |value| match value {
    Value::Text(text) => ["inf", "infinite"]
        .contains(&text.as_str())
        .then_some(Order::Infinite),
    Number(f64::INFINITY) => Some(Order::Infinite),
    _ => value.size().map(Order::Finite),
});

const JRHOM: Type<Option<JRhom>> = (
    "\"none\", or two of C, L and Q and then a count from 1 to 64, such as \"LL2\"",
    |value| match value.text()?.to_uppercase().as_str() {
        "NONE" => Some(None),
        word => word.parse().ok().map(Some),
    },
);

const FITTED: &[&str] = &["bump", "xu", "dual"];

/// The keys that only some solvers read, and those solvers.
#[rustfmt::skip]
const OWNED: [(&[&str], &[&str]); 9] = [
    (&["theta"], &["ckc"]),
    (&["k1", "k2"], &["greenwood"]),
    (&["order"], &["psatd", "high-order", "bump", "xu", "dual"]),
    (&["axis"], &["lehe", "bump", "xu", "dual"]),
    (&["coefficients"], FITTED),
    (&["bump"], &["bump"]),
    (&["weight"], &["xu", "dual"]),
    (&["faraday", "ampere", "delta", "beta", "corner"], &["custom"]),
    (&["current_correction", "update_with_rho", "galilean", "grid_velocity", "averaging", "comoving", "jrhom", "box_cells", "guard_cells", "sum_all_guards"], &["psatd"]),
];

/// `drift` is the file's axis that a solver favours by default.
pub(super) fn solver(scheme: &SectionReader, dims: usize, drift: usize) -> Result<Solver> {
    let fitted = |target| {
        Solver::Fitted(Fitted {
            target,
            axis: 0,
            order: 2,
            coefficients: 16,
            weight: None,
        })
    };
    let bump = Target::Bump {
        low: 0.0,
        high: 0.0,
        height: 0.0,
    };
    let mut options = vec![
        Solver::Yee,
        Solver::Ckc { theta: None },
        Solver::FOURTH_ORDER,
        Solver::Pstd,
        Solver::Psatd(Psatd::default()),
        Solver::HighOrder { order: [2; 3] },
        Solver::Custom(Box::default()),
    ];
    options.extend(Extended::ALL.map(Solver::Extended));
    options.extend([bump, Target::Xu, Target::Dual].map(fitted));
    let mut named: Vec<_> = options.into_iter().map(|s| (s.name(), s)).collect();
    named.push(("cowan", Solver::Ckc { theta: None }));
    let mut solver = scheme.choice("solver", &named, |s| s.0, &named[0])?.1;
    for (keys, owners) in OWNED {
        if !owners.contains(&solver.name()) {
            scheme.refuse_unused(keys, "solver", &owners.join("\" or \""))?;
        }
    }
    match &mut solver {
        Solver::Ckc { theta } if scheme.has("theta") => {
            *theta = Some(scheme.per_axis("theta", NUMBER, (3, 0.0), None)?);
        }
        Solver::Greenwood { k1, k2 } => {
            *k1 = scheme.one("k1", NUMBER, Some(Number(*k1)))?;
            *k2 = scheme.optional("k2", NUMBER)?.unwrap_or(0.0);
        }
        Solver::HighOrder { order } => {
            *order = scheme.per_axis("order", SIZE, (dims, 2), Some(Integer(4)))?;
        }
        Solver::Extended(Extended::Lehe { axis }) => *axis = scheme.axis("axis", dims, drift)?,
        Solver::Fitted(fitted) => {
            fitted.axis = scheme.axis("axis", dims, drift)?;
            read_fitted(scheme, fitted)?;
        }
        Solver::Custom(stencil) => **stencil = custom(scheme, dims)?,
        Solver::Psatd(psatd) => *psatd = read_psatd(scheme, dims)?,
        _ => {}
    }
    Ok(solver)
}

fn read_psatd(scheme: &SectionReader, dims: usize) -> Result<Psatd> {
    let infinite = Some("infinite".into());
    let mut psatd = Psatd {
        order: scheme.per_axis("order", ORDER, (dims, Order::Infinite), infinite)?,
        current_correction: scheme.one("current_correction", FLAG, Some(Flag(false)))?,
        averaging: scheme.optional("averaging", FLAG)?.unwrap_or(false),
        comoving: scheme.vector("comoving")?,
        jrhom: scheme.optional("jrhom", JRHOM)?.flatten(),
        update_with_rho: false,
        local: read_boxes(scheme, dims)?,
    };
    let cleans = scheme.section.get("cleaning").and_then(|e| e.value.flag());
    let needs_rho = psatd.averaging
        || psatd.comoving != [0.0; 3]
        || psatd.jrhom.is_some()
        || cleans == Some(true);
    psatd.update_with_rho = scheme.one("update_with_rho", FLAG, Some(Flag(needs_rho)))?;
    Ok(psatd)
}

fn read_boxes(scheme: &SectionReader, dims: usize) -> Result<Option<LocalTransform>> {
    let size = scheme.section.get("box_cells");
    if size.is_none_or(|size| size.value.text() == Some("none")) {
        let overridden = |key| scheme.section.is_overridden(key);
        for key in ["guard_cells", "sum_all_guards"] {
            if scheme.has(key) && (overridden(key) || !overridden("box_cells")) {
                return Err(scheme.fault(key, "is read only with box_cells"));
            }
        }
        return scheme.optional("box_cells", TEXT).map(|_| None);
    }
    let width: Type<usize> = ("a whole number or \"none\"", Value::size);
    Ok(Some(LocalTransform {
        cells: scheme.per_axis("box_cells", width, (dims, 1), None)?,
        guards: scheme.per_axis("guard_cells", SIZE, (dims, 0), None)?,
        sums_all_guards: scheme.optional("sum_all_guards", FLAG)?.unwrap_or(false),
    }))
}

fn read_fitted(scheme: &SectionReader, fitted: &mut Fitted) -> Result<()> {
    fitted.order = scheme.one("order", SIZE, Some(Integer(2)))?;
    fitted.coefficients = scheme.one("coefficients", SIZE, Some(Integer(16)))?;
    if let Target::Bump { .. } = fitted.target {
        let [low, high, height] = scheme.per_axis("bump", NUMBER, (3, 0.0), None)?;
        fitted.target = Target::Bump { low, high, height };
    } else if scheme.has("weight") {
        let [width, power, _] = scheme.per_axis("weight", POSITIVE, (2, 0.0), None)?;
        if power.fract() != 0.0 {
            return Err(scheme.fault("weight", "must be a width and then a whole power"));
        }
        fitted.weight = Some((width, power as usize));
    }
    Ok(())
}

fn custom(scheme: &SectionReader, dims: usize) -> Result<Stencil> {
    let per_axis = |key| {
        if scheme.has(key) {
            scheme.per_axis(key, NUMBER, (dims, 0.0), None)
        } else {
            Ok([0.0; 3])
        }
    };
    let mut beta = [[0.0; 3]; 3];
    for (axis, row) in scheme.rows("beta", dims)?.into_iter().enumerate() {
        match row[..] {
            [all] => beta[axis][..dims].fill(all),
            _ if row.len() == dims && row[axis] == 0.0 => beta[axis][..dims].copy_from_slice(&row),
            _ => {
                let shape =
                    format!("must be one number, or {dims} rows of {dims} with 0 on the diagonal");
                return Err(scheme.fault("beta", shape));
            }
        }
    }
    let mut stencil = Stencil::extended(per_axis("delta")?, beta, per_axis("corner")?);
    for (key, weights) in [
        ("faraday", &mut stencil.faraday),
        ("ampere", &mut stencil.ampere),
    ] {
        for (axis, row) in scheme.rows(key, dims)?.into_iter().enumerate() {
            weights[axis] = row;
        }
    }
    Ok(stencil)
}

pub(super) fn friedman(scheme: &SectionReader) -> Result<Option<Friedman>> {
    let theta = scheme.optional("friedman", NUMBER)?.unwrap_or(0.0);
    let as_smilei = scheme
        .optional("friedman_as_smilei", FLAG)?
        .unwrap_or(false);
    Ok((theta != 0.0).then_some(Friedman { theta, as_smilei }))
}

pub(super) fn gather(scheme: &SectionReader, dims: usize) -> Result<Gather> {
    let options = [
        Gather::Uniform,
        Gather::Galerkin,
        Gather::CENTERED,
        Gather::Wt,
        Gather::Btis3,
    ];
    let gather = scheme.choice("gather", &options, |g| g.name(), &Gather::Uniform)?;
    if gather != Gather::CENTERED {
        return scheme
            .refuse_unused(&["centering"], "gather", "centered")
            .map(|()| gather);
    }
    let order = scheme.per_axis("centering", SIZE, (dims, 2), Some(Integer(2)))?;
    Ok(Gather::Centered { order })
}

pub(super) fn corrector(scheme: &SectionReader) -> Result<Option<Corrector>> {
    let options = [
        None,
        Some(Corrector::Galerkin),
        Some(Corrector::Centered),
        Some(Corrector::Osiris),
    ];
    scheme.choice(
        "corrector",
        &options,
        |corrector| corrector.map_or("none", Corrector::name),
        &None,
    )
}
