"""Samples and tickers by name. A name never reaches a file, nor any address but a provider's."""

import datetime
import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from varcore.data.cleaning import to_prices
from varcore.data.frequency import as_day
from varcore.data.prices import Prices
from varcore.data.providers import fred, ptax, yahoo
from varcore.data.providers.catalogue import CATALOGUE
from varcore.data.providers.download import Download, cached, keep, old_copy
from varcore.data.providers.failures import Unavailable
from varcore.data.quotes import Quotes
from varcore.data.samples import load_sample
from varcore.data.wording import quoted
from varcore.errors import InputError

_PROVIDERS = {
    "yahoo": (yahoo.fetch, yahoo.SYMBOL),
    "ptax": (ptax.fetch, r"[A-Z]{3}"),
    "fred": (fred.fetch, r"[A-Z0-9_]{1,40}"),
}
_FILE_NAME = re.compile(r".*\.(CSV|TSV|TXT|XLS[XB]?|ODS|ZIP|GZ|JSON|PY|TOML)")
_AT_ONCE = 4
_MOST_OUTAGES = 4  # tickers in a row, after which a service is taken to be down


@dataclass
class _Round:
    """One list of names. It stops asking a service that is down, and serves the copies."""

    refresh: bool
    outages: dict[str, list[Unavailable]] = field(default_factory=dict)

    def fetch(
        self, provider: str, symbol: str, start: datetime.date | None, end: datetime.date | None
    ) -> Download:
        outages = self.outages.setdefault(provider, [])
        if len(latest := outages[-_MOST_OUTAGES:]) == _MOST_OUTAGES:
            raise type(latest[-1])(str(latest[-1]))
        try:
            download = _PROVIDERS[provider][0](symbol, start, end)
        except Unavailable as error:
            outages.append(error)
            raise
        outages.clear()
        return download


def is_named(text: str) -> bool:
    prefix, colon, _ = text.strip().lower().partition(":")
    return bool(colon) and prefix in ("sample", *_PROVIDERS)


def load_names(
    names: Sequence[str], start: Any, end: Any, refresh: bool
) -> dict[str, Prices | InputError]:
    """Each name's prices, or why there are none: `Unavailable` if the service is at fault."""
    asking = _Round(refresh)

    def outcome(name: str) -> Prices | InputError:
        try:
            return _load_name(name, start, end, asking)
        except InputError as error:
            return error

    distinct = list(dict.fromkeys(names))
    if len(distinct) < 2:
        return {name: outcome(name) for name in distinct}
    # These threads wait on the network, so they stay off the pool that computes.
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        return dict(zip(distinct, pool.map(outcome, distinct), strict=True))


def _load_name(name: str, start: Any, end: Any, asking: _Round) -> Prices:
    prefix, _, symbol = name.strip().rpartition(":")
    provider, symbol = prefix.lower() or "yahoo", symbol.strip().upper()
    if provider == "sample":
        return load_sample(symbol.lower())
    known = provider in _PROVIDERS and re.fullmatch(_PROVIDERS[provider][1], symbol)
    if not known or _FILE_NAME.fullmatch(symbol):
        raise InputError(
            f"{quoted(name)} is neither a sample nor a ticker. Write one such as AAPL, PETR4.SA, "
            "ptax:USD, fred:DEXBZUS or sample:sp500.",
            "source",
        )
    first, last = _day(start, "start"), _day(end, "end")
    if first and last and first > last:
        raise InputError(f"The start, {first}, is after the end, {last}. Swap them.", "start")
    try:
        return _ticker(provider, symbol, first, last, asking)
    except InputError as error:
        raise type(error)(f"{provider}:{symbol} could not be loaded. {error}", "source") from None


def _day(value: Any, side: str) -> datetime.date | None:
    if value is None:
        return None
    return min(
        max(as_day(value, side).date(), datetime.date(1800, 1, 1)), datetime.date(2200, 1, 1)
    )


def _ticker(
    provider: str,
    symbol: str,
    start: datetime.date | None,
    end: datetime.date | None,
    asking: _Round,
) -> Prices:
    def kept(key: str) -> tuple[Download, Prices] | None:
        return cached(key, lambda copy: _prices(provider, symbol, copy))

    key = f"{provider}:{symbol}:{start}:{end}"
    copy = kept(key)
    if copy and copy[0].is_fresh and not asking.refresh:
        return copy[1]
    try:
        download = asking.fetch(provider, symbol, start, end)
        prices = _prices(provider, symbol, download)
    except InputError as error:
        copy = copy or kept(f"{provider}:{symbol}:None:None")
        if copy is None:
            raise
        download, prices = copy
        stale = old_copy(symbol, download, error).but(assets=prices.assets)
        return replace(prices, remarks=(stale, *prices.remarks))
    keep(key, download)
    return prices


def _prices(provider: str, symbol: str, download: Download) -> Prices:
    table = download.table
    quotes = Quotes(
        f"{symbol}BRL" if provider == "ptax" else symbol,
        table.index.to_numpy().astype("datetime64[ns]"),
        {name: column.to_numpy(np.float64) for name, column in table.items()},
        currency=download.currency,
        title=CATALOGUE.get(f"{provider}:{symbol}"),
        notes=download.notes,
        # Real yields and spreads are often below zero, and so can be no prices.
        moves="yields" if provider == "fred" and (table["close"] < 0).mean() > 0.1 else "",
    )
    return to_prices([quotes])
