"""Windows as librosa takes them. The usual ones need no SciPy."""

from __future__ import annotations

import importlib
import numbers
from collections.abc import Callable

import numpy as np

from ._arrays import as_real

# SciPy's names for those that the engine has.
_BUILT_IN = {
    **dict.fromkeys(["hann", "han"], "hann"),
    **dict.fromkeys(["hamming", "hamm", "ham"], "hamming"),
    **dict.fromkeys(["blackman", "black", "blk"], "blackman"),
    **dict.fromkeys(["boxcar", "box", "ones", "rect", "rectangular"], "rectangle"),
}


def _offsets(length: int) -> np.ndarray:
    """From -1 at the first sample, to 1 at the one after the last."""
    return np.linspace(-1, 1, length, endpoint=False)


def _cosines(length: int, terms: list[float]) -> np.ndarray:
    return np.asarray(np.cos(np.pi * np.outer(_offsets(length), np.arange(len(terms)))) @ terms)


def _tukey(length: int, tapered: float = 0.5) -> np.ndarray:
    rise = (1 - abs(_offsets(length))) / min(tapered, 1) if tapered > 0 else np.ones(length)
    return np.asarray(np.sin(np.pi / 2 * np.minimum(rise, 1)) ** 2)


# Each takes the length and the window's own parameters, and is periodic.
_FORMULAS: dict[str, Callable[..., np.ndarray]] = {
    "bartlett": lambda length: 1 - abs(_offsets(length)),
    "blackmanharris": lambda length: _cosines(length, [0.35875, 0.48829, 0.14128, 0.01168]),
    "cosine": lambda length: np.cos(np.pi / 2 * _offsets(length) * length / (length + 1)),
    "gaussian": lambda length, deviation: np.exp(-((_offsets(length) * length / deviation) ** 2) / 8),
    "general_cosine": _cosines,
    "general_hamming": lambda length, alpha: _cosines(length, [alpha, 1 - alpha]),
    "kaiser": lambda length, beta: np.kaiser(length + 1, beta)[:-1],
    "nuttall": lambda length: _cosines(length, [0.3635819, 0.4891775, 0.1365995, 0.0106411]),
    "tukey": _tukey,
}


def _named(name: str, parameters: list[object], length: int) -> np.ndarray:
    if name in _FORMULAS:
        try:
            return _FORMULAS[name](length, *parameters)
        except TypeError:
            raise ValueError(f"the window {name!r} cannot take the parameters {parameters}") from None
    try:
        signal = importlib.import_module("scipy.signal")
    except ImportError:
        known = ", ".join(["hann", "hamming", "blackman", "boxcar", *_FORMULAS])
        raise ValueError(
            f"the window {name!r} is not built in: install SciPy, or use one of {known}"
        ) from None
    return np.asarray(signal.get_window((name, *parameters) if parameters else name, length))


def resolve(window: object, length: int) -> str | np.ndarray:
    """The name that `invert` knows `window` by, or else its samples."""
    if isinstance(window, str):
        window = (window,)
    elif isinstance(window, numbers.Real):
        window = ("kaiser", window)
    if isinstance(window, tuple) and window and isinstance(window[0], str):
        name, *parameters = window
        return _BUILT_IN[name] if name in _BUILT_IN and not parameters else _named(name, parameters, length)
    samples = as_real(window(length) if callable(window) else window, "window")
    if samples.shape != (length,):
        raise ValueError(f"window has the shape {samples.shape}, and win_length is {length}: make them agree")
    return samples
