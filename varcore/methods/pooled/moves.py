"""The days on which a price moved, with their ranges and dates.

A day without a move is left out: it is a holiday, a filled weekend or a stale quote far more often
than it is evidence of calm.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from varcore.arrays import Floats, Ints
from varcore.data.prices import Prices
from varcore.methods.base import History

DEPTH = 1000  # the most returns of a window that are read

_ROUNDING = 1e-12
# How many times the size of the close-to-close return each range usually is.
_USUAL_RANGE, _USUAL_TRUE_RANGE = 1.65, 1.9
_CLOSE_OUTSIDE = 0.1  # of the range: closing auctions and rounding go this far
_BAD_TICK, _BAD_TICK_RETURNS = 0.25, 5
_LONGEST_WAIT = 10  # a longer one is a suspension, and says nothing of how often the price moves


@dataclass(frozen=True, eq=False, kw_only=True)
class BookHistory(History):
    """A portfolio's P&L, which has no prices to take dates from."""

    dates: np.ndarray | None  # a day per return
    lean: Floats  # by origin, from 1 for a long book to -1 for a short one


@dataclass(frozen=True, eq=False)
class Moves:
    """Origin i knows moves `starts[i]` to `ends[i] - 1`. Where a day's high and low are not sound,
    the size of its return stands in for both ranges."""

    returns: Floats
    ranges: Floats  # from low to high
    true_ranges: Floats  # the same, stretched to the previous close
    sound: Floats  # 1 or 0
    waits: Floats  # periods since the previous move
    starts: Ints
    ends: Ints
    days: Ints | None  # counted from 1970
    next_days: Ints | None  # the trading day after each origin

    @classmethod
    def of(cls, history: History, use_ranges: bool = True) -> Self:
        firsts = np.maximum(history.starts, history.ends - DEPTH)
        first = int(firsts.min())
        moved = first + np.flatnonzero(np.abs(history.returns[first:]) > _ROUNDING)
        returns = history.returns[moved]
        ranges, true_ranges, sound = _ranges(history.prices if use_ranges else None, moved, returns)
        waits = np.minimum(np.diff(moved, prepend=first - 1), _LONGEST_WAIT).astype(np.float64)
        starts, ends = np.searchsorted(moved, firsts), np.searchsorted(moved, history.ends)
        dates, days, next_days = dates_of(history), None, None
        if dates is not None and history.frequency in ("daily", "seven-day"):
            week = "1111100" if history.frequency == "daily" else "1111111"
            after = np.busday_offset(dates[history.ends - 1], 1, "backward", week)
            days, next_days = dates[moved].astype(np.int64), after.astype(np.int64)
        return cls(returns, ranges, true_ranges, sound, waits, starts, ends, days, next_days)


def dates_of(history: History) -> np.ndarray | None:
    """The day on which each return ends, where known."""
    if isinstance(history, BookHistory):
        return history.dates
    return None if history.prices is None else as_days(history.prices.close.index[1:])


def as_days(index: pd.Index) -> np.ndarray | None:
    if not isinstance(index, pd.DatetimeIndex):
        return None
    return index.tz_localize(None).to_numpy().astype("datetime64[D]")


def _ranges(prices: Prices | None, moved: Ints, returns: Floats) -> tuple[Floats, Floats, Floats]:
    sizes = np.abs(returns)
    if prices is None or prices.high is None or prices.low is None:
        return sizes, sizes, np.zeros(len(sizes))
    close, high, low = (
        table.to_numpy(np.float64)[moved + 1, 0]
        for table in (prices.close, prices.high, prices.low)
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        above, below = np.log(high / close), np.log(low / close)
        width = above - below
        sound = (width > _ROUNDING) & (width < _BAD_TICK + _BAD_TICK_RETURNS * sizes)
        sound &= np.minimum(above, -below) >= -_CLOSE_OUTSIDE * width
        stretched = np.maximum(above, -returns) - np.minimum(below, -returns)
    return (
        np.where(sound, width / _USUAL_RANGE, sizes),
        np.where(sound, stretched / _USUAL_TRUE_RANGE, sizes),
        sound.astype(np.float64),
    )
