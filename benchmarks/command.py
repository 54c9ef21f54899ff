"""The command's wait, beside that of importing the two libraries that it cannot do without."""

import os
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import varcore
from benchmarks.common import show, timed

RUNS = 11


def main() -> None:
    # An installed package has its bytecode, so the first run of each may write it.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    run = partial(subprocess.run, env=environment, stdout=subprocess.DEVNULL, check=True)
    forecast = [sys.executable, "-m", "varcore", "forecast", "--method", "pooled"]
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "prices.csv")
        varcore.load("sample:sp500").close.to_csv(file)
        commands = {
            "import pandas, scipy.special": [sys.executable, "-c", "import pandas, scipy.special"],
            "forecast --method pooled, on the sample": [*forecast, "sample:sp500"],
            "the same on a CSV file": [*forecast, str(file)],
        }
        # In turns, so that a busy moment falls on all alike.
        turns = [[timed(partial(run, c))[0] for c in commands.values()] for _ in range(RUNS + 1)]
    seconds = [statistics.median(times) for times in zip(*turns[1:], strict=True)]
    rows = [
        [name, f"{wait:.2f}", f"{wait / seconds[0]:.2f}"]
        for name, wait in zip(commands, seconds, strict=True)
    ]
    show(f"Median of {RUNS} runs (target: twice the import)", ["command", "seconds", "times"], rows)


if __name__ == "__main__":
    main()
