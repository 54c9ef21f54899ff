"""Every estimator that one asset's data supports, and every model's one-step forecasts."""

import numpy as np
import pandas as pd

from varcore.arrays import Floats, Ints
from varcore.data.prices import Prices
from varcore.errors import InputError
from varcore.methods.base import FAILED, FALLBACK, History
from varcore.methods.ewma import Ewma
from varcore.methods.garch.family import GarchFamily
from varcore.methods.garch.inference import describe_fit
from varcore.methods.garch.models.egarch import Egarch
from varcore.methods.garch.models.garch import Garch
from varcore.methods.ranges.arma import Range
from varcore.methods.ranges.estimators import ESTIMATORS, Candles, yang_zhang
from varcore.methods.ranges.family import MeasuredVariance
from varcore.methods.ranges.har import Har
from varcore.methods.ranges.measure import REALISED, RangeMeasure
from varcore.methods.ranges.realised import DEFAULT_INTERVAL, Sessions, has_bars
from varcore.notes import as_notes
from varcore.parallel import Progress, no_progress, part_of

MODELS = {"garch": Garch(), "egarch": Egarch()}
TITLES = {name: estimator.title for name, estimator in ESTIMATORS.items()} | {
    REALISED: "Realised",
    "garch": "GARCH",
    "egarch": "EGARCH",
}

_SHORTEST_WINDOW = 100


def daily_variances(prices: Prices, interval: int = DEFAULT_INTERVAL) -> pd.DataFrame:
    """A column per key of TITLES. The models are fitted to the whole series.

    `attrs["notes"]` says what was repaired or left out.
    """
    prices = prices.single()
    returns = prices.log_returns()
    if len(returns) < 2:
        raise InputError("The estimators need at least 3 prices. Load more history.")
    history = _history(prices, np.zeros(1, np.int64), np.array([len(returns)]))
    table, notes = pd.DataFrame(index=returns.index), {}
    for name, estimator in ESTIMATORS.items():
        if not estimator.lacking(prices):
            measure = RangeMeasure(estimator, history)
            table[name] = measure.table(history)[0]
            notes[len(estimator.needs)] = measure.notes()
    remarks = list(notes[max(notes)])  # the estimator that needs most prices meets every flaw
    if has_bars(prices):
        table[REALISED] = Sessions.of(prices).variance(interval)
    for name, model in MODELS.items():
        try:
            table[name] = _fitted_variances(model, history, returns.index)
        except InputError as error:
            remarks.append(f"{TITLES[name]} is left out. {error}")
    table.attrs["notes"] = as_notes(remarks, "bars")
    return table


def averaged(prices: Prices, variances: pd.DataFrame, days: int) -> pd.DataFrame:
    """`daily_variances` over the last `days` days. Yang-Zhang then takes its published form."""
    means = variances.rolling(days, min_periods=(days + 1) // 2).mean()
    if days > 1 and "yz" in means:
        candles = Candles.of(prices.single(), prices.log_returns().to_numpy())
        exact = yang_zhang(candles, days)
        means["yz"] = np.where(np.isnan(exact), means["yz"], exact)
    return means.iloc[days - 1 :].clip(lower=0)


def one_step_variances(
    prices: Prices,
    window: int | None = 500,
    test_size: int = 1000,
    interval: int = DEFAULT_INTERVAL,
    progress: Progress = no_progress,
) -> pd.DataFrame:
    """Each model's forecast of the last `test_size` days' variance, refitted the day before each.

    `attrs["notes"]` counts the fits that failed.
    """
    prices = prices.single()
    dates = prices.log_returns().index
    first = window or _SHORTEST_WINDOW
    if first < _SHORTEST_WINDOW or len(dates) <= first:
        raise InputError(
            f"Comparing forecasts needs a window of at least {_SHORTEST_WINDOW} returns and days "
            f"after it. The window is {first:,} and the data has {len(dates):,}. Load more "
            "history or change the window.",
            "window",
        )
    ends = np.arange(max(first, len(dates) - test_size), len(dates))
    history = _history(prices, ends - window if window else np.zeros_like(ends), ends)
    models = {
        title: model
        for title, model in _contestants(interval).items()
        if not model.unavailable(prices)
    }
    table, notes = pd.DataFrame(index=dates[ends]), []
    for place, (title, model) in enumerate(models.items()):
        share = part_of(progress, place / len(models), (place + 1) / len(models))
        table[title], status = _next_variances(model, history, share)
        if failed := int(np.isin(status, [FALLBACK, FAILED]).sum()):
            notes.append(
                f"{title}: {failed:,} of {len(ends):,} fits failed, and earlier or starting "
                "values stood in."
            )
    table.attrs["notes"] = as_notes(notes, "fit")
    return table


def _contestants(interval: int) -> dict[str, MeasuredVariance | GarchFamily | Ewma]:
    return {
        "HAR on realised variance": Har(estimator=REALISED, interval=interval),
        "HAR on log realised variance": Har(estimator=REALISED, interval=interval, log=True),
        "HAR on GK4": Har(estimator="gk4"),
        "ARMA(2,2) on GK4": Range(),
        "ARMA(2,2) on log GK4": Range(log=True),
        "ARMA(1,1) on GK4": Range(ar=1, ma=1),
        "AR(2) on GK4": Range(ar=2, ma=0),
        "AR(1) on GK4": Range(ar=1, ma=0),
        **{TITLES[name]: model for name, model in MODELS.items()},
        "EWMA": Ewma(),
    }


def _next_variances(
    model: MeasuredVariance | GarchFamily | Ewma, history: History, progress: Progress
) -> tuple[Floats, np.ndarray]:
    if isinstance(model, MeasuredVariance):
        dynamics = model.fitted(history, progress)
        return dynamics.outlook(1).variances[:, 0], dynamics.status
    fitted = model.fitted(history) if isinstance(model, Ewma) else model.fitted(history, progress)
    return fitted.outlook.next_sigma**2, fitted.estimated.status


def _fitted_variances(model: GarchFamily, history: History, dates: pd.Index) -> pd.Series:
    needed = model.shortest_window(1, 0.8)
    if len(dates) < needed:
        raise InputError(f"It needs {needed} returns, and the data has {len(dates)}.")
    return describe_fit(model, history, dates).volatility ** 2


def _history(prices: Prices, starts: Ints, ends: Ints) -> History:
    returns = np.array(prices.log_returns(), dtype=np.float64)
    return History(returns, starts, ends, prices=prices, frequency=prices.frequency)
