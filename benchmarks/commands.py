"""Times whole ncikit commands, and holds each against its peer in the same run.

    WARPX_BIN=folder python benchmarks/commands.py [check] [gain] [bunch] [kinetic] [memory] [scan] [paper]

NCIKIT is the path of the binary (default: target/release/ncikit), and WARPX_BIN the folder that
holds warpx.2d. It needs Linux, for the peak memory of a child process.
"""

import argparse
import math
import os
import re
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from bunch_cases import case
from kinetic_cases import BOTH, CASES, COSTLY, PAIRS
from warpx_runs import REPOSITORY, start_warpx

NCIKIT = Path(
    os.environ.get("NCIKIT", Path(__file__).parent.parent / "target/release/ncikit")
)
STAGE = REPOSITORY / "tests/reference/warpx/stage-2d.inputs"
TABLE1_3D = ["table1", "cell=[0.1,0.1,0.1]", "cells=[512,256,256]", "passes=0"]

# Table 1 with c/ωp = 1 µm. The two species share ωp².
TABLE1_STEPS = math.ceil(100 / (0.09 / math.sqrt(2)))
TABLE1_WARPX = """
max_step = 4
amr.n_cell = 256 512
amr.max_level = 0
geometry.dims = 2
geometry.prob_lo = 0 0
geometry.prob_hi = 25.6e-6 51.2e-6
boundary.field_lo = periodic periodic
boundary.field_hi = periodic periodic
warpx.cfl = 0.9
warpx.use_filter = 0
warpx.verbose = 1
algo.particle_shape = 1
interpolation.galerkin_scheme = 0
particles.species_names = electron positron
""" + "".join(
    f"""
{name}.species_type = {name}
{name}.injection_style = NUniformPerCell
{name}.num_particles_per_cell_each_dim = 4 4
{name}.profile = constant
{name}.density = 0.5*epsilon0*m_e*(clight*1e6/q_e)**2
{name}.momentum_distribution_type = gaussian
{name}.uz_m = sqrt(50**2-1)
{name}.ux_th = 1e-6
"""
    for name in ["electron", "positron"]
)


def seconds(arguments: list[str], repeats: int = 5) -> float:
    """The median wall time of a command, from the start of its process to the end."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        subprocess.run([NCIKIT, *arguments], check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def warpx_seconds(deck: Path) -> float:
    """Table 1 to t = 100 on one thread, scaled from WarpX's fastest step, without its start-up."""
    done = subprocess.run(
        [Path(os.environ["WARPX_BIN"]).absolute() / "warpx.2d", deck],
        cwd=deck.parent,
        env=os.environ | {"OMP_NUM_THREADS": "1"},
        check=True,
        capture_output=True,
        text=True,
    )
    return TABLE1_STEPS * min(
        map(float, re.findall(r"This step = (\S+) s", done.stdout))
    )


def check(folder: Path) -> None:
    deck = folder / "inputs"
    deck.write_text(TABLE1_WARPX)
    warpx = warpx_seconds(deck)
    print(f"WarpX, Table 1 to t = 100, 1 thread: {warpx:.0f} s")
    for threads in sorted({1, os.cpu_count() or 1}):
        ours = seconds(["check", str(deck), f"--threads={threads}"])
        print(
            f"check of that deck, {threads} threads: {ours:.4f} s, {warpx / ours:.0f} times less"
        )
        print(f"check in 3D, {threads} threads: ", end="")
        print(f"{seconds(['check', *TABLE1_3D, f'--threads={threads}'], 3):.3f} s")


def gain(folder: Path) -> None:
    """`check` of a wakefield stage against WarpX's run of it, and `advise` against that `check`."""
    stage = [str(STAGE), "warpx.gamma_boost=10"]
    start = time.perf_counter()
    start_warpx("2d", STAGE, [stage[1], "d.intervals=0"], str(folder))
    warpx = time.perf_counter() - start
    print(f"WarpX, the stage at boost 10, 1 thread: {warpx:.1f} s")
    own = seconds(["check", *stage, "--threads=1"])
    print(f"check: {own:.3f} s, {warpx / own:.0f} times less")
    wide = [
        "amr.n_cell=6400 1024",
        "geometry.prob_lo=-96e-4 -50.2e-6",
        "geometry.prob_hi=96e-4 1e-6",
    ]
    for name, overrides in [
        ("1000 times as long", ["my_constants.L=12"]),
        ("100 times as wide", wide),
    ]:
        other = seconds(["check", *stage, *overrides, "--threads=1"])
        print(f"{name}: {other / own:.2f} of that")
    warm = [str(STAGE.with_name("harm-periodic.inputs"))]
    for deck in (stage, warm):
        one = seconds(["check", *deck, "--threads=1"])
        for goal in ([], ["--harmless"]):
            advice = seconds(["advise", *deck, *goal, "--threads=1"], 1)
            print(
                f"advise {Path(deck[0]).stem} {' '.join(goal)}: {advice / one:.0f} checks"
            )


def bunch(folder: Path) -> None:
    """What a bunch adds to `check` of a box that is otherwise empty, on one thread."""
    for name, seed in [("2D", 0), ("RZ", 4), ("3D", 3)]:
        deck = folder / name
        deck.write_text(case(seed).deck())
        for steps in (1000, 1_000_000):
            words = [
                "check",
                str(deck),
                f"max_step={steps}",
                "algo.particle_shape=1",
                "--threads=1",
            ]
            added = seconds(words) - seconds([*words, "bunch.do_not_deposit=1"])
            print(f"{name}, {steps} steps: {added:.3f} s")


def kinetic(folder: Path) -> None:
    """Each warm or magnetised `check` against the cold one of the same deck, on one thread."""
    deck = folder / "pairs.toml"
    deck.write_text(PAIRS)
    print(f"{'':20} 512 or 128 cells on each axis, and then 32: seconds, over cold")
    for name, overrides in (CASES | COSTLY).items():
        limit, row = 40 if name in BOTH | COSTLY or "3D" in name else 15, f"{name:20}"
        for cells in ([], ["cells=32"]):
            command = ["check", str(deck), *overrides.split(), *cells, "--threads=1"]
            rounds = [
                (seconds(command, 1), seconds([*command, "--model=cold"], 1))
                for _ in range(3)
            ]
            exact, cold = map(min, zip(*rounds, strict=True))
            row += f"{exact:8.2f} {exact / cold:5.1f}"
            row += "" if exact < limit * cold else f" (over the limit of {limit})"
        print(row, flush=True)


def memory(folder: Path) -> None:
    points = 3000
    array = points**2 * 8 / 1e6
    for ending in ["npy", "h5", "png"]:
        # The aliases cost time, not memory.
        options = [
            "--aliases=0",
            f"--points={points}",
            "-o",
            str(folder / f"map.{ending}"),
        ]
        process = subprocess.Popen(
            [NCIKIT, "map", "table1", *options],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            raise RuntimeError(f"the map to .{ending} failed")
        peak = usage.ru_maxrss * 1024 / 1e6
        print(
            f"map of {array:.0f} MB to .{ending}: {peak:.0f} MB, {peak / array:.2f} of the array"
        )


def scan(_: Path) -> None:
    ranges = ["--vary=dt_over_dx=0.2:0.57:50", "--vary=gamma=5:500:50:log"]
    one_check = seconds(["check", *TABLE1_3D])
    cubic = seconds(["scan", *TABLE1_3D, "--model=cubic", *ranges], 1)
    print(f"3D cubic scan of 50 x 50: {cubic:.2f} s")
    print(f"that is {cubic / one_check:.0f} exact checks of {one_check:.3f} s each")


def paper(folder: Path) -> None:
    deck = folder / "inputs"
    deck.write_text(TABLE1_WARPX)
    # WarpX is granted a perfect gain from its second core.
    warpx = warpx_seconds(deck) / 2
    print(f"WarpX, Table 1 to t = 100, half of its time on 1 thread: {warpx:.0f} s")
    for options in (["--quick"], []):
        command = ["paper", *options, "--threads=2", "--force"]
        ours = seconds([*command, "-o", str(folder / "paper")], 1)
        print(f"{' '.join(command)}: {ours:.0f} s, {ours / warpx:.2f} of that")


def main() -> None:
    parts = {
        "check": check,
        "gain": gain,
        "bunch": bunch,
        "kinetic": kinetic,
        "memory": memory,
        "scan": scan,
        "paper": paper,
    }
    parser = argparse.ArgumentParser(description="Times whole ncikit commands.")
    parser.add_argument(
        "parts", nargs="*", help=f"any of {', '.join(parts)} (default: all)"
    )
    for name in parser.parse_args().parts or parts:
        if name not in parts:
            parser.error(f"there is no part called {name}")
        with tempfile.TemporaryDirectory() as folder:
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
