"""A backtest row by row, and its totals."""

import numpy as np
import pandas as pd

from varcore.data.wording import counted
from varcore.forecasting.results import Backtest
from varcore.limits import DEFAULT_POSITION
from varcore.presentation.formats import date_text, percent
from varcore.presentation.scale import Scale
from varcore.validation.tests.wording import about


def daily_figures(run: Backtest, position: float = DEFAULT_POSITION) -> pd.DataFrame:
    """By origin: `run.forecasts`, then the outcome, VaR, ES and the loss beyond the VaR, each as a
    decimal share and in money."""
    table, scale = run.forecasts, Scale.of(run, position)
    columns: dict[str, np.ndarray] = {}
    for unit, gain, loss in (
        ("share", scale.share, scale.loss_share),
        ("money", scale.money, scale.loss_money),
    ):
        outcome, var = gain(table["realized"]), loss(table["var"])
        columns |= {
            f"realized_{unit}": outcome,
            f"var_{unit}": var,
            f"es_{unit}": loss(table["es"]),
            f"excess_{unit}": np.where(table["violation"], -outcome - var, 0.0),
        }
    return pd.concat([table, pd.DataFrame(columns, table.index)], axis=1)


def daily_csv(run: Backtest, position: float = DEFAULT_POSITION) -> str:
    return daily_figures(run, position).to_csv(lineterminator="\n")


def count_sentence(run: Backtest) -> str:
    record = run.track_record
    first, last = map(date_text, record.dates[[0, -1]])
    return (
        f"The loss passed the VaR in {record.count:,} of {counted(record.size, 'forecast')} "
        f"({percent(record.count / record.size, 1)}) from {first} to {last}; a perfect model "
        f"would average {about(record.expected)}."
    )


def beyond_upper(run: Backtest) -> pd.Series:
    """Whether each outcome passed the upper band. Such a gain is no violation."""
    return run.forecasts["realized"] > run.upper


def upper_sentence(run: Backtest) -> str:
    return (
        f"Gains passed the upper band {counted(int(beyond_upper(run).sum()), 'time')}; "
        "those are not violations."
    )
