"""Timing, memory and reporting for the benchmarks."""

import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar
from unittest import mock

import pandas as pd
import psutil

Result = TypeVar("Result")


def reference_data(name: str = "") -> Path:
    """A file of real market data, from VARCORE_REFERENCE_DATA or else `../shared/data`."""
    beside = Path(__file__).resolve().parents[2] / "shared" / "data"
    path = Path(os.environ.get("VARCORE_REFERENCE_DATA", beside)) / name
    if not path.exists():
        sys.exit(f"{path} is missing. Point VARCORE_REFERENCE_DATA at the folder that holds it.")
    return path


def timed(work: Callable[[], Result], repeats: int = 1) -> tuple[float, Result]:
    """The median seconds of `repeats` runs, and the last run's result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return sorted(seconds)[len(seconds) // 2], result


@contextmanager
def one_thread() -> Iterator[None]:
    """For varcore's pool, and for the linear algebra of both it and its peer."""
    from threadpoolctl import threadpool_limits  # the tests import this module without it

    with mock.patch.dict(os.environ, VARCORE_THREADS="1"), threadpool_limits(1):
        yield


def peak_megabytes() -> float:
    """The most memory that this process has held."""
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 2**20
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def wait_for_warm_up(server: psutil.Process) -> None:
    """Until the compiler's process has come and gone, and the server has loaded its kernels."""
    while not server.children():
        time.sleep(0.1)
    while server.children() or server.cpu_percent(0.5) > 5:
        time.sleep(0.1)


def show(title: str, columns: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    print(f"\n{title}\n{pd.DataFrame(rows, columns=columns).to_string(index=False)}", flush=True)
