"""The ways to put edits into a script, best first. The script is parsed, and not run."""

from __future__ import annotations

import difflib
import itertools
import sys
from typing import Iterator

import ncikit_fbpic_edits
import ncikit_picmi_edits
import ncikit_smilei_edits
from ncikit_plan import Edit, Plan, Request
from ncikit_snapshot import Snapshot
from ncikit_syntax import Syntax

PLANS = {
    "fbpic": ncikit_fbpic_edits.plans,
    "picmi": ncikit_picmi_edits.plans,
    "smilei": ncikit_smilei_edits.plans,
}


def directions(plan: Plan) -> Iterator[str]:
    """The splices as whole lines, with the numbers that they have in the script as it is."""
    syntax, pieces, at = plan.syntax, [], 0
    for start, end, text in plan.splices:
        pieces += [syntax.data[at:start], text.encode()]
        at = max(at, end)
    old = syntax.data.splitlines()
    new = b"".join([*pieces, syntax.data[at:]]).splitlines()
    changes = difflib.SequenceMatcher(None, old, new, autojunk=False).get_opcodes()
    for kind, first, last, start, end in changes:
        if kind == "equal":
            continue
        if kind != "insert":
            lines = "this line" if last == first + 1 else f"these {last - first} lines"
            yield f"{syntax.path}:{first + 1}: replace {lines}"
        elif first:
            yield f"{syntax.path}:{first}: add after this line"
        else:
            yield f"{syntax.path}:1: add before this line"
        yield from (f"  - {line.decode()}" for line in old[first:last])
        yield from (f"  + {line.decode()}" for line in new[start:end])


def main(path: str, text: str, code: str, request: str) -> None:
    """`request` is as `rewrite.rs` writes it."""
    snapshot, opening, *records = request.split("\x1e")
    rows = [record.split("\x1f") for record in records]
    edits = {key: Edit(*fields) for key, *fields in rows}
    plans = PLANS[code](
        Request(Syntax(path, text), edits, opening.splitlines(), snapshot)
    )
    out, seen = Snapshot(code), []
    for plan in sorted(map(Plan.finish, plans), key=lambda p: bool(p.doubts or p.rest)):
        if (plan.splices, plan.rest) not in seen:
            seen.append((plan.splices, plan.rest))
            lines = itertools.chain(directions(plan), plan.rest)
            out.add("@plan", [plan.splices, plan.doubts, list(lines), not plan.rest])
    sys.stdout.buffer.write(str(out).encode())
