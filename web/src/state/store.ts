// What the user has done. All of it outlasts a reload.

import { batch, computed, effect, signal } from "@preact/signals";
import { del, get, keys, set } from "idb-keyval";
import type { Advice, Deck, Pair, Positions } from "../engine/types";

export const EMPTY: Deck = { files: { deck: "" }, path: "deck", code: null, overrides: [] };

/** Something that one click undoes. */
export interface Step {
  label: string;
  before: Deck;
  /** Another deck took its place, so there is no difference to show. */
  isOpening?: boolean;
  /** A run of keys, which goes on until another step follows. */
  isTyping?: boolean;
  /** Where the sliders were moved to, and from. */
  sliders?: { positions: Positions; origins: Positions };
  /** The index of the advice that was applied. */
  cure?: number;
}

/** The square of k-space that the map shows. */
export interface View {
  corner: Pair;
  size: number;
}

export const NYQUIST = 0.5;
export const WHOLE: View = { corner: [0, 0], size: NYQUIST };

export const deck = signal(EMPTY);
/** The file in the editor. */
export const shown = signal(EMPTY.path);
export const steps = signal<Step[]>([]);
/** The deck whose name and options a pasted one has, until it is known whether the two are for one code. */
export const pastedOver = signal<Deck | null>(null);
export const advised = signal<{ deck: Deck; advice: Advice } | null>(null);
export const isHarmlessGoal = signal(false);
export const view = signal(WHOLE);
export const plane = signal<Pair>([0, 1]);
export const isLog = signal(false);

export const lastStep = computed(() => steps.value.at(-1));
/** The last step, if its difference is worth showing. */
export const lastEdit = computed(() => {
  const step = lastStep.value;
  return step?.isOpening || step?.isTyping ? undefined : step;
});

export const isBlank = ({ files }: Deck) => Object.values(files).join("").trim() === "";
export const isSame = (a: Deck, b: Deck) => a === b || JSON.stringify(a) === JSON.stringify(b);

const KEPT = { deck, shown, steps, pastedOver, advised, isHarmlessGoal, view, plane, isLog };
type Kept = Partial<Record<string, never>>;

// Each tab has its own store, which is written at once but holds a few megabytes only. Beyond that it
// holds the key of an entry in IndexedDB.
const KEY = "ncikit-1";

const snapshot = () => Object.fromEntries(Object.entries(KEPT).map(([name, own]) => [name, own.value]));

function save() {
  const last = sessionStorage.getItem(KEY);
  const large = last?.startsWith(KEY) ? last : undefined;
  try {
    sessionStorage.setItem(KEY, JSON.stringify(snapshot()));
    if (large) void del(large);
  } catch {
    const key = large ?? `${KEY}@${Date.now()}`;
    void set(key, snapshot()).then(() => {
      sessionStorage.setItem(KEY, key);
    });
  }
}

/** A tab that was closed leaves its entry behind. */
async function sweep(own: string) {
  const month = 30 * 24 * 3600e3;
  for (const key of await keys<string>()) {
    const [name, written] = String(key).split("@");
    if (name === KEY && key !== own && Number(written) < Date.now() - month) await del(key);
  }
}

/** Restores the last state of this tab, and keeps it from now on. */
export async function keep() {
  const last = sessionStorage.getItem(KEY) ?? "{}";
  const kept = (last.startsWith(KEY) ? await get<Kept>(last) : (JSON.parse(last) as Kept)) ?? {};
  batch(() => {
    for (const [name, own] of Object.entries(KEPT)) {
      const value = kept[name];
      if (value !== undefined) own.value = value;
    }
  });
  effect(() => {
    snapshot();
    const timer = setTimeout(save, 250);
    return () => {
      clearTimeout(timer);
    };
  });
  addEventListener("pagehide", save);
  sweep(last).catch(() => undefined);
}
