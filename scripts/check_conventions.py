"""Checks `phaseret analyze` and `invert` against the STFTs of the libraries named as arguments."""

import importlib
import itertools
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy import signal
from scipy.io import wavfile

# FFT size, hop (None: the library's default) and window length.
GEOMETRIES = [(2048, None, 2048), (2048, 275, 1102), (1024, None, 800), (400, 100, 400), (512, 100, 401), (401, 100, 401)]


def transform(name: str, x: np.ndarray, n_fft: int, hop: int | None, win: int, center: bool):
    """The library's STFT, and the length of its inverse (None where it has no inverse)."""
    library = importlib.import_module(name)
    if name == "librosa":
        options = dict(n_fft=n_fft, hop_length=hop, win_length=win, center=center)
        spectrum = library.stft(x, **options)
        return spectrum, len(library.istft(spectrum, **options))
    if name == "torch":
        options = dict(n_fft=n_fft, hop_length=hop, win_length=win, center=center, window=library.hann_window(win))
        spectrum = library.stft(library.from_numpy(x), return_complex=True, **options)
        return spectrum.numpy(), len(library.istft(spectrum, **options)) if center else None
    options = dict(nperseg=win, noverlap=hop and win - hop, nfft=n_fft)
    spectrum = signal.stft(x, boundary="zeros" if center else None, **options)[2]
    return spectrum, len(signal.istft(spectrum, **options)[1]) if center else None


def check(name: str, folder: Path) -> None:
    x = np.random.default_rng(0).uniform(-0.5, 0.5, 20011).astype(np.float32)
    wavfile.write(folder / "x.wav", 16000, x)
    for (n_fft, hop, win), center in itertools.product(GEOMETRIES, (True, False)):
        flags = f"--convention {name} --fft-size {n_fft} --window-length {win}"
        flags += f" --hop {hop}" * bool(hop) + " --no-center" * (not center)
        spectrum, length = transform(name, x, n_fft, hop, win, center)
        np.save(folder / "s.npy", abs(spectrum))
        np.save(folder / "p.npy", np.angle(spectrum))
        for command in ("analyze x.wav a.npy", "invert s.npy y.wav --rate 16000 --known-phase p.npy"):
            subprocess.run(f"phaseret {command} {flags}".split(), cwd=folder, check=True, capture_output=True)

        ours, y = np.load(folder / "a.npy"), wavfile.read(folder / "y.wav")[1]
        assert ours.shape == spectrum.shape, (flags, ours.shape, spectrum.shape)
        assert abs(ours - abs(spectrum)).max() < 2e-6 * ours.max(), flags
        assert length in (None, len(y)), (flags, length, len(y))
        assert abs(y[2048:17000] - x[2048:17000]).max() < 1e-4, flags
    print(f"{name} {importlib.import_module(name).__version__}: values, shapes, lengths and phases agree")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for library_name in sys.argv[1:]:
            check(library_name, Path(scratch))
