"""Choose a table's date column, and join it with a time column if there is one."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from varcore.arrays import Floats, Ints
from varcore.data.options import ReadOptions
from varcore.data.tables.cells import Cells, spread
from varcore.data.tables.date_text import MICROSECONDS_A_DAY, is_date, month_number, read_times
from varcore.data.tables.dates import Dates, clock_numbers, could_be_dates, read_dates
from varcore.data.tables.labels import normalised, read_label
from varcore.data.tables.locating import variety
from varcore.errors import InputError

_DATE_PIECES = (
    ("year", "yr", "ano", "annee", "jahr", "anno", "rok"),
    ("month", "mes", "mois", "monat", "mese", "miesiac"),
    ("day", "dia", "jour", "tag", "giorno", "dzien"),
)


def no_dates() -> InputError:
    return InputError(
        "No column holds dates. Add one, written like 2020-01-31, or name it with the option "
        "`date_column`.",
        "date_column",
    )


@dataclass(frozen=True, eq=False)
class Timeline:
    labels: tuple[str, ...]  # the columns used, the date's first
    dates: Dates


def find_timeline(
    columns: dict[str, Cells], kinds: dict[str, str], rows: Ints, options: ReadOptions
) -> Timeline | None:
    label = options.date_column or _date_column(columns, kinds, rows)
    if label is None:
        return _from_pieces(columns, rows)
    dates = read_dates(columns[label], rows, options.date_order)
    if not dates.times.any():
        repeated = 2 * len(np.unique(dates.days[:200])) < len(dates.days[:200])
        beside = (f"Column {list(columns).index(label) + 2}", "Column 2", "Column 3")
        for other, cells in columns.items():
            expected = repeated and other in beside
            times = None if other == label else _times(other, cells, kinds[other], rows, expected)
            if times is not None:
                return Timeline((label, other), Dates(dates.days, times, dates.order, dates.notes))
    return Timeline((label,), dates)


def _date_column(columns: dict[str, Cells], kinds: dict[str, str], rows: Ints) -> str | None:
    some = spread(rows, 2_000)
    numeric = [label for label, kind in kinds.items() if kind == "number"]
    found = [label for label, kind in kinds.items() if kind == "date"]
    found = [label for label in found if not _is_clock(label, columns[label], rows)] or found
    found += [
        label
        for label in numeric[:20] + numeric[20:][-3:]
        if (meaning := read_label(label)).dates
        and not meaning.says("price", "nav", "value", "return", "change", "volume")
        and meaning.field not in ("high", "low")
        and (meaning.says("date") or not found)
        and could_be_dates(columns[label], some, labelled=True)
    ]
    found = found or [
        label
        for label in numeric[:12] + numeric[12:][-1:]
        if not read_label(label).field
        and could_be_dates(columns[label], rows[:2_000], labelled=False)
    ]
    distinct = {label: variety(columns[label], rows) for label in found[:20]}

    def rank(label: str) -> tuple[bool, ...]:
        meaning = read_label(label)
        varied = 2 * distinct[label] >= max(distinct.values())
        return (
            not meaning.says("maturity", "close", "last", "high", "low"),
            varied,
            kinds[label] == "date",
            meaning.dates,
        )

    return max(distinct, key=rank, default=None)


def _is_clock(label: str, cells: Cells, rows: Ints) -> bool:
    """Times that pass for dates: 09.30.00, or 1899-12-31 09:30 from a spreadsheet."""
    if read_label(label).meanings != {"time"}:
        return False
    shown = [cells.shown(row) for row in spread(rows, 20)]
    return all(re.fullmatch(r"\d\d?\.\d\d\.\d\d|(1899|1900|1970-01-01).*", x) for x in shown)


def are_clock_numbers(values: Floats) -> bool:
    """Whether bare numbers are times of day, written as 930 or 93000."""
    clock = np.unique(values) * (100 if values.max() < 2_400 else 1)
    on_the_minute = (clock % 100 == 0) & (clock // 100 % 100 < 60)
    return len(clock) > 3 and bool((on_the_minute & (clock >= 0) & (clock < 240_000)).all())


def _times(label: str, cells: Cells, kind: str, rows: Ints, expected: bool) -> Ints | None:
    """Bare numbers without a label are times only where times are `expected`."""
    if kind == "time":
        return np.maximum(read_times(cells.text.take(rows))[0], 0)
    if kind == "date" and _is_clock(label, cells, rows):
        stamped = cells.date_parts.times[rows]
        return np.maximum(np.maximum(stamped, read_times(cells.text.take(rows))[0]), 0)
    meaning = read_label(label)
    if kind != "number":
        return None
    labelled = meaning.says("time") and not meaning.name
    if not (labelled or (expected and are_clock_numbers(cells.values(".", spread(rows, 500))))):
        return None
    values = np.nan_to_num(cells.values(".", rows))
    if values.min() < 0 or values.max() >= 240_000:
        return None
    if values.max() < 1:  # a spreadsheet's share of a day
        seconds = np.round(values * 86_400).astype(np.int64)
        return np.minimum(seconds * 10**6, MICROSECONDS_A_DAY - 1)
    digits_short = 4 if values.max() < 24 else 2 if values.max() < 2_400 else 0
    return np.maximum(clock_numbers(values * 10**digits_short), 0)


def _from_pieces(columns: dict[str, Cells], rows: Ints) -> Timeline | None:
    """Year, month and day in columns of their own."""
    by_word = {normalised(label): label for label in columns}
    labels = [next((by_word[w] for w in words if w in by_word), "") for words in _DATE_PIECES]
    if sum(is_date(f"{label} 2000") and label.isalpha() for label in columns) >= 10:
        raise InputError(
            "It is a grid with a column for each month, not a series. Rearrange it as one column "
            "of dates and one of prices."
        )
    if not all(labels[:2]):
        return None
    used = tuple(filter(None, labels))
    packed = np.zeros(len(columns[used[0]]))
    for label in used:
        piece = columns[label].values(".", rows)
        if label == labels[1] and np.isnan(piece).all():
            names = columns[label].text.take(rows).dictionary_encode()
            months = np.array(list(map(month_number, names.dictionary.to_pylist())), float)
            piece = months[names.indices.to_numpy()]
        packed[rows] = 100 * packed[rows] + piece
    dates = read_dates(Cells(pa.repeat("", len(packed)), packed), rows, "ymd")
    return Timeline(used, Dates(dates.days, dates.times, None, dates.notes))
