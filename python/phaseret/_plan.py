"""The checked arguments of a change of tempo and pitch."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from . import _native, _numbers
from ._arrays import as_real

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

_MAX_SAMPLE_RATE = 2**32 - 1

# What stands in for an unknown sample rate. Its windows still part a low chord at 48 kHz, and still follow
# speech at 16 kHz.
_ANY_SAMPLE_RATE = 34500

# In decibels, either way.
_MAX_GAIN = 200


class Plan(NamedTuple):
    """What the native part reads."""

    sample_rate: int
    tempo: float = 1.0
    pitch: float = 0.0
    # None if the formants follow the pitch.
    formant_shift: float | None = None
    high_quality: bool = True
    low_latency: bool = False
    time_map: list[tuple[float, float]] | None = None
    pitch_map: list[tuple[float, float]] | None = None

    @property
    def settings(self) -> dict[str, float]:
        """The settings that are given, by the engine's names."""
        names = self._fields[1 : self._fields.index("time_map")]
        values = {name.replace("_", "-"): getattr(self, name) for name in names}
        return {name: value for name, value in values.items() if value is not None}


def sample_rate(sr: object) -> int:
    return _ANY_SAMPLE_RATE if sr is None else round(_numbers.within(sr, "sr", 1, _MAX_SAMPLE_RATE))


def checked(value: object, name: str) -> float:
    """A number within the limits of the engine's parameter of that name."""
    return _numbers.within(value, name, *_native.limits(name.replace("_", "-")))


def pitch_of_ratio(ratio: object) -> float:
    least, most = (2 ** (semitones / 12) for semitones in _native.limits("pitch"))
    return _native.pitch_of_ratio(_numbers.within(ratio, "pitch_ratio", least, most))


def pitch_of_steps(n_steps: object, bins_per_octave: object) -> float:
    octave = _numbers.count(bins_per_octave, "bins_per_octave", 1)
    lowest, highest = (semitones * octave / 12 for semitones in _native.limits("pitch"))
    return 12 * _numbers.within(n_steps, "n_steps", lowest, highest) / octave


def formant_shift(value: object, keep_formants: object) -> float | None:
    if value is None:
        return 0.0 if keep_formants else None
    return checked(value, "formant_shift")


def amplitude(gain: object) -> float:
    return float(10 ** (_numbers.within(gain, "gain", -_MAX_GAIN, _MAX_GAIN) / 20))


def _points(pairs: ArrayLike | None, name: str, sr: object) -> list[tuple[float, float]] | None:
    if pairs is None:
        return None
    if sr is None:
        raise TypeError(f"{name} is in seconds, so it needs the sample rate: add sr")
    array = as_real(pairs, name)
    if array.ndim != 2 or array.shape[1] != 2:
        raise ValueError(f"{name} has the shape {array.shape}: give pairs, as in [(0, 0), (1.5, 2)]")
    return [(float(time), float(value)) for time, value in array]


def at_most_one(**given: object) -> None:
    """Refuses several arguments that set the same thing. One that is None is not given."""
    names = [name for name, value in given.items() if value is not None]
    if len(names) > 1:
        raise TypeError(f"{names[0]} and {names[1]} do not go together: leave one out")


def make(
    sr: object,
    tempo: object,
    pitch: object,
    time_map: ArrayLike | None,
    pitch_map: ArrayLike | None,
    formants: float | None,
    high_quality: object,
    low_latency: object,
) -> Plan:
    at_most_one(tempo=tempo, time_map=time_map)
    at_most_one(pitch=pitch, pitch_map=pitch_map)
    return Plan(
        sample_rate(sr),
        1.0 if tempo is None else checked(tempo, "tempo"),
        0.0 if pitch is None else checked(pitch, "pitch"),
        formants,
        bool(high_quality),
        bool(low_latency),
        _points(time_map, "time_map", sr),
        _points(pitch_map, "pitch_map", sr),
    )
