"""Seeded WarpX decks of one Gaussian bunch of electrons, in vacuum or in a focusing channel."""

import math
import random
from dataclasses import dataclass, replace

CELL = 1e-6
#: mₑc²/e, in volts.
REST_VOLTS = 510998.95
ELEMENTARY = 1.602176634e-19
# Each kind of box takes its turn. The last number is the most macro-particles, as a power of 10.
KINDS = [
    ("2", "yee", 4),
    ("2", "ckc", 4),
    ("2", "psatd", 4),
    ("3", "yee", 4),
    ("RZ", "yee", 4),
    ("2", "yee", 3),
    ("3", "ckc", 4),
]


@dataclass
class Case:
    dims: str
    solver: str
    scheme: list[str]
    gamma: float
    #: Rms, in cells along z.
    length: float
    width: float
    #: The cell across the motion, over that along it.
    aspect: float
    particles: int
    steps: int
    #: The betatron phase over the run. 0 in vacuum.
    phase: float
    charge: float = 1e-12
    is_warm: bool = True
    is_small: bool = False

    @property
    def name(self) -> str:
        return (
            f"{self.dims:>2} {self.solver:5} {'channel' if self.phase else 'vacuum':7}"
        )

    def deck(self) -> str:
        across = {"2": [64 if self.is_small else 128], "3": [32, 32], "RZ": [48]}[
            self.dims
        ]
        # WarpX gives PSATD a bunch's own field only in a periodic box, which must then be long.
        is_spectral = self.solver == "psatd"
        along = 512 if is_spectral else 96 if self.dims == "2" else 48
        edges = [
            n * self.aspect * CELL / (1 if self.dims == "RZ" else 2) for n in across
        ]
        lows = [0.0 if self.dims == "RZ" else -edge for edge in edges]
        end = "periodic" if is_spectral else "pec"
        sides = " ".join([end] * len(across))
        window = [
            "do_moving_window = 1",
            "moving_window_dir = z",
            "moving_window_v = 1",
        ]
        window = [] if is_spectral else [f"warpx.{line}" for line in window]
        behind = 0.15 if is_spectral else 0.65
        path = self.steps * CELL * 0.7
        # In vacuum it widens by about a tenth.
        divergence = self.is_warm * self.width * CELL / path * (self.phase or 0.5)
        gradient = self.gamma * REST_VOLTS * (self.phase / path) ** 2
        lens = [
            f'particles.E{axis}_external_particle_function(x,y,z,t) = "{value}"'
            for axis, value in zip("xyz", [f"{gradient}*x", f"{gradient}*y", "0"])
        ]
        lens.append(
            "particles.E_ext_particle_init_style = parse_E_ext_particle_function"
        )
        beams = [self.beam(divergence), self.sheet(2 * edges[0]) if is_spectral else ""]
        return f"""max_step = {self.steps}
geometry.dims = {self.dims}
amr.n_cell = {" ".join(map(str, across))} {along}
amr.max_level = 0
amr.max_grid_size = 256
geometry.prob_lo = {" ".join(map(str, lows))} {-behind * along * CELL}
geometry.prob_hi = {" ".join(map(str, edges))} {(1 - behind) * along * CELL}
boundary.field_lo = {"none" if self.dims == "RZ" else sides} {end}
boundary.field_hi = {sides} {end}
warpx.verbose = 0
algo.maxwell_solver = {self.solver}
algo.particle_pusher = vay
{chr(10).join(self.scheme + window + (lens if self.phase else []))}
particles.species_names = {"bunch sheet" if is_spectral else "bunch"}
""" + "".join(beams)

    def sheet(self, width: float) -> str:
        """Positrons across the whole box, without which a uniform field would build up in it."""
        length = self.length * CELL
        peak = self.charge / (
            ELEMENTARY * self.width * CELL * width * math.sqrt(math.tau) * length
        )
        return f"""sheet.species_type = positron
sheet.injection_style = NUniformPerCell
sheet.num_particles_per_cell_each_dim = 1 2
sheet.profile = parse_density_function
sheet.density_function(x,y,z) = "{peak}*exp(-(z/{length})**2/2)"
sheet.zmin = {-6 * length}
sheet.zmax = {6 * length}
sheet.momentum_distribution_type = constant
sheet.uz = {self.gamma}
sheet.initialize_self_fields = 1
sheet.self_fields_required_precision = 1e-7
sheet.self_fields_max_iters = 2000
"""

    def beam(self, divergence: float) -> str:
        keys = {
            "species_type": "electron",
            "injection_style": "gaussian_beam",
            "x_m": 0,
            "y_m": 0,
            "z_m": 0,
            "x_rms": self.width * CELL,
            "y_rms": self.width * CELL,
            "z_rms": self.length * CELL,
            "npart": self.particles,
            "q_tot": -self.charge,
            "momentum_distribution_type": "gaussian",
            "uz_m": self.gamma,
            "ux_th": self.gamma * divergence,
            "uy_th": 0 if self.dims == "2" else self.gamma * divergence,
            "initialize_self_fields": 1,
            "self_fields_required_precision": 1e-7,
            "self_fields_max_iters": 2000,
        }
        return "".join(f"bunch.{key} = {value}\n" for key, value in keys.items())


def case(seed: int) -> Case:
    draw = random.Random(seed)
    dims, solver, most = KINDS[seed % len(KINDS)]

    def evenly(low: float, high: float) -> float:
        return round(math.exp(draw.uniform(math.log(low), math.log(high))), 3)

    scheme = [
        f"algo.particle_shape = {draw.choice([1, 2, 3])}",
        f"warpx.use_filter = {0 if dims == 'RZ' else draw.choice([0, 0, 1])}",
        f"warpx.cfl = {draw.uniform(*((0.6, 0.9) if solver == 'ckc' else (0.7, 0.99))):.3f}",
    ]
    if solver == "psatd":
        order = draw.choice([4, 8])
        scheme += [f"psatd.nox = {order}", f"psatd.noz = {order}"]
        scheme += [
            "algo.current_deposition = esirkepov",
            "psatd.current_correction = 0",
        ]
    elif dims != "RZ":
        gathers = [
            "interpolation.galerkin_scheme = 0",
            "interpolation.galerkin_scheme = 1",
        ]
        scheme.append(
            draw.choice([*gathers, "algo.field_gathering = momentum-conserving"])
        )
    aspect = draw.choice([1, 1, 2, 4])
    drawn = Case(
        dims=dims,
        solver=solver,
        scheme=scheme,
        gamma=evenly(100, 500),
        length=evenly(1.5, 8 if dims == "2" else 4),
        width=aspect * evenly(1, 6 if dims == "2" else 2.5),
        aspect=aspect,
        particles=100_000 if seed % 14 == 0 else round(evenly(100, 10**most)),
        steps=400 if dims == "3" or solver == "psatd" else draw.choice([600, 1000]),
        phase=0,
    )
    if seed % 2 == 0 or solver == "psatd":
        return drawn
    # A channel's bunch is narrow and its run long, so that its particles stay near the axis's
    # direction.
    steps = 1500 if dims == "3" or drawn.particles > 5000 else 4000
    width, phase = evenly(1.2, 4), evenly(5, steps / 200)
    return replace(
        drawn,
        aspect=min(aspect, 1.5),
        width=width,
        steps=steps,
        phase=phase,
        is_small=True,
    )
