"""Any array-like, read a block at a time and never changed; and results, written in the same way."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

# Takes the share of the work that is done, and raises if the work is to stop.
Report = Callable[[float], None]

MAX_CHANNELS = 64
# No common layout has more than 7.1.
_USUAL_CHANNELS = 8

# The values in one block of samples.
BLOCK = 1 << 15

FAULTS = "the sound has NaN, infinite or huge samples, which are replaced by silence: check its source"


def unreported(_share: float) -> None:
    """For calls that are short."""


def as_array(value: object, name: str) -> np.ndarray:
    """A view of `value` wherever NumPy can make one."""
    if isinstance(value, (list, tuple)) and value and hasattr(value[0], "detach"):
        value = [as_array(item, name) for item in value]
    elif not isinstance(value, np.ndarray) and hasattr(value, "detach"):
        value = _plain_tensor(value)
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is no regular array: {error}") from None
    if array.dtype.kind not in "fciu":
        raise TypeError(
            f"{name} must be an array of numbers, not {type(value).__name__} of {array.dtype.name}"
        )
    return array


def _plain_tensor(tensor: Any) -> object:  # noqa: ANN401 (torch is no dependency)
    """torch hands NumPy no gradient, other device, pending conjugate or bfloat16."""
    tensor = tensor.detach()
    if hasattr(tensor, "cpu"):
        tensor = tensor.cpu()
    if hasattr(tensor, "resolve_conj"):
        tensor = tensor.resolve_conj().resolve_neg()
    return tensor.float() if str(tensor.dtype).endswith("bfloat16") else tensor


def as_real(value: object, name: str) -> np.ndarray:
    array = as_array(value, name)
    if array.dtype.kind == "c":
        raise TypeError(f"{name} must be real, not {array.dtype}")
    return array


def as_sound(value: object, name: str) -> np.ndarray:
    array = as_real(value, name)
    if array.dtype.kind != "f":
        raise TypeError(f"{name} holds {array.dtype}: scale it to floats from -1 to 1, as in {name} / 32768")
    if array.ndim == 0:
        raise ValueError(f"{name} is a single number: give samples, as (samples,) or (channels, samples)")
    return array


def check_samples_last(shape: tuple[int, ...]) -> list[tuple[bool, str]]:
    """Refuses what is surely (samples, channels), as sounddevice and soundfile have it, or warns of it."""
    if len(shape) < 2 or not 0 < shape[-1] < shape[-2] or shape[-2] <= 2:
        return []
    text = (
        f"y has the shape {shape}, which is taken as {shape[-2]} channels of {shape[-1]} samples: "
        "put the samples last, as in y.T"
    )
    if shape[-2] > _USUAL_CHANNELS and shape[-1] <= 2:
        raise ValueError(text)
    return [(True, text)]


def to_bytes(block: np.ndarray) -> bytes:
    """As float32, in C order. What overflows becomes infinite, and is reported as that."""
    with np.errstate(all="ignore"):
        return (np.abs(block) if block.dtype.kind == "c" else block).astype(np.float32, copy=False).tobytes()


def _run(array: np.ndarray, start: int, count: int) -> np.ndarray:
    """The same values as `array.flat[start:start + count]`, which is slow, and mostly as a view."""
    step = math.prod(array.shape[1:])
    first, offset = divmod(start, step)
    if offset == 0 and count % step == 0:
        return array[first : first + count // step]
    if offset + count <= step:
        return _run(array[first], offset, count)
    return array.flat[start : start + count]


class Values:
    """A spectrogram, as the native part reads it.

    It is declared to be stored with the frames far apart, so that a block of them is one read.
    """

    def __init__(
        self,
        array: np.ndarray,
        has_frames_last: bool,
        report: Report = unreported,
        convert: Callable[[np.ndarray], np.ndarray] = np.asarray,
    ) -> None:
        self.shape = array.shape
        self.is_fortran = has_frames_last
        self.kind = array.dtype.kind
        self.bits = 8 * array.dtype.itemsize
        self._ordered = array.T if has_frames_last else array
        self._report = report
        self._convert = convert

    def read(self, start: int, count: int) -> bytes:
        # It is read once to be checked, so its position says nothing of the work.
        self._report(0)
        return to_bytes(self._convert(_run(self._ordered, start, count)))


class Samples:
    """Sound with any leading axes, as the native part reads it: interleaved."""

    def __init__(self, array: np.ndarray, name: str, report: Report = unreported) -> None:
        self.channels = math.prod(array.shape[:-1])
        if not 1 <= self.channels <= MAX_CHANNELS:
            raise ValueError(
                f"{name} has the shape {array.shape}, and so {self.channels} channels, where 1 to "
                f"{MAX_CHANNELS} are possible: put the samples last, and for a batch add batch=True"
            )
        self._instants = np.moveaxis(array, -1, 0)
        self._position = 0
        self._report = report

    def read(self) -> bytes:
        self._report(min(1, self._position / (len(self._instants) or 1)))
        start = self._position
        self._position += BLOCK // self.channels
        return to_bytes(self._instants[start : self._position])


class Writer:
    """Fills (..., samples) with interleaved blocks, and drops what goes past its end."""

    def __init__(self, sound: np.ndarray, report: Report) -> None:
        self._rest = np.moveaxis(sound, -1, 0)
        self._length = len(self._rest)
        self._report = report

    def __call__(self, block: bytes) -> None:
        self._report(1 - len(self._rest) / (self._length or 1))
        instants = np.frombuffer(block, np.float32).reshape(-1, *self._rest.shape[1:])[: len(self._rest)]
        self._rest[: len(instants)], self._rest = instants, self._rest[len(instants) :]


def deinterleaved(samples: bytes | bytearray, channel_axes: tuple[int, ...]) -> np.ndarray:
    """A view of float32 samples as (..., samples)."""
    return np.moveaxis(np.frombuffer(samples, np.float32).reshape(-1, *channel_axes), 0, -1)


def channel_axes(shape: tuple[int, ...], channels: int) -> tuple[int, ...]:
    """Those of the sound of a spectrogram with this shape, whose channels may also come last."""
    if math.prod(shape[:-2]) == channels:
        return shape[:-2]
    return (channels,) if channels > 1 else ()
