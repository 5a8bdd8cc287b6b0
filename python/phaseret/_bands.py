"""librosa's mel bands and MFCCs, with the norms, powers and transforms that the engine lacks."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from . import _native
from ._librosa_arguments import hertz
from ._numbers import positive, within


class MelBank:
    """The arguments of `librosa.filters.mel`."""

    def __init__(
        self,
        sr: float,
        bands: int,
        fmin: float | str,
        fmax: float | str | None,
        htk: bool,
        norm: str | float | None,
    ) -> None:
        self._order = None if norm is None or isinstance(norm, str) else float(norm)
        if norm not in ("slaney", None) and not (self._order or 0) > 0:
            raise ValueError(f"norm={norm!r} is not allowed: use 'slaney', None or a positive number")
        # The engine's rates are whole numbers, and only the frequencies' ratios to the rate matter.
        rate = math.ceil(positive(sr, "sr"))
        self._bands = bands
        self._gain = rate / sr if norm else 1.0
        self.is_exact = self._order is None and rate == sr
        self.keywords: dict[str, object] = {
            "rate": rate,
            "bands": bands,
            "fmin": hertz(fmin, "fmin") * rate / sr,
            "fmax": hertz(fmax or sr / 2, "fmax") * rate / sr,
            "mel_scale": "htk" if htk else "slaney",
            "mel_norm": "area" if norm == "slaney" else "none",
        }

    def weights(self, options: _native.Options) -> tuple[np.ndarray, np.ndarray | float]:
        """The engine's, as (bands, bins), and what each band is multiplied by to be librosa's."""
        bank = np.frombuffer(_native.filter_bank(options), np.float32).reshape(self._bands, -1)
        if self._order is None:
            return bank, self._gain
        lengths = np.linalg.norm(bank.astype(float), self._order, axis=1)
        return bank, np.asarray(1 / np.where(lengths > 0, lengths, 1))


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


def inverse_cepstrum(
    coefficients: int, bands: int, dct_type: int, norm: str | None, lifter: float
) -> np.ndarray:
    """The matrix of (bands, coefficients) that undoes SciPy's DCT and librosa's lifter."""
    if dct_type not in (1, 2, 3, 4) or bands < 2:
        raise ValueError(f"dct_type={dct_type!r} of {bands} bands is not allowed: use 1 to 4, of 2 or more")
    if norm not in ("ortho", "backward", "forward", None):
        raise ValueError(f"norm={norm!r} is not allowed: use 'ortho' or None")
    # The four types differ in which indices lie on half steps. An end on a whole step counts half.
    period, ends = (bands - 1, [0, -1]) if dct_type == 1 else (bands, [0])
    orders, places = (np.arange(bands) + is_half / 2 for is_half in (dct_type > 2, dct_type % 2 == 0))
    order_weights, place_weights = np.ones((2, bands))
    order_weights[ends], place_weights[ends] = orders[0] + 0.5, places[0] + 0.5
    inverse = np.cos(np.pi * np.outer(places, orders) / period)
    if norm == "ortho":
        inverse *= np.sqrt(2 / period * np.outer(place_weights, order_weights))
    else:
        inverse *= order_weights * (2 if norm == "forward" else 1 / period)
    inverse = np.pad(inverse, [(0, 0), (0, max(0, coefficients - bands))])[:, :coefficients]
    if within(lifter, "lifter", 0, math.inf) == 0:
        return inverse
    lifts = 1 + lifter / 2 * np.sin(np.pi * np.arange(1, coefficients + 1) / lifter)
    # A coefficient that the lifter has all but erased is lost.
    return np.asarray(inverse / np.where(abs(lifts) > 1e-6, lifts, np.inf))
