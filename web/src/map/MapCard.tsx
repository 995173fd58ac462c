import type { Pair, Reading } from "../engine/types";
import { answer } from "../state/answers";
import { pictures } from "../state/pictures";
import { isLog, NYQUIST, plane, view, WHOLE } from "../state/store";
import { Sliders } from "../ui/Sliders";
import { Plot, zoomBy } from "./Plot";

const PLANES: Pair[] = [
  [0, 1],
  [0, 2],
  [1, 2],
];

function caption(axes: string[]) {
  const top = pictures.value.at(-1);
  if (!top) return "";
  const { surface, window, isSketch } = top;
  const fixed = 3 - window.axes[0] - window.axes[1];
  const place = answer.value?.check.place;
  const sentences = [
    isSketch && `A coarse sketch${surface.omits ? `, without ${surface.omits}` : ""}.`,
    !isSketch && `The fastest growth of any kind in each pixel${place ? `, for ${place}` : ""}.`,
    surface.is_folded && "It is the fastest over the signs of k.",
    axes.length === 3 && `The slice is at ${window.through[fixed]?.toFixed(3)} along ${axes[fixed]}.`,
  ];
  return sentences.filter(Boolean).join(" ");
}

export function MapCard({ reading: { axes, sliders } }: { reading: Reading }) {
  const zoom = NYQUIST / view.value.size;
  return (
    <section class="card" aria-labelledby="map-title">
      <header>
        <h2 id="map-title">Growth map</h2>
        <div class="row">
          {axes.length === 3 && (
            <div class="segments" role="group" aria-label="Slice">
              {PLANES.map((own) => (
                <button
                  aria-pressed={String(own) === String(plane.value)}
                  onClick={() => (plane.value = own)}
                >
                  {own.map((axis) => axes[axis]).join("–")}
                </button>
              ))}
            </div>
          )}
          <button aria-pressed={isLog.value} onClick={() => (isLog.value = !isLog.value)}>
            Log scale
          </button>
          <div class="segments" role="group" aria-label="Zoom">
            <button aria-label="Zoom out" onClick={() => zoomBy(0.5)}>
              −
            </button>
            <button class="zoom" title="Show all of k" onClick={() => (view.value = WHOLE)}>
              {zoom.toFixed(zoom < 10 && zoom % 1 ? 1 : 0)}×<span class="unseen">. Show all of k</span>
            </button>
            <button aria-label="Zoom in" onClick={() => zoomBy(2)}>
              +
            </button>
          </div>
        </div>
      </header>
      <div class="explorer">
        <Plot axes={axes} />
        <Sliders sliders={sliders} />
      </div>
      <p class="caption">{caption(axes)}</p>
    </section>
  );
}
