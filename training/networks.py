"""The networks and their losses. The engine's lookback/learned/ runs the same arithmetic."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import jax
import jax.numpy as jnp
from numpy.random import Generator

import pitch_features
from examples import Example
from features import ESTIMATOR, FEATURES, FRAME_REACH, GEOMETRY, LOG_SCALE, RESTORER, Architecture
from notes import PitchExample

# Each layer's weights as (inputs + 1, outputs): the last row is the bias.
Layers = list[jax.Array]

GATING_WIDTH = 32
PITCH_WIDTHS = [pitch_features.INPUTS, 192, 128, pitch_features.CANDIDATES]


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


def new_mixture(rng: Generator, architecture: Architecture, last_gain: float) -> ExpertMixture:
    widths = [len(architecture.taps()), *architecture.widths, architecture.outputs]
    experts = [new_layers(rng, widths, last_gain) for _ in range(architecture.experts)]
    gains = jnp.array([1] + [0.3] * (architecture.experts - 1))[:, None, None]
    gating = new_layers(rng, [architecture.conditions, GATING_WIDTH, architecture.experts - 1], 0.3)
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


def visible(architecture: Architecture, batch: Example, future: jax.Array) -> jax.Array:
    return architecture.select(jnp.asarray(batch.inputs, jnp.float32), future)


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


def guide_loss(
    architecture: Architecture, guide: ExpertMixture, batch: Example, future: jax.Array
) -> jax.Array:
    conditions = jnp.concatenate([batch.geometry, missing(future, 1)], 1)
    return jnp.array(
        [phase_loss(run_mixture(guide, conditions, visible(architecture, batch, future)), batch)]
    )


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


def pitch_loss(layers: Layers, batch: PitchExample, _future: jax.Array) -> jax.Array:
    """The outputs are the log odds of a note at each pitch."""
    outputs = run(layers, jnp.asarray(batch.inputs, jnp.float32).reshape(-1, pitch_features.INPUTS))
    surprise = jax.nn.softplus(outputs) - batch.targets.reshape(outputs.shape) * outputs
    return jnp.array([surprise.sum(1).mean() / 4])
