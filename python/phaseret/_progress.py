"""How far a long call has come, for the user's function or as a line on standard error."""

from __future__ import annotations

import math
import sys
import threading
import time
from collections.abc import Callable
from typing import Union

ProgressOption = Union[bool, Callable[[float], object], None]

# In seconds.
_INTERVAL = 0.2
_BAR_LENGTH = 24
# A log cannot be redrawn, so it gets this many lines.
_LOG_LINES = 10


def _clock(seconds: float) -> str:
    return f"{int(seconds) // 60}:{int(seconds) % 60:02}"


class _Bar:
    def __init__(self) -> None:
        self._start = time.monotonic()
        # Notebooks are no terminals, but they obey a carriage return.
        self._redraws = "ipykernel" in sys.modules or sys.stderr.isatty()
        self._logged = 0
        self._is_open = False

    def __call__(self, share: float) -> None:
        elapsed = time.monotonic() - self._start
        filled = "#" * int(share * _BAR_LENGTH)
        left = f", {_clock(elapsed / share - elapsed)} left" if 0.01 < share < 1 else ""
        line = f"phaseret {int(100 * share):3}% [{filled:{_BAR_LENGTH}}] {_clock(elapsed)}{left}"
        if self._redraws:
            print(f"\r{line:64}", end="", file=sys.stderr, flush=True)
            self._is_open = True
        elif int(share * _LOG_LINES) > self._logged:
            print(line, file=sys.stderr, flush=True)
            self._logged = int(share * _LOG_LINES)

    def close(self) -> None:
        if self._is_open:
            print(file=sys.stderr, flush=True)


class Progress:
    """Sums the shares of tasks of these sizes. Any thread may report, and only one at a time shows it."""

    def __init__(self, option: ProgressOption, sizes: list[int]) -> None:
        if not (callable(option) or option in (True, False, None)):
            raise TypeError(f"progress={option!r} is not allowed: use True, or a function of the share done")
        self._bar = _Bar() if option and not callable(option) and sys.stderr else None
        self._show = option if callable(option) else self._bar
        total = sum(sizes) or 1
        self._weights = [size / total for size in sizes]
        self._shares = [0.0] * len(sizes)
        self._done = 0.0
        self._shown_at = -math.inf
        self._lock = threading.Lock()

    def report(self, task: int, share: float) -> None:
        if self._show is None:
            return
        with self._lock:
            self._done += self._weights[task] * max(0, share - self._shares[task])
            self._shares[task] = max(share, self._shares[task])
            if time.monotonic() - self._shown_at > _INTERVAL:
                self._shown_at = time.monotonic()
                # Only the end of the call counts as all of it.
                self._show(min(self._done, 0.999))

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if self._show is not None and failure is None:
            self._show(1.0)
        if self._bar is not None:
            self._bar.close()
