"""One thread pool for compiled and numpy work, with progress that can abandon a run."""

import os
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

# Called on the caller's thread with the share done and the step's name. Raising abandons the run.
Progress = Callable[[float, str], None]

_HEARTBEAT_SECONDS = 0.25
_this_thread = threading.local()


def no_progress(share: float, step: str) -> None:
    """The default: report nothing."""


def part_of(progress: Progress, start: float, stop: float) -> Progress:
    """Report a step's progress as the stretch from `start` to `stop` of a longer job."""
    return lambda share, step: progress(start + share * (stop - start), step)


def thread_count() -> int:
    setting = os.environ.get("VARCORE_THREADS", "")
    if setting.isdecimal() and int(setting) > 0:
        return int(setting)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def blocks(count: int, size: int) -> list[slice]:
    """Cut `count` rows into blocks. The cut ignores the thread count, so results do too."""
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def parallel_map(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    progress: Progress = no_progress,
    step: str = "Working",
) -> list[Result]:
    """`work` applied to every item on all cores, in order."""
    if getattr(_this_thread, "in_pool", False) or (len(items) == 1 and progress is no_progress):
        # A worker that waited on its own pool could deadlock.
        return [work(item) for item in items]
    threads = thread_count()
    waiting = deque(items)
    running: deque[Future[Result]] = deque()
    results: list[Result] = []
    try:
        while waiting or running:
            # A short queue lets several visitors share the pool.
            while waiting and len(running) < 2 * threads:
                running.append(_pool(threads, os.getpid()).submit(work, waiting.popleft()))
            if wait([running[0]], _HEARTBEAT_SECONDS).done:
                results.append(running.popleft().result())
            progress(len(results) / len(items), step)
    finally:
        for future in running:
            future.cancel()
    return results


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """Keyed on the process, since a forked child inherits no threads."""
    return ThreadPoolExecutor(threads, "varcore", setattr, (_this_thread, "in_pool", True))
