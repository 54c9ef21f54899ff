"""Quotes to Prices: sorted, one row a date, and every dropped row accounted for."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from varcore.arrays import Bools, Floats, Ints
from varcore.data.doubts import yield_doubt
from varcore.data.frequency import days_between, detect_frequency
from varcore.data.midnights import on_trading_dates
from varcore.data.prices import RANGE_FIELDS, Prices
from varcore.data.quality import Flag
from varcore.data.quotes import Quotes
from varcore.data.refusals import PastLimit
from varcore.data.returns import cumulate
from varcore.data.tables.cells import MAX_CELLS
from varcore.data.wording import counted, day, listed, quoted
from varcore.errors import InputError
from varcore.limits import MAX_ASSETS
from varcore.notes import INFO, Note, as_notes

MAX_PRICES = MAX_CELLS // 3
_DAILY_RULES = {"open": "first", "high": "max", "low": "min", "close": "last"}
_LONGEST_PERIOD = 45  # days


class _Unusable(InputError):
    """One asset has nothing to measure. The others may."""


@dataclass
class _Series:
    quotes: Quotes
    stamps: np.ndarray
    fields: dict[str, Floats]
    bars: pd.DataFrame | None = None
    returns: pd.Series | None = None
    dropped: list[Flag] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def keep(self, rows: Bools | Ints) -> None:
        self.stamps = self.stamps[rows]
        self.fields = {name: values[rows] for name, values in self.fields.items()}

    def flag(self, kind: str, stamps: np.ndarray, details: Sequence[str] = ()) -> None:
        if len(stamps):
            dates = _index(_days(stamps))
            self.dropped.append(Flag(kind, self.quotes.name, dates, tuple(details)))


def check_assets(count: int) -> None:
    if count > MAX_ASSETS:
        raise PastLimit(
            f"The data holds {count:,} assets, past the limit of {MAX_ASSETS:,}. Keep fewer."
        )


def check_panel(dates: int, assets: int) -> None:
    if dates * assets > MAX_PRICES:
        raise PastLimit(
            f"{assets:,} assets on {dates:,} dates pass the limit of {MAX_PRICES:,} prices. "
            "Keep fewer assets or a shorter period."
        )


def to_prices(every: Sequence[Quotes]) -> Prices:
    check_assets(len(every))
    series, refused = [], {}
    for quotes in every:
        try:
            series.append(_clean(on_trading_dates(quotes) if len(every) > 1 else quotes))
        except _Unusable as error:
            refused[quotes.name] = error
    if not series:
        first = next(iter(refused.values()))
        raise InputError(str(first), first.option, first.choices)
    if len({one.stamps.dtype.kind for one in series}) > 1:
        raise InputError("Returns without dates cannot be set beside dated series. Add dates.")
    index = _index(np.unique(np.concatenate([one.stamps for one in series])))
    check_panel(len(index), len(series))
    names = [one.quotes.name for one in series]
    remarks = _remarks(series)
    if refused:
        cause = str(next(iter(refused.values())))
        remarks.append(Note(f"Left out: {listed(refused)}. {cause}", "left out", INFO, (*refused,)))
    stated = next((quotes.frequency for quotes in every if quotes.frequency), None)
    frames: dict[str, Any] = {f: _frame(series, f, index) for f in ("close", *RANGE_FIELDS)}
    return Prices(
        **frames,
        intraday={
            n: one.bars for n, one in zip(names, series, strict=True) if one.bars is not None
        },
        frequency=stated or detect_frequency(index),
        stated_frequency=stated,
        currencies={q.name: q.currency for q in every if q.currency and q.name not in refused},
        titles={q.name: q.title for q in every if q.title and q.name not in refused},
        remarks=tuple(remarks),
        dropped=tuple(flag for one in series for flag in one.dropped),
        given_returns=series[0].returns if len(series) == 1 else None,
        moves={q.name: q.moves for q in every if q.moves and q.name not in refused},
    )


def _remarks(series: Sequence[_Series]) -> list[Note]:
    """Each once, with the assets that it concerns."""
    assets: dict[Note, tuple[str, ...]] = defaultdict(tuple)
    for one in series:
        for note in as_notes(one.notes, "reading"):
            assets[note] += (one.quotes.name,)
    return [note.but(assets=names) for note, names in assets.items()]


def _frame(series: list[_Series], name: str, index: pd.Index) -> pd.DataFrame | None:
    if all(np.isnan(one.fields.get(name, np.nan)).all() for one in series):
        return None
    values = np.full((len(series), len(index)), np.nan)
    for row, one in zip(values, series, strict=True):
        row[np.searchsorted(index.to_numpy(), one.stamps)] = one.fields.get(name, np.nan)
    return pd.DataFrame(values.T, index, [one.quotes.name for one in series], copy=False)


def _clean(quotes: Quotes) -> _Series:
    series = _Series(quotes, quotes.stamps, dict(quotes.fields), notes=list(quotes.notes))
    # In a file that runs backwards, the last quote of a date is the one nearest the top.
    rows = np.arange(len(quotes.stamps))[:: -1 if quotes.stamps[0] > quotes.stamps[-1] else 1]
    order = rows[np.argsort(quotes.stamps[rows], kind="stable")]
    series.keep(order)
    _drop_unpriced(series, order)
    days = _days(series.stamps)
    intraday = _distinct(series.stamps) >= 1.5 * _distinct(days)
    if not intraday:
        series.stamps = days
    _drop_repeats(series, intraday)
    if quotes.are_returns:
        _cumulate(series, intraday)
    elif intraday:
        _to_daily(series)
        series.fields, series.bars = _without_bars(series)
    _check_span(series)
    if not (quotes.are_returns or quotes.values_stated or quotes.moves):
        series.notes += filter(None, [yield_doubt(quotes.name, series.fields["close"])])
    return series


def _drop_unpriced(series: _Series, order: Ints) -> None:
    quotes, close = series.quotes, series.fields["close"]
    priced = ~np.isnan(close)
    if not priced.any():
        example = next(iter(quotes.unreadable.values()), None)
        cause = f": it holds {example}" if example else ""
        raise _Unusable(f"{quotes.name} has no prices{cause}. Check its column in the source.")
    unreadable = np.isin(order, list(quotes.unreadable))
    holes = ~priced & ~unreadable
    if quotes.in_panel:
        holes &= np.maximum.accumulate(priced) & np.maximum.accumulate(priced[::-1])[::-1]
    series.flag("unquoted", series.stamps[holes])
    texts = [quotes.unreadable[place] for place in order[unreadable]]
    series.flag("unreadable", series.stamps[unreadable], texts)
    if not quotes.are_returns and not quotes.moves:
        invalid = close <= 0
        if (close < 0).sum() > max(2, 0.1 * priced.sum()) or invalid.sum() == priced.sum():
            first = day(_index(series.stamps[invalid])[0])
            raise _Unusable(
                f"{quotes.name} has {counted(int(invalid.sum()), 'zero or negative value')}, the "
                f"first on {first}, and prices must be positive. If they are returns, or "
                "levels or yields that can be negative, set the option `values`.",
                "values",
                ("levels", "yields"),
            )
        series.flag("non-positive", series.stamps[invalid], [f"{v:.12g}" for v in close[invalid]])
        priced &= ~invalid
    series.keep(priced)
    _blank_empty_ranges(series)


def _blank_empty_ranges(series: _Series) -> None:
    """Vendors write 0 for an open, high or low that they do not have."""
    ranges = {name: series.fields[name] for name in RANGE_FIELDS if name in series.fields}
    blanked = int(np.any([values <= 0 for values in ranges.values()], axis=0).sum())
    if blanked:
        series.fields |= {name: np.where(v > 0, v, np.nan) for name, v in ranges.items()}
        series.notes.append(
            f"{series.quotes.name} has a non-positive open, high or low in "
            f"{counted(blanked, 'row')}. Those count as missing; the closes are kept."
        )


def _drop_repeats(series: _Series, intraday: bool) -> None:
    stamps, close = series.stamps, series.fields["close"]
    repeated = stamps[1:] == stamps[:-1]
    if not repeated.any():
        return
    differing = repeated & (close[1:] != close[:-1])
    are_trades = intraday and len(series.fields) == 1
    if differing.sum() > max(3, 0.2 * len(stamps)) and not are_trades:
        raise InputError(
            f"{quoted(series.quotes.name)} has several prices for most dates, such as "
            f"{day(_index(stamps[1:][differing])[0])}. Name the column that tells the assets apart "
            "with the option `asset_column`, or add the time of each bar.",
            "asset_column",
        )
    if not are_trades:
        series.flag("duplicate", np.unique(stamps[1:][differing]))
    if copies := int((repeated & ~differing).sum()):
        series.notes.append(f"Dropped as a duplicate of another: {counted(copies, 'row')}.")
    series.keep(np.append(~repeated, True))


def _cumulate(series: _Series, intraday: bool) -> None:
    returns = pd.Series(series.fields["close"], _index(series.stamps))
    if intraday:
        returns = returns.groupby(returns.index.normalize()).sum()
        series.notes.append("Intraday returns were added up for each day.")
    level = cumulate(returns)
    series.returns, series.stamps = returns, level.index.to_numpy()
    if series.quotes.moves:
        series.returns, level = None, pd.Series(np.append(0.0, returns.cumsum()))
    series.fields = {"close": level.to_numpy()}


def _to_daily(series: _Series) -> None:
    close = series.fields["close"]
    columns = {name: series.fields.get(name, close) for name in _DAILY_RULES}
    filled = {name: np.where(np.isnan(values), close, values) for name, values in columns.items()}
    series.bars = pd.DataFrame(filled, pd.DatetimeIndex(series.stamps, name="time"))
    by_day = series.bars.groupby(_days(series.stamps))
    daily, counts = by_day.agg(_DAILY_RULES), by_day.size()
    series.stamps = daily.index.to_numpy()
    series.fields = {name: daily[name].to_numpy() for name in _DAILY_RULES}
    series.notes.append(
        "Intraday bars were combined into one open, high, low and close a day, and are kept for "
        "realised variance."
    )
    if counts.iloc[-1] < 0.8 * counts.median():
        series.notes.append(
            f"The last day, {day(daily.index[-1])}, has {counts.iloc[-1]:,} bars against a usual "
            f"{counts.median():,.0f}, so it may be unfinished."
        )


def _without_bars(series: _Series) -> tuple[dict[str, Floats], pd.DataFrame | None]:
    """Ranges and realised variance are made of ratios."""
    if series.quotes.moves:
        return {"close": series.fields["close"]}, None
    return series.fields, series.bars


def _check_span(series: _Series) -> None:
    index, name = _index(series.stamps), series.quotes.name
    if len(index) < 2:
        raise _Unusable(
            f"The history is too short: {name} has a price on one date only, {day(index[0])}, and "
            "a return needs two. Load a longer period."
        )
    if isinstance(index, pd.DatetimeIndex) and len(index) > 3:
        steps = days_between(index)
        step = np.median(steps)
        if step >= 5 and (close := int((steps < step / 3).sum())) > max(3, 0.05 * len(steps)):
            series.notes.append(
                f"The dates of {name} are mostly {step:,.0f} days apart, but {close:,} are much "
                "closer. Every row counts as one period, so keep to a stretch of one frequency."
            )
        if step > _LONGEST_PERIOD:
            raise _Unusable(
                f"The dates of {name} lie about {step:,.0f} days apart. Use daily, weekly or "
                "monthly prices, or check the option `date_order`."
            )


def _distinct(ascending: np.ndarray) -> int:
    return 1 + int((ascending[1:] != ascending[:-1]).sum())


def _days(stamps: np.ndarray) -> np.ndarray:
    return (
        stamps.astype("datetime64[D]").astype(stamps.dtype) if stamps.dtype.kind == "M" else stamps
    )


def _index(stamps: np.ndarray) -> pd.Index:
    return pd.Index(stamps, name="date" if stamps.dtype.kind == "M" else None)
