"""Measures the effects beside the usual ways to make them, and draws a freeze beside a phase vocoder's."""

import argparse
import resource
import tempfile
from collections.abc import Callable
from pathlib import Path

import librosa
import matplotlib.pyplot as plt
import numpy as np
import soundfile
from scipy import signal

from comparing import error_db, print_head, print_row, sound_from

RATE, SIZE, HOP, SECONDS = 44100, 2048, 256, 3
SAMPLES = Path("/usr/share/sonic-pi/samples")
NOTES = ["guit_em9", "guit_harmonics", "guit_e_fifths", "ambi_choir", "ambi_piano", "ambi_drone"]
FLAGS = ["--freeze 1", "--blur 0.5", "--sustain 4"]

# The frame at one second.
FROZEN = round(RATE / HOP)
# The frames at either end of a freeze that still overlap other sound.
MARGIN = SIZE // HOP


def read(path: Path) -> np.ndarray:
    sound = librosa.load(path, sr=RATE, mono=False, duration=SECONDS)[0]
    return np.asarray(librosa.util.fix_length(np.atleast_2d(sound)[0], size=SECONDS * RATE))


def stft(sound: np.ndarray) -> np.ndarray:
    return np.asarray(librosa.stft(sound, n_fft=SIZE, hop_length=HOP))


def istft(spectrum: np.ndarray) -> np.ndarray:
    return np.asarray(librosa.istft(spectrum, hop_length=HOP, length=SECONDS * RATE))


def ours(sound: np.ndarray, flags: str, folder: Path) -> np.ndarray:
    soundfile.write(folder / "in.wav", sound.T, RATE, "FLOAT")
    return sound_from(f"phaseret process in.wav out.wav {flags}", folder)


def freeze(spectrum: np.ndarray) -> np.ndarray:
    """A plain phase vocoder: each bin goes on turning as it last did."""
    advance = np.angle(spectrum[:, FROZEN] * spectrum[:, FROZEN - 1].conj())
    hops = np.arange(spectrum.shape[1] - FROZEN)
    return np.hstack([spectrum[:, :FROZEN], spectrum[:, [FROZEN]] * np.exp(1j * np.outer(advance, hops))])


def blur(spectrum: np.ndarray) -> np.ndarray:
    kept = np.exp(-HOP / RATE / 0.5)
    return np.asarray(signal.lfilter([1 - kept], [1, -kept], abs(spectrum)) * np.exp(1j * np.angle(spectrum)))


def sustain(spectrum: np.ndarray) -> np.ndarray:
    kept = 0.001 ** (HOP / RATE / 4)
    held = abs(spectrum)
    for frame in range(1, held.shape[1]):
        held[:, frame] = np.maximum(held[:, frame], kept * held[:, frame - 1])
    return np.asarray(held * np.exp(1j * np.angle(spectrum)))


def errors(
    sound: np.ndarray, edit: Callable[[np.ndarray], np.ndarray], flags: str, folder: Path
) -> list[float]:
    """Ours and the usual way's, as amplitudes."""
    usual = edit(stft(sound))
    frames = slice(FROZEN + MARGIN if edit is freeze else 0, usual.shape[1] - MARGIN)
    results = [ours(sound, f"--window hann {flags}", folder), istft(usual)]
    return [10 ** (error_db(abs(usual[:, frames]), abs(stft(it))[:, frames]) / 20) for it in results]


def cpu(sound: np.ndarray, flags: str, folder: Path) -> float:
    """The least of five turns, for each sample of output."""
    turns = []
    for _ in range(5):
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        length = len(ours(sound, flags, folder))
        turns.append((resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before) / length)
    return min(turns)


def print_table(sounds: list[np.ndarray], folder: Path) -> None:
    joined = np.concatenate(sounds)
    plain = cpu(joined, "", folder)
    print_head("effect", "error in dB: ours", "the usual way", "CPU, against no effect")
    for edit, flags in zip([freeze, blur, sustain], FLAGS):
        means = np.mean([errors(sound, edit, flags, folder) for sound in sounds], axis=0)
        share = cpu(joined, flags, folder) / plain
        print_row([f"`{flags}`", *(f"{20 * np.log10(mean):.1f}" for mean in means), f"{share:.2f}"])
    both = np.stack([joined, joined[::-1]])
    share = cpu(both, "--morph 0.5", folder) / cpu(both, "--mix --magnitudes exact", folder)
    print_row(["`--morph 0.5`, against `--mix --magnitudes exact`", "", "", f"{share:.2f}"])


def draw(path: Path, folder: Path) -> None:
    sound = read(SAMPLES / "guit_em9.flac")
    panels = {
        "A guitar chord": sound,
        "Frozen by a plain phase vocoder": istft(freeze(stft(sound))),
        "Frozen by phaseret": ours(sound, "--window hann --freeze 1", folder),
    }
    reference = abs(stft(sound)).max()
    figure, axes = plt.subplots(1, len(panels), figsize=(11, 3.6), sharey=True, layout="constrained")
    for axis, (title, samples) in zip(axes, panels.items()):
        levels = librosa.amplitude_to_db(abs(stft(samples)), ref=reference, top_db=None)
        extent = (0, SECONDS, 0, RATE / 2)
        image = axis.imshow(levels, "magma", vmin=-60, vmax=0, origin="lower", aspect="auto", extent=extent)
        axis.set(title=title, xlabel="seconds", xlim=(0.5, 2.5), ylim=(0, 1500))
    axes[0].set_ylabel("hertz")
    figure.colorbar(image, label="dB")
    figure.savefig(path, dpi=80)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="in place of Sonic Pi's samples")
    parser.add_argument("--picture", type=Path, help="draw the freeze there, in place of the table")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if options.picture:
            draw(options.picture, Path(folder))
        else:
            paths = options.files or [SAMPLES / f"{name}.flac" for name in NOTES]
            print_table([read(path) for path in paths], Path(folder))


if __name__ == "__main__":
    main()
