"""Shock distributions with zero mean and unit variance, in closed form.

Shape parameters are arrays with a value per origin, and broadcast against the argument.
"""

from abc import abstractmethod
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special

from varcore.arrays import Floats
from varcore.methods.distributions.base import Predictive


@dataclass(frozen=True, eq=False)
class Parametric(Predictive):
    @abstractmethod
    def ppf(self, p: Floats) -> Floats:
        """The quantile function, for many probabilities at once."""

    @abstractmethod
    def log_density(self, z: Floats) -> Floats: ...

    @abstractmethod
    def partial_mean(self, z: Floats) -> Floats:
        """The integral of x f(x) up to z."""

    def quantile(self, p: float) -> Floats:
        return self.ppf(np.array([p]))

    def shortfall(self, p: float) -> Floats:
        return self.partial_mean(self.quantile(p)) / p

    def rows(self, rows: slice) -> Self:
        """The distributions of some origins."""
        return type(self)(*(getattr(self, shape.name)[rows] for shape in fields(self)))


@dataclass(frozen=True, eq=False)
class StandardNormal(Parametric):
    def ppf(self, p: Floats) -> Floats:
        return special.ndtri(p)

    def cdf(self, outcomes: Floats) -> Floats:
        return special.ndtr(outcomes)

    def log_density(self, z: Floats) -> Floats:
        return -0.5 * (z * z + np.log(2 * np.pi))

    def partial_mean(self, z: Floats) -> Floats:
        return -np.exp(self.log_density(z))


@dataclass(frozen=True, eq=False)
class StudentT(Parametric):
    nu: Floats

    def ppf(self, p: Floats) -> Floats:
        return special.stdtrit(self.nu, p) * np.sqrt(1 - 2 / self.nu)

    def cdf(self, outcomes: Floats) -> Floats:
        return special.stdtr(self.nu, outcomes / np.sqrt(1 - 2 / self.nu))

    def log_density(self, z: Floats) -> Floats:
        nu = self.nu
        constant = -special.betaln(nu / 2, 0.5) - 0.5 * np.log(nu - 2)
        return constant - (nu + 1) / 2 * np.log1p(z * z / (nu - 2))

    def partial_mean(self, z: Floats) -> Floats:
        return -np.exp(self.log_density(z)) * (self.nu - 2 + z * z) / (self.nu - 1)


@dataclass(frozen=True, eq=False)
class SkewedT(Parametric):
    """Fernandez and Steel: a t whose right half is stretched by xi and left half by 1 / xi."""

    nu: Floats
    xi: Floats

    @cached_property
    def _symmetric(self) -> StudentT:
        return StudentT(self.nu)

    @cached_property
    def _moments(self) -> tuple[Floats, Floats]:
        """Mean and deviation before standardising."""
        mean = -2 * self._symmetric.partial_mean(np.zeros(1)) * (self.xi - 1 / self.xi)
        return mean, np.sqrt(self.xi**2 + self.xi**-2 - 1 - mean**2)

    @cached_property
    def _left_mass(self) -> Floats:
        return 1 / (1 + self.xi**2)

    def _fold(self, z: Floats) -> tuple[Floats, Floats]:
        """z before standardising, and its mirror image in the symmetric t's left half."""
        mean, deviation = self._moments
        raw = mean + deviation * z
        return raw, np.where(raw < 0, raw * self.xi, -raw / self.xi)

    def ppf(self, p: Floats) -> Floats:
        mean, deviation = self._moments
        left = p < self._left_mass
        share = np.where(left, p / self._left_mass, (1 - p) / (1 - self._left_mass))
        raw = self._symmetric.ppf(share / 2) * np.where(left, 1 / self.xi, -self.xi)
        return (raw - mean) / deviation

    def cdf(self, outcomes: Floats) -> Floats:
        raw, folded = self._fold(outcomes)
        share = 2 * self._symmetric.cdf(folded)
        return np.where(raw < 0, self._left_mass * share, 1 - (1 - self._left_mass) * share)

    def log_density(self, z: Floats) -> Floats:
        height = 2 * self._moments[1] / (self.xi + 1 / self.xi)
        return np.log(height) + self._symmetric.log_density(self._fold(z)[1])

    def partial_mean(self, z: Floats) -> Floats:
        mean, deviation = self._moments
        raw, folded = self._fold(z)
        half = 2 * self._symmetric.partial_mean(folded)
        below = np.where(
            raw < 0, self._left_mass * half / self.xi, mean + (1 - self._left_mass) * half * self.xi
        )
        return (below - mean * self.cdf(z)) / deviation

    def downside_variance(self) -> Floats:
        """E[z^2; z < 0], from the half of the t in which the mean lies."""
        mean, deviation = self._moments
        stretch = np.maximum(self.xi, 1 / self.xi)
        edge = -np.abs(mean) / stretch
        mass, first = self._symmetric.cdf(edge), self._symmetric.partial_mean(edge)
        second = edge * first + special.stdtr(self.nu - 2, edge)
        beyond = 2 * stretch**4 / (1 + stretch**2) * (second - 2 * edge * first + edge**2 * mass)
        return np.where(mean <= 0, beyond / deviation**2, 1 - beyond / deviation**2)


@dataclass(frozen=True, eq=False)
class Ged(Parametric):
    """The generalised error distribution: normal at nu = 2, Laplace at nu = 1."""

    nu: Floats

    @cached_property
    def _width(self) -> Floats:
        return np.exp(0.5 * (special.gammaln(1 / self.nu) - special.gammaln(3 / self.nu)))

    def _power(self, z: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.abs(z / self._width) ** self.nu

    def ppf(self, p: Floats) -> Floats:
        power = special.gammainccinv(1 / self.nu, 2 * np.minimum(p, 1 - p))
        return np.sign(p - 0.5) * self._width * power ** (1 / self.nu)

    def cdf(self, outcomes: Floats) -> Floats:
        tail = 0.5 * special.gammaincc(1 / self.nu, self._power(outcomes))
        return np.where(outcomes < 0, tail, 1 - tail)

    def log_density(self, z: Floats) -> Floats:
        return np.log(self.nu / (2 * self._width)) - special.gammaln(1 / self.nu) - self._power(z)

    def partial_mean(self, z: Floats) -> Floats:
        mean_size = self._width * special.gamma(2 / self.nu) / special.gamma(1 / self.nu)
        return -0.5 * mean_size * special.gammaincc(2 / self.nu, self._power(z))
