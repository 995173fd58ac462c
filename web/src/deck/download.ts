import { zipSync } from "fflate";
import type { Deck } from "../engine/types";
import { toArray } from "./bytes";
import { baseName } from "./paths";

export function download(name: string, content: BlobPart) {
  // With a type of text, a browser adds an ending to a name that has none.
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => {
    URL.revokeObjectURL(href);
  }, 60_000);
}

/** One file as it is, and several in a zip archive. */
export function downloadDeck({ files, path }: Deck) {
  const arrays = Object.entries(files).map(([name, bytes]) => [name, toArray(bytes)] as const);
  const [first, second] = arrays;
  if (first && !second) download(baseName(first[0]), first[1]);
  else download(`${baseName(path)}.zip`, zipSync(Object.fromEntries(arrays)));
}
