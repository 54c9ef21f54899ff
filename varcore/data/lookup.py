"""What a visitor types in one box: tickers, or a company's name, ISIN or CUSIP."""

import re
from contextlib import suppress
from dataclasses import dataclass

from varcore.data.providers import yahoo
from varcore.data.providers.failures import Unavailable
from varcore.data.providers.search import Candidate, search
from varcore.data.source import Loaded, Source, load_source
from varcore.data.wording import quoted
from varcore.errors import InputError

_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}\d")
_NO_NAME = re.compile(r"[/\\.~].*|.*:.*")  # a path, or a name with its provider
_MOST_TRIED = 3


@dataclass(frozen=True, eq=False)
class Found:
    source: Source
    loaded: Loaded
    matches: tuple[Candidate, ...] = ()  # if a search chose the source, all that it offered


def split_names(text: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(text.replace(",", " ").replace(";", " ").split()))


def load_typed(text: str) -> Found:
    """Capitals are tried as tickers first, and words as a name first: Ford is not FORD."""
    text, source = text.strip(), Source(split_names(text))
    if _NO_NAME.fullmatch(text):
        return Found(source, load_source(source))
    parts = re.split(r"\s*[,;]\s*", text)
    as_tickers = all(re.fullmatch(yahoo.SYMBOL, part) for part in parts) and not _ISIN.match(text)
    if not as_tickers and (found := _best_match(text)):
        return found
    try:
        return Found(source, load_source(source))
    except Unavailable:
        raise
    except InputError as error:
        if as_tickers and (found := _best_match(text)):
            return found
        if as_tickers:
            raise
        raise InputError(f"A search for {quoted(text)} gave nothing. {error}", "source") from None


def _best_match(text: str) -> Found | None:
    matches: tuple[Candidate, ...] = ()
    with suppress(Unavailable):  # as a ticker it may have a copy, or will fail with the same cause
        matches = search(text)
    for match in matches[:_MOST_TRIED]:
        source = Source((match.symbol,))
        try:
            loaded = load_source(source)
        except Unavailable:
            raise
        except InputError:
            continue
        return Found(
            source, loaded, () if match.symbol == text.upper() and len(matches) == 1 else matches
        )
    return None
