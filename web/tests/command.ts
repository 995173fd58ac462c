// The command, which the page is held against. NCIKIT is its path.

import { spawnSync } from "node:child_process";
import { resolve } from "node:path";

export const REPOSITORY = resolve(import.meta.dirname, "../..");
const NCIKIT = process.env.NCIKIT ?? resolve(REPOSITORY, "target/debug/ncikit");

/** Its answer or its error, as JSON. */
export function command<Answer>(folder: string, ...words: string[]): Answer {
  const { stdout, error } = spawnSync(NCIKIT, [...words, "--json"], { cwd: folder, encoding: "utf8" });
  if (error) throw new Error(`cannot run ${NCIKIT}: build it with cargo, or set NCIKIT`, { cause: error });
  return JSON.parse(stdout) as Answer;
}

const TOLERANCE = 1e-6;

/** For the values whose paths match, a tolerance of their own. With `Infinity` they are not compared. */
export type Exceptions = [path: RegExp, tolerance: number][];

/** Each place at which two JSON values differ: numbers by more than 1e-6 of the larger, the rest at all. */
export function differences(
  ours: unknown,
  theirs: unknown,
  exceptions: Exceptions = [],
  path = "",
): string[] {
  const tolerance = exceptions.find(([paths]) => paths.test(path))?.[1] ?? TOLERANCE;
  if (ours === theirs || tolerance === Infinity) return [];
  if (ours && theirs && typeof ours === "object" && typeof theirs === "object") {
    const keys = new Set([...Object.keys(ours), ...Object.keys(theirs)]);
    return [...keys].flatMap((key) =>
      differences(Reflect.get(ours, key), Reflect.get(theirs, key), exceptions, `${path}.${key}`),
    );
  }
  const isClose =
    typeof ours === "number" &&
    typeof theirs === "number" &&
    Math.abs(ours - theirs) <= tolerance * Math.max(Math.abs(ours), Math.abs(theirs));
  return isClose ? [] : [`${path}: ${JSON.stringify(ours)}, not ${JSON.stringify(theirs)}`];
}
