// Decks from files and links, and back into them.

import { computed, effect, signal } from "@preact/signals";
import { download, downloadDeck } from "../deck/download";
import { read, type Found } from "../deck/gather";
import { deckIn, PREFIX } from "../deck/link";
import { baseName, tidy } from "../deck/paths";
import { quick, solver } from "../engine/lane";
import type { Deck, Files } from "../engine/types";
import { about, engineLoaded, reading } from "./answers";
import { change, open } from "./changes";
import { isWhatIf, whatIfs } from "./sliders";
import { deck, shown } from "./store";
import { notice, opening, reporting } from "./work";

/** The files and folders that open as decks. */
export const decks = signal<string[]>([]);

export function openFiles(found: Found[] | Promise<Found[]>) {
  opening.start("Opening the files", async ({ signal }) => {
    const files = await read(await found, (await engineLoaded).max_bytes);
    if (await addIncludes(files, signal)) return;
    const names = Object.keys(files).sort();
    const [first] = await quick.run("find", { files }, { signal });
    const path = first ?? names.find((name) => name.endsWith(".py")) ?? names[0] ?? "";
    open({ files, path, code: null, overrides: [] }, `Opened ${path}`);
  });
}

/** Puts new files beside the deck, if that mends the fault that it has. */
async function addIncludes(files: Files, signal: AbortSignal) {
  const [before, fault] = [deck.value, reading.value?.fault];
  if (!fault) return false;
  const folder = before.path.slice(0, -baseName(before.path).length);
  const added = Object.entries(files).map(([path, bytes]) => [folder + path, bytes] as const);
  const next = { ...before, files: { ...Object.fromEntries(added), ...before.files } };
  const now = await quick.run("read", { deck: next }, { signal });
  if (now.fault?.message === fault.message) return false;
  change(next, { label: "Added the missing files", before, isOpening: true });
  return true;
}

function openLink() {
  const fragment = location.hash;
  if (!fragment.startsWith(PREFIX)) return;
  // With the fragment still there, a reload would throw away all edits.
  history.replaceState(null, "", location.pathname + location.search);
  opening.start("Opening the link", async () => {
    open(await deckIn(fragment), "Opened a link");
  });
}

export function followFiles() {
  openLink();
  addEventListener("hashchange", openLink);
  const names = computed(() => JSON.stringify(Object.keys(deck.value.files).sort()));
  effect(() => {
    decks.value = [];
    const { files } = deck.peek();
    const asked = names.value;
    if (Object.keys(files).length < 2) return;
    quick.run("find", { files }).then(
      (found) => asked === names.value && (decks.value = found),
      () => undefined,
    );
  });
}

/** Of a file past the limit only the start was read. */
export const isCutShort = (bytes: string) => bytes.length > (about.value?.max_bytes ?? Infinity);

/** The deck without the files that merely lay beside it. */
export function needed(): Deck {
  const { files, ...rest } = deck.value;
  const sources = reading.value?.sources ?? [];
  const wanted = new Set([...sources, shown.value].map(tidy));
  const isNeeded = ([path, bytes]: [string, string]) =>
    !isCutShort(bytes) && (sources.length === 0 || wanted.has(tidy(path)));
  return { ...rest, files: Object.fromEntries(Object.entries(files).filter(isNeeded)) };
}

export function saveDeck() {
  downloadDeck(needed());
  const apart = deck.value.overrides.filter((pair) => !isWhatIf(pair)).map((pair) => pair.join("="));
  const options =
    apart.length > 0 && `The deck has no place for ${apart.join(" ")}, so that is not in the saved file.`;
  notice.value = [whatIfs.value, options].filter(Boolean).join(" ");
}

export function saveReport() {
  const now = deck.value;
  reporting.start("Drawing the report", async (run) => {
    download(`${baseName(now.path)}.report.html`, await solver.run("report", { deck: now }, run));
  });
}
