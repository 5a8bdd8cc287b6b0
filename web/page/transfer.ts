/** The memory of a sound, which a message can hand over without a copy. Any other value has none. */
export function buffersOf(value: unknown): ArrayBuffer[] {
  const channels: unknown[] = Array.isArray(value) ? value : [];
  return channels.flatMap((it) => (it instanceof Float32Array ? [it.buffer as ArrayBuffer] : []));
}
