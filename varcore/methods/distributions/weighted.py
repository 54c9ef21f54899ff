"""An empirical distribution whose observations count for less as they age."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from varcore.arrays import Floats, Ints
from varcore.methods.distributions.base import Predictive
from varcore.methods.distributions.empirical import require_sample


@dataclass(frozen=True, eq=False)
class AgeWeighted(Predictive):
    """Weights fall by `decay` a period. At `decay` = 1 this equals Empirical."""

    sample: Callable[[int], Floats]  # an origin's observations, oldest first
    sizes: Ints
    decay: float
    linear: bool = False

    def quantile(self, p: float) -> Floats:
        require_sample(int(self.sizes.min()), p)
        return np.array([np.interp(p, self._positions(w), x) for x, w in self._ordered()])

    def shortfall(self, p: float) -> Floats:
        means = [x @ np.diff(np.minimum(w.cumsum(), p), prepend=0) / p for x, w in self._ordered()]
        # One heavy recent loss can straddle p, and the mean must not end up above the quantile.
        return np.minimum(means, self.quantile(p))

    def cdf(self, outcomes: Floats) -> Floats:
        pit = np.empty(len(outcomes))
        for origin, (values, weights) in enumerate(self._ordered()):
            positions = self._positions(weights)
            ends = positions[0] / 2, (1 + positions[-1]) / 2
            pit[origin] = np.interp(outcomes[origin], values, positions, *ends)
        return pit

    def _ordered(self) -> Iterator[tuple[Floats, Floats]]:
        by_age = self.decay ** np.arange(self.sizes.max())
        for origin, size in enumerate(self.sizes):
            values = self.sample(origin)
            order = np.argsort(values)
            weights = by_age[size - 1 - order]
            yield values[order], weights / weights.sum()

    def _positions(self, weights: Floats) -> Floats:
        if self.linear:
            below = np.append(0.0, weights[:-1].cumsum())
            return below / below[-1]
        return weights.cumsum() * len(weights) / (len(weights) + 1)
