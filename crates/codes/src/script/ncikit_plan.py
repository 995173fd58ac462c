"""One way to put edits into a script, and the reasons why it is not sure to be right."""

from __future__ import annotations

import ast
import collections
import json
import re
from typing import Any, NamedTuple, Sequence

from ncikit_script import holds
from ncikit_syntax import COMPUTED, Syntax, argument, is_unpacked, value_of


class Edit(NamedTuple):
    #: In the syntax of an override.
    value: str
    #: As `advise` prints it.
    line: str
    #: The PICMI keyword behind the key, as `Class(keyword)`.
    keyword: str


class Request(NamedTuple):
    syntax: Syntax
    edits: dict[str, Edit]
    #: The lines that `advise` prints before those of the edits.
    opening: list[str]
    #: What the script had set up.
    snapshot: str

    def all(self, name: str) -> list[Any]:
        found = re.findall(f"^{re.escape(name)} = (.*)", self.snapshot, re.MULTILINE)
        return [json.loads(text) for text in found]


def parsed(text: str) -> Any:
    """An override's value. Its quotes, brackets and commas may be left out."""
    try:
        value = ast.literal_eval(text.strip())
    except (ValueError, SyntaxError):
        words = re.findall(r"[^\s,\[\]]+", text)
        if words != [text]:
            return [parsed(word) for word in words]
        fraction = re.fullmatch(r"(-?[\d.]+)/([\d.]+)", text)
        if fraction:
            return float(fraction[1]) / float(fraction[2])
        return {"true": True, "false": False}.get(text, text)
    return list(value) if isinstance(value, tuple) else value


class Code(str):
    """A value that is an expression, and no string."""


def spelled(value: Any, quote: str = '"') -> str:
    if isinstance(value, Code):
        return value
    if isinstance(value, list):
        return "[" + ", ".join(spelled(item, quote) for item in value) + "]"
    if isinstance(value, dict):
        pairs = [f"{spelled(k, quote)}: {spelled(v, quote)}" for k, v in value.items()]
        return "{" + ", ".join(pairs) + "}"
    if isinstance(value, str) and re.fullmatch(r"[\w .+-]*", value):
        return quote + value + quote
    return repr(value)


class Plan:
    """With `follows`, a variable is changed where it is set, so that its other uses follow, and a
    count of steps that the script works out is left to it. Without, the calls alone change."""

    def __init__(self, request: Request, follows: bool) -> None:
        self.request, self.syntax, self.follows = request, request.syntax, follows
        self.splices: list[tuple[int, int, str]] = []
        #: Why the splices are not sure.
        self.doubts: list[str] = []
        #: The edits that have no splice.
        self.rest: list[str] = []
        self.added: dict[ast.Call, dict[str, Any]] = collections.defaultdict(dict)
        #: The uses of each changed variable that the change is meant for.
        self.meant: dict[str, list[ast.Name]] = collections.defaultdict(list)

    def at(self, node: ast.expr | ast.stmt) -> str:
        return f"{self.syntax.path}:{node.lineno}"

    def doubt(self, node: ast.expr | ast.stmt, reason: str) -> None:
        self.doubts.append(f"{self.at(node)}: {reason}")

    def site(self, label: str) -> tuple[str, int] | None:
        """The file and line of the last call that the run recorded under a label."""
        sites = [site for site in self.request.all("@made") if site[0] == label]
        return (sites[-1][1], sites[-1][2]) if sites else None

    def call(self, label: str) -> ast.Call | None:
        """That call, if it is in the script and under its own name."""
        file, line = self.site(label) or ("", 0)
        calls = self.syntax.calls(label.split(".")[0])
        found = [c for c in calls if file == self.syntax.path and holds(c, line)]
        return found[0] if len(found) == 1 else None

    def tell(self, label: str, name: str, value: Any) -> None:
        """For a call that is out of reach."""
        place = "{}:{}".format(*self.site(label) or (self.syntax.path, 1))
        called = label.split(".")[0]
        self.rest.append(f"{place}: give this {called} {name}={spelled(value)}")

    def set(
        self, call: ast.Call, name: str, value: Any, position: int | None = None
    ) -> None:
        """Changes an argument, or adds it."""
        old, before = argument(call, name, position), len(self.splices)
        if old is None:
            self.added[call][name] = value
            if is_unpacked(call):
                self.doubt(call, f"this call may be handed {name} by its * or **")
        else:
            self.change(old, name, value)
        is_changed = old is None or len(self.splices) > before
        if is_changed and self.syntax.is_in_loop(call):
            self.doubt(call, "this call is in a loop")

    def set_count(self, call: ast.Call, name: str, value: Any) -> None:
        """As `set`, for a count of steps, which comes first."""
        old = argument(call, name, 0)
        given = self.syntax.definition(old.id) if isinstance(old, ast.Name) else old
        if not (self.follows and given and value_of(given) is COMPUTED):
            self.set(call, name, value, 0)

    def replace(self, call: ast.Call, old_name: str, name: str, value: Any) -> None:
        """Puts one keyword in the place of another."""
        old = argument(call, old_name)
        assert old is not None
        start = self.syntax.keyword_start(call, old_name, old)
        self.splices.append((start, start + len(old_name), name))
        self.splices.append((*self.syntax.span(old), spelled(value)))
        if value_of(old) is COMPUTED:
            self.doubt(old, f"{old_name} is no literal")

    def change(self, old: ast.expr, name: str, value: Any) -> None:
        known = value_of(old)
        if known == value and isinstance(known, str) == isinstance(value, str):
            return
        is_sequence = isinstance(old, (ast.List, ast.Tuple)) and isinstance(value, list)
        items = getattr(old, "elts", [])
        is_plain = not any(isinstance(item, ast.Starred) for item in items)
        if is_sequence and is_plain and len(items) == len(value):
            for item, new in zip(items, value):
                self.change(item, name, new)
            return
        given = self.syntax.definition(old.id) if isinstance(old, ast.Name) else None
        if given is not None and value_of(given) == value:
            return
        if isinstance(old, ast.Name) and given is not None and self.follows:
            before = len(self.splices)
            self.change(given, old.id, value)
            if len(self.splices) > before:
                self.meant[old.id].append(old)
            return
        if isinstance(old, ast.Name):
            reason = "" if given else ", which is not set by one plain assignment"
            self.doubt(old, f"{name} comes from the variable {old.id}{reason}")
        elif known is COMPUTED:
            self.doubt(old, f"{name} is computed")
        quote = "'" if "'" in self.syntax.source(old) else '"'
        self.splices.append((*self.syntax.span(old), spelled(value, quote)))

    def add_before(self, statement: ast.stmt, lines: Sequence[str]) -> None:
        syntax = self.syntax
        indent, at = syntax.indent(statement.lineno), syntax.span(statement)[0]
        if syntax.starts_its_line(statement):
            self.splices.append((at, at, "".join(f"{x}\n{indent}" for x in lines)))
        else:
            self.splices.append((at, at, "".join(f"{x}; " for x in lines)))

    def add_after(self, statement: ast.stmt, lines: Sequence[str]) -> None:
        syntax = self.syntax
        at, end = syntax.span(statement)[1], syntax.line_end(statement.end_lineno or 0)
        if syntax.starts_its_line(statement) and not syntax.code(at, end).strip():
            indent = syntax.indent(statement.lineno)
            self.splices.append((end, end, "".join(f"\n{indent}{x}" for x in lines)))
        else:
            self.splices.append((at, at, "".join(f"; {x}" for x in lines)))

    def add_keywords(self, call: ast.Call, keywords: dict[str, Any]) -> None:
        """After the last argument, and laid out as that is."""
        syntax, (start, end) = self.syntax, self.syntax.span(call)
        given = [*call.args, *(keyword.value for keyword in call.keywords)]
        text = syntax.source(call)
        quote = "'" if text.count("'") > text.count('"') else '"'
        equals = " = " if 2 * text.count(" = ") > len(call.keywords) else "="
        words = [f"{k}{equals}{spelled(v, quote)}" for k, v in keywords.items()]
        if not given:
            self.splices.append((end - 1, end - 1, ", ".join(words)))
            return
        after = max(syntax.span(node)[1] for node in given)
        tail = syntax.code(after, end - 1).rstrip()
        at, has_comma = after + len(tail), tail.endswith(b",")
        comma, last = ("", ",") if has_comma else (",", "")
        line = len(syntax.data[:at].splitlines())
        starts = [node.lineno for node in given if node.lineno > call.lineno]
        gap = "\n" + syntax.indent(min(starts)) if starts else " "
        words_at = syntax.line_end(line) if starts and line != call.end_lineno else at
        assert start < at <= words_at
        self.splices.append((at, at, comma))
        self.splices.append((words_at, words_at, gap + f",{gap}".join(words) + last))

    def finish(self) -> Plan:
        for call, keywords in self.added.items():
            self.add_keywords(call, keywords)
        for name, meant in self.meant.items():
            others = [use.lineno for use in self.syntax.uses(name) if use not in meant]
            if others:
                lines = sorted(set(others))
                where = f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines))}"
                given = self.syntax.definition(name) or meant[0]
                self.doubt(given, f"{name} is also used in {where}")
        self.splices = list(dict.fromkeys(self.splices))
        self.splices.sort(key=lambda splice: splice[:2])
        self.doubts = list(dict.fromkeys(self.doubts))
        return self
