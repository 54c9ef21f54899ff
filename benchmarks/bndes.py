"""The BNDES experiment: 938 daily refits on the Ibovespa, each with 10,000 paths of 63 days."""

import warnings
from functools import partial

import numpy as np

import varcore
from benchmarks.common import one_thread, peak_megabytes, reference_data, show, timed

ORIGINS, HORIZON, PATHS = 938, 63, 10_000
ARCH_ORIGINS = 24


def experiment(prices: varcore.Prices, method: str, origins: int = ORIGINS) -> varcore.Backtest:
    return varcore.backtest(prices, method, 0.99, HORIZON, window=None, test_size=origins)


def arch_origin(percent: np.ndarray, start: np.ndarray | None) -> np.ndarray:
    """Refit, simulate and take the quantile; return the estimates."""
    from arch import arch_model  # imported late, so that it is not in our peak memory

    model = arch_model(percent, vol="aparch", o=1, dist="skewt")
    fit = model.fit(disp="off", starting_values=start, show_warning=False)
    paths = fit.forecast(horizon=HORIZON, method="simulation", simulations=PATHS)
    np.quantile(np.asarray(paths.simulations.values)[-1].sum(axis=1), 0.01)
    return fit.params.to_numpy()


def arch_seconds(percent: np.ndarray) -> float:
    """Seconds per warm-started origin, over the test's first, middle and last days."""
    first, total = len(percent) - HORIZON - ORIGINS + 1, 0.0
    for begin in (first, first + 465, first + 930):
        params = arch_origin(percent[: begin - 1], None)
        for end in range(begin, begin + ARCH_ORIGINS // 3):
            seconds, params = timed(partial(arch_origin, percent[:end], params))
            total += seconds
    return total / ARCH_ORIGINS


def main() -> None:
    warnings.simplefilter("ignore")
    prices = varcore.load(reference_data("ibovespa.csv")).between("2006-01-02", "2013-11-25")
    headline = "aparch:dist=skewt"
    experiment(prices, headline, 2)
    ours, _ = timed(lambda: experiment(prices, headline), repeats=3)
    memory = peak_megabytes()

    models = [
        f"{model}:dist={dist}" for model in ("garch", "aparch") for dist in ("normal", "t", "skewt")
    ]
    counts = [
        [
            rule,
            *(
                experiment(prices, f"{model},multiday={rule}").forecasts["violation"].sum()
                for model in models
            ),
        ]
        for rule in ("sqrt", "simulate")
    ]
    show("Violations", ["multiday", *models], counts)

    with one_thread():
        alone, _ = timed(lambda: experiment(prices, headline), repeats=3)
        per_origin = arch_seconds(100 * prices.log_returns().to_numpy())
    show(
        f"Skewed-t APARCH; arch is timed on {ARCH_ORIGINS} origins and scaled to {ORIGINS}",
        ["measure", "result", "target"],
        [
            ["varcore", f"{ours:.1f} s", ""],
            ["arch", f"{per_origin * ORIGINS:.0f} s", ""],
            ["times faster", f"{per_origin * ORIGINS / ours:.0f}", "at least 50"],
            ["varcore on one thread", f"{alone:.1f} s", ""],
            ["times faster, both on one thread", f"{per_origin * ORIGINS / alone:.0f}", "about 90"],
            ["peak memory", f"{memory:.0f} MB", "under 1,000 MB"],
        ],
    )


if __name__ == "__main__":
    main()
