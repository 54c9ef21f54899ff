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
from varcore.portfolio.approaches.scenarios import ScenarioGauge, by_origin
from varcore.portfolio.market.history import pnl_windows
from varcore.portfolio.market.matrices import product


@dataclass(frozen=True, eq=False)
class Revaluation(Approach):
    method: Historical

    def predict(self, exposures: Floats, progress: Progress) -> Prediction:
        returns = self.market.linear.returns(self._span)
        returns *= self._stretch
        spans = replace(self.windows, ends=self.windows.ends - self._span + 1)
        sizes = spans.ends - spans.starts

        def samples(rows: slice) -> Floats:
            table = np.full((len(sizes[rows]), sizes[rows].max()), np.nan)
            series = pnl_windows(returns, exposures[rows], spans.part(rows))
            for row, pnl in zip(table, series, strict=True):
                row[: len(pnl)] = pnl
            return table

        if not self.market.formulas:
            return Prediction(self._distribution(samples, sizes))
        moves = np.ascontiguousarray(self._moves().T)

        def revalued(origin: int) -> Floats:
            days, held = slice(spans.starts[origin], spans.ends[origin]), exposures[origin]
            row, linear = int(self.windows.ends[origin]), ~self.market.by_formula
            pnl = self.market.formulas.pnl(moves[:, days], held, row, self.horizon)
            return pnl + product(returns[days], held[linear])

        return Prediction(self._distribution(by_origin(revalued, sizes, progress), sizes))

    def gauge(self, p: float, progress: Progress) -> ScenarioGauge:
        rows = slice(self.rows.start, self.rows.stop - self._span + 1)
        market, moves = self.market, self._moves(rows) if self.market.formulas else np.empty(0)
        returns = self._stretch * market.returns(self._span, rows)
        for batch in market.formulas.batches:
            returns[:, batch.legs] = market.formulas.gains(batch, moves.T, -1, self.horizon).T

        def distribution(pnl: Floats) -> Predictive:
            return self._distribution(lambda some: pnl[some].copy(), np.full(*pnl.shape))

        return ScenarioGauge(returns, p, distribution, self.method.decay)

    def _moves(self, rows: slice = slice(None)) -> Floats:
        return self.market.stretched(self.market.log_returns(self._span, rows), self._stretch)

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
