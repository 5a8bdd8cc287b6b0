/** Makes the two sounds of a test. */

import { InvertNode, type methods, type Sound } from "phaseret";

import { channelsOf, context, toBuffer } from "../audio.js";
import { peakOf } from "../wav.js";

export type Method = keyof typeof methods;

export interface Pair {
  original: AudioBuffer;
  rebuilt: AudioBuffer;
}

/** In seconds. Both are faded at their ends, where a cut would give one away. */
const FADE = 0.05;

/** In seconds: more than the latency of any method. */
const ROOM = 0.5;

/** With the live settings. The result is in line with the input. */
async function rebuild(sound: Sound, method: Method): Promise<Sound> {
  const buffer = toBuffer(sound);
  const { length, numberOfChannels: channelCount, sampleRate } = buffer;
  const offline = new OfflineAudioContext(
    channelCount,
    length + Math.round(ROOM * sampleRate),
    sampleRate,
  );
  const node = await InvertNode.create(offline, { method, channelCount });
  const source = new AudioBufferSourceNode(offline, { buffer });
  source.connect(node).connect(offline.destination);
  source.start();
  const rendered = await offline.startRendering();
  node.dispose();
  const delay = Math.round(node.latency * sampleRate);
  return channelsOf(rendered).map((channel) => channel.slice(delay, delay + length));
}

function faded(sound: Sound): Sound {
  const length = FADE * context.sampleRate;
  const gain = (at: number, total: number): number =>
    Math.min(at / length, (total - 1 - at) / length, 1);
  return sound.map((channel) => channel.map((sample, at) => sample * gain(at, channel.length)));
}

function scaled(sound: Sound, gain: number): Sound {
  return sound.map((channel) => channel.map((sample) => sample * gain));
}

function energyOf(sound: Sound): number {
  return sound.reduce(
    (all, channel) => channel.reduce((sum, sample) => sum + sample * sample, all),
    0,
  );
}

/** The two have nearly the same spectrum, so with equal energy they are equally loud. Neither clips. */
export async function makePair(passage: Sound, method: Method): Promise<Pair> {
  const original = faded(passage);
  const raw = faded(await rebuild(passage, method));
  if (!(energyOf(original) > 0 && energyOf(raw) > 0)) {
    throw new Error("This passage is silent. Choose another.");
  }
  const rebuilt = scaled(raw, Math.sqrt(energyOf(original) / energyOf(raw)));
  const gain = 1 / Math.max(peakOf(original), peakOf(rebuilt), 1);
  return { original: toBuffer(scaled(original, gain)), rebuilt: toBuffer(scaled(rebuilt, gain)) };
}
