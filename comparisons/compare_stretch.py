"""Measures `phaseret stretch` beside other ways to change the tempo, as a Markdown table.

Recordings go to another tempo and back. Errors can cancel on that way, so hits and a chord are made up
as well, whose right result is known. All is mono, at 22050 Hz.
"""

import tempfile
from pathlib import Path

import librosa
import numpy as np

from comparing import RATE, error_db, load, print_head, print_row, rate_speech, stft
from stretchers import Stretcher, share_off_notes, stretchers

TEMPOS = (0.5, 0.8, 1.25, 2.0)
TRIPS = (0.8, 1.5)
MILLISECOND = RATE // 1000

# E2, B2, E3, G#3, E4 and B4, in hertz.
CHORD = np.array([82.41, 123.47, 164.81, 207.65, 329.63, 493.88])


def there_and_back(stretch: Stretcher, sound: np.ndarray, tempo: float) -> np.ndarray:
    return np.asarray(librosa.util.fix_length(stretch(stretch(sound, tempo), 1 / tempo), size=len(sound)))


def echo(stretch: Stretcher, tempo: float) -> float:
    """The energy from 40 to 2 ms before a hit over that of its first 20 ms, in dB and at least -60."""
    rng, spacing = np.random.default_rng(1), RATE // 3
    hits = 0.15 * rng.standard_normal((8, spacing)) * np.exp(-np.arange(spacing) / (10 * MILLISECOND))
    energy = np.cumsum(stretch(np.pad(hits.ravel(), spacing), tempo) ** 2)

    def between(start: np.ndarray, first: int, last: int) -> np.ndarray:
        return np.asarray(energy[start + last * MILLISECOND] - energy[start + first * MILLISECOND])

    # Each hit is sought near its time, so that being late is not counted as well.
    near = (spacing * np.arange(1, 9)[:, None] / tempo).astype(int) + np.arange(-50, 50) * MILLISECOND
    starts = near[np.arange(8), (between(near, 0, 5) - between(near, -5, 0)).argmax(1)]
    return float(np.mean(10 * np.log10(between(starts, -40, -2) / between(starts, -2, 20) + 1e-6)))


def spurs(stretch: Stretcher, tempo: float) -> float:
    """The share of a held chord's energy that lies over 2 Hz from its notes, in dB."""
    chord = 0.1 * np.sin(2 * np.pi * CHORD[:, None] * np.arange(round(6 * tempo * RATE)) / RATE).sum(0)
    return share_off_notes(stretch(chord, tempo)[RATE : 5 * RATE], RATE, CHORD)


def measure(name: str, stretch: Stretcher, speech: list[np.ndarray], music: list[np.ndarray]) -> None:
    trips = [(sound, [there_and_back(stretch, sound, tempo) for tempo in TRIPS]) for sound in speech + music]
    errors = [error_db(abs(stft(sound)), abs(stft(back))) for sound, backs in trips for back in backs]
    ratings = [rate_speech(*trip) for trip in trips[: len(speech)]]
    cells = [
        f"{np.mean(errors):.1f}",
        f"{np.mean(ratings):.2f}",
        *(f"{np.mean([figure(stretch, tempo) for tempo in TEMPOS]):.0f}" for figure in (echo, spurs)),
    ]
    print_row([name, *cells])


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        speech, recordings = load(__doc__, Path(scratch))
        # Some of the programs clip at full scale.
        speech, music = ([0.4 * x / abs(x).max() for x in it] for it in (speech, [x[0] for x in recordings]))
        print_head("program", "there and back", "PESQ", "pre-echo", "spurs")
        for name, (stretch, _) in stretchers(Path(scratch), RATE).items():
            measure(name, stretch, speech, music)


if __name__ == "__main__":
    main()
