/** One instance of a WebAssembly module, and the functions that it imports. It also runs in the worklet. */

import { interleave, type SoundInput } from "./sound.js";

/** What an instance can be. Each module has some of these. */
export type Role =
  "player" | "shifter" | "stretch" | "processor" | "analysis" | "inversion" | "stream";

type Start = (sampleRate: number, channels: number, length: number, options: number) => number;

/** As `exports.rs` describes them. */
export interface Exports extends Record<`start_${Role}`, Start> {
  memory: WebAssembly.Memory;
  controls(): number;
  status(): number;
  render(length: number): number;
  step(): number;
  feed(options: number): number;
  describe(): void;
}

export interface Format {
  sampleRate: number;
  channels: number;
  /** In samples of each channel. It is 0 for live sound. */
  length: number;
}

/** Something that is worth knowing about the input, but does not stop the work. */
export interface Notice {
  readonly message: string;
  /** Whether it points to a likely mistake. */
  readonly isWarning: boolean;
}

/** The kinds of text in `host.rs`. */
const FAILURE = 0;
const WARNING = 1;

/** A worklet has no `TextDecoder`. */
function decodeUtf8(bytes: Uint8Array): string {
  return decodeURIComponent(
    Array.from(bytes, (it) => `%${it.toString(16).padStart(2, "0")}`).join(""),
  );
}

export class Engine {
  /** The sound that the module reads, and the spectrogram. */
  input: SoundInput = [];
  values: Float32Array | Float64Array = new Float32Array();
  /** Where live input goes on, since the module does not count it. `undefined` for a whole sound. */
  liveStart: number | undefined;
  /** Takes `count` values from `memory` at `at`. */
  onWrite: (memory: Float32Array, at: number, count: number) => void = () => undefined;
  onNotice: (notice: Notice) => void = () => undefined;

  #exports: Exports | undefined;
  #floats = new Float32Array();
  #options: Float64Array = new Float64Array();
  #reports: number[] = [];
  #failure = "";

  readonly #imports = {
    host: {
      host_read_samples: (pointer: number, start: number, length: number): void => {
        interleave(this.input, this.liveStart ?? start, length, this.floats, pointer >>> 2);
        if (this.liveStart !== undefined) {
          this.liveStart += length;
        }
      },
      host_read_values: (pointer: number, start: number, count: number): void => {
        this.floats.set(this.values.subarray(start, start + count), pointer >>> 2);
      },
      host_read_options: (pointer: number, count: number): void => {
        new Float64Array(this.floats.buffer, pointer >>> 0, count).set(this.#options);
      },
      host_write: (pointer: number, count: number): void => {
        this.onWrite(this.floats, pointer >>> 2, count);
      },
      host_tell: (kind: number, pointer: number, count: number): void => {
        const message = decodeUtf8(new Uint8Array(this.floats.buffer, pointer >>> 0, count));
        if (kind === FAILURE) {
          this.#failure = message;
        } else {
          this.onNotice({ message, isWarning: kind === WARNING });
        }
      },
      host_report: (number: number): void => {
        this.#reports.push(number);
      },
    },
  };

  static async create(module: WebAssembly.Module): Promise<Engine> {
    const engine = new Engine();
    engine.#attach(await WebAssembly.instantiate(module, engine.#imports));
    return engine;
  }

  /** For the worklet. A page's own thread may not wait for a large module. */
  static createNow(module: WebAssembly.Module): Engine {
    const engine = new Engine();
    engine.#attach(new WebAssembly.Instance(module, engine.#imports));
    return engine;
  }

  #attach(instance: WebAssembly.Instance): void {
    this.#exports = instance.exports as unknown as Exports;
  }

  get exports(): Exports {
    return this.#exports as Exports;
  }

  /** The module's memory. Growing it empties the views that there were. */
  get floats(): Float32Array {
    if (this.#floats.length === 0) {
      this.#floats = new Float32Array(this.exports.memory.buffer);
    }
    return this.#floats;
  }

  /** Builds the instance's node or job. `options` are encoded. */
  start(role: Role, format: Format, options: Float64Array): void {
    this.#options = options;
    const start = this.exports[`start_${role}`];
    this.check(start(format.sampleRate, format.channels, format.length, options.length));
  }

  feed(options: Float64Array): void {
    this.#options = options;
    this.check(this.exports.feed(options.length));
  }

  /** Throws the module's message if a call has not worked. */
  check(hasWorked: number | boolean): void {
    if (!hasWorked) {
      throw new RangeError(this.#failure);
    }
  }

  /** The numbers that the module has reported since the last call. */
  takeReports(): number[] {
    return this.#reports.splice(0);
  }
}
