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
SHOWN, WINDOW = 70, 1000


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


def passed(stock: pd.Series, index: pd.Series, end: int) -> tuple[int, int]:
    """How many of the hidden days lost more than the VaR made without them, and of how many."""
    table = pd.concat({"stock": stock, "index": index}, axis=1, sort=True).dropna()
    table = table.iloc[len(table) - end - WINDOW - 1 : len(table) - end]
    real = table["stock"].pct_change().iloc[1:-SHOWN]
    prices = varcore.Prices(table.assign(stock=table["stock"].iloc[-SHOWN:]))
    book = varcore.Portfolio(prices, {"stock": 1.0}, proxies={"stock": "index"})
    return int((real < -varcore.forecast(book, "historical").var).sum()), len(real)


def calibration() -> list[list[object]]:
    close = varcore.load(reference_data("panel.parquet")).close
    index = varcore.load(reference_data("sp500.csv")).close.iloc[:, 0]
    rows = []
    for end in (0, 1000, 2000, 3000):
        counts = [
            passed(series, index, end)
            for _, series in close.items()
            if series.reindex(index.index).count() > end + WINDOW
        ]
        hits, days = np.sum(counts, axis=0)
        rows.append([end, len(counts), days, f"{hits / days:.2%}", "0.7% to 1.5%"])
    return rows


def main() -> None:
    title = f"The 99% VaR of each series from its last {SHOWN} days and the S&P 500"
    show(title, ["Days before the end", "Series", "Hidden days", "Passed", "Target"], calibration())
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
