"""From a line as it is written to a provider's prices: by its ticker, ISIN, CUSIP or name."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from varcore.data.prices import Prices
from varcore.data.providers.failures import Unavailable
from varcore.data.providers.search import Candidate, search
from varcore.data.samples import SAMPLES
from varcore.data.tables.labels import normalised
from varcore.data.wording import quoted
from varcore.errors import InputError
from varcore.portfolio.holdings import Position
from varcore.portfolio.market.quoting import far_from
from varcore.portfolio.statements.symbols import (
    CUSIP,
    ISIN,
    is_code,
    is_short_name,
    ticker,
    venue_in,
)

Loader = Callable[[Sequence[str]], Mapping[str, Prices | InputError]]

_AT_ONCE = 4
_MOST_LISTINGS = 4  # of one security
_MOST_OUTAGES = 4
_AS_TICKER = re.compile(r"[\w.:=^&-]{1,50}")
_SECURITIES = ("equity", "etf", "mutualfund", "moneymarket", "index")
# Words that statements add to a company's name, and that would spoil a search for it.
_FORMALITIES = frozenset(
    normalised(
        "the inc incorporated corp corporation co company ltd limited plc llc lp sa s ag se nv spa "
        "ab asa oyj com common stock shares shs ord ordinary reg registered new class cl"
    ).split()
)


@dataclass
class Finding:
    """What became of one line. `listing` is there if a search found it."""

    name: str = ""  # by which its prices were loaded
    prices: Prices | None = None
    listing: Candidate | None = None
    failure: InputError | None = None


@dataclass
class _Searches:
    refresh: bool
    outages: list[Unavailable] = field(default_factory=list)

    def __call__(self, text: str) -> tuple[Candidate, ...]:
        if len(self.outages) >= _MOST_OUTAGES:
            raise Unavailable(str(self.outages[-1]))
        try:
            return search(text, refresh=self.refresh)
        except Unavailable as error:
            self.outages.append(error)
            raise


Attempt = tuple[str, Candidate | None]


def find(lines: Sequence[Position], load: Loader, refresh: bool) -> dict[str, Finding]:
    """By asset. In each round, every line that is not settled tries its next name."""
    searches = _Searches(refresh)
    positions = {position.asset: position for position in lines}
    findings = {asset: Finding() for asset in positions}
    pending = {a: _attempts(positions[a], findings[a], searches) for a in positions}
    # These threads wait on the network, so they stay off the pool that computes.
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        while pending:
            steps = pool.map(lambda attempts: next(attempts, None), pending.values())
            tried = {asset: step for asset, step in zip(pending, steps, strict=True) if step}
            loaded = load([name for name, _ in tried.values()])
            pending = {
                asset: pending[asset]
                for asset, (name, listing) in tried.items()
                if not _settles(findings[asset], positions[asset], name, listing, loaded[name])
            }
    return findings


def _attempts(position: Position, finding: Finding, searches: _Searches) -> Iterator[Attempt]:
    """A ticker that nobody knows is never searched for: the nearest would be another company."""
    written = position.asset.strip()
    is_number = bool(ISIN.fullmatch(written.upper()) or CUSIP.fullmatch(written.upper()))
    spellings = [f"sample:{written.lower()}" if written.lower() in SAMPLES else ticker(written)]
    if not is_number and written.lower() not in SAMPLES and _AS_TICKER.fullmatch(written):
        spellings.append(written if ":" in written else written.upper())
    names = list(dict.fromkeys(filter(None, spellings)))
    for name in names:
        if finding.prices is None:
            yield name, None
    number = written if is_number else position.isin
    is_name = not (is_number or is_code(written) or re.search(r"[:\\]|^[/~.]", written))
    title = written if is_name and not is_short_name(written) else position.name
    market = venue_in(written) if is_short_name(written) else None
    nameable = is_number or is_name or market
    try:
        listings = searches(number) if number else ()
        # A ticker that is unknown may be delisted, and its name lead to a namesake.
        if not listings and finding.prices is None and nameable and _words(title):
            found = searches(" ".join(_words(title)))
            listings = tuple(one for one in found if _is_called(one, title))
            listings = tuple(one for one in listings if market in (None, venue_in(one.symbol)))
    except Unavailable as error:
        finding.failure = error
        return
    for listing in [one for one in listings if one.symbol not in names][:_MOST_LISTINGS]:
        yield listing.symbol, listing
    finding.failure = finding.failure or InputError(
        f"Yahoo's search does not know {quoted(written)}."
    )


def _settles(
    finding: Finding,
    position: Position,
    name: str,
    listing: Candidate | None,
    outcome: Prices | InputError,
) -> bool:
    """The first prices found stand, unless later ones agree better with the statement."""
    if isinstance(outcome, InputError):
        down = isinstance(outcome, Unavailable)
        finding.failure = outcome if down else finding.failure or outcome
        return down
    column = outcome.assets[0]
    same_currency = position.currency in ("", outcome.currencies.get(column, position.currency))
    fits = far_from(position, column, outcome) is None and (same_currency or listing is None)
    if fits or finding.prices is None:
        finding.name, finding.prices, finding.listing = name, outcome, listing
    return fits


def _words(name: str) -> list[str]:
    return [word for word in normalised(name).split() if word not in _FORMALITIES]


def _is_called(listing: Candidate, title: str) -> bool:
    """Statements cut words short, so each need only begin one of the listing's."""
    own = [*normalised(listing.name).split(), listing.symbol.lower()]
    named = all(any(word.startswith(part) for word in own) for part in _words(title))
    return named and listing.type in _SECURITIES
