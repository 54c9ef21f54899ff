"""Several sources as one Prices."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from varcore.data.cleaning import check_assets, check_panel
from varcore.data.frequency import detect_frequency
from varcore.data.prices import RANGE_FIELDS, Prices
from varcore.data.wording import distinct_name
from varcore.errors import InputError


def combine(parts: Sequence[Prices]) -> Prices:
    """The assets side by side, on every date on which any of them has a quote."""
    if len(parts) == 1:
        return parts[0]
    if len({isinstance(part.close.index, pd.DatetimeIndex) for part in parts}) > 1:
        raise InputError("Returns without dates cannot be set beside dated series. Add dates.")
    taken: set[str] = set()
    parts = [_renamed(part, taken) for part in parts]
    check_assets(len(taken))
    check_panel(max(len(part.close) for part in parts), len(taken))
    close = pd.concat([part.close for part in parts], axis=1, sort=True)
    ranges: dict[str, Any] = {}
    for name in RANGE_FIELDS:
        tables = [getattr(part, name) for part in parts if getattr(part, name) is not None]
        ranges[name] = pd.concat(tables, axis=1, sort=True).reindex_like(close) if tables else None
    stated = next((part.stated_frequency for part in parts if part.stated_frequency), None)
    return Prices(
        close,
        **ranges,
        intraday={a: bars for part in parts for a, bars in part.intraday.items()},
        frequency=stated or detect_frequency(close.index),
        stated_frequency=stated,
        currencies={a: code for part in parts for a, code in part.currencies.items()},
        titles={a: title for part in parts for a, title in part.titles.items()},
        moves={a: kind for part in parts for a, kind in part.moves.items()},
        remarks=tuple(remark for part in parts for remark in part.remarks),
        dropped=tuple(flag for part in parts for flag in part.dropped),
    )


def _renamed(part: Prices, taken: set[str]) -> Prices:
    """With names that are not yet taken, and remarks tied to its own assets."""
    names = {}
    for asset in part.assets:
        names[asset] = distinct_name(asset, taken)
        taken.add(names[asset])
    changes: dict[str, Any] = {
        name: table.rename(columns=names)
        for name in ("close", *RANGE_FIELDS)
        if (table := getattr(part, name)) is not None
    }
    for name in ("intraday", "currencies", "titles", "moves"):
        changes[name] = {names[asset]: value for asset, value in getattr(part, name).items()}
    return replace(
        part,
        **changes,
        remarks=tuple(
            remark.but(assets=tuple(names.get(a, a) for a in remark.assets or part.assets))
            for remark in part.remarks
        ),
        dropped=tuple(replace(flag, asset=names[flag.asset]) for flag in part.dropped),
    )
