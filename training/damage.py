"""What models, storage and edits do to magnitudes. Arrays are (frames, bins)."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from sounds import log_uniform

Damage = Callable[[Generator, np.ndarray], np.ndarray]


def noise(rng: Generator, magnitudes: np.ndarray, most_decibels: float = 5) -> np.ndarray:
    errors = rng.standard_normal(magnitudes.shape, np.float32)
    if rng.random() < 0.3:
        errors = ndimage.gaussian_filter(errors, rng.uniform(0, 1.3, 2))
        errors /= errors.std()
    return np.asarray(magnitudes * 10 ** (errors * log_uniform(rng, 0.4, most_decibels) / 20))


def blur(rng: Generator, magnitudes: np.ndarray) -> np.ndarray:
    """Over frames, bins or both; of logarithms, amplitudes or powers."""
    widths = rng.uniform([0.35, 0.35], [2.0, 1.4]) * [(1, 1), (1, 1), (1, 0), (0, 1)][rng.integers(4)]
    floored = magnitudes + log_uniform(rng, 1e-6, 1e-4) * magnitudes.max()
    exponent = rng.choice([0, 0, 0, 1, 2]).item()
    values = floored**exponent if exponent else np.log(floored)
    if rng.random() < 0.85:
        values = ndimage.gaussian_filter(values, widths)
    else:
        values = ndimage.uniform_filter(values.astype(float), 1 + 2 * np.ceil(0.8 * widths).astype(int))
    return np.asarray(np.abs(values) ** (1 / exponent) if exponent else np.exp(values))


def noisy_blur(rng: Generator, magnitudes: np.ndarray) -> np.ndarray:
    if rng.random() < 0.3:
        return blur(rng, noise(rng, magnitudes))
    return noise(rng, blur(rng, magnitudes), 3)


def bands(rng: Generator, magnitudes: np.ndarray) -> np.ndarray:
    """Through triangular bands that widen with frequency, as mel bands do, and back."""
    bins = np.arange(magnitudes.shape[1])
    knee = len(bins) * rng.uniform(0.04, 0.12)
    position = np.log1p(bins / knee) * knee / rng.uniform(0.8, 2)
    bank = np.maximum(0, 1 - abs(position - np.arange(int(position[-1]) + 2)[:, None])).astype(np.float32)
    levels, restored = magnitudes @ bank.T, np.ones_like(magnitudes)
    for _ in range(rng.integers(1, 6)):
        restored *= (levels / (restored @ bank.T + 1e-20)) @ bank
    return restored


def low_rank(rng: Generator, magnitudes: np.ndarray) -> np.ndarray:
    basis = np.linalg.eigh(magnitudes @ magnitudes.T)[1][:, -rng.integers(3, 12) :]
    return np.asarray(abs(basis @ (basis.T @ magnitudes)))


def rounding(rng: Generator, magnitudes: np.ndarray) -> np.ndarray:
    step = log_uniform(rng, 0.3, 8) / 20
    return np.asarray(10 ** (np.round(np.log10(magnitudes + 1e-20) / step) * step))


def floor(rng: Generator, magnitudes: np.ndarray) -> np.ndarray:
    return np.asarray(np.maximum(magnitudes, magnitudes.max() * 10 ** rng.uniform(-4, -2)))


def stored(rng: Generator, magnitudes: np.ndarray) -> np.ndarray:
    """A prediction whose quietest values were cut off."""
    return floor(rng, (blur, noisy_blur, noise)[rng.integers(3)](rng, magnitudes))


# Repeats set the chances.
FAULTS: list[Damage] = [
    *[noise] * 6,
    *[blur] * 7,
    *[noisy_blur] * 3,
    bands,
    low_rank,
    rounding,
    floor,
    stored,
]


def wrong_scale(rng: Generator, magnitudes: np.ndarray) -> np.ndarray:
    """Powers, roots or logarithms that are taken for amplitudes."""
    relative = magnitudes / magnitudes.max()
    match rng.integers(4):
        case 0:
            return np.asarray(relative ** rng.uniform(0.3, 0.55))
        case 1:
            return np.asarray(np.log1p(relative * log_uniform(rng, 30, 1e4)))
        case _:
            return np.asarray(relative**2)


def edit(rng: Generator, wanted: np.ndarray, other: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Magnitudes that someone made on purpose from two spectra, and the spectrum whose phase suits."""
    a, b, mixture = abs(wanted), abs(other) + 1e-20, wanted + other
    match rng.integers(5):
        case 0:
            return abs(mixture) * (a > b), wanted
        case 1:
            return a * (a > a.max() * 10 ** rng.uniform(-3, -1.3)), wanted
        case 2:
            return abs(mixture) * (a / (a + b)) ** rng.uniform(1, 1.5), wanted
        case _:
            return a + b, mixture
