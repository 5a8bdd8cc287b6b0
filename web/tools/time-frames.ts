/**
 * Prints the share of one core, in percent, that frames take at the live settings. It takes the folder of a
 * built package, and a file of mono float32 samples at 44.1 kHz.
 */

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

import type * as Phaseret from "../src/index.js";

const [folder = "", path = ""] = process.argv.slice(2);
const url = pathToFileURL(join(folder, "index.js"));
const { analyze, invert } = (await import(url.href)) as typeof Phaseret;

const sampleRate = 44100;
const samples = new Float32Array(new Uint8Array(readFileSync(path)).buffer);
const stft = { sampleRate, window: "gauss", fftSize: 2048, hop: 256 } as const;
const spectrogram = await analyze([samples], stft);

async function secondsOfCpu(): Promise<number> {
  const before = process.cpuUsage();
  await invert(spectrogram, { ...stft, lookAhead: 1, iterations: 24 });
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

// In the first run, the module is still being compiled.
await secondsOfCpu();
console.log((100 * (await secondsOfCpu())) / (samples.length / sampleRate));
