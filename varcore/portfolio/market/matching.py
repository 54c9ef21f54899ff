"""Each position's prices: its own, a proxy's, or none."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from varcore.data.prices import Prices
from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.portfolio.holdings import Holdings, Position
from varcore.portfolio.market.columns import find_column, is_cash, no_prices, priced_column

NO_PRICES, ON_REQUEST = "it has no prices", "on request"


@dataclass(frozen=True)
class Match:
    position: Position  # under the symbol that it was matched to
    own: str | None = None  # its column
    proxy: str | None = None  # the column that stands in
    left_out: str = ""  # why


@dataclass(frozen=True, eq=False)
class Matching:
    given: Holdings
    prices: Prices
    lines: tuple[Match, ...]  # one for each position given

    @cached_property
    def kept(self) -> list[Match]:
        return [line for line in self.lines if not line.left_out]

    @property
    def measured(self) -> Holdings:
        return replace(self.given, positions=tuple(line.position for line in self.kept))

    @property
    def columns(self) -> list[str | None]:
        """None for cash. A position without prices moves exactly as its proxy."""
        return [line.own or line.proxy for line in self.kept]

    @property
    def names(self) -> list[str | None]:
        return [line.own or (line.proxy and line.position.asset) for line in self.kept]

    @cached_property
    def proxies(self) -> dict[str, str]:
        """For the assets that have prices of their own."""
        return {line.own: line.proxy for line in self.kept if line.own and line.proxy}

    @cached_property
    def proxy_quotes(self) -> pd.DataFrame:
        """Log prices, under the names of those assets."""
        close = self.prices.close[list(self.proxies.values())].set_axis(list(self.proxies), axis=1)
        return np.log(close.where(close > 0).dropna(how="all"))


def match(holdings: Holdings, prices: Prices) -> Matching:
    symbols, proxies = dict(holdings.symbols), _folded(holdings.proxies)
    asked = () if isinstance(holdings.leave_out, bool) else holdings.leave_out
    unwanted = {name.lower() for name in asked}
    lines, unpriced = [], []
    for given in holdings.positions:
        position = matched(given, symbols)
        own = priced_column(position, prices)
        names = [name.lower() for name in (given.asset, position.asset, own) if name]
        proxy = next((proxies[name] for name in names if name in proxies), None)
        if unwanted.intersection(names):
            lines.append(Match(position, own, left_out=ON_REQUEST if own else NO_PRICES))
        elif is_cash(position, prices):
            lines.append(Match(position))
        elif own or proxy:
            column = proxy and _proxy_column(proxy, given, prices)
            lines.append(Match(position if own else _in_money(position), own, column))
        else:
            lines.append(Match(position, left_out=NO_PRICES))
            unpriced += [given.asset] * bool(given.size)
    nothing_else = not any(line.own or line.proxy for line in lines if not line.left_out)
    if unpriced and (holdings.leave_out is not True or (nothing_else and not holdings.bonds)):
        raise no_prices(list(dict.fromkeys(unpriced)), prices)
    return Matching(holdings, prices, tuple(lines))


def matched(position: Position, symbols: dict[str, str]) -> Position:
    """A symbol that was given for a line makes it an ordinary asset."""
    symbol = symbols.get(position.asset)
    return replace(position, asset=symbol, kind="asset") if symbol else position


def strays(matching: Matching) -> list[str]:
    """The names under `proxies` and `leave_out` that are no position's."""
    given = matching.given
    held = {position.asset.lower() for position in given.positions}
    held |= {name.lower() for m in matching.lines for name in (m.position.asset, m.own) if name}
    asked = () if isinstance(given.leave_out, bool) else given.leave_out
    return [name for name in (*dict(given.proxies), *asked) if name.lower() not in held]


def _folded(pairs: tuple[tuple[str, str], ...]) -> dict[str, str]:
    return {asset.lower(): proxy for asset, proxy in pairs}


def _proxy_column(proxy: str, position: Position, prices: Prices) -> str:
    column = find_column(proxy, prices)
    if column is None or prices.quote_counts[column] < 2:
        raise InputError(
            f"The proxy of {quoted(position.asset)} is {quoted(proxy)}, which has no prices. Load "
            f"them, or choose from {listed(prices.assets, 12)}.",
            "proxies",
        )
    return column


def _in_money(position: Position) -> Position:
    if position.unit != "quantity":
        return position
    if not position.price:
        raise InputError(
            f"{quoted(position.asset)} has no price, and a proxy cannot tell what "
            f"{position.size:,g} units of it are worth. Give an amount instead.",
            "proxies",
        )
    return replace(position, size=position.size * position.price, unit="amount")
