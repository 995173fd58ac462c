"""How often `diagnose` is right about back-transformed snapshots, in random boosted runs of WarpX.

Each run also dumps its own frame, and the answer from those dumps is the reference.

    python benchmarks/snapshot_trial.py target/release/ncikit $WARPX_BIN --seed 1 --runs 20
"""

import argparse
import collections
import json
import random
import subprocess
import tempfile
from pathlib import Path

SCHEMES = [
    "algo.maxwell_solver = yee",
    "algo.maxwell_solver = ckc",
    "algo.maxwell_solver = ckc\nparticles.use_fdtd_nci_corr = 1",
]
SPECIES = """
{name}.species_type = {name}
{name}.injection_style = NUniformPerCell
{name}.num_particles_per_cell_each_dim = 1 1
{name}.profile = constant
{name}.density = {density}
{name}.momentum_distribution_type = gaussian
{name}.ux_th = {spread}
{name}.uy_th = {spread}
{name}.uz_th = {spread}
{name}.do_continuous_injection = 1
"""
DIAGNOSTIC = """
{name}.format = openpmd
{name}.openpmd_backend = h5
{name}.fields_to_plot = Ex Ey Ez Bx By Bz
{name}.write_species = 0
"""


def deck(draw: random.Random) -> str:
    """A plasma at rest in the lab, in a window whose cells are 0.4 µm long in the boosted frame."""
    gamma = draw.choice([5, 10, 20])
    length = 192 * 0.4e-6 / (gamma + (gamma**2 - 1) ** 0.5)
    density, spread = 10 ** draw.uniform(23.7, 25), 10 ** draw.uniform(-7, -4)
    text = f"""
max_step = 400
geometry.dims = 2
amr.n_cell = 16 192
amr.max_level = 0
amr.max_grid_size = 256
geometry.prob_lo = 0 {-length}
geometry.prob_hi = {16 * 0.4e-6 * draw.uniform(1, 2)} 0
boundary.field_lo = periodic pec
boundary.field_hi = periodic pec
warpx.gamma_boost = {gamma}
warpx.boost_direction = z
warpx.do_moving_window = 1
warpx.moving_window_dir = z
warpx.moving_window_v = 1
warpx.verbose = 0
warpx.cfl = {draw.uniform(0.7, 0.98)}
warpx.use_filter = {draw.randint(0, 1)}
algo.particle_shape = {draw.randint(1, 3)}
{draw.choice(SCHEMES)}
particles.species_names = electron proton
diagnostics.diags_names = own lab
own.diag_type = Full
own.intervals = 20
lab.diag_type = BackTransformed
lab.num_snapshots_lab = 3
lab.dz_snapshots_lab = {gamma * 30e-6}
lab.buffer_size = 32
"""
    for name in ["electron", "proton"]:
        text += SPECIES.format(name=name, density=density, spread=spread)
    return text + "".join(DIAGNOSTIC.format(name=name) for name in ["own", "lab"])


def answers(ncikit: Path, warpx_bin: Path, text: str) -> list[str]:
    """The verdict of `check`, and those of `diagnose` in the run's frame and in the lab's."""
    with tempfile.TemporaryDirectory() as folder:

        def run(*words: Path | str) -> bytes:
            done = subprocess.run(words, cwd=folder, check=True, capture_output=True)
            return done.stdout

        Path(folder, "inputs").write_text(text)
        run(warpx_bin / "warpx.2d", "inputs")
        deck_words = ["--deck", "inputs"]
        cases = [["diags/own", *deck_words], ["diags/lab", *deck_words], ["diags/lab"]]
        found = [run(ncikit, "diagnose", *words, "--json") for words in cases]
        verdict = json.loads(run(ncikit, "check", "inputs", "--json"))["verdict"]
        return [verdict, *(json.loads(one)["nci"] for one in found)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ncikit", type=Path)
    parser.add_argument("warpx_bin", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--runs", type=int, default=20)
    given = parser.parse_args()
    draw, programs = random.Random(given.seed), (given.ncikit, given.warpx_bin)
    ncikit, warpx_bin = (path.absolute() for path in programs)
    rows = [answers(ncikit, warpx_bin, deck(draw)) for _ in range(given.runs)]
    print("check     own frame  snapshots  without the deck  runs")
    for row, count in sorted(collections.Counter(map(tuple, rows)).items()):
        print("{:10}{:11}{:11}{:18}{}".format(*row, count))


if __name__ == "__main__":
    main()
