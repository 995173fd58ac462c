// A deck in a link's fragment, which a browser never sends: its JSON, deflated, in base64url.

import type { Deck } from "../engine/types";
import { fromArray, toArray } from "./bytes";

export const PREFIX = "#deck=";
/** Browsers take links of about twice this length. */
const LONGEST = 1_000_000;
const MOST_BYTES = 32 << 20;

async function through(bytes: Uint8Array<ArrayBuffer>, stream: GenericTransformStream) {
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, controller) {
      size += chunk.length;
      if (size > MOST_BYTES) throw new RangeError("too large");
      controller.enqueue(chunk);
    },
  });
  const result = new Blob([bytes]).stream().pipeThrough<Uint8Array>(stream).pipeThrough(limit);
  return new Uint8Array(await new Response(result).arrayBuffer());
}

export async function linkTo(deck: Deck): Promise<string> {
  const json = new TextEncoder().encode(JSON.stringify(deck));
  const packed = btoa(fromArray(await through(json, new CompressionStream("deflate"))));
  if (packed.length > LONGEST) throw new Error("This deck is too large for a link. Save it instead.");
  const fragment = packed.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  return new URL(PREFIX + fragment, location.href).href;
}

export async function deckIn(fragment: string): Promise<Deck> {
  try {
    const packed = atob(fragment.slice(PREFIX.length).replaceAll("-", "+").replaceAll("_", "/"));
    const json = await through(toArray(packed), new DecompressionStream("deflate"));
    return checked(JSON.parse(new TextDecoder().decode(json)) as Deck);
  } catch (cause) {
    throw new Error("This link holds no deck that can be read. It may have been cut short.", { cause });
  }
}

function checked({ files, path, code, overrides }: Deck): Deck {
  const pairs = overrides.map(([key, value]): [string, string] => [key, value]);
  const texts: unknown[] = [path, code ?? "", ...Object.values(files), ...pairs.flat()];
  if (texts.some((text) => typeof text !== "string")) throw new TypeError("not a deck");
  return { files: { ...files }, path, code: code ?? null, overrides: pairs };
}
