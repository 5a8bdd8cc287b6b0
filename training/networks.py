"""The networks and their losses. The engine's lookback/learned/ runs the same arithmetic."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from numpy.random import Generator

from examples import BIN_REACH, FRAME_REACH, LOG_SCALE, Example

# Each layer's weights as (inputs + 1, outputs): the last row is the bias.
Layers = list[jax.Array]

GEOMETRY, FEATURES, GATING_WIDTH, BAND_FEATURES = 4, 16, 32, 3


class Architecture(NamedTuple):
    # For each frame of the patch, from the oldest: how many bins it reaches either way, or -1.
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
        return np.flatnonzero([*seen.flat, *[True] * (3 + self.band_features)])


ESTIMATOR = Architecture((-1, 1, 2, 3, 2, 1, -1), (32, 16), FEATURES, GEOMETRY, 4)
RESTORER = Architecture((1, 2, 4, 4, 4, 2, 1), (48, 32, 24), 5, GEOMETRY + FRAME_REACH + FEATURES, 10)
GUIDE = Architecture((-1, 2, 3, 3, 3, -1, -1), (32, 24, 16), 4, GEOMETRY + 1, 4, curved=True)
BAND_GUIDE = Architecture(
    (-1, 3, 4, 4, 4, -1, -1), (64, 48, 32), 4, GEOMETRY + 1, 4, band_features=BAND_FEATURES
)


class ExpertMixture(NamedTuple):
    """A network whose weights are a sum of experts', in shares that a second network sets."""

    gating: Layers
    # Each with one more axis in front, for the expert.
    experts: Layers


class Rough(NamedTuple):
    estimator: ExpertMixture
    summary: Layers
    restorer: ExpertMixture


def new_layers(rng: Generator, widths: Sequence[int], last_gain: float = 1) -> Layers:
    layers = [rng.normal(0, inputs**-0.5, (inputs + 1, outputs)) for inputs, outputs in pairwise(widths)]
    layers[-1] *= last_gain
    return [jnp.asarray(layer, jnp.float32) for layer in layers]


def new_mixture(rng: Generator, shape: Architecture, last_gain: float) -> ExpertMixture:
    widths = [len(shape.taps()), *shape.widths, shape.outputs]
    experts = [new_layers(rng, widths, last_gain) for _ in range(shape.experts)]
    gains = jnp.array([1] + [0.3] * (shape.experts - 1))[:, None, None]
    gating = new_layers(rng, [shape.conditions, GATING_WIDTH, shape.experts - 1], 0.3)
    return ExpertMixture(gating, [jnp.stack(layer) * gains for layer in zip(*experts)])


def new_rough(rng: Generator, band_features: int) -> Rough:
    estimator, restorer = (
        ESTIMATOR._replace(band_features=band_features),
        RESTORER._replace(band_features=band_features),
    )
    summary = new_layers(rng, [GEOMETRY + FEATURES, GATING_WIDTH, 2])
    return Rough(new_mixture(rng, estimator, 1), summary, new_mixture(rng, restorer, 0.1))


def run(layers: Layers, values: jax.Array) -> jax.Array:
    for index, layer in enumerate(layers):
        if index > 0:
            values *= jnp.clip(0.5 * values + 0.5, 0, 1)
        values = values @ layer[..., :-1, :] + layer[..., -1:, :]
    return values


def run_mixture(mixture: ExpertMixture, conditions: jax.Array, inputs: jax.Array) -> jax.Array:
    """`conditions` is (batch, conditions), and `inputs` (batch, patches, taps)."""
    shares = jnp.pad(run(mixture.gating, conditions), [(0, 0), (1, 0)], constant_values=1)
    return run([jnp.tensordot(shares, layer, 1) for layer in mixture.experts], inputs)


def visible(shape: Architecture, batch: Example, future: jax.Array) -> jax.Array:
    """The inputs, with zeros for frames that are more than `future` ahead."""
    shape = shape._replace(
        band_features=batch.inputs.shape[-1] - (2 * FRAME_REACH + 1) * (2 * BIN_REACH + 1) - 3
    )
    frames = shape.taps() // (2 * BIN_REACH + 1) - FRAME_REACH
    hidden = (frames > future[:, None, None]) & (frames <= FRAME_REACH)
    inputs = jnp.asarray(batch.inputs[..., shape.taps()], jnp.float32)
    if shape.curved:
        inputs = jnp.where(frames <= FRAME_REACH, 2 * (1 + jnp.minimum(inputs, 2) / 4) ** 4 - 1, inputs)
    return jnp.where(hidden, 0, inputs)


def missing(future: jax.Array, most: int) -> jax.Array:
    return (future[:, None] <= jnp.arange(most)).astype(jnp.float32)


def phase_loss(outputs: jax.Array, batch: Example) -> jax.Array:
    """The outputs are both slopes, then the logarithms of their von Mises concentrations."""
    targets = jnp.asarray(batch.targets, jnp.float32)
    steps = outputs[..., :2] * jnp.stack([batch.aspect, -1 / batch.aspect], -1)[:, None] / LOG_SCALE
    concentration = jnp.exp(jnp.minimum(2 * outputs[..., 2:4], 8))
    # The floor turns the effort from steady tones, which are easy, to noise and attacks.
    error = 1.001 - jnp.cos(steps - targets[..., :2])
    # The second term is close to that distribution's normalisation, and far cheaper.
    surprise = concentration * error - 0.5 * jnp.log1p(2 * concentration)
    return jnp.mean(surprise * jnp.minimum(targets[..., 3:], 1.5) ** 0.7)


def guide_loss(shape: Architecture, guide: ExpertMixture, batch: Example, future: jax.Array) -> jax.Array:
    conditions = jnp.concatenate([batch.geometry, missing(future, 1)], 1)
    return jnp.array([phase_loss(run_mixture(guide, conditions, visible(shape, batch, future)), batch)])


def rough_loss(rough: Rough, batch: Example, future: jax.Array) -> jax.Array:
    """Of the phase steps, the restored magnitudes, the roughness, and the log odds of a misreading."""
    everything = jnp.full_like(future, FRAME_REACH)
    features = 3 * run_mixture(
        rough.estimator, jnp.asarray(batch.geometry), visible(ESTIMATOR, batch, everything)
    ).mean(1)
    summary = run(rough.summary, jnp.concatenate([batch.geometry, features], 1))
    conditions = jnp.concatenate([batch.geometry, missing(future, FRAME_REACH), features], 1)
    outputs = run_mixture(rough.restorer, conditions, visible(RESTORER, batch, future))

    given, wanted = (jnp.asarray(batch.targets[..., column], jnp.float32) ** 0.7 for column in (2, 3))
    error = jnp.mean((given * jnp.exp(0.7 * jnp.clip(outputs[..., 4], -3, 3)) - wanted) ** 2, 1)
    # Logarithms make a decibel count the same on slight damage as on heavy.
    level_loss = 0.25 * jnp.log(error + 1e-3).mean()
    roughness_loss = 0.2 * jnp.sqrt((summary[:, 0] - 3 - batch.roughness) ** 2 + 0.1).mean()
    misread_loss = 0.3 * jax.nn.softplus(summary[:, 1] * (1 - 2 * batch.misread)).mean()
    return jnp.array([phase_loss(outputs, batch), level_loss, roughness_loss, misread_loss])
