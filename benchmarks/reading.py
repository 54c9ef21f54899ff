"""How fast files are read, beside pandas told everything about the same file.

Each case runs in a process of its own, so that its peak memory is its own.
"""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import varcore
from benchmarks.common import peak_megabytes, show, timed

# By name: the date's format, and what else the writer and pandas are told.
DIALECTS: dict[str, tuple[str, dict[str, Any]]] = {
    "plain": ("%Y-%m-%d", {}),
    "European": ("%d/%m/%Y", {"sep": ";", "decimal": ","}),
    "quoted": ("%b %d, %Y", {}),
}


def write(path: Path, rows: int, dialect: str) -> str:
    """Simulated bars, daily or by the minute. Returns the format of their dates."""
    form, style = DIALECTS[dialect]
    if rows > 100_000:
        days = pd.bdate_range("2010-01-04", periods=rows // 400).repeat(400)
        dates = days + pd.to_timedelta(570 + np.arange(rows) % 400, "min")
        form += " %H:%M:%S"
    else:
        dates = pd.bdate_range("1925-01-02", periods=rows)
    close = 1000 * np.exp(np.random.default_rng(0).normal(0, 0.001, rows).cumsum())
    bars = {"Open": close * 0.9995, "High": close * 1.001, "Low": close * 0.999, "Close": close}
    table = pd.DataFrame(bars, dates.rename("Date")).round(2).assign(Volume=np.arange(rows) % 9_973)
    table.to_csv(path, date_format=form, **style)
    return form


def measure(path: Path, form: str, dialect: str, repeats: int) -> tuple[float, float, float]:
    varcore.load("Date,Close\n2020-01-02,1\n2020-01-03,2\n")
    seconds, _ = timed(lambda: varcore.load(path).notes, repeats)
    megabytes = peak_megabytes()
    told = {"index_col": 0, "parse_dates": True, "date_format": form, **DIALECTS[dialect][1]}
    return seconds, megabytes, timed(lambda: pd.read_csv(path, **told), repeats)[0]


def main() -> None:
    results = []
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        path = Path(folder, "bars.csv")
        for rows, repeats, target in ((25_000, 5, "0.3 s"), (1_000_000, 1, "5 s, 1,024 MB")):
            for dialect in DIALECTS:
                form = pool.submit(write, path, rows, dialect).result()
                seconds, peak, peer = pool.submit(measure, path, form, dialect, repeats).result()
                figures = (f"{seconds:.2f}", f"{peak:.0f}", f"{seconds / peer:.1f}")
                results.append((f"{rows:,}", dialect, *figures, target))
    columns = ("rows", "dialect", "seconds", "peak MB", "times pandas", "target")
    show("Reading OHLC bars, flags included", columns, results)


if __name__ == "__main__":
    main()
