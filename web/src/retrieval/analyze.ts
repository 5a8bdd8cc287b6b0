import { Engine } from "../engine.js";
import { type JobOptions, run, type Steps, stepsOf, takeJobOptions } from "../job.js";
import { checkedRate, encodeOptions } from "../options.js";
import { checkedLength, type SoundInput } from "../sound.js";
import { retrievalModule } from "./module.js";
import type { Spectrogram, SpectrogramOptions } from "./spectrogram.js";

export interface AnalyzeOptions extends SpectrogramOptions, JobOptions {
  /** The sound's rate, in hertz. It is resampled if the convention has another. */
  sampleRate: number;
}

/** The share of the work that is done before the frames are put in order. */
const TRANSFORM_SHARE = 0.7;

/** The frames that are put in order in one step. */
const FRAMES_PER_STEP = 32;

function* analysis(engine: Engine, channels: number): Steps<Spectrogram> {
  // Their number is known only at the end.
  const frames: Float32Array[] = [];
  engine.onWrite = (memory, at, count): void => {
    frames.push(memory.slice(at, at + count));
  };
  yield* stepsOf(engine, TRANSFORM_SHARE);

  const [rows = 0, hasFramesLast, hasChannelsLast, ...shape] = engine.takeReports();
  const data = new Float32Array(channels * rows * frames.length);
  const unit = hasChannelsLast ? channels : 1;
  const channelStride = hasChannelsLast ? 1 : rows * frames.length;
  const rowStride = unit * (hasFramesLast ? frames.length : 1);
  const frameStride = unit * (hasFramesLast ? 1 : rows);
  for (const [index, frame] of frames.entries()) {
    for (let channel = 0; channel < channels; channel++) {
      const start = channel * channelStride + index * frameStride;
      for (let row = 0; row < rows; row++) {
        data[start + row * rowStride] = frame[channel * rows + row] as number;
      }
    }
    if (index % FRAMES_PER_STEP === 0) {
      yield TRANSFORM_SHARE + ((1 - TRANSFORM_SHARE) * index) / frames.length;
    }
  }
  return { data, shape };
}

/** Makes a magnitude or mel spectrogram, as `phaseret analyze` does. One channel has no axis. */
export async function analyze(sound: SoundInput, options: AnalyzeOptions): Promise<Spectrogram> {
  const length = checkedLength(sound);
  const sampleRate = checkedRate((options as AnalyzeOptions | undefined)?.sampleRate);
  const engine = await Engine.create(await retrievalModule());
  const format = { sampleRate, channels: sound.length, length };
  engine.input = sound;
  engine.start("analysis", format, encodeOptions(takeJobOptions(engine, options)));
  return run(analysis(engine, sound.length), options);
}
