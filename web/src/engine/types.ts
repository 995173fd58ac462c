// The requests and replies of `crates/web`.

/** A file as it is stored, with one character for each byte. */
export type Bytes = string;
export type Files = Record<string, Bytes>;
export type Override = [key: string, value: string];

export interface Deck {
  files: Files;
  /** The deck's file, or its folder. */
  path: string;
  code: string | null;
  overrides: Override[];
}

export interface About {
  version: string;
  max_bytes: number;
  codes: { name: string; title: string; is_script: boolean }[];
}

export interface Fault {
  /** `Crashed` is the page's own: the engine gave no reply. */
  kind: "Invalid" | "Unsupported" | "TooLarge" | "Crashed";
  message: string;
  file?: string | null;
  line?: number | null;
  key?: string | null;
  help?: string | null;
}

export interface Field {
  key: string;
  help: string;
  choices: string[];
  assumed: string | null;
  is_compiled: boolean;
  is_needed: boolean;
}

/** Of the sliders that were moved, by their knobs. */
export type Positions = Record<string, number>;

export interface Slider {
  knob: string;
  label: string;
  value: number;
  stops: number[];
  limit: number | null;
}

export interface Reading {
  code: string | null;
  is_script: boolean;
  fault: Fault | null;
  sources: string[];
  fields: Field[];
  axes: string[];
  sliders: Slider[];
}

export type Verdict = "stable" | "marginal" | "unstable";

export interface Harm {
  level: "none" | "visible" | "ruins" | "unknown";
}

/** What the page shows of `ncikit check --json`. */
export interface Check {
  cause: string | null;
  /** The instabilities that are not the NCI. */
  other: { growth_per_step: number; largest_stable_step: number | null }[];
  efolds: number;
  growth_per_step: number;
  safe_steps: number | null;
  harm: Harm;
  place: string | null;
  warnings: string[];
  next: { why: string; command: string }[];
}

export interface Wording {
  headline: string;
  tone: Verdict;
  explanation: [label: string, paragraphs: string[]][];
  outline: [label: string, phrase: string][];
  settings: [key: string, value: string, origin: string][];
  theory: string;
}

export type Pair = [number, number];

export interface Window {
  axes: Pair;
  through: [number, number, number];
  ranges: [Pair, Pair];
  points: Pair;
}

export interface Surface {
  unit: number;
  peak: number[] | null;
  is_costly: boolean;
  is_folded: boolean;
  omits: string | null;
}

export interface Tile {
  surface: Surface;
  /** Per step, one column after another. */
  growth: number[];
}

/** What the page shows of an option of `ncikit advise --json`. */
export interface Cure {
  summary: string;
  edits: Record<string, string>;
  efolds: number;
  efolds_full_crossing: number | null;
  harm: Harm;
  cost: number;
  rebuild: string | null;
  warnings: string[];
  /** The warnings, and then all others. */
  side_effects: string[];
}

export interface Advice {
  /** As `ncikit advise` prints it. The first paragraph is the outcome. */
  text: string;
  /** In the order in which the text numbers them. */
  cures: Cure[];
}

/** Each job's arguments, and its answer. */
export interface Jobs {
  about: [object, About];
  find: [{ files: Files }, string[]];
  read: [{ deck: Deck }, Reading];
  check: [{ deck: Deck }, { json: string; wording: Wording }];
  report: [{ deck: Deck }, string];
  map: [{ deck: Deck; window: Window }, Tile];
  sketch: [{ deck: Deck; positions: Positions; window: Window }, Tile];
  tune: [{ deck: Deck; positions: Positions }, Deck];
  advise: [{ deck: Deck; harmless: boolean }, Advice];
  apply: [{ deck: Deck; edits: Record<string, string> }, Deck];
}

export type Message = { share: number } | { answer: unknown } | { fault: Fault };
