"""Checks the mel conventions of `phaseret analyze` and `invert` against the code that defines them."""

import importlib
import importlib.util
import subprocess
import sys
import tempfile
import types
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import librosa
import numpy as np
import soundfile
from librosa.filters import mel

RECORDING = "/usr/share/sonic-pi/samples/guit_em9.flac"

torch = importlib.import_module("torch")


class Case(NamedTuple):
    flags: str
    rate: int
    front_end: Callable[[Any], Any]
    """From a tensor of (1, samples) to what a user saves."""
    amplitudes: Callable[[np.ndarray], np.ndarray]
    """From what a user saves to the bands' amplitudes."""


def module_of(package: str, name: str) -> types.ModuleType:
    """Leaves out the package's own start-up, which loads whole models and all that they need."""
    spec = importlib.util.find_spec(package)
    assert spec is not None, f"{package} is not installed"
    sys.modules[package] = importlib.util.module_from_spec(spec)
    return importlib.import_module(f"{package}.{name}")


def librosa_cases() -> Iterator[Case]:
    def case(flags: str, rate: int, power: int = 2, **options: object) -> Case:
        bands = partial(librosa.feature.melspectrogram, sr=rate, power=power, **options)
        flags = f"--mel --rate {rate} {flags}".strip()
        return Case(flags, rate, lambda x: bands(y=x.numpy()), lambda m: m ** (1 / power))

    yield case("", 22050)
    yield case("--mel-scale htk --fmin 55 --fmax 7600", 44100, htk=True, fmin=55, fmax=7600)
    flags = "--bands 80 --fft-size 1024 --window-length 800 --hop 200 --scale amplitude --mel-norm none"
    yield case(flags, 16000, n_mels=80, n_fft=1024, win_length=800, hop_length=200, power=1, norm=None)


def model_cases() -> Iterator[Case]:
    torchaudio = importlib.import_module("torchaudio")
    yield Case("--convention torchaudio --mel", 16000, torchaudio.transforms.MelSpectrogram(), np.sqrt)

    whisper = module_of("whisper", "audio").log_mel_spectrogram
    for bands in (80, 128):
        flags = f"--convention whisper --bands {bands}"
        yield Case(flags, 16000, partial(whisper, n_mels=bands), lambda m: 10 ** (2 * m - 2))

    layers = module_of("tacotron2", "layers")
    # It was written for a librosa that took these by position.
    names = ("sr", "n_fft", "n_mels", "fmin", "fmax")
    vars(layers)["librosa_mel_fn"] = lambda *values: mel(**dict(zip(names, values)))
    yield Case("--convention tacotron2", 22050, layers.TacotronSTFT().mel_spectrogram, np.exp)

    bigvgan = module_of("bigvgan", "meldataset").mel_spectrogram
    yield Case(
        "--convention hifigan", 22050, lambda x: bigvgan(x, 1024, 80, 22050, 256, 1024, 0, 8000), np.exp
    )
    yield Case("--convention bigvgan", 24000, lambda x: bigvgan(x, 1024, 100, 24000, 256, 1024, 0), np.exp)

    stft = module_of("audioldm", "audio.stft")
    vars(stft)["librosa_mel_fn"] = vars(layers)["librosa_mel_fn"]
    vars(stft)["pad_center"] = lambda window, size: librosa.util.pad_center(window, size=size)
    # Its default configuration. The model takes the bands transposed.
    audioldm = stft.TacotronSTFT(1024, 160, 1024, 64, 16000, 0, 8000)
    yield Case("--convention audioldm", 16000, lambda x: audioldm.mel_spectrogram(x)[0].mT, np.exp)

    vocos = module_of("vocos", "feature_extractors").MelSpectrogramFeatures()
    yield Case("--convention vocos", 24000, vocos, np.exp)


def check(case: Case, x: np.ndarray, folder: Path) -> float:
    """Returns how well the sound fits the bands, in dB, as the front end sees it."""

    def bands_of(sound: np.ndarray) -> np.ndarray:
        return np.asarray(case.front_end(torch.from_numpy(sound)[None])[0], np.float32)

    theirs = bands_of(x)
    soundfile.write(folder / "x.wav", x, case.rate, "FLOAT")
    np.save(folder / "theirs.npy", theirs)
    for command in ("analyze x.wav ours.npy", f"invert theirs.npy y.wav --length {len(x)}"):
        subprocess.run(
            f"phaseret {command} {case.flags}".split(), cwd=folder, check=True, capture_output=True
        )

    ours, wanted = np.load(folder / "ours.npy"), case.amplitudes(theirs)
    assert ours.shape == theirs.shape, (case.flags, ours.shape, theirs.shape)
    # HiFi-GAN adds 1e-9 to each bin's power, which the absolute part allows for.
    assert np.allclose(case.amplitudes(ours), wanted, rtol=1e-3, atol=1e-6 * wanted.max() + 2e-6), case.flags
    y, rate = soundfile.read(folder / "y.wav", dtype="float32")
    assert rate == case.rate, (case.flags, rate)
    return float(
        20 * np.log10(np.linalg.norm(case.amplitudes(bands_of(y)) - wanted) / np.linalg.norm(wanted))
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for case in [*librosa_cases(), *model_cases()]:
            guitar = 0.5 * librosa.load(RECORDING, sr=case.rate, offset=0.5, duration=3)[0]
            # Silence shows the floor. The number of frames changes around a multiple of the hop.
            x = np.concatenate([guitar[:20000], np.zeros(4000, np.float32), guitar[20000:]])
            worst = max(check(case, x[:length], Path(folder)) for length in (38399, 38400, 38401))
            assert worst < -20, (case.flags, worst)
            print(f"{case.flags}: values and shapes agree, and the sound fits to {worst:.1f} dB")


if __name__ == "__main__":
    main()
