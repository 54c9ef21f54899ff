"""From an ISIN, a CUSIP or a company's name to Yahoo's symbols."""

import datetime
import re
from dataclasses import astuple, dataclass
from typing import Any

from varcore.data.providers import copies, download, failures, yahoo
from varcore.data.providers.yahoo_session import ask
from varcore.data.wording import quoted
from varcore.errors import InputError

_LONGEST = 100
_MOST = 10
_FOUND_FOR = datetime.timedelta(days=7)
_MISSED_FOR = datetime.timedelta(hours=1)
_CUSIP = re.compile(r"[0-9]{3}[0-9A-Z]{5}[0-9]")


@dataclass(frozen=True)
class Candidate:
    symbol: str  # loads as yahoo:SYMBOL
    name: str
    exchange: str  # in words, such as São Paulo
    type: str  # Yahoo's, in lower case: equity, etf, mutualfund, index, currency, future...


def search(text: str, *, refresh: bool = False) -> tuple[Candidate, ...]:
    """Yahoo's matches, best first; none if it knows nothing of the kind.

    Matches are kept on disk for a week, and stand in at any age while Yahoo is down. Without
    them, that raises `Unavailable`. A CUSIP that finds nothing is tried again as an American ISIN.
    """
    query = " ".join(text.split())[:_LONGEST]
    if not query:
        return ()
    key = f"search:{query.casefold()}"
    kept, fetched = copies.read(key, _decode) or ((), None)
    lasts = _FOUND_FOR if kept else _MISSED_FOR
    if fetched and not refresh and datetime.timedelta(0) <= download.now() - fetched < lasts:
        return kept
    try:
        found = _matches(query)
        if not found and _CUSIP.fullmatch(query.upper()):
            found = _matches(_isin(f"US{query.upper()}"))
    except failures.Unavailable as error:
        if kept:
            return kept
        raise type(error)(f"{quoted(query)} could not be looked up. {error}", "source") from None
    copies.write(key, {"fetched": download.now().isoformat(), "found": list(map(astuple, found))})
    return found


def _decode(stored: dict[str, Any]) -> tuple[tuple[Candidate, ...], datetime.datetime]:
    found = tuple(Candidate(*map(str, row)) for row in stored["found"])
    return found, download.moment(stored["fetched"])


def _matches(query: str) -> tuple[Candidate, ...]:
    nothing = InputError("Yahoo cannot search for that.")
    try:
        return ask(lambda session: _candidates(session, query), nothing)
    except InputError as error:
        if error is nothing:
            return ()
        raise


def _candidates(session: Any, query: str) -> tuple[Candidate, ...]:
    import yfinance

    reply = yfinance.Search(
        query,
        max_results=_MOST,
        news_count=0,
        lists_count=0,
        include_cb=False,
        recommended=0,
        session=session,
        timeout=failures.TIMEOUT_SECONDS,
    )
    return tuple(
        Candidate(
            quote["symbol"],
            " ".join(str(quote.get("longname") or quote.get("shortname") or "").split()),
            str(quote.get("exchDisp") or quote.get("exchange") or ""),
            str(quote.get("quoteType") or "").lower(),
        )
        for quote in reply.quotes
        if re.fullmatch(yahoo.SYMBOL, quote["symbol"])
    )


def _isin(body: str) -> str:
    """With the check digit of ISO 6166: Luhn's, on letters counted from 10."""
    digits = "".join(str(int(sign, 36)) for sign in body)[::-1]
    total = sum(sum(divmod(int(digit) * (2 - place % 2), 10)) for place, digit in enumerate(digits))
    return f"{body}{-total % 10}"
