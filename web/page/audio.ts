/** The page's one audio context, and plain operations on sounds. */

import type { Sound } from "phaseret";

/** A new phase, tempo or pitch raises the peaks by a few decibels. */
const HEADROOM = 0.7;

/** The samples that are worked on before the page may respond again. */
const CHUNK = 1 << 20;

export const context = new AudioContext();
export const speakers = new GainNode(context, { gain: HEADROOM });
speakers.connect(context.destination);

export function channelsOf(buffer: AudioBuffer): Sound {
  return Array.from({ length: buffer.numberOfChannels }, (_, index) =>
    buffer.getChannelData(index),
  );
}

export function toBuffer(sound: Sound, sampleRate = context.sampleRate): AudioBuffer {
  const length = Math.max(sound[0]?.length ?? 0, 1);
  const buffer = new AudioBuffer({ numberOfChannels: sound.length, length, sampleRate });
  sound.forEach((channel, index) => {
    buffer.copyToChannel(channel, index);
  });
  return buffer;
}

/** Calls `work` on consecutive ranges, and lets the page respond between them. */
export async function inChunks(
  length: number,
  work: (start: number, end: number) => void,
): Promise<void> {
  for (let start = 0; start < length; start += CHUNK) {
    work(start, Math.min(start + CHUNK, length));
    await new Promise((resolve) => setTimeout(resolve));
  }
}

/** The sum of `buffers` from the second `start` to `end`, in `channels` channels. */
export async function mix(
  buffers: readonly AudioBuffer[],
  channels: number,
  [start, end]: readonly [number, number],
): Promise<Sound> {
  const first = Math.round(start * context.sampleRate);
  const length = Math.round(end * context.sampleRate) - first;
  const sound = Array.from({ length: channels }, () => new Float32Array(length));
  for (const own of buffers.map(channelsOf)) {
    // Mono goes to both sides, and channels that are too many share the others' places.
    const count = Math.max(own.length, channels);
    const gain = channels / count;
    for (let index = 0; index < count; index++) {
      const source = (own[index % own.length] as Float32Array).subarray(first, first + length);
      const target = sound[index % channels] as Float32Array;
      await inChunks(source.length, (from, to) => {
        for (let at = from; at < to; at++) {
          target[at] = (target[at] as number) + gain * (source[at] as number);
        }
      });
    }
  }
  return sound;
}
