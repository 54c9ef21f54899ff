"""The time and memory of the backtests and of a comparison.

python -m benchmarks.backtests
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import stats

import varcore
from benchmarks.common import peak_megabytes, show, timed
from varcore.validation.evaluation import table_of
from varcore.validation.tests.null import forget
from varcore.validation.track_record import TrackRecord
from varcore.validation.verdict import judge


def measured(job: str, work: Callable[[], object], target: str = "", repeats: int = 1) -> list[str]:
    """A row of the table. Processor time, summed over the cores, holds on a busy machine too."""
    start = time.process_time()
    seconds = timed(work, repeats)[0]
    return [job, f"{seconds:.2f}", f"{(time.process_time() - start) / repeats:.2f}", target]


def from_cold(work: Callable[..., object], subject: object) -> Callable[[], object]:
    """With every null distribution still to be simulated."""

    def first_run() -> object:
        forget()
        return work(subject)

    return first_run


def simulated(size: int, horizon: int, level: float = 0.99) -> TrackRecord:
    days = np.random.default_rng(size).standard_normal(size + horizon - 1)
    scores = np.convolve(days, np.ones(horizon), "valid") / np.sqrt(horizon)
    var, scale = stats.norm.ppf(level), np.linspace(1, 2, size)
    es = stats.norm.pdf(var) / (1 - level)
    pit = stats.norm.cdf(scores)
    return TrackRecord.checked(scale * scores, scale * var, level, horizon, scale * es, pit)


def main() -> None:
    rows = []
    for size, horizon in ((1_000, 1), (1_000, 10), (1_000, 63), (10_000, 10), (25_000, 10)):
        job, target = f"All tests, {size:,} origins, H = {horizon}", "under 1" * (size == 1_000)
        rows.append(measured(job, from_cold(table_of, simulated(size, horizon)), target, 3))
    memory = peak_megabytes()
    judge(simulated(1_000, 10))
    changed = partial(judge, simulated(1_000, 10, 0.95))
    rows.append(measured("The verdict after a change of level, H = 10", changed, "part of 0.5"))

    prices = varcore.load("sample:sp500")
    comparison = from_cold(varcore.compare, prices)
    rows.append(measured("Default comparison, loading or compiling its methods", comparison))
    ranked = varcore.compare(prices)["rank"].count()
    rows.append(measured(f"Default comparison, {ranked} methods, H = 1", comparison, "under 5", 3))
    show("Backtests", ["job", "seconds", "processor seconds", "target"], rows)
    print(f"Peak memory through the tests on 25,000 origins: {memory:.0f} MB")


if __name__ == "__main__":
    main()
