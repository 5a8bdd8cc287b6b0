/** One array of samples for each channel, all of one length. Full scale is 1. */
export type Sound = Float32Array<ArrayBuffer>[];

/** A sound that is only read. */
export type SoundInput = readonly Float32Array[];

export function silence(channels: number, length: number): Sound {
  return Array.from({ length: channels }, () => new Float32Array(length));
}

export function channelsOf(buffer: AudioBuffer): Sound {
  return Array.from({ length: buffer.numberOfChannels }, (_, index) =>
    buffer.getChannelData(index),
  );
}

/** Returns the length of a sound, and refuses anything else. */
export function checkedLength(sound: unknown): number {
  const channels: unknown[] = Array.isArray(sound) ? sound : [];
  const lengths = channels.map((it) => (it instanceof Float32Array ? it.length : undefined));
  const length = lengths[0];
  if (length === undefined || lengths.includes(undefined)) {
    throw new TypeError(
      "a sound is an array with a Float32Array for each channel: pass [samples] or [left, right]",
    );
  }
  if (lengths.some((other) => other !== length)) {
    throw new RangeError(`the channels have ${lengths.join(", ")} samples: make them equally long`);
  }
  return length;
}

/** Copies `length` samples from `start` on into `target` at `at`. Outside its length, a channel is silent. */
export function interleave(
  sound: SoundInput,
  start: number,
  length: number,
  target: Float32Array,
  at: number,
): void {
  const channels = sound.length;
  target.fill(0, at, at + channels * length);
  for (let index = 0; index < channels; index++) {
    const channel = sound[index] as Float32Array;
    const first = Math.max(start, 0);
    const end = Math.min(start + length, channel.length);
    for (let from = first, to = at + index + (first - start) * channels; from < end; from++) {
      target[to] = channel[from] as number;
      to += channels;
    }
  }
}

/** Copies `length` samples from `source` at `at` into `sound` from `start` on, as far as they fit. */
export function deinterleave(
  source: Float32Array,
  at: number,
  length: number,
  sound: SoundInput,
  start: number,
): void {
  const channels = sound.length;
  for (let index = 0; index < channels; index++) {
    const channel = sound[index] as Float32Array;
    const end = Math.min(start + length, channel.length);
    for (let to = start, from = at + index; to < end; to++) {
      channel[to] = source[from] as number;
      from += channels;
    }
  }
}
