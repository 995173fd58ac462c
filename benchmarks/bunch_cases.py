"""Seeded WarpX decks of one Gaussian bunch of electrons, in vacuum or in a focusing channel."""

import math
import random
from dataclasses import dataclass

CELL = 1e-6
#: mₑc²/e, in volts.
REST_VOLTS = 510998.95
# Each kind of box takes its turn. The last number is the most macro-particles, as a power of 10.
KINDS = [
    ("2", "yee", 5),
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

    @property
    def name(self) -> str:
        return f"{self.dims:>2} {self.solver:5} {'channel' if self.phase else 'vacuum':7}"

    def deck(self) -> str:
        across = {"2": [128], "3": [32, 32], "RZ": [48]}[self.dims]
        along = 128 if self.dims == "2" else 64
        edges = [n * self.aspect * CELL / (1 if self.dims == "RZ" else 2) for n in across]
        lows = [0.0 if self.dims == "RZ" else -edge for edge in edges]
        side, end = ("periodic", "damped") if self.solver == "psatd" else ("pec", "pec")
        sides = " ".join([side] * len(across))
        path = self.steps * CELL * 0.7
        # In vacuum it widens by about a tenth.
        divergence = self.width * CELL / path * (self.phase or 0.5)
        gradient = self.gamma * REST_VOLTS * (self.phase / path) ** 2
        lens = [
            f'particles.E{axis}_external_particle_function(x,y,z,t) = "{value}"'
            for axis, value in zip("xyz", [f"{gradient}*x", f"{gradient}*y", "0"])
        ]
        lens.append("particles.E_ext_particle_init_style = parse_E_ext_particle_function")
        return f"""max_step = {self.steps}
geometry.dims = {self.dims}
amr.n_cell = {" ".join(map(str, across))} {along}
amr.max_level = 0
amr.max_grid_size = 256
geometry.prob_lo = {" ".join(map(str, lows))} {-0.65 * along * CELL}
geometry.prob_hi = {" ".join(map(str, edges))} {0.35 * along * CELL}
boundary.field_lo = {"none" if self.dims == "RZ" else sides} {end}
boundary.field_hi = {sides} {end}
warpx.verbose = 0
warpx.do_moving_window = 1
warpx.moving_window_dir = z
warpx.moving_window_v = 1
algo.maxwell_solver = {self.solver}
algo.particle_pusher = vay
{chr(10).join(self.scheme + (lens if self.phase else []))}
particles.species_names = bunch
bunch.species_type = electron
bunch.injection_style = gaussian_beam
bunch.x_m = 0
bunch.y_m = 0
bunch.z_m = 0
bunch.x_rms = {self.width * CELL}
bunch.y_rms = {self.width * CELL}
bunch.z_rms = {self.length * CELL}
bunch.npart = {self.particles}
bunch.q_tot = {-self.charge}
bunch.momentum_distribution_type = gaussian
bunch.uz_m = {self.gamma}
bunch.ux_th = {self.gamma * divergence}
bunch.uy_th = {0 if self.dims == "2" else self.gamma * divergence}
bunch.initialize_self_fields = 1
bunch.self_fields_required_precision = 1e-7
bunch.self_fields_max_iters = 2000
"""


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
        scheme += ["algo.current_deposition = esirkepov", "psatd.current_correction = 0"]
    elif dims == "RZ":
        scheme.append(f"warpx.n_rz_azimuthal_modes = {draw.choice([1, 2])}")
    else:
        gathers = ["interpolation.galerkin_scheme = 0", "interpolation.galerkin_scheme = 1"]
        scheme.append(draw.choice([*gathers, "algo.field_gathering = momentum-conserving"]))
    aspect = draw.choice([1, 1, 2, 4])
    return Case(
        dims=dims,
        solver=solver,
        scheme=scheme,
        gamma=evenly(100, 500),
        length=evenly(1.5, 8 if dims == "2" else 4),
        width=aspect * evenly(1, 6 if dims == "2" else 2.5),
        aspect=aspect,
        particles=100_000 if seed == 0 else round(evenly(100, 10**most)),
        steps=400 if dims == "3" else draw.choice([600, 1000]),
        phase=draw.choice([0, evenly(4, 20)]),
    )
