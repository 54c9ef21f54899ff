"""After the first chart, get the other methods and pages ready in the background."""

import atexit
import contextlib
import gc
import importlib
import io
import os
import pkgutil
import subprocess
import sys
import threading
from pathlib import Path

import varcore
from pages.ui.sidebar import LEVELS
from varcore.cases.case import DASHBOARD_METHOD, Case
from varcore.cases.job import Job
from varcore.validation.verdict import judge

_PAUSE_SECONDS = 5.0  # for the browser, often on this machine, to draw the first chart
_USUAL_LEVELS = (0.9, 0.95, 0.975, 0.99)
_once = threading.Lock()


def precompile_once() -> None:
    """In a process of its own at low priority: the compiler holds the GIL, and much memory."""
    if os.environ.get("VARCORE_PRECOMPILE") == "0" or not _once.acquire(blocking=False):
        return
    timer = threading.Timer(_PAUSE_SECONDS, _start)
    timer.daemon = True
    timer.start()


def _start() -> None:
    # Without it methods still work, and compile when first chosen.
    with contextlib.suppress(OSError):
        process = subprocess.Popen(
            [sys.executable, "-m", "varcore.methods.precompile"],
            cwd=Path(varcore.__file__).parents[1],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            creationflags=getattr(subprocess, "IDLE_PRIORITY_CLASS", 0),
        )
        atexit.register(process.terminate)
        if sys.platform != "win32":
            os.setpriority(os.PRIO_PROCESS, process.pid, 19)
        if process.wait() == 0:
            _load()
            gc.freeze()  # or a redraw now and then waits for a search of all that was loaded


def _load() -> None:
    """What the first visit to each page would otherwise wait for."""
    # None of these is on the way to the first chart.
    from pages.ui.comparison import SPREAD, leaderboard
    from pages.ui.data.series import history_figure
    from pages.ui.workspace.board import example
    from pages.ui.workspace.statuses import snapshot
    from varcore.cases.loading import load_subject
    from varcore.portfolio.statements.listing import is_positions

    for module in pkgutil.walk_packages([str(Path(__file__).parent)], "pages.ui."):
        importlib.import_module(module.name)
    prices = varcore.load("sample:sp500")
    is_positions(upload := prices.close.tail(100).to_csv().encode(), "prices.csv")
    varcore.load(io.BytesIO(upload))
    job = Job.of(prices, Case(DASHBOARD_METHOD))
    history_figure(prices)
    leaderboard(job, SPREAD, "quantile_loss")
    for method in SPREAD:  # for the kernels of their paths
        job.but(method=method, horizon=2, test_size=2).backtest()
    for entry in example().entries:
        snapshot(Job.of(load_subject(entry.case), entry.case))
    # The tests' null distributions serve any data with this many forecasts.
    for horizon, levels in {1: LEVELS, 5: _USUAL_LEVELS, 10: _USUAL_LEVELS}.items():
        run = job.but(horizon=horizon).backtest()
        for level in levels:
            judge(run.at_level(level).track_record)
