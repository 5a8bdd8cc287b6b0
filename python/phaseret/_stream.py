"""What the objects that take a sound in pieces have in common."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ._messages import translating_refusals


class Stream:
    """A subclass lists its attributes in `__slots__`, so that a misspelt one is refused."""

    __slots__ = ("__weakref__", "_lock")

    def __init__(self) -> None:
        self._lock = threading.Lock()

    def __setattr__(self, name: str, value: object) -> None:
        try:
            super().__setattr__(name, value)
        except AttributeError:
            kind = type(self)
            settable = [it for it in dir(kind) if getattr(getattr(kind, it), "fset", None)]
            others = f"only {', '.join(settable)} can. For anything else," if settable else "instead,"
            raise AttributeError(
                f"{name} cannot be set on a {kind.__name__}: {others} make a new one with that keyword"
            ) from None

    @contextmanager
    def _exclusively(self) -> Iterator[None]:
        """Waiting for the other thread would mix two sounds' pieces, so it is refused."""
        if not self._lock.acquire(blocking=False):
            name = type(self).__name__
            raise RuntimeError(
                f"another thread is using this {name}, which holds the state of one sound: "
                f"give each thread a {name} of its own"
            )
        try:
            with translating_refusals():
                yield
        finally:
            self._lock.release()

    def _state(self, *names: str) -> dict[str, Any]:
        """These attributes, and those that a user's subclass has added."""
        return {**getattr(self, "__dict__", {}), **{name: getattr(self, name) for name in names}}

    def _restore(self, state: dict[str, Any]) -> None:
        Stream.__init__(self)
        for name, value in state.items():
            setattr(self, name, value)
