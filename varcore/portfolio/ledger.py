"""Holdings set against prices: what each position is exposed to, at every origin."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from varcore.arrays import Bools, Floats, Ints
from varcore.data.frequency import detect_frequency, frequency_note
from varcore.data.prices import Prices, Remark
from varcore.data.quality import Flag, flag_sentences
from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.portfolio import factors
from varcore.portfolio.curve import Curve
from varcore.portfolio.exchange import rate_along
from varcore.portfolio.holdings import Holdings
from varcore.portfolio.mapping import Mapper
from varcore.portfolio.market import NO_FACTOR, Market

# The remark by which prices say that they were built from returns.
_INDEXED = "an index from 100"


class Ledger:
    """Positions come first and bonds after them. A leg is one of them in one instrument: a
    position has a single leg, and a bond has one in cash and one at each vertex."""

    def __init__(self, holdings: Holdings, prices: Prices, yields: pd.DataFrame | None) -> None:
        self.holdings = holdings
        self._columns = factors.columns_of(holdings.positions, prices)
        stated = factors.own_currencies(holdings, prices)
        self.base = factors.base_currency(holdings, stated)
        self.currencies = [currency or self.base for currency in stated]
        self.names = self._names()
        sizes = [p.size for p in holdings.positions] + [bond.amount for bond in holdings.bonds]
        self.sizes = np.array(sizes)
        self.curve = self._curve(yields)

        self._assets = list(dict.fromkeys(filter(None, self._columns)))
        self._foreign = [code for code in dict.fromkeys(self.currencies) if code != self.base]
        close, used = self._close(prices)
        alignment = Prices(close).aligned()
        dates = alignment.prices.close.index
        self._close_prices = np.column_stack([alignment.prices.close, np.ones(len(dates))])
        self._owner, pairs = self._legs()
        instruments, self._instrument = np.unique(pairs, axis=0, return_inverse=True)
        self.market = Market(np.log(close), dates, detect_frequency(dates), *instruments.T)
        self.mapper = None
        if self.curve:
            self.mapper = Mapper(self.curve, holdings.conventions, dates)
            for bond in holdings.bonds:
                self.mapper.check(bond)
        self._last_legs: tuple[bytes, Floats] = b"", np.empty(0)

        rates = close.columns[len(self._assets) :][: len(self._foreign)]
        held = [name for name in close.columns if name not in rates] or list(rates)
        remarks = [r for r in prices.remarks if not r.assets or used.intersection(r.assets)]
        urgent = [remark.text for remark in remarks if remark.urgent]
        shortened, assumed = factors.shortening_notes(close, held), self._assumed(stated)
        self.warnings = (*shortened, *urgent, *assumed, *self._doubts(remarks))
        details = [frequency_note(self.market.frequency), alignment.note]
        details += [remark.text for remark in remarks if not remark.urgent]
        details += self.curve.notes if self.curve else ()
        self.remarks = tuple(dict.fromkeys(filter(None, details)))
        self._prices, self._used = prices, [name for name in prices.assets if name in used]

    @cached_property
    def flags(self) -> tuple[Flag, ...]:
        """What looks wrong in the closing prices that the history rests on."""
        if not self._used:
            return ()
        closes = replace(self._prices, open=None, high=None, low=None, intraday={})
        return closes.select(*self._used).between(*self.market.dates[[0, -1]]).flags

    @property
    def details(self) -> tuple[str, ...]:
        return *self.remarks, *flag_sentences(self.flags, several_assets=True)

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
    def today(self) -> Ints:
        return np.array([len(self.market.dates) - 1])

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
        return self.parts.sum(axis=0)

    @cached_property
    def in_use(self) -> Bools:
        """The factors that some position is exposed to today."""
        return self.market.deltas(np.abs(self.per_unit).sum(axis=0)) > 0

    @property
    def vertices(self) -> list[str]:
        """The factors that are points of the curve."""
        return self.market.factors[len(self._assets) + len(self._foreign) :]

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

    def _names(self) -> list[str]:
        held = zip(self._columns, self.currencies, strict=False)
        names = [column or f"{currency} cash".strip() for column, currency in held]
        return factors.numbered([*names, *(bond.name for bond in self.holdings.bonds)])

    def _curve(self, yields: pd.DataFrame | None) -> Curve | None:
        if not self.holdings.bonds:
            return None
        if yields is None:
            names = listed((quoted(bond.name) for bond in self.holdings.bonds), 3)
            raise InputError(f"There is no curve to value {names}. Add a history of yields.")
        return Curve.of(yields, self.holdings.conventions)

    def _close(self, prices: Prices) -> tuple[pd.DataFrame, set[str]]:
        """Prices, then exchange rates, then vertices; and the columns that they come from."""
        parts, used = [prices.close[self._assets]] if self._assets else [], set(self._assets)
        for code in self._foreign:
            route = factors.route_of(code, self.base, self.holdings, prices)
            if route and route[0][0] not in prices.assets:
                raise InputError(
                    f"The exchange rate of {code} is to come from {quoted(route[0][0])}, and there "
                    f"is no such column. Choose from {listed(prices.assets, 12)}."
                )
            if route is None:
                owners = zip(self.names, self.currencies, strict=True)
                raise factors.no_rate(code, self.base, [n for n, own in owners if own == code])
            parts.append(rate_along(route, prices).to_frame(f"{code}/{self.base}"))
            used.update(column for column, _ in route)
        if self.curve:
            parts.append(np.exp(self.curve.levels))
        if not parts:
            raise InputError(
                "The portfolio holds nothing that can lose value. Add an asset, a bond, or cash in "
                "a currency other than the base."
            )
        return factors.side_by_side(parts), used

    def _legs(self) -> tuple[Ints, Ints]:
        """Each leg's owner, and its two factors."""
        price_of = {asset: place for place, asset in enumerate(self._assets)}
        rate_of = {code: place for place, code in enumerate(self._foreign, len(price_of))}
        count = len(self.curve.terms) if self.curve else 0
        vertices = [NO_FACTOR, *(len(price_of) + len(rate_of) + np.arange(count))]
        prices = [[price_of.get(column or "", NO_FACTOR)] for column in self._columns]
        prices += [vertices] * len(self.holdings.bonds)
        legs = np.array(
            [
                (owner, price, rate_of.get(currency, NO_FACTOR))
                for owner, currency in enumerate(self.currencies)
                for price in prices[owner]
            ]
        )
        return legs[:, 0], legs[:, 1:]

    def _assumed(self, stated: list[str]) -> list[str]:
        notes, holdings = [], self.holdings
        if self._foreign and not holdings.base:
            notes.append(f"No base currency was given, so it is the first position's, {self.base}.")
        unstated = [name for name, code in zip(self.names, stated, strict=True) if not code]
        if self._foreign and unstated:
            notes.append(
                f"No currency was given for {listed(unstated, 4)}: {self.base} is assumed."
            )
        weights = [p.size for p in holdings.positions if p.unit == "weight"]
        if weights and abs(sum(weights) - 1) > 1e-3:
            notes.append(f"The weights add up to {sum(weights):.1%}, and were not rescaled.")
        if self.mapper:
            years = [self.mapper.payments(bond, self.today)[0].max() for bond in holdings.bonds]
            last = self.mapper.curve.terms[-1]
            if late := [b.name for b, y in zip(holdings.bonds, years, strict=True) if y > last]:
                notes.append(
                    f"The curve ends before the last payment of {listed(late)}. Its longest yield "
                    "is used from there on."
                )
        return notes

    def _doubts(self, remarks: list[Remark]) -> list[str]:
        """Input that is valid, but more likely a slip that would change every figure."""
        notes, holdings = [], self.holdings
        if idle := [code for code, _ in holdings.exchange_rates if code not in self._foreign]:
            notes.append(f"The exchange rate given for {listed(idle)} is not used by any position.")
        indexed = {a for r in remarks if _INDEXED in r.text for a in r.assets or self._assets}
        held = zip(holdings.positions, self._columns, strict=True)
        if units := [name for p, name in held if p.unit == "quantity" and name in indexed]:
            notes.append(
                f"The data gives returns for {listed(units)}, and no price, so a quantity counts "
                "units of an index from 100. Give an amount or a weight."
            )
        if 0 < max((bond.coupon for bond in holdings.bonds), default=0) <= 0.1:
            notes.append("No coupon is above 0.1%. If 0.04 means 4%, multiply them by 100.")
        if self.curve and self.curve.rates.abs().to_numpy().max() < 0.003:
            notes.append("Every yield is below 0.3%. If 0.05 means 5%, multiply the file by 100.")
        return notes
