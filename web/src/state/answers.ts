// What the engine says of the deck. It follows each change.

import { batch, computed, signal } from "@preact/signals";
import { quick, solver } from "../engine/lane";
import type { About, Check, Deck, Reading, Wording } from "../engine/types";
import { deck, isBlank, lastStep } from "./store";
import { advising, failure, isCancelled, notice, reporting, solving } from "./work";

export interface Answer {
  deck: Deck;
  /** As `ncikit check --json` prints it. */
  json: string;
  check: Check;
  wording: Wording;
}

export const about = signal<About | null>(null);
export const engineLoaded = quick.run("about", {}).then((answer) => (about.value = answer));

/** These two stay on view while the next are worked out. */
export const reading = signal<(Reading & { deck: Deck }) | null>(null);
export const answer = signal<Answer | null>(null);

export const freshAnswer = computed(() => (answer.value?.deck === deck.value ? answer.value : null));
export const fault = computed(() => reading.value?.fault ?? failure.value);

/** Milliseconds without a key before a typed deck is read. */
const PAUSE = 300;

export function solve() {
  const now = deck.value;
  const isTyped = lastStep.value?.isTyping && reading.value !== null;
  isCancelled.value = false;
  if (isBlank(now)) {
    solving.stop();
    forget();
    return;
  }
  solving.start(about.value ? "Reading the deck" : "Loading the engine", async ({ signal, stage }) => {
    if (isTyped) await new Promise((resume) => setTimeout(resume, PAUSE));
    const read = await quick.run("read", { deck: now }, { signal });
    batch(() => {
      reading.value = { ...read, deck: now };
      failure.value = null;
      if (read.fault) answer.value = null;
    });
    if (read.fault) return;
    stage("Searching all k for the fastest mode");
    const { json, wording } = await solver.run("check", { deck: now }, { signal });
    answer.value = { deck: now, json, wording, check: JSON.parse(json) as Check };
  });
}

export function forget() {
  batch(() => {
    reading.value = answer.value = failure.value = null;
  });
}

export function followDeck() {
  engineLoaded.catch(() => undefined);
  deck.subscribe(() => {
    notice.value = "";
    advising.stop();
    reporting.stop();
    solve();
  });
}
