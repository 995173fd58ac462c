import { Chunk } from "@codemirror/merge";
import { Text } from "@codemirror/state";
import { decode } from "../deck/bytes";
import type { Deck } from "../engine/types";
import { undo } from "../state/changes";
import { deck, lastEdit } from "../state/store";

interface Line {
  isNew: boolean;
  number?: number;
  text: string;
}

function changedLines(before = "", after = ""): Line[] {
  const [a, b] = [before, after].map((bytes) => Text.of(decode(bytes).text.split("\n"))) as [Text, Text];
  const lines = (text: Text, from: number, to: number, isNew: boolean) => {
    const first = text.lineAt(Math.min(from, text.length)).number;
    const texts = from < to ? text.sliceString(from, to - 1).split("\n") : [];
    return texts.map((text, index) => ({ isNew, number: first + index, text }));
  };
  return Chunk.build(a, b).flatMap(({ fromA, toA, fromB, toB }) => [
    ...lines(a, fromA, toA, false),
    ...lines(b, fromB, toB, true),
  ]);
}

function changedOverrides(before: Deck, after: Deck): Line[] {
  const words = ({ overrides, code }: Deck) => [
    ...overrides.map((pair) => pair.join("=")),
    ...(code ? [`--code=${code}`] : []),
  ];
  const only = (own: Deck, other: Deck, isNew: boolean) =>
    words(own)
      .filter((text) => !words(other).includes(text))
      .map((text) => ({ isNew, text }));
  return [...only(before, after, false), ...only(after, before, true)];
}

/** What the last step did to the deck. */
export function Difference() {
  const [step, after] = [lastEdit.value, deck.value];
  if (!step) return null;
  const { before } = step;
  const paths = Object.keys(after.files).filter((path) => after.files[path] !== before.files[path]);
  const groups = paths.map((path): [string, Line[]] => [
    path,
    changedLines(before.files[path], after.files[path]),
  ]);
  groups.push(["Beside the deck, as on a command line", changedOverrides(before, after)]);
  return (
    <div class="difference" role="group" aria-label="The difference">
      {groups.map(
        ([title, lines]) =>
          lines.length > 0 && (
            <>
              <p>{title}</p>
              {lines.map(({ isNew, number, text }) => {
                const Mark = isNew ? "ins" : "del";
                return (
                  <Mark>
                    <span>{number}</span>
                    <span>{isNew ? "+" : "−"}</span>
                    {text}
                  </Mark>
                );
              })}
            </>
          ),
      )}
    </div>
  );
}

/** For a step that is not shown beside its advice. */
export function StepCard({ label }: { label: string }) {
  return (
    <section class="card" aria-label="The last change">
      <header>
        <h2>{label}</h2>
        <button onClick={undo}>Undo</button>
      </header>
      <Difference />
    </section>
  );
}
