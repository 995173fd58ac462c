"""A deck and its changes."""

from __future__ import annotations

import copy
import functools
import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Union

from . import _core, _live
from ._record import Path, Record
from ._syntax import plain, spelt
from .errors import DeckNotFound, InvalidInput

if TYPE_CHECKING:
    from ._results import Summary

#: A `key=value` as on the command line, or a dictionary of keys that are no Python names.
Change = Union[str, Mapping[str, Any]]

#: Native keys of which each replaces the others.
ALTERNATIVES = [
    {"dt", "dt_over_dx", "courant"},
    {"steps", "duration"},
    {"gamma", "u"},
    {"spread", "temperature", "half_width"},
    {"b", "sigma"},
    {"e", "motional"},
]


class Setup:
    """A simulation as ncikit sees it. It never changes: `replace` gives another.

    `Setup(...)` takes the keys of the native file, bare or by section. What that file requires and
    is left out is as in Table 1 of Xu et al. 2013: 512 × 256 cells of 0.1, γ = 50, 0.9 of the
    step's limit and a duration of 100. Of several species, each needs its own `gamma` or `u`.

    >>> Setup(cell=[0.1, 0.2], cells=[64, 32], dt_over_dx=0.5, steps=1000, gamma=10).dt
    0.05
    >>> pairs = Setup(species=[{"gamma": 15}, {"gamma": 15, "charge": 1}], filter={"passes": 4})
    >>> shock = Setup(gamma=15, temperature=1e-4, sigma=0.1, angle=60)
    >>> shock.species[0].distribution, round(shock.background.angle)
    ('juttner', 60)

    The keys of `ncikit show`, such as `dt`, `cell` and `gamma`, are attributes.
    """

    dims: int
    cell: list[float]
    cells: list[int]
    dt: float
    dt_over_dx: float
    steps: int | None
    gamma: float
    pusher: str
    species: list[Record]
    background: Record

    def __init__(self, *changes: Change, **keys: Any) -> None:
        count = _species_count([*changes, keys], 1)
        given = dict(_flattened([*changes, keys]))
        sizes = [
            plain(v) for k, v in given.items() if k.split(".")[-1] in ("cell", "cells")
        ]
        dims = next((len(size) for size in sizes if isinstance(size, (list, tuple))), 2)
        text = (
            ("" if count else "species = []\n")
            + f"[grid]\ncell = {[0.1] * dims}\ncells = {[512, 256, 256][:dims]}\n"
            + "[time]\ncourant = 0.9\nduration = 100.0\n"
            + "[[species]]\n" * count
            + "gamma = 50.0\n" * (count == 1)
        )
        self._open("parse", "setup", text)
        self._add(given)

    def _open(self, *origin: Any) -> None:
        """`origin` is a constructor of `_core.Deck` and its arguments."""
        self._origin = origin
        self._overrides: tuple[str, ...] = ()
        self._includes: list[str] | None = None
        self._summary: Summary | None = None
        self._deck = self._read()

    def _read(self) -> _core.Deck:
        kind, *arguments = copy.deepcopy(self._origin)
        deck: _core.Deck = getattr(_core.Deck, kind)(*arguments)
        if self._includes not in (None, deck.contents()[0][1:]):
            raise InvalidInput(
                f"a file that {deck.name} includes has changed since the deck was loaded"
            )
        return deck.with_overrides(self._overrides)

    @functools.cached_property
    def _deck(self) -> _core.Deck:
        """After unpickling it is read at its first use, since a fault before would hang a `Pool`."""
        return self._read()

    @classmethod
    def _of(cls, *origin: Any) -> Setup:
        setup = cls.__new__(cls)
        setup._open(*origin)
        return setup

    def _take_back(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """Drops each earlier change whose key is now given None, and returns the other changes."""
        earlier = {_key_of(word) for word in self._overrides}
        undone = {key for key in earlier & changes.keys() if changes[key] is None}
        if undone:
            self._overrides = tuple(
                w for w in self._overrides if _key_of(w) not in undone
            )
            self._deck = self._deck.without_overrides().with_overrides(self._overrides)
        return {key: value for key, value in changes.items() if key not in undone}

    def _has_native_names(self) -> bool:
        return any(word.startswith("native.") for word in self._overrides)

    def _add(self, changes: Mapping[str, Any]) -> None:
        for keys in ALTERNATIVES:
            given = [
                key
                for key, value in changes.items()
                if key.removeprefix("time.").removeprefix("background.") in keys
                and value is not None
            ]
            if len(given) > 1:
                raise InvalidInput(f"give only one of {' and '.join(given)}")
        words = []
        for key, value in self._take_back(changes).items():
            is_native = self._deck.code != "native" and self._deck.takes_as_native(key)
            if is_native:
                key = f"native.{key}"
            elif self._has_native_names():
                raise InvalidInput(
                    f"give {key} before the native names, which act last and would undo it"
                )
            words.append(f"{key}={spelt(value, self._deck.syntax(is_native))}")
        self._deck = self._deck.with_overrides(words)
        self._overrides, self._summary = (*self._overrides, *words), None
        # A wrong key is reported here, and not by some later job.
        self._shown()

    def replace(self, *changes: Change, **keys: Any) -> Setup:
        """The set-up with other values.

        A key is one of the deck's own or, whatever the code, a name from the native file. Those act
        on the deck as it was resolved, in its units and with the drift's axis first. A string is
        taken to be in the deck's syntax. None takes back an earlier change. `species` has the
        changes to each of the species there are.

        >>> Setup().replace(solver="custom", delta=[-0.1, 0]).replace({"filter.passes": [4, 1]})
        Setup('setup', 'solver=custom', 'delta=[-0.1, 0]', 'filter.passes=[4, 1]')
        """
        listed = _species_count([*changes, keys], -1)
        if listed >= 0 and listed != len(self.species):
            raise InvalidInput(
                f"species needs an entry for each of the {len(self.species)} species, with {{}} for "
                "one that stays. For another number of them, make a new Setup(species=[…])"
            )
        other = type(self).__new__(type(self))
        vars(other).update(vars(self))
        other._add(dict(_flattened([*changes, keys])))
        return other

    def to_toml(self) -> str:
        """The equivalent native file."""
        return self._deck.to_toml()

    def _shown(self) -> Summary:
        from ._results import Summary

        if self._summary is None:
            self._summary = Summary(_core.show(self._deck, {"threads": 1}), self)
        return self._summary

    def __getattr__(self, name: str) -> Any:
        missing = f"a Setup has no attribute {name!r}"
        if name.startswith("_"):
            raise AttributeError(missing)
        if name not in self._shown():
            known = ", ".join(self._shown())
            raise AttributeError(
                f"{missing}. It has {known}, and to_toml() has the rest"
            )
        return self._shown()[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._shown()]

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"a Setup never changes: use replace({name}=…)")
        super().__setattr__(name, value)

    def _identity(self) -> tuple[Any, ...]:
        texts, snapshot = self._deck.contents()
        return self._deck.code, *texts, snapshot, self._overrides

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Setup) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __getstate__(self) -> dict[str, Any]:
        """With the deck's text, so that a file is not read, nor a script run, a second time."""
        deck, origin = self._deck, self._origin
        (text, *includes), snapshot = deck.contents()
        if origin[0] in ("read", "run_python"):
            origin = ("restore", deck.name, deck.code, text, snapshot)
        return {
            "_origin": origin,
            "_overrides": self._overrides,
            "_includes": includes,
            "_summary": None,
        }

    def __str__(self) -> str:
        return str(self._shown())

    def __repr__(self) -> str:
        return f"Setup({', '.join(map(repr, [self._deck.name, *self._overrides]))})"

    def _repr_html_(self) -> str:
        return self._shown()._repr_html_()


def _key_of(override: str) -> str:
    return override.partition("=")[0].removeprefix("native.")


def _species_count(changes: Sequence[Change], default: int) -> int:
    lists = [change.get("species") for change in changes if not isinstance(change, str)]
    return next((len(one) for one in lists if isinstance(one, (list, tuple))), default)


def _flattened(
    changes: Sequence[Change], prefix: str = ""
) -> Iterator[tuple[str, Any]]:
    """`{"filter": {"passes": 4}}` is `filter.passes`, and `species=[{…}]` is `species.0.…`."""
    for change in changes:
        if isinstance(change, str):
            key, equals, text = change.partition("=")
            if not equals:
                raise InvalidInput(f"a change must read key=value, not {change!r}")
            yield key.strip(), text
            continue
        for key, value in change.items():
            is_section = isinstance(value, (Mapping, Record))
            if key == "species" and isinstance(value, (list, tuple)):
                for index, species in enumerate(value):
                    yield from _flattened([species], f"species.{index}.")
            elif is_section and set(value) != {"z", "r"}:
                yield from _flattened([value], f"{prefix}{key}.")
            else:
                yield prefix + key, value


def load(
    source: Setup | Path | object,
    *changes: Change,
    code: str | None = None,
    run_python: bool = False,
    python_args: Sequence[str] = (),
    python_timeout: float | None = None,
    **options: Any,
) -> Setup:
    """Reads the deck or project at a path, or a live PICMI or FBPIC simulation. "table1" is built in.

    `code` names the format. `run_python` allows a deck that is Python to be executed, in a child
    process that is stopped before its first step. `options` say what a deck cannot, as `--shape`,
    `--gamma` and `--density` do on the command line. Any deck takes `temperature`, `sigma` and
    `field_angle`, in place of its own.
    """
    if isinstance(source, Setup):
        setup = source
    elif not isinstance(source, (str, bytes, os.PathLike)):
        setup = Setup._of("live", "sim", _live.snapshot(source))
    elif source == "table1" and not os.path.isfile("table1"):
        setup = Setup._of("table1")
    elif not os.path.exists(path := os.fsdecode(source)):
        raise DeckNotFound(f"cannot read {path}: there is no such file")
    elif run_python:
        python = os.environ.get("NCIKIT_PYTHON") or sys.executable
        how = {
            "interpreter": python,
            "arguments": list(python_args),
            "timeout": python_timeout,
        }
        setup = Setup._of("run_python", path, code, how)
    else:
        setup = Setup._of("read", path, code)
    flags = {f"--{name.replace('_', '-')}": value for name, value in options.items()}
    return setup.replace(flags, *changes) if changes or flags else setup


def loads(text: str, *changes: Change, **options: Any) -> Setup:
    """As `load`, for the text of a deck that is not Python."""
    return load(Setup._of("parse", "setup", text), *changes, **options)
