"""The result of each job. The pages in docs/reference explain every key.

The annotations list the main keys, for editors and type checkers. NumPy is imported where an array
is asked for, which keeps the command quick to start.
"""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any, Literal

from . import _core
from ._record import Figure, Path, Plotted, Record, Result
from ._syntax import plain
from .errors import InvalidInput

if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray

    from ._setup import Setup

    Array = NDArray[numpy.float64]


def _array(values: Any) -> Array:
    """None becomes NaN."""
    import numpy

    return numpy.array(values, dtype=numpy.float64)


class Summary(Result):
    dims: int
    units: Literal["si", "normalized"]
    axes: list[str]
    cell: list[float]
    cells: list[int]
    dt: float
    dt_over_dx: float
    steps: int | None
    gamma: float
    boxes: Record | None
    pusher: Literal["boris", "vay", "higuera-cary"]
    species: list[Record]
    background: Record
    notes: list[str]


class Peak(Record):
    growth_per_step: float
    growth_rate: float
    k: list[float] | None
    beam: Record | None


class Harm(Record):
    level: Literal["none", "visible", "ruins", "unknown"]
    amplified_fraction: float
    is_heated: bool
    is_lower_bound: bool
    field_fraction: float
    noise_fraction: float
    saturation_fraction: float | None
    doubling_steps: int | None
    tolerable_seed: float | None
    wake: Record | None


class Radiation(Record):
    species: str
    loss: float
    coherent_loss: float
    force_over_focusing: float | None
    emittance: float
    emittance_growth: float
    energy_spread_growth: float
    efolds: float
    level: Literal["none", "visible", "ruins"]


class Check(Plotted):
    verdict: Literal["stable", "marginal", "unstable"]
    cause: Literal["nci", "step", "boxes"] | None
    growth_per_step: float
    growth_rate: float
    cold_per_step: float | None
    boxes: Record | None
    efolds: float
    efolds_whole_run: float | None
    harm: Harm
    radiation: list[Radiation]
    safe_steps: int | None
    k: list[float] | None
    peak: Peak
    other: list[Record]
    full_crossing: Record | None
    setup: Record
    warnings: list[str]
    notes: list[str]


class Growth(Result):
    k: list[float]
    growth_per_step: float
    growth_rate: float
    frequency_per_step: float
    cold_per_step: float | None
    boxes: Record | None
    notes: list[str]


class Growths(Record):
    """`Growth` at many wavenumbers. The arrays have the shape of `k`, without its last axis."""

    k: Array
    growth_per_step: Array
    growth_rate: Array
    frequency_per_step: Array
    notes: list[str]

    def to_dict(self) -> dict[str, Any]:
        return {key: plain(value) for key, value in self._data.items()}


class GrowthMap(Plotted):
    """The keys describe the largest value. `numpy.asarray(result)` is `values`."""

    axes: list[str]
    points: int
    growth_per_step: float
    growth_rate: float
    k: list[float] | None
    notes: list[str]
    #: Γ·Δt, with an axis for each of the deck's, the drift first.
    values: Array
    #: The coordinates on every axis, from 0 to 0.5.
    wavenumbers: Array

    def __init__(self, answer: _core.Answer, setup: Setup) -> None:
        import numpy

        super().__init__(answer, setup)
        self.values = numpy.frombuffer(answer.values()).reshape(
            [self.points] * len(self.axes)
        )
        self.wavenumbers = (
            0.5 * numpy.arange(self.points, dtype=numpy.float64) / (self.points - 1)
        )

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape

    def __getitem__(self, key: Any) -> Any:
        return super().__getitem__(key) if isinstance(key, str) else self.values[key]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return self.values.astype(dtype or self.values.dtype, copy=bool(copy))

    def figure(self, *, log: bool = False, resonances: bool = False) -> Figure:
        """Each pixel shows the most that was found in it, so thin bands stay visible."""
        flags = ["log"] * log + ["resonances"] * resonances
        return Figure(self._answer().figure(flags))


class Scan(Plotted):
    points: list[Record]
    minimum: Record
    first_stable: Record | None
    notes: list[str]

    def __init__(self, answer: _core.Answer, setup: Setup) -> None:
        super().__init__(answer, setup)
        #: The number of values of each varied name.
        self.shape = tuple(answer.counts())

    def array(self, key: str) -> NDArray[Any]:
        """One key of every point, such as "efolds" or a varied name, with an axis for each varied
        name. A point that is invalid gives NaN."""
        import numpy

        values = [point[key] for point in self._data["points"]]
        is_text = any(isinstance(value, str) for value in values)
        found = numpy.array(values) if is_text else _array(values)
        return found.reshape([*self.shape, *found.shape[1:]])


class Modes(Plotted):
    axes: list[str]
    resonances: list[Record]
    notes: list[str]


class Light(Plotted):
    laser: Record | None
    curves: list[Record]
    notes: list[str]


class Lab(Record):
    laser_lag: float | None
    true_laser_lag: float | None
    dephasing: float | None
    wake: float | None


class Cure(Record):
    summary: str
    edits: dict[str, str]
    growth_per_step: float
    efolds: float
    harm: Harm
    radiation: list[Radiation]
    reaches_goal: bool
    rebuild: str | None
    lab: Lab | None
    cost: float
    warnings: list[str]
    side_effects: list[str]


class _Cures(Result):
    def write(self, path: Path, option: int = 0, *, overwrite: bool = False) -> None:
        """Writes the deck with its changes and an option in it. Its comments and layout stay.

        A project is copied to a new folder. The free edit and the rebuild are counted after the
        options, as in the text.
        """
        if option < 0:
            raise InvalidInput("the options are counted from 0")
        self._answer().write_deck(option, path, overwrite)


class Advice(_Cures):
    """`setup.replace(advice.options[0].edits)` is the cured set-up."""

    needs_change: bool
    reached: bool
    efolds: float
    harm: Harm
    radiation: list[Radiation]
    lab: Lab | None
    options: list[Cure]
    free_edit: Cure | None
    with_rebuild: Cure | None
    ruled_out: list[Record]
    notes: list[str]


class Physics(Record):
    group_velocity: float
    anisotropy: float
    loss: float
    width: int | None


class Scheme(Cure):
    physics: Physics
    efolds_with_errors: float | None


class Design(_Cures, Plotted):
    """`setup.replace(design.options[0].edits)` is the designed set-up."""

    reached: bool
    efolds: float
    harm: Harm
    physics: Physics
    bounds: Physics
    options: list[Scheme]
    recipe: Record | None
    published: Record | None
    curve: list[Record]
    ruled_out: list[Record]
    notes: list[str]


class Boost(Record):
    gamma: float
    edits: dict[str, str]
    steps: int
    cost: float
    efolds: float
    harm: Harm
    clean: bool
    lab: Lab | None


class Boosts(Plotted):
    """`setup.replace(boosts.best.edits)` is the set-up at the fastest clean boost."""

    gamma: float
    wake_gamma: float | None
    best: Boost | None
    points: list[Boost]
    warnings: list[str]
    notes: list[str]


class Run(Plotted):
    steps: int
    particles: int
    seconds: float
    history: list[Record]
    dumps: list[str]
    checkpoint: str | None
    resumed_from: int | None
    notes: list[str]

    def array(self, key: str) -> Array:
        """One key of every sample of the history: "step", "time", or "field_energy" with a column
        for each of Ex … Bz. A species' key, such as "kinetic_energy", has a column for each."""
        history = self._data["history"]
        if key in history[0]:
            return _array([sample[key] for sample in history])
        return _array(
            [[species[key] for species in sample["species"]] for sample in history]
        )

    def spectra(self) -> Record:
        """At the last step: `electric[component, k1, k2]` and `density[k1, k2]`, and over the last
        steps `power[k1, frequency_per_step]`. It needs `run(spectra=True)`."""
        found = json.loads(self._answer().spectra())
        if found is None:
            raise InvalidInput("this run kept no spectra: use run(spectra=True)")
        k1, k2, waves = _array(found["k1"]), _array(found["k2"]), found["frequency"]
        return Record(
            {
                "k1": k1,
                "k2": k2,
                "electric": _array(found["electric"])
                .reshape(3, len(k2), len(k1))
                .swapaxes(1, 2),
                "density": _array(found["density"]).reshape(len(k2), len(k1)).T,
                "strongest": found["strongest"],
                "frequency_per_step": _array(waves["frequency_per_step"]),
                "power": _array(waves["power"]).reshape(len(k1), -1),
            }
        )

    def figure(self, *, spectra: bool = False) -> Figure:
        """The energies over time, or the spectra."""
        return Figure(self._answer().figure(["spectra"] * spectra))


class Verification(Plotted):
    agrees: bool
    inconclusive: bool
    modes: list[Record]
    notes: list[str]


class Diagnosis(Plotted):
    nci: Literal["yes", "no", "unclear"]
    reason: str
    modes: list[Record]
    lab_frame: Record | None
    notes: list[str]
