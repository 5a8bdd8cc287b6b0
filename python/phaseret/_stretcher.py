"""Another tempo and pitch, a chunk at a time."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native, _plan
from ._arrays import FAULTS, Samples, as_sound, deinterleaved
from ._messages import in_mid_stream, spelled, tell
from ._plan import Plan

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


class Stretcher:
    """Changes the tempo, pitch or formants of a sound that comes in chunks.

    Joined, what `push` and `flush` return equals `stretch` of the whole sound with the same keywords.
    `tempo`, `pitch` and `formant_shift` can be set between pushes. One thread at a time may use it.
    It can be pickled, except in mid-stream.

    Args:
        sr, tempo, pitch, time_map, pitch_map, keep_formants, formant_shift, high_quality, low_latency,
        gain: As for `stretch`.
    """

    def __init__(
        self,
        sr: float | None = None,
        *,
        tempo: float | None = None,
        pitch: float | None = None,
        time_map: ArrayLike | None = None,
        pitch_map: ArrayLike | None = None,
        keep_formants: bool = False,
        formant_shift: float | None = None,
        high_quality: bool = True,
        low_latency: bool = False,
        gain: float = 0.0,
    ) -> None:
        formants = _plan.formant_shift(formant_shift, keep_formants)
        self._plan = _plan.make(sr, tempo, pitch, time_map, pitch_map, formants, high_quality, low_latency)
        self._amplitude = _plan.amplitude(gain)
        with spelled():
            _, self._latency = _native.measure_stretch(self._plan, 0)
        # A sound's first chunk settles these.
        self._engine: _native.Stretcher | None = None
        self._channel_axes: tuple[int, ...] = ()
        self._dtype: np.dtype[Any] = np.dtype(np.float32)

    def __getstate__(self) -> dict[str, Any]:
        if self._engine is not None:
            raise in_mid_stream("Stretcher")
        return vars(self)

    @property
    def latency(self) -> int:
        """The samples by which the output trails the input at tempo 1, whatever the pitch."""
        return self._latency

    @property
    def tempo(self) -> float:
        """The speed of the input that is pushed next."""
        return self._plan.tempo

    @tempo.setter
    def tempo(self, tempo: float) -> None:
        _plan.at_most_one(tempo=tempo, time_map=self._plan.time_map)
        self._adjust(self._plan._replace(tempo=_plan.checked(tempo, "tempo")))

    @property
    def pitch(self) -> float:
        """In semitones. A new pitch is reached in a glide of about 20 ms."""
        return self._plan.pitch

    @pitch.setter
    def pitch(self, pitch: float) -> None:
        _plan.at_most_one(pitch=pitch, pitch_map=self._plan.pitch_map)
        self._adjust(self._plan._replace(pitch=_plan.checked(pitch, "pitch")))

    @property
    def formant_shift(self) -> float | None:
        """In semitones, or None if the formants follow the pitch."""
        return self._plan.formant_shift

    @formant_shift.setter
    def formant_shift(self, semitones: float | None) -> None:
        self._adjust(self._plan._replace(formant_shift=_plan.formant_shift(semitones, False)))

    def push(self, y: ArrayLike) -> NDArray[np.floating[Any]]:
        """Takes any number of samples, as (samples,) or (channels, samples), and returns those that are due.

        A chunk that is refused leaves the stretcher as it was.
        """
        chunk, output = as_sound(y, "y"), bytearray()
        samples = Samples(chunk, "y", lambda: None)
        if chunk.ndim > 2:
            raise ValueError(f"y has the shape {chunk.shape}: give one sound, as (channels, samples)")
        if self._engine is not None and chunk.shape[:-1] != self._channel_axes:
            raise ValueError(
                f"y has the shape {chunk.shape}, and the chunks before it started with "
                f"{self._channel_axes}: put the samples last, or call flush() or reset() between sounds"
            )
        with spelled():
            if self._engine is None:
                self._engine = _native.Stretcher(self._plan, samples.channels)
                self._channel_axes, self._dtype = chunk.shape[:-1], chunk.dtype.newbyteorder("=")
            has_faults = self._engine.push(samples, output.extend)
        tell([(True, FAULTS)] * has_faults)
        return self._shaped(output)

    def flush(self) -> NDArray[np.floating[Any]]:
        """Ends the sound: returns the rest of it, and gets ready for another."""
        output = bytearray()
        if self._engine is not None:
            self._engine.flush(output.extend)
        self.reset()
        return self._shaped(output)

    def reset(self) -> None:
        """Forgets the sound so far, with what it still holds of it."""
        self._engine = None

    def _adjust(self, plan: Plan) -> None:
        self._plan = plan
        if self._engine is not None:
            self._engine.adjust(plan)

    def _shaped(self, interleaved: bytearray) -> NDArray[np.floating[Any]]:
        sound = deinterleaved(interleaved, self._channel_axes).astype(self._dtype)
        sound *= self._amplitude
        return sound
