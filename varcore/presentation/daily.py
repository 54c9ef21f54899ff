"""A backtest row by row, and its totals."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from varcore.limits import tail_probability
from varcore.presentation.formats import counted, date_text, percent
from varcore.presentation.scale import DEFAULT_POSITION, Scale
from varcore.validation.record import Record
from varcore.validation.results import Backtest
from varcore.validation.wording import about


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
    return table.assign(**columns)


def daily_csv(run: Backtest, position: float = DEFAULT_POSITION) -> str:
    return daily_figures(run, position).to_csv(lineterminator="\n")


@dataclass(frozen=True)
class Tally:
    """Violations against the number that the level promises."""

    forecasts: int
    violations: int
    expected: float
    first: str
    last: str

    @classmethod
    def of(cls, run: Backtest) -> Self:
        table = run.forecasts
        return cls(
            forecasts=len(table),
            violations=int(table["violation"].sum()),
            expected=len(table) * tail_probability(run.level),
            first=date_text(table["target"].iloc[0]),
            last=date_text(table["target"].iloc[-1]),
        )

    @property
    def sentence(self) -> str:
        return (
            f"The loss passed the VaR in {self.violations:,} of "
            f"{counted(self.forecasts, 'forecast')} "
            f"({percent(self.violations / self.forecasts, 1)}) from {self.first} to {self.last}; "
            f"a perfect model would average {about(self.expected)}."
        )


def is_riskless(run: Backtest) -> bool:
    return Record.of(run).riskless


def beyond_upper(run: Backtest) -> pd.Series:
    """Whether each outcome passed the upper band. Such a gain is no violation."""
    return run.forecasts["realized"] > run.upper


def upper_sentence(run: Backtest) -> str:
    return (
        f"Gains passed the upper band {counted(int(beyond_upper(run).sum()), 'time')}; "
        "those are not violations."
    )
