"""Holds what `check` and `advise` say of a bunch against WarpX.

    WARPX_BIN=folder python benchmarks/bunches.py [radiation [SEED ...]] [advice]

docs/accuracy.md gives the method. The exit status is 1 if a case is out of its tolerance.
"""

import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
from bunch_cases import Case, case
from warpx_runs import ncikit, start_warpx

SEEDS, ADVISED = range(147, 168), [148, 152, 160, 161, 162]
LOSS_SHARE, EMITTANCE_FACTOR = 0.25, 2.0
# Each bunch gets the charge at which its emittance should grow by about this share.
GROWTH = 0.3
# A loss of 5% may come first. Growth under this share is then too slight to measure.
UNSEEN = 0.05
# In WarpX's BeamRelevant, that along x.
EMITTANCE_COLUMN = {"2": 14, "3": 16, "RZ": 16}


def charged(seed: int, deck: Path) -> Case:
    """The case, written to `deck`."""
    drawn = case(seed)
    for _ in range(20):
        deck.write_text(drawn.deck())
        own = ncikit("check", deck)[0]["radiation"][0]
        excess = own["emittance_growth"] / own["emittance"] / GROWTH
        excess = max(excess, (own["loss"] / 0.05) ** 2)
        if 0.7 < excess < 1.4:
            return drawn
        # Where the bunch amplifies its noise, the growth rises steeply with the charge.
        power = 0.5 if own["efolds"] < 0.5 else 0.25
        drawn = replace(drawn, charge=float(f"{drawn.charge / excess**power:.3g}"))
    raise ArithmeticError(f"no charge gives case {seed} its growth")


def measured(drawn: Case, deck: Path) -> tuple[float, float]:
    """The loss and the growth of the emittance: as shares, or from nothing in m. The noise of one draw of the particles
    is a third off, so several are averaged."""
    draws = 1 if drawn.particles > 30_000 else 2 if drawn.dims == "3" else 6
    results = []
    for seed in range(1, draws + 1):
        with tempfile.TemporaryDirectory() as folder:
            keys = [
                "beam.type=BeamRelevant",
                "beam.species=bunch",
                "all.type=ParticleEnergy",
            ]
            keys += [f"{name}.intervals=5" for name in ("beam", "all")]
            keys += ["warpx.reduced_diags_names=beam all", f"warpx.random_seed={seed}"]
            start_warpx(
                "rz" if drawn.dims == "RZ" else f"{drawn.dims}d", deck, keys, folder
            )
            beam, energies = (
                np.loadtxt(Path(folder, f"diags/reducedfiles/{name}.txt"))
                for name in ("beam", "all")
            )
        emittance = beam[:, EMITTANCE_COLUMN[drawn.dims]]
        growth = emittance[-1] / emittance[0] - 1 if drawn.is_warm else emittance[-1]
        results.append([(energies[0, 2] - energies[-1, 2]) / energies[0, 3], growth])
    loss, growth = np.mean(results, axis=0)
    return float(loss), float(growth)


def compare(seed: int) -> tuple[bool, bool]:
    """Prints one line, and says whether the loss agrees, and the growth of the emittance."""
    with tempfile.TemporaryDirectory() as folder:
        deck = Path(folder, "inputs")
        drawn = charged(seed, deck)
        own = ncikit("check", deck)[0]["radiation"][0]
        _, growth = measured(drawn, deck)
        # A bunch that widens also trades energy with its true field, so a rigid one gives the loss.
        rigid = replace(drawn, charge=drawn.charge / 1000, phase=0, is_warm=False)
        rigid = replace(rigid, steps=min(drawn.steps, 600), is_small=False)
        deck.write_text(rigid.deck())
        calm = ncikit("check", deck)[0]["radiation"][0]
        loss, added = measured(rigid, deck)
    foreseen = own["emittance_growth"] / own["emittance"]
    print(
        f"{seed:2} {drawn.name} {drawn.particles:6} {calm['coherent_loss'] / calm['loss']:4.2f}"
        f" {own['efolds']:4.1f}  {calm['loss']:8.2e} {loss:8.2e}  {foreseen:5.2f} {growth:5.2f}"
        f"  {calm['emittance_growth']:8.2e} {added:8.2e}",
        flush=True,
    )
    is_warm_near = max(foreseen, growth) < UNSEEN or is_near(foreseen / growth)
    is_cold_near = is_near(calm["emittance_growth"] / added)
    return abs(calm["loss"] / loss - 1) < LOSS_SHARE, is_warm_near and is_cold_near


def is_near(ratio: float) -> bool:
    return 1 / EMITTANCE_FACTOR < ratio < EMITTANCE_FACTOR


def radiation(seeds: list[int]) -> bool:
    print(
        "The particles, the coherent share and the gain. Then ours and WarpX's: the loss,"
    )
    print(
        "the growth of the emittance as a share, and that of a cold and weak bunch in m"
    )
    with ThreadPoolExecutor(2) as pool:
        ratios = list(pool.map(compare, seeds or SEEDS))
    losses, growths = map(sum, zip(*ratios))
    print(
        f"Of {len(ratios)} cases, the loss agrees in {losses} and the growth in {growths}"
    )
    return losses == growths == len(ratios)


def is_cured(seed: int) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        deck, cured = Path(folder, "inputs"), Path(folder, "cured")
        drawn = charged(seed, deck)
        option = ncikit("advise", deck, "--write", cured)[0]["options"][0]
        before, after = (measured(drawn, one)[1] for one in (deck, cured))
    own = option["radiation"][0]
    promised = own["emittance_growth"] / own["emittance"]
    print(
        f"{seed:2} {before:6.3f} {promised:6.3f} {after:6.3f}  {option['summary']}",
        flush=True,
    )
    return after < min(EMITTANCE_FACTOR * promised + 0.01, before / 2)


def advice() -> bool:
    print(
        "The growth of the emittance: in WarpX, as the first option promises, and then in WarpX"
    )
    with ThreadPoolExecutor(2) as pool:
        return all(list(pool.map(is_cured, ADVISED)))


def main() -> None:
    words = sys.argv[1:] or ["radiation", "advice"]
    seeds = [int(word) for word in words if word.isdigit()]
    held = [radiation(seeds)] if "radiation" in words else []
    held += [advice()] if "advice" in words else []
    sys.exit(not all(held))


if __name__ == "__main__":
    main()
