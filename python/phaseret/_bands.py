"""Mel bands whose norm or power librosa has and the engine lacks."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np


def heights(bank: np.ndarray, order: float) -> np.ndarray:
    """What librosa's numeric `norm` multiplies each triangle by."""
    lengths = np.linalg.norm(bank.astype(float), order, axis=1)
    return np.asarray(1 / np.where(lengths > 0, lengths, 1))


def converter(
    bank: np.ndarray, gains: np.ndarray | float, exponent: float
) -> Callable[[np.ndarray], np.ndarray]:
    """From (frames, bands) of `bank` times `gains` to those of `bank`, with each band's mean raised to
    `exponent`. Negative values keep their sign, and so are still refused."""
    totals = bank.sum(1, dtype=float)
    divisors = gains * np.where(totals > 0, totals, 1)

    def convert(frames: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            return np.asarray(np.sign(frames) * abs(frames / divisors) ** exponent * totals)

    return convert
