"""The STFTs that the networks learn for."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy import fft

from sounds import log_uniform

# Cosine terms, and the width of the nearest Gaussian, sqrt(gamma), as a share of the length.
COSINE_WINDOWS = [((0.5, 0.5), 0.5064), ((0.54, 0.46), 0.5458), ((0.42, 0.5, 0.08), 0.4237)]


@dataclass
class Geometry:
    window: np.ndarray
    width: float
    size: int
    hop: int

    def conditions(self) -> list[float]:
        """As in engine/src/synthesizer/methods/lookback/learned/geometry.rs."""
        bin_step, hop_step = self.width / self.size, self.hop / self.width
        shape = 10 * (self.width / len(self.window) - 0.5)
        return [2 * np.log(2 * bin_step), 2 * np.log(2 * hop_step), shape, 12 * self.window[0]]


def cosine_window(terms: tuple[float, ...], length: int) -> np.ndarray:
    offset = np.arange(length) / length - 0.5
    return np.asarray(sum(term * np.cos(2 * np.pi * order * offset) for order, term in enumerate(terms)))


def draw_geometry(rng: Generator) -> Geometry:
    """Nearly half of them are the usual Hann window with a hop of a quarter."""
    length = int(rng.choice([256, 400, 512, 512, 800, 1024, 1024, 1024, 2048]))
    offset = np.arange(length) / length - 0.5
    usual = rng.random() < 0.45
    kind = 0 if usual else rng.choice([0, 0, 0, 0, 1, 2, 3, 3, 4])
    if kind < len(COSINE_WINDOWS):
        terms, width = COSINE_WINDOWS[kind]
        window = cosine_window(terms, length)
    elif kind == 3:
        width = rng.choice([0.413, rng.uniform(0.3, 0.5)])
        window = np.exp(-np.pi * (offset / width) ** 2)
    else:
        window, width = np.cos(np.pi * offset), 0.6716
    overlap = 4 if usual else rng.choice([2, 4, 4, 8, log_uniform(rng, 2, 16), log_uniform(rng, 2, 8)])
    padding = 1 if usual or rng.random() < 0.5 else min(log_uniform(rng, 1, 4), log_uniform(rng, 1, 4))
    size = 2 * fft.next_fast_len(int(length * padding / 2))
    return Geometry(np.asarray(window, np.float32), width * length, size, int(length / overlap))
