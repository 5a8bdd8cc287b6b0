"""Spectrograms as users hand them over, each with what should be made of it."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import fft

import damage
from geometry import Geometry, draw_geometry
from sounds import Library, log_uniform

FRAMES = 36


def spectrum(rng: Generator, sound: np.ndarray, geometry: Geometry) -> np.ndarray:
    """Of a random stretch that is not silent, with phases relative to each frame's centre."""
    length = len(geometry.window)
    span = length + (FRAMES - 1) * geometry.hop
    while True:
        start = int(rng.integers(len(sound))) - span // 2
        stretch = sound[max(start, 0) : start + span]
        stretch = np.pad(stretch, (max(-start, 0), span - len(stretch) - max(-start, 0)))
        if abs(stretch[span // 3 : -span // 3]).max() > rng.random():
            break
    frames = np.lib.stride_tricks.sliding_window_view(stretch, length)[:: geometry.hop]
    centring = np.exp(1j * np.pi * length * np.arange(geometry.size // 2 + 1) / geometry.size)
    return np.asarray(fft.rfft(frames * geometry.window, geometry.size) * centring.astype(np.complex64))


class Case(NamedTuple):
    """A spectrogram as a user hands it over, and what should be made of it."""

    declared: Geometry
    given: np.ndarray
    wanted: np.ndarray
    # The spectrum whose phase suits, and the geometry that it really has.
    truth: np.ndarray
    actual: Geometry
    misread: bool = False
    # For a guess from bands: what the networks are told of each bin.
    band_features: np.ndarray | None = None


def draw_spectra(
    rng: Generator, sounds: list[np.ndarray], geometry: Geometry
) -> tuple[np.ndarray, np.ndarray]:
    """Of a sound, which may itself be a mixture, and of another that is seldom louder."""
    first, second = (spectrum(rng, sounds[index], geometry) for index in rng.integers(len(sounds), size=2))
    second *= log_uniform(rng, 0.1, 1.5) * np.linalg.norm(first) / (np.linalg.norm(second) + 1e-9)
    return first + second if rng.random() < 0.15 else first, second


def exact_case(rng: Generator, sounds: Library) -> Case:
    """At the hops for which the engine uses the guide. Unusual sounds would take capacity from the usual."""
    geometry = draw_geometry(rng)
    while not 0.19 <= geometry.hop / len(geometry.window) <= 0.41:
        geometry = draw_geometry(rng)
    truth, _ = draw_spectra(rng, sounds.usual, geometry)
    return Case(geometry, abs(truth), abs(truth), truth, geometry)


def any_case(rng: Generator, sounds: Library) -> Case:
    """Only faults are to be restored. An edit is what its maker wants to hear."""
    geometry = draw_geometry(rng)
    kind = rng.choice(["exact", "edit", "scale", "geometry", "fault"], p=[0.25, 0.08, 0.025, 0.065, 0.58])
    with_test_signals = kind == "exact" or kind == "fault" and rng.random() < 0.1
    truth, other = draw_spectra(
        rng, sounds.with_test_signals if with_test_signals else sounds.natural, geometry
    )
    exact = Case(geometry, abs(truth), abs(truth), truth, geometry)
    match kind:
        case "exact":
            return exact
        case "edit":
            edited, truth = damage.edit(rng, truth, other)
            return Case(geometry, edited, edited, truth, geometry)
        case "scale":
            scaled = damage.wrong_scale(rng, exact.given)
            return exact._replace(given=scaled, wanted=scaled, misread=True)
        case "geometry":
            declared = draw_geometry(rng)
            while abs(np.subtract(declared.conditions(), geometry.conditions())[:2]).max() < 0.6:
                declared = draw_geometry(rng)
            return exact._replace(declared=declared, misread=True)
        case _:
            return exact._replace(given=damage.FAULTS[rng.integers(len(damage.FAULTS))](rng, exact.given))
