"""Variance-covariance: the P&L is taken as normal, and linear in the factors' simple returns."""

from dataclasses import dataclass

import numpy as np

from varcore.arrays import Floats
from varcore.methods.base import Prediction
from varcore.methods.distributions import Scaled, StandardNormal
from varcore.parallel import Progress, blocks, parallel_map
from varcore.portfolio.approaches.base import Approach
from varcore.portfolio.market.history import Market, pnl_windows, simple
from varcore.portfolio.market.matrices import covariance, weighed

_BLOCK_ORIGINS = 64


@dataclass(frozen=True, eq=False)
class DeltaNormal(Approach):
    decay: float | None
    shrink: bool = False
    with_mean: bool = False

    def predict(self, exposures: Floats, progress: Progress) -> Prediction:
        returns, deltas = simple(self.market.log_returns()), self.market.deltas(exposures)
        every = self.windows.refit_every
        refits = self.windows.part(np.arange(len(deltas)) // every * every)

        def moments(rows: slice) -> Floats:
            # v'Sv is the variance of the P&L series, so only shrinking needs the matrix.
            windows = refits.part(rows)
            series = pnl_windows(returns, deltas[rows], windows)
            table = np.array([(x.mean(), np.square(weighed(x, self.decay)).sum()) for x in series])
            if self.shrink:
                table[:, 1] = [
                    delta @ covariance(returns[start:end], shrink=True) @ delta
                    for delta, start, end in zip(
                        deltas[rows], windows.starts, windows.ends, strict=True
                    )
                ]
            return table

        cut = blocks(len(deltas), _BLOCK_ORIGINS)
        mean, variance = np.concatenate(parallel_map(moments, cut, progress, "Estimating")).T
        deviation = np.sqrt(self.horizon * np.maximum(variance, 0))
        return Prediction(Scaled(StandardNormal(), self.horizon * mean * self.with_mean, deviation))

    def gauge(self, p: float, progress: Progress) -> "NormalGauge":
        returns = simple(self.market.log_returns(rows=self.rows))
        mean = self.horizon * returns.mean(axis=0) * self.with_mean
        matrix = self.horizon * covariance(returns, self.decay, self.shrink)
        return NormalGauge(self.market, mean, matrix, p)


@dataclass(frozen=True, eq=False)
class NormalGauge:
    market: Market
    mean: Floats
    matrix: Floats
    p: float
    notes: tuple[str, ...] = ()

    def risk(self, books: Floats, progress: Progress) -> Floats:
        deltas = self.market.deltas(books)
        variances = np.maximum((deltas @ self.matrix * deltas).sum(axis=1), 0)
        return np.outer(self._multiples, np.sqrt(variances)) - deltas @ self.mean

    def slopes(self, exposures: Floats, risk: Floats, progress: Progress) -> Floats:
        deltas = self.market.deltas(exposures)
        covariances = self.matrix @ deltas
        deviation = np.sqrt(np.maximum(deltas @ covariances, 0)) or np.inf
        per_factor = np.outer(self._multiples, covariances / deviation) - self.mean
        return self.market.combined(per_factor)

    @property
    def _multiples(self) -> Floats:
        normal = StandardNormal()
        return -np.concatenate([normal.quantile(self.p), normal.shortfall(self.p)])
