"""From the flags to files, prices and settings: what one asset and a portfolio both need."""

import argparse
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from varcore.cases.case import SETTINGS, Case
from varcore.cli.flags import CONVENTIONS, reader_options
from varcore.data.differences import by_differences
from varcore.data.options import ReadOptions
from varcore.data.prices import Prices
from varcore.data.providers.tickers import is_named
from varcore.data.source import Loaded, Upload, gather
from varcore.data.tables.unpacking import read_capped
from varcore.disk import read_file
from varcore.errors import InputError

if TYPE_CHECKING:
    from varcore.portfolio.portfolio import Portfolio
    from varcore.workspace.entries import Entry

LISTS = ("futures", "options")
BOOK_FLAGS = (
    "positions",
    "bonds",
    "positions_answer",
    "bonds_answer",
    *LISTS,
    "differences",
    "curve",
    "base",
    "value",
    *CONVENTIONS,
)
HISTORY_FLAGS = ("history", "symbol", "proxy", "leave_out", "leave_out_unpriced")


@dataclass(frozen=True, eq=False)
class Choice:
    subject: "Prices | Portfolio"  # prices may hold several assets
    case: Case
    name: str = ""
    watched: "Entry | None" = None  # where its limit applies
    notes: tuple[str, ...] = ()  # on how the lists were read


def chosen_data(arguments: argparse.Namespace) -> Loaded:
    options = ReadOptions.of(reader_options(arguments))
    as_levels = options.values in ("levels", "yields")  # which tickers and samples may be too
    if arguments.source and all(map(is_named, arguments.source)):
        for_files = (name for name in options.given() if name != "values" or not as_levels)
        refuse(arguments, tuple(for_files), "is for a file of prices")
    items = [name if is_named(name) else _price_file(name, options) for name in arguments.source]
    loaded = gather(items, arguments.start, arguments.end, arguments.refresh, arguments.repair)
    kinds = dict.fromkeys(loaded.prices.assets, str(options.values)) if as_levels else {}
    return replace(loaded, prices=by_differences(loaded.prices, kinds))


def selected(prices: Prices, arguments: argparse.Namespace) -> Prices:
    return prices if arguments.asset is None else prices.select(arguments.asset)


def upload_of(path: str) -> Upload:
    if path == "-":
        return Upload("input", read_capped(sys.stdin.buffer))
    return Upload(Path(path).name, read_file(path))


def _price_file(path: str, options: ReadOptions) -> Upload:
    if "://" in path:
        raise InputError("varcore does not fetch addresses. Download the file, then name it.")
    try:
        return replace(upload_of(path), options=options)
    except InputError as error:
        prefix = "A sample or a ticker needs its prefix, as in sample:sp500 or yahoo:AAPL."
        raise InputError(f"{error} {prefix}") from None


def with_flags(case: Case, arguments: argparse.Namespace) -> Case:
    given = {name: getattr(arguments, name, None) for name in SETTINGS}
    return replace(case, **{name: value for name, value in given.items() if value is not None})


def refuse(arguments: argparse.Namespace, names: tuple[str, ...], reason: str) -> None:
    """A flag that would have no effect is a mistake."""
    for name in names:
        if getattr(arguments, name, None) is not None:
            raise InputError(f"--{name.replace('_', '-')} {reason}. Leave it out.")
