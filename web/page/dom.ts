/** Small helpers for the page's elements. */

import type { Parameter } from "phaseret";

export function byId<Type extends HTMLElement>(id: string, type: new () => Type): Type {
  const element = document.getElementById(id);
  if (!(element instanceof type)) {
    throw new Error(`the page has no ${type.name} #${id}`);
  }
  return element;
}

export const element = (id: string): HTMLElement => byId(id, HTMLElement);
export const button = (id: string): HTMLButtonElement => byId(id, HTMLButtonElement);
export const input = (id: string): HTMLInputElement => byId(id, HTMLInputElement);
export const select = (id: string): HTMLSelectElement => byId(id, HTMLSelectElement);

export function chosen(group: string): string {
  return document.querySelector<HTMLInputElement>(`input[name=${group}]:checked`)?.value ?? "";
}

export function clamp(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}

export function percent(share: number): string {
  return `${(100 * share).toFixed(3)}%`;
}

/** Such as 1:05, or 1:05.3 with one digit. */
export function clock(seconds: number, digits = 0): string {
  const rounded = Number(seconds.toFixed(digits));
  const rest = (rounded % 60).toFixed(digits).padStart(digits > 0 ? 3 + digits : 2, "0");
  return `${String(Math.floor(rounded / 60))}:${rest}`;
}

export function signed(unit: string): (value: number) => string {
  return (value) => `${value > 0 ? "+" : ""}${String(value).replace("-", "−")} ${unit}`;
}

/** A range input that shows its value in words. With a `parameter`, it covers that one's useful range. */
export function slider(
  id: string,
  words: (value: number) => string,
  parameter?: Parameter,
): HTMLInputElement {
  const range = input(id);
  if (parameter) {
    range.min = String(parameter.usefulRange[0]);
    range.max = String(parameter.usefulRange[1]);
    range.defaultValue = String(parameter.defaultValue);
    range.title = parameter.description;
  }
  const show = (): void => {
    range.setAttribute("aria-valuetext", words(range.valueAsNumber));
    range.parentElement?.querySelector("output")?.replaceChildren(words(range.valueAsNumber));
  };
  range.addEventListener("input", show);
  show();
  return range;
}

/** Moves a slider as its user would. */
export function setSlider(range: HTMLInputElement, value: number): void {
  range.valueAsNumber = value;
  range.dispatchEvent(new Event("input"));
}

/** Where a pointer is in an element, from 0 to 1 in each direction. */
export function placeIn(target: HTMLElement, event: PointerEvent): { x: number; y: number } {
  const box = target.getBoundingClientRect();
  return {
    x: clamp((event.clientX - box.left) / box.width, 0, 1),
    y: clamp((event.clientY - box.top) / box.height, 0, 1),
  };
}

export function context2d(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  const drawing = canvas.getContext("2d");
  if (!drawing) {
    throw new Error("this browser cannot draw on a canvas");
  }
  return drawing;
}

/** Calls `draw` before each picture of the screen while `view` is shown. */
export function animate(view: HTMLElement, draw: () => void): void {
  const next = (): void => {
    if (!view.hidden) {
      draw();
    }
    requestAnimationFrame(next);
  };
  requestAnimationFrame(next);
}

export function download(blob: Blob, name: string): void {
  /** In milliseconds: time for a browser to ask where the file should go. */
  const KEPT_FOR = 120_000;
  const link = Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(blob),
    download: name,
  });
  link.click();
  setTimeout(() => {
    URL.revokeObjectURL(link.href);
  }, KEPT_FOR);
}
