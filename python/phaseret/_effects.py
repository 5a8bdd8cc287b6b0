"""Stand-ins for librosa's changes of tempo and pitch."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from . import _native, _numbers, _plan
from ._batch import Batch
from ._messages import tell, translating_refusals
from ._plan import Plan
from ._stretch import Stretching

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._batch import Output, PerItem
    from ._progress import ProgressOption

# librosa hands these to its STFT. Ours follows the sound.
_STFT_KEYWORDS = {"n_fft", "hop_length", "win_length", "window", "center", "dtype", "pad_mode", "out"}


def _check_keywords(keywords: Mapping[str, object]) -> None:
    if unknown := sorted(keywords.keys() - _STFT_KEYWORDS):
        raise TypeError(f"{unknown[0]} is no argument of this function, nor of librosa.stft: leave it out")


def time_stretch(
    y: ArrayLike,
    *,
    rate: PerItem,
    sr: float | None = None,
    batch: bool = False,
    workers: int | None = None,
    progress: ProgressOption = False,
    **kwargs: object,
) -> Output:
    """Changes a sound's tempo, and keeps its pitch. It stands in for `librosa.effects.time_stretch`.

    Attacks stay sharp, a voice keeps its pulses, and channels keep their stereo image.

    Args:
        y: Samples, as (..., samples). The axis before the samples holds the channels of one sound, if it
            has 64 or fewer. Any other axes are independent.
        rate: The speed, from 0.1 to 10. 2 halves the length.
        sr: The sample rate. Without it, the windows suit any rate from 16 to 48 kHz nearly as well.
        batch: Whether the first axis counts unrelated sounds, where it could be taken for channels.
            `y` may then be a list of any lengths, and `rate` may have a value for each item.
        workers, progress: As for `invert`.
        **kwargs: Arguments of `librosa.stft`. They have no effect, since the window follows the sound.

    Returns:
        round(samples / rate) samples, of the type of `y`. Where items can differ in length, a list.

    Raises:
        ValueError, TypeError: For a mistake, with its fix.
    """
    _check_keywords(kwargs)
    items = Batch(y, "y", batch, rate=rate)

    def make_job(y: object, rate: object) -> Stretching:
        job = Stretching(y, items.has_item_axis)
        plan = Plan(_plan.sample_rate(sr), _numbers.within(rate, "rate", *_native.limits("tempo")))
        # Python's rounding, as librosa has it, can be a sample short of the native part's.
        return job.planned(plan, round(job.length / plan.tempo))

    with translating_refusals():
        result = items.run(make_job, workers, progress, ("rate",))
    tell(items.notices)
    return result


def pitch_shift(
    y: ArrayLike,
    *,
    sr: float,
    n_steps: PerItem,
    bins_per_octave: int = 12,
    res_type: str = "soxr_hq",
    scale: bool = False,
    keep_formants: bool = False,
    batch: bool = False,
    workers: int | None = None,
    progress: ProgressOption = False,
    **kwargs: object,
) -> Output:
    """Changes a sound's pitch, and keeps its tempo. It stands in for `librosa.effects.pitch_shift`.

    Args:
        y, sr, batch, workers, progress, **kwargs: As for `time_stretch`.
        n_steps: The steps to move by, up to two octaves either way. It need not be whole. In a batch it
            may have a value for each item.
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
    items = Batch(y, "y", batch, n_steps=n_steps)

    def make_job(y: object, n_steps: object) -> Stretching:
        job = Stretching(y, items.has_item_axis)
        semitones = _plan.pitch_of_steps(n_steps, bins_per_octave)
        job.amplitude = 2 ** (semitones / 24) if scale else 1.0
        plan = Plan(_plan.sample_rate(sr), 1.0, semitones, _plan.formant_shift(None, keep_formants))
        return job.planned(plan, job.length)

    with translating_refusals():
        result = items.run(make_job, workers, progress)
    tell(items.notices)
    return result
