"""Checks of numbers, under the name of their argument."""

from __future__ import annotations

import math
import numbers
import operator


def count(value: object, name: str, least: int) -> int:
    try:
        whole = operator.index(value)  # type: ignore[arg-type]
    except TypeError:
        raise TypeError(f"{name}={value!r} is not allowed: use a whole number") from None
    if whole < least:
        raise ValueError(f"{name}={whole} is not allowed: use {least} or more")
    return whole


def real(value: object, name: str) -> float:
    # An array or a tensor of one value, as a random draw gives it.
    if getattr(value, "shape", None) in ((), (1,)) and hasattr(value, "item"):
        value = value.item()
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name}={value!r} is not allowed: use a number")
    return float(value)


def positive(value: object, name: str) -> float:
    if not 0 < (number := real(value, name)) < math.inf:
        raise ValueError(f"{name}={value} is not allowed: use a positive number")
    return number


def within(value: object, name: str, least: float, most: float) -> float:
    if not least <= (number := real(value, name)) <= most:
        raise ValueError(f"{name}={value} is not allowed: use {least:g} to {most:g}")
    return number
