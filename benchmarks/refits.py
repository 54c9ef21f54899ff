"""Daily refits on the S&P 500 (window 1,000) beside warm-started arch and scivol.

varcore's time is a whole backtest of 1,000 origins on all cores, and on one.
arch refits all 1,000 for GARCH-t;
for the other models it refits four runs of 25 spread over the same days, and is scaled up.
"""

import warnings
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from arch import arch_model

import varcore
from benchmarks.common import one_thread, show, timed
from varcore.methods.base import History
from varcore.methods.garch.inference import Likelihood
from varcore.methods.garch.models.garch import Garch
from varcore.parallel import thread_count

WINDOW = ORIGINS = 1000
ARCH_MODELS: dict[str, Any] = {
    "garch": ("GARCH", 0),
    "gjr": ("GARCH", 1),
    "egarch": ("EGARCH", 1),
    "aparch": ("APARCH", 1),
}


def our_seconds(
    prices: varcore.Prices, method: str, origins: int = ORIGINS, horizon: int = 1
) -> float:
    varcore.backtest(prices, method, test_size=2, horizon=horizon)
    return timed(lambda: varcore.backtest(prices, method, test_size=origins, horizon=horizon), 5)[0]


def arch_loop(percent: np.ndarray, model: str, dist: Any, ends: range) -> tuple[float, list]:
    """Seconds per refit, each starting from the one before, and the estimates."""
    vol, asymmetry = ARCH_MODELS[model]

    def refit(end: int, start: np.ndarray | None) -> np.ndarray:
        specified = arch_model(percent[end - WINDOW : end], vol=vol, o=asymmetry, dist=dist)
        return specified.fit(
            disp="off", starting_values=start, show_warning=False
        ).params.to_numpy()

    estimates = [refit(ends[0] - 1, None)]
    seconds, _ = timed(lambda: estimates.extend(refit(end, estimates[-1]) for end in ends))
    return seconds / len(ends), estimates[1:]


def likelihood_gains(percent: np.ndarray, ends: range, estimates: list) -> np.ndarray:
    """Our GARCH-t log-likelihood less that of arch's estimates, under one start-up rule."""
    model, last = Garch(dist="t"), np.array(ends)
    history = History(percent, last - WINDOW, last)
    ours = model.fitted(history).estimated.logliks
    theirs = [
        -Likelihood(model.problem, history.window(i)).cost(np.array([mu, omega, 1 / nu, a, b]))[0]
        for i, (mu, omega, a, b, nu) in enumerate(estimates)
    ]
    return ours - theirs


def scivol_seconds(percent: np.ndarray) -> float | None:
    """Seconds per refit by the faster of its warm-started and plain loops."""
    try:
        import scivol
    except ImportError:
        return None
    scivol.settings.show_progress = False
    spec, count = scivol.GARCH(1, 1) + scivol.StudentT(), ORIGINS
    data = percent[-WINDOW - count : -1]
    spec.fit(data[:WINDOW])
    plain, _ = timed(lambda: [spec.fit(data[i : i + WINDOW]) for i in range(count)])
    warm, _ = timed(lambda: spec.fit_rolling(pd.DataFrame({"r": data}), window=WINDOW, n_jobs=1))
    return min(plain, warm) / count


def main() -> None:
    warnings.simplefilter("ignore")
    prices = varcore.load("sample:sp500")
    percent = 100 * prices.log_returns().to_numpy()
    ends = range(len(percent) - ORIGINS, len(percent))

    ours = our_seconds(prices, "garch:dist=t")
    with one_thread():
        alone = our_seconds(prices, "garch:dist=t")
        per_refit, estimates = arch_loop(percent, "garch", "t", ends)
    gains = likelihood_gains(percent, ends, estimates)
    rows = [
        ["varcore", f"{ours:.3f} s", ""],
        ["arch", f"{per_refit * ORIGINS:.1f} s", ""],
        ["times faster than arch", f"{per_refit * ORIGINS / ours:.0f}", "at least 100"],
        ["varcore on one thread", f"{alone:.3f} s", ""],
        ["times faster, both on one thread", f"{per_refit * ORIGINS / alone:.0f}", "about 240"],
        [
            "log-likelihood gain: least, mean",
            f"{gains.min():+.1e}, {gains.mean():+.4f}",
            "0 or more",
        ],
    ]
    if peer := scivol_seconds(percent):
        rows.append(["times faster than scivol", f"{peer * ORIGINS / ours:.0f}", "at least 10"])
    else:
        rows.append(["times faster than scivol", "not installed", "at least 10"])
    show(
        f"1,000 refits of GARCH-t, {thread_count()} threads", ["measure", "result", "target"], rows
    )

    rows = []
    for model, dist in product(ARCH_MODELS, ("normal", "t", "skewt", "ged")):
        ours = our_seconds(prices, f"{model}:dist={dist}")
        runs = [ends[begin : begin + 25] for begin in range(110, ORIGINS, 250)]
        theirs = ORIGINS * np.mean([arch_loop(percent, model, dist, run)[0] for run in runs])
        rows.append([model, dist, f"{ours:.3f}", f"{theirs:.1f}", f"{theirs / ours:.0f}"])
    show("Each model (target: 100 times)", ["model", "dist", "varcore s", "arch s", "times"], rows)

    rows = []
    for method, horizon in (("garch:dist=t", 1), ("aparch:dist=skewt", 10)):
        few, many = (our_seconds(prices, method, count, horizon=horizon) for count in (400, 4000))
        rows.append([method, str(horizon), f"{few:.3f}", f"{many:.3f}", f"{many / few:.1f}"])
    show("Ten times the origins (target: 12 times)", ["method", "H", "400", "4,000", "times"], rows)


if __name__ == "__main__":
    main()
