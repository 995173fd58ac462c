"""Holds `design` against `advise` and the published stencils, at the cost of `advise`'s best option.

    python benchmarks/design.py [--keep FOLDER] [--no-verify] [DECK ...]

docs/accuracy.md gives the method. Figures in brackets are the worst with errors of 1%.
The exit status is 1 if a design is worse than a rival within its
bounds, if `verify` disagrees, or if a design in 2D takes more than 500 checks of its deck.
"""

import argparse
import json
import re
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


def efolds(point: Any, key: str = "efolds_with_errors") -> float:
    return max(float(point[key]), NONE)


def verified(deck: Path, *options: str) -> str:
    """So slow a growth cannot be told from that of a warm plasma's particles, so the run is cold."""
    command = [
        str(NCIKIT),
        "verify",
        str(deck),
        "--model=cold",
        "--json",
        "--threads=1",
    ]
    done = subprocess.run([*command, *options], capture_output=True, check=False)
    result = json.loads(done.stdout)
    if done.returncode != 0:
        return "DISAGREES"
    mode, bound = result["modes"][0], result["resolution_per_step"]
    if mode["resolved"]:
        predicted, measured = mode["predicted_per_step"], mode["measured_per_step"]
        return f"measures {measured:.4g} per step ({measured / predicted - 1:+.1%})"
    word = "agrees" if result["agrees"] else "is inconclusive"
    return (
        f"{word}: nothing above {bound:.2g} per step in {result['cells']} cells, "
        f"for a peak of {result['peak_per_step']:.2g}"
    )


def without_filter(deck: Path) -> Path:
    """The same stencil, step, shape and plasma, whose growth is then fast enough to measure."""
    command = [str(NCIKIT), "show", str(deck), "--toml"]
    text = subprocess.run(command, capture_output=True, check=True, text=True).stdout
    bare = deck.with_name(f"{deck.stem}-unfiltered.toml")
    bare.write_text(re.sub(r"(?ms)^\[(field_)?filter\b.*?(?=^\[|\Z)", "", text))
    return bare


def compare(deck: Path, written: Path, verifies: bool) -> tuple[bool, float]:
    """Whether the design holds, and the factor by which it beats the better rival."""
    check, check_seconds = ncikit("check", deck)
    advised = ncikit("advise", deck)[0]["options"][0]
    arguments = ["--cost", advised["cost"], "--write", written, "--force"]
    design, seconds = ncikit("design", deck, *arguments)
    best, checks = design["options"][0], seconds / check_seconds
    rivals = {name: design[name] for name in ["recipe", "published"] if design[name]}
    factor, with_errors = (
        min(efolds(rival, key) for rival in rivals.values()) / efolds(best, key)
        for key in ["efolds", "efolds_with_errors"]
    )
    bounds = design["bounds"]
    held = [
        k for k, most in bounds.items() if most and best["physics"][k] >= 0.9 * most
    ]
    engine = "not run"
    if verifies:
        bare = verified(without_filter(written))
        engine = f"{verified(written, '--effort=2')}; without its filter it {bare}"
    told = [f"{n} {r['efolds']:.2g} ({efolds(r):.2g})" for n, r in rivals.items()]
    print(
        f"{deck.name}: {check['efolds']:.3g} e-foldings as it is; at a cost of {advised['cost']:.3g}: "
        f"advise {advised['efolds']:.2g}, {', '.join(told)}, "
        f"design {best['efolds']:.2g} ({efolds(best):.2g}) for {best['cost']:.3g}; "
        f"{factor:.3g} ({with_errors:.3g}) times less; at the bound of {', '.join(held) or 'nothing'}; "
        f"{checks:.0f} checks, {seconds:.0f} s; verify {engine}",
        flush=True,
    )
    for one in design["ruled_out"]:
        print("    ruled out: {what}: {why}".format(**one), flush=True)
    is_quick = checks <= MOST_CHECKS or check["setup"]["dims"] != 2
    is_no_worse = max(factor, with_errors) >= 1
    return is_no_worse and is_quick and "DISAGREES" not in engine, min(
        factor, with_errors
    )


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
