import type { Deck, Override } from "../engine/types";
import { fromText } from "./bytes";

const TEXTS = import.meta.glob<string>(["../../../examples/**", "../../examples/*"], {
  query: "?raw",
  import: "default",
  eager: true,
});

export interface Example {
  title: string;
  about: string;
  deck: Deck;
}

/** `path` is a file or a folder in `examples/` or `web/examples/`. */
function example(path: string, title: string, about: string, overrides: Override[] = []): Example {
  const files = Object.entries(TEXTS)
    .map(([name, text]) => [name.replace(/^.*?examples\//, ""), fromText(text)] as const)
    .filter(([name]) => name === path || name.startsWith(`${path}/`));
  return { title, about, deck: { files: Object.fromEntries(files), path, code: null, overrides } };
}

export const EXAMPLES = [
  example("table1.toml", "Table 1 of Xu et al.", "A cold plasma at γ = 50 on Yee's grid"),
  example("boosted-stage.inputs", "WarpX: a boosted stage", "A laser wakefield in a frame of γ = 30"),
  example("pair-stream.os", "OSIRIS: a pair stream", "Quadratic particles and a smoothed current"),
  example("wall-shock.cfg", "Tristan: a wall shock", "A drift that is compiled in, and so must be given", [
    ["--gamma", "15"],
    ["--flow", "wall"],
    ["--temperature", "0"],
    ["--sigma", "0"],
  ]),
  example(
    "picongpu-stream",
    "PIConGPU: a cold stream",
    "A project's folder, with its .param files and its job",
  ),
  example("paper/3d.toml", "Table 1 in 3D", "Three slices through the fastest mode"),
];
