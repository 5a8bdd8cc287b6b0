/** What both nodes share: the worklet, the parameters, the latency, errors and disposal. */

import { type Parameter, transportParameters } from "../catalog.js";
import { Engine, type Format, type Role } from "../engine.js";
import { encodeOptions } from "../options.js";
import type { SoundInput } from "../sound.js";
import type { FromProcessor, ProcessorOptions, ToProcessor } from "./protocol.js";

/** Everything that a node is built from. */
export interface Plan {
  context: BaseAudioContext;
  node: AudioWorkletNodeOptions;
  processor: ProcessorOptions;
  /** In seconds. */
  latency: number;
}

/** Web Audio's limit. */
const MAX_CHANNELS = 32;

const worklets = new WeakMap<BaseAudioContext, Promise<void>>();

async function addWorklet(context: BaseAudioContext): Promise<void> {
  // Bundlers find a file only if it is named in this way.
  const url = new URL("../worklet.js", import.meta.url);
  try {
    await context.audioWorklet.addModule(url);
  } catch (cause) {
    worklets.delete(context);
    throw new Error(`${url.href} could not be loaded: serve that file, and allow it as a script`, {
      cause,
    });
  }
}

export function checkContext(context: unknown): void {
  if (!("BaseAudioContext" in globalThis) || !(context instanceof BaseAudioContext)) {
    throw new TypeError(
      "a node needs Web Audio: pass an AudioContext or an OfflineAudioContext first",
    );
  }
  if (!("audioWorklet" in context)) {
    throw new Error("audio worklets need a secure page: serve it over HTTPS, or from localhost");
  }
}

/** The input and output of a node for live sound. */
export function liveChannels(
  channelCount: unknown = 2,
): AudioWorkletNodeOptions & { channelCount: number } {
  if (
    typeof channelCount !== "number" ||
    !Number.isInteger(channelCount) ||
    channelCount < 1 ||
    channelCount > MAX_CHANNELS
  ) {
    throw new RangeError(
      `channelCount: ${String(channelCount)} is not allowed: use 1 to ${String(MAX_CHANNELS)}`,
    );
  }
  return { channelCount, channelCountMode: "explicit", outputChannelCount: [channelCount] };
}

/** Checks the options on this thread, where an error can be thrown, and loads the worklet. */
export async function prepare(
  context: BaseAudioContext,
  module: WebAssembly.Module,
  role: Role,
  size: Omit<Format, "sampleRate">,
  settings: object,
): Promise<Pick<Plan, "context" | "processor" | "latency">> {
  const format = { ...size, sampleRate: Math.round(context.sampleRate) };
  const options = encodeOptions(settings);
  const engine = await Engine.create(module);
  engine.start(role, format, options);
  const [latency = 0] = engine.takeReports();

  const worklet = worklets.get(context) ?? addWorklet(context);
  worklets.set(context, worklet);
  await worklet;
  return {
    context,
    processor: { module, role, format, options },
    latency: latency / format.sampleRate,
  };
}

/** The settings that are the first values of the parameters in `table`. */
export function parameterData(
  table: Record<string, Parameter>,
  settings: object,
): Record<string, number> {
  const given = Object.entries(settings).filter(
    ([name, value]) => name in table && (value ?? "") !== "",
  );
  return Object.fromEntries(given.map(([name, value]) => [name, Number(value)]));
}

// Workers and Node have no Web Audio, and must still be able to import the package.
const Base = (
  "AudioWorkletNode" in globalThis ? AudioWorkletNode : Object
) as typeof AudioWorkletNode;

/** If its processor fails, it falls silent and fires an `ErrorEvent` named `error`. */
export class EngineNode extends Base {
  /** The seconds by which the output trails a live input. */
  readonly latency: number;

  constructor({ context, node, processor, latency }: Plan) {
    super(context, `phaseret-${processor.role}`, { ...node, processorOptions: processor });
    this.latency = latency;
    for (const name of this.parameters.keys()) {
      if (!(transportParameters as readonly string[]).includes(name)) {
        Object.defineProperty(this, name, { value: this.parameters.get(name), enumerable: true });
      }
    }
    this.port.onmessage = ({ data }: MessageEvent<FromProcessor>): void => {
      if (data === "ended") {
        this.dispatchEvent(new Event("ended"));
      } else {
        const message = `phaseret has stopped (${data.error}): create a new node`;
        this.dispatchEvent(new ErrorEvent("error", { message, error: new Error(message) }));
      }
    };
  }

  /** Disconnects the node, and frees its memory. Until then it lives as long as its context. */
  dispose(): void {
    this.send("dispose");
    this.port.onmessage = null;
    super.disconnect();
  }

  /** @internal */
  protected send(message: ToProcessor, transferred: SoundInput = []): void {
    this.port.postMessage(message, transferred.map((channel) => channel.buffer) as ArrayBuffer[]);
  }
}

/** An `EngineNode` whose type has an `AudioParam` for each row of a table. */
export type WithParameters<Table> = new (
  plan: Plan,
) => EngineNode & { readonly [_ in keyof Table]: AudioParam };
