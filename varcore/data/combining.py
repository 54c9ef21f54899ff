"""Several sources as one Prices."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from varcore.data.frequency import detect_frequency
from varcore.data.prices import RANGE_FIELDS, Prices


def combine(parts: Sequence[Prices]) -> Prices:
    """The assets side by side, on every date on which any of them has a quote."""
    if len(parts) == 1:
        return parts[0]
    close = pd.concat([part.close for part in parts], axis=1, sort=True)
    ranges: dict[str, Any] = {}
    for name in RANGE_FIELDS:
        tables = [getattr(part, name) for part in parts if getattr(part, name) is not None]
        ranges[name] = pd.concat(tables, axis=1, sort=True).reindex_like(close) if tables else None
    return Prices(
        close,
        **ranges,
        intraday={a: bars for part in parts for a, bars in part.intraday.items()},
        frequency=detect_frequency(close.index),
        currencies={a: code for part in parts for a, code in part.currencies.items()},
        titles={a: title for part in parts for a, title in part.titles.items()},
        remarks=tuple(remark for part in parts for remark in part.remarks),
    )
