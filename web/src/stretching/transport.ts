/** The page's side of a player. `controls.rs` explains why it speaks through hidden parameters. */

import type { transportParameters } from "../catalog.js";
import { readStatus, STATUS_SAMPLES } from "../nodes/status.js";

type Name = (typeof transportParameters)[number];

export interface Loop {
  isOn: boolean;
  start: number;
  end: number;
}

interface Cue {
  number: number;
  /** The context's time for which it is scheduled. */
  time: number;
  seconds: number;
}

/** Single precision counts exactly up to here. */
const COUNT_LIMIT = 2 ** 24;

export function checkedSeconds(name: string, seconds: unknown): number {
  if (typeof seconds !== "number" || !(seconds >= 0 && seconds < Infinity)) {
    throw new RangeError(`${name}: ${String(seconds)} is not allowed: use 0 or more seconds`);
  }
  return seconds;
}

export class Transport {
  readonly duration: number;
  readonly #node: AudioWorkletNode;
  readonly #analyser: AnalyserNode;
  #commands = 0;
  #cueCount = 0;
  /** In the order of their times: the last one that is due, and those to come. */
  #cues: Cue[] = [];

  constructor(node: AudioWorkletNode, duration: number) {
    this.duration = duration;
    this.#node = node;
    this.#analyser = new AnalyserNode(node.context, { fftSize: STATUS_SAMPLES });
    this.connectStatus();
  }

  /** It also keeps the player running while nothing else is connected. */
  connectStatus(): void {
    this.#node.connect(this.#analyser, this.#node.numberOfOutputs - 1);
  }

  get position(): number {
    const { position, cueNumber } = readStatus(this.#analyser);
    // A seek counts at once, though the status tells of it a little later.
    const cue = this.#dueCue();
    const seconds =
      cue && cue.number !== cueNumber ? cue.seconds : position / this.#node.context.sampleRate;
    return Math.min(Math.max(seconds, 0), this.duration);
  }

  command(plays: boolean, when: number): void {
    this.#commands = (this.#commands % COUNT_LIMIT) + 1;
    this.#set("command", plays ? this.#commands : -this.#commands, when);
  }

  cue(seconds: number, when: number): void {
    this.#cueCount = (this.#cueCount % COUNT_LIMIT) + 1;
    this.#dueCue();
    this.#cues.push({ number: this.#cueCount, time: when, seconds });
    this.#cues.sort((one, other) => one.time - other.time);
    // The audio thread may run between these calls, so the number comes last.
    this.#setPosition("cue", seconds, when);
    this.#set("cueNumber", this.#cueCount, when);
  }

  /** It forgets the cues before that one. */
  #dueCue(): Cue | undefined {
    const due = this.#cues.filter((cue) => cue.time <= this.#node.context.currentTime);
    this.#cues.splice(0, due.length - 1);
    return due.at(-1);
  }

  /** As in an `AudioBufferSourceNode`, an `end` of 0 is the sound's. */
  setLoop({ isOn, start, end }: Loop): void {
    const { currentTime } = this.#node.context;
    this.#setPosition("loopStart", start, currentTime);
    this.#setPosition("loopEnd", isOn ? end || this.duration : 0, currentTime);
  }

  #setPosition(name: Name, seconds: number, when: number): void {
    this.#set(name, Math.min(seconds, this.duration) * this.#node.context.sampleRate, when);
  }

  #set(name: Name, value: number, when: number): void {
    this.#node.parameters.get(name)?.setValueAtTime(value, when);
  }

  /** A time in the past would be overruled by the changes since then. */
  timeFor(when: number): number {
    return Math.max(checkedSeconds("when", when), this.#node.context.currentTime);
  }
}
