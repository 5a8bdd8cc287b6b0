// The built page, as a visitor uses it.

import assert from "node:assert/strict";
import { join } from "node:path";

import { PAGE } from "../../tools/paths.js";
import { eventually, newPage, served } from "./browser.js";
import { scratchFolder } from "./project.js";
import { readSound } from "./sound.js";

const url = await served(PAGE);
export const folder = scratchFolder();

/** Runs in the page: whatever reaches the speakers also reaches `tap`. */
function addTap() {
  const { connect } = AudioNode.prototype;
  AudioNode.prototype.connect = function (target, ...rest) {
    if (target instanceof AudioDestinationNode && this.context instanceof AudioContext) {
      globalThis.tap = connect.call(this, new AnalyserNode(this.context, { fftSize: 8192 }));
    }
    return connect.call(this, target, ...rest);
  };
}

export async function visit(t, browser, tab = "Practise", options = {}) {
  const page = await newPage(t, browser, options);
  const byRole = (role) => (name) => page.getByRole(role, { name, exact: true });
  const button = byRole("button");
  const settled = () => page.locator("#work").waitFor({ state: "hidden", timeout: 120_000 });
  await page.addInitScript(addTap);
  await page.goto(url);
  await page.getByText("Guitar and drums").waitFor();
  await byRole("tab")(tab).click();
  await settled();
  const rate = await page.evaluate(() => globalThis.tap.context.sampleRate);
  const heard = () =>
    page.evaluate(() => {
      const samples = new Float32Array(8192);
      globalThis.tap.getFloatTimeDomainData(samples);
      return samples;
    });
  return {
    page,
    rate,
    button,
    slider: byRole("slider"),
    tab: byRole("tab"),
    settled,
    /** Waits until what is heard passes `check`. */
    hears: (check) => eventually(async () => check(await heard())),
    says: (pattern) =>
      eventually(async () =>
        assert.match(await page.getByRole("alert").textContent({ timeout: 1000 }), pattern),
      ),
    open: async (...paths) => {
      await page.locator("#files").setInputFiles(paths);
      await settled();
    },
    /** Drags between two places of an element, each from 0 to 1. */
    drag: async (selector, from, to) => {
      const box = await page.locator(selector).boundingBox();
      const place = ([x, y]) => [box.x + x * box.width, box.y + y * box.height];
      await page.mouse.move(...place(from));
      await page.mouse.down();
      await page.mouse.move(...place(to), { steps: 4 });
      await page.mouse.up();
    },
    /** Presses a button, and returns the path of the file that it gives. */
    async download(name) {
      const [download] = await Promise.all([
        page.waitForEvent("download", { timeout: 120_000 }),
        button(name).click(),
      ]);
      const path = join(folder, `saved ${download.suggestedFilename()}`);
      await download.saveAs(path);
      return path;
    },
    async saveWav() {
      return readSound(await this.download("Save as WAV"));
    },
  };
}
