"""Years between dates, by each day count."""

import datetime
from functools import cache

import numpy as np
import pandas as pd
from dateutil.easter import easter

from varcore.arrays import Floats

DAYS_PER_YEAR = {"actual/365": 365, "actual/360": 360, "30/360": 360, "business/252": 252}

_FIXED_HOLIDAYS = ((1, 1), (4, 21), (5, 1), (9, 7), (10, 12), (11, 2), (11, 15), (12, 25))
_FROM_EASTER = (-48, -47, -2, 60)  # Carnival's two days, Good Friday and Corpus Christi


def years_between(starts: pd.DatetimeIndex, ends: pd.DatetimeIndex, day_count: str) -> Floats:
    """A row per start and a column per end."""
    first = starts.to_numpy().astype("datetime64[D]")[:, None]
    last = ends.to_numpy().astype("datetime64[D]")
    if day_count == "business/252":
        days = np.busday_count(first, last, busdaycal=_brazilian_calendar())
    elif day_count == "30/360":
        months = (last.astype("datetime64[M]") - first.astype("datetime64[M]")).astype(np.int64)
        start_day, end_day = np.minimum(starts.day.to_numpy(), 30)[:, None], ends.day.to_numpy()
        days = 30 * months + np.where(start_day == 30, np.minimum(end_day, 30), end_day) - start_day
    else:
        days = (last - first).astype(np.int64)
    return days / DAYS_PER_YEAR[day_count]


@cache
def _brazilian_calendar() -> np.busdaycalendar:
    """The national holidays. 20 November has been one since 2024."""
    holidays = []
    for year in range(1980, 2200):
        holidays += [datetime.date(year, *day) for day in _FIXED_HOLIDAYS]
        holidays += [easter(year) + datetime.timedelta(days) for days in _FROM_EASTER]
        holidays += [datetime.date(year, 11, 20)] * (year >= 2024)
    return np.busdaycalendar(holidays=holidays)
