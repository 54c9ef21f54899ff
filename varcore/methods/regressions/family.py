"""What `arls` and `megarch` share: a regression for the horizon, refitted at every origin."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd

from varcore.arrays import Floats, Ints
from varcore.methods.base import FAILED, OK, Fit, History, Method, Prediction
from varcore.methods.distributions import Scaled, StandardNormal
from varcore.methods.least_squares import NO_VARIANCE, carry_forward, describe, window_blocks
from varcore.methods.options import option, tail_option
from varcore.methods.regressions.grid import Regressions, fitted_values, regress, regressors
from varcore.methods.regressions.kernels.weighted import LAGS
from varcore.methods.shocks import shock_distribution, shortest_for_tail, tail_notes
from varcore.parallel import Progress, no_progress, parallel_map, part_of

FITTING = "Fitting the regressions"

_FEWEST_ROWS = 50


def shortest_regression(horizon: int) -> int:
    """The fewest returns that hold the lags, and rows enough for two separate horizons."""
    return LAGS + horizon + max(_FEWEST_ROWS, horizon)


class Inputs(NamedTuple):
    """The series whose lags are weighted, as a table of windows for each regressor."""

    tables: Callable[[slice], Floats]
    recent: Callable[[slice], Floats]  # only the days that the forecast weighs
    status: np.ndarray | None = None  # of the model that they come from


def mean_squares(windows: History) -> Floats:
    """Each window's mean squared return, as a column."""
    sums = [np.square(windows.window(origin)).sum() for origin in range(len(windows))]
    return np.maximum(sums / windows.sizes, NO_VARIANCE)[:, None]


class Coefficients(NamedTuple):
    """A row per origin."""

    betas: Floats
    constants: Floats
    corrections: Floats  # added to the constant, against the regression's bias
    explained: Floats
    slopes: Floats
    status: np.ndarray

    def fitted(self, tables: Floats, sizes: Ints, rows: slice) -> Floats:
        """Column i is the forecast made on day LAGS + i of the window."""
        constants = self.constants[rows] + self.corrections[rows]
        return fitted_values(tables, sizes, self.betas[rows], constants, self.slopes[rows])


@dataclass(frozen=True, eq=False)
class RegressionFit(Fit):
    """The regression for one period ahead. It keeps its window, to fit other horizons on."""

    _method: "LongHorizon" = field(repr=False)
    _history: History = field(repr=False)


@dataclass(frozen=True)
class LongHorizon(Method):
    coefficient_names: ClassVar[tuple[str, ...]]  # the constant's, then the slopes'

    tail: str = tail_option("model")
    multiday: str = option(
        "sum",
        "Multi-day rule",
        "sum: fit the regression to the whole horizon's variance. sqrt: fit it to one day's, and "
        "scale by the square root of the horizon.",
        choices=("sum", "sqrt"),
    )

    @abstractmethod
    def inputs(self, history: History, progress: Progress) -> Inputs: ...

    @abstractmethod
    def targets(self, windows: History, horizon: int) -> Floats:
        """What each row of the regression explains: a row of them per window."""

    @abstractmethod
    def volatility(self, fitted: Floats, windows: History) -> Floats:
        """The daily volatility that fitted values stand for."""

    @abstractmethod
    def notes(
        self, history: History, horizon: int, fitted: Floats, sigmas: Floats
    ) -> tuple[str, ...]:
        """What a reader should know about each origin's `fitted` value and its volatility."""

    def correction(
        self, found: Regressions, tables: Floats, windows: History, horizon: int
    ) -> Floats:
        return np.zeros(len(windows))

    def regressions(
        self, history: History, inputs: Inputs, horizon: int, progress: Progress
    ) -> list[tuple[Regressions, Floats]]:
        """The regressions of the refits and their corrections, block by block."""
        every = history.refit_every

        def solve(block: slice) -> tuple[Regressions, Floats]:
            rows = slice(block.start * every, block.stop * every, every)
            tables, windows = inputs.tables(rows), history.rows(rows)
            found = regress(tables, self.targets(windows, horizon), windows.sizes, horizon)
            return found, self.correction(found, tables, windows, horizon)

        refits = window_blocks(history.rows(slice(None, None, every)))
        return parallel_map(solve, refits, progress, FITTING)

    def shortest_window(self, horizon: int, level: float) -> int:
        for_tail = LAGS + 1 + shortest_for_tail(self.tail, level)
        return max(shortest_regression(self._span(horizon)), for_tail)

    def coefficients(
        self, history: History, inputs: Inputs, horizon: int, progress: Progress = no_progress
    ) -> Coefficients:
        parts = self.regressions(history, inputs, horizon, progress)
        table = np.vstack(
            [
                np.column_stack([part.betas, part.constants, shifts, part.explained, part.slopes])
                for part, shifts in parts
            ]
        )
        status = np.where(np.concatenate([part.solved for part, _ in parts]), OK, FAILED)
        table, status = carry_forward(table, status, history)
        if inputs.status is not None:
            status = np.where(status == OK, inputs.status, status)
        betas, constants, corrections, explained = table[:, :4].T
        return Coefficients(betas, constants, corrections, explained, table[:, 4:], status)

    def latest(
        self, history: History, inputs: Inputs, found: Coefficients
    ) -> tuple[Floats, Floats]:
        """Each origin's fitted value and its daily volatility, as columns."""
        recent = np.concatenate(parallel_map(inputs.recent, window_blocks(history)), axis=1)
        fitted = found.fitted(recent, np.full(len(history), LAGS + 1), slice(None))
        return fitted, self.volatility(fitted, history)

    def predict(self, history: History, horizon: int, progress: Progress) -> Prediction:
        span = self._span(horizon)
        inputs = self.inputs(history, part_of(progress, 0.0, 0.6))
        found = self.coefficients(history, inputs, span, part_of(progress, 0.6, 1.0))
        fitted, sigmas = self.latest(history, inputs, found)

        def residuals(rows: slice) -> Floats:
            # Daily returns, since a window holds too few separate horizons to show their tail.
            return history.padded(rows)[:, LAGS + 1 :] / self._past(history, inputs, found, rows)

        shock = shock_distribution(self.tail, StandardNormal(), residuals, history.sizes - LAGS - 1)
        notes = (*self.notes(history, span, fitted, sigmas), *tail_notes(shock))
        scale = np.sqrt(horizon) * sigmas[:, 0]
        return Prediction(Scaled(shock, 0.0, scale), found.status, notes)

    def fit(self, history: History, dates: pd.Index) -> Fit:
        last, only = history.rows(slice(-1, None)), slice(0, 1)
        inputs = self.inputs(last, no_progress)
        found, tables = self.coefficients(last, inputs, 1), inputs.tables(only)
        fitted = found.fitted(tables, last.sizes, only)[0, :-1] - found.corrections[0]
        step = 1e-6
        above, below = (
            fitted_values(tables, last.sizes, found.betas + shift, found.constants, found.slopes)
            for shift in (step, -step)
        )
        sums = regressors(tables, last.sizes, found.betas)[:, 0]
        slopes = np.vstack([np.ones_like(above), sums, (above - below) / (2 * step)])
        values = [found.constants[0], *found.slopes[0], found.betas[0]]
        notes = ("This is the regression for one period ahead; each horizon has its own.",)
        described = describe(
            str(self),
            dict(zip((*self.coefficient_names, "beta"), values, strict=True)),
            slopes.T[:-1],
            self.targets(last, 1)[0] - fitted,
            last.window(0)[LAGS + 1 :],
            self._past(last, inputs, found, only)[0] ** 2,
            (*notes, *self.notes(last, 1, *self.latest(last, inputs, found))),
        )
        return RegressionFit(**vars(described), _method=self, _history=last)

    def _span(self, horizon: int) -> int:
        return 1 if self.multiday == "sqrt" else horizon

    def _past(self, history: History, inputs: Inputs, found: Coefficients, rows: slice) -> Floats:
        """The volatility forecast on the eve of each day that has all its lags in the window."""
        sizes = history.sizes[rows]
        fitted = found.fitted(inputs.tables(rows), sizes, rows)[:, :-1]
        return self.volatility(fitted, history.rows(rows))
