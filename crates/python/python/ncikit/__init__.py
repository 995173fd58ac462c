"""Predicts the numerical Cherenkov instability (NCI) of a particle-in-cell run.

Each job takes a `Setup`, the path of a deck, or a live PICMI or FBPIC simulation. Its result prints
as the command's text, and its attributes are the command's JSON keys.

>>> import ncikit
>>> ncikit.check(ncikit.Setup(gamma=50, courant=0.9)).verdict
'unstable'

Axes are ordered with the drift first. A wavenumber is a fraction of 2π/Δx on each axis, so Nyquist
is 0.5. `growth_per_step` is Γ·Δt of the amplitude, and `growth_rate` is Γ/ωp.
"""

from ._core import VERSION as __version__
from ._jobs import (
    advise,
    boost,
    check,
    design,
    diagnose,
    growth,
    growth_map,
    light,
    modes,
    resume,
    run,
    scan,
    show,
    verify,
)
from ._record import Figure, Record, Result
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
from ._setup import Setup, load, loads
from .errors import (
    DeckNotFound,
    Diverged,
    Error,
    InvalidInput,
    OutputError,
    TooLarge,
    Unsupported,
)

__all__ = [
    "Advice", "Boosts", "Check", "DeckNotFound", "Design", "Diagnosis", "Diverged", "Error", "Figure", "Growth",
    "GrowthMap", "Growths", "InvalidInput", "Light", "Modes", "OutputError", "Record", "Result",
    "Run", "Scan", "Setup", "Summary", "TooLarge", "Unsupported", "Verification", "__version__",
    "advise", "boost", "check", "design", "diagnose", "growth", "growth_map", "light", "load", "loads", "modes",
    "resume", "run", "scan", "show", "verify",
]  # fmt: skip
