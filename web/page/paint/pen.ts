/** Turns a pointer's and the keyboard's moves into strokes. */

import { chosen, clamp, element, percent, placeIn, slider } from "../dom.js";
import type { Brush, Point, Stroke } from "./brush.js";

/** Shares of the picture. Shift makes a step five times as long. */
const STEP = 0.01;
const ARROWS: Record<string, Point> = {
  ArrowLeft: { x: -STEP, y: 0 },
  ArrowRight: { x: STEP, y: 0 },
  ArrowUp: { x: 0, y: -STEP },
  ArrowDown: { x: 0, y: STEP },
};

/** The size of the pen's mark while it draws a tone, as a share of the picture's height. */
const TONE_MARK = 0.02;

export interface PenListener {
  onMove(place: Point): void;
  /** Gets the stroke so far, and then once more when it is finished. */
  onStroke(stroke: Stroke, isFinished: boolean): void;
}

export class Pen {
  readonly #surface = element("easel");
  readonly #mark = element("pen");
  readonly #size = slider("brush-size", (value) => `${String(value)}% of the height`);
  readonly #listener: PenListener;
  #place: Point = { x: 0.5, y: 0.5 };
  #stroke: Stroke | undefined;

  constructor(listener: PenListener) {
    const surface = this.#surface;
    this.#listener = listener;
    surface.addEventListener("pointerdown", (event) => {
      if (event.button === 0) {
        surface.setPointerCapture(event.pointerId);
        this.#moveTo(placeIn(surface, event));
        this.#putDown();
      }
    });
    surface.addEventListener("pointermove", (event) => {
      this.#moveTo(placeIn(surface, event));
    });
    surface.addEventListener("lostpointercapture", this.#lift.bind(this));
    surface.addEventListener("keydown", this.#handleKey.bind(this));
    surface.addEventListener("focus", this.#show.bind(this));
    for (const leaving of ["blur", "pointerleave"]) {
      surface.addEventListener(leaving, () => {
        this.#lift();
        this.#mark.hidden = true;
      });
    }
  }

  #handleKey(event: KeyboardEvent): void {
    const arrow = ARROWS[event.key];
    if (arrow) {
      const times = event.shiftKey ? 5 : 1;
      const { x, y } = this.#place;
      this.#moveTo({ x: clamp(x + times * arrow.x, 0, 1), y: clamp(y + times * arrow.y, 0, 1) });
    } else if (event.key !== " " && event.key !== "Enter") {
      return;
    } else if (this.#stroke) {
      this.#lift();
    } else {
      this.#putDown();
    }
    event.preventDefault();
  }

  #putDown(): void {
    const y = this.#size.valueAsNumber / 200;
    const x = (y * this.#surface.clientHeight) / this.#surface.clientWidth;
    this.#lift();
    this.#stroke = { brush: chosen("brush") as Brush, radius: { x, y }, points: [] };
    this.#moveTo(this.#place);
  }

  #moveTo(place: Point): void {
    this.#place = place;
    this.#show();
    this.#listener.onMove(place);
    if (this.#stroke) {
      this.#stroke.points.push(place);
      this.#listener.onStroke(this.#stroke, false);
    }
  }

  #lift(): void {
    const stroke = this.#stroke;
    this.#stroke = undefined;
    this.#mark.classList.remove("down");
    if (stroke) {
      this.#listener.onStroke(stroke, true);
    }
  }

  #show(): void {
    const { style, classList } = this.#mark;
    this.#mark.hidden = false;
    classList.toggle("down", this.#stroke !== undefined);
    style.left = percent(this.#place.x);
    style.top = percent(this.#place.y);
    style.height = percent(chosen("brush") === "draw" ? TONE_MARK : this.#size.valueAsNumber / 100);
  }
}
