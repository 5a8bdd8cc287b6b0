"""Checks `phaseret analyze` and `invert` against torchaudio, TensorFlow and SciPy's ShortTimeFFT.

The arguments name the conventions to check. One whose library is missing is reported as not checked.
"""

import importlib
import itertools
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.io import wavfile

Signal = NDArray[np.float32]

# FFT size, hop and window length.
GEOMETRIES = [(2048, 512, 2048), (512, 160, 400), (256, 128, 255), (400, 200, 400), (512, 77, 401)]


@dataclass
class Case:
    flags: str
    spectrum: NDArray[Any]
    """Complex, as the library gives it."""
    values: NDArray[Any]
    """What a user saves."""
    length: int
    """Of the library's own inverse."""


def geometry(fft_size: int, hop: int, length: int) -> str:
    return f"--fft-size {fft_size} --hop {hop} --window-length {length}"


def torchaudio_cases(torchaudio: ModuleType, x: Signal) -> Iterator[Case]:
    samples = importlib.import_module("torch").from_numpy(x)

    def case(flags: str, **options: object) -> Case:
        spectrum = torchaudio.transforms.Spectrogram(power=None, **options)(samples)
        length = len(torchaudio.transforms.InverseSpectrogram(**options)(spectrum))
        powers = torchaudio.transforms.Spectrogram(**options)(samples)
        return Case(flags, spectrum.numpy(), powers.numpy(), length)

    yield case("")
    scalings = {"": False, "--normalized": True, "--normalized=frame-length": "frame_length"}
    for (size, hop, length), (flag, normalized) in itertools.product(GEOMETRIES, scalings.items()):
        flags = f"{geometry(size, hop, length)} {flag}"
        yield case(flags, n_fft=size, hop_length=hop, win_length=length, normalized=normalized)


def tensorflow_cases(tensorflow: ModuleType, x: Signal) -> Iterator[Case]:
    for size, hop, length in GEOMETRIES:
        spectrum = tensorflow.signal.stft(x, length, hop, size)
        inverse = tensorflow.signal.inverse_stft(spectrum, length, hop, size)
        yield Case(geometry(size, hop, length), spectrum.numpy(), abs(spectrum.numpy()), len(inverse))


def shorttimefft_cases(signal: ModuleType, x: Signal) -> Iterator[Case]:
    for (size, hop, length), window in itertools.product(GEOMETRIES, ["hann", "hamming"]):
        transform = signal.ShortTimeFFT(signal.get_window(window, length), hop, 1, mfft=size)
        spectrum = transform.stft(x)
        flags = f"{geometry(size, hop, length)} --window {window}"
        yield Case(flags, spectrum, abs(spectrum), len(transform.istft(spectrum)))


CONVENTIONS: dict[str, tuple[str, Callable[[ModuleType, Signal], Iterator[Case]]]] = {
    "torchaudio": ("torchaudio", torchaudio_cases),
    "tensorflow": ("tensorflow", tensorflow_cases),
    "shorttimefft": ("scipy.signal", shorttimefft_cases),
}


def check(convention: str, case: Case, x: Signal, folder: Path) -> None:
    wavfile.write(folder / "x.wav", 16000, x)
    np.save(folder / "s.npy", case.values)
    np.save(folder / "p.npy", np.angle(case.spectrum))
    for command in ("analyze x.wav a.npy", "invert s.npy y.wav --rate 16000 --known-phase p.npy"):
        words = f"phaseret {command} --convention {convention} {case.flags}".split()
        subprocess.run(words, cwd=folder, check=True, capture_output=True)

    ours, y = np.load(folder / "a.npy"), wavfile.read(folder / "y.wav")[1]
    assert ours.shape == case.values.shape, (case.flags, ours.shape, case.values.shape)
    assert abs(ours - case.values).max() < 1e-5 * ours.max(), case.flags
    assert case.length == len(y), (case.flags, case.length, len(y))
    assert abs(y[2048:17000] - x[2048:17000]).max() < 1e-4, case.flags


def main() -> None:
    noise = np.random.default_rng(0).uniform(-0.5, 0.5, 20481).astype(np.float32)
    for convention in sys.argv[1:]:
        module, cases = CONVENTIONS[convention]
        try:
            library = importlib.import_module(module)
        except ImportError:
            print(f"{convention}: not checked, since {module} is not installed")
            continue
        with tempfile.TemporaryDirectory() as folder:
            # The number of frames changes at lengths around a multiple of the hop.
            for x in (noise[:20011], noise[:20480], noise):
                for case in cases(library, x):
                    check(convention, case, x, Path(folder))
        print(f"{convention}: values, shapes, lengths and phases agree")


if __name__ == "__main__":
    main()
