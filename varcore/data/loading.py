"""`load`: any source in, Prices out."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from varcore.data.differences import by_differences
from varcore.data.files import FileError, Harvest, Upload, read_frame
from varcore.data.options import ReadOptions
from varcore.data.prices import Prices
from varcore.data.providers.tickers import is_named
from varcore.data.returns import from_returns
from varcore.data.source import gather
from varcore.data.tables.unpacking import check_upload, read_capped
from varcore.data.wording import quoted
from varcore.errors import InputError

__all__ = ["from_returns", "load"]


def load(
    source: Any,
    *,
    start: Any = None,
    end: Any = None,
    refresh: bool = False,
    repair: str | Sequence[str] = (),
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    header_row: int | None = None,
    date_column: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    asset_column: str | None = None,
    columns: str | Sequence[str] | None = None,
    values: str | None = None,
    frequency: str | None = None,
) -> Prices:
    """Prices from a sample, a ticker, a path, an open file, bytes, the text of a table, a DataFrame
    or a Series, or from a list of these.

    Samples and tickers carry a prefix: `sample:sp500`, `yahoo:PETR4.SA`, `ptax:USD`,
    `fred:DEXBZUS`. `start` and `end` are both included, and `refresh` skips the ticker cache.
    `repair` mends what is flagged: split, unit, weekends or stale (see docs/warnings.md). Each
    other option overrides one of the reader's guesses; docs/data.md describes them.
    """
    options = ReadOptions(
        sheet=sheet,
        encoding=encoding,
        separator=separator,
        header_row=header_row,
        date_column=date_column,
        date_order=date_order,
        decimal=decimal,
        asset_column=asset_column,
        columns=columns,  # type: ignore[arg-type]
        values=values,
        frequency=frequency,
    )
    sources = source if isinstance(source, list | tuple) else [source]
    prices = gather([_item(one, options) for one in sources], start, end, refresh, repair).prices
    # Samples and tickers pass no reader.
    as_levels = values in ("levels", "yields")
    return (
        by_differences(prices, dict.fromkeys(prices.assets, str(values))) if as_levels else prices
    )


def _item(source: Any, options: ReadOptions) -> str | Upload | Harvest | Prices:
    if isinstance(source, Prices) or (isinstance(source, str) and is_named(source)):
        return source
    if isinstance(source, pd.Series):
        source = source.to_frame("price" if source.name is None else source.name)
    if isinstance(source, pd.DataFrame):
        return read_frame(source, options)
    if isinstance(source, str) and "\n" in source:
        return Upload("table", source.encode(errors="replace"), options)
    if isinstance(source, bytes | bytearray):
        return Upload("table", bytes(source), options)
    if isinstance(source, str | os.PathLike):
        return _from_path(os.fsdecode(source), options)
    if hasattr(source, "read"):
        return _from_stream(source, options)
    raise InputError(
        f"A {type(source).__name__} cannot be loaded. Give a path, an open file, a DataFrame, a "
        "sample or a ticker; for bare returns, use from_returns.",
        "source",
    )


def as_upload(source: Any) -> Upload:
    """A path, an open file or bytes."""
    if isinstance(source, str | os.PathLike):
        return _from_path(os.fsdecode(source), ReadOptions())
    if isinstance(source, bytes | bytearray):
        return Upload("the table", bytes(source))
    if hasattr(source, "read"):
        return _from_stream(source, ReadOptions())
    raise InputError(
        f"A {type(source).__name__} cannot be read. Give a path, an open file or a DataFrame.",
        "source",
    )


def _from_path(text: str, options: ReadOptions) -> Upload:
    if "://" in text:
        raise InputError("varcore does not fetch addresses. Download the file, then load it.")
    path = Path(os.path.expanduser(text))
    try:
        with path.open("rb") as file:
            return _from_stream(file, options)
    except FileNotFoundError:
        raise InputError(
            f"There is no file {quoted(text, 200)}. Check the path. A sample or a ticker needs its "
            "prefix, as in sample:sp500, yahoo:AAPL, ptax:USD or fred:DEXBZUS.",
            "source",
        ) from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{quoted(text, 200)} cannot be opened: {cause}. Name a file.") from None


def _from_stream(stream: Any, options: ReadOptions) -> Upload:
    name = getattr(stream, "name", None)
    name = Path(name).name if isinstance(name, str) else "table"
    try:
        content = read_capped(stream)
        check_upload(len(content))
    except InputError as error:
        raise FileError(Upload(name, b""), error) from None
    except (OSError, ValueError) as error:
        raise InputError(f"{name} cannot be read: {error}. Open it in binary mode.") from None
    return Upload(name, content, options)
