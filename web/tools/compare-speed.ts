/** Times the nodes beside Signalsmith Stretch's, in an `OfflineAudioContext`. It takes a sound file. */

import { copyFileSync, cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

import type * as Phaseret from "../src/index.js";
import { launch, serve } from "./browser.js";
import { SAMPLES, WEB } from "./paths.js";

interface Case {
  node: "phaseret" | "signalsmith" | "invert";
  tempo: number;
  pitch: number;
  isLive: boolean;
}

interface SignalsmithNode extends AudioNode {
  addBuffers(channels: Float32Array[]): Promise<number>;
  schedule(change: object): Promise<unknown>;
}

const RUNS = 5;

/** Runs in the page. Returns the share of one core that a minute of stereo take, in percent. */
async function measure({ node, tempo, pitch, isLive }: Case): Promise<number> {
  const seconds = 60;
  const context = new OfflineAudioContext(2, seconds * 48000, 48000);
  const buffer = await context.decodeAudioData(await (await fetch("sound")).arrayBuffer());
  const [ours, theirs] = ["/dist/index.js", "/signalsmith.mjs"];
  const { InvertNode, StretchNode } = (await import(ours)) as typeof Phaseret;
  let tested: AudioNode;
  if (node === "invert") {
    tested = await InvertNode.create(context);
  } else if (node === "phaseret") {
    const player = await StretchNode.create(
      context,
      isLive ? { pitch } : { buffer, tempo, pitch, loop: true },
    );
    player.start();
    tested = player;
  } else {
    const module = (await import(theirs)) as {
      default(context: BaseAudioContext): Promise<SignalsmithNode>;
    };
    const player = await module.default(context);
    if (!isLive) {
      await player.addBuffers(
        [0, buffer.numberOfChannels - 1].map((it) => buffer.getChannelData(it)),
      );
    }
    await player.schedule({
      active: true,
      output: 0,
      rate: tempo,
      semitones: pitch,
      loopEnd: buffer.duration,
    });
    tested = player;
  }
  if (isLive) {
    const source = new AudioBufferSourceNode(context, { buffer, loop: true });
    source.connect(tested);
    source.start();
  }
  tested.connect(context.destination);
  const start = performance.now();
  const end = (await context.startRendering()).getChannelData(0).subarray(-48000);
  const elapsed = performance.now() - start;
  if (!end.some((sample) => Math.abs(sample) > 0.001)) {
    throw new Error(`${node} has fallen silent`);
  }
  return elapsed / (10 * seconds);
}

const folder = mkdtempSync(join(tmpdir(), "phaseret-"));
cpSync(join(WEB, "dist"), join(folder, "dist"), { recursive: true });
copyFileSync(
  join(WEB, "node_modules/signalsmith-stretch/SignalsmithStretch.mjs"),
  join(folder, "signalsmith.mjs"),
);
copyFileSync(process.argv[2] ?? join(SAMPLES, "loop_garzul.flac"), join(folder, "sound"));
writeFileSync(join(folder, "index.html"), "<!doctype html>");
const server = await serve(folder);
const browser = await launch();

/** The best of several runs of each case, which take turns. */
async function fastest(cases: Case[]): Promise<string> {
  const best = cases.map(() => Infinity);
  for (let run = 0; run < RUNS; run++) {
    for (const [index, it] of cases.entries()) {
      const page = await browser.newPage();
      await page.goto(server.url);
      best[index] = Math.min(best[index] ?? Infinity, await page.evaluate(measure, it));
      await page.close();
    }
  }
  return best.map((share) => `${share.toFixed(1)}%`).join(" | ");
}

try {
  console.log("| stereo at 48 kHz | `StretchNode` | Signalsmith Stretch |\n| --- | --- | --- |");
  for (const [name, settings] of Object.entries({
    "tempo 0.8": { tempo: 0.8, pitch: 0, isLive: false },
    "tempo 1.25, 2 semitones down": { tempo: 1.25, pitch: -2, isLive: false },
    "tempo 0.8, 2 semitones up": { tempo: 0.8, pitch: 2, isLive: false },
    "live, 3 semitones up": { tempo: 1, pitch: 3, isLive: true },
  })) {
    const nodes = ["phaseret", "signalsmith"] as const;
    console.log(`| ${name} | ${await fastest(nodes.map((node) => ({ ...settings, node })))} |`);
  }
  console.log(
    `InvertNode: ${await fastest([{ node: "invert", tempo: 1, pitch: 0, isLive: true }])}`,
  );
} finally {
  await browser.close();
  await server.close();
  rmSync(folder, { recursive: true });
}
