"""Freeze, blur, sustain and morph of a whole sound."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from . import _numbers
from ._arrays import MAX_CHANNELS, as_sound, check_samples_last
from ._messages import tell
from ._processor import Processor, freeze_between

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


def _span(freeze: object) -> tuple[float, float | None]:
    start, end = freeze if isinstance(freeze, (tuple, list)) and len(freeze) == 2 else (freeze, None)
    if isinstance(start, (bool, tuple, list)):
        raise TypeError(f"freeze={freeze!r} is not allowed: give a time in seconds, or (start, end)")
    return _numbers.real(start, "freeze"), None if end is None else _numbers.real(end, "freeze")


def process(
    y: ArrayLike,
    sr: float,
    *,
    freeze: float | tuple[float, float | None] | None = None,
    play_through: bool = False,
    blur: float = 0.0,
    sustain: float = 0.0,
    morph: float | None = None,
    mix: bool = False,
    gains: ArrayLike | None = None,
    **settings: str | float | None,
) -> NDArray[np.floating[Any]]:
    """Freezes, blurs, sustains, morphs or mixes a sound, as `phaseret process` does.

    Args:
        y: One sound, as (samples,) or (channels, samples).
        sr: Its sample rate.
        freeze: The time in seconds whose sound is held until the input ends, or (start, end).
        play_through: Whether the input goes on sounding over what is frozen.
        blur: The time constant in seconds with which each magnitude follows the input.
        sustain: The least time in seconds that each magnitude takes to fall by 60 dB.
        morph: Lets the partials glide from the first of two channels, at 0, to the second, at 1.
            It implies `mix`.
        mix: Whether to mix all channels into (samples,), without comb filtering.
        gains: The linear gain of each channel in the mix.
        **settings: The engine's settings with underscores, such as `window_length=4096`.

    Returns:
        Samples of the type of `y`, aligned with it and followed by the effects' tail. They are never
        clipped, and can pass 1.

    Raises:
        ValueError, TypeError: For a mistake, with its fix.
    """
    sound = as_sound(y, "y")
    channels = len(sound) if sound.ndim > 1 else 1
    if sound.ndim > 2 or channels > MAX_CHANNELS:
        raise ValueError(f"y has the shape {sound.shape}: give one sound, with the samples last")
    tell(check_samples_last(sound.shape))
    if play_through and freeze is None:
        raise TypeError("play_through lets the input sound over a freeze: add freeze")
    processor = Processor(
        sr,
        channels,
        freeze=False,
        play_through=play_through,
        blur=blur,
        sustain=sustain,
        morph=morph,
        mix=mix,
        gains=gains,
        **settings,
    )
    if freeze is not None:
        start, end = _span(freeze)
        freeze_between(processor, start, end)
        if start >= (seconds := sound.shape[-1] / sr):
            warning = f"freeze starts at {start:g} s, and y ends at {seconds:.3f} s, so nothing is frozen"
            tell([(True, f"{warning}: give an earlier time, in seconds")])
    return np.concatenate([processor.process(sound), processor.flush()], axis=-1)[..., processor.latency :]
