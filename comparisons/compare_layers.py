"""Measures stretchers on sounds that play at once, as a Markdown table.

Held notes play under real recordings, and only the notes are measured. All is at 44.1 kHz.
"""

import tempfile
from pathlib import Path

import librosa
import numpy as np
from scipy import signal

from comparing import print_head, print_row, speak
from stretchers import Stretcher, cpu_share, share_off_notes, stretchers

RATE, SECONDS = 44100, 4
SAMPLES = Path("/usr/share/sonic-pi/samples")
TEMPOS = (0.6, 0.8, 0.94, 1.06, 1.5)

# In hertz: A1 with three harmonics, and a close triad on G2.
BASS = 55.0 * np.arange(1, 5)
CHORD = np.array([98.0, 123.47, 146.83])

# The harmonics of a triad on D3, and the band in which they are measured.
HARMONICS = (np.array([[146.83], [185.0], [220.0]]) * np.arange(1, 37)).ravel()
TREBLE = (2000, 5000)

# The recordings are cut off under this, so that all that lies between the notes is damage.
LOWEST = 400


def at_level(sound: np.ndarray) -> np.ndarray:
    return np.asarray(0.05 * sound / sound.std())


def held(notes: np.ndarray) -> np.ndarray:
    return at_level(np.sin(2 * np.pi * notes[:, None] * np.arange(SECONDS * RATE) / RATE).sum(0))


def sawtooths() -> np.ndarray:
    phases = np.random.default_rng(1).random((len(HARMONICS), 1))
    turns = HARMONICS[:, None] * np.arange(SECONDS * RATE) / RATE + phases
    return at_level((np.sin(2 * np.pi * turns) / HARMONICS[:, None]).sum(0))


def upper_part(path: Path) -> np.ndarray:
    sound = np.resize(librosa.load(path, sr=RATE, duration=SECONDS)[0], SECONDS * RATE)
    return at_level(signal.sosfiltfilt(signal.butter(8, LOWEST, "high", fs=RATE, output="sos"), sound))


def damage(stretch: Stretcher, sound: np.ndarray, notes: np.ndarray, band: tuple[float, float]) -> float:
    """In dB and at least -60, in the first channel."""
    shares = []
    for tempo in TEMPOS:
        result = np.atleast_2d(stretch(sound, tempo))[0]
        middle = result[len(result) // 8 : -len(result) // 8]
        shares.append(max(-60, share_off_notes(middle, RATE, notes, band)))
    return float(np.mean(shares))


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, bass, chord = Path(scratch), held(BASS), held(CHORD)
        drums, speech = upper_part(SAMPLES / "loop_amen_full.flac"), upper_part(speak("en-gb", folder))
        around_bass = (0, 1.15 * BASS.max())
        scenes = {
            "bass under drums": (bass + drums, BASS, around_bass),
            "under speech": (bass + speech, BASS, around_bass),
            "speech in another channel": (np.stack([bass, speech]), BASS, around_bass),
            "low chord under drums": (chord + drums, CHORD, (0, 1.15 * CHORD.max())),
            "a chord's treble": (sawtooths(), HARMONICS, TREBLE),
        }
        loops = [SAMPLES / f"{name}.flac" for name in ("loop_garzul", "guit_em9", "loop_amen_full")]
        parts = [librosa.load(path, sr=RATE, mono=False)[0] for path in loops]
        song = at_level(
            np.sum([np.stack([np.resize(side, 30 * RATE) for side in part]) for part in parts], 0)
        )
        programs = stretchers(folder, RATE)
        # They take turns, so that a busy spell of the machine slows them all alike.
        shares = [
            [cpu_share(*it, song, tempo, RATE) for it in programs.values()] for tempo in (0.8, 1.25) * 4
        ]
        print_head("program", *scenes, "CPU")
        for (name, (stretch, _)), share in zip(programs.items(), np.median(shares, 0), strict=True):
            figures = [f"{damage(stretch, *scene):.0f}" for scene in scenes.values()]
            print_row([name, *figures, f"{share:.1f}%"])


if __name__ == "__main__":
    main()
