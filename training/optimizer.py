"""Adam in the eigenbasis of each matrix's gradients (SOAP: Vyas et al., 2024).

On networks this small it needs several times fewer steps than Adam alone.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp

MOMENTUM, MEMORY = 0.95, 0.99


class Moments(NamedTuple):
    """Of one weight matrix's gradient. Leading axes count separate matrices."""

    mean: jax.Array
    # In the eigenbasis.
    square: jax.Array
    rows: jax.Array
    columns: jax.Array
    left: jax.Array
    right: jax.Array


def new_moments(weights: jax.Array) -> Moments:
    *batch, rows, columns = weights.shape
    left, right = (jnp.broadcast_to(jnp.eye(size), (*batch, size, size)) for size in (rows, columns))
    return Moments(0 * weights, 0 * weights, 0 * left, 0 * right, left, right)


def observe(moments: Moments, gradient: jax.Array) -> Moments:
    turned = moments.left.mT @ gradient @ moments.right
    return moments._replace(
        mean=MOMENTUM * moments.mean + (1 - MOMENTUM) * gradient,
        square=MEMORY * moments.square + (1 - MEMORY) * turned**2,
        rows=MEMORY * moments.rows + gradient @ gradient.mT,
        columns=MEMORY * moments.columns + gradient.mT @ gradient,
    )


def direction(moments: Moments) -> jax.Array:
    turned = moments.left.mT @ moments.mean @ moments.right
    return moments.left @ jnp.clip(turned / (jnp.sqrt(moments.square) + 1e-9), -1, 1) @ moments.right.mT


def realign(moments: Moments) -> Moments:
    return moments._replace(left=jnp.linalg.eigh(moments.rows)[1], right=jnp.linalg.eigh(moments.columns)[1])
