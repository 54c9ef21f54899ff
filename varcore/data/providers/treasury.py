"""The US Treasury's par yield curve, from FRED's constant-maturity series."""

from typing import Any

import pandas as pd

from varcore.data.differences import by_differences
from varcore.data.providers.tickers import load_names
from varcore.errors import InputError
from varcore.notes import Note

_SERIES = {
    **{f"{months} Mo": f"fred:DGS{months}MO" for months in (1, 3, 6)},
    **{f"{years} Yr": f"fred:DGS{years}" for years in (1, 2, 3, 5, 7, 10, 20, 30)},
}
_FIRST = "1990-01-01"


def treasury_yields(
    start: Any = None, end: Any = None, refresh: bool = False
) -> tuple[pd.DataFrame, list[Note]]:
    """In percent. A term that cannot be had stops all: the curve would silently change shape.

    The note, if any, says that a copy stands in for a download that failed.
    """
    copies: list[Note] = []
    loaded, columns = load_names(list(_SERIES.values()), _FIRST, None, refresh), {}
    for term, name in _SERIES.items():
        if isinstance(prices := loaded[name], InputError):
            raise type(prices)(f"The US Treasury's curve could not be loaded. {prices}")
        copies += [note for note in prices.remarks if note.kind == "old copy"]
        # Bills have yielded exactly zero, which is no missing quote.
        prices = by_differences(prices, dict.fromkeys(prices.assets, "yields"))
        columns[term] = prices.close.iloc[:, 0]
    first, last = (None if date is None else pd.Timestamp(date) for date in (start, end))
    notes = [note.about("The US Treasury's curve").but(assets=()) for note in copies[:1]]
    return pd.concat(columns, axis=1, sort=True).loc[first:last], notes
