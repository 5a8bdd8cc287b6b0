"""Spectrograms with leading axes to sound, written straight into the result."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from . import _native
from ._arrays import Check, Samples, Values, channel_axes
from ._batch import Index, for_each

if TYPE_CHECKING:
    from numpy.typing import DTypeLike


class _Writer:
    """Fills (channels, samples) with interleaved blocks."""

    def __init__(self, sound: np.ndarray, check: Check) -> None:
        self._rest, self._check = sound.T, check

    def __call__(self, block: bytes) -> None:
        self._check()
        instants = np.frombuffer(block, np.float32).reshape(-1, self._rest.shape[1])
        self._rest[: len(instants)], self._rest = instants, self._rest[len(instants) :]


class Inversion:
    """Each index of the first `depth` axes of `array` is inverted by itself."""

    def __init__(self, array: np.ndarray, depth: int, options: _native.Options, dtype: DTypeLike) -> None:
        self._array, self._items, self._options, self._dtype = array, array.shape[:depth], options, dtype
        self._lock = threading.Lock()
        # As (items..., channels, samples), once the first item has told those sizes.
        self._sound: np.ndarray | None = None
        self.known_phase: np.ndarray | None = None
        self.initial_phase: np.ndarray | None = None
        # Applied to each block, which is (frames, rows) where an item is (rows, frames).
        self.convert: Callable[[np.ndarray], np.ndarray] = np.asarray
        self.said: list[tuple[bool, str]] = []

    def run(self) -> np.ndarray:
        for name, phase in [("known_phase", self.known_phase), ("initial_phase", self.initial_phase)]:
            if phase is not None and phase.shape[:-1][: len(self._items)] != self._items:
                raise ValueError(
                    f"{name} has the shape {phase.shape}: give one for each of {self._items[0]} items"
                )
        for_each(self._items, self._invert)
        assert self._sound is not None
        channels, length = self._sound.shape[-2:]
        axes = channel_axes(self._array.shape[len(self._items) :], channels)
        return self._sound.reshape(*self._items, *axes, length)

    def _place(self, index: Index, channels: int, length: int) -> np.ndarray:
        with self._lock:
            if self._sound is None:
                self._sound = np.empty((*self._items, channels, length), self._dtype)
            return np.asarray(self._sound[index])

    def _invert(self, index: Index, check: Check) -> None:
        has_frames_last, known, initial = self._options.has_frames_last, self.known_phase, self.initial_phase
        gain, said = _native.invert(
            Values(np.asarray(self._array[index]), has_frames_last, check, self.convert),
            self._options,
            lambda channels, length: _Writer(self._place(index, channels, length), check),
            None if known is None else Values(known[index], has_frames_last, check),
            None if initial is None else Samples(initial[index], "initial_phase", check),
        )
        self.said += said
        if gain != 1 and self._sound is not None:
            self._sound[index] *= gain
