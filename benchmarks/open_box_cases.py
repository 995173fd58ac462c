"""WarpX decks with open boxes, drawn from a seed, and for each a periodic twin of its plasma."""

import math
import random
from dataclasses import dataclass, replace

CELL = 1e-6
# Small enough to leave 20 e-foldings before the growth saturates.
SPREAD = 1e-10
FAMILIES = ["window", "slow", "mirrors", "shaped", "stage"]
SEEDS = list(range(56))
# From this seed on, the solver is PSATD.
SPECTRAL = 50


@dataclass(frozen=True)
class Case:
    """Electrons and protons that flow towards -z. Lengths are as the simulation sees them."""

    scheme: tuple[str, ...]
    gamma: float
    #: The densest plasma's ωpΔz/c√γ.
    strength: float
    cells: tuple[int, int]
    aspect: float
    #: The run's length, in the plasma's transits of the box.
    transits: float
    #: Over c. `None` for a fixed box, which drains.
    window: float | None
    ends: str
    sides: str = "periodic"
    #: The density over its peak, in x over the box's width and z over its length.
    profile: str = "1"
    #: The mean of that across the box.
    fill: float = 1
    #: In a boosted frame, with a laser.
    is_stage: bool = False

    def twin(self) -> "Case":
        """The densest plasma, filling a periodic box."""
        return replace(
            self,
            window=None,
            ends="periodic",
            sides="periodic",
            profile="1",
            is_stage=False,
        )

    def steps(self, growth_per_step: float, dt_over_dz: float) -> int:
        """Its transits, or fewer if the growth could saturate."""
        window = self.window or 0
        transit = self.cells[1] / dt_over_dz / (1 + window)
        most = (40 if window >= 0.6 else 22) / growth_per_step
        return int(min(self.transits * transit, most))

    def deck(self) -> str:
        u = math.sqrt(self.gamma**2 - 1)
        stretch = self.gamma + u if self.is_stage else 1
        width, length = self.cells[0] * self.aspect * CELL, self.cells[1] * CELL
        # A stage's profile is in the lab, where the plasma is γ times as long and as thin.
        squeeze = self.gamma if self.is_stage else 1
        density = self.gamma / squeeze * (self.strength / CELL) ** 2
        lines = [
            "max_step = 1\namr.max_level = 0\namr.max_grid_size = 1024\ngeometry.dims = 2",
            f"amr.n_cell = {self.cells[0]} {self.cells[1]}",
            f"geometry.prob_lo = {-width / 2} {-length / stretch}",
            f"geometry.prob_hi = {width / 2} 0",
            f"boundary.field_lo = {self.sides} {self.ends}",
            f"boundary.field_hi = {self.sides} {self.ends}",
            "particles.species_names = electron proton",
            *self.scheme,
        ]
        if self.window is not None:
            lines += [
                "warpx.do_moving_window = 1\nwarpx.moving_window_dir = z",
                f"warpx.moving_window_v = {self.window}",
            ]
        profile = self.profile.replace("X", f"(x/{width})")
        profile = profile.replace("Z", f"(z/{length * squeeze})")
        for name in ["electron", "proton"]:
            lines += [
                f"{name}.species_type = {name}\n{name}.injection_style = NUniformPerCell",
                f"{name}.num_particles_per_cell_each_dim = 2 2",
                f"{name}.profile = parse_density_function",
                f'{name}.density_function(x,y,z) = "{density}*epsilon0*m_e*(clight/q_e)**2*({profile})"',
                f"{name}.momentum_distribution_type = gaussian",
                f"{name}.uz_m = {0 if self.is_stage else -u}",
                f"{name}.do_continuous_injection = {int(self.window is not None)}",
            ]
        lines.append(f"electron.ux_th = {SPREAD}")
        if self.is_stage:
            lines += self._laser(width, length / stretch)
        return "\n".join(lines) + "\n"

    def _laser(self, width: float, length: float) -> list[str]:
        """A pulse of 20 cells to a wavelength, near the front of a box of this length in the lab."""
        wavelength = 20 * length / self.cells[1]
        return [
            f"warpx.gamma_boost = {self.gamma}\nwarpx.boost_direction = z",
            "algo.particle_pusher = vay",
            "lasers.names = laser\nlaser.profile = Gaussian\nlaser.a0 = 0.3",
            f"laser.position = 0 0 {-length / 200}",
            "laser.direction = 0 0 1\nlaser.polarization = 0 1 0",
            f"laser.wavelength = {wavelength}\nlaser.profile_waist = {width / 5}",
            f"laser.profile_duration = {length / 14}/clight",
            f"laser.profile_t_peak = {length / 6}/clight",
            "laser.profile_focal_distance = 0",
        ]


def _scheme(draw: random.Random, is_stage: bool, only_yee: bool) -> tuple[str, ...]:
    solver = (
        "yee" if only_yee else draw.choice(["ckc", "ckc" if is_stage else "yee", "yee"])
    )
    least = 0.9 if is_stage else 0.55
    gather = draw.choice(
        [
            "interpolation.galerkin_scheme = 1",
            "interpolation.galerkin_scheme = 0",
            "algo.field_gathering = momentum-conserving",
        ]
    )
    return (
        f"algo.maxwell_solver = {solver}",
        f"warpx.cfl = {draw.uniform(least, 0.98):.3f}",
        gather,
        f"algo.particle_shape = {draw.choice([1, 2, 2, 3])}",
        f"warpx.use_filter = {draw.choice([0, 1])}",
    )


def _profile(draw: random.Random, is_stage: bool) -> tuple[str, float]:
    """Along the drift a slab with ramps, or a step. Across it a channel, a strip or nothing.
    Also gives its mean across the box."""
    ramp, length = draw.uniform(0.1, 1), draw.uniform(0.3, 4)
    start = 0 if is_stage else draw.uniform(-0.7, 0.2)
    slab = f"max(0,min(1,min(Z-({start:.2f}),{start + length + 2 * ramp:.2f}-Z)/{ramp:.2f}))"
    step = f"if(Z<{start + length:.2f},{draw.uniform(0.1, 0.5):.2f},1)*(Z>{start:.2f})"
    half = draw.uniform(0.12, 0.4)
    channel = f"(abs(X)<{half:.2f})*(1+(X/{half:.2f})**2)/2"
    strip = f"(abs(X)<{half:.2f})"
    across, fill = draw.choice([("1", 1.0), (channel, half * 4 / 3), (strip, 2 * half)])
    return f"{draw.choice([slab, slab, step])}*{across}", fill


def _spectral(draw: random.Random, drawn: Case) -> Case:
    """The same box with PSATD, which takes no conductor."""
    scheme = (
        "algo.maxwell_solver = psatd\npsatd.nox = 8\npsatd.noz = 8",
        f"warpx.cfl = {draw.uniform(0.4, 0.9):.3f}",
        f"warpx.grid_type = {draw.choice(['staggered', 'collocated'])}",
        "algo.current_deposition = direct\npsatd.current_correction = 0\npsatd.update_with_rho = 1",
        f"algo.particle_shape = {draw.choice([2, 3])}\nwarpx.use_filter = {draw.choice([0, 1])}",
    )
    cells = (max(drawn.cells[0], 16), drawn.cells[1])
    return replace(drawn, scheme=scheme, cells=cells, ends="damped", sides="periodic")


def case(seed: int) -> tuple[str, Case]:
    """A name and a case. The families take turns."""
    draw, family = random.Random(seed), FAMILIES[seed % len(FAMILIES)]

    def spread_evenly(low: float, high: float) -> float:
        return round(math.exp(draw.uniform(math.log(low), math.log(high))), 4)

    is_stage, is_shaped = family == "stage", family in ("shaped", "stage")
    windows: dict[str, list[float | None]] = {
        "window": [0.6, 0.75, 0.9, 1, 1],
        "slow": [None, 0.02, 0.05, 0.1, 0.2, 0.3, 0.45],
        "mirrors": [None, 0.02, 0.05, 0.1, 0.3, 0.6],
        "shaped": [0.1, 0.5, 1, 1],
        "stage": [1],
    }
    absorbing = draw.choice(["pml", "pml", "absorbing_silver_mueller"])
    ends = {"slow": absorbing, "mirrors": "pec", "stage": "pec"}
    end = ends.get(family, draw.choice([absorbing, "pec"]))
    is_fast = family in ("window", "shaped", "stage")
    drawn = Case(
        scheme=_scheme(draw, is_stage, only_yee=end == "absorbing_silver_mueller"),
        gamma=spread_evenly(8, 30 if is_stage else 100),
        strength=spread_evenly(*((0.03, 0.3) if is_fast else (0.005, 0.12))),
        cells=(32 if is_shaped else draw.choice([8, 16]), draw.choice([128, 192, 256])),
        aspect=draw.choice([1, 1, 1.5, 2]),
        transits=draw.uniform(3, 7),
        window=draw.choice(windows[family]),
        ends=end,
        sides=draw.choice(["periodic", end]) if family == "shaped" else "periodic",
        is_stage=is_stage,
    )
    if is_shaped:
        profile, fill = _profile(draw, is_stage)
        drawn = replace(drawn, profile=profile, fill=fill)
    if seed >= SPECTRAL:
        return f"psatd-{seed}", _spectral(draw, drawn)
    return f"{family}-{seed}", drawn
