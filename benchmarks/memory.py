"""A seeded sweep of allowed settings on large inputs, each in a process that may hold 2 GB.

python -m benchmarks.memory [--trials 200] [--seconds 60]

A trial ends in a result or a refusal, or is stopped after `--seconds` of processor time with its
peak so far. The sweep fails on a fault, a slow refusal, or a peak above the cap.
"""

import argparse
import json
import random
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import psutil

import varcore
from benchmarks.common import peak_megabytes, show

CAP_MB = 2000
QUICK_SECONDS = 5.0
_Choices = dict[str, tuple[object, ...]]
_TAILS = ("model", "empirical", "evt")
_PATHS = (100, 10_000, 200_000)
_VOLATILITY: _Choices = {
    "tail": _TAILS,
    "multiday": ("simulate", "simulate", "sum"),
    "paths": _PATHS,
}
_GARCH: _Choices = _VOLATILITY | {"dist": ("normal", "skewt"), "p": (1, 1, 10), "ar": (0, 0, 10)}
_OPTIONS: dict[str, _Choices] = {
    "pooled": {},
    "historical": {"decay": (1.0, 0.99)},
    "normal": {"covariance": ("equal", "ewma", "shrunk")},
    "student": {},
    "cornish-fisher": {},
    "montecarlo": {"paths": _PATHS},
    "filtered": {"paths": _PATHS},
    "ewma": _VOLATILITY,
    **dict.fromkeys(("garch", "gjr", "egarch", "aparch"), _GARCH),
    **dict.fromkeys(("range", "har"), _VOLATILITY | {"estimator": ("gk0",)}),
    **dict.fromkeys(("arls", "megarch"), {"tail": _TAILS}),  # noqa: RUF024
}
# Assets and dates. No asset stands for a series of returns.
_SHAPES = ((0, 1_000_000), (0, 1_000_000), (0, 100_000), (2, 60_000), (100, 20_000), (1000, 5_000))


class Outcome(NamedTuple):
    ending: str  # result, refusal, stopped, fault or over the cap
    megabytes: float
    seconds: float

    @property
    def sound(self) -> bool:
        quick = self.ending == "refusal" and self.seconds < QUICK_SECONDS
        return self.megabytes < CAP_MB and (quick or self.ending in ("result", "stopped"))


def draw_trial(seed: int) -> dict[str, Any]:
    pick = random.Random(seed).choice

    def method() -> str:
        name = pick(list(_OPTIONS))
        options = ",".join(f"{key}={pick(values)}" for key, values in _OPTIONS[name].items())
        return f"{name}:{options}".removesuffix(":")

    assets, dates = pick(_SHAPES)
    job = pick(
        ["backtest"] * 3 + ["forecast", "compare", "batch", "decompose" if assets else "fit"]
    )
    return {
        "job": job,
        "shape": (assets, dates),
        "methods": [method() for _ in range(4 if job in ("compare", "batch") else 1)],
        "horizon": pick((1, 2, 10, 252)),
        "window": pick((500, 1000, 1000, dates // 2, None)),
        "test_size": pick((10, 1000, 20_000, 60_000, 1_000_000)),
        "refit_every": pick((1, 1000, 1_000_000, 1_000_000)),
    }


def run_capped(trial: dict[str, Any], seconds: float) -> Outcome:
    command = [sys.executable, "-m", "benchmarks.memory", "--one", json.dumps(trial)]
    peak, used = 0.0, 0.0
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parents[1]) as child:
        with suppress(psutil.Error):
            watched = psutil.Process(child.pid)
            while child.poll() is None:
                peak = max(peak, watched.memory_info().rss / 2**20)
                used = sum(watched.cpu_times()[:2])
                if peak > CAP_MB or used > seconds:
                    child.kill()
                    return Outcome("over the cap" if peak > CAP_MB else "stopped", peak, used)
                time.sleep(0.05)
        printed = child.communicate()[0]
    return Outcome("fault", peak, used) if child.returncode else Outcome(*json.loads(printed))


def _subject(assets: int, dates: int) -> Any:
    returns = np.random.default_rng(0).standard_t(5, (dates, max(assets, 1))) / 150
    if not assets:
        return varcore.from_returns(returns[:, 0])
    names = [f"A{place}" for place in range(assets)]
    days = pd.bdate_range(end="2024-12-31", periods=dates)
    prices = varcore.Prices(pd.DataFrame(100 * np.exp(returns.cumsum(axis=0)), days, names))
    return varcore.Portfolio(prices, quantities=dict.fromkeys(names, 10))


def _work(subject: Any, job: str, methods: list[str], horizon: int, **rolling: Any) -> object:
    if job == "fit":
        return varcore.fit(subject, methods[0], rolling["window"])
    if job in ("forecast", "decompose"):
        return getattr(varcore, job)(subject, methods[0], 0.99, horizon, rolling["window"])
    if job == "compare":
        return varcore.compare(subject, methods, 0.99, horizon, **rolling)
    if job == "batch":
        return varcore.batch(subject, methods, [horizon], **rolling)
    return varcore.backtest(subject, methods[0], 0.99, horizon, **rolling).tests


def _attempt(trial: dict[str, Any]) -> Outcome:
    subject, start, ending = _subject(*trial.pop("shape")), time.process_time(), "result"
    try:
        _work(subject, **trial)
    except varcore.InputError:
        ending = "refusal"
    return Outcome(ending, peak_megabytes(), time.process_time() - start)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--one", type=json.loads, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.one:
        print(json.dumps(_attempt(arguments.one)))
        return 0
    outcomes = []
    for seed in range(arguments.first, arguments.first + arguments.trials):
        outcomes.append(outcome := run_capped(trial := draw_trial(seed), arguments.seconds))
        ending, megabytes, seconds = outcome
        print(seed, f"{ending} {megabytes:,.0f} MB {seconds:.1f} s", *trial.values(), flush=True)
    by_ending = pd.DataFrame(outcomes).groupby("ending")
    rows = [(name, len(part), *part.iloc[:, 1:].max().round(1)) for name, part in by_ending]
    show(f"Under a cap of {CAP_MB:,} MB", ("ending", "trials", "most MB", "most seconds"), rows)
    return 0 if all(outcome.sound for outcome in outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
