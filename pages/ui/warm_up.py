"""Compile the methods that need it in the background, so that choosing one later is quick."""

import atexit
import contextlib
import os
import subprocess
import sys
import threading
from pathlib import Path

import varcore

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
        threading.Thread(target=process.wait, daemon=True).start()
        if sys.platform != "win32":
            os.setpriority(os.PRIO_PROCESS, process.pid, 19)
