"""Series of returns, dressed as prices."""

from typing import Any

import numpy as np
import pandas as pd

from varcore.data.frequency import detect_frequency, period_before
from varcore.data.prices import Prices
from varcore.data.wording import counted, day
from varcore.errors import InputError
from varcore.notes import WARNING, Note

BASE_VALUE = 100.0
_LARGEST_EXPONENT = 690.0  # exp overflows a little above this


def from_returns(log_returns: Any, dates: Any = None) -> Prices:
    """One asset from its log returns: an array, a list, or a Series whose index may hold dates.

    The returns are used exactly as given. `close` is an index that starts at 100.
    """
    series = _as_series(log_returns)
    if dates is None and _holds_dates(series.index):
        dates = series.index
    if dates is None:
        series = series.set_axis(pd.RangeIndex(1, len(series) + 1))
    else:
        series = series.set_axis(_as_dates(dates, len(series))).sort_index()
    unusable = series.index[~np.isfinite(series.to_numpy())]
    if len(unusable):
        raise InputError(
            f"The returns hold {counted(len(unusable), 'missing or infinite value')}, the first at "
            f"{day(unusable[0])}. Remove them first, for example with dropna()."
        )
    name = series.name if isinstance(series.name, str) and series.name else "returns"
    close = cumulate(series)
    remarks = [
        Note("The data is a series of returns; the price shown is an index from 100.", "index")
    ]
    if series.std() > 0.25:
        remarks.append(
            Note(
                "The returns are large enough to be percentages. They are used as given, so "
                "results are in the same unit; divide by 100 for shares of a position.",
                "units",
                WARNING,
            )
        )
    return Prices(
        close.to_frame(name),
        frequency=detect_frequency(series.index),
        remarks=tuple(remarks),
        given_returns=series,
    )


def cumulate(log_returns: pd.Series) -> pd.Series:
    """An index that stands at 100 one period before the first return."""
    dates = log_returns.index
    start = period_before(dates) if isinstance(dates, pd.DatetimeIndex) else dates[0] - 1
    growth = np.concatenate([[0.0], log_returns.to_numpy().cumsum()])
    values = BASE_VALUE * np.exp(growth.clip(-_LARGEST_EXPONENT, _LARGEST_EXPONENT))
    return pd.Series(values, dates.insert(0, start))


def _as_series(log_returns: Any) -> pd.Series:
    if isinstance(log_returns, pd.DataFrame) and log_returns.shape[1] == 1:
        log_returns = log_returns.iloc[:, 0]
    try:
        values = np.array(log_returns, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError("The returns must be numbers, in an array, a list or a Series.") from None
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1 or not len(values):
        raise InputError(
            f"Expected one series of returns, not an array of shape {values.shape}. For several "
            "assets, use load(table, values='log-returns')."
        )
    if isinstance(log_returns, pd.Series):
        return pd.Series(values, log_returns.index, name=log_returns.name)
    return pd.Series(values)


def _holds_dates(index: pd.Index) -> bool:
    if index.inferred_type == "string":
        return bool(index.str.match(r"\d{4}-\d\d-\d\d").all())
    return index.inferred_type in ("datetime64", "datetime", "date", "period")


def _as_dates(dates: Any, count: int) -> pd.DatetimeIndex:
    try:
        index = pd.Index(dates)
        if isinstance(index, pd.PeriodIndex):
            index = index.to_timestamp(how="end")
        if not _holds_dates(index):
            raise ValueError
        index = pd.DatetimeIndex(index).tz_localize(None).normalize().as_unit("ns")
    except (TypeError, ValueError, OverflowError):
        raise InputError("The dates cannot be read. Write them as 2020-01-31.", "dates") from None
    if len(index) != count or index.hasnans:
        raise InputError(
            f"There are {counted(count, 'return')} but {counted(int(index.notna().sum()), 'date')}"
            ". Give one date for each return.",
            "dates",
        )
    if index.has_duplicates:
        raise InputError(
            f"{day(index[index.duplicated()][0])} has several returns. Give one return a date, "
            "or leave the dates out.",
            "dates",
        )
    return index.rename("date")
