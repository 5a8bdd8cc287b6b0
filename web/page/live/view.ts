/** Sends the song or the microphone through a pitch shifter and the effects. */

import { InvertNode, invertParameters, StretchNode, stretchParameters } from "phaseret";

import { context, speakers } from "../audio.js";
import { animate, button, byId, chosen, element, input, signed, slider } from "../dom.js";
import { say, sayError } from "../messages.js";
import { labelHertz } from "../plot.js";
import type { Song, View } from "../song.js";
import { MovingPicture } from "./picture.js";
import { playMicrophone, playSong } from "./sources.js";

/** A sustain is louder than its input. */
const GAIN = 0.6;

/** In seconds: how long the sound takes to go when it is stopped. */
const FADE = 0.05;

const seconds = (value: number): string => (value === 0 ? "off" : `${String(value)} s`);

interface Chain {
  shifter: StretchNode;
  effects: InvertNode;
}

export class Live implements View {
  readonly #pitch = slider("live-pitch", signed("semitones"), stretchParameters.pitch);
  readonly #blur = slider("blur", seconds, invertParameters.blur);
  readonly #sustain = slider("sustain", seconds, invertParameters.sustain);
  readonly #playThrough = input("play-through");
  readonly #picture = new MovingPicture(byId("live-picture", HTMLCanvasElement));
  #song: Song | undefined;
  #isFrozen = false;
  /** Aborting it ends the sound, and frees the nodes. */
  #running: AbortController | undefined;
  #chain: Chain | undefined;

  constructor() {
    labelHertz(element("live-hertz"));
    for (const control of [this.#pitch, this.#blur, this.#sustain, this.#playThrough]) {
      control.addEventListener("input", this.#applyControls.bind(this));
    }
    button("freeze").addEventListener("click", () => {
      this.#isFrozen = !this.#isFrozen;
      this.#applyControls();
    });
    button("live-play").addEventListener("click", () => {
      if (this.#running) {
        this.hide();
      } else {
        this.#start();
      }
    });
    // The microphone opens only with a press of Start, so that no one is surprised by feedback.
    for (const source of document.getElementsByName("source")) {
      source.addEventListener("change", this.hide.bind(this));
    }
    animate(element("live"), () => {
      if (this.#chain) {
        this.#picture.advance();
      }
    });
  }

  setSong(song: Song): void {
    this.#song = song;
    this.hide();
  }

  hide(): void {
    this.#running?.abort();
    this.#running = undefined;
    this.#chain = undefined;
    button("live-play").textContent = "Start";
  }

  #start(): void {
    const running = (this.#running = new AbortController());
    say("");
    button("live-play").textContent = "Stop";
    void context.resume();
    this.#connect(running.signal).catch((error: unknown) => {
      if (this.#running === running) {
        sayError(error);
        this.hide();
      }
    });
  }

  async #connect(signal: AbortSignal): Promise<void> {
    const song = chosen("source") === "song" ? this.#song : undefined;
    if (chosen("source") === "song" && !song) {
      throw new Error("There is no song yet. Open one, or use the microphone.");
    }
    const channelCount = song?.channels ?? 1;
    const shifter = await StretchNode.create(context, { channelCount, lowLatency: !song });
    const effects = await InvertNode.create(context, { channelCount }).catch((error: unknown) => {
      shifter.dispose();
      throw error;
    });
    const output = new GainNode(context, { gain: GAIN });
    const release = (): void => {
      output.gain.setTargetAtTime(0, context.currentTime, FADE / 5);
      setTimeout(() => {
        shifter.dispose();
        effects.dispose();
        output.disconnect();
      }, 2000 * FADE);
    };
    if (signal.aborted) {
      release();
      return;
    }
    signal.addEventListener("abort", release);
    for (const node of [shifter, effects]) {
      node.addEventListener("error", (event) => {
        sayError((event as ErrorEvent).error);
      });
    }
    shifter.connect(effects).connect(output).connect(speakers);
    effects.connect(this.#picture.analyser);
    this.#chain = { shifter, effects };
    this.#applyControls();
    if (song) {
      playSong(song, shifter, signal);
    } else {
      await playMicrophone(shifter, signal);
    }
  }

  #applyControls(): void {
    button("freeze").setAttribute("aria-pressed", String(this.#isFrozen));
    if (!this.#chain) {
      return;
    }
    const { shifter, effects } = this.#chain;
    shifter.pitch.value = this.#pitch.valueAsNumber;
    effects.freeze.value = Number(this.#isFrozen);
    effects.playThrough.value = Number(this.#playThrough.checked);
    effects.blur.value = this.#blur.valueAsNumber;
    effects.sustain.value = this.#sustain.valueAsNumber;
  }
}
