/** Turns a node's `buffer` or `stems` into the channels that its processor keeps. */

import { run, SAMPLES_PER_STEP, type Steps } from "../job.js";
import { channelsOf, checkedLength, silence, type Sound, type SoundInput } from "../sound.js";
import { stretch } from "./stretch.js";

/** An `AudioBuffer` at any rate, or arrays at the context's. */
export type Source = AudioBuffer | SoundInput;

/** The stretcher moves the pitch by at most this factor. */
const MAX_RATIO = 4;

/** With equal factors on the tempo and the pitch, the stretcher only resamples. */
async function resample(sound: Sound, from: number, sampleRate: number): Promise<Sound> {
  const ratio = Math.min(Math.max(from / sampleRate, 1 / MAX_RATIO), MAX_RATIO);
  const result = await stretch(sound, { sampleRate, tempo: ratio, pitchRatio: ratio });
  return ratio === from / sampleRate ? result : resample(result, from / ratio, sampleRate);
}

function* copying(sound: SoundInput): Steps<Sound> {
  const length = checkedLength(sound);
  const copy = silence(sound.length, length);
  for (let start = 0; start < length; start += SAMPLES_PER_STEP) {
    sound.forEach((channel, index) => {
      copy[index]?.set(channel.subarray(start, start + SAMPLES_PER_STEP), start);
    });
    yield start / length;
  }
  return copy;
}

/** A copy at `sampleRate`. */
export async function copyOf(source: Source, sampleRate: number): Promise<Sound> {
  const isBuffer = source instanceof AudioBuffer;
  if (isBuffer && source.sampleRate !== sampleRate) {
    return resample(channelsOf(source), source.sampleRate, sampleRate);
  }
  return run(copying(isBuffer ? channelsOf(source) : source), {});
}
