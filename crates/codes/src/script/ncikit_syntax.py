"""What a script's syntax says of its calls, its variables and its statements."""

from __future__ import annotations

import ast
import functools
import re
from typing import Any

from ncikit_script import LOOPS, Script

#: The value of an expression that is no literal.
COMPUTED = object()


def value_of(node: ast.expr) -> Any:
    try:
        return ast.literal_eval(node)
    except (ValueError, TypeError):
        return COMPUTED


def argument(call: ast.Call, name: str, position: int | None = None) -> ast.expr | None:
    for keyword in call.keywords:
        if keyword.arg == name:
            return keyword.value
    if position is None or position >= len(call.args):
        return None
    is_starred = any(isinstance(a, ast.Starred) for a in call.args[: position + 1])
    return None if is_starred else call.args[position]


def is_unpacked(call: ast.Call) -> bool:
    """Whether it has `*arguments` or `**keywords`."""
    return any(keyword.arg is None for keyword in call.keywords) or any(
        isinstance(given, ast.Starred) for given in call.args
    )


class Syntax(Script):
    """Places are bytes of the text in UTF-8."""

    @functools.cached_property
    def data(self) -> bytes:
        return self.text.encode()

    @functools.cached_property
    def parents(self) -> dict[ast.AST, ast.AST]:
        return {
            child: node for node in self.nodes for child in ast.iter_child_nodes(node)
        }

    def source(self, node: ast.expr) -> str:
        start, end = self.span(node)
        return self.data[start:end].decode()

    def around(self, node: ast.AST) -> list[ast.AST]:
        """All that holds it, from the inside out."""
        found = []
        while node in self.parents:
            node = self.parents[node]
            found.append(node)
        return found

    def is_in_loop(self, node: ast.AST) -> bool:
        return any(isinstance(outer, LOOPS) for outer in self.around(node))

    def statement(self, node: ast.AST) -> ast.stmt:
        return next(n for n in self.around(node) if isinstance(n, ast.stmt))

    def indent(self, line: int) -> str:
        text = self.lines[line - 1]
        return text[: len(text) - len(text.lstrip(b" \t"))].decode()

    def starts_its_line(self, node: ast.stmt) -> bool:
        return node.col_offset == len(self.indent(node.lineno))

    def line_end(self, line: int) -> int:
        return self.starts[line - 1] + len(self.lines[line - 1].rstrip(b"\r\n"))

    def uses(self, name: str) -> list[ast.Name]:
        return [
            node
            for node in self.nodes
            if isinstance(node, ast.Name)
            and node.id == name
            and isinstance(node.ctx, ast.Load)
        ]

    def definition(self, name: str) -> ast.expr | None:
        """What is assigned to a variable, if that is all that ever binds its name."""
        bindings = [node for node in self.nodes if binds(node, name)]
        if len(bindings) != 1 or self.is_in_loop(bindings[0]):
            return None
        target, assignment = bindings[0], self.parents[bindings[0]]
        index = None
        if isinstance(assignment, ast.Tuple) and isinstance(target, ast.Name):
            index = assignment.elts.index(target)
            target, assignment = assignment, self.parents[assignment]
        if isinstance(assignment, ast.AnnAssign):
            return assignment.value
        if not (isinstance(assignment, ast.Assign) and assignment.targets == [target]):
            return None
        value = assignment.value
        if index is None:
            return value
        if isinstance(value, ast.Tuple) and isinstance(target, ast.Tuple):
            return value.elts[index] if len(value.elts) == len(target.elts) else None
        return None

    def keyword_start(self, call: ast.Call, name: str, value: ast.expr) -> int:
        """Python 3.8 does not place a keyword itself."""
        start, end = self.span(call)[0], self.span(value)[0]
        found = re.finditer(rb"\b%s\s*=" % name.encode(), self.code(start, end))
        return start + list(found)[-1].start()

    def code(self, start: int, end: int) -> bytes:
        """A stretch with blanks for its comments. A `#` in a string counts as one too."""
        blank = re.compile(rb"#[^\r\n]*|\\(?=[\r\n])")
        return blank.sub(lambda found: b" " * len(found[0]), self.data[start:end])


def binds(node: ast.AST, name: str) -> bool:
    if isinstance(node, ast.Name):
        return node.id == name and not isinstance(node.ctx, ast.Load)
    if isinstance(node, ast.arg):
        return node.arg == name
    if isinstance(node, ast.alias):
        return (node.asname or node.name) == name
    return isinstance(node, (ast.FunctionDef, ast.ClassDef)) and node.name == name
