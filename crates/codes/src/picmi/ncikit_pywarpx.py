"""Asks WarpX's own PICMI layer for the deck that it would write, and leaves no trace of that."""

from __future__ import annotations

import contextlib
import numbers
import sys
from typing import Any, Iterator

from ncikit_standard import beam_keys, each_species, is_a

#: No setting is a longer list of numbers.
LONGEST_SETTING = 1000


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
        lists = []
        for species, _ in each_species(sim):
            sources = species.initial_distribution
            is_one = not isinstance(sources, (list, tuple))
            for index, source in enumerate([sources] if is_one else sources):
                if is_a(source, "ParticleListDistribution"):
                    keys = beam_keys(source, None, species.density_scale)
                    lists.append((species, "" if is_one else f".dist{index}", keys))
                    keep_first(source)
        sim.initialize_inputs()
        beams = [
            f"{species.name}{source}.{key} = {value}"
            for species, source, keys in lists
            for key, value in keys.items()
        ]
        return [*package.warpx.create_argv_list(), *beams]


def keep_first(particles: Any) -> None:
    """A whole list would overfill a deck, so the keys of a Gaussian beam stand in for it."""
    import numpy

    for name in ["x", "y", "z", "ux", "uy", "uz", "weight"]:
        vars(particles)[name] = numpy.ravel(getattr(particles, name))[:1]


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
        if id(item) in seen or is_data(item):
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


def is_data(item: Any) -> bool:
    """A long list of numbers, such as one for each particle. pywarpx changes none."""
    is_long = isinstance(item, (list, tuple)) and len(item) > LONGEST_SETTING
    return is_long and isinstance(item[0], numbers.Number)


def holds_inputs(item: Any) -> bool:
    modules = [kind.__module__ for kind in type(item).__mro__]
    return any(
        m.startswith(("picmistandard", "pywarpx.picmi", "pywarpx.Bucket"))
        for m in modules
    )
