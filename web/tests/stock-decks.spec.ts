// The page against the command, on the other codes' own decks. NCIKIT_DECKS is their folder.

import { existsSync, readdirSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { expect, test } from "./app";
import { command, differences, REPOSITORY } from "./command";

const DECKS = resolve(process.env.NCIKIT_DECKS ?? join(REPOSITORY, "../shared/decks"));

const decks = (existsSync(DECKS) ? readdirSync(DECKS, { recursive: true, withFileTypes: true }) : [])
  .filter((entry) => entry.isFile() && !/^LICENSE|\.(md|txt|json|py)$/.test(entry.name))
  .map((entry) => relative(DECKS, join(entry.parentPath, entry.name)));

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
    expect(differences(await app.json(), expected)).toEqual([]);
  });
}
