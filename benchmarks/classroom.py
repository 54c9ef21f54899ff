"""Thirty visitors at once on loopback, each changing settings.

Ten upload their own prices under one file name. All start together, pause 1 to 4 s between actions,
and check each VaR on the Risk page against the engine. Browsers' drawing time is not included.
"""

import math
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pandas as pd
import psutil

import varcore
from benchmarks.common import show, wait_for_warm_up
from benchmarks.visitor import Visitor
from tests.browser.driver import serve
from varcore.cases.case import DASHBOARD_METHOD
from varcore.methods.precompile import precompile
from varcore.methods.registry import DEFAULT_METHOD

VISITORS, UPLOADERS, ACTIONS = 30, 10, 12
METHODS = (
    "historical",
    "normal",
    "ewma",
    "student",
    "garch",
    "garch:dist=t",
    "egarch",
    DEFAULT_METHOD,
    DASHBOARD_METHOD,
)
LEVELS, HORIZONS = (0.9, 0.95, 0.975, 0.99), (1, 5, 10)


@dataclass
class Log:
    seconds: list[tuple[str, float]] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    seen: list[tuple[tuple[int | None, str, float, int], str]] = field(default_factory=list)


@cache
def own_prices(seat: int | None) -> varcore.Prices:
    if seat is None:
        return varcore.load("sample:sp500")
    return varcore.load(varcore.load("sample:nasdaq").close.iloc[: 2500 + 200 * seat])


@cache
def expected_var(seat: int | None, method: str, level: float, horizon: int) -> str:
    var = varcore.forecast(own_prices(seat), method, level, horizon, 1000).var
    return f"{1 - math.exp(-var):.2%}"


def attend(url: str, seat: int, together: threading.Barrier) -> Log:
    rng, log = random.Random(seat), Log()
    data, method, level, horizon = None, DASHBOARD_METHOD, 0.99, 1
    unfolded = False
    with Visitor(url) as visitor:
        together.wait()
        log.seconds.append(("arrival", visitor.open()))
        for action in range(ACTIONS):
            time.sleep(rng.uniform(1, 4))
            change = rng.choice(["method", "method", "level", "level", "horizon", "page"])
            if action == 0 and seat < UPLOADERS:
                change = "upload"
                data, file = seat, own_prices(seat).close.to_csv().encode()
                seconds = visitor.upload("Upload prices or positions", "prices.csv", file)
            elif change == "method":
                if not unfolded:
                    log.seconds.append(("unfold", visitor.set("Method options", bool_value=True)))
                    unfolded = True
                    time.sleep(rng.uniform(1, 4))
                seconds = visitor.set("Method string", string_value=(method := rng.choice(METHODS)))
            elif change == "level":
                level = rng.choice(LEVELS)
                seconds = visitor.set("Level", string_array_value={"data": [f"{100 * level:g}%"]})
            elif change == "horizon":
                seconds = visitor.set(
                    "Horizon (days)", double_value=(horizon := rng.choice(HORIZONS))
                )
            else:
                page = rng.choice(["backtest", "model", "data"])
                log.seconds.append((page, visitor.go_to(page)))
                time.sleep(rng.uniform(1, 4))
                seconds = visitor.go_to("")
            log.seconds.append((change, seconds))
            shown = [text for label, text in visitor.metrics.items() if label.startswith("VaR")]
            log.seen.append(((data, method, level, horizon), shown[0] if shown else "nothing"))
        log.errors = visitor.errors
    return log


def processor_seconds(url: str, server: psutil.Process, query: str, visitors: int) -> float:
    def look(_: int) -> None:
        with Visitor(url) as visitor:
            visitor.open(query)

    before = sum(server.cpu_times()[:2])
    with ThreadPoolExecutor(visitors) as pool:
        list(pool.map(look, range(visitors)))
    return sum(server.cpu_times()[:2]) - before


def main() -> None:
    precompile()
    with serve(VARCORE_PRECOMPILE="1") as server, ThreadPoolExecutor(VISITORS) as pool:
        process, together, memory = psutil.Process(server.pid), threading.Barrier(VISITORS), 0
        processor_seconds(server.url, process, "", 1)  # the teacher has the page open
        wait_for_warm_up(process)
        before = sum(process.cpu_times()[:2])
        seats = [pool.submit(attend, server.url, seat, together) for seat in range(VISITORS)]
        while not all(seat.done() for seat in seats):
            memory = max(memory, process.memory_info().rss)
            time.sleep(0.1)
        logs = [seat.result() for seat in seats]
        busy = sum(process.cpu_times()[:2]) - before
        one, thirty = (
            processor_seconds(server.url, process, f"method=aparch:seed={count}&horizon=63", count)
            for count in (1, VISITORS)
        )
    waits = pd.DataFrame([wait for log in logs for wait in log.seconds], columns=["by", "seconds"])
    seconds = waits["seconds"].to_numpy()
    seen = [entry for log in logs for entry in log.seen]
    wrong = sum(shown != expected_var(*settings) for settings, shown in seen)
    rows: list[list[object]] = [
        ["errors", sum(len(log.errors) for log in logs), "0"],
        ["VaRs unlike the engine's", f"{wrong} of {len(seen)}", "0"],
        ["median redraw", f"{np.median(seconds):.2f} s", ""],
        ["95th percentile", f"{np.quantile(seconds, 0.95):.2f} s", "under 2 s"],
        ["slowest", f"{seconds.max():.2f} s", ""],
        ["processor time a redraw", f"{1000 * busy / len(seconds):.0f} ms", ""],
        ["server memory", f"{memory / 2**20:.0f} MB", "under 2,000 MB"],
        [
            "processor time of one long run: 1 visitor, 30",
            f"{one:.1f} s, {thirty:.1f} s",
            "not 30 times",
        ],
    ]
    show(f"{VISITORS} visitors, {len(seconds)} redraws", ["measure", "result", "target"], rows)
    kinds = waits.groupby("by")["seconds"].agg(["size", "median", "max"]).round(2).reset_index()
    show("Seconds by kind of redraw", list(kinds), kinds.to_numpy().tolist())


if __name__ == "__main__":
    main()
