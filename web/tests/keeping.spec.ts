import { join } from "node:path";
import { readFileSync } from "node:fs";
import { App, expect, TABLE1, test } from "./app";
import { command } from "./command";

test("the report is the command's", async ({ app }) => {
  await app.table1();
  const { name, bytes } = await app.save("Report");
  app.write({ "table1.toml": TABLE1 });
  command(app.folder, "check", "table1.toml", "--report", name);
  const text = (page: Buffer) => page.toString().replace(/<svg.*<\/svg>/s, "the figure");
  expect(text(bytes)).toContain("the figure");
  expect(text(bytes)).toBe(text(readFileSync(join(app.folder, name))));
});

test("a link carries the deck and its options in its fragment", async ({ app, page, context }, info) => {
  await app.example("Tristan: a wall shock");
  await app.button("Copy link").click();
  const link = await page.getByRole("textbox", { name: "Link" }).inputValue();
  expect(link.split("#")[0]).toBe(page.url());
  await app.look("link");
  await app.button("Done").click();

  const other = new App(await context.newPage(), info);
  await other.page.goto(link);
  expect(await other.json()).toEqual(await app.json());
  await other.paste(TABLE1);
  await other.page.reload();
  await other.settled("Unstable");
  expect(await other.saved("deck")).toBe(TABLE1);

  await other.page.goto(link.slice(0, -40));
  await expect(other.page.getByRole("alert")).toContainText("cut short");
  expect(await other.saved("deck")).toBe(TABLE1);
  await other.look("notice");
  await other.page.goto(link);
  await expect(other.editor).toContainText("Tristan");
  await expect(other.page.getByRole("alert")).toBeEmpty();
  await other.button("Undo").click();
  expect(await other.saved("deck")).toBe(TABLE1);
});

test("a reload loses nothing, even straight after a key", async ({ app, page }) => {
  await app.example("Tristan: a wall shock");
  await app.button("Zoom in").click();
  await app.editor.press("ControlOrMeta+End");
  await page.keyboard.type("# the last word");
  await page.reload();
  expect(await app.saved("deck")).toMatch(/# the last word$/);
  await app.settled();
  await expect(page.getByLabel("--gamma")).toHaveValue("15");
  await expect(page.getByTitle("Show all of k")).toContainText("2×");
});

test("a deck of 8 MB outlasts a reload too", async ({ app, page }) => {
  const large = TABLE1 + `# ${"padding ".repeat(100)}\n`.repeat(10_000);
  await app.drop(app.write({ "large.toml": large }));
  await expect(app.verdict).toContainText("15.9 e-foldings");
  await page.reload();
  expect((await app.saved("deck")) === large).toBe(true);
});

test("a run of typing is one more step to undo, after a reload too", async ({ app, page }) => {
  const own = `# my own\n${TABLE1}`;
  await app.paste(own);
  await page.getByLabel("Examples").selectOption("Table 1 of Xu et al.");
  await page.reload();
  await app.editor.press("ControlOrMeta+End");
  await page.keyboard.type("# abc");
  expect(await app.saved("deck")).toBe(`${TABLE1}# abc`);
  await expect(page.locator(".cm-changedLine")).toHaveCount(0);
  await app.button("Undo").click();
  expect(await app.saved("deck")).toBe(TABLE1);
  await app.button("Undo").click();
  expect(await app.saved("deck")).toBe(own);
});

test("pasting over a deck keeps its name and options, unless the code is another", async ({ app, page }) => {
  await page.getByLabel("Examples").selectOption("Tristan: a wall shock");
  const text = `${await app.saved("deck")}# pasted\n`;
  await expect(page.getByRole("alert")).toContainText("no place for --gamma=15");
  const expectKept = async () => {
    await app.settled();
    await expect(page.getByLabel("--gamma")).toHaveValue("15");
    expect(await app.save("deck")).toEqual({ name: "wall-shock.cfg", bytes: Buffer.from(text) });
  };
  await app.paste(text);
  await expect(page.getByRole("alert")).toBeEmpty();
  await expectKept();

  await app.paste(TABLE1);
  await expect(page.locator(".files .name")).toHaveText("deck");
  await expect(app.verdict).toContainText("15.9 e-foldings");
  await app.button("Undo").click();
  await expectKept();
});
