"""The numbers and dates in a list's cells. Each column is read with one decimal mark."""

import datetime
import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Self
from unicodedata import numeric

from varcore.data.tables.date_text import month_number
from varcore.data.tables.numerals import is_number, mark_evidence, number_in
from varcore.data.wording import quoted
from varcore.portfolio.statements.answers import Question

_AFTERWORD = re.compile(
    r"(?i)(?<=[\d)]) ?(\*+| \d\d?/\d\d?/\d{4}|shares?|shs|units?|stk\.?|st\.?"
    r"| \(0\)|stück|pcs|szt\.?|cotas|株|口"
    r"|(?P<minus>short|dr|s)|long|cr|l|(?P<scale>k|mm?|mn|bn))$"
)
_FRACTION = re.compile(r"(\d{1,3})(?: (\d\d?/(?:2|4|8|16|32|64))| ?([¼½¾⅛⅜⅝⅞])) ?%?")
_SCALES = {"k": 1e3, "m": 1e6, "mm": 1e6, "mn": 1e6, "bn": 1e9}
_OTHER_MARK = {".": ",", ",": "."}
_DATE = re.compile(
    r"(\d{1,4}|[^\W\d]{3,9})[-/. ]*(\d\d?|[^\W\d]{3,9})[-/., ']*(\d{1,4})(?:[T ].*)?"
)


class Typed(str):
    """A workbook's own number, which no decimal mark can put in doubt."""

    value: float

    @classmethod
    def of(cls, value: float, percent: bool = False) -> Self:
        digits = f"{value * 100 if percent else value:.15g}"
        cell = cls(digits + "%" * percent)
        cell.value = float(digits)
        return cell


def is_figure(cell: str) -> bool:
    return isinstance(cell, Typed) or _is_written_figure(cell)


@lru_cache(maxsize=65_536)
def _is_written_figure(cell: str) -> bool:
    if _FRACTION.fullmatch(cell):
        return True
    return bool(re.search(r"\d", cell)) and is_number(_AFTERWORD.sub("", cell))


def figure(cell: str, mark: str) -> float:
    """NaN where the cell holds none. A percent sign is dropped, not applied."""
    value = cell.value if isinstance(cell, Typed) else _written_figure(cell, mark)
    # Beyond these, products and ratios of a row's figures would overflow.
    return math.nan if abs(value) > 1e30 else 0.0 if abs(value) < 1e-30 else value


@lru_cache(maxsize=4096)
def _written_figure(cell: str, mark: str) -> float:
    if not _is_written_figure(cell):
        return math.nan
    if mixed := _FRACTION.fullmatch(cell):
        return int(mixed[1]) + float(Fraction(mixed[2]) if mixed[2] else numeric(mixed[3]))
    word = _AFTERWORD.search(cell)
    value = number_in(cell[: word.start()] if word else cell, mark)
    value *= _SCALES[word["scale"].lower()] if word and word["scale"] else 1
    return -abs(value) if word and word["minus"] else value


def evidence(cells: Iterable[str]) -> Counter[str]:
    written = (cell for cell in cells if not isinstance(cell, Typed) and is_figure(cell))
    return mark_evidence(_AFTERWORD.sub("", cell) for cell in written)


class Marks:
    """Settles each column's decimal mark: by its own cells, then by the file's, then by custom."""

    def __init__(self, given: str | None, shown: Counter[str], separator: str, abroad: bool):
        self._given, self._shown, self._separator = given, shown, separator
        self.abroad = abroad  # the headings are in a language of the decimal comma
        self.notes: dict[str, None] = {}

    def of(self, heading: str, cells: Sequence[str], large: bool) -> str:
        """In a column of `large` numbers, such as amounts, 600,000 most likely groups thousands."""
        own = evidence(cells)
        if self._given or own["."] + own[","]:
            return self._given or max(".,", key=own.__getitem__)
        doubtful = [mark for mark in ".," if own[f"{mark}?"]]
        shown = [mark for mark in ".," if self._shown[mark] > 5 * self._shown[_OTHER_MARK[mark]]]
        if shown or not doubtful:
            return (shown or ["."])[0]
        mark, continental = doubtful[0], self._separator == ";" or self.abroad
        marked = [cell for cell in cells if mark in cell and is_figure(cell)]
        is_round = all(re.search(r"00\D*$", cell) for cell in marked)
        if mark == "." and self._separator == "," and not continental:
            # Beside 273, 8.000 is hardly eight.
            if not (large and is_round and len(marked) < sum(map(is_figure, cells))):
                return mark
            is_round = False
        customary = (mark == ".") == continental
        if len(doubtful) > 1 or (large and not customary and (continental or not is_round)):
            raise Question(
                f"In column {quoted(heading)}, the mark in {quoted(marked[0])} may be decimal or "
                "may group thousands. Set the option `decimal` to '.' or ','.",
                "decimal",
                (".", ","),
            )
        meaning = "grouping thousands" if large else "decimal"
        self.notes[f"The mark in numbers like 1{mark}234 was taken as {meaning}."] = None
        return _OTHER_MARK[mark] if large else mark


def dates_ahead(
    cells: Sequence[str], order: str | None, usual: str | None = None
) -> list[datetime.date | None]:
    """Expiries and maturities, whose two-digit years come last and lie ahead. None for no date.

    The `usual` order counts only where the cells fit both.
    """
    readings = {each: [date_ahead(cell, each) for cell in cells] for each in ("dmy", "mdy")}
    if order:
        return [date_ahead(cell, order) for cell in cells]
    first, second = sorted(readings.values(), key=lambda dates: dates.count(None))
    if first != second and first.count(None) == second.count(None):
        if usual:
            return readings[usual]
        at = next(at for at in range(len(cells)) if first[at] != second[at])
        raise Question(
            f"The date {quoted(cells[at])} may be {first[at]} or {second[at]}. Set the option "
            "`date_order` to 'dmy' or 'mdy'.",
            "date_order",
            ("dmy", "mdy"),
        )
    return first


def date_ahead(text: str, order: str) -> datetime.date | None:
    if re.fullmatch(r"(19|20|21)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    match = None if _is_written_figure(text) else _DATE.fullmatch(text)
    if match is None:
        return None
    day, month, year = match.groups()
    if day.isdigit() and (len(day) == 4 or order == "ymd"):
        day, year = year, day
    elif not day.isdigit() or (order == "mdy" and month.isdigit() and "." not in text):
        day, month = month, day
    number = int(month) if month.isdigit() else month_number(month)
    if number is None or not day.isdigit() or len(year) not in (2, 4):
        return None
    try:
        return datetime.date(int(year) + 2000 * (len(year) == 2), number, int(day))
    except ValueError:
        return None
