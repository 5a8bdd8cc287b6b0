/** The page's side of `worker.ts`. */

import type { JobOptions } from "phaseret";

import { buffersOf } from "./transfer.js";
import type { Jobs, Reply, Request } from "./worker.js";

const worker = new Worker(new URL("./worker.ts", import.meta.url), { type: "module" });
const failure = new Promise<never>((_, reject) => {
  worker.addEventListener("error", () => {
    reject(new Error("The page's worker has failed. Reload the page."));
  });
});
let lastId = 0;

/** A sound that comes first in `input` is handed over, and is empty afterwards. */
export function inWorker<Name extends keyof Jobs>(
  name: Name,
  input: Parameters<Jobs[Name]>[0],
  { signal, onProgress, onNotice }: JobOptions,
): Promise<Awaited<ReturnType<Jobs[Name]>>> {
  signal?.throwIfAborted();
  const id = ++lastId;
  const result = new Promise<Awaited<ReturnType<Jobs[Name]>>>((resolve, reject) => {
    const listen = ({ data }: MessageEvent<Reply>): void => {
      if (data.id !== id) {
        return;
      }
      if ("share" in data) {
        onProgress?.(data.share);
      } else if ("notice" in data) {
        onNotice?.(data.notice);
      } else {
        worker.removeEventListener("message", listen);
        if ("result" in data && !signal?.aborted) {
          resolve(data.result as Awaited<ReturnType<Jobs[Name]>>);
        } else {
          reject(new Error("error" in data ? data.error : "It was cancelled."));
        }
      }
    };
    worker.addEventListener("message", listen);
  });
  signal?.addEventListener("abort", () => {
    worker.postMessage({ id, name: "abort" } satisfies Request);
  });
  worker.postMessage({ id, name, input } satisfies Request, buffersOf(input[0]));
  return Promise.race([result, failure]);
}
