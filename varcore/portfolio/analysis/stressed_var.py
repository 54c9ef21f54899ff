"""VaR in a worse world: the most turbulent year on record, or a scaled covariance matrix."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from varcore.data.frequency import PERIOD_NAMES
from varcore.data.wording import counted, day
from varcore.errors import InputError
from varcore.limits import check_count, check_horizon, check_level, tail_probability
from varcore.methods.distributions import Empirical, shortest_sample
from varcore.notes import as_notes
from varcore.parallel import no_progress
from varcore.portfolio.approaches.books import Books
from varcore.portfolio.approaches.delta_normal import BY_DELTAS, NormalGauge
from varcore.portfolio.checks import finite
from varcore.portfolio.market.matrices import (
    covariance,
    deviations_and_correlation,
    repair_note,
    square_root,
)
from varcore.portfolio.valuation import Valuation

STRESS_WINDOW = 250


@dataclass(frozen=True)
class StressedVar:
    """Beside each stressed figure stands the same calculation on the latest, unstressed data."""

    var: float
    es: float
    usual_var: float
    usual_es: float
    start: pd.Timestamp | int  # of the returns behind the stressed figures
    end: pd.Timestamp | int
    notes: tuple[str, ...]


def worst_year(valuation: Valuation, level: float, horizon: int) -> StressedVar:
    p, horizon = tail_probability(check_level(level)), check_horizon(horizon)
    market = valuation.market
    size, count = max(STRESS_WINDOW, shortest_sample(p)), len(market.dates) - 1
    if count < size:
        raise InputError(
            f"Stressed VaR at this level needs {size:,} returns, and the data has {count:,}. "
            "Load more history."
        )
    # An option is revalued on the scaled move; scaling its one-period P&L would miss its curve.
    root = float(np.sqrt(horizon))
    inner, periods = (root, horizon) if market.formulas else (1.0, 1)
    moves = market.stretched(market.log_returns(), inner)
    pnl = market.pnl(moves, valuation.whole, periods=periods)
    windows = sliding_window_view(pnl, size)
    years = Empirical(lambda rows: windows[rows].copy(), np.full(len(windows), size))
    var, es = 0.0 - root / inner * np.array([years.quantile(p), years.shortfall(p)])
    worst = np.lexsort((es, var))[-1]
    start, end = market.dates[worst + 1], market.dates[worst + size]
    period = PERIOD_NAMES[market.frequency]
    note = (
        f"Historical simulation of today's positions on the {counted(size, period)} that give the "
        f"highest VaR, {day(start)} to {day(end)}."
    ) + (" One period is scaled by the square root of the horizon." if horizon > 1 else "")
    return StressedVar(
        var.item(worst),
        es.item(worst),
        var.item(-1),
        es.item(-1),
        start,
        end,
        as_notes([note], "period"),
    )


def scaled(
    valuation: Valuation,
    volatility: float,
    correlation: float,
    level: float,
    horizon: int,
    window: int | None,
) -> StressedVar:
    p, horizon = tail_probability(check_level(level)), check_horizon(horizon)
    market = valuation.market
    volatility = finite(volatility, "The multiple of volatilities", 0, 100)
    correlation = finite(correlation, "The multiple of correlations", -100, 100)
    returns = market.simple_returns(latest_rows(valuation, window))
    usual = horizon * covariance(returns)
    deviations, matrix = deviations_and_correlation(usual)
    matrix = np.clip(correlation * matrix, -1, 1)
    np.fill_diagonal(matrix, 1.0)
    root, repaired = square_root(matrix)
    root *= volatility * deviations[:, None]
    book = Books.around(valuation.whole)
    after, before = [
        NormalGauge(market, np.zeros(len(usual)), each, p).risk(book, no_progress)
        for each in (root @ root.T, usual)
    ]
    dates = market.dates[-len(returns)], market.dates[-1]
    notes: tuple[str, ...] = (repair_note(" after scaling"),) if repaired else ()
    notes += (BY_DELTAS,) * bool(market.formulas)
    return StressedVar(after.item(0), after.item(1), before.item(0), before.item(1), *dates, notes)


def correlations(valuation: Valuation, window: int | None) -> pd.DataFrame:
    returns = valuation.market.simple_returns(latest_rows(valuation, window))
    matrix = deviations_and_correlation(covariance(returns[:, valuation.in_use]))[1]
    names = np.array(valuation.market.factors)[valuation.in_use].tolist()
    return pd.DataFrame(matrix, names, names)


def latest_rows(valuation: Valuation, window: int | None) -> slice:
    count = len(valuation.market.dates) - 1
    size = count if window is None else check_count("window", window)
    if not 2 <= size <= count:
        raise InputError(
            f"A window of {size:,} returns will not do: it needs at least 2, and the data has "
            f"{count:,}. Change the window, or load more history.",
            "window",
        )
    return slice(count - size, count)
