"""The distribution of a cubic polynomial of a standard normal, as Cornish and Fisher give it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from varcore.arrays import Bools, Floats
from varcore.compiled import kernel, subroutine
from varcore.methods.distributions.base import Predictive

_REACH = 8.0  # normal scores beyond this have no weight
_RELEVANT = 5.0  # a turn further out moves less than one part in a million


@dataclass(frozen=True, eq=False)
class NormalCubic(Predictive):
    """Where the cubic rises throughout, the quantile is its value at the normal quantile. Where it
    turns back, the quantile is still that of the cubic's distribution, so levels keep their order.
    """

    coefficients: Floats  # a row per origin, constant term first

    @cached_property
    def monotone(self) -> Bools:
        return (np.abs(self._edges[:, 1:3]) > _RELEVANT).all(axis=1) & (self.coefficients[:, 1] > 0)

    def quantile(self, p: float) -> Floats:
        return _quantiles(self.coefficients, self._edges, p, float(ndtri(p)))

    def shortfall(self, p: float) -> Floats:
        quantile = self.quantile(p)
        mass, partial_mean = _all_below(self.coefficients, self._edges, quantile).T
        return quantile + (partial_mean - mass * quantile) / p

    def cdf(self, outcomes: Floats) -> Floats:
        mass = _all_below(self.coefficients, self._edges, np.array(outcomes))[:, 0]
        return np.clip(mass, 1e-16, 1 - 1e-16)

    @cached_property
    def _edges(self) -> Floats:
        """The ends of the three stretches on which each cubic is monotone."""
        _, linear, square, cube = self.coefficients.T
        with np.errstate(all="ignore"):
            half = -(square + np.copysign(np.sqrt(square**2 - 3 * cube * linear), square))
            turns = np.column_stack([half / (3 * cube), linear / half])
        turns = np.sort(np.clip(np.nan_to_num(turns, nan=_REACH), -_REACH, _REACH))
        return np.column_stack([np.full(len(turns), -_REACH), turns, np.full(len(turns), _REACH)])


@subroutine
def _value(c: Floats, z: float) -> float:
    return c[0] + z * (c[1] + z * (c[2] + z * c[3]))


@subroutine
def _integrals(c: Floats, z: float) -> tuple[float, float]:
    """The normal's mass up to z, and the cubic's integral against it."""
    mass = 0.5 * math.erfc(-z / math.sqrt(2.0))
    density = math.exp(-0.5 * z * z) / math.sqrt(2 * math.pi)
    return mass, (c[0] + c[2]) * mass - density * (c[1] + c[2] * z + c[3] * (z * z + 2))


@subroutine
def _below(c: Floats, edges: Floats, x: float) -> tuple[float, float]:
    """The probability and the partial mean of the cubic at or below x."""
    mass, partial_mean = 0.0, 0.0
    for i in range(3):
        lowest, highest = edges[i], edges[i + 1]
        if _value(c, lowest) > _value(c, highest):
            lowest, highest = highest, lowest
        if lowest == highest or _value(c, lowest) > x:
            continue
        inside = lowest
        for _ in range(50):
            middle = (inside + highest) / 2
            if _value(c, middle) <= x:
                inside = middle
            else:
                highest = middle
        start, stop = _integrals(c, min(lowest, inside)), _integrals(c, max(lowest, inside))
        mass += stop[0] - start[0]
        partial_mean += stop[1] - start[1]
    return mass, partial_mean


@kernel
def _all_below(coefficients: Floats, edges: Floats, outcomes: Floats) -> Floats:
    result = np.empty((len(outcomes), 2))
    for w in range(len(outcomes)):
        result[w, 0], result[w, 1] = _below(coefficients[w], edges[w], outcomes[w])
    return result


@kernel
def _quantiles(coefficients: Floats, edges: Floats, p: float, score: float) -> Floats:
    result = np.empty(len(coefficients))
    for w in range(len(coefficients)):
        c = coefficients[w]
        result[w] = _value(c, score)
        if abs(_below(c, edges[w], result[w])[0] - p) > 1e-12:
            high = abs(c[0]) + _REACH * (abs(c[1]) + _REACH * (abs(c[2]) + _REACH * abs(c[3])))
            low = -high
            for _ in range(55):
                result[w] = (low + high) / 2
                if _below(c, edges[w], result[w])[0] < p:
                    low = result[w]
                else:
                    high = result[w]
    return result
