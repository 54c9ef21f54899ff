"""Scenarios from a forecast distribution, dealt out in the order of past moves."""

from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from varcore.arrays import Floats, Ints
from varcore.errors import InputError
from varcore.methods.distributions import Empirical, Predictive
from varcore.methods.distributions.empirical import at_rank

_SCENARIOS = 2000
_LOWER = np.array([1, 2, 5, 10, 20, 30, 50, 75, 100, 150, 250, 350, 500, 1000, 2000, 3500]) / 1e4
_KNOTS = np.round(np.concatenate([_LOWER, [0.5], 1 - _LOWER[::-1]]), 6)
_OUTERMOST = 0.35  # of a cell: there a fat tail has about its mean over the last cell


class Strata(Empirical):
    """Scenario k of n stands for the middle of the k-th n-th of the distribution."""

    def __init__(
        self, samples: Callable[[slice], Floats], sizes: Ints, source: Predictive | None = None
    ) -> None:
        super().__init__(samples, sizes)
        self._source = source

    def quantile(self, p: float) -> Floats:
        if self._source is not None:
            self._source.quantile(p)  # it refuses a level beyond its sample
        sizes = self.sizes
        return self.by_block(lambda table, rows: at_rank(table, sizes[rows], p * sizes[rows] + 0.5))

    def cdf(self, outcomes: Floats) -> Floats:
        sizes = self.sizes
        pit = (super().cdf(outcomes) * (sizes + 1) - 0.5) / sizes
        return np.clip(pit, 0.25 / sizes, 1 - 0.25 / sizes)


def knots_of(distribution: Predictive) -> Floats:
    """A row of quantiles per origin. Beyond the reach of a sample, its last ones stand."""
    known = {}
    for place, p in enumerate(_KNOTS.tolist()):
        with suppress(InputError):
            known[place] = distribution.quantile(p)
    places = np.clip(np.arange(len(_KNOTS)), min(known), max(known))
    return np.column_stack([known[place] for place in places.tolist()])


def copies(days: Ints | int) -> Ints:
    """A day stands for several scenarios, so that a short window still reaches the far tail."""
    return np.maximum(np.rint(_SCENARIOS / days), 1).astype(np.int64)


@lru_cache(maxsize=8)
def _positions(days: int) -> Floats:
    """Where each scenario of the lowest day, then of the next, lies among the knots. A day's
    scenarios run from the outside in, so that extremes meet whichever way two factors move."""
    count = days * int(copies(days))
    middles = np.arange(count) + 0.5
    middles[[0, -1]] = _OUTERMOST, count - _OUTERMOST
    table = np.interp(ndtri(middles / count), ndtri(_KNOTS), np.arange(len(_KNOTS)))
    table = table.reshape(days, -1)
    table[days // 2 :] = table[days // 2 :, ::-1].copy()
    return table.ravel()


def by_rank(knots: Floats, past: Floats) -> Floats:
    ordered = np.interp(_positions(len(past)), np.arange(len(knots)), knots).reshape(len(past), -1)
    scenarios = np.empty_like(ordered)
    scenarios[np.argsort(past, kind="stable")] = ordered
    return scenarios.ravel()
