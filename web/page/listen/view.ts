/** An ABX test of a passage against its rebuilt sound. */

import { methods } from "phaseret";

import { context } from "../audio.js";
import { button, clock, download, element, select, setSlider, slider } from "../dom.js";
import { Looper } from "../looper.js";
import { TaskRunner } from "../messages.js";
import { passageOf, type Song, type View } from "../song.js";
import { makePair, type Method, type Pair } from "./pair.js";
import { chanceOfLuck, drawSide, type Side, type Trial, verdict } from "./score.js";

const SECONDS = 10;

const OURS: Method = "lookback";

/** Those that rebuild nothing, or are only for study. */
const LEFT_OUT: readonly string[] = ["original", "group-delay", "inst-freq"] satisfies Method[];

const SOUNDS = ["A", "B", "X"] as const;

interface Test {
  /** What is saved with the score. */
  facts: {
    file: string;
    startSeconds: number;
    seconds: number;
    sampleRate: number;
    method: Method;
  };
  pair: Pair;
  count: number;
  trials: Trial[];
  x: Side;
}

export class Listen implements View {
  readonly #start = slider("listen-start", (seconds) => clock(seconds));
  readonly #method = select("method");
  readonly #looper = new Looper();
  readonly #preparing = new TaskRunner();
  #song: Song | undefined;
  #test: Test | undefined;
  #heard: (typeof SOUNDS)[number] | undefined;

  constructor() {
    for (const name of Object.keys(methods).filter((it) => !LEFT_OUT.includes(it))) {
      this.#method.add(
        new Option(
          name === OURS ? `phaseret's ${name}` : `the papers' ${name.toUpperCase()}`,
          name,
        ),
      );
    }
    element("test-form").addEventListener("submit", (event) => {
      event.preventDefault();
      this.#begin();
    });
    for (const sound of SOUNDS) {
      button(`hear-${sound.toLowerCase()}`).addEventListener("click", () => {
        this.#hear(this.#heard === sound ? undefined : sound);
      });
    }
    for (const side of ["A", "B"] as const) {
      button(`answer-${side.toLowerCase()}`).addEventListener("click", () => {
        this.#answer(side);
      });
    }
  }

  /** A test that has begun goes on with its own sounds. */
  setSong(song: Song): void {
    this.#song = song;
    this.#start.max = String(Math.max(Math.ceil(song.duration - SECONDS), 0));
    this.#start.disabled = song.duration <= SECONDS;
    setSlider(this.#start, 0);
  }

  hide(): void {
    this.#hear(undefined);
  }

  #begin(): void {
    const song = this.#song;
    const startSeconds = this.#start.valueAsNumber;
    const method = this.#method.value as Method;
    const count = Number(select("trials").value);
    this.#hear(undefined);
    void this.#preparing.run("Rebuilding the passage", async ({ signal }) => {
      if (!song) {
        throw new Error("There is no song yet. Open one.");
      }
      const pair = await makePair(
        await passageOf(song, startSeconds, SECONDS, song.channels),
        method,
      );
      signal.throwIfAborted();
      const { sampleRate } = context;
      const facts = {
        file: song.name,
        startSeconds,
        seconds: pair.original.duration,
        sampleRate,
        method,
      };
      this.#test = { facts, pair, count, trials: [], x: drawSide() };
      this.#showTrial(this.#test);
      button("hear-a").focus();
    });
  }

  #hear(sound: (typeof SOUNDS)[number] | undefined): void {
    this.#heard = sound;
    for (const other of SOUNDS) {
      button(`hear-${other.toLowerCase()}`).setAttribute("aria-pressed", String(other === sound));
    }
    if (sound && this.#test) {
      const { pair, x } = this.#test;
      this.#looper.play((sound === "X" ? x : sound) === "A" ? pair.original : pair.rebuilt);
    } else {
      this.#looper.stop();
    }
  }

  #answer(answer: Side): void {
    const test = this.#test;
    if (!test) {
      return;
    }
    this.#hear(undefined);
    test.trials.push({ x: test.x, answer });
    test.x = drawSide();
    if (test.trials.length < test.count) {
      this.#showTrial(test);
    } else {
      this.#showResult(test);
    }
  }

  #showTrial({ trials, count }: Test): void {
    element("trial-number").textContent = `Trial ${String(trials.length + 1)} of ${String(count)}`;
    element("trial").hidden = false;
    element("result").hidden = true;
  }

  #showResult({ facts, trials, count }: Test): void {
    const right = trials.filter((trial) => trial.x === trial.answer).length;
    const chance = chanceOfLuck(right, count);
    const record = {
      version: 1,
      date: new Date().toISOString(),
      ...facts,
      right,
      count,
      chanceOfLuck: chance,
      trials,
    };
    element("score").textContent = `${String(right)} of ${String(count)} right`;
    element("verdict").textContent = verdict(chance);
    button("save-result").onclick = (): void => {
      const json = new Blob([JSON.stringify(record, null, 2)], { type: "application/json" });
      download(json, `abx-${facts.method}-${record.date.slice(0, 10)}.json`);
    };
    element("trial").hidden = true;
    element("result").hidden = false;
    element("result").focus();
  }
}
