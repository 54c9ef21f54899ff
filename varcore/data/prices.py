"""Prices: what every source becomes."""

import hashlib
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from numbers import Integral
from typing import Any, Self

import numpy as np
import pandas as pd

from varcore.arrays import Bools
from varcore.data.frequency import PERIOD_NAMES, as_day, detect_frequency, frequency_note
from varcore.data.quality import FILLING, Calendar, Flag, find_flags, flag_notes
from varcore.data.wording import counted, day, listed, quoted
from varcore.errors import InputError
from varcore.notes import Note, as_notes

RANGE_FIELDS = ("open", "high", "low")


@dataclass(frozen=True, eq=False, repr=False)
class Prices:
    """Ascending dates and a column per asset, with NaN where an asset has no quote.

    Returns given without dates are numbered instead: the index then holds 0, 1, 2, ...
    """

    close: pd.DataFrame
    open: pd.DataFrame | None = None
    high: pd.DataFrame | None = None
    low: pd.DataFrame | None = None
    intraday: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # open, high, low, close
    frequency: str = "daily"  # or "seven-day", "weekly", "monthly"
    currencies: Mapping[str, str] = field(default_factory=dict)  # ISO codes, where known
    titles: Mapping[str, str] = field(default_factory=dict)
    remarks: tuple[Note, ...] = ()  # what was assumed or dropped on the way in
    dropped: tuple[Flag, ...] = ()  # rows of the source that `close` no longer shows
    given_returns: pd.Series | None = (
        None  # one asset's log returns, where `close` derives from them
    )
    stated_frequency: str | None = None  # the user's, which holds whatever dates are left
    # The assets that move by differences: levels, yields, or pnl, whose close is its running sum.
    moves: Mapping[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        dates = self.close.index
        span = f", {day(dates[0])} to {day(dates[-1])}" if len(dates) else ""
        return f"<Prices of {listed(self.assets)}: {counted(len(dates), self.period)}{span}>"

    @cached_property
    def assets(self) -> tuple[str, ...]:
        return tuple(self.close.columns.tolist())

    @property
    def period(self) -> str:
        """What one row spans: day, week or month."""
        return PERIOD_NAMES[self.frequency]

    @cached_property
    def quote_counts(self) -> dict[str, int]:
        return dict(zip(self.assets, self.close.count().tolist(), strict=True))

    def title(self, asset: str) -> str:
        return self.titles.get(asset, asset)

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What was assumed, dropped or flagged in these assets."""
        flagged = flag_notes(self.flags, len(self.assets) > 1)
        return as_notes([frequency_note(self.frequency), *self.remarks, *flagged], "frequency")

    @cached_property
    def flags(self) -> tuple[Flag, ...]:
        """What looks wrong in these assets on these dates."""
        tables = {name: getattr(self, name) for name in ("close", *RANGE_FIELDS)}
        arrays = {name: t.to_numpy(np.float64) for name, t in tables.items() if t is not None}
        found = list(self.dropped)
        calendars: dict[bytes, Calendar] = {}  # most assets of a panel share theirs
        for place, asset in enumerate(self.assets):
            if asset in self.moves:
                continue  # These checks read ratios.
            rows = arrays["close"][:, place] > 0
            fields = {name: values[:, place][rows] for name, values in arrays.items()}
            if (key := rows.tobytes()) not in calendars:
                calendars[key] = Calendar(self.close.index[rows])
            found += find_flags(asset, calendars[key], fields)
        if self.given_returns is not None:  # a return is what it says, but a zero may be filling
            found = [f for f in found if f in self.dropped or f.kind in FILLING]
        return tuple(found)

    @cached_property
    def digest(self) -> str:
        """Equal for equal data, and so a cache key."""
        labels = (self.assets, self.frequency, self.currencies, self.titles, list(self.intraday))
        total = hashlib.sha256(repr(labels).encode())
        total.update(repr(self.moves).encode() * bool(self.moves))
        tables = (self.close, self.open, self.high, self.low, self.given_returns)
        for table in (*tables, *self.intraday.values()):
            total.update(b"|")
            if table is not None:
                dates = table.index
                stamps = dates.as_unit("us").asi8 if isinstance(dates, pd.DatetimeIndex) else dates
                total.update(np.asarray(stamps, dtype=np.int64).tobytes())
                total.update(table.to_numpy(dtype=np.float64).tobytes())
        return total.hexdigest()

    def select(self, *assets: str) -> Self:
        """Those assets, on the dates on which at least one of them has a quote."""
        if len(assets) == 1 and isinstance(assets[0], list | tuple | pd.Index):
            assets = tuple(assets[0])
        if not assets:
            raise InputError(f"Name an asset to select. The data holds {listed(self.assets)}.")
        for asset in assets:
            if not isinstance(asset, Hashable) or asset not in self.close.columns:
                raise self._unknown(asset)
        close = self.close[list(dict.fromkeys(assets))].dropna(how="all")
        if close.empty:
            raise InputError(f"There is no quote for {listed(assets)}. Choose another asset.")
        if len(close) == len(self.close):
            return self if tuple(close.columns) == self.assets else self._cut(close)
        return replace(self._cut(close), frequency=self._frequency_on(close.index))

    def between(self, start: Any = None, end: Any = None) -> Self:
        """From `start` to `end`, both included. A year or a month, as text, means all of it."""
        if start is None and end is None:
            return self
        first = None if start is None else self._bound(start, "start")
        last = None if end is None else self._bound(end, "end")

        def within(index: pd.Index) -> Bools:
            kept = np.ones(len(index), dtype=bool) if first is None else index >= first
            return kept if last is None else kept & (index <= last)

        dates = self.close.index
        if not within(dates).any():
            raise InputError(
                f"There are no prices from {start or 'the start'} to {end or 'the end'}. The data "
                f"runs from {day(dates[0])} to {day(dates[-1])}: choose dates in that span, the "
                "earlier one first."
            )
        dropped = (flag.keeping(within(flag.dates)) for flag in self.dropped)
        cut = self._cut(self.close[within(dates)])
        return replace(cut, dropped=tuple(flag for flag in dropped if len(flag.dates)))

    def single(self) -> Self:
        """Itself without unquoted dates, or a refusal if it holds several assets."""
        if len(self.assets) != 1:
            raise InputError(
                f"The data holds {counted(len(self.assets), 'asset')} ({listed(self.assets)}). "
                f"Choose one, as in prices.select({self.assets[0]!r}), or build a Portfolio.",
                "asset",
                self.assets,
            )
        always_quoted = len(self.close) and not np.isnan(self.close.to_numpy()).any()
        return self if always_quoted else self.select(self.assets[0])

    def log_returns(self) -> pd.Series:
        """One asset's returns, each dated at its end: one fewer than `single().close` has rows.

        Of an asset that moves by differences, they are its changes.
        """
        close = self.single().close.iloc[:, 0]
        if self.moves:
            return close.diff().iloc[1:]
        if self.given_returns is not None:
            return self.given_returns.loc[close.index[1:]].rename(close.name)
        return np.log(close).diff().iloc[1:]

    def aligned(self) -> "Alignment":
        """The assets on one calendar: the dates on which every one of them has a quote.

        No price is carried forward, since that would invent days without risk. A return spans
        the dates left out, so no move is lost.
        """
        quoted_on = self.close.notna().to_numpy()
        shared = np.flatnonzero(quoted_on.all(axis=1))
        if len(shared) < 2:
            first, last = quoted_on.argmax(axis=0), quoted_on[::-1].argmax(axis=0)
            raise InputError(
                f"{listed(self.assets)} share fewer than two quoted dates, so they cannot be "
                f"combined. {self.assets[first.argmax()]} starts latest and "
                f"{self.assets[last.argmax()]} ends first: leave one out, or load more history."
            )
        used = quoted_on.any(axis=1)
        inside = int(used[shared[0] : shared[-1] + 1].sum())
        lost, outside = inside - len(shared), int(used.sum()) - inside
        if len(shared) == len(self.close):
            return Alignment(self, 0, 0, None)
        cut = self._cut(self.close.iloc[shared])
        dates = cut.close.index
        note = (
            f"The assets are aligned on the {counted(len(dates), 'date')} on which all have a "
            f"quote, {day(dates[0])} to {day(dates[-1])}. That leaves out {counted(lost, 'date')} "
            f"within this span and {outside:,} outside it; no price is carried forward."
        )
        remarks = (*cut.remarks, Note(note, "calendar"))
        prices = replace(cut, frequency=self._frequency_on(dates), remarks=remarks)
        return Alignment(prices, lost, outside, note)

    def _frequency_on(self, dates: pd.Index) -> str:
        return self.stated_frequency or detect_frequency(dates)

    def _unknown(self, asset: object) -> InputError:
        by_lower_case = {name.lower(): name for name in self.assets}
        near = get_close_matches(str(asset).lower(), by_lower_case, 1)
        hint = f" Did you mean {by_lower_case[near[0]]!r}?" if near else " Choose one of those."
        message = f"There is no asset {quoted(asset)}. The data holds {listed(self.assets, 12)}."
        return InputError(message + hint, "asset", self.assets)

    def _bound(self, value: Any, side: str) -> Any:
        if not isinstance(self.close.index, pd.DatetimeIndex):
            if isinstance(value, Integral):
                return value
            raise InputError(f"These returns have no dates: give the {side} as a row number.", side)
        return as_day(value, side)

    def _cut(self, close: pd.DataFrame) -> Self:
        kept = set(close.columns)
        ranges: dict[str, Any] = {}
        for name in RANGE_FIELDS:
            table = getattr(self, name)
            if table is not None:
                table = table.reindex(index=close.index, columns=close.columns)
            ranges[name] = table if table is not None and table.notna().to_numpy().any() else None
        intraday = {
            asset: bars[bars.index.normalize().isin(close.index)]
            for asset, bars in self.intraday.items()
            if asset in kept
        }
        return replace(
            self,
            close=close,
            **ranges,
            intraday={asset: bars for asset, bars in intraday.items() if len(bars)},
            currencies={a: code for a, code in self.currencies.items() if a in kept},
            titles={a: title for a, title in self.titles.items() if a in kept},
            moves={a: kind for a, kind in self.moves.items() if a in kept},
            dropped=tuple(flag for flag in self.dropped if flag.asset in kept),
            remarks=tuple(r for r in self.remarks if not r.assets or kept.intersection(r.assets)),
        )


@dataclass(frozen=True)
class Alignment:
    prices: Prices
    lost_days: int  # inside the shared span, where only some assets were quoted
    outside_days: int  # before the last asset starts, or after the first one ends
    note: str | None  # the rule and the counts, if any date was left out
