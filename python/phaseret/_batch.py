"""One call's input as jobs: a single one, or one for each item if the items differ."""

from __future__ import annotations

import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, Union

import numpy as np

from ._arrays import Report, as_array
from ._native import Refusal
from ._progress import Progress, ProgressOption
from ._workers import Workers, run_all, thread_count

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, DTypeLike, NDArray
    from typing_extensions import TypeGuard

    # An array, or a list of them. `Any` spares the callers who get an array a check.
    Output = Union[NDArray[np.floating[Any]], Any]
    # One value for all items, or one for each.
    PerItem = Union[float, ArrayLike]

Index = tuple[int, ...]

# Mono or stereo. More items keep the threads busy without the cost of seams.
_MAX_SPLIT_ITEMS = 2


class Results:
    """An array with a place for each item, made when the first has told its shape."""

    def __init__(self, items: Index, dtype: DTypeLike) -> None:
        self._items = items
        self._dtype = dtype
        self._lock = threading.Lock()
        self._array: np.ndarray | None = None

    def place(self, index: Index, shape: tuple[int, ...]) -> np.ndarray:
        with self._lock:
            if self._array is None:
                self._array = np.empty((*self._items, *shape), self._dtype)
            return np.asarray(self._array[index])

    def whole(self) -> np.ndarray:
        assert self._array is not None
        return self._array


class Job(ABC):
    """The same work on each index of the first `depth` axes of one array."""

    def __init__(self, array: np.ndarray, depth: int) -> None:
        self.array = array
        self.items: Index = array.shape[:depth]
        # Whether each is a warning, and its text.
        self.notices: list[tuple[bool, str]] = []

    def indices(self) -> list[Index]:
        if 0 in self.items:
            raise ValueError(f"the batch is empty: its shape starts with {self.items}")
        return list(np.ndindex(*self.items))

    @abstractmethod
    def work(self, index: Index, workers: Workers, report: Report) -> None:
        """Does one item."""

    @abstractmethod
    def result(self) -> np.ndarray: ...


def _shape(value: object) -> tuple[int, ...]:
    return tuple(value.shape) if hasattr(value, "shape") else np.shape(value)  # type: ignore[call-overload]


def is_ragged(value: object) -> TypeGuard[Sequence[object]]:
    """Whether it is a list of arrays of different shapes."""
    if not isinstance(value, (list, tuple)) or not value or not _shape(value[0]):
        return False
    return len({_shape(item) for item in value}) > 1


def _is_several(value: object) -> bool:
    """An array of one value, as a random draw gives it, counts as a number."""
    return isinstance(value, (list, tuple)) or math.prod(getattr(value, "shape", ())) > 1


@contextmanager
def _naming(index: Index) -> Iterator[None]:
    """Says which item a mistake is in."""
    try:
        yield
    except (ValueError, TypeError) as error:
        if not index or type(error) not in (ValueError, TypeError, Refusal):
            raise
        raise type(error)(f"item {list(index)}: {error}") from None


class Batch:
    """`value` is cut into its items if their shapes differ, or if any of `numbers` has a value for each."""

    def __init__(self, value: object, name: str, is_batch: bool, **numbers: object) -> None:
        self._varied = {key for key, number in numbers.items() if _is_several(number)}
        self._is_ragged = is_ragged(value)
        self._is_cut = self._is_ragged or bool(self._varied)
        if self._is_ragged and not is_batch:
            raise ValueError(
                f"{name} is no regular array, as its items have different shapes: add batch=True"
            )
        if self._varied and not is_batch:
            key = min(self._varied)
            raise TypeError(f"{key} has several values: give one number, or for a batch add batch=True")
        # Whether each job's array still has the batch's axis.
        self.has_item_axis = is_batch and not self._is_cut
        self._parts = [{name: part} for part in (_items_of(value, name) if self._is_cut else [value])]
        for key, number in numbers.items():
            self._add(key, number, key in self._varied)
        self.notices: list[tuple[bool, str]] = []

    def add_array(self, name: str, value: object) -> None:
        """One that has the batch's axis too, or None."""
        self._add(name, value, self._is_cut and value is not None)

    def _add(self, name: str, value: object, is_per_item: bool) -> None:
        values = _items_of(value, name) if is_per_item else [value] * len(self._parts)
        if len(values) != len(self._parts):
            raise ValueError(
                f"{name} has {len(values)} items, and the batch {len(self._parts)}: give one for each"
            )
        for part, own in zip(self._parts, values):
            part[name] = own

    def run(
        self,
        make_job: Callable[..., Job],
        workers: object,
        progress: ProgressOption,
        lengthening: tuple[str, ...] = (),
        *,
        may_split: bool = False,
    ) -> Output:
        """`make_job` takes one part's values by name. `lengthening` names the numbers that set its length."""
        threads = thread_count(workers)
        jobs = []
        for number, part in enumerate(self._parts):
            with _naming((number,) * self._is_cut):
                jobs.append(make_job(**part))
        items = [(number, job, index) for number, job in enumerate(jobs) for index in job.indices()]
        may_split = may_split and threads > 1 and len(items) <= _MAX_SPLIT_ITEMS
        for_each = Workers(max(1, threads // (len(items) or 1)), may_split)

        def work(number: int, job: Job, index: Index, report: Report) -> None:
            with _naming((number,) * self._is_cut + index):
                job.work(index, for_each, report)

        with Progress(progress, [job.array[index].size for _, job, index in items]) as shown:
            run_all([partial(work, *item) for item in items], threads, shown)
        self.notices = [notice for job in jobs for notice in job.notices]
        results = [job.result() for job in jobs]
        if self._is_ragged or self._varied.intersection(lengthening):
            return results
        return np.stack(results) if self._is_cut else results[0]


def _items_of(value: object, name: str) -> list[object]:
    items = value if isinstance(value, (list, tuple)) else np.atleast_1d(as_array(value, name))
    if len(items) == 0:
        raise ValueError(f"the batch is empty: {name} has no items")
    return list(items)
