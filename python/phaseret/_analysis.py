"""Sound with leading axes to spectrograms."""

from __future__ import annotations

import numpy as np

from . import _native
from ._arrays import FAULTS, Report, Samples
from ._batch import Index, Job, Results
from ._workers import Workers


class Analysis(Job):
    def __init__(self, sound: np.ndarray, depth: int, options: _native.Options) -> None:
        super().__init__(sound, depth)
        self._options = options
        self._results = Results(self.items, np.float32)
        # A lone spectrogram needs no copy.
        self._only: np.ndarray | None = None

    def work(self, index: Index, workers: Workers, report: Report) -> None:
        spectrogram = self._analyze(self.array[index], report)
        if self.items:
            self._results.place(index, spectrogram.shape)[...] = spectrogram
        else:
            self._only = spectrogram

    def result(self) -> np.ndarray:
        return self._results.whole() if self._only is None else self._only

    def _analyze(self, sound: np.ndarray, report: Report) -> np.ndarray:
        """A view of the frames in the order that they were made, as librosa's is."""
        samples, values = Samples(sound, "y", report), bytearray()
        rows, has_channels_last, has_faults = _native.analyze(samples, self._options, values.extend)
        if has_faults:
            self.notices.append((True, FAULTS))
        channels = (samples.channels,) if has_channels_last else sound.shape[:-1]
        frames = np.frombuffer(values, np.float32).reshape(-1, *channels, rows)
        spectrogram = np.moveaxis(frames, 0, -1 if self._options.has_frames_last else -2)
        return np.moveaxis(spectrogram, 0, -1) if has_channels_last else spectrogram
