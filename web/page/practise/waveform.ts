/** Draws a stem's waveform. */

import { channelsOf, inChunks } from "../audio.js";
import { context2d } from "../dom.js";

/** The columns in which a song's peaks are kept: more than any screen shows. */
const COLUMNS = 4096;

/** In CSS pixels. */
const BAR = 2;
const GAP = 1;

/** The highest sample in each column. `duration` is the song's, which may outlast the stem. */
export async function findPeaks(buffer: AudioBuffer, duration: number): Promise<Float32Array> {
  const peaks = new Float32Array(COLUMNS);
  const scale = COLUMNS / (duration * buffer.sampleRate);
  for (const channel of channelsOf(buffer)) {
    await inChunks(channel.length, (start, end) => {
      for (let at = start; at < end; at++) {
        const column = Math.floor(at * scale);
        const size = Math.abs(channel[at] as number);
        if (size > (peaks[column] as number)) {
          peaks[column] = size;
        }
      }
    });
  }
  return peaks;
}

/** The highest peak fills the canvas. */
export function drawWaveform(canvas: HTMLCanvasElement, peaks: Float32Array): void {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const drawing = context2d(canvas);
  const scale = (0.88 * height) / Math.max(...peaks, 0.01);
  drawing.scale(devicePixelRatio, devicePixelRatio);
  drawing.fillStyle = getComputedStyle(canvas).color;
  for (let x = 0; x < width; x += BAR + GAP) {
    const covered = peaks.subarray(
      (x / width) * COLUMNS,
      Math.ceil(((x + BAR + GAP) / width) * COLUMNS),
    );
    const size = Math.max(scale * Math.max(...covered), 1);
    drawing.fillRect(x, (height - size) / 2, BAR, size);
  }
}
