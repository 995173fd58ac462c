// The page, as a user handles it. Every test also fails on a script's error, or a request to another host.

import { test as base, expect, type Page, type TestInfo } from "@playwright/test";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { REPOSITORY } from "./command";

export { expect };

export const TABLE1 = readFileSync(join(REPOSITORY, "examples/table1.toml"), "utf8");

export class App {
  constructor(
    readonly page: Page,
    private readonly info: TestInfo,
  ) {}

  get editor() {
    return this.page.getByRole("textbox", { name: "The deck" });
  }
  get verdict() {
    return this.page.locator(".verdict");
  }
  get map() {
    return this.page.getByRole("application");
  }
  get readout() {
    return this.page.getByRole("status", { name: "The map's value" });
  }
  get difference() {
    return this.page.getByRole("group", { name: "The difference" });
  }
  get folder() {
    return this.info.outputPath("files");
  }

  button(name: string) {
    return this.page.getByRole("button", { name, exact: true });
  }

  /** Until all work has ended, with a verdict of this kind. */
  async settled(verdict: string | RegExp = /./) {
    await expect(this.page.locator(".verdict:not(.pending, [aria-busy=true]) h2")).toHaveText(verdict);
    await expect(this.page.locator(".output")).toHaveAttribute("data-busy", "false");
  }

  async example(title: string, verdict?: string) {
    await this.page.getByLabel("Examples").selectOption(title);
    await this.settled(verdict);
  }

  table1 = () => this.example("Table 1 of Xu et al.", "Unstable");

  async paste(text: string) {
    await this.editor.press("ControlOrMeta+a");
    await this.editor.evaluate((editor, text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      editor.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }, text);
  }

  /** Into this test's own folder. */
  write(files: Record<string, string | Buffer>) {
    return Object.entries(files).map(([name, content]) => {
      const path = join(this.folder, name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, content);
      return path;
    });
  }

  /** Files or folders, through the browser's own drag and drop. */
  async drop(
    files: string[],
    types = ["dragEnter", "dragOver", "drop"] as ("dragEnter" | "dragOver" | "drop")[],
  ) {
    const browser = await this.page.context().newCDPSession(this.page);
    const data = { items: [], files, dragOperationsMask: 1 };
    for (const type of types) await browser.send("Input.dispatchDragEvent", { type, x: 200, y: 250, data });
  }

  async save(what: "deck" | "Report" | "JSON") {
    const [download] = await Promise.all([
      this.page.waitForEvent("download"),
      this.button(`Save ${what}`).click(),
    ]);
    return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
  }

  async saved(what: "deck" | "Report" | "JSON") {
    return (await this.save(what)).bytes.toString();
  }

  async json<Answer>() {
    return JSON.parse(await this.saved("JSON")) as Answer;
  }

  /** Presses a slider's thumb, and drags it to a share of its track. It is not let go. */
  async hold(name: string | RegExp, share: number) {
    const slider = this.page.getByRole("slider", { name });
    await slider.scrollIntoViewIfNeeded();
    const { x, y, width, height } = (await slider.boundingBox())!;
    const from = await slider.evaluate((input: HTMLInputElement) => input.valueAsNumber / Number(input.max));
    const at = (share: number) => [x + 9 + share * (width - 18), y + height / 2] as const;
    await this.page.mouse.move(...at(from));
    await this.page.mouse.down();
    await this.page.mouse.move(...at(share), { steps: 3 });
  }

  /** No state may scroll sideways on a phone. With SCREENSHOTS set, it is also pictured four times. */
  async look(state: string) {
    const { page } = this;
    for (const [size, width, height] of [
      ["wide", 1440, 900],
      ["narrow", 375, 740],
    ] as const) {
      await page.setViewportSize({ width, height });
      expect(await page.evaluate(() => document.documentElement.scrollWidth), state).toBeLessThanOrEqual(
        width,
      );
      for (const colorScheme of process.env.SCREENSHOTS ? (["dark", "light"] as const) : []) {
        await page.emulateMedia({ colorScheme });
        const path = join(REPOSITORY, `web/results/screenshots/${state}-${size}-${colorScheme}.png`);
        await page.screenshot({ path, fullPage: true, animations: "disabled" });
      }
    }
    await page.setViewportSize({ width: 1440, height: 900 });
  }
}

export const test = base.extend<{ app: App }>({
  app: async ({ page, context, baseURL }, use, info) => {
    const faults: string[] = [];
    context.on("weberror", (error) => faults.push(error.error().message));
    context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
    context.on("request", (request) => {
      const path = request.url().replace(baseURL!, "");
      const isOwn = request.method() === "GET" && /^(|icon\.svg|assets\/[\w.-]+|blob:.*)$/.test(path);
      if (!isOwn) faults.push(`a request for ${request.url()}`);
    });
    await page.goto("./");
    await expect(page.getByRole("listitem").filter({ hasText: "WarpX" })).toBeVisible();
    await use(new App(page, info));
    expect(faults).toEqual([]);
  },
});
