export const percent = (share: number) => `${100 * share}%`;

export function significant(value: number, digits = 3): string {
  const [size, rounded] = [Math.abs(value), Number(value.toPrecision(digits))];
  if (size !== 0 && (size < 1e-3 || size >= 1e7)) return rounded.toExponential().replace("e+", "e");
  return String(size >= 10 ** digits ? Math.round(value) : rounded);
}

export const capital = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

/** A sentence of the engine's, with its `keys` as code and its subscripts lowered. It stays text. */
export function Prose({ text }: { text: string }) {
  return text.split(/(`[^`]+`|\bk_g\b|ωp|(?<![\w-])--[a-z][a-z-]*)/).map((part, index) => {
    if (index % 2 === 0) return part;
    if (/^[`-]/.test(part))
      return <code class={part.startsWith("-") ? "whole" : ""}>{part.replaceAll("`", "")}</code>;
    return [part.at(0), <sub>{part.at(-1)}</sub>];
  });
}
