import { AxeBuilder } from "@axe-core/playwright";
import type { Locator } from "@playwright/test";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "./app";
import { REPOSITORY } from "./command";

test("the keyboard alone reaches an example, the map, a slider and the saved deck", async ({ app, page }) => {
  async function tabTo(target: Locator) {
    for (let tabs = 0; tabs < 40; tabs++) {
      await page.keyboard.press("Tab");
      if (await target.evaluate((own) => own === document.activeElement)) return;
    }
    throw new Error("Tab does not reach it");
  }
  await tabTo(page.getByRole("button", { name: "Table 1 of Xu" }));
  await page.keyboard.press("Enter");
  await app.settled("Unstable");
  await tabTo(app.map);
  await page.keyboard.press("+");
  await page.keyboard.press("ArrowLeft");
  await expect(page.getByTitle("Show all of k")).toContainText("2×");
  await expect(app.readout).toContainText("At");
  await tabTo(page.getByRole("slider", { name: "Shape" }));
  await page.keyboard.press("ArrowRight");
  await page.keyboard.press("ArrowRight");
  await expect(app.difference.locator("ins")).toContainText(["shape = 3"]);
  await tabTo(app.button("Save deck"));
  const [download] = await Promise.all([page.waitForEvent("download"), page.keyboard.press("Enter")]);
  expect(readFileSync(await download.path(), "utf8")).toContain("shape = 3");
});

test("light and dark pass axe's checks of names and contrast", async ({ app, page }) => {
  await app.example("Tristan: a wall shock");
  await page.getByRole("slider", { name: "passes" }).press("ArrowRight");
  await app.settled();
  const backgrounds = new Set<string>();
  for (const colorScheme of ["light", "dark"] as const) {
    await page.emulateMedia({ colorScheme });
    backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
    const { violations } = await new AxeBuilder({ page }).analyze();
    expect(violations.map(({ id, nodes }) => [id, nodes.map((node) => node.html)])).toEqual([]);
  }
  expect(backgrounds.size).toBe(2);
});

test("all of the page is at most 3 MB compressed", () => {
  const files = readdirSync(join(REPOSITORY, "web/dist"), { recursive: true, withFileTypes: true });
  const sizes = files
    .filter((one) => one.isFile())
    .map((one) => gzipSync(readFileSync(join(one.parentPath, one.name))).length);
  expect(sizes.reduce((a, b) => a + b)).toBeLessThan(3e6);
});
