/** The whole package. Each WebAssembly file is loaded only when something needs it. */

export {
  conventions,
  type Effects,
  invertParameters,
  methods,
  scales,
  type Settings,
} from "./catalog.js";
export { analyze, type AnalyzeOptions } from "./retrieval/analyze.js";
export type { FrameOptions } from "./retrieval/frames.js";
export { invert, type InvertOptions } from "./retrieval/invert.js";
export { InvertNode, type InvertNodeOptions } from "./retrieval/node.js";
export type { Spectrogram, SpectrogramInput, SpectrogramOptions } from "./retrieval/spectrogram.js";
export * from "./stretch.js";
