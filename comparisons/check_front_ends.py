"""Checks `analyze` and `invert` against Kaldi's, Hugging Face's and Riffusion's own feature extractors."""

import importlib
import os
import subprocess
import tempfile
from collections.abc import Callable

import librosa
import numpy as np
import soundfile

RECORDING = "/usr/share/sonic-pi/samples/guit_em9.flac"
RATE = 16000

torch, torchaudio, transformers, native, image, riffusion = map(
    importlib.import_module,
    ["torch", "torchaudio", "transformers", "kaldi_native_fbank", "PIL.Image", "riffusion.util.image_util"],
)
FrontEnd = Callable[[np.ndarray], np.ndarray]


def phaseret(arguments: str) -> None:
    subprocess.run(["phaseret", *arguments.split()], check=True, capture_output=True)


def native_fbank(x: np.ndarray) -> np.ndarray:
    options = native.FbankOptions()
    options.frame_opts.dither, options.mel_opts.num_bins = 0, 80
    fbank = native.OnlineFbank(options)
    fbank.accept_waveform(RATE, (32768 * x).tolist())
    fbank.input_finished()
    return np.array([fbank.get_frame(index) for index in range(fbank.num_frames_ready)])


def of_torchaudio(name: str) -> FrontEnd:
    function = getattr(torchaudio.compliance.kaldi, name)
    return lambda x: np.asarray(function(torch.from_numpy(32768 * x)[None]))


def of_transformers(model: str, argument: str, result: str) -> FrontEnd:
    extractor = getattr(transformers, f"{model}FeatureExtractor")()
    return lambda x: np.asarray(extractor(**{argument: x}, sampling_rate=RATE)[result][0])


CASES = [
    ("--convention kaldi --bands 80", native_fbank),
    ("--convention kaldi", of_torchaudio("fbank")),
    ("--convention kaldi --mfcc=13", of_torchaudio("mfcc")),
    ("--convention ast", of_transformers("AST", "raw_speech", "input_values")),
    ("--convention speecht5", of_transformers("SpeechT5", "audio_target", "input_values")),
    (
        "--convention nemo --layout frames-bins --mean mean.npy --std std.npy",
        of_transformers("Parakeet", "raw_speech", "input_features"),
    ),
]


def check_arrays() -> None:
    x = 0.5 * librosa.load(RECORDING, sr=RATE, offset=0.5, duration=3)[0]
    soundfile.write("x.wav", x, RATE, "FLOAT")
    # NeMo standardises by the recording's own statistics, and counts the last frame as padding.
    phaseret("analyze x.wav plain.npy --convention nemo")
    np.save("mean.npy", np.load("plain.npy")[:, :-1].mean(1))
    np.save("std.npy", np.load("plain.npy")[:, :-1].std(1, ddof=1))
    for flags, front_end in CASES:
        np.save("theirs.npy", theirs := front_end(x))
        phaseret(f"analyze x.wav ours.npy {flags}")
        phaseret(f"invert theirs.npy y.wav --length {len(x)} {flags}")
        ours, y = np.load("ours.npy")[:-1], soundfile.read("y.wav", dtype="float32")[0]
        error, level = abs(ours - theirs[: len(ours)]).max(), 20 * np.log10(y.std() / x.std())
        assert error < 0.02 and abs(level) < 3, (flags, error, level)
        print(f"{flags}: the values agree to {error:.4f}, and the sound's level to {level:.2f} dB")


def check_riffusion() -> None:
    stereo = librosa.load(RECORDING, sr=44100, mono=False, offset=0.5, duration=2)[0]
    # Riffusion's converter no longer runs with torchaudio. These are its parameters.
    bands = torchaudio.transforms.MelSpectrogram(44100, 17640, 4410, 441, 0, 10000, n_mels=512, power=1)
    for x in (stereo[:1], stereo):
        soundfile.write("x.wav", x.T, 44100, "FLOAT")
        theirs = riffusion.image_from_spectrogram(bands(torch.from_numpy(x)).numpy())
        theirs.save("theirs.png")
        phaseret("analyze x.wav ours.png --convention riffusion")
        phaseret("invert theirs.png y.wav --convention riffusion --gain 0")
        assert abs(np.asarray(image.open("ours.png").convert("RGB"), int) - theirs).max() <= 1
        y = soundfile.read("y.wav", dtype="float32", always_2d=True)[0].T
        wanted = riffusion.spectrogram_from_image(theirs, stereo=len(x) == 2)
        found = bands(torch.from_numpy(32768 * y)).numpy()
        error = 20 * np.log10(np.linalg.norm(found - wanted) / np.linalg.norm(wanted))
        assert error < -20, error
        print(f"riffusion, {len(x)} channels: the shades agree to 1, and the sound fits to {error:.1f} dB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        check_arrays()
        check_riffusion()
