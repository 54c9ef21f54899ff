"""Daily series of several time zones, joined on one clock: each is stamped at its own midnight."""

from dataclasses import replace

import numpy as np

from varcore.data.quotes import Quotes

_DAY, _QUARTER_HOUR = np.timedelta64(1, "D"), np.timedelta64(15, "m")
_EVENING = np.timedelta64(
    6, "h"
)  # no midnight further west is later than this, on an eastern clock
_MOST_TIMES = 4  # a zone and the clock may each have summer time
_NOTE = (
    "The times are local midnights on another zone's clock, which puts some dates a day early. "
    "Each was moved to its trading date."
)


def on_trading_dates(quotes: Quotes) -> Quotes:
    """One of several series, without the rows of the others, and on its own dates.

    A price that only repeats at some time of day was carried forward to another series' row.
    """
    stamps, close = quotes.stamps, quotes.fields["close"]
    if stamps.dtype.kind != "M" or quotes.unreadable:
        return quotes
    days = stamps.astype("datetime64[D]")
    if not (times := stamps - days).any():
        return quotes
    rows = np.flatnonzero(~np.isnan(close))
    rows = rows[np.argsort(stamps[rows], kind="stable")]
    own_times = np.unique(times[rows[1:]][np.diff(close[rows]) != 0])
    if not 0 < len(own_times) <= _MOST_TIMES or (own_times % _QUARTER_HOUR).any():
        return quotes
    rows = rows[np.isin(times[rows], own_times)]
    days, late = days[rows], times[rows] >= _EVENING
    moved = days + late * _DAY
    early = (~np.is_busday(days)).mean() > 0.05 + 5 * (~np.is_busday(moved)).mean()
    dates = moved if early else days
    if len(np.unique(dates)) < len(dates):
        return quotes
    return replace(
        quotes,
        stamps=dates.astype(stamps.dtype),
        fields={name: values[rows] for name, values in quotes.fields.items()},
        notes=(*quotes.notes, *[_NOTE] * bool(early)),
    )
