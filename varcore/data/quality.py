"""Quality flags: what looks wrong in a series. Flagging changes no price."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from varcore.arrays import Bools, Floats, Ints
from varcore.data.doubts import by_differences_warning
from varcore.data.frequency import days_between, detect_frequency
from varcore.data.wording import counted, day, listed
from varcore.notes import INFO, WARNING, Note, warning

# By kind: its name, what one of its dates is, and what it means for the user.
KINDS = {
    "unit": (
        "Likely unit change or currency reform",
        "break",
        "Kept as written, though such a break, like a large split, is no gain or loss.",
    ),
    "split": ("Likely split", "jump", "Kept as written, though a split is no gain or loss."),
    "move": ("Very large move", "return", "Kept as written: check that it is real."),
    "non-positive": (
        "Non-positive price",
        "row",
        "Dropped, since a return needs a positive price; the next return spans the hole.",
    ),
    "duplicate": ("Duplicate dates that disagree", "date", "The last quote of each is used."),
    "unreadable": ("Unreadable price", "row", "Dropped; the next return spans the hole."),
    "unquoted": ("No price", "row", "Dropped; the next return spans the hole."),
    "gap": ("Gap", "gap", "The return across a gap counts as one period."),
    "stale": ("Stale price", "repeat", "Runs of five or more equal prices understate risk."),
    "suspended": (
        "The price has stopped moving",
        "repeat",
        "A suspended or unquoted asset looks calm, and is not.",
    ),
    "filled weekends": (
        "Weekends and holidays filled with a trading day's price",
        "repeat",
        "Days on which nothing could move dilute the risk of a trading day.",
    ),
    "weekend": ("Weekend quote", "date", "Kept: each counts as a trading day."),
    "impossible": (
        "Impossible open, high or low",
        "bar",
        "The close is used as written; range estimators are unreliable there.",
    ),
    "no range": ("High equals low", "bar", "Range estimators see no risk there."),
    "repeated open": (
        "Open repeats the previous close",
        "bar",
        "Estimators that use the open see no overnight move there.",
    ),
}


class Repair(NamedTuple):
    name: str  # as the option `repair` takes it
    label: str


# By the kind of flag that each removes.
REPAIRS = {
    "unit": Repair("unit", "Put the earlier prices in today's unit"),
    "split": Repair("split", "Adjust the earlier prices for the split"),
    "filled weekends": Repair("weekends", "Drop the filled weekends"),
    "suspended": Repair("stale", "Drop the repeated prices"),
    "stale": Repair("stale", "Drop the repeated prices"),
}
FILLING = ("suspended", "filled weekends")
SERIOUS = ("unit", "split", "non-positive", *FILLING)  # these can decide a VaR
# The kinds that concern columns other than the close.
_COLUMNS = {"impossible": {"high"}, "no range": {"high"}, "repeated open": {"open"}}
_LONGEST_STEP = {"daily": 7, "seven-day": 3, "weekly": 15, "monthly": 45}  # calendar days
_JUMPS = ("unit", "split", "move")
_DROPPED = ("non-positive", "unreadable", "unquoted")
_LEAST_JUMP = 0.2
_STALE_RUN = 5
_STRETCH = 60
_MOST_HOLIDAYS = 0.1  # of weekdays
_MOST_DATED_REPAIRS = 4
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Flag:
    kind: str
    asset: str
    dates: pd.Index
    details: tuple[str, ...] = ()  # one for each date, or none

    @property
    def title(self) -> str:
        return KINDS[self.kind][0]

    @property
    def advice(self) -> str:
        return KINDS[self.kind][2]

    @property
    def where(self) -> str:
        count = counted(len(self.dates), KINDS[self.kind][1])
        if len(self.dates) > (8 if self.kind in _JUMPS else 3):
            return f"{count} from {day(self.dates[0])} to {day(self.dates[-1])}"
        details = [f" ({detail})" for detail in self.details] or [""] * len(self.dates)
        places = [day(date) + detail for date, detail in zip(self.dates, details, strict=True)]
        return f"{count}, {listed(places, 8)}" if self.kind in _DROPPED else listed(places, 8)

    @property
    def negative(self) -> bool:
        """A zero may be a vendor's blank, but a negative close is meant."""
        return self.kind == "non-positive" and any(float(text) < 0 for text in self.details)

    def keeping(self, kept: Bools) -> "Flag":
        details = tuple(text for text, keep in zip(self.details, kept, strict=False) if keep)
        return Flag(self.kind, self.asset, self.dates[kept], details)


def flags_on(flags: Sequence[Flag], first: Any, last: Any, columns: Collection[str]) -> list[Flag]:
    """Those that bear on the returns from `first` to `last`, for one who reads these columns."""
    read = (flag for flag in flags if _COLUMNS.get(flag.kind, set()) <= set(columns))
    cut = (flag.keeping((flag.dates >= first) & (flag.dates <= last)) for flag in read)
    return [flag for flag in cut if len(flag.dates)]


def flag_notes(flags: Sequence[Flag], several_assets: bool, held: bool = False) -> Iterator[Note]:
    """A note for each flag, or one for a kind that many assets share. `held` is in a portfolio."""
    for kind, (title, noun, advice) in KINDS.items():
        found = [flag for flag in flags if flag.kind == kind]
        if len(found) > 2:
            total = counted(sum(len(flag.dates) for flag in found), noun)
            assets = listed([flag.asset for flag in found], 5)
            yield _note(f"{title} in {assets}: {total}. {advice}", found, held)
            continue
        for flag in found:
            whose = f" in {flag.asset}" if several_assets else ""
            yield _note(f"{title}{whose}: {flag.where}. {advice}", [flag], held)


def repairs_for(flags: Sequence[Flag]) -> tuple[str, ...]:
    """What removes these flags of one kind. A jump goes by its date, so that a later crash is not
    taken for another split."""
    name = REPAIRS[flags[0].kind].name
    if flags[0].kind not in _JUMPS or not isinstance(flags[0].dates, pd.DatetimeIndex):
        return (name,)
    dated = sorted({f"{name}:{day(date)}" for flag in flags for date in flag.dates})
    return tuple(dated) if len(dated) <= _MOST_DATED_REPAIRS else (name,)


def _note(text: str, flags: Sequence[Flag], held: bool) -> Note:
    kind, assets = flags[0].kind, tuple(flag.asset for flag in flags)
    if kind in SERIOUS and kind in REPAIRS:
        note = warning(text, kind, REPAIRS[kind].label, repair=repairs_for(flags))
    elif negative := tuple(flag.asset for flag in flags if flag.negative):
        advice = "Keep such prices, and measure by differences"
        note = (
            warning(text, kind, advice, differences=negative)
            if held
            else by_differences_warning(text, kind, advice, "levels")
        )
    else:
        note = Note(text, kind, WARNING if kind in SERIOUS else INFO)
    return note.but(assets=assets)


class Calendar:
    """The dates on which an asset is quoted, with their gaps and weekends."""

    def __init__(self, dates: pd.Index) -> None:
        self.dates, self.flags = dates, []
        self.weekdays: Ints | None = None  # where weekends are quoted
        if isinstance(dates, pd.DatetimeIndex) and len(dates) > 1:
            frequency, steps = detect_frequency(dates), days_between(dates)
            long = steps > _LONGEST_STEP[frequency]
            gaps = Flag("gap", "", dates[1:][long], tuple(f"after {n} days" for n in steps[long]))
            weekends = Flag("weekend", "", dates[(dates.day_of_week >= 5) & (frequency == "daily")])
            self.flags = [flag for flag in (gaps, weekends) if len(flag.dates)]
            if frequency == "seven-day" or len(weekends.dates):
                self.weekdays = dates.day_of_week.to_numpy()


def find_flags(asset: str, calendar: Calendar, fields: Mapping[str, Floats]) -> list[Flag]:
    """`fields` holds the close, and any of open, high and low, on the quoted dates."""
    close = fields["close"]
    if len(close) < 2:
        return []
    logs, returns = np.log(close), np.full(len(close), np.nan)
    np.subtract(logs[1:], logs[:-1], out=returns[1:])
    masks = {**_jumps(returns), **_repeats(close, calendar), **_bars(fields)}
    flags = [
        Flag(kind, asset, calendar.dates[mask], _sizes(returns[mask]) if kind in _JUMPS else ())
        for kind, mask in masks.items()
        if mask.any()
    ]
    return flags + [replace(flag, asset=asset) for flag in calendar.flags]


def _jumps(returns: Floats) -> dict[str, Bools]:
    size = np.abs(returns)
    if not (size > _LEAST_JUMP).any():
        return {}
    moving = size[size > 0]
    usual = 1.4826 * float(np.median(moving)) if len(moving) > 2 else 0.0
    large = size > np.clip(10 * usual, _LEAST_JUMP, max(0.4, 5 * usual))
    factor = np.exp(np.minimum(size, 50))
    unit = factor >= 8
    split = large & ~unit & (factor > 1.8) & (np.abs(factor / np.round(factor) - 1) < 0.06)
    return {"unit": unit, "split": split, "move": large & ~unit & ~split}


def _sizes(returns: Floats) -> tuple[str, ...]:
    return tuple(
        f"{np.expm1(r):+.0%}"
        if abs(r) < 2
        else f"{'times' if r > 0 else 'divided by'} {np.exp(min(abs(r), 50)):,.0f}"
        for r in returns
    )


def _repeats(close: Floats, calendar: Calendar) -> dict[str, Bools]:
    same = np.append(False, close[1:] == close[:-1])
    if not same.any():
        return {}
    run = np.cumsum(~same)
    stale, last = same & (np.bincount(run)[run] >= _STALE_RUN), same & (run == run[-1])
    # A peg or a thinly traded share often stands still: the last run must be beyond its habit.
    before = same[~last][1:][-250:]
    habit = (before.sum() + 1) / (len(before) + 1)
    suspended = last & (last.sum() >= _STALE_RUN and habit < 0.9 and habit ** last.sum() < 1e-4)
    filled = _filled(same & ~last, calendar.weekdays, ~last) if run[-1] > 2 else same & False
    return {"stale": stale & ~suspended, "suspended": suspended, "filled weekends": filled}


def _filled(same: Bools, weekdays: Ints | None, counting: Bools) -> Bools:
    """The one or two days of the week that nearly always repeat a price, while the others move;
    with them the holidays, which were filled in the same way."""
    if weekdays is None:
        return np.zeros_like(same)
    days = np.bincount(weekdays[counting], minlength=7)
    closed = (days >= 4) & (np.bincount(weekdays, same, 7) >= 0.9 * days)
    on_closed = closed[weekdays]
    if not closed[5:].any() or closed.sum() > 2 or same[~on_closed].mean() > 0.75:
        return np.zeros_like(same)
    filled = on_closed & (same | ~counting)
    if same[~on_closed].mean() < _MOST_HOLIDAYS:
        filled |= same
    # Where Sunday and Monday repeat Saturday, the weekend was filled backwards.
    return np.append(filled[1:], False) if closed[0] else filled


def _bars(fields: Mapping[str, Floats]) -> dict[str, Bools]:
    close = fields["close"]
    if len(fields) == 1:
        return {}
    opens, high, low = (fields.get(name, close * np.nan) for name in ("open", "high", "low"))
    top, bottom = np.fmax(opens, close), np.fmin(opens, close)
    flat = _prevailing(high == low)
    repeated = np.abs(opens / np.roll(close, 1) - 1) < 1e-9
    return {
        "impossible": (high < top * (1 - _ROUNDING)) | (low > bottom * (1 + _ROUNDING)),
        "no range": flat,
        "repeated open": _prevailing(repeated) & ~flat,
    }


def _prevailing(mask: Bools) -> Bools:
    """Where it holds as a habit, and not by chance."""
    width = min(_STRETCH, len(mask))
    share = np.convolve(mask, np.ones(width) / width, "same")
    return mask & (share > 0.4) & (len(mask) >= 10)
