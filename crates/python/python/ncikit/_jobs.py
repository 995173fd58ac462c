"""One function for each job. The keywords are the command's options."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict, overload

from . import _core
from ._record import Path
from ._results import (
    Advice,
    Boosts,
    Check,
    Design,
    Diagnosis,
    Growth,
    GrowthMap,
    Growths,
    Light,
    Modes,
    Run,
    Scan,
    Summary,
    Verification,
)
from ._setup import load
from ._signals import sigterm_deferred
from ._syntax import plain, spelt
from .errors import InvalidInput

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack


class Threads(TypedDict, total=False):
    #: The default is one for each core.
    threads: int | None
    #: Called now and then, in the calling thread, with how much is done and how much there is.
    progress: Callable[[int, int], object] | None


class Theory(Threads, total=False):
    model: Literal["exact", "cold", "paper", "cubic", "closed"]
    aliases: int | None
    time_aliases: int | Literal["all"] | None
    transverse_aliases: int | Literal["all"] | None


def _given(options: Mapping[str, Any], **named: Any) -> dict[str, Any]:
    return {name: plain(value) for name, value in {**options, **named}.items()}


def _listed(values: ArrayLike | None) -> Any:
    """One number stands for a list of it."""
    values = plain(values)
    return [values] if isinstance(values, (int, float)) else values


def show(deck: object) -> Summary:
    """The deck as ncikit reads it, with the defaults that were filled in."""
    return load(deck)._shown()


def check(
    deck: object = "table1",
    *,
    steps: int | None = None,
    exposure: float | None = None,
    **options: Unpack[Theory],
) -> Check:
    """Will the run blow up, at which k, and how soon?

    `steps` is the run's length, which a live FBPIC simulation does not know. `exposure` counts the
    growth over so many steps, in place of what the deck implies.
    """
    setup = load(deck)
    if steps is not None:
        key = "steps" if setup._has_native_names() else setup._deck.steps_key
        setup = setup.replace({key: steps})
    return Check(_core.check(setup._deck, _given(options, exposure=exposure)), setup)


@overload
def growth(  # type: ignore[overload-overlap]
    deck: object, k: float | Sequence[float], **options: Unpack[Theory]
) -> Growth: ...
@overload
def growth(deck: object, k: ArrayLike, **options: Unpack[Theory]) -> Growths: ...
def growth(deck: object, k: ArrayLike, **options: Unpack[Theory]) -> Growth | Growths:
    """The growth and frequency of one mode, or of an array of them whose last axis is k's.

    k is a fraction of 2π/Δx on each axis, the drift first.
    """
    import numpy

    setup, modes = load(deck), numpy.atleast_1d(numpy.asarray(k, dtype=numpy.float64))
    if modes.ndim == 1:
        return Growth(_core.growth(setup._deck, modes.tolist(), _given(options)), setup)
    if modes.size == 0:
        raise InvalidInput("k holds no wavenumber")
    first, found = _core.growths(
        setup._deck, modes.tobytes(), modes.shape[-1], _given(options)
    )
    columns = numpy.frombuffer(found).reshape(-1, 3).T.reshape(3, *modes.shape[:-1])
    arrays = zip(["growth_per_step", "growth_rate", "frequency_per_step"], columns)
    return Growths({**Growth(first, setup).to_dict(), "k": modes, **dict(arrays)})


def growth_map(
    deck: object, points: int | None = None, **options: Unpack[Theory]
) -> GrowthMap:
    """The growth per step on `points` wavenumbers along each axis, from 0 to 0.5."""
    setup = load(deck)
    return GrowthMap(
        _core.growth_map(setup._deck, _given(options, points=points)), setup
    )


def scan(
    deck: object,
    *vary: str | Mapping[str, Any],
    exposure: float | None = None,
    **keywords: Any,
) -> Scan:
    """Repeats the check over one or two settings, and finds the least growth.

    Give each as a keyword or in a dictionary, with an array of values. Or give it as on the command
    line, "dt_over_dx=0.3:0.7:41": the minimum of such a range is also refined between its points.
    """
    setup = load(deck)
    options = {
        name: keywords.pop(name) for name in Theory.__optional_keys__ & set(keywords)
    }
    words = []
    for given in [*vary, keywords.pop("vary", {}), keywords]:
        if isinstance(given, str):
            words.append(given)
            continue
        for name, values in given.items():
            syntax = setup._deck.syntax(setup._deck.takes_as_native(name))
            values = plain(values)
            is_many = isinstance(values, Iterable) and not isinstance(values, str)
            items = values if is_many else [values]
            words.append(f"{name}=" + ",".join(spelt(item, syntax) for item in items))
    return Scan(
        _core.scan(setup._deck, words, _given(options, exposure=exposure)), setup
    )


def modes(
    deck: object,
    *,
    k3: float | None = None,
    points: int | None = None,
    **options: Unpack[Theory],
) -> Modes:
    """Where the light modes meet the beam modes, and how fast each resonance grows."""
    setup = load(deck)
    return Modes(_core.modes(setup._deck, _given(options, k3=k3, points=points)), setup)


def light(
    deck: object,
    *,
    wavelength: float | None = None,
    angles: ArrayLike | None = None,
    azimuth: float = 0.0,
    **options: Unpack[Threads],
) -> Light:
    """What the scheme costs a laser. The wavelength is in the deck's units, and angles in degrees."""
    setup, angles = load(deck), _listed(angles)
    given = _given(options, wavelength=wavelength, angles=angles, azimuth=azimuth)
    return Light(_core.light(setup._deck, given), setup)


def advise(
    deck: object,
    *,
    efolds: float = 1.0,
    harmless: bool = False,
    keep: str | Sequence[str] = (),
    loss: float | None = None,
    **options: Unpack[Threads],
) -> Advice:
    """The cheapest edits that bring the run under `efolds`, or else make it `harmless`, and leave
    the keys in `keep` alone."""
    setup, kept = load(deck), [keep] if isinstance(keep, str) else keep
    given = _given(options, efolds=efolds, harmless=harmless, keep=kept, loss=loss)
    return Advice(_core.advise(setup._deck, given), setup)


def design(
    deck: object,
    *,
    efolds: float = 1.0,
    harmless: bool = False,
    cost: float | None = None,
    keep: str | Sequence[str] = (),
    group_velocity: float | None = None,
    anisotropy: float | None = None,
    loss: float | None = None,
    width: int | None = None,
    effort: float | None = None,
    **options: Unpack[Threads],
) -> Design:
    """The cheapest stencil, filter and step that reach the goal of `advise`, or else those with the
    least growth at a `cost`, within the bounds on the physics."""
    setup, kept = load(deck), [keep] if isinstance(keep, str) else keep
    given = _given(options, efolds=efolds, harmless=harmless, keep=kept, loss=loss)
    given = _given(given, group_velocity=group_velocity, anisotropy=anisotropy)
    given = _given(given, cost=cost, width=width, effort=effort)
    return Design(_core.design(setup._deck, given), setup)


def boost(
    deck: object,
    *,
    efolds: float | None = None,
    boosts: ArrayLike | None = None,
    **options: Unpack[Threads],
) -> Boosts:
    """The boost that is fastest and still harmless, or else under `efolds`, with the cost, gain and
    harm of each that was tried."""
    setup = load(deck)
    given = _given(options, efolds=efolds, boosts=_listed(boosts))
    return Boosts(_core.boost(setup._deck, given), setup)


def run(
    deck: object,
    *,
    steps: int | None = None,
    cells: ArrayLike | None = None,
    precision: Literal["f32", "f64"] = "f64",
    noise: float = 0.0,
    spectra: bool = False,
    history_every: int | None = None,
    output: Path | None = None,
    dump_every: int | None = None,
    checkpoint_every: int | None = None,
    fields_only: bool = False,
    dump_current: bool = False,
    overwrite: bool = False,
    **options: Unpack[Threads],
) -> Run:
    """Runs the deck's plasma in the PIC engine, in a periodic box.

    It writes nothing without `output`, a folder. `dump_current` puts J in the dumps, beside E, B
    and ρ. Ctrl-C and SIGTERM take effect once the run has ended its step, and has written a
    checkpoint and what it had.
    """
    setup = load(deck)
    given = _given(
        options,
        steps=steps,
        cells=cells,
        precision=precision,
        noise=noise,
        spectra=spectra,
        history_every=history_every,
        output=output,
        dump_every=dump_every,
        checkpoint_every=checkpoint_every,
        fields_only=fields_only,
        dump_current=dump_current,
        overwrite=overwrite,
    )
    with sigterm_deferred():
        return Run(_core.run(setup._deck, given), setup)


def resume(
    folder: Path,
    *,
    steps: int | None = None,
    history_every: int | None = None,
    output: Path | None = None,
    dump_every: int | None = None,
    checkpoint_every: int | None = None,
    fields_only: bool = False,
    dump_current: bool = False,
    overwrite: bool = False,
    **options: Unpack[Threads],
) -> Run:
    """Goes on from the latest sound checkpoint in a run's folder, there or in `output`.

    What is not given stays as that run had it. `steps` counts from its start.
    """
    given = _given(
        options,
        steps=steps,
        history_every=history_every,
        output=output,
        dump_every=dump_every,
        checkpoint_every=checkpoint_every,
        fields_only=fields_only,
        dump_current=dump_current,
        overwrite=overwrite,
    )
    with sigterm_deferred():
        return Run(_core.resume(folder, given), None)


def verify(
    deck: object,
    k: ArrayLike | None = None,
    *,
    cells: ArrayLike | None = None,
    steps: int | None = None,
    effort: float = 1.0,
    precision: Literal["f32", "f64"] = "f64",
    **options: Unpack[Theory],
) -> Verification:
    """Tests the prediction in the PIC engine, for the mode or modes `k`, or else the strongest."""
    import numpy

    setup, chosen = (
        load(deck),
        None if k is None else numpy.atleast_2d(numpy.asarray(k)),
    )
    given = _given(
        options, k=chosen, cells=cells, steps=steps, effort=effort, precision=precision
    )
    return Verification(_core.verify(setup._deck, given), setup)


def diagnose(path: Path, deck: object = None, **options: Unpack[Threads]) -> Diagnosis:
    """Whether what grows in a run's output is NCI. `path` is a folder, file or pattern."""
    setup = None if deck is None else load(deck)
    opened = None if setup is None else setup._deck
    return Diagnosis(_core.diagnose(path, opened, _given(options)), setup)
