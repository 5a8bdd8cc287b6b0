/** The song that all views work on, and how files become one. */

import type { Sound } from "phaseret";

import { context, mix } from "./audio.js";
import { clock } from "./dom.js";
import type { Task } from "./messages.js";
import { SAMPLE_STEMS } from "./sample.js";

export interface Stem {
  name: string;
  buffer: AudioBuffer;
}

export interface Song {
  name: string;
  stems: Stem[];
  /** In seconds. */
  duration: number;
  /** 1 or 2. */
  channels: number;
}

/** What the page asks of each of its tabs. */
export interface View {
  setSong(song: Song): void;
  /** Stops its sound. */
  hide(): void;
}

/** Decoded, a minute of stereo takes 23 MB, and the player keeps a copy. */
const MAX_MEGABYTES = 200;
const MAX_MINUTES = 20;
const MAX_TOTAL_MINUTES = 40;
const MAX_STEMS = 8;

export const LIMITS =
  `Drop files anywhere: up to ${String(MAX_STEMS)} stems, each of at most ${String(MAX_MEGABYTES)} MB and ` +
  `${String(MAX_MINUTES)} minutes, and ${String(MAX_TOTAL_MINUTES)} minutes in all.`;

export function songOf(name: string, stems: Stem[]): Song {
  return {
    name,
    stems,
    duration: Math.max(...stems.map((stem) => stem.buffer.duration)),
    channels: stems.some((stem) => stem.buffer.numberOfChannels > 1) ? 2 : 1,
  };
}

/** At most `seconds` of all stems together. */
export function passageOf(
  song: Song,
  start: number,
  seconds: number,
  channels: number,
): Promise<Sound> {
  const buffers = song.stems.map((stem) => stem.buffer);
  return mix(buffers, channels, [start, Math.min(start + seconds, song.duration)]);
}

export function withoutExtension(name: string): string {
  return name.replace(/(?<=.)\.[^.]*$/, "");
}

export function checkSize(file: File): void {
  if (file.size > MAX_MEGABYTES * 1e6) {
    const size = String(Math.ceil(file.size / 1e6));
    throw new Error(
      `“${file.name}” has ${size} MB, and the limit is ${String(MAX_MEGABYTES)} MB. Open a part of it.`,
    );
  }
}

function checkDuration(file: File, seconds: number): void {
  if (Number.isFinite(seconds) && seconds > 60 * MAX_MINUTES) {
    throw new Error(
      `“${file.name}” lasts ${clock(seconds)}, and the limit is ${String(MAX_MINUTES)} minutes. Open a part of it.`,
    );
  }
}

/** What a file's header says, or NaN. Decoding hours of sound could take the page down. */
async function statedDuration(file: File): Promise<number> {
  /** In milliseconds. Some phones load no media without a tap. */
  const PATIENCE = 2000;
  const audio = Object.assign(new Audio(), { preload: "metadata", src: URL.createObjectURL(file) });
  await new Promise((resolve) => {
    audio.onloadedmetadata = audio.onerror = resolve;
    setTimeout(resolve, PATIENCE);
  });
  URL.revokeObjectURL(audio.src);
  return audio.duration;
}

async function decode(file: File): Promise<AudioBuffer> {
  checkDuration(file, await statedDuration(file));
  const buffer = await context.decodeAudioData(await file.arrayBuffer()).catch(() => {
    throw new Error(
      `“${file.name}” is not a sound that this browser can decode. Try a WAV, FLAC or MP3 file.`,
    );
  });
  checkDuration(file, buffer.duration);
  return buffer;
}

/** Several files are the stems of one song. */
export async function readSong(files: readonly File[], task: Task): Promise<Song> {
  if (files.length > MAX_STEMS) {
    throw new Error(
      `These are ${String(files.length)} files, and a song can have ${String(MAX_STEMS)} stems. Open fewer.`,
    );
  }
  files.forEach(checkSize);
  const stems: Stem[] = [];
  let seconds = 0;
  for (const file of files) {
    const buffer = await decode(file);
    task.signal.throwIfAborted();
    seconds += buffer.duration;
    if (seconds > 60 * MAX_TOTAL_MINUTES) {
      throw new Error(
        `These stems last over ${String(MAX_TOTAL_MINUTES)} minutes in all. Open fewer, or shorter ones.`,
      );
    }
    stems.push({ name: withoutExtension(file.name), buffer });
    task.onProgress(stems.length / files.length);
  }
  return songOf(files.map((file) => file.name).join(" + "), stems);
}

export async function readSample(task: Task): Promise<Song> {
  const fetchFile = async ({ name, file }: (typeof SAMPLE_STEMS)[number]): Promise<File> =>
    new File([await (await fetch(file)).blob()], name);
  const song = await readSong(await Promise.all(SAMPLE_STEMS.map(fetchFile)), task);
  return { ...song, name: "Guitar and drums" };
}
