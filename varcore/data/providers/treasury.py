"""The US Treasury's par yield curve, from FRED's constant-maturity series."""

import datetime
from concurrent.futures import ThreadPoolExecutor

import pandas as pd

from varcore.data.providers import fred
from varcore.data.providers.download import Download, cached, keep, old_copy
from varcore.errors import InputError
from varcore.notes import Note, as_notes

NAME = "fred:treasury"

_SERIES = {
    **{f"{months}M": f"DGS{months}MO" for months in (1, 3, 6)},
    **{f"{years}Y": f"DGS{years}" for years in (1, 2, 3, 5, 7, 10, 20, 30)},
}
_AT_ONCE = 4
_ABOUT = "The curve is the US Treasury's par yields, in percent, as FRED publishes them."


def treasury_curve(
    start: datetime.date | None = None, end: datetime.date | None = None, *, refresh: bool = False
) -> tuple[pd.DataFrame, tuple[Note, ...]]:
    """Par yields in percent, compounded twice a year: a row per day, a column from 1M to 30Y.

    A maturity is empty in the years when the Treasury did not publish it.
    """
    curve, _ = cached(NAME, lambda copy: copy.table[list(_SERIES)]) or (None, None)
    notes = [_ABOUT]
    if curve is None or refresh or not curve.is_fresh:
        try:
            curve = _fetch()
            keep(NAME, curve)
        except InputError as error:
            if curve is None:
                reason = f"The Treasury's curve could not be loaded. {error}"
                raise type(error)(reason, "curve") from None
            notes.insert(0, old_copy("The Treasury's curve", curve, error))
    first, last = (day and pd.Timestamp(day) for day in (start, end))
    table = curve.table.loc[first:last].dropna(axis=1, how="all").rename_axis("Date")
    if table.empty:
        raise InputError("The Treasury's curve has no yields in that period. Widen it.", "start")
    return table, as_notes(notes, "curve")


def _fetch() -> Download:
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        series = pool.map(lambda code: fred.fetch(code, None, None), _SERIES.values())
        table = pd.concat([got.table["close"] for got in series], axis=1, keys=_SERIES, sort=True)
    return Download(table.set_axis(pd.DatetimeIndex(table.index).as_unit("ns")), "USD")
