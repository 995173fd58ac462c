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


class Script:
    def __init__(self, path: str, text: str) -> None:
        self.path, self.text = path, text
        #: Smilei's kinds of block, if it is a namelist.
        self.blocks: dict[str, Any] = {}
        lengths = [len(line) for line in text.encode().splitlines(keepends=True)]
        self.starts = [0, *itertools.accumulate(lengths)]

    @functools.cached_property
    def tree(self) -> ast.Module:
        return ast.parse(self.text, self.path)

    def line(self, number: int) -> list[int]:
        """Its first and last byte, without its indent."""
        number = min(number, len(self.starts) - 1)
        start, end = self.starts[number - 1 : number + 1]
        return [end - len(self.text.encode()[start:end].lstrip()), end]

    def calls(self, name: str) -> Iterator[ast.Call]:
        for node in ast.walk(self.tree):
            if isinstance(node, ast.Call):
                called = getattr(node.func, "id", None) or getattr(
                    node.func, "attr", None
                )
                if called == name:
                    yield node

    def locate(self, out: Snapshot) -> None:
        """Tells where the value of each key stands, wherever that is certain."""
        if out.lines[0] == Snapshot("fbpic").lines[0]:
            for name, (prefix, positional) in FBPIC_CALLS.items():
                calls = list(self.calls(name))
                if len(calls) == 1:
                    self.locate_call(out, calls[0], prefix, positional)
        for name, kind in (
            self.blocks.items() if out.lines[0] == Snapshot("smilei").lines[0] else []
        ):
            calls = list(self.calls(name))
            for block in kind:
                prefix = f"{name}.{block.name}." if name == "Species" else f"{name}."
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
            start = self.starts[value.lineno - 1] + value.col_offset
            end = self.starts[(value.end_lineno or 1) - 1] + (value.end_col_offset or 0)
            out.add("@at", [f"{prefix}{key}", start, end])

    def steps_again(self) -> bool:
        """Whether the call to `step` that is under way may be one of several."""
        lines = [
            f.lineno or 0 for f in traceback.extract_stack() if f.filename == self.path
        ]
        kinds = (ast.For, ast.While, ast.ListComp, ast.GeneratorExp)
        loops = [node for node in ast.walk(self.tree) if isinstance(node, kinds)]
        in_loop = any(
            n.lineno <= line <= (n.end_lineno or 0) for n in loops for line in lines
        )
        return in_loop or len(list(self.calls("step"))) > 1
