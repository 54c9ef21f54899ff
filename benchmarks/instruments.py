"""Books of 1,000 options and of 1,000 bonds: time, memory, and QuantLib's time for the same prices.

Each job runs in a process of its own, so that its peak memory is its own. With `--release PATH`, a
checkout of the release, linear books are timed under both in turn.
"""

import argparse
import json
import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd
import QuantLib as ql

import varcore
from benchmarks.common import one_thread, peak_megabytes, reference_data, show, timed

COUNT, SCENARIOS, ORIGINS = 1000, 1000, 250
# It uses only what the release offers.
LINEAR = """
import json, time, numpy as np, pandas as pd, varcore
moves = np.random.default_rng(0).normal(0, 0.01, (2521, 501))
close = 100 * np.exp((moves[:, :1] + moves[:, 1:]).cumsum(axis=0))
names = [f"A{i}" for i in range(500)]
prices = varcore.Prices(pd.DataFrame(close, pd.bdate_range("2015-01-01", periods=2521), names))
sizes = {name: 100 if place % 5 else -100 for place, name in enumerate(names)}
def today(book, method): return varcore.forecast(book, method), varcore.decompose(book, method)
jobs = [(today, m) for m in ("normal", "historical", "montecarlo")]
jobs += [(varcore.backtest, m) for m in ("historical", "ewma")]
def seconds(job, method):
    start = time.process_time()
    job(varcore.Portfolio(prices, quantities=sizes), method)
    return time.process_time() - start
print(json.dumps({f"{j.__name__}, {m}": min(seconds(j, m) for _ in range(4)) for j, m in jobs}))
"""


def option_book() -> varcore.Portfolio:
    """All follow the VIX, which is the harder case: every origin has prices of its own."""
    draw = np.random.default_rng(0).uniform
    options = [
        {
            "name": f"Option {place}",
            "underlying": ("sp500", "nasdaq")[place // 2 % 2],
            "right": ("call", "put")[place % 2],
            "strike": (2500, 6600)[place // 2 % 2] * draw(0.8, 1.2),
            "expiry": draw(0.05, 2),
            "contracts": round(draw(-10, 10)),
            "volatility": "vix",
            "rate": 2.5,
            "dividend_yield": 2.0,
        }
        for place in range(COUNT)
    ]
    prices = varcore.load(["sample:sp500", "sample:nasdaq", "sample:vix"]).between("2014", "2018")
    return varcore.Portfolio(prices, options=options)


def by_quantlib(book: varcore.Portfolio) -> np.ndarray:
    """One calculator a price, with all that does not change worked out before the loop."""
    close = book.valuation.factors.close
    after = (close.iloc[-1] * (close / close.shift()))[-SCENARIOS:]
    pnl = np.empty((SCENARIOS, COUNT))
    for place, option in enumerate(cast(Any, book.holdings.derivatives)):
        payoff = ql.PlainVanillaPayoff(getattr(ql.Option, option.right.title()), option.strike)
        values = []
        expiry = cast(float, option.expiry)
        for years, levels in ((expiry, close[-1:]), (expiry - 1 / 252, after)):
            forwards = (levels[option.underlying] * np.exp(0.005 * years)).tolist()
            spreads, discount = (levels["vix"] / 100 * years**0.5).tolist(), np.exp(-0.025 * years)
            pairs = zip(forwards, spreads, strict=True)
            values.append([ql.BlackCalculator(payoff, f, s, discount).value() for f, s in pairs])
        pnl[:, place] = option.contracts * 100 * (np.array(values[1]) - values[0])
    return pnl


def revaluation() -> list[object]:
    book = option_book()
    with one_thread():
        ours, table = timed(lambda: book.scenarios(window=SCENARIOS), 9)
        theirs, expected = timed(lambda: by_quantlib(book))
    np.testing.assert_allclose(table, expected, atol=1e-5)
    return [f"{ours:.4f}", f"{theirs:.2f}", f"{theirs / ours:.0f}x", "100x"]


def options_backtest(method: str) -> list[object]:
    varcore.forecast(option_book(), method)  # loads the compiled kernels
    seconds, _ = timed(lambda: varcore.backtest(option_book(), method, 0.99, 1, SCENARIOS, ORIGINS))
    return [f"1,000 options, {method}", f"{seconds:.1f}", round(peak_megabytes()), "10 s, 1,024 MB"]


def bonds_backtest(method: str) -> list[object]:
    random = np.random.default_rng(0)
    steps = random.normal(0, 0.02, (2100, 2)) @ [np.ones(360), np.linspace(-1, 1, 360)]
    levels = 5 + steps.cumsum(axis=0) + random.normal(0, 0.002, steps.shape)
    dates = pd.bdate_range("2015-01-01", periods=len(levels))
    curve = pd.DataFrame(levels, dates, [f"{months} Mo" for months in range(1, 361)])
    bonds = [
        {"name": place, "amount": 1e6, "maturity": day.date(), "coupon": 4}
        for place, day in enumerate(pd.date_range("2024-01-01", "2052-01-01", COUNT))
    ]
    seconds, _ = timed(
        lambda: varcore.backtest(varcore.Portfolio(bonds=bonds, curve=curve), method)
    )
    title = f"1,000 bonds on 360 vertices, 1,000 days, {method}"
    return [title, f"{seconds:.1f}", round(peak_megabytes()), "1,024 MB"]


def violations() -> None:
    """Of 99% VaRs on the S&P 500 and the VIX, over 5,000 days."""
    close = {n: varcore.load(reference_data(f"{n}.csv")).close.iloc[:, 0] for n in ("sp500", "vix")}
    prices = varcore.load(pd.concat(close, axis=1, sort=True).dropna())

    def option(
        right: str, held: int, strike: float = 1, years: float = 30 / 365
    ) -> dict[str, object]:
        terms = {"name": right, "underlying": "sp500", "right": right, "volatility": "vix"}
        sizes = {
            "contracts": held,
            "multiplier": 1,
            "strike": strike * prices.close["sp500"].iloc[-1],
        }
        return terms | sizes | {"expiry": years}

    books = {
        "Short straddle": ({}, [option("call", -1), option("put", -1)]),
        "Long straddle": ({}, [option("call", 1), option("put", 1)]),
        "Short put": ({}, [option("put", -1, 0.95)]),
        "Protective put": ({"sp500": 1}, [option("put", 1, 0.95, 0.25)]),
    }
    runs, rows = [(method, days) for method in ("pooled", "historical") for days in (1, 10)], []
    for name, (units, options) in books.items():
        book = varcore.Portfolio(prices, quantities=units, options=options)
        tested = (varcore.backtest(book, method, 0.99, days, 1000, 5000) for method, days in runs)
        rows.append([name, *(f"{100 * run.forecasts['violation'].mean():.2f}" for run in tested)])
    show("Percent of days beyond the VaR", ["", *(f"{m}, {days}" for m, days in runs)], rows)


def linear_seconds(folder: Path) -> dict[str, float]:
    settings = os.environ | {"PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", LINEAR]
    return json.loads(subprocess.check_output(command, cwd=folder, env=settings))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", type=Path, metavar="PATH")
    parser.add_argument("--violations", action="store_true", help="count them, and time nothing")
    arguments = parser.parse_args()
    if arguments.violations:
        return violations()
    release = arguments.release
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
        title = "1,000 options over 1,000 scenarios, on one thread"
        columns = ["Seconds", "QuantLib's", "Ratio", "Target"]
        show(title, columns, [pool.submit(revaluation).result()])
        rows = list(pool.map(options_backtest, ("historical", "pooled", "filtered", "normal")))
        rows += pool.map(bonds_backtest, ("historical",))
        show(
            f"Backtests, of {ORIGINS} days for options", ["", "Seconds", "Peak MB", "Target"], rows
        )
    if release:
        old, new = (linear_seconds(folder) for folder in (release, Path(__file__).parents[1]))
        rows = [
            [job, f"{old[job]:.2f}", f"{new[job]:.2f}", f"{new[job] / old[job]:.2f}"] for job in old
        ]
        show("500 linear positions, seconds of CPU", ["", "Release", "Now", "Ratio"], rows)


if __name__ == "__main__":
    main()
