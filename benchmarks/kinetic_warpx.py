"""Measures one mode of a warm, magnetised plasma in WarpX, from a quiet start.

The plasma is Gaussian in its rest frame, and the grid is 2D. The native axes x, y, z are WarpX's
z, x, y. The unit of length is 1 µm.
"""

import math
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from warpx_runs import DUMP_FIELDS, LIGHT, read_dumps, start_warpx

# Particles per cell, across the drift and along it.
SITES = 31, 32
# Each site's number, times these, gives four evenly spread fractions for Box and Muller's method.
STRIDES = [1 / 1.1673039782614187**power for power in (1, 2, 3, 4)]
# Of the mode: the run, and the part of it that is fitted.
EFOLDS, FITTED = 15, 5
PUSHERS = {"boris": "boris", "vay": "vay", "higuera-cary": "higuera"}


def species_keys(
    species: dict[str, Any], cell: list[float], seed: int
) -> dict[str, object]:
    """Momenta and weights depend only on the place within a cell, but for a faint seed."""
    gamma, spread = species["gamma"], species["spread"]
    drift = math.sqrt(gamma**2 - 1)
    across, along = (
        f"floor({sites}*fmod({axis}/{size}e-6, 1))"
        for axis, sites, size in zip("xz", SITES, cell[::-1], strict=True)
    )
    first, second, third, fourth = (f"fmod(0.5+j*{stride}, 1)" for stride in STRIDES)
    at_rest = (
        f"j={across}+{SITES[0]}*{along}+1; r={spread}*sqrt(-2*log({first}));"
        f"a=r*cos(2*pi*{second}); b=r*sin(2*pi*{second});"
        f"c={spread}*sqrt(-2*log({third}))*cos(2*pi*{fourth}); g=sqrt(1+a*a+b*b+c*c);"
    )
    noise = f"1e-9*sin(1e4*sin({seed}+1.3e7*x+0.7e7*z))"
    density = f"{species['density']}*epsilon0*m_e*(clight*1e6/q_e)**2"
    return {
        "charge": f"{species['charge']}*q_e",
        "mass": f"{species['mass']}*m_e",
        "injection_style": "NUniformPerCell",
        "num_particles_per_cell_each_dim": f"{SITES[0]} {SITES[1]}",
        "profile": "parse_density_function",
        "density_function(x,y,z)": f'"{at_rest} {density}*(1+{drift / gamma}*a/g)"',
        "momentum_distribution_type": "parse_momentum_function",
        "momentum_function_uz(x,y,z)": f'"{at_rest} {gamma}*a+{drift}*g"',
        "momentum_function_ux(x,y,z)": f'"{at_rest} b+{noise}"',
        "momentum_function_uy(x,y,z)": f'"{at_rest} c+{noise}"',
    }


def deck(setup: dict[str, Any], cells: list[int], steps: int) -> str:
    cell, scheme, plasma = setup["grid"]["cell"], setup["scheme"], setup["species"]
    b = np.array(setup["background"]["b"])
    e = np.cross(b, [math.sqrt(1 - plasma[0]["gamma"] ** -2), 0, 0])
    keys: dict[str, object] = {
        "max_step": steps,
        "geometry.dims": 2,
        "amr.n_cell": f"{cells[1]} {cells[0]}",
        "amr.max_level": 0,
        "amr.blocking_factor": 1,
        "amr.max_grid_size": 1024,
        "geometry.prob_lo": "0 0",
        "geometry.prob_hi": f"{cells[1]}*{cell[1]}e-6 {cells[0]}*{cell[0]}e-6",
        "boundary.field_lo": "periodic periodic",
        "boundary.field_hi": "periodic periodic",
        "warpx.const_dt": setup["time"]["dt"] * 1e-6 / LIGHT,
        "warpx.use_filter": 0,
        "warpx.verbose": 0,
        "interpolation.galerkin_scheme": int(scheme["gather"] == "galerkin"),
        "algo.particle_shape": scheme["shape"],
        "algo.particle_pusher": PUSHERS[scheme["pusher"]],
        "particles.species_names": " ".join(species["name"] for species in plasma),
        "diagnostics.diags_names": "probe",
        "probe.fields_to_plot": "Ex Ey Ez Bx By Bz",
        "probe.intervals": f"{steps - steps * FITTED // EFOLDS}::2",
    }
    for name, field, unit in [("E", e, "clight**2"), ("B", b, "clight")]:
        components = (f"{part}*m_e*{unit}*1e6/q_e" for part in np.roll(field, -1))
        keys[f"particles.{name}_ext_particle_init_style"] = "constant"
        keys[f"particles.{name}_external_particle"] = " ".join(components)
    for seed, species in enumerate(plasma):
        own = species_keys(species, cell, seed)
        keys |= {f"{species['name']}.{key}": value for key, value in own.items()}
    return "".join(f"{key} = {value}\n" for key, value in keys.items())


def growth_in_warpx(
    setup: dict[str, Any], cells: list[int], k: list[float], expected: float
) -> float:
    """Per step, of the mode k in a box of `cells`. The `expected` rate sets only the run's length."""
    with tempfile.TemporaryDirectory() as folder:
        inputs = Path(folder, "inputs")
        inputs.write_text(deck(setup, cells, round(EFOLDS / expected)))
        start_warpx("2d", inputs, DUMP_FIELDS, folder)
        steps, fields = read_dumps(next(Path(folder, "diags/probe").glob("*.h5")))
    along, across = np.rint(np.multiply(k, cells)).astype(int)
    amplitudes = np.linalg.norm(np.fft.fft2(fields)[:, :, along, across], axis=1)
    return float(np.polyfit(steps, np.log(amplitudes), 1)[0])
