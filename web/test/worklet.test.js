// The audio thread's garbage. A browser does not show a worklet's heap, so here the worklet runs in Node.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { getHeapSpaceStatistics } from "node:v8";

import { levelDb, tone } from "./support/sound.js";

const processors = {};
globalThis.AudioWorkletProcessor = class {
  port = { postMessage: (message) => assert.fail(JSON.stringify(message)) };
};
globalThis.registerProcessor = (name, type) => (processors[name] = type);
await import("../dist/worklet.js");

const QUANTA = 2000;

function youngBytes() {
  return getHeapSpaceStatistics().find((space) => space.space_name === "new_space").space_used_size;
}

for (const [role, file, moved] of [
  ["player", "stretch", "tempo"],
  ["shifter", "stretch", "pitch"],
  ["processor", "retrieval", "blur"],
]) {
  test(`a ${role} makes no garbage while its parameters move`, () => {
    const Processor = processors[`phaseret-${role}`];
    const sound = [tone(375, 1, 48000)];
    const processorOptions = {
      module: new WebAssembly.Module(
        readFileSync(new URL(`../dist/${file}.wasm`, import.meta.url)),
      ),
      role,
      format: { sampleRate: 48000, channels: 1, length: 48000 },
      options: new Float64Array(),
      sound,
    };
    const processor = new Processor({ processorOptions });
    const entries = Processor.parameterDescriptors.map((it) => [
      it.name,
      Float32Array.of(it.defaultValue ?? 0),
    ]);
    const parameters = {
      ...Object.fromEntries(entries),
      command: Float32Array.of(1),
      loopEnd: Float32Array.of(24000),
    };
    const inputs = [[sound[0].subarray(0, 128)]];
    const outputs = [[new Float32Array(128)], [new Float32Array(128)]];
    const values = parameters[moved];
    const garbage = () => {
      const before = youngBytes();
      for (let quantum = 0; quantum < QUANTA; quantum++) {
        values[0] = 1 + ((quantum >> 6) & 1);
        processor.process(inputs, outputs, parameters);
      }
      return youngBytes() - before;
    };
    // An interpreter boxes numbers until the code is compiled, and a collection makes the count negative.
    const isClean = () => {
      const bytes = garbage();
      return bytes >= 0 && bytes < 4 * QUANTA;
    };
    assert.ok(
      Array.from({ length: 12 }).some(() => isClean() && isClean()),
      "each quantum makes an object",
    );
    assert.ok(levelDb(outputs[0][0]) > -30);
  });
}
