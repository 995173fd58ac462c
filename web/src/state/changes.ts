// The ways in which the deck changes, and undoing them.

import { batch, computed } from "@preact/signals";
import { fromText } from "../deck/bytes";
import { adviser, quick } from "../engine/lane";
import type { Bytes, Cure, Deck } from "../engine/types";
import { forget } from "./answers";
import * as store from "./store";
import { advised, deck, isSame, lastStep, shown, steps, type Step } from "./store";
import { advising, editing } from "./work";

const MOST_STEPS = 20;

/** Shows the first file that differs, or else one that exists. */
function show(next: Deck, before?: Deck) {
  const paths = [shown.value, next.path, ...Object.keys(next.files)];
  const present = paths.filter((path) => Object.hasOwn(next.files, path));
  const changed = before && present.find((path) => next.files[path] !== before.files[path]);
  shown.value = changed ?? present[0] ?? next.path;
}

/** `replacesLast`: the step starts from where the last one did, and takes its place. */
export function change(next: Deck, step: Step, replacesLast = false) {
  batch(() => {
    steps.value = [...steps.value.slice(-MOST_STEPS, replacesLast ? -1 : undefined), step];
    deck.value = next;
    show(next, step.isOpening ? undefined : step.before);
  });
}

export function open(next: Deck, label: string) {
  editing.stop();
  batch(() => {
    forget();
    shown.value = next.path;
    store.view.value = store.WHOLE;
    store.plane.value = [0, 1];
    change({ ...next }, { label, before: deck.value, isOpening: true });
  });
}

export function undo() {
  const step = lastStep.value;
  if (!step) return;
  editing.stop();
  batch(() => {
    if (step.isOpening) {
      forget();
      shown.value = step.before.path;
    }
    steps.value = steps.value.slice(0, -1);
    deck.value = step.before;
    show(step.before);
  });
}

/** From here on the editor's own history does the undoing. A lone file that is pasted over is a new deck. */
export function type(path: string, bytes: Bytes, pastedOver: string | null) {
  const now = deck.value;
  if (pastedOver !== null && Object.keys(now.files).length === 1) {
    open({ ...store.EMPTY, files: { [store.EMPTY.path]: fromText(pastedOver) } }, "Pasted a deck");
    return;
  }
  editing.stop();
  batch(() => {
    steps.value = [];
    deck.value = { ...now, files: { ...now.files, [path]: bytes } };
  });
}

/** An empty value takes the override away. */
export function override(key: string, value: string) {
  const before = deck.value;
  const overrides = before.overrides.filter(([own]) => own !== key);
  if (value) overrides.push([key, value]);
  change({ ...before, overrides }, { label: value ? `Set ${key}` : `Removed ${key}`, before });
}

export function readAs(code: string) {
  const before = deck.value;
  change({ ...before, code: code || null }, { label: "Chose the format", before });
}

/** The advice for this deck, or for the deck that a piece of it was just applied to. */
export const advice = computed(() => {
  const found = advised.value;
  if (!found) return null;
  if (isSame(found.deck, deck.value)) return { ...found, applied: undefined };
  const step = lastStep.value;
  const isApplied = step?.cure !== undefined && isSame(found.deck, step.before);
  return isApplied ? { ...found, applied: step.cure } : null;
});

export function advise() {
  const input = { deck: deck.value, harmless: store.isHarmlessGoal.value };
  advising.start("Searching for cures", async (run) => {
    advised.value = { deck: input.deck, advice: await adviser.run("advise", input, run) };
  });
}

export function apply({ edits, summary }: Cure, cure: number) {
  const found = advice.value;
  if (!found) return;
  editing.start("Editing the deck", async ({ signal }) => {
    const next = await quick.run("apply", { deck: found.deck, edits }, { signal });
    change(next, { label: `Applied: ${summary}`, before: found.deck, cure }, found.applied !== undefined);
  });
}
