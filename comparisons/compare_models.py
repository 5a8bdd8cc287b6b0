"""Measures `phaseret invert` on what trained models put out, and on bands of speech, as Markdown tables."""

import argparse
import tempfile
from pathlib import Path

import librosa
import numpy as np
import soundfile

import models
from comparing import error_db, print_head, print_row, sound_from
from models import NSNET2_RATE, NSNET2_SIZE, TACOTRON2, ZHTTS, Bank

NOISES = ["loop_3d_printer", "vinyl_hiss", "ambi_choir"]
SNRS = [0, 5, 10]

# The places within a hop that the buzz is measured at.
PLACES = 8


def invert(folder: Path, array: np.ndarray, flags: str) -> np.ndarray:
    np.save(folder / "s.npy", array)
    return sound_from(f"phaseret invert s.npy out.wav {flags}", folder)


def buzz(sound: np.ndarray, bank: Bank) -> float:
    """The dB by which the power at 3 to 7 kHz swings at the rate of the hop."""
    spectrum, hertz = np.fft.rfft(sound), np.fft.rfftfreq(len(sound), 1 / bank.sr)
    power = np.fft.irfft(spectrum * (abs(hertz - 5000) < 2000), len(sound)) ** 2
    power /= np.convolve(power, np.hanning(4 * bank.hop_length), "same") + 1e-12
    place = np.arange(len(sound)) * PLACES // bank.hop_length % PLACES
    means = np.bincount(place, power) / np.bincount(place)
    return float(10 * np.log10(means.max() / means.min()))


def compare_bands(
    folder: Path, name: str, bank: Bank, arrays: list[np.ndarray], references: list[np.ndarray]
) -> None:
    flags = (
        f"--rate {bank.sr} --fft-size {bank.n_fft} --window-length {bank.win_length} --hop {bank.hop_length}"
        f" --fmin {bank.fmin} --fmax {bank.fmax} --scale amplitude --mel-exponent 1"
    )
    ours = [invert(folder, array, flags) for array in arrays]
    theirs = [librosa.feature.inverse.mel_to_audio(array, power=1, **bank._asdict()) for array in arrays]
    cells = [name]
    for sounds in (ours, theirs, references):
        mos, swing = np.mean([(models.mos(it, bank.sr), buzz(it, bank)) for it in sounds], 0)
        cells.append(f"{mos:.2f}, {swing:.1f}")
    print_row(cells)


def si_sdr(speech: np.ndarray, result: np.ndarray) -> float:
    return -error_db(speech * (speech @ result) / (speech @ speech), result)


def gain_over_inverse_stft(folder: Path, speech: np.ndarray, noise: np.ndarray, snr: float) -> float:
    size, hop = NSNET2_SIZE, NSNET2_SIZE // 2
    stft = {"n_fft": size, "hop_length": hop, "window": np.sin(np.pi * np.arange(size) / size)}
    noise = np.resize(noise, len(speech))
    mixture = 0.05 * (speech / speech.std() + noise / noise.std() * 10 ** (-snr / 20))
    soundfile.write(folder / "mixture.wav", mixture, NSNET2_RATE, "FLOAT")
    magnitudes, phases = librosa.magphase(librosa.stft(mixture, **stft))
    magnitudes = models.enhanced(magnitudes)
    flags = f"--rate {NSNET2_RATE} --hop {hop} --window sqrt-hann --length {len(speech)}"
    ours = invert(folder, magnitudes, f"{flags} --initial-phase mixture.wav")
    plain = librosa.istft(magnitudes * phases, length=len(speech), **stft)
    return si_sdr(speech, ours) - si_sdr(speech, plain)


def compare_enhanced(folder: Path, speech: list[np.ndarray]) -> None:
    speech = [librosa.resample(sound, orig_sr=TACOTRON2.sr, target_sr=NSNET2_RATE) for sound in speech]
    print_head("SI-SDR over the inverse STFT's, in dB", "mean", "worst")
    for name in NOISES:
        noise = librosa.load(f"/usr/share/sonic-pi/samples/{name}.flac", sr=NSNET2_RATE)[0]
        gains = [gain_over_inverse_stft(folder, sound, noise, snr) for sound in speech for snr in SNRS]
        print_row([f"NSNet2 on speech with `{name}`", f"{np.mean(gains):.2f}", f"{min(gains):.2f}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--speech", nargs="+", type=Path, default=[], help="in place of Piper's")
    paths = parser.parse_args().speech
    speech = [librosa.load(path, sr=TACOTRON2.sr, duration=5)[0] for path in paths] or models.spoken()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        print_head("Distill-MOS, buzz in dB", "phaseret", "`mel_to_audio`", "the vocoder, or the original")
        for name, model in [("FastSpeech 2", "FASTSPEECH2"), ("Tacotron 2", "TACOTRON")]:
            compare_bands(folder, f"predicted by {name}", ZHTTS, *models.predicted(model))
        compare_bands(folder, "exact bands of speech", TACOTRON2, list(map(TACOTRON2.bands, speech)), speech)
        compare_enhanced(folder, speech)


if __name__ == "__main__":
    main()
