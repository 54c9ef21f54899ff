"""The `tail` option, and the random shocks that drive simulated paths."""

import threading
from collections.abc import Callable
from functools import cache
from typing import NamedTuple
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from varcore.arrays import Floats, Ints
from varcore.limits import tail_probability
from varcore.methods.base import mishap
from varcore.methods.distributions import Empirical, Predictive, shortest_sample
from varcore.methods.distributions.empirical import Samples
from varcore.methods.distributions.parametric import Parametric
from varcore.methods.distributions.pareto import HEAVIEST, SHORTEST_SAMPLE, ParetoTail

# Numbers in [0, 1), a row per day and a column per path. Every origin uses the same ones, so that
# bands do not jitter, and a longer horizon extends a shorter one's paths.
Draws = NDArray[np.float32]

# Quantile tables are spaced evenly in normal scores, which keeps them dense in the tails.
_REACH = 5.5
_SCORES = np.linspace(-_REACH, _REACH, 1025)
_MASSES = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_EXACT_SCORES = np.linspace(-_REACH, _REACH, 65)

_in_use: WeakValueDictionary[object, Draws] = WeakValueDictionary()
_making = threading.Lock()


class ShockTables(NamedTuple):
    """A row per origin. A draw u picks the shock at position u * span."""

    values: Floats
    spans: Floats
    interpolate: bool

    def read(self, origin: int, draws: Draws) -> Floats:
        row, positions = self.values[origin], draws * self.spans[origin]
        if self.interpolate:
            return np.interp(positions, np.arange(len(row)), row)
        return row[positions.astype(np.int64)]


def shock_distribution(tail: str, model: Parametric, residuals: Samples, sizes: Ints) -> Predictive:
    """The distribution of the standardised one-period shock."""
    if tail == "model":
        return model
    sample = Empirical(residuals, sizes)
    return sample if tail == "empirical" else ParetoTail.fit(sample)


def shortest_for_tail(tail: str, level: float) -> int:
    """The fewest residuals that the tail needs."""
    if tail == "model":
        return 0
    return max(shortest_sample(tail_probability(level)), SHORTEST_SAMPLE if tail == "evt" else 0)


def tail_notes(shock: Predictive) -> tuple[str, ...]:
    if not isinstance(shock, ParetoTail) or not (capped := int(shock.capped.sum())):
        return ()
    text = (
        f"In {capped:,} of {len(shock.shape):,} fits the Pareto tail is so heavy that its shape "
        f"was capped at {HEAVIEST}. Expected shortfall is unreliable there."
    )
    return (mishap(text, "heavy tail", capped, len(shock.shape)),)


def less_mean(samples: Floats, sizes: Ints) -> Floats:
    # A running sum, unlike a pairwise one, does not depend on the longest row of the block.
    return samples - (np.nancumsum(samples, axis=1)[:, -1] / sizes)[:, None]


def uniform_draws(horizon: int, paths: int, seed: int) -> Draws:
    return _shared(_uniform, horizon, paths, seed)


def _shared(make: Callable[..., Draws], *arguments: int) -> Draws:
    """Threads that want the same draws hold one copy, of up to 200 MB. Nobody may change it."""
    with _making:
        if (draws := _in_use.get((make, arguments))) is None:
            draws = _in_use[make, arguments] = make(*arguments)
        return draws


def _uniform(horizon: int, paths: int, seed: int) -> Draws:
    return np.random.default_rng(seed).random((horizon, paths), dtype=np.float32)


def _by_score(horizon: int, paths: int, seed: int) -> Draws:
    draws = np.random.default_rng(seed).standard_normal((horizon, paths), dtype=np.float32)
    draws /= 2 * _REACH
    draws += 0.5
    return np.clip(draws, 0, 1 - 1e-6, out=draws)


def tables_and_draws(
    shock: Predictive, horizon: int, paths: int, seed: int, centred: bool = True
) -> tuple[Callable[[slice], ShockTables], Draws]:
    """How to draw from `shock`: the tables of any block of origins, and the draws to read them at.

    A table is far cheaper than inverting a distribution whose parameters change daily. Shocks
    from a sample are `centred` for a model with no mean: theirs would add up to a drift.
    """
    if isinstance(shock, Empirical):
        sizes = shock.sizes

        def samples(rows: slice) -> ShockTables:
            values = shock.ordered(rows)
            values = less_mean(values, sizes[rows]) if centred else values
            return ShockTables(values, sizes[rows].astype(np.float64), False)

        return samples, uniform_draws(horizon, paths, seed)

    def tables(rows: slice) -> ShockTables:
        values = np.empty((rows.stop - rows.start, len(_SCORES)))
        if isinstance(shock, ParetoTail):
            values[:] = shock.table(rows, ndtr(_SCORES))
            if centred:
                values -= (values * _MASSES).sum(axis=1, keepdims=True)
        elif isinstance(shock, Parametric):
            exact = np.arcsinh(shock.rows(rows).ppf(ndtr(_EXACT_SCORES)[:, None]))
            values[:] = np.sinh(np.einsum("ko,ks->os", exact, _spline_weights()))
        else:
            raise TypeError(f"Cannot draw from {type(shock).__name__}")
        return ShockTables(values, np.full(len(values), len(_SCORES) - 1.0), True)

    return tables, _shared(_by_score, horizon, paths, seed)


@cache
def _spline_weights() -> Floats:
    from scipy.interpolate import CubicSpline  # slow to import, and only simulation needs it

    return CubicSpline(_EXACT_SCORES, np.eye(len(_EXACT_SCORES)))(_SCORES).T.copy()
