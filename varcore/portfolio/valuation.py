"""Holdings set against prices: what each line is exposed to, at every origin."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
import scipy

from varcore.arrays import Bools, Floats, Ints, Sparse
from varcore.data.frequency import PERIODS_PER_YEAR, detect_frequency
from varcore.data.prices import Prices
from varcore.errors import InputError
from varcore.portfolio.holdings import Holdings
from varcore.portfolio.instruments.base import Legs, Series, View
from varcore.portfolio.market.factors import Factors
from varcore.portfolio.market.formulas import NO_FACTOR, Batch, Formula, Formulas, Pricer
from varcore.portfolio.market.history import Market
from varcore.portfolio.market.mapping import Mapper

_BLOCK_VALUES = 1_000_000
_DUST = 1e-15

_Leg = tuple[int | Formula, int]  # what it is on, and its exchange rate


class _Held(NamedTuple):
    exposures: Floats
    gross: Floats


class Valuation:
    """A line is one instrument of the holdings. Its legs are columns of the market, which lines
    share: a position has one, and a bond has one in cash and one at each vertex."""

    def __init__(self, factors: Factors) -> None:
        self.holdings, self.factors = factors.holdings, factors
        self.names, self.currencies = factors.names, factors.currencies
        timeline, instruments = factors.timeline, factors.holdings.instruments
        self.sizes = np.array([instrument.held for instrument in instruments], np.float64)
        frequency = detect_frequency(timeline.dates)
        self._spots = np.vstack([factors.last_quotes.T, np.ones(len(timeline.dates))])
        self.faults: dict[int, str] = {}  # by place among the derivatives
        self.lines = list(self._lines(PERIODS_PER_YEAR[frequency]))
        rates = zip(self.lines, factors.rate_factors, strict=True)
        held = [(on, rate) for line, rate in rates for on in line.on]
        legs = _in_order(held)
        column = {leg: place for place, leg in enumerate(legs)}
        self._columns = np.array([column[leg] for leg in held])
        self._starts = np.cumsum([0, *(len(line.on) for line in self.lines)])
        formulas = Formulas(_batches(legs), self._spots, factors.steps, PERIODS_PER_YEAR[frequency])
        price, rate = np.array(
            [(NO_FACTOR, NO_FACTOR) if isinstance(leg[0], Formula) else leg for leg in legs]
        ).T
        levels = timeline.levels(timeline.review(len(timeline.dates) - 1))
        self.market = Market(
            factors.quotes, timeline.dates, levels, frequency, price, rate, formulas, timeline.minor
        )
        self._last: tuple[bytes, _Held] | None = None

    @classmethod
    def of(cls, holdings: Holdings, prices: Prices, yields: pd.DataFrame | None) -> Self:
        """A derivative that cannot be valued is left out, and then has no say in the calendar."""
        faults: dict[int, str] = {}
        while True:
            valuation = cls(Factors(holdings, prices, yields, faults))
            if not valuation.faults:
                return valuation
            places = valuation.factors.matching.kept_derivatives
            faults |= {places[place]: why for place, why in valuation.faults.items()}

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

    def parts_on(self, row: int) -> Sparse:
        """`parts`, on that row of the calendar."""
        money = self._money(slice(0, len(self.lines)), np.array([row]))[:, 0]
        sized = money * np.repeat(self.sizes, np.diff(self._starts))
        table = sized, self._columns, self._starts
        return scipy.sparse.csr_array(table, self.parts.shape, copy=True)

    def exposures(self, rows: Ints) -> Floats:
        """Net money in each leg, on each of those rows of the calendar."""
        return self._held(rows).exposures

    def gross(self, rows: Ints) -> Floats:
        """Longs plus shorts. Cash in the base currency is no exposure."""
        return self._held(rows).gross

    @property
    def leg_count(self) -> int:
        """How many numbers each origin holds."""
        return len(self.market.price)

    @property
    def today(self) -> Ints:
        return np.array([len(self.market.dates) - 1])

    @cached_property
    def per_unit(self) -> Sparse:
        """Today's money in each leg for one unit of each line's size, a row per line."""
        shape = len(self.lines), len(self.market.price)
        return scipy.sparse.csr_array(
            (self._today[:, 0], self._columns, self._starts), shape, copy=True
        )

    @cached_property
    def parts(self) -> Sparse:
        """Today's money in each leg, a row per line."""
        return (scipy.sparse.diags_array(self.sizes) @ self.per_unit).tocsr()

    @cached_property
    def whole(self) -> Floats:
        """Today's net money in each leg."""
        return _netted(self.parts.sum(axis=0), np.abs(self.line_exposures[self.at_risk]).sum())

    @cached_property
    def values(self) -> Floats:
        """What each line is worth today."""
        return self.parts @ self.market.worth(self.today)[:, 0] + 0.0

    @cached_property
    def unit_exposures(self) -> Floats:
        """Of one unit of each line today: its value, a future's notional, an option's delta."""
        money, reach = self._today, self.market.reach(self.today)
        return self._exposures(slice(0, len(self.lines)), money, reach, self.today)[:, 0]

    @property
    def line_exposures(self) -> Floats:
        return self.sizes * self.unit_exposures

    @cached_property
    def at_risk(self) -> Bools:
        """The lines that are more than cash in the base currency."""
        return np.logical_or.reduceat(self.market.at_risk[self._columns], self._starts[:-1])

    @cached_property
    def in_use(self) -> Bools:
        """The factors that some line is exposed to today."""
        return self.market.touched(abs(self.per_unit).sum(axis=0)) > 0

    @property
    def vertices(self) -> list[str]:
        """The factors that are points of a curve."""
        return self.market.factors[len(self.factors.assets) + len(self.factors.foreign) :]

    def vertex_moves(self, change: float) -> dict[str, float]:
        """The log return of each vertex, were its zero rate to change today."""
        return {
            name: move
            for curve in self.factors.curves.values()
            for name, move in zip(
                curve.levels, curve.log_moves(self.market.dates[-1], change), strict=True
            )
        }

    def spot(self, factor: int) -> float:
        return float(self._spots[factor, -1])

    def share_of_gross(self, amounts: Floats) -> Floats:
        return amounts / (self.gross(self.today)[0] or np.inf)

    @cached_property
    def _today(self) -> Floats:
        return self._money(slice(0, len(self.lines)), self.today)

    def _lines(self, periods_per_year: float) -> Iterator[Legs]:
        factors, dates, holdings = self.factors, self.factors.timeline.dates, self.holdings
        series = {}
        for at, name in enumerate(factors.assets):
            kind = factors.prices.moves.get(name, "")
            levels = self._spots[at] * 0.0 if kind == "pnl" else self._spots[at]
            series[name] = Series(name, at, levels, factors.steps[at], kind)
        mappers: dict[str | None, Mapper] = {
            name: Mapper(curve, dates, factors.vertex_factors[name])
            for name, curve in factors.curves.items()
        }
        matured = sum(bond.has_matured(dates[-1]) for bond in holdings.bonds)
        if matured and matured == len(holdings.instruments):
            raise holdings.bonds[0].refusal(dates[-1].date())
        first = len(holdings.positions) + len(holdings.bonds)
        for place, instrument in enumerate(holdings.instruments):
            own = [series[name] for name in factors.series[place]]
            mapper, exchange = mappers.get(factors.curve_of[place]), factors.rate_factors[place]
            view = View(own, mapper, dates, periods_per_year, holdings.value, self.spot(exchange))
            try:
                yield instrument.legs(view)
            except InputError as error:
                if place < first:
                    raise
                self.faults[place - first] = str(error)
                yield Legs((NO_FACTOR,), lambda rows: np.zeros((1, len(rows))))

    def _held(self, rows: Ints) -> _Held:
        """Some lines at a time, so that memory does not grow with bonds times vertices. A
        backtest asks for the same rows many times."""
        if len(rows) == 1 and rows[0] == self.today[0]:
            gross = np.abs(self.line_exposures[self.at_risk]).sum()
            return _Held(self.whole[None], np.array([gross]))
        if (last := self._last) and last[0] == rows.tobytes():
            return last[1]
        table, gross = np.zeros((len(self.market.price), len(rows))), np.zeros(len(rows))
        reach = self.market.reach(rows)
        for lines in self._blocks(len(rows)):
            money, starts = self._money(lines, rows), self._starts[lines.start : lines.stop + 1]
            used, columns = np.unique(self._columns[starts[0] : starts[-1]], return_inverse=True)
            sizes = np.repeat(self.sizes[lines], np.diff(starts))
            table[used] += scipy.sparse.csr_array((sizes, (columns, np.arange(len(sizes))))) @ money
            exposures = np.abs(self._exposures(lines, money, reach, rows))
            gross += np.einsum("i,ij->j", np.abs(self.sizes * self.at_risk)[lines], exposures)
        held = _Held(np.ascontiguousarray(_netted(table, gross).T), gross)
        self._last = rows.tobytes(), held
        return held

    def _blocks(self, origins: int) -> list[slice]:
        block = self._starts[:-1] * origins // _BLOCK_VALUES
        edges = [*np.flatnonzero(np.diff(block, prepend=-1)).tolist(), len(self.lines)]
        return [slice(*pair) for pair in pairwise(edges)]

    def _money(self, lines: slice, rows: Ints) -> Floats:
        """In the base currency, for one unit of each line: a row per leg of theirs."""
        rates = {rate: self._spots[rate, rows] for rate in set(self.factors.rate_factors[lines])}
        return np.concatenate(
            [
                line.money(rows)
                if rate == NO_FACTOR or line.in_base
                else line.money(rows) * rates[rate]
                for line, rate in zip(
                    self.lines[lines], self.factors.rate_factors[lines], strict=True
                )
            ]
        )

    def _exposures(self, lines: slice, money: Floats, reach: Floats, rows: Ints) -> Floats:
        starts = self._starts[lines.start : lines.stop + 1]
        legs = (
            money if self.market.is_plain else money * reach[self._columns[starts[0] : starts[-1]]]
        )
        single = len(legs) == len(starts) - 1
        table = legs.copy() if single else np.add.reduceat(legs, starts[:-1] - starts[0])
        for place, line in enumerate(self.lines[lines]):
            if line.exposure:
                rate = self.factors.rate_factors[lines.start + place]
                table[place] = line.exposure(rows) * self._spots[rate, rows]
        return table


def _netted(money: Floats, gross: Floats) -> Floats:
    """What rounding leaves of a perfect hedge is nothing."""
    money[np.abs(money) < _DUST * gross] = 0.0
    return money


def _in_order(legs: list[_Leg]) -> list[_Leg]:
    """Each once: the linear ones by their factors, and then the rest. Every underlying has a
    linear one, in which an approach can hedge."""
    underlyings = [(on.factors[0], rate) for on, rate in legs if isinstance(on, Formula)]
    distinct = list(dict.fromkeys([*legs, *underlyings]))
    by_formula = [leg for leg in distinct if isinstance(leg[0], Formula)]
    return [*sorted(leg for leg in distinct if not isinstance(leg[0], Formula)), *by_formula]


def _batches(legs: list[_Leg]) -> tuple[Batch, ...]:
    alike: dict[tuple[Pricer, tuple[int, ...], int], dict[int, tuple[float, ...]]] = {}
    for place, (on, rate) in enumerate(legs):
        if isinstance(on, Formula):
            alike.setdefault((on.pricer, on.factors, rate), {})[place] = on.terms
    return tuple(
        Batch(pricer, factors, rate, np.array([*terms]), np.array([*terms.values()]), len(factors))
        for (pricer, factors, rate), terms in alike.items()
    )
