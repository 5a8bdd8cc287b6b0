/** Does the page's long work, away from its thread. */

import {
  analyze,
  type AnalyzeOptions,
  invert,
  type InvertOptions,
  type JobOptions,
  type Notice,
  type Sound,
  type Spectrogram,
  stretch,
  type StretchOptions,
} from "phaseret";

import { decodeNpy } from "./paint/npy.js";
import { buffersOf } from "./transfer.js";
import { encodeWav } from "./wav.js";

const jobs = {
  analyze: ([sound, options]: [Sound, AnalyzeOptions], job: JobOptions): Promise<Spectrogram> =>
    analyze(sound, { ...options, ...job }),

  invert: ([spectrogram, options]: [Spectrogram, InvertOptions], job: JobOptions): Promise<Sound> =>
    invert(spectrogram, { ...options, ...job }),

  stretchToWav: async ([sound, options]: [Sound, StretchOptions], job: JobOptions): Promise<Blob> =>
    encodeWav(await stretch(sound, { ...options, ...job }), options.sampleRate),

  readShape: async ([file]: [File]): Promise<readonly number[]> =>
    decodeNpy(await file.arrayBuffer()).shape,

  invertFile: async ([file, options]: [File, InvertOptions], job: JobOptions): Promise<Sound> =>
    invert(decodeNpy(await file.arrayBuffer()), { ...options, ...job }),
};

export type Jobs = typeof jobs;

export type Request =
  { id: number; name: keyof Jobs; input: unknown } | { id: number; name: "abort" };

export type Reply = { id: number } & (
  { share: number } | { notice: Notice } | { result: unknown } | { error: string }
);

const controllers = new Map<number, AbortController>();

function reply(message: Reply, transfer: ArrayBuffer[] = []): void {
  postMessage(message, { transfer });
}

async function handle(request: Request): Promise<void> {
  const { id } = request;
  if (request.name === "abort") {
    controllers.get(id)?.abort();
    return;
  }
  const controller = new AbortController();
  controllers.set(id, controller);
  try {
    const result = await jobs[request.name](request.input as never, {
      signal: controller.signal,
      onProgress: (share) => {
        reply({ id, share });
      },
      onNotice: (notice) => {
        reply({ id, notice });
      },
    });
    reply({ id, result }, buffersOf(result));
  } catch (error) {
    reply({ id, error: error instanceof Error ? error.message : String(error) });
  } finally {
    controllers.delete(id);
  }
}

addEventListener("message", (event: MessageEvent<Request>) => void handle(event.data));
