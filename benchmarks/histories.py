"""Filled histories: how often their VaR is passed, and what a world fund costs.

Each size runs in a process of its own, so that its peak memory is its own.
"""

import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd

import varcore
from benchmarks.common import peak_megabytes, reference_data, show, timed
from benchmarks.portfolios import DAYS, book_on, simulated_prices

SIZES = (300, 3000)
SHOWN, WINDOW, STEP = 70, 1000, 250


def world_fund(assets: int) -> varcore.Prices:
    """A tenth of the assets were listed in the last two years."""
    close = simulated_prices(assets).close
    ages = np.random.default_rng(0).integers(20, 500, assets)
    young = np.arange(assets) % 10 == 0
    return varcore.Prices(close.mask(young & (np.arange(DAYS + 1)[:, None] < DAYS - ages)))


def var_and_parts(prices: varcore.Prices) -> None:
    book = book_on(prices)
    parts = varcore.decompose(book, "historical")
    np.testing.assert_allclose(parts["component"].sum(), varcore.forecast(book, "historical").var)


def measure(assets: int) -> tuple[float, float, float]:
    var_and_parts(world_fund(20))
    close, start = world_fund(assets).close, time.process_time()
    seconds, _ = timed(lambda: var_and_parts(varcore.Prices(close)), 3)
    return seconds, (time.process_time() - start) / 3, peak_megabytes()


def passed(stock: pd.Series, index: pd.Series) -> np.ndarray:
    """Days that lost more than the VaR, then all days: of those hidden, and of those that follow.

    The VaR is taken every `STEP` days, with all but the last days of its window hidden.
    """
    whole = pd.concat({"stock": stock, "index": index}, axis=1, sort=True).dropna()
    returns, counts = whole["stock"].pct_change().to_numpy(), np.zeros((2, 2), np.int64)
    for end in range(len(whole), WINDOW, -STEP):
        table = whole.iloc[end - WINDOW - 1 : end]
        prices = varcore.Prices(table.assign(stock=table["stock"].iloc[-SHOWN:]))
        book = varcore.Portfolio(prices, {"stock": 1.0}, proxies={"stock": "index"})
        var = varcore.forecast(book, "historical").var
        days = returns[end - WINDOW : end - SHOWN], returns[end : end + STEP]
        counts += [[(some < -var).sum(), len(some)] for some in days]
    return counts


def calibration() -> list[list[object]]:
    panel = pd.read_parquet(reference_data("panel.parquet"))
    stocks = panel[panel["kind"].isin(["stock", "listed", "brazil"])]
    close = stocks.pivot(index="date", columns="asset", values="close")
    index = varcore.load(reference_data("sp500.csv")).close.iloc[:, 0]
    counts = sum(passed(series, index) for _, series in close.items())
    return [
        [name, close.shape[1], days, f"{hits / days:.2%}", "0.7% to 1.5%"]
        for name, (hits, days) in zip(("Hidden", "Following"), np.array(counts), strict=True)
    ]


def main() -> None:
    title = f"The 99% VaR of each stock from its last {SHOWN} days and the S&P 500"
    show(title, ["Which days", "Stocks", "Days", "Passed", "Target"], calibration())
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        small, large = pool.map(measure, SIZES)
    names = {"Seconds": "< 5, and 12x", "CPU seconds": "", "Peak memory (MB)": "< 1536"}
    rows = [
        [name, f"{few:.2f}", f"{many:.2f}", f"{many / few:.1f}x", target]
        for (name, target), few, many in zip(names.items(), small, large, strict=True)
    ]
    title = "Historical VaR and its decomposition on ten years, a tenth of the assets young"
    show(title, ["", *map(str, SIZES), "Growth", "Target"], rows)


if __name__ == "__main__":
    main()
