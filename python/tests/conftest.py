"""Real recordings, at 22050 Hz. Any warning that a test does not expect fails it."""

import io
import subprocess

import librosa
import numpy as np
import pytest
import soundfile


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "error::phaseret.PhaseretWarning")
    config.addinivalue_line("filterwarnings", "error::RuntimeWarning")


@pytest.fixture(scope="session")
def stereo():
    return librosa.load("/usr/share/sonic-pi/samples/guit_em9.flac", mono=False, duration=1.5)[0]


@pytest.fixture(scope="session")
def guitar(stereo):
    return stereo[0]


@pytest.fixture(scope="session")
def speech(guitar):
    words = "A spectrogram turns back into sound."
    wav = subprocess.run(["espeak-ng", "--stdout", words], capture_output=True, check=True).stdout
    return soundfile.read(io.BytesIO(wav), dtype="float32")[0][: len(guitar)]


@pytest.fixture(scope="session")
def S(guitar):
    magnitudes = np.abs(librosa.stft(guitar, n_fft=1024))
    magnitudes.flags.writeable = False
    return magnitudes
