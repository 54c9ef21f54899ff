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
