"""Realised variance: a day's sum of squared intraday returns, none of which spans the night."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from varcore.arrays import Floats, Ints
from varcore.data.prices import Prices

DEFAULT_INTERVAL = 15
LONGEST_INTERVAL = 240
SHORT, PARTIAL = "short", "partial"

_INTERVALS = (1, 2, 3, 5, 10, 15, 20, 30, 45, 60, 90, 120, 180, LONGEST_INTERVAL)
_SHORT_SHARE = 0.8
_USUAL_DAYS = 21


def has_bars(prices: Prices | None) -> bool:
    return prices is not None and prices.assets[0] in prices.intraday


@dataclass(frozen=True, eq=False)
class Sessions:
    """One asset's intraday bars, grouped by calendar day."""

    stamps: pd.DatetimeIndex
    opens: Floats
    closes: Floats

    @classmethod
    def of(cls, prices: Prices, rows: slice = slice(None)) -> Self:
        """The bars on those rows' dates."""
        bars = prices.intraday[prices.assets[0]]
        bars = bars[bars.index.normalize().isin(prices.close.index[rows]) & (bars["close"] > 0)]
        closes = bars["close"].to_numpy(float)
        opens = bars["open"].to_numpy(float) if "open" in bars else closes
        return cls(pd.DatetimeIndex(bars.index), np.where(opens > 0, opens, closes), closes)

    @cached_property
    def _seconds(self) -> Ints:
        return self.stamps.to_numpy().astype("datetime64[s]").astype(np.int64)

    @cached_property
    def _firsts(self) -> Ints:
        return np.flatnonzero(np.diff(self._seconds // 86_400, prepend=-(2**40)))

    @cached_property
    def _counts(self) -> Ints:
        return np.diff(self._firsts, append=len(self.stamps))

    @cached_property
    def dates(self) -> pd.DatetimeIndex:
        return self.stamps[self._firsts].normalize()

    @cached_property
    def bar_minutes(self) -> float:
        """The usual time between a day's bars; 0 if no day has two."""
        gaps = np.delete(np.diff(self._seconds), self._firsts[1:] - 1)
        return float(np.median(gaps)) / 60 if len(gaps) else 0.0

    def variance(self, interval: int = DEFAULT_INTERVAL) -> pd.Series:
        """From each day's first price, through the last price of every `interval` minutes.

        A day with a single bar has no realised variance.
        """
        days = np.repeat(np.arange(len(self._firsts)), self._counts)
        slots = (self._seconds - self._seconds[self._firsts][days]) // (60 * interval)
        sampled = np.flatnonzero(np.diff(days * 86_400 + slots, append=-1))
        days, prices = days[sampled], self.closes[sampled]
        before = np.roll(prices, 1)
        before[np.diff(days, prepend=-1) > 0] = self.opens[self._firsts]
        sums = np.bincount(days, np.log(prices / before) ** 2, len(self._firsts))
        return pd.Series(np.where(self._counts > 1, sums, np.nan), self.dates, name="realised")

    @cached_property
    def flagged(self) -> pd.DataFrame:
        """The short days, and the last day if it is partial, judged by the month before each.

        A short day has under 80% of the usual bars. A partial one stops before the usual close.
        """
        lasts = self._firsts + self._counts - 1
        days = pd.DataFrame({"bars": self._counts, "end": self._seconds[lasts] % 86_400})
        usual = days.rolling(_USUAL_DAYS, min_periods=1).median().shift()
        kind = np.where(days["bars"] < _SHORT_SHARE * usual["bars"], SHORT, "").astype(object)
        # Clock changes move the close for months, so the last week has a say too.
        if len(days) > 1 and days["end"].iloc[-1] < min(
            usual["end"].iloc[-1], days["end"].iloc[-6:-1].median()
        ):
            kind[-1] = PARTIAL
        table = pd.DataFrame(
            {
                "kind": kind,
                "bars": self._counts,
                "usual_bars": usual["bars"].to_numpy(),
                "first_bar": self.stamps[self._firsts],
                "last_bar": self.stamps[lasts],
            },
            self.dates,
        )
        return table[kind != ""]

    @property
    def intervals(self) -> tuple[int, ...]:
        """The round sampling intervals, in minutes, that are whole numbers of bars."""
        bar = max(1, round(self.bar_minutes))
        return tuple(step for step in _INTERVALS if step % bar == 0) or (bar,)

    def signature(self) -> pd.DataFrame:
        """The full days' mean realised variance at each interval, and its standard error."""
        table = pd.DataFrame({step: self.variance(step) for step in self.intervals})
        table = table.drop(self.flagged.index)
        return pd.DataFrame({"variance": table.mean(), "error": table.sem()}).rename_axis("minutes")
