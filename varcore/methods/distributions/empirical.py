"""Distributions given by a sample per origin: past returns or standardised residuals."""

import math
from collections.abc import Callable
from typing import Self

import numpy as np

from varcore.arrays import Floats, Ints
from varcore.errors import InputError
from varcore.methods.distributions.base import Predictive
from varcore.parallel import blocks, parallel_map

# The samples of some origins as a fresh table: a row each, with NaN after a shorter one's end.
Samples = Callable[[slice], Floats]

_BLOCK_VALUES = 250_000
_KEPT_VALUES = 1_100_000


def shortest_sample(p: float) -> int:
    """The least n whose rank p(n + 1) lies inside the sample."""
    return math.ceil(round(1 / min(p, 1 - p), 6)) - 1


def require_sample(size: int, p: float) -> None:
    if size < shortest_sample(p):
        raise InputError(
            f"A level of {100 * max(p, 1 - p):g}% needs a window of at least "
            f"{shortest_sample(p):,} returns, and this one gives {size:,}. "
            "Lengthen the window or lower the level.",
            "window",
        )


def at_rank(ordered: Floats, sizes: Ints, rank: Floats) -> Floats:
    """Each row's value at a rank counted from 1, interpolated between neighbours."""
    position = np.clip(np.round(rank, 9), 1, sizes) - 1
    below = position.astype(np.int64)
    rows = np.arange(len(ordered))
    low, high = ordered[rows, below], ordered[rows, np.minimum(below + 1, sizes - 1)]
    return low + (position - below) * (high - low)


def rank_of(ordered: Floats, sizes: Ints, outcomes: Floats) -> Floats:
    """The inverse of `at_rank`: the middle rank among ties, and half a rank beyond either end."""
    below = (ordered < outcomes[:, None]).sum(axis=1)
    ties = (ordered == outcomes[:, None]).sum(axis=1)
    rows = np.arange(len(ordered))
    low, high = ordered[rows, np.maximum(below - 1, 0)], ordered[rows, np.minimum(below, sizes - 1)]
    step = np.divide(outcomes - low, high - low, out=np.full(len(below), 0.5), where=high > low)
    return below + np.where(ties > 0, (ties + 1) / 2, step)


def tail_mean(ordered: Floats, sizes: Ints, p: float) -> Floats:
    """The mean of each row's lowest n p values, the last of them counted in part."""
    count = np.round(sizes * p, 9)
    reach = int(np.ceil(count.max()))
    weights = np.clip(count[:, None] - np.arange(reach), 0, 1)
    # A running sum, unlike a pairwise one, does not depend on the longest row of the block.
    return np.nancumsum(weights * ordered[:, :reach], axis=1)[:, -1] / count


class Empirical(Predictive):
    """The quantile sits at rank p(n + 1), or with `linear` at Excel's p(n - 1) + 1.

    Small sets of samples are sorted once. Large ones are rebuilt block by block on each question,
    so that memory does not grow with origins times window.
    """

    def __init__(self, samples: Samples, sizes: Ints, linear: bool = False) -> None:
        self.sizes = sizes
        self._samples = samples
        self._linear = linear
        self._blocks = blocks(len(sizes), max(1, _BLOCK_VALUES // int(sizes.max())))
        self._kept: Floats | None = None
        if len(sizes) * sizes.max() <= _KEPT_VALUES:
            self._kept = self.ordered(slice(0, len(sizes)))

    @classmethod
    def of(cls, table: Floats) -> Self:
        """From samples that are already in memory, a row per origin."""
        return cls(lambda rows: table[rows].copy(), (~np.isnan(table)).sum(axis=1))

    def ordered(self, rows: slice) -> Floats:
        """The samples of some origins in ascending order, NaN last."""
        if self._kept is not None:
            return self._kept[rows]
        table = self._samples(rows)
        table.sort(axis=1)
        return table

    def by_block(self, answer: Callable[[Floats, slice], Floats]) -> Floats:
        """Join `answer(ordered samples, rows)` over all origins."""
        if self._kept is not None:
            return answer(self._kept, slice(0, len(self.sizes)))
        return np.concatenate(
            parallel_map(lambda rows: answer(self.ordered(rows), rows), self._blocks)
        )

    def quantile(self, p: float) -> Floats:
        require_sample(int(self.sizes.min()), p)
        sizes = self.sizes.astype(np.float64)
        rank = p * (sizes - 1) + 1 if self._linear else p * (sizes + 1)
        return self.by_block(lambda ordered, rows: at_rank(ordered, self.sizes[rows], rank[rows]))

    def shortfall(self, p: float) -> Floats:
        require_sample(int(self.sizes.min()), p)
        return self.by_block(lambda ordered, rows: tail_mean(ordered, self.sizes[rows], p))

    def cdf(self, outcomes: Floats) -> Floats:
        sizes = self.sizes
        rank = self.by_block(lambda ordered, rows: rank_of(ordered, sizes[rows], outcomes[rows]))
        if self._linear:
            return np.clip((rank - 1) / (sizes - 1), 0.25 / sizes, 1 - 0.25 / sizes)
        return rank / (sizes + 1)
