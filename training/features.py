"""The networks' inputs and shapes. The engine's lookback/learned/ computes the same inputs."""

from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np
from scipy import ndimage

if TYPE_CHECKING:
    import jax

Array = TypeVar("Array", np.ndarray, "jax.Array")

# A patch has so many frames and bins on either side of its centre.
FRAME_REACH, BIN_REACH = 3, 4
PATCH_SHAPE = (2 * FRAME_REACH + 1, 2 * BIN_REACH + 1)
MIN_MAGNITUDE = 2.0**-50
LOG_RANGE, LOG_SCALE = 8.0, 0.5
# The numbers of inputs that describe a patch's place, the STFT, the distortion, and a bin's bands.
PLACE, GEOMETRY, FEATURES, BAND_FEATURES = 3, 4, 16, 3


class Patches:
    """Of magnitudes as (frames, bins)."""

    def __init__(self, magnitudes: np.ndarray) -> None:
        logs = np.log(np.maximum(magnitudes, MIN_MAGNITUDE))
        self.logs = np.pad(logs, [(0, 0), (BIN_REACH, BIN_REACH)], "reflect")
        # A patch's level is the greatest of the centre, its two neighbours, and the bin's own past.
        self.levels = ndimage.maximum_filter1d(self.logs, 3)[:, BIN_REACH:-BIN_REACH]
        self.levels[1:] = np.maximum(self.levels[1:], logs[:-1])

    def inputs(self, frames: np.ndarray, bins: np.ndarray, band_features: np.ndarray | None) -> np.ndarray:
        """For each centre: its patch, then its place, then any features of its bands."""
        level = self.levels[frames, bins]
        patch = np.lib.stride_tricks.sliding_window_view(self.logs, PATCH_SHAPE)[frames - FRAME_REACH, bins]
        patch = np.clip(patch.reshape(len(bins), -1) - level[:, None], -LOG_RANGE, LOG_RANGE) * LOG_SCALE
        depth = np.clip(level - self.logs.max(1)[frames], -LOG_RANGE, 0) * LOG_SCALE
        inputs = np.column_stack([patch, depth, bins == 0, np.maximum(0, 1 - bins / BIN_REACH)])
        return inputs if band_features is None else np.column_stack([inputs, band_features[bins]])


class Architecture(NamedTuple):
    # For each frame of the patch, from the oldest: how many bins it reads on either side, or -1 for none.
    reaches: tuple[int, ...]
    widths: tuple[int, ...]
    outputs: int
    conditions: int
    experts: int
    # Whether it sees something close to the roots of the magnitudes, in place of their logarithms.
    curved: bool = False
    band_features: int = 0

    def taps(self) -> np.ndarray:
        """The columns of an example's inputs that the network sees."""
        bins = abs(np.arange(-BIN_REACH, BIN_REACH + 1))
        seen = bins <= np.array(self.reaches)[:, None]
        return np.flatnonzero([*seen.flat, *[True] * (PLACE + self.band_features)])

    def select(self, inputs: Array, future: Array) -> Array:
        """Those columns of (batch, patches, inputs), with zeros for frames more than `future` ahead."""
        band_features = inputs.shape[-1] - PATCH_SHAPE[0] * PATCH_SHAPE[1] - PLACE
        taps = self._replace(band_features=band_features).taps()
        frames, values = taps // PATCH_SHAPE[1] - FRAME_REACH, inputs[..., taps]
        is_patch = frames <= FRAME_REACH
        if self.curved:
            values = (2 * (1 + values.clip(max=2) / 4) ** 4 - 1) * is_patch + values * ~is_patch
        selected: Array = values * ((future[:, None, None] >= frames) | ~is_patch)
        return selected


ESTIMATOR = Architecture((-1, 1, 2, 3, 2, 1, -1), (32, 16), FEATURES, GEOMETRY, 4)
RESTORER = Architecture((1, 2, 4, 4, 4, 2, 1), (48, 32, 24), 5, GEOMETRY + FRAME_REACH + FEATURES, 10)
GUIDE = Architecture((-1, 2, 3, 3, 3, -1, -1), (32, 24, 16), 4, GEOMETRY + 1, 4, curved=True)
SMALL_GUIDE = GUIDE._replace(reaches=(-1, 1, 2, 2, 2, -1, -1), widths=(16, 16))
BAND_GUIDE = Architecture(
    (-1, 3, 4, 4, 4, -1, -1), (64, 48, 32), 4, GEOMETRY + 1, 4, band_features=BAND_FEATURES
)
