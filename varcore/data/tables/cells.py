"""A file's contents as columns of cells, before anything is known of headers."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from varcore.arrays import Bools, Floats, Ints
from varcore.data.refusals import PastLimit
from varcore.data.tables.date_text import NO_TIME, DateParts, is_date, read_time, split_dates
from varcore.data.tables.numerals import flags, is_missing, is_number, parse_numbers
from varcore.errors import InputError
from varcore.limits import MAX_ASSETS, MAX_ROWS

MAX_COLUMNS = 8 * MAX_ASSETS + 10  # every field of every asset, side by side
MAX_CELLS = 60_000_000
SPARE_ROWS = 1_000  # titles and footers do not count towards the limit on rows
_INVISIBLE = "[\u200b\u200e\u200f\u202a-\u202e\u2060]"  # copied along from web pages


def check_size(rows: int, columns: int = 1) -> None:
    if rows > MAX_ROWS + SPARE_ROWS:
        raise too_many_rows()
    if columns > MAX_COLUMNS:
        raise PastLimit(
            f"It has {columns:,} columns, past the limit of {MAX_ASSETS:,} assets. Keep fewer."
        )
    if rows * columns > MAX_CELLS:
        raise PastLimit(
            f"It spans {rows:,} rows by {columns:,} columns, past the limit of {MAX_CELLS:,} "
            "cells. Remove the columns that are not needed."
        )


def too_many_rows() -> InputError:
    return PastLimit(f"It is past the limit of {MAX_ROWS:,} rows. Keep a shorter period.")


def spread(rows: Ints, most: int) -> Ints:
    """At most `most` of the rows, evenly spaced."""
    return rows if len(rows) <= most else rows[np.linspace(0, len(rows) - 1, most).astype(int)]


def kind_of(text: str) -> str:
    if is_number(text):
        return "number"
    if is_date(text):
        return "date"
    return "time" if re.search(r"\d[:h]\d", text) and read_time(text)[0] != NO_TIME else "text"


@dataclass(frozen=True, eq=False)
class Cells:
    """One column. A workbook's or a frame's own numbers and dates never pass through text."""

    text: pa.Array  # trimmed; "" where the cell is empty or typed
    numbers: Floats | None = None
    stamps: np.ndarray | None = None  # datetime64[us]
    in_utc: bool = False  # of the stamps
    percent: Bools | None = None  # the numbers that a workbook shows as percentages

    def __len__(self) -> int:
        return len(self.text)

    @cached_property
    def written(self) -> Bools:
        """Text that is not a spelling of "missing"."""
        return ~is_missing(self.text)

    @cached_property
    def present(self) -> Bools:
        return self.written | self._typed(self.numbers) | self._typed(self.stamps)

    @cached_property
    def date_parts(self) -> DateParts:
        parts = split_dates(self.text) if self.written.any() else DateParts.blank(len(self))
        if self.stamps is not None:
            typed = self._typed(self.stamps)
            parts.fill(typed, self.stamps[typed])
            parts.in_utc[typed] = self.in_utc
        return parts

    def take(self, rows: Ints) -> Self:
        numbers, stamps = (None if a is None else a[rows] for a in (self.numbers, self.stamps))
        percent = None if self.percent is None else self.percent[rows]
        return type(self)(self.text.take(rows), numbers, stamps, self.in_utc, percent)

    def shown(self, row: int) -> str:
        if self.numbers is not None and not np.isnan(self.numbers[row]):
            return f"{self.numbers[row]:.15g}"
        if self.stamps is not None and not np.isnat(self.stamps[row]):
            return str(self.stamps[row])[:19].removesuffix("T00:00:00").replace("T", " ")
        return self.text[int(row)].as_py()

    def as_text(self) -> pa.Array:
        text = self.text
        days = None if self.stamps is None else self.stamps.astype("datetime64[D]")
        for typed in (self.numbers, days):
            if typed is not None:
                text = pc.coalesce(pc.cast(pa.array(typed, from_pandas=True), pa.string()), text)
        return text

    def sample(self, rows: Ints, most: int) -> list[str]:
        """Some of the written cells among those rows."""
        return self.text.take(spread(rows[self.written[rows]], most)).to_pylist()

    def census(self, rows: Ints, most: int = 40) -> Counter[str]:
        """About how many of those rows hold a number, a date, a time or text."""
        texts = self.sample(rows, most)
        written = int(self.written[rows].sum())
        counts = Counter(map(kind_of, texts))
        counts = Counter({kind: count * written // len(texts) for kind, count in counts.items()})
        counts["number"] += int(self._typed(self.numbers)[rows].sum())
        counts["date"] += int(self._typed(self.stamps)[rows].sum())
        return +counts

    def values(self, mark: str, rows: Ints) -> Floats:
        values = np.full(len(rows), np.nan) if self.numbers is None else self.numbers[rows]
        written = self.written[rows]
        if written.any():
            values[written] = parse_numbers(self.text.take(rows[written]), mark)
        return np.where(np.isfinite(values), values, np.nan)

    def holds_number(self, rows: Ints) -> Bools:
        found = ~np.isnan(self.values(".", rows))
        found[~found] = ~np.isnan(self.values(",", rows[~found]))
        return found

    def has_digit(self, rows: Ints) -> Bools:
        return flags(pc.match_substring_regex(self.text.take(rows), r"\pN"))

    def _typed(self, values: np.ndarray | None) -> Bools:
        return np.zeros(len(self), bool) if values is None else ~np.isnan(values)


@dataclass(frozen=True, eq=False)
class Grid:
    name: str  # the file's, without folders
    columns: list[Cells]
    sheet: str | None = None
    sheets: tuple[str, ...] = ()  # all of the workbook's
    header_rows: int | None = None  # where the format itself says so
    widths: Ints | None = None  # the fields in each line of delimited text
    has_quotes: bool = False  # around fields of delimited text
    guesses: dict[str, str] = field(default_factory=dict)  # by option
    notes: tuple[str, ...] = ()

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def row(self, row: int) -> list[str]:
        return [cells.shown(row) for cells in self.columns]


def trimmed(text: pa.Array) -> pa.Array:
    """With accents composed, so that one name has one spelling."""
    text = pc.utf8_trim_whitespace(text.fill_null("").cast(pa.string()))
    if flags(pc.string_is_ascii(text)).all():
        return text
    coded = text.dictionary_encode()
    visible = pc.replace_substring_regex(coded.dictionary, _INVISIBLE, "")
    composed = [unicodedata.normalize("NFC", item) for item in visible.to_pylist()]
    return pa.array(composed, pa.string()).take(coded.indices)
