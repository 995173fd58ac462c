// The growth map: a quick sketch first, and then the check's own plasma in full.

import { computed, effect, signal } from "@preact/signals";
import { quick, solver } from "../engine/lane";
import type { Deck, Pair, Positions, Surface, Tile, Window } from "../engine/types";
import { freshAnswer, reading } from "./answers";
import { held, moves } from "./sliders";
import { NYQUIST, plane, view, type View } from "./store";
import { drawing, isCancelled, type Run } from "./work";

export interface Picture extends Tile {
  window: Window;
  largest: number;
  isSketch: boolean;
}

/** The last lies on top. Beneath it may lie the whole zone, which shows while the view moves. */
export const pictures = signal<Picture[]>([]);
/** The top of the colour scale. A sketch under a moving slider never lowers it, so that a cure looks dark. */
export const ceiling = signal(0);

/** Points on each axis: fewer where heat makes each costly. */
const POINTS = { cold: 321, costly: 65, line: 1025 };
const STRIPS = 8;
/** A sketch has as many points as take about this many milliseconds. */
const SKETCH = { time: 50, fewest: 21, most: 97 };

const dims = computed(() => reading.value?.axes.length ?? 0);
let peak: Surface["peak"] = null;

function windowOf({ corner: [x, y], size }: View, points: number): Window {
  const [k1 = 0, k2 = 0, k3 = 0] = peak?.length === dims.value ? peak : [];
  const isLine = dims.value === 1;
  return {
    axes: dims.value === 3 ? plane.value : [0, 1],
    through: [k1, k2, k3],
    ranges: [[x, x + size], isLine ? [0, NYQUIST] : [y, y + size]],
    points: [points, isLine ? 1 : points],
  };
}

function pictureOf(tile: Tile, window: Window, isSketch: boolean): Picture {
  return { ...tile, window, isSketch, largest: tile.growth.reduce((a, b) => Math.max(a, b), 0) };
}

let sketchPoints = 33;
interface Sketch {
  deck: Deck;
  positions: Positions;
}

let nextSketch: Sketch | undefined;
let isSketching = false;
/** Rises when what is being sketched is no longer wanted. */
let era = 0;

/** Of the sketches that are asked for while one is drawn, only the last is drawn next. */
async function sketch(input: Sketch) {
  nextSketch = input;
  if (isSketching) return;
  isSketching = true;
  for (let next: Sketch | undefined = input; next; next = nextSketch) {
    nextSketch = undefined;
    const [start, ownEra] = [performance.now(), era];
    const window = windowOf(view.value, dims.value === 1 ? 4 * sketchPoints : sketchPoints);
    // A deck that the cold model refuses waits for its full map.
    const tile = await quick.run("sketch", { ...next, window }).catch(() => null);
    if (!tile || ownEra !== era) continue;
    const picture = pictureOf(tile, window, true);
    const isMoved = Object.keys(next.positions).length > 0;
    ceiling.value = Math.max(picture.largest, isMoved ? ceiling.value : 0);
    pictures.value = [picture];
    const fitting = sketchPoints * Math.min(1.2, SKETCH.time / (performance.now() - start)) ** 0.7;
    sketchPoints = Math.round(Math.max(SKETCH.fewest, Math.min(SKETCH.most, fitting)));
  }
  isSketching = false;
}

/** In strips, between which a new view can take over without the loss of the worker's search. */
async function draw(deck: Deck, whileSame: AbortSignal, run: Run) {
  const strip = async (window: Window) => {
    const tile = await solver.run("map", { deck, window }, { signal: whileSame });
    run.signal.throwIfAborted();
    return tile;
  };
  await new Promise((resume) => setTimeout(resume, pictures.value.at(-1)?.isSketch ? 0 : 120));
  run.signal.throwIfAborted();
  const { surface } = await strip(windowOf(view.value, 2));
  peak = surface.peak;
  const costly = dims.value === 1 ? POINTS.cold : POINTS.costly;
  const cheap = dims.value === 1 ? POINTS.line : POINTS.cold;
  const window = windowOf(view.value, surface.is_costly ? costly : cheap);
  const [[low, high], up] = window.ranges;
  const [columns, rows] = window.points;
  const width = (columns - 1) / STRIPS;
  const growth = new Array<number>(columns * rows).fill(0);
  for (let index = 0; index < STRIPS; index++) {
    run.onProgress(index / STRIPS);
    const across = [index, index + 1].map((edge) => low + ((high - low) * edge) / STRIPS) as Pair;
    const tile = await strip({ ...window, ranges: [across, up], points: [width + 1, rows] });
    // Neighbours share a column, and each has found half of what is in it.
    tile.growth.forEach((found, at) => {
      at += index * width * rows;
      growth[at] = Math.max(found, growth[at] ?? 0);
    });
  }
  era++;
  const picture = pictureOf({ surface, growth }, window, false);
  const isBeneath = ({ window: { ranges, axes }, isSketch }: Picture) =>
    !isSketch &&
    high - low < NYQUIST &&
    ranges[0][1] - ranges[0][0] === NYQUIST &&
    String(axes) === String(window.axes);
  ceiling.value = picture.largest;
  pictures.value = [...pictures.value.filter(isBeneath), picture];
}

export function followMap() {
  const isHeld = computed(() => Object.keys(held.value).length > 0);
  const framing = computed(() => [view.value, plane.value]);
  reading.subscribe((read) => {
    if (!read || read.fault) {
      era++;
      nextSketch = undefined;
      pictures.value = [];
    } else if (!moves.value.earlier || pictures.value.length === 0) {
      void sketch({ deck: read.deck, positions: {} });
    }
  });
  held.subscribe(() => {
    if (isHeld.value) void sketch({ deck: moves.value.before, positions: moves.value.positions });
  });
  effect(() => {
    const answer = freshAnswer.value;
    if (!answer || isHeld.value || isCancelled.value) return;
    const whileSame = new AbortController();
    const stop = framing.subscribe(() => {
      drawing.start("Drawing the map", (run) => draw(answer.deck, whileSame.signal, run));
    });
    return () => {
      stop();
      drawing.stop();
      whileSame.abort();
    };
  });
}
