import type { conventions, layouts, Normalization, scales, Settings, Window } from "../catalog.js";

/** An array as NumPy and ONNX Runtime hold it: the last axis changes fastest. */
export interface Spectrogram<Data = Float32Array<ArrayBuffer>> {
  data: Data;
  shape: readonly number[];
}

export type SpectrogramInput = Readonly<Spectrogram<Float32Array | Float64Array>>;

/** How a spectrogram is made. These are the flags of `phaseret analyze` and `phaseret invert`. */
export interface SpectrogramOptions extends Omit<Settings, "window"> {
  /** The library or model that the spectrogram is from. It sets the defaults of all others. */
  convention?: keyof typeof conventions;
  /** The rate at which the spectrogram is taken, if that is neither the sound's nor the convention's. */
  rate?: number;
  scale?: keyof typeof scales;
  layout?: keyof typeof layouts;
  /** A window's name, or its samples. */
  window?: Window | ArrayLike<number>;
  noCenter?: boolean;
  normalized?: boolean | Normalization;
  /** Whether the rows are mel bands. */
  mel?: boolean;
  /** Whether the rows are cepstral coefficients, or how many. */
  mfcc?: boolean | number;
  /** A row of weights for each band. */
  filterBank?: readonly ArrayLike<number>[];
  mean?: number | ArrayLike<number>;
  std?: number | ArrayLike<number>;
  dbRange?: readonly [number, number];
  valueRange?: readonly [number, number];
  preemphasis?: number;
  /** In decibels. */
  gain?: number;
}

/** Refuses anything but a spectrogram. */
export function checkSpectrogram(spectrogram: unknown): asserts spectrogram is SpectrogramInput {
  const { data, shape } = (spectrogram ?? {}) as Record<string, unknown>;
  const hasFloats = data instanceof Float32Array || data instanceof Float64Array;
  if (
    !hasFloats ||
    !Array.isArray(shape) ||
    !shape.every((it) => Number.isInteger(it) && it >= 0)
  ) {
    throw new TypeError(
      "a spectrogram is { data, shape }: pass a Float32Array and an array of sizes",
    );
  }
  const size = (shape as number[]).reduce((product, it) => product * it, 1);
  if (size !== data.length) {
    throw new RangeError(
      `the shape [${shape.join(", ")}] has ${String(size)} values, and the data has ${String(data.length)}: ` +
        "give the shape of this data",
    );
  }
}
