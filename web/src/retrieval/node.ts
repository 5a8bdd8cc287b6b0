import { type Effects, invertParameters, type Settings } from "../catalog.js";
import {
  checkContext,
  EngineNode,
  liveChannels,
  parameterData,
  type Plan,
  prepare,
  type WithParameters,
} from "../nodes/node.js";
import { type FrameOptions, FrameQueue } from "./frames.js";
import { retrievalModule } from "./module.js";
import type { SpectrogramInput } from "./spectrogram.js";

export interface InvertNodeOptions extends Settings, Effects {
  /** The channels of its input and output: 2 by default. One takes half the CPU. */
  channelCount?: number;
  /** How the frames for `push` were made. */
  frames?: FrameOptions;
}

/** Freezes, blurs, sustains or morphs its input, and rebuilds the phase. It also plays pushed frames. */
export class InvertNode extends (EngineNode as WithParameters<typeof invertParameters>) {
  #frames: FrameQueue | undefined;

  private constructor(plan: Plan, frames: FrameQueue | undefined) {
    super(plan);
    this.#frames = frames;
  }

  static async create(
    context: BaseAudioContext,
    options: InvertNodeOptions = {},
  ): Promise<InvertNode> {
    checkContext(context);
    const { channelCount, frames, ...settings } = options;
    const module = await retrievalModule();
    const queue = frames && (await FrameQueue.create(context, module, frames));
    const live = liveChannels(channelCount);
    const size = { channels: live.channelCount, length: 0 };
    const hasFrames = queue !== undefined;
    const prepared = await prepare(context, module, "processor", size, { ...settings, hasFrames });
    const node = { ...live, parameterData: parameterData(invertParameters, settings) };
    return new InvertNode({ ...prepared, node }, queue);
  }

  get #queue(): FrameQueue {
    if (!this.#frames) {
      throw new TypeError(
        'this node takes no frames: create one with frames: { convention: "..." }',
      );
    }
    return this.#frames;
  }

  /**
   * Plays these frames after those before. The work is done in this call, so push a second or less at a time.
   * Returns the context's time at which the node runs out of sound.
   */
  push(frames: SpectrogramInput): number {
    return this.#queue.push(frames, this) + this.latency;
  }

  /** Plays the rest of the pushed sound, and gets ready for another. Returns the time at which it ends. */
  flush(): number {
    return this.#queue.flush(this) + this.latency;
  }

  override dispose(): void {
    this.#frames = undefined;
    super.dispose();
  }
}
