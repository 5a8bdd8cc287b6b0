/** Runs long work in slices, so that a page goes on responding. */

import type { Engine, Notice } from "./engine.js";
import { deinterleave, silence, type Sound } from "./sound.js";

/** The options of every function that can take long. */
export interface JobOptions {
  /** Stops the work. The promise is then rejected with the signal's reason. */
  signal?: AbortSignal;
  /** Gets the share that is done, from 0 to 1. */
  onProgress?: (share: number) => void;
  /** Gets what the command would print. Without it, warnings go to the console. */
  onNotice?: (notice: Notice) => void;
}

/** Work that yields the share that is done after each step. */
export type Steps<Result> = Generator<number, Result>;

/** In milliseconds: less than a frame of a screen. */
const SLICE = 12;

/** The samples that are copied or scaled in one step. */
export const SAMPLES_PER_STEP = 1 << 18;

/** As in `exports.rs`. */
const FINISHED = 2;

export function warn({ message, isWarning }: Notice): void {
  if (isWarning) {
    console.warn(`phaseret: ${message}`);
  }
}

/** Lets other tasks run. A timer would wait a second in a hidden tab. */
function nextTask(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = (): void => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

/** The steps of the engine's job, which count for `weight` of all the work. */
export function* stepsOf(engine: Engine, weight = 1): Steps<void> {
  for (let share = engine.exports.step(); share !== FINISHED; share = engine.exports.step()) {
    engine.check(share >= 0);
    yield Math.min(share, 1) * weight;
  }
}

export async function run<Result>(steps: Steps<Result>, options: JobOptions): Promise<Result> {
  let sliceEnd = performance.now() + SLICE;
  for (;;) {
    options.signal?.throwIfAborted();
    const step = steps.next();
    if (step.done) {
      options.onProgress?.(1);
      return step.value;
    }
    if (performance.now() >= sliceEnd) {
      options.onProgress?.(step.value);
      await nextTask();
      sliceEnd = performance.now() + SLICE;
    }
  }
}

/** Sends the engine's notices where `options` say, and returns the options that are the engine's own. */
export function takeJobOptions(
  engine: Engine,
  options: JobOptions & { sampleRate?: number },
): object {
  engine.onNotice = options.onNotice ?? warn;
  const unset = undefined;
  return { ...options, sampleRate: unset, signal: unset, onProgress: unset, onNotice: unset };
}

/** Returns an empty sound that the engine's output then fills. */
export function collect(engine: Engine, channels: number, length: number): Sound {
  const sound = silence(channels, length);
  let written = 0;
  engine.onWrite = (memory, at, count): void => {
    deinterleave(memory, at, count / channels, sound, written);
    written += count / channels;
  };
  return sound;
}
