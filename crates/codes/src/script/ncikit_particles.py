"""A population that is given as arrays of particles. Only this needs NumPy, as those arrays do."""

from __future__ import annotations

import math
from typing import Any, Callable, Sequence

from ncikit_population import Box
from ncikit_snapshot import Snapshot


def binned(
    box: Box, positions: Sequence[Any], weights: Any
) -> tuple[Callable[[Sequence[float]], float], list[tuple[float, ...]]]:
    """The density in each cell, as a function of position, and the densest cell's centre."""
    import numpy

    axes = range(len(box.cells))
    flat, inside = numpy.zeros(len(weights), int), numpy.ones(len(weights), bool)
    for axis in axes:
        index = numpy.floor((positions[axis] - box.low[axis]) / box.cell(axis))
        inside &= (index >= 0) & (index < box.cells[axis])
        flat *= box.cells[axis]
        flat += index.astype(int)
    flat, weights = flat[inside], weights[inside]
    # A sum for every cell is quickest, unless the cells far outnumber the particles.
    if math.prod(box.cells) <= 4 * len(flat):
        sums = numpy.bincount(flat, weights)
        filled = numpy.flatnonzero(sums)
        sums = sums[filled]
    else:
        filled, which = numpy.unique(flat, return_inverse=True)
        sums = numpy.bincount(which, weights, len(filled))
    densities: Any = sums / math.prod(box.cell(a) for a in axes)
    cells = numpy.unravel_index(filled, box.cells)
    centres = [box.low[a] + (cells[a] + 0.5) * box.cell(a) for a in axes]
    if box.is_round:
        densities /= 2 * math.pi * centres[1]

    def density(point: Sequence[float]) -> float:
        index = 0
        for axis in axes:
            cell = math.floor((point[axis] - box.low[axis]) / box.cell(axis))
            if not 0 <= cell < box.cells[axis]:
                return 0.0
            index = index * box.cells[axis] + cell
        at = numpy.searchsorted(filled, index)
        if at == len(filled) or filled[at] != index:
            return 0.0
        # Rounding lets a uniform plasma be seen as one, and two species of one density cancel.
        return float(f"{densities[at]:.10g}")

    if len(filled) == 0:
        return density, []
    return density, [tuple(float(x[densities.argmax()]) for x in centres)]


def moments(momenta: Sequence[Any], weights: Any) -> tuple[list[float], list[float]]:
    """The mean and the spread of each component. A mean within its own noise of 0 is 0."""
    total = weights.sum()
    noise = math.sqrt((weights**2).sum()) / total
    means, spreads = [], []
    for u in momenta:
        offsets = u - u[0]
        offset = (weights * offsets).sum() / total
        mean = float(u[0] + offset)
        spread = math.sqrt((weights * (offsets - offset) ** 2).sum() / total)
        means.append(mean if abs(mean) > min(4 * noise, 0.5) * spread else 0.0)
        spreads.append(spread)
    return means, spreads


def is_gaussian(values: Any, weights: Any) -> bool:
    """By their kurtosis."""
    total = weights.sum()
    noise = math.sqrt(24 * (weights**2).sum()) / total
    offsets = values - values[0]
    squares = (offsets - (weights * offsets).sum() / total) ** 2
    second, fourth = (weights * squares).sum(), (weights * squares**2).sum()
    return bool(abs(fourth * total - 3 * second**2) <= (0.2 + 5 * noise) * second**2)


def doubt_shape(out: Snapshot, name: str, momenta: Sequence[Any], weights: Any) -> None:
    """Warns if the Gaussian of `moments` is not the particles' own."""
    if not all(is_gaussian(u, weights) for u in momenta):
        out.doubt(
            f"The momenta of {name} are not Gaussian. "
            "They are taken as a Gaussian of the same mean and spread."
        )


def add_cloud(out: Snapshot, name: str, positions: Sequence[Any], weights: Any) -> None:
    """The particles' sizes and numbers, as `Cloud` in `bunch.rs`. `positions` are Cartesian."""
    total = float(weights.sum())
    if total > 0:
        sizes = [*moments(positions, weights)[1], 0.0, 0.0][:3]
        count = total**2 / float((weights**2).sum())
        out.add("@cloud", [name, [*sizes, total, count]])
        if not is_gaussian(positions[0], weights):
            out.add("@lumpy", [name])
