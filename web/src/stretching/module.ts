import { load } from "../load.js";

/** Bundlers find a file only if it is named in this way. */
export function stretchModule(): Promise<WebAssembly.Module> {
  return load(new URL("../stretch.wasm", import.meta.url));
}
