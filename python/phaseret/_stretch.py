"""Whole sounds at another tempo and pitch."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from . import _native, _numbers, _plan
from ._arrays import FAULTS, MAX_CHANNELS, Report, Samples, Writer, as_sound, check_samples_last
from ._batch import Batch, Index, Job
from ._messages import tell, translating_refusals
from ._plan import Plan
from ._workers import Workers

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ._batch import Output, PerItem
    from ._progress import ProgressOption

# -1 dB.
_NORMAL_PEAK = 10 ** (-1 / 20)


class Stretching(Job):
    """The axis before the samples holds the channels of one sound. Those before it are independent."""

    def __init__(self, y: object, batch: bool) -> None:
        sound = as_sound(y, "y")
        leading = sound.shape[:-1]
        self.length = sound.shape[-1]
        if batch and not leading:
            raise ValueError(
                "with batch=True, y must be (items, ..., samples): give a list, or stack the sounds"
            )
        if leading and 0 < self.length <= MAX_CHANNELS < leading[-1]:
            raise ValueError(f"y has the shape {sound.shape}: put the samples last, as in y.T")
        has_channels = len(leading) > batch and leading[-1] <= MAX_CHANNELS
        super().__init__(sound, len(leading) - has_channels)
        if has_channels:
            self.notices += check_samples_last(sound.shape)
        self.is_loop = False
        self.normalizes = False
        self.amplitude = 1.0

    def planned(self, plan: Plan, length: int) -> Stretching:
        """Each sound is cut to `length`."""
        self._plan = plan
        self._result = np.zeros((*self.array.shape[:-1], length), self.array.dtype.newbyteorder("="))
        return self

    def indices(self) -> list[Index]:
        return super().indices() if self._result.size else []

    def work(self, index: Index, workers: Workers, report: Report) -> None:
        sound = self._result[index]
        samples = Samples(self.array[index], "y", lambda _: report(0))
        writer = Writer(sound, report)
        stretcher = _native.Stretcher(self._plan, samples.channels)
        run = stretcher.run_loop if self.is_loop else stretcher.push
        if run(samples, writer):
            self.notices.append((True, FAULTS))
        stretcher.flush(writer)
        peak = float(abs(sound).max()) if self.normalizes else 0
        sound *= self.amplitude * (_NORMAL_PEAK / peak if peak else 1)

    def result(self) -> np.ndarray:
        return self._result


def _tempo_for(duration: object, samples: int, sr: object) -> float:
    if sr is None:
        raise TypeError("duration is in seconds, so it needs the sample rate: add sr")
    with translating_refusals():
        return _native.tempo_for(_numbers.positive(duration, "duration"), samples, _plan.sample_rate(sr))


def stretch(
    y: ArrayLike,
    sr: float | None = None,
    *,
    tempo: PerItem | None = None,
    pitch: PerItem | None = None,
    pitch_ratio: PerItem | None = None,
    duration: PerItem | None = None,
    time_map: ArrayLike | None = None,
    pitch_map: ArrayLike | None = None,
    loop: bool = False,
    keep_formants: bool = False,
    formant_shift: PerItem | None = None,
    high_quality: bool = True,
    low_latency: bool = False,
    gain: PerItem = 0.0,
    normalize: bool = False,
    batch: bool = False,
    workers: int | None = None,
    progress: ProgressOption = False,
) -> Output:
    """Changes a sound's tempo, pitch or formants, as `phaseret stretch` does.

    Args:
        y: Samples, as (..., samples). The axis before the samples holds the channels of one sound, if it
            has 64 or fewer. Any other axes are independent.
        sr: The sample rate. Without it, the windows suit any rate from 16 to 48 kHz nearly as well.
        tempo: The speed, from 0.1 to 10. 2 halves the length.
        pitch: Semitones, from -24 to 24.
        pitch_ratio: In place of `pitch`, the factor on frequencies, such as 432 / 440.
        duration: The result's length in seconds, in place of `tempo`.
        time_map: In place of `tempo`, pairs of a time in the input and its time in the result, in seconds.
            It starts at (0, 0), and keeps its last tempo.
        pitch_map: In place of `pitch`, pairs of a time in the input and semitones, with a glide between.
        loop: Whether `y` is a loop, so that the result must join itself as cleanly. It takes no map.
        keep_formants: Whether a voice's resonances stay where they are, so that it is the same speaker.
        formant_shift: Semitones by which they move from where they were, whatever the pitch.
        high_quality: Whether the bass has its longest window.
        low_latency: Whether to sound as the live hosts do at their lowest latency. It overrules the above.
        gain: A change of level, in decibels.
        normalize: Whether to bring each sound's peak to -1 dB, before any `gain`.
        batch: Whether the first axis counts unrelated sounds, where it could be taken for channels.
            `y` may then be a list of any lengths. `tempo`, `duration`, the pitch, `formant_shift` and `gain`
            may have a value for each item.
        workers, progress: As for `invert`.

    Returns:
        Samples of the type of `y`. They are never clipped, and can pass 1. Where items can differ in
        length, a list.

    Raises:
        ValueError, TypeError: For a mistake, with its fix.
    """
    _plan.at_most_one(tempo=tempo, duration=duration, time_map=time_map)
    _plan.at_most_one(pitch=pitch, pitch_ratio=pitch_ratio, pitch_map=pitch_map)
    _plan.at_most_one(loop=loop or None, time_map=time_map)
    _plan.at_most_one(loop=loop or None, pitch_map=pitch_map)
    items = Batch(
        y,
        "y",
        batch,
        tempo=tempo,
        duration=duration,
        pitch=pitch,
        pitch_ratio=pitch_ratio,
        formant_shift=formant_shift,
        gain=gain,
    )

    def make_job(y: object, **own: object) -> Stretching:
        job = Stretching(y, items.has_item_axis)
        job.is_loop = bool(loop)
        job.normalizes = normalize
        job.amplitude = _plan.amplitude(own["gain"])
        speed = own["tempo"] if own["duration"] is None else _tempo_for(own["duration"], job.length, sr)
        shift = own["pitch"] if own["pitch_ratio"] is None else _plan.pitch_of_ratio(own["pitch_ratio"])
        formants = _plan.formant_shift(own["formant_shift"], keep_formants)
        plan = _plan.make(sr, speed, shift, time_map, pitch_map, formants, high_quality, low_latency)
        length, _ = _native.measure_stretch(plan, job.length)
        job.notices += [(True, warning) for warning in _native.map_warnings(plan, job.length)]
        return job.planned(plan, length)

    with translating_refusals():
        result = items.run(make_job, workers, progress, ("tempo", "duration"))
    tell(items.notices)
    return result
