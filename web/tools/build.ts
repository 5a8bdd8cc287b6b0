/** Builds the package into `dist`, and then the page. */

import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { buildSync } from "esbuild";

import { Engine } from "../src/engine.js";
import { buildPage } from "./page.js";
import { ROOT, WEB } from "./paths.js";
import { buildWasm } from "./wasm.js";

const DIST = join(WEB, "dist");

/** The engine's parameters and choices, as TypeScript. */
function catalogOf(wasm: Uint8Array): string {
  const engine = Engine.createNow(new WebAssembly.Module(wasm.slice()));
  let source = "";
  engine.onNotice = ({ message }): void => {
    source = message;
  };
  engine.exports.describe();
  return source;
}

const stretch = buildWasm("stretch");
const retrieval = buildWasm("retrieval");
rmSync(DIST, { recursive: true, force: true });
mkdirSync(DIST);
writeFileSync(join(DIST, "stretch.wasm"), stretch);
writeFileSync(join(DIST, "retrieval.wasm"), retrieval);
writeFileSync(join(WEB, "src/catalog.ts"), catalogOf(retrieval));
for (const licence of ["LICENSE-MIT", "LICENSE-APACHE"]) {
  copyFileSync(join(ROOT, licence), join(DIST, licence));
}

execFileSync(join(WEB, "node_modules/.bin/tsc"), ["--project", join(WEB, "src")], {
  stdio: "inherit",
});
// It is one file, since bundlers copy it without following its imports. Vite would turn one of under
// 4 kB into a data URL, which a content security policy refuses.
buildSync({
  entryPoints: [join(WEB, "worklet/worklet.ts")],
  outdir: DIST,
  bundle: true,
  format: "esm",
  target: "es2022",
});
await buildPage();
