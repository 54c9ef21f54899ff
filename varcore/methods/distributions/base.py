"""What every predictive distribution offers."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from varcore.arrays import Floats


class Predictive(ABC):
    """Distributions of a return, one per origin; an answer of length 1 holds for all origins."""

    @abstractmethod
    def quantile(self, p: float) -> Floats:
        """The return that is undercut with probability p."""

    @abstractmethod
    def shortfall(self, p: float) -> Floats:
        """The mean return in the worst share p of outcomes, for p up to 0.2."""

    @abstractmethod
    def cdf(self, outcomes: Floats) -> Floats:
        """The probability of a return below each origin's outcome."""

    def quantile_error(self, p: float) -> Floats | None:
        """The standard error that simulation adds to the quantile; None without simulation."""
        return None

    def worst_paths(self, p: float) -> Floats | None:
        """The worst share p of a lone origin's simulated outcomes, and the next; ascending."""
        return None

    def shortfall_error(self, p: float) -> float | None:
        """The standard error that simulation adds to a lone origin's shortfall: that of the tail's
        mean, and that of where the tail starts."""
        if (tail := self.worst_paths(p)) is None:
            return None
        variance = tail[1:-1].size and tail[:-1].var(ddof=1)
        depth = tail[-1] - tail[:-1].mean()
        return float(np.sqrt((variance + (1 - p) * depth**2) / (len(tail) - 1)))


@dataclass(frozen=True, eq=False)
class Scaled(Predictive):
    """location + scale * shock."""

    shock: Predictive
    location: Floats | float
    scale: Floats | float

    def quantile(self, p: float) -> Floats:
        return self.location + self.scale * self.shock.quantile(p)

    def shortfall(self, p: float) -> Floats:
        return self.location + self.scale * self.shock.shortfall(p)

    def cdf(self, outcomes: Floats) -> Floats:
        # With no spread at all, the location is the median and anything else an extreme.
        scale = np.maximum(self.scale, 1e-50)
        return self.shock.cdf((outcomes - self.location) / scale)

    def quantile_error(self, p: float) -> Floats | None:
        error = self.shock.quantile_error(p)
        return None if error is None else self.scale * error

    def worst_paths(self, p: float) -> Floats | None:
        tail = self.shock.worst_paths(p)
        return None if tail is None else self.location + self.scale * tail
