import { load } from "../load.js";

/** Bundlers find a file only if it is named in this way. */
export function retrievalModule(): Promise<WebAssembly.Module> {
  return load(new URL("../retrieval.wasm", import.meta.url));
}
