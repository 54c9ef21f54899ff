"""Each position's prices: its own, a proxy's, or none."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
import pandas as pd

from varcore.data.prices import Prices
from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.portfolio.holdings import Holdings, Position
from varcore.portfolio.market.columns import (
    base_currency,
    find_column,
    is_cash,
    no_prices,
    no_rate,
    own_currencies,
    priced_column,
    route_of,
)
from varcore.portfolio.market.quoting import in_quoted_currency
from varcore.portfolio.market.uses import Use

ANY_UNPRICED = "*"  # among the names to leave out
NO_PRICES, NO_RATE, ON_REQUEST = "no prices", "no exchange rate", "on request"


@dataclass(frozen=True)
class Match:
    position: Position  # under the symbol that it was matched to
    own: str | None = None  # its column
    proxy: str | None = None  # the column that stands in
    left_out: str = ""  # why

    def sized(self, given: Position, size: float) -> Position:
        """The line as it was given, with a size in the unit and currency that it is measured in."""
        own = self.position
        return replace(given, size=size, unit=own.unit, currency=own.currency, price=own.price)


@dataclass(frozen=True, eq=False)
class Matching:
    given: Holdings
    prices: Prices
    lines: tuple[Match, ...]  # one for each position given
    uses: tuple[Use, ...]  # one for each derivative

    @cached_property
    def kept(self) -> list[Match]:
        return [line for line in self.lines if not line.left_out]

    @property
    def kept_derivatives(self) -> list[int]:
        return [place for place, use in enumerate(self.uses) if not use.left_out]

    @property
    def measured(self) -> Holdings:
        positions = tuple(line.position for line in self.kept)
        derivatives = tuple(use.instrument for use in self.uses if not use.left_out)
        return replace(self.given, positions=positions, derivatives=derivatives)

    @property
    def columns(self) -> list[str | None]:
        """None for cash. A position without prices moves exactly as its proxy."""
        return [line.own or line.proxy for line in self.kept]

    @property
    def names(self) -> list[str | None]:
        return [line.own or (line.proxy and line.position.asset) for line in self.kept]

    @cached_property
    def proxies(self) -> dict[str, str]:
        """For the assets and underlyings that have prices of their own."""
        chosen, proxies = _folded(self.given.proxies), {}
        for held, columns, _ in self.uses:
            names = (held.name, held.series[0], columns[0]) if columns else ()
            if proxy := _proxy_of(names, chosen):
                proxies[columns[0]] = _proxy_column(proxy, held.name, self.prices)
        return proxies | {line.own: line.proxy for line in self.kept if line.own and line.proxy}

    @cached_property
    def proxy_quotes(self) -> pd.DataFrame:
        """Log prices, under the names of those assets."""
        close = self.prices.close[list(self.proxies.values())].set_axis(list(self.proxies), axis=1)
        return np.log(close.where(close > 0).dropna(how="all"))


class Unpriced(InputError):
    """Its `choices` are the lines that cannot be measured."""

    is_all = False  # whether nothing would be left without them


def match(holdings: Holdings, prices: Prices, uses: tuple[Use, ...]) -> Matching:
    symbols, proxies = dict(holdings.symbols), _folded(holdings.proxies)
    unwanted = {name.lower() for name in to_leave_out(holdings)}
    positions = tuple(matched(given, symbols) for given in holdings.positions)
    stated = own_currencies(replace(holdings, positions=positions), prices)
    base = base_currency(holdings, stated)
    has_rate = cache(lambda code: code in ("", base) or route_of(code, base, holdings, prices))
    lines, refused = [], []
    for given, position in zip(holdings.positions, positions, strict=True):
        own = priced_column(position, prices)
        names = [name.lower() for name in (given.asset, position.asset, own) if name]
        proxy = _proxy_of(names, proxies)
        position = in_quoted_currency(position, own, prices) if own else position
        reason = "" if own or proxy or is_cash(position, prices) else NO_PRICES
        if not reason and not has_rate(_currency(position, own, prices)):
            reason = NO_RATE
        if unwanted.intersection(names):
            lines.append(Match(position, own, left_out=reason or ON_REQUEST))
        elif reason:
            lines.append(Match(position, own, left_out=reason))
            refused += [(given.asset, lines[-1])] * bool(given.size)
        else:
            column = _proxy_column(proxy, given.asset, prices) if proxy else None
            lines.append(
                Match(_in_money(position) if column and not own else position, own, column)
            )
    uses = tuple(
        use
        if use.left_out or has_rate(code)
        else Use(use.instrument, left_out=str(no_rate(code, base, [use.instrument.name])))
        for use, code in zip(uses, stated[len(stated) - len(uses) :], strict=True)
    )
    others = holdings.bonds or not all(use.left_out for use in uses)
    is_all = not (others or any(m.own or m.proxy for m in lines if not m.left_out))
    if refused and (ANY_UNPRICED not in unwanted or is_all):
        raise _refusal(refused, base, prices, is_all)
    changed = (m.left_out or a is not m.position for a, m in zip(positions, lines, strict=True))
    if not holdings.base and any(changed):
        holdings = replace(holdings, base=base)  # as the first line was written
    return Matching(holdings, prices, tuple(lines), uses)


def _currency(position: Position, own: str | None, prices: Prices) -> str:
    return position.currency or prices.currencies.get(own or "", "")


def _refusal(refused: list[tuple[str, Match]], base: str, prices: Prices, is_all: bool) -> Unpriced:
    unpriced = list(dict.fromkeys(name for name, line in refused if line.left_out == NO_PRICES))
    owners: dict[str, list[str]] = {}
    for name, line in refused:
        if line.left_out == NO_RATE:
            owners.setdefault(_currency(line.position, line.own, prices), []).append(name)
    causes = [no_prices(unpriced, prices)] if unpriced else []
    causes += [no_rate(code, base, names) for code, names in owners.items()]
    error = Unpriced(" ".join(map(str, causes)), "leave_out", tuple(dict(refused)))
    error.is_all = is_all
    return error


def to_leave_out(holdings: Holdings) -> tuple[str, ...]:
    return (ANY_UNPRICED,) if holdings.leave_out is True else holdings.leave_out or ()


def matched(position: Position, symbols: dict[str, str]) -> Position:
    """A symbol that was given for a line makes it an ordinary asset."""
    symbol = symbols.get(position.asset)
    if not symbol:
        return position
    # Its ISIN and its name must not lead anywhere else.
    return replace(
        position,
        asset=symbol,
        kind="asset",
        isin="",
        name=symbol * bool(position.name or position.isin),
    )


def strays(matching: Matching) -> list[str]:
    """The names under `proxies` and `leave_out` that are no position's."""
    given = matching.given
    held = {position.asset.lower() for position in given.positions}
    held |= {name.lower() for m in matching.lines for name in (m.position.asset, m.own) if name}
    held |= {derivative.name.lower() for derivative in given.derivatives}
    under = {n.lower() for use in matching.uses for n in (*use.instrument.series, *use.columns)}
    proxied = (name for name in dict(given.proxies) if name.lower() not in under)
    asked = (name for name in to_leave_out(given) if name != ANY_UNPRICED)
    return [name for name in (*proxied, *asked) if name.lower() not in held]


def _folded(pairs: tuple[tuple[str, str], ...]) -> dict[str, str]:
    return {asset.lower(): proxy for asset, proxy in pairs}


def _proxy_of(names: Iterable[str], proxies: dict[str, str]) -> str | None:
    return next(filter(None, (proxies.get(name.lower()) for name in names)), None)


def _proxy_column(proxy: str, owner: str, prices: Prices) -> str:
    column = find_column(proxy, prices)
    if column is None or prices.quote_counts[column] < 2:
        raise InputError(
            f"The proxy of {quoted(owner)} is {quoted(proxy)}, which has no prices. Load "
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
