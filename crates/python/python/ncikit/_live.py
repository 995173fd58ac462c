"""Reads a PICMI or FBPIC object of this process, with the readers that `--run-python` uses."""

from __future__ import annotations

import functools
import sys
import types
from typing import Any

from . import _core
from .errors import InvalidInput


@functools.cache
def _readers() -> Any:
    for name, source in _core.readers():
        module = sys.modules[name] = types.ModuleType(name)
        exec(compile(source, name, "exec"), vars(module))  # noqa: S102 - our own, built in
        if name == "ncikit_live":
            return module
    raise ImportError("the readers are not built in")


def snapshot(sim: object) -> str:
    """What the simulation holds now. It is left as it was."""
    if not _readers().is_simulation(sim):
        raise TypeError(
            "expected a Setup, the path of a deck, or a PICMI or FBPIC Simulation, "
            f"not {type(sim).__name__}"
        )
    try:
        return str(_readers().snapshot(sim, {}))
    except sys.modules["ncikit_snapshot"].Unreadable as fault:
        raise InvalidInput(str(fault)) from None
