"""Dates and times as written, taken apart without yet deciding which part is the day."""

import re
from dataclasses import dataclass
from enum import IntEnum
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from varcore.arrays import Bools, Ints
from varcore.data.tables.labels import normalised
from varcore.data.tables.numerals import flags

NO_TIME = -1
MICROSECONDS_A_DAY = 86_400_000_000

_MONTHS = (
    "january janeiro enero janvier januar janner gennaio styczen stycznia",
    "february fevereiro febrero fevrier februar febbraio luty lutego",
    "march marco marzo mars marz maerz mrz marzec marca",
    "april abril avril aprile kwiecien kwietnia",
    "may maio mayo mai maggio maj maja",
    "june junho junio juin juni giugno czerwiec czerwca",
    "july julho julio juillet juli luglio lipiec lipca",
    "august agosto aout sierpien sierpnia",
    "september setembro septiembre setiembre septembre settembre wrzesien wrzesnia",
    "october outubro octubre octobre oktober ottobre pazdziernik pazdziernika",
    "november novembro noviembre novembre listopad listopada",
    "december dezembro diciembre decembre dezember dicembre grudzien grudnia",
)
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday segunda terca quarta quinta sexta "
    "sabado domingo feira lunes martes miercoles jueves viernes lundi mardi mercredi jeudi "
    "vendredi samedi dimanche montag dienstag mittwoch donnerstag freitag samstag sonntag lunedi "
    "martedi mercoledi giovedi venerdi sabato domenica poniedzialek wtorek sroda czwartek piatek "
    "sobota niedziela"
)
_MONTH_OF = {
    name[:length]: month
    for month, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"  # juin or juillet
}
_IDLE_WORDS = {day[:length] for day in _WEEKDAYS.split() for length in range(2, len(day) + 1)} | {
    *("de", "del", "of", "at", "st", "nd", "rd", "th", "er", "o", "r", "t", "m", "年", "月", "日"),
    *("as", "a", "las", "um", "alle", "ore", "godz"),
}
_PLAIN_DATE = r"^(?P<a>[0-9]{1,4})[-/.](?P<b>[0-9]{1,2})[-/.](?P<c>[0-9]{1,4})[ T]?$"
_NAMED_DATES = (
    r"^(?P<month>\pL+)\.? (?P<day>[0-9]{1,2}),? (?P<year>[0-9]{4}) ?$",
    r"^(?P<day>[0-9]{1,2})[-/ ](?P<month>\pL+)\.?[-/ ](?P<year>[0-9]{4}) ?$",
)
# Other ways to write the clock. Each pattern is valid for both Python and Arrow.
_CLOCK_SPELLINGS = (
    (r"^(\d{8})[ T_-](\d\d)(\d\d)Z?$", r"\1 \2:\3"),
    (r"^(\d{8})[ T_-](\d\d)(\d\d)(\d\d)Z?$", r"\1 \2:\3:\4"),
    (r"^(\d{8})[ T_-](\d\d)(\d\d)(\d\d)\.?(\d{3,9})Z?$", r"\1 \2:\3:\4.\5"),
    (r"( \d\d?)h(\d\d)$", r"\1:\2"),
    (r"(\d \d\d?)\.(\d\d)\.(\d\d)((?:[.,]\d+)?(?: [AP]M)?)$", r"\1:\2:\3\4"),
    (r"([A-Za-z]{3}[-/]?\d{2,4}):(\d\d:\d\d:\d\d)", r"\1 \2"),  # SAS
    (r"^(\D+ \d\d?) (\d\d:\d\d:\d\d(?: [A-Z]{2,5})?) (\d{4})$", r"\1 \3 \2"),  # C and Java
    (r"^(\d\d?:\d\d(?::\d\d)?),? (\d.{5,})$", r"\2 \1"),
)
_TIME = re.compile(
    r"(\d{1,2})[:h.](\d\d)(?:[:.](\d\d)(?:[.,:](\d{1,9}))?)? ?(?:([ap])\.? ?m\.?)?"
    r" ?([a-z]{1,5}|[a-z]+/[a-z_]+)? ?([-+]\d\d?(?::?\d\d)?)?(?: \(.*\)| [a-z]{3,4})?",
    re.ASCII,
)
_LONGEST_DATE = 70


class Form(IntEnum):
    NONE = 0
    FIXED = 1  # year, month, day
    YEAR_LAST = 2  # day and month in some order, then a four-digit year
    SHORT = 3  # three numbers of two digits
    NAMED_SHORT = 4  # as SHORT, the middle one having been a month's name
    MONTH = 5  # year, month
    EIGHT_DIGITS = 6  # all in the first part


@dataclass(frozen=True, eq=False)
class DateParts:
    parts: Ints  # a row per cell: its Form, then three numbers
    times: Ints  # microseconds after midnight, or NO_TIME
    in_utc: Bools

    @classmethod
    def blank(cls, count: int) -> Self:
        return cls(np.zeros((count, 4), np.int32), np.full(count, NO_TIME), np.zeros(count, bool))

    @property
    def recognised(self) -> Bools:
        return self.parts[:, 0] != Form.NONE

    def take(self, rows: Ints) -> Self:
        return type(self)(self.parts[rows], self.times[rows], self.in_utc[rows])

    def fill(self, rows: Ints | Bools, stamps: np.ndarray) -> None:
        """Enter moments that need no reading."""
        days, months = stamps.astype("datetime64[D]"), stamps.astype("datetime64[M]")
        year, month = np.divmod(months.astype(np.int64), 12)
        day = (days - months).astype(np.int64) + 1
        form = np.full(len(stamps), Form.FIXED)
        self.parts[rows] = np.column_stack([form, year + 1970, month + 1, day])
        self.times[rows] = (stamps - days).astype("timedelta64[us]").astype(np.int64)


def is_date(text: str) -> bool:
    if len(text) > _LONGEST_DATE:
        return False
    for pattern, new in _CLOCK_SPELLINGS:
        text = re.sub(pattern, new, text)
    clock = re.search(r"\d\d?:\d\d", text)
    if clock is None:
        return _read_day(text)[0] != Form.NONE
    day, time = text[: clock.start()], text[clock.start() :]
    return _read_day(day)[0] != Form.NONE and read_time(time)[0] != NO_TIME


def month_number(name: str) -> int | None:
    return _MONTH_OF.get(normalised(name))


def read_time(text: str) -> tuple[int, bool]:
    """Microseconds after midnight on the clock as written, and whether that clock is UTC."""
    match = _TIME.fullmatch(" ".join(text.lower().split()))
    if match is None:
        return NO_TIME, False
    hour, minute, second, fraction, half, zone, offset = match.groups("")
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    if hours > 24 or int(minute) > 59:
        return NO_TIME, False
    seconds = hours * 3600 + int(minute) * 60 + int(second or 0)
    in_utc = not offset.strip("+-0:") if offset else zone in ("z", "utc", "gmt")
    return min(seconds * 10**6 + int(fraction[:6].ljust(6, "0")), MICROSECONDS_A_DAY - 1), in_utc


def read_times(text: pa.Array) -> tuple[Ints, Bools]:
    coded = text.dictionary_encode()
    table = np.array([read_time(item) for item in coded.dictionary.to_pylist()], dtype=np.int64)
    chosen = table.reshape(-1, 2)[coded.indices.to_numpy()]
    return chosen[:, 0].copy(), chosen[:, 1].astype(bool)


def split_dates(text: pa.Array) -> DateParts:
    """Each distinct day and each distinct time is read once."""
    for pattern, new in _CLOCK_SPELLINGS:
        if flags(pc.match_substring_regex(text[:200], pattern)).any():
            text = pc.replace_substring_regex(text, pattern, new)
    days, clocks = _cut_at_clock(text)
    coded = days.dictionary_encode()
    parts = _read_days(coded.dictionary)[coded.indices.to_numpy()]
    times, in_utc = read_times(clocks)
    parts[(times == NO_TIME) & flags(pc.not_equal(clocks, ""))] = Form.NONE
    return DateParts(parts, times, in_utc)


def _cut_at_clock(text: pa.Array) -> tuple[pa.Array, pa.Array]:
    """Before and from the hour. Moving offsets is many times faster than a capturing pattern."""
    _, offsets, data = text.buffers()
    bounds = np.frombuffer(offsets, np.int32)[text.offset : text.offset + len(text) + 1]
    colon = pc.find_substring(text, ":").to_numpy()
    cuts = bounds[1:].copy()
    timed = np.flatnonzero(colon >= 2)
    if len(timed):
        at = bounds[timed] + colon[timed]
        characters = np.frombuffer(data, np.uint8)
        units, tens = (characters[at - back] - np.uint8(ord("0")) < 10 for back in (1, 2))
        cuts[timed] = at - units - (units & tens)
    halves = np.append(np.column_stack([bounds[:-1], cuts]).ravel(), bounds[-1])
    both = pa.StringArray.from_buffers(2 * len(text), pa.py_buffer(halves), data)
    evens = np.arange(0, len(both), 2)
    return both.take(evens), both.take(evens + 1)


def _read_days(text: pa.Array) -> np.ndarray:
    parts = np.zeros((len(text), 4), np.int32)
    text = _months_as_numbers(text)
    found = pc.extract_regex(text, _PLAIN_DATE)
    plain = flags(found.is_valid())
    fields = found.filter(found.is_valid()).flatten()
    first, _, last = (pc.binary_length(field).to_numpy() for field in fields)
    form = np.select(
        [(first == 4) & (last <= 2), (first <= 2) & (last == 4), (first <= 2) & (last <= 2)],
        [Form.FIXED, Form.YEAR_LAST, Form.SHORT],
    )
    parts[plain] = np.column_stack([form, *(pc.cast(field, pa.int32()) for field in fields)])
    rest = np.flatnonzero(~plain)
    if len(rest):
        parts[rest] = [_read_day(item) for item in text.take(rest).to_pylist()]
    return parts


def _months_as_numbers(text: pa.Array) -> pa.Array:
    """The two commonest spellings rewritten year first, a column at a time."""
    for pattern in _NAMED_DATES:
        found = pc.extract_regex(text, pattern)
        if found.null_count < len(found):
            fields = dict(zip(found.type.names, found.flatten(), strict=True))
            names = fields["month"].dictionary_encode()
            numbers = list(map(month_number, names.dictionary.to_pylist()))
            month = pa.array(numbers, pa.int8()).cast(pa.string()).take(names.indices)
            plain = pc.binary_join_element_wise(fields["year"], month, fields["day"], "-")
            text = pc.coalesce(plain, text)
    return text


def _read_day(text: str) -> tuple[int, int, int, int]:
    none = (Form.NONE, 0, 0, 0)
    if len(text) > _LONGEST_DATE or re.search(r"[%|;\t$€£¥]", text):
        return none
    tokens = re.findall(r"[0-9]+|[^\W0-9_]+", text.lower() if text.isascii() else normalised(text))
    digits = [token for token in tokens if "0" <= token[0] <= "9"]
    months = [_MONTH_OF[token] for token in tokens if token in _MONTH_OF]
    if any(t not in digits and t not in _MONTH_OF and t not in _IDLE_WORDS for t in tokens):
        return none
    shape = "".join("s" if len(d) <= 2 else {4: "Y", 8: "8"}.get(len(d), "?") for d in digits)
    if "?" in shape or len(shape) > 3:
        return none
    a, b, c = (*map(int, digits), 0, 0, 0)[:3]
    if months and len(shape) == 3 and tokens[0] != "mar":
        return none
    if months and len(shape) < 3:
        month = months[-1]  # an earlier "mar" is a Tuesday
        name_first = tokens.index(digits[0]) > 0 and tokens[0] in _MONTH_OF if digits else False
        return {
            "sY": (Form.FIXED, b, month, a),
            "Ys": (Form.FIXED, a, month, b),
            "ss": (Form.FIXED, b, month, a) if name_first else (Form.NAMED_SHORT, a, month, b),
            "Y": (Form.MONTH, a, month, 0),
            "s": (Form.MONTH, a, month, 0),
        }.get(shape, none)
    if len(shape) == 2 and re.search(r"\d[.,]\d", text):
        return none  # 2020.01 is first of all a number
    return {
        "Yss": (Form.FIXED, a, b, c),
        "ssY": (Form.YEAR_LAST, a, b, c),
        "sss": (Form.SHORT, a, b, c) if len(set(re.findall(r"[.,]", text))) < 2 else none,
        "Ys": (Form.MONTH, a, b, 0),
        "sY": (Form.MONTH, b, a, 0),
        "8": (Form.EIGHT_DIGITS, a, 0, 0),
    }.get(shape, none)
