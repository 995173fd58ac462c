import { expect, TABLE1, test, type App } from "./app";
import { command, differences } from "./command";

/** The components of k, Γ/ωp, and Γ·Δt. */
const numbers = async (app: App) => (await app.readout.locator("b").allTextContents()).map(Number);
const pixels = (app: App) =>
  app.map
    .locator("canvas")
    .last()
    .evaluate((own: HTMLCanvasElement) => own.toDataURL());

test("the map is zoomed, dragged and read under the pointer", async ({ app, page }) => {
  await app.table1();
  const { peak } = await app.json<{ peak: { k: number[]; growth_per_step: number } }>();
  const box = (await app.map.boundingBox())!;
  const [x, y] = [box.x + 2 * peak.k[0]! * box.width, box.y + (1 - 2 * peak.k[1]!) * box.height];
  await page.mouse.click(x, y);
  await page.mouse.wheel(0, -2500);
  await expect(page.getByTitle("Show all of k")).toContainText("32×");
  await app.settled();
  await page.mouse.move(x + 1, y);
  const [k1, k2, , growth] = await numbers(app);
  expect(k1).toBeCloseTo(peak.k[0]!, 2);
  const exact = command<{ growth_per_step: number }>(".", "growth", "table1", "--k", `${k1},${k2}`);
  expect(exact.growth_per_step).toBeGreaterThan(0.5 * peak.growth_per_step);
  expect(growth! / exact.growth_per_step).toBeCloseTo(1, 1);

  await page.mouse.down();
  await page.mouse.move(x - 150, y + 50, { steps: 3 });
  await page.mouse.up();
  await page.mouse.move(x - 149, y + 50);
  expect((await numbers(app))[0]).toBeCloseTo(k1!, 3);
  await app.settled();
  await app.look("zoomed");

  await page.getByTitle("Show all of k").click();
  await app.settled();
  await page.mouse.move(box.x + 0.05 * box.width, box.y + 0.1 * box.height);
  const far = command<{ growth_per_step: number }>(".", "growth", "table1", "--k", "0.025,0.45");
  expect(far.growth_per_step).toBeLessThan(0.01 * peak.growth_per_step);
  expect((await numbers(app))[3]).toBeCloseTo(far.growth_per_step, 5);
  const linear = await pixels(app);
  await app.button("Log scale").click();
  expect(await pixels(app)).not.toBe(linear);
});

test("a line and a volume are drawn too", async ({ app }) => {
  await app.paste(
    TABLE1.replace("[0.1, 0.1]", "[0.1]")
      .replace("[512, 256]", "[512]")
      .replace("[0, 0]", "[0]")
      .replace("50.0", "2.0"),
  );
  await app.settled();
  await expect(app.map.locator("polyline")).toBeVisible();
  await app.look("line");
  await app.example("Table 1 in 3D");
  const { peak } = await app.json<{ peak: { k: number[] } }>();
  await app.button("y–z").click();
  await app.settled();
  expect((await numbers(app)).slice(0, 2)).toEqual(peak.k.slice(1).map((k) => Number(k.toFixed(4))));
});

test("each slider redraws the map as it moves, and edits the deck when it is let go", async ({
  app,
  page,
}) => {
  await app.table1();
  for (const [name, share] of [
    [/Step/, 0.5],
    [/Shape/, 0.67],
    [/along/, 0.14],
    [/across/, 0.07],
    [/γ/, 0.31],
  ] as const) {
    const before = await pixels(app);
    await app.hold(name, share);
    await expect(page.locator(".plot")).toHaveAttribute("data-sketch", "true");
    expect(await pixels(app)).not.toBe(before);
    await expect(app.verdict).toHaveAttribute("aria-busy", "true");
    await page.mouse.up();
    await app.settled();
  }
  const deck = await app.saved("deck");
  for (const line of ["shape = 3", "passes = [2, 1]", "gamma = 10"]) expect(deck).toContain(line);
  const answer = await app.json<{ setup: { dt_over_dx: number } }>();
  const step = await page.getByRole("slider", { name: /Step/ }).getAttribute("aria-valuetext");
  expect(answer.setup.dt_over_dx).toBeCloseTo(Number(step), 4);
  app.write({ "table1.toml": deck });
  expect(differences(answer, command(app.folder, "check", "table1.toml"))).toEqual([]);
  await app.look("sliders");
  await page.getByRole("region", { name: "The last change" }).getByRole("button").click();
  expect(await app.saved("deck")).toBe(TABLE1);
});

test("the sketch under a slider is of the slider's value", async ({ app, page }) => {
  await app.table1();
  const top = async () =>
    Math.max(...(await page.locator(".scale .ticks span").allTextContents()).map(Number));
  expect(await top()).toBeLessThan(0.2);
  await app.hold(/Step/, 1);
  // Past the vacuum limit, the growth is far above any NCI's.
  await expect.poll(top).toBeGreaterThan(2);
  await app.look("sliding");
  await page.mouse.up();
  await app.settled("Unstable");
  await expect(app.verdict).toContainText("above the vacuum limit");
  const { other, growth_per_step } = await app.json<{
    other: { growth_per_step: number }[];
    growth_per_step: number;
  }>();
  const growth = other[0]!.growth_per_step;
  expect(growth).toBeGreaterThan(2 * growth_per_step);
  const tile = async (label: string) =>
    Number(
      await app.verdict
        .locator(".figures div", { hasText: `${label} (step limit)` })
        .locator("dd")
        .textContent(),
    );
  expect(await tile("Growth per step")).toBeCloseTo(growth, 1);
  expect(await tile("Steps to 5 e-foldings")).toBe(Math.floor(5 / growth));
  await app.look("above-the-limit");
});

test("a slider speaks in the deck's own keys, or else beside the deck", async ({ app, page }) => {
  const press = async (name: RegExp, key: string) => {
    await page.getByRole("slider", { name }).press(key);
    await app.settled();
  };
  await app.example("WarpX: a boosted stage");
  await press(/γ/, "ArrowLeft");
  await expect(app.difference.locator("ins")).toContainText(["warpx.gamma_boost = 25"]);
  await press(/γ/, "ArrowRight");
  await expect(app.difference).toHaveCount(0);

  await app.example("OSIRIS: a pair stream");
  await press(/Shape/, "ArrowRight");
  await press(/γ/, "End");
  await expect(app.difference.locator("ins")).toContainText(['interpolation = "cubic"', "native.gamma=1000"]);
  expect((await app.json<{ setup: { gamma: number } }>()).setup.gamma).toBeCloseTo(1000);
  const caption = page.getByRole("group", { name: "Try other settings" });
  await expect(caption).toContainText("native.gamma=1000 is a what-if");
  await expect(caption).not.toContainText("is edited");
  await app.look("what-if");
  await app.save("deck");
  await expect(page.getByRole("alert")).toContainText("native.gamma=1000 is a what-if");
  await expect(page.getByRole("alert")).not.toContainText("no place");
  await app.button("Remove native.gamma=1000").click();
  await expect(caption).not.toContainText("what-if");
  await expect(page.getByRole("slider", { name: /γ/ })).toHaveAttribute("aria-valuetext", "20.02");
});
