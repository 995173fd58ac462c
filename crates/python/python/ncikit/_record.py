"""What all results have in common."""

from __future__ import annotations

import base64
import copy
import functools
import html
import json
import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Union

from . import _core
from ._syntax import as_calls
from .errors import InvalidInput

if TYPE_CHECKING:
    from ._setup import Setup

Path = Union[str, "os.PathLike[str]"]


class Record:
    """A JSON object. Its keys are attributes, and items too."""

    def __init__(self, data: dict[str, Any]) -> None:
        self._data = data

    def __getitem__(self, key: str) -> Any:
        return _wrapped(key, self._data[key])

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._data:
            known = "" if name.startswith("_") else f". It has {', '.join(self._data)}"
            raise AttributeError(
                f"{type(self).__name__} has no attribute {name!r}{known}"
            )
        return self[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._data)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._data]

    def __eq__(self, other: object) -> bool:
        return self._data == (other._data if isinstance(other, Record) else other)

    def __repr__(self) -> str:
        return f"Record({self._data!r})"

    def keys(self) -> list[str]:
        return list(self._data)

    def to_dict(self) -> dict[str, Any]:
        """What the command prints with `--json`."""
        return dict(json.loads(json.dumps(self._data)))


def _wrapped(key: str, value: Any) -> Any:
    """An option's `edits` stay a dictionary, since their keys are the deck's."""
    if isinstance(value, dict):
        return dict(value) if key == "edits" else Record(value)
    return [_wrapped(key, item) for item in value] if isinstance(value, list) else value


class Figure:
    """A plot. Jupyter shows it."""

    def __init__(self, figure: _core.Figure) -> None:
        self._figure = figure

    def svg(self) -> str:
        return self._figure.svg()

    def png(self) -> bytes:
        return self._figure.png()

    def save(self, path: Path, *, overwrite: bool = False) -> None:
        """To a .png or .svg file."""
        self._figure.save(path, overwrite)

    def _repr_png_(self) -> bytes:
        return self.png()


class Result(Record):
    """A job's answer. It prints as the command's text."""

    def __init__(self, answer: _core.Answer, setup: Setup | None) -> None:
        super().__init__(json.loads(answer.json))
        self._kept: _core.Answer | None = answer
        self._text = answer.text
        if setup is not None and setup._origin[0] in ("parse", "live"):
            self._text = as_calls(self._text, setup._deck.name, setup._overrides)

    def _answer(self) -> _core.Answer:
        if self._kept is None:
            raise InvalidInput(
                "a result that was pickled keeps its numbers and its text alone"
            )
        return self._kept

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_kept": None}

    def __copy__(self) -> Result:
        other = type(self).__new__(type(self))
        vars(other).update(vars(self))
        return other

    def __deepcopy__(self, memo: dict[int, Any]) -> Result:
        """Unlike a pickle, a copy keeps its plot."""
        other = self.__copy__()
        vars(other).update(copy.deepcopy(self.__getstate__(), memo), _kept=self._kept)
        return other

    def __repr__(self) -> str:
        return self._text.rstrip("\n")

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self._text)}</pre>"


class Plotted(Result):
    """A result with a plot, which Jupyter shows under its text."""

    def figure(self) -> Figure:
        return Figure(self._answer().figure([]))

    def save(self, path: Path, *, overwrite: bool = False) -> None:
        """Writes what the command would: the plot to .png or .svg, a check's page to .html, a
        map's array to .npy, .csv or .h5, and the table of a scan, `modes` or `light` to .csv."""
        if os.fspath(path).lower().endswith((".png", ".svg")):
            self.figure().save(path, overwrite=overwrite)
        else:
            self._answer().save(path, overwrite)

    @functools.cached_property
    def _png(self) -> bytes | None:
        return self.figure().png() if self._kept else None

    def _repr_png_(self) -> bytes | None:
        return self._png

    def _repr_html_(self) -> str:
        if self._png is None:
            return super()._repr_html_()
        address = "data:image/png;base64," + base64.b64encode(self._png).decode()
        image = f'<img src="{address}" alt="The plot of this result" style="max-height: 30em">'
        return super()._repr_html_() + image
