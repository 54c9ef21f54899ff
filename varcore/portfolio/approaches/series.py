"""Any single-series method, on the portfolio's own P&L.

With y the P&L as a share of the exposures, and k their net over their gross, the method sees
log(1 + k y) / k. That is the log return of a long book, minus the log return of a short one, whose
loss has no bound, and y itself where longs and shorts are equal.
"""

from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np

from varcore.arrays import Floats, Ints
from varcore.data.wording import counted
from varcore.errors import InputError
from varcore.forecasting.subject import Windows
from varcore.methods.base import FAILED, FALLBACK, History, Method, Prediction
from varcore.methods.distributions import Predictive
from varcore.parallel import Progress, blocks, no_progress, parallel_map
from varcore.portfolio.approaches.base import Approach
from varcore.portfolio.approaches.books import Books
from varcore.portfolio.approaches.nudging import NARROW, WIDE, nudged_slopes
from varcore.portfolio.market.history import Market, history_of, pnl_windows, simple
from varcore.portfolio.market.matrices import product

_MAX_LAID_OUT = 50_000_000
_LEVEL_TILT = 1e-9  # stands in for k = 0, where the formula is 0 / 0
_TAIL_HALVINGS = 10
_NEARLY_SAME = 0.03
_RUN_LENGTH = 100
_BLOCK_VALUES = 2_000_000
_NOTABLE_REMAINDER = 0.05


@dataclass(frozen=True, eq=False)
class InMoney(Predictive):
    """The distribution of size * (exp(k x) - 1) / k, which rises with x."""

    series: Predictive
    size: Floats
    tilt: Floats

    def quantile(self, p: float) -> Floats:
        return self._money(self.series.quantile(p))

    def shortfall(self, p: float) -> Floats:
        """The map is curved, so the tail is converted in ever thinner slices."""
        edge, below = p, p * self.series.shortfall(p)
        total = np.zeros(len(self.size))
        for _ in range(_TAIL_HALVINGS):
            try:
                deeper = edge / 2 * self.series.shortfall(edge / 2)
            except InputError:
                break  # The sample reaches no further.
            edge /= 2
            total += edge * self._money((below - deeper) / edge)
            below = deeper
        return np.minimum((total + edge * self._money(below / edge)) / p, self.quantile(p))

    def cdf(self, outcomes: Floats) -> Floats:
        return self.series.cdf(_straightened(outcomes / self.size, self.tilt))

    def quantile_error(self, p: float) -> Floats | None:
        error = self.series.quantile_error(p)
        if error is None:
            return None
        return error * (self.size + self.tilt * self.quantile(p))

    def worst_paths(self, p: float) -> Floats | None:
        tail = self.series.worst_paths(p)
        return None if tail is None else self._money(tail)

    def _money(self, values: Floats) -> Floats:
        return self.size * simple(self.tilt * values) / self.tilt


@dataclass(frozen=True, eq=False)
class Series(Approach):
    method: Method
    decay: float | None  # of the covariances that stand in where the fit has no slope

    def predict(self, exposures: Floats, progress: Progress) -> Prediction:
        history, size, tilt = self.history(exposures, self.windows)
        result = self.method.predict(history, self.horizon, progress)
        return Prediction(InMoney(result.distribution, size, tilt), result.status, result.notes)

    def gauge(self, p: float, progress: Progress) -> "SeriesGauge":
        return SeriesGauge(self, p)

    def history(self, exposures: Floats, windows: Windows) -> tuple[History, Floats, Floats]:
        return own_history(self.market, self.returns, exposures, windows)

    @property
    def nudge(self) -> float:
        options = vars(self.method)
        simulates = self.horizon > 1 and options.get("multiday") == "simulate"
        return WIDE if simulates or options.get("tail", "model") == "model" else NARROW

    @cached_property
    def returns(self) -> Floats:
        return self.market.returns()


@dataclass(frozen=True, eq=False)
class SeriesGauge:
    approach: Series
    p: float
    _failures: list[bool] = field(default_factory=list)
    _remarks: list[str] = field(default_factory=list)

    @property
    def notes(self) -> tuple[str, ...]:
        rule = (
            f"{self.approach.method.title} models the portfolio's P&L as one series, so every part "
            "is found by fitting again: marginal and component figures with each exposure nudged."
        )
        failed = f"{sum(self._failures):,} of those fits failed, and other parameters stood in."
        return (rule, *self._remarks, *[failed] * any(self._failures))

    def risk(self, books: Books, progress: Progress) -> Floats:
        return self._risk(books.dense(), progress)

    def _risk(self, books: Floats, progress: Progress) -> Floats:
        def measure(rows: Ints) -> Floats:
            windows = self.approach.windows.part(np.zeros(len(rows), np.int64))
            history, size, tilt = self.approach.history(books[rows], windows)
            result = self.approach.method.predict(history, self.approach.horizon, no_progress)
            if result.status is not None:
                self._failures.extend(np.isin(result.status, (FALLBACK, FAILED)))
            outcome = InMoney(result.distribution, size, tilt)
            return -np.array([outcome.quantile(self.p), outcome.shortfall(self.p)])

        groups = self._groups(books)
        figures = parallel_map(measure, groups, progress, "Fitting each part")
        return np.hstack(figures)[:, np.argsort(np.concatenate(groups))]

    def _groups(self, books: Floats) -> list[Ints]:
        """Books that barely differ from the first are fitted in runs, as a backtest's days are:
        each fit starts from the last, which is many times quicker. Any other is fitted alone."""
        returns = self.approach.returns[self.approach.rows].T
        cut = blocks(len(books), max(1, _BLOCK_VALUES // returns.shape[1]))
        apart = [np.linalg.norm((books[rows] - books[0]) @ returns, axis=1) for rows in cut]
        near = np.concatenate(apart) < _NEARLY_SAME * np.linalg.norm(books[0] @ returns)
        near[0] = False
        runs = np.flatnonzero(near)
        return [*np.argwhere(~near), *(runs[rows] for rows in blocks(len(runs), _RUN_LENGTH))]

    def slopes(self, exposures: Floats, risk: Floats, progress: Progress) -> Floats:
        approach, measure = self.approach, partial(self._risk, progress=progress)
        returns = approach.returns[approach.rows]
        slopes = nudged_slopes(measure, exposures, risk, returns, approach.decay, approach.nudge)
        if slopes.jumps:
            self._remarks.append(
                f"The fit jumps when {counted(slopes.jumps, 'exposure')} "
                f"{'is' if slopes.jumps == 1 else 'are'} nudged, so there a share by covariance "
                "with the P&L stands in for the slope."
            )
        if slopes.remainder > _NOTABLE_REMAINDER:
            self._remarks.append(
                f"The slopes miss the total by {slopes.remainder:.0%}, which is shared out by "
                "covariance with the P&L."
            )
        return slopes.values


def own_history(
    market: Market, returns: Floats, exposures: Floats, windows: Windows
) -> tuple[History, Floats, Floats]:
    """The series that a method sees, with each origin's size and k."""
    size = market.size(exposures)
    weights = exposures * market.at_risk / size[:, None]
    tilt = (weights * ~market.by_differences).sum(axis=1)  # a change has no logarithm
    tilt[np.abs(tilt) < _LEVEL_TILT] = _LEVEL_TILT
    if (weights == weights[0]).all():
        held = np.flatnonzero(weights[0])
        columns = held if len(held) < len(weights[0]) / 4 else slice(None)  # a copy costs more
        shares = product(returns[: windows.ends[-1], columns], weights[0, columns])
        if (tilt[0] * shares > -1).all():
            series = _straightened(shares, tilt[0])
            return history_of(series, windows, market.frequency), size, tilt

    lengths = windows.ends - windows.starts
    ends = np.cumsum(lengths)
    if ends[-1] > _MAX_LAID_OUT:
        raise InputError(
            f"The exposures change from day to day, so each of the {len(ends):,} forecasts "
            f"needs its own history: {ends[-1]:,} returns in all, past the limit of "
            f"{_MAX_LAID_OUT:,}. Shorten the window or the test."
        )
    series = np.empty(ends[-1])
    for origin, shares in enumerate(pnl_windows(returns, weights, windows)):
        if (tilt[origin] * shares).min() <= -1:
            tilt[origin] = _LEVEL_TILT  # A short leg once moved too far for the logarithm.
        series[ends[origin] - len(shares) : ends[origin]] = _straightened(shares, tilt[origin])
    history = History(series, ends - lengths, ends, windows.refit_every, None, market.frequency)
    return history, size, tilt


def _straightened(shares: Floats, tilt: Floats | float) -> Floats:
    return np.log1p(np.maximum(tilt * shares, -1 + 1e-15)) / tilt
