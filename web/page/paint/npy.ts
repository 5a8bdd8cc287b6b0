/** Reads NumPy's .npy files of floats. */

import type { Spectrogram } from "phaseret";

const MAGIC = "\x93NUMPY";

function halfFloat(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 31;
  const fraction = (bits & 1023) / 1024;
  if (exponent === 31) {
    return fraction === 0 ? sign * Infinity : NaN;
  }
  return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
}

/** For each size of a float, in bytes. */
const READERS: Record<string, (view: DataView, at: number, isLittleEndian: boolean) => number> = {
  2: (view, at, isLittleEndian) => halfFloat(view.getUint16(at, isLittleEndian)),
  4: (view, at, isLittleEndian) => view.getFloat32(at, isLittleEndian),
  8: (view, at, isLittleEndian) => view.getFloat64(at, isLittleEndian),
};

/** Where a file in Fortran's order keeps the value that has this index in C's. */
function fortranIndex(index: number, shape: readonly number[]): number {
  let result = 0;
  let rest = index;
  for (let axis = shape.length - 1; axis >= 0; axis--) {
    const size = shape[axis] as number;
    result = result * size + (rest % size);
    rest = Math.floor(rest / size);
  }
  return result;
}

/** Its errors complete a sentence that begins with the file's name. */
export function decodeNpy(bytes: ArrayBuffer): Spectrogram {
  const text = (start: number, end: number): string =>
    new Uint8Array(bytes.slice(start, end)).reduce(
      (all, code) => all + String.fromCharCode(code),
      "",
    );
  const view = new DataView(bytes);
  if (bytes.byteLength < 12 || text(0, MAGIC.length) !== MAGIC) {
    throw new Error("is not a NumPy array. Save it with np.save.");
  }
  const start =
    view.getUint8(6) === 1 ? 10 + view.getUint16(8, true) : 12 + view.getUint32(8, true);
  const header = text(10, Math.min(start, 4096));
  const [, order, width = ""] = /'descr':\s*'([<>])f(\d)'/.exec(header) ?? [];
  const read = READERS[width];
  if (!read) {
    throw new Error("does not hold real floats. Save np.abs(S).astype(np.float32).");
  }
  const shape = (/'shape':\s*\(([^)]*)\)/.exec(header)?.[1]?.match(/\d+/g) ?? []).map(Number);
  const count = shape.reduce((product, size) => product * size, 1);
  if (start + count * Number(width) > bytes.byteLength) {
    throw new Error("is cut short. Save it again.");
  }
  const isFortran = /'fortran_order':\s*True/.test(header);
  const data = new Float32Array(count);
  for (let index = 0; index < count; index++) {
    const place = isFortran ? fortranIndex(index, shape) : index;
    data[index] = read(view, start + place * Number(width), order === "<");
  }
  return { data, shape };
}
