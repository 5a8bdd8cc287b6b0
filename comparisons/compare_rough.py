"""Measures `phaseret` on spoiled magnitudes, masked mixtures, stereo and two microphones, as Markdown tables.

Every result is compared with the sound behind the magnitudes, on librosa's STFT: Hann 1024, hop 256,
22050 Hz. The default recordings are some that the engine's networks were not trained on.
"""

import tempfile
from collections.abc import Callable
from pathlib import Path

import librosa
import numpy as np
import soundfile

from comparing import (
    HOP,
    RATE,
    blur,
    error_db,
    invert,
    load,
    noise,
    print_head,
    print_row,
    rate_speech,
    sound_from,
    stft,
)


def eight_bits(magnitudes: np.ndarray) -> np.ndarray:
    step = 80 / 255
    decibels = librosa.amplitude_to_db(magnitudes, amin=1e-10, top_db=80)
    return np.asarray(librosa.db_to_amplitude(step * np.round(decibels / step)))


DAMAGE: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "exact": np.asarray,
    "1 dB of noise": noise(1),
    "3 dB of noise": noise(3),
    "blurred": blur(0.8, 0.8),
    "blurred in time": blur(0, 1.5),
    "blurred, then 2 dB of noise": lambda s: noise(2)(blur(0.8, 0.8)(s)),
    "8-bit decibels": eight_bits,
    "a floor 60 dB under the peak": lambda s: np.maximum(s, s.max() / 1000),
}


def with_phase_of(sound: np.ndarray, magnitudes: np.ndarray) -> np.ndarray:
    spectrum = magnitudes * np.exp(1j * np.angle(stft(sound)))
    return np.asarray(librosa.istft(spectrum, hop_length=HOP, length=len(sound)))


def compare_damage(folder: Path, speech: list[np.ndarray], music: list[np.ndarray]) -> None:
    print_head("error in dB, PESQ", "default", "`--magnitudes exact`", "`griffinlim`", "true phase")
    for name, spoil in DAMAGE.items():
        errors, ratings = [], []
        for index, sound in enumerate(speech + music):
            truth = abs(stft(sound))
            given = spoil(truth)
            results = [
                invert(folder, given, len(sound)),
                invert(folder, given, len(sound), "--magnitudes exact"),
                librosa.griffinlim(given, hop_length=HOP, length=len(sound), random_state=0),
                with_phase_of(sound, given),
            ]
            errors.append([error_db(truth, abs(stft(result))) for result in results])
            if index < len(speech):
                ratings.append(rate_speech(sound, results))
        means = zip(np.mean(errors, 0), np.mean(ratings, 0))
        print_row([name, *(f"{error:.1f}, {rating:.2f}" for error, rating in means)])


def compare_separation(folder: Path, sounds: list[np.ndarray]) -> None:
    """Each sound is mixed with the one half-way round the list."""
    print_head("waveform SNR in dB", "default", "`--phase-trust 0`", "inverse STFT")
    for name, exponent in [("ratio mask", 1), ("Wiener mask", 2), ("true magnitudes", None)]:
        ratios = []
        for index, wanted in enumerate(sounds):
            mixture = wanted + np.resize(sounds[index - len(sounds) // 2], len(wanted))
            soundfile.write(folder / "mixture.wav", mixture, RATE, "FLOAT")
            given = abs(stft(wanted))
            if exponent is not None:
                mask = librosa.util.softmask(given, abs(stft(mixture - wanted)), power=exponent)
                given = mask * abs(stft(mixture))
            results = [
                invert(folder, given, len(wanted), "--initial-phase mixture.wav"),
                invert(folder, given, len(wanted), "--initial-phase mixture.wav --phase-trust 0"),
                with_phase_of(mixture, given),
            ]
            ratios.append([-error_db(wanted, result) for result in results])
        print_row([name, *(f"{ratio:.1f}" for ratio in np.mean(ratios, 0))])


def compare_stereo(folder: Path, sounds: list[np.ndarray]) -> None:
    print_head("`--channel-mode`", "error in dB", "error of the left-right correlation")
    for mode in ["linked", "independent"]:
        errors = []
        for sound in sounds:
            result = invert(folder, abs(stft(sound)), sound.shape[1], f"--channel-mode {mode}")
            drift = abs(np.corrcoef(result)[0, 1] - np.corrcoef(sound)[0, 1])
            errors.append([error_db(abs(stft(sound)), abs(stft(result))), drift])
        fit, image = np.mean(errors, 0)
        print_row([f"`{mode}`", f"{fit:.1f}", f"{image:.2f}"])


def compare_mixing(folder: Path, sounds: list[np.ndarray]) -> None:
    """As from two microphones, of which one is a millisecond further away."""
    print_head("two microphones", "`process --mix`", "the plain sum")
    errors = []
    for sound in sounds:
        both = np.column_stack([sound, np.pad(sound, (RATE // 1000, 0))[: len(sound)]])
        soundfile.write(folder / "both.wav", both, RATE, "FLOAT")
        results = [
            sound_from("phaseret process both.wav out.wav --mix --gains 0.5,0.5", folder),
            both.mean(1),
        ]
        errors.append([error_db(abs(stft(sound)), abs(stft(result))) for result in results])
    print_row(["error in dB", *(f"{error:.1f}" for error in np.mean(errors, 0))])


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        speech, recordings = load(__doc__, folder)
        music = [channels[0] for channels in recordings]
        compare_damage(folder, speech, music)
        compare_separation(folder, speech + music)
        if stereo := [channels for channels in recordings if len(channels) == 2]:
            compare_stereo(folder, stereo)
        compare_mixing(folder, speech + music)


if __name__ == "__main__":
    main()
