"""Asks WarpX's own PICMI layer for the deck that it would write, and leaves no trace of that."""

from __future__ import annotations

import contextlib
import sys
from typing import Any, Iterator


def inputs(sim: Any) -> list[str]:
    """The lines of the deck, without its length."""
    package = sys.modules["pywarpx"]
    modules = [m for name, m in sys.modules.items() if name.startswith("pywarpx.")]
    state = [v for m in modules for k, v in vars(m).items() if k.endswith("_list")]
    state += [
        v
        for m in modules
        for v in vars(m).values()
        if isinstance(v, package.Bucket.Bucket)
    ]
    with restored([sim, state]):
        sim.initialize_inputs()
        return list(package.warpx.create_argv_list())


@contextlib.contextmanager
def restored(root: Any) -> Iterator[None]:
    """Puts back each list, dictionary and PICMI object that can be reached from `root`.

    pywarpx gathers a deck in global objects, once: a species that the user added after our look
    would otherwise be missing from the run.
    """
    saved: list[tuple[Any, Any]] = []
    seen, waiting = set(), [root]
    while waiting:
        item = waiting.pop()
        if id(item) in seen:
            continue
        seen.add(id(item))
        if isinstance(item, (list, dict)):
            saved.append((item, item.copy()))
            waiting.extend(item.values() if isinstance(item, dict) else item)
        elif isinstance(item, tuple):
            waiting.extend(item)
        elif holds_inputs(item):
            waiting += [vars(item), getattr(item, "__pydantic_private__", None)]
    try:
        yield
    finally:
        for item, contents in saved:
            item.clear()
            (item.update if isinstance(item, dict) else item.extend)(contents)


def holds_inputs(item: Any) -> bool:
    modules = [kind.__module__ for kind in type(item).__mro__]
    return any(
        m.startswith(("picmistandard", "pywarpx.picmi", "pywarpx.Bucket"))
        for m in modules
    )
