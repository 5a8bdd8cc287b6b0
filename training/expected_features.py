"""Prints the networks' inputs for a made-up spectrogram, as the engine's learned/expected_features.txt.

A test here and one in the engine each compare their own result with that file.
"""

from collections.abc import Iterator

import numpy as np

import features
import pitch_features
from bands import new_bank
from geometry import COSINE_WINDOWS, Geometry, cosine_window

LENGTH, SIZE, HOP, BANDS = 48, 64, 12, 8
# Both ends of the spectrum, where it is mirrored, and bins in each of the engine's batches.
BINS = np.array([0, 2, 17, 32])
ARCHITECTURES = {
    "estimator": features.ESTIMATOR,
    "restorer": features.RESTORER,
    "guide": features.GUIDE,
    "small-guide": features.SMALL_GUIDE,
    "band-guide": features.BAND_GUIDE,
}


def rows() -> Iterator[tuple[str, np.ndarray]]:
    """A name, and its numbers. The engine's test makes the same spectrogram and bank."""
    hamming, width = COSINE_WINDOWS[1]
    geometry = Geometry(cosine_window(hamming, LENGTH), width * LENGTH, SIZE, HOP)
    yield "geometry", np.array(geometry.conditions())

    frame, bin_ = np.ogrid[: features.PATCH_SHAPE[0], : SIZE // 2 + 1]
    magnitudes = np.exp(6 * np.sin(1.7 * frame + 0.9 * bin_) - 0.1 * bin_) * (bin_ != frame + 14)
    inputs = features.Patches(magnitudes).inputs(np.full_like(BINS, features.FRAME_REACH), BINS, None)
    for name, architecture in ARCHITECTURES.items():
        for future in (0, features.FRAME_REACH):
            yield f"{name}-{future}", architecture.select(inputs[None], np.array([future])).ravel()

    triangles = np.maximum(0, 1 - abs(1.7 * np.sqrt(bin_) - np.arange(1, BANDS + 1)[:, None]))
    for exponent in (1, 2):
        bank = new_bank(geometry, triangles, exponent)
        yield f"band-features-{exponent}", bank.band_features()[BINS].ravel()
        yield f"guess-{exponent}", bank.guess(bank.levels(1 + np.sin(0.4 * bin_) ** 2)).ravel()

    # AudioLDM's bank.
    amplitudes = np.exp(4 * np.sin(1.7 * frame[: pitch_features.FRAMES] + 0.9 * bin_))
    for exponent in (1, 2):
        conditions = pitch_features.conditions(46.41, 15.625, COSINE_WINDOWS[0][1] * 0.064, 0.01, exponent)
        yield f"pitch-{exponent}", pitch_features.inputs(amplitudes, conditions).ravel()


if __name__ == "__main__":
    for row_name, values in rows():
        print(row_name, *(f"{value + 0:.4g}" for value in values.round(4)))
