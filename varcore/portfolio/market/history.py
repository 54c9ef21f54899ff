"""The risk factors' history, and what a given set of exposures would have made of it.

A factor is a price, an exchange rate or a curve vertex. An instrument is a price or a vertex seen
through an exchange rate; either half may be absent. Exposures are money in the base currency, with
a column per instrument.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from varcore.arrays import Bools, Floats, Ints
from varcore.forecasting.subject import Windows
from varcore.methods.base import History
from varcore.parallel import blocks
from varcore.portfolio.market.matrices import product

NO_FACTOR = -1
# A result below this share of the exposures is rounding, as when a hedge is perfect.
_ROUNDING = 1e-12
# Keeps an explosive simulated path finite.
_LARGEST_LOG_RETURN = 30.0
_BLOCK_ORIGINS = 128
_BLOCK_VALUES = 5_000_000


@dataclass(frozen=True, eq=False)
class Market:
    quotes: pd.DataFrame  # log levels on every date that has one, a column per factor
    dates: pd.Index  # the portfolio's calendar
    levels: Floats  # on those dates, filled where there is no quote
    frequency: str
    price: Ints  # each instrument's two factors
    rate: Ints

    @property
    def factors(self) -> list[str]:
        return list(self.quotes.columns)

    @cached_property
    def at_risk(self) -> Bools:
        """Every instrument but cash in the base currency."""
        return (self.price != NO_FACTOR) | (self.rate != NO_FACTOR)

    def log_returns(self, span: int = 1, rows: slice = slice(None)) -> Floats:
        """The factors' overlapping `span`-period returns; row t starts on `dates[t]`."""
        return self.levels[span:][rows] - self.levels[:-span][rows]

    def combined(self, moves: Floats) -> Floats:
        """Each instrument's sum over its two factors, which lie on the last axis."""
        total = np.take(moves, self.price, axis=-1)
        total[..., self.price == NO_FACTOR] = 0.0
        foreign = self.rate != NO_FACTOR
        total[..., foreign] += moves[..., self.rate[foreign]]
        return total

    def revalued(self, moves: Floats) -> Floats:
        """The instruments' simple returns, given the factors' log returns."""
        return simple(self.combined(moves))

    def returns(self, span: int = 1, rows: slice = slice(None)) -> Floats:
        return self.revalued(self.log_returns(span, rows))

    def deltas(self, exposures: Floats) -> Floats:
        """Exposure to each factor. A foreign asset counts under its price and under its rate."""
        table = np.zeros((len(self.factors) + 1, *exposures.shape[:-1]))
        np.add.at(table, self.price, exposures.T)
        np.add.at(table, self.rate, exposures.T)
        return table[:NO_FACTOR].T

    def size(self, exposures: Floats) -> Floats:
        return np.abs(exposures[..., self.at_risk]).sum(axis=-1)

    def without_rounding(self, pnl: Floats, exposures: Floats) -> Floats:
        return np.where(np.abs(pnl) > _ROUNDING * self.size(exposures), pnl, 0.0)

    def riskless(self, exposures: Floats, windows: Windows) -> Bools:
        """The origins whose exposures made neither a gain nor a loss on any day of their window."""
        returns, limits = self.returns(), _ROUNDING * self.size(exposures)
        still = np.abs((returns[windows.ends - 1] * exposures).sum(axis=1)) <= limits
        suspects = np.flatnonzero(still)
        series = pnl_windows(returns, exposures[suspects], windows.part(suspects))
        still[suspects] = [
            np.abs(pnl).max() <= limit for pnl, limit in zip(series, limits[suspects], strict=True)
        ]
        return still


def simple(log_returns: Floats) -> Floats:
    """Simple returns, in place."""
    return np.expm1(np.minimum(log_returns, _LARGEST_LOG_RETURN, out=log_returns), out=log_returns)


def pnl_windows(returns: Floats, exposures: Floats, windows: Windows) -> Iterator[Floats]:
    """Each origin's own exposures applied to the returns of its window, oldest first."""
    size = min(_BLOCK_ORIGINS, max(1, _BLOCK_VALUES // len(returns)))
    for rows in blocks(len(exposures), size):
        starts, ends = windows.starts[rows], windows.ends[rows]
        first = starts.min()
        table = product(exposures[rows], returns[first : ends.max()].T)
        for pnl, start, end in zip(table, starts - first, ends - first, strict=True):
            yield pnl[start:end]


def history_of(returns: Floats, windows: Windows, frequency: str) -> History:
    known = np.ascontiguousarray(returns[: windows.ends.max()])
    return History(known, windows.starts, windows.ends, windows.refit_every, None, frequency)
