/**
 * How a player's status reaches the page. A message would allocate in the audio thread, and shared memory
 * needs special headers. So the status is a signal on one more output, which an `AnalyserNode` reads.
 */

/** As in `lib.rs`. */
export interface Status {
  /** In samples of the input. */
  position: number;
  /** The number of the last seek that the player has made. */
  cueNumber: number;
}

/** The numbers in `lib.rs`, and the index of the count of endings. */
export const STATUS_LENGTH = 3;
export const ENDINGS = 2;

/** The fewest samples that an analyser keeps. */
export const STATUS_SAMPLES = 32;

/** It keeps the signal inaudible, should someone play it, and changes no digit. */
const SCALE = 2 ** -70;

/** Ends `signal` with the status. Each number takes two samples, as these have single precision. */
export function writeStatus(status: Float64Array, signal: Float32Array): void {
  const start = signal.length - STATUS_SAMPLES;
  for (let index = 0; index < STATUS_LENGTH; index++) {
    const value = (status[index] as number) * SCALE;
    signal[start + 2 * index] = value;
    signal[start + 2 * index + 1] = value - Math.fround(value);
  }
}

export function readStatus(analyser: AnalyserNode): Status {
  const signal = new Float32Array(STATUS_SAMPLES);
  analyser.getFloatTimeDomainData(signal);
  const number = (index: number): number =>
    ((signal[2 * index] ?? 0) + (signal[2 * index + 1] ?? 0)) / SCALE;
  return { position: number(0), cueNumber: number(1) };
}
