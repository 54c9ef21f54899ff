"""Sources that may come from a browser or a workspace: names and bytes, never a path or address."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

from varcore.data.cleaning import check_assets, to_prices
from varcore.data.combining import combine
from varcore.data.files import FileError, Harvest, Reading, Upload, read_upload
from varcore.data.prices import Prices
from varcore.data.providers.tickers import load_names
from varcore.data.quotes import spliced
from varcore.data.repairs import checked_repairs, repaired
from varcore.data.wording import listed
from varcore.errors import InputError
from varcore.notes import INFO, WARNING, Note

__all__ = ["Loaded", "Source", "Upload", "gather", "load_source"]


@dataclass(frozen=True)
class Source:
    names: tuple[str, ...] = ()  # samples and tickers; a bare symbol is Yahoo's
    uploads: tuple[Upload, ...] = ()
    start: datetime.date | None = None
    end: datetime.date | None = None
    repair: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "repair", checked_repairs(self.repair))


@dataclass(frozen=True, eq=False)
class Loaded:
    prices: Prices
    readings: tuple[Reading, ...] = ()


def load_source(source: Source, *, refresh: bool = False) -> Loaded:
    """Data fit to replace what a visitor has: it is refused if no price in it moves."""
    items: list[str | Upload] = [*source.names, *source.uploads]
    loaded = gather(items, source.start, source.end, refresh, source.repair)
    close = loaded.prices.close
    if not (close.max() > close.min()).any():
        raise InputError(
            "The series is constant: its price never moves, so there is no risk to measure. "
            "Choose other data, or a longer period."
        )
    return loaded


def gather(
    items: Sequence[str | Upload | Harvest | Prices],
    start: Any,
    end: Any,
    refresh: bool,
    repair: Any = (),
) -> Loaded:
    repairs = checked_repairs(repair)
    if not items:
        raise InputError("There is nothing to load. Name a file, a sample or a ticker.", "source")
    check_assets(len(items))
    named = load_names([item for item in items if isinstance(item, str)], start, end, refresh)
    failures = {name: got for name, got in named.items() if isinstance(got, InputError)}
    parts: list[Prices] = []
    readings: list[Reading] = []
    read = (read_upload(item) if isinstance(item, Upload) else item for item in items)
    # Neighbouring files are cleaned together, since they may be pieces of one asset.
    for _, group in groupby(read, type):
        run = list(group)
        if harvests := [item for item in run if isinstance(item, Harvest)]:
            parts.append(_harvested(harvests))
            readings += [reading for harvest in harvests for reading in harvest.readings]
        outcomes = [named.pop(item, None) if isinstance(item, str) else item for item in run]
        parts += [outcome for outcome in outcomes if isinstance(outcome, Prices)]
    if not parts:
        errors = list(failures.values())
        raise errors[0] if len(errors) == 1 else InputError(" ".join(map(str, errors[:5])))
    prices = repaired(_within(combine(parts), start, end), repairs)
    if failures:
        left_out = (Note(f"Left out: {e}", "left out", WARNING, (n,)) for n, e in failures.items())
        prices = replace(prices, remarks=(*left_out, *prices.remarks))
    return Loaded(prices, tuple(readings))


def _within(prices: Prices, start: Any, end: Any) -> Prices:
    """Without the assets that have no return in the period."""
    cut = prices.between(start, end)
    counts = cut.close.count()
    short, kept = tuple(counts.index[counts < 2]), list(counts.index[counts >= 2])
    if not kept:
        raise InputError("The period is too short: a return needs two prices. Widen it.", "start")
    if not short:
        return cut
    cut = cut.select(*kept)
    remark = Note(
        f"Left out, with no return in this period: {listed(short)}.", "left out", INFO, short
    )
    return replace(cut, remarks=(*cut.remarks, remark))


def _harvested(harvests: list[Harvest]) -> Prices:
    try:
        return to_prices(spliced([quotes for harvest in harvests for quotes in harvest.quotes]))
    except InputError as error:
        upload = harvests[0].readings[0].upload
        if len(harvests) == 1 and upload:
            raise FileError(upload, error) from None
        raise
