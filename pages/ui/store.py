"""Results shared by all visitors: each computed once, within a bound on entries and bytes."""

import gc
import sys
import threading
import time
from collections import Counter, OrderedDict
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import Future, wait
from dataclasses import dataclass, field
from types import FunctionType, ModuleType
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from varcore.parallel import Progress

Result = TypeVar("Result")
Blocks = dict[int, int]  # bytes, by the identity of the object that holds them

_LARGE_BYTES = 16_000
_POLL_SECONDS = 0.1


class _Abandoned(BaseException):
    """Raised inside work that nobody waits for. No `except Exception` may swallow it."""


@dataclass
class _Job:
    outcome: Future[Any] = field(default_factory=Future)
    state: tuple[float, str] = (0.0, "")
    waiting: int = 0
    left_at: float = 0.0


class Store:
    """Work runs on a thread of its own, so that it outlives the redraw that asked for it. Once
    nobody has waited for `grace` seconds, its next progress report ends it."""

    def __init__(self, max_entries: int, max_bytes: int, grace: float = 0.5) -> None:
        self._max_entries, self._max_bytes, self._grace = max_entries, max_bytes, grace
        self._lock = threading.Lock()
        self._results: OrderedDict[Hashable, tuple[Any, Blocks]] = OrderedDict()
        self._jobs: dict[Hashable, _Job] = {}
        # Results share their data and distributions, which count once.
        self._holders: Counter[tuple[int, int]] = Counter()
        self._bytes = 0

    def get(self, key: Hashable, work: Callable[[Progress], Result], watch: Progress) -> Result:
        """The result under `key`. While it is computed, `watch` is called on this thread and may
        raise to stop waiting. A failure reaches everyone who waits, and is not kept."""
        with self._lock:
            if key in self._results:
                self._results.move_to_end(key)
                return self._results[key][0]
            if key not in self._jobs:
                self._jobs[key] = _Job()
                arguments = (key, self._jobs[key], work)
                threading.Thread(target=self._compute, args=arguments, daemon=True).start()
            job = self._jobs[key]
            job.waiting += 1
        try:
            while not wait([job.outcome], _POLL_SECONDS).done:
                watch(*job.state)
            return job.outcome.result()
        finally:
            with self._lock:
                job.waiting -= 1
                job.left_at = time.monotonic()

    def _compute(self, key: Hashable, job: _Job, work: Callable[[Progress], Any]) -> None:
        def report(share: float, step: str) -> None:
            job.state = (share, step)
            with self._lock:
                if not job.waiting and time.monotonic() - job.left_at >= self._grace:
                    self._retire(key, job)
                    raise _Abandoned

        try:
            result = work(report)
            blocks = blocks_held(result)
        except BaseException as error:
            with self._lock:
                self._retire(key, job)
            job.outcome.set_exception(error)
        else:
            with self._lock:
                self._retire(key, job)
                self._keep(key, result, blocks)
            job.outcome.set_result(result)

    def _retire(self, key: Hashable, job: _Job) -> None:
        if self._jobs.get(key) is job:
            del self._jobs[key]

    def _keep(self, key: Hashable, result: Any, blocks: Blocks) -> None:
        """The newest result stays whatever its size, or every redraw would compute it again."""
        if key in self._results:
            self._drop(key)
        self._results[key] = (result, blocks)
        self._bytes += sum(block[1] for block in blocks.items() if block not in self._holders)
        self._holders.update(blocks.items())
        while len(self._results) > 1 and (
            len(self._results) > self._max_entries or self._bytes > self._max_bytes
        ):
            self._drop(next(iter(self._results)))

    def _drop(self, key: Hashable) -> None:
        for block in self._results.pop(key)[1].items():
            self._holders[block] -= 1
            if not self._holders[block]:
                del self._holders[block]
                self._bytes -= block[1]


def blocks_held(root: object) -> Blocks:
    """Roughly the memory that `root` keeps alive, arrays inside closures included."""
    blocks, seen, pending = {id(root): 0}, {}, [root]
    while pending:
        item = pending.pop()
        if id(item) in seen or isinstance(item, type | ModuleType):
            continue
        seen[id(item)] = item
        size, parts = _size_and_parts(item)
        owner = id(item) if size >= _LARGE_BYTES else id(root)
        blocks[owner] = blocks.get(owner, 0) + size
        pending.extend(parts)
    return blocks


def _size_and_parts(item: Any) -> tuple[int, Iterable[object]]:
    if isinstance(item, np.ndarray):
        return (item.nbytes, ()) if item.base is None else (0, [item.base])
    if isinstance(item, pd.DataFrame):
        return 8 * (item.size + len(item)), ()
    if isinstance(item, pd.Series | pd.Index):
        return item.nbytes, ()
    if isinstance(item, FunctionType):
        return 0, item.__closure__ or ()
    # A compiled kernel refers to the whole compiler, which no result owns.
    is_kernel = type(item).__module__.startswith("numba")
    return sys.getsizeof(item), () if is_kernel else gc.get_referents(item)
