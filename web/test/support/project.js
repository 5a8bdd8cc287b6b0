// A user's project, outside the checkout.

import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";

import { ROOT, TARGET, WEB } from "../../tools/paths.js";

/** The strictest policy under which WebAssembly can run. */
export const STRICT_HEADERS = {
  "Content-Security-Policy":
    "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; connect-src 'self'",
};

/** It is removed after the file's tests. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "phaseret-"));
  after(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** A folder in which the packed tarball is installed. */
export function installedProject() {
  const folder = scratchFolder();
  const npm = (...words) =>
    execFileSync("npm", [...words, "--silent"], { cwd: folder, encoding: "utf8" });
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
  npm("install", "--offline", "--no-audit", npm("pack", WEB).trim());
  return folder;
}

/** Runs the native command, which the Rust tests have built. */
export function native(...words) {
  execFileSync(join(TARGET, "debug/phaseret"), words.map(String), { stdio: "pipe" });
}

/** The code in a page of the manual that has this text. */
export function exampleWith(text, page = "docs/web.md") {
  const blocks = readFileSync(join(ROOT, page), "utf8").split("```js\n").slice(1);
  const found = blocks.map((block) => block.split("```")[0]).filter((code) => code.includes(text));
  if (found.length !== 1) {
    throw new Error(`${page} has ${found.length} examples with ${text}`);
  }
  return found[0];
}
