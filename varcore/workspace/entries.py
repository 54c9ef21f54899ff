"""What a workspace holds, as plain data."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from varcore.data.prices import Prices
from varcore.data.source import Loaded, Source, Upload, load_source
from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.portfolio.book import Portfolio
from varcore.portfolio.holdings import MAX_SIZE, Holdings, finite
from varcore.portfolio.sourcing import open_book
from varcore.presentation.case import Terms

MAX_PORTFOLIOS = 100
LONGEST_NAME = 80
MIN_LIMIT, MAX_LIMIT = 0.01, MAX_SIZE


@dataclass(frozen=True)
class Setup:
    """All that it takes to get the same numbers again. Nothing in it is a path or an address."""

    source: Source = field(default_factory=Source)
    terms: Terms = field(default_factory=Terms)
    asset: str | None = None
    holdings: Holdings | None = None
    curve: Upload | None = None
    portfolio: bool = False  # whether the holdings are measured, or the asset
    fault: str = ""  # why a file that a bare TOML names could not be read

    def subject(
        self, refresh: bool = False, load: Callable[[Source], Loaded] | None = None
    ) -> Prices | Portfolio:
        """`load` lets several setups share the reading of one source."""
        if self.fault:
            raise InputError(self.fault)
        source, load = self.source, load or partial(load_source, refresh=refresh)
        if self.portfolio:
            prices = load(source).prices if source.names or source.uploads else None
            holdings, start, end = self.holdings or Holdings(), source.start, source.end
            return open_book(holdings, prices, self.curve, start=start, end=end, refresh=refresh)
        prices = load(source).prices
        if self.asset is None and len(prices.assets) > 1:
            raise InputError(f"The data holds {listed(prices.assets)}. Name one as the asset.")
        return prices.select(self.asset or prices.assets[0])


@dataclass(frozen=True)
class Entry:
    """A portfolio, or one asset, that is watched. `limit` is on its VaR, in money."""

    name: str
    setup: Setup
    limit: float | None = None

    def __post_init__(self) -> None:
        name = tidy_name(self.name)
        if not 0 < len(name) <= LONGEST_NAME or not name.isprintable():
            raise InputError(
                f"A portfolio needs a name of 1 to {LONGEST_NAME} printable characters, not "
                f"{quoted(self.name)}."
            )
        object.__setattr__(self, "name", name)
        if self.limit is not None:
            limit = finite(self.limit, f"The limit of {quoted(name)}", MIN_LIMIT, MAX_LIMIT)
            object.__setattr__(self, "limit", limit)


def tidy_name(name: object) -> str:
    return " ".join(name.split()) if isinstance(name, str) else ""
