"""From holdings and prices to the factors' quotes on one calendar."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

import numpy as np
import pandas as pd

from varcore.data.prices import Prices
from varcore.data.wording import counted, day, listed, quoted
from varcore.errors import InputError
from varcore.portfolio.exchange import Route, find_route, named_route
from varcore.portfolio.holdings import CASH, Holdings, Position

# Fewer dates than this are a difference of calendars, not a late listing.
_SLACK = 5


def find_column(asset: str, prices: Prices) -> str | None:
    """The column that a position means: its own name, in any case and without a provider."""
    if asset in prices.close.columns:
        return asset
    wanted = asset.strip().lower()
    if wanted == CASH:
        return None
    names = {name.lower(): name for name in prices.assets}
    return names.get(wanted) or names.get(wanted.partition(":")[2])


def is_cash(position: Position, prices: Prices) -> bool:
    return position.asset.strip().lower() == CASH and position.asset not in prices.close.columns


def columns_of(positions: Sequence[Position], prices: Prices) -> list[str | None]:
    """Each position's column; None for cash."""
    columns = [find_column(position.asset, prices) for position in positions]
    unpriced = [
        position.asset
        for position, column in zip(positions, columns, strict=True)
        if not is_cash(position, prices) and (column is None or prices.close[column].count() < 2)
    ]
    if unpriced:
        raise no_prices(unpriced, prices)
    return columns


def no_prices(assets: Sequence[str], prices: Prices, *reasons: str) -> InputError:
    others = {name.lower(): name for name in prices.assets if name not in assets}
    near = get_close_matches(assets[0].lower(), others, 1)
    sentences = [
        f"There are no prices for {listed(map(quoted, assets))}.",
        f"Did you mean {quoted(others[near[0]])}?" if near else "",
        *reasons,
        f"The data holds {listed(prices.assets, 12)}." if prices.assets else "",
        "Correct the name, load its prices, or remove the position.",
    ]
    return InputError(" ".join(filter(None, sentences)))


def own_currencies(holdings: Holdings, prices: Prices) -> list[str]:
    """Of each position and then each bond; empty where nothing says."""
    stated = [
        position.currency or prices.currencies.get(find_column(position.asset, prices) or "", "")
        for position in holdings.positions
    ]
    return [*stated, *[holdings.conventions.currency] * len(holdings.bonds)]


def base_currency(holdings: Holdings, currencies: Iterable[str]) -> str:
    return holdings.base or next(filter(None, currencies), "")


def route_of(currency: str, base: str, holdings: Holdings, prices: Prices) -> Route | None:
    if column := dict(holdings.exchange_rates).get(currency):
        return named_route(column, prices)
    return find_route(currency, base, prices.assets)


def no_rate(currency: str, base: str, owners: Iterable[str]) -> InputError:
    return InputError(
        f"There is no exchange rate from {currency} to {base} for {listed(map(quoted, owners))}. "
        f"Add a column named {currency}{base} to the prices (most pairs ship as samples, "
        "such as sample:eurusd), or correct the currency."
    )


def numbered(names: Iterable[str]) -> list[str]:
    """The names, made unique as in A, A (2)."""
    taken: dict[str, None] = {}
    for name in names:
        unique, count = name, 1
        while unique in taken:
            count += 1
            unique = f"{name} ({count})"
        taken[unique] = None
    return list(taken)


def side_by_side(parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
    if len({isinstance(part.index, pd.DatetimeIndex) for part in parts}) > 1:
        raise InputError("Returns without dates cannot be combined with a curve. Give them dates.")
    table = pd.concat(parts, axis=1, sort=True).dropna(how="all")
    table.columns = numbered(table.columns)
    unusable = ((table <= 0) | np.isinf(table)).any()
    if unusable.any():
        raise InputError(
            f"Some prices of {listed(table.columns[unusable])} are zero, negative or infinite, and "
            "so give no return. Remove those rows, or choose other dates."
        )
    return table


def shortening_notes(close: pd.DataFrame, held: Sequence[str]) -> list[str]:
    """Which factors cut the history of the `held` ones short, at either end."""
    notes = []
    for side, table in (("starts", close), ("ends", close.iloc[::-1])):
        has_quote = table.notna()
        first = pd.Series(has_quote.to_numpy().argmax(axis=0), table.columns)
        lost = int(has_quote[list(held)].iloc[: first.max()].any(axis=1).sum())
        if lost > _SLACK:
            culprits = first.index[first >= first.max() - _SLACK]
            other = "earlier" if side == "starts" else "later"
            notes.append(
                f"The history {side} on {day(table.index[first.max()])}, for want of {other} "
                f"quotes of {listed(culprits)}. That leaves out {counted(lost, 'date')}."
            )
    return notes
