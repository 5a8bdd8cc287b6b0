"""Freeze, blur, sustain and morph, a block at a time."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _native, _numbers, _plan
from ._arrays import FAULTS, Samples, as_real, as_sound, deinterleaved
from ._messages import tell, translating_refusals
from ._stream import Stream

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray


class Effects(NamedTuple):
    """As the native part takes them."""

    freeze: bool = False
    freeze_span: tuple[float, float | None] | None = None
    play_through: bool = False
    blur: float = 0.0
    sustain: float = 0.0
    morph: float | None = None


def _switch(value: object, name: str) -> bool:
    if not isinstance(value, (bool, np.bool_)):
        raise TypeError(f"{name}={value!r} is not allowed: use True or False")
    return bool(value)


def _gains(gains: ArrayLike | None, channels: int) -> list[float]:
    values = np.ones(channels) if gains is None else as_real(gains, "gains")
    if values.shape != (channels,):
        raise ValueError(f"gains has the shape {values.shape}: give one for each of {channels} channels")
    return [float(value) for value in values]


class Processor(Stream):
    """Applies the effects of `process` to live sound, and gives as many samples as it takes.

    The output is `latency` samples late. `freeze`, `play_through`, `blur`, `sustain` and `morph` can be
    set at any time, from any thread, and do not click. One thread at a time may call the methods.

    Args:
        sr: The sample rate.
        channels: Those of the input.
        freeze: Whether the sound is held. If it is on from the start, the first sound is held.
        play_through, blur, sustain, morph, mix, gains, **settings: As for `process`.
    """

    __slots__ = ("_channel_axes", "_channels", "_dtype", "_effects", "_engine", "_latency", "_mixes")

    def __init__(
        self,
        sr: float,
        channels: int = 1,
        *,
        freeze: bool = False,
        play_through: bool = False,
        blur: float = 0.0,
        sustain: float = 0.0,
        morph: float | None = None,
        mix: bool = False,
        gains: ArrayLike | None = None,
        **settings: str | float | None,
    ) -> None:
        super().__init__()
        if sr is None:
            raise TypeError("the effects are timed in seconds, so they need the sample rate: give sr")
        self._channels = _numbers.count(channels, "channels", 1)
        # A morph is one sound, so it implies the mix.
        self._mixes = _switch(mix, "mix") or morph is not None
        if gains is not None and not self._mixes:
            raise TypeError("gains are those of a mix: add mix=True")
        with translating_refusals():
            mix_gains = _gains(gains, self._channels) if self._mixes else None
            self._engine = _native.Processor(_plan.sample_rate(sr), self._channels, mix_gains, settings)
        self._latency = self._engine.latency
        # The latest block decides these.
        self._channel_axes: tuple[int, ...] = () if self._mixes or channels == 1 else (channels,)
        self._dtype: np.dtype[Any] = np.dtype(np.float32)

        self._effects = Effects()
        self.freeze = freeze
        self.play_through = play_through
        self.blur = blur
        self.sustain = sustain
        self.morph = morph

    @property
    def latency(self) -> int:
        """The samples by which the output trails the input."""
        return self._latency

    @property
    def freeze(self) -> bool:
        """Whether the sound is held."""
        return self._effects.freeze

    @freeze.setter
    def freeze(self, is_on: bool) -> None:
        self._adjust(self._effects._replace(freeze=_switch(is_on, "freeze")))

    @property
    def play_through(self) -> bool:
        """Whether the input goes on sounding over what is frozen."""
        return self._effects.play_through

    @play_through.setter
    def play_through(self, is_on: bool) -> None:
        self._adjust(self._effects._replace(play_through=_switch(is_on, "play_through")))

    @property
    def blur(self) -> float:
        """In seconds."""
        return self._effects.blur

    @blur.setter
    def blur(self, seconds: float) -> None:
        self._adjust(self._effects._replace(blur=_numbers.real(seconds, "blur")))

    @property
    def sustain(self) -> float:
        """In seconds."""
        return self._effects.sustain

    @sustain.setter
    def sustain(self, seconds: float) -> None:
        self._adjust(self._effects._replace(sustain=_numbers.real(seconds, "sustain")))

    @property
    def morph(self) -> float | None:
        """From 0 for the first channel to 1 for the second, or None."""
        return self._effects.morph

    @morph.setter
    def morph(self, position: float | None) -> None:
        checked = None if position is None else _numbers.real(position, "morph")
        self._adjust(self._effects._replace(morph=checked))

    def process(self, y: ArrayLike) -> NDArray[np.floating[Any]]:
        """Takes any number of samples, as (samples,) or (channels, samples), and returns as many."""
        block = as_sound(y, "y")
        leading = block.shape[:-1]
        if (leading or (1,)) != (self._channels,):
            raise ValueError(
                f"y has the shape {block.shape}, and the processor has channels={self._channels}: "
                "give (channels, samples)"
            )
        self._channel_axes = () if self._mixes else leading
        self._dtype = block.dtype.newbyteorder("=")
        output = bytearray()
        with self._exclusively():
            has_faults = self._engine.process(self._effects, Samples(block, "y"), output.extend)
        tell([(True, FAULTS)] * has_faults)
        return self._shaped(output)

    def flush(self) -> NDArray[np.floating[Any]]:
        """Ends the sound: returns the rest of it and the effects' tail, and gets ready for another."""
        output = bytearray()
        with self._exclusively():
            self._engine.flush(output.extend)
        return self._shaped(output)

    def reset(self) -> None:
        """Forgets the sound so far, with what the effects hold of it."""
        with self._exclusively():
            self._engine.reset()

    def _adjust(self, effects: Effects) -> None:
        with translating_refusals():
            _native.check_effects(effects, self._channels)
        self._effects = effects

    def _shaped(self, interleaved: bytearray) -> NDArray[np.floating[Any]]:
        return deinterleaved(interleaved, self._channel_axes).astype(self._dtype)


def freeze_between(processor: Processor, start: float, end: float | None) -> None:
    """Lets it hold the sound between two times in seconds, or from one until the input ends."""
    processor._adjust(processor._effects._replace(freeze_span=(start, end)))
