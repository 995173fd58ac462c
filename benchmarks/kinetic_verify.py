"""Holds the theory of warm and magnetised plasmas against the engine, and four cases against WarpX.

WARPX_BIN=folder python benchmarks/kinetic_verify.py [NAME ...]

It exits with 1 unless every mode that was measured is within 5%, with no allowance for its fit.
"""

import sys
import tempfile
import tomllib
from pathlib import Path

from kinetic_cases import CASES, IN_WARPX, PAIRS
from kinetic_warpx import growth_in_warpx
from warpx_runs import ncikit, ncikit_text

TOLERANCE = 0.05


def holds(name: str, deck: Path) -> bool:
    """Prints the case's row."""
    case = [str(deck), *CASES[name].split()]
    try:
        verification, seconds = ncikit("verify", *case)
    except RuntimeError as error:
        print(f"{name:20} disagrees. {error}", flush=True)
        return False
    first, cells = verification["modes"][0], verification["cells"]
    differences = [
        mode["measured_per_step"] / mode["predicted_per_step"] - 1
        for mode in verification["modes"]
        if mode["resolved"]
    ]
    if not differences:
        print(f"{name:20} resolves no mode", flush=True)
        return False
    k = ",".join(f"{round(k * n)}/{n}" for k, n in zip(first["k"], cells, strict=True))
    rates = [first[f"{kind}_per_step"] for kind in ["cold", "predicted", "measured"]]
    row = f"{name:20} {k:16}" + "".join(f"{rate:10.5f}" for rate in rates)
    row += f"{len(differences):6} {max(differences, key=abs):+7.1%} {seconds:6.1f}"
    if name in IN_WARPX:
        predicted = ncikit("growth", *case, f"--k={k}")[0]["growth_per_step"]
        setup = tomllib.loads(ncikit_text("show", *case, "--toml"))
        measured = growth_in_warpx(setup, cells, first["k"], predicted)
        differences.append(measured / predicted - 1)
        row += f"{measured:10.5f} {differences[-1]:+6.1%}"
    print(row, flush=True)
    return bool(verification["agrees"] and max(map(abs, differences)) <= TOLERANCE)


def main() -> None:
    print("Growth per step of the first mode, and the worst difference of any mode")
    print(
        f"{'':20} {'k':16}      cold predicted  measured modes   worst  CPU s     WarpX"
    )
    with tempfile.TemporaryDirectory() as folder:
        deck = Path(folder, "pairs.toml")
        deck.write_text(PAIRS)
        results = [holds(name, deck) for name in sys.argv[1:] or CASES]
    print(f"{sum(results)} of {len(results)} agree within {TOLERANCE:.0%}")
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
