// The work that is going on, and how it is cancelled.

import { computed, signal } from "@preact/signals";
import { faultOf, type Watch } from "../engine/lane";

export interface Progress {
  label: string;
  /** Absent where the engine cannot tell. */
  share?: number;
}

export interface Run extends Required<Watch> {
  /** Names the next stage. */
  stage: (label: string) => void;
}

/** A message that needs no answer. */
export const notice = signal("");

export function tell(error: unknown) {
  notice.value = faultOf(error).message;
}

/** One kind of work. A new run of it aborts the last. */
export class Work {
  readonly progress = signal<Progress | null>(null);
  /** By the user, and neither started nor stopped since. */
  readonly wasCancelled = signal(false);
  private controller: AbortController | undefined;

  constructor(private readonly onError: (error: unknown) => void = tell) {}

  start(label: string, job: (run: Run) => Promise<void>) {
    this.stop();
    const { signal } = (this.controller = new AbortController());
    const show = (progress: Progress | null) => {
      if (!signal.aborted) this.progress.value = progress;
    };
    const stage = (next: string) => {
      show({ label: (label = next) });
    };
    const onProgress = (share: number) => {
      show({ label, share });
    };
    stage(label);
    job({ signal, stage, onProgress })
      .catch((error: unknown) => {
        if (!signal.aborted) this.onError(error);
      })
      .finally(show.bind(null, null));
  }

  stop() {
    this.controller?.abort();
    this.progress.value = null;
    this.wasCancelled.value = false;
  }

  cancel() {
    if (!this.progress.value) return;
    this.stop();
    this.wasCancelled.value = true;
  }
}

export const failure = signal<ReturnType<typeof faultOf> | null>(null);

export const opening = new Work();
export const editing = new Work();
export const solving = new Work((error) => (failure.value = faultOf(error)));
export const drawing = new Work();
export const advising = new Work();
export const reporting = new Work();

const ALL = [opening, editing, solving, advising, reporting, drawing];

export const progress = computed(() => ALL.map((work) => work.progress.value).find((one) => !!one));
export const isCancelled = signal(false);

export function cancel() {
  isCancelled.value = [solving, drawing].some((work) => work.progress.value);
  for (const work of ALL) work.cancel();
}
