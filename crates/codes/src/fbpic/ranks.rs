//! How FBPIC shares its grid among ranks: along z alone, each with its own transform
//! (`boundary_communicator.py`).

use ncikit_deck::{Axis, Result};
use ncikit_setup::{LocalTransform, Order};

use super::CELLS;
use crate::script::keys::Keys;

/// `None` on one rank. Their number is not in a script, so it is an override, or that of a live run.
pub(super) fn transforms(
    keys: &mut Keys,
    axes: &[Axis],
    order: Order,
) -> Result<Option<LocalTransform>> {
    let (ranks, given) = (
        keys.optional("ranks", CELLS)?,
        keys.optional("n_guard", CELLS)?,
    );
    let Order::Finite(order) = order else {
        keys.refuse_if(
            ranks > Some(1),
            "n_order",
            "must be finite on several ranks",
        );
        return Ok(None);
    };
    if ranks.is_none() {
        keys.ledger.note("The run is taken to be on one rank. On more, each transforms its own part of z: give ranks=N to count the growth at their seams.");
    }
    let Some(ranks) = ranks.filter(|&ranks| ranks > 1) else {
        return Ok(None);
    };
    // FBPIC takes the cells in which the stencil falls to round-off, and on one periodic rank none.
    let own = keys.snapshot.number("@n_guard").map(|cells| cells as usize);
    let own = own.filter(|&cells| cells > 0 && !keys.is_overridden("n_order"));
    let guards = given.or(own).unwrap_or_else(|| {
        keys.ledger.note("The guard cells are taken as 2 n_order + 1, which is near FBPIC's own choice. Give n_guard to set them.");
        order.saturating_mul(2).saturating_add(1)
    });
    let cells = axes[0].cells;
    let reason = format!("leaves each fewer cells along z than twice its {guards} guard cells");
    keys.refuse_if(cells / ranks < guards.saturating_mul(2), "ranks", &reason);
    Ok(Some(LocalTransform {
        cells: [cells.div_ceil(ranks), axes[1].cells, 1],
        guards: [guards, 0, 0],
        sums_all_guards: true,
    }))
}
