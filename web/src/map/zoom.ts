// The map's view, by wheel, drag, pinch, button and key.

import { select } from "d3-selection";
import { zoom, zoomIdentity, type D3ZoomEvent } from "d3-zoom";
import type { Pair } from "../engine/types";
import { NYQUIST, view } from "../state/store";

export const MOST_ZOOM = 128;

export const clamp = (value: number, low: number, high: number) => Math.min(high, Math.max(low, value));

/** Shows a square of this size about `centre`, or as near to that as the zone allows. */
export function frame(centre: Pair, size: number) {
  size = clamp(size, NYQUIST / MOST_ZOOM, NYQUIST);
  view.value = { size, corner: centre.map((k) => clamp(k - size / 2, 0, NYQUIST - size)) as Pair };
}

/** Gives the function that ends it. */
export function followGestures(element: HTMLElement) {
  const selection = select(element);
  let isGesture = false;
  const behaviour = zoom<HTMLElement, unknown>()
    .scaleExtent([1, MOST_ZOOM])
    .duration(0)
    // The page still scrolls over a map that nobody has picked.
    .filter((event: MouseEvent | TouchEvent) => {
      if ("touches" in event) return event.touches.length > 1 || view.value.size < NYQUIST;
      if (event.type === "wheel") return event.ctrlKey || document.activeElement === element;
      return event.button === 0;
    })
    .on("zoom", ({ transform: { k, x, y } }: D3ZoomEvent<HTMLElement, unknown>) => {
      if (isSetting) return;
      const size = NYQUIST / k;
      isGesture = true;
      frame(
        [size * (0.5 - x / element.clientWidth), NYQUIST - size * (0.5 - y / element.clientHeight)],
        size,
      );
      isGesture = false;
    });
  let isSetting = false;
  const catchUp = () => {
    if (isGesture) return;
    const { corner, size } = view.value;
    const { clientWidth: width, clientHeight: height } = element;
    const [x, y] = [(-corner[0] / size) * width, (1 - (NYQUIST - corner[1]) / size) * height];
    isSetting = true;
    behaviour.translateExtent([
      [0, 0],
      [width, height],
    ]);
    behaviour.transform(selection, zoomIdentity.translate(x, y).scale(NYQUIST / size));
    isSetting = false;
  };
  selection.call(behaviour);
  const [stop, observer] = [view.subscribe(catchUp), new ResizeObserver(catchUp)];
  observer.observe(element);
  return () => {
    stop();
    observer.disconnect();
  };
}
