"""The time and memory of the backtests and of a comparison.

python -m benchmarks.backtests
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import stats

import varcore
from benchmarks.common import peak_megabytes, show, timed
from varcore.validation.evaluation import table_of
from varcore.validation.null import forget
from varcore.validation.record import Record
from varcore.validation.verdict import judge


def from_cold(work: Callable[[], object]) -> float:
    """The median seconds with every null distribution still to be simulated."""

    def first_run() -> None:
        forget()
        work()

    return timed(first_run, 3)[0]


def simulated(size: int, horizon: int, level: float = 0.99) -> Record:
    days = np.random.default_rng(size).standard_normal(size + horizon - 1)
    scores = np.convolve(days, np.ones(horizon), "valid") / np.sqrt(horizon)
    var, scale = stats.norm.ppf(level), np.linspace(1, 2, size)
    es = stats.norm.pdf(var) / (1 - level)
    pit = stats.norm.cdf(scores)
    return Record.checked(scale * scores, scale * var, level, horizon, scale * es, pit)


def main() -> None:
    rows = []
    for size, horizon in ((1_000, 1), (1_000, 10), (1_000, 63), (10_000, 10), (25_000, 10)):
        seconds = from_cold(partial(table_of, simulated(size, horizon)))
        target = "under 1" if size == 1_000 else ""
        rows.append([f"All tests, {size:,} origins, H = {horizon}", seconds, target])
    memory = peak_megabytes()
    judge(simulated(1_000, 10))
    seconds = timed(partial(judge, simulated(1_000, 10, 0.95)))[0]
    rows.append(["The verdict after a change of level, H = 10", seconds, "part of 0.5"])

    prices = varcore.load("sample:sp500")
    forget()
    seconds, table = timed(partial(varcore.compare, prices))
    rows.append(["Default comparison, first call (loads or compiles the methods)", seconds, ""])
    ranked = table["rank"].count()
    seconds = from_cold(partial(varcore.compare, prices))
    rows.append([f"Default comparison, {ranked} methods, H = 1", seconds, "under 5"])
    show("Backtests", ["job", "seconds", "target"], [[a, f"{b:.2f}", c] for a, b, c in rows])
    print(f"Peak memory through the tests on 25,000 origins: {memory:.0f} MB")


if __name__ == "__main__":
    main()
