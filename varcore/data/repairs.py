"""Repairs of flagged prices. None is made unless it is asked for, and each leaves a note."""

import datetime
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.data.frequency import detect_frequency
from varcore.data.prices import RANGE_FIELDS, Prices
from varcore.data.quality import REPAIRS, Flag
from varcore.data.wording import counted, day, listed, quoted
from varcore.errors import InputError
from varcore.notes import Note

_DATED = ("split", "unit")
_ROUND_RATIOS = np.array(
    [8, 10, 12, 15, 20, 25, 30, 40, 50, 100, 200, 250, 500, *10.0 ** np.arange(3, 13)]
)
_LARGEST_OWN_MOVE = 0.15
_MOST_REPAIRS = 500


def checked_repairs(asked: Any) -> tuple[str, ...]:
    """From a name, names between commas, or a list. `split:2020-08-31` repairs that date alone."""
    items = [asked] if isinstance(asked, str) else [] if asked is None else asked
    if not isinstance(items, list | tuple) or not all(isinstance(item, str) for item in items):
        raise _refusal(asked)
    words = [word.strip().lower() for item in items for word in item.split(",") if word.strip()]
    if len(words) > _MOST_REPAIRS:
        raise InputError(f"There are over {_MOST_REPAIRS} repairs. Leave out the dates.", "repair")
    return tuple(dict.fromkeys(map(_checked, words)))


def repaired(prices: Prices, repairs: Iterable[str]) -> Prices:
    """Jumps are removed by scaling the prices before them, so the last price stays as written."""
    if not (asked := set(repairs)):
        return prices
    jumps, repeats = [], []
    for flag in prices.flags:
        if flag.kind not in REPAIRS:
            continue
        name = REPAIRS[flag.kind].name
        if name in _DATED:
            chosen = [name in asked or f"{name}:{day(date)}" in asked for date in flag.dates]
            jumps += [flag.keeping(np.array(chosen))] * any(chosen)
        elif name in asked:
            repeats.append(flag)
    return _without(_rescaled(prices, jumps), repeats)


def _checked(word: str) -> str:
    name, dated, date = word.partition(":")
    name = {"splits": "split", "units": "unit"}.get(name, name)
    if name not in _names() or (dated and name not in _DATED):
        raise _refusal(word)
    try:
        return f"{name}:{datetime.date.fromisoformat(date)}" if dated else name
    except ValueError:
        raise _refusal(word) from None


def _names() -> tuple[str, ...]:
    return tuple(dict.fromkeys(repair.name for repair in REPAIRS.values()))


def _refusal(asked: object) -> InputError:
    return InputError(
        f"The option `repair` takes {listed(_names())}, or one jump as in split:2020-08-31; not "
        f"{quoted(asked)}.",
        "repair",
    )


def _ratio(step: float, kind: str) -> float:
    """The round ratio in a price's step; the rest is the day's own move. Failing one, all of it."""
    size = max(step, 1 / step)
    candidates = np.array([round(size)]) if kind == "split" else _ROUND_RATIOS
    misses = np.abs(np.log(candidates / size))
    ratio = float(candidates[misses.argmin()]) if misses.min() < _LARGEST_OWN_MOVE else size
    return ratio if step > 1 else 1 / ratio


def _rescaled(prices: Prices, jumps: list[Flag]) -> Prices:
    if not jumps:
        return prices
    dates, notes = prices.close.index, []
    factors = np.ones(prices.close.shape)
    for flag in jumps:
        quotes = prices.close[flag.asset].dropna()
        steps: Floats = (quotes / quotes.shift()).loc[flag.dates].to_numpy()
        ratios = [_ratio(step, flag.kind) for step in steps]
        for date, ratio in zip(flag.dates, ratios, strict=True):
            factors[dates < date, prices.assets.index(flag.asset)] *= ratio
        changes = (
            f"before {day(date)} {'multiplied' if r > 1 else 'divided'} by {max(r, 1 / r):,.6g}"
            for date, r in zip(flag.dates, ratios, strict=True)
        )
        notes.append(_note(flag, f"the prices {listed(changes, 8)}"))
    by_date = pd.DataFrame(factors, dates, prices.close.columns)
    tables: dict[str, Any] = {name: table * by_date for name, table in _tables(prices).items()}
    intraday = {
        asset: bars.mul(by_date[asset].reindex(bars.index.normalize()).to_numpy(), axis=0)
        for asset, bars in prices.intraday.items()
    }
    return replace(prices, **tables, intraday=intraday, remarks=(*prices.remarks, *notes))


def _without(prices: Prices, repeats: list[Flag]) -> Prices:
    if not repeats:
        return prices
    gone = np.zeros(prices.close.shape, dtype=bool)
    for flag in repeats:
        gone[prices.close.index.isin(flag.dates), prices.assets.index(flag.asset)] = True
    counts = dict(zip(prices.assets, gone.sum(axis=0).tolist(), strict=True))
    notes = [
        _note(flag, f"{counted(counts[flag.asset], 'repeated price')} dropped") for flag in repeats
    ]
    tables: dict[str, Any] = {name: table.mask(gone) for name, table in _tables(prices).items()}
    remarks = (*prices.remarks, *dict.fromkeys(notes))
    cut = replace(prices, **tables, remarks=remarks).select(*prices.assets)
    return replace(cut, frequency=cut.stated_frequency or detect_frequency(cut.close.index))


def _tables(prices: Prices) -> dict[str, pd.DataFrame]:
    tables = {name: getattr(prices, name) for name in ("close", *RANGE_FIELDS)}
    return {name: table for name, table in tables.items() if table is not None}


def _note(flag: Flag, what: str) -> Note:
    return Note(f"Repaired as asked in {flag.asset}: {what}.", "repaired", assets=(flag.asset,))
