"""A sample whose worst tenth is replaced by a generalised Pareto tail (McNeil and Frey, 2000)."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import boxcox, inv_boxcox

from varcore.arrays import Bools, Floats, Ints
from varcore.methods.distributions.base import Predictive
from varcore.methods.distributions.empirical import Empirical

SHORTEST_SAMPLE = 200

# Below -0.5 maximum likelihood is irregular, and towards 1 the expected shortfall is infinite.
_LIGHTEST, HEAVIEST = -0.5, 0.9


@dataclass(frozen=True, eq=False)
class ParetoTail(Predictive):
    sample: Empirical
    share: Floats  # of the sample that lies in the tail
    threshold: Floats
    sample_tail_mean: Floats
    shape: Floats
    width: Floats

    @classmethod
    def fit(cls, sample: Empirical) -> Self:
        counts = sample.sizes // 10
        fits = sample.by_block(lambda ordered, rows: _fit(ordered, counts[rows]))
        return cls(sample, counts / sample.sizes, *fits.T)

    def quantile(self, p: float) -> Floats:
        if p < self.share.min():
            return self._in_tail(p)
        body = np.maximum(self.sample.quantile(p), self.threshold)
        return np.where(p < self.share, self._in_tail(p), body)

    def shortfall(self, p: float) -> Floats:
        depth = self.threshold - self._in_tail(np.minimum(p, self.share))
        in_tail = self.threshold - (depth + self.width) / (1 - self.shape)
        if p <= self.share.min():
            return in_tail
        swapped = self.sample.shortfall(p) + self.share / p * (in_tail - self.sample_tail_mean)
        return np.where(p <= self.share, in_tail, swapped)

    def cdf(self, outcomes: Floats) -> Floats:
        depth = np.maximum(self.threshold - outcomes, 0) / self.width
        # A light tail has an end, beyond which the transform is not defined.
        in_tail = np.fmax(self.share * inv_boxcox(-depth, -self.shape), 1e-12)
        return np.where(outcomes < self.threshold, in_tail, self.sample.cdf(outcomes))

    def table(self, rows: slice, probabilities: Floats) -> Floats:
        """The quantiles of some origins, a row each."""
        sizes, ordered = self.sample.sizes[rows], self.sample.ordered(rows)
        body = [
            np.interp(probabilities * (size + 1), np.arange(1, size + 1), row[:size])
            for row, size in zip(ordered, sizes, strict=True)
        ]
        p = probabilities[:, None]
        above = np.maximum(np.transpose(body), self.threshold[rows])
        return np.where(p < self.share[rows], self._in_tail(p, rows), above).T

    @property
    def capped(self) -> Bools:
        return self.shape > HEAVIEST - 1e-6

    def _in_tail(self, p: Floats | float, rows: slice = slice(None)) -> Floats:
        depth = -boxcox(p / self.share[rows], -self.shape[rows])
        return self.threshold[rows] - self.width[rows] * depth


def _fit(ordered: Floats, counts: Ints) -> Floats:
    """Threshold, tail mean, shape and width of each row, by maximum likelihood.

    For a given ratio of shape to width, the best shape is the mean of log(1 + ratio * excess).
    That leaves one equation in the ratio, solved for all rows at once by bisection.
    """
    threshold = ordered[np.arange(len(ordered)), counts]
    excess = np.maximum(threshold[:, None] - ordered[:, : counts.max()], 0.0)
    largest = np.maximum(excess[:, 0], 1e-12)
    excess /= largest[:, None]
    mean = excess.sum(axis=1) / counts
    low, high = np.full(len(ordered), -12.0), np.full(len(ordered), 13.0)
    for _ in range(36):
        middle = (low + high) / 2
        ratio = np.expm1(middle)
        stretched = ratio[:, None] * excess
        shape = np.log1p(stretched).sum(axis=1) / counts
        pull = (stretched / (1 + stretched)).sum(axis=1) / counts
        heavier = (shape < _LIGHTEST) | ((shape > pull * (1 + shape)) & (shape < HEAVIEST))
        low, high = np.where(heavier, middle, low), np.where(heavier, high, middle)
    width = np.maximum(largest * shape / ratio, 1e-12)
    return np.column_stack([threshold, threshold - mean * largest, shape, width])
