"""What a check sees: a forecast's figures, and the plain facts of its window."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from varcore.arrays import Floats
from varcore.methods.base import Method
from varcore.methods.distributions import Predictive

LOOKBACK = 2500  # the most returns that a check reads
_RECENT = 20


@dataclass(frozen=True, eq=False)
class Sample:
    """Past results of one period, as plain estimates of the VaR of one period."""

    results: Floats

    @cached_property
    def _ordered(self) -> Floats:
        return np.sort(self.results)

    @cached_property
    def _deviations(self) -> Floats:
        spans = (self.results, self.results[-250:], self.results[-_RECENT:])
        return np.sqrt([np.square(span).mean() for span in spans])

    def yardsticks(self, p: float) -> Floats:
        """The historical VaR; then the normal VaR of all, the last year and the last month."""
        middle = self._ordered[len(self.results) // 2]
        historical = middle - self._ordered[int(p * len(self.results))]
        return np.append(historical, -ndtri(p) * self._deviations)


@dataclass(frozen=True, eq=False)
class Evidence:
    """All that does not depend on the level, so that another level costs next to nothing."""

    method: Method
    horizon: int
    distribution: Predictive
    window: int
    results: Floats  # of today's holdings in the window's last periods, in the forecast's units
    dates: pd.Index
    largest_loss: float | None
    linear: bool

    @cached_property
    def median(self) -> float:
        return float(self.distribution.quantile(0.5)[0])

    @cached_property
    def whole(self) -> Sample:
        return Sample(self.results)

    @cached_property
    def moving(self) -> Sample:
        return Sample(self.results[self.results != 0])

    @cached_property
    def largest(self) -> int:
        """The place of the largest move."""
        return int(np.abs(self.results).argmax())

    @cached_property
    def without_largest(self) -> Sample:
        return Sample(np.delete(self.results, self.largest))


@dataclass(frozen=True, eq=False)
class Figure:
    evidence: Evidence
    p: float
    var: float
    es: float
    es_error: float | None  # None where nothing is simulated

    @property
    def method(self) -> Method:
        return self.evidence.method

    def yardsticks(self, sample: Sample) -> Floats:
        """Scaled to the horizon by the square root of time."""
        return sample.yardsticks(self.p) * np.sqrt(self.evidence.horizon)
