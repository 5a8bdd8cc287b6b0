"""Frames to sound as a model emits them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._arrays import Values, as_array, channel_axes, deinterleaved
from ._keywords import Keywords, packed
from ._messages import in_mid_stream, tell, translating_refusals
from ._stream import Stream

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray
    from typing_extensions import Unpack


class Synthesizer(Stream):
    """Takes frames as a model emits them, and returns samples.

    Joined, what `push` and `flush` return equals `invert` of all the frames with the same keywords. Only
    channels differ: `invert` unlinks those that look unrelated, and here `channel_mode` alone decides.
    One thread at a time may use it. It can be pickled, except in mid-stream.

    Args:
        length: The samples to cut or pad each sound to.
        **keywords: As for `invert`. The first frames settle the channels, and the FFT size or the number
            of bands if those are not given.
    """

    __slots__ = ("_channel_axes", "_keywords", "_latency", "_options", "_stream")

    def __init__(self, *, length: int | None = None, **keywords: Unpack[Keywords]) -> None:
        super().__init__()
        self._keywords = packed(keywords, length=length)
        self._channel_axes: tuple[int, ...] = ()
        self._build()

    def _build(self) -> None:
        with translating_refusals():
            self._options = _native.Options(self._keywords)
            self._stream = _native.Stream(self._options)
        self._latency = self._stream.latency

    def __getstate__(self) -> dict[str, Any]:
        if self._stream.channels is not None:
            raise in_mid_stream("Synthesizer")
        return self._state("_keywords", "_channel_axes")

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._restore(state)
        self._build()

    @property
    def latency(self) -> int:
        """The samples by which the output trails the frames: `window_length // 2 + hop * look_ahead`.

        After n centred frames, `n * hop - latency` samples have been returned.
        """
        return self._latency

    def push(self, frames: ArrayLike) -> NDArray[np.float32]:
        """Takes any number of frames, shaped as for `invert`, and returns the samples that are ready.

        One frame of one channel may also come without its axis of frames. Frames that are refused leave
        the synthesizer as it was.
        """
        array, has_frames_last = as_array(frames, "frames"), self._options.has_frames_last
        time_axis = -1 if has_frames_last else -2
        if array.ndim == 1:
            array = np.expand_dims(array, time_axis)
        if array.ndim >= 2 and array.shape[time_axis] == 0:
            return np.empty((*array.shape[:-2], 0), np.float32)
        samples = bytearray()
        with self._exclusively():
            notices = self._stream.push(Values(array, has_frames_last), samples.extend)
            self._channel_axes = channel_axes(array.shape, self._stream.channels or 1)
            self._latency = self._stream.latency
        tell(notices)
        return deinterleaved(samples, self._channel_axes)

    def flush(self) -> NDArray[np.float32]:
        """Ends the sound: returns the rest of it, and gets ready for another."""
        samples = bytearray()
        with self._exclusively():
            notices = self._stream.flush(samples.extend)
        tell(notices)
        return deinterleaved(samples, self._channel_axes)

    def reset(self) -> None:
        """Forgets the frames so far, with the sound that they still hold."""
        with self._exclusively():
            self._stream.reset()
