"""Portfolios of 50 to 500 simulated assets over ten years: time, memory, and their growth.

Each size runs in a process of its own, so that its peak memory is its own.
"""

from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pandas as pd

import varcore
from benchmarks.common import peak_megabytes, show, timed
from varcore.methods.registry import DEFAULT_METHOD

SIZES = (50, 100, 250, 500)
DAYS, WINDOW = 2520, 1000
MEMORY = "Peak memory (MB)"
PEER = "Peer: the EWMA backtest with a numpy covariance matrix per day"
RATIO = "Peer's time over the EWMA backtest's"


def simulated_prices(assets: int) -> varcore.Prices:
    """One market factor and each asset's own noise, all GARCH(1,1) with t shocks."""
    random = np.random.default_rng(assets)
    shocks = random.standard_t(6, (DAYS, assets + 1)) / np.sqrt(1.5)
    variance = np.ones(assets + 1)
    for day in shocks:
        day *= np.sqrt(variance)
        variance = 0.03 + 0.08 * day**2 + 0.89 * variance
    returns = 0.01 * (shocks[:, :1] * random.uniform(0.5, 1.5, assets) + shocks[:, 1:])
    dates = pd.bdate_range("2015-01-01", periods=DAYS + 1)
    close = 100 * np.exp(np.vstack([np.zeros(assets), returns.cumsum(axis=0)]))
    return varcore.Prices(pd.DataFrame(close, dates, [f"A{i}" for i in range(assets)]))


def book_on(prices: varcore.Prices) -> varcore.Portfolio:
    """Quantities are the harder case, since exposures then change every day. A fifth are short."""
    sizes = {name: 100 if place % 5 else -100 for place, name in enumerate(prices.assets)}
    return varcore.Portfolio(prices, quantities=sizes)


def today(prices: varcore.Prices, method: str) -> object:
    book = book_on(prices)
    return varcore.forecast(book, method), varcore.decompose(book, method)


def backtest(prices: varcore.Prices, method: str) -> varcore.Backtest:
    return varcore.backtest(book_on(prices), method, window=WINDOW, test_size=1000)


def forecast(prices: varcore.Prices, method: str, horizon: int) -> object:
    return varcore.forecast(book_on(prices), method, horizon=horizon)


def textbook_ewma(prices: varcore.Prices) -> np.ndarray:
    close = prices.close.to_numpy()
    returns, sizes = close[1:] / close[:-1] - 1, book_on(prices).valuation.sizes
    matrix, deviations = np.zeros((len(sizes), len(sizes))), []
    for day in range(DAYS - 1000 - WINDOW, DAYS - 1):
        matrix = 0.94 * matrix + 0.06 * np.outer(returns[day], returns[day])
        if day >= DAYS - 1001:
            exposures = sizes * close[day + 1]
            deviations.append(np.sqrt(exposures @ matrix @ exposures))
    return 2.3263478740408408 * np.array(deviations)


# Each job includes building the portfolio. Today's figures use all ten years.
JOBS: dict[str, tuple[Callable[[varcore.Prices], object], float | None]] = {
    **{
        f"Today's VaR and decomposition, {method}": (partial(today, method=method), 2)
        for method in ("normal", "normal:covariance=shrunk", "ewma", "historical", "montecarlo")
    },
    **{
        f"The same with four fits an asset, {method}": (partial(today, method=method), 2)
        for method in ("garch", DEFAULT_METHOD)
    },
    "1,000-day backtest, historical": (partial(backtest, method="historical"), 5),
    "1,000-day backtest, ewma": (partial(backtest, method="ewma"), 5),
    "Today's VaR, filtered": (partial(forecast, method="filtered", horizon=1), 15),
    "Today's 10-day VaR, filtered": (partial(forecast, method="filtered", horizon=10), 15),
}


def measure(assets: int) -> dict[str, float]:
    for method in ("filtered", "garch", DEFAULT_METHOD):
        forecast(simulated_prices(2), method, 10)  # loads the compiled kernels
    prices = simulated_prices(assets)
    figures = {name: timed(partial(job, prices))[0] for name, (job, _) in JOBS.items()}
    figures[MEMORY] = peak_megabytes()
    figures[PEER], expected = timed(partial(textbook_ewma, prices))
    np.testing.assert_allclose(backtest(prices, "ewma").forecasts["var"], expected, rtol=1e-9)
    return figures | {RATIO: figures[PEER] / figures["1,000-day backtest, ewma"]}


def main() -> None:
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        results = list(pool.map(measure, SIZES))
    targets = {name: target for name, (_, target) in JOBS.items()} | {MEMORY: 2048}
    rows = [
        [
            name,
            *(f"{result[name]:.2f}" for result in results),
            f"{results[-1][name] / results[0][name]:.1f}x",
            f"< {targets[name]}" if targets.get(name) else "",
        ]
        for name in results[0]
    ]
    show("Seconds, by number of assets", ["", *map(str, SIZES), "Growth", "Target"], rows)


if __name__ == "__main__":
    main()
