"""A column of dates, read one way from top to bottom."""

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from varcore.arrays import Bools, Floats, Ints
from varcore.data.options import CHOICES
from varcore.data.tables.cells import Cells
from varcore.data.tables.date_text import NO_TIME, DateParts, Form
from varcore.data.wording import counted, quoted
from varcore.errors import InputError

ORDERS = ("dmy", "mdy", "ymd")
_RIVALS = {"dmy": "mdy", "mdy": "dmy"}
_BARE = re.compile(r"-?(\d+\.?\d*|\.\d+)")  # a Unix time before 1970 is negative
_YEARS = (1700, 2200)
_SERIALS = (3_000, 80_000)  # 1908 to 2119; lower numbers are row counts or years
_SERIAL_ZERO = np.datetime64("1899-12-30", "us")
_DAY, _MONTH = np.timedelta64(1, "D"), np.timedelta64(1, "M")
_NO_DAY = np.datetime64("NaT", "D")


@dataclass(frozen=True, eq=False)
class Dates:
    days: np.ndarray  # datetime64[D], NaT where a cell holds none
    times: Ints  # microseconds after midnight
    order: str | None  # None if the cells leave no doubt
    notes: tuple[str, ...] = ()


def read_dates(cells: Cells, rows: Ints, order: str | None, *, ahead: bool = False) -> Dates:
    """With `ahead`, as for maturities, a two-digit year may lie in the future."""
    parts = _parts(cells, rows)
    latest_year = datetime.date.today().year + (70 if ahead else 1)
    fixed = np.isin(parts.parts[:, 0], (Form.FIXED, Form.MONTH))
    open_to_doubt = bool((parts.recognised & ~fixed).any())
    tried = (order or "dmy",) if order or not open_to_doubt else ORDERS
    readings = {each: _days(parts.parts, each, latest_year) for each in tried}
    order = _choose_order(
        readings, lambda at: f"{quoted(cells.shown(rows[at]))} in row {rows[at] + 1:,}"
    )
    days, times = readings[order], np.maximum(parts.times, 0)
    notes: list[str] = []
    if not ahead:
        days, notes = _unswapped(days, fixed)
        notes += _order_notes(readings, order)
        if parts.in_utc.any() and (late := _stamped_the_evening_before(days, times)).any():
            days, times = days + late * _DAY, np.zeros_like(times)
            notes.append(
                "The dates are local midnights written in UTC, which puts them a day early. "
                "Each was moved to its trading date."
            )
    return Dates(days, times, order if open_to_doubt else None, tuple(notes))


def is_serial(values: Floats) -> Bools:
    return (values >= _SERIALS[0]) & (values <= _SERIALS[1])


def could_be_dates(cells: Cells, rows: Ints, *, labelled: bool) -> bool:
    """Whether a column of bare numbers holds dates. Without a label it must also look the part."""
    if np.isin(cells.values(".", rows[[0, -1]]), (0, 1)).any():
        return False  # a row count
    parts = _parts(cells, rows).parts
    for order in ORDERS:
        days = _days(parts, order, datetime.date.today().year + 1)
        valid = days[~np.isnat(days)]
        if len(valid) >= 0.9 * len(rows):
            steps = np.diff(valid).astype(np.int64)
            orderly = steps.any() and _turns(valid) <= 0.1 * len(steps)
            if labelled or (orderly and np.median(np.abs(steps)) <= 31):
                return True
    return False


def _parts(cells: Cells, rows: Ints) -> DateParts:
    """Written dates, and bare numbers as whichever code their size points to."""
    some = cells.sample(rows, 20)
    bare = bool(some) and all(_BARE.fullmatch(text) for text in some)
    parts = DateParts.blank(len(rows)) if bare else cells.date_parts.take(rows)
    rest = np.flatnonzero(~parts.recognised & cells.present[rows])
    values = cells.values(".", rows[rest])
    values[np.isnan(values)] = cells.values(",", rows[rest[np.isnan(values)]])
    rest, values = rest[~np.isnan(values)], values[~np.isnan(values)]
    if len(rest):
        # A serial number is never padded with zeros, as 060530 is.
        six_digits = bare and all(len(text) == 6 and text.isdecimal() for text in some)
        _enter_numbers(parts, rest, values, six_digits)
    return parts


def _enter_numbers(parts: DateParts, rows: Ints, values: Floats, six_digits: bool) -> None:
    def enter(form: Form, *numbers: Floats) -> None:
        columns = [np.full(len(rows), form), *numbers, *[np.zeros(len(rows))] * (3 - len(numbers))]
        sane = (values >= 0) & (values < 1e15) & (np.abs(numbers[0]) < 1e9)
        parts.parts[rows[sane]] = np.column_stack(columns)[sane]

    def mostly(mask: Bools) -> bool:
        return bool(mask.mean() >= 0.9)

    def months(year: Floats, month: Floats) -> bool:
        return mostly((year >= 1800) & (year <= 2100) & (month >= 1) & (month <= 12))

    size = float(np.median(np.abs(values)))
    values = values.clip(-1e19, 1e19)
    whole = values == np.floor(values)
    clock_digits = 6 if size > 1e13 else 4
    day, clock = np.divmod(values, 10**clock_digits)
    steps = np.diff(np.unique(values))
    # Near 1970 Unix times are as small as the other codes, but they move by whole hours.
    if size < 3.2e7 and len(steps) > 1 and mostly(steps % 3600 == 0):
        _enter_unix_times(parts, rows, values, size)
    elif months(values // 1, np.round(values % 1 * 100)):  # 2020.01
        enter(Form.MONTH, values // 1, np.round(values % 1 * 100))
    elif mostly(whole) and months(values // 100, values % 100):  # 202001
        enter(Form.MONTH, values // 100, values % 100)
    elif size <= _SERIALS[1] and not (six_digits or _are_yymmdd(values)):
        kept = is_serial(values)
        seconds = np.round(values[kept] * 86_400).astype("timedelta64[s]")
        parts.fill(rows[kept], _SERIAL_ZERO + seconds)
    elif size < 1e6 and mostly(whole):
        enter(Form.SHORT, values // 10_000, values // 100 % 100, values % 100)
    elif size < 3.2e7 and mostly(whole):
        enter(Form.EIGHT_DIGITS, values)
    elif months(day // 10_000, day // 100 % 100) and mostly((day % 100 >= 1) & (day % 100 <= 31)):
        enter(Form.FIXED, day // 10_000, day // 100 % 100, day % 100)
        parts.times[rows] = clock_numbers(clock * 10 ** (6 - clock_digits))
    elif size >= 3.2e7:
        _enter_unix_times(parts, rows, values, size)


def _enter_unix_times(parts: DateParts, rows: Ints, values: Floats, size: float) -> None:
    # Binance went from milliseconds to microseconds in the middle of its files.
    scale = np.maximum(np.abs(values), size if size < 1e14 else 1e11)
    micro = values * np.select([scale < 1e10, scale < 1e13, scale < 1e16], [1e6, 1e3, 1], 1e-3)
    kept = np.abs(micro) < 7e15
    parts.fill(rows[kept], np.round(micro[kept]).astype(np.int64).astype("datetime64[us]"))
    parts.in_utc[rows] = True


def _are_yymmdd(values: Floats) -> bool:
    """40105 is 2004-01-05 without its zero if none of many such numbers ends above 31."""
    month, day = values // 100 % 100, values % 100
    fit = (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31) & (day % 1 == 0)
    return bool(fit.all()) and len(np.unique(values)) > 31


def clock_numbers(hhmmss: Floats) -> Ints:
    """93000 as half past nine, in microseconds."""
    seconds = hhmmss // 10_000 * 3600 + hhmmss // 100 % 100 * 60 + hhmmss % 100
    valid = (seconds >= 0) & (seconds < 86_400)
    return np.where(valid, seconds * 10**6, NO_TIME).astype(np.int64)


def _days(parts: Ints, order: str, latest_year: int) -> np.ndarray:
    form, a, b, c = parts.T
    packed = form == Form.EIGHT_DIGITS
    if packed.any():
        first, second = (10_000, 100) if order == "ymd" else (1_000_000, 10_000)
        pieces = (a // first, a % first // second, a % second)
        a, b, c = (np.where(packed, new, old) for new, old in zip(pieces, (a, b, c), strict=True))
    year_first = (form == Form.FIXED) | (form == Form.MONTH) | (order == "ymd")
    month_first = ~year_first & (form != Form.NAMED_SHORT) & (order == "mdy")
    year, month = np.where(year_first, a, c), np.where(month_first, a, b)
    day = np.where(year_first, c, np.where(month_first, b, a))
    year = np.where((year < 100) & ~packed, latest_year - (latest_year - year) % 100, year)
    valid = (form != Form.NONE) & (year >= _YEARS[0]) & (year <= _YEARS[1])
    valid &= (month >= 1) & (month <= 12)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype("datetime64[M]")
    start, end = months.astype("datetime64[D]"), (months + _MONTH).astype("datetime64[D]")
    days = np.where(form == Form.MONTH, end - _DAY, start + (day - 1) * _DAY)
    return np.where(valid & (days >= start) & (days < end), days, _NO_DAY)


def _choose_order(readings: dict[str, np.ndarray], cell: Callable[[int], str]) -> str:
    valid = {order: ~np.isnat(days) for order, days in readings.items()}
    most = max(mask.sum() for mask in valid.values())
    # A mistyped date or two must not hand the column to an order that merely accepts anything.
    near = [order for order in readings if valid[order].sum() >= most - max(1, most // 50)]
    distinct = [
        order
        for place, order in enumerate(near)
        if not any(np.array_equal(readings[order], readings[o], True) for o in near[:place])
    ]
    thinness = {order: _thinness(readings[order]) for order in distinct}
    rivals = [order for order in distinct if thinness[order] <= 3 * min(thinness.values())]
    # A few days from each of several months look scattered, yet they keep the rows in order.
    fewest = min(_turns(readings[order]) for order in rivals)
    rivals += [order for order in distinct if order != "ymd" and _turns(readings[order]) < fewest]
    rivals = _most_orderly({order: readings[order] for order in rivals})
    fullest = max(valid[order].sum() for order in rivals)
    best, *others = [order for order in rivals if valid[order].sum() == fullest]
    if others:
        one, other = readings[best], readings[others[0]]
        at = int(np.argmax((one != other) * (1 + (valid[best] & valid[others[0]]))))
        raise InputError(
            f"The dates can be read in more than one order: {cell(at)} is {one[at]} or "
            f"{other[at]}. Set the option `date_order` to {best!r} or {others[0]!r}.",
            "date_order",
            (best, *others),
        )
    rival = _RIVALS.get(best)
    if rival in valid and (stray := valid[rival] & ~valid[best]).any():
        raise InputError(
            f"The dates mix day-first and month-first: {cell(int(stray.argmax()))} does not fit "
            "the others. Correct the file, or set the option `date_order` to drop the misfits.",
            "date_order",
            ("dmy", "mdy"),
        )
    return best


def _order_notes(readings: dict[str, np.ndarray], order: str) -> list[str]:
    rival = readings.get(_RIVALS.get(order, ""))
    if rival is None or np.array_equal(rival, readings[order], True):
        return []
    if (np.isnat(rival) != np.isnat(readings[order])).any():
        return []
    return [
        f"No day is past the 12th. The dates were read {CHOICES['date_order'][order].lower()}, "
        "which gives the more regular calendar. The option `date_order` changes that."
    ]


def _most_orderly(readings: dict[str, np.ndarray]) -> list[str]:
    """07/03/18 gives a calendar of sorts year first too, but one that jumps back and forth."""
    turns = {order: _turns(days) for order, days in readings.items()}
    best = min(turns, key=turns.__getitem__)
    # Rows sorted as text are in order year first, whatever they mean, but then span decades.
    if best == "ymd" and best != min(readings, key=lambda order: _span(readings[order])):
        return list(readings)
    return [order for order in readings if turns[order] <= 5 * turns[best] + 1]


def _thinness(days: np.ndarray) -> float:
    """The mean step over the typical one: near 1 for a calendar, large for scattered dates."""
    steps = np.diff(np.unique(days[~np.isnat(days)])).astype(np.int64)
    if not len(steps):
        return 1.0
    typical = float(np.median(steps))
    return float(steps.mean()) / min(typical, 31)


def _span(days: np.ndarray) -> int:
    return int(np.diff(np.sort(days[~np.isnat(days)])).astype(np.int64).sum())


def _turns(days: np.ndarray) -> int:
    """Steps against the direction of the rest."""
    steps = np.diff(days[~np.isnat(days)]).astype(np.int64)
    return int(min((steps > 0).sum(), (steps < 0).sum()))


def _unswapped(days: np.ndarray, fixed: Bools) -> tuple[np.ndarray, list[str]]:
    """A spreadsheet in the wrong locale swaps day and month wherever it can: on days 1 to 12.
    The order of the rows gives it away."""
    turns = _turns(days)
    if not turns:
        return days, []
    months = days.astype("datetime64[M]")
    day, month = (days - months).astype(np.int64), months.astype(np.int64) % 12
    suspect = fixed & ~np.isnat(days) & (day < 12) & (day != month)
    swapped = days.copy()
    starts = (months[suspect] + (day - month)[suspect] * _MONTH).astype("datetime64[D]")
    swapped[suspect] = starts + month[suspect] * _DAY
    if 5 * _turns(swapped) > turns or _thinness(swapped) > 1.05 * _thinness(days):
        return days, []
    return swapped, [
        f"A spreadsheet had swapped day and month in {counted(int(suspect.sum()), 'date')}, on "
        "days 1 to 12. They were swapped back, which puts the rows in order."
    ]


def _stamped_the_evening_before(days: np.ndarray, times: Ints) -> Bools:
    late = (times >= 11 * 3600 * 10**6) & (times % (900 * 10**6) == 0)

    def weekend_share(dates: np.ndarray) -> float:
        return float((~np.is_busday(dates[~np.isnat(dates)])).mean())

    daily = len(np.unique(days)) > 0.7 * len(days) and not np.isnat(days).all()
    if not daily:
        return late & False
    # A seven-day calendar shows it only when summer time puts two midnights on one date.
    at_midnight = np.isin(times, (0, 23 * 3600 * 10**6)).all()
    moved = days + late * _DAY
    doubled = at_midnight and len(np.unique(moved)) > len(np.unique(days))
    return late & (doubled or weekend_share(days) > 0.05 + 5 * weekend_share(moved))
