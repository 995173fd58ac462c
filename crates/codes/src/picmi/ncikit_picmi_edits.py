"""Edits of WarpX's keys in a PICMI script: by its keywords, or by lines before the run starts."""

from __future__ import annotations

import ast
from typing import Any, Iterator

from ncikit_plan import Edit, Plan, Request, parsed
from ncikit_standard import SHAPES
from ncikit_syntax import argument, value_of

GRIDS = ["Cartesian1DGrid", "Cartesian2DGrid", "Cartesian3DGrid", "CylindricalGrid"]
METHODS = {"yee": "Yee", "ckc": "CKC", "psatd": "PSATD"}
#: The methods of a `Simulation` that turn its objects into WarpX's keys, once and for all.
STARTS = ["step", "write_input_file", "initialize_inputs", "initialize_warpx"]


def plans(request: Request) -> Iterator[Plan]:
    has_pywarpx = bool(request.all("@pywarpx"))
    for follows in (True, False):
        yield planned(Plan(request, follows), True, has_pywarpx)
        if has_pywarpx:
            yield planned(Plan(request, follows), False, has_pywarpx)


def planned(plan: Plan, by_keywords: bool, has_pywarpx: bool) -> Plan:
    """With `pywarpx`, a keyword that is not sure gives way to a line."""
    lines = []
    for key, edit in plan.request.edits.items():
        count = counted(plan, parsed(edit.value)) if key == "max_step" else None
        found = keyword(plan, key, edit) if by_keywords else None
        if found and count and not argument(*found[:2]):
            continue
        if found and (not has_pywarpx or is_sure(plan, found, count)):
            plan.set(*found)
        elif has_pywarpx:
            lines.append(edit.line)
        else:
            plan.rest.append(
                f"{plan.syntax.path}: no keyword of the bare standard was found for {key} = "
                f"{edit.value}; import picmi from pywarpx to set it"
            )
    if lines:
        before_start(plan, lines)
    return plan


def counted(plan: Plan, steps: int) -> ast.expr | None:
    """Changes the count that the script hands to `step`, which `max_steps` does not limit."""
    calls = list(plan.syntax.calls("step"))
    counts = [(call, argument(call, "nsteps", 0)) for call in calls]
    given = [(c, n) for c, n in counts if n and getattr(n, "attr", "") != "max_steps"]
    if not given:
        return None
    call, count = next((one for one in given if one[0] is plan.call("step")), given[0])
    plan.set(call, "nsteps", steps, 0)
    if len(calls) > 1:
        plan.doubt(count, "the script steps in several places")
    return count


def is_sure(plan: Plan, found: tuple[ast.Call, str, Any], count: Any) -> bool:
    """A variable that is also the `count` of `step` changes with that."""
    old = argument(*found[:2])
    if isinstance(old, ast.Name) and old.id == getattr(count, "id", None):
        return True
    trial = Plan(plan.request, follows=True)
    trial.set(*found)
    return plan.follows and not trial.finish().doubts


def only_call(plan: Plan, *names: str) -> ast.Call | None:
    spellings = [prefix + name for name in names for prefix in ("", "PICMI_")]
    calls = [call for name in spellings for call in plan.syntax.calls(name)]
    return calls[0] if len(calls) == 1 else None


def grid_call(plan: Plan) -> ast.Call | None:
    return only_call(plan, *GRIDS)


def keyword(plan: Plan, key: str, edit: Edit) -> tuple[ast.Call, str, Any] | None:
    """The call, its keyword and the value that give a key."""
    called, _, name = edit.keyword.rstrip(")").partition("(")
    call = grid_call(plan) if called == "Grid" else only_call(plan, called)
    if call is None or (called == "Grid" and not argument(call, name)):
        return None
    value, old = parsed(edit.value.strip('"')), argument(call, name)
    if key == "algo.maxwell_solver":
        value = METHODS.get(str(value).lower(), value)
    elif key == "algo.particle_shape" and not (old and isinstance(value_of(old), int)):
        value = {order: word for word, order in SHAPES.items()}.get(value, value)
    elif name in ("n_pass", "number_of_cells") and not isinstance(value, list):
        value = [value]
    return call, name, value


def before_start(plan: Plan, lines: list[str]) -> None:
    """Before each call that may start the run, unless an earlier one is certain to have done so."""
    syntax, ran = plan.syntax, plan.call("step")
    starts = [
        (call, syntax.source(call.func.value))
        for name in STARTS
        for call in syntax.calls(name)
        if isinstance(call.func, ast.Attribute)
    ]
    # Other objects have methods of these names too.
    owners = {own for call, own in starts if ran is None or call is ran}
    if any(line.startswith("pywarpx.") for line in lines):
        lines = [*plan.request.opening, *lines]
    if len(owners) != 1:
        place = "{}:{}".format(*plan.site("step") or (syntax.path, len(syntax.lines)))
        plan.rest.append(f"{place}: add before the run starts, with sim the Simulation")
        plan.rest += [f"  + {line}" for line in lines]
        return
    (owner,) = owners
    lines = [owner + x[3:] if x.startswith("sim.") else x for x in lines]
    done: list[ast.AST] = []
    for call, own in sorted(starts, key=lambda start: syntax.span(start[0])):
        statement = syntax.statement(call)
        outer = [statement, *syntax.around(statement)]
        if own != owner or any(node in done for node in outer):
            continue
        plan.add_before(statement, lines)
        if syntax.is_in_loop(call):
            plan.doubt(call, "this call is in a loop")
        for _, block in ast.iter_fields(syntax.parents[statement]):
            if isinstance(block, list) and statement in block:
                done += block[block.index(statement) :]
