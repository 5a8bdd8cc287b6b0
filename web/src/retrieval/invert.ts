import { Engine } from "../engine.js";
import {
  collect,
  type JobOptions,
  run,
  SAMPLES_PER_STEP,
  type Steps,
  stepsOf,
  takeJobOptions,
} from "../job.js";
import { checkedRate, encodeOptions } from "../options.js";
import type { Sound } from "../sound.js";
import { retrievalModule } from "./module.js";
import { checkSpectrogram, type SpectrogramInput, type SpectrogramOptions } from "./spectrogram.js";

export interface InvertOptions extends SpectrogramOptions, JobOptions {
  /** The result's rate, in hertz. Without it, the result has the convention's. */
  sampleRate?: number;
  /** The result's length, in samples at the spectrogram's rate. */
  length?: number;
  /** Bring the peak to -1 dB. */
  normalize?: boolean;
}

function* inversion(engine: Engine): Steps<Sound> {
  const [channels = 1, length = 0] = engine.takeReports();
  const sound = collect(engine, channels, length);
  yield* stepsOf(engine);

  // It depends on the peak, which is known only now.
  const [gain = 1] = engine.takeReports();
  for (const channel of gain === 1 ? [] : sound) {
    for (let start = 0; start < length; start += SAMPLES_PER_STEP) {
      const part = channel.subarray(start, start + SAMPLES_PER_STEP);
      part.set(part.map((sample) => sample * gain));
      yield 1;
    }
  }
  return sound;
}

/** Finds the sound that has these magnitudes or mel bands, as `phaseret invert` does. */
export async function invert(
  spectrogram: SpectrogramInput,
  options: InvertOptions = {},
): Promise<Sound> {
  checkSpectrogram(spectrogram);
  const sampleRate = options.sampleRate === undefined ? 0 : checkedRate(options.sampleRate);
  const engine = await Engine.create(await retrievalModule());
  const encoded = encodeOptions({ ...takeJobOptions(engine, options), shape: spectrogram.shape });
  engine.values = spectrogram.data;
  engine.start("inversion", { sampleRate, channels: 0, length: 0 }, encoded);
  return run(inversion(engine), options);
}
