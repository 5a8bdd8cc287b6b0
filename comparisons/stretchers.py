"""The stretchers that are compared, and the measures that both comparisons of them use."""

import resource
from collections.abc import Callable
from pathlib import Path

import librosa
import numpy as np
import python_stretch
import soundfile
from librosa.effects import time_stretch

from comparing import sound_from

COMMANDS = {
    "`phaseret stretch`": "phaseret stretch in.wav out.wav --tempo {}",
    "with `--no-high-quality`, as live": "phaseret stretch in.wav out.wav --tempo {} --no-high-quality",
    "with `--low-latency`": "phaseret stretch in.wav out.wav --tempo {} --low-latency",
    "Rubber Band R3": "rubberband -3 -q --tempo {} in.wav out.wav",
    "SoX's `tempo`": "sox in.wav out.wav tempo {}",
}

# Takes (channels, samples) or samples, and a tempo.
Stretcher = Callable[[np.ndarray, float], np.ndarray]


def program(command: str, folder: Path, rate: int) -> Stretcher:
    def stretch(sound: np.ndarray, tempo: float) -> np.ndarray:
        soundfile.write(folder / "in.wav", sound.T, rate, "FLOAT")
        result = sound_from(command.format(tempo), folder)
        return np.asarray(librosa.util.fix_length(result, size=round(sound.shape[-1] / tempo)))

    return stretch


def signalsmith(rate: int) -> Stretcher:
    def stretch(sound: np.ndarray, tempo: float) -> np.ndarray:
        channels = np.ascontiguousarray(np.atleast_2d(sound), np.float32)
        engine = python_stretch.Signalsmith.Stretch()
        engine.preset(len(channels), rate)
        engine.timeFactor = tempo
        return np.asarray(engine.process(channels)).reshape(*sound.shape[:-1], -1)

    return stretch


def stretchers(folder: Path, rate: int) -> dict[str, tuple[Stretcher, int]]:
    """Each with whose CPU time is its own."""
    return {
        **{name: (program(it, folder, rate), resource.RUSAGE_CHILDREN) for name, it in COMMANDS.items()},
        "Signalsmith Stretch": (signalsmith(rate), resource.RUSAGE_SELF),
        "librosa's `time_stretch`": (lambda x, tempo: time_stretch(x, rate=tempo), resource.RUSAGE_SELF),
    }


def cpu_share(stretch: Stretcher, who: int, sound: np.ndarray, tempo: float, rate: int) -> float:
    """In percent of one core, for each second of output."""
    before = sum(resource.getrusage(who)[:2])
    seconds = stretch(sound, tempo).shape[-1] / rate
    return float(100 * (sum(resource.getrusage(who)[:2]) - before) / seconds)


def share_off_notes(
    sound: np.ndarray, rate: int, notes: np.ndarray, band: tuple[float, float] = (0, np.inf)
) -> float:
    """The share of the energy in `band` that lies over 2 Hz from the notes, in dB."""
    frequencies = np.fft.rfftfreq(len(sound), 1 / rate)
    is_inside = (frequencies >= band[0]) & (frequencies < band[1])
    power = abs(np.fft.rfft(sound * np.kaiser(len(sound), 10))) ** 2 * is_inside
    is_off = abs(frequencies - notes[:, None]).min(0) > 2
    return float(10 * np.log10(power[is_off].sum() / power.sum()))
