"""Engine calls for pages: cached, shared between visitors, and with progress."""

import time
from collections.abc import Callable, Hashable
from typing import TypeVar

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.ui.store import Store
from pages.ui.text import escape
from varcore.cases.job import Job
from varcore.forecasting.results import Backtest, Forecast
from varcore.parallel import Progress

Result = TypeVar("Result")

_QUIET_SECONDS = 0.5
_PATIENT_SECONDS = 3.0
_store = Store(max_entries=256, max_bytes=160 * 2**20)


def cached(
    key: tuple[Hashable, ...], work: Callable[[Progress], Result], label: str = "Working"
) -> Result:
    """`work(progress)`, computed once per `key` for all visitors. Never change the result.

    The key must hold a name for the work and everything it depends on, data by its digest: that
    is what keeps one visitor's upload from another. `work` runs on another thread, so it may not
    call Streamlit or read the session.
    """
    if get_script_run_ctx(suppress_warning=True) is None:  # the warm-up, which nobody watches
        return _store.get(key, work, lambda *_: None)
    slot, start = st.empty(), time.monotonic()

    def watch(share: float, step: str) -> None:
        waited = time.monotonic() - start
        if waited < _QUIET_SECONDS:
            return
        text = f"{escape(step or label)}\N{HORIZONTAL ELLIPSIS} {waited:.0f} s"
        if not share and waited > _PATIENT_SECONDS:
            text += ". A method is compiled the first time it is used; later runs are quick."
        # Drawing is also where Streamlit stops a script whose settings have changed.
        slot.progress(min(max(float(share), 0.0), 1.0), text)

    try:
        return _store.get(key, work, watch)
    finally:
        if time.monotonic() - start >= _QUIET_SECONDS:
            slot.empty()


def current_forecast(job: Job) -> Forecast:
    """The next VaR and ES, from the same window as the backtest."""
    shortest = job.shortest_window
    long_enough = (job.window or job.returns) >= shortest
    key = ("forecast", *_model_key(job), long_enough)
    return _at_level(key, cached(key, job.forecast, "Forecasting"), job.case.level)


def current_backtest(job: Job) -> Backtest:
    # The level matters to a run only where it moves the shortest window past the first origin.
    first_origin = job.returns - job.case.horizon - job.case.test_size + 1
    reach = max(job.shortest_window, job.window or first_origin)
    key = ("backtest", *_model_key(job), job.case.test_size, job.case.refit_every, reach)
    return _at_level(key, cached(key, job.backtest, "Running the backtest"), job.case.level)


Leveled = TypeVar("Leveled", Forecast, Backtest)


def _at_level(key: tuple[Hashable, ...], result: Leveled, level: float) -> Leveled:
    """Kept as well, so that what a result computes on first use is shared too."""
    return cached(
        (*key, level), lambda _: result if result.level == level else result.at_level(level)
    )


def _model_key(job: Job) -> tuple[Hashable, ...]:
    return job.subject.digest, job.case.method, job.case.horizon, job.window
