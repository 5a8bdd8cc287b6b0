"""Trains one of the engine's six sets of weights, and writes it as little-endian float32."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

import jax
import jax.numpy as jnp
import numpy as np
from numpy.random import Generator

import features
import networks
import notes
import optimizer
from bands import band_case, draw_bank, exact_band_case
from cases import any_case, exact_case
from examples import Example, draw_examples
from sounds import library
from voices import with_voices

Weights = TypeVar("Weights", networks.ExpertMixture, networks.Rough, networks.Layers)
Batch = TypeVar("Batch", Example, notes.PitchExample)
Trained = networks.ExpertMixture | networks.Rough | networks.Layers
Loss = Callable[[Weights, Batch, jax.Array], jax.Array]

BATCH, RATE, WARM_UP, DECAY = 32, 6e-3, 200, 0.01
REALIGN_EVERY, REPORT_EVERY = 25, 2000
LANES = 8


def fit(
    rng: Generator,
    weights: Weights,
    loss: Loss[Weights, Batch],
    examples: Batch,
    futures: list[int],
    steps: int,
) -> Weights:
    """`futures` lists numbers of later frames that the network may see, to be drawn from."""
    matrices, structure = jax.tree.flatten(weights)
    moments = [optimizer.new_moments(matrix) for matrix in matrices]

    def total(matrices: list[jax.Array], batch: Batch, future: jax.Array) -> tuple[jax.Array, jax.Array]:
        parts = loss(jax.tree.unflatten(structure, matrices), batch, future)
        return parts.sum(), parts

    @jax.jit
    def step(
        matrices: list[jax.Array],
        moments: list[optimizer.Moments],
        batch: Batch,
        future: jax.Array,
        rate: float,
    ) -> tuple[list[jax.Array], list[optimizer.Moments], jax.Array]:
        gradients, parts = jax.grad(total, has_aux=True)(matrices, batch, future)
        limit = jnp.minimum(1, 2 / jnp.sqrt(sum((gradient**2).sum() for gradient in gradients)))
        moments = [optimizer.observe(old, gradient * limit) for old, gradient in zip(moments, gradients)]
        moves = [optimizer.direction(own) + DECAY * matrix for own, matrix in zip(moments, matrices)]
        return [matrix - rate * move for matrix, move in zip(matrices, moves)], moments, parts

    realign, recent = jax.jit(optimizer.realign), []
    for index in range(1, steps + 1):
        chosen = rng.integers(len(examples.inputs), size=BATCH)
        batch = type(examples)(*(field[chosen] for field in examples))
        rate = RATE * min(index / WARM_UP, 1, 1.4 * (1 - index / steps))
        matrices, moments, parts = step(matrices, moments, batch, rng.choice(futures, BATCH), rate)
        recent.append(np.asarray(parts))
        if index % REALIGN_EVERY == 1:
            moments = [realign(own) for own in moments]
        if index % REPORT_EVERY == 0:
            print(f"step {index}: losses {np.mean(recent[-REPORT_EVERY:], 0).round(4)}", flush=True)
    trained: Weights = jax.tree.unflatten(structure, matrices)
    return trained


def save(weights: Trained, path: Path) -> None:
    """In the order of the fields. Each matrix is cut into strips of eight outputs, padded with zeros."""
    with path.open("wb") as file:
        for matrix in jax.tree.leaves(weights):
            padded = np.pad(matrix, [(0, 0)] * (matrix.ndim - 1) + [(0, -matrix.shape[-1] % LANES)])
            strips = padded.reshape(*matrix.shape[:-1], -1, LANES).swapaxes(-3, -2)
            file.write(strips.astype("<f4").tobytes())


def train_guide(
    rng: Generator, architecture: features.Architecture, examples: Example, steps: int
) -> networks.ExpertMixture:
    guide, loss = networks.new_mixture(rng, architecture, 0.1), partial(networks.guide_loss, architecture)
    return fit(rng, guide, loss, examples, [0] + [1] * 6, steps)


def train_rough(rng: Generator, band_features: int, examples: Example, steps: int) -> networks.Rough:
    rough, futures = networks.new_rough(rng, band_features), [0, 1, 1, 1, 2] + [3] * 6
    return fit(rng, rough, networks.rough_loss, examples, futures, steps)


def train(network: str, count: int, steps: int) -> Trained:
    rng = np.random.default_rng(0)
    if network == "pitch":
        frames = notes.draw_pitch_examples(rng, notes.sources(rng), 15 * count)
        rng = np.random.default_rng(0)
        layers = networks.new_layers(rng, networks.PITCH_WIDTHS, 0.3)
        return fit(rng, layers, networks.pitch_loss, frames, [0], steps // 2)
    sounds = library(rng)
    if network == "guide":
        examples = draw_examples(rng, lambda: exact_case(rng, sounds), count, 192)
        return train_guide(rng, features.GUIDE, examples, steps)
    if network == "small_guide":
        examples = draw_examples(rng, lambda: exact_case(rng, sounds), count // 3, 192)
        return train_guide(rng, features.SMALL_GUIDE, examples, steps // 2)
    if network == "rough":
        return train_rough(rng, 0, draw_examples(rng, lambda: any_case(rng, sounds), count, 288), steps)
    banks = [draw_bank(rng) for _ in range(2000)]
    if network == "bands":
        examples = draw_examples(rng, lambda: band_case(rng, sounds, banks), count, 288)
        return train_rough(rng, features.BAND_FEATURES, examples, steps)
    spoken = with_voices(rng, sounds)
    examples = draw_examples(rng, lambda: exact_band_case(rng, spoken, banks), count, 192)
    return train_guide(rng, features.BAND_GUIDE, examples, steps)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", choices=["guide", "small_guide", "rough", "bands", "band_guide", "pitch"])
    parser.add_argument("output", type=Path)
    parser.add_argument("--examples", type=int, default=70_000)
    parser.add_argument("--steps", type=int, default=80_000)
    options = parser.parse_args()
    save(train(options.network, options.examples, options.steps), options.output)


if __name__ == "__main__":
    main()
