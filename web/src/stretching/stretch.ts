import type { StretchSettings } from "../catalog.js";
import { Engine } from "../engine.js";
import { collect, type JobOptions, run, stepsOf, takeJobOptions } from "../job.js";
import { checkedRate, encodeOptions } from "../options.js";
import { checkedLength, type Sound, type SoundInput } from "../sound.js";
import { stretchModule } from "./module.js";

export interface StretchOptions extends StretchSettings, JobOptions {
  /** The sound's rate, in hertz. */
  sampleRate: number;
  /** The result's length in seconds, in place of `tempo`. */
  duration?: number;
  /** The factor on all frequencies, in place of `pitch`. */
  pitchRatio?: number;
  /** Take the sound as a loop, whose end must still lead into its start. */
  loop?: boolean;
  /** Pairs of a time in the input and its time in the output, in seconds. */
  timeMap?: readonly (readonly [number, number])[];
  /** Pairs of a time in the input and the semitones there. */
  pitchMap?: readonly (readonly [number, number])[];
}

/** Changes the tempo and pitch of a whole sound, as `phaseret stretch` does. */
export async function stretch(sound: SoundInput, options: StretchOptions): Promise<Sound> {
  const length = checkedLength(sound);
  const sampleRate = checkedRate((options as StretchOptions | undefined)?.sampleRate);
  const engine = await Engine.create(await stretchModule());
  const format = { sampleRate, channels: sound.length, length };
  engine.input = sound;
  engine.start("stretch", format, encodeOptions(takeJobOptions(engine, options)));
  const [outputLength = 0] = engine.takeReports();
  const output = collect(engine, sound.length, outputLength);
  await run(stepsOf(engine), options);
  return output;
}
