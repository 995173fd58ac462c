"""The text of a script: where it gives each keyword, and whether it steps more than once."""

from __future__ import annotations

import ast
import functools
import itertools
import traceback
from typing import Any, Iterator

from ncikit_snapshot import Snapshot

#: FBPIC's calls, with the start of their keys and the arguments that are usually given by position.
FBPIC_CALLS = {
    "Simulation": ("", ["Nz", "zmax", "Nr", "rmax", "Nm", "dt"]),
    "BinomialSmoother": ("smoother.", ["n_passes", "compensator"]),
    "step": ("step.", ["N"]),
}
#: The blocks of a Smilei namelist that overrides can change.
EDITED_BLOCKS = {"Main", "Species", "CurrentFilter", "FieldFilter", "Vectorization"}
#: The methods that take steps.
STEPS = {"step", "evolve"}
LOOPS = (ast.For, ast.While, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


class Script:
    def __init__(self, path: str, text: str) -> None:
        self.path, self.text = path, text
        #: Smilei's kinds of block, if it is a namelist.
        self.blocks: dict[str, Any] = {}
        #: The file and line of some calls that ran.
        self.made: dict[str, tuple[str, int]] = {}
        self.lines = text.encode().splitlines(keepends=True)
        self.starts = [0, *itertools.accumulate(map(len, self.lines))]

    @functools.cached_property
    def nodes(self) -> list[ast.AST]:
        """All but its constants, of which a list of particles may hold a million."""
        walked = ast.walk(ast.parse(self.text, self.path))
        signed = (ast.Constant, ast.UnaryOp, ast.unaryop)
        return [node for node in walked if not isinstance(node, signed)]

    def packages(self) -> set[str]:
        """Those that it imports from."""
        modules = [n.module or "" for n in self.nodes if isinstance(n, ast.ImportFrom)]
        modules += [
            alias.name
            for node in self.nodes
            if isinstance(node, ast.Import)
            for alias in node.names
        ]
        return {module.split(".")[0] for module in modules}

    def line(self, number: int) -> list[int]:
        """Its first and last byte, without its indent."""
        number = min(number, len(self.lines))
        end = self.starts[number]
        return [end - len(self.lines[number - 1].lstrip()), end]

    def calls(self, name: str) -> Iterator[ast.Call]:
        for node in self.nodes:
            if isinstance(node, ast.Call):
                called = getattr(node.func, "id", None) or getattr(
                    node.func, "attr", None
                )
                if called == name:
                    yield node

    def locate(self, out: Snapshot) -> None:
        """Tells where the value of each key stands, wherever that is certain."""
        for key, number in out.line_of.items():
            out.add("@at", [key, *self.line(number)])
        for label, site in self.made.items():
            out.add("@made", [label, *site])
        if out.code == "fbpic":
            for name, (prefix, positional) in FBPIC_CALLS.items():
                calls = list(self.calls(name))
                if len(calls) == 1:
                    self.locate_call(out, calls[0], prefix, positional)
        for name, kind in self.blocks.items() if out.code == "smilei" else []:
            calls = list(self.calls(name))
            for block in kind:
                prefix = f"{name}.{block.name}." if name == "Species" else f"{name}."
                if name in EDITED_BLOCKS:
                    out.add("@made", [prefix[:-1], block.file, block.line])
                for call in calls:
                    if call.lineno <= block.line <= (call.end_lineno or 0):
                        self.locate_call(out, call, prefix, [])

    def locate_call(
        self, out: Snapshot, call: ast.Call, prefix: str, positional: list[str]
    ) -> None:
        named = [
            (keyword.arg, keyword.value) for keyword in call.keywords if keyword.arg
        ]
        for key, value in [*zip(positional, call.args), *named]:
            out.add("@at", [f"{prefix}{key}", *self.span(value)])

    def span(self, node: ast.expr | ast.stmt) -> tuple[int, int]:
        start = self.starts[node.lineno - 1] + node.col_offset
        end = self.starts[(node.end_lineno or 1) - 1] + (node.end_col_offset or 0)
        return start, end

    def record(self, label: str) -> None:
        """Notes where the user's code makes the call that is under way."""
        stack = traceback.extract_stack()
        frame = next(f for f in stack[::-1] if not f.filename.startswith("ncikit_"))
        self.made[label] = frame.filename, frame.lineno or 0

    def steps_again(self) -> bool:
        """Whether the call to `step` that is under way may be one of several. It is the only one if
        each function on the way to it is the script's own, and is called in one place, in no loop."""
        stack = traceback.extract_stack()
        first = next(i for i, f in enumerate(stack) if f.filename == self.path)
        frames = [f for f in stack[first:] if not f.filename.startswith("ncikit_")]
        called = [{frame.name} for frame in frames[1:]] + [STEPS]
        return not all(
            frame.filename == self.path and self.calls_once(frame.lineno or 0, names)
            for frame, names in zip(frames, called)
        )

    def calls_once(self, line: int, names: set[str]) -> bool:
        """Whether a line, in no loop, holds the only use of these names that it does not rule out."""
        around = [node for node in self.nodes if holds(node, line)]
        if any(isinstance(node, LOOPS) for node in around):
            return False
        branches = [
            branch
            for node in around
            if isinstance(node, ast.If)
            for branch, other in [(node.body, node.orelse), (node.orelse, node.body)]
            if any(holds(statement, line) for statement in other)
        ]
        ruled_out = {n for branch in branches for s in branch for n in ast.walk(s)}
        uses = [n for n in self.nodes if is_use(n, names) and n not in ruled_out]
        return len(uses) == 1 and any(
            isinstance(node, ast.Call) and node.func is uses[0] for node in around
        )


def holds(node: ast.AST, line: int) -> bool:
    return bool(
        getattr(node, "lineno", line + 1) <= line <= getattr(node, "end_lineno", 0)
    )


def is_use(node: ast.AST, names: set[str]) -> bool:
    """`step` counts only as a method, since many a script has a variable of that name."""
    if isinstance(node, ast.Attribute):
        return node.attr in names
    return isinstance(node, ast.Name) and node.id in names - STEPS
