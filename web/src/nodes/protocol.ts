/** What a node and its processor in the worklet say to each other. */

import type { Format, Role } from "../engine.js";
import type { SoundInput } from "../sound.js";

export interface ProcessorOptions {
  module: WebAssembly.Module;
  role: Role;
  format: Format;
  options: Float64Array;
  /** A player's sound, unless a message brings it. */
  sound?: SoundInput;
}

export type ToProcessor = { sound: SoundInput } | "dispose";

export type FromProcessor = { error: string } | "ended";
