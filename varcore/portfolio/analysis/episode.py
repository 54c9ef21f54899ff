"""What each factor did between two dates."""

import datetime
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.data.wording import day, listed, quoted
from varcore.errors import InputError
from varcore.notes import INFO, WARNING, Note
from varcore.portfolio.checks import finite
from varcore.portfolio.valuation import Valuation

# How many days old a quote may be and still count as that date's.
_FRESH_DAYS = {"weekly": 7, "monthly": 31}
_LONG_WEEKEND = 5
_LEAST_COVERED = 0.5
_MOST_MISSED = 0.05  # of a period's working days, at its two ends


class Episode:
    """It reads each factor's own quotes, so a late listing hides no crisis from the others."""

    def __init__(self, valuation: Valuation, start: Any, end: Any) -> None:
        self.valuation, self._market = valuation, valuation.market
        self._is_dated = isinstance(self._market.dates, pd.DatetimeIndex)
        self._first, self._last = self._moment(start, "start"), self._moment(end, "end")
        if not self._first < self._last:
            raise InputError(f"The replay must start before it ends, not run {start} to {end}.")
        self._observed = self._changes(self._market.quotes)
        lacking = np.isnan(self._observed) & valuation.in_use
        self.missing = tuple(np.array(self._market.factors)[lacking].tolist())

    @cached_property
    def moves(self) -> Floats:
        """A factor's own, or else beta times its proxy's; NaN without either."""
        factors, moves = self.valuation.factors, self._observed.copy()
        proxies = factors.matching.proxy_quotes
        for name, move in zip(proxies, self._changes(proxies), strict=True):
            at = factors.places[str(name)]
            if np.isnan(moves[at]) and not np.isnan(move):
                moves[at] = factors.timeline.beta(at) * move
        return moves

    @property
    def is_covered(self) -> bool:
        sizes = self._market.touched(abs(self.valuation.parts).sum(axis=0))
        sizes[self._market.formulas.volatilities] = 0.0
        return bool(sizes[~np.isnan(self.moves)].sum() >= _LEAST_COVERED * sizes.sum())

    @property
    def notes(self) -> tuple[str, ...]:
        estimated = (
            f"There are no quotes for {listed(self.missing, 30)} in this period. The move is "
            "estimated from its proxy's, or else from the other factors' moves by correlation."
        )
        return (estimated,) * bool(self.missing) + self._cut_short() + self.coarse

    @cached_property
    def coarse(self) -> tuple[Note, ...]:
        """Weekly and monthly quotes seldom fall on the dates that are asked for."""
        market, asked = self._market, (self._first, self._last)
        if market.frequency not in _FRESH_DAYS:
            return ()
        used = self._dates_used()
        if pd.isna(used[0]) or self._last - market.dates[-1] > pd.Timedelta(days=31):
            return ()
        missed = sum(np.busday_count(u.date(), a.date()) for u, a in zip(used, asked, strict=True))
        if missed <= 0:
            return ()
        text = (
            f"The data is {market.frequency}, too coarse for these dates: its nearest quotes are "
            f"of {day(used[0])} and {day(used[1])}. Load daily prices."
        )
        grave = missed > _MOST_MISSED * np.busday_count(asked[0].date(), asked[1].date())
        return (Note(text, "coarse", WARNING if grave else INFO),)

    def _dates_used(self) -> list[Any]:
        """The calendar's, since a daily rate beside monthly prices has a quote on any date."""
        dates, quoted_on = self._market.dates, self._market.quotes.index
        return [
            (dates if at >= dates[0] else quoted_on).asof(at) for at in (self._first, self._last)
        ]

    def _cut_short(self) -> tuple[str, ...]:
        """An older quote stands in over a holiday, but so it does where the data simply stops."""
        quotes = self._market.quotes
        if not self._is_dated or self._market.frequency in _FRESH_DAYS:
            return ()
        stopped = quotes[quotes.index >= pd.offsets.BDay().rollback(self._last)].isna().all()
        names = quotes.columns[stopped & self.valuation.in_use & ~np.isnan(self._observed)]
        note = f"The quotes of {listed(names)} stop before the period ends"
        return (f"{note}, so its last days are left out.",) * bool(len(names))

    def _changes(self, quotes: pd.DataFrame) -> Floats:
        unknown, first, last = np.full(quotes.shape[1], np.nan), self._first, self._last
        if quotes.empty:
            return unknown
        days = _FRESH_DAYS.get(self._market.frequency, _LONG_WEEKEND)
        slack, dates = pd.Timedelta(days=days) if self._is_dated else 0, quotes.index
        opening = quotes[(dates >= first - slack) & (dates <= first)]
        closing = quotes[(dates >= last - slack) & (dates <= last) & (dates > first)]
        if opening.empty or closing.empty:
            return unknown
        return (closing.ffill().iloc[-1] - opening.ffill().iloc[-1]).to_numpy(copy=True)

    def _moment(self, value: Any, side: str) -> Any:
        if not self._is_dated:
            return finite(value, f"These returns have no dates, so the {side}")
        try:
            return pd.Timestamp(datetime.date.fromisoformat(str(value)[:10]))
        except ValueError:
            raise InputError(
                f"The {side} {quoted(value)} is not a date. Write it as 2020-01-31."
            ) from None
