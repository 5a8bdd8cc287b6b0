import { stretchParameters, type StretchSettings } from "../catalog.js";
import {
  checkContext,
  EngineNode,
  liveChannels,
  parameterData,
  type Plan,
  prepare,
  type WithParameters,
} from "../nodes/node.js";
import { stretchModule } from "./module.js";
import { copyOf, type Source } from "./stems.js";
import { checkedSeconds, type Loop, Transport } from "./transport.js";

export interface StretchNodeOptions extends StretchSettings {
  /** The sound to play. Without it or `stems`, the node shifts the pitch of its input. */
  buffer?: Source;
  /** Sounds that play linked. The first comes from output 0, the second from output 1, and so on. */
  stems?: readonly Source[];
  /** The channels of a live input: 2 by default. */
  channelCount?: number;
  loop?: boolean;
  loopStart?: number;
  loopEnd?: number;
}

/**
 * Plays a sound at any tempo and pitch, or shifts the pitch of its live input. All times are in seconds.
 * It fires `ended` when it has played to the end of its sound.
 */
export class StretchNode extends (EngineNode as WithParameters<typeof stretchParameters>) {
  onended: ((event: Event) => void) | null = null;
  #transport: Transport | undefined;
  #loop: Loop = { isOn: false, start: 0, end: 0 };

  private constructor(plan: Plan) {
    super(plan);
    if (plan.processor.role === "player") {
      this.#transport = new Transport(this, plan.processor.format.length / plan.context.sampleRate);
    }
    this.addEventListener("ended", (event) => this.onended?.(event));
  }

  static async create(
    context: BaseAudioContext,
    options: StretchNodeOptions = {},
  ): Promise<StretchNode> {
    checkContext(context);
    const { buffer, stems, channelCount, loop, loopStart, loopEnd, ...settings } = options;
    if (buffer && stems) {
      throw new TypeError("buffer and stems cannot go together: give one of them");
    }
    const sources = buffer ? [buffer] : stems;
    const node = await (sources
      ? StretchNode.#createPlayer(context, sources, settings)
      : StretchNode.#createShifter(context, channelCount, settings));
    try {
      const given = Object.entries({ loop, loopStart, loopEnd }).filter(
        ([, it]) => it !== undefined,
      );
      return Object.assign(node, Object.fromEntries(given));
    } catch (error) {
      node.dispose();
      throw error;
    }
  }

  static async #createShifter(
    context: BaseAudioContext,
    channelCount: number | undefined,
    settings: StretchSettings,
  ): Promise<StretchNode> {
    if ((settings.tempo ?? 1) !== 1) {
      throw new RangeError("live sound cannot change its tempo: give a buffer, or leave out tempo");
    }
    const live = liveChannels(channelCount);
    const size = { channels: live.channelCount, length: 0 };
    const prepared = await prepare(context, await stretchModule(), "shifter", size, settings);
    const node = { ...live, parameterData: parameterData(stretchParameters, settings) };
    return new StretchNode({ ...prepared, node });
  }

  static async #createPlayer(
    context: BaseAudioContext,
    sources: readonly Source[],
    settings: StretchSettings,
  ): Promise<StretchNode> {
    if (!Array.isArray(sources) || sources.length === 0) {
      throw new TypeError(
        "stems is not a list of sounds: pass an array of one or more AudioBuffers",
      );
    }
    const stems = await Promise.all(sources.map((it: Source) => copyOf(it, context.sampleRate)));
    const sound = stems.flat();
    const size = { channels: sound.length, length: Math.max(...sound.map((it) => it.length)) };
    const prepared = await prepare(context, await stretchModule(), "player", size, settings);
    const node = {
      numberOfInputs: 0,
      // The last one carries the status.
      numberOfOutputs: stems.length + 1,
      outputChannelCount: [...stems.map((stem) => stem.length), 1],
      parameterData: parameterData(stretchParameters, settings),
    };
    // A message hands the sound over without a copy, but an offline context would not wait for it.
    if (context instanceof OfflineAudioContext) {
      return new StretchNode({ ...prepared, node, processor: { ...prepared.processor, sound } });
    }
    const player = new StretchNode({ ...prepared, node });
    player.send({ sound }, sound);
    return player;
  }

  get #player(): Transport {
    if (!this.#transport) {
      throw new TypeError("this node has no sound to play: create one with a buffer");
    }
    return this.#transport;
  }

  /** Plays from `offset`, or else from where it stopped. It can be started any number of times. */
  start(when = 0, offset?: number): void {
    // A live input needs no start.
    if (!this.#transport && offset === undefined) {
      return;
    }
    const time = this.#player.timeFor(when);
    if (offset !== undefined) {
      this.#player.cue(checkedSeconds("offset", offset), time);
    }
    this.#player.command(true, time);
  }

  /** Fades out within a few milliseconds, and keeps its position. */
  stop(when = 0): void {
    this.#player.command(false, this.#player.timeFor(when));
  }

  /** Goes to `offset` in the sound, whether it is playing or not. */
  seek(offset: number, when = 0): void {
    this.#player.cue(checkedSeconds("offset", offset), this.#player.timeFor(when));
  }

  /** The time in the sound that the node is sending now. */
  get position(): number {
    return this.#transport?.position ?? 0;
  }

  /** The sound's length at tempo 1. */
  get duration(): number {
    return this.#transport?.duration ?? 0;
  }

  /** Whether it goes back to `loopStart` when it reaches `loopEnd`. */
  get loop(): boolean {
    return this.#loop.isOn;
  }

  set loop(isOn: boolean) {
    this.#changeLoop({ isOn });
  }

  get loopStart(): number {
    return this.#loop.start;
  }

  set loopStart(seconds: number) {
    this.#changeLoop({ start: checkedSeconds("loopStart", seconds) });
  }

  /** 0 is the sound's end. */
  get loopEnd(): number {
    return this.#loop.end;
  }

  set loopEnd(seconds: number) {
    this.#changeLoop({ end: checkedSeconds("loopEnd", seconds) });
  }

  #changeLoop(change: Partial<Loop>): void {
    const loop = { ...this.#loop, ...change };
    this.#player.setLoop(loop);
    this.#loop = loop;
  }

  /** As for any node, but the position stays known. */
  override disconnect(...target: unknown[]): void {
    super.disconnect(...(target as []));
    this.#transport?.connectStatus();
  }

  override dispose(): void {
    this.#transport = undefined;
    super.dispose();
  }
}
