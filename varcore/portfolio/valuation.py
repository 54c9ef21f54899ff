"""Holdings set against prices: what each position is exposed to, at every origin."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from varcore.arrays import Bools, Floats, Ints
from varcore.data.frequency import detect_frequency
from varcore.portfolio.instruments.mapping import Mapper
from varcore.portfolio.market.factors import Factors
from varcore.portfolio.market.history import NO_FACTOR, Market


class Valuation:
    """Positions come first and bonds after them. A leg is one of them in one instrument: a
    position has a single leg, and a bond has one in cash and one at each vertex."""

    def __init__(self, factors: Factors) -> None:
        holdings, timeline = factors.holdings, factors.timeline
        self.holdings, self.factors, self.curve = holdings, factors, factors.curve
        self.names, self.currencies = factors.names, factors.currencies
        sizes = [p.size for p in holdings.positions] + [bond.amount for bond in holdings.bonds]
        self.sizes = np.array(sizes)
        dates = timeline.dates
        self._close_prices = np.column_stack([factors.last_quotes, np.ones(len(dates))])
        self._owner, pairs = self._legs()
        instruments, self._instrument = np.unique(pairs, axis=0, return_inverse=True)
        levels = timeline.levels(timeline.review(len(dates) - 1))
        self.market = Market(factors.quotes, dates, levels, detect_frequency(dates), *instruments.T)
        self.mapper = None
        if self.curve:
            self.mapper = Mapper(self.curve, holdings.conventions, dates)
            for bond in holdings.bonds:
                self.mapper.check(bond)
        self._last_legs: tuple[bytes, Floats] = b"", np.empty(0)

    def market_on(self, row: int) -> Market:
        """With the history as it could have been estimated on that row of the calendar."""
        timeline = self.factors.timeline
        if not timeline.is_estimated or row == timeline.review(self.today.item()):
            return self.market
        return replace(self.market, levels=timeline.levels(row))

    @cached_property
    def settled(self) -> Market:
        """For outcomes, which may use every quote."""
        return self.market_on(self.today.item())

    def exposures(self, rows: Ints) -> Floats:
        """Net money in each instrument, on each of those rows of the calendar."""
        table = np.zeros((len(self.market.price), len(rows)))
        np.add.at(table, self._instrument, self._held(rows))
        return np.ascontiguousarray(table.T)

    def gross(self, rows: Ints) -> Floats:
        """Longs plus shorts. Cash in the base currency is no exposure."""
        values = np.zeros((len(self.names), len(rows)))
        np.add.at(values, self._owner, self._held(rows))
        exposed = np.unique(self._owner[self.market.at_risk[self._instrument]])
        return np.abs(values[exposed]).sum(axis=0)

    @property
    def leg_count(self) -> int:
        return len(self._owner)

    @property
    def today(self) -> Ints:
        return np.array([len(self.market.dates) - 1])

    @cached_property
    def values(self) -> Floats:
        """Of each position, today."""
        return np.bincount(self._owner, self._held(self.today)[:, 0], len(self.names))

    @cached_property
    def per_unit(self) -> Floats:
        """Today's exposures for one unit of each position's size, a row per position."""
        table = np.zeros((len(self.names), len(self.market.price)))
        table[self._owner, self._instrument] = self._unit_legs(self.today)[:, 0]
        return table

    @cached_property
    def parts(self) -> Floats:
        """Today's exposures, a row per position."""
        return self.sizes[:, None] * self.per_unit

    @cached_property
    def whole(self) -> Floats:
        """Today's net exposures."""
        return self.exposures(self.today)[0]

    @cached_property
    def in_use(self) -> Bools:
        """The factors that some position is exposed to today."""
        return self.market.deltas(np.abs(self.per_unit).sum(axis=0)) > 0

    @property
    def vertices(self) -> list[str]:
        """The factors that are points of the curve."""
        return self.market.factors[len(self.factors.assets) + len(self.factors.foreign) :]

    def share_of_gross(self, amounts: Floats) -> Floats:
        return amounts / (self.gross(self.today)[0] or np.inf)

    def _held(self, rows: Ints) -> Floats:
        return self.sizes[self._owner, None] * self._unit_legs(rows)

    def _unit_legs(self, rows: Ints) -> Floats:
        """A row per leg and a column per origin. A backtest asks for the same rows many times."""
        key, legs = self._last_legs
        if key == rows.tobytes():
            return legs
        close, holdings = self._close_prices[rows].T, self.holdings
        price, rate = self.market.price[self._instrument], self.market.rate[self._instrument]
        legs = close[rate]
        for leg, position in enumerate(holdings.positions):
            if position.unit == "quantity":
                legs[leg] *= close[price[leg]]
            elif position.unit == "weight":
                legs[leg] = holdings.value
        if self.mapper:
            mapped = [self.mapper.mapped(bond, rows).T for bond in holdings.bonds]
            legs[len(holdings.positions) :] *= np.concatenate(mapped)
        self._last_legs = rows.tobytes(), legs
        return legs

    def _legs(self) -> tuple[Ints, Ints]:
        """Each leg's owner, and its two factors."""
        price_of = {asset: place for place, asset in enumerate(self.factors.assets)}
        rate_of = {code: place for place, code in enumerate(self.factors.foreign, len(price_of))}
        count = len(self.curve.terms) if self.curve else 0
        vertices = [NO_FACTOR, *(len(price_of) + len(rate_of) + np.arange(count))]
        prices = [[price_of.get(column or "", NO_FACTOR)] for column in self.factors.columns]
        prices += [vertices] * len(self.holdings.bonds)
        legs = np.array(
            [
                (owner, price, rate_of.get(currency, NO_FACTOR))
                for owner, currency in enumerate(self.currencies)
                for price in prices[owner]
            ]
        )
        return legs[:, 0], legs[:, 1:]
