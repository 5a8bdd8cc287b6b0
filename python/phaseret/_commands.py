"""What the `phaseret` command does, on arrays."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ._analysis import Analysis
from ._arrays import as_array, as_sound
from ._batch import Batch
from ._inversion import Inversion
from ._keywords import Keywords, to_options
from ._messages import tell, translating_refusals

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack

    from ._batch import Output, PerItem
    from ._progress import ProgressOption


def _depth(array: np.ndarray, is_batch: bool, own_axes: int) -> int:
    if is_batch and array.ndim <= own_axes:
        raise ValueError(f"the shape {array.shape} has no axis for a batch: leave out batch=True")
    return 1 if is_batch else 0


def invert(
    S: ArrayLike,
    *,
    length: PerItem | None = None,
    duration: PerItem | None = None,
    normalize: bool = False,
    batch: bool = False,
    known_phase: ArrayLike | None = None,
    initial_phase: ArrayLike | None = None,
    workers: int | None = None,
    progress: ProgressOption = False,
    **keywords: Unpack[Keywords],
) -> Output:
    """Turns a magnitude or mel spectrogram into sound, as `phaseret invert` does.

    Without keywords, `S` is `abs(librosa.stft(y))`: (bins, frames), after any axes of channels.

    Args:
        S: The spectrogram. Of complex values, only the magnitudes are used.
        length: The samples to cut or pad the sound to, in place of the library's own inverse's.
        duration: The seconds of sound, if `S` is a picture that has been resized. It needs `rate`.
        normalize: Whether to bring the peak to -1 dB, before any `gain`.
        batch: Whether the first axis counts unrelated items. `S` may then be a list of any lengths, and
            `length` and `duration` may have a value for each item.
        known_phase: Phases to hold, shaped like the bins: radians, with NaN for unknown.
        initial_phase: Samples whose phase is the starting point, such as a mixture.
        workers: The most threads to use. It defaults to `OMP_NUM_THREADS`, or else to one in a worker of
            torch's DataLoader, or else to one for each core. If two or more are given, a long sound is
            split between them, and no longer equals a stream's.
        progress: True for a bar on standard error, or a function that takes the share done, up to 1.
        **keywords: The command's flags with underscores, such as `convention="tacotron2"`, `hop=256`,
            `scale="db"` or `mel=True`. `window` may be the window's samples, and `filter_bank` is an
            array of (bands, bins).

    Returns:
        The samples as float32, with the leading axes of `S`. Where items can differ in length, a list.

    Raises:
        ValueError: If `S` cannot be what the keywords say. The message names the likely fix.
        TypeError: If an argument is of the wrong type.
    """
    items = Batch(S, "S", batch, length=length, duration=duration)
    items.add_array("known_phase", known_phase)
    items.add_array("initial_phase", initial_phase)

    def make_job(S: object, known_phase: object, initial_phase: object, **sizes: object) -> Inversion:
        array = as_array(S, "S")
        options = to_options(keywords, **sizes, normalize=normalize)
        inversion = Inversion(array, _depth(array, items.has_item_axis, 2), options, np.float32)
        return inversion.with_phases(known_phase, initial_phase)

    with translating_refusals():
        sound = items.run(make_job, workers, progress, ("length", "duration"), may_split=workers is not None)
    tell(items.notices)
    return sound


def analyze(
    y: ArrayLike,
    *,
    input_rate: PerItem | None = None,
    batch: bool = False,
    workers: int | None = None,
    progress: ProgressOption = False,
    **keywords: Unpack[Keywords],
) -> Output:
    """Makes a magnitude or mel spectrogram, as `phaseret analyze` does.

    Without keywords, it equals `abs(librosa.stft(y))`.

    Args:
        y: The samples, as floats, after any axes of channels.
        input_rate: Their rate, if they are to be resampled to `rate` or to a model's own. Without it,
            they are taken to be at that rate.
        batch: Whether the first axis counts unrelated items. `y` may then be a list of any lengths, and
            `input_rate` may have a value for each item.
        workers, progress, **keywords: As for `invert`.

    Returns:
        The spectrogram as float32, with the leading axes of `y`. Where items can differ in length, a list.

    Raises:
        ValueError: If the keywords do not fit together, or `y` is too short for them.
        TypeError: If an argument is of the wrong type.
    """
    items = Batch(y, "y", batch, input_rate=input_rate)

    def make_job(y: object, input_rate: object) -> Analysis:
        sound = as_sound(y, "y")
        options = to_options(keywords, input_rate=input_rate)
        return Analysis(sound, _depth(sound, items.has_item_axis, 1), options)

    with translating_refusals():
        spectrogram = items.run(make_job, workers, progress, ("input_rate",))
    tell(items.notices)
    return spectrogram
