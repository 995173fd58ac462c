// Runs the WebAssembly. Its other side is `crates/web/src/host.rs`.

import type { Message } from "./types";

interface Exports {
  memory: WebAssembly.Memory;
  ncikit_request(length: number): number;
  ncikit_run(): void;
}

let engine: Exports | undefined;
let panic: string | undefined;

const tell = (message: Message) => {
  postMessage(message);
};

function text(address: number, length: number): string {
  if (!engine) return "";
  return new TextDecoder().decode(new Uint8Array(engine.memory.buffer, address >>> 0, length));
}

const page = {
  progress: (done: number, total: number) => {
    tell({ share: done / total });
  },
  reply: (address: number, length: number) => {
    tell(JSON.parse(text(address, length)) as Message);
  },
  panicked: (address: number, length: number) => {
    panic = text(address, length);
  },
};

async function run(module: WebAssembly.Module, request: object) {
  engine ??= (await WebAssembly.instantiate(module, { page })).exports as unknown as Exports;
  const bytes = new TextEncoder().encode(JSON.stringify(request));
  const address = engine.ncikit_request(bytes.length) >>> 0;
  new Uint8Array(engine.memory.buffer, address).set(bytes);
  engine.ncikit_run();
}

onmessage = ({ data }: MessageEvent<{ module: WebAssembly.Module; request: object }>) => {
  run(data.module, data.request).catch((error: unknown) => {
    tell({ fault: { kind: "Crashed", message: panic ?? String(error) } });
    engine = panic = undefined;
  });
};
