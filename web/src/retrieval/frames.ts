/** Turns pushed frames into sound on the page's thread, and plays that into a node. */

import { Engine } from "../engine.js";
import { type JobOptions, stepsOf, takeJobOptions } from "../job.js";
import { encodeOptions } from "../options.js";
import { channelsOf, deinterleave } from "../sound.js";
import { checkSpectrogram, type SpectrogramInput, type SpectrogramOptions } from "./spectrogram.js";

/** How the frames were made. Their `rate` is the convention's by default, or else the context's. */
export interface FrameOptions extends SpectrogramOptions, Pick<JobOptions, "onNotice"> {
  /** The same as `rate`. */
  sampleRate?: number;
}

/** In seconds: how long after its push a first sound plays, so that the next can come in time. */
const HEAD_START = 0.05;

export class FrameQueue {
  readonly #engine: Engine;
  readonly #context: BaseAudioContext;
  #parts: Float32Array[] = [];
  /** The context's sample at which the queued sound ends. */
  #end = 0;

  private constructor(engine: Engine, context: BaseAudioContext) {
    this.#engine = engine;
    this.#context = context;
    engine.onWrite = (memory, at, count): void => {
      this.#parts.push(memory.slice(at, at + count));
    };
  }

  static async create(
    context: BaseAudioContext,
    module: WebAssembly.Module,
    options: FrameOptions,
  ): Promise<FrameQueue> {
    const engine = await Engine.create(module);
    const format = { sampleRate: Math.round(context.sampleRate), channels: 0, length: 0 };
    const rate = options.rate ?? options.sampleRate;
    engine.start("stream", format, encodeOptions({ ...takeJobOptions(engine, options), rate }));
    return new FrameQueue(engine, context);
  }

  push(frames: SpectrogramInput, target: AudioNode): number {
    checkSpectrogram(frames);
    this.#engine.values = frames.data;
    this.#engine.feed(encodeOptions({ shape: frames.shape }));
    return this.#play(target);
  }

  flush(target: AudioNode): number {
    Array.from(stepsOf(this.#engine));
    return this.#play(target);
  }

  /** Returns the context's time at which the queued sound ends. */
  #play(target: AudioNode): number {
    const { currentTime, sampleRate } = this.#context;
    const [numberOfChannels = 1] = this.#engine.takeReports();
    if (this.#end <= currentTime * sampleRate) {
      const headStart = this.#context instanceof OfflineAudioContext ? 0 : HEAD_START;
      this.#end = Math.round((currentTime + headStart) * sampleRate);
    }
    for (const part of this.#parts.splice(0).filter((it) => it.length > 0)) {
      const length = part.length / numberOfChannels;
      const buffer = new AudioBuffer({ numberOfChannels, length, sampleRate });
      deinterleave(part, 0, length, channelsOf(buffer), 0);
      const source = new AudioBufferSourceNode(this.#context, { buffer });
      source.connect(target);
      source.start(this.#end / sampleRate);
      this.#end += length;
    }
    return this.#end / sampleRate;
  }
}
