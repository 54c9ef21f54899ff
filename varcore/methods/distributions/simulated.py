"""Distributions given by simulated paths, kept as a table of quantiles per origin."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from varcore.arrays import Floats
from varcore.errors import InputError
from varcore.methods.distributions.base import Predictive
from varcore.methods.distributions.empirical import rank_of, shortest_sample
from varcore.parallel import Progress, blocks, no_progress, parallel_map

# Every level in steps of 0.1% is a knot, and in steps of 0.01% from 99%; others are interpolated.
_TAIL = np.concatenate([np.arange(1, 100) / 10_000, np.arange(10, 201) / 1_000])
_GRID = np.concatenate([_TAIL, np.arange(21, 80) / 100, 1 - _TAIL[::-1]])
_BLOCK_VALUES = 160_000


@dataclass(frozen=True, eq=False)
class Simulated(Predictive):
    """The paths are dropped block by block, so memory does not grow with origins times paths."""

    quantiles: Floats
    tail_means: Floats
    paths: int
    worst: Floats  # the lowest fifth of a lone origin's paths; empty where origins are many

    @classmethod
    def run(
        cls,
        draw: Callable[[slice], Floats],
        origins: int,
        paths: int,
        progress: Progress = no_progress,
    ) -> Self:
        """`draw(rows)` gives those origins' outcomes as a fresh table, a row of `paths` each."""
        position = np.clip(np.round(_GRID * (paths + 1), 9), 1, paths) - 1
        below = np.minimum(position.astype(np.int64), paths - 2)
        count = np.round(_TAIL * paths, 9)
        whole = count.astype(np.int64)
        tables = np.empty((origins, len(_GRID))), np.empty((origins, len(_TAIL)))
        result = cls(*tables, paths, np.empty(whole[-1] + 2 if origins == 1 else 0))

        def summarise(rows: slice) -> None:
            ordered = draw(rows)
            ordered.sort(axis=1)
            result.worst[:] = ordered[0, : len(result.worst)]
            low, high = ordered[:, below], ordered[:, below + 1]
            result.quantiles[rows] = low + (position - below) * (high - low)
            sums = np.cumsum(ordered[:, : whole[-1] + 1], axis=1)[:, whole]
            result.tail_means[rows] = (sums - (whole + 1 - count) * ordered[:, whole]) / count

        size = max(1, _BLOCK_VALUES // paths)
        parallel_map(summarise, blocks(origins, size), progress, "Simulating paths")
        return result

    def quantile(self, p: float) -> Floats:
        if self.paths < shortest_sample(p):
            raise InputError(
                f"A level of {100 * max(p, 1 - p):g}% needs at least {shortest_sample(p):,} "
                f"paths, not {self.paths:,}. Raise paths or lower the level."
            )
        return _read(self.quantiles, _GRID, p)

    def shortfall(self, p: float) -> Floats:
        return _read(self.tail_means, _TAIL, p)

    def cdf(self, outcomes: Floats) -> Floats:
        knots = len(_GRID)
        table = np.broadcast_to(self.quantiles, (len(outcomes), knots))
        rank = rank_of(table, np.full(len(outcomes), knots), outcomes)
        pit = np.interp(rank, np.arange(knots + 2), np.concatenate([[0], _GRID, [1]]))
        return np.clip(pit, 0.5 / (self.paths + 1), 1 - 0.5 / (self.paths + 1))

    def quantile_error(self, p: float) -> Floats:
        """The binomial error of the probability, times the quantile function's slope."""
        error = np.sqrt(p * (1 - p) / self.paths)
        low, high = max(p - 2 * error, _GRID[0]), min(p + 2 * error, _GRID[-1])
        rise = _read(self.quantiles, _GRID, high) - _read(self.quantiles, _GRID, low)
        return error * rise / (high - low)

    def worst_paths(self, p: float) -> Floats | None:
        return self.worst[: max(1, round(p * self.paths)) + 1] if len(self.worst) else None


def _read(table: Floats, grid: Floats, p: float) -> Floats:
    position = round(float(np.interp(p, grid, np.arange(len(grid)))), 9)
    below = min(int(position), len(grid) - 2)
    share = position - below
    return (1 - share) * table[:, below] + share * table[:, below + 1]
