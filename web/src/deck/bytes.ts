// Between a file's bytes and the editor's text. An edited file keeps its encoding and its line ends.

import { strFromU8, strToU8 } from "fflate";
import type { Bytes } from "../engine/types";

export const fromArray = (array: Uint8Array): Bytes => strFromU8(array, true);
export const toArray = (bytes: Bytes) => strToU8(bytes, true);
export const fromText = (text: string): Bytes => fromArray(new TextEncoder().encode(text));

const MARKS = { "utf-8": "\xef\xbb\xbf", "utf-16le": "\xff\xfe", "utf-16be": "\xfe\xff" };

const markOf = (bytes: Bytes) => Object.entries(MARKS).find(([, mark]) => bytes.startsWith(mark));

export const isBinary = (bytes: Bytes) => bytes.includes("\0") && !markOf(bytes);

export interface Decoded {
  text: string;
  /** Stores another text as this one was stored. */
  encode: (text: string) => Bytes;
}

export function decode(bytes: Bytes): Decoded {
  const [encoding, mark] = markOf(bytes) ?? ["utf-8", ""];
  let stored: string;
  let store = (text: string) => mark + (encoding === "utf-8" ? fromText(text) : utf16(text, encoding));
  try {
    stored = new TextDecoder(encoding, { fatal: !mark }).decode(toArray(bytes));
  } catch {
    stored = bytes;
    store = (text) => (/[\u0100-\uffff]/.test(text) ? fromText(text) : text);
  }
  const newline = /\r\n?|\n/.exec(stored)?.[0] ?? "\n";
  return {
    text: stored.replace(/\r\n?/g, "\n"),
    encode: (text) => store(text.replaceAll("\n", newline)),
  };
}

function utf16(text: string, encoding: string): Bytes {
  const view = new DataView(new ArrayBuffer(2 * text.length));
  for (let index = 0; index < text.length; index++) {
    view.setUint16(2 * index, text.charCodeAt(index), encoding === "utf-16le");
  }
  return fromArray(new Uint8Array(view.buffer));
}
