// The text files among what was dropped or picked.

import type { Files } from "../engine/types";
import { fromArray, isBinary } from "./bytes";

export type Found = [path: string, file: File];

/** A run's folder may hold its output too. */
const MOST_FILES = 5000;
const MOST_BYTES = 50 << 20;

const tooMuch = () =>
  new Error(
    `That is more than ${MOST_FILES} files or ${MOST_BYTES >> 20} MB of text. Give the deck and its includes alone.`,
  );

export const picked = (list: FileList): Found[] =>
  Array.from(list, (file) => [file.webkitRelativePath || file.name, file]);

export async function dropped(transfer: DataTransfer): Promise<Found[]> {
  // The items are gone after the first wait.
  const entries = Array.from(transfer.items, (item) => item.webkitGetAsEntry()).filter((one) => !!one);
  if (entries.length === 0) return picked(transfer.files);
  const found: Found[] = [];
  for (const entry of entries) {
    if (entry.isFile) {
      const file = await new Promise<File>((...ends) => {
        (entry as FileSystemFileEntry).file(...ends);
      });
      found.push([entry.fullPath.slice(1), file]);
    } else {
      entries.push(...(await inside(entry as FileSystemDirectoryEntry)));
    }
    if (entries.length > MOST_FILES) throw tooMuch();
  }
  return found;
}

async function inside(folder: FileSystemDirectoryEntry) {
  const reader = folder.createReader();
  const all: FileSystemEntry[] = [];
  while (all.length <= MOST_FILES) {
    const some = await new Promise<FileSystemEntry[]>(reader.readEntries.bind(reader));
    if (some.length === 0) break;
    all.push(...some.filter(({ name }) => !name.startsWith(".")));
  }
  return all;
}

/** Reads of each file one byte more than a deck may have, which is enough for the engine to refuse it. */
export async function read(found: Found[], limit: number): Promise<Files> {
  const head = async (file: File, size: number) =>
    fromArray(new Uint8Array(await file.slice(0, size).arrayBuffer()));
  const visible = found.filter(([path]) => !path.includes("/."));
  if (visible.length > MOST_FILES) throw tooMuch();
  const files: [string, string][] = [];
  let total = 0;
  for (const [path, file] of visible) {
    if (visible.length > 1 && isBinary(await head(file, 4096))) continue;
    total += Math.min(file.size, limit);
    if (total > MOST_BYTES) throw tooMuch();
    files.push([path, await head(file, limit + 1)]);
  }
  if (files.length === 0) throw new Error("There is no text file in that.");
  return Object.fromEntries(files);
}
