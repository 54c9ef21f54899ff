"""The daily variances that a method forecasts, window by window, with what was repaired."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from varcore.arrays import Bools, Floats
from varcore.data.prices import Prices
from varcore.data.wording import counted, day
from varcore.methods.base import History
from varcore.methods.least_squares import in_use, row_means
from varcore.methods.ranges.estimators import ESTIMATORS, Candles, Estimator, closed_share
from varcore.methods.ranges.realised import PARTIAL, SHORT, Sessions
from varcore.notes import Note, as_notes

REALISED = "realised"

# A few opens equal the previous close by chance.
_STALE_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class RangeMeasure:
    estimator: Estimator
    history: History
    closed: float | None = None  # None takes each window's own share

    @property
    def whole_day(self) -> bool:
        return self.estimator.whole_day

    @cached_property
    def candles(self) -> Candles:
        return Candles.of(self.history.prices, self.history.returns[: self.history.ends[-1]])

    @cached_property
    def _unmeasured(self) -> Bools:
        return self.estimator.unmeasured(self.candles)

    @cached_property
    def _formula(self) -> Floats:
        return np.where(
            self._unmeasured, self.candles.returns**2, self.estimator.formula(self.candles)
        )

    @cached_property
    def _squares(self) -> Floats:
        return np.where(self._unmeasured, 0.0, [self.candles.o**2, self.candles.c**2])

    def table(self, windows: History) -> Floats:
        """A row of daily variances per window."""
        values = _windows_of(self._formula, windows)
        if not self.estimator.night_weight:
            return values
        night, session = (_windows_of(squares, windows) for squares in self._squares)
        closed: Floats | float | None = self.closed
        if closed is None:
            means = row_means(night, windows.sizes), row_means(session, windows.sizes)
            closed = closed_share(*means)[:, None]
        unmeasured = _windows_of(self._unmeasured, windows) == 1
        return np.where(unmeasured, values, self.estimator.blend(night, values, closed))

    def notes(self) -> tuple[str, ...]:
        used, needs = in_use(self.history), self.estimator.needs
        flat = self.candles.flat & ("high" in needs)
        stale = self.candles.stale_open & ~self._unmeasured & ("open" in needs)
        events = {
            "a price is missing, so the squared return stands in": self._unmeasured & ~flat,
            "the high equals the low, so the squared return stands in": flat,
            "the open or close lay outside the quoted range, which was widened to hold it": (
                self.candles.widened & ("high" in needs)
            ),
        }
        if stale[used].mean() > _STALE_SHARE:
            events[
                "the open merely repeats the previous close, so the overnight move cannot be told "
                "from the session's. Prefer gk2, which needs no open, or other dates"
            ] = stale
        return _count_days(events, used, self.history.prices)


@dataclass(frozen=True, eq=False)
class RealisedMeasure:
    prices: Prices
    history: History
    interval: int
    whole_day = False

    @cached_property
    def _sessions(self) -> Sessions:
        return Sessions.of(
            self.prices, slice(self.history.starts[0] + 1, self.history.ends[-1] + 1)
        )

    @cached_property
    def _realised(self) -> Floats:
        dates = self.prices.close.index[1 : self.history.ends[-1] + 1]
        return self._sessions.variance(self.interval).reindex(dates).to_numpy()

    @cached_property
    def _values(self) -> Floats:
        squares = self.history.returns[: len(self._realised)] ** 2
        return np.where(np.isnan(self._realised), squares, self._realised)

    def table(self, windows: History) -> Floats:
        return _windows_of(self._values, windows)

    def notes(self) -> tuple[str, ...]:
        dates = self.prices.close.index[1 : len(self._realised) + 1]
        kinds, bar = self._sessions.flagged["kind"], self._sessions.bar_minutes
        events = {
            "there are too few intraday bars, so the squared return stands in": (
                np.isnan(self._realised)
            ),
            "trading was short, with under 80% of the usual bars; those days count as they are": (
                dates.isin(kinds.index[kinds == SHORT])
            ),
        }
        notes = _count_days(events, in_use(self.history), self.prices)
        if bar > self.interval:
            notes += (
                Note(
                    f"The bars are {bar:g} minutes apart, so returns span that and not "
                    f"{counted(self.interval, 'minute')}.",
                    "bars",
                ),
            )
        if (kinds == PARTIAL).any():
            notes += (
                Note(
                    f"The last day in use, {day(kinds.index[-1])}, is partial: it stops before the "
                    "usual close, which lowers its variance and the forecast made from it.",
                    "partial day",
                ),
            )
        return notes


Measure = RangeMeasure | RealisedMeasure


def unsupported(estimator: str, prices: Prices | None) -> str | None:
    """Why a range estimator cannot be computed on this data, if so."""
    lacking = ESTIMATORS[estimator].lacking(prices)
    if lacking is None:
        return None
    holder = "a portfolio's profit and loss has none" if prices is None else "this data has none"
    return (
        f"The estimator {estimator} needs {lacking} prices, and {holder}. Use one asset with "
        "open, high, low and close prices, or set `estimator=gk0`, which needs closes only."
    )


def _windows_of(series: np.ndarray, windows: History) -> Floats:
    return replace(windows, returns=series).padded()


def _count_days(events: dict[str, Bools], used: Bools, prices: Prices | None) -> tuple[str, ...]:
    total = counted(int(used.sum()), prices.period if prices else "day")
    counts = {event: int(days[used].sum()) for event, days in events.items()}
    return as_notes((f"On {n:,} of {total} {event}." for event, n in counts.items() if n), "bars")
