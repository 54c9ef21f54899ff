"""`python -m benchmarks.batch`: 200 assets by 5 methods by 1,000 origins, whole and then killed.

The prices are simulated GARCH paths. Each run is the real command, start-up and reading included.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.common import show, timed
from varcore.methods.registry import DEFAULT_METHOD

ASSETS, DAYS, WORKERS, TARGET_SECONDS = 200, 2001, 2, 180
METHODS = ("historical", "ewma", "student", "garch:dist=t", DEFAULT_METHOD)
JOBS = ASSETS * len(METHODS)


def simulated_panel() -> pd.DataFrame:
    random = np.random.default_rng(0)
    shocks = random.standard_t(6, (DAYS, ASSETS)) * np.sqrt(4 / 6)
    usual, alpha = random.uniform(0.008, 0.025, ASSETS) ** 2, random.uniform(0.04, 0.12, ASSETS)
    variance, returns = usual, np.empty_like(shocks)
    for day, shock in enumerate(shocks):
        returns[day] = np.sqrt(variance) * shock
        variance = 0.02 * usual + alpha * returns[day] ** 2 + (0.98 - alpha) * variance
    dates = pd.bdate_range("2015-01-01", periods=DAYS, name="Date")
    return pd.DataFrame(100 * np.exp(returns.cumsum(axis=0)), dates).add_prefix("S")


def command(output: Path, *flags: str) -> list[str]:
    panel = str(output.with_name("panel.csv"))
    settings = ["--methods", *METHODS, "--workers", str(WORKERS), "--output", str(output)]
    return [sys.executable, "-m", "varcore", "batch", panel, *settings, *flags]


def run(output: Path, *flags: str) -> float:
    arguments = command(output, *flags)
    return timed(lambda: subprocess.run(arguments, check=True, capture_output=True))[0]


def kill_half_way(output: Path) -> int:
    """The rows that the journal held at the kill."""
    journal, rows = Path(f"{output}.journal"), 0
    with subprocess.Popen(command(output)) as process:
        while process.poll() is None and rows < JOBS // 2:
            time.sleep(0.05)
            rows = journal.read_bytes().count(b"\n") - 1 if journal.exists() else 0
        process.kill()
    return journal.read_bytes().count(b"\n") - 1


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        whole, resumed, warm = (Path(name, f"{stem}.csv") for stem in ("whole", "resumed", "warm"))
        simulated_panel().to_csv(Path(name, "panel.csv"))
        run(warm, "--asset", "S0")  # compiles the kernels, if they are not on disk
        seconds = run(whole)
        kept = kill_half_way(resumed)
        rest = run(resumed)
        table, same = pd.read_csv(whole), whole.read_bytes() == resumed.read_bytes()
    complete = int((table["forecasts"] == 1000).sum())
    rows = [
        ("Jobs with 1,000 forecasts", f"{complete:,}", f"{JOBS:,}"),
        (f"Seconds on {WORKERS} workers", f"{seconds:.1f}", f"at most {TARGET_SECONDS}"),
        ("Jobs in the journal at the kill", f"{kept:,}", "about half"),
        ("Seconds to resume", f"{rest:.1f}", ""),
        ("The resumed file is identical", "yes" if same else "NO", "yes"),
    ]
    show(f"{ASSETS} assets by {', '.join(METHODS)}", ["", "Measured", "Target"], rows)


if __name__ == "__main__":
    main()
