import address from "../../generated/ncikit_web.wasm?url";
import type { Fault, Jobs, Message } from "./types";

// Not `compileStreaming`, which fails on a host that does not know the type of a .wasm file.
const compiled = fetch(address).then(async (response) => {
  if (!response.ok) throw new Error(`the engine could not be loaded: ${response.statusText}`);
  return WebAssembly.compile(await response.arrayBuffer());
});

export class Refusal extends Error {
  constructor(readonly fault: Fault) {
    super(fault.message);
  }
}

export function faultOf(error: unknown): Fault {
  if (error instanceof Refusal) return error.fault;
  return { kind: "Crashed", message: error instanceof Error ? error.message : String(error) };
}

export interface Watch {
  signal?: AbortSignal;
  onProgress?: (share: number) => void;
}

/** A worker that takes its jobs in turn. To abort a running job is to end the worker, and start another. */
export class Lane {
  private worker: Worker | undefined;
  private last: Promise<unknown> = Promise.resolve();

  run<Job extends keyof Jobs>(job: Job, input: Jobs[Job][0], watch: Watch = {}) {
    const turn = this.last.then(async () => this.start(await compiled, { [job]: input }, watch));
    this.last = turn.catch(() => undefined);
    return turn as Promise<Jobs[Job][1]>;
  }

  private async start(module: WebAssembly.Module, request: object, { signal, onProgress }: Watch) {
    signal?.throwIfAborted();
    const worker = (this.worker ??= new Worker(new URL("./worker.ts", import.meta.url)));
    const done = new AbortController();
    try {
      return await new Promise((resolve, reject) => {
        const stop = (message: string) => {
          worker.terminate();
          this.worker = undefined;
          reject(new Error(message));
        };
        signal?.addEventListener("abort", stop.bind(null, "cancelled"), { signal: done.signal });
        worker.onerror = stop.bind(null, "the engine could not be started");
        worker.onmessage = ({ data }: MessageEvent<Message>) => {
          if ("share" in data) onProgress?.(data.share);
          else if ("fault" in data) reject(new Refusal(data.fault));
          else resolve(data.answer);
        };
        worker.postMessage({ module, request });
      });
    } finally {
      done.abort();
    }
  }
}

/** For what takes a moment: reading, editing and sketching. */
export const quick = new Lane();
/** For the check, and the map and report that come from it. */
export const solver = new Lane();
export const adviser = new Lane();
