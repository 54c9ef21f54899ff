"""One asset sold short: its losses are the asset's gains."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import pandas as pd

from varcore.data.prices import Prices
from varcore.errors import InputError
from varcore.forecasting.subject import SingleAsset, Windows
from varcore.methods.base import Fit, History, Method, Prediction
from varcore.methods.distributions.sinh import TwoTailed
from varcore.methods.pooled.method import Pooled
from varcore.notes import Note
from varcore.parallel import Progress


@dataclass(frozen=True, eq=False)
class Short(SingleAsset):
    """A short position in one asset, accepted wherever its prices are measured.

    Results are in minus the asset's log return, so a loss is still positive. A `var` or `es` of v
    is the share exp(v) - 1 of the position, which has no upper bound.
    """

    def __post_init__(self) -> None:
        if not isinstance(self.prices, Prices):
            raise InputError(
                f"Short takes one asset's prices, not a {type(self.prices).__name__}. In a "
                "portfolio, give the position a negative size."
            )
        if self.prices.moves:
            raise InputError(
                "This series moves by differences. Hold it in a portfolio, with a negative size."
            )
        object.__setattr__(self, "prices", self.prices.single())

    @property
    def assets(self) -> tuple[str, ...]:
        return self.prices.assets

    @property
    def notes(self) -> tuple[Note, ...]:
        return self.prices.notes

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(f"short {self.prices.digest}".encode()).hexdigest()

    @cached_property
    def _returns(self) -> pd.Series:
        return 0.0 - self.prices.log_returns()

    def history(self, windows: Windows) -> History:
        """The method sees the series upside down, so its lower tail is the asset's upper one."""
        return replace(super().history(windows), prices=_upside_down(self.prices))

    def predict(
        self, method: Method, windows: Windows, horizon: int, progress: Progress
    ) -> Prediction:
        if not isinstance(method, Pooled):
            return super().predict(method, windows, horizon, progress)
        # Its weights were learnt on markets the right way up, where falls are the faster moves.
        long = SingleAsset(self.prices).predict(method, windows, horizon, progress)
        tails = cast(TwoTailed, long.distribution)
        return replace(long, distribution=TwoTailed(tails.upper, tails.lower))

    def fit(self, method: Method, windows: Windows) -> Fit:
        fit = super().fit(method, windows)
        note = "The model is of the short position's return: the asset's, with the sign reversed."
        return replace(fit, notes=(note, *fit.notes))


def _upside_down(prices: Prices) -> Prices:
    def inverse(table: pd.DataFrame | None) -> pd.DataFrame | None:
        return None if table is None else 1 / table

    swapped = {"high": "low", "low": "high"}
    return replace(
        prices,
        close=1 / prices.close,
        open=inverse(prices.open),
        high=inverse(prices.low),
        low=inverse(prices.high),
        intraday={
            asset: (1 / bars).rename(columns=swapped)[bars.columns]
            for asset, bars in prices.intraday.items()
        },
        given_returns=None if prices.given_returns is None else -prices.given_returns,
    )
