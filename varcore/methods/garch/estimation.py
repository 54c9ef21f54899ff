"""Maximum likelihood on every window, on all cores, with the last good fit as the fallback."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from varcore.arrays import Bools, Floats, Ints
from varcore.methods.base import FAILED, FALLBACK, OK, RETRIED, History
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.kernels import search
from varcore.methods.garch.kernels.backward import compile_backward
from varcore.methods.garch.kernels.densities import compile_density
from varcore.methods.garch.kernels.forward import Update, compile_forward
from varcore.methods.garch.kernels.likelihood import Objective
from varcore.methods.garch.kernels.quadratic import Region, Scratch
from varcore.methods.garch.space import Space
from varcore.parallel import Progress, blocks, no_progress, parallel_map

# Windows followed from one round of cold starts. Fixed, so that threads change no result.
_RUN_LENGTH = 200
# The search sees returns rounded to this share of a deviation.
_GRAIN = 2.0**-27


@dataclass(frozen=True, eq=False)
class Problem:
    """A specification in the kernels' terms."""

    update: Update
    dist: str
    orders: Ints
    space: Space
    cold_starts: Floats  # full parameter vectors; the first stands in if nothing can be fitted

    @cached_property
    def region(self) -> Region:
        return self.space.region()

    def objective(self, longest_window: int) -> Objective:
        theta, tape = self.cold_starts[0].copy(), at.new_tape(longest_window)
        passes = compile_forward(self.update), compile_density(self.dist), compile_backward()
        return Objective(*passes, self.orders, self.space.free, theta, np.zeros(at.SLOTS), tape)


@dataclass(frozen=True, eq=False)
class Estimated:
    """A row per origin. `thetas` describe returns divided by `scales`."""

    thetas: Floats
    scales: Floats
    logliks: Floats  # of the window that was fitted, in its own units; NaN where the fit failed
    status: np.ndarray


def estimate(problem: Problem, history: History, progress: Progress) -> Estimated:
    refits = history.rows(slice(None, None, history.refit_every))
    count, free = len(refits), problem.space.free
    found = search.Estimates(
        np.zeros((count, len(free))), np.zeros(count), np.zeros(count), np.zeros(count, np.int64)
    )

    abandoned = np.zeros(1, np.bool_)

    def follow(rows: slice) -> None:
        part = search.Estimates._make(column[rows] for column in found)
        _follow(problem, refits.rows(rows), part, abandoned)

    def by_window(_: float, step: str) -> None:
        progress(np.count_nonzero(found.scales) / count, step)

    try:
        report = no_progress if progress is no_progress else by_window
        parallel_map(follow, blocks(count, _RUN_LENGTH), report, "Fitting the model")
    finally:
        abandoned[0] = True

    good = found.outcomes != search.LOST
    source = np.maximum.accumulate(np.where(good, np.arange(count), -1))
    thetas = np.tile(problem.cold_starts[0], (count, 1))
    thetas[np.ix_(source >= 0, free)] = found.points[source[source >= 0]]
    scales = np.maximum(np.where(source >= 0, found.scales[source], found.scales), 1e-13)
    logliks = np.where(good, -found.costs - refits.sizes * np.log(scales), np.nan)
    status = np.select(
        [found.outcomes == search.CONVERGED, good, source >= 0], [OK, RETRIED, FALLBACK], FAILED
    )
    latest = np.arange(len(history)) // history.refit_every
    return Estimated(thetas[latest], scales[latest], logliks[latest], status[latest])


def _follow(problem: Problem, history: History, found: search.Estimates, abandoned: Bools) -> None:
    longest, region = int(history.sizes.max()), problem.region
    k, rows = len(region.low), search.PEAKS + 1
    objective = problem.objective(longest)
    scratch = Scratch(
        np.zeros((6, k)),
        np.zeros(len(region.limits)),
        np.zeros((4, k + 1, k + 1)),
        np.zeros(k, np.int64),
    )
    unitless, unit = _without_units(history)
    returns, starts, ends = kernel_windows(unitless)
    search.follow_peaks(
        objective,
        region,
        scratch,
        search.Peaks(np.zeros((rows, k)), np.zeros((rows, k, k)), np.zeros(rows)),
        np.ascontiguousarray(problem.cold_starts[:, objective.free]),
        returns,
        starts,
        ends,
        min(history.refit_every, 1000),
        np.empty(longest),
        found,
        abandoned,
    )
    found.scales[:] *= unit


def _without_units(history: History) -> tuple[History, float]:
    """The same windows in a unit of their own, and that unit.

    A change of units moves the last bit of each return, and where peaks nearly tie that is enough
    to send the search to another. Rounded, the returns are the very same numbers in any units.
    """
    unit = float(history.window(0).std())
    if unit <= 1e-13:
        return history, 1.0
    first, last = history.starts.min(), history.ends.max()
    returns = np.round(history.returns[first:last] / (unit * _GRAIN)) * _GRAIN
    return History(returns, history.starts - first, history.ends - first), unit


def kernel_windows(history: History) -> tuple[Floats, Ints, Ints]:
    """The history in the one array layout that the kernels are compiled for."""
    return (
        np.require(history.returns, np.float64, ("C", "W")),
        np.require(history.starts, np.int64, ("C", "W")),
        np.require(history.ends, np.int64, ("C", "W")),
    )
