// Makes and measures sounds.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";

import { SAMPLES } from "../../tools/paths.js";

export function tone(hertz, seconds, rate, amplitude = 0.3) {
  const sample = (_, at) => amplitude * Math.sin((2 * Math.PI * hertz * at) / rate);
  return Float32Array.from({ length: Math.round(seconds * rate) }, sample);
}

export function concatenate(...parts) {
  return Float32Array.from(parts.flatMap((part) => Array.from(part)));
}

/** The samples between two times. */
export function part(samples, rate, from, to) {
  return samples.subarray(Math.round(from * rate), Math.round(to * rate));
}

export function peak(samples) {
  return samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
}

export function levelDb(samples) {
  return 10 * Math.log10(samples.reduce((sum, sample) => sum + sample ** 2, 0) / samples.length);
}

/** How far `found` is from `wanted`, against the level of that. */
export function errorDb(found, wanted) {
  assert.equal(found.length, wanted.length);
  return levelDb(found.map((value, at) => value - wanted[at])) - levelDb(wanted);
}

/** The frequency of a lone tone, from its rising zero crossings. */
export function frequency(samples, rate) {
  const crossings = [];
  for (let at = 1; at < samples.length; at++) {
    if (samples[at - 1] < 0 && samples[at] >= 0) {
      crossings.push(at - samples[at] / (samples[at] - samples[at - 1]));
    }
  }
  return (rate * (crossings.length - 1)) / (crossings.at(-1) - crossings[0]);
}

/** The amplitude of one frequency, under Hann's window. */
export function amplitudeAt(samples, rate, hertz) {
  let re = 0;
  let im = 0;
  samples.forEach((sample, at) => {
    const value = sample * Math.sin((Math.PI * at) / samples.length) ** 2;
    re += value * Math.cos((2 * Math.PI * hertz * at) / rate);
    im += value * Math.sin((2 * Math.PI * hertz * at) / rate);
  });
  return (4 * Math.hypot(re, im)) / samples.length;
}

export function assertNear(found, wanted, tolerance, what = "") {
  assert.ok(
    Math.abs(found - wanted) <= tolerance,
    `${what} ${found} is not ${wanted} ± ${tolerance}`,
  );
}

/** To 3 cents, which no one hears. */
export function assertTone(samples, rate, hertz) {
  assert.ok(levelDb(samples) > -40, `there is no tone of ${hertz} Hz`);
  assertNear(frequency(samples, rate), hertz, 0.0017 * hertz, "the frequency");
}

/** SoX reads the file, so that no code of ours judges our own. */
export function readSound(path) {
  const fact = (flag) => Number(execFileSync("soxi", ["-V1", flag, path], { encoding: "utf8" }));
  const bytes = execFileSync("sox", ["-V1", path, "-t", "f32", "-"], { maxBuffer: 2 ** 30 });
  const all = new Float32Array(new Uint8Array(bytes).buffer);
  const count = fact("-c");
  const channel = (_, index) =>
    Float32Array.from({ length: all.length / count }, (_, at) => all[at * count + index]);
  return { sound: Array.from({ length: count }, channel), rate: fact("-r") };
}

export function writeWav(path, samples, rate) {
  const format = ["-t", "f32", "-r", String(rate), "-c", "1"];
  execFileSync("sox", [...format, "-", path], { input: new Uint8Array(samples.buffer) });
  return path;
}

export function recording(name) {
  return join(SAMPLES, `${name}.flac`);
}
