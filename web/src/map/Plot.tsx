import { signal } from "@preact/signals";
import { scaleLinear } from "d3-scale";
import { useEffect, useRef } from "preact/hooks";
import type { Pair } from "../engine/types";
import { ceiling, pictures, type Picture } from "../state/pictures";
import { isLog, NYQUIST, view, WHOLE } from "../state/store";
import { percent, significant } from "../ui/text";
import { GRADIENT, growthScale } from "./colours";
import { CurveLayer, HeatLayer } from "./Layer";
import { clamp, followGestures, frame } from "./zoom";

/** The k under the pointer, or where the arrow keys have taken it. */
const cursor = signal<Pair | null>(null);

const ARROWS: Partial<Record<string, Pair>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowDown: [0, -1],
  ArrowUp: [0, 1],
};

const centre = () => view.value.corner.map((k) => k + view.value.size / 2) as Pair;
const shareOf = (k: Pair, side: 0 | 1) => (k[side] - view.value.corner[side]) / view.value.size;
const isInView = (k: Pair) => ([0, 1] as const).every((side) => Math.abs(shareOf(k, side) - 0.5) <= 0.5);

function peakOf(picture: Picture | undefined) {
  const peak = picture?.surface.peak;
  return peak ? (picture.window.axes.map((axis) => peak[axis] ?? centre()[1]) as Pair) : null;
}

/** About the peak, if that is in view. */
export function zoomBy(factor: number, about = peakOf(pictures.value.at(-1))) {
  frame(factor > 1 && about && isInView(about) ? about : centre(), view.value.size / factor);
}

function onKeyDown(event: KeyboardEvent) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const arrow = ARROWS[event.key];
  const from = cursor.value ?? peakOf(pictures.value.at(-1)) ?? centre();
  if (arrow) {
    const stride = view.value.size / (event.shiftKey ? 10 : 100);
    const to = ([0, 1] as const).map((side) => clamp(from[side] + arrow[side] * stride, 0, NYQUIST)) as Pair;
    cursor.value = to;
    if (!isInView(to)) frame(to, view.value.size);
  } else if (event.key === "+" || event.key === "=") zoomBy(2, from);
  else if (event.key === "-") zoomBy(0.5);
  else if (event.key === "0") view.value = WHOLE;
  else return;
  event.preventDefault();
}

function point({ clientX, clientY, currentTarget }: PointerEvent) {
  const { left, bottom, width, height } = (currentTarget as HTMLElement).getBoundingClientRect();
  const { corner, size } = view.value;
  const shares = [(clientX - left) / width, (bottom - clientY) / height] as const;
  cursor.value = ([0, 1] as const).map((side) => corner[side] + size * clamp(shares[side], 0, 1)) as Pair;
}

function growthAt(k: Pair) {
  for (const { window, growth } of pictures.value.toReversed()) {
    const [column = -1, row = -1] = ([0, 1] as const).map((side) => {
      const [[low, high], count] = [window.ranges[side], window.points[side]];
      const index = Math.round(((k[side] - low) / (high - low)) * (count - 1));
      return index < count ? index : -1;
    });
    if (column >= 0 && row >= 0) return growth[column * window.points[1] + row];
  }
}

function Ticks({ side, ticks }: { side: "left" | "bottom"; ticks: [share: number, label: string][] }) {
  return ticks.map(([share, label]) => <span style={{ [side]: percent(share) }}>{label}</span>);
}

function wavenumberTicks(side: 0 | 1): [number, string][] {
  const { corner, size } = view.value;
  const scale = scaleLinear([corner[side], corner[side] + size], [0, 1]);
  return scale.ticks(4).map((k) => [scale(k), String(k)]);
}

export const Wavenumber = ({ axis }: { axis: string | undefined }) => (
  <span>
    <i>k</i>
    <sub>{axis}</sub>/<i>k</i>
    <sub>g</sub>
  </span>
);

const Rate = () => (
  <span>
    Γ/ω<sub>p</sub>
  </span>
);

function Readout({ names, unit, peak }: { names: (string | undefined)[]; unit: number; peak: Pair | null }) {
  const k = cursor.value ?? peak;
  const growth = k ? growthAt(k) : undefined;
  const digits = view.value.size < 0.05 ? 5 : 4;
  return (
    <p class="readout" role="status" aria-label="The map's value">
      {k && growth !== undefined ? (
        <>
          <span class="quiet">{cursor.value ? "At" : "Peak"}</span>
          {names.map((name, side) => (
            <span>
              <Wavenumber axis={name} /> <b>{k[side]?.toFixed(digits)}</b>
            </span>
          ))}
          {unit > 0 && (
            <span>
              <Rate /> <b>{significant(growth / unit)}</b>
            </span>
          )}
          <span>
            ΓΔ<i>t</i> <b>{significant(growth)}</b>
          </span>
        </>
      ) : (
        <span class="quiet">Point at the map to read it.</span>
      )}
    </p>
  );
}

function Cursor() {
  const k = cursor.value;
  return k && <div class="cursor" style={{ "--x": percent(shareOf(k, 0)), "--y": percent(shareOf(k, 1)) }} />;
}

export function Plot({ axes }: { axes: string[] }) {
  const element = useRef<HTMLDivElement>(null);
  useEffect(() => (element.current ? followGestures(element.current) : undefined), []);
  const [top, isLine] = [pictures.value.at(-1), axes.length === 1];
  const names = isLine ? axes : (top?.window.axes ?? [0, 1]).map((axis) => axes[axis]);
  const [unit, peak] = [top?.surface.unit ?? 1, peakOf(top)];
  const { share, ticks } = growthScale(((isLine ? 1.1 : 1) * ceiling.value) / (unit || 1), isLog.value);
  const growthTicks = ticks.map((tick): [number, string] => [share(tick), significant(tick)]);
  const growthLabel = unit > 0 ? <Rate /> : "ΓΔt";
  const leave = () => (cursor.value = null);
  return (
    <figure class={isLine ? "plot line" : "plot"} data-sketch={top?.isSketch}>
      <div class="label up">{isLine ? growthLabel : <Wavenumber axis={names[1]} />}</div>
      <div class="ticks up" aria-hidden="true">
        <Ticks side="bottom" ticks={isLine ? growthTicks : wavenumberTicks(1)} />
      </div>
      <div
        ref={element}
        class={view.value.size < NYQUIST ? "frame zoomed" : "frame"}
        tabIndex={0}
        role="application"
        aria-label="Growth map. The arrow keys read it, plus and minus zoom, and 0 shows all."
        onKeyDown={onKeyDown}
        onPointerMove={point}
        onPointerDown={point}
        onPointerLeave={(event) => event.pointerType === "mouse" && leave()}
        onBlur={leave}
      >
        {isLine
          ? top && <CurveLayer picture={top} share={(growth) => share(growth / (unit || 1))} />
          : pictures.value.map((picture) => <HeatLayer picture={picture} />)}
        {peak && !isLine && (
          <div class="peak" style={{ left: percent(shareOf(peak, 0)), bottom: percent(shareOf(peak, 1)) }} />
        )}
        {top?.largest === 0 && (
          <p class="nothing">{top.isSketch ? "No growth in this sketch" : "Nothing grows here"}</p>
        )}
        {!top && <p class="nothing">No map yet</p>}
        <Cursor />
      </div>
      {!isLine && (
        <div class="scale" style={{ background: GRADIENT }}>
          <div class="label">{growthLabel}</div>
          <div class="ticks" aria-hidden="true">
            <Ticks side="bottom" ticks={growthTicks} />
          </div>
        </div>
      )}
      <div class="ticks across" aria-hidden="true">
        <Ticks side="left" ticks={wavenumberTicks(0)} />
      </div>
      <div class="label across">
        <Wavenumber axis={names[0]} />
      </div>
      <Readout names={names} unit={unit} peak={peak} />
    </figure>
  );
}
