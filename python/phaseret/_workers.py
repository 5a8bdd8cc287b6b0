"""Items on several threads. No thread outlives a call, so a process may fork between calls."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from . import _native, _numbers
from ._arrays import Report
from ._progress import Progress


class _Stopped(Exception):
    """Another item has failed, or the user has interrupted."""


class Workers(NamedTuple):
    """What one item may use."""

    threads: int
    # Whether a long sound is cut into pieces. That changes its phases, so it does not depend on `threads`.
    may_split: bool


def _is_in_data_loader() -> bool:
    data = sys.modules.get("torch.utils.data")
    return data is not None and data.get_worker_info() is not None


def thread_count(workers: object) -> int:
    if workers is not None:
        return _numbers.count(workers, "workers", 1)
    # A DataLoader's workers share the cores, and torch gives each of them one thread too.
    if "OMP_NUM_THREADS" not in os.environ and _is_in_data_loader():
        return 1
    return _native.default_workers()


def run_all(tasks: list[Callable[[Report], None]], threads: int, progress: Progress) -> None:
    """Raises the first failure."""
    waiting = iter(range(len(tasks)))
    lock = threading.Lock()
    failures: list[BaseException] = []

    def report(task: int, share: float) -> None:
        if failures:
            raise _Stopped
        progress.report(task, share)

    def serve() -> None:
        try:
            while not failures:
                with lock:
                    task = next(waiting, None)
                if task is None:
                    return
                tasks[task](partial(report, task))
        except BaseException as failure:
            failures.append(failure)

    helpers = [threading.Thread(target=serve) for _ in range(min(len(tasks), threads) - 1)]
    try:
        for helper in helpers:
            helper.start()
        serve()
        for helper in helpers:
            helper.join()
    except BaseException as interruption:
        failures.insert(0, interruption)
        for helper in filter(threading.Thread.is_alive, helpers):
            helper.join()
    if failures:
        raise failures[0]
