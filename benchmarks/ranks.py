"""Two ranks against one, and a projection to many ranks from measured messages.

    python benchmarks/ranks.py speed [ROUNDS]
    python benchmarks/ranks.py projection

NCIKIT is the path of a binary built with `--features mpi` (default: target/release/ncikit).
Every rank has one thread, and all of them run on this machine.
"""

import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

NCIKIT = os.environ.get(
    "NCIKIT", Path(__file__).parent.parent / "target/release/ncikit"
)
MPIRUN = ["mpirun", "--oversubscribe", "--allow-run-as-root"]
MPIRUN += ["--mca", "pml", "ob1", "--mca", "btl", "self,vader"]
MPIRUN += ["--mca", "oob_tcp_if_include", "lo"]

SOLVERS = {"Yee": ["solver=yee"], "PSATD": ["solver=psatd", "current_correction=true"]}

STEPS = 30

# The network that the projection assumes: 200 Gbit/s for each 128 ranks.
LATENCY = 2e-6
BYTES_PER_SECOND = 25e9 / 128
# The cells along each edge of a rank's block.
EDGE = 64
# The cells along each edge of a face whose messages are measured.
FACE = 8


def run(ranks: int, cells: list[int], steps: int, scheme: list[str]) -> Any:
    """Electrons and protons at γ = 50, with 16 of each in a cell in 2D and 8 in 3D."""
    species = f"[[species]]\ngamma = 50.0\nper_cell = {4 if len(cells) == 2 else 2}\n"
    with tempfile.NamedTemporaryFile("w", suffix=".toml") as deck:
        deck.write(f"[grid]\ncell = {[0.1] * len(cells)}\ncells = {cells}\n")
        deck.write(f"[time]\ncourant = 0.9\nsteps = {steps}\n")
        deck.write(f"{species}{species}charge = 1.0\nmass = 1836.0\n")
        deck.flush()
        launcher = [*MPIRUN, "-n", str(ranks)] if ranks > 1 else []
        command = [*launcher, str(NCIKIT), "run", deck.name, *scheme]
        return json.loads(subprocess.check_output([*command, "--threads=1", "--json"]))


def ratios(cells: list[int], scheme: list[str]) -> tuple[float, float]:
    """Two ranks over one. Then the most that the machine allows: two halves that never talk."""
    one, two = (run(ranks, cells, STEPS, scheme)["seconds"] for ranks in [1, 2])
    half = [*cells[:-1], cells[-1] // 2]
    with ThreadPoolExecutor(2) as pool:
        halves = pool.map(lambda _: run(1, half, STEPS, scheme)["seconds"], range(2))
        return one / two, one / max(halves)


def speed(rounds: int) -> None:
    print("| Case | Two ranks over one | Two unconnected halves |\n|---|---|---|")
    for cells in [[512, 256], [64, 64, 64]]:
        for name, scheme in SOLVERS.items():
            columns = zip(*(ratios(cells, scheme) for _ in range(rounds)))
            texts = [
                f"{statistics.median(c):.2f} ({min(c):.2f} to {max(c):.2f})"
                for c in columns
            ]
            print(f"| {len(cells)}D {name} |", " | ".join(texts), "|", flush=True)


def across(axis: int, length: int, scheme: list[str]) -> Any:
    """What two ranks send when a box is cut across one axis."""
    cells = [2 * length if other == axis else FACE for other in range(3)]
    ranks = run(2, cells, 4, scheme)["ranks"]
    assert ranks["blocks"][axis] == 2
    return ranks


def processor_seconds(steps: int, scheme: list[str]) -> float:
    """Of one block on one rank. Unlike the wall clock, they hold on a busy machine."""
    before = os.times().children_user
    run(1, [EDGE] * 3, steps, scheme)
    return os.times().children_user - before


def projection() -> None:
    print("| Solver | Ranks | Messages a step | MB a step | Efficiency |")
    print("|---|---|---|---|---|")
    for name, scheme in SOLVERS.items():
        step = (processor_seconds(12, scheme) - processor_seconds(2, scheme)) / 10
        faces, exchanges, per_cell = 0.0, 0.0, 0.0
        for axis in range(3):
            # A longer block has the same faces, so what it sends beside them is the transforms'.
            short, long = (across(axis, length, scheme) for length in [32, 64])
            volume = long["bytes_per_step"] - short["bytes_per_step"]
            area = (EDGE + 2 * short["guards"][axis]) ** 2
            faces += (short["bytes_per_step"] - volume) * area / FACE**2
            # Cut across the last axis, a transform has one trade, which moves half of the points.
            per_cell = 2 * volume / (32 * FACE**2)
            exchanges = short["messages_per_step"] - 1
        # A real line of n points has n/2 + 1 modes of 16 bytes. In a long one that is 8 a point.
        transforms = round(per_cell / (16 * (FACE // 2 + 1) / FACE))
        print(
            f"{name}: {1e3 * step:.0f} ms a step, {faces / 1e6:.1f} MB through the faces,",
            f"{exchanges - transforms:.0f} exchanges, {transforms} transforms",
            file=sys.stderr,
        )
        for ranks in [100, 1000, 10_000]:
            # A block has 26 neighbours. In general a transform has three trades: one along a row
            # of blocks, and one each along a row and a column of pencils. Three flags go up and
            # down a tree.
            partners = ranks ** (1 / 3) + 2 * math.sqrt(ranks)
            messages = 26 * (exchanges - transforms) + transforms * partners
            messages += 3 * 2 * math.log2(ranks)
            sent = faces + 3 * transforms * 8 * EDGE**3
            efficiency = step / (step + messages * LATENCY + sent / BYTES_PER_SECOND)
            print(
                f"| {name} | {ranks:,} | {messages:.0f} | {sent / 1e6:.1f} | {efficiency:.0%} |"
            )


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["speed", *rounds]:
            speed(int(rounds[0]) if rounds else 9)
        case ["projection"]:
            projection()
        case _:
            sys.exit(__doc__)
