"""Times `phaseret invert` against `librosa.griffinlim` on one core, both at their defaults.

phaseret's time is that of the whole program, with its start, its files and its check of the fit.
librosa's is that of the call alone. Exits with 1 unless phaseret is 5 dB better and 3 times as fast.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import librosa
import numpy as np
import soundfile

GEOMETRIES = [(2048, 512, 2048), (2048, 275, 1102), (1024, 160, 800), (400, 100, 400)]


def compare(path: str, n_fft: int, hop: int, win: int, folder: Path) -> list[float]:
    """Both errors, then both times; librosa's come first."""
    x, rate = soundfile.read(path, dtype="float32", always_2d=True)
    geometry = dict(n_fft=n_fft, hop_length=hop, win_length=win)
    target = abs(librosa.stft(x[: 10 * rate, 0].copy(), **geometry))
    np.save(folder / "s.npy", target)

    started = time.perf_counter()
    theirs = librosa.griffinlim(target, **geometry)
    between = time.perf_counter()
    command = f"phaseret invert s.npy y.wav --rate {rate} --hop {hop} --window-length {win}"
    subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    ended = time.perf_counter()

    ours = soundfile.read(folder / "y.wav", dtype="float32")[0]
    errors = [np.linalg.norm(target - abs(librosa.stft(y, **geometry))) / np.linalg.norm(target) for y in (theirs, ours)]
    return [*errors, between - started, ended - between]


def main(paths: list[str]) -> int:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    # librosa compiles on first use.
    librosa.griffinlim(np.ones((1025, 20), np.float32))
    print(f"librosa {librosa.__version__}, {len(paths)} files\n")
    print("| FFT / hop / window | `griffinlim` dB | `phaseret invert` dB | times as fast |\n| --- | --- | --- | --- |")
    short = False
    with tempfile.TemporaryDirectory() as scratch:
        for geometry in GEOMETRIES:
            means = np.mean([compare(path, *geometry, Path(scratch)) for path in paths], axis=0)
            (theirs, ours), speed = 20 * np.log10(means[:2]), means[2] / means[3]
            print(f"| {' / '.join(map(str, geometry))} | {theirs:.1f} | {ours:.1f} | {speed:.1f} |", flush=True)
            short |= ours > theirs - 5 or speed < 3
    return int(short)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
