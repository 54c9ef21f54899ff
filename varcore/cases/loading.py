"""From a case to the prices or the portfolio that it names."""

from collections.abc import Callable
from functools import partial

from varcore.cases.case import Case
from varcore.data.prices import Prices
from varcore.data.source import Loaded, Source, load_source
from varcore.data.wording import listed
from varcore.errors import InputError
from varcore.portfolio.holdings import Holdings
from varcore.portfolio.portfolio import Portfolio
from varcore.portfolio.sourcing import open_book


def load_subject(
    case: Case, refresh: bool = False, load: Callable[[Source], Loaded] | None = None
) -> Prices | Portfolio:
    """`load` lets several cases share the reading of one source."""
    if case.fault:
        raise InputError(case.fault)
    source, load = case.source, load or partial(load_source, refresh=refresh)
    if case.portfolio:
        prices = load(source).prices if source.names or source.uploads else None
        return open_book(
            case.holdings or Holdings(),
            prices,
            case.curve,
            start=source.start,
            end=source.end,
            refresh=refresh,
            repair=source.repair,
        )
    prices = load(source).prices
    if case.asset is None and len(prices.assets) > 1:
        raise InputError(f"The data holds {listed(prices.assets)}. Name one as the asset.")
    return prices.select(case.asset or prices.assets[0])
