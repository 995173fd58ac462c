"""Reads the blocks of a Smilei namelist that has run."""

from __future__ import annotations

import contextlib
import itertools
import math
import re
from typing import Any, Callable, Mapping, Sequence

from ncikit_particles import add_cloud, binned, doubt_shape, moments
from ncikit_population import IONISED, Arrival, Box, Local, Population, stripped
from ncikit_sampling import sample
from ncikit_snapshot import Snapshot, Unreadable

DIMENSIONS = {"1Dcartesian": 1, "2Dcartesian": 2, "3Dcartesian": 3, "AMcylindrical": 2}
#: The keywords that go to the Rust reader as they are, if the namelist sets them.
PASSED_ON = {
    "Main": "maxwell_solver interpolation_order interpolator use_BTIS3_interpolation "
    "custom_oversize timestep_over_CFL number_of_timesteps number_of_cells "
    "number_of_AM number_of_patches patch_arrangement cluster_width gpu_computing",
    "CurrentFilter": "model passes kernelFIR",
    "FieldFilter": "model theta",
    "Vectorization": "mode",
}
#: The most times at which a profile in time is sampled.
MOST_TIMES = 20_000
#: About so many of them are passed on.
KNOTS = 200
#: Under this share of its peak, an injector is off.
OFF = 1e-4
#: Each `position_initialization` that is not random.
LATTICES = ("regular", "centered")
#: The form of each `momentum_initialization`.
FORMS = {
    "cold": "gaussian",
    "rectangular": "boosted waterbag",
    **dict.fromkeys(["maxwell-juettner", "mj", "maxj"], "juttner"),
}
#: The place of each field among Ex, Ey, Ez, Bx, By and Bz. In AM, only these can be uniform.
FIELDS = {
    "Ex": 0, "Ey": 1, "Ez": 2, "Bx": 3, "By": 4, "Bz": 5, "El_mode_0": 0, "Bl_mode_0": 3,
}  # fmt: skip
LEFT_OUT = {
    "Collisions": "Collisions are",
    "Antenna": "Antennas are",
    "LaserEnvelope": "The laser's envelope is",
    "MultiphotonBreitWheeler": "Pair creation is",
}


def snapshot(blocks: Mapping[str, Any], defaults: Mapping[str, Any]) -> Snapshot:
    """`defaults` are blocks of the same kinds that no namelist has touched."""
    out, main = Snapshot("smilei"), blocks["Main"]
    if main.geometry not in DIMENSIONS:
        raise Unreadable(f"Main.geometry must be one of {', '.join(DIMENSIONS)}")
    dims, is_round = DIMENSIONS[main.geometry], main.geometry == "AMcylindrical"
    if len(main.cell_length) != dims or not all(
        x > 0 for x in [*main.cell_length, *main.grid_length]
    ):
        raise Unreadable(
            f"Main needs {dims} positive cell lengths and sizes in {main.geometry}"
        )
    cells = [
        max(1, round(size / cell))
        for size, cell in zip(main.grid_length, main.cell_length)
    ]
    box = Box(
        "xr" if is_round else "xyz", [0.0] * dims, main.grid_length, cells, is_round
    )
    for key in [
        "geometry",
        "cell_length",
        "grid_length",
        "timestep",
        "simulation_time",
    ]:
        out.add(f"Main.{key}", getattr(main, key))
    for name, keys in PASSED_ON.items():
        for block in blocks[name]:
            for key in keys.split():
                value = getattr(block, key, None)
                is_changed = repr(value) != repr(getattr(defaults[name], key, None))
                if key in block.given or (is_changed and key != "number_of_cells"):
                    out.add(f"{name}.{key}", value)
    for name in ["LaserEnvelope", "MultipleDecomposition"]:
        if len(blocks[name]):
            out.add(f"@{name}", True)
    out.add("@boundaries", per_side(main.EM_boundary_conditions, dims))
    if main.time_fields_frozen >= main.simulation_time:
        out.unmodelled(
            "Main.time_fields_frozen", "fields that never advance, which have no NCI"
        )
    reader = Reader(out, blocks, box)
    surroundings(out, blocks, reader)

    reach = None
    for block in blocks["MovingWindow"]:
        reach = block.velocity_x * (main.simulation_time - block.time_start)
        out.add("@window", [block.velocity_x, block.time_start])
        if block.number_of_additional_shifts:
            out.doubt(
                "The window's additional shifts are left out, so the run may meet more of its plasma."
            )
    loaded = [
        p for index in range(len(blocks["Species"])) for p in reader.species(index)
    ]
    injected = [
        p for block in blocks["ParticleInjector"] for p in reader.injector(block)
    ]
    if injected:
        out.note(
            "The growth rate is that of the highest density that an injector sends in."
        )
    sample(out, box, loaded + injected, reach)
    return out


def per_side(conditions: Sequence[Sequence[str]], dims: int) -> list[list[str]]:
    """One pair stands for all axes, and one word for both sides."""
    axes = list(conditions) * dims if len(conditions) == 1 else conditions
    return [[sides[0], sides[-1]] for sides in axes[:dims]]


def background(out: Snapshot, blocks: Mapping[str, Any], reader: Reader) -> None:
    """The pusher takes the centred B, `B_m`. An initial one lasts for less than a step, and a
    prescribed one adds to the solver's."""
    sums = [0.0] * 6
    for kind in ("ExternalField", "PrescribedField"):
        for block in blocks[kind]:
            name, profile = getattr(block, "field", ""), getattr(block, "profile", None)
            plain = re.sub("_m(?!ode)", "", name)
            if kind == "ExternalField" and plain != name:
                continue
            if plain not in FIELDS:
                value = None
            elif kind == "ExternalField":
                value = reader.uniform(profile)
            else:
                value = reader.steady(profile)
            if value is None:
                out.add("@unknown_field", f"{kind} {name}")
            else:
                sums[FIELDS[plain]] += value
    out.add("@background", sums)


def surroundings(out: Snapshot, blocks: Mapping[str, Any], reader: Reader) -> None:
    dims = len(reader.box.cells)
    for name, kind in blocks.items():
        for key in [key for block in kind for key in block.unknown]:
            out.doubt(
                f"ncikit does not know the keyword {name}.{key}, and leaves it out."
            )
        if name in LEFT_OUT and len(kind):
            out.note(f"{LEFT_OUT[name]} left out ({name}).")
    frequencies = [getattr(laser, "omega", 1.0) for laser in blocks["Laser"]]
    if frequencies and max(frequencies) > 0:
        out.add("@laser", 2 * math.pi / max(frequencies))
    background(out, blocks, reader)
    # The ends that send the plasma back. A wall inside the box is taken to keep it for good.
    returns = ("reflective", "thermalize")
    sides = [per_side(s.boundary_conditions, dims) for s in blocks["Species"]]
    walls = [w for w in blocks["PartWall"] if getattr(w, "kind", "") in returns]
    out.add(
        "@reflecting",
        [
            [
                any(own[axis][end] in (*returns, "periodic") for own in sides)
                or any(getattr(wall, "xyz"[axis], None) is not None for wall in walls)
                for end in range(2)
            ]
            for axis in range(dims)
        ],
    )


class Reader:
    def __init__(self, out: Snapshot, blocks: Mapping[str, Any], box: Box) -> None:
        self.out, self.box, self.all = out, box, blocks["Species"]
        self.main = blocks["Main"]
        self.duration = self.main.simulation_time
        self.names = {block.name or f"species{i}" for i, block in enumerate(self.all)}

    def start(self, species: Any) -> float:
        """When both it and the fields advance."""
        return float(max(species.time_frozen, self.main.time_fields_frozen, 0))

    def profile(self, key: str, value: Any) -> Callable[[Sequence[float]], float]:
        if isinstance(value, str):
            self.out.unmodelled(key, "a profile that is read from a file")
            value = 0.0
        if value is None:
            raise Unreadable(f"{key} is missing")
        if not callable(value):
            return lambda _: float(value)

        def evaluate(point: Sequence[float]) -> float:
            try:
                return float(value(*point))
            except ArithmeticError:
                return math.nan
            except (TypeError, AttributeError, IndexError, ValueError):
                with contextlib.suppress(Exception):
                    return on_arrays(value, point)
                if point[0] > self.box.high[0]:
                    # Far ahead of the box, a formula may leave its domain.
                    return math.nan
                raise

        return evaluate

    def uniform(self, value: Any) -> float | None:
        """The value of a profile that is the same all over the box."""
        if value is None or isinstance(value, str):
            return None
        values = map(
            self.profile("", value), self.box.lattice([33, 9, 9][: len(self.box.cells)])
        )
        # A field that cannot be worked out here gets a warning, and is no reason to stop.
        with contextlib.suppress(Exception):
            first = next(values)
            return first if all(other == first for other in values) else None
        return None

    def steady(self, value: Any) -> float | None:
        """As `uniform`, for a profile whose last argument is the time."""
        if not callable(value):
            return self.uniform(value)

        def at(time: float) -> float | None:
            return self.uniform(lambda *point: value(*point, time))

        found = {at(self.duration * share) for share in (0, 0.1, 0.5**0.5, 1)}
        return found.pop() if len(found) == 1 else None

    def species(self, index: int) -> list[Population]:
        block = self.all[index]
        name = block.name or f"species{index}"
        if block.mass is None:
            raise Unreadable(f"Species.{name}.mass is missing")
        if block.mass == 0 or block.is_test:
            return []
        if block.time_frozen < self.duration:
            self.out.add(f"Species.{name}.pusher", block.pusher)
            self.out.add("@pushed", name)
        if block.radiation_model.lower() != "none":
            self.out.note(f"Radiation is left out (Species.{name}.radiation_model).")
        places = block.position_initialization
        if isinstance(places, str) and ".h5" in places:
            self.out.unmodelled(
                f"Species.{name}.position_initialization", "particles from a file"
            )
            return []
        found = self.population(name, block, block)
        if found is None:
            return []
        if block.ionization_model == "none":
            return [found] if block.charge != 0 else []
        self.out.note(IONISED.format(name))
        number = block.maximum_charge_state or block.atomic_number
        if not number:
            raise Unreadable(f"Species.{name}.atomic_number is missing")
        electrons = block.ionization_electrons
        start = self.start(self.all[electrons]) if self.all.has(electrons) else 0.0
        return stripped(found, number, electrons, start)

    def injector(self, block: Any) -> list[Population]:
        if not self.all.has(block.species):
            raise Unreadable(
                f"ParticleInjector.species: there is no species `{block.species}`"
            )
        species = self.all[block.species]
        name = wanted = block.name or f"injected {block.species}"
        for count in itertools.count(2):
            if name not in self.names:
                break
            name = f"{wanted} ({count})"
        self.names.add(name)
        found = self.population(name, block, species)
        if found is None or species.mass == 0 or species.is_test:
            return []
        peak, spell = self.envelope(name, block.time_envelope)
        if not spell:
            self.out.note(f"{name} does not inject during the run, and is left out.")
            return []
        axis = self.box.names.index(block.box_side[0])
        edge = self.box.spaced(axis, 2)[-1 if block.box_side.endswith("max") else 0]

        def at(point: Sequence[float]) -> Local | None:
            local = found.at((*point[:axis], edge, *point[axis + 1 :]))
            return local and local._replace(density=peak * local.density)

        self.out.add("@feeds", [name, species.name])
        start = max(found.arrival.start, spell[0])
        arrival = Arrival(found.arrival.key, start, "through", [start, *spell[1:]])
        return [found._replace(at=at, arrival=arrival)]

    def envelope(self, name: str, profile: Any) -> tuple[float, list[float]]:
        """The peak of an injector's profile in time, when it starts, and when it ends if that is
        within the run. Smilei takes any number for 1 (`pycontrol.py`)."""
        if not callable(profile):
            return 1.0, [0.0]
        spacing = max(self.main.timestep, self.duration / MOST_TIMES)
        count = int(self.duration / spacing) + 1
        values = [float(profile(i * spacing)) for i in range(count)]
        peak = max(values)
        on = [i for i, value in enumerate(values) if value > OFF * abs(peak)]
        if not on:
            return 0.0, []
        knots = range(max(on[0] - 1, 0), min(on[-1] + 2, count), 1 + len(on) // KNOTS)
        self.out.add(
            "@pulse", [name, *([i * spacing, values[i] / peak] for i in knots)]
        )
        end = [(on[-1] + 1) * spacing] if on[-1] + 1 < count else []
        return peak, [max(on[0] - 1, 0) * spacing, *end]

    def loading(self, species: Any) -> str:
        """A species may take another's positions. If those are random, the two are paired."""
        own = str(species.position_initialization)
        if self.all.has(own):
            source = str(self.all[own].position_initialization)
            return "regular" if source in LATTICES else "paired"
        if own in LATTICES:
            return "regular"
        is_copied = any(
            str(s.position_initialization) == species.name for s in self.all
        )
        return "paired" if is_copied else "random"

    def population(self, name: str, block: Any, species: Any) -> Population | None:
        """`block` is the species itself, or an injector, whose keywords take the place of its."""

        def own(key: str) -> Any:
            value = getattr(block, key, None)
            is_absent = value is None or (
                isinstance(value, (list, tuple)) and not value
            )
            return getattr(species, key) if is_absent else value

        def profile(key: str, value: Any) -> Callable[[Sequence[float]], float]:
            return self.profile(f"Species.{name}.{key}", value)

        def three(
            key: str, default: float = 0.0
        ) -> list[Callable[[Sequence[float]], float]]:
            values = list(own(key)) or [default]
            return [profile(key, value) for value in (values * 3)[:3]]

        drift = "mean_velocity_AM" if len(species.mean_velocity_AM) else "mean_velocity"
        velocity = three(drift)
        kinds = [getattr(b, "momentum_initialization", "") for b in (block, species)]
        kind = next((k for k in kinds if isinstance(k, str) and k in FORMS), "mj")
        # `ParticleCreator.cpp`, which has a default temperature.
        temperature = three("temperature", 1e-10)
        charge, motion = profile("charge", species.charge), None
        hints: Sequence[Sequence[float]] = ()
        particles, count = species.position_initialization, own("particles_per_cell")
        is_charge = False
        self.out.add("@loading", [name, self.loading(species)])
        has_field = getattr(species, "relativistic_field_initialization", False)
        self.out.add("@own_field", [name, bool(has_field)])
        if block is species and hasattr(particles, "shape"):
            *positions, weights = particles
            add_cloud(self.out, name, positions, weights)
            if self.box.is_round:
                positions = [
                    positions[0],
                    (positions[1] ** 2 + positions[2] ** 2) ** 0.5,
                ]
            density, hints = binned(self.box, positions, weights)
            if hasattr(species.momentum_initialization, "shape"):
                drift = "momentum_initialization"
                motion = moments(species.momentum_initialization, weights)
                doubt_shape(self.out, name, species.momentum_initialization, weights)
            count = 1
        else:
            source = (
                block
                if (block.number_density, block.charge_density) != (None, None)
                else species
            )
            is_charge = source.charge_density is not None
            key = "charge_density" if is_charge else "number_density"
            if count == 0 or getattr(source, key) == 0:
                return None
            density = profile(key, getattr(source, key))
        per_cell, dims = profile("particles_per_cell", count), len(self.box.cells)
        arrival = Arrival(f"{type(block).__name__}.{name}.{drift}", self.start(species))
        self.out.line_of[arrival.key] = block.line

        def at(point: Sequence[float]) -> Local | None:
            n = density(point)
            if not 0 < abs(n) < math.inf or not per_cell(point) > 0:
                return None
            q = charge(point)
            if is_charge and q == 0:
                raise Unreadable(f"Species.{name} has a charge density but no charge")
            v = [component(point) for component in velocity]
            left = 1 - sum(x * x for x in v)
            if not left > 0:
                raise Unreadable(
                    f"Species.{name}.mean_velocity is v/c, and must be less than 1"
                )
            u = [x / math.sqrt(left) for x in v]
            widths = [0.0] * 3
            if kind != "cold":
                thetas = [abs(t(point)) / species.mass for t in temperature]
                widths = [math.sqrt(t) if kind == "rectangular" else t for t in thetas]
            side = max(1, round(per_cell(point) ** (1 / dims)))
            counts = [side] * dims + [1] * (3 - dims)
            return Local(
                abs(n / q if is_charge else n), q, *(motion or (u, widths)), counts
            )

        form = "gaussian" if motion else FORMS[kind]
        return Population(name, species.mass, at, arrival, hints, form)


def on_arrays(function: Callable[..., Any], point: Sequence[float]) -> float:
    """Smilei also takes a profile that works on NumPy arrays alone."""
    import numpy

    return float(numpy.ravel(function(*(numpy.full(2, x) for x in point)))[0])
