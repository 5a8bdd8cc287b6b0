"""The stand-in for librosa's `griffinlim`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ._batch import Batch
from ._inversion import Inversion
from ._keywords import to_options
from ._librosa_arguments import FFT_SIZES, as_spectrogram, dialect, own_keywords, sample_type, stft_keywords
from ._messages import tell, translating_refusals
from ._numbers import count

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import ArrayLike, DTypeLike

    from ._batch import Output, PerItem
    from ._librosa_arguments import Window
    from ._progress import ProgressOption


def _fft_size(array: np.ndarray, given: int | None) -> int:
    bins = array.shape[-2]
    n_fft = 2 * (bins - 1) if given is None else count(given, "n_fft", 1)
    if n_fft // 2 + 1 != bins or n_fft not in FFT_SIZES:
        raise ValueError(
            f"S has the shape {array.shape}, and so {bins} bins, which n_fft={n_fft} cannot give: "
            f"S is (..., n_fft // 2 + 1, frames), for an n_fft of {FFT_SIZES[0]} to {FFT_SIZES[-1]}"
        )
    return n_fft


def griffinlim(
    S: ArrayLike,
    *,
    n_iter: int = 32,
    hop_length: int | None = None,
    win_length: int | None = None,
    n_fft: int | None = None,
    window: Window = "hann",
    center: bool = True,
    dtype: DTypeLike | None = None,
    length: PerItem | None = None,
    pad_mode: object = "constant",
    momentum: float = 0.99,
    init: str | None = "random",
    random_state: object = None,
    rng: object = None,
    magnitudes: str | None = None,
    workers: int | None = None,
    progress: ProgressOption = False,
) -> Output:
    """Turns STFT magnitudes into sound. It stands in for `librosa.griffinlim`.

    The arguments are librosa's, and so are the result's shape, type and level. The method is not
    Griffin-Lim but phaseret's own, `lookback`. It reads a first phase from the magnitudes, refines it
    frame by frame, and restores magnitudes that a model has predicted. The same input always gives the same
    sound.

    Args:
        S: Magnitudes, as (..., bins, frames). Leading axes are independent. A list of different
            lengths gives a list.
        n_iter: The most updates for each frame, up to 4096. Frames that fit well get fewer. Even 2 are
            as good as librosa's 32 iterations.
        hop_length, win_length, n_fft, window, center: Those of `librosa.stft`. A window is a name, a
            tuple, a number, a callable or an array. The hop must be shorter than the window.
        dtype: The result's type. It defaults to float64 for double precision, and otherwise to float32.
        length: The samples to cut or pad the sound to, or that for each index of the first axis.
        pad_mode: The sound is fitted to "constant" and "reflect" padding. Any other is left open.
        momentum, init, random_state, rng: Have no effect: the method has its own momentum and start.
        magnitudes: "exact" to fit them as they are, or "rough" to restore them whatever they look like.
        workers, progress: As for `invert`, but a long sound is split between the default workers too.

    Returns:
        The samples, as (..., samples).

    Raises:
        ValueError: If `S` cannot be such magnitudes. The message names the likely fix.
        TypeError: If an argument is of the wrong type.
    """
    if momentum < 0:
        raise ValueError(f"momentum={momentum} is not allowed: use 0 or more")
    if init not in ("random", None):
        raise ValueError(f"init={init!r} is not allowed: use 'random' or None")

    def make_job(S: object, length: object) -> Inversion:
        array = as_spectrogram(S, "S")
        keywords = stft_keywords(_fft_size(array, n_fft), hop_length, win_length, window, center, n_iter)
        own = {**own_keywords(pad_mode, n_iter), "long_look_ahead": True}
        options = to_options(keywords, **own, scale="amplitude", magnitudes=magnitudes, length=length)
        return Inversion(array, array.ndim - 2, options, sample_type(dtype, array))

    items = Batch(S, "S", True, length=length)
    with translating_refusals(dialect):
        sound = items.run(make_job, workers, progress, ("length",), may_split=True)
    tell(items.notices, dialect)
    return sound
