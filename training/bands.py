"""Spectrograms of which only mel bands are known, as the engine first guesses them."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import ndimage

import damage
from cases import Case, draw_spectra
from geometry import Geometry, draw_geometry
from sounds import RATE, Library, log_uniform

# As in engine/src/dsp/bank/.
GUESS_STEPS, EDGE_SHARE = 15, 0.8
TINY = 1e-20


class Bank(NamedTuple):
    geometry: Geometry
    # (bands, bins): each bin's share of each band, and each band's share of each bin.
    of_band: np.ndarray
    of_bin: np.ndarray
    exponent: int

    def levels(self, magnitudes: np.ndarray) -> np.ndarray:
        """As amplitudes."""
        return np.asarray((magnitudes**self.exponent @ self.of_band.T) ** (1 / self.exponent))

    def guess(self, levels: np.ndarray) -> np.ndarray:
        means = (levels**self.exponent + TINY).astype(np.float32)
        values = means @ self.of_bin
        for _ in range(GUESS_STEPS):
            values *= means / (values @ self.of_band.T + TINY) @ self.of_bin
        return np.asarray(values ** (1 / self.exponent))

    def band_features(self) -> np.ndarray:
        """(bins, 3), as in engine/src/synthesizer/methods/lookback/learned/band_features.rs."""
        widths = 1 / np.maximum((self.of_band**2).sum(1), TINY) @ self.of_bin
        width = np.log(np.maximum(widths, 1) * self.geometry.width / self.geometry.size)
        purity = 4 * (self.of_bin**2).sum(0) - 3
        return np.column_stack([width - 1, purity, np.full_like(width, self.exponent - 1.5)])


def triangles(rng: Generator, geometry: Geometry) -> np.ndarray:
    """Slaney's or HTK's, for a rate near the sounds' own."""
    count = rng.choice([80, 80, 80, 100, 128, 128, 64, int(log_uniform(rng, 32, 320))])
    ends = np.array(
        [rng.choice([0, 0, rng.uniform(0, 125)]), rng.choice([RATE / 2, rng.uniform(6000, 9000)])]
    )
    hertz = np.fft.rfftfreq(geometry.size, 1 / RATE) * rng.choice([1, 1, log_uniform(rng, 0.7, 1.3)])
    is_slaney = rng.random() < 0.65

    def mels(hertz: np.ndarray) -> np.ndarray:
        slaney = np.minimum(hertz, 1000) * 0.015 + 14.545 * np.log(np.maximum(hertz, 1000) / 1000)
        return np.asarray(slaney if is_slaney else np.log1p(hertz / 700))

    low, high = mels(ends)
    position = (mels(hertz) - low) / (high - low) * (count + 1)
    return np.asarray(np.maximum(0, 1 - abs(position - np.arange(1, count + 1)[:, None])))


def draw_bank(rng: Generator) -> Bank:
    """Models seldom use the shortest windows."""
    geometry = draw_geometry(rng)
    while len(geometry.window) < rng.choice([400, 800, 800]):
        geometry = draw_geometry(rng)
    weights = triangles(rng, geometry)
    return new_bank(geometry, weights[weights.any(1)], int(rng.choice([1, 1, 2])))


def new_bank(geometry: Geometry, weights: np.ndarray, exponent: int) -> Bank:
    of_band = (weights / weights.sum(1, keepdims=True)).astype(np.float32)
    edge = ndimage.binary_dilation(of_band > 0, [[1, 1, 1]]) & ~of_band.any(0)
    of_bin = of_band / (of_band.sum(0) + TINY) + EDGE_SHARE * edge / np.maximum(edge.sum(0), 1)
    return Bank(geometry, of_band, of_bin.astype(np.float32), exponent)


def prediction(rng: Generator, levels: np.ndarray) -> np.ndarray:
    """What a model settles on when it is unsure of the detail: most of all in the higher bands."""
    logs = np.log(levels + log_uniform(rng, 1e-6, 1e-4) * levels.max())
    low, high = (ndimage.gaussian_filter(logs, rng.uniform(0.3, most)) for most in ([1.2, 0.5], [2.0, 1.5]))
    share = np.clip(np.linspace(-0.1, rng.uniform(0.5, 3), levels.shape[1]), 0, 1)
    smooth = low + share * (high - low)
    return np.asarray(np.exp(smooth + rng.choice([0, rng.uniform(0, 0.4)]) * (logs - smooth)))


def noisy_prediction(rng: Generator, levels: np.ndarray) -> np.ndarray:
    return prediction(rng, damage.noise(rng, levels))


# Repeats set the chances.
FAULTS: list[damage.Damage] = [
    *[damage.noise] * 5,
    *[damage.blur] * 6,
    *[damage.noisy_blur] * 3,
    *[prediction] * 4,
    *[noisy_prediction] * 2,
    damage.low_rank,
    damage.rounding,
    damage.stored,
]


def band_case(rng: Generator, sounds: Library, banks: list[Bank]) -> Case:
    """What is wanted is the guess that the unspoiled bands would give."""
    bank, is_exact = banks[rng.integers(len(banks))], rng.random() < 0.3
    with_test_signals = rng.random() < (0.5 if is_exact else 0.05)
    truth, _ = draw_spectra(
        rng, sounds.with_test_signals if with_test_signals else sounds.natural, bank.geometry
    )
    truth /= abs(truth).max()
    levels = bank.levels(abs(truth))
    wanted = bank.guess(levels)
    given = wanted if is_exact else bank.guess(FAULTS[rng.integers(len(FAULTS))](rng, levels))
    return Case(bank.geometry, given, wanted, truth, bank.geometry, band_features=bank.band_features())


def exact_band_case(rng: Generator, sounds: Library, banks: list[Bank]) -> Case:
    bank = banks[rng.integers(len(banks))]
    truth, _ = draw_spectra(
        rng, sounds.with_test_signals if rng.random() < 0.1 else sounds.natural, bank.geometry
    )
    truth /= abs(truth).max()
    given = bank.guess(bank.levels(abs(truth)))
    return Case(bank.geometry, given, abs(truth), truth, bank.geometry, band_features=bank.band_features())
