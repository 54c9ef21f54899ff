"""A backtest row by row, and its totals."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from varcore.limits import tail_probability
from varcore.presentation.formats import counted, date_text, number, percent
from varcore.presentation.outlook import Outlook
from varcore.presentation.scale import DEFAULT_POSITION, Scale
from varcore.validation.results import Backtest
from varcore.validation.wording import about

NOTHING_TO_TEST = (
    "There is nothing to test: every VaR and every outcome is zero, because the positions cancel "
    "or their prices stand still."
)
_FAR_BEYOND = 10
_ENOUGH_FORECASTS = 100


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
    """The tests would call its lack of violations a failure."""
    return not run.forecasts[["var", "realized"]].to_numpy().any()


def extrapolation_warning(outlook: Outlook, run: Backtest) -> str | None:
    """Where the next ES dwarfs anything that happened in the backtest."""
    moves = np.abs(Scale.of(run).share(run.forecasts["realized"]))
    if len(moves) < _ENOUGH_FORECASTS or not 0 < _FAR_BEYOND * moves.max() < outlook.es_share:
        return None
    return (
        f"The expected shortfall is {number(outlook.es_share / moves.max(), 0)} times the largest "
        f"move in the backtest, which was {percent(moves.max())}. A jump after pegged or stale "
        "prices can mislead a model in this way. Check the figure against another method."
    )


def beyond_upper(run: Backtest) -> pd.Series:
    """Whether each outcome passed the upper band. Such a gain is no violation."""
    return run.forecasts["realized"] > run.upper


def upper_sentence(run: Backtest) -> str:
    return (
        f"Gains passed the upper band {counted(int(beyond_upper(run).sum()), 'time')}; "
        "those are not violations."
    )
