// While a slider moves, the map is sketched. When it is let go, its value is written into the deck.

import { batch, computed, signal } from "@preact/signals";
import { quick } from "../engine/lane";
import type { Override, Positions, Slider } from "../engine/types";
import { reading } from "./answers";
import { change, undo } from "./changes";
import { deck, lastStep } from "./store";
import { editing, solving } from "./work";

/** Where the sliders stand that the deck has not yet caught up with. */
export const held = signal<Positions>({});
export const isSliding = signal(false);

/** All moves in a row start from one deck, so that no rounding piles up and one click undoes them. */
export const moves = computed(() => {
  const step = lastStep.value;
  const earlier = step?.sliders;
  return {
    earlier,
    before: earlier ? step.before : deck.value,
    positions: { ...earlier?.positions, ...held.value },
  };
});

/** A value that is neither in the deck's own keys nor an option for what its code has compiled in. */
export const isWhatIf = ([key]: Override) => key.startsWith("native.");

/** What the user must know of such values. It is empty if there are none. */
export const whatIfs = computed(() => {
  const values = deck.value.overrides.filter(isWhatIf).map((pair) => pair.join("="));
  if (values.length === 0) return "";
  const [are, them] = values.length > 1 ? ["are what-ifs", "them"] : ["is a what-if", "it"];
  return (
    `${values.join(" and ")} ${are}: ncikit cannot write ${them} in this code's keys, ` +
    `and the code may not offer ${them}. The deck's text is unchanged by ${them}.`
  );
});

export function slide({ knob }: Slider, value: number) {
  solving.stop();
  editing.stop();
  batch(() => {
    isSliding.value = true;
    held.value = { ...held.value, [knob]: value };
  });
}

export function release() {
  if (!isSliding.value) return;
  const { earlier, before, positions: all } = moves.value;
  const now = (reading.value?.sliders ?? []).map(({ knob, value }) => [knob, value] as const);
  const origins = earlier?.origins ?? Object.fromEntries(now);
  const positions = Object.fromEntries(Object.entries(all).filter(([knob, to]) => to !== origins[knob]));
  const stay = () => (deck.value = { ...deck.value });
  editing.start("Editing the deck", async () => {
    if (Object.keys(positions).length === 0) {
      (earlier ? undo : stay)();
      return;
    }
    // It is left to end, since to abort it would cost the next sketch its worker.
    const [asked, from] = [held.value, deck.value];
    const isWanted = () => asked === held.value && from === deck.value;
    try {
      const next = await quick.run("tune", { deck: before, positions });
      const step = { label: "Moved the sliders", before, sliders: { positions, origins } };
      if (isWanted()) change(next, step, !!earlier);
    } catch (error) {
      if (isWanted()) stay();
      throw error;
    }
  });
  isSliding.value = false;
}

export function followSliders() {
  reading.subscribe(() => {
    if (!isSliding.value) held.value = {};
  });
}
