"""Estimates and forecasts of the daily variance, ranked against realised variance."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from varcore.data.wording import counted
from varcore.errors import InputError
from varcore.methods.ranges.measure import REALISED
from varcore.methods.ranges.realised import DEFAULT_INTERVAL, Sessions

LOSSES = ("rmse", "mae", "qlike")

_FEWEST_DAYS = 5
_QLIKE_FLOOR = 0.01  # of the mean realised variance


@dataclass(frozen=True, eq=False)
class Ranking:
    """`table` has a row per series, best QLIKE first.

    RMSE and MAE are in the units of the variance, and `level` is the series' mean over that of
    realised variance.
    """

    table: pd.DataFrame
    days: int
    notes: tuple[str, ...]

    def best(self, loss: str) -> str:
        return str(self.table[loss].idxmin())


def rank(
    variances: pd.DataFrame,
    sessions: Sessions,
    interval: int = DEFAULT_INTERVAL,
    same_level: bool = False,
) -> Ranking:
    """Score each column on the full days. QLIKE is the mean of r - ln r - 1, r = realised / series.

    `same_level` first scales every series to the mean of realised variance, so that one which
    includes the overnight move is not marked down for it.
    """
    series = variances.drop(columns=REALISED, errors="ignore")
    realised = sessions.variance(interval).drop(sessions.flagged.index).reindex(series.index)
    kept = (realised > 0) & series.notna().all(axis=1)
    days = int(kept.sum())
    if days < _FEWEST_DAYS:
        raise InputError(
            f"Ranking needs at least {_FEWEST_DAYS} full days with intraday bars, and there are "
            f"{days}. Load a longer span of bars."
        )
    truth, values = realised[kept].to_numpy()[:, None], series[kept].to_numpy()
    levels = values.mean(axis=0) / truth.mean()
    if same_level:
        values = values / np.where(levels > 0, levels, 1.0)
    floor = _QLIKE_FLOOR * truth.mean()
    ratios = truth / np.maximum(values, floor)
    table = pd.DataFrame(
        {
            "rmse": np.sqrt(((values - truth) ** 2).mean(axis=0)),
            "mae": np.abs(values - truth).mean(axis=0),
            "qlike": (ratios - np.log(ratios) - 1).mean(axis=0),
            "level": levels,
        },
        series.columns,
    )
    notes = []
    if days < len(series):
        notes.append(
            f"The ranking leaves out {counted(len(series) - days, 'day')}: short, partial, or "
            "without realised variance."
        )
    if raised := int((values < floor).sum()):
        notes.append(
            f"QLIKE is infinite at zero, so for it {raised:,} of {values.size:,} values were "
            f"raised to {_QLIKE_FLOOR:.0%} of the mean realised variance."
        )
    return Ranking(table.sort_values("qlike"), days, tuple(notes))
