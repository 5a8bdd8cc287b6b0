"""Modules that stand in for torchaudio's `GriffinLim` and `PitchShift`, and one that inverts bands.

The work is done on the CPU, and the result goes to the input's device. There are no gradients: a result
never requires one, so these suit data loading, augmentation and listening, but not a loss.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from . import _native, _numbers, _plan
from ._arrays import as_real
from ._commands import invert
from ._effects import pitch_shift
from ._keywords import to_options
from ._librosa import griffinlim
from ._messages import translating_refusals

try:
    import torch
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("phaseret.torch needs PyTorch: pip install torch", name="torch") from error

if TYPE_CHECKING:
    from torch import Tensor

__all__ = ["GriffinLim", "Invert", "PitchShift"]

_Method = TypeVar("_Method")


def _uncompiled(method: _Method) -> _Method:
    """`torch.compile` cannot follow NumPy into the native part. Before torch 2.1 there is no need."""
    return torch.compiler.disable(method) if hasattr(torch, "compiler") else method


def _checked(value: object, name: str) -> Tensor:
    if not isinstance(value, torch.Tensor):
        raise TypeError(f"{name} must be a tensor, not {type(value).__name__}: use torch.as_tensor({name})")
    return value


def _like(sound: np.ndarray, source: Tensor) -> Tensor:
    """On the device of `source`, and of its type if that can hold samples."""
    dtype = source.dtype if source.is_floating_point() else torch.float32
    return torch.from_numpy(np.ascontiguousarray(sound)).to(source.device, dtype)


class GriffinLim(torch.nn.Module):
    """Turns a spectrogram into sound. It stands in for `torchaudio.transforms.GriffinLim`.

    It takes (..., bins, frames), as `torchaudio.transforms.Spectrogram` gives it, and returns (..., samples).
    The method is that of `phaseret.griffinlim`, so the same input always gives the same sound.

    Args:
        n_fft, win_length, hop_length, window_fn, power, wkwargs, length: torchaudio's.
        n_iter: The most updates for each frame.
        momentum, rand_init: Have no effect.
        magnitudes, workers: As for `phaseret.griffinlim`.
    """

    def __init__(
        self,
        n_fft: int = 400,
        n_iter: int = 32,
        win_length: int | None = None,
        hop_length: int | None = None,
        window_fn: Callable[..., Tensor] = torch.hann_window,
        power: float = 2.0,
        wkwargs: dict[str, Any] | None = None,
        momentum: float = 0.99,
        length: int | None = None,
        rand_init: bool = True,
        *,
        magnitudes: str | None = None,
        workers: int | None = None,
    ) -> None:
        super().__init__()
        self.n_fft = n_fft
        self.n_iter = n_iter
        self.win_length = _numbers.count(n_fft if win_length is None else win_length, "win_length", 1)
        self.hop_length = self.win_length // 2 if hop_length is None else hop_length
        self.power = _numbers.positive(power, "power")
        self.momentum = _numbers.within(momentum, "momentum", 0, 1)
        self.length = length
        self.rand_init = rand_init
        self.magnitudes = magnitudes
        self.workers = workers
        # A checkpoint that was saved with torchaudio's module has this buffer.
        self.register_buffer("window", window_fn(self.win_length, **(wkwargs or {})))

    @_uncompiled
    def forward(self, specgram: Tensor) -> Tensor:
        values = as_real(_checked(specgram, "specgram"), "specgram")
        values = values.astype(np.promote_types(values.dtype, np.float32), copy=False)
        # Truly negative values and NaN are left as they are, to be refused.
        is_valid = values >= -_native.rounding_error(values.max(initial=0))
        sound = griffinlim(
            np.where(is_valid, values.clip(0) ** (1 / self.power), values),
            n_iter=self.n_iter,
            hop_length=self.hop_length,
            win_length=self.win_length,
            n_fft=self.n_fft,
            window=self._window(),
            length=self.length,
            pad_mode="reflect",
            magnitudes=self.magnitudes,
            workers=self.workers,
        )
        return _like(sound, specgram)

    def _window(self) -> str | np.ndarray:
        """The engine is tuned for a Hann window that it is told of by name."""
        hann = torch.hann_window(self.win_length).to(self.window)
        return "hann" if torch.allclose(self.window, hann, atol=1e-6) else as_real(self.window, "window")


class PitchShift(torch.nn.Module):
    """Changes the pitch, and keeps the tempo. It stands in for `torchaudio.transforms.PitchShift`.

    It takes and returns (..., samples). As in torchaudio, each row is shifted by itself.

    Args:
        sample_rate, bins_per_octave: torchaudio's.
        n_steps: The steps to move by, up to two octaves either way. It need not be whole, and may be changed
            between calls at no cost.
        n_fft, win_length, hop_length, window_fn, wkwargs: Have no effect, since the window follows the sound.
        linked: Whether the axis before the samples holds the channels of one sound, which keeps their image.
        keep_formants, workers: As for `phaseret.pitch_shift`.
    """

    def __init__(
        self,
        sample_rate: int,
        n_steps: float,
        bins_per_octave: int = 12,
        n_fft: int = 512,
        win_length: int | None = None,
        hop_length: int | None = None,
        window_fn: Callable[..., Tensor] = torch.hann_window,
        wkwargs: dict[str, Any] | None = None,
        *,
        linked: bool = False,
        keep_formants: bool = False,
        workers: int | None = None,
    ) -> None:
        super().__init__()
        _numbers.positive(sample_rate, "sample_rate")
        _plan.pitch_of_steps(n_steps, bins_per_octave)
        self.sample_rate = sample_rate
        self.n_steps = n_steps
        self.bins_per_octave = bins_per_octave
        self.n_fft = n_fft
        self.win_length = n_fft if win_length is None else win_length
        self.hop_length = self.win_length // 4 if hop_length is None else hop_length
        self.linked = linked
        self.keep_formants = keep_formants
        self.workers = workers

    @_uncompiled
    def forward(self, waveform: Tensor) -> Tensor:
        sound = as_real(_checked(waveform, "waveform"), "waveform")
        # An axis of one channel makes every axis before it independent.
        shifted = pitch_shift(
            sound if self.linked else np.atleast_1d(sound)[..., None, :],
            sr=self.sample_rate,
            n_steps=self.n_steps,
            bins_per_octave=self.bins_per_octave,
            keep_formants=self.keep_formants,
            workers=self.workers,
        )
        return _like(shifted.reshape(sound.shape), waveform)

    def _load_from_state_dict(self, state: dict[str, Tensor], prefix: str, *rest: object) -> None:
        """A checkpoint that was saved with torchaudio's module has tensors that are of no use here."""
        for name in ("window", "kernel"):
            state.pop(prefix + name, None)
        super()._load_from_state_dict(state, prefix, *rest)


class Invert(torch.nn.Module):
    """Turns mel bands, or any other spectrogram that `phaseret.invert` knows, into sound.

    It takes one spectrogram, or a batch of them along the first axis, or a list of any lengths. A list gives
    a list. A call may add keywords, such as `length` or `initial_phase`.

    Args:
        **keywords: Those of `phaseret.invert`. With `batch=False`, the first axis holds channels.
    """

    def __init__(self, **keywords: object) -> None:
        super().__init__()
        own = invert.__kwdefaults__ or {}
        with translating_refusals():
            to_options({name: value for name, value in keywords.items() if name not in own})
        self.keywords = keywords

    @_uncompiled
    def forward(self, spectrogram: Tensor | Sequence[Tensor], **keywords: object) -> Tensor | list[Tensor]:
        is_list = isinstance(spectrogram, (list, tuple))
        tensors = [_checked(it, "spectrogram") for it in (spectrogram if is_list else [spectrogram])]
        given: dict[str, Any] = {"batch": is_list or tensors[0].ndim > 2, **self.keywords, **keywords}
        sounds = invert(spectrogram, **given)
        if is_list:
            return [_like(sound, tensor) for sound, tensor in zip(sounds, tensors)]
        if isinstance(sounds, list):
            return [_like(sound, spectrogram) for sound in sounds]
        return _like(sounds, spectrogram)

    def extra_repr(self) -> str:
        return ", ".join(f"{name}={value!r}" for name, value in self.keywords.items() if np.isscalar(value))
