"""Spectrograms with leading axes to sound, written straight into the result."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from . import _native
from ._arrays import Report, Samples, Values, Writer, as_real, as_sound, channel_axes
from ._batch import Index, Job, Results
from ._workers import Workers

if TYPE_CHECKING:
    from numpy.typing import DTypeLike


class Inversion(Job):
    def __init__(self, array: np.ndarray, depth: int, options: _native.Options, dtype: DTypeLike) -> None:
        super().__init__(array, depth)
        self._options = options
        # Each as (channels, samples).
        self._sounds = Results(self.items, dtype)
        self._known: np.ndarray | None = None
        self._initial: np.ndarray | None = None
        # Applied to each block, which is (frames, rows) where an item is (rows, frames).
        self.convert: Callable[[np.ndarray], np.ndarray] = np.asarray

    def with_phases(self, known: object, initial: object) -> Inversion:
        self._known = None if known is None else as_real(known, "known_phase")
        self._initial = None if initial is None else as_sound(initial, "initial_phase")
        for name, phase in [("known_phase", self._known), ("initial_phase", self._initial)]:
            if phase is not None and phase.shape[:-1][: len(self.items)] != self.items:
                raise ValueError(
                    f"{name} has the shape {phase.shape}: give one for each of {self.items[0]} items"
                )
        return self

    def work(self, index: Index, workers: Workers, report: Report) -> None:
        has_frames_last = self._options.has_frames_last
        gain, notices = _native.invert(
            Values(np.asarray(self.array[index]), has_frames_last, report, self.convert),
            self._options,
            workers,
            lambda channels, length: Writer(self._sounds.place(index, (channels, length)), report),
            None if self._known is None else Values(self._known[index], has_frames_last),
            None if self._initial is None else Samples(self._initial[index], "initial_phase"),
        )
        self.notices += notices
        if gain != 1:
            self._sounds.whole()[index] *= gain

    def result(self) -> np.ndarray:
        sounds = self._sounds.whole()
        channels, length = sounds.shape[-2:]
        axes = channel_axes(self.array.shape[len(self.items) :], channels)
        return sounds.reshape(*self.items, *axes, length)
