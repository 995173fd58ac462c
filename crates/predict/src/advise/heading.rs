//! An option's heading, which names all that it changes.

use ncikit_deck::{Problem, is_same};
use ncikit_setup::{Compensator, Filter, Gather, Order, Psatd, Setup, Solver};

use super::kind::Kind;
use super::planner::{Candidate, Planner};
use crate::show::proper;
use crate::text::{counted, joined, significant};

pub(crate) fn of(planner: &Planner, candidate: &Candidate) -> String {
    let (base, new) = (planner.base, &candidate.problem);
    let (before, after) = (base.setup(), new.setup());
    let mut words = Vec::new();
    let mut name_changes = |old: Vec<String>, new: Vec<String>| {
        let changed = new.into_iter().zip(old);
        let changed = changed.filter(|(new, old)| new != old && !new.is_empty());
        words.extend(changed.map(|(new, _)| new));
    };
    name_changes(vec![solver(before)], vec![solver(after)]);
    match (&before.solver, &after.solver) {
        (Solver::Psatd(old), Solver::Psatd(psatd)) => {
            name_changes(spectral(base, old), spectral(new, psatd));
        }
        (_, Solver::Psatd(psatd)) => {
            name_changes(spectral(base, &Psatd::default()), spectral(new, psatd));
        }
        (old, other) if old.name() == other.name() && old != other => {
            name_changes(vec![String::new()], vec!["other coefficients".into()]);
        }
        _ => {}
    }
    name_changes(parts(planner, base), parts(planner, new));
    words.extend(guards(base, new));
    let bounded = base.axes.iter().zip(&new.axes);
    let bounded = bounded.filter(|(old, axis)| old.boundaries != axis.boundaries);
    let names = joined(bounded.map(|(_, axis)| axis.name), " and ");
    words.extend((!names.is_empty()).then(|| format!("new boundaries along {names}")));
    words.extend(
        planner
            .dialect
            .other_changes(&candidate.edits)
            .into_iter()
            .map(String::from),
    );
    if !is_same(new.dt, base.dt) {
        words.push(match significant(new.dt / base.dt, 3).as_str() {
            "1" => "nearly the same step".into(),
            ratio => format!("{ratio} times the step"),
        });
    }
    if words.is_empty() {
        words.push("other settings of the same solver".into());
    }
    joined(words, ", ")
}

/// The guard cells of local transforms, if the deck had others.
fn guards(base: &Problem, new: &Problem) -> Option<String> {
    let (old, own) = (
        base.setup().local_transform()?,
        new.setup().local_transform()?,
    );
    let counts = per_axis(new, |axis| own.guards[axis].to_string());
    (own.guards != old.guards).then(|| format!("{counts} guard cells"))
}

/// The changes that tell one option from another, in few words.
pub(crate) fn brief(planner: &Planner, candidate: &Candidate) -> String {
    let (base, new) = (planner.base, &candidate.problem);
    let (before, after) = (base.setup(), new.setup());
    let cells = |problem: &Problem| {
        problem
            .axes
            .iter()
            .map(|axis| axis.cells)
            .collect::<Vec<_>>()
    };
    let is_renamed = solver(before) != solver(after);
    let is_retuned = matches!(
        Kind::of(base, new),
        Kind::Galilean | Kind::Comoving | Kind::FixedSpectral | Kind::Stencil
    );
    let changes = [
        (is_renamed, solver(after)),
        (
            !is_renamed && is_retuned,
            format!("retuned {}", solver(after)),
        ),
        (
            after.corrector.is_some() && before.corrector.is_none(),
            "corrector".into(),
        ),
        (
            after.friedman.is_some() && after.friedman != before.friedman,
            "Friedman filter".into(),
        ),
        (
            after.light_speed != before.light_speed,
            format!("light at {} c", after.light_speed),
        ),
        (
            after.gather != before.gather && !after.solver.is_spectral(),
            format!("{} gather", proper(after.gather.name())),
        ),
        (
            new.boost.gamma != base.boost.gamma,
            format!("boost {}", significant(new.boost.gamma, 4)),
        ),
        (cells(new) != cells(base), "finer cells".into()),
        (
            before.local_transform().is_some()
                && after
                    .solver
                    .psatd()
                    .is_some_and(|psatd| psatd.local.is_none()),
            "one transform".into(),
        ),
        (
            after.shape != before.shape,
            format!("shape {}", after.shape),
        ),
        (
            after.filter != before.filter,
            if after.filter.kernel == before.filter.kernel {
                "more filtering"
            } else {
                "custom filter"
            }
            .into(),
        ),
        (
            significant(new.dt / base.dt, 2) != "1"
                && new.boost.gamma == base.boost.gamma
                && cells(new) == cells(base),
            format!("{} × the step", significant(new.dt / base.dt, 2)),
        ),
    ];
    let words = changes
        .into_iter()
        .filter_map(|(is_new, words)| is_new.then_some(words));
    Some(joined(words.chain(guards(base, new)), ", "))
        .filter(|words| !words.is_empty())
        .unwrap_or_else(|| of(planner, candidate))
}

fn solver(setup: &Setup) -> String {
    let Solver::Psatd(psatd) = &setup.solver else {
        return format!("{} solver", proper(setup.solver.name()));
    };
    let averaged = if psatd.averaging {
        "time-averaged "
    } else {
        ""
    };
    match psatd.jrhom {
        Some(jrhom) => format!("{averaged}PSATD with JRhom {jrhom}"),
        None if psatd.comoving != [0.0; 3] => "comoving PSATD".into(),
        None if setup.grid.is_galilean() => format!("{averaged}Galilean PSATD"),
        None => "PSATD on a fixed grid".into(),
    }
}

/// The options of PSATD that its name does not tell.
fn spectral(problem: &Problem, psatd: &Psatd) -> Vec<String> {
    let Psatd {
        order,
        current_correction,
        update_with_rho,
        comoving,
        averaging: _,
        jrhom: _,
        local: _,
    } = psatd;
    let order = per_axis(problem, |axis| match order[axis] {
        Order::Finite(order) => order.to_string(),
        Order::Infinite => "∞".into(),
    });
    vec![
        format!("order {order}"),
        switch(*current_correction, "current correction"),
        switch(*update_with_rho, "update with ρ"),
        moving("comoving", comoving[0]),
    ]
}

/// All else of a scheme, in words. An empty one goes without saying, given the others.
fn parts(planner: &Planner, problem: &Problem) -> Vec<String> {
    // Every field is named, so that a new one cannot be forgotten here.
    let Setup {
        grid,
        light_speed,
        friedman,
        cleaning,
        gather,
        deposit,
        match_current,
        current_centering,
        shape,
        pusher,
        filter,
        corrector,
        dt: _,
        steps: _,
        solver: _,
        field_filter: _,
        species: _,
        background: _,
        seed: _,
    } = problem.setup();
    let mesh = match (planner.dialect.is_hybrid(problem), grid.staggered) {
        (true, _) => "hybrid grid",
        (_, true) => "staggered grid",
        _ => "collocated grid",
    };
    let gather = match gather {
        _ if !grid.staggered => String::new(),
        Gather::Centered { order } if *gather != Gather::CENTERED => {
            format!(
                "centered gather of order {}",
                per_axis(problem, |axis| order[axis].to_string())
            )
        }
        Gather::Galerkin => "Galerkin gather".into(),
        other => format!("{} gather", proper(other.name())),
    };
    let mut parts = vec![
        mesh.into(),
        gather,
        format!("{} deposit", proper(deposit.name())),
        switch(current_centering.is_some(), "current centering"),
        switch(*match_current, "matched current"),
        switch(*cleaning, "div E cleaning"),
        format!("{} corrector", corrector.map_or("no", |_| "Godfrey-Vay")),
        friedman.map_or("no Friedman filter".into(), |friedman| {
            format!("Friedman filter (θ = {})", friedman.theta)
        }),
        format!("light at {light_speed} c"),
        format!("{} pusher", proper(pusher.name())),
        format!("shape {shape}"),
    ];
    parts.extend(smoothing(problem, filter));
    parts.extend([
        format!(
            "{} cells",
            per_axis(problem, |axis| grid.cells[axis].to_string())
        ),
        format!("boost to γ = {}", significant(problem.gamma(), 4)),
        moving("grid", grid.velocity[0]),
    ]);
    parts
}

fn smoothing(problem: &Problem, filter: &Filter) -> [String; 5] {
    let passes = per_axis(problem, |axis| filter.passes[axis].to_string());
    let names = per_axis(problem, |axis| problem.axes[axis].name.into());
    let has_kernel = filter.kernel.iter().any(|kernel| kernel.len() > 1);
    let reach = per_axis(problem, |axis| {
        filter.kernel[axis].len().saturating_sub(1).to_string()
    });
    [
        match filter.cross {
            0 if has_kernel && filter.passes == [0; 3] => String::new(),
            0 => format!(
                "{} ({names})",
                counted(&passes, ["filter pass", "filter passes"])
            ),
            passes => format!(
                "{} over all axes",
                counted(passes, ["filter pass", "filter passes"])
            ),
        },
        filter
            .strides
            .last()
            .map_or("no strides".into(), |most| format!("strides up to {most}")),
        if has_kernel {
            format!(
                "a filter kernel that reaches {} ({names})",
                counted(&reach, ["cell", "cells"])
            )
        } else {
            "no filter kernel".into()
        },
        if has_kernel {
            String::new()
        } else {
            switch(filter.compensator != Compensator::None, "compensator")
        },
        filter.taper.map_or("no spectral filter".into(), |taper| {
            format!("spectral filter from {} of Nyquist", taper.limit)
        }),
    ]
}

/// In the deck's order of axes.
fn per_axis(problem: &Problem, value: impl Fn(usize) -> String) -> String {
    joined(problem.in_deck_order(value), " × ")
}

fn switch(is_on: bool, name: &str) -> String {
    format!("{}{name}", if is_on { "" } else { "no " })
}

fn moving(what: &str, velocity: f64) -> String {
    if velocity == 0.0 {
        return String::new();
    }
    format!("{what} at {} c", significant(velocity, 7))
}
