/** Plays a song at another tempo and pitch, with a loop and with stems left out. */

import { StretchNode, stretchParameters } from "phaseret";

import { context, mix, speakers } from "../audio.js";
import {
  animate,
  button,
  clamp,
  clock,
  download,
  element,
  input,
  percent,
  placeIn,
  signed,
  slider,
} from "../dom.js";
import { say, sayError, type Task, TaskRunner } from "../messages.js";
import { labelSeconds } from "../plot.js";
import { type Song, type View, withoutExtension } from "../song.js";
import { inWorker } from "../work.js";
import { Lanes } from "./lanes.js";
import { LoopControls } from "./loop.js";

/** In pixels: a pointer that moves less has clicked. */
const LEAST_DRAG = 5;

/** In seconds: how fast a stem is muted. */
const MUTE_TIME = 0.01;

/** In seconds. */
const JUMPS: Record<string, number> = {
  ArrowLeft: -1,
  ArrowRight: 1,
  PageDown: -10,
  PageUp: 10,
  Home: -Infinity,
  End: Infinity,
};

interface Player {
  node: StretchNode;
  gains: GainNode[];
}

export class Practise implements View {
  readonly #tempo = slider("tempo", (value) => `${String(value)}%`);
  readonly #pitch = slider("pitch", signed("semitones"), stretchParameters.pitch);
  readonly #cents = slider("cents", signed("cents"));
  readonly #keepFormants = input("keep-formants");
  readonly #waveform = element("waveform");
  readonly #apply = this.#applyControls.bind(this);
  readonly #lanes = new Lanes(this.#apply);
  readonly #loop = new LoopControls(this.#apply);
  readonly #loading = new TaskRunner();
  readonly #saving = new TaskRunner();
  #song: Song | undefined;
  #player: Player | undefined;
  /** It can be true before the player is ready. */
  #isPlaying = false;

  constructor() {
    for (const control of [this.#tempo, this.#pitch, this.#cents, this.#keepFormants]) {
      control.addEventListener("input", this.#apply);
    }
    button("practise-play").addEventListener("click", () => {
      this.#setPlaying(!this.#isPlaying);
    });
    button("practise-save").addEventListener("click", () => {
      void this.#saving.run("Making the WAV file", (task) => this.#save(task));
    });
    this.#waveform.addEventListener("pointerdown", this.#followDrag.bind(this));
    this.#waveform.addEventListener("keydown", this.#handleKey.bind(this));
    animate(element("practise"), this.#showPosition.bind(this));
  }

  setSong(song: Song): void {
    // A click that came before the first song still counts.
    this.#setPlaying(this.#isPlaying && !this.#song);
    this.#player?.node.dispose();
    this.#player = undefined;
    this.#song = song;
    this.#loop.reset(song.duration);
    this.#waveform.setAttribute("aria-valuemax", song.duration.toFixed(0));
    labelSeconds(element("practise-seconds"), 0, song.duration);
    void this.#loading.run("Getting it ready", async () => {
      await Promise.all([this.#lanes.setSong(song), this.#createPlayer(song)]);
    });
  }

  hide(): void {
    this.#setPlaying(false);
  }

  async #createPlayer(song: Song): Promise<void> {
    const node = await StretchNode.create(context, {
      stems: song.stems.map((stem) => stem.buffer),
    });
    if (song !== this.#song) {
      node.dispose();
      return;
    }
    const gains = song.stems.map(() => new GainNode(context));
    gains.forEach((gain, stem) => node.connect(gain, stem).connect(speakers));
    node.addEventListener("error", (event) => {
      sayError((event as ErrorEvent).error);
    });
    node.onended = (): void => {
      this.#setPlaying(false);
    };
    this.#player = { node, gains };
    this.#applyControls();
    this.#setPlaying(this.#isPlaying);
  }

  get #settings(): { tempo: number; pitch: number; keepFormants: boolean } {
    return {
      tempo: this.#tempo.valueAsNumber / 100,
      pitch: this.#pitch.valueAsNumber + this.#cents.valueAsNumber / 100,
      keepFormants: this.#keepFormants.checked,
    };
  }

  get #position(): number {
    return this.#player?.node.position ?? 0;
  }

  #applyControls(): void {
    if (!this.#player) {
      return;
    }
    const { node, gains } = this.#player;
    const { tempo, pitch, keepFormants } = this.#settings;
    node.tempo.value = tempo;
    node.pitch.value = pitch;
    node.keepFormants.value = Number(keepFormants);
    [node.loopStart, node.loopEnd] = this.#loop.range;
    node.loop = this.#loop.isOn;
    gains.forEach(({ gain }, stem) =>
      gain.setTargetAtTime(Number(this.#lanes.isOn(stem)), context.currentTime, MUTE_TIME),
    );
  }

  #setPlaying(isPlaying: boolean): void {
    this.#isPlaying = isPlaying;
    button("practise-play").textContent = isPlaying ? "Pause" : "Play";
    if (isPlaying) {
      void context.resume();
      this.#player?.node.start();
    } else {
      this.#player?.node.stop();
    }
  }

  #seek(time: number): void {
    this.#player?.node.seek(clamp(time, 0, this.#song?.duration ?? 0));
  }

  #followDrag(down: PointerEvent): void {
    const timeAt = (event: PointerEvent): number =>
      placeIn(this.#waveform, event).x * (this.#song?.duration ?? 0);
    const drag = new AbortController();
    let range: [number, number] | undefined;
    const move = (event: PointerEvent): void => {
      if (range || Math.abs(event.clientX - down.clientX) >= LEAST_DRAG) {
        range = [timeAt(down), timeAt(event)];
        this.#loop.mark(...range);
      }
    };
    const release = (): void => {
      if (range) {
        this.#loop.set(...range);
      } else {
        this.#loop.leaveFor(timeAt(down));
      }
      this.#seek(range ? this.#loop.range[0] : timeAt(down));
    };
    this.#waveform.setPointerCapture(down.pointerId);
    this.#waveform.addEventListener("pointermove", move, drag);
    this.#waveform.addEventListener("pointerup", release, drag);
    this.#waveform.addEventListener(
      "lostpointercapture",
      () => {
        drag.abort();
        this.#loop.mark(...this.#loop.range, this.#loop.isOn);
      },
      drag,
    );
  }

  #handleKey(event: KeyboardEvent): void {
    const jump = JUMPS[event.key];
    if (jump !== undefined) {
      this.#seek(this.#position + jump);
    } else if (event.key === " ") {
      this.#setPlaying(!this.#isPlaying);
    } else if (event.key === "[") {
      this.#loop.setStart(this.#position);
    } else if (event.key === "]") {
      this.#loop.setEnd(this.#position);
    } else {
      return;
    }
    event.preventDefault();
  }

  #showPosition(): void {
    const duration = this.#song?.duration ?? 0;
    const position = this.#position;
    element("practise-playhead").style.left = percent(position / duration);
    element("practise-time").textContent = `${clock(position, 1)} / ${clock(duration, 1)}`;
    // A screen reader would read out every step of a song that plays.
    if (!this.#isPlaying) {
      this.#waveform.setAttribute("aria-valuenow", position.toFixed(1));
      this.#waveform.setAttribute("aria-valuetext", clock(position, 1));
    }
  }

  /** Saves what is heard: the stems that are on, and one pass of any loop. */
  async #save(task: Task): Promise<void> {
    const song = this.#song;
    const buffers =
      song?.stems.filter((_, stem) => this.#lanes.isOn(stem)).map((stem) => stem.buffer) ?? [];
    if (!song || buffers.length === 0) {
      say("There is nothing to save. Switch a stem on.");
      return;
    }
    const options = { ...this.#settings, sampleRate: context.sampleRate };
    const name = `${withoutExtension(song.name)} at ${this.#tempo.value}%.wav`;
    const sound = await mix(
      buffers,
      song.channels,
      this.#loop.isOn ? this.#loop.range : [0, song.duration],
    );
    download(await inWorker("stretchToWav", [sound, options], task), name);
  }
}
