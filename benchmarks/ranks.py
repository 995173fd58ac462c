"""Two ranks against one, what many ranks send and hold, and a projection from measured messages.

    python benchmarks/ranks.py speed [ROUNDS [SOLVER…]]
    python benchmarks/ranks.py messages
    python benchmarks/ranks.py memory
    python benchmarks/ranks.py projection [SOLVER…]

NCIKIT is the path of a binary built with `--features mpi` (default: target/release/ncikit).
Every rank has one thread, and all of them run on this machine.
"""

import json
import math
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

NCIKIT = os.environ.get(
    "NCIKIT", Path(__file__).parent.parent / "target/release/ncikit"
)
MPIRUN = ["mpirun", "--oversubscribe", "--allow-run-as-root"]
MPIRUN += ["--mca", "pml", "ob1", "--mca", "btl", "self,vader"]
MPIRUN += ["--mca", "oob_tcp_if_include", "lo"]

# With more ranks than cores, one that waits must give way.
CROWDED = ["--bind-to", "none", "--mca", "mpi_yield_when_idle", "1"]

PSATD = ["solver=psatd", "current_correction=true"]
BOXES = ["order=8", "box_cells=32", "guard_cells=8"]
SOLVERS = {
    "Yee": ["solver=yee"],
    "PSATD": PSATD,
    "Local": ["solver=psatd", "update_with_rho=true", *BOXES],
    "Corrected": [*PSATD, "galilean=1", *BOXES],
}

STEPS = 12

# The network that the projection assumes: 200 Gbit/s for each 128 ranks.
LATENCY = 2e-6
BYTES_PER_SECOND = 25e9 / 128
# The cells along each edge of a rank's block.
EDGE = 64
# The cells along each edge of a face whose messages are measured.
FACE = 8


def command(folder: str, ranks: int, cells: list[int], steps: int) -> list[str]:
    """Electrons and protons at γ = 50, with 16 of each in a cell in 2D and 8 in 3D."""
    species = f"[[species]]\ngamma = 50.0\nper_cell = {4 if len(cells) == 2 else 2}\n"
    deck = Path(folder, "deck.toml")
    deck.write_text(
        f"[grid]\ncell = {[0.1] * len(cells)}\ncells = {cells}\n"
        f"[time]\ncourant = 0.9\nsteps = {steps}\n"
        f"{species}{species}charge = 1.0\nmass = 1836.0\n"
    )
    launcher = [*MPIRUN, *CROWDED * (ranks > 2), "-n", str(ranks)] * (ranks > 1)
    return [*launcher, str(NCIKIT), "run", str(deck), "--threads=1", "--json"]


def run(ranks: int, cells: list[int], steps: int, scheme: list[str]) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        words = [*command(folder, ranks, cells, steps), *scheme]
        return json.loads(subprocess.check_output(words))


def ratios(cells: list[int], scheme: list[str]) -> tuple[float, float]:
    """Two ranks over one. Then the most that the machine allows: two halves that never talk."""
    one, two = (run(ranks, cells, STEPS, scheme)["seconds"] for ranks in [1, 2])
    half = [*cells[:-1], cells[-1] // 2]
    with ThreadPoolExecutor(2) as pool:
        halves = pool.map(lambda _: run(1, half, STEPS, scheme)["seconds"], range(2))
        return one / two, one / max(halves)


def speed(rounds: int, names: list[str]) -> None:
    print("| Case | Two ranks over one | Two unconnected halves |\n|---|---|---|")
    for cells in [[512, 256], [64, 64, 64]]:
        for name in names:
            columns = zip(*(ratios(cells, SOLVERS[name]) for _ in range(rounds)))
            texts = [
                f"{statistics.median(c):.2f} ({min(c):.2f} to {max(c):.2f})"
                for c in columns
            ]
            print(f"| {len(cells)}D {name} |", " | ".join(texts), "|", flush=True)


def messages() -> None:
    """The busiest rank's in a step, with one box of 8³ cells on each."""
    small = ["order=4", "per_cell=1"]
    schemes = [[*PSATD, *small]]
    schemes += [
        [*SOLVERS[name], *small, "box_cells=8", "guard_cells=4"]
        for name in ["Local", "Corrected"]
    ]
    print("| Ranks | Boxes | PSATD | Local | Corrected |\n|---|---|---|---|---|")
    rows = [
        [2, 1, 1],
        [3, 1, 1],
        [6, 1, 1],
        [27, 1, 1],
        [2, 2, 2],
        [3, 3, 3],
        [4, 4, 4],
    ]
    for boxes in rows:
        ranks, cells = math.prod(boxes), [8 * count for count in boxes]
        sent = (run(ranks, cells, 1, scheme)["ranks"] for scheme in schemes)
        counts = " | ".join(f"{each['messages_per_step']:.0f}" for each in sent)
        print(f"| {ranks} | {' × '.join(map(str, boxes))} | {counts} |", flush=True)


def first_ranks_peak(ranks: int, cells: list[int]) -> tuple[float, float]:
    """Its most memory up to the end of its first dump, and that dump's size, in MB. Linux only."""
    with tempfile.TemporaryDirectory() as folder:
        words = command(folder, ranks, cells, 10**6)
        words += [
            *SOLVERS["Local"],
            "per_cell=1",
            "--dump-current",
            "--history-every=1000",
        ]
        words += ["--dump-every=1000000", "-o", f"{folder}/out"]
        dump = Path(folder, "out/data_00000000.h5")
        with subprocess.Popen(
            words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        ) as job:
            while not dump.exists():
                assert job.poll() is None
                time.sleep(0.01)
            tasks = Path(f"/proc/{job.pid}/task").glob("*/children")
            pids = [pid for task in tasks for pid in task.read_text().split()]
            (first,) = (
                pid
                for pid in pids
                if b"OMPI_COMM_WORLD_RANK=0\0"
                in Path(f"/proc/{pid}/environ").read_bytes()
            )
            status = Path(f"/proc/{first}/status").read_text()
            os.kill(int(first), signal.SIGKILL)
        peak = int(status.partition("VmHWM:")[2].split()[0])
        return peak * 1024 / 1e6, dump.stat().st_size / 1e6


def memory() -> None:
    """With 64 × 32 × 32 cells on each rank."""
    print(
        "| Ranks | Cells | The dump, MB | The first rank's peak, MB |\n|---|---|---|---|"
    )
    for blocks in [[2, 1, 1], [2, 2, 2], [3, 3, 3]]:
        ranks, cells = (
            math.prod(blocks),
            [n * edge for n, edge in zip(blocks, [64, 32, 32])],
        )
        peak, size = first_ranks_peak(ranks, cells)
        print(
            f"| {ranks} | {' × '.join(map(str, cells))} | {size:.0f} | {peak:.0f} |",
            flush=True,
        )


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


def projection(names: list[str]) -> None:
    print("| Solver | Ranks | Messages a step | MB a step | Efficiency |")
    print("|---|---|---|---|---|")
    for name in names:
        scheme = SOLVERS[name]
        step = (processor_seconds(12, scheme) - processor_seconds(2, scheme)) / 10
        faces, exchanges, per_cell = 0.0, 0.0, 0.0
        for axis in range(3):
            # A longer block has the same faces, so what it sends beside them is the transforms'.
            short, long = (across(axis, length, scheme) for length in [32, 64])
            volume = long["bytes_per_step"] - short["bytes_per_step"]
            # The guards of the earlier axes go along.
            wide = EDGE + 2 * short["guards"][axis]
            area = wide**axis * EDGE ** (2 - axis)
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
            # An exchange takes 6 messages. In general a transform has three trades: one along a
            # row of blocks, and one each along a row and a column of pencils.
            # Three flags go up and down a tree, and a rank waits for all of its levels.
            partners = ranks ** (1 / 3) + 2 * math.sqrt(ranks)
            count = 6 * (exchanges - transforms) + transforms * partners
            count += 3 * 2 * math.log2(ranks)
            sent = faces + 3 * transforms * 8 * EDGE**3
            efficiency = step / (step + count * LATENCY + sent / BYTES_PER_SECOND)
            print(
                f"| {name} | {ranks:,} | {count:.0f} | {sent / 1e6:.1f} | {efficiency:.0%} |"
            )


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["speed"]:
            speed(9, list(SOLVERS))
        case ["speed", rounds, *names]:
            speed(int(rounds), names or list(SOLVERS))
        case ["messages"]:
            messages()
        case ["memory"]:
            memory()
        case ["projection", *names]:
            projection(names or list(SOLVERS))
        case _:
            sys.exit(__doc__)
