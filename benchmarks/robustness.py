"""Every (1,1) model, refitted daily over the whole of every daily reference series (window 1,000).

Sampled windows are fitted again from the usual cold starts and 24 random ones.
Arguments, if any, are the method strings to run.
"""

import sys
from collections import Counter
from dataclasses import replace
from itertools import product
from typing import cast

import numpy as np
import pandas as pd

import varcore
from benchmarks.common import reference_data, show
from varcore.methods.base import History
from varcore.methods.garch.estimation import estimate
from varcore.methods.garch.family import GarchFamily
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.specification import Start
from varcore.methods.registry import parse_method
from varcore.parallel import no_progress, parallel_map

WINDOW, SAMPLED, RANDOM_STARTS, TOLERANCE = 1000, 12, 24, 0.01
PRICES = "sp500 ibovespa sensex shanghai moex jse_top40 brics_fx us_stocks b3_stocks"
INTRADAY = "usdbrl_future_15min ibovespa_future_30min"


def daily_series() -> dict[str, np.ndarray]:
    series = {}
    for file in f"{PRICES} {INTRADAY}".split():
        prices = varcore.load(reference_data(f"{file}.csv"))
        for asset in prices.assets:
            series[f"{file} {asset}"] = prices.select(asset).log_returns().to_numpy()
    for file, column in (("dem_gbp_returns", "rate"), ("nikkei_returns", "value")):
        series[file] = pd.read_csv(reference_data(f"{file}.csv"))[column].to_numpy() / 100
    return series


def many_starts(model: GarchFamily, rng: np.random.Generator) -> np.ndarray:
    extra = np.tile(model.problem.cold_starts[0], (RANDOM_STARTS, 1))
    for theta in extra:
        persistence = 1 - 10 ** rng.uniform(-3, 0)
        reaction = persistence * 10 ** rng.uniform(-2.3, 0)
        start = Start(reaction, persistence - reaction, rng.uniform(-1, 1), rng.uniform(0.6, 3.5))
        theta[[at.OMEGA, at.FIRST, at.SECOND, at.DELTA]] = model.starting_point(start)
        nu = rng.uniform(1.05, 2) if model.dist == "ged" else rng.uniform(3, 12)
        theta[[at.BETA, at.MU, at.INVERSE_NU]] = start.memory, rng.normal(0, 0.04), 1 / nu
    return np.vstack([model.problem.cold_starts, extra])


def check(model: GarchFamily, returns: np.ndarray, rng: np.random.Generator) -> Counter:
    ends = np.arange(WINDOW, len(returns))
    history = History(returns, ends - WINDOW, ends)
    fitted = model.fitted(history)
    distribution = model.predict_from(fitted, 1, no_progress).distribution
    figures = [
        distribution.quantile(0.01),
        distribution.shortfall(0.01),
        distribution.cdf(returns[ends]),
    ]
    cold = replace(model.problem, cold_starts=many_starts(model, rng))
    rows = rng.choice(len(ends), SAMPLED, replace=False).tolist()
    best = parallel_map(
        lambda row: estimate(cold, history.rows(slice(row, row + 1)), no_progress).logliks[0], rows
    )
    return Counter(
        refits=len(ends),
        not_finite=int((~np.isfinite(figures)).any(axis=0).sum()),
        fell_back=int(np.isnan(fitted.estimated.logliks).sum()),
        sampled=SAMPLED,
        at_best=int((fitted.estimated.logliks[rows] > np.array(best) - TOLERANCE).sum()),
    )


def summary(name: str, counts: Counter) -> list[object]:
    fell_back = f"{counts['fell_back']} ({counts['fell_back'] / counts['refits']:.4%})"
    at_best = (
        f"{counts['at_best']} of {counts['sampled']} ({counts['at_best'] / counts['sampled']:.1%})"
    )
    return [name, f"{counts['refits']:,}", counts["not_finite"], fell_back, at_best]


def main() -> None:
    models = product(("garch", "gjr", "egarch", "aparch"), ("normal", "t", "skewt", "ged"))
    methods = sys.argv[1:] or [f"{model}:dist={dist}" for model, dist in models]
    series = daily_series()
    by_method: dict[str, Counter] = {name: Counter() for name in methods}
    by_series: dict[str, Counter] = {name: Counter() for name in series}
    for method in methods:
        rng = np.random.default_rng(0)
        for name, returns in series.items():
            counts = check(cast(GarchFamily, parse_method(method)), returns, rng)
            by_method[method].update(counts)
            by_series[name].update(counts)
        print(*summary(method, by_method[method]), file=sys.stderr, flush=True)
    columns = [
        "refits",
        "not finite",
        "fell back",
        f"within {TOLERANCE} of the best",
    ]
    rows = [summary(name, counts) for name, counts in by_method.items()]
    rows.append(summary("all", sum(by_method.values(), Counter())))
    show(f"{len(series)} series (targets: 0, under 0.5%, 99%)", ["method", *columns], rows)
    hardest = sorted(by_series.items(), key=lambda item: item[1]["at_best"])[:5]
    show("The hardest series", ["series", *columns], [summary(*item) for item in hardest])


if __name__ == "__main__":
    main()
