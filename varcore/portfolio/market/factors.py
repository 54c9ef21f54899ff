"""The risk factors that holdings depend on, with their quotes side by side."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.data.prices import Prices
from varcore.data.quality import Flag
from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.portfolio.holdings import Holdings
from varcore.portfolio.market import columns
from varcore.portfolio.market.calendar import Stakes
from varcore.portfolio.market.curve import Curve
from varcore.portfolio.market.exchange import rate_along
from varcore.portfolio.market.history import NO_FACTOR
from varcore.portfolio.market.matching import match
from varcore.portfolio.market.timeline import Timeline


class Factors:
    """`close` has the `assets`, then the rate of each `foreign` currency, then the vertices.

    `holdings` are those that are measured: all but the positions that are left out.
    """

    def __init__(self, holdings: Holdings, prices: Prices, yields: pd.DataFrame | None) -> None:
        self.matching = match(holdings, prices)
        self.holdings = holdings = self.matching.measured
        self.prices, self.columns = prices, self.matching.columns
        self.stated_currencies = columns.own_currencies(holdings, prices)
        self.base = columns.base_currency(holdings, self.stated_currencies)
        self.currencies = [currency or self.base for currency in self.stated_currencies]
        held = zip(self.matching.names, self.currencies, strict=False)
        names = [name or f"{currency} cash".strip() for name, currency in held]
        self.names = columns.numbered([*names, *(bond.name for bond in holdings.bonds)])
        self.curve = _curve(holdings, yields)
        self.assets = list(dict.fromkeys(filter(None, self.columns)))
        self.foreign = [code for code in dict.fromkeys(self.currencies) if code != self.base]
        self.close, self.used = self._close()
        self.quotes = np.log(self.close)
        assets = np.arange(self.close.shape[1]) < len(self.assets)
        proxies = self.matching.proxy_quotes
        self.timeline = Timeline(self.quotes, proxies, assets, self._stakes(), holdings.history)

    @cached_property
    def last_quotes(self) -> Floats:
        """On each date of the calendar. Before its first quote an asset has no price, and an
        exchange rate has that quote."""
        table = self.close.ffill().reindex(self.timeline.dates, method="ffill")
        before = self.close.bfill().iloc[0].to_numpy() * ~self.timeline.assets
        return np.where(table.isna(), before, table)

    @cached_property
    def flags(self) -> tuple[Flag, ...]:
        """What looks wrong in the closing prices that the history rests on."""
        if not self.used:
            return ()
        closes = replace(self.prices, open=None, high=None, low=None, intraday={})
        used = closes.select(*(name for name in closes.assets if name in self.used))
        return used.between(*self.timeline.dates[[0, -1]]).flags

    def _stakes(self) -> Stakes:
        """From the latest quotes, since the calendar is not yet known."""
        last = np.append(self.close.ffill().iloc[-1], 1.0)
        price_of = {asset: place for place, asset in enumerate(self.assets)}
        rate_of = {code: place for place, code in enumerate(self.foreign, len(price_of))}
        direct, along = np.zeros((2, len(last)))
        lines = zip(self.holdings.positions, self.columns, self.currencies, strict=False)
        for position, column, currency in lines:
            price, rate = price_of.get(column or "", NO_FACTOR), rate_of.get(currency, NO_FACTOR)
            unit = last[rate] * (last[price] if position.unit == "quantity" else 1.0)
            money = abs(position.size) * (
                self.holdings.value if position.unit == "weight" else unit
            )
            direct[price if column else rate] += money
            along[rate] += money * bool(column)
        place = np.arange(len(last) - 1)
        vertices = place >= len(price_of) + len(rate_of)
        if self.curve:
            rate = rate_of.get(self.currencies[-1], NO_FACTOR)
            money = last[rate] * sum(abs(bond.amount) for bond in self.holdings.bonds)
            direct[:-1][vertices] += money / vertices.sum()
            along[rate] += money
        rates = (place >= len(price_of)) & ~vertices
        return Stakes.of(direct[:-1], along[:-1], rates, binding=vertices)

    def _close(self) -> tuple[pd.DataFrame, set[str]]:
        """With the columns of the prices that it comes from."""
        prices = self.prices
        parts, used = [prices.close[self.assets]] if self.assets else [], set(self.assets)
        for code in self.foreign:
            route = columns.route_of(code, self.base, self.holdings, prices)
            if route and route[0][0] not in prices.assets:
                raise InputError(
                    f"The exchange rate of {code} is to come from {quoted(route[0][0])}, and there "
                    f"is no such column. Choose from {listed(prices.assets, 12)}."
                )
            if route is None:
                owners = zip(self.names, self.currencies, strict=True)
                raise columns.no_rate(code, self.base, [n for n, own in owners if own == code])
            parts.append(rate_along(route, prices).to_frame(f"{code}/{self.base}"))
            used.update(column for column, _ in route)
        if self.curve:
            parts.append(np.exp(self.curve.levels))
        if not parts:
            raise InputError(
                "The portfolio holds nothing that can lose value. Add an asset, a bond, or cash in "
                "a currency other than the base."
            )
        return _side_by_side(parts), used


def _curve(holdings: Holdings, yields: pd.DataFrame | None) -> Curve | None:
    if not holdings.bonds:
        return None
    if yields is None:
        names = listed((quoted(bond.name) for bond in holdings.bonds), 3)
        raise InputError(f"There is no curve to value {names}. Add a history of yields.")
    return Curve.of(yields, holdings.conventions)


def _side_by_side(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    if len({isinstance(part.index, pd.DatetimeIndex) for part in parts}) > 1:
        raise InputError("Returns without dates cannot be combined with a curve. Give them dates.")
    table = pd.concat(parts, axis=1, sort=True).dropna(how="all")
    table.columns = columns.numbered(table.columns)
    unusable = ((table <= 0) | np.isinf(table)).any()
    if unusable.any():
        raise InputError(
            f"Some prices of {listed(table.columns[unusable])} are zero, negative or infinite, and "
            "so give no return. Remove those rows, or choose other dates."
        )
    return table
