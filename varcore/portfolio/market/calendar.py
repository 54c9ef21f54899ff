"""The dates on which a portfolio is measured.

The bulk of the exposure sets them. A young, thinly quoted, suspended, delisted or negligible
factor does not: its missing returns are filled instead.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from varcore.arrays import Bools, Floats, Ints
from varcore.data.frequency import PERIODS_PER_YEAR, days_between, detect_frequency

# Fewer dates than this at either end are a difference of calendars, not a late listing.
SLACK = 5
_NEGLIGIBLE = 0.002  # of the gross exposure
_FEWEST_QUOTES = 0.9  # of the weekdays; no exchange has more holidays than this leaves
# Dates in a row without a quote. Shanghai has closed for 13 at the lunar new year.
_LONGEST_HOLIDAY, _LONGEST_SLIP = 14, 4
_MOST_HOLIDAYS = 0.3  # of the dates; beyond it, a "day" would be much longer than a day
_ENOUGH_YEARS, _AMPLE_YEARS = 4, 10
_STILL_QUOTED = 0.2  # of the exposure; on less, today's figure would be made up
_COARSE = ("weekly", "monthly")
_SAME_CLOSE = 4  # days: on such data, quotes this near each other close the same period


@dataclass(frozen=True, eq=False)
class Stakes:
    """What each factor means to the portfolio."""

    shares: Floats  # of the gross exposure, that move with the factor
    held: Floats  # the same, but zero for one that only comes along, as an exchange rate does
    binding: Bools  # it is not filled, so every date needs its quote

    @classmethod
    def of(cls, direct: Floats, along: Floats, rates: Bools, delicate: Iterable[Ints]) -> Self:
        """From the gross money that is held in each factor, and that is only seen through it.

        Foreign cash sets the span only where little else is held: a rate is usually loaded whole.
        A `delicate` group, a curve or a volatility, is filled only if little depends on it.
        """
        direct = direct if direct.any() else np.ones(len(direct))
        shares, binding = direct / direct.sum(), np.zeros(len(direct), dtype=bool)
        held = shares * ~rates if shares[~rates].sum() >= _STILL_QUOTED else shares
        shares = shares + along / direct.sum()
        for group in delicate:
            binding[group] = shares[group].sum() >= _STILL_QUOTED
        return cls(shares, held, binding)

    @property
    def major(self) -> Bools:
        """All but the smallest factors, which together are negligible."""
        order = np.argsort(self.shares, kind="stable")
        minor = order[np.cumsum(self.shares[order]) < _NEGLIGIBLE]
        return ~np.isin(np.arange(len(order)), minor)


def book_calendar(dates: pd.Index, quoted: Bools, backed: Bools, stakes: Stakes) -> pd.Index:
    """`quoted` has a row per date and a column per factor. `backed` is the same, and also true
    where the factor's proxy has a quote."""
    held = stakes.held * stakes.major
    rows = np.flatnonzero(backed[:, held > 0].any(axis=1))
    rows = _at_the_pace_of_most(dates, rows, backed, held)
    if detect_frequency(dates[rows]) in _COARSE:
        # One source dates a month by its last day, and another by its last trading day.
        repeated = np.append(days_between(dates[rows]) <= _SAME_CLOSE, False)
        rows = rows[~repeated | backed[rows][:, held > 0].all(axis=1)]
        quoted, backed = (_lately(dates, each) for each in (quoted, backed))
    rows = rows[_span(dates[rows], quoted[rows], backed[rows], held)]
    kept = _without_holidays(dates, rows, quoted, stakes)
    return dates[kept[quoted[kept][:, stakes.binding].all(axis=1)]]


def _at_the_pace_of_most(
    dates: pd.Index, rows: np.ndarray, backed: Bools, held: Floats
) -> np.ndarray:
    """Where most of the exposure is quoted weekly or monthly, so is the portfolio."""
    sparse = np.flatnonzero((held > 0) & (backed.sum(axis=0) <= len(rows) * 2 / 3))
    if held[sparse].sum() <= held.sum() / 2:
        return rows
    coarse = [at for at in sparse if detect_frequency(dates[backed[:, at]]) in _COARSE]
    if held[coarse].sum() <= held.sum() / 2:
        return rows
    own = np.flatnonzero(backed[:, max(coarse, key=lambda at: backed[:, at].sum())])
    return own if own[-1] - own[0] > (rows[-1] - rows[0]) / 10 else rows


def _lately(dates: pd.Index, quoted: Bools) -> Bools:
    """Whether there is a quote on each date, or in the few days before it."""
    counts = np.vstack([np.zeros(quoted.shape[1], np.int32), quoted.cumsum(axis=0, dtype=np.int32)])
    return counts[1:] > counts[dates.searchsorted(dates - pd.Timedelta(days=_SAME_CLOSE))]


def _span(dates: pd.Index, quoted: Bools, backed: Bools, held: Floats) -> slice:
    voters = np.flatnonzero((held > 0) & backed.any(axis=0))
    weights, year = held[voters], PERIODS_PER_YEAR[detect_frequency(dates)]
    stop = len(dates) - _reached(backed[::-1, voters].argmax(axis=0), weights, _STILL_QUOTED)
    own, earliest = quoted[:, voters].argmax(axis=0), backed[:, voters].argmax(axis=0)
    start = _reached(own, weights, 0.9)
    if stop - start < _AMPLE_YEARS * year:
        start = _reached(earliest, weights, 0.5)
    if stop - start < _ENOUGH_YEARS * year:
        enough = earliest[stop - earliest >= _ENOUGH_YEARS * year]
        start = int(enough.max() if len(enough) else earliest.min())
    return slice(start, stop)


def _reached(rows: np.ndarray, weights: Floats, share: float) -> int:
    """The first of the rows by which this share of the weight has come in."""
    order = np.argsort(rows, kind="stable")
    # A negligible position must not tip an even split.
    enough = np.cumsum(weights[order]) >= (share - _NEGLIGIBLE) * weights.sum()
    return int(rows[order][enough.argmax()])


def _without_holidays(
    dates: pd.Index, rows: np.ndarray, quoted: Bools, stakes: Stakes
) -> np.ndarray:
    """A date goes when a market is shut, so that the next return spans it for every factor."""
    frequency = detect_frequency(dates[rows])
    working = np.ones(len(rows), dtype=bool)
    if isinstance(dates, pd.DatetimeIndex) and frequency not in _COARSE:
        working = dates[rows].day_of_week < 5
    has, slack = quoted[rows], SLACK * (frequency not in _COARSE) + 1
    own_dates = quoted[rows[0] : rows[-1] + 1].sum(axis=0)
    regular = stakes.major & has[: slack + 1].any(axis=0) & has[-slack - 1 :].any(axis=0)
    shut = np.zeros(len(rows))
    for factor in np.flatnonzero(regular & ~has.all(axis=0)):
        suspended = _suspended(has[:, factor])
        if own_dates[factor] >= _FEWEST_QUOTES * (working & ~suspended).sum():
            shut += stakes.shares[factor] * (~has[:, factor] & ~suspended)
        else:
            regular[factor] = False
    if not (regular & (stakes.held > 0)).any() and frequency == "daily":
        shut[~working] = 1.0
    kept = shut < _NEGLIGIBLE
    if (working & ~kept).sum() > _MOST_HOLIDAYS * working.sum():
        kept = shut <= stakes.shares[regular].sum() / 2
    return rows[kept]


def _suspended(has: Bools) -> Bools:
    """The gaps that are too long for a holiday. A factor with hardly any other gaps keeps the
    portfolio's own holidays, so there a week is too long."""
    gap = np.cumsum(has)
    lengths = np.bincount(gap, ~has)
    own_holidays = np.count_nonzero(lengths) > 1 + len(has) / 250
    return ~has & (lengths[gap] > (_LONGEST_HOLIDAY if own_holidays else _LONGEST_SLIP))
