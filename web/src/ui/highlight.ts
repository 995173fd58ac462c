// Colours for what looks alike in all decks: comments, strings, numbers and headings. It knows no code.

import { StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { classHighlighter } from "@lezer/highlight";

const TOKENS: [RegExp, string | null][] = [
  [/^(#|!(?!=)|\/\/).*/, "comment"],
  [/^("[^"]*"|'[^']*')/, "string"],
  [/^[A-Za-z_][\w.]*/, null],
  [/^(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?/, "number"],
];
const HEADING = /^\s*(\[+[A-Za-z][\w.]*\]+|<\w+>)/;

const language = StreamLanguage.define({
  token(stream) {
    if (stream.sol() && stream.match(HEADING)) return "keyword";
    const found = TOKENS.find(([pattern]) => stream.match(pattern));
    if (!found) stream.next();
    return found?.[1] ?? null;
  },
});

export const highlight = [language, syntaxHighlighting(classHighlighter)];
