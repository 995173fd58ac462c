"""Holds `check` against the whole field in WarpX's own two tests of its cures, on and off.

WARPX_BIN=folder python benchmarks/whole_field.py
"""

import numpy as np
from advice_decks import EXAMPLES
from warpx_runs import Floats, ncikit, warpx

CORRECTOR = EXAMPLES / "nci_fdtd_stability/inputs_test_2d_nci_corrector"
AVERAGED = EXAMPLES / "nci_psatd_stability/inputs_test_2d_averaged_galilean_psatd"
OFF = ["particles.use_fdtd_nci_corr=0"]
# The corrector deck's own plasma fills half of the box's width.
FILLED = [f"{s}.{end}" for s in ["electrons", "ions"] for end in ["xmin=-1", "xmax=1"]]
CASES = {
    "corrector": (CORRECTOR, []),
    "corrector, box filled": (CORRECTOR, FILLED),
    "no corrector": (CORRECTOR, OFF),
    "no corrector, box filled": (CORRECTOR, OFF + FILLED),
    "averaged": (AVERAGED, []),
    "not averaged": (AVERAGED, ["psatd.do_time_averaging=0"]),
}


def rate(steps: Floats, energy: Floats) -> float:
    """The amplitude's growth per step."""
    return float(np.polyfit(steps, np.log(energy), 1)[0]) / 2


def main() -> None:
    print("Growth per step: by check, of its mode, and of the whole field by quarters")
    for name, (deck, overrides) in CASES.items():
        check, _ = ncikit("check", deck, *overrides)
        run = warpx(deck, overrides, dumps=40)
        steps, fields = run.steps[1:], run.fields[1:]
        along, across = np.rint(np.multiply(check["k"], fields.shape[2:])).astype(int)
        mode = np.fft.rfft2(fields)[:, :, [along, -along], across]
        mode_energy = (np.abs(mode) ** 2).sum(axis=(1, 2))
        energy = (fields**2).sum(axis=(1, 2, 3))
        quarters = np.array_split(np.arange(len(steps)), 4)
        third = quarters[2]
        figures = [check["growth_per_step"], rate(steps[third], mode_energy[third])]
        figures += [rate(steps[part], energy[part]) for part in quarters]
        print(f"{name:26}", *(f"{figure:7.4f}" for figure in figures), flush=True)


if __name__ == "__main__":
    main()
