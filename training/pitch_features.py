"""The pitch network's inputs, as in engine/src/synthesizer/methods/lookback/learned/pitch_features.rs."""

import numpy as np

BANDS, FRAMES, CONDITIONS = 24, 4, 5
INPUTS = BANDS * FRAMES + CONDITIONS
# The least amplitude, against the largest in those bands and frames.
FLOOR = 1e-3

# The candidate pitches, in units of the bands' spacing.
PER_OCTAVE, CANDIDATES = 48, 160
PITCHES = 2 ** (np.arange(CANDIDATES) / PER_OCTAVE)


def conditions(spacing: float, bin_width: float, width: float, hop: float, exponent: int) -> np.ndarray:
    """The first two are in hertz, and the window's `width` and the `hop` in seconds."""
    return np.array(
        [
            4 * np.log(spacing / 40),
            4 * np.log(spacing / bin_width / 2),
            4 * np.log(spacing * width),
            2 * np.log(2 * hop / width),
            2 * exponent - 3,
        ]
    )


def inputs(amplitudes: np.ndarray, conditions: np.ndarray) -> np.ndarray:
    """From (frames, bands), for each frame that has a past: its logarithms, and how the past's differ."""
    runs = np.lib.stride_tricks.sliding_window_view(amplitudes[:, :BANDS], FRAMES, 0).swapaxes(1, 2)[:, ::-1]
    logs = np.log(runs / (runs.max((1, 2), keepdims=True) + 1e-30) + FLOOR)
    changes = 3 * (logs[:, 1:] - logs[:, :1])
    # An attack must not drown the faint beats of the harmonics.
    bounded = (changes / (1 + abs(changes) / 3)).reshape(len(logs), -1)
    return np.column_stack([logs[:, 0] + 2.5, bounded, np.tile(conditions, (len(logs), 1))])
