// Each view of the page, judged by the sound that it plays and saves.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { eventually, launched } from "./support/browser.js";
import { folder, visit } from "./support/page.js";
import { native } from "./support/project.js";
import {
  amplitudeAt,
  assertNear,
  assertTone,
  concatenate,
  levelDb,
  part,
  peak,
  recording,
  tone,
  writeWav,
} from "./support/sound.js";

const RATE = 44100;
const file = (name) => join(folder, name);
const low = writeWav(file("low.wav"), tone(300, 4, RATE), RATE);
const high = writeWav(file("high.wav"), tone(2000, 4, RATE), RATE);
const steps = writeWav(
  file("steps.wav"),
  concatenate(...[300, 400, 500, 600].map((it) => tone(it, 1, RATE))),
  RATE,
);

const browser = await launched([
  "--use-fake-device-for-media-stream",
  `--use-file-for-fake-audio-capture=${low}`,
]);

const isSilent = (samples) => assert.ok(peak(samples) < 1e-3);
const isSounding = (samples) => assert.ok(levelDb(samples) > -40);

/** Where the picture's own axis puts a frequency, from 0 at the top to 1. */
async function heightOf(page, label) {
  const [tick, picture] = await Promise.all(
    [page.locator("#paint-hertz").getByText(label, { exact: true }), page.locator("#easel")].map(
      (it) => it.boundingBox(),
    ),
  );
  return (tick.y + tick.height / 2 - picture.y) / picture.height;
}

test("the first click gives sound, and another tab stops it", async (t) => {
  const { button, hears, tab } = await visit(t, browser);
  await button("Play").click();
  await hears(isSounding);
  await tab("Live").click();
  await hears(isSilent);
});

test("Practise: a dragged loop plays and is saved at the chosen tempo and pitch", async (t) => {
  const visitor = await visit(t, browser);
  const { button, drag, hears, open, rate, slider } = visitor;
  await open(steps);
  await drag("#waveform", [0.55, 0.5], [0.7, 0.5]);
  await button("Play").click();
  await hears((samples) => assertTone(samples, rate, 500));
  await slider("Tempo").fill("50");
  await slider("Pitch").fill("12");
  await hears((samples) => assertTone(samples, rate, 1000));
  const saved = await visitor.saveWav();
  assertNear(saved.sound[0].length / saved.rate, 1.2, 0.02);
  assertTone(part(saved.sound[0], saved.rate, 0.2, 1), saved.rate, 1000);
});

test("Practise: a muted stem is neither heard nor saved", async (t) => {
  const visitor = await visit(t, browser);
  const { button, hears, open, page, rate } = visitor;
  await open(low, high);
  await page.getByRole("checkbox", { name: "Loop" }).check();
  await button("Play").click();
  await hears((samples) =>
    [300, 2000].forEach((hertz) => assert.ok(amplitudeAt(samples, rate, hertz) > 0.1)),
  );
  await page.getByRole("checkbox", { name: "low" }).uncheck();
  await hears((samples) =>
    assert.ok(amplitudeAt(samples, rate, 300) < 1e-3 && amplitudeAt(samples, rate, 2000) > 0.1),
  );
  const { sound, rate: savedRate } = await visitor.saveWav();
  assertTone(sound[0], savedRate, 2000);
});

test("Paint: each brush changes the sound where the axis says, and Undo takes it back", async (t) => {
  const visitor = await visit(t, browser, "Paint");
  const { button, drag, hears, open, page, rate, settled } = visitor;
  const paint = async (brush, label) => {
    await page.getByRole("radio", { name: brush }).check();
    const y = await heightOf(page, label);
    await drag("#easel", [0.01, y], [0.99, y]);
    await settled();
  };
  const saved = async () => {
    const { sound, rate } = await visitor.saveWav();
    return (hertz) => amplitudeAt(part(sound[0], rate, 2, 2.05), rate, hertz);
  };
  await open(
    writeWav(
      file("both.wav"),
      tone(500, 4, RATE, 0.1).map(
        (it, at) => it + 0.3 * Math.sin((2 * Math.PI * 2000 * at) / RATE),
      ),
      RATE,
    ),
  );

  await paint("Erase", "2 kHz");
  await hears((samples) => assertTone(samples, rate, 500));
  await paint("Boost", "500 Hz");
  await paint("Draw", "200 Hz");
  const painted = await saved();
  assert.ok(painted(2000) < 0.003);
  assertNear(painted(500), 0.28, 0.03);
  assertNear(painted(200), 0.08, 0.02);

  await button("Undo").click();
  await page.keyboard.press("Control+z");
  const undone = await saved();
  assert.ok(undone(200) < 0.003 && undone(2000) < 0.003);
  assertNear(undone(500), 0.1, 0.01);
});

test("Paint: a model's array is heard under its convention, however NumPy stored it", async (t) => {
  const { button, hears, open, page, rate, says, settled } = await visit(t, browser, "Practise");
  native("analyze", high, file("mel.npy"), "--convention=vocos");
  const script =
    "import numpy as np; np.save('odd.npy', np.asfortranarray(np.load('mel.npy')[None].astype('>f2')))";
  execFileSync("/usr/bin/python3", ["-c", script], { cwd: folder });
  for (const name of ["mel.npy", "odd.npy"]) {
    await open(file(name));
    await page.getByLabel("Convention").selectOption("tacotron2");
    await button("Hear it").click();
    await says(/fits the magnitudes badly/);
    await page.getByLabel("Convention").selectOption("vocos");
    await button("Hear it").click();
    await settled();
    await hears((samples) => {
      const near = Math.max(
        ...Array.from({ length: 17 }, (_, step) => amplitudeAt(samples, rate, 1960 + 5 * step)),
      );
      assert.ok(near > 0.1 && amplitudeAt(samples, rate, 1500) < 0.01);
    });
    await button("Stop").click();
    await hears(isSilent);
  }
});

test("Live: the song is shifted and frozen, and the picture moves", async (t) => {
  const { button, hears, open, page, rate, slider } = await visit(t, browser, "Live");
  await open(low);
  await slider("Pitch").fill("12");
  await button("Start").click();
  await hears((samples) => assertTone(samples, rate, 600));
  await button("Freeze").click();
  await slider("Pitch").fill("0");
  // A second of sound passes, in which the new pitch would have come.
  const now = await page.evaluate(() => globalThis.tap.context.currentTime);
  await eventually(async () =>
    assert.ok((await page.evaluate(() => globalThis.tap.context.currentTime)) > now + 1),
  );
  await hears((samples) => assertTone(samples, rate, 600));
  await button("Freeze").click();
  await hears((samples) => assertTone(samples, rate, 300));
  const brightest = await page.locator("#live-picture").evaluate((canvas) => {
    const { data } = canvas.getContext("2d").getImageData(canvas.width - 20, 0, 1, canvas.height);
    return Math.max(...data.filter((_, at) => at % 4 === 0));
  });
  assert.ok(brightest > 200);
  await button("Stop").click();
  await hears(isSilent);
});

test("Live: the microphone is heard, with a warning about feedback", async (t) => {
  const { button, hears, page, rate, slider } = await visit(t, browser, "Live", {
    permissions: ["microphone"],
  });
  await page.getByRole("radio", { name: "Microphone" }).check();
  assert.ok(await page.getByText(/feed back/).isVisible());
  await slider("Pitch").fill("7");
  await button("Start").click();
  await hears((samples) => assertTone(samples, rate, 300 * 2 ** (7 / 12)));
});

test("Listen blind: the two are equally loud, and the score is counted and saved", async (t) => {
  const visitor = await visit(t, browser, "Listen blind");
  const { button, hears, open, page } = visitor;
  // It keeps each sound that is played, so that the test can tell X without ears.
  await page.evaluate(() => {
    const { start } = AudioBufferSourceNode.prototype;
    AudioBufferSourceNode.prototype.start = function (...times) {
      globalThis.played = this.buffer.getChannelData(0);
      start.apply(this, times);
    };
  });
  const play = async (name) => {
    await page.getByRole("button", { name }).click();
    return page.evaluate(() => globalThis.played);
  };
  await open(recording("loop_amen"));
  await page.getByLabel("Rebuild it with").selectOption("spsi");
  await page.getByLabel("Trials").selectOption("8");
  await button("Begin a test").click();
  const original = await play("original");
  const rebuilt = await play("rebuilt");
  await hears(isSounding);
  assertNear(levelDb(original), levelDb(rebuilt), 0.2);
  assert.notEqual(original[20000], rebuilt[20000]);
  for (let trial = 0; trial < 8; trial++) {
    const isA = (await play("unknown"))[20000] === original[20000];
    await button(isA === trial > 0 ? "X is A" : "X is B").click();
  }
  assert.match(await page.locator("#result").textContent(), /7 of 8 right.*luck is 3.5%/s);
  const record = JSON.parse(readFileSync(await visitor.download("Save the result")));
  assert.deepEqual(
    [record.method, record.right, record.trials.length, record.chanceOfLuck],
    ["spsi", 7, 8, 9 / 256],
  );
});

test("bad files and a refused microphone get a plain message, and the song stays", async (t) => {
  const { button, hears, open, page, rate, says, tab } = await visit(t, browser);
  const markup = "<img src=x onerror=alert(1)>";
  await open(writeWav(file(`${markup}.wav`), tone(300, 30, RATE), RATE));
  const bad = (name, size) => {
    writeFileSync(file(name), "not what its name says");
    truncateSync(file(name), size);
    return file(name);
  };
  execFileSync("sox", ["-n", "-r", "8000", file("long.flac"), "trim", "0", "20:01"]);
  const cases = [
    [[bad(`${markup}.mp3`, 100)], /“<img src=x.*is not a sound that this browser can decode/],
    [[high, bad("empty.wav", 0)], /“empty.wav” is not a sound/],
    [[bad("huge.wav", 201e6)], /201 MB, and the limit is 200 MB/],
    [[file("long.flac")], /lasts 20:01, and the limit is 20 minutes/],
    [Array(9).fill(high), /9 files/],
    [[bad("text.npy", 100)], /“text.npy” is not a NumPy array/],
  ];
  for (const [paths, message] of cases) {
    await open(...paths);
    await says(message);
  }
  await tab("Live").click();
  await page.getByRole("radio", { name: "Microphone" }).check();
  await button("Start").click();
  await says(/microphone was refused/);

  await tab("Practise").click();
  assert.equal(await page.locator("#song-name").textContent(), `${markup}.wav`);
  assert.equal(await page.locator("main img").count(), 0);
  await button("Play").click();
  await hears((samples) => assertTone(samples, rate, 300));
});

test("a dropped song of five minutes shows its progress, responds meanwhile, and can be cancelled", async (t) => {
  const { button, hears, page, settled, slider } = await visit(t, browser);
  execFileSync("sox", [recording("loop_garzul"), file("five.flac"), "repeat", "37"]);
  const session = await page.context().newCDPSession(page);
  for (const type of ["dragEnter", "dragOver", "drop"]) {
    const data = { items: [], files: [file("five.flac")], dragOperationsMask: 1 };
    await session.send("Input.dispatchDragEvent", { type, x: 300, y: 300, data });
  }
  await page.getByText("5:04, stereo").waitFor();
  await settled();
  await slider("Tempo").fill("25");
  await button("Save as WAV").click();
  await eventually(async () =>
    assert.ok((await page.getByRole("progressbar").evaluate((bar) => bar.position)) > 0),
  );
  await button("Play").click();
  await hears(isSounding);
  await button("Cancel").click();
  await settled();
  assert.ok(await page.locator("#message").isHidden());
});

test("it works by keyboard alone", async (t) => {
  const { hears, open, page, rate, settled } = await visit(t, browser);
  const press = async (...keys) => {
    for (const key of keys) {
      await page.keyboard.press(key);
    }
  };
  await open(steps);
  await page.getByRole("slider", { name: "Position" }).focus();
  await press("ArrowRight", "[", "ArrowRight", "]", "Space");
  await hears((samples) => assertTone(samples, rate, 400));
  assert.deepEqual(
    [await page.locator("#loop-start").inputValue(), await page.locator("#loop-end").inputValue()],
    ["1.00", "2.00"],
  );

  await page.getByRole("tab", { name: "Practise" }).focus();
  // To Paint, past Play, to the brush Draw, past Save, and onto the picture.
  await press("ArrowRight", "Tab", "Tab", "ArrowLeft", "Tab", "Tab");
  await press("Space", ...Array(8).fill("Shift+ArrowRight"), "Space");
  await settled();
  const hertz = Number(/(\d+) Hz/.exec(await page.locator("#pen-place").textContent())[1]);
  await hears((samples) => assert.ok(amplitudeAt(samples, rate, hertz) > 0.03));
});

test("on a phone, in light and dark, every view fits and every control has a name", async (t) => {
  const backgrounds = new Set();
  for (const colorScheme of ["light", "dark"]) {
    const { page, tab } = await visit(t, browser, "Practise", {
      colorScheme,
      viewport: { width: 320, height: 640 },
    });
    backgrounds.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
    for (const name of ["Practise", "Paint", "Live", "Listen blind"]) {
      await tab(name).click();
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320, name);
      const tree = await page.locator("body").ariaSnapshot();
      assert.doesNotMatch(
        tree,
        /- (button|slider|checkbox|radio|spinbutton|combobox|application)(?! ")\b/,
      );
    }
  }
  assert.equal(backgrounds.size, 2);
});
