"""Edits in the calls of an FBPIC script, or of a PICMI script for FBPIC."""

from __future__ import annotations

import ast
from typing import Any, Iterator

from ncikit_picmi_edits import grid_call, only_call
from ncikit_plan import Code, Plan, Request, parsed, spelled
from ncikit_script import FBPIC_CALLS
from ncikit_syntax import argument

IMPORT = "from fbpic.fields.smoothing import BinomialSmoother"


def plans(request: Request) -> Iterator[Plan]:
    values = {key: parsed(edit.value) for key, edit in request.edits.items()}
    # That is for the command that starts the script.
    values.pop("ranks", None)
    if "steps" in values:
        values["step.N"] = values.pop("steps")
    for key, value in values.items():
        if key.startswith("smoother.") and isinstance(value, list):
            values[key] = {"z": value[0], "r": value[-1]}
    for follows in (True, False):
        plan = Plan(request, follows)
        (through_picmi if request.all("@picmi") else in_calls)(plan, dict(values))
        yield plan


def in_calls(plan: Plan, values: dict[str, Any]) -> None:
    keywords: dict[str, dict[str, Any]] = {called: {} for called in FBPIC_CALLS}
    called_by = {prefix: called for called, (prefix, _) in FBPIC_CALLS.items()}
    for key, value in values.items():
        name = key.rpartition(".")[2]
        keywords[called_by[key[: -len(name)]]][name] = value
    smoother = keywords["BinomialSmoother"]
    if smoother and plan.site("BinomialSmoother") is None:
        words = ", ".join(f"{k}={v!r}" for k, v in smoother.items())
        keywords["Simulation"]["smoother"] = Code(f"BinomialSmoother({words})")
        smoother.clear()
        import_smoother(plan)
    for called, given in keywords.items():
        call, positional = plan.call(called), FBPIC_CALLS[called][1]
        for name, value in given.items():
            if call is None:
                plan.tell(called, name, value)
            elif (called, name) == ("step", "N"):
                count_steps(plan, call, name, value)
            else:
                position = positional.index(name) if name in positional else None
                plan.set(call, name, value, position)


def count_steps(plan: Plan, call: ast.Call, name: str, count: int) -> None:
    plan.set_count(call, name, count)
    if len(list(plan.syntax.calls("step"))) > 1:
        plan.doubt(call, "the script steps in several places, and this is the first")


def import_smoother(plan: Plan) -> None:
    """Beside the import of `Simulation`, or else just before its call."""
    imports = [n for n in plan.syntax.nodes if isinstance(n, ast.ImportFrom)]
    named = {alias.asname or alias.name: n for n in imports for alias in n.names}
    call = plan.call("Simulation")
    if call is None:
        file, line = plan.site("Simulation") or (plan.syntax.path, 1)
        plan.rest.append(f"{file}:{line}: add before this call: {IMPORT}")
    elif "BinomialSmoother" in named:
        pass
    elif "Simulation" in named:
        plan.add_after(named["Simulation"], [IMPORT])
    else:
        plan.add_before(plan.syntax.statement(call), [IMPORT])


def through_picmi(plan: Plan, values: dict[str, Any]) -> None:
    """The keywords that `fbpic/picmi/simulation.py` reads."""
    request, grid = plan.request, grid_call(plan)
    sim, solver = (only_call(plan, n) for n in ("Simulation", "ElectromagneticSolver"))
    smoother, step = only_call(plan, "BinomialSmoother"), plan.call("step")
    for usual in ("use_galilean", "filter_currents"):
        if values.get(usual) is True:
            del values[usual]
    if grid and values.keys() & {"Nr", "Nz"}:
        values.setdefault("dt", *request.all("dt"))
        cells = [values.pop(key, *request.all(key)) for key in ("Nr", "Nz")]
        if argument(grid, "number_of_cells"):
            plan.set(grid, "number_of_cells", cells)
        else:
            plan.set(grid, "nr", cells[0])
            plan.set(grid, "nz", cells[1])
    if sim and solver and "dt" in values:
        plan.set(sim, "time_step_size", values.pop("dt"))
        if argument(solver, "cfl"):
            plan.set(solver, "cfl", None)
    if sim and "particle_shape" in values:
        plan.set(sim, "particle_shape", values.pop("particle_shape"))
    if solver and "v_comoving" in values:
        plan.set(solver, "galilean_velocity", [0.0, values.pop("v_comoving")])
    if solver and "smoother.n_passes" in values:
        passes = values.pop("smoother.n_passes")
        passes = [passes[a] if isinstance(passes, dict) else passes for a in "rz"]
        if smoother:
            plan.set(smoother, "n_pass", passes)
        else:
            kind = plan.syntax.source(solver.func)
            kind = kind.replace("ElectromagneticSolver", "BinomialSmoother")
            plan.set(solver, "source_smoother", Code(f"{kind}(n_pass={passes})"))
    if "step.N" in values and step and argument(step, "nsteps", 0):
        count_steps(plan, step, "nsteps", values.pop("step.N"))
    elif "step.N" in values and sim:
        plan.set(sim, "max_steps", values.pop("step.N"))
    plan.rest += [
        f"{plan.syntax.path}: no PICMI keyword was found for FBPIC's {key}={spelled(value)}"
        for key, value in values.items()
    ]
