import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { getChunks, unifiedMergeView } from "@codemirror/merge";
import { searchKeymap } from "@codemirror/search";
import { Compartment, EditorState, Transaction } from "@codemirror/state";
import * as parts from "@codemirror/view";
import { EditorView } from "@codemirror/view";
import { computed, signal } from "@preact/signals";
import { useLayoutEffect, useRef } from "preact/hooks";
import { decode, isBinary } from "../deck/bytes";
import { tidy } from "../deck/paths";
import type { Bytes } from "../engine/types";
import { fault } from "../state/answers";
import { type } from "../state/changes";
import { isCutShort } from "../state/opening";
import { deck, lastEdit, shown } from "../state/store";
import { highlight } from "./highlight";

const bytes = computed(() => deck.value.files[shown.value] ?? "");
const isEditable = computed(() => !isCutShort(bytes.value) && !isBinary(bytes.value));

/** The file before the last step, if that changed it. */
const original = computed(() => {
  const step = lastEdit.value;
  const before = step ? (step.before.files[shown.value] ?? "") : null;
  return before === bytes.value ? null : before;
});

const wanted = signal<{ line: number } | null>(null);

/** The given file that the fault is in. */
export const fileAtFault = computed(() => {
  const file = fault.value?.file;
  return file ? Object.keys(deck.value.files).find((path) => tidy(path) === tidy(file)) : undefined;
});

export function goToFault() {
  shown.value = fileAtFault.value ?? shown.value;
  wanted.value = { line: fault.value?.line ?? 1 };
}

function mount(parent: HTMLElement) {
  const [view, difference] = [new EditorView({ parent }), new Compartment()];
  let loaded: { path: string; bytes: Bytes; encode: (text: string) => Bytes } | undefined;
  const lineAt = (number: number) => view.state.doc.line(Math.min(number, view.state.doc.lines));

  const onTyping = EditorView.updateListener.of(({ transactions, startState, state, docChanged }) => {
    if (!loaded || !docChanged || transactions.some((one) => one.annotation(Transaction.remote))) return;
    const { from, to } = startState.selection.main;
    const isPastedOver =
      transactions.some((one) => one.isUserEvent("input.paste")) && to - from === startState.doc.length;
    loaded.bytes = loaded.encode(state.doc.toString());
    type(loaded.path, loaded.bytes, isPastedOver);
  });
  const extensions = [
    [parts.lineNumbers(), lintGutter(), parts.highlightSpecialChars(), history(), highlight],
    parts.placeholder("Paste a deck here, or drop its files."),
    parts.keymap.of([...defaultKeymap, ...historyKeymap, ...searchKeymap]),
    EditorView.contentAttributes.of({ "aria-label": "The deck", tabindex: "0" }),
    // Dropped files are opened, and not put into the text.
    EditorView.domEventHandlers({ drop: (event) => !!event.dataTransfer?.files.length }),
    [difference.of([]), onTyping],
  ];

  function load(path: string, bytes: Bytes) {
    if (loaded?.path === path && loaded.bytes === bytes) return;
    const { text, encode } = decode(bytes);
    const changes = { from: 0, to: view.state.doc.length, insert: text };
    if (loaded?.path === path) view.dispatch({ changes, annotations: Transaction.remote.of(true) });
    else view.setState(EditorState.create({ doc: text, extensions }));
    loaded = { path, bytes, encode };
  }

  /** The editor alone scrolls, and not while one types in it. */
  function reveal(position: number) {
    const [{ scrollDOM }, { top }] = [view, view.lineBlockAt(position)];
    const isInView = top >= scrollDOM.scrollTop && top < scrollDOM.scrollTop + scrollDOM.clientHeight - 60;
    if (!isInView && !view.hasFocus) scrollDOM.scrollTop = top - 60;
  }

  function showDifference(before: Bytes | null) {
    view.dispatch({ effects: difference.reconfigure([]) });
    if (before === null) return;
    const merge = unifiedMergeView({ original: decode(before).text, mergeControls: false, gutter: false });
    view.dispatch({ effects: difference.reconfigure(merge) });
    const [first] = getChunks(view.state)?.chunks ?? [];
    if (first) reveal(Math.min(first.fromB, view.state.doc.length));
  }

  function markFault() {
    const { line, message = "" } = fault.value ?? {};
    const lines = line && fileAtFault.value === shown.value ? [lineAt(line)] : [];
    const marks = lines.map(({ from, to }) => ({ from, to, message, severity: "error" as const }));
    view.dispatch(setDiagnostics(view.state, marks));
    const [first] = lines;
    if (first) reveal(first.from);
  }

  // The editor takes no change while it reports one.
  const later = (update: () => void) => () => queueMicrotask(update);
  const text = computed(() => [shown.value, bytes.value, isEditable.value]);
  const stops = [
    text.subscribe(later(() => load(shown.value, isEditable.value ? bytes.value : ""))),
    computed(() => [original.value, original.value && text.value]).subscribe(
      later(() => showDifference(original.value)),
    ),
    computed(() => [fault.value, shown.value]).subscribe(later(markFault)),
    wanted.subscribe(
      later(() => {
        if (!wanted.value) return;
        view.dispatch({ selection: { anchor: lineAt(wanted.value.line).from }, scrollIntoView: true });
        view.focus();
      }),
    ),
  ];
  return () => {
    for (const stop of stops) stop();
    view.destroy();
  };
}

export function Editor() {
  const parent = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => (parent.current ? mount(parent.current) : undefined), []);
  return (
    <>
      <div ref={parent} class="editor" hidden={!isEditable.value} />
      {!isEditable.value && <p class="editor absent">This file is too large to show, or is not text.</p>}
    </>
  );
}
