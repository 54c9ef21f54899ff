"""Historical simulation: each origin's positions, revalued on the window's compounded returns."""

from dataclasses import dataclass, replace

import numpy as np

from varcore.arrays import Floats, Ints
from varcore.methods.base import Prediction
from varcore.methods.distributions import Empirical, Predictive
from varcore.methods.distributions.empirical import Samples
from varcore.methods.distributions.weighted import AgeWeighted
from varcore.methods.historical import Historical
from varcore.parallel import Progress
from varcore.portfolio.approaches.base import Approach
from varcore.portfolio.approaches.scenarios import ScenarioGauge
from varcore.portfolio.market.history import pnl_windows


@dataclass(frozen=True, eq=False)
class Revaluation(Approach):
    method: Historical

    def predict(self, exposures: Floats, progress: Progress) -> Prediction:
        returns = self._stretch * self.market.returns(self._span)
        spans = replace(self.windows, ends=self.windows.ends - self._span + 1)
        sizes = spans.ends - spans.starts

        def samples(rows: slice) -> Floats:
            table = np.full((len(sizes[rows]), sizes[rows].max()), np.nan)
            series = pnl_windows(returns, exposures[rows], spans.part(rows))
            for row, pnl in zip(table, series, strict=True):
                row[: len(pnl)] = pnl
            return table

        return Prediction(self._distribution(samples, sizes))

    def gauge(self, p: float, progress: Progress) -> ScenarioGauge:
        rows = slice(self.rows.start, self.rows.stop - self._span + 1)
        returns = self._stretch * self.market.returns(self._span, rows)

        def distribution(pnl: Floats) -> Predictive:
            return self._distribution(lambda some: pnl[some].copy(), np.full(*pnl.shape))

        return ScenarioGauge(returns, p, distribution, self.method.decay)

    def _distribution(self, samples: Samples, sizes: Ints) -> Predictive:
        decay, linear = self.method.decay, self.method.quantile == "linear"
        if decay == 1:
            return Empirical(samples, sizes, linear)
        return AgeWeighted(lambda at: samples(slice(at, at + 1))[0], sizes, decay, linear)

    @property
    def _span(self) -> int:
        return self.horizon if self.method.multiday == "overlap" else 1

    @property
    def _stretch(self) -> float:
        return float(np.sqrt(self.horizon / self._span))
