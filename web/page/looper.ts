/** Plays a passage round and round, and can swap it for another version at the same place. */

import { context, speakers } from "./audio.js";

/** In seconds. The old sound has gone before the new one comes, so a swap sounds the same between any two. */
const FADE = 0.012;
/** In seconds: time for the audio thread to learn of a change. */
const NOTICE = 0.02;

interface Playing {
  source: AudioBufferSourceNode;
  gain: GainNode;
  /** The context's time at which the passage began, or would have. */
  origin: number;
}

export class Looper {
  #playing: Playing | undefined;

  get isPlaying(): boolean {
    return this.#playing !== undefined;
  }

  /** The share of the passage that has played. */
  get position(): number {
    const duration = this.#playing?.source.buffer?.duration ?? 1;
    return this.#playing
      ? (Math.max(context.currentTime - this.#playing.origin, 0) / duration) % 1
      : 0;
  }

  /** If it is silent, it starts at the share `from` of the passage. */
  play(buffer: AudioBuffer, from = 0): void {
    void context.resume();
    const start = context.currentTime + NOTICE + 2 * FADE;
    const origin = this.#playing?.origin ?? start - from * buffer.duration;
    this.stop();
    const source = new AudioBufferSourceNode(context, { buffer, loop: true });
    const gain = new GainNode(context, { gain: 0 });
    gain.gain.setValueAtTime(0, start).linearRampToValueAtTime(1, start + FADE);
    source.connect(gain).connect(speakers);
    // Between two samples, a browser would interpolate, and dull the treble.
    const whole = (seconds: number): number =>
      Math.round(seconds * context.sampleRate) / context.sampleRate;
    source.start(whole(start), whole(Math.max(start - origin, 0) % buffer.duration));
    this.#playing = { source, gain, origin };
  }

  stop(): void {
    const start = context.currentTime + NOTICE;
    const { gain, source } = this.#playing ?? {};
    gain?.gain.cancelScheduledValues(start).setTargetAtTime(0, start, FADE / 4);
    source?.stop(start + 2 * FADE);
    this.#playing = undefined;
  }
}
