"""Which column of the prices a position, or its currency, means."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from varcore.data.prices import Prices
from varcore.data.wording import distinct_name, listed, quoted
from varcore.errors import InputError
from varcore.portfolio.holdings import CASH, Holdings, Position
from varcore.portfolio.market.exchange import Route, find_route, named_route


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


def priced_column(position: Position, prices: Prices) -> str | None:
    """Its column, if that has the two quotes that a return needs."""
    column = find_column(position.asset, prices) if position.kind == "asset" else None
    return column if column and prices.quote_counts[column] > 1 else None


def no_prices(assets: Sequence[str], prices: Prices, *reasons: str) -> InputError:
    others = {name.lower(): name for name in prices.assets if name not in assets}
    near = get_close_matches(assets[0].lower(), others, 1)
    sentences = [
        f"There are no prices for {listed(map(quoted, assets), len(assets))}.",
        f"Did you mean {quoted(others[near[0]])}?" if near else "",
        *reasons,
        f"The data holds {listed(prices.assets, 12)}." if prices.assets else "",
        "Correct the name, load its prices, name an asset that moves like it (`proxies`), or "
        "measure the rest without it (`leave_out`).",
    ]
    return InputError(" ".join(filter(None, sentences)), "leave_out", tuple(assets))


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
        taken[distinct_name(name, taken)] = None
    return list(taken)
