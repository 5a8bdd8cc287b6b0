"""Sounds whose pitches are known, alone and in chords, as the low bands of a coarse bank show them."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
from numpy.random import Generator
from scipy import fft, ndimage, signal

import pitch_features
import sounds
from bands import noisy_prediction, prediction
from geometry import COSINE_WINDOWS, cosine_window
from pitch_features import PER_OCTAVE, PITCHES
from sounds import in_a_room, log_uniform

SPEECH = Path("/usr/share/festival/voices/russian/msu_ru_nsh_clunits/wav")

# Only the low bands matter, so a low rate saves time.
DECIMATION = 5
RATE = sounds.RATE // DECIMATION
LENGTH, FRAMES = 6000, 12
# In samples: the step of the pitch labels, and the length of what is compared with its next period.
STEP, SPAN = 25, 150
UPSAMPLING = 4

# A source counts as a note from this correlation with its next period, and this share of the power.
PERIODIC, AUDIBLE = 0.7, 0.1
# In candidates.
LABEL_WIDTH = 0.8
# The spacing in hertz, the window in seconds and in hops, and the exponent: of Tacotron 2, AudioLDM, BigVGAN
# and librosa.
USUAL_BANKS = [(37.24, 1024 / 22050, 4, 1), (46.41, 0.064, 6.4, 1)] * 2 + [
    (33.76, 1024 / 24000, 4, 1),
    (25.79, 2048 / 22050, 4, 2),
]
INTERVALS = [2, 3, 3, 4, 4, 5, 7, 7, 7, 8, 9, 10, 12, 15, 16, 19]


class Source(NamedTuple):
    sound: np.ndarray
    # For every STEP samples.
    pitches: np.ndarray
    periodicities: np.ndarray


class PitchExample(NamedTuple):
    """Some frames. A batch has one more axis in front."""

    inputs: np.ndarray
    # (frames, candidates): whether a note is there.
    targets: np.ndarray


def labelled(sound: np.ndarray) -> Source:
    """The period is the shortest lag that correlates nearly as well as the best."""
    sound = (sound / (sound.std() + 1e-12)).astype(np.float32)
    fine = np.pad(signal.resample_poly(sound, UPSAMPLING, 1), 1000)
    lags = range(UPSAMPLING * RATE // 900, UPSAMPLING * RATE // 38)
    starts = 1000 + UPSAMPLING * (np.arange(0, LENGTH, STEP) - SPAN // 2)

    def sums(values: np.ndarray, lag: int) -> np.ndarray:
        running = np.cumsum(values[::UPSAMPLING], dtype=float)
        first = (starts - lag // 2) // UPSAMPLING
        return np.asarray(running[first + SPAN] - running[first])

    squares = fine**2
    likeness = np.column_stack(
        [
            sums(fine[:-lag] * fine[lag:], lag)
            / np.sqrt(sums(squares, lag) * sums(squares[lag:], lag) + 1e-6)
            for lag in lags
        ]
    )
    peaks = np.where(likeness == ndimage.maximum_filter1d(likeness, 3), likeness, 0)[:, 1:-1]
    best = 1 + np.argmax(peaks >= peaks.max(1, keepdims=True) - 0.08, 1)
    before, top, after = (likeness[np.arange(len(best)), best + shift] for shift in (-1, 0, 1))
    offset = np.clip(0.5 * (after - before) / np.maximum(2 * top - before - after, 1e-9), -1, 1)
    return Source(sound, UPSAMPLING * RATE / (lags.start + best + offset), np.where(top >= before, top, 0))


def excerpt(rng: Generator, sound: np.ndarray, speed: float) -> np.ndarray:
    """Of a sound at the full rate, played at about that `speed`."""
    needed = int(LENGTH * DECIMATION * speed)
    start = rng.integers(max(1, len(sound) - needed))
    piece = sound[start : start + needed]
    low = signal.resample(np.pad(piece, (0, fft.next_fast_len(needed) - len(piece))), LENGTH)
    return np.asarray(signal.sosfilt(signal.butter(2, 20, "high", fs=RATE, output="sos"), low))


def held_note(rng: Generator) -> np.ndarray:
    """An instrument's: with any slope and unevenness of its harmonics, and perhaps a vibrato."""
    pitch, time = log_uniform(rng, 40, 520), np.arange(LENGTH) / RATE
    orders = np.arange(1, 0.45 * RATE / pitch)[:, None]
    vibrato = rng.choice([0, 0, 0.003, 0.015]) * np.sin(2 * np.pi * rng.uniform(1, 7) * time)
    turns = np.cumsum(pitch * (1 + vibrato)) / RATE
    levels = orders ** -rng.uniform(0, 2.2) * np.exp(
        rng.choice([0, 0.3, 0.8]) * rng.normal(size=orders.shape)
    )
    levels[1::2] *= rng.choice([1, 1, 1, 1, 0.1])
    decays = np.exp(-time * log_uniform(rng, 0.02, 2) * orders**0.7)
    phases = rng.random(orders.shape) * (rng.random() < 0.7)
    return np.asarray((levels * decays * np.sin(2 * np.pi * (orders * turns + phases))).sum(0))


class Sources(NamedTuple):
    voices: list[Source]
    recordings: list[Source]
    # From the lowest pitch up.
    held: list[Source]
    held_pitches: np.ndarray


def sources(rng: Generator) -> Sources:
    def speech(rng: Generator) -> np.ndarray:
        sound, rate = soundfile.read(paths[rng.integers(len(paths))])
        return np.asarray(signal.resample_poly(sound, sounds.RATE, rate))

    def from_(sound: np.ndarray, slowest: float) -> Source:
        heard = in_a_room(rng, sound) if rng.random() < 0.4 else sound
        return labelled(excerpt(rng, heard, log_uniform(rng, slowest, 1.3)))

    paths, recorded = sorted(SPEECH.glob("*.wav")), sounds.recordings()
    makers = [(speech, 0.38)] * 1200 + [(sounds.espeak, 0.6)] * 200 + [(sounds.voice, 0.55)] * 600
    voices = [from_(make(rng), slowest) for make, slowest in makers]
    others = recorded * 2 + [make(rng) for make in [sounds.melody] * 150 + [sounds.wind] * 150]
    recordings = [from_(sound, 0.5) for sound in others]
    steady = [it for it in recordings if np.median(it.periodicities) > 0.9]
    held = [labelled(held_note(rng)) for _ in range(1500)] + steady
    held.sort(key=lambda source: np.median(source.pitches))
    return Sources(voices, recordings, held, np.array([np.median(it.pitches) for it in held]))


def draw_parts(rng: Generator, pool: Sources) -> list[tuple[float, Source]]:
    """The sources that sound together, each with its gain."""

    def any_of(kind: list[Source]) -> Source:
        return kind[rng.integers(len(kind))]

    kind = rng.choice(["voice", "recording", "note", "chord"], p=[0.4, 0.18, 0.14, 0.28])
    if kind == "chord":
        steps = np.array([0, *rng.choice(INTERVALS, rng.choice([1, 2, 2, 3]), replace=False)])
        places = np.searchsorted(pool.held_pitches, log_uniform(rng, 50, 300) * 2 ** (np.unique(steps) / 12))
        chosen = [pool.held[index] for index in np.minimum(places, len(pool.held) - 1)]
    else:
        chosen = [any_of({"voice": pool.voices, "recording": pool.recordings, "note": pool.held}[kind])]
    spread = rng.choice([0, 0.4])
    parts = [(float(np.exp(spread * rng.normal())), source) for source in chosen]
    if rng.random() < 0.35:
        parts.append((log_uniform(rng, 0.02, 1.5), any_of(pool.recordings)))
    return parts


class LowBank(NamedTuple):
    """As the sound at `RATE` meets it."""

    window: np.ndarray
    size: int
    hop: int
    spacing: float
    of_band: np.ndarray
    exponent: int
    conditions: np.ndarray


def draw_bank(rng: Generator) -> LowBank:
    """Slaney's bands from 0 Hz, which are even up to 1 kHz. Most are those of a known front end."""
    if rng.random() < 0.6:
        spacing, seconds, overlap, exponent = USUAL_BANKS[rng.integers(len(USUAL_BANKS))]
        padding, shape = 1.0, 0
    else:
        spacing, seconds = log_uniform(rng, 24, 56), log_uniform(rng, 0.036, 0.13)
        overlap, exponent = rng.choice([4, 4, 4, 6.4, 2, 8]), int(rng.choice([1, 1, 2]))
        padding, shape = rng.choice([1, 1, rng.uniform(1, 2)]), rng.choice([0, 0, 0, 1])
    terms, width = COSINE_WINDOWS[shape]
    length = round(RATE * seconds)
    size, hop = int(length * padding), round(length / overlap)
    # The front end's own bins, which the rounded length only comes near.
    bin_width = length / (size * seconds)
    hertz = bin_width * np.arange(size // 2 + 1)
    position = (np.minimum(hertz, 1000) + 970 * np.log(np.maximum(hertz, 1000) / 1000)) / spacing
    weights = np.maximum(0, 1 - abs(position - np.arange(1, pitch_features.BANDS + 1)[:, None]))
    return LowBank(
        cosine_window(terms, length),
        size,
        hop,
        spacing * RATE / size / bin_width,
        weights / weights.sum(1, keepdims=True),
        exponent,
        pitch_features.conditions(spacing, bin_width, width * seconds, seconds / overlap, exponent),
    )


def draw_example(rng: Generator, pool: Sources, bank: LowBank) -> PitchExample:
    length = len(bank.window)
    starts = rng.integers(LENGTH - length - FRAMES * bank.hop) + bank.hop * np.arange(FRAMES)
    parts = draw_parts(rng, pool)
    frames = (
        np.array([gain * it.sound[starts[:, None] + np.arange(length)] for gain, it in parts]) * bank.window
    )
    magnitudes = abs(np.fft.rfft(frames.sum(0), bank.size))
    amplitudes = (magnitudes**bank.exponent @ bank.of_band.T) ** (1 / bank.exponent) + 1e-12
    if rng.random() < 0.15:
        amplitudes = (prediction if rng.random() < 0.6 else noisy_prediction)(rng, amplitudes)

    powers = (frames**2).sum(2)
    shares = powers / (powers.sum(0) + 1e-6)
    targets = np.zeros((FRAMES, len(PITCHES)))
    at = (starts + (length + STEP) // 2) // STEP
    for share, (_, source) in zip(shares, parts):
        distances = PER_OCTAVE * np.log2(bank.spacing * PITCHES / source.pitches[at, None]) / LABEL_WIDTH
        is_note = (source.periodicities[at] > PERIODIC) & (share > AUDIBLE)
        targets = np.maximum(targets, is_note[:, None] * np.exp(-(distances**2) / 2))
    inputs = pitch_features.inputs(amplitudes, bank.conditions)
    return PitchExample(inputs[::3].astype(np.float16), targets[-len(inputs) :: 3].astype(np.float16))


def draw_pitch_examples(rng: Generator, pool: Sources, count: int) -> PitchExample:
    banks = [draw_bank(rng) for _ in range(5000)]
    examples = [draw_example(rng, pool, banks[rng.integers(len(banks))]) for _ in range(count)]
    frames = PitchExample(*map(np.concatenate, zip(*examples)))
    # Each example then holds unrelated frames.
    order = rng.permutation(len(frames.inputs))[: len(frames.inputs) // 16 * 16].reshape(-1, 16)
    return PitchExample(*(field[order] for field in frames))
