"""Edits of WarpX's keys in a PICMI script: by its keywords, or by lines before the run starts."""

from __future__ import annotations

import ast
import re
from typing import Any, Iterator

from ncikit_plan import Code, Edit, Plan, Request, parsed, spelled
from ncikit_standard import BOUNDARIES, SHAPES, C
from ncikit_syntax import argument, value_of

GRIDS = ["Cartesian1DGrid", "Cartesian2DGrid", "Cartesian3DGrid", "CylindricalGrid"]
METHODS = {"yee": "Yee", "ckc": "CKC", "psatd": "PSATD"}
#: The methods of a `Simulation` that turn its objects into WarpX's keys, once and for all.
STARTS = ["step", "write_input_file", "initialize_inputs", "initialize_warpx"]
#: The standard's keywords that are used only without `pywarpx`, where no line can set the key.
STANDARD = {
    "psatd.v_galilean": "ElectromagneticSolver(galilean_velocity)",
    "psatd.nox": "ElectromagneticSolver(stencil_order)",
    "psatd.noy": "ElectromagneticSolver(stencil_order)",
    "psatd.noz": "ElectromagneticSolver(stencil_order)",
    "warpx.do_dive_cleaning": "ElectromagneticSolver(divE_cleaning)",
    "warpx.do_divb_cleaning": "ElectromagneticSolver(divB_cleaning)",
    "boundary.field_lo": "Grid(lower_boundary_conditions)",
    "boundary.field_hi": "Grid(upper_boundary_conditions)",
}
PASSES = "warpx.filter_npass_each_dir"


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
        wanted = keyword(plan, key, edit, has_pywarpx) if by_keywords else None
        found = wanted and in_script(plan, key, *wanted)
        if found and count and not argument(*found[:2]):
            continue
        if found and (not has_pywarpx or is_sure(plan, found, count)):
            plan.set(*found)
        elif has_pywarpx:
            lines.append(edit.line)
        else:
            without_call(plan, key, wanted)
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


def setting(plan: Plan, key: str, default: Any = None) -> Any:
    """A key's value once the edits are made."""
    if key in plan.request.edits:
        return parsed(plan.request.edits[key].value.strip('"'))
    inputs = "".join(plan.request.all("@inputs"))
    own = re.search(f"^{re.escape(key)} = (.*)", inputs, re.MULTILINE)
    return parsed(own[1]) if own else default


def keyword(
    plan: Plan, key: str, edit: Edit, has_pywarpx: bool
) -> tuple[str, str, Any] | None:
    """The class, its keyword and the value that give a key."""
    known = edit.keyword if has_pywarpx else STANDARD.get(key, edit.keyword)
    called, _, name = known.rstrip(")").partition("(")
    if not name or (name.startswith("warpx_") and not has_pywarpx):
        return None
    value = setting(plan, key)
    axes = {1: "z", 3: "xyz"}.get(setting(plan, "geometry.dims"), "xz")
    if name in ("n_pass", "number_of_cells") or name.endswith("conditions"):
        value = value if isinstance(value, list) else [value]
    if name == "method":
        value = METHODS.get(str(value).lower(), value)
    elif name == "galilean_velocity":
        value = [C * value["xyz".index(axis)] for axis in axes]
    elif name == "stencil_order":
        value = [setting(plan, f"psatd.no{axis}", 16) for axis in axes]
    elif name.endswith("cleaning"):
        value = bool(value)
    elif name.endswith("conditions"):
        words = {"periodic": "periodic", **{v: k for k, v in BOUNDARIES.items()}}
        if not words.keys() >= set(value):
            return None
        value = [words[kind] for kind in value]
    return called, name, value


def in_script(
    plan: Plan, key: str, called: str, name: str, value: Any
) -> tuple[ast.Call, str, Any] | None:
    """The same with the script's one call of that class."""
    call = grid_call(plan) if called == "Grid" else only_call(plan, called)
    if call is None or (called == "Grid" and not argument(call, name)):
        return None
    old = argument(call, name)
    if key == "algo.particle_shape" and not (old and isinstance(value_of(old), int)):
        value = {order: word for word, order in SHAPES.items()}.get(value, value)
    return call, name, value


def without_call(plan: Plan, key: str, wanted: tuple[str, str, Any] | None) -> None:
    """For the bare standard, where no call takes a key as it stands."""
    solver, value = only_call(plan, "ElectromagneticSolver"), setting(plan, key)
    if key == "warpx.use_filter" and value == 1 and setting(plan, PASSES) is not None:
        return
    if wanted is None:
        plan.rest.append(
            f"{plan.syntax.path}: the bare standard cannot say {key} = "
            f"{plan.request.edits[key].value}; import picmi from pywarpx to set it"
        )
    elif key == PASSES and solver and not argument(solver, "source_smoother"):
        kind = plan.syntax.source(solver.func)
        kind = kind.replace("ElectromagneticSolver", "BinomialSmoother")
        plan.set(solver, "source_smoother", Code(f"{kind}(n_pass={wanted[2]})"))
    else:
        called, name, value = wanted
        plan.rest.append(
            f"{plan.syntax.path}: give the {called} that the run uses {name}={spelled(value)}"
        )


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
