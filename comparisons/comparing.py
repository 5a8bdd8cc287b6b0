"""What the comparisons share: their recordings, damage, measures and tables."""

import argparse
import subprocess
from collections.abc import Callable, Iterable
from pathlib import Path

import librosa
import numpy as np
import soundfile
from pesq import pesq
from scipy import ndimage

RATE, SIZE, HOP, SECONDS = 22050, 1024, 256, 4
PESQ_RATE = 16000

MUSIC = ["ambi_choir", "guit_em9", "guit_e_fifths", "loop_amen_full", "loop_compus", "loop_tabla"]
SENTENCES = {
    "en-gb": "A model only guesses the magnitudes, and we must make them sound well.",
    "en-gb+f3": "Nobody who holds a spectrogram would ask how its phase was lost.",
    "en-gb+m3": "Many voices in one small room are hard to pull apart again.",
}


def noise(decibels: float) -> Callable[[np.ndarray], np.ndarray]:
    return lambda s: s * 10 ** (decibels / 20 * np.random.default_rng(0).standard_normal(s.shape))


def blur(bins: float, frames: float) -> Callable[[np.ndarray], np.ndarray]:
    return lambda s: np.exp(ndimage.gaussian_filter(np.log(s + s.max() / 1e5), [bins, frames]))


def read(path: Path) -> np.ndarray:
    """(channels, samples), at unit level."""
    sound = np.atleast_2d(librosa.load(path, sr=RATE, mono=False, duration=SECONDS)[0])
    return np.asarray(sound / sound.std())


def speak(voice: str, folder: Path) -> Path:
    path = folder / f"{voice}.wav"
    subprocess.run(["espeak-ng", "-v", voice, "-w", path, SENTENCES[voice]], check=True)
    return path


def stft(sound: np.ndarray) -> np.ndarray:
    return np.asarray(librosa.stft(sound, n_fft=SIZE, hop_length=HOP))


def error_db(truth: np.ndarray, estimate: np.ndarray) -> float:
    return float(10 * np.log10(np.sum((truth - estimate) ** 2) / np.sum(truth**2)))


def rate_speech(original: np.ndarray, results: list[np.ndarray]) -> list[float]:
    signals = librosa.resample(np.array([original, *results]), orig_sr=RATE, target_sr=PESQ_RATE)
    return [pesq(PESQ_RATE, signals[0], result, "wb") for result in signals[1:]]


def sound_from(command: str, folder: Path) -> np.ndarray:
    """Runs a command that writes out.wav, and reads that as (channels, samples), or as samples if mono."""
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return np.asarray(soundfile.read(folder / "out.wav")[0].T)


def invert(folder: Path, magnitudes: np.ndarray, length: int, flags: str = "") -> np.ndarray:
    np.save(folder / "s.npy", magnitudes)
    return sound_from(f"phaseret invert s.npy out.wav --rate {RATE} --length {length} {flags}", folder)


def print_row(cells: Iterable[str]) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def print_head(*titles: str) -> None:
    print()
    print_row(titles)
    print_row("---" for _ in titles)


def load(description: str, folder: Path) -> tuple[list[np.ndarray], list[np.ndarray]]:
    """The speech that the command line asks for, and all channels of the music."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--speech", nargs="+", type=Path, help="in place of eSpeak NG's")
    parser.add_argument("--music", nargs="+", type=Path, help="in place of Sonic Pi's samples")
    options = parser.parse_args()
    samples = [Path("/usr/share/sonic-pi/samples", f"{name}.flac") for name in MUSIC]
    speech = [read(path)[0] for path in options.speech or [speak(voice, folder) for voice in SENTENCES]]
    return speech, [read(path) for path in options.music or samples]
