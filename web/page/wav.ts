/** Writes 24-bit WAV files. */

import type { Sound } from "phaseret";

const BYTES = 3;
const FULL_SCALE = 2 ** 23 - 1;
const HEADER_BYTES = 44;
const PCM = 1;

export function peakOf(sound: Sound): number {
  let peak = 0;
  for (const channel of sound) {
    for (const sample of channel) {
      peak = Math.abs(sample) > peak ? Math.abs(sample) : peak;
    }
  }
  return peak;
}

function header(channels: number, sampleRate: number, size: number): ArrayBuffer {
  const view = new DataView(new ArrayBuffer(HEADER_BYTES));
  const text = (at: number, letters: string): void => {
    new Uint8Array(view.buffer).set(new TextEncoder().encode(letters), at);
  };
  text(0, "RIFF");
  view.setUint32(4, HEADER_BYTES - 8 + size + (size % 2), true);
  text(8, "WAVEfmt ");
  view.setUint32(16, 16, true);
  view.setUint16(20, PCM, true);
  view.setUint16(22, channels, true);
  view.setUint32(24, sampleRate, true);
  view.setUint32(28, sampleRate * channels * BYTES, true);
  view.setUint16(32, channels * BYTES, true);
  view.setUint16(34, 8 * BYTES, true);
  text(36, "data");
  view.setUint32(40, size, true);
  return view.buffer;
}

/** A sound that would clip is lowered as a whole. */
export function encodeWav(sound: Sound, sampleRate: number): Blob {
  const stride = sound.length * BYTES;
  const size = (sound[0]?.length ?? 0) * stride;
  // A chunk ends on an even byte.
  const bytes = new Uint8Array(size + (size % 2));
  const scale = FULL_SCALE / Math.max(peakOf(sound), 1);
  sound.forEach((channel, index) => {
    for (let from = 0, to = index * BYTES; from < channel.length; from++, to += stride) {
      const value = Math.round((channel[from] as number) * scale);
      bytes[to] = value;
      bytes[to + 1] = value >> 8;
      bytes[to + 2] = value >> 16;
    }
  });
  return new Blob([header(sound.length, sampleRate, size), bytes], { type: "audio/wav" });
}
