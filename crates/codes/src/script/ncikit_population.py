"""A script's particles, as functions of position in its box. Axis 0 is the longitudinal one."""

from __future__ import annotations

import itertools
import math
from typing import Callable, NamedTuple, Sequence


class Local(NamedTuple):
    """A population at one point. Charge is in e, and `u` is γv/c."""

    density: float
    charge: float
    u: Sequence[float]
    #: In the sense of the population's `form`.
    widths: Sequence[float]
    per_cell: Sequence[int]

    def velocity(self) -> list[float]:
        gamma = math.sqrt(1 + sum(u * u for u in self.u))
        return [u / gamma for u in self.u]


class Arrival(NamedTuple):
    """How a population comes into the run, as in `arrival.rs`. Times are in the code's own unit."""

    #: What gives its drift.
    key: str
    #: When it begins to respond to the fields.
    start: float = 0.0
    #: "initial", "window", or "through" a face of the box.
    supply: str = "window"
    #: When the flow through a face begins, and when it ends if it does.
    spell: Sequence[float] = (0.0,)


class Population(NamedTuple):
    name: str
    #: In electron masses.
    mass: float
    #: None where there are no particles.
    at: Callable[[Sequence[float]], Local | None]
    arrival: Arrival
    #: Points at which it is known to be.
    hints: Sequence[Sequence[float]] = ()
    #: What the widths are: the standard deviations of a "gaussian" round the drift's γv/c, or in
    #: the drift's frame kT/mc² of a "juttner" or the half-widths of a "boosted waterbag".
    form: str = "gaussian"


class Box(NamedTuple):
    names: Sequence[str]
    low: Sequence[float]
    high: Sequence[float]
    cells: Sequence[int]
    #: Axis 1 is a radius.
    is_round: bool = False

    def cell(self, axis: int) -> float:
        return (self.high[axis] - self.low[axis]) / self.cells[axis]

    def spaced(self, axis: int, most: int) -> list[float]:
        """Up to `most` points from the first cell's centre to the last one's."""
        count, half = min(most, self.cells[axis]), self.cell(axis) / 2
        first, last = self.low[axis] + half, self.high[axis] - half
        if count == 1:
            return [(first + last) / 2]
        return [first + (last - first) * i / (count - 1) for i in range(count)]

    def lattice(self, counts: Sequence[int]) -> list[tuple[float, ...]]:
        return list(
            itertools.product(*itertools.starmap(self.spaced, enumerate(counts)))
        )

    def centre(self) -> tuple[float, ...]:
        """Where the box's axis is, across it."""
        if self.is_round:
            return (self.low[1] + self.cell(1) / 2,)
        return tuple((a + b) / 2 for a, b in zip(self.low[1:], self.high[1:]))


def stripped(
    ions: Population, number: int, electrons: str, start: float = 0.0
) -> list[Population]:
    """The ions without `number` of their electrons, and those: the most that ionisation makes.
    The electrons are frozen until `start`."""

    def bare(point: Sequence[float]) -> Local | None:
        local = ions.at(point)
        return local and local._replace(charge=number)

    def freed(point: Sequence[float]) -> Local | None:
        local = ions.at(point)
        if not local or local.charge >= number:
            return None
        return local._replace(
            charge=-1, density=local.density * (number - local.charge)
        )

    name = f"{electrons} from {ions.name}"
    arrival = ions.arrival._replace(start=start)
    return [
        ions._replace(at=bare),
        ions._replace(name=name, mass=1.0, at=freed, arrival=arrival),
    ]


IONISED = "Ionisation: {} is taken as fully stripped from the start, which is the densest case."
