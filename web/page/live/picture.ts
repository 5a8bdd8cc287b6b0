/** A spectrogram that moves leftwards. */

import { context } from "../audio.js";
import { context2d } from "../dom.js";
import { paintColumn, rowEdges } from "../plot.js";

/** In pixels. */
const WIDTH = 960;
const HEIGHT = 400;
const PIXELS_PER_SECOND = 120;

/** The magnitude that an analyser gives a sine at full scale: half the mean of Blackman's window. */
const FULL_SCALE = 0.21;

export class MovingPicture {
  readonly analyser = new AnalyserNode(context, { fftSize: 4096, smoothingTimeConstant: 0 });
  readonly #drawing: CanvasRenderingContext2D;
  readonly #edges = rowEdges(HEIGHT, context.sampleRate / this.analyser.fftSize);
  /** The columns that have been drawn, counted from the context's start. */
  #columns = 0;

  constructor(canvas: HTMLCanvasElement) {
    this.#drawing = context2d(Object.assign(canvas, { width: WIDTH, height: HEIGHT }));
  }

  advance(): void {
    /** After a pause it does not catch up. */
    const MOST_COLUMNS = 16;
    const due = Math.floor(context.currentTime * PIXELS_PER_SECOND);
    const count = Math.min(due - this.#columns, MOST_COLUMNS);
    this.#columns = due;
    if (count === 0) {
      return;
    }
    const decibels = new Float32Array(this.analyser.frequencyBinCount);
    this.analyser.getFloatFrequencyData(decibels);
    const column = new ImageData(1, HEIGHT);
    paintColumn(
      column,
      0,
      this.#edges,
      decibels.map((level) => 10 ** (level / 20)),
      FULL_SCALE,
    );
    this.#drawing.drawImage(this.#drawing.canvas, -count, 0);
    for (let x = WIDTH - count; x < WIDTH; x++) {
      this.#drawing.putImageData(column, x, 0);
    }
  }
}
