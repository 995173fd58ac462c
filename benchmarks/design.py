"""Holds `design` against `advise` and the published stencils, at the cost of `advise`'s best option.

    python benchmarks/design.py [--keep FOLDER] [--no-verify] [DECK ...]

docs/accuracy.md gives the method. The exit status is 1 if a design is worse than a rival within its
bounds, if `verify` disagrees, or if a design in 2D takes more than 500 checks of its deck.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from warpx_runs import NCIKIT, ncikit

DECKS = sorted((Path(__file__).parent / "design_decks").iterdir())
MOST_CHECKS = 500
AIM = 3
# Fewer e-foldings than this are as good as none.
NONE = 1e-3


def efolds(point: Any) -> float:
    """At their worst with errors of 1%, as every design is held."""
    return max(float(point["efolds_with_errors"]), NONE)


def verified(deck: Path) -> str:
    """`verify` exits with 1 where it disagrees."""
    command = [str(NCIKIT), "verify", str(deck), "--json", "--threads=1"]
    result = json.loads(
        subprocess.run(command, capture_output=True, check=False).stdout
    )
    mode = (result["modes"] or [{"predicted_per_step": 0, "measured_per_step": 0}])[0]
    rates = "{predicted_per_step:.3g} predicted, {measured_per_step:.3g} measured"
    return f"{'agrees' if result['agrees'] else 'DISAGREES'} ({rates.format(**mode)})"


def compare(deck: Path, written: Path, verifies: bool) -> tuple[bool, float]:
    """Whether the design holds, and the factor by which it beats the better rival."""
    check, check_seconds = ncikit("check", deck)
    advised = ncikit("advise", deck)[0]["options"][0]
    arguments = ["--cost", advised["cost"], "--write", written, "--force"]
    design, seconds = ncikit("design", deck, *arguments)
    best, checks = design["options"][0], seconds / check_seconds
    rivals = {name: design[name] for name in ["recipe", "published"] if design[name]}
    factor = min(map(efolds, rivals.values()), default=float("nan")) / efolds(best)
    bounds = design["bounds"]
    held = [key for key, most in bounds.items() if best["physics"][key] >= 0.9 * most]
    engine = verified(written) if verifies else "not run"
    told = [f"{n} {r['efolds']:.2g} ({efolds(r):.2g})" for n, r in rivals.items()]
    print(
        f"{deck.name}: {check['efolds']:.3g} e-foldings as it is; at a cost of {advised['cost']:.3g}: "
        f"advise {advised['efolds']:.2g}, {', '.join(told)}, "
        f"design {best['efolds']:.2g} ({efolds(best):.2g}) for {best['cost']:.3g}; "
        f"{factor:.3g} times less; at the bound of {', '.join(held) or 'nothing'}; "
        f"{checks:.0f} checks; verify {engine}",
        flush=True,
    )
    is_quick = checks <= MOST_CHECKS or check["setup"]["dims"] != 2
    return factor >= 1 and is_quick and "DISAGREES" not in engine, factor


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("decks", nargs="*", type=Path, default=DECKS)
    parser.add_argument("--keep", type=Path, help="a folder for the designed decks")
    parser.add_argument("--no-verify", action="store_true")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        results = [
            compare(deck, folder / deck.name, not arguments.no_verify)
            for deck in arguments.decks
        ]
    ahead = sum(factor >= AIM for _, factor in results)
    print(f"{ahead} of {len(results)} grow at least {AIM} times less")
    return int(not all(holds for holds, _ in results))


if __name__ == "__main__":
    sys.exit(main())
