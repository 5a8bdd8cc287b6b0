"""Measures stretchers on finished songs, as a Markdown table.

Usage: compare_songs.py [AUDIO_FILE...]
Without files, it takes the songs of Debian's fretsonfire-songs packages. All is mono, at 44.1 kHz.
"""

import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import librosa
import numpy as np

from comparing import error_db, print_head, print_row
from stretchers import Stretcher, stretchers

RATE = 44100
SECONDS = 8
SONGS = Path("/usr/share/games/fretsonfire/data/songs")
# In seconds: where the excerpts of those songs start.
START = 60

# The output is analysed at this hop, and the input at the tempo times that, which is whole at these tempos.
HOP = 250
TEMPOS = (0.8, 0.94, 1.12)

# In samples: the constant delays that a program is forgiven.
DELAYS = range(-768, 769, 64)

# Magnitudes are raised to this power, so that quiet partials count about as they do in hearing.
COMPRESSION = 0.6


class Region(NamedTuple):
    window: int
    lowest: float
    highest: float


# A long window shows smeared notes, and a short one smeared attacks.
ATTACKS = Region(512, 2000, 8000)
REGIONS = {
    "under 400 Hz": Region(8192, 30, 400),
    "400 Hz to 2 kHz": Region(8192, 400, 2000),
    "2 to 8 kHz": Region(8192, 2000, 8000),
    "2 to 8 kHz, short window": ATTACKS,
}


def excerpt(tracks: list[Path], start: float) -> np.ndarray:
    sound = np.sum([librosa.load(path, sr=RATE, offset=start, duration=SECONDS)[0] for path in tracks], 0)
    # Some of the programs clip at full scale.
    return np.asarray(0.4 * sound / abs(sound).max())


def compressed(sound: np.ndarray, hop: int, region: Region) -> np.ndarray:
    frequencies = np.fft.rfftfreq(region.window, 1 / RATE)
    is_inside = (frequencies >= region.lowest) & (frequencies < region.highest)
    return np.asarray(abs(librosa.stft(sound, n_fft=region.window, hop_length=hop)[is_inside]) ** COMPRESSION)


def error(wanted: np.ndarray, result: np.ndarray, region: Region) -> float:
    """In dB, between frames at the same place in the song. The ends are left out."""
    actual = compressed(result, HOP, region)
    margin = RATE // 2 // HOP
    inside = slice(margin, wanted.shape[1] - margin)
    return error_db(wanted[:, inside], actual[:, inside])


def errors(stretch: Stretcher, song: np.ndarray, tempo: float) -> list[float]:
    wanted = {region: compressed(song, round(HOP * tempo), region) for region in REGIONS.values()}
    result = stretch(song, tempo)
    delay = min(DELAYS, key=lambda delay: error(wanted[ATTACKS], np.roll(result, delay), ATTACKS))
    return [error(wanted[region], np.roll(result, delay), region) for region in REGIONS.values()]


def main() -> None:
    songs = [excerpt([Path(path)], 0) for path in sys.argv[1:]] or [
        excerpt([path, path.with_name("guitar.ogg")], START) for path in sorted(SONGS.glob("*/*/song.ogg"))
    ]
    with tempfile.TemporaryDirectory() as scratch:
        print_head("program", *REGIONS, "mean")
        for name, (stretch, _) in stretchers(Path(scratch), RATE).items():
            means = np.mean([errors(stretch, song, tempo) for song in songs for tempo in TEMPOS], 0)
            print_row([name, *(f"{value:.1f}" for value in [*means, means.mean()])])


if __name__ == "__main__":
    main()
