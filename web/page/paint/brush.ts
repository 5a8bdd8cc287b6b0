/** What a stroke does to a spectrogram. */

import { hertzAt, yOf } from "../plot.js";

export type Brush = "erase" | "boost" | "draw";

/** From 0 to 1 in the picture, rightwards and downwards. */
export interface Point {
  x: number;
  y: number;
}

export interface Stroke {
  brush: Brush;
  /** Its half width and half height, as shares of the picture's. */
  radius: Point;
  points: Point[];
}

/** Magnitudes, frame after frame. */
export interface Sheet {
  data: Float32Array<ArrayBuffer>;
  frames: number;
  bins: number;
  /** In hertz. */
  binWidth: number;
  /** The magnitude of a sine at full scale. */
  fullScale: number;
}

/** In decibels, in the middle of a stroke. */
const GAINS = { erase: -80, boost: 9 };

/** The share of a brush's radius over which it fades out. */
const SOFT_EDGE = 0.4;

/** The amplitude of a drawn tone. Boosting stops at `LOUDEST`. */
const TONE = 0.08;
const LOUDEST = 0.5;

/** In bins: how far a tone's peak reaches under Hann's window. */
const PEAK_REACH = 2;

/** Points along a stroke, no further apart than `step` in each direction. */
function* along(points: readonly Point[], step: Point): Generator<Point> {
  for (const [index, to] of points.entries()) {
    const from = points[index - 1] ?? to;
    const count = Math.max(
      Math.ceil(Math.hypot((to.x - from.x) / step.x, (to.y - from.y) / step.y)),
      1,
    );
    for (let done = 1; done <= count; done++) {
      yield {
        x: from.x + ((to.x - from.x) * done) / count,
        y: from.y + ((to.y - from.y) * done) / count,
      };
    }
  }
}

/** The whole numbers from `least` to `most` that are indices of `length` items. */
function within(least: number, most: number, length: number): [number, number] {
  return [Math.max(Math.ceil(least), 0), Math.min(Math.floor(most), length - 1)];
}

/** For each cell, from 0 to 1: how fully the stroke covers it. */
function coverage({ frames, bins, binWidth }: Sheet, { points, radius }: Stroke): Float32Array {
  const covered = new Float32Array(frames * bins);
  const heights = Float32Array.from({ length: bins }, (_, bin) => yOf(bin * binWidth));
  for (const { x, y } of along(points, { x: radius.x / 4, y: radius.y / 4 })) {
    const [first, last] = within((x - radius.x) * frames, (x + radius.x) * frames, frames);
    const [low, high] = within(
      hertzAt(y + radius.y) / binWidth,
      hertzAt(y - radius.y) / binWidth,
      bins,
    );
    for (let frame = first; frame <= last; frame++) {
      const across = (frame / frames - x) / radius.x;
      for (let bin = low; bin <= high; bin++) {
        const up = ((heights[bin] as number) - y) / radius.y;
        const share = Math.min((1 - Math.sqrt(across * across + up * up)) / SOFT_EDGE, 1);
        covered[frame * bins + bin] = Math.max(covered[frame * bins + bin] as number, share);
      }
    }
  }
  return covered;
}

function changeLevel(sheet: Sheet, stroke: Stroke, decibels: number): void {
  const covered = coverage(sheet, stroke);
  for (let cell = 0; cell < covered.length; cell++) {
    const share = covered[cell] as number;
    if (share > 0) {
      const before = sheet.data[cell] as number;
      const ceiling = Math.max(before, LOUDEST * sheet.fullScale);
      sheet.data[cell] = Math.min(before * 10 ** ((share * decibels) / 20), ceiling);
    }
  }
}

/** Draws the peak that a sine would have, since a broad line would sound as noise. */
function drawTone({ data, frames, bins, binWidth, fullScale }: Sheet, { points }: Stroke): void {
  const centres = new Map<number, number>();
  for (const { x, y } of along(points, { x: 0.5 / frames, y: Infinity })) {
    centres.set(Math.min(Math.round(x * frames), frames - 1), hertzAt(y) / binWidth);
  }
  for (const [frame, centre] of centres) {
    const [low, high] = within(centre - PEAK_REACH, centre + PEAK_REACH, bins);
    for (let bin = low; bin <= high; bin++) {
      const shape = Math.cos((Math.PI * (bin - centre)) / (2 * PEAK_REACH)) ** 2;
      data[frame * bins + bin] = Math.max(
        data[frame * bins + bin] as number,
        TONE * fullScale * shape,
      );
    }
  }
}

export function withStrokes(sheet: Sheet, strokes: readonly Stroke[]): Sheet {
  const result = { ...sheet, data: sheet.data.slice() };
  for (const stroke of strokes) {
    if (stroke.brush === "draw") {
      drawTone(result, stroke);
    } else {
      changeLevel(result, stroke, GAINS[stroke.brush]);
    }
  }
  return result;
}
