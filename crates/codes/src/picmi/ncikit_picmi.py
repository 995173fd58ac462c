"""Reads a PICMI `Simulation` as a WarpX deck."""

from __future__ import annotations

from typing import Any

import ncikit_pywarpx
from ncikit_snapshot import Snapshot, Unreadable
from ncikit_standard import Translation, each_species


def backend(sim: Any) -> str | None:
    """The package that implements the standard: "picmistandard" for none, and None if `sim` is not
    PICMI at all. A user's own subclass has the backend of its base."""
    kinds = type(sim).__mro__
    if not any(kind.__name__ == "PICMI_Simulation" for kind in kinds):
        return None
    packages = {kind.__module__.split(".")[0] for kind in kinds}
    known = [p for p in ("pywarpx", "fbpic", "warp", "picongpu") if p in packages]
    return known[0] if known else "picmistandard"


def snapshot(sim: Any, steps: int | None = None) -> Snapshot:
    """`steps` is what the script asks `sim.step` for."""
    out, package = Snapshot("picmi"), backend(sim)
    if sim.solver is None:
        raise Unreadable("the PICMI simulation has no solver")
    if package == "pywarpx":
        lines = ncikit_pywarpx.inputs(sim)
        out.add("@pywarpx", True)
        for key, what in beyond_warpx(sim):
            out.note(f"WarpX ignores {key}, {what}, and so does ncikit.")
    else:
        lines = Translation(sim, out).lines
        for key, what in beyond_warpx(sim):
            out.unmodelled(key, f"{what} in a PICMI script")
        if package != "picmistandard":
            out.unmodelled("Simulation", f"the PICMI backend {package}")
        out.doubt(
            "The script names no code, and PICMI leaves the gather, the deposit and the filter to "
            "the code. WarpX's defaults are taken: import picmi from pywarpx or fbpic to be sure."
        )
    lengths = [n for n in (sim.max_steps, steps) if n is not None and n >= 0]
    if lengths:
        lines.insert(0, f"max_step = {max(lengths)}")
    if sim.max_time is not None:
        lines.insert(0, f"stop_time = {sim.max_time}")
    out.add("@inputs", "\n".join(lines) + "\n")
    return out


def beyond_warpx(sim: Any) -> list[tuple[str, str]]:
    """The standard's keywords in use that change the answer, and that WarpX's layer passes over."""

    def values(owner: Any, name: str) -> list[Any]:
        value = getattr(owner, name, None)
        return (
            []
            if value is None
            else list(value)
            if hasattr(value, "__len__")
            else [value]
        )

    smoother = getattr(sim.solver, "source_smoother", None)
    methods = {species.method for species, _ in each_species(sim)}
    found = {
        ("field_smoother", "a filter on the fields"): getattr(
            sim.solver, "field_smoother", None
        ),
        ("subcycling", "shorter steps on a refined level"): getattr(
            sim.solver, "subcycling", None
        ),
        ("stride", "a filter's stride"): any(
            s != 1 for s in values(smoother, "stride")
        ),
        ("alpha", "a filter's weight"): any(
            a != 0.5 for a in values(smoother, "alpha")
        ),
        ("method", "a species' own pusher"): methods
        - {None, "Boris", "Vay", "Higuera-Cary"},
    }
    return [key for key, is_used in found.items() if is_used]
