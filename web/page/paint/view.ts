/** Paints on a passage's spectrogram, and plays the result. */

import type { Sound, SpectrogramOptions } from "phaseret";

import { channelsOf, context, toBuffer } from "../audio.js";
import {
  animate,
  button,
  byId,
  clock,
  context2d,
  download,
  element,
  percent,
  setSlider,
  slider,
} from "../dom.js";
import { Looper } from "../looper.js";
import { type Task, TaskRunner } from "../messages.js";
import { hertzAt, labelHertz, labelSeconds, paintColumn, rowEdges } from "../plot.js";
import { passageOf, type Song, type View, withoutExtension } from "../song.js";
import { encodeWav } from "../wav.js";
import { inWorker } from "../work.js";
import { type Point, type Sheet, type Stroke, withStrokes } from "./brush.js";
import { Pen } from "./pen.js";

/** A longer passage would be too fine to paint on, and too slow to rebuild after each stroke. */
const SECONDS = 10;

const FFT_SIZE = 2048;
const STFT = {
  fftSize: FFT_SIZE,
  hop: FFT_SIZE / 4,
  layout: "frames-bins",
} satisfies SpectrogramOptions;

/** Fewer than a file gets, so that a stroke is heard soon. */
const ITERATIONS = 8;

/** In pixels. */
const HEIGHT = 400;

/** As a share of the passage: how long before a stroke its sound starts. */
const RUN_UP = 0.05;

interface Passage {
  /** In seconds of the song. */
  start: number;
  sound: AudioBuffer;
  original: Sheet;
  /** With all its finished strokes. */
  painted: Sheet;
  strokes: Stroke[];
}

export class Paint implements View {
  readonly #start = slider("paint-start", (seconds) => clock(seconds));
  readonly #canvas = byId("paint-picture", HTMLCanvasElement);
  readonly #looper = new Looper();
  readonly #analysis = new TaskRunner();
  readonly #inversion = new TaskRunner();
  /** The strokes of each passage that was visited, by its start. */
  readonly #strokes = new Map<number, Stroke[]>();
  #song: Song | undefined;
  #passage: Passage | undefined;
  /** What is to be drawn before the screen's next picture. */
  #pending: (() => Sheet) | undefined;
  /** The sound of the painted passage, once it is rebuilt. */
  #result: AudioBuffer | undefined;
  #isPlaying = false;

  constructor() {
    new Pen({ onMove: this.#showPlace.bind(this), onStroke: this.#addStroke.bind(this) });
    labelHertz(element("paint-hertz"));
    this.#start.addEventListener("change", this.#load.bind(this));
    button("paint-play").addEventListener("click", () => {
      this.setPlaying(!this.#isPlaying);
    });
    button("undo").addEventListener("click", this.#undo.bind(this));
    button("paint-save").addEventListener("click", () => {
      void new TaskRunner().run("Making the WAV file", (task) => this.#save(task));
    });
    addEventListener("keydown", (event) => {
      const isTyping = event.target instanceof HTMLInputElement && event.target.type === "number";
      if (
        event.key === "z" &&
        (event.ctrlKey || event.metaKey) &&
        !element("paint").hidden &&
        !isTyping
      ) {
        this.#undo();
      }
    });
    animate(element("paint"), this.#draw.bind(this));
  }

  setSong(song: Song): void {
    this.setPlaying(this.#isPlaying && !this.#song);
    this.#song = song;
    this.#strokes.clear();
    this.#start.max = String(Math.max(Math.ceil(song.duration - SECONDS), 0));
    this.#start.disabled = song.duration <= SECONDS;
    setSlider(this.#start, 0);
    this.#load();
  }

  hide(): void {
    this.setPlaying(false);
  }

  /** It starts as soon as there is a sound, at the share `from` of the passage. */
  setPlaying(isPlaying: boolean, from = 0): void {
    this.#isPlaying = isPlaying;
    button("paint-play").textContent = isPlaying ? "Stop" : "Play";
    if (!isPlaying) {
      this.#looper.stop();
    } else if (this.#result) {
      this.#looper.play(this.#result, from);
    } else {
      void context.resume();
    }
  }

  #load(): void {
    const song = this.#song;
    const start = this.#start.valueAsNumber;
    this.#inversion.cancel();
    this.#looper.stop();
    this.#passage = undefined;
    this.#result = undefined;
    if (!song) {
      return;
    }
    void this.#analysis.run("Making the spectrogram", async (task) => {
      const samples = await passageOf(song, start, SECONDS, 1);
      const sound = toBuffer(samples);
      const { sampleRate } = context;
      const { data, shape } = await inWorker("analyze", [samples, { ...STFT, sampleRate }], task);
      const [frames = 0, bins = 0] = shape;
      // Hann's window has a mean of one half, and a sine shares its size with its mirror image.
      const original = {
        data,
        frames,
        bins,
        binWidth: sampleRate / FFT_SIZE,
        fullScale: FFT_SIZE / 4,
      };
      const strokes = this.#strokes.get(start) ?? [];
      this.#strokes.set(start, strokes);
      labelSeconds(element("paint-seconds"), start, sound.duration);
      this.#setPassage({
        start,
        sound,
        original,
        painted: withStrokes(original, strokes),
        strokes,
      });
    });
  }

  /** The sound goes on where it is, or jumps to the share `playFrom`. */
  #setPassage(passage: Passage, playFrom?: number): void {
    this.#passage = passage;
    this.#pending = (): Sheet => passage.painted;
    this.#result = undefined;
    button("undo").disabled = passage.strokes.length === 0;
    void this.#inversion.run("Rebuilding the sound", async (task) => {
      const result = toBuffer(await this.#rebuild(passage, task, ITERATIONS));
      task.signal.throwIfAborted();
      this.#result = result;
      if (playFrom !== undefined) {
        this.#looper.stop();
      }
      this.setPlaying(this.#isPlaying, playFrom);
    });
  }

  async #rebuild(
    { sound, painted, strokes }: Passage,
    task: Task,
    iterations?: number,
  ): Promise<Sound> {
    if (strokes.length === 0) {
      return channelsOf(sound);
    }
    const spectrogram = { data: painted.data, shape: [painted.frames, painted.bins] };
    const options = { ...STFT, sampleRate: context.sampleRate, length: sound.length, iterations };
    return inWorker("invert", [spectrogram, options], task);
  }

  #addStroke(stroke: Stroke, isFinished: boolean): void {
    const passage = this.#passage;
    if (!passage) {
      return;
    }
    if (!isFinished) {
      this.#pending = (): Sheet => withStrokes(passage.painted, [stroke]);
      return;
    }
    passage.strokes.push(stroke);
    const from = Math.max(Math.min(...stroke.points.map((point) => point.x)) - RUN_UP, 0);
    this.#setPassage({ ...passage, painted: withStrokes(passage.painted, [stroke]) }, from);
    this.setPlaying(true);
  }

  #undo(): void {
    const passage = this.#passage;
    if (passage?.strokes.pop()) {
      this.#setPassage({ ...passage, painted: withStrokes(passage.original, passage.strokes) });
    }
  }

  #showPlace({ x, y }: Point): void {
    const seconds = (this.#passage?.start ?? 0) + x * (this.#passage?.sound.duration ?? 0);
    element("pen-place").textContent =
      `Brush at ${seconds.toFixed(2)} s, ${hertzAt(y).toFixed(0)} Hz.`;
  }

  #draw(): void {
    const playhead = element("paint-playhead");
    playhead.hidden = !this.#looper.isPlaying;
    playhead.style.left = percent(this.#looper.position);
    const sheet = this.#pending?.();
    this.#pending = undefined;
    if (!sheet) {
      return;
    }
    const { data, frames, bins, binWidth, fullScale } = sheet;
    const image = new ImageData(frames, HEIGHT);
    const edges = rowEdges(HEIGHT, binWidth);
    for (let frame = 0; frame < frames; frame++) {
      paintColumn(image, frame, edges, data.subarray(frame * bins, (frame + 1) * bins), fullScale);
    }
    Object.assign(this.#canvas, { width: frames, height: HEIGHT });
    context2d(this.#canvas).putImageData(image, 0, 0);
  }

  async #save(task: Task): Promise<void> {
    if (this.#song && this.#passage) {
      const name = `${withoutExtension(this.#song.name)} painted.wav`;
      download(encodeWav(await this.#rebuild(this.#passage, task), context.sampleRate), name);
    }
  }
}
