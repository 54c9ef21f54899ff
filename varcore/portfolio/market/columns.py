"""Which column of the prices a position, or its currency, means."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from difflib import get_close_matches
from weakref import WeakKeyDictionary

from varcore.data.prices import Prices
from varcore.data.wording import distinct_name, listed, quoted
from varcore.errors import InputError
from varcore.portfolio.holdings import CASH, Holdings, Position
from varcore.portfolio.instruments.base import Instrument
from varcore.portfolio.market.exchange import Route, find_route, named_route
from varcore.portfolio.statements.symbols import ticker

_SPELLINGS: WeakKeyDictionary[Prices, tuple[dict[str, str], dict[str, str]]] = WeakKeyDictionary()


def find_column(asset: str, prices: Prices) -> str | None:
    """The column that a position means: its own name, in any case and without a provider, or else
    another spelling of the same ticker."""
    if asset in prices.quote_counts:
        return asset
    wanted = asset.strip().lower()
    if wanted == CASH:
        return None
    names, tickers = _spellings(prices)
    return names.get(wanted) or names.get(wanted.partition(":")[2]) or tickers.get(ticker(asset))


def _spellings(prices: Prices) -> tuple[dict[str, str], dict[str, str]]:
    if prices not in _SPELLINGS:
        tickers = {symbol: name for name in prices.assets if (symbol := ticker(name))}
        _SPELLINGS[prices] = {name.lower(): name for name in prices.assets}, tickers
    return _SPELLINGS[prices]


def is_cash(position: Position, prices: Prices) -> bool:
    return position.asset.strip().lower() == CASH and position.asset not in prices.quote_counts


def own_column(position: Position, prices: Prices) -> str | None:
    """Under the line's asset, or else under its ISIN or its name."""
    names = filter(None, (position.asset, position.isin, position.name))
    return next(filter(None, (find_column(name, prices) for name in names)), None)


def priced_column(position: Position, prices: Prices) -> str | None:
    """Its column, if that has the two quotes that a return needs."""
    column = own_column(position, prices) if position.kind == "asset" else None
    return column if column and prices.quote_counts[column] > 1 else None


def no_prices(assets: Sequence[str], prices: Prices, *reasons: str) -> InputError:
    others = {name.lower(): name for name in prices.assets if name not in assets}
    near = get_close_matches(assets[0].lower(), others, 1)
    sentences = [
        f"There are no prices for {listed(map(quoted, assets), len(assets))}.",
        f"Did you mean {quoted(others[near[0]])}?" if near else "",
        *reasons,
        f"The data holds {listed(prices.assets, 12)}." if prices.assets else "",
        "Correct the name, load its prices, give it a proxy (`proxies={asset: proxy}`), or leave "
        "it out (`leave_out=True`).",
    ]
    return InputError(" ".join(filter(None, sentences)), "leave_out", tuple(assets))


def series_column(held: Instrument, series: str, holdings: Holdings, prices: Prices) -> str | None:
    """The column that one of an instrument's series means."""
    symbol = next((symbol for name, symbol in holdings.symbols if name == series), None)
    names = (symbol,) if symbol else held.columns_for(series)
    return next(filter(None, (find_column(name, prices) for name in names)), None)


def own_currencies(holdings: Holdings, prices: Prices) -> list[str]:
    """Of each instrument; empty where nothing says."""
    curves = holdings.curve_conventions
    columns = [own_column(position, prices) or "" for position in holdings.positions]
    stated = [
        position.currency or prices.currencies.get(column, "")
        for position, column in zip(holdings.positions, columns, strict=True)
    ]
    as_held = {own: code for own, code in zip(columns, stated, strict=True) if own and code}
    for held in holdings.instruments[len(stated) :]:
        column = series_column(held, held.series[0], holdings, prices) if held.series else None
        code = held.currency or prices.currencies.get(column or "", "")
        with suppress(InputError):  # which comes again when it is valued
            curve = held.curve_among(curves)
            code = code or ("" if curve is None else curves[curve].currency)
        stated.append(code or held.usual_currency or as_held.get(column or "", ""))
    return stated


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
