"""The command's flags as keywords."""

from __future__ import annotations

from typing import TYPE_CHECKING, TypedDict

from . import _native
from ._arrays import as_real, to_bytes

if TYPE_CHECKING:
    from collections.abc import Mapping

    from numpy.typing import ArrayLike

_MAX_WINDOW = 65536


class Keywords(TypedDict, total=False):
    """`None` stands for the default."""

    convention: str | None
    scale: str | None
    layout: str | None
    center: bool
    no_center: bool
    normalized: bool | str | None
    db_range: tuple[float, float] | None
    value_range: tuple[float, float] | None
    preemphasis: float | None
    mean: ArrayLike | None
    std: ArrayLike | None
    mfcc: bool | int | None
    gain: float | None
    rate: float | None
    window: str | ArrayLike | None
    window_length: int | None
    fft_size: int | None
    hop: int | None
    gauss_sigma: float | None
    mel: bool
    bands: int | None
    fmin: float | None
    fmax: float | None
    mel_scale: str | None
    mel_norm: str | None
    mel_exponent: int | None
    filter_bank: ArrayLike | None
    method: str | None
    look_ahead: int | None
    iterations: int | None
    tolerance: float | None
    channel_mode: str | None
    seed: int | None
    magnitudes: str | None
    phase_trust: float | None


# What librosa, torch, Kaldi and vocoders' configurations call them.
_OTHER_NAMES = {
    "sr": "rate",
    "sample_rate": "rate",
    "n_fft": "fft_size",
    "hop_length": "hop",
    "win_length": "window_length",
    "n_mels": "bands",
    "n_mfcc": "mfcc",
    "n_iter": "iterations",
    "window_file": "window",
    "bank_file": "filter_bank",
    "sampling_rate": "rate",
    "sample_frequency": "rate",
    "hop_size": "hop",
    "win_size": "window_length",
    "window_fn": "window",
    "num_mels": "bands",
    "num_mel_bins": "bands",
    "f_min": "fmin",
    "f_max": "fmax",
    "mel_fmin": "fmin",
    "mel_fmax": "fmax",
    "low_freq": "fmin",
    "high_freq": "fmax",
    "htk": "mel_scale",
    "norm": "mel_norm",
    "power": "scale",
}


def to_options(keywords: Mapping[str, object], **own: object) -> _native.Options:
    """`own` are the further keywords that only some functions have."""
    return _native.Options(packed(keywords, **own))


def packed(keywords: Mapping[str, object], **own: object) -> dict[str, object]:
    """With arrays copied to bytes, as the native part takes them."""
    for name in keywords:
        if name not in Keywords.__annotations__:
            hint = f": use {_OTHER_NAMES[name]}" if name in _OTHER_NAMES else ""
            raise TypeError(f"unexpected keyword argument {name!r}{hint}")
    given = {**keywords, **own}
    if not isinstance(given.get("window"), (str, type(None))):
        window = as_real(given["window"], "window")
        if window.ndim != 1 or len(window) > _MAX_WINDOW:
            raise ValueError(
                f"window has the shape {window.shape}: give one row of at most {_MAX_WINDOW} samples"
            )
        given["window"] = to_bytes(window)
    if given.get("filter_bank") is not None:
        bank = as_real(given["filter_bank"], "filter_bank")
        if bank.ndim != 2 or not 0 < bank.shape[0] <= bank.shape[1] <= _MAX_WINDOW:
            raise ValueError(
                f"filter_bank has the shape {bank.shape}: give (bands, bins); for torchaudio's, add .T"
            )
        given["filter_bank"] = (len(bank), to_bytes(bank))
    for name in ("mean", "std"):
        if given.get(name) is not None:
            values = as_real(given[name], name)
            if values.squeeze().ndim > 1:
                raise ValueError(f"{name} has the shape {values.shape}: give a number, or one for each row")
            given[name] = to_bytes(values)
    return given
