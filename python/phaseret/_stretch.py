"""Whole sounds at another tempo and pitch."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native, _numbers, _plan
from ._arrays import FAULTS, MAX_CHANNELS, Check, Samples, Writer, as_sound
from ._batch import Index, for_each
from ._messages import spelled, tell
from ._plan import Plan

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

# -1 dB.
_NORMAL_PEAK = 10 ** (-1 / 20)


class Sounds:
    """The axis before the samples holds the channels of one sound. Those before it are independent."""

    def __init__(self, y: ArrayLike, batch: bool) -> None:
        self._sound = as_sound(y, "y")
        leading, self.length = self._sound.shape[:-1], self._sound.shape[-1]
        if batch and not leading:
            raise ValueError("with batch=True, y must be (items, ..., samples): stack the sounds")
        if leading and 0 < self.length <= MAX_CHANNELS < leading[-1]:
            raise ValueError(f"y has the shape {self._sound.shape}: put the samples last, as in y.T")
        has_channels = len(leading) > batch and leading[-1] <= MAX_CHANNELS
        self.items = leading[:-1] if has_channels else leading
        self.said: list[tuple[bool, str]] = []

    def stretched(self, plan: Plan, length: int, is_loop: bool = False) -> NDArray[np.floating[Any]]:
        """Each sound is cut to `length`."""
        result = np.zeros((*self._sound.shape[:-1], length), self._sound.dtype.newbyteorder("="))

        def stretch_one(index: Index, check: Check) -> None:
            samples, writer = Samples(self._sound[index], "y", check), Writer(result[index], check)
            stretcher = _native.Stretcher(plan, samples.channels)
            run = stretcher.run_loop if is_loop else stretcher.push
            if run(samples, writer):
                self.said.append((True, FAULTS))
            stretcher.flush(writer)

        if result.size:
            with spelled():
                for_each(self.items, stretch_one)
        return result


def _tempo_for(duration: object, samples: int, sr: object) -> float:
    if sr is None:
        raise TypeError("duration is in seconds, so it needs the sample rate: add sr")
    with spelled():
        return _native.tempo_for(_numbers.positive(duration, "duration"), samples, _plan.sample_rate(sr))


def stretch(
    y: ArrayLike,
    sr: float | None = None,
    *,
    tempo: float | None = None,
    pitch: float | None = None,
    pitch_ratio: float | None = None,
    duration: float | None = None,
    time_map: ArrayLike | None = None,
    pitch_map: ArrayLike | None = None,
    loop: bool = False,
    keep_formants: bool = False,
    formant_shift: float | None = None,
    high_quality: bool = True,
    low_latency: bool = False,
    gain: float = 0.0,
    normalize: bool = False,
    batch: bool = False,
) -> NDArray[np.floating[Any]]:
    """Changes a sound's tempo, pitch or formants, as `phaseret stretch` does.

    Args:
        y: Samples, as (..., samples). The axis before the samples holds the channels of one sound, if it
            has 64 or fewer. Any other axes are independent, and run on all cores.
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

    Returns:
        Samples of the type of `y`. They are never clipped, and can pass 1.

    Raises:
        ValueError, TypeError: For a mistake, with its fix.
    """
    _plan.at_most_one(tempo=tempo, duration=duration, time_map=time_map)
    _plan.at_most_one(pitch=pitch, pitch_ratio=pitch_ratio, pitch_map=pitch_map)
    _plan.at_most_one(loop=loop or None, time_map=time_map)
    _plan.at_most_one(loop=loop or None, pitch_map=pitch_map)
    if pitch_ratio is not None:
        pitch = _plan.pitch_of_ratio(pitch_ratio)
    sounds, amplitude = Sounds(y, batch), _plan.amplitude(gain)
    if duration is not None:
        tempo = _tempo_for(duration, sounds.length, sr)
    formants = _plan.formant_shift(formant_shift, keep_formants)
    plan = _plan.make(sr, tempo, pitch, time_map, pitch_map, formants, high_quality, low_latency)
    with spelled():
        length, _ = _native.measure_stretch(plan, sounds.length)
    result = sounds.stretched(plan, length, bool(loop))
    tell(sounds.said + [(True, warning) for warning in _native.map_warnings(plan, sounds.length)])
    for index in np.ndindex(*sounds.items):
        peak = float(abs(result[index]).max(initial=0)) if normalize else 0
        result[index] *= amplitude * (_NORMAL_PEAK / peak if peak else 1)
    return result
