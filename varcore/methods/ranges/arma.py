"""`range`: an ARMA forecast of a range estimator (Mota and Fernandes)."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from varcore.arrays import Floats
from varcore.data.prices import Prices
from varcore.errors import InputError
from varcore.methods.base import FAILED, OK, RETRIED, Card, History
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
from varcore.methods.ranges.kernels import search
from varcore.methods.ranges.kernels.squares import MAX_LAGS
from varcore.methods.ranges.measure import Measure, RangeMeasure, unsupported

# A persistent factor that every volatility series has, times a second AR and MA factor. Those
# nearly cancel, which gives the sum of squares a valley for each place where they may sit.
_ROOTS = (
    ((0.95, 0.0), (0.7, 0.0)),
    ((0.99, 0.7), (0.95, 0.4)),
    ((0.9, -0.7), (0.6, -0.6)),
    ((0.9, -0.97), (0.6, -0.95)),
    ((0.9, 0.997), (0.6, 0.99)),
    ((0.9, -0.99), (0.65, -0.999)),
    ((0.95, 0.6), (0.65, 0.65)),
    ((0.3, 0.0), (0.0, 0.0)),
)
_RETRIES = 8


def starting_points(p: int, q: int) -> tuple[Floats, int]:
    """Partial autocorrelations to start from, and how many of them are always tried."""
    rows = []
    for ar_roots, ma_roots in _ROOTS if q else _ROOTS[:1]:
        row: list[float] = []
        for (first, second), order in ((ar_roots, p), (ma_roots, q)):
            pair = [(first + second) / (1 + first * second), -first * second]
            row += [*pair, *[0.0] * MAX_LAGS][:order] if order > 1 else [first][:order]
        rows.append(tuple(row))
    usual = np.array(list(dict.fromkeys(rows)))
    spare = np.random.default_rng(0).uniform(-0.9, 0.9, (_RETRIES, p + q))
    return np.clip(np.vstack([usual, spare]), -0.999, 0.999), len(usual)


def fit_arma(
    observed: Observed, p: int, starts: Floats, first_round: int
) -> tuple[Floats, np.ndarray]:
    """Conditional least squares about each window's mean, with the status of each fit."""
    sizes = observed.sizes
    means = row_means(observed.values, sizes)
    centred = observed.values - means[:, None]
    deviations = np.sqrt(row_means(centred**2, sizes))
    varies = deviations > 1e-9 * np.abs(means)
    centred /= np.where(varies, deviations, np.inf)[:, None]
    found, outcomes = np.zeros((len(sizes), starts.shape[1])), np.zeros(len(sizes), np.int64)
    scratch = search.Scratch.new(centred.shape[1], starts.shape[1], len(starts))
    search.fit_windows(centred, sizes, p, starts, first_round, scratch, found, outcomes)
    status = np.array([OK, RETRIED, FAILED])[np.where(varies, outcomes, search.LOST)]
    return np.column_stack([means * (1 - found[:, :p].sum(axis=1)), found]), status


@dataclass(frozen=True)
class Range(MeasuredVariance):
    name = "range"
    title = "Range (Garman-Klass)"
    card = Card(
        formula=r"GK_t = \omega + \sum_i \phi_i\,GK_{t-i} + e_t + \sum_j \theta_j\,e_{t-j}",
        use="Data with highs and lows, which tell several times more about a day's variance than "
        "its close does.",
        weakness="Needs true opens, highs and lows. One wild day can dominate the fit unless "
        "logarithms are used.",
        source="Garman and Klass (1980); Mota and Fernandes",
    )

    estimator: str = option("gk4", "Estimator", ESTIMATOR_HELP, choices=tuple(ESTIMATORS))
    ar: int = option(2, "AR lags", "Past variances in the forecast.", low=0, high=MAX_LAGS)
    ma: int = option(2, "MA lags", "Past errors in the forecast.", low=0, high=MAX_LAGS)
    log: bool = log_option()
    closed: float | None = closed_option()
    tail: str = tail_option("empirical")
    multiday: str = multiday_option("sum")
    paths: int = paths_option()
    seed: int = seed_option()

    def __post_init__(self) -> None:
        if self.ar + self.ma == 0:
            raise InputError(
                "With ar=0 and ma=0 nothing is forecast. Set one of them to 1 or more."
            )

    def unavailable(self, prices: Prices | None) -> str | None:
        return unsupported(self.estimator, prices)

    def reads(self, prices: Prices) -> Collection[str]:
        return ESTIMATORS[self.estimator].needs

    def measure(self, history: History) -> Measure:
        return RangeMeasure(ESTIMATORS[self.estimator], history, self.closed)

    def estimate(self, observed: Observed) -> tuple[Floats, np.ndarray]:
        return fit_arma(observed, self.ar, *starting_points(self.ar, self.ma))

    def polynomials(self, coefficients: Floats) -> tuple[Floats, Floats]:
        return coefficients[:, : self.ar], coefficients[:, self.ar :]

    def parameters(
        self, dynamics: Dynamics, run: Filtered
    ) -> tuple[dict[str, float], Floats, Floats]:
        from scipy.signal import lfilter  # slow to import, and only a described fit needs it

        values, errors = run.observed.values[0], run.errors[0]
        params, columns = {"omega": dynamics.constants[0]}, [np.ones(len(values))]
        for name, weights, series, before in (
            ("ar", dynamics.ar[0], values, values.mean()),
            ("ma", dynamics.ma[0], errors, 0.0),
        ):
            for lag, weight in enumerate(weights, 1):
                params[f"{name}{lag}"] = weight
                columns.append(np.concatenate([np.full(lag, before), series[:-lag]]))
        return params, lfilter([1.0], [1.0, *dynamics.ma[0]], columns).T, errors
