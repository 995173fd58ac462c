import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, TABLE1, test } from "./app";
import { command } from "./command";

test("one click applies advice, shows the difference, and is undone", async ({ app, page }) => {
  await app.table1();
  await app.button("What cures it?").click();
  app.write({ "table1.toml": TABLE1 });
  const { options } = command<{ options: { summary: string }[] }>(
    app.folder,
    "advise",
    "table1.toml",
    "--write",
    "new",
  );
  await expect(page.locator(".cures h3")).toContainText(
    options.map(({ summary }) => summary),
    { ignoreCase: true },
  );
  await app.button("Apply option 2").scrollIntoViewIfNeeded();
  await app.look("advice");

  // Each option starts from the deck as it was.
  await app.button("Apply option 2").click();
  await app.button("Undo option 2").waitFor();
  await app.button("Apply option 1").click();
  await app.button("Undo option 1").waitFor();
  await app.settled("Stable");
  const written = readFileSync(join(app.folder, "new"), "utf8");
  expect(await app.saved("deck")).toBe(written);
  const added = written.split("\n").filter((line) => !TABLE1.split("\n").includes(line));
  await expect(app.difference.locator("ins")).toContainText(added);
  await expect(page.locator(".cm-changedLine")).toHaveCount(added.length);
  await app.button("Undo option 1").scrollIntoViewIfNeeded();
  await app.look("applied");
  await app.verdict.scrollIntoViewIfNeeded();
  await app.look("stable");

  await page.reload();
  await app.button("Undo option 1").click();
  await app.settled("Unstable");
  expect(await app.saved("deck")).toBe(TABLE1);
});

test("work shows its progress, leaves the page alive, and can be cancelled", async ({ app, page }) => {
  // So many warm drifts take minutes.
  const species = [2, 3, 5, 8, 13, 21].map((gamma) => `[[species]]\ngamma = ${gamma}\nspread = 0.3\n`);
  await app.paste([TABLE1, ...species].join("\n"));
  await expect(page.getByRole("progressbar", { name: /Searching all k/ })).toBeVisible();
  await app.look("working");
  await app.button("Cancel").click();
  await expect(page.getByRole("progressbar")).toHaveCount(0);
  await expect.poll(() => page.workers().length).toBe(1);
  await app.look("cancelled");
  await app.button("Run again").click();
  await expect(page.getByRole("progressbar")).toBeVisible();

  await app.table1();
  await app.button("Find cures").click();
  await expect(page.getByRole("progressbar", { name: /cures/ })).toHaveAttribute("value", /^0\./);
  await app.button("Cancel").click();
  await expect(app.button("Find cures")).toBeVisible();
  await expect(page.locator(".cures")).toHaveCount(0);
  const status = page.getByRole("region", { name: "Cures" }).getByRole("status");
  await expect(status).toHaveText("Cancelled.");
  await app.button("Find cures").click();
  await expect(status).not.toHaveText("Cancelled.");
});
