"""librosa's arguments as our own keywords."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Union

import numpy as np

from . import _windows
from ._arrays import as_array
from ._messages import plain
from ._numbers import count

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, DTypeLike

    Window = Union[str, tuple[Any, ...], float, Callable[[int], ArrayLike], ArrayLike]

FFT_SIZES = range(16, 65536 + 1)
_MAX_ITERATIONS = 4096
# With fewer, a poor fit says little, and measuring it would take much of the time.
_MIN_ITERATIONS_FOR_REPORT = 8

_NAMES = {"hop": "hop_length", "window_length": "win_length", "fft_size": "n_fft", "rate": "sr"}
_SHARED_NAMES = {"window", "length", "fmin", "fmax", "magnitudes"}

_NOTE = re.compile(r"([A-Ga-g])([#♯𝄪b!♭𝄫♮n]*)([+-]?\d+)?([+-]\d+)?")
_ACCIDENTALS = {"#": 1, "♯": 1, "𝄪": 2, "b": -1, "!": -1, "♭": -1, "𝄫": -2}


def dialect(keyword: str, value: str | None) -> str:
    """What librosa has no argument for is a job for `invert`."""
    if keyword in _NAMES or keyword in _SHARED_NAMES:
        return plain(_NAMES.get(keyword, keyword), value)
    return f"{plain(keyword, value)} (of phaseret.invert)"


def as_spectrogram(value: object, name: str) -> np.ndarray:
    array = as_array(value, name)
    if array.ndim < 2 or array.size == 0:
        raise ValueError(f"{name} has the shape {array.shape}, and a spectrogram's is (..., rows, frames)")
    return array


def sample_type(dtype: DTypeLike | None, array: np.ndarray) -> np.dtype[Any]:
    if dtype is None:
        is_double = array.dtype.kind in "fc" and np.finfo(array.dtype).bits >= 64
        return np.dtype(np.float64 if is_double else np.float32)
    if np.dtype(dtype).kind != "f":
        raise TypeError(f"dtype={np.dtype(dtype)} is not allowed: use a floating-point type")
    return np.dtype(dtype)


def stft_keywords(
    n_fft: int, hop_length: int | None, win_length: int | None, window: Window, center: bool, n_iter: int
) -> dict[str, object]:
    window_length = count(n_fft, "n_fft", 1) if win_length is None else count(win_length, "win_length", 1)
    for name, size in [("n_fft", n_fft), ("win_length", window_length)]:
        if count(size, name, 1) not in FFT_SIZES:
            raise ValueError(f"{name}={size} is not allowed: use {FFT_SIZES[0]} to {FFT_SIZES[-1]}")
    return {
        "layout": "bins-frames",
        "fft_size": n_fft,
        "window_length": window_length,
        "hop": window_length // 4 if hop_length is None else count(hop_length, "hop_length", 1),
        "window": _windows.resolve(window, window_length),
        "center": bool(center),
        "iterations": min(count(n_iter, "n_iter", 0), _MAX_ITERATIONS),
    }


def own_keywords(pad_mode: object, n_iter: int) -> dict[str, object]:
    return {
        "convention": "torch" if pad_mode == "reflect" else "librosa",
        # Any other padding is found with the rest of the sound.
        "fit_ends": pad_mode in ("constant", "reflect"),
        "report": bool(n_iter >= _MIN_ITERATIONS_FOR_REPORT),
    }


def hertz(value: float | str, name: str) -> float:
    """A frequency, or a note such as "C2", "Bb3" or, with cents, "A4+25"."""
    if not isinstance(value, str):
        return value
    if not (match := _NOTE.fullmatch(value)):
        raise ValueError(f"{name}={value!r} is not allowed: use hertz, or a note such as 'C2'")
    letter, accidentals, octave, cents = match.groups()
    step = "C D EF G A B".index(letter.upper()) + sum(_ACCIDENTALS.get(sign, 0) for sign in accidentals)
    return float(440 * 2 ** (int(octave or 0) - 4 + (step - 9 + int(cents or 0) / 100) / 12))
