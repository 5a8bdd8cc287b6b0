/** Tempo and pitch alone. This entry loads no networks. */

export { type Parameter, stretchParameters, type StretchSettings } from "./catalog.js";
export type { Notice } from "./engine.js";
export type { JobOptions } from "./job.js";
export type { Sound, SoundInput } from "./sound.js";
export { StretchNode, type StretchNodeOptions } from "./stretching/node.js";
export { stretch, type StretchOptions } from "./stretching/stretch.js";
