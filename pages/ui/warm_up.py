"""After the first chart, get the other methods and pages ready in the background."""

import atexit
import contextlib
import importlib
import os
import pkgutil
import subprocess
import sys
import threading
from pathlib import Path

import varcore
from varcore.forecasting.contest import DEFAULT_METHODS

_PAUSE_SECONDS = 5.0  # for the browser, often on this machine, to draw the first chart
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


def _load() -> None:
    """What the first visit to each page would otherwise wait for."""
    for module in pkgutil.walk_packages([str(Path(__file__).parent)], "pages.ui."):
        importlib.import_module(module.name)
    prices = varcore.load("sample:sp500")
    for method in DEFAULT_METHODS:  # for their kernels
        varcore.backtest(prices, method, window=1000, test_size=2)
