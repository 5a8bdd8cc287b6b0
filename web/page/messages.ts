/** Messages to the visitor, and the progress of long work. */

import { button, byId, element } from "./dom.js";

export interface Task {
  signal: AbortSignal;
  onProgress: (share: number) => void;
}

interface Running {
  name: string;
  share: number | undefined;
  controller: AbortController;
}

/** The latest is shown. */
const running = new Set<Running>();

export function say(text: string): void {
  element("message").hidden = text === "";
  element("message-text").textContent = text;
}

export function sayError(error: unknown): void {
  say(error instanceof Error ? error.message : String(error));
}

function showProgress(): void {
  const latest = [...running].at(-1);
  const bar = byId("progress", HTMLProgressElement);
  element("work").hidden = !latest;
  element("work-name").textContent = latest?.name ?? "";
  if (latest?.share === undefined) {
    bar.removeAttribute("value");
  } else {
    bar.value = latest.share;
  }
}

/** Runs one piece of work at a time, with a progress bar. A new one cancels the one before. */
export class TaskRunner {
  #controller = new AbortController();

  cancel(): void {
    this.#controller.abort();
  }

  /** A failure is shown as a message. */
  async run(name: string, work: (task: Task) => Promise<void>): Promise<void> {
    this.cancel();
    const controller = (this.#controller = new AbortController());
    const own: Running = { name, share: undefined, controller };
    const end = (): void => {
      running.delete(own);
      showProgress();
    };
    const onProgress = (share: number): void => {
      own.share = share;
      showProgress();
    };
    controller.signal.addEventListener("abort", end);
    running.add(own);
    showProgress();
    try {
      await work({ signal: controller.signal, onProgress });
    } catch (error) {
      if (!controller.signal.aborted) {
        sayError(error);
      }
    } finally {
      end();
    }
  }
}

button("cancel").addEventListener("click", () => [...running].at(-1)?.controller.abort());
button("dismiss").addEventListener("click", () => {
  say("");
});
