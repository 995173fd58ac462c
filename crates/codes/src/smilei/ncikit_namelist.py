"""The names that Smilei gives a namelist, as stand-ins that record what they are told."""

from __future__ import annotations

import contextlib
import difflib
import gc
import math
import operator
import os
import sys
from typing import Any, Iterator

from ncikit_profiles import Profiles

#: For each block that bears on the answer: the keywords that are read, with their defaults, and
#: Smilei's other keywords. A final `*` stands for any ending.
KEYWORDS: dict[str, tuple[dict[str, Any], str]] = {
    "Main": (
        {
            "geometry": None, "cell_length": [], "grid_length": [], "number_of_cells": [],
            "timestep": None, "timestep_over_CFL": None, "simulation_time": None,
            "number_of_timesteps": None, "maxwell_solver": "Yee", "interpolation_order": 2,
            "interpolator": "momentum-conserving", "use_BTIS3_interpolation": False,
            "EM_boundary_conditions": [["periodic"]], "time_fields_frozen": 0.0, "number_of_AM": 2,
            "custom_oversize": 2, "number_of_patches": None, "reference_angular_frequency_SI": 0.0,
        },
        ("patch_arrangement cluster_width clrw every_clean_particles_overhead number_of_AM_* "
        "cell_sorting gpu_computing spectral_solver_order initial_rotational_cleaning solve_* "
        "poisson_* relativistic_poisson_* EM_boundary_conditions_k save_magnectic_fields_for_SM "
        "number_of_pml_cells pml_* Laser_Envelope_model print_* random_seed terminal_mode"),
    ),
    "Species": (
        {
            "name": None, "mass": None, "charge": None, "number_density": None,
            "charge_density": None, "mean_velocity": [], "mean_velocity_AM": [], "temperature": [],
            "position_initialization": None, "momentum_initialization": "", "pusher": "boris",
            "particles_per_cell": None, "regular_number": [], "time_frozen": 0.0, "is_test": False,
            "boundary_conditions": [["periodic"]], "ionization_model": "none",
            "ionization_electrons": None, "atomic_number": None, "maximum_charge_state": 0,
            "radiation_model": "none",
        },
        ("c_part_max thermal_boundary_* radiation_* radiating multiphoton_* merg* bsi_model "
        "relativistic_field_initialization ionization_rate ionization_tl_parameter keep_*"),
    ),
    "ParticleInjector": (
        {
            "name": None, "species": None, "box_side": "xmin", "mean_velocity": [],
            "temperature": [], "number_density": None, "charge_density": None,
            "particles_per_cell": None, "time_envelope": 1,
        },
        "position_initialization momentum_initialization regular_number",
    ),
    "CurrentFilter": ({"model": "binomial", "passes": [0], "kernelFIR": [0.25, 0.5, 0.25]}, ""),
    "FieldFilter": ({"model": "Friedman", "theta": 0.0}, ""),
    "MovingWindow": (
        {"time_start": 0.0, "velocity_x": 1.0, "number_of_additional_shifts": 0},
        "additional_shifts_time",
    ),
}  # fmt: skip
#: The defaults of keywords that do not bear on the answer, but that a namelist may look up.
OTHER_DEFAULTS: dict[str, dict[str, Any]] = {
    "Main": {
        "patch_arrangement": "hilbertian", "cluster_width": -1, "gpu_computing": False,
        "solve_poisson": True, "solve_relativistic_poisson": False, "number_of_pml_cells": [[10]],
        "print_every": None, "random_seed": None,
    },
    "Checkpoints": {
        "restart_dir": None, "restart_number": None, "dump_step": 0, "dump_minutes": 0.0,
        "keep_n_dumps": 2, "exit_after_dump": True,
    },
    "LoadBalancing": {"every": 150},
    "Vectorization": {"mode": "off"},
    "MovingWindow": {"additional_shifts_time": 0.0},
    "Laser": {"box_side": "xmin", "omega": 1.0},
    "LaserEnvelope": {"omega": 1.0},
}  # fmt: skip
SINGLE = (
    "Main CurrentFilter FieldFilter MovingWindow Vectorization LoadBalancing Checkpoints \
    MultipleDecomposition DiagPerformances LaserEnvelope"
)
REPEATED = (
    "Species ParticleInjector Laser Collisions ExternalField PrescribedField Antenna \
    PartWall RadiationReaction MultiphotonBreitWheeler DiagProbe DiagParticleBinning DiagScreen \
    DiagRadiationSpectrum DiagScalar DiagFields DiagTrackParticles DiagNewParticles"
)
#: What the azimuthal modes add to 1/Δr² in the step's limit, for one to five of them.
MODE_FACTORS = [1.210486, 1.591305, 4.5234, 9.51041, 16.5059]


class Blocks(type):
    """A kind of block is also the list of those that were made: `Species["ions"]`, `len(Main)`."""

    made: list[Any]

    def __iter__(cls) -> Iterator[Any]:
        return iter(cls.made)

    def __len__(cls) -> int:
        return len(cls.made)

    def __getitem__(cls, key: Any) -> Any:
        named = [block for block in cls.made if getattr(block, "name", None) == key]
        return named[0] if named else cls.made[key]

    def has(cls, key: Any) -> bool:
        return key in range(len(cls)) or any(
            getattr(b, "name", None) == key for b in cls
        )


class Block(metaclass=Blocks):
    def __init__(self, **keywords: Any) -> None:
        kind = type(self)
        name = kind.__name__
        if name in SINGLE.split() and len(kind):
            raise RuntimeError(f"Smilei takes only one {name} block")
        self.line = sys._getframe(1).f_lineno
        self.file = sys._getframe(1).f_code.co_filename
        self.given = set(keywords)
        self.unknown = [key for key in keywords if not is_known(name, key)]
        for key, value in keywords.items():
            setattr(kind if name in SINGLE.split() else self, key, value)
        kind.made.append(self)
        if name == "Main":
            complete(kind)


def is_known(block: str, key: str) -> bool:
    """Refuses a keyword that looks like a slip for one that is read."""
    if block not in KEYWORDS:
        return True
    read, others = KEYWORDS[block]
    patterns = [*read, *others.split()]
    if any(key.startswith(p[:-1]) if p[-1] == "*" else key == p for p in patterns):
        return True
    for near in difflib.get_close_matches(key, list(read), 1, 0.8):
        raise TypeError(f"{block} has no keyword `{key}`. Did you mean `{near}`?")
    return False


def complete(main: Any) -> None:
    """Works out what `Main` leaves out, as Smilei does before the namelist goes on."""
    cell, size, cells = main.cell_length, main.grid_length, main.number_of_cells
    if sum(len(values) > 0 for values in (cell, size, cells)) != 2:
        raise ValueError(
            "Main needs exactly two of cell_length, grid_length and number_of_cells"
        )
    if not len(cell):
        main.cell_length = cell = [length / count for length, count in zip(size, cells)]
    if not len(cells):
        main.number_of_cells = cells = [
            round(length / one) for length, one in zip(size, cell)
        ]
    main.grid_length = [count * one for count, one in zip(cells, cell)]
    if main.timestep is None:
        if main.timestep_over_CFL is None:
            raise ValueError("Main needs timestep or timestep_over_CFL")
        main.timestep = main.timestep_over_CFL * step_limit(main)
    if main.simulation_time is None:
        if main.number_of_timesteps is None:
            raise ValueError("Main needs simulation_time or number_of_timesteps")
        main.simulation_time = main.timestep * main.number_of_timesteps


def step_limit(main: Any) -> float:
    """What Smilei takes for the limit. For M4 that is more than the solver's true one."""
    cell, solver = main.cell_length, main.maxwell_solver
    if solver in ("Yee", "Terzani"):
        weights: list[float] = [1, 1, 1]
        if main.geometry == "AMcylindrical":
            modes = main.number_of_AM
            weights[1] = MODE_FACTORS[modes - 1] if modes < 6 else (modes - 1) ** 2
        return 1 / math.sqrt(sum(weight / one**2 for weight, one in zip(weights, cell)))
    limits = {
        "Grassi": 0.7071067811 * cell[0],
        "GrassiSpL": 0.6471948469 * cell[0],
        "M4": min(cell),
    }
    if solver not in limits:
        raise ValueError(f"Smilei has no timestep_over_CFL for the {solver} solver")
    return float(limits[solver])


def names() -> dict[str, Any]:
    """What a namelist finds defined."""
    found: dict[str, Any] = {"math": math, "os": os, "gc": gc, "operator": operator}
    with contextlib.suppress(ImportError):
        found["np"] = __import__("numpy")
    for name in SINGLE.split() + REPEATED.split():
        defaults = KEYWORDS[name][0] if name in KEYWORDS else {}
        others = OTHER_DEFAULTS.get(name, {})
        found[name] = Blocks(name, (Block,), {**others, **defaults, "made": []})
    profiles = Profiles(found["Main"])
    found.update(
        {name: getattr(profiles, name) for name in dir(profiles) if name[0] != "_"}
    )

    def laser(
        box_side: str = "xmin", a0: float = 1, omega: float = 1, *_: Any, **__: Any
    ) -> Any:
        return found["Laser"](box_side=box_side, omega=omega)

    for shape in ["Planar1D", "Gaussian2D", "Gaussian3D", "GaussianAM"]:
        found[f"Laser{shape}"] = laser
        found[f"LaserEnvelope{shape}"] = lambda *_, **__: found["LaserEnvelope"]()
    found["LaserOffset"] = lambda *_, **__: found["Laser"]()
    found.update(
        smilei_mpi_rank=0, smilei_mpi_size=1, smilei_omp_threads=1, smilei_total_cores=1
    )
    found.update(smilei_version="5.1", _test_mode=True)
    return found
