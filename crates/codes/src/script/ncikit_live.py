"""The snapshot of a simulation object of any code."""

from __future__ import annotations

from typing import Any, Mapping, Sequence

import ncikit_fbpic
import ncikit_picmi
from ncikit_snapshot import Snapshot


def is_simulation(thing: Any) -> bool:
    kinds = [(kind.__module__, kind.__name__) for kind in type(thing).__mro__]
    return ("fbpic.main", "Simulation") in kinds or ncikit_picmi.backend(
        thing
    ) is not None


def snapshot(
    sim: Any, step: Mapping[str, Any], lasers: Sequence[float] = ()
) -> Snapshot:
    """`step` holds the arguments of the call to `step` that are known, with the count as `N`."""
    package = ncikit_picmi.backend(sim)
    if package is None:
        return ncikit_fbpic.snapshot(sim, step, lasers)
    if package != "fbpic":
        return ncikit_picmi.snapshot(sim, step.get("N"))
    length = {} if sim.max_steps is None else {"N": sim.max_steps}
    out = ncikit_fbpic.snapshot(
        sim.fbpic_sim, {**length, **sim.step_kw, **step}, lasers
    )
    out.add("@picmi", True)
    return out
