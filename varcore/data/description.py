"""Descriptive statistics of a series: returns here, and a model's residuals elsewhere."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, Self

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.errors import InputError

LAGS = 10
FEWEST_RETURNS = 4


@dataclass(frozen=True)
class Outcome:
    statistic: float
    p_value: float


@dataclass(frozen=True, eq=False)
class Autocorrelations:
    values: Floats  # from lag 1
    band: float  # independent draws stay within plus or minus this, 95% of the time


@dataclass(frozen=True, eq=False)
class Description:
    """In decimal log returns. Kurtosis is 3 for the normal."""

    count: int
    mean: float
    median: float
    deviation: float
    skew: float
    kurtosis: float
    minimum: float
    maximum: float
    worst_date: Any
    best_date: Any
    jarque_bera: Outcome
    lags: int
    ljung_box: Outcome
    ljung_box_squares: Outcome

    @classmethod
    def of(cls, returns: pd.Series) -> Self:
        values = returns.to_numpy(np.float64)
        if len(values) < FEWEST_RETURNS or np.ptp(values) <= 1e-12:
            raise InputError(
                f"Statistics need at least {FEWEST_RETURNS} returns that are not all the same. "
                "Load a longer period, or choose another asset."
            )
        standard = (values - values.mean()) / values.std()
        lags = min(LAGS, len(values) // 4)
        return cls(
            count=len(values),
            mean=float(values.mean()),
            median=float(np.median(values)),
            deviation=float(values.std(ddof=1)),
            skew=float(np.mean(standard**3)),
            kurtosis=float(np.mean(standard**4)),
            minimum=float(values.min()),
            maximum=float(values.max()),
            worst_date=returns.idxmin(),
            best_date=returns.idxmax(),
            jarque_bera=jarque_bera(values),
            lags=lags,
            ljung_box=ljung_box(values, lags),
            ljung_box_squares=ljung_box(values**2, lags),
        )


def jarque_bera(values: Any) -> Outcome:
    """Tests that skew and kurtosis are those of the normal."""
    from statsmodels.stats import stattools

    statistic, p_value, *_ = stattools.jarque_bera(np.asarray(values, np.float64))
    return Outcome(float(statistic), float(p_value))


def ljung_box(values: Any, lags: int = LAGS, fitted: int = 0) -> Outcome:
    """Tests that the first `lags` autocorrelations are zero. For residuals, `fitted` counts the
    model's ARMA terms, which use up degrees of freedom."""
    from statsmodels.stats.diagnostic import acorr_ljungbox

    sample = np.asarray(values, np.float64)
    if np.ptp(sample) == 0:
        return Outcome(0.0, 1.0)
    row = acorr_ljungbox(sample, [min(lags, len(sample) - 1)], model_df=fitted).iloc[0]
    return Outcome(float(row["lb_stat"]), float(row["lb_pvalue"]))


def autocorrelations(values: Any, lags: int = 20) -> Autocorrelations:
    from statsmodels.tsa.stattools import acf

    sample = np.asarray(values, np.float64)
    lags = min(lags, len(sample) - 1)
    found = acf(sample, nlags=lags)[1:] if np.ptp(sample) else np.zeros(lags)
    return Autocorrelations(found, NormalDist().inv_cdf(0.975) / len(sample) ** 0.5)


def autocorrelations_with_squares(values: Any) -> tuple[Autocorrelations, Autocorrelations]:
    return autocorrelations(values), autocorrelations(np.square(values))


def largest_moves(returns: pd.Series, count: int = 10) -> pd.Series:
    """Up or down, the largest first."""
    return returns.loc[returns.abs().nlargest(count).index]
