// The packed tarball under Vite and webpack, in a page and in a worker.

import assert from "node:assert/strict";
import { copyFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";

import { build, createServer } from "vite";
import webpack from "webpack";

import { launched, newPage, served } from "./support/browser.js";
import { installedProject, STRICT_HEADERS } from "./support/project.js";
import { assertTone, part } from "./support/sound.js";

const project = installedProject();
const file = (name) => join(project, name);
const browser = await launched();

writeFileSync(file("index.html"), '<!doctype html><script type="module" src="./main.js"></script>');
writeFileSync(
  file("main.js"),
  `import { StretchNode } from "phaseret/stretch";
  globalThis.run = async () => {
    const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
    const { data } = await new Promise((resolve) => (worker.onmessage = resolve));
    const context = new OfflineAudioContext(1, 48000, 48000);
    const node = await StretchNode.create(context, { buffer: data, pitch: 12 });
    node.connect(context.destination);
    node.start();
    return (await context.startRendering()).getChannelData(0);
  };`,
);
writeFileSync(
  file("worker.js"),
  `import { analyze, invert } from "phaseret";
  const options = { sampleRate: 48000 };
  const tone = Float32Array.from({ length: 48000 }, (_, at) => 0.3 * Math.sin((2 * Math.PI * 440 * at) / 48000));
  analyze([tone], options).then((it) => invert(it, options)).then((it) => postMessage(it));`,
);

async function assertWorks(t, url) {
  const page = await newPage(t, browser);
  await page.goto(url);
  assertTone(part(await page.evaluate(() => globalThis.run()), 48000, 0.2, 0.8), 48000, 880);
}

test("Vite's build works under a strict policy", async (t) => {
  await build({ root: project, configFile: false, logLevel: "error", build: { outDir: "vite" } });
  await assertWorks(t, await served(file("vite"), STRICT_HEADERS));
});

test("Vite's development server works", async (t) => {
  const options = { host: "127.0.0.1", port: 0, ws: false };
  const server = await createServer({
    root: project,
    configFile: false,
    logLevel: "error",
    server: options,
  });
  t.after(() => server.close());
  await server.listen();
  await assertWorks(t, server.resolvedUrls.local[0]);
});

test("webpack's build has no warnings, and works under a strict policy", async (t) => {
  const output = { path: file("webpack") };
  const report = await promisify(webpack)({
    context: project,
    entry: "./main.js",
    mode: "production",
    performance: false,
    output,
  });
  assert.ok(!report.hasErrors() && !report.hasWarnings(), report.toString());
  copyFileSync(file("index.html"), file("webpack/index.html"));
  await assertWorks(t, await served(file("webpack"), STRICT_HEADERS));
});
