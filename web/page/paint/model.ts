/** The form that turns a model's .npy file into the song. */

import { conventions, type Notice } from "phaseret";

import { context, toBuffer } from "../audio.js";
import { byId, element, input, select } from "../dom.js";
import { say, type Task, TaskRunner } from "../messages.js";
import { checkSize, type Song, songOf, withoutExtension } from "../song.js";
import { inWorker } from "../work.js";

type Convention = keyof typeof conventions;

/** librosa's default, for conventions that have no rate. */
const USUAL_RATE = 22050;

/** The likeliest convention for so many rows. */
const GUESSES: Record<number, Convention> = { 80: "tacotron2", 100: "vocos", 128: "whisper" };

export class ModelForm {
  readonly #form = byId("model", HTMLFormElement);
  readonly #convention = select("model-convention");
  readonly #rate = input("model-rate");
  readonly #inversion = new TaskRunner();
  #file: File | undefined;

  constructor(onSong: (song: Song) => void) {
    this.#convention.append(...Object.keys(conventions).map((name) => new Option(name)));
    this.#convention.addEventListener("change", this.#showConvention.bind(this));
    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      void context.resume();
      void this.#inversion.run("Finding the sound", async (task) => {
        onSong(await this.#invert(this.#file as File, task));
      });
    });
  }

  async open(file: File, task: Task): Promise<void> {
    checkSize(file);
    const shape = await inWorker("readShape", [file], task).catch((cause: unknown) => {
      throw new Error(`“${file.name}” ${(cause as Error).message}`, { cause });
    });
    this.#file = file;
    element("model-name").textContent = `${file.name} (${shape.join(" × ")})`;
    this.#convention.value = GUESSES[shape.at(-2) ?? 0] ?? "librosa";
    this.#showConvention();
    this.#form.hidden = false;
  }

  close(): void {
    this.#inversion.cancel();
    this.#form.hidden = true;
  }

  #showConvention(): void {
    const { description, sampleRate } = conventions[this.#convention.value as Convention];
    element("model-help").textContent = `${description}.`;
    this.#rate.valueAsNumber = sampleRate ?? USUAL_RATE;
  }

  async #invert(file: File, task: Task): Promise<Song> {
    const warnings: string[] = [];
    const onNotice = ({ message, isWarning }: Notice): void => {
      if (isWarning) {
        warnings.push(`Warning: ${message}.`);
      }
    };
    const options = {
      convention: this.#convention.value as Convention,
      rate: this.#rate.valueAsNumber,
      sampleRate: context.sampleRate,
      // A wrong convention can give any level.
      normalize: true,
    };
    const sound = await inWorker("invertFile", [file, options], { ...task, onNotice }).catch(
      (cause: unknown) => {
        throw new Error(
          `“${file.name}” does not fit this convention: ${(cause as Error).message}.`,
          { cause },
        );
      },
    );
    say(warnings.join("\n"));
    return songOf(file.name, [{ name: withoutExtension(file.name), buffer: toBuffer(sound) }]);
  }
}
