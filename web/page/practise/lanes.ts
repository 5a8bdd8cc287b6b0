/** A waveform and a switch for each stem. */

import { element } from "../dom.js";
import type { Song } from "../song.js";
import { drawWaveform, findPeaks } from "./waveform.js";

interface Lane {
  box: HTMLInputElement;
  canvas: HTMLCanvasElement;
  peaks: Float32Array | undefined;
}

export class Lanes {
  #lanes: Lane[] = [];
  readonly #onChange: () => void;

  /** `onChange` is called when a stem is switched on or off. */
  constructor(onChange: () => void) {
    this.#onChange = onChange;
    const draw = (): void => {
      this.#draw();
    };
    new ResizeObserver(draw).observe(element("lanes"));
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
  }

  isOn(stem: number): boolean {
    return this.#lanes[stem]?.box.checked ?? false;
  }

  async setSong(song: Song): Promise<void> {
    element("stems").replaceChildren();
    element("lanes").replaceChildren();
    const lanes = (this.#lanes = song.stems.map((stem) => this.#addLane(stem.name)));
    for (const [index, { buffer }] of song.stems.entries()) {
      (lanes[index] as Lane).peaks = await findPeaks(buffer, song.duration);
      this.#draw();
    }
  }

  #addLane(name: string): Lane {
    const canvas = document.createElement("canvas");
    const box = Object.assign(document.createElement("input"), { type: "checkbox", checked: true });
    const label = Object.assign(document.createElement("label"), {
      className: "check",
      title: name,
    });
    label.append(box, Object.assign(document.createElement("span"), { textContent: name }));
    box.addEventListener("change", () => {
      canvas.classList.toggle("muted", !box.checked);
      this.#onChange();
    });
    element("stems").append(label);
    element("lanes").append(canvas);
    return { box, canvas, peaks: undefined };
  }

  #draw(): void {
    for (const { canvas, peaks } of this.#lanes) {
      if (peaks) {
        drawWaveform(canvas, peaks);
      }
    }
  }
}
