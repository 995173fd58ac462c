import { useLayoutEffect, useRef } from "preact/hooks";
import { ceiling, type Picture } from "../state/pictures";
import { isLog, view } from "../state/store";
import { percent } from "../ui/text";
import { growthScale, paint } from "./colours";

/** Where a picture lies in the view on one side: its start and its length. Its points are the pixels' centres. */
function extent({ window }: Picture, side: 0 | 1) {
  const [low, high] = window.ranges[side];
  const pixel = (high - low) / (window.points[side] - 1);
  const { corner, size } = view.value;
  return [percent((low - pixel / 2 - corner[side]) / size), percent((high - low + pixel) / size)];
}

export function HeatLayer({ picture }: { picture: Picture }) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const [top, log] = [ceiling.value, isLog.value];
  useLayoutEffect(() => {
    if (canvas.current) paint(canvas.current, picture, growthScale(top, log).share);
  }, [picture, top, log]);
  const [[left, width], [bottom, height]] = [extent(picture, 0), extent(picture, 1)];
  return <canvas ref={canvas} class="layer" style={{ left, width, bottom, height }} />;
}

/** In 1D. */
export function CurveLayer({ picture, share }: { picture: Picture; share: (growth: number) => number }) {
  const [left, width] = extent(picture, 0);
  const points = picture.growth.map(
    (growth, index) => `${index + 0.5},${growth > 0 ? 1 - share(growth) : 1}`,
  );
  const box = `0 0 ${points.length} 1`;
  return (
    <svg
      class="layer curve"
      style={{ left, width }}
      viewBox={box}
      preserveAspectRatio="none"
      aria-hidden="true"
    >
      <polyline points={`0.5,1 ${points.join(" ")} ${points.length - 0.5},1`} />
    </svg>
  );
}
