"""`har`: tomorrow's variance on its daily, weekly and monthly means (Corsi)."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from varcore.arrays import Bools, Floats
from varcore.data.prices import Prices
from varcore.methods.base import FAILED, OK, Card, History
from varcore.methods.least_squares import row_means
from varcore.methods.options import multiday_option, option, paths_option, seed_option, tail_option
from varcore.methods.ranges.dynamics import Dynamics, Filtered, Observed
from varcore.methods.ranges.estimators import ESTIMATORS
from varcore.methods.ranges.family import (
    ESTIMATOR_HELP,
    MeasuredVariance,
    closed_option,
    log_option,
)
from varcore.methods.ranges.measure import (
    REALISED,
    Measure,
    RangeMeasure,
    RealisedMeasure,
    unsupported,
)
from varcore.methods.ranges.realised import DEFAULT_INTERVAL, LONGEST_INTERVAL, has_bars
from varcore.notes import Note

_SPANS = {"daily": 1, "weekly": 5, "monthly": 22}
_MONTH = _SPANS["monthly"]
_LAG_WEIGHTS = np.array([(np.arange(_MONTH) < span) / span for span in _SPANS.values()])
_STARTING_WEIGHT = 0.3
_WITHOUT_BARS = "gk4"


def _means(values: Floats) -> Floats:
    """The three means before each day that has a whole month behind it, as rows."""
    sums = np.concatenate([[0.0], np.cumsum(values[:-1])])
    return np.array(
        [(sums[_MONTH:] - sums[_MONTH - span : -span]) / span for span in _SPANS.values()]
    )


def _stationary(ar: Floats) -> Bools:
    """Whether every partial autocorrelation of each row's polynomial lies inside (-1, 1)."""
    inside = np.ones(len(ar), dtype=bool)
    while ar.shape[1]:
        inside &= np.abs(ar[:, -1]) < 1
        last, rest = np.where(inside, ar[:, -1], 0.0)[:, None], ar[:, :-1]
        ar = (rest + last * rest[:, ::-1]) / (1 - last**2)
    return inside


@dataclass(frozen=True)
class Har(MeasuredVariance):
    name = "har"
    title = "HAR (realised variance)"
    card = Card(
        formula=r"RV_{t+1} = \omega + \beta_d\,RV_t + \beta_w\,\overline{RV}_{t-4..t}"
        r" + \beta_m\,\overline{RV}_{t-21..t} + e_{t+1}",
        use="Intraday bars, which measure each day's variance almost exactly. Without them it "
        "forecasts a range estimator.",
        weakness="Realised variance leaves out the night, and one wild day can dominate the fit "
        "unless logarithms are used.",
        source="Corsi; realised variance as in Mota and Fernandes",
    )

    estimator: str = option(
        "auto",
        "Estimator",
        f"auto: realised where there are intraday bars, else {_WITHOUT_BARS}. {ESTIMATOR_HELP}",
        choices=("auto", REALISED, *ESTIMATORS),
    )
    interval: int = option(
        DEFAULT_INTERVAL,
        "Interval (minutes)",
        "The span of the intraday returns in realised variance.",
        low=1,
        high=LONGEST_INTERVAL,
    )
    log: bool = log_option()
    closed: float | None = closed_option()
    tail: str = tail_option("empirical")
    multiday: str = multiday_option("sum")
    paths: int = paths_option()
    seed: int = seed_option()

    def estimator_for(self, prices: Prices | None) -> str:
        if self.estimator != "auto":
            return self.estimator
        return REALISED if has_bars(prices) else _WITHOUT_BARS

    def unavailable(self, prices: Prices | None) -> str | None:
        estimator = self.estimator_for(prices)
        if estimator != REALISED:
            reason = unsupported(estimator, prices)
            chosen = reason is None or self.estimator != "auto"
            return reason if chosen else f"There are no intraday bars. {reason}"
        if has_bars(prices):
            return None
        return (
            "Realised variance needs intraday bars, and this data has none. Load one asset with "
            "several prices a day, or choose a range estimator such as `estimator=gk4`."
        )

    def reads(self, prices: Prices) -> Collection[str]:
        estimator = self.estimator_for(prices)
        return () if estimator == REALISED else ESTIMATORS[estimator].needs

    def measure(self, history: History) -> Measure:
        estimator = self.estimator_for(history.prices)
        if estimator == REALISED and history.prices is not None:
            return RealisedMeasure(history.prices, history, self.interval)
        return RangeMeasure(ESTIMATORS[estimator], history, self.closed)

    def notes(self, measure: Measure) -> tuple[str, ...]:
        if self.estimator == "auto" and isinstance(measure, RangeMeasure):
            stand_in = f"There are no intraday bars, so har forecasts {measure.estimator.title}."
            return (Note(stand_in, "bars"), *measure.notes())
        return measure.notes()

    def estimate(self, observed: Observed) -> tuple[Floats, np.ndarray]:
        """Ordinary least squares. An explosive fit counts as failed, as its forecasts diverge."""
        count, levels = len(observed.sizes), row_means(observed.values, observed.sizes)
        centres, products = np.empty((count, 4)), np.empty((count, 4, 4))
        for row, size in enumerate(observed.sizes):
            values = observed.values[row, :size] - levels[row]
            columns = np.vstack([_means(values), values[_MONTH:]])
            centres[row] = columns.mean(axis=1)
            columns -= centres[row, :, None]
            products[row] = np.einsum("it,jt->ij", columns, columns)
        inverse = np.linalg.pinv(products[:, :3, :3], hermitian=True)
        weights = np.einsum("wij,wj->wi", inverse, products[:, :3, 3])
        varies = products[:, 0, 0] > 1e-18 * levels**2
        good = varies & _stationary(self.polynomials(weights)[0])
        weights[~good], centres[~good] = _STARTING_WEIGHT, 0.0
        centres += levels[:, None]
        constants = centres[:, 3] - (weights * centres[:, :3]).sum(axis=1)
        return np.column_stack([constants, weights]), np.where(good, OK, FAILED)

    def polynomials(self, coefficients: Floats) -> tuple[Floats, Floats]:
        return (coefficients[:, :, None] * _LAG_WEIGHTS).sum(axis=1), coefficients[:, :0]

    def parameters(
        self, dynamics: Dynamics, run: Filtered
    ) -> tuple[dict[str, float], Floats, Floats]:
        weights = np.linalg.lstsq(_LAG_WEIGHTS.T, dynamics.ar[0])[0]
        params = {"omega": dynamics.constants[0], **dict(zip(_SPANS, weights, strict=True))}
        means = _means(run.observed.values[0]).T
        return params, np.column_stack([np.ones(len(means)), means]), run.errors[0, _MONTH:]
