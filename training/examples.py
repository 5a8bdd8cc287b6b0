"""Patches of log magnitudes, with the true steps of phase and level at their centres."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from cases import Case
from features import Patches

# Patches are drawn with a chance of their level to this power, and the engine weighs them so.
EMPHASIS = 0.7

MARGIN = 7
MISREAD_ROUGHNESS = -1.5


class Example(NamedTuple):
    """One stretch of one spectrogram. A batch has one more axis in front."""

    geometry: np.ndarray
    # aM / gamma.
    aspect: np.ndarray
    # The relative error of the magnitudes, as a natural logarithm.
    roughness: np.ndarray
    # 1 if they are exact, but of another geometry or scale.
    misread: np.ndarray
    # (patches, inputs): the patch, then three for its place, then those of the bands, if any.
    inputs: np.ndarray
    # (patches, 4): the phase steps from the past and to the next bin, in radians; then the given
    # and the wanted magnitude, relative to the patch's level.
    targets: np.ndarray


def cut_patches(rng: Generator, case: Case, count: int) -> Example:
    declared, given, wanted, truth, actual, misread, band_features = case
    patches = Patches(given)
    levels = patches.levels[MARGIN:-MARGIN]
    chances = np.cumsum(np.exp(EMPHASIS * levels), dtype=float)
    frames, bins = np.divmod(np.searchsorted(chances, rng.random(count) * chances[-1]), given.shape[1])
    level, frames = levels[frames, bins], frames + MARGIN

    here, above = truth[frames, bins], truth[frames, np.minimum(bins + 1, given.shape[1] - 1)]
    carrier = np.exp(2j * np.pi * bins * actual.hop / actual.size)
    steps = np.angle([here * np.conj(truth[frames - 1, bins] * carrier), above * np.conj(here)])
    # Another hop changes the tempo, which stretches both steps.
    steps *= declared.hop / declared.size / (actual.hop / actual.size)
    unspoiled = abs(here) if band_features is None else wanted[frames, bins]
    sizes = np.minimum(np.array([given[frames, bins], wanted[frames, bins], unspoiled]) / np.exp(level), 30)
    roughness = 0.5 * np.log(np.mean((sizes[0] - sizes[2]) ** 2) / (np.mean(sizes[2] ** 2) + 1e-9) + 1e-4)
    return Example(
        np.array(declared.conditions(), np.float32),
        np.array(declared.hop * declared.size / declared.width**2, np.float32),
        np.array(MISREAD_ROUGHNESS if misread else min(roughness, 0), np.float32),
        np.array(misread, np.float32),
        patches.inputs(frames, bins, band_features).astype(np.float16),
        np.column_stack([*steps, *sizes[:2]]).astype(np.float16),
    )


def draw_examples(rng: Generator, draw_case: Callable[[], Case], count: int, patches: int) -> Example:
    examples = [cut_patches(rng, draw_case(), patches) for _ in range(count)]
    return Example(*map(np.stack, zip(*examples)))
