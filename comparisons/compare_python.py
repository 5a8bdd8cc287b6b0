"""Times the Python package beside librosa and torchaudio, all at their defaults, as a Markdown table."""

import importlib
import sys
import time
from collections.abc import Callable
from functools import partial

import librosa
import numpy as np

import phaseret

RATE = 22050
SAMPLES = ["guit_em9", "ambi_choir", "loop_amen_full", "loop_garzul", "loop_tabla", "perc_bell"]
REPEATS = 3

Invert = Callable[..., np.ndarray]
Analyze = Callable[[np.ndarray], np.ndarray]


def magnitudes(sound: np.ndarray) -> np.ndarray:
    return np.asarray(abs(librosa.stft(sound)))


def bands(sound: np.ndarray) -> np.ndarray:
    return np.asarray(librosa.feature.melspectrogram(y=sound, sr=RATE))


def torchaudio_griffinlim(given: np.ndarray, length: int) -> np.ndarray:
    torch, torchaudio = map(importlib.import_module, ("torch", "torchaudio"))
    transform = torchaudio.transforms.GriffinLim(n_fft=2048, hop_length=512, power=1, length=length)
    return np.asarray(transform(torch.from_numpy(given)))


def measure(invert: Invert, analyze: Analyze, sounds: list[np.ndarray]) -> tuple[float, float]:
    """The mean error of the amplitudes in dB, and the sum of each sound's least time."""
    errors, seconds, root = [], 0.0, 0.5 if analyze is bands else 1
    for sound in sounds:
        given, times = analyze(sound), []
        for _ in range(REPEATS):
            started = time.perf_counter()
            rebuilt = invert(given, length=len(sound))
            times.append(time.perf_counter() - started)
        errors.append(np.linalg.norm(analyze(rebuilt) ** root - given**root) / np.linalg.norm(given**root))
        seconds += min(times)
    return float(np.mean(20 * np.log10(errors))), seconds


def main() -> None:
    paths = sys.argv[1:] or [f"/usr/share/sonic-pi/samples/{name}.flac" for name in SAMPLES]
    clips = [librosa.load(path, sr=RATE, duration=10)[0] for path in paths]
    # The first of each list is what the others' speed is given against.
    on_magnitudes: dict[str, Invert] = {
        "`librosa.griffinlim`": librosa.griffinlim,
        "`phaseret.griffinlim`": phaseret.griffinlim,
        "`phaseret.griffinlim`, `n_iter=2`": partial(phaseret.griffinlim, n_iter=2),
        "torchaudio's `GriffinLim`": torchaudio_griffinlim,
    }

    on_bands: dict[str, Invert] = {
        "librosa's `mel_to_audio`": librosa.feature.inverse.mel_to_audio,
        "`phaseret.mel_to_audio`": phaseret.mel_to_audio,
    }
    print("| function | error in dB | times as fast | one second: error | times as fast |")
    print("| --- | --- | --- | --- | --- |")
    lengths = [clips, [clip[:RATE] for clip in clips]]
    for analyze, functions in [(magnitudes, on_magnitudes), (bands, on_bands)]:
        table = {
            name: [measure(invert, analyze, sounds) for sounds in lengths]
            for name, invert in functions.items()
        }
        for name, row in table.items():
            pairs = zip(row, next(iter(table.values())))
            cells = [f"{error:.1f} | {base / seconds:.1f}" for (error, seconds), (_, base) in pairs]
            print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
