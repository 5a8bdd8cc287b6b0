/** Builds the page into static files. */

import { copyFileSync } from "node:fs";
import { join } from "node:path";

import { build } from "vite";

import { SAMPLE_STEMS } from "../page/sample.js";
import { PAGE, SAMPLES, WEB } from "./paths.js";

export async function buildPage(): Promise<void> {
  await build({
    configFile: false,
    root: join(WEB, "page"),
    // It can then be served from any folder.
    base: "./",
    logLevel: "warn",
    build: { outDir: PAGE, emptyOutDir: true, assetsInlineLimit: 0 },
    worker: { format: "es" },
  });
  for (const { file } of SAMPLE_STEMS) {
    copyFileSync(join(SAMPLES, file), join(PAGE, file));
  }
}
