"""The risk factors' history, and what a given set of exposures would have made of it.

A factor is a price, a volatility, an exchange rate or a curve vertex. Its move is a log return, or
where it moves by differences its change. A leg is a price or a vertex seen through an exchange
rate, either of which may be absent; or else it is valued by a formula. Exposures are money in the
base currency, with a column per leg.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import scipy

from varcore.arrays import Bools, Floats, Ints, Sparse
from varcore.forecasting.subject import Windows
from varcore.methods.base import History
from varcore.parallel import blocks
from varcore.portfolio.market.formulas import LARGEST_LOG_RETURN, NO_FACTOR, Batch, Formulas, Moves
from varcore.portfolio.market.matrices import product

# A result below this share of the exposures is rounding, as when a hedge is perfect.
ROUNDING = 1e-12
_BLOCK_ORIGINS = 128
_BLOCK_VALUES = 5_000_000


@dataclass(frozen=True, eq=False)
class Market:
    quotes: pd.DataFrame  # levels whose differences are moves, on every date that has one
    dates: pd.Index  # the portfolio's calendar
    levels: Floats  # on those dates, filled where there is no quote
    frequency: str
    price: Ints  # each linear leg's two factors
    rate: Ints
    formulas: Formulas
    minor: Bools  # the factors that must not change how the others are drawn or estimated

    @property
    def factors(self) -> list[str]:
        return list(self.quotes.columns)

    @property
    def steps(self) -> Floats:
        return self.formulas.steps

    @cached_property
    def by_formula(self) -> Bools:
        mask = np.zeros(len(self.price), dtype=bool)
        for batch in self.formulas.batches:
            mask[batch.legs] = True
        return mask

    @cached_property
    def by_differences(self) -> Bools:
        """The linear legs that gain their factor's change, and are worth nothing themselves."""
        return np.append(self.steps, 0.0)[self.price] > 0

    @cached_property
    def is_plain(self) -> bool:
        return not self.formulas and not self.steps.any()

    @cached_property
    def at_risk(self) -> Bools:
        """Every leg but cash in the base currency."""
        return (self.price != NO_FACTOR) | (self.rate != NO_FACTOR) | self.by_formula

    @cached_property
    def linear(self) -> "Market":
        """Without the legs that a formula values."""
        if not self.formulas:
            return self
        kept, formulas = ~self.by_formula, replace(self.formulas, batches=())
        return replace(self, price=self.price[kept], rate=self.rate[kept], formulas=formulas)

    @cached_property
    def _is_direct(self) -> bool:
        """Whether each factor is a leg, in the same order."""
        return np.array_equal(self.price, np.arange(len(self.steps))) and bool(
            (self.rate < 0).all()
        )

    def only(self, factor: int) -> "Market":
        """With a single leg, on that factor."""
        one, legs = [factor], np.array([[0], [NO_FACTOR]])
        formulas = replace(self.formulas, batches=(), steps=self.steps[one])
        quotes, levels = self.quotes.iloc[:, one], self.levels[:, one]
        major = np.zeros(1, dtype=bool)
        return Market(quotes, self.dates, levels, self.frequency, legs[0], legs[1], formulas, major)

    def since(self, row: int) -> "Market":
        """Without the dates before that row of the calendar."""
        formulas = replace(self.formulas, spots=self.formulas.spots[:, row:])
        return replace(self, dates=self.dates[row:], levels=self.levels[row:], formulas=formulas)

    def log_returns(self, span: int = 1, rows: slice = slice(None)) -> Floats:
        """The factors' overlapping `span`-period moves; row t starts on `dates[t]`."""
        return self.levels[span:][rows] - self.levels[:-span][rows]

    def simple_returns(self, rows: slice = slice(None)) -> Floats:
        """The factors', over one period. A change stands for itself."""
        moves = self.log_returns(rows=rows)
        changes = moves[:, self.steps > 0]
        simple(moves)[:, self.steps > 0] = changes
        return moves

    def stretched(self, moves: Floats, times: float) -> Floats:
        """The moves whose simple returns are that many times as large."""
        if times == 1:
            return moves
        ratios = np.log1p(np.maximum(times * simple(moves.copy()), -1 + 1e-15))
        return np.where(self.steps > 0, times * moves, ratios)

    def combined(self, moves: Floats) -> Floats:
        """Each linear leg's sum over its two factors, which lie on the last axis."""
        if self._is_direct:
            return moves.copy(order="K")
        by_column = moves.ndim == 2 and not moves.flags.c_contiguous
        total = moves.T[self.price].T if by_column else np.take(moves, self.price, axis=-1)
        total[..., self.price == NO_FACTOR] = 0.0
        foreign = self.rate != NO_FACTOR
        total[..., foreign] += moves[..., self.rate[foreign]]
        return total

    def revalued(self, moves: Floats) -> Floats:
        """The linear legs' simple returns, given the factors' moves. The rest have zero."""
        returns = simple(self.combined(moves))
        for leg in np.flatnonzero(self.by_differences).tolist():
            returns[..., leg] = self.leg_returns(leg, np.moveaxis(moves, -1, 0))
        return returns

    def leg_returns(self, leg: int, moves: Moves) -> Floats:
        """Of one linear leg that is at risk."""
        price, rate = (
            0.0 if f == NO_FACTOR else moves[f] for f in (self.price[leg], self.rate[leg])
        )
        if self.by_differences[leg]:
            return price * np.exp(np.minimum(rate, LARGEST_LOG_RETURN))
        return simple(np.array(price + rate))

    def returns(self, span: int = 1, rows: slice = slice(None)) -> Floats:
        moves = self.log_returns(span, rows)
        plain = self._is_direct and not self.by_differences.any()
        return simple(moves) if plain else self.revalued(moves)

    def table(
        self, moves: Floats, row: int = -1, periods: float = 0, volatility: float = 0.0
    ) -> Floats:
        """Every leg's gain per unit of money, with a row per scenario, `periods` after that row of
        the calendar. `volatility` is added to every implied one."""
        if not self.formulas:
            return self.revalued(moves)
        by_leg = np.empty((len(self.price), len(moves)))
        by_leg[~self.by_formula] = self.linear.revalued(moves).T
        for batch in self.formulas.batches:
            by_leg[batch.legs] = self.formulas.gains(batch, moves.T, row, periods, volatility)
        return by_leg.T

    def pnl(self, moves: Floats, exposures: Floats, row: int = -1, periods: float = 0) -> Floats:
        """`table` times one book's exposures, without the table."""
        pnl = self.linear.revalued(moves) @ exposures[~self.by_formula]
        pnl += self.formulas.pnl(moves.T, exposures, row, periods)
        return self.without_rounding(pnl, exposures)

    def outcomes(self, exposures: Floats, rows: Ints, periods: int) -> Floats:
        """What each origin's exposures went on to make."""
        moves = self.levels[rows + periods] - self.levels[rows]
        table = self.revalued(moves)
        for batch in self.formulas.batches:
            table[:, batch.legs] = self.formulas.gains(batch, moves.T, rows, periods).T
        return (table * exposures).sum(axis=1)

    def worth(self, rows: Ints) -> Floats:
        """What a unit of money in each leg is worth: a row per leg, and a column per origin."""
        return self._by_leg(rows, lambda batch: self.formulas.worth(batch, rows))

    def reach(self, rows: Ints) -> Floats:
        """The same, but for a formula its delta on the underlying."""
        return self._by_leg(rows, lambda batch: self.formulas.exposure(batch, rows))

    @cached_property
    def loadings(self) -> Sparse:
        """Each leg's gain today per unit of each factor's return, a row per leg."""
        slopes = list(self.formulas.slopes(np.array([-1])))
        table = scipy.sparse.csr_array(self._linear_loadings.shape)
        if slopes:
            legs, factors, values = (
                np.concatenate(each)
                for each in zip(
                    *((at, np.full(len(at), f), s[:, 0]) for at, f, s in slopes), strict=True
                )
            )
            table = scipy.sparse.csr_array((values, (legs, factors)), table.shape)
        return self._linear_loadings + table

    def deltas(self, exposures: Floats, rows: Ints | None = None) -> Floats:
        """Exposure to each factor, today or with a row of exposures for each of those rows. A
        foreign asset counts under its price and under its rate."""
        if rows is None or not self.formulas:
            return (self.loadings.T @ exposures.T).T
        table = self._linear_loadings.T @ exposures.T
        for legs, factor, slopes in self.formulas.slopes(rows):
            table[factor] += (exposures[:, legs].T * slopes).sum(axis=0)
        return table.T

    def touched(self, sizes: Floats) -> Floats:
        """By factor, the sum of the sizes of the legs that depend on it."""
        table = np.zeros(len(self.factors) + 1)
        np.add.at(table, self.price, sizes)
        np.add.at(table, self.rate, sizes)
        for batch in self.formulas.batches:
            table[[*batch.factors, batch.rate]] += sizes[batch.legs].sum()
        return table[:NO_FACTOR]

    @cached_property
    def _linear_loadings(self) -> Sparse:
        factors = np.array([self.price, np.where(self.by_differences, NO_FACTOR, self.rate)])
        half, legs = np.nonzero(factors != NO_FACTOR)
        shape = len(self.price), len(self.steps)
        return scipy.sparse.csr_array((np.ones(len(legs)), (legs, factors[half, legs])), shape)

    def _by_leg(self, rows: Ints, of_batch: Callable[[Batch], Floats]) -> Floats:
        table = np.where(self.by_differences, 0.0, 1.0)[:, None]
        table = np.repeat(table, len(rows), axis=1) if self.formulas else table
        for batch in self.formulas.batches:
            table[batch.legs] = of_batch(batch)
        return table

    def size(self, exposures: Floats) -> Floats:
        return np.abs(exposures[..., self.at_risk]).sum(axis=-1)

    def without_rounding(self, pnl: Floats, exposures: Floats) -> Floats:
        return np.where(np.abs(pnl) > ROUNDING * self.size(exposures), pnl, 0.0)

    def riskless(self, exposures: Floats, windows: Windows) -> Bools:
        """The origins whose exposures made neither a gain nor a loss on any day of their window."""
        limits, ends = ROUNDING * self.size(exposures), windows.ends
        latest = self.revalued(self.levels[ends] - self.levels[ends - 1])
        still = np.abs((latest * exposures).sum(axis=1)) <= limits
        still &= (np.abs(exposures[:, self.by_formula]) <= limits[:, None]).all(axis=1)
        if not len(suspects := np.flatnonzero(still)):
            return still
        series = pnl_windows(self.returns(), exposures[suspects], windows.part(suspects))
        still[suspects] = [
            np.abs(pnl).max() <= limit for pnl, limit in zip(series, limits[suspects], strict=True)
        ]
        return still


def simple(log_returns: Floats) -> Floats:
    """Simple returns, in place."""
    return np.expm1(np.minimum(log_returns, LARGEST_LOG_RETURN, out=log_returns), out=log_returns)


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
