//! FBPIC: PSATD on a collocated grid with the direct deposit (`fbpic/main.py`), taken as Cartesian.

mod advice;
mod design;
mod ranks;

use std::sync::Arc;

use ncikit_deck::advice::lines_with_origins;
use ncikit_deck::keyed::{COUNT, Kind, NUMBER, POSITIVE};
use ncikit_deck::{
    Anchor, Axis, Code, Description, Measure, Options, Override, Periodicity, Reader, Result,
    Scene, Source, Span, Syntax, Wall, Writer,
};
use ncikit_setup::si::SPEED_OF_LIGHT as CLIGHT;
use ncikit_setup::{
    Compensator, Deposit, Filter, Geometry, Invalid, Order, Psatd, Pusher, Setup, Solver,
};

use crate::script::keys::{FLAG, Keys};
use crate::script::populations;
use crate::script::snapshot::{Snapshot, list};

pub static CODE: Code = Code {
    name: "fbpic",
    title: "FBPIC",
    input: ncikit_deck::Input::Script {
        parse: |script, snapshot| Ok(Arc::new(Fbpic(Snapshot::parse(script, snapshot)?))),
    },
    syntax: Syntax::TOML,
    dialect: &advice::FbpicCures,
    lines: lines_with_origins,
    // `field_diag.py` writes `reflecting` for a periodic axis too.
    writer: Writer {
        software: "fbpic",
        periodicity: Periodicity::Unknown,
        back_transforms: true,
        ..Writer::STANDARD
    },
};

const CELLS: Kind<usize> = ("a whole number, 1 or more", |value| {
    COUNT.1(value).filter(|&cells| cells > 0)
});
const ORDER: Kind<Order> = ("-1, or an even order", |value| match value.number()? {
    -1.0 => Some(Order::Infinite),
    _ => COUNT.1(value).map(Order::Finite),
});

#[derive(Debug)]
struct Fbpic(Snapshot);

impl Reader for Fbpic {
    fn describe(
        &self,
        _: &Arc<Source>,
        overrides: &[Override],
        _: &Options,
    ) -> Result<Description> {
        let mut keys = Keys::new(&CODE, &self.0, overrides);
        keys.ledger.note("FBPIC is cylindrical, so this is the Cartesian estimate: r is taken as x, and the azimuthal modes are left out.");
        let axes = axes(&mut keys)?;
        let stretch = self.0.number("@stretch").unwrap_or(1.0);
        let dt = keys.one("dt", POSITIVE, None)? * stretch;
        if stretch != 1.0 && keys.is_overridden("dt") {
            keys.ledger.note(format!(
                "With gamma_boost, dt is the lab's, as in the script. The simulation's step is {stretch:.4} times that."
            ));
        }
        let length = ["steps", "step.N"][usize::from(!keys.is_overridden("steps"))];
        let steps = keys.optional(length, COUNT)?.map(|steps| steps as u64);
        let over_dr = CLIGHT * dt / axes[1].cell;
        if over_dr > 1.0 + 1e-9 {
            keys.ledger.doubt(format!(
                "cΔt is {over_dr:.3} times Δr, in the simulation's frame. FBPIC's manual asks for less than 1 to suppress the instability, and the Cartesian estimate may miss what grows there: take dt below {:.4e}.",
                axes[1].cell / CLIGHT / stretch
            ));
        }
        let mut scheme = scheme(&mut keys, &axes)?;
        scheme.grid.geometry = Geometry::cylindrical(keys.one("Nm", CELLS, Some("1"))?);
        scheme.background = populations::background(&self.0, &mut keys.ledger);
        let mut scene = Scene {
            measure: Measure::SI,
            steps,
            ..Scene::new(axes, dt, scheme)
        };
        populations::add_to(&mut scene, &self.0, Anchor::Particles, &mut keys.ledger)?;
        keys.finish(scene)
    }

    fn key_at_fault(&self, invalid: &Invalid, _: &Scene, species: Option<&str>) -> String {
        match invalid.key.split_once('.').unwrap_or_default() {
            ("time", _) => "dt",
            ("grid", "azimuthal_modes") => "Nm",
            ("scheme", "order") => "n_order",
            ("scheme", "guard_cells") => "n_guard",
            ("scheme", _) => "v_comoving",
            ("filter", _) => "smoother.n_passes",
            _ => species.unwrap_or("Simulation"),
        }
        .into()
    }

    fn defines(&self, key: &str) -> bool {
        matches!(key, "dt" | "steps")
    }

    fn given(&self, _: &Arc<Source>, overrides: &[Override], key: &str) -> Option<Span> {
        Keys::new(&CODE, &self.0, overrides).span(key)
    }
}

fn axes(keys: &mut Keys) -> Result<Vec<Axis>> {
    let size: [f64; 2] = keys.snapshot.numbers("@size").unwrap_or_default();
    let low = [keys.snapshot.number("@zmin").unwrap_or(0.0), 0.0];
    let given = keys.snapshot.all("@boundaries").flat_map(list);
    let is_open: Vec<bool> = given.map(|word| word.text() == Some("open")).collect();
    let mut axis = |index: usize, name, key, closed: [&'static str; 2], open| {
        let cells = keys.one(key, CELLS, None)?;
        let is_open = is_open.get(index) == Some(&true);
        Ok(Axis {
            name,
            deck_index: index,
            direction: index,
            low: low[index],
            cell: size[index] / cells as f64,
            cells,
            periodic: index == 0 && !is_open,
            boundaries: if is_open { open } else { closed },
            walls: [
                if is_open && index == 0 {
                    Wall::Absorbing
                } else {
                    Wall::Mirror
                },
                if is_open {
                    Wall::Absorbing
                } else {
                    Wall::Mirror
                },
            ],
            reflecting: [false; 2],
        })
    };
    [
        axis(0, "z", "Nz", ["periodic"; 2], ["open"; 2]),
        axis(1, "r", "Nr", ["axis", "reflective"], ["axis", "open"]),
    ]
    .into_iter()
    .collect()
}

fn scheme(keys: &mut Keys, axes: &[Axis]) -> Result<Setup> {
    let mut setup = Setup::default();
    let velocity = keys.optional("v_comoving", NUMBER)?.unwrap_or(0.0) / CLIGHT;
    let is_galilean = keys.one("use_galilean", FLAG, Some("True"))?;
    let corrects = keys.one("step.correct_currents", FLAG, Some("True"))?;
    let has_true_rho = keys.one("step.use_true_rho", FLAG, Some("False"))?;
    let corrections = [("curl-free", false), ("cross-deposition", true)];
    if keys.choice("current_correction", &corrections)? && corrects {
        keys.unmodelled("current_correction", "FBPIC's cross-deposition");
    }
    if velocity != 0.0 && !corrects && !has_true_rho {
        let scheme = "a comoving scheme that neither corrects the current nor uses the true ρ";
        keys.unmodelled("step.correct_currents", scheme);
    }
    for (key, usual, scheme) in [
        ("step.correct_divE", false, "a correction of div E"),
        ("step.move_positions", true, "particles that never move"),
        ("step.move_momenta", true, "particles that feel no force"),
    ] {
        if keys.optional(key, FLAG)? == Some(!usual) {
            keys.unmodelled(key, scheme);
        }
    }
    // FBPIC's J turns as exp(−ik·vt) within a step (`psatd_coefs.py`), and WarpX's the other way.
    let (grid, comoving) = if is_galilean {
        (velocity, 0.0)
    } else {
        (0.0, 0.0 - velocity)
    };
    if comoving != 0.0 {
        keys.ledger.note(
            "A comoving velocity is shown with WarpX's sign, which is the opposite of FBPIC's.",
        );
    }
    let order = keys.one("n_order", ORDER, None)?;
    let local = ranks::transforms(keys, axes, order)?;
    keys.refuse_if(
        local.is_some() && corrects && has_true_rho,
        "step.use_true_rho",
        "cannot be used with correct_currents on several ranks",
    );
    setup.solver = Solver::Psatd(Psatd {
        order: [order, Order::Infinite, Order::Infinite],
        current_correction: corrects,
        // With a current that is corrected over the whole grid, the ρ that Gauss's law implies is the
        // deposited one.
        update_with_rho: has_true_rho || velocity != 0.0 && local.is_none(),
        local,
        comoving: [comoving, 0.0, 0.0],
        ..Psatd::default()
    });
    setup.grid.staggered = false;
    setup.grid.velocity = [grid, 0.0, 0.0];
    setup.deposit = Deposit::Direct;
    setup.pusher = Pusher::Vay;
    setup.shape = keys.choice("particle_shape", &[("linear", 1), ("cubic", 3)])?;
    let filter = smoother(keys)?;
    if keys.one("filter_currents", FLAG, None)? {
        setup.filter = filter;
    }
    Ok(setup)
}

/// cos²ⁿ(kΔ/2) on each axis, times 1 + n·sin²(kΔ/2) if compensated (`fields/smoothing.py`).
fn smoother(keys: &mut Keys) -> Result<Filter> {
    let passes = keys.per_axis("smoother.n_passes", COUNT, 2, None)?;
    let compensated = keys.per_axis("smoother.compensator", FLAG, 2, None)?;
    let mut filter = Filter {
        passes: [passes[0], passes[1], 0],
        ..Filter::default()
    };
    if compensated == [true; 2] {
        filter.compensator = Compensator::Matched;
    } else if let Some(axis) = compensated.iter().position(|&is| is) {
        let n = passes[axis] as f64;
        filter.kernel[axis] = vec![1.0 + n / 2.0, -n / 4.0];
    }
    Ok(filter)
}
