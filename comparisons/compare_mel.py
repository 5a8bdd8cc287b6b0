"""Measures `phaseret invert` on mel bands beside librosa's `mel_to_audio`, as Markdown tables.

Every result is compared with the sound behind the bands, at 22050 Hz. The default recordings are some
that the engine's networks were not trained on.
"""

import resource
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import librosa
import numpy as np

from comparing import RATE, blur, error_db, invert, load, noise, print_head, print_row, rate_speech


class Setup(NamedTuple):
    size: int
    bands: int
    top: float
    exponent: int

    def amplitudes(self, sound: np.ndarray) -> np.ndarray:
        sums = librosa.feature.melspectrogram(y=sound, n_mels=self.bands, **self.options())
        return np.asarray(sums ** (1 / self.exponent))

    def options(self) -> dict[str, float]:
        return {
            "sr": RATE,
            "n_fft": self.size,
            "hop_length": self.size // 4,
            "fmax": self.top,
            "power": self.exponent,
        }

    def flags(self) -> str:
        return f"--scale amplitude --fft-size {self.size} --fmax {self.top} --mel-exponent {self.exponent}"


TACOTRON, LIBROSA = Setup(1024, 80, 8000, 1), Setup(2048, 128, RATE / 2, 2)

CASES: dict[str, tuple[Setup, Callable[[np.ndarray], np.ndarray]]] = {
    "librosa's defaults": (LIBROSA, np.asarray),
    "Tacotron 2's": (TACOTRON, np.asarray),
    "with 2 dB of noise": (TACOTRON, noise(2)),
    "blurred by a frame": (TACOTRON, blur(0, 1)),
    "blurred by a frame and 0.6 bands": (TACOTRON, blur(0.6, 1)),
}


def cpu_seconds() -> float:
    """Of this process and its children."""
    uses = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(use.ru_utime + use.ru_stime for use in uses)


def rebuild(folder: Path, setup: Setup, given: np.ndarray, length: int) -> tuple[list[np.ndarray], float]:
    """The sound of each column, and how many times as fast as librosa the first was."""
    exact = invert(folder, given, length, f"{setup.flags()} --magnitudes exact")
    started = cpu_seconds()
    ours = invert(folder, given, length, setup.flags())
    between = cpu_seconds()
    theirs = librosa.feature.inverse.mel_to_audio(given**setup.exponent, length=length, **setup.options())
    return [ours, exact, theirs], (cpu_seconds() - between) / (between - started)


def compare_mfccs(folder: Path, speech: list[np.ndarray]) -> None:
    print_head("PESQ", "`--mfcc`", "`mfcc_to_audio`")
    for count in (13, 20, 40):
        ratings = []
        for sound in speech:
            given = librosa.feature.mfcc(y=sound, sr=RATE, n_mfcc=count)
            theirs = librosa.feature.inverse.mfcc_to_audio(given, sr=RATE, length=len(sound))
            ratings.append(rate_speech(sound, [invert(folder, given, len(sound), "--mfcc"), theirs]))
        print_row([f"{count} coefficients", *(f"{rating:.2f}" for rating in np.mean(ratings, 0))])


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        speech, recordings = load(__doc__, folder)
        print_head("error in dB, PESQ", "default", "`--magnitudes exact`", "`mel_to_audio`", "times as fast")
        for name, (setup, spoil) in CASES.items():
            errors, ratings, speeds = [], [], []
            for index, sound in enumerate(speech + [channels[0] for channels in recordings]):
                truth = setup.amplitudes(sound)
                results, speed = rebuild(folder, setup, spoil(truth), len(sound))
                errors.append([error_db(truth, setup.amplitudes(result)) for result in results])
                speeds.append(speed)
                if index < len(speech):
                    ratings.append(rate_speech(sound, results))
            means = zip(np.mean(errors, 0), np.mean(ratings, 0))
            print_row(
                [name, *(f"{error:.1f}, {rating:.2f}" for error, rating in means), f"{np.median(speeds):.0f}"]
            )
        compare_mfccs(folder, speech)


if __name__ == "__main__":
    main()
