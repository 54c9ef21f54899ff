"""Cash-flow mapping: each payment is discounted, then split between the vertices round it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from varcore.arrays import Floats, Ints
from varcore.portfolio.market.bootstrap import log_discount
from varcore.portfolio.market.curve import Curve, as_of

VARIANCE_WINDOW = 250


@dataclass(frozen=True, eq=False)
class Mapper:
    """Payments come as tables with a row per origin: the years to each, and its size."""

    curve: Curve
    dates: pd.DatetimeIndex  # the portfolio's calendar, which `rows` count in
    factors: Ints  # the vertices' places among the risk factors

    def discounts(self, years: Floats, rows: Ints) -> Floats:
        """At the zero rate, which is linear in the term and flat beyond the ends."""
        grid, rates, origin = self.curve.grid, self._rates, rows[:, None]
        position = np.interp(years, grid, np.arange(len(grid)))
        below = position.astype(np.int64)
        above = np.minimum(below + 1, len(grid) - 1)
        rate = _blend(position - below, rates[origin, above], rates[origin, below])
        return np.exp(log_discount(rate, years, self.curve.conventions.compounding))

    def mapped(self, years: Floats, sizes: Floats, rows: Ints) -> Floats:
        """Present values: a row for cash and one for each vertex, and a column per origin.

        Outside the curve a payment goes to the nearest vertex, scaled to keep its duration, and
        cash makes up the rest of its value.
        """
        terms, count = self.curve.terms, len(rows)
        origin = np.arange(count)[:, None]
        later = np.minimum(np.searchsorted(terms, years), len(terms) - 1)
        earlier = np.where(years > terms[-1], -1, later - 1)  # -1 is cash, at a term of zero
        inside = earlier >= 0
        share = (terms[later] - years) / (terms[later] - np.where(inside, terms[earlier], 0))
        values = sizes * self.discounts(years, rows)
        if self.curve.conventions.mapping == "variance":
            deviation, with_previous = self._moments
            at = rows[:, None]
            pair = deviation[at, earlier], deviation[at, later]
            share = np.where(inside, variance_share(share, *pair, with_previous[at, later]), share)
        cells = (np.array([earlier, later]) + 1) * count + origin
        parts = np.array([values * share, values * (1 - share)])
        table = np.bincount(cells.ravel(), parts.ravel(), (len(terms) + 1) * count)
        return table.astype(np.float64, copy=False).reshape(-1, count)

    @cached_property
    def _rates(self) -> Floats:
        return as_of(self.curve.grid_rates, self.dates)

    @cached_property
    def _moments(self) -> tuple[Floats, Floats]:
        """On each date, each vertex's price volatility and its covariance with the one before."""
        levels, rows = as_of(self.curve.levels, self.dates), np.arange(len(self.dates))
        returns = np.expm1(np.diff(levels, axis=0, prepend=levels[:1]))
        running = np.cumsum([returns, returns**2, returns * np.roll(returns, 1, axis=1)], axis=1)
        first = np.maximum(rows - VARIANCE_WINDOW, 0)
        mean, square, product = (running - running[:, first]) / np.maximum(rows - first, 1)[:, None]
        return np.sqrt(np.maximum(square - mean**2, 0)), product - mean * np.roll(mean, 1, axis=1)


def variance_share(by_duration: Floats, first: Floats, second: Floats, cov: Floats) -> Floats:
    """The share on the earlier vertex that gives the pair the interpolated volatility.

    Of two such shares it is the one nearer the duration share, which stands in if there is none.
    """
    a, half_b = first**2 + second**2 - 2 * cov, cov - second**2
    c = second**2 - _blend(by_duration, first, second) ** 2
    with np.errstate(divide="ignore", invalid="ignore"):
        root = np.sqrt(np.maximum(half_b**2 - a * c, 0))
        shares = np.array([(-half_b - root) / a, (-half_b + root) / a])
    valid = (np.abs(shares - 0.5) <= 0.5 + 1e-9) & (a > 1e-12 * second**2)
    distance = np.where(valid, np.abs(shares - by_duration), np.inf)
    nearest = np.where(distance[0] <= distance[1], shares[0], shares[1])
    return np.where(valid.any(axis=0), np.clip(nearest, 0, 1), by_duration)


def _blend(share: Floats, first: Floats, second: Floats) -> Floats:
    return share * first + (1 - share) * second
