"""How often each backtest rejects a correct model, and how often it catches a wrong one.

python -m benchmarks.size_and_power [samples]
"""

import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from scipy import special, stats

from benchmarks.common import show
from varcore.arrays import Floats
from varcore.validation.evaluation import TESTS
from varcore.validation.tests.finding import SIGNIFICANCE
from varcore.validation.track_record import TrackRecord

ORIGINS, LEVEL, P = 1_000, 0.99, 0.01
HORIZONS = (1, 10, 21, 63)
# A GARCH(1,1) with unit variance and Student's t errors, as persistent as a stock index.
OMEGA, ALPHA, BETA, NU = 0.02, 0.08, 0.90, 6.0
_VOLATILITIES = np.geomspace(np.sqrt(OMEGA / (1 - BETA)), 15, 16)
_SCORES = np.linspace(-4.4, 4.4, 441)

Truth = Callable[[int, int], Iterator[TrackRecord]]


def _record(realized: Floats, horizon: int, var: Floats, es: Floats, pit: Floats) -> TrackRecord:
    return TrackRecord.checked(realized, var, LEVEL, horizon, es, pit)


def _sums(returns: Floats, horizon: int) -> Floats:
    return np.convolve(returns, np.ones(horizon), "valid")


def normal(horizon: int, samples: int) -> Iterator[TrackRecord]:
    """Independent normal returns beside their true forecasts."""
    random = np.random.default_rng([1, horizon])
    z, scale = stats.norm.isf(P), np.full(ORIGINS, np.sqrt(horizon))
    es = scale * stats.norm.pdf(z) / P
    for _ in range(samples):
        realized = _sums(random.standard_normal(ORIGINS + horizon - 1), horizon)
        yield _record(realized, horizon, scale * z, es, special.ndtr(realized / scale))


def _shocks(random: np.random.Generator, shape: tuple[int, ...]) -> Floats:
    return random.standard_t(NU, shape) * np.sqrt((NU - 2) / NU)


@cache
def _garch_forecasts(horizon: int, paths: int) -> tuple[Floats, Floats, Floats]:
    """The true quantiles, VaR and ES of the H-day return, in units of each starting volatility."""
    random = np.random.default_rng([2, horizon])
    variance = np.repeat(_VOLATILITIES[:, None] ** 2, paths, axis=1)
    total = np.zeros_like(variance)
    for _ in range(horizon):
        shocks = _shocks(random, (paths,))
        total += np.sqrt(variance) * shocks
        variance *= ALPHA * shocks**2 + BETA
        variance += OMEGA
    ordered = np.sort(np.hstack([total, -total]), axis=1) / _VOLATILITIES[:, None]
    quantiles = ordered[:, (special.ndtr(_SCORES) * 2 * paths).astype(int)]
    worst = ordered[:, : round(2 * paths * P)]
    return quantiles, -worst[:, -1], -worst.mean(axis=1)


def garch_t(horizon: int, samples: int, paths: int = 500_000) -> Iterator[TrackRecord]:
    """GARCH-t returns beside their true forecasts, which depend on the next volatility alone."""
    quantiles, var, es = _garch_forecasts(horizon, paths)
    warm_up = 500
    shocks = _shocks(np.random.default_rng([3, horizon]), (warm_up + ORIGINS + horizon, samples))
    variance = np.ones_like(shocks)
    for day in range(1, len(shocks)):
        variance[day] = OMEGA + (ALPHA * shocks[day - 1] ** 2 + BETA) * variance[day - 1]
    knots = np.arange(len(_VOLATILITIES))
    for volatility, shock in zip(np.sqrt(variance[warm_up:]).T, shocks[warm_up:].T, strict=True):
        realized, scale = _sums(volatility * shock, horizon)[:ORIGINS], volatility[:ORIGINS]
        place = np.interp(np.log(scale), np.log(_VOLATILITIES), knots)
        weights = np.maximum(1 - np.abs(place - knots[:, None]), 0)
        scores = np.array([np.interp(realized / scale, row, _SCORES) for row in quantiles])
        pit = special.ndtr((weights * scores).sum(axis=0))
        yield _record(realized, horizon, scale * (var @ weights), scale * (es @ weights), pit)


def understated(horizon: int, samples: int) -> Iterator[TrackRecord]:
    """Normal returns, forecast with a volatility, and so a VaR, that is 30% too low."""
    for record in normal(horizon, samples):
        assert record.es is not None
        pit = special.ndtr(record.realized / (0.7 * np.sqrt(horizon)))
        yield replace(record, var=0.7 * record.var, es=0.7 * record.es, pit=pit)


def rejection_rates(records: Iterable[TrackRecord], names: Iterable[str] = TESTS) -> pd.DataFrame:
    """The share of samples in which each test rejects at 5%, by each kind of p-value."""
    names = list(names)
    findings = [[TESTS[name].run(record) for name in names] for record in records]
    p_values = np.array([[(f.p_value, f.p_textbook) for f in row] for row in findings])
    return pd.DataFrame((p_values <= SIGNIFICANCE).mean(axis=0), names, ["p_value", "p_textbook"])


def main(samples: int) -> None:
    studies: list[tuple[str, Truth, str]] = [
        ("Correct model, normal returns", normal, "every test at most 8"),
        ("Correct model, GARCH-t returns", garch_t, "every test at most 10"),
        ("VaR 30% too low", understated, "kupiec at least 95 at H = 1 and 70 at H = 10"),
    ]
    print(f"Percent of {samples:,} samples rejected at 5%: {ORIGINS:,} origins, {LEVEL:.0%} VaR.")
    print("In brackets, the same by the textbook p-value.")
    for title, truth, target in studies:
        rates = [100 * rejection_rates(truth(horizon, samples)) for horizon in HORIZONS]
        rows = [
            [name, *("{:.1f} ({:.0f})".format(*table.loc[name]) for table in rates)]
            for name in TESTS
        ]
        show(f"{title} (target: {target})", ["test", *(f"H = {h}" for h in HORIZONS)], rows)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 2_000)
