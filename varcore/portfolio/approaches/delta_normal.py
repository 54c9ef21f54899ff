"""Variance-covariance: the P&L is taken as normal, and linear in the factors' simple returns."""

from dataclasses import dataclass

import numpy as np

from varcore.arrays import Floats
from varcore.forecasting.subject import Windows
from varcore.methods.base import Prediction
from varcore.methods.distributions import Scaled, StandardNormal
from varcore.notes import Note, warning
from varcore.parallel import Progress, blocks, parallel_map
from varcore.portfolio.approaches.base import Approach
from varcore.portfolio.approaches.books import Books
from varcore.portfolio.market.history import Market, pnl_windows
from varcore.portfolio.market.matrices import covariance, weighed

_BLOCK_ORIGINS = 64
_BLOCK_BOOKS = 512
_MUCH = 0.2
BY_DELTAS = Note("Options count by their deltas, without curvature or decay.", "deltas")


@dataclass(frozen=True, eq=False)
class DeltaNormal(Approach):
    decay: float | None
    shrink: bool = False
    with_mean: bool = False

    def predict(self, exposures: Floats, progress: Progress) -> Prediction:
        first = self.windows.starts.min()
        returns = self.market.simple_returns(slice(first, self.windows.ends.max()))
        deltas = self.market.deltas(exposures, self.windows.ends)
        every = self.windows.refit_every
        known = Windows(self.windows.starts - first, self.windows.ends - first)
        refits = known.part(np.arange(len(deltas)) // every * every)

        def moments(rows: slice) -> Floats:
            # v'Sv is the variance of the P&L series, so only shrinking needs the matrix.
            windows = refits.part(rows)
            series = pnl_windows(returns, deltas[rows], windows)
            table = np.array([(x.mean(), np.square(weighed(x, self.decay)).sum()) for x in series])
            if self.shrink:
                table[:, 1] = [
                    delta @ covariance(returns[start:end], None, True, self.market.minor) @ delta
                    for delta, start, end in zip(
                        deltas[rows], windows.starts, windows.ends, strict=True
                    )
                ]
            return table

        cut = blocks(len(deltas), _BLOCK_ORIGINS)
        mean, variance = np.concatenate(parallel_map(moments, cut, progress, "Estimating")).T
        deviation = np.sqrt(self.horizon * np.maximum(variance, 0))
        normal = Scaled(StandardNormal(), self.horizon * mean * self.with_mean, deviation)
        return Prediction(normal, notes=self._curvature(exposures[-1], deltas[-1]))

    def _curvature(self, exposures: Floats, deltas: Floats) -> tuple[Note, ...]:
        """At the last origin, the deltas are set against a full revaluation on the same days."""
        market, root = self.market, float(np.sqrt(self.horizon))
        if not market.formulas:
            return ()
        moves = market.stretched(market.log_returns(rows=self.rows), root)
        full = market.pnl(moves, exposures, int(self.windows.ends[-1]), self.horizon)
        linear = root * market.simple_returns(self.rows) @ deltas
        by_delta, revalued = np.maximum(-np.quantile([linear, full], 0.01, axis=1), 0)
        if abs(by_delta - revalued) <= _MUCH * max(by_delta, revalued):
            return (BY_DELTAS,)
        form = ",.0f" if revalued >= 1000 else ",.2f"
        cause = (
            f"{BY_DELTAS} On the window's days, that puts the 99% loss at {by_delta:{form}}, "
            f"where a full revaluation gives {revalued:{form}}."
        )
        return (warning(cause, "deltas", "Revalue the options in full", method="pooled"),)

    def gauge(self, p: float, progress: Progress) -> "NormalGauge":
        returns = self.market.simple_returns(self.rows)
        mean = self.horizon * returns.mean(axis=0) * self.with_mean
        matrix = self.horizon * covariance(returns, self.decay, self.shrink, self.market.minor)
        notes = (BY_DELTAS,) * bool(self.market.formulas)
        return NormalGauge(self.market, mean, matrix, p, notes)


@dataclass(frozen=True, eq=False)
class NormalGauge:
    market: Market
    mean: Floats
    matrix: Floats
    p: float
    notes: tuple[str, ...] = ()

    def risk(self, books: Books, progress: Progress) -> Floats:
        whole, parts = self.market.deltas(books.whole), books.parts @ self.market.loadings
        with_whole = self.matrix @ whole
        variances = books.base * (whole @ with_whole + 2 * parts @ with_whole)
        for rows in blocks(len(books), _BLOCK_BOOKS):
            variances[rows] += parts[rows].multiply(parts[rows] @ self.matrix).sum(axis=1)
        means = books.base * (whole @ self.mean) + parts @ self.mean
        return np.outer(self._multiples, np.sqrt(np.maximum(variances, 0))) - means

    def slopes(self, exposures: Floats, risk: Floats, progress: Progress) -> Floats:
        deltas = self.market.deltas(exposures)
        covariances = self.matrix @ deltas
        deviation = np.sqrt(np.maximum(deltas @ covariances, 0)) or np.inf
        per_factor = np.outer(self._multiples, covariances / deviation) - self.mean
        return (self.market.loadings @ per_factor.T).T

    @property
    def _multiples(self) -> Floats:
        normal = StandardNormal()
        return -np.concatenate([normal.quantile(self.p), normal.shortfall(self.p)])
