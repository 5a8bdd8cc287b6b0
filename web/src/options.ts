/** Encodes options for the WebAssembly, which checks them. `options.rs` describes the format. */

enum Kind {
  Switch,
  Number,
  Text,
  Row,
  Matrix,
  Other,
}

/** The characters of a value that an error shows. */
const MAX_SHOWN = 40;

function codes(text: string): number[] {
  return Array.from(text.replace(/[^ -~]/g, "?"), (character) => character.charCodeAt(0));
}

function asRow(value: unknown): number[] | undefined {
  if (!Array.isArray(value) && !ArrayBuffer.isView(value)) {
    return undefined;
  }
  const items = Array.from(value as ArrayLike<unknown>);
  return items.every((item) => typeof item === "number") ? items : undefined;
}

function encodeValue(value: unknown): number[] {
  switch (typeof value) {
    case "boolean":
      return [Kind.Switch, Number(value)];
    case "number":
      return [Kind.Number, value];
    case "string":
      return [Kind.Text, ...codes(value)];
  }
  const row = asRow(value);
  if (row) {
    return [Kind.Row, ...row];
  }
  const rows = Array.isArray(value) ? value.map(asRow) : [undefined];
  if (rows.every((it): it is number[] => it !== undefined && it.length === rows[0]?.length)) {
    return [Kind.Matrix, rows.length, ...rows.flat()];
  }
  return [Kind.Other];
}

function shown(value: unknown): string {
  const text = typeof value === "string" ? `"${value}"` : String(value);
  const short = text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}...` : text;
  return Array.isArray(value) ? `[${short}]` : short;
}

/** Options that are `undefined` or `null` are left out. */
export function encodeOptions(options: object): Float64Array {
  const given = Object.entries(options).filter(
    ([, value]) => value !== undefined && value !== null,
  );
  const lists = given.flatMap(([name, value]) => [
    codes(name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)),
    codes(shown(value)),
    encodeValue(value),
  ]);
  return Float64Array.from(lists.flatMap((list) => [list.length, ...list]));
}

/** Refuses what the WebAssembly would round to some other rate. */
export function checkedRate(sampleRate: unknown): number {
  if (typeof sampleRate !== "number" || sampleRate !== sampleRate >>> 0 || sampleRate === 0) {
    throw new RangeError(
      `sampleRate: ${shown(sampleRate)} is not allowed: use a whole number of hertz, such as 44100`,
    );
  }
  return sampleRate;
}
