"""Calendars: how often a series is quoted, and the words that go with it."""

from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from varcore.data.wording import quoted
from varcore.errors import InputError

PERIOD_NAMES = {"daily": "day", "seven-day": "day", "weekly": "week", "monthly": "month"}
PERIODS_PER_YEAR = {"daily": 252, "seven-day": 365, "weekly": 52, "monthly": 12}


def days_between(dates: pd.Index) -> np.ndarray:
    return np.diff(dates.to_numpy().astype("datetime64[D]")).astype(np.int64)


def detect_frequency(dates: pd.Index) -> str:
    """From the typical spacing of ascending dates. Undated rows count as days."""
    if not isinstance(dates, pd.DatetimeIndex) or len(dates) < 3:
        return "daily"
    spacing = np.median(days_between(dates))
    if spacing >= 20:
        return "monthly"
    if spacing >= 5:
        return "weekly"
    # Each weekday holds a seventh of a seven-day calendar; a stray Sunday session does not.
    rarest = np.bincount(dates.day_of_week, minlength=7).min()
    return "seven-day" if rarest >= 0.07 * len(dates) else "daily"


def frequency_note(frequency: str) -> str | None:
    if frequency == "daily":
        return None
    if frequency == "seven-day":
        return "Quotes cover seven days a week, so a horizon counts calendar days."
    period = PERIOD_NAMES[frequency]
    return f"The data is {frequency}: returns, windows and horizons count {period}s, not days."


def period_before(dates: pd.DatetimeIndex) -> pd.Timestamp:
    """The date on which the first of a series of returns began."""
    steps = {
        "daily": pd.offsets.BDay(),
        "seven-day": pd.DateOffset(days=1),
        "weekly": pd.DateOffset(weeks=1),
        "monthly": pd.offsets.MonthEnd() if dates[0].is_month_end else pd.DateOffset(months=1),
    }
    return dates[0] - steps[detect_frequency(dates)]


def as_day(value: Any, side: str) -> pd.Timestamp:
    """The start or the end of a date range. A year or a month, as text, means all of it."""
    try:
        if not isinstance(value, str | Integral):
            return pd.Timestamp(value).tz_localize(None).normalize()
        # 01/02/2020 means different days to different people.
        if str(value).strip()[:4].isdecimal():
            span = pd.Period(str(value))
            return (span.start_time if side == "start" else span.end_time).normalize()
    except (ValueError, TypeError, AttributeError, OverflowError):
        pass
    raise InputError(f"The {side} {quoted(value)} is not a date. Write it as 2020-01-31.", side)
