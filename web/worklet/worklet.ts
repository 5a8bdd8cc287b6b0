/**
 * The processor behind both nodes. It runs in the audio thread, so `process` makes no object: it uses
 * counted loops, and no iterator, closure or subarray.
 */

import {
  invertParameters,
  type Parameter,
  stretchParameters,
  transportParameters,
} from "../src/catalog.js";
import { Engine, type Role } from "../src/engine.js";
import type { FromProcessor, ProcessorOptions, ToProcessor } from "../src/nodes/protocol.js";
import { ENDINGS, STATUS_LENGTH, writeStatus } from "../src/nodes/status.js";
import { deinterleave, type SoundInput } from "../src/sound.js";

type Parameters = Record<string, Float32Array | undefined>;

const NO_SAMPLES = new Float32Array();

/** An engine, and what is made beforehand so that it can render. */
class Renderer {
  readonly #engine: Engine;
  readonly #isPlayer: boolean;
  /** The public parameters. */
  readonly #names: readonly string[];
  readonly #controls: Float32Array;
  readonly #status: Float64Array;
  /** The channels of the live input, and those of all outputs. */
  readonly #input: Float32Array[];
  readonly #output: Float32Array[];
  #written = 0;

  constructor(
    { module, role, format, options, sound }: ProcessorOptions,
    names: readonly string[],
  ) {
    const engine = Engine.createNow(module);
    engine.start(role, format, options);
    const { buffer } = engine.floats;
    this.#engine = engine;
    this.#isPlayer = role === "player";
    this.#names = names;
    this.#controls = new Float32Array(
      buffer,
      engine.exports.controls(),
      transportParameters.length + names.length,
    );
    this.#status = new Float64Array(buffer, engine.exports.status(), STATUS_LENGTH);
    this.#input = Array.from({ length: format.channels }, () => NO_SAMPLES);
    this.#output = this.#input.slice();
    engine.input = this.#isPlayer ? (sound ?? []) : this.#input;
    engine.onWrite = (memory, at, count): void => {
      const length = count / format.channels;
      deinterleave(memory, at, length, this.#output, this.#written);
      this.#written += length;
    };
  }

  set sound(sound: SoundInput) {
    this.#engine.input = sound;
  }

  /** Returns whether a player has just reached its end. */
  render(
    input: Float32Array[] | undefined,
    outputs: Float32Array[][],
    parameters: Parameters,
  ): boolean {
    // A player's sound is still on its way.
    if (this.#engine.input.length === 0) {
      return false;
    }
    this.#pointTo(input, outputs);
    for (let index = 0; index < this.#names.length; index++) {
      const values = parameters[this.#names[index] as string] as Float32Array;
      this.#controls[transportParameters.length + index] = values[0] as number;
    }
    const length = (this.#output[0] as Float32Array).length;
    if (!this.#isPlayer) {
      this.#engine.liveStart = 0;
      this.#engine.check(this.#engine.exports.render(length));
      return false;
    }
    const endings = this.#status[ENDINGS] as number;
    while (this.#written < length) {
      const end = this.#followTransport(parameters, this.#written, length);
      this.#engine.check(this.#engine.exports.render(end - this.#written));
    }
    writeStatus(this.#status, outputs[outputs.length - 1]?.[0] as Float32Array);
    return this.#status[ENDINGS] !== endings;
  }

  #pointTo(input: Float32Array[] | undefined, outputs: Float32Array[][]): void {
    let output = 0;
    let channel = 0;
    for (let index = 0; index < this.#output.length; index++) {
      // An input with nothing connected has no channels.
      const isConnected = input !== undefined && index < input.length;
      this.#input[index] = isConnected ? (input[index] as Float32Array) : NO_SAMPLES;
      const channels = outputs[output] as Float32Array[];
      this.#output[index] = channels[channel++] as Float32Array;
      if (channel === channels.length) {
        output++;
        channel = 0;
      }
    }
    this.#written = 0;
  }

  /** Hands on the transport's values at the sample `start`. Returns where one of them next changes. */
  #followTransport(parameters: Parameters, start: number, length: number): number {
    let end = length;
    for (let index = 0; index < transportParameters.length; index++) {
      const values = parameters[transportParameters[index] as string] as Float32Array;
      const isSteady = values.length === 1;
      this.#controls[index] = values[isSteady ? 0 : start] as number;
      for (let at = start + 1; !isSteady && at < end; at++) {
        if (values[at] !== values[start]) {
          end = at;
        }
      }
    }
    return end;
  }
}

function silenceAll(outputs: Float32Array[][]): void {
  outputs.flat().forEach((channel) => channel.fill(0));
}

function register(role: Role, table: Record<string, Parameter>, hidden: readonly string[]): void {
  class Processor extends AudioWorkletProcessor {
    static parameterDescriptors = [
      ...Object.entries(table).map(([name, it]) => ({ ...it, name, automationRate: "k-rate" })),
      ...hidden.map((name) => ({ name })),
    ];

    /** It is gone once the node is disposed of, or has failed. */
    #renderer: Renderer | undefined;

    constructor({ processorOptions }: { processorOptions: ProcessorOptions }) {
      super();
      this.port.onmessage = ({ data }: MessageEvent<ToProcessor>): void => {
        if (data === "dispose") {
          this.#release();
        } else if (this.#renderer) {
          this.#renderer.sound = data.sound;
        }
      };
      try {
        this.#renderer = new Renderer(processorOptions, Object.keys(table));
      } catch (error) {
        this.#fail(error);
      }
    }

    process(inputs: Float32Array[][], outputs: Float32Array[][], parameters: Parameters): boolean {
      try {
        if (
          this.#renderer?.render(inputs.length > 0 ? inputs[0] : undefined, outputs, parameters)
        ) {
          this.#send("ended");
        }
      } catch (error) {
        this.#fail(error);
      }
      if (!this.#renderer) {
        silenceAll(outputs);
      }
      return this.#renderer !== undefined;
    }

    #send(message: FromProcessor): void {
      this.port.postMessage(message);
    }

    #fail(error: unknown): void {
      this.#send({ error: String(error) });
      this.#release();
    }

    #release(): void {
      this.#renderer = undefined;
      this.port.onmessage = null;
    }
  }
  registerProcessor(`phaseret-${role}`, Processor);
}

register("player", stretchParameters, transportParameters);
register("shifter", stretchParameters, []);
register("processor", invertParameters, []);
