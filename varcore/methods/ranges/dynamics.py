"""A linear model of the measured variance, or of its logarithm, fitted at every origin."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtr

from varcore.arrays import Floats, Ints
from varcore.methods.base import History
from varcore.methods.distributions import Empirical, Predictive, Simulated, StandardNormal
from varcore.methods.least_squares import (
    NO_VARIANCE,
    kept_positive,
    repair_notes,
    row_means,
    window_blocks,
)
from varcore.methods.ranges.kernels.recursion import TILE, one_step_forecasts, simulate_paths
from varcore.methods.ranges.measure import Measure
from varcore.methods.shocks import tables_and_draws
from varcore.notes import Note
from varcore.parallel import Progress, no_progress, parallel_map

# Both are shares of the window's mean variance.
FORECAST_FLOOR = 0.05
LOG_FLOOR = 0.005


class Observed(NamedTuple):
    """A row per window of what the model describes: variances, or their logarithms."""

    values: Floats
    sizes: Ints
    usual: Floats  # the mean variance
    floored: Ints  # days raised before taking logarithms

    @classmethod
    def of(cls, measure: Measure, windows: History, in_logs: bool) -> Self:
        table, sizes = measure.table(windows), windows.sizes
        usual = np.maximum(row_means(table, sizes), NO_VARIANCE)
        if not in_logs:
            return cls(table, sizes, usual, np.zeros_like(sizes))
        floor = LOG_FLOOR * usual[:, None]
        return cls(np.log(np.maximum(table, floor)), sizes, usual, (table < floor).sum(axis=1))


class Filtered(NamedTuple):
    """A row per origin, over its window and then the days ahead."""

    observed: Observed
    errors: Floats
    ahead: Floats  # in the model's own scale
    variances: Floats  # each day's forecast, made the day before
    lift: Floats  # in logs, what turns the forecast of the logarithm into that of the variance


class Outlook(NamedTuple):
    variances: Floats  # a row per origin and a column per coming day
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Dynamics:
    """x(t) = constant + sum ar(i) x(t-i) + e(t) + sum ma(j) e(t-j), with a row per origin.

    Between refits, and after a failed one, older parameters run over the origin's own window.
    """

    measure: Measure
    history: History
    in_logs: bool
    constants: Floats
    ar: Floats
    ma: Floats
    status: np.ndarray

    def filtered(self, rows: slice, horizon: int = 0) -> Filtered:
        observed = Observed.of(self.measure, self.history.rows(rows), self.in_logs)
        values, sizes, width = observed.values, observed.sizes, observed.values.shape[1]
        forecasts = np.full((len(sizes), width + horizon), np.nan)
        before = row_means(values, sizes)
        one_step_forecasts(
            values, sizes, before, self.constants[rows], self.ar[rows], self.ma[rows], forecasts
        )
        ahead = np.take_along_axis(forecasts, sizes[:, None] + np.arange(horizon), axis=1)
        fitted = forecasts[:, :width]
        errors = values - fitted
        if self.in_logs:
            # Duan's smearing: the errors' own mean of exp(e), which assumes no distribution.
            lift = np.log(row_means(np.exp(errors), sizes))[:, None]
            return Filtered(observed, errors, ahead, np.exp(fitted + lift), lift)
        variances = kept_positive(fitted, observed.usual[:, None], FORECAST_FLOOR)
        return Filtered(observed, errors, ahead, variances, np.zeros((len(sizes), 1)))

    def residuals(self, rows: slice) -> Floats:
        """Each window's returns over their forecast volatility."""
        return self.history.padded(rows) / np.sqrt(self.filtered(rows).variances)

    def outlook(self, horizon: int, progress: Progress = no_progress) -> Outlook:
        def summarise(rows: slice) -> tuple[np.ndarray, ...]:
            run = self.filtered(rows, horizon)
            return run.ahead, run.lift, run.observed.usual[:, None], run.observed.floored

        parts = parallel_map(summarise, window_blocks(self.history), progress, "Forecasting")
        ahead, lift, usual, floored = (np.concatenate(part) for part in zip(*parts, strict=True))
        if not self.in_logs:
            variances = kept_positive(ahead, usual, FORECAST_FLOOR)
            floor = f"{FORECAST_FLOOR:.0%} of the window's mean variance"
            return Outlook(variances, repair_notes(ahead, variances, floor))
        # Each error still to come lifts the mean by its squared weight, as a normal one would.
        variances = np.exp(ahead + lift * np.cumsum(self._responses(horizon) ** 2, axis=1))
        note = Note(
            f"Before taking logarithms, up to {floored.max():,} of a window's daily variances "
            f"were raised to {LOG_FLOOR:.1%} of its mean.",
            "floor",
        )
        return Outlook(variances, (note,) if floored.any() else ())

    def simulated(
        self, shock: Predictive, horizon: int, paths: int, seed: int, progress: Progress
    ) -> Predictive:
        """Each shock comes with the variance surprise of the past day whose shock had its rank.

        So falls raise later volatility as much as they did in the window.
        """
        tables, draws = tables_and_draws(shock, horizon, paths, seed)
        picks = draws if isinstance(shock, Empirical) else _ranks(horizon, paths, seed)

        def draw(rows: slice) -> Floats:
            run, table, returns = (
                self.filtered(rows, horizon),
                tables(rows),
                self.history.rows(rows),
            )
            outcomes, tile = np.zeros((len(returns), paths)), np.empty((3, horizon, TILE))
            for row, size in enumerate(returns.sizes):
                variances, usual = run.variances[row, :size], run.observed.usual[row]
                if self.in_logs:
                    expected, surprises = run.ahead[row] + run.lift[row], run.errors[row, :size]
                else:
                    expected = kept_positive(run.ahead[row], usual, FORECAST_FLOOR)
                    surprises = run.observed.values[row, :size] / variances
                    surprises = surprises / max(surprises.mean(), NO_VARIANCE) - 1
                order = np.argsort(returns.window(row) / np.sqrt(variances), kind="stable")
                simulate_paths(
                    expected,
                    self.ar[rows][row],
                    self.ma[rows][row],
                    self.in_logs,
                    FORECAST_FLOOR * usual,
                    surprises[order],
                    picks,
                    np.ascontiguousarray(table.values[row]),
                    table.spans[row],
                    table.interpolate,
                    draws,
                    tile,
                    outcomes[row],
                )
            return outcomes

        return Simulated.run(draw, len(self.history), paths, progress)

    def _responses(self, horizon: int) -> Floats:
        """The effect of one error on that day and each later one."""
        lags = self.ar.shape[1]
        responses = np.zeros((len(self.ar), horizon + lags + self.ma.shape[1]))
        responses[:, 0], responses[:, 1 : 1 + self.ma.shape[1]] = 1.0, self.ma
        for day in range(horizon):
            responses[:, day + 1 : day + 1 + lags] += self.ar * responses[:, day, None]
        return responses[:, :horizon]


def _ranks(horizon: int, paths: int, seed: int) -> np.ndarray:
    """The probability below each shock that a quantile table gives with this seed."""
    tables, draws = tables_and_draws(StandardNormal(), horizon, paths, seed)
    normal = tables(slice(0, 1))
    ranks = np.empty_like(draws)
    for row, day in zip(ranks, draws, strict=True):
        row[:] = np.minimum(ndtr(normal.read(0, day)), 1 - 1e-7)
    return ranks
