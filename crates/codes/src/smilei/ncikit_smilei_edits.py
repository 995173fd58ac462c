"""Edits in the blocks of a Smilei namelist."""

from __future__ import annotations

import ast
import collections
from typing import Any, Iterator

from ncikit_namelist import SINGLE
from ncikit_plan import Plan, Request, parsed, spelled
from ncikit_syntax import argument

#: Smilei takes these only as lists, with a value for each axis.
PER_AXIS = {"cell_length", "number_of_cells", "number_of_patches", "passes"}
#: Each keyword of `Main`, and the one that may stand in its place.
TWINS = {
    "timestep": "timestep_over_CFL",
    "number_of_timesteps": "simulation_time",
    "simulation_time": "number_of_timesteps",
}


def plans(request: Request) -> Iterator[Plan]:
    blocks = wanted(request)
    for follows in (True, False):
        plan = Plan(request, follows)
        if all(in_block(plan, label, given) for label, given in blocks.items()):
            yield plan
    yield at_end(request, blocks)


def wanted(request: Request) -> dict[str, dict[str, Any]]:
    """The keywords of each block. A species' label holds its name."""
    (size,) = request.all("Main.grid_length")
    blocks: dict[str, dict[str, Any]] = collections.defaultdict(dict)
    for key, edit in request.edits.items():
        label, _, name = key.rpartition(".")
        value = parsed(edit.value)
        is_short = name in PER_AXIS and not isinstance(value, list)
        blocks[label][name] = [value] * len(size) if is_short else value
    main = blocks.get("Main", {})
    if "number_of_cells" in main:
        cells = main["number_of_cells"]
        main.setdefault("cell_length", [a / n for a, n in zip(size, cells)])
    elif "cell_length" in main:
        cell = main["cell_length"]
        main["number_of_cells"] = [round(a / one) for a, one in zip(size, cell)]
    # The step would follow the new limit, if Smilei knew one.
    changes_limit = main.keys() & {"maxwell_solver", "cell_length", "number_of_AM"}
    if changes_limit and request.all("Main.timestep_over_CFL"):
        main.setdefault("timestep", *request.all("Main.timestep"))
    return blocks


def in_block(plan: Plan, label: str, keywords: dict[str, Any]) -> bool:
    """False if the block's call is out of reach."""
    is_new = plan.site(label) is None
    call = plan.call("Main" if is_new else label)
    if call is None:
        return False
    if is_new:
        plan.add_after(plan.syntax.statement(call), [block(label, keywords)])
        return True
    for name, value in keywords.items():
        if label == "Main":
            in_main(plan, call, name, value)
        else:
            plan.set(call, name, value)
    return True


def in_main(plan: Plan, call: ast.Call, name: str, value: Any) -> None:
    if argument(call, name) is not None:
        plan.set(call, name, value)
    elif name in TWINS and argument(call, TWINS[name]) is not None:
        plan.replace(call, TWINS[name], name, value)
    elif name not in ("cell_length", "number_of_cells") or not any(
        argument(call, key) for key in ("cell_length", "number_of_cells")
    ):
        plan.set(call, name, value)


def block(label: str, keywords: dict[str, Any]) -> str:
    words = [f"{name}={spelled(value)}" for name, value in keywords.items()]
    return f"{label}({', '.join(words)})"


def at_end(request: Request, blocks: dict[str, dict[str, Any]]) -> Plan:
    """As on Smilei's command line, whatever made the blocks."""
    plan, lines = Plan(request, follows=False), []
    for label, keywords in blocks.items():
        kind, _, species = label.partition(".")
        site = plan.site(label)
        if site is None:
            lines.append(block(label, keywords))
            continue
        owner = kind if kind in SINGLE.split() else f"{kind}[{spelled(species)}]"
        lines += [f"{owner}.{k} = {spelled(v)}" for k, v in keywords.items()]
        plan.doubts.append(
            "{}:{}: the namelist's own formulas do not follow a later change of this {}".format(
                *site, kind
            )
        )
    if "number_of_timesteps" in blocks.get("Main", {}):
        lines.append("Main.simulation_time = Main.number_of_timesteps * Main.timestep")
    end = len(request.syntax.data.rstrip())
    plan.splices.append((end, end, "".join(f"\n{line}" for line in lines)))
    return plan
