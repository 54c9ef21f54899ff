"""A table with its header located and its columns typed."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from varcore.arrays import Floats, Ints
from varcore.data.options import ReadOptions
from varcore.data.tables.cells import Cells, Grid
from varcore.data.tables.dates import read_dates
from varcore.data.tables.headers import Header
from varcore.data.tables.labels import normalised, read_label, suggests_decimal_comma
from varcore.data.tables.numerals import mark_evidence
from varcore.data.wording import listed, quoted
from varcore.errors import InputError

_OTHER_MARK = {".": ",", ",": "."}


@dataclass(frozen=True, eq=False)
class Table:
    grid: Grid
    header: Header
    columns: dict[str, Cells]
    kinds: dict[str, str]  # number, date, time, text or empty
    rows: Ints
    options: ReadOptions
    dates: pd.DatetimeIndex | None = None  # in the order of the file
    time_labels: tuple[str, ...] = ()  # the columns that `dates` came from
    date_order: str | None = None
    remarks: tuple[str, ...] = ()
    title: str | None = None  # written above a table that stands beside others
    # Filled as columns are read: each one's decimal mark, and whether the mark was only assumed.
    marks: dict[str, tuple[str, bool]] = field(default_factory=dict)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self.columns)

    @property
    def date_label(self) -> str | None:
        return self.time_labels[0] if self.time_labels else None

    @property
    def lines(self) -> Ints:
        """Each row's number in the file."""
        return self.rows + 1

    @property
    def notes(self) -> tuple[str, ...]:
        assumed = dict.fromkeys(mark for mark, guessed in self.marks.values() if guessed)
        return self.remarks + tuple(
            f"The mark in numbers like 1{mark}234 was taken as decimal. If it groups thousands, "
            f"set the option `decimal` to {_OTHER_MARK[mark]!r}."
            for mark in assumed
        )

    def numbers(self, label: str) -> Floats:
        """NaN where a cell holds no number. A percent sign is dropped, not applied."""
        if label not in self.marks:
            self.marks[label] = self._decimal_mark(label)
        return self.columns[label].values(self.marks[label][0], self.rows)

    def is_percent(self, label: str) -> bool:
        return any("%" in text for text in self.columns[label].sample(self.rows, 20))

    def unreadable(self, label: str) -> list[tuple[int, str]]:
        """The line and text of each cell that is neither a number nor a spelling of "missing"."""
        cells = self.columns[label]
        rows = self.rows[np.isnan(self.numbers(label)) & cells.present[self.rows]]
        return [(int(row) + 1, cells.shown(row)) for row in rows]

    def texts(self, label: str) -> list[str]:
        return self.columns[label].take(self.rows).as_text().to_pylist()

    def dates_in(self, label: str) -> pd.DatetimeIndex:
        """Dates that may lie ahead, such as maturities; NaT where a cell holds none."""
        order = self.options.date_order or self.date_order
        days = read_dates(self.columns[label], self.rows, order, ahead=True).days
        return pd.DatetimeIndex(days.astype("datetime64[ns]"))

    def to_frame(self) -> pd.DataFrame:
        readers = {"number": self.numbers, "empty": self.numbers, "date": self.dates_in}
        frame = pd.DataFrame(
            {
                label: np.asarray(readers.get(kind, self.texts)(label))
                for label, kind in self.kinds.items()
                if label not in self.time_labels
            },
            index=self.dates,
        )
        return frame.sort_index(kind="stable")

    @cached_property
    def _evidence(self) -> Counter[str]:
        """Of the table's decimal mark, for columns that do not show their own."""
        numeric = [label for label, kind in self.kinds.items() if kind == "number"]
        samples = (
            self.columns[label].sample(self.rows, 200)
            for label in numeric[:50]
            if label not in self.time_labels
        )
        return sum(map(mark_evidence, samples), Counter())

    def _volume_marks(self, other_than: str) -> set[str]:
        """Volumes are whole numbers, so a mark before their last three digits groups thousands."""
        volumes = [v for v in self.labels[:50] if v != other_than and read_label(v).says("volume")]
        found = (mark_evidence(self.columns[label].sample(self.rows, 60)) for label in volumes)
        return {mark for counts in found for mark in ".," if counts[f"{mark}?"]}

    def _decimal_mark(self, label: str) -> tuple[str, bool]:
        if self.options.decimal:
            return self.options.decimal, False
        cells = self.columns[label]
        for size in (60, 20_000):
            texts = cells.sample(self.rows, size)
            own = mark_evidence(texts)
            if own["."] + own[","] > 0.1 * len(texts) or (size > 60 and own["."] + own[","]):
                return max(".,", key=own.__getitem__), False
        doubtful = [mark for mark in ".," if own[f"{mark}?"]]
        shown = [
            mark for mark in ".," if self._evidence[mark] > 20 * self._evidence[_OTHER_MARK[mark]]
        ]
        if shown or not doubtful:
            return (shown or ["."])[0], False
        mark = doubtful[0]
        if len(doubtful) == 1:
            if by_neighbours := _mark_by_neighbours(cells, self.rows, mark):
                return by_neighbours, False
            grouping = self._volume_marks(label)
            if grouping == {_OTHER_MARK[mark]}:
                return mark, False
            separator = self.grid.guesses.get("separator")
            continental = separator == ";" or suggests_decimal_comma(self.labels)
            if mark == "." and separator == "," and not (continental and self.grid.has_quotes):
                return mark, continental
            if (mark == ",") == continental and separator != "," and not grouping:
                return mark, True
        example = next(text for text in texts if mark in text)
        raise InputError(
            f"In column {quoted(label)}, the mark in {quoted(example)} may be decimal or may group "
            "thousands. Set the option `decimal` to '.' or ','.",
            "decimal",
            (".", ","),
        )


def _mark_by_neighbours(cells: Cells, rows: Ints, mark: str) -> str | None:
    """Next to 998, 1.002 is a thousand and two. Next to 1, it is a little over one."""
    as_decimal, as_group = cells.values(mark, rows), cells.values(_OTHER_MARK[mark], rows)
    plain = np.abs(as_decimal[(as_decimal == as_group) & (as_decimal != 0)])
    marked = np.abs(as_decimal[np.abs(as_group) > np.abs(as_decimal)])
    if not len(plain) or not len(marked):
        return None
    if np.median(plain) >= 1_000:
        return mark  # thousands go ungrouped here
    if np.median(plain) > 30 * np.median(marked):
        # Far below a thousand, the plain numbers may be another asset's.
        return _OTHER_MARK[mark] if 2 * plain.max() > 1_000 * marked.min() else None
    return mark if marked.min() - 1 <= np.median(plain) <= marked.max() + 1 else None


def find_label(labels: tuple[str, ...], wanted: str, option: str) -> str:
    """The column that an option names, in any case."""
    for label in sorted(labels, key=lambda label: label != wanted):
        if normalised(label) == normalised(wanted):
            return label
    raise InputError(
        f"It has no column {quoted(wanted)}. Set {option} to one of {listed(labels, 12)}.",
        option,
        labels,
    )
