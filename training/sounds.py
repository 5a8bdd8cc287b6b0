"""The sounds that the networks learn from: Sonic Pi's samples, eSpeak NG, and synthetic ones."""

import io
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
from numpy.random import Generator
from scipy import signal

RATE = 22050
SAMPLES = Path("/usr/share/sonic-pi/samples")

# The networks' tests and the published figures use these, so training leaves them out.
HELD_OUT = (
    "ambi_choir", "drum_roll", "guit_em9", "guit_e_fifths", "loop_3d_printer", "loop_amen",
    "loop_compus", "loop_garzul", "loop_industrial", "loop_safari", "loop_tabla", "perc_bell",
)  # fmt: skip

LANGUAGES = ("en-us", "de", "fr", "es", "it", "pl", "sv", "nl")
VARIANTS = ("m1", "m2", "m3", "m4", "m7", "f1", "f2", "f3", "f4", "f5", "klatt", "klatt2")


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def smooth_noise(rng: Generator, length: int, hertz: float) -> np.ndarray:
    """A smooth random curve of about unit size, which turns `hertz` times a second."""
    knots = rng.normal(size=int(length * hertz / RATE) + 4)
    coarse = signal.resample(knots, 16 * len(knots))
    return np.asarray(np.interp(np.arange(length) * 16 * hertz / RATE, np.arange(len(coarse)), coarse))


def recordings() -> list[np.ndarray]:
    """Each at its own rate and at half of it. Longer ones are listed more often."""
    sounds = []
    for path in sorted(SAMPLES.glob("*.flac")):
        if not path.stem.startswith(HELD_OUT):
            samples, rate = soundfile.read(path, always_2d=True)
            both = [samples[:, 0], signal.resample_poly(samples[:, -1], 1, 2)]
            sounds += both * int(np.clip(2 * len(samples) / rate, 1, 8))
    return sounds


def espeak(rng: Generator) -> np.ndarray:
    voice = f"{rng.choice(LANGUAGES)}+{rng.choice(VARIANTS)}"
    text = ", ".join(map(str, rng.integers(10, 10**5, 2))) + "?"
    flags = ["-v", voice, "-p", str(rng.integers(15, 90)), "-s", str(rng.integers(120, 220))]
    wav = subprocess.run(["espeak-ng", "--stdout", *flags, text], capture_output=True, check=True)
    return np.asarray(soundfile.read(io.BytesIO(wav.stdout))[0])


def syllable(rng: Generator, pitch: float, seconds: float) -> np.ndarray:
    """Glottal pulses with jitter, shimmer and breath, through a vowel's resonances."""
    length = int(seconds * RATE)
    bend = log_uniform(rng, 0.005, 0.15) * smooth_noise(rng, length, 7)
    jitter = log_uniform(rng, 0.001, 0.015) * smooth_noise(rng, length, 80)
    turns = np.cumsum(pitch * np.exp(bend + jitter)) / RATE
    harmonics = np.arange(1, int(0.4 * RATE / pitch))[:, None]
    pulses = (np.cos(2 * np.pi * harmonics * turns) / harmonics ** rng.uniform(0.3, 1.3)).sum(0)
    pulses *= 1 + log_uniform(rng, 0.01, 0.15) * smooth_noise(rng, length, 60)
    sound = pulses * (rng.random() > 0.15) + log_uniform(rng, 0.003, 0.15) * rng.normal(size=length)
    for low, high in [(250, 850), (800, 2300), (2200, 3100), (3200, 4500), (4500, 8000)]:
        centre = rng.uniform(low, high)
        radius = np.exp(-np.pi * rng.uniform(40, 120 + centre / 10) / RATE)
        poles = [1, -2 * radius * np.cos(2 * np.pi * centre / RATE), radius**2]
        sound = signal.lfilter([1], poles, sound)
    time = np.arange(length) / RATE
    attack, release = log_uniform(rng, 0.003, 0.06), log_uniform(rng, 0.01, 0.1)
    envelope = np.tanh(time / attack) * np.tanh(time[::-1] / release)
    return np.asarray(sound / sound.std() * envelope * np.exp(0.4 * smooth_noise(rng, length, 12)))


def note(rng: Generator, pitch: float, seconds: float) -> np.ndarray:
    """A struck or held tone: a lone sine, a harmonic series, or a bell's partials."""
    time = np.arange(int(seconds * RATE)) / RATE
    orders = np.arange(1, 1 + int(log_uniform(rng, 1, 30)))
    partials = pitch * orders * (1 + rng.choice([0, 0.001, 0.1]) * rng.normal(size=len(orders)))
    partials = partials[partials < 0.45 * RATE, None]
    sweep = time + rng.choice([0, 0, 0.002, 0.3]) * rng.normal() * time**2
    decays = np.exp(-time * log_uniform(rng, 0.1, 30) * (partials / pitch) ** 0.7)
    tones = np.sin(2 * np.pi * (partials * sweep + rng.random(partials.shape))) * decays
    sound = (tones * np.exp(rng.normal(size=partials.shape)) * pitch / partials).sum(0)
    return np.asarray(sound * np.tanh(time / log_uniform(rng, 1e-4, 0.05)) * np.tanh(time[::-1] * 50))


def voice(rng: Generator) -> np.ndarray:
    pitch = log_uniform(rng, 75, 380)
    syllables = [syllable(rng, pitch * rng.uniform(0.9, 1.1), log_uniform(rng, 0.07, 0.5)) for _ in range(10)]
    return in_sequence(rng, syllables, (0.7, 1.2))


def melody(rng: Generator) -> np.ndarray:
    notes = [note(rng, log_uniform(rng, 45, 2000), log_uniform(rng, 0.2, 2)) for _ in range(8)]
    return in_sequence(rng, notes, (0, log_uniform(rng, 0.15, 1.2)))


def wind(rng: Generator) -> np.ndarray:
    """Gusts of noise, from a rumble in the lowest bins to a hiss."""
    cutoff = signal.butter(rng.integers(1, 4), log_uniform(rng, 10, 4000), fs=RATE, output="sos")
    sound = signal.sosfilt(cutoff, rng.normal(size=2 * RATE))
    return np.asarray(sound * np.exp(rng.random() * smooth_noise(rng, len(sound), log_uniform(rng, 2, 40))))


def test_signal(rng: Generator) -> np.ndarray:
    """Test signals, which are more regular than any recording and start abruptly."""
    index = np.arange(int(log_uniform(rng, 0.3, 2) * RATE))
    periods = [log_uniform(rng, 2, 3000), int(log_uniform(rng, 2, 3000)), 2 ** int(rng.integers(1, 11))]
    period = rng.choice(periods)
    turns = index / period
    wobble = np.sin(index * log_uniform(rng, 5e-4, 0.05))
    shapes = [
        np.cos(2 * np.pi * turns),
        np.cos(2 * np.pi * turns) + np.cos(2 * np.pi * turns + index * log_uniform(rng, 1e-3, 0.05)),
        np.cos(2 * np.pi * turns) * (1 + rng.random() * wobble),
        np.cos(2 * np.pi * turns + log_uniform(rng, 0.5, 50) * wobble),
        np.cos(log_uniform(rng, 1e-6, 1e-4) * index**2),
        np.sign(np.cos(2 * np.pi * turns)),
        turns % 1 - 0.5,
        1.0 * (index % int(period) == 0),
        1.0 * (index % rng.integers(500, 5000) == 0),
        rng.normal(size=len(index)),
        1.0 * (index > 0),
    ]
    return np.asarray(shapes[rng.integers(len(shapes))] + (rng.random() < 0.1) * rng.normal())


def in_sequence(rng: Generator, events: list[np.ndarray], spacing: tuple[float, float]) -> np.ndarray:
    """Each event starts after a share, within `spacing`, of the one before."""
    starts = np.cumsum([0] + [int(len(event) * rng.uniform(*spacing)) for event in events[:-1]])
    sound = np.zeros(max(start + len(event) for start, event in zip(starts, events)))
    for start, event in zip(starts, events):
        sound[start : start + len(event)] += event * np.exp(0.5 * rng.normal())
    return sound


def in_a_room(rng: Generator, sound: np.ndarray) -> np.ndarray:
    """Most sounds get reverberation and a floor of noise, as real recordings have."""
    if rng.random() < 0.7:
        length = int(log_uniform(rng, 0.05, 1) * RATE)
        response = rng.normal(size=length) * np.exp(-6 * np.arange(length) / length)
        response *= log_uniform(rng, 0.03, 1) / np.linalg.norm(response)
        sound = sound + signal.fftconvolve(sound, response)[: len(sound)]
    if rng.random() < 0.7:
        noise = signal.lfilter([1], [1, -rng.uniform(0.5, 0.995)], rng.normal(size=len(sound)))
        sound = sound + noise * log_uniform(rng, 3e-4, 0.05) * sound.std() / noise.std()
    return sound


class Library(NamedTuple):
    """Sounds at unit level, each to be drawn with the same chance."""

    usual: list[np.ndarray]
    # Also at higher rates.
    natural: list[np.ndarray]
    with_test_signals: list[np.ndarray]


def library(rng: Generator) -> Library:
    makers = [espeak] * 150 + [voice] * 500 + [melody] * 200 + [wind] * 100
    made = [make(rng) for make in makers]
    sounds = recordings() + [in_a_room(rng, sound) for sound in made]
    usual = len(sounds)
    # At a higher rate, the same window is too short to part the lowest partials.
    sounds += [signal.resample_poly(sound[: 3 * RATE], rng.integers(2, 5), 1) for sound in sounds[::6]]
    natural = len(sounds)
    sounds += [test_signal(rng) for _ in range(natural // 2)]
    sounds = [(sound / np.sqrt(np.mean(sound**2))).astype(np.float32) for sound in sounds]
    return Library(sounds[:usual], sounds[:natural], sounds)
