"""How many of the namelists in a folder load, and why the others do not.

    NCIKIT=target/release/ncikit python benchmarks/smilei_namelists.py Smilei/benchmarks

A namelist is a script with a `Main` block. This executes each one, in an empty folder.
"""

import collections
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

NCIKIT = Path(os.environ.get("NCIKIT", "target/release/ncikit")).absolute()


def outcome(namelist: Path) -> str:
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [NCIKIT, "show", namelist, "--run-python", "--json"],
            cwd=folder,
            env={"NCIKIT_PYTHON": sys.executable, **os.environ},
            capture_output=True,
            text=True,
            check=False,
        )
    if done.returncode != 0:
        return "fails: " + re.sub(r"^error: \S+ ", "", done.stderr.splitlines()[0])
    unmodelled = json.loads(done.stdout)["unmodelled"]
    return f"loads, without a model: {unmodelled[0]}" if unmodelled else "loads"


def main() -> None:
    scripts = sorted(Path(sys.argv[1]).absolute().rglob("*.py"))
    namelists = [s for s in scripts if re.search(rb"(?m)^\s*Main\s*\(", s.read_bytes())]
    found = collections.defaultdict(list)
    for namelist in namelists:
        found[outcome(namelist)].append(namelist.name)
    for what, names in sorted(found.items(), reverse=True):
        print(f"{len(names):4}  {what}" + f"  ({names[0]})" * (what != "loads"))
    loaded = sum(
        len(names) for what, names in found.items() if what.startswith("loads")
    )
    print(f"{loaded} of {len(namelists)} load")


if __name__ == "__main__":
    main()
