"""Stand-ins for librosa's inversions of mel bands and MFCCs."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._arrays import as_real, to_bytes
from ._bands import MelBank, converter, inverse_cepstrum
from ._batch import Batch, is_ragged
from ._inversion import Inversion
from ._keywords import to_options
from ._librosa_arguments import as_spectrogram, dialect, own_keywords, sample_type, stft_keywords
from ._messages import tell, translating_refusals
from ._numbers import count, positive

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, DTypeLike, NDArray

    from ._batch import Output, PerItem
    from ._librosa_arguments import Window
    from ._progress import ProgressOption

# In decibels: more than a sine at full scale gives a band, and how much less the other layout must give.
_LOUD_BAND = 60
_CLEARLY_QUIETER = 20


def mel_to_audio(
    M: ArrayLike,
    *,
    sr: float = 22050,
    n_fft: int = 2048,
    hop_length: int | None = None,
    win_length: int | None = None,
    window: Window = "hann",
    center: bool = True,
    pad_mode: object = "constant",
    power: float = 2.0,
    n_iter: int = 32,
    length: PerItem | None = None,
    dtype: DTypeLike | None = np.float32,
    fmin: float | str = 0.0,
    fmax: float | str | None = None,
    htk: bool = False,
    norm: str | float | None = "slaney",
    rng: object = None,
    magnitudes: str | None = None,
    workers: int | None = None,
    progress: ProgressOption = False,
) -> Output:
    """Turns a mel spectrogram into sound. It stands in for `librosa.feature.inverse.mel_to_audio`.

    The arguments are librosa's, and so are the result's shape, type and level. The method is phaseret's
    own: it finds the phase and what lies within each band together, and restores bands that a model has
    predicted. There is no Griffin-Lim in it, and so no `momentum` or `init`.

    Args:
        M: Bands as `librosa.feature.melspectrogram` gives them: (..., bands, frames). Leading axes are
            independent. A list of different lengths gives a list.
        sr, fmin, fmax, htk, norm: Those of `librosa.filters.mel`. The ends may be notes, such as "C2".
        n_fft, hop_length, win_length, window, center, pad_mode, length, dtype, magnitudes, workers, progress:
            As for `griffinlim`.
        power: The exponent of the magnitudes that the bands sum. For any but 1 and 2, the nearer of those
            stands in, at the same level.
        n_iter: The updates for each frame, of which at most 4096 are made.
        rng: Has no effect.

    Returns:
        The samples, as (..., samples).

    Raises:
        ValueError: If `M` cannot be such bands. The message names the likely fix.
        TypeError: If an argument is of the wrong type.
    """
    power = positive(power, "power")
    exponent = 1 if power < 1.5 else 2

    def make_job(M: object, length: object) -> Inversion:
        array = as_spectrogram(M, "M")
        bank = MelBank(sr, array.shape[-2], fmin, fmax, htk, norm)
        options = to_options(
            {**stft_keywords(n_fft, hop_length, win_length, window, center, n_iter), **bank.keywords},
            **own_keywords(pad_mode, n_iter),
            scale="amplitude" if exponent == 1 else "power",
            magnitudes=magnitudes,
            length=length,
        )
        inversion = Inversion(array, array.ndim - 2, options, sample_type(dtype, array))
        if not bank.is_exact or power != exponent:
            inversion.convert = converter(*bank.weights(options), exponent / power)
        return inversion

    items = Batch(M, "M", True, length=length)
    with translating_refusals(dialect):
        sound = items.run(make_job, workers, progress, ("length",), may_split=True)
    tell(items.notices, dialect)
    return sound


def mel_to_stft(
    M: ArrayLike,
    *,
    sr: float = 22050,
    n_fft: int = 2048,
    power: float = 2.0,
    fmin: float | str = 0.0,
    fmax: float | str | None = None,
    htk: bool = False,
    norm: str | float | None = "slaney",
) -> NDArray[np.floating[Any]]:
    """Turns a mel spectrogram into STFT magnitudes. It stands in for `librosa.feature.inverse.mel_to_stft`.

    The magnitudes are smooth within each band. For sound, `mel_to_audio` does better than `griffinlim` of
    these, since it also finds what lies within the bands.

    Args:
        M, sr, n_fft, power, fmin, fmax, htk, norm: As for `mel_to_audio`. Any power is exact.

    Returns:
        The magnitudes, as (..., n_fft // 2 + 1, frames), in the precision of `M`.

    Raises:
        ValueError, TypeError: For a mistake, with its fix.
    """
    array, power = as_spectrogram(as_real(M, "M"), "M"), positive(power, "power")
    largest = float(array.max())
    if not (np.isfinite(largest) and array.min() >= -_native.rounding_error(largest)):
        raise ValueError(
            "M has negative values, NaN or infinity: for decibels, use librosa.db_to_power first"
        )
    bank, unit = MelBank(sr, array.shape[-2], fmin, fmax, htk, norm), max(largest, 0) or 1.0
    with translating_refusals(dialect):
        weights, gains = bank.weights(
            to_options({**stft_keywords(n_fft, None, None, "hann", True, 0), **bank.keywords})
        )
        # With the largest at 1, any level suits the engine's range.
        sums = to_bytes(np.swapaxes(array, -1, -2).clip(0) / unit)
        guess = _native.guess_magnitudes(
            n_fft, len(weights), to_bytes(weights * np.reshape(gains, (-1, 1))), sums
        )
    frames = np.frombuffer(guess, np.float32).reshape(*array.shape[:-2], array.shape[-1], -1)
    return np.asarray((np.swapaxes(frames, -1, -2).astype(sample_type(None, array)) * unit) ** (1 / power))


def mfcc_to_audio(
    mfcc: ArrayLike,
    *,
    n_mels: int = 128,
    dct_type: int = 2,
    norm: str | None = "ortho",
    ref: float = 1.0,
    lifter: float = 0,
    **kwargs: Any,  # noqa: ANN401 (they are those of mel_to_audio)
) -> Output:
    """Turns MFCCs into sound. It stands in for `librosa.feature.inverse.mfcc_to_audio`.

    A few coefficients hold no pitch, so speech comes back as a whisper.

    Args:
        mfcc: Coefficients as `librosa.feature.mfcc` gives them: (..., coefficients, frames). A frame of
            zeros is padding, and so silence. A list of different lengths gives a list.
        n_mels, dct_type, norm, lifter: Those of `librosa.feature.mfcc`.
        ref: The power that 0 dB stands for.
        **kwargs: As for `mel_to_audio`.

    Returns:
        The samples, as (..., samples).

    Raises:
        ValueError, TypeError: For a mistake, with its fix.
    """
    bands = count(n_mels, "n_mels", 1)

    def decibels_of(array: np.ndarray) -> np.ndarray:
        return np.asarray(inverse_cepstrum(array.shape[-2], bands, dct_type, norm, lifter) @ array)

    def powers_of(value: object) -> np.ndarray:
        array = as_spectrogram(as_real(value, "mfcc"), "mfcc")
        with np.errstate(all="ignore"):
            decibels = decibels_of(array)
            loudest = decibels.max()
            may_be_swapped = loudest > _LOUD_BAND and array.shape[-1] <= bands
            if may_be_swapped and decibels_of(array.swapaxes(-1, -2)).max() < loudest - _CLEARLY_QUIETER:
                raise ValueError(
                    f"mfcc has the shape {array.shape}, and its axes look swapped: "
                    "give (..., coefficients, frames), as in mfcc.T"
                )
            powers = positive(ref, "ref") * 10 ** (decibels / 10) * array.any(-2, keepdims=True)
            return np.asarray(powers, sample_type(None, array))

    powers = [powers_of(item) for item in mfcc] if is_ragged(mfcc) else powers_of(mfcc)
    return mel_to_audio(powers, **kwargs)
