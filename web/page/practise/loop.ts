/** The loop: its switch, its two fields, and its mark on the waveform. */

import { clamp, element, input, percent } from "../dom.js";

/** In seconds. */
const SHORTEST = 0.05;

export class LoopControls {
  readonly #switch = input("loop");
  readonly #start = input("loop-start");
  readonly #end = input("loop-end");
  readonly #onChange: () => void;
  #duration = 0;
  #range: readonly [number, number] = [0, 0];

  constructor(onChange: () => void) {
    this.#onChange = onChange;
    this.#switch.addEventListener("change", () => {
      this.#show();
    });
    this.#start.addEventListener("change", () => {
      this.setStart(this.#start.valueAsNumber || 0);
    });
    this.#end.addEventListener("change", () => {
      this.setEnd(this.#end.valueAsNumber || this.#duration);
    });
  }

  get isOn(): boolean {
    return this.#switch.checked;
  }

  /** In seconds. */
  get range(): readonly [number, number] {
    return this.#range;
  }

  reset(duration: number): void {
    this.#duration = duration;
    this.#range = [0, duration];
    this.#switch.checked = false;
    this.#show();
  }

  /** Loops between two times, in either order. */
  set(one: number, other: number): void {
    const start = clamp(Math.min(one, other), 0, Math.max(this.#duration - SHORTEST, 0));
    this.#range = [start, Math.min(Math.max(one, other, start + SHORTEST), this.#duration)];
    this.#switch.checked = true;
    this.#show();
  }

  /** If the other end is then on the wrong side, that goes to the song's. */
  setStart(time: number): void {
    this.set(time, this.#range[1] > time ? this.#range[1] : this.#duration);
  }

  setEnd(time: number): void {
    this.set(this.#range[0] < time ? this.#range[0] : 0, time);
  }

  /** Turns it off if `time` lies after it, where the player would jump back at once. */
  leaveFor(time: number): void {
    this.#switch.checked &&= time < this.#range[1];
    this.#show();
  }

  /** Only marks the waveform, as while a loop is being dragged. */
  mark(one: number, other: number, isShown = true): void {
    const region = element("loop-region");
    region.hidden = !isShown;
    region.style.left = percent(Math.min(one, other) / this.#duration);
    region.style.width = percent(Math.abs(other - one) / this.#duration);
  }

  #show(): void {
    const [start, end] = this.#range;
    this.mark(start, end, this.isOn);
    this.#start.value = start.toFixed(2);
    this.#end.value = end.toFixed(2);
    this.#onChange();
  }
}
