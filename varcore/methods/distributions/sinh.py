"""A distribution with a median of zero, whose two tails each have their own width and weight."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from varcore.arrays import Floats
from varcore.methods.distributions.base import Predictive

_Z_99 = 2.3263478740408408


@dataclass(frozen=True, eq=False)
class SinhTail:
    """Half of Johnson's SU: a multiple of sinh(shape z), for the size z of a standard normal.

    A shape near 0 gives the normal, and one of 0.6 is close to a t with 5 degrees of freedom.
    """

    at_99: Floats  # the size that is passed, on this side, with probability 1%
    shape: Floats

    def size(self, z: float) -> Floats:
        return self._multiple * np.sinh(self.shape * z)

    def z_of(self, sizes: Floats) -> Floats:
        return np.arcsinh(sizes / np.maximum(self._multiple, 1e-50)) / self.shape

    def mean_beyond(self, z: float) -> Floats:
        halves = special.ndtr(self.shape - z) - special.ndtr(-self.shape - z)
        return self._multiple * np.exp(self.shape**2 / 2) * halves / (2 * special.ndtr(-z))

    @property
    def _multiple(self) -> Floats:
        return self.at_99 / np.sinh(self.shape * _Z_99)


@dataclass(frozen=True, eq=False)
class TwoTailed(Predictive):
    lower: SinhTail
    upper: SinhTail

    def quantile(self, p: float) -> Floats:
        z = float(special.ndtri(p))
        return -self.lower.size(-z) if z < 0 else self.upper.size(z)

    def shortfall(self, p: float) -> Floats:
        return -self.lower.mean_beyond(-float(special.ndtri(p)))

    def cdf(self, outcomes: Floats) -> Floats:
        return special.ndtr(
            np.where(outcomes < 0, self.lower.z_of(outcomes), self.upper.z_of(outcomes))
        )
