import { scaleLinear, scaleLog } from "d3-scale";
import { interpolateInferno } from "d3-scale-chromatic";
import type { Picture } from "../state/pictures";

const DECADES = 3;

const PALETTE = Array.from({ length: 256 }, (_, index) => {
  const colour = parseInt(interpolateInferno(index / 255).slice(1), 16);
  return [colour >> 16, (colour >> 8) & 255, colour & 255, 255];
});

export const GRADIENT = `linear-gradient(to top, ${scaleLinear().ticks(10).map(interpolateInferno).join()})`;

/** From growth to its share of the scale, and the growths to label. */
export function growthScale(ceiling: number, isLog: boolean) {
  const top = ceiling || 1;
  const scale = isLog ? scaleLog([top / 10 ** DECADES, top], [0, 1]) : scaleLinear([0, top], [0, 1]);
  const isDecade = (tick: number) => tick.toExponential(0).startsWith("1");
  const ticks = isLog ? scale.ticks(10).filter(isDecade) : scale.ticks(5);
  return { share: scale.clamp(true), ticks: ceiling > 0 ? ticks : [] };
}

export function paint(
  canvas: HTMLCanvasElement,
  { growth, window }: Picture,
  share: (growth: number) => number,
) {
  const [columns, rows] = window.points;
  const image = new ImageData(columns, rows);
  growth.forEach((value, index) => {
    const pixel = (rows - 1 - (index % rows)) * columns + Math.floor(index / rows);
    image.data.set(PALETTE[value > 0 ? Math.round(255 * share(value)) : 0] ?? [], 4 * pixel);
  });
  [canvas.width, canvas.height] = [columns, rows];
  canvas.getContext("2d")?.putImageData(image, 0, 0);
}
