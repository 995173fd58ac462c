import { unzipSync } from "fflate";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, TABLE1, test } from "./app";
import { command, differences, REPOSITORY } from "./command";

const EXAMPLES = join(REPOSITORY, "web/examples");
const STAGE = readFileSync(join(EXAMPLES, "boosted-stage.inputs"), "utf8");
const WITH_INCLUDE = "FILE = common/base\nalgo.particle_shape = 2\n";

test("a pasted deck gets the command's verdict, harm and reason, and typing changes them", async ({
  app,
  page,
}) => {
  await app.look("welcome");
  await app.paste(TABLE1);
  await app.settled("Unstable");
  await expect(app.verdict).toContainText("NCI grows by 15.9 e-foldings in 1572 steps. The harm is visible");
  await expect(page.getByRole("region", { name: "The reasons" })).toContainText("(μ, ν₁) = (0, -1)");
  app.write({ deck: TABLE1 });
  expect(differences(await app.json(), command(app.folder, "check", "deck"))).toEqual([]);
  await app.look("unstable");

  await page.locator(".cm-line", { hasText: "duration" }).click();
  await page.keyboard.press("End");
  await page.keyboard.type("e-1");
  await app.settled("Marginal");
  await app.look("marginal");
});

test("each example is answered", async ({ app, page }) => {
  const titles = await page.locator(".gallery b").allTextContents();
  expect(titles.length).toBeGreaterThan(4);
  for (const [index, title] of titles.entries()) {
    await page.getByRole("button", { name: title }).click();
    await expect(page.getByRole("region", { name: "Verdict" })).toContainText("e-foldings");
    if (process.env.SCREENSHOTS) await app.settled();
    await app.look(`example-${index}`);
    await app.button("Clear").click();
  }
});

test("a picked folder's deck is told from its include and its output", async ({ app, page }) => {
  app.write({
    "run/common/base": STAGE,
    "run/inputs": WITH_INCLUDE,
    "run/a.h5": "\0\0",
    "run/a.log": "step 1",
  });
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), app.button("Open folder").click()]);
  await chooser.setFiles(join(app.folder, "run"));
  expect(differences(await app.json(), command(app.folder, "check", "run/inputs"))).toEqual([]);
  const { name, bytes } = await app.save("deck");
  expect([name, ...Object.keys(unzipSync(bytes)).sort()]).toEqual([
    "inputs.zip",
    "run/common/base",
    "run/inputs",
  ]);
});

test("a missing include can be dropped later, and its fault is marked in its own file", async ({
  app,
  page,
}) => {
  const broken = STAGE.replace("cfl = 0.95", "cfl = cfl0");
  const [, inputs] = app.write({ "common/base": broken, inputs: WITH_INCLUDE });
  await app.drop([inputs!], ["dragEnter", "dragOver"]);
  await app.look("dragging");
  await app.drop([inputs!]);
  await expect(app.verdict).toContainText("common/base");
  await app.drop([join(app.folder, "common")]);
  await expect(app.verdict).toContainText("unknown constant cfl0");
  await app.button("Go to line 24 of base").click();
  await expect(page.locator(".cm-lintRange-error")).toHaveText("warpx.cfl = cfl0");
  await app.look("fault");
  await page.keyboard.press("End");
  await page.keyboard.press("ControlOrMeta+Backspace");
  await page.keyboard.type("0.9");
  await expect(page.getByRole("region", { name: "Verdict" })).toBeVisible();
  await expect(page.locator(".cm-lintRange-error")).toHaveCount(0);
});

test("it asks for what the code has compiled in", async ({ app, page }) => {
  await app.drop([join(EXAMPLES, "wall-shock.cfg")]);
  await app.settled("One thing that the deck does not say");
  await app.look("question");
  await app.button("Give --gamma").click();
  await page.keyboard.type("0.5\n");
  await expect(app.verdict).toContainText("must be a number from 1");
  await page.getByLabel("--gamma").fill("15");
  await page.keyboard.press("Enter");
  await page.getByLabel("--solver").selectOption("blinne");
  const expected = command(EXAMPLES, "check", "wall-shock.cfg", "--gamma=15", "--solver=blinne");
  expect(differences(await app.json(), expected)).toEqual([]);
});

test("for a Python script it says how to get the native file", async ({ app }) => {
  await app.drop([join(REPOSITORY, "tests/python_decks/fbpic_boosted.py")]);
  await expect(app.verdict).toContainText("ncikit show fbpic_boosted.py --run-python --toml > native.toml");
  await app.look("python");
});

test("an edited file keeps its encoding and its line ends", async ({ app, page }) => {
  const text = `# Débye\n${TABLE1}`.replaceAll("\n", "\r\n");
  const stored = {
    "latin.toml": (text: string) => Buffer.from(text, "latin1"),
    "marked.toml": (text: string) => Buffer.from(`\ufeff${text}`),
    "wide.toml": (text: string) => Buffer.from(`\ufeff${text}`, "utf16le"),
  };
  for (const [name, encode] of Object.entries(stored)) {
    await app.drop(app.write({ [name]: encode(text) }));
    await expect(page.locator(".files")).toContainText(name);
    await expect(app.verdict).toContainText("15.9 e-foldings");
    await page.locator(".cm-line", { hasText: "# Débye" }).click();
    await page.keyboard.type(" à\n#");
    expect((await app.save("deck")).bytes).toEqual(encode(text.replace("Débye", "Débye à\r\n#")));
  }
});

test("a deck's text stays text", async ({ app, page }) => {
  const markup = "<img src=x onerror=alert(1)>";
  const name = `${markup}.toml`;
  await app.drop(app.write({ [name]: TABLE1.replace('"electrons"', `"${markup}"`) }));
  await app.settled("Unstable");
  await page.getByText("The deck, as it was read").click();
  await expect(page.getByRole("region", { name: "The reasons" })).toContainText(markup);
  expect(await app.saved("Report")).not.toContain("<img");
  await expect(page.locator("main img")).toHaveCount(0);
  await app.paste(`"${markup}" = 1\n${TABLE1}`);
  await app.settled("The deck cannot be read");
  await expect(app.verdict).toContainText(markup);
  await expect(page.locator("main img")).toHaveCount(0);
});

test("a deck past a limit gets the command's refusal", async ({ app }) => {
  const chain = Array.from({ length: 40 }, (_, index) => [
    `chain/${index}`,
    `FILE = ${index + 1}\namr.max_level = 0`,
  ]);
  const nested = (depth: number) => STAGE.replace("0.95", `${"(".repeat(depth)}0.95${")".repeat(depth)}`);
  app.write({
    large: STAGE + "# padding\n".repeat(1_100_000),
    nested: nested(5000),
    legal: nested(190),
    binary: "\0\0",
  });
  app.write({ ...Object.fromEntries(chain), "chain/0": `${STAGE}FILE = 1` } as Record<string, string>);
  for (const deck of ["nested", "binary", "chain/0", "large"]) {
    await app.drop([join(app.folder, deck.split("/")[0]!)]);
    if (deck === "chain/0") await app.page.getByLabel("Deck", { exact: true }).selectOption(deck);
    const { message } = command<{ message: string }>(app.folder, "check", deck);
    await expect(app.verdict).toContainText(message.replaceAll("`", ""));
  }
  await app.look("too-large");
  await app.drop([join(app.folder, "legal")]);
  await expect(app.verdict).toContainText("e-foldings");
});
