"""Several methods backtested on exactly the same origins."""

import logging
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from varcore.data.prices import Prices
from varcore.errors import InputError
from varcore.forecasting.budget import check_budget
from varcore.forecasting.results import Backtest
from varcore.forecasting.rolling import backtest, rolling_windows
from varcore.forecasting.subject import Subject, as_subject
from varcore.limits import check_count, check_horizon, check_level
from varcore.methods.base import Method
from varcore.methods.naming import quoted_name
from varcore.methods.registry import DEFAULT_METHOD, parse_method
from varcore.parallel import Progress, no_progress, parallel_map

# From the simplest to the richest; all work on closing prices alone.
DEFAULT_METHODS = tuple(
    dict.fromkeys(
        [
            "historical",
            "historical:decay=0.99",
            "normal",
            "student",
            "ewma",
            "ewma:tail=empirical",
            "garch",
            "garch:dist=t",
            "gjr:dist=skewt",
            DEFAULT_METHOD,
        ]
    )
)


@dataclass(frozen=True, eq=False)
class Contest:
    """Each method, by the string it was given as: its backtest, or why it has none."""

    entries: dict[str, Backtest | str]
    notes: tuple[str, ...]

    @property
    def runs(self) -> dict[str, Backtest]:
        return {name: run for name, run in self.entries.items() if isinstance(run, Backtest)}

    @property
    def failures(self) -> dict[str, str]:
        return {name: reason for name, reason in self.entries.items() if isinstance(reason, str)}

    def at_level(self, level: float) -> Self:
        """Nothing is refitted. A method whose window cannot reach the level drops out."""
        entries = dict(self.entries)
        for name, run in self.runs.items():
            try:
                entries[name] = _finite(run if run.level == level else run.at_level(level))
            except InputError as error:
                entries[name] = str(error)
        return replace(self, entries=entries)


def run_contest(
    prices: Prices | Subject,
    methods: Iterable[str] | None,
    level: float,
    horizon: int,
    window: int | None,
    test_size: int | None,
    refit_every: int,
    progress: Progress | None = None,
) -> Contest:
    level, horizon = check_level(level), check_horizon(horizon)
    for name, count in (("window", window), ("test_size", test_size)):
        if count is not None:
            check_count(name, count)
    check_count("refit_every", refit_every)
    subject, names = as_subject(prices), _names(methods)
    entries: dict[str, Backtest | str] = dict.fromkeys(names, "")
    entrants: dict[str, Method] = {}
    for name in names:
        try:
            method = parse_method(name)
            if reason := subject.unavailable(method):
                raise InputError(reason)
            entrants[name] = method
        except InputError as error:
            entries[name] = str(error)
    entries |= _other_outcome(entrants, horizon)
    size = test_size
    notes: list[str] = []
    if window is None:
        size, late, notes = _shared_size(subject, _left(entrants, entries), level, horizon, size)
        entries |= late

    def attempt(method: Method) -> Backtest | str:
        try:
            return _finite(backtest(subject, method, level, horizon, window, size, refit_every))
        except InputError as error:
            return str(error)
        except Exception as error:
            logging.getLogger("varcore").exception("The method %s failed", method)
            return f"The method failed on this data ({type(error).__name__}: {error})."

    entrants = _left(entrants, entries)
    for method in entrants.values():
        try:
            windows, _ = rolling_windows(subject, method, level, horizon, window, size, refit_every)
        except InputError:
            continue  # Its own attempt says why.
        check_budget(subject, entrants.values(), windows, horizon)
        break
    outcomes = parallel_map(
        attempt, list(entrants.values()), progress or no_progress, "Backtesting the methods"
    )
    return Contest(entries | dict(zip(entrants, outcomes, strict=True)), tuple(notes))


def longest_need(methods: Iterable[str], horizon: int, level: float) -> int:
    """The most returns that any of the valid methods needs before its first forecast."""
    needs = [0]
    for name in methods:
        with suppress(InputError):
            needs.append(parse_method(name).shortest_window(horizon, level))
    return max(needs)


def _names(methods: Iterable[str] | None) -> list[str]:
    if methods is None:
        return list(DEFAULT_METHODS)
    names = list(methods) if isinstance(methods, Iterable) and not isinstance(methods, str) else []
    if not names or not all(isinstance(name, str) for name in names):
        raise InputError(
            f"Give the methods as a list of strings, such as ['historical', 'ewma'], not "
            f"{methods!r}.",
            "methods",
        )
    return list(dict.fromkeys(names))


def _left(entrants: dict[str, Method], entries: dict[str, Backtest | str]) -> dict[str, Method]:
    return {name: method for name, method in entrants.items() if entries[name] == ""}


def _other_outcome(entrants: dict[str, Method], horizon: int) -> dict[str, str]:
    worst = [name for name, method in entrants.items() if method.worst_point]
    if horizon == 1 or len(worst) == len(entrants):
        return {}
    return dict.fromkeys(
        worst,
        "It forecasts the worst point within the horizon and the others its end, so their losses "
        "cannot be compared. Compare it with other maxvar methods only.",
    )


def _shared_size(
    subject: Subject, entrants: dict[str, Method], level: float, horizon: int, size: int | None
) -> tuple[int | None, dict[str, str], list[str]]:
    """An expanding window lets each method start on a day of its own: all wait for the last.

    One that would cost the others over half their origins is left out instead.
    """
    room = len(subject.return_dates) - horizon + 1
    needs = {name: method.shortest_window(horizon, level) for name, method in entrants.items()}
    sizes = {name: min(room - need, size or room) for name, need in needs.items()}
    most = max(sizes.values(), default=0)
    if most < 1:
        return size, {}, []
    late = {
        name: f"It needs {needs[name]:,} returns before its first forecast, which leaves "
        f"{max(possible, 0):,} of the {most:,} origins. Load more history."
        for name, possible in sizes.items()
        if 2 * possible < most
    }
    slowest = min((name for name in sizes if name not in late), key=sizes.__getitem__)
    notes = []
    if sizes[slowest] < (size or most):
        notes.append(
            f"All methods share the last {sizes[slowest]:,} origins, since "
            f"{quoted_name(slowest)} needs {needs[slowest]:,} returns before its first forecast."
        )
    return sizes[slowest], late, notes


def _finite(run: Backtest) -> Backtest:
    broken = np.count_nonzero(~np.isfinite(run.forecasts[["var", "es"]].to_numpy()).all(axis=1))
    if broken:
        raise InputError(f"It gave no finite VaR or ES at {broken:,} origins. Try other options.")
    return run
