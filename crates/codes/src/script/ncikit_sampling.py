"""Samples a script's profiles for ncikit's survey, since its functions die with its process.

Nothing is judged here. Each population is tabulated along the box's axis, and along a line through
each peak that a climb finds off it.
"""

from __future__ import annotations

import collections
import itertools
import math
from typing import Any, Callable, Sequence, Tuple

from ncikit_population import Box, Local, Population
from ncikit_snapshot import Snapshot

Point = Tuple[float, ...]

#: Ahead of a window, samples reach this many box lengths: as far as the survey follows a profile.
HORIZON = 1e7
#: Their distances from the box grow in this ratio.
DISTANCE_RATIO = 1.03
#: The points on each axis of the first search, by the number of axes.
LATTICE = {1: [1], 2: [65, 33], 3: [25, 13, 13]}
#: The same for a plasma that the first search missed.
FINE_LATTICE = {1: [200_000], 2: [801, 251], 3: [101, 45, 45]}
#: The even samples in the box on its axis, and on any other line.
ON_AXIS, OFF_AXIS = 4096, 512
#: A line gets more samples where straight pieces miss the density by this share of it, or of its peak.
TOLERANCE, FLOOR = 1e-5, 1e-7
#: But no more than these, and none closer than this share of a cell.
MOST_ADDED, FINEST = 3000, 0.25
#: A population with more γv than this may be a bunch. Its cross-section gets so many samples on each
#: axis, where it has this share of its peak.
FAST, ACROSS, ENDED = 2.0, 32, 1e-4


class Sampler:
    def __init__(self, box: Box, populations: Sequence[Population]) -> None:
        self.box, self.populations = box, list(populations)
        self.known: dict[Point, list[Local | None]] = {}
        self.inside = [(x, *box.centre()) for x in box.spaced(0, ON_AXIS)]
        self.inside += box.lattice(LATTICE[len(box.cells)])
        self.inside += [tuple(hint) for p in populations for hint in p.hints]

    def at(self, point: Point) -> list[Local | None]:
        if point not in self.known:
            self.known[point] = [p.at(point) for p in self.populations]
        return self.known[point]

    def densities(self, point: Point) -> list[float]:
        return [local.density if local else 0.0 for local in self.at(point)]

    def plasma_frequency_squared(self, point: Point) -> float:
        pairs = zip(self.at(point), self.populations)
        return sum(n.charge**2 * n.density / p.mass for n, p in pairs if n)

    def momentum_squared(self, point: Point) -> float:
        return max((sum(u * u for u in n.u) for n in self.at(point) if n), default=0.0)

    def ahead(self, reach: float) -> list[Point]:
        """Points past the front of the box: evenly for `reach`, and then ever farther apart."""
        box, dims = self.box, len(self.box.cells)
        length = box.high[0] - box.low[0]
        count = math.ceil(math.log(HORIZON, DISTANCE_RATIO))
        distances = [length * (DISTANCE_RATIO**i - 1) for i in range(1, count + 1)]
        distances += [reach * i / 256 for i in range(1, 257) if 0 < reach < math.inf]
        lattice = box.lattice([1] + [9 if dims == 2 else 3] * (dims - 1))
        lines = [box.centre(), *sorted({p[1:] for p in lattice} - {box.centre()})]
        return [(box.high[0] + d, *line) for line in lines for d in sorted(distances)]

    def seek(self, index: int, points: Sequence[Point]) -> bool:
        """Whether a population is anywhere. One that `points` miss is sought more closely."""
        if any(self.at(point)[index] for point in points):
            return True
        for point in self.box.lattice(FINE_LATTICE[len(self.box.cells)]):
            if self.populations[index].at(point):
                self.inside.append(point)
                return True
        return False

    def climb(self, points: Sequence[Point], height: Callable[[Point], float]) -> Point:
        """From the highest of `points` to the nearest peak, within their bounds."""
        point = max(points, key=height)
        bounds = [(min(values), max(values)) for values in zip(*points)]
        for halvings in range(4, 24):
            for axis, sign in itertools.product(range(len(bounds)), (1, -1)):
                low, high = bounds[axis]
                width = self.box.high[axis] - self.box.low[axis]
                step = max(width, abs(point[axis] - low)) / 2**halvings
                moved = min(max(point[axis] + sign * step, low), high)
                trial = (*point[:axis], moved, *point[axis + 1 :])
                if height(trial) > height(point) * (1 + 1e-9):
                    point = trial
        return point

    def peaks(self, points: Sequence[Point]) -> list[Point]:
        """Of the whole plasma's density, of its momentum, and of each population's density."""

        def density_of(index: int) -> Callable[[Point], float]:
            return lambda point: self.densities(point)[index]

        heights: list[Callable[[Point], float]] = [
            self.plasma_frequency_squared,
            self.momentum_squared,
        ]
        heights += map(density_of, range(len(self.populations)))
        return [self.climb(points, height) for height in heights]

    def refined(self, across: Point, positions: Sequence[float]) -> list[float]:
        """The positions on a line, with more wherever its densities bend or jump."""

        def at(x: float) -> list[float]:
            return self.densities((x, *across))

        found = sorted(set(positions))
        peaks = [max(values) for values in zip(*map(at, found))]
        pending = collections.deque(zip(found, found[1:]))
        most = len(found) + MOST_ADDED
        while pending and len(found) < most:
            a, b = pending.popleft()
            # Inside the box, a cell is as fine as the plasma is loaded.
            finest = 1.5 if b <= self.box.high[0] else FINEST
            if b - a <= finest * self.box.cell(0):
                continue
            middle = (a + b) / 2
            if any(
                abs(value - (left + right) / 2) > TOLERANCE * value + FLOOR * peak
                for left, value, right, peak in zip(at(a), at(middle), at(b), peaks)
            ):
                found.append(middle)
                pending += [(a, middle), (middle, b)]
        return sorted(found)

    def profile(
        self,
        lines: dict[Point, list[float]],
        index: int,
        value: Callable[[Local | None], float | None],
    ) -> Any:
        """One quantity of a population, as `populations.rs` reads it. It may have no value at a point."""
        found = ((point, value(local[index])) for point, local in self.known.items())
        seen = {point: number for point, number in found if number is not None}
        if len(set(seen.values())) == 1:
            return next(iter(seen.values()))
        varies = [0, 0, 0]
        for axis in range(len(self.box.cells)):
            rows = {(p[:axis] + p[axis + 1 :], number) for p, number in seen.items()}
            varies[axis] = int(len(rows) > len({row for row, _ in rows}))
        tables = []
        for across, positions in lines.items():
            knots = [(x, seen[(x, *across)]) for x in positions if (x, *across) in seen]
            if knots:
                tables.append([[*across, 0.0, 0.0][:2], *zip(*without_flats(knots))])
        return [varies, *tables]

    def section(self, index: int) -> list[float] | None:
        """The cross-section of a fast population through its peak, as `Section` in `bunch.rs`."""
        box, at = self.box, self.populations[index].at
        peak = max(self.inside, key=lambda point: self.densities(point)[index])
        top = at(peak)
        if not top or max(map(abs, top.u)) < FAST:
            return None

        def share(point: Point) -> float:
            local = at(point)
            return local.density / top.density if local else 0.0

        def line(axis: int) -> list[float]:
            every = box.spaced(axis, OFF_AXIS)
            on = [
                x for x in every if share((*peak[:axis], x, *peak[axis + 1 :])) > ENDED
            ]
            half = (box.high[axis] - box.low[axis]) / len(every) / 2
            low, high = min([*on, peak[axis]]) - half, max([*on, peak[axis]]) + half
            return [low + (high - low) * (i + 0.5) / ACROSS for i in range(ACROSS)]

        lines = [line(axis) for axis in range(1, len(box.cells))]
        points = list(itertools.product(*lines))
        weights = [
            share((peak[0], *p)) * (math.tau * p[0] if box.is_round else 1)
            for p in points
        ]
        total = sum(weights)
        if not total:
            return None

        def size(axis: int) -> float:
            pairs = [(w / total, p[axis]) for w, p in zip(weights, points)]
            middle = 0 if box.is_round else sum(w * x for w, x in pairs)
            return math.sqrt(sum(w * (x - middle) ** 2 for w, x in pairs))

        sizes = [size(axis) for axis in range(len(lines))] + [0.0, 0.0]
        if box.is_round:
            sizes = [sizes[0] / math.sqrt(2)] * 2
        element = math.prod(own[1] - own[0] for own in lines)
        cell = math.prod(box.cell(axis + 1) for axis in range(len(lines)))
        cells = total**2 / sum(w * w for w in weights) * element / cell
        return [0.0, *sizes[:2], total * element, cells]

    def write(self, out: Snapshot, lines: dict[Point, list[float]], index: int) -> None:
        """Its charge and its particles per cell are those of its densest point."""
        population = self.populations[index]
        found = [local[index] for local in self.known.values()]
        densest = max(filter(None, found), key=lambda n: n.density * n.charge**2)

        def density(local: Local | None) -> float:
            if not local:
                return 0.0
            # This keeps ωp² where the charge differs.
            ratio = local.charge / densest.charge if densest.charge else 1.0
            return local.density * ratio**2

        def component(name: str, axis: int) -> Any:
            return self.profile(
                lines, index, lambda n: getattr(n, name)[axis] if n else None
            )

        constants = [population.name, population.mass, densest.charge, densest.per_cell]
        vectors = [[component(name, a) for a in range(3)] for name in ("u", "widths")]
        profiles = [self.profile(lines, index, density), *vectors]
        out.add("@population", [*constants, *profiles, population.form])


def without_flats(knots: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    """Less those whose value both neighbours have."""
    inner = zip(knots, knots[1:], knots[2:])
    kept = [b for a, b, c in inner if not a[1] == b[1] == c[1]]
    return [knots[0], *kept, knots[-1]] if len(knots) > 1 else list(knots)


def sample(
    out: Snapshot,
    box: Box,
    populations: Sequence[Population],
    reach: float | None = None,
) -> None:
    """`reach` is how far a moving window gains on the profiles in the run, which may be infinite."""
    sampler = Sampler(box, populations)
    ahead = [] if reach is None else sampler.ahead(reach)
    present = []
    for index, population in enumerate(populations):
        if sampler.seek(index, sampler.inside + ahead):
            present.append(index)
        else:
            out.doubt(
                f"No particles of {population.name} were found, so it is left out."
            )
    peaks = sampler.peaks(sampler.inside)
    if reach is not None:
        met = [point for point in ahead if point[0] <= box.high[0] + reach]
        peaks += sampler.peaks(sampler.inside + met)
        peaks += sampler.peaks(sampler.inside + ahead)
    shared = [point[0] for point in peaks + ahead]
    lines = {}
    for across in dict.fromkeys([box.centre(), *(peak[1:] for peak in peaks)]):
        even = box.spaced(0, ON_AXIS if across == box.centre() else OFF_AXIS)
        lines[across] = sampler.refined(across, even + shared)
    for index in present:
        key, start, supply, spell = populations[index].arrival
        out.add("@arrival", [populations[index].name, key, start, supply, *spell])
        sampler.write(out, lines, index)
        section = sampler.section(index)
        if section:
            out.add("@section", [populations[index].name, section])
