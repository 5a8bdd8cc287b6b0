/** The colours and axes of spectrograms, and the time axis of waveforms. */

import { clamp, clock, percent } from "./dom.js";

/** In hertz: the bottom and the top of a picture. Between them, each octave is equally high. */
const LOWEST = 40;
const HIGHEST = 20_000;

/** In decibels against a sine at full scale: the levels of the darkest and the brightest colour. */
const QUIETEST = -95;
const LOUDEST = -15;

/** From dark to bright, so that they also read without colour vision. */
const STOPS = [
  [8, 6, 15],
  [52, 20, 98],
  [140, 41, 110],
  [222, 80, 66],
  [251, 165, 50],
  [253, 250, 205],
] as const;

const COLOURS = Array.from({ length: 256 }, (_, index) => {
  const place = (index / 256) * (STOPS.length - 1);
  const low = STOPS[Math.floor(place)] ?? STOPS[0];
  const high = STOPS[Math.floor(place) + 1] ?? low;
  return [...low.map((value, part) => value + (place % 1) * ((high[part] ?? 0) - value)), 255];
});

/** `y` goes from 0 at the top to 1 at the bottom. */
export function hertzAt(y: number): number {
  return HIGHEST * (LOWEST / HIGHEST) ** y;
}

export function yOf(hertz: number): number {
  return Math.log(hertz / HIGHEST) / Math.log(LOWEST / HIGHEST);
}

/** For the edge above each row of pixels, and the one below the last: its place among the bins. */
export function rowEdges(height: number, binWidth: number): number[] {
  return Array.from({ length: height + 1 }, (_, row) => hertzAt(row / height) / binWidth);
}

/** Paints one frame's `amplitudes`, in which a sine at full scale has `fullScale`, as the column `x`. */
export function paintColumn(
  image: ImageData,
  x: number,
  edges: readonly number[],
  amplitudes: Float32Array,
  fullScale: number,
): void {
  for (let row = 0; row < image.height; row++) {
    const top = edges[row] as number;
    const bottom = edges[row + 1] as number;
    // A row between two bins blends them, and one that covers several shows the strongest.
    const below = Math.floor(bottom);
    const share = bottom - below;
    let amplitude = (1 - share) * (amplitudes[below] ?? 0) + share * (amplitudes[below + 1] ?? 0);
    for (let bin = below + 1; bin < top; bin++) {
      amplitude = Math.max(amplitude, amplitudes[bin] ?? 0);
    }
    const level = (20 * Math.log10(amplitude / fullScale) - QUIETEST) / (LOUDEST - QUIETEST);
    image.data.set(
      COLOURS[Math.floor(clamp(255 * level, 0, 255))] ?? [],
      4 * (row * image.width + x),
    );
  }
}

function tick(text: string, side: "left" | "top", share: number): HTMLElement {
  const label = document.createElement("span");
  label.textContent = text;
  label.style[side] = percent(share);
  return label;
}

export function labelHertz(axis: HTMLElement): void {
  const words = (hertz: number): string =>
    hertz < 1000 ? `${String(hertz)} Hz` : `${String(hertz / 1000)} kHz`;
  const ticks = [50, 100, 200, 500, 1000, 2000, 5000, 10_000];
  axis.replaceChildren(...ticks.map((hertz) => tick(words(hertz), "top", yOf(hertz))));
}

export function labelSeconds(axis: HTMLElement, start: number, duration: number): void {
  /** As many as fit on a phone. */
  const MOST_TICKS = 6;
  const step =
    [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 30, 60, 120].find((it) => duration / it <= MOST_TICKS) ?? 300;
  const words = (time: number): string =>
    start + duration > 60 ? clock(time) : `${String(Number(time.toFixed(1)))} s`;
  const labels = [];
  // A label at the very end would not fit.
  for (let time = Math.ceil(start / step) * step; time < start + 0.9 * duration; time += step) {
    labels.push(tick(words(time), "left", (time - start) / duration));
  }
  axis.replaceChildren(...labels);
}
