// The nodes of the packed tarball, from plain files under a strict content security policy.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import binaryen from "binaryen";

import { eventually, launched, newPage, served } from "./support/browser.js";
import { exampleWith, installedProject, STRICT_HEADERS } from "./support/project.js";
import {
  amplitudeAt,
  assertNear,
  assertTone,
  concatenate,
  errorDb,
  levelDb,
  part,
  peak,
  readSound,
  recording,
  tone,
} from "./support/sound.js";

const RATE = 48000;
const project = installedProject();
writeFileSync(join(project, "index.html"), "<!doctype html>");
const url = await served(project, STRICT_HEADERS);
const browser = await launched([
  "--autoplay-policy=no-user-gesture-required",
  "--js-flags=--expose-gc",
]);

/** One second each of 300, 400, 500 and 600 Hz, so that the sound tells its position. */
const STEPS = concatenate(...[300, 400, 500, 600].map((hertz) => tone(hertz, 1, RATE)));

/** A page with the package's exports and some helpers as globals. */
async function open(t) {
  const page = await newPage(t, browser);
  await page.goto(url);
  await page.evaluate(async (sampleRate) => {
    Object.assign(globalThis, await import("/node_modules/phaseret/dist/index.js"), {
      offline: (seconds, channels = 1) =>
        new OfflineAudioContext(channels, seconds * sampleRate, sampleRate),
      bufferOf: (sound, rate = sampleRate) => {
        const buffer = new AudioBuffer({
          numberOfChannels: sound.length,
          length: sound[0].length,
          sampleRate: rate,
        });
        sound.forEach((channel, index) => buffer.copyToChannel(channel, index));
        return buffer;
      },
      feed: (node, sound) => {
        const source = new AudioBufferSourceNode(node.context, {
          buffer: globalThis.bufferOf(sound),
        });
        source.connect(node);
        source.start();
      },
      render: async (node) => {
        node.connect(node.context.destination);
        const buffer = await node.context.startRendering();
        return Array.from({ length: buffer.numberOfChannels }, (_, index) =>
          buffer.getChannelData(index),
        );
      },
    });
  }, RATE);
  return page;
}
/* global analyze, bufferOf, feed, InvertNode, offline, render, StretchNode */

const between = (samples, from, to) => part(samples, RATE, from, to);

test("a buffer plays from its start to its end, at the tempo and pitch of its parameters", async (t) => {
  const page = await open(t);
  const { sound, endings, position } = await page.evaluate(async (steps) => {
    const node = await StretchNode.create(offline(4), { buffer: bufferOf([steps]), pitch: 12 });
    node.tempo.value = 2;
    node.tempo.setValueAtTime(1, 1.5);
    node.start(0.5);
    const ended = new Promise((resolve) => (node.onended = resolve));
    const [sound] = await render(node);
    return { sound, endings: (await ended).type, position: node.position };
  }, STEPS);
  assert.equal(peak(between(sound, 0, 0.5)), 0);
  assertTone(between(sound, 0.6, 0.9), RATE, 600);
  assertTone(between(sound, 1.1, 1.4), RATE, 800);
  assertTone(between(sound, 1.7, 2.3), RATE, 1000);
  assertTone(between(sound, 2.7, 3.3), RATE, 1200);
  assert.equal(peak(between(sound, 3.6, 4)), 0);
  assert.deepEqual([endings, position], ["ended", 4]);
});

test("at tempo 1 a recording starts on the sample that is asked for, and is unchanged", async (t) => {
  const [drums] = readSound(recording("loop_amen")).sound;
  const page = await open(t);
  const sound = await page.evaluate(async (drums) => {
    const node = await StretchNode.create(offline(1.5), { buffer: [drums] });
    node.start(1001 / 48000, 0.25);
    return (await render(node))[0];
  }, drums);
  assert.equal(peak(sound.subarray(0, 1001)), 0);
  assert.ok(errorDb(sound.subarray(1001 + 480, 1001 + RATE), between(drums, 0.26, 1.25)) < -60);
});

test("stops, starts and seeks happen when they are scheduled, without a click", async (t) => {
  const page = await open(t);
  const { sound, positions } = await page.evaluate(async (steps) => {
    const context = offline(3);
    const node = await StretchNode.create(context, { buffer: [steps], tempo: 0.5 });
    node.start(0, 1);
    node.seek(3, 0.5);
    node.stop(1);
    node.start(1.5);
    node.seek(0, 2);
    node.stop(2.5);
    const positions = [node.position];
    for (const time of [0.4, 1.2, 1.9]) {
      context.suspend(time).then(() => {
        positions.push(node.position);
        // It must not lose the position.
        node.disconnect();
        node.connect(context.destination);
        context.resume();
      });
    }
    return { sound: (await render(node))[0], positions };
  }, STEPS);
  assertTone(between(sound, 0.1, 0.45), RATE, 400);
  assertTone(between(sound, 0.6, 0.95), RATE, 600);
  assert.equal(peak(between(sound, 1.02, 1.5)), 0);
  assertTone(between(sound, 1.55, 1.95), RATE, 600);
  assertTone(between(sound, 2.1, 2.45), RATE, 300);
  [1, 1.2, 3.25, 3.45].forEach((wanted, index) => assertNear(positions[index], wanted, 0.005));
  const steepest = (0.3 * 2 * Math.PI * 600) / RATE;
  assert.ok(peak(sound.subarray(1).map((sample, at) => sample - sound[at])) < 1.5 * steepest);
});

test("a loop keeps its period, and a held tone goes through its seam", async (t) => {
  const page = await open(t);
  const clicks = new Float32Array(2 * RATE).fill(0.5, 0.75 * RATE, 0.75 * RATE + 4);
  const [beats, held] = await page.evaluate(
    (sounds) =>
      Promise.all(
        sounds.map(async (samples) => {
          const options = {
            buffer: [samples],
            tempo: 0.8,
            loop: true,
            loopStart: 0.5,
            loopEnd: 1.013,
          };
          const node = await StretchNode.create(offline(8), options);
          node.start();
          return (await render(node))[0];
        }),
      ),
    [clicks, tone(440, 2, RATE)],
  );
  for (let pass = 0; pass < 10; pass++) {
    const due = (0.75 + 0.513 * pass) / 0.8;
    const near = between(beats, due - 0.1, due + 0.1).map(Math.abs);
    assertNear(near.indexOf(peak(near)) / RATE, 0.1, 0.001, `pass ${pass}`);
  }
  for (let time = 0.3; time < 7.9; time += 0.005) {
    assertNear(
      levelDb(between(held, time, time + 2 / 440)),
      levelDb(tone(440, 1, RATE)),
      1.5,
      `at ${time} s`,
    );
  }
});

test("stems have an output each, and stay linked", async (t) => {
  const [guitar, drums] = ["guit_em9", "loop_amen"].map((name) =>
    readSound(recording(name)).sound[0].slice(0, RATE),
  );
  const page = await open(t);
  const [first, silent, second] = await page.evaluate(
    async ([guitar, drums]) => {
      const context = offline(1.5, 3);
      const stems = [
        bufferOf([guitar]),
        [new Float32Array(100), new Float32Array(100)],
        bufferOf([drums], 48000),
      ];
      const node = await StretchNode.create(context, { stems, tempo: 0.7 });
      const merger = new ChannelMergerNode(context, { numberOfInputs: 3 });
      stems.forEach((_, index) => node.connect(merger, index, index));
      node.start();
      return render(merger);
    },
    [guitar, drums],
  );
  assertNear(levelDb(between(first, 0, 1 / 0.7)), levelDb(guitar), 1);
  assertNear(levelDb(between(second, 0, 1 / 0.7)), levelDb(drums), 1.5);
  assert.equal(peak(silent), 0);

  // Linked stems keep their phases, so a stem and its negative still cancel.
  const rest = await page.evaluate(async (drums) => {
    const node = await StretchNode.create(offline(1.5), {
      stems: [[drums], [drums.map((it) => -it)]],
      tempo: 0.7,
    });
    node.connect(node.context.destination, 1);
    node.start();
    return (await render(node))[0];
  }, drums);
  assert.ok(peak(rest) < 1e-4);
});

test("a buffer at another rate keeps its pitch and its length", async (t) => {
  const page = await open(t);
  for (const rate of [44100, 8000, 96000]) {
    const { sound, duration } = await page.evaluate(
      async ([samples, rate]) => {
        const node = await StretchNode.create(offline(1), { buffer: bufferOf([samples], rate) });
        node.start();
        return { sound: (await render(node))[0], duration: node.duration };
      },
      [tone(440, 1, rate), rate],
    );
    assertTone(between(sound, 0.2, 0.8), RATE, 440);
    assertNear(duration, 1, 0.001);
  }
});

test("live input comes out one latency late, and is shifted", async (t) => {
  const page = await open(t);
  const { sound, latency } = await page.evaluate(async (steps) => {
    const node = await StretchNode.create(offline(5, 2));
    node.pitch.setValueAtTime(-12, 2);
    feed(node, [steps]);
    return { sound: await render(node), latency: node.latency };
  }, STEPS);
  assert.ok(errorDb(between(sound[1], latency, latency + 1.5), between(STEPS, 0, 1.5)) < -60);
  assertTone(between(sound[0], 3.3, 3.9), RATE, 300);
  assert.ok(peak(between(sound[0], 4.5, 5)) < 1e-4);
});

test("a formant shift moves a voice's resonance and leaves its pitch", async (t) => {
  const harmonics = Array.from({ length: 30 }, (_, index) => 100 * (index + 1));
  const partials = harmonics.map((hertz) =>
    tone(hertz, 1.5, RATE, 0.1 / (1 + ((hertz - 800) / 150) ** 2)),
  );
  const vowel = partials.reduce((sum, partial) => sum.map((it, at) => it + partial[at]));
  const page = await open(t);
  const sound = await page.evaluate(async (vowel) => {
    const node = await StretchNode.create(offline(1.5), { buffer: [vowel] });
    node.formantShift.value = 7;
    node.start();
    return (await render(node))[0];
  }, vowel);
  const sizes = harmonics.map((hertz) => amplitudeAt(between(sound, 0.5, 1), RATE, hertz));
  assertNear(harmonics[sizes.indexOf(Math.max(...sizes))], 1200, 100);
});

test("an InvertNode rebuilds its input, and its effects follow their parameters", async (t) => {
  const page = await open(t);
  const { sound, latency } = await page.evaluate(async (steps) => {
    const node = await InvertNode.create(offline(5.5), { channelCount: 1 });
    node.freeze.setValueAtTime(1, 1.5).setValueAtTime(0, 3.2);
    node.sustain.setValueAtTime(2, 3.6);
    feed(node, [steps]);
    return { sound: (await render(node))[0], latency: node.latency };
  }, STEPS);
  assertNear(latency, 0.048, 0.001);
  assertTone(between(sound, 0.3, 0.9), RATE, 300);
  assertTone(between(sound, 2.2, 3.1), RATE, 400);
  assertTone(between(sound, 3.4, 3.9), RATE, 600);
  assertNear(levelDb(between(sound, 4.3, 4.4)) - levelDb(between(sound, 5.3, 5.4)), 30, 2);
});

test("a morph gives one tone between its two inputs", async (t) => {
  const page = await open(t);
  const sound = await page.evaluate(
    async (tones) => {
      const node = await InvertNode.create(offline(1, 2), { morph: 0.5 });
      feed(node, tones);
      return render(node);
    },
    [440, 660].map((hertz) => tone(hertz, 1, RATE)),
  );
  sound.forEach((channel) => assertTone(between(channel, 0.3, 0.9), RATE, 550));
});

test("frames that are pushed in pieces play without a seam", async (t) => {
  const page = await open(t);
  const { sound, end } = await page.evaluate(
    async (samples) => {
      const options = { rate: 22050, layout: "frames-bins" };
      const { data, shape } = await analyze([samples], { ...options, sampleRate: 22050 });
      const node = await InvertNode.create(offline(2.5), { frames: options, channelCount: 1 });
      const [frames, bins] = shape;
      for (let frame = 0; frame < frames; frame += 5) {
        const piece = data.subarray(frame * bins, (frame + 5) * bins);
        node.push({ data: piece, shape: [piece.length / bins, bins] });
      }
      return { end: node.flush(), sound: (await render(node))[0] };
    },
    tone(440, 2, 22050),
  );
  const steady = between(sound, 0.4, 1.8);
  assertTone(steady, RATE, 440);
  // A sine obeys this recurrence, and a missing or repeated sample does not.
  const factor = 2 * Math.cos((2 * Math.PI * 440) / RATE);
  assert.ok(
    peak(steady.subarray(2).map((it, at) => it - factor * steady[at + 1] + steady[at])) < 0.001,
  );
  assertNear(end, 2.05, 0.03);
  assert.ok(peak(between(sound, end + 0.01, 2.5)) < 1e-4);
});

test("bad options and calls throw an error that names the fix", async (t) => {
  const page = await open(t);
  const messages = await page.evaluate(async () => {
    const context = offline(1);
    const buffer = [new Float32Array(100)];
    const calls = [
      () => StretchNode.create(context, { buffer, pitch: 99 }),
      () => StretchNode.create(context, { buffer, speed: 2 }),
      () => StretchNode.create(context, { buffer: "song.mp3" }),
      () => StretchNode.create(context, { tempo: 2 }),
      () => StretchNode.create(context, { buffer, loopEnd: -1 }),
      async () => (await StretchNode.create(context, { buffer })).start(NaN),
      async () => (await StretchNode.create(context)).seek(1),
      () => InvertNode.create(context, { method: "best" }),
      () => InvertNode.create(context, { windowLength: 64, hop: 64 }),
      () => InvertNode.create(context, { channelCount: 0 }),
      () => InvertNode.create(context, { channelCount: 40 }),
      async () => (await InvertNode.create(context)).push({ data: buffer[0], shape: [10, 10] }),
    ];
    return Promise.all(
      calls.map((call) =>
        call().then(
          () => "no error",
          (error) => error.message,
        ),
      ),
    );
  });
  const wanted = [
    /pitch.*24/,
    /no option speed/,
    /Float32Array/,
    /give a buffer/,
    /loopEnd: -1/,
    /when: NaN/,
    /create one with a buffer/,
    /lookback/,
    /hop/,
    /use 1 to 32/,
    /use 1 to 32/,
    /create one with frames/,
  ];
  wanted.forEach((pattern, index) => assert.match(messages[index], pattern));
});

test("a trap becomes an error event and silence", async (t) => {
  // The real module, except that it traps after its 200th quantum has been written.
  const module = binaryen.readBinary(
    readFileSync(join(project, "node_modules/phaseret/dist/stretch.wasm")),
  );
  const { i32, none } = binaryen;
  const count = () => module.global.get("count", i32);
  const real = binaryen.getExportInfo(module.getExport("render")).value;
  module.addGlobal("count", i32, true, module.i32.const(0));
  const body = [
    module.drop(module.call(real, [module.local.get(0, i32)], i32)),
    module.global.set("count", module.i32.add(count(), module.i32.const(1))),
    module.if(module.i32.eq(count(), module.i32.const(200)), module.unreachable()),
  ];
  module.addFunction(
    "trapping",
    i32,
    i32,
    [],
    module.block(null, [module.block(null, body, none), module.i32.const(1)], i32),
  );
  module.removeExport("render");
  module.addFunctionExport("trapping", "render");

  const page = await open(t);
  await page.route("**/stretch.wasm", (route) =>
    route.fulfill({ body: Buffer.from(module.emitBinary()) }),
  );
  const { sound, message } = await page.evaluate(async (steps) => {
    const node = await StretchNode.create(offline(1), { buffer: [steps] });
    const failure = new Promise((resolve) => node.addEventListener("error", resolve));
    node.start();
    return { sound: (await render(node))[0], message: (await failure).message };
  }, STEPS);
  assert.match(message, /unreachable.*create a new node/);
  assertTone(between(sound, 0.1, 0.5), RATE, 300);
  assert.equal(peak(sound.subarray(199 * 128)), 0);
});

test("a file that is missing is named, and a later call tries again", async (t) => {
  const page = await open(t);
  const create = () => page.evaluate(async () => (await StretchNode.create(offline(1))).latency);
  await page.route("**/stretch.wasm", (route) => route.fulfill({ status: 404 }), { times: 1 });
  await assert.rejects(create, /stretch.wasm could not be loaded.*404.*serve that file/);
  assertNear(await create(), 0.119, 0.005);
});

test("a node that is disposed of is collected", async (t) => {
  const page = await open(t);
  await page.evaluate(async (steps) => {
    globalThis.context = new AudioContext();
    const nodes = [
      await StretchNode.create(globalThis.context, { buffer: [steps] }),
      await InvertNode.create(globalThis.context),
    ];
    nodes.forEach((node) => node.connect(globalThis.context.destination));
    nodes[0].start();
    await new Promise((resolve) => setTimeout(resolve, 300));
    nodes.forEach((node) => node.dispose());
    globalThis.references = nodes.map((node) => new WeakRef(node));
  }, STEPS);
  await eventually(async () => {
    await page.evaluate(() => globalThis.gc());
    assert.deepEqual(
      await page.evaluate(() => globalThis.references.map((it) => it.deref() === undefined)),
      [true, true],
    );
  });
});

/** Runs an example of the manual in a real-time context, and returns what is heard. */
async function runExample(t, text, setUp) {
  const code = exampleWith(text).replace(
    /"phaseret(\/stretch)?"/,
    (_, small) => `"/node_modules/phaseret/dist/${small ? "stretch" : "index"}.js"`,
  );
  const name = `example-${text.replace(/\W/g, "")}.js`;
  writeFileSync(join(project, name), `${code}\nglobalThis.node = node;`);
  const page = await open(t);
  await page.evaluate(() => (globalThis.context = new AudioContext({ sampleRate: 48000 })));
  await page.evaluate(setUp, STEPS);
  await page.evaluate(async (name) => {
    await import(`/${name}`);
    globalThis.tap = globalThis.node.connect(
      new AnalyserNode(globalThis.context, { fftSize: 8192 }),
    );
  }, name);
  const heard = () =>
    page.evaluate(() => {
      const samples = new Float32Array(8192);
      globalThis.tap.getFloatTimeDomainData(samples);
      return samples;
    });
  return { page, heard };
}

test("the manual's player runs in real time", async (t) => {
  const { page, heard } = await runExample(
    t,
    "node.loopStart",
    (steps) => (globalThis.buffer = bufferOf([steps])),
  );
  const semitone = 2 ** (1 / 12);
  await eventually(async () => assertTone(await heard(), RATE, 500 / semitone ** 2));
  await eventually(async () => assertTone(await heard(), RATE, 400 / semitone ** 2));
  assertNear(await page.evaluate(() => globalThis.node.position), 2, 1);
});

test("the manual's effects run in real time", async (t) => {
  const { heard } = await runExample(t, "node.freeze", (steps) => {
    globalThis.source = new AudioBufferSourceNode(globalThis.context, {
      buffer: bufferOf([steps.subarray(0, 48000)]),
      loop: true,
    });
    globalThis.source.start();
  });
  await eventually(async () => assertTone(await heard(), RATE, 300));
});

test("the manual's frames play in real time", async (t) => {
  const { heard } = await runExample(t, "node.push", async (steps) => {
    const frames = await analyze([steps], { sampleRate: 48000, convention: "tacotron2" });
    globalThis.model = Array(8).fill(frames);
  });
  await eventually(async () => assert.ok(amplitudeAt(await heard(), RATE, 500) > 0.1));
});
