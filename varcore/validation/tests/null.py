"""What a correct model's backtests look like, at a given sample size and overlap.

A correct H-day forecast turns each outcome into a standard normal score, and neighbouring scores
share H - 1 days. Seeded samples of such scores go through the same code as the observed one.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from varcore.arrays import Floats
from varcore.limits import MIN_LEVEL, tail_probability
from varcore.parallel import blocks, parallel_map
from varcore.validation.tests.events import Events

_SEED = 1996
_SCORES = 5_000_000
_BLOCK_SCORES = 500_000
_WIDEST_TAIL = tail_probability(MIN_LEVEL)


@dataclass(frozen=True, eq=False)
class Law:
    """A statistic's null distribution: exact with `weights`, or else a simulated sample."""

    values: Floats
    weights: Floats | None = None

    def at_least(self, observed: float) -> float:
        """The p-value. Ties count as extreme, and so does the observed sample itself.

        Samples without the statistic are left out, as the observed one would have been.
        """
        extreme = self.values >= observed - 1e-9 * max(1.0, abs(observed))
        if self.weights is not None:
            return min(1.0, float(self.weights[extreme].sum()))
        return float((1 + extreme.sum()) / (1 + np.count_nonzero(~np.isnan(self.values))))


@dataclass(frozen=True)
class Null:
    size: int
    horizon: int = 1
    worst_point: bool = False

    @property
    def samples(self) -> int:
        """Long samples get fewer repeats: their statistics cost more, and are no noisier."""
        fewest = 1_000 if self.size <= 25_000 else 200
        return min(max(_SCORES // self.size, fewest), 10_000) - 1

    def of_tail(self, statistic: Callable[..., np.ndarray], p: float, *more: Hashable) -> Floats:
        """`statistic(events, p, *more)` for every sample, cached. Events are scores below p."""
        return _of_tail(self, statistic, p, more)

    def of_scores(self, statistic: Callable[..., np.ndarray], *more: Hashable) -> Floats:
        """`statistic(scores, *more)` for every sample, cached. Scores have a row per sample."""
        return _of_scores(self, statistic, more)

    def over_tails(self, statistic: Callable[[Events], np.ndarray], p: float) -> Floats:
        """Like `of_tail` without the cache, for a statistic that holds data of its own."""
        return self._by_block(lambda start, stop: statistic(self._events(start, stop, p)))

    def _by_block(self, work: Callable[[int, int], np.ndarray]) -> Floats:
        parts = blocks(self.samples, max(1, _BLOCK_SCORES // (self.size + self.horizon)))
        joined = np.concatenate(parallel_map(lambda rows: work(rows.start, rows.stop), parts))
        joined.flags.writeable = False
        return joined

    def _events(self, start: int, stop: int, p: float) -> Events:
        tail = _kept_tail if self.size <= _BLOCK_SCORES else _tail
        place, score = tail(self, start, stop)
        inside = np.flatnonzero(score < ndtri(p))
        row, day = np.divmod(place[inside].astype(np.int64), self.size)
        return Events(stop - start, self.size, row, day, score[inside].astype(np.float64))

    def _scores(self, start: int, stop: int) -> np.ndarray:
        size, horizon = self.size, self.horizon
        random = np.random.default_rng([_SEED, start])
        days = random.standard_normal((stop - start, size + horizon), np.float32)
        if horizon == 1:
            return days[:, 1:]
        path = days.cumsum(axis=1, dtype=np.float64)
        if not self.worst_point:
            return (path[:, horizon:] - path[:, :size]) / np.sqrt(horizon)
        from scipy.ndimage import minimum_filter1d  # slow to import, and seldom needed

        lowest = minimum_filter1d(path[:, 1:], horizon, origin=-(horizon // 2))[:, :size]
        return np.interp(path[:, :size] - lowest, *_worst_point_scores(horizon))


def _tail(null: Null, start: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
    """The scores that any level or cut can reach, so that a new level draws nothing."""
    scores = null._scores(start, stop).ravel()
    place = np.flatnonzero(scores < ndtri(_WIDEST_TAIL))
    return place.astype(np.int32), scores[place].astype(np.float32)


_kept_tail = lru_cache(maxsize=56)(_tail)  # 0.8 MB each


@lru_cache(maxsize=128)
def _of_tail(null: Null, statistic: Callable[..., np.ndarray], p: float, more: tuple) -> Floats:
    return null.over_tails(lambda events: statistic(events, p, *more), p)


@lru_cache(maxsize=16)
def _of_scores(null: Null, statistic: Callable[..., np.ndarray], more: tuple) -> Floats:
    return null._by_block(
        lambda start, stop: statistic(np.asarray(null._scores(start, stop), np.float64), *more)
    )


@lru_cache(maxsize=8)
def _worst_point_scores(horizon: int) -> tuple[Floats, Floats]:
    """The deepest fall of a Gaussian random walk within the horizon, and its normal score.

    The fall over h days is the first day's plus, if positive, the fall over the other h - 1.
    """
    step, reach = 0.05, 140
    one_day = np.diff(ndtr((np.arange(-reach, reach + 2) - 0.5) * step))
    mass = one_day
    for _ in range(horizon - 1):
        floored = np.concatenate([[mass[: reach + 1].sum()], mass[reach + 1 :]])
        mass = np.convolve(floored[floored > 1e-18], one_day)
    deeper = np.cumsum(mass[::-1])[::-1]
    falls = (np.arange(len(mass)) - reach - 0.5) * step
    return falls, ndtri(np.clip(deeper, 1e-15, 1 - 1e-15))


def forget() -> None:
    """Drop all that was simulated, to measure a first run."""
    for cached in (_kept_tail, _of_tail, _of_scores, _worst_point_scores):
        cached.cache_clear()
