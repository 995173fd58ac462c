// Prints the page's times. `npm run benchmark`, with NCIKIT set to a release build of the command.

import { expect, TABLE1, test } from "../tests/app";
import { command } from "../tests/command";

declare global {
  /** The milliseconds that each check took in its worker. */
  var checks: number[];
}

const ROUNDS = 7;

function spread(times: number[]) {
  const sorted = times.toSorted((a, b) => a - b);
  const at = (share: number) => sorted[Math.round(share * (sorted.length - 1))]!;
  return {
    median: at(0.5),
    text: `median ${at(0.5).toFixed(0)} ms, from ${at(0).toFixed(0)} to ${at(1).toFixed(0)}`,
  };
}

test("check of Table 1, against the command on one thread", async ({ app, page }) => {
  await page.evaluate(() => {
    globalThis.checks = [];
    globalThis.Worker = class extends Worker {
      override postMessage(message: { request: object }) {
        const start = performance.now();
        const end = () => checks.push(performance.now() - start);
        if ("check" in message.request) this.addEventListener("message", end, { once: true });
        super.postMessage(message);
      }
    };
  });
  const native: number[] = [];
  for (let round = 0; round <= ROUNDS; round++) {
    // The comment makes it a new deck, of which the engine remembers nothing.
    await app.paste(`${TABLE1}# ${round}`);
    await expect.poll(() => page.evaluate(() => checks.length), { intervals: [500] }).toBe(round + 1);
    await app.settled("Unstable");
    const start = performance.now();
    command(".", "check", "table1", "--threads", "1");
    native.push(performance.now() - start);
  }
  const [first = NaN, ...later] = await page.evaluate(() => checks);
  const [ours, theirs] = [spread(later), spread(native)];
  console.log(`command: ${theirs.text}`);
  console.log(`page: ${ours.text}: ${(ours.median / theirs.median).toFixed(1)} times`);
  console.log(
    `page, the first after loading: ${first.toFixed(0)} ms: ${(first / theirs.median).toFixed(1)} times`,
  );
});

for (const example of ["Table 1 of Xu et al.", "WarpX: a boosted stage", "Table 1 in 3D"]) {
  test(`from a slider's move to the next frame with its map: ${example}`, async ({ app, page }) => {
    await app.example(example);
    for (const slider of await page.getByRole("slider").all()) {
      const { name, times, points } = await slider.evaluate(async (input: HTMLInputElement) => {
        const canvas = () => document.querySelector<HTMLCanvasElement>(".frame canvas")!;
        const [times, start] = [[] as number[], input.value];
        for (const share of [0.1, 0.3, 0.5, 0.7, 0.9, 0.8, 0.6, 0.4, 0.2, 0.35]) {
          const painted = new Promise((done) =>
            new MutationObserver(done).observe(canvas(), { attributeFilter: ["width"] }),
          );
          const moved = performance.now();
          input.valueAsNumber = Math.round(share * Number(input.max));
          input.dispatchEvent(new Event("input"));
          await painted;
          await new Promise(requestAnimationFrame);
          times.push(performance.now() - moved);
        }
        const points = canvas().width;
        input.value = start;
        input.dispatchEvent(new Event("input"));
        return { name: input.id, times, points };
      });
      console.log(`${name}: ${spread(times).text}, at ${points} points on each axis`);
    }
  });
}
