"""Prices for holdings that came from a browser or a file: never from a path or an address."""

import datetime
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

from varcore.data.combining import combine
from varcore.data.prices import Prices
from varcore.data.samples import SAMPLES
from varcore.data.source import Source, Upload, load_source
from varcore.errors import InputError
from varcore.parallel import blocks
from varcore.portfolio.holdings import Holdings
from varcore.portfolio.market import columns
from varcore.portfolio.portfolio import NO_PRICES, Portfolio
from varcore.portfolio.statements.reading import read_yields

# After this many tickers fail, the provider is down or the list is not one of tickers.
_MOST_FAILURES = 3
_AT_ONCE = 4


def open_book(
    holdings: Holdings,
    prices: Prices | None = None,
    curve: Upload | None = None,
    *,
    start: datetime.date | None = None,
    end: datetime.date | None = None,
    refresh: bool = False,
    repair: tuple[str, ...] = (),
) -> Portfolio:
    """Each asset and exchange rate is looked for in `prices`, and otherwise loaded by its name."""
    span, prices = Source(start=start, end=end, repair=repair), prices or NO_PRICES
    absent = [
        position.asset
        for position in holdings.positions
        if not columns.is_cash(position, prices) and not columns.find_column(position.asset, prices)
    ]
    names = list(dict.fromkeys(absent))
    prices = _joined(prices, _assets(names, prices, span, refresh))
    live = any(not _name_to_load(name).startswith("sample:") for name in names)
    currencies = columns.own_currencies(holdings, prices)
    base = columns.base_currency(holdings, currencies)
    for code in dict.fromkeys(filter(None, currencies)):
        if code != base and columns.route_of(code, base, holdings, prices) is None:
            prices = _joined(prices, _rate(code + base, live, span, refresh))
    yields = read_yields(curve)[0] if curve and holdings.bonds else None
    return Portfolio.of(holdings, prices, yields)


def _assets(names: Sequence[str], held: Prices, span: Source, refresh: bool) -> list[Prices]:
    def attempt(name: str) -> Prices | InputError:
        try:
            return _load(_name_to_load(name), name, span, refresh)
        except InputError as error:
            return error

    outcomes: dict[str, Prices | InputError] = {}
    failures: list[str] = []
    # These threads wait on the network, so they stay off the pool that computes.
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        for rows in blocks(len(names), _AT_ONCE):
            outcomes |= zip(names[rows], pool.map(attempt, names[rows]), strict=True)
            failures = [name for name, got in outcomes.items() if isinstance(got, InputError)]
            if len(failures) >= _MOST_FAILURES:
                break
    if failures:
        untried = len(names) - len(outcomes)
        rest = f"Loading stopped there, with {untried:,} more to go." if untried else ""
        raise columns.no_prices(failures, held, str(outcomes[failures[0]]), rest)
    return [prices for prices in outcomes.values() if isinstance(prices, Prices)]


def _rate(pair: str, live: bool, span: Source, refresh: bool) -> list[Prices]:
    """Live prices need a live rate. The sample ends on the day that its package was made."""
    for name in [f"yahoo:{pair}=X"] * live + [f"sample:{pair.lower()}"]:
        with suppress(InputError):
            return [_load(name, pair, span, refresh)]
    return []


def _name_to_load(asset: str) -> str:
    return f"sample:{asset.lower()}" if asset.lower() in SAMPLES else asset


def _load(name: str, asset: str, span: Source, refresh: bool) -> Prices:
    """One series, under the name by which the portfolio will look for it."""
    prices = load_source(replace(span, names=(name,)), refresh=refresh).prices.single()
    own = prices.assets[0]
    column = own if columns.find_column(asset, prices) else asset
    currencies = {column: prices.currencies[own]} if own in prices.currencies else {}
    remarks = tuple(remark.but(assets=(column,)) for remark in prices.remarks)
    return Prices(prices.close.set_axis([column], axis=1), currencies=currencies, remarks=remarks)


def _joined(prices: Prices, more: Sequence[Prices]) -> Prices:
    new = {part.assets[0]: part for part in more if part.assets[0] not in prices.assets}
    if not new:
        return prices
    return combine([prices] * bool(prices.assets) + list(new.values()))
