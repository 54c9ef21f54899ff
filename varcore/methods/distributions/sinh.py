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
    shape: Floats  # up to that size
    far_shape: Floats  # beyond it

    def size(self, z: float) -> Floats:
        shape = self.shape if z < _Z_99 else self.far_shape
        return self._multiple(shape) * np.sinh(shape * z)

    def z_of(self, outcomes: Floats) -> Floats:
        """With the outcomes' signs."""
        shape = np.where(np.abs(outcomes) < self.at_99, self.shape, self.far_shape)
        return np.arcsinh(outcomes / np.maximum(self._multiple(shape), 1e-50)) / shape

    def mean_beyond(self, z: float) -> Floats:
        edge = max(z, _Z_99)
        near = self._integral(self.shape, z) - self._integral(self.shape, edge)
        return (near + self._integral(self.far_shape, edge)) / special.ndtr(-z)

    def _integral(self, shape: Floats, z: float) -> Floats:
        """Of the size times the normal density, from z on."""
        halves = special.ndtr(shape - z) - special.ndtr(-shape - z)
        return self._multiple(shape) * np.exp(shape**2 / 2) * halves / 2

    def _multiple(self, shape: Floats) -> Floats:
        return self.at_99 / np.sinh(shape * _Z_99)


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
