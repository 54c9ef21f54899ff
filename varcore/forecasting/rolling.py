"""The one rolling driver: it owns windows, alignment and status for every method."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from varcore.data.prices import Prices
from varcore.errors import InputError
from varcore.forecasting.budget import check_budget
from varcore.forecasting.results import Backtest, Forecast, Run
from varcore.forecasting.subject import Subject, Windows, as_subject, data_notes
from varcore.limits import MAX_ROWS, check_count, check_horizon, check_level
from varcore.methods.base import FAILED, FALLBACK, OK, RETRIED, Fit, Method, mishap
from varcore.methods.registry import DEFAULT_METHOD, parse_method
from varcore.notes import Note, as_notes
from varcore.parallel import Progress, no_progress

_STATUS_MEANINGS = {
    RETRIED: "the fit succeeded only from another start",
    FALLBACK: "the fit failed, and the last good parameters were used",
    FAILED: "the fit failed with no earlier one to fall back on, and starting values were used",
}


def fit(
    prices: Prices | Subject, method: str | Method = DEFAULT_METHOD, window: int | None = None
) -> Fit:
    """Estimate the method's parameters on the last `window` returns, or on all of them."""
    subject, chosen = _prepare(prices, method)
    windows = latest_window(subject, chosen, window, 1, 0.8)
    fitted = subject.fit(chosen, windows)
    return replace(fitted, notes=(*fitted.notes, *data_notes(subject, chosen, windows)))


def forecast(
    prices: Prices | Subject,
    method: str | Method = DEFAULT_METHOD,
    level: float = 0.99,
    horizon: int = 1,
    window: int | None = None,
    *,
    progress: Progress | None = None,
) -> Forecast:
    """VaR and ES of the next `horizon` periods, from the last `window` returns or all of them."""
    level, horizon = check_level(level), check_horizon(horizon)
    subject, chosen = _prepare(prices, method)
    windows = latest_window(subject, chosen, window, horizon, level)
    return Forecast.of(run_method(subject, chosen, windows, horizon, progress), level)


def backtest(
    prices: Prices | Subject,
    method: str | Method = DEFAULT_METHOD,
    level: float = 0.99,
    horizon: int = 1,
    window: int | None = 1000,
    test_size: int | None = 1000,
    refit_every: int = 1,
    *,
    progress: Progress | None = None,
) -> Backtest:
    """Forecast at each of the last `test_size` origins whose outcome is known.

    `window=None` expands from the first return; `test_size=None` takes every possible origin.
    """
    level, horizon = check_level(level), check_horizon(horizon)
    subject, chosen = _prepare(prices, method)
    windows, notes = rolling_windows(
        subject, chosen, level, horizon, window, test_size, refit_every
    )
    check_budget(subject, [chosen], windows, horizon)
    return Backtest.of(run_method(subject, chosen, windows, horizon, progress, notes), level)


def rolling_windows(
    subject: Subject,
    method: Method,
    level: float,
    horizon: int,
    window: int | None,
    test_size: int | None,
    refit_every: int,
) -> tuple[Windows, tuple[Note, ...]]:
    """A backtest's windows, with a note if they are fewer than were asked for."""
    count = len(subject.return_dates)
    refit_every = min(check_count("refit_every", refit_every), MAX_ROWS)
    first = _first_origin(method, window, horizon, level)
    possible = count - horizon - first + 1
    if possible < 1:
        remedy = "Load more history" + (" or shorten the window." if window else ".")
        raise InputError(
            f"Too little history: a window of {first:,} returns and a horizon of {horizon} need "
            f"at least {first + horizon:,} returns, and the data has {count:,}. {remedy}",
            "window",
        )
    size = possible if test_size is None else check_count("test_size", test_size)
    notes = []
    if size > possible:
        text = f"The history allows {possible:,} forecasts, not the {size:,} asked for."
        notes.append(Note(text, "test size"))
        size = possible
    ends = np.arange(count - horizon - size + 1, count - horizon + 1, dtype=np.int64)
    starts = np.zeros_like(ends) if window is None else ends - first
    return Windows(starts, ends, refit_every), tuple(notes)


def latest_window(
    subject: Subject, method: Method, window: int | None, horizon: int, level: float
) -> Windows:
    """The single window that ends with the data."""
    count = len(subject.return_dates)
    needed = _first_origin(method, window, horizon, level)
    if count < needed:
        cause, remedy = (
            (f"{method.title} needs at least", "Load more history.")
            if window is None
            else ("the window needs", "Load more history or shorten the window.")
        )
        raise InputError(
            f"Too little history: {cause} {needed:,} returns, and the data has {count:,}. {remedy}",
            "window",
        )
    start = 0 if window is None else count - needed
    windows = Windows(np.array([start], np.int64), np.array([count], np.int64))
    check_budget(subject, [method], windows, horizon)
    return windows


def _prepare(prices: Prices | Subject, method: str | Method) -> tuple[Subject, Method]:
    subject, chosen = as_subject(prices), parse_method(method)
    if reason := subject.unavailable(chosen):
        raise InputError(reason, "method")
    return subject, chosen


def _first_origin(method: Method, window: int | None, horizon: int, level: float) -> int:
    shortest = method.shortest_window(horizon, level)
    if window is None:
        return shortest
    window = check_count("window", window)
    if window < shortest:
        raise InputError(
            f"A window of {window:,} returns is too short: with these settings {method.title} "
            f"needs at least {shortest:,}. Lengthen the window.",
            "window",
        )
    return window


def run_method(
    subject: Subject,
    method: Method,
    windows: Windows,
    horizon: int,
    progress: Progress | None,
    notes: tuple[Note, ...] = (),
) -> Run:
    prediction = subject.predict(method, windows, horizon, progress or no_progress)
    status = np.full(len(windows.ends), OK) if prediction.status is None else prediction.status
    notes = as_notes([*notes, *_status_notes(status), *prediction.notes], "method")
    notes += data_notes(subject, method, windows, horizon)
    return Run(subject, method, windows, horizon, prediction.distribution, status, notes)


def _status_notes(statuses: np.ndarray) -> Iterator[Note]:
    total = len(statuses)
    for status, meaning in _STATUS_MEANINGS.items():
        if count := int((statuses == status).sum()):
            text = f"At {count:,} of {total:,} origins {meaning}."
            text = text if total > 1 else f"{meaning.capitalize()}."
            yield Note(text, "fit") if status == RETRIED else mishap(text, "fit", count, total)
