"""Series that move by differences: prices that can be zero or negative, yields, and P&L."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.data.prices import RANGE_FIELDS, Prices

_FIRST_CHANGES = 250
# What was said of them as prices.
_OUTDATED = ("yields", "non-positive")


def by_differences(prices: Prices, kinds: Mapping[str, str]) -> Prices:
    """With those assets as levels or yields, and their zero and negative closes back in place."""
    new = {a: kind for a, kind in kinds.items() if prices.moves.get(a) not in (kind, "pnl")}
    if not new:
        return prices
    lost = [f for f in prices.dropped if f.kind == "non-positive" and f.asset in new]
    close = prices.close
    for flag in lost:
        values = pd.Series(list(map(float, flag.details)), flag.dates).groupby(level=0).last()
        close = close.reindex(close.index.union(values.index))
        close[flag.asset] = close[flag.asset].fillna(values)
    ranges = {
        name: table.reindex(close.index).assign(**dict.fromkeys(new, np.nan))
        for name in RANGE_FIELDS
        if (table := getattr(prices, name)) is not None
    }
    kept: dict[str, Any] = {
        name: table if table.notna().any(axis=None) else None for name, table in ranges.items()
    }
    remarks = (
        note
        for note in prices.remarks
        if note.kind not in _OUTDATED or not set(note.assets or prices.assets) <= set(new)
    )
    return replace(
        prices,
        close=close,
        **kept,
        intraday={a: bars for a, bars in prices.intraday.items() if a not in new},
        moves={**prices.moves, **new},
        remarks=tuple(remarks),
        dropped=tuple(flag for flag in prices.dropped if flag not in lost),
        given_returns=None,
    )


def went_negative(prices: Prices) -> set[str]:
    return {flag.asset for flag in prices.dropped if flag.negative}


def step_of(levels: Floats) -> float:
    """A unit in which the changes are as small as daily returns, which is what methods expect.
    It is a power of two, so dividing by it changes no digit."""
    changes = np.abs(np.diff(levels[~np.isnan(levels)]))
    first = changes[changes > 0][:_FIRST_CHANGES]
    return float(2 ** np.round(np.log2(100 * first.mean()))) if len(first) else 1.0
