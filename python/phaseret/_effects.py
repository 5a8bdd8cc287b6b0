"""Stand-ins for librosa's changes of tempo and pitch."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native, _numbers, _plan
from ._messages import tell
from ._plan import Plan
from ._stretch import Sounds

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

# librosa hands these to its STFT. Ours follows the sound.
_STFT_KEYWORDS = {"n_fft", "hop_length", "win_length", "window", "center", "dtype", "pad_mode", "out"}


def _check_keywords(keywords: Mapping[str, object]) -> None:
    if unknown := sorted(keywords.keys() - _STFT_KEYWORDS):
        raise TypeError(f"{unknown[0]} is no argument of this function, nor of librosa.stft: leave it out")


def time_stretch(
    y: ArrayLike, *, rate: float, sr: float | None = None, batch: bool = False, **kwargs: object
) -> NDArray[np.floating[Any]]:
    """Changes a sound's tempo, and keeps its pitch. It stands in for `librosa.effects.time_stretch`.

    Attacks stay sharp, a voice keeps its pulses, and channels keep their stereo image.

    Args:
        y: Samples, as (..., samples). The axis before the samples holds the channels of one sound, if it
            has 64 or fewer. Any other axes are independent, and run on all cores.
        rate: The speed, from 0.1 to 10. 2 halves the length.
        sr: The sample rate. Without it, the windows suit any rate from 16 to 48 kHz nearly as well.
        batch: Whether the first axis counts unrelated sounds, where it could be taken for channels.
        **kwargs: Arguments of `librosa.stft`. They have no effect, since the window follows the sound.

    Returns:
        round(samples / rate) samples, of the type of `y`.

    Raises:
        ValueError, TypeError: For a mistake, with its fix.
    """
    _check_keywords(kwargs)
    sounds = Sounds(y, batch)
    plan = Plan(_plan.sample_rate(sr), _numbers.within(rate, "rate", *_native.limits("tempo")))
    # Python's rounding, as librosa has it, can be a sample short of the native part's.
    result = sounds.stretched(plan, round(sounds.length / plan.tempo))
    tell(sounds.said)
    return result


def pitch_shift(
    y: ArrayLike,
    *,
    sr: float,
    n_steps: float,
    bins_per_octave: int = 12,
    res_type: str = "soxr_hq",
    scale: bool = False,
    keep_formants: bool = False,
    batch: bool = False,
    **kwargs: object,
) -> NDArray[np.floating[Any]]:
    """Changes a sound's pitch, and keeps its tempo. It stands in for `librosa.effects.pitch_shift`.

    Args:
        y, sr, batch, **kwargs: As for `time_stretch`.
        n_steps: The steps to move by, up to two octaves either way. It need not be whole.
        bins_per_octave: The steps in an octave.
        res_type: It has no effect.
        scale: Whether to change the level as librosa does, by 3 dB for each octave.
        keep_formants: Whether a voice's resonances stay where they are, so that it is the same speaker.

    Returns:
        Samples with the shape and the type of `y`.

    Raises:
        ValueError, TypeError: For a mistake, with its fix.
    """
    _check_keywords(kwargs)
    sounds, octave = Sounds(y, batch), _numbers.count(bins_per_octave, "bins_per_octave", 1)
    lowest, highest = (semitones * octave / 12 for semitones in _native.limits("pitch"))
    semitones = 12 * _numbers.within(n_steps, "n_steps", lowest, highest) / octave
    plan = Plan(_plan.sample_rate(sr), 1.0, semitones, _plan.formant_shift(None, keep_formants))
    result = sounds.stretched(plan, sounds.length)
    tell(sounds.said)
    if scale:
        result *= 2 ** (semitones / 24)
    return result
