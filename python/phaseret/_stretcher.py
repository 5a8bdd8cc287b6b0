"""Another tempo and pitch, a chunk at a time."""

from __future__ import annotations

from collections import deque
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native, _numbers, _plan
from ._arrays import FAULTS, Samples, as_sound, check_samples_last, deinterleaved, to_bytes
from ._messages import in_mid_stream, tell, translating_refusals
from ._stream import Stream

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

# In samples: days of sound, and minutes.
_MAX_POSITION = 2**36
_MAX_PULL = 2**24


class Stretcher(Stream):
    """Changes the tempo, pitch or formants of a sound that comes in chunks, or plays one in a callback.

    Joined, what `push` and `flush` return equals `stretch` of the whole sound with the same keywords.
    `pull` gives the same samples in blocks of a chosen length.

    Any thread may set `tempo`, `pitch`, `formant_shift` and `keep_formants`, read `position`, and `seek`.
    One thread at a time may call the other methods. It can be pickled, except in mid-stream.

    Args:
        sr, tempo, pitch, time_map, pitch_map, keep_formants, formant_shift, high_quality, low_latency,
        gain: As for `stretch`.
        channels: Those of the sound. Without it, the first chunk's shape decides.
    """

    __slots__ = (
        "_amplitude",
        "_applied",
        "_channel_axes",
        "_channels",
        "_cues",
        "_dtype",
        "_engine",
        "_latency",
        "_plan",
        "_position",
        "_read",
    )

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
        channels: int | None = None,
    ) -> None:
        super().__init__()
        self._channels = None if channels is None else _numbers.count(channels, "channels", 1)
        formants = _plan.formant_shift(formant_shift, keep_formants)
        self._plan = _plan.make(sr, tempo, pitch, time_map, pitch_map, formants, high_quality, low_latency)
        self._amplitude = _plan.amplitude(gain)
        with translating_refusals():
            _, self._latency = _native.measure_stretch(self._plan, 0)
        # A sound's first chunk settles these.
        self._channel_axes: tuple[int, ...] = ()
        self._dtype: np.dtype[Any] = np.dtype(np.float32)
        self._rewind()

    def _rewind(self) -> None:
        self._engine: _native.Stretcher | None = None
        # The settings that the engine has, and any seek that it has yet to make.
        self._applied = self._plan
        self._cues: deque[int] = deque(maxlen=1)
        # In the input: the next sample to be taken, and the next to be heard.
        self._read = 0
        self._position = 0.0

    def __getstate__(self) -> dict[str, Any]:
        if self._engine is not None or self._cues:
            raise in_mid_stream("Stretcher")
        return self._state("_plan", "_amplitude", "_latency", "_channels", "_channel_axes", "_dtype")

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._restore({"_channels": None, **state})
        self._rewind()

    @property
    def latency(self) -> int:
        """The samples by which the output trails the input at tempo 1, whatever the pitch."""
        return self._latency

    @property
    def tempo(self) -> float:
        """The speed of the input that is pushed next. In `pull`, a new one is heard within 100 ms."""
        return self._plan.tempo

    @tempo.setter
    def tempo(self, tempo: float) -> None:
        _plan.at_most_one(tempo=tempo, time_map=self._plan.time_map)
        self._plan = self._plan._replace(tempo=_plan.checked(tempo, "tempo"))

    @property
    def pitch(self) -> float:
        """In semitones. A new pitch is reached in a glide of about 20 ms."""
        return self._plan.pitch

    @pitch.setter
    def pitch(self, pitch: float) -> None:
        _plan.at_most_one(pitch=pitch, pitch_map=self._plan.pitch_map)
        self._plan = self._plan._replace(pitch=_plan.checked(pitch, "pitch"))

    @property
    def formant_shift(self) -> float | None:
        """In semitones, or None if the formants follow the pitch."""
        return self._plan.formant_shift

    @formant_shift.setter
    def formant_shift(self, semitones: float | None) -> None:
        self._plan = self._plan._replace(formant_shift=_plan.formant_shift(semitones, False))

    @property
    def keep_formants(self) -> bool:
        """Whether the formants are independent of the pitch, as they are with any `formant_shift`."""
        return self._plan.formant_shift is not None

    @keep_formants.setter
    def keep_formants(self, is_on: bool) -> None:
        self.formant_shift = (self.formant_shift or 0.0) if is_on else None

    @property
    def position(self) -> float:
        """The place in the input, in samples, of the next sample of output."""
        return float(next(iter(self._cues.copy()), self._position))

    def seek(self, position: float) -> None:
        """Makes the output go on from this sample of the input, without a click.

        `pull` finds the place itself. For `push`, the next chunk must start there.
        """
        self._cues.append(round(_numbers.within(position, "position", 0, _MAX_POSITION)))

    def push(self, y: ArrayLike) -> NDArray[np.floating[Any]]:
        """Takes any number of samples, as (samples,) or (channels, samples), and returns those that are due.

        A chunk that is refused leaves the stretcher as it was.
        """
        chunk = as_sound(y, "y")
        output = bytearray()
        with self._exclusively():
            notices = self._check(chunk)
            engine = self._prepared(chunk, is_whole=False)
            has_faults = engine.push(Samples(chunk, "y"), output.extend)
            self._read += chunk.shape[-1]
            self._position = engine.position
        tell(notices + [(True, FAULTS)] * has_faults)
        return self._shaped(output)

    def pull(self, y: ArrayLike, length: int) -> NDArray[np.floating[Any]]:
        """Returns the next `length` samples of each channel, as an audio callback needs them.

        `y` is the whole sound, as (samples,) or (channels, samples), and only what is needed is read of it.
        Past its end there is silence.
        """
        sound = as_sound(y, "y")
        length = _numbers.count(length, "length", 0)
        if length > _MAX_PULL:
            raise ValueError(f"length={length} is over {_MAX_PULL}: pull shorter blocks, or call stretch()")
        with self._exclusively():
            notices = self._check(sound)
            engine = self._prepared(sound, is_whole=True)
            needed = engine.input_needed(length)
            output, has_faults = engine.pull(_excerpt(sound, self._read, needed), length)
            self._read += needed
            self._position = engine.position
        tell(notices + [(True, FAULTS)] * has_faults)
        return self._shaped(output)

    def flush(self) -> NDArray[np.floating[Any]]:
        """Ends the sound: returns the rest of it, and gets ready for another."""
        output = bytearray()
        with self._exclusively():
            if self._engine is not None:
                self._engine.adjust(self._plan, False)
                self._engine.flush(output.extend)
            self._rewind()
        return self._shaped(output)

    def reset(self) -> None:
        """Forgets the sound so far, with what it still holds of it."""
        with self._exclusively():
            self._rewind()

    def _check(self, sound: np.ndarray) -> list[tuple[bool, str]]:
        """Refuses a wrong shape, and returns any warning about it."""
        leading = sound.shape[:-1]
        if sound.ndim > 2:
            raise ValueError(f"y has the shape {sound.shape}: give one sound, as (channels, samples)")
        if self._channels is not None and (leading or (1,)) != (self._channels,):
            raise ValueError(
                f"y has the shape {sound.shape}, and the stretcher has channels={self._channels}: "
                "put the samples last, as in y.T"
            )
        if self._engine is not None and leading != self._channel_axes:
            raise ValueError(
                f"y has the shape {sound.shape}, and the chunks before it started with "
                f"{self._channel_axes}: put the samples last, or call flush() or reset() between sounds"
            )
        return check_samples_last(sound.shape) if self._engine is None and self._channels is None else []

    def _prepared(self, sound: np.ndarray, is_whole: bool) -> _native.Stretcher:
        """The engine, with the changes that any thread has asked for. `sound` may be only a chunk."""
        plan = self._plan
        if self._engine is None:
            self._engine = _native.Stretcher(plan, Samples(sound, "y").channels)
            self._channel_axes = sound.shape[:-1]
            self._dtype = sound.dtype.newbyteorder("=")
        elif plan != self._applied:
            self._engine.adjust(plan, is_whole)
        self._applied = plan
        if self._cues:
            # The position is set first, so that no thread sees the old one once the cue is gone.
            self._position = self._cues[-1]
            self._read = self._cues.pop()
            before = min(self._read, self._engine.pre_roll) if is_whole else 0
            self._engine.seek(self._read, _excerpt(sound, self._read - before, before))
        return self._engine

    def _shaped(self, interleaved: bytes | bytearray) -> NDArray[np.floating[Any]]:
        sound = deinterleaved(interleaved, self._channel_axes).astype(self._dtype)
        sound *= self._amplitude
        return sound


def _excerpt(sound: np.ndarray, start: int, length: int) -> bytes:
    """So many interleaved samples, with silence past the end."""
    size = 4 * length * (len(sound) if sound.ndim > 1 else 1)
    return to_bytes(sound[..., start : start + length].T).ljust(size, b"\0")
