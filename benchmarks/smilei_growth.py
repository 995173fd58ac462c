"""Holds the fastest mode of a periodic Smilei run against `check`, for each of Smilei's schemes.

    SMILEI=path/to/smilei python benchmarks/smilei_growth.py [CASE ...]

The exit status is 1 if a mode is more than 5% off.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import h5py  # type: ignore[import-untyped]
import numpy as np
from warpx_runs import ncikit

CELLS = [32, 16]
# A cold pair plasma at γ = 10. Smilei's own regular lattice fills only 97.5% of a cell, which
# couples the aliases (`ParticleCreator.cpp`), so the positions are given.
NAMELIST = """
Main(geometry="2Dcartesian", cell_length=[0.3, 0.3], number_of_cells={cells}, number_of_patches=[1, 1],
     timestep={step}, simulation_time=({steps} + 0.5) * {step}, EM_boundary_conditions=[["periodic"]],
     solve_poisson=False, custom_oversize=4, random_seed=1, {main})
import numpy
along, across = {lattice}
x, y = numpy.meshgrid(*[(numpy.arange(n * cells) + 0.5) * 0.3 / n for n, cells in zip([along, across], {cells})])
particles = numpy.array([x.ravel(), y.ravel(), numpy.full(x.size, 0.5 * 0.3**2 / (along * across))])
for name, charge in [("electron", -1.0), ("positron", 1.0)]:
    Species(name=name, mass=1.0, charge=charge, position_initialization=particles,
            momentum_initialization="rectangular", temperature=[1e-22],
            mean_velocity=[0.99**0.5, 0.0, 0.0], boundary_conditions=[["periodic"]])
DiagFields(every=[{steps} - {fitted}, {steps}, {every}], fields=["Ex", "Ey"])
{more}
"""
FIR = "CurrentFilter(model='customFIR', passes=[1], kernelFIR=[-0.05, 0.2, 0.7, 0.2, -0.05])"
# The step over the cell, the keywords of Main, and other blocks.
CASES = {
    "yee": (0.63, "", ""),
    "order-4": (0.63, "interpolation_order=4", ""),
    "binomial": (0.63, "", "CurrentFilter(passes=[1, 2])"),
    "fir": (0.63, "", FIR),
    "friedman": (0.63, "", "FieldFilter(theta=0.1)"),
    "m4": (0.63, "maxwell_solver='M4'", ""),
    "lehe": (0.87, "maxwell_solver='Lehe'", ""),
    "bouchard": (0.37, "maxwell_solver='Bouchard'", ""),
    "grassi": (0.37, "maxwell_solver='Grassi'", ""),
    "grassi-spl": (0.37, "maxwell_solver='GrassiSpL'", ""),
    "wt": (0.37, "interpolator='wt'", ""),
}
# Of the fastest mode: the run, and the part of it that is fitted.
EFOLDS, FITTED = 15, 5


def compare(name: str, folder: Path) -> bool:
    """Prints one line, and says whether the two agree."""
    ratio, main, more = CASES[name]
    deck = folder / "namelist.py"
    # WT's splines are of one order less, and feel the particles' lattice more.
    lattice = [9, 6] if name == "wt" else [5, 4]

    def write(every: int) -> None:
        lengths = {"steps": 4 * EFOLDS * every, "fitted": 4 * FITTED * every}
        scheme = {"step": 0.3 * ratio, "main": main, "more": more}
        deck.write_text(
            NAMELIST.format(
                cells=CELLS, every=every, lattice=lattice, **lengths, **scheme
            )
        )

    write(10)
    check, _ = ncikit("check", deck, "--run-python")
    predicted = check["growth_per_step"]
    along, across = (round(k * n) for k, n in zip(check["k"], CELLS))
    write(round(0.25 / predicted))
    command = [os.environ["SMILEI"], deck.name]
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    steps, levels = [], []
    with h5py.File(folder / "Fields0.h5") as dumps:
        for step, fields in dumps["data"].items():
            own = [fields[c][: CELLS[0], : CELLS[1]] for c in ["Ex", "Ey"]]
            mode = np.fft.fft2(own)[:, along, [across, -across]]
            steps.append(int(step))
            levels.append(np.log(np.linalg.norm(mode)))
    measured = np.polyfit(steps, levels, 1)[0]
    error = measured / predicted - 1
    print(f"{name:12} {predicted:.5f} {measured:.5f} {error:+6.1%}", flush=True)
    return bool(abs(error) <= 0.05)


def main() -> None:
    print("Growth per step: predicted, and in Smilei")
    agrees = []
    for name in sys.argv[1:] or CASES:
        if name not in CASES:
            sys.exit(f"there is no case {name}: use {', '.join(CASES)}")
        with tempfile.TemporaryDirectory() as folder:
            agrees.append(compare(name, Path(folder)))
    sys.exit(not all(agrees))


if __name__ == "__main__":
    main()
