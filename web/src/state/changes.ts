// The ways in which the deck changes, and undoing them.

import { batch, computed } from "@preact/signals";
import { decode, fromText } from "../deck/bytes";
import { adviser, quick } from "../engine/lane";
import type { Bytes, Cure, Deck } from "../engine/types";
import { forget } from "./answers";
import * as store from "./store";
import { advised, deck, isSame, lastStep, pastedOver, shown, steps, type Step } from "./store";
import { advising, editing, opening } from "./work";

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
    pastedOver.value = null;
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
      pastedOver.value = null;
      shown.value = step.before.path;
    }
    steps.value = steps.value.slice(0, -1);
    deck.value = step.before;
    show(step.before);
  });
}

/** A lone file that is pasted over is a new deck. */
export function type(path: string, bytes: Bytes, isPastedOver: boolean) {
  const [now, last] = [deck.value, lastStep.value];
  const next = { ...now, files: { ...now.files, [path]: bytes } };
  const before = last?.isTyping ? last.before : now;
  if (isPastedOver && Object.keys(now.files).length === 1) {
    open(next, "Pasted a deck");
    // The old text may have been deleted first.
    if (!isSame(next, bare(next))) pastedOver.value = store.isBlank(now) ? before : now;
    return;
  }
  editing.stop();
  batch(() => {
    if (!last?.isTyping) change(next, { label: "Typed", before, isTyping: true });
    deck.value = next;
  });
}

/** The text of a lone file, without its name, its encoding and its options. */
function bare({ files }: Deck): Deck {
  const { text } = decode(Object.values(files).join(""));
  return { ...store.EMPTY, files: { [store.EMPTY.path]: fromText(text) } };
}

/** The old name and options stay, unless the pasted deck proves to be another code's. */
export function followPasting() {
  pastedOver.subscribe((old) => {
    if (!old) return;
    opening.start("Reading the deck", async () => {
      const [was, is] = await Promise.all([
        quick.run("read", { deck: old }),
        quick.run("read", { deck: bare(deck.value) }),
      ]);
      if (pastedOver.value !== old) return;
      pastedOver.value = null;
      const isOther = is.is_script ? !was.is_script : is.code !== null && is.code !== was.code;
      if (!isOther) return;
      batch(() => {
        forget();
        deck.value = bare(deck.value);
        show(deck.value);
      });
    });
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
