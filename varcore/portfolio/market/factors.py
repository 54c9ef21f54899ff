"""The risk factors that holdings depend on, with their quotes side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from varcore.arrays import Floats, Ints
from varcore.data.differences import by_differences, step_of
from varcore.data.prices import Prices
from varcore.data.quality import Flag
from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.portfolio.holdings import Holdings
from varcore.portfolio.market import columns
from varcore.portfolio.market.calendar import Stakes
from varcore.portfolio.market.curve import Curve, split
from varcore.portfolio.market.exchange import rate_along
from varcore.portfolio.market.filling import Roles
from varcore.portfolio.market.formulas import NO_FACTOR
from varcore.portfolio.market.matching import match
from varcore.portfolio.market.timeline import Timeline
from varcore.portfolio.market.uses import differenced, find_uses, left_out_notes


class Factors:
    """`close` has the `assets`, then the rate of each `foreign` currency, then the vertices.

    `holdings` are those that are measured: all but the lines that are left out. For each line,
    `series` has its columns, `curve_of` its curve's name, and `rate_factors` its exchange rate.
    """

    def __init__(
        self,
        holdings: Holdings,
        prices: Prices,
        yields: pd.DataFrame | None,
        faults: Mapping[int, str] | None = None,
    ) -> None:
        """`faults` says why some derivatives, by their place, are known to have no value."""
        tables = {} if yields is None else split(yields)
        holdings = holdings.on_curves(tables)
        uses = find_uses(holdings, prices, tables, faults or {})
        self.prices = prices = by_differences(prices, differenced(holdings, uses, prices))
        self.matching = match(holdings, prices, uses)
        self.holdings = holdings = self.matching.measured
        self.columns = self.matching.columns
        kept = [use for use in self.matching.uses if not use.left_out]
        positions = [(column,) if column else () for column in self.columns]
        self.series = [*positions, *[()] * len(holdings.bonds), *(use.columns for use in kept)]
        conventions = holdings.curve_conventions
        self.curve_of = [held.curve_among(conventions) for held in holdings.instruments]
        self.stated_currencies = columns.own_currencies(holdings, prices)
        self.base = columns.base_currency(holdings, self.stated_currencies)
        self.currencies = [currency or self.base for currency in self.stated_currencies]
        _check_one_currency_each(self.curve_of, self.currencies)
        held = zip(self.matching.names, self.currencies, strict=False)
        names = [name or f"{currency} cash".strip() for name, currency in held]
        others = (each.name for each in holdings.instruments[len(names) :])
        self.names = columns.numbered([*names, *others])
        self.curves = self._curves(tables)
        self.assets = list(dict.fromkeys(name for own in self.series for name in own))
        self.foreign = [code for code in dict.fromkeys(self.currencies) if code != self.base]
        rate_of = {code: place for place, code in enumerate(self.foreign, len(self.assets))}
        self.rate_factors = [rate_of.get(code, NO_FACTOR) for code in self.currencies]
        self.close, self.used = self._close()
        self.steps, self.quotes = self._quotes()
        self.timeline = Timeline(
            self.quotes, self.matching.proxy_quotes, self._roles(), self._stakes(), holdings.history
        )

    @cached_property
    def places(self) -> dict[str, int]:
        """Of the assets among the factors."""
        return {asset: place for place, asset in enumerate(self.assets)}

    @cached_property
    def vertex_factors(self) -> dict[str, Ints]:
        """By curve."""
        counts = [len(curve.terms) for curve in self.curves.values()]
        edges = len(self.assets) + len(self.foreign) + np.cumsum([0, *counts])
        return {name: np.arange(*edges[at : at + 2]) for at, name in enumerate(self.curves)}

    @cached_property
    def last_quotes(self) -> Floats:
        """On each date of the calendar. Before its first quote an asset has no price, and an
        exchange rate has that quote. So has an asset that is first quoted after the last date."""
        dates = self.timeline.dates
        table = self.close.reindex(dates).to_numpy(np.float64)
        lacking = np.flatnonzero(np.isnan(table).any(axis=0))
        if not len(lacking):
            return table
        table, close = table.copy(order="K"), self.close.iloc[:, lacking]
        known = close.ffill().reindex(dates, method="ffill").to_numpy()
        unlisted = self.timeline.assets[lacking] & ~np.isnan(known[-1])
        first = close.bfill().iloc[0].to_numpy()
        table[:, lacking] = np.where(np.isnan(known), first * ~unlisted, known)
        return table

    @cached_property
    def flags(self) -> tuple[Flag, ...]:
        """What looks wrong in the closing prices that the history rests on, but for holes that
        are filled."""
        if not self.used:
            return ()
        closes = replace(self.prices, open=None, high=None, low=None, intraday={})
        used = closes.select(*(name for name in closes.assets if name in self.used))
        filled = set(self.close.columns[list(self.timeline.gaps)])
        first, last = self.timeline.dates[[0, -1]]
        flags = () if used.close.loc[first:last].empty else used.between(first, last).flags
        return tuple(f for f in flags if not (f.asset in filled and f.kind in ("gap", "unquoted")))

    @cached_property
    def volatilities(self) -> dict[int, int]:
        """Each with an underlying."""
        places = self.places
        return {places[name]: places[own[0]] for own in self.series for name in own[1:]}

    def _roles(self) -> Roles:
        assets = (np.arange(len(self.steps)) < len(self.assets)) & (self.steps == 0)
        assets[list(self.volatilities)] = False
        seeds = list(self.close.columns[: len(self.assets) + len(self.foreign)])
        seeds += [name for name, vertices in self.vertex_factors.items() for _ in vertices]
        return Roles(assets, self.volatilities, seeds)

    def _stakes(self) -> Stakes:
        """From the latest quotes, since the calendar is not yet known."""
        latest = self.close.iloc[-1].copy()
        latest[latest.isna()] = self.close.loc[:, latest.isna()].ffill().iloc[-1]
        last = np.append(np.maximum(np.abs(latest), self.steps / 4), 1.0)
        direct, along = np.zeros((2, len(last)))
        lines = self.holdings.instruments, self.series, self.curve_of, self.rate_factors
        for held, series, curve, rate in zip(*lines, strict=True):
            price = self.places[series[0]] if series else NO_FACTOR
            money = last[rate] * held.stake(last[price], self.holdings.value / last[rate])
            if curve is not None:
                direct[self.vertex_factors[curve]] += money / len(self.vertex_factors[curve])
            else:
                direct[price if series else rate] += money
            along[rate] += money * (bool(series) or curve is not None)
            for name in series[1:]:
                along[self.places[name]] += money
        place = np.arange(len(last) - 1)
        rates = (place >= len(self.assets)) & (place < len(self.assets) + len(self.foreign))
        delicate = [*self.vertex_factors.values(), *(np.array([at]) for at in self.volatilities)]
        return Stakes.of(direct[:-1], along[:-1], rates, delicate)

    def _quotes(self) -> tuple[Floats, pd.DataFrame]:
        """Each factor's step, and levels whose differences are its moves."""
        close, steps = self.close.to_numpy(np.float64), np.zeros(self.close.shape[1])
        for place, name in enumerate(self.assets):
            if name in self.prices.moves:
                steps[place] = step_of(close[:, place])
        unusable = (((close <= 0) & (steps == 0)) | np.isinf(close)).any(axis=0)
        if unusable.any():
            raise InputError(
                f"Some prices of {listed(self.close.columns[unusable])} are zero, negative or "
                "infinite, and so give no return. Remove those rows, or choose other dates."
            )
        levels = np.log(close, where=steps == 0, out=np.empty_like(close))
        levels[:, steps > 0] = close[:, steps > 0] / steps[steps > 0]
        return steps, pd.DataFrame(levels, self.close.index, self.close.columns, copy=False)

    def _curves(self, tables: Mapping[str, pd.DataFrame]) -> dict[str, Curve]:
        wanted = [name for name in dict.fromkeys(self.curve_of) if name is not None]
        pairs = zip(self.names, self.curve_of, strict=True)
        if lacking := [
            quoted(line) for line, name in pairs if name in wanted and name not in tables
        ]:
            raise InputError(
                f"There is no curve to value {listed(lacking, 3)}. Add a history of yields."
            )
        conventions = self.holdings.curve_conventions
        return {name: Curve.of(tables[name], conventions[name], name) for name in wanted}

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
        parts += [np.exp(curve.levels) for curve in self.curves.values()]
        if not parts:
            raise InputError(
                " ".join(left_out_notes(self.matching.uses))
                or "The portfolio holds nothing that can lose value. Add an asset, a bond, or cash "
                "in a currency other than the base."
            )
        return _side_by_side(parts), used


def _check_one_currency_each(curves: Sequence[str | None], currencies: Sequence[str]) -> None:
    """A curve that names no currency would take the bonds of any."""
    for name in set(curves) - {None}:
        codes = sorted({code for own, code in zip(curves, currencies, strict=True) if own == name})
        if len(codes) > 1:
            raise InputError(
                f"One curve cannot value bonds in {listed(codes)}. Give each currency a curve "
                f"that is named after it, such as {codes[0]}."
            )


def _side_by_side(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    if len({isinstance(part.index, pd.DatetimeIndex) for part in parts}) > 1:
        raise InputError("Returns without dates cannot be combined with a curve. Give them dates.")
    table = pd.concat(parts, axis=1, sort=True).dropna(how="all")
    table.columns = columns.numbered(table.columns)
    return table
