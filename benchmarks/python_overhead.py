"""The time of a 256 × 256 map from Python, over that of the same call from Rust.

    pip install . && python benchmarks/python_overhead.py

It needs a quiet machine. Both sides take their best of 20 calls, in turn, five times over. Another
command for the Rust side may be given as the arguments.
"""

import subprocess
import sys
import timeit

import ncikit

CALLS = 20
RUST = sys.argv[1:] or ["cargo", "bench", "-q", "-p", "ncikit", "--bench", "map", "--"]


def main() -> None:
    setup = ncikit.load("table1")
    rust, python = [], []
    for _ in range(5):
        rust.append(float(subprocess.check_output([*RUST, str(CALLS)])))
        calls = timeit.repeat(
            lambda: ncikit.growth_map(setup, 256).values, repeat=CALLS, number=1
        )
        python.append(min(calls))
    print(f"Rust {min(rust) * 1e3:.2f} ms, Python {min(python) * 1e3:.2f} ms")
    print(f"ratio {min(python) / min(rust):.3f}")


if __name__ == "__main__":
    main()
