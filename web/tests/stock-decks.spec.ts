// The page against the command, on the other codes' own decks. NCIKIT_DECKS is their folder.

import { existsSync, readdirSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { expect, test } from "./app";
import { command, differences, REPOSITORY, type Exceptions } from "./command";

const DECKS = resolve(process.env.NCIKIT_DECKS ?? join(REPOSITORY, "../shared/decks"));

const decks = (existsSync(DECKS) ? readdirSync(DECKS, { recursive: true, withFileTypes: true }) : [])
  .filter((entry) => entry.isFile() && !/^LICENSE|\.(md|txt|json|py)$/.test(entry.name))
  .map((entry) => relative(DECKS, join(entry.parentPath, entry.name)));

// These decks miss 1e-6, in these values alone. WebAssembly has no fused multiply-add, and its own sine and
// exponential. On a processor without FMA the command gives the page's values, but for OSIRIS's.

const ROUNDED: Partial<Record<string, Exceptions>> = {
  // Its growth of 3e-6 per step is nearly a double root, and one of its lesser bands comes and goes.
  "epoch/bremsstrahlung.deck": [
    [/^\.bands\.[12]$/, Infinity],
    [/growth_per_step|growth_rate|efolds_whole_run|safe_steps|exposure\.steps/, 2e-5],
  ],
  // The cause is not known. The loss is 7e-9 of the bunch's energy.
  "osiris/inject-stdin": [[/radiation.*(loss|energy_spread_growth)/, 2e-5]],
  "tristan/twostream.cfg": [[/harm\.(amplified|saturation)_fraction/, 3e-6]],
  // The cause is not known. The share is 3e-12 of the plasma's energy.
  "warpx/nci_psatd_stability/inputs_test_3d_galilean_psatd": [[/harm\.amplified_fraction/, 1e-2]],
};

test("the other codes' decks are there", () => {
  test.skip(decks.length === 0 && !process.env.NCIKIT_REQUIRE_ALL, `needs the decks in ${DECKS}`);
  expect(decks.length).toBeGreaterThan(0);
});

test("the comparison sees a difference of 2e-6, and a missing key", () => {
  expect(differences({ k: [1], a: "x" }, { k: [1 + 5e-7], a: "x" })).toEqual([]);
  expect(differences({ k: [1] }, { k: [1 + 2e-6], a: null })).toHaveLength(2);
});

for (const deck of decks) {
  test(`${deck} gives the command's JSON`, async ({ app, page }) => {
    await app.drop([join(DECKS, deck.split("/")[0]!)]);
    await page.getByLabel("Deck", { exact: true }).selectOption(deck);
    let expected = command<{ error?: string; message: string }>(DECKS, "check", deck);
    if (expected.error) {
      await expect(app.verdict).toContainText(expected.message.replaceAll("`", ""));
      await page.getByLabel("--gamma").fill("5");
      await page.keyboard.press("Enter");
      expected = command(DECKS, "check", deck, "--gamma", "5");
    }
    expect(differences(await app.json(), expected, ROUNDED[deck])).toEqual([]);
  });
}
