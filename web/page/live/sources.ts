/** What the live effects can be fed with. Each source plays into `target` until `signal` is aborted. */

import { context } from "../audio.js";
import type { Song } from "../song.js";

/** In seconds: time for all stems to start together. */
const NOTICE = 0.05;

const MICROPHONE_PROBLEMS: Record<string, string> = {
  NotAllowedError:
    "The microphone was refused. Allow it in the browser's settings for this page, or use the song.",
  NotFoundError: "No microphone was found. Connect one, or use the song.",
};

/** It repeats the song. */
export function playSong(song: Song, target: AudioNode, signal: AbortSignal): void {
  const start =
    Math.round((context.currentTime + NOTICE) * context.sampleRate) / context.sampleRate;
  const sources = song.stems.map(({ buffer }) => new AudioBufferSourceNode(context, { buffer }));
  for (const source of sources) {
    source.connect(target);
    source.start(start);
  }
  const stop = (): void => {
    sources.forEach((source) => {
      source.stop();
    });
  };
  signal.addEventListener("abort", stop);
  sources
    .find((source) => source.buffer?.duration === song.duration)
    ?.addEventListener("ended", () => {
      signal.removeEventListener("abort", stop);
      if (!signal.aborted) {
        playSong(song, target, signal);
      }
    });
}

export async function playMicrophone(target: AudioNode, signal: AbortSignal): Promise<void> {
  // These are made for speech, and would damage music.
  const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };
  const stream = await navigator.mediaDevices.getUserMedia({ audio }).catch((cause: unknown) => {
    const problem = MICROPHONE_PROBLEMS[(cause as Error).name];
    throw new Error(
      problem ??
        "The microphone could not be opened. Close other programs that use it, or use the song.",
      { cause },
    );
  });
  const release = (): void => {
    stream.getTracks().forEach((track) => {
      track.stop();
    });
  };
  if (signal.aborted) {
    release();
    return;
  }
  signal.addEventListener("abort", release);
  new MediaStreamAudioSourceNode(context, { mediaStream: stream }).connect(target);
}
