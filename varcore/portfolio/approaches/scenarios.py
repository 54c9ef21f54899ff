"""Risk read off a table of scenarios, and each leg's part in it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from varcore.arrays import Floats, Ints
from varcore.errors import InputError
from varcore.methods.distributions import Empirical, Predictive, Simulated
from varcore.methods.distributions.empirical import Samples
from varcore.parallel import Progress, blocks, parallel_map
from varcore.portfolio.approaches.books import Books
from varcore.portfolio.market.history import Market

_MAX_SIMULATED_VALUES = 25_000_000
_BLOCK_VALUES = 1_000_000
_ORIGINS_AT_ONCE = 8
_PAST_DAYS = (
    "Component VaR is each position's loss in the one or two past scenarios that set the VaR, so "
    "it can jump. Component ES averages the whole tail, and is steadier."
)
_NEAR_PATHS = (
    "Component VaR is each position's mean loss on the simulated paths nearest the VaR, scaled so "
    "that the components add up."
)


def check_paths(paths: int, market: Market) -> None:
    factors = len(market.factors) + int(market.by_formula.sum())
    what = "risk factors and options" if market.formulas else "risk factors"
    if paths * factors > _MAX_SIMULATED_VALUES:
        raise InputError(
            f"{paths:,} paths for {factors:,} {what} pass the limit of "
            f"{_MAX_SIMULATED_VALUES:,} simulated returns. Set `paths` to "
            f"{_MAX_SIMULATED_VALUES // factors:,} or fewer."
        )


def kept_samples(samples: Samples, sizes: Ints, progress: Progress) -> Samples:
    """Revaluing costs too much to do again at each level, so the results are kept if they fit."""
    if len(sizes) * sizes.max() > _MAX_SIMULATED_VALUES:
        return samples
    kept = np.full((len(sizes), sizes.max()), np.nan)

    def keep(rows: slice) -> None:
        table = samples(rows)
        kept[rows, : table.shape[1]] = table

    parallel_map(keep, blocks(len(sizes), _ORIGINS_AT_ONCE), progress, "Revaluing")
    return lambda rows: kept[rows].copy()


def by_origin(pnl: Callable[[int], Floats], sizes: Ints, progress: Progress) -> Samples:
    def samples(rows: slice) -> Floats:
        table = np.full((len(sizes[rows]), sizes[rows].max()), np.nan)
        for row, origin in zip(table, range(len(sizes))[rows], strict=True):
            row[: sizes[origin]] = pnl(origin)
        return table

    return kept_samples(samples, sizes, progress)


def simulated(pnl: Floats) -> Predictive:
    return Simulated.run(lambda rows: pnl[rows].copy(), *pnl.shape)


@dataclass(frozen=True, eq=False)
class ScenarioGauge:
    returns: Floats  # a row per scenario, oldest first, and a column per leg
    p: float
    distribution: Callable[[Floats], Predictive] = Empirical.of  # from a row of P&L per book
    decay: float = 1.0
    remarks: tuple[str, ...] = ()

    @property
    def notes(self) -> tuple[str, ...]:
        return *self.remarks, _NEAR_PATHS if self.distribution is simulated else _PAST_DAYS

    def risk(self, books: Books, progress: Progress) -> Floats:
        of_whole = self.returns @ books.whole
        table = np.ascontiguousarray(self.returns.T) if books.parts.nnz else self.returns.T

        def measure(rows: slice) -> Floats:
            outcomes = self.distribution(books.some(rows).times(table, of_whole))
            return -np.array([outcomes.quantile(self.p), outcomes.shortfall(self.p)])

        cut = blocks(len(books), max(1, _BLOCK_VALUES // len(self.returns)))
        return np.hstack(parallel_map(measure, cut, progress, "Revaluing"))

    def slopes(self, exposures: Floats, risk: Floats, progress: Progress) -> Floats:
        order = np.argsort(self.returns @ exposures)
        weights = np.empty((2, len(order)))
        weights[:, order] = self._at_var(order), self._in_tail(order)
        if risk[1] == risk[0] and self.decay < 1:
            weights[1] = weights[0]
        slopes = -weights @ self.returns
        sums = slopes @ exposures
        return slopes * np.divide(risk, sums, out=np.ones(2), where=sums != 0)[:, None]

    def _at_var(self, order: np.ndarray) -> Floats:
        """Weights by rank. The quantile of the ranks themselves says where the VaR lies."""
        rank = self.distribution(np.argsort(order)[None].astype(np.float64)).quantile(self.p)[0]
        # One simulated path says little about the split, so its neighbours are heard too.
        reach = max(1.0, 0.8 * rank) if self.distribution is simulated else 1.0
        weights = np.maximum(1 - np.abs(np.arange(len(order)) - rank) / reach, 0)
        return weights / weights.sum()

    def _in_tail(self, order: np.ndarray) -> Floats:
        mass = self.decay ** (len(order) - 1.0 - order)
        return np.diff(np.minimum(mass.cumsum() / mass.sum(), self.p), prepend=0) / self.p
