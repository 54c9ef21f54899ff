"""The pooled formula on the portfolio's own P&L. It fits nothing, so many books go at once."""

from dataclasses import dataclass, replace

import numpy as np

from varcore.arrays import Floats, Ints
from varcore.forecasting.subject import Windows
from varcore.methods.base import History
from varcore.methods.pooled.moves import DEPTH, BookHistory, as_days
from varcore.parallel import Progress, blocks
from varcore.portfolio.approaches.nudging import NARROW
from varcore.portfolio.approaches.series import Series, SeriesGauge

_BOOKS_AT_ONCE = 128
_YEAR = 250
_WHOLLY_LONG = 0.5  # net over gross, from which a book has the tails of a long one


@dataclass(frozen=True, eq=False)
class Pooling(Series):
    def history(self, exposures: Floats, windows: Windows) -> tuple[History, Floats, Floats]:
        windows = replace(windows, starts=np.maximum(windows.starts, windows.ends - DEPTH))
        plain, size, tilt = super().history(exposures, windows)
        dates = as_days(self.market.dates[1:])
        if dates is not None and not np.array_equal(plain.ends, windows.ends):  # laid end to end
            shifts = np.repeat(windows.ends - plain.ends, plain.sizes)
            dates = dates[np.arange(len(shifts)) + shifts]
        lean = np.clip(self._net(exposures, windows) / _WHOLLY_LONG, -1, 1)
        return BookHistory(**vars(plain), dates=dates, lean=lean), size, tilt

    def _net(self, exposures: Floats, windows: Windows) -> Floats:
        """Net over gross, with each leg weighed by its usual move: shares beside a larger short
        in calm bonds still fall as shares do."""
        signs = self.market.at_risk & ~self.market.by_differences
        risks = exposures * self.market.at_risk
        if (risks < 0).any() or self.market.by_differences.any():
            starts = np.maximum(windows.starts, windows.ends - _YEAR)
            first = starts.min()
            totals = np.zeros((windows.ends.max() - first + 1, len(signs)))
            np.abs(self.returns[first : windows.ends.max()]).cumsum(axis=0, out=totals[1:])
            risks *= totals[windows.ends - first] - totals[starts - first]
        gross = np.abs(risks).sum(axis=1)
        return (risks * signs).sum(axis=1) / np.where(gross > 0, gross, 1.0)

    def gauge(self, p: float, progress: Progress) -> SeriesGauge:
        return _Gauge(self, p)

    @property
    def nudge(self) -> float:
        return NARROW


@dataclass(frozen=True, eq=False)
class _Gauge(SeriesGauge):
    @property
    def notes(self) -> tuple[str, ...]:
        rule = (
            "The pooled formula reads the portfolio's P&L as one series. Marginal and component "
            "figures come from reading it again with each exposure nudged."
        )
        return (rule, *self._remarks)

    def _groups(self, books: Floats) -> list[Ints]:
        return [np.arange(rows.start, rows.stop) for rows in blocks(len(books), _BOOKS_AT_ONCE)]
