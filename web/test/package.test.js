// The packed tarball, in Node.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { decodeNpy } from "../page/paint/npy.js";
import { ROOT, WEB } from "../tools/paths.js";
import { exampleWith, installedProject, native } from "./support/project.js";
import {
  amplitudeAt,
  assertNear,
  assertTone,
  errorDb,
  part,
  peak,
  readSound,
  recording,
  tone,
} from "./support/sound.js";

const project = installedProject();
const installed = join(project, "node_modules/phaseret");
const file = (name) => join(project, name);
const readNpy = (name) => decodeNpy(new Uint8Array(readFileSync(file(name))).buffer);

writeFileSync(file("entry.js"), 'export * from "phaseret";');
const { analyze, invert, stretch, StretchNode } = await import(file("entry.js"));

const RATE = 22050;
const A = [tone(440, 1, RATE)];

async function magnitudeError(sound, wanted, sampleRate) {
  const [found, target] = await Promise.all(
    [sound, wanted].map((it) => analyze(it, { sampleRate })),
  );
  return errorDb(found.data, target.data);
}

test("it is small, needs nothing else, and names no folder of this machine", () => {
  assert.ok(gzipSync(readFileSync(join(installed, "dist/stretch.wasm"))).length <= 120_000);
  assert.deepEqual(
    readdirSync(file("node_modules")).filter((name) => !name.startsWith(".")),
    ["phaseret"],
  );
  for (const name of ["stretch.wasm", "retrieval.wasm", "worklet.js"]) {
    const bytes = readFileSync(join(installed, "dist", name));
    assert.ok(![ROOT, homedir()].some((folder) => bytes.includes(`${folder}/`)), name);
  }
});

test("the manual's example for arrays runs as it is written", () => {
  const before =
    "const channels = [Float32Array.from({ length: 22050 }, (_, at) => Math.sin(at / 9))];";
  const after =
    "console.log(JSON.stringify([slower[0].length, spectrogram.shape, sound[0].length]));";
  writeFileSync(file("arrays.js"), [before, exampleWith("await analyze("), after].join("\n"));
  const printed = execFileSync("node", [file("arrays.js")], { encoding: "utf8" });
  assert.deepEqual(JSON.parse(printed), [27563, [80, 87], 22016]);
});

test("its types take the manual's example, and refuse a wrong option", () => {
  const check = (code) => {
    writeFileSync(
      file("typed.ts"),
      `declare const channels: Float32Array[], context: AudioContext, buffer: AudioBuffer;\n${code}`,
    );
    const flags = ["--strict", "--noEmit", "--module", "nodenext", "--target", "es2022"];
    execFileSync(join(WEB, "node_modules/.bin/tsc"), [...flags, "typed.ts"], {
      cwd: project,
      encoding: "utf8",
    });
  };
  check(exampleWith("await analyze(") + exampleWith("node.loopStart"));
  assert.throws(
    () => check(exampleWith("await analyze(").replace("tacotron2", "tacotron3")),
    (error) => error.stdout.includes("tacotron3"),
  );
});

test("a stretch has the length and the pitch that its options say", async () => {
  const cases = [
    [{ tempo: 0.5, pitch: 12 }, 2, 880],
    [{ duration: 1.6, pitchRatio: 1.5 }, 1.6, 660],
    [
      {
        timeMap: [
          [0.5, 1],
          [1, 1.4],
        ],
        pitchMap: [[0, -12]],
      },
      1.4,
      220,
    ],
    [{ tempo: 0.8, loop: true, lowLatency: true }, 1.25, 440],
  ];
  for (const [options, seconds, hertz] of cases) {
    const [result] = await stretch(A, { sampleRate: RATE, ...options });
    assertNear(result.length, seconds * RATE, 1);
    assertTone(part(result, RATE, 0.3, 0.8), RATE, hertz);
  }
});

test("a stretch is as good as the native one", async () => {
  for (const name of ["guit_em9", "loop_amen", "ambi_choir"]) {
    const { sound, rate: sampleRate } = readSound(recording(name));
    const there = await stretch(sound, { sampleRate, tempo: 0.5, pitch: 2 });
    const back = await stretch(there, { sampleRate, tempo: 2, pitch: -2 });
    // Half the level, so that the file cannot clip.
    native(
      "stretch",
      recording(name),
      file("there.wav"),
      "--tempo=0.5",
      "--pitch=2",
      "--gain=-6.0206",
    );
    native("stretch", file("there.wav"), file("back.wav"), "--tempo=2", "--pitch=-2", "--gain=0");
    const theirs = readSound(file("back.wav")).sound.map((channel) => channel.map((it) => 2 * it));
    const errors = await Promise.all(
      [back, theirs].map((it) => magnitudeError(it, sound, sampleRate)),
    );
    assertNear(errors[0], errors[1], 0.5, name);
  }
});

test("every rate and every size of transform works", async () => {
  for (const sampleRate of [3000, 8000, 11025, 16000, 32000, 88200, 192000]) {
    const [result] = await stretch([tone(440, 1, sampleRate)], {
      sampleRate,
      tempo: 0.9,
      pitch: -12,
    });
    assertTone(part(result, sampleRate, 0.3, 0.8), sampleRate, 220);
  }
  const [drums] = readSound(recording("loop_amen")).sound;
  const sizes = Array.from({ length: 40 }, (_, index) => 16 * (index + 2));
  for (const fftSize of [...sizes, 255, 882, 3456]) {
    const options = {
      sampleRate: RATE,
      fftSize,
      hop: fftSize >> 2,
      noCenter: true,
      layout: "frames-bins",
    };
    const sound = [drums.subarray(0, 30 * fftSize)];
    const spectrogram = await analyze(sound, options);
    const first = spectrogram.data.subarray(0, spectrogram.shape[1]);
    const wanted = first.map(
      (_, bin) => (fftSize / 4) * amplitudeAt(drums.subarray(0, fftSize), fftSize, bin),
    );
    assert.ok(errorDb(first, wanted) < -100, `analysis of ${fftSize}`);
    const again = await analyze(await invert(spectrogram, { ...options, iterations: 8 }), options);
    assert.ok(errorDb(again.data, spectrogram.data) < -15, `inversion of ${fftSize}`);
  }
});

test("spectrograms equal the command's, in shape and in value", async () => {
  const { sound, rate: sampleRate } = readSound(recording("loop_amen"));
  const cases = [
    [{}, []],
    [
      { convention: "tensorflow", windowLength: 1764, hop: 441 },
      ["--convention=tensorflow", "--window-length=1764", "--hop=441"],
    ],
    [{ convention: "matlab" }, ["--convention=matlab"]],
    [{ convention: "whisper" }, ["--convention=whisper"]],
    [{ rate: 16000, bands: 40, scale: "db" }, ["--rate=16000", "--bands=40", "--scale=db"]],
  ];
  for (const [options, flags] of cases) {
    native("analyze", recording("loop_amen"), file("s.npy"), ...flags);
    const ours = await analyze(sound, { sampleRate, ...options });
    assert.deepEqual(ours.shape, readNpy("s.npy").shape);
    assert.ok(errorDb(ours.data, readNpy("s.npy").data) < -80, flags.join(" "));
  }
});

test("an inversion is as good as the native one", async () => {
  // Rounding sends the search along another path, so only the mean of several is steady.
  let difference = 0;
  const names = ["ambi_choir", "loop_amen", "guit_harmonics", "elec_chime"];
  for (const name of names) {
    const { sound, rate: sampleRate } = readSound(recording(name));
    const quiet = sound.map((channel) => channel.map((it) => it / 4));
    const length = sound[0].length;
    const ours = await invert(await analyze(quiet, { sampleRate }), { sampleRate, length });
    native("analyze", recording(name), file("s.npy"), "--gain=-12.0412");
    native("invert", file("s.npy"), file("s.wav"), `--rate=${sampleRate}`, `--length=${length}`);
    difference += await magnitudeError(ours, quiet, sampleRate);
    difference -= await magnitudeError(readSound(file("s.wav")).sound, quiet, sampleRate);
  }
  assert.ok(difference / names.length < 0.5, `${difference / names.length} dB worse`);
});

test("the same options take a sound at any rate to a model's bands and back", async () => {
  const options = { sampleRate: 48000, convention: "vocos" };
  const spectrogram = await analyze([tone(440, 1, 48000)], options);
  const [sound] = await invert(spectrogram, { ...options, normalize: true });
  assertNear(sound.length, 48000, 512);
  assertNear(peak(sound), 10 ** (-1 / 20), 0.01);
  assertNear((await invert(spectrogram, { convention: "vocos" }))[0].length, sound.length / 2, 1);
  assert.ok(
    (await magnitudeError([sound], [tone(440, sound.length / 48000, 48000, 0.8)], 48000)) < -8,
  );
});

test("long work reports its progress, lets timers run, and can be aborted", async () => {
  const long = [tone(440, 120, RATE)];
  const spectrogram = await analyze(long, { sampleRate: RATE });
  const jobs = [
    (it) => stretch(long, it),
    (it) => analyze(long, it),
    (it) => invert(spectrogram, it),
  ];
  for (const job of jobs) {
    const controller = new AbortController();
    const shares = [];
    const onProgress = (share) => {
      shares.push(share);
      setTimeout(() => controller.abort("enough"));
    };
    await assert.rejects(
      job({ sampleRate: RATE, signal: controller.signal, onProgress }),
      (it) => it === "enough",
    );
    assert.ok(shares.every((share, index) => share >= (shares[index - 1] ?? 0) && share < 1));
  }
  const shares = [];
  await stretch(A, { sampleRate: RATE, onProgress: (share) => shares.push(share) });
  assert.equal(shares.at(-1), 1);
});

test("faulty samples become silence, with a warning", async () => {
  const notices = [];
  const [result] = await stretch([A[0].with(999, NaN)], {
    sampleRate: RATE,
    tempo: 2,
    onNotice: (it) => notices.push(it),
  });
  assert.ok(result.every(Number.isFinite));
  assert.match(notices.find((notice) => notice.isWarning).message, /NaN/);
});

test("bad input gets an error that names the fix", async () => {
  const sampleRate = RATE;
  const spectrogram = await analyze(A, { sampleRate });
  const cases = [
    [() => stretch(A[0], { sampleRate }), /pass \[samples\]/],
    [() => stretch([A[0], A[0].subarray(1)], { sampleRate }), /equally long/],
    [() => stretch(A), /sampleRate: undefined .* such as 44100/],
    [() => stretch(A, { sampleRate, tempo: 0 }), /tempo.*0\.1.*10/],
    [() => stretch(A, { sampleRate, tempo: "slow" }), /tempo: "slow" .* use a number/],
    [() => stretch(A, { sampleRate, temp: 2 }), /no option temp /],
    [() => stretch(A, { sampleRate, tempo: 2, duration: 1 }), /tempo and duration .* give one/],
    [
      () =>
        stretch(A, {
          sampleRate,
          timeMap: [
            [1, 1],
            [0.5, 2],
          ],
        }),
      /timeMap\[1\]/,
    ],
    [() => analyze(A, { sampleRate, convention: "wisper" }), /use one of .*whisper/],
    [() => analyze(A, { sampleRate, windowLength: 512, hop: 600 }), /hop/],
    [() => analyze(A, { sampleRate, fftSize: 2.5 }), /fftSize: 2.5/],
    [() => invert(spectrogram), /give sampleRate/],
    [() => invert(spectrogram.data, { sampleRate }), /data, shape/],
    [
      () => invert({ ...spectrogram, shape: [3, 4] }, { sampleRate }),
      /give the shape of this data/,
    ],
    [() => invert(spectrogram, { sampleRate, fftSize: 1024 }), /fftSize/],
    [() => StretchNode.create({}), /needs Web Audio/],
  ];
  for (const [call, message] of cases) {
    await assert.rejects(call, message);
  }
});
