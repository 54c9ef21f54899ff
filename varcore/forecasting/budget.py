"""What a run will hold and do, reckoned from its settings so that too much is refused at once.

The counts are of 8-byte numbers, and err on the high side; `benchmarks/memory.py` checks them.
"""

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from varcore.errors import InputError
from varcore.forecasting.subject import Subject, Windows
from varcore.limits import MAX_RETURNS_READ, MAX_RUN_BYTES, MAX_SIMULATED_STEPS
from varcore.methods.base import Method
from varcore.methods.filtered import Filtered
from varcore.methods.montecarlo import MonteCarlo
from varcore.methods.pooled.method import Pooled
from varcore.methods.regressions.family import LongHorizon
from varcore.methods.student import Student
from varcore.parallel import thread_count

# For each origin.
_RESULT, _POOLED, _PARAMETERS, _REGRESSION, _QUANTILES = 25, 100, 200, 1500, 1100
_DAY_AHEAD, _LEG, _FACTOR_FIT = 6, 8, 90
# For each return of the longest window, and for each leg on each date.
_PLAIN_RETURN, _FILTERED_RETURN, _LEG_DATE = 8, 30, 5


def check_budget(
    subject: Subject, methods: Iterable[Method], windows: Windows, horizon: int
) -> None:
    """Of methods whose results are held together."""
    methods, origins, legs = list(methods), len(windows.ends), subject.breadth
    sizes = windows.ends - windows.starts
    longest, read = int(sizes.max()), int(sizes.sum())
    each = sum(_per_origin(method, horizon, legs) for method in methods)
    room = MAX_RUN_BYTES // 8 - _LEG_DATE * legs * len(subject.return_dates)
    if room < 0:
        raise InputError(
            f"{legs:,} exposures on {len(subject.return_dates):,} dates need more than the "
            f"{MAX_RUN_BYTES // 10**6:,} MB that one run may use. Load a shorter period.",
            "start",
        )
    per_return = sum(map(_per_return, methods))
    if len(methods) == 1:  # Each thread then works on a window of its own.
        per_return *= min(thread_count(), origins)
    if per_return * longest + each > room:
        raise InputError(
            f"A window of {longest:,} returns needs more than the {MAX_RUN_BYTES // 10**6:,} MB "
            f"that one run may use. Set `window` to {_rounded((room - each) // per_return):,} or "
            "less.",
            "window",
        )
    steps = max((_steps(method, horizon, legs) for method in methods), default=0)
    limits = {
        f"need more than the {MAX_RUN_BYTES // 10**6:,} MB that one run may use": (
            (room - per_return * longest) // max(each, 1)
        ),
        f"read more than {MAX_RETURNS_READ:,} returns in all": (
            origins if read <= MAX_RETURNS_READ else MAX_RETURNS_READ // longest
        ),
        f"simulate more than {MAX_SIMULATED_STEPS:,} steps": MAX_SIMULATED_STEPS // max(steps, 1),
    }
    cause, most = min(limits.items(), key=lambda limit: limit[1])
    if origins > most:
        whose = f" by each of {len(methods):,} methods" if len(methods) > 1 else ""
        raise InputError(
            f"With these settings {origins:,} forecasts{whose} would {cause}. Set `test_size` to "
            f"{_rounded(most):,} or less.",
            "test_size",
            (_rounded(most),),
        )


def bytes_held(subject: Subject, method: Method, origins: int, window: int, horizon: int) -> int:
    """By one run on one thread."""
    legs = subject.breadth
    of_data = _LEG_DATE * legs * len(subject.return_dates) + _per_return(method) * window
    draws = 8 * _steps(method, horizon, 1)
    return 8 * (of_data + origins * _per_origin(method, horizon, legs)) + draws


class Allowance:
    """The memory of one run, shared by several. Each waits until its part is free."""

    def __init__(self) -> None:
        self._free, self._changed = MAX_RUN_BYTES, threading.Condition()

    @contextmanager
    def holding(self, wanted: int) -> Iterator[None]:
        part = min(wanted, MAX_RUN_BYTES)
        with self._changed:
            self._changed.wait_for(lambda: self._free >= part)
            self._free -= part
        try:
            yield
        finally:
            with self._changed:
                self._free += part
                self._changed.notify_all()


def _per_return(method: Method) -> int:
    return _FILTERED_RETURN if _fits(method) else _PLAIN_RETURN


def _fits(method: Method) -> bool:
    """Whether it runs a volatility recursion over each window."""
    return hasattr(method, "tail") or isinstance(method, Filtered | Student | Pooled)


def _steps(method: Method, horizon: int, legs: int) -> int:
    """The simulated returns of one origin."""
    paths: int = getattr(method, "paths", 0)
    if isinstance(method, MonteCarlo):
        return paths * legs
    if horizon == 1 or getattr(method, "multiday", "simulate") != "simulate":
        return 0
    return paths * horizon * (max(legs, 1) if isinstance(method, Filtered) else 1)


def _per_origin(method: Method, horizon: int, legs: int) -> int:
    simulated = _steps(method, horizon, legs) > 0
    count = _RESULT + _LEG * legs + _QUANTILES * simulated
    if legs and method.worst_point:
        count += 2 * horizon
    if isinstance(method, Pooled):
        return count + _POOLED
    if isinstance(method, LongHorizon):
        return count + _REGRESSION
    if isinstance(method, Filtered):
        count += _FACTOR_FIT * legs
    return count + (_PARAMETERS + _DAY_AHEAD * horizon if _fits(method) else 0)


def _rounded(count: int) -> int:
    """Down to two figures."""
    unit = 10 ** max(len(str(count)) - 2, 0)
    return max(count // unit * unit, 1)
