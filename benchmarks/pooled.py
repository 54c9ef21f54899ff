"""The speed of pooled, beside the GARCH models in the same run.

python -m benchmarks.pooled
"""

import time
from collections.abc import Callable
from functools import partial

import varcore
from benchmarks.common import show, timed
from benchmarks.portfolios import simulated_prices, today
from varcore.limits import DEFAULT_METHOD


def measured(work: Callable[[], object], repeats: int) -> tuple[float, float]:
    """Seconds on the clock and on the processors, once all is compiled and imported."""
    work()
    start = time.process_time()
    return timed(work, repeats)[0], (time.process_time() - start) / repeats


def main() -> None:
    prices, rows = varcore.load("sample:sp500"), []
    jobs = ((1, "garch:dist=t", 9, "at most 2"), (63, DEFAULT_METHOD, 1, "at most 0.1"))
    for horizon, peer, repeats, target in jobs:
        own = measured(partial(varcore.backtest, prices, "pooled", horizon=horizon), 9)
        other = measured(partial(varcore.backtest, prices, peer, horizon=horizon), repeats)
        ratios = (f"{mine / theirs:.3f}" for mine, theirs in zip(own, other, strict=True))
        rows.append([horizon, f"{own[0]:.3f}", peer, f"{other[0]:.3f}", *ratios, target])
    columns = ["H", "seconds", "peer", "its seconds", "ratio", "ratio of processor time", "target"]
    show("1,000 origins of the S&P 500, with highs and lows", columns, rows)

    wide = simulated_prices(500)
    rows = [
        [method, *(f"{seconds:.2f}" for seconds in measured(partial(today, wide, method), 3)), aim]
        for method, aim in (("pooled", "under 1"), ("normal", ""))
    ]
    columns = ["method", "seconds", "processor seconds", "target"]
    show("VaR and decomposition of 500 assets", columns, rows)


if __name__ == "__main__":
    main()
