"""Estimate the coefficients: python -m varcore.methods.pooled.estimation BARS [--out FILE]

BARS is a Parquet or CSV file with a row per asset and day: asset, kind, date, high, low and close.
Every third asset, in the order of kind and name, is held out. Twenty of the ECB's currency pairs
join the rest. Nothing after 2012-12-31 is read, and the same file gives the same coefficients.
"""

import argparse
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.data.prices import Prices
from varcore.data.samples import load_sample
from varcore.methods.base import History
from varcore.methods.pooled.fitting import Sample, fit_tail
from varcore.methods.pooled.formula import COEFFICIENTS_FILE, DATA, HORIZONS, LAST_DAY, ROWS, TAILS
from varcore.methods.pooled.inputs import Inputs, read_inputs
from varcore.methods.pooled.moves import DEPTH, Moves

PAIRS = (
    *("audjpy", "audusd", "cadjpy", "eurczk", "eurhuf", "eurnok", "eurpln", "eurron", "eursek"),
    *("gbpaud", "nzdusd", "usdcad", "usdidr", "usdkrw", "usdmyr", "usdnok", "usdphp", "usdsgd"),
    *("usdthb", "usdtry"),
)
_FIRST_ORIGIN = 120
_SHORT_WINDOWS = (60, 90, 140, 220, 330, 500)  # every fifth origin takes one of these in turn
_LEAST_ACTIVITY, _LEAST_SOUND = 0.7, 0.9
_HEADER = """\
# Written by varcore.methods.pooled.estimation, from {count} series up to {day}.
# A column per horizon in days. docs/pooled.md gives the formula and explains the rows.
"""


def read_bars(path: Path) -> tuple[list[Prices], list[Prices]]:
    """The series to estimate on, and those held out."""
    table = pd.read_parquet(path) if path.suffix == ".parquet" else pd.read_csv(path)
    table = table.set_index(pd.DatetimeIndex(table.pop("date"))).sort_index(kind="stable")
    series = [
        Prices(**{f: bars[f].astype(np.float64).to_frame(name) for f in ("close", "high", "low")})
        for (_, name), bars in table.groupby(["kind", "asset"])
    ]
    return [prices for place, prices in enumerate(series) if place % 3 != 1], series[1::3]


def usable(series: Iterable[Prices]) -> list[Prices]:
    """Each series up to the last day, if that leaves it enough returns."""
    enough = (p for p in series if (p.close.index <= LAST_DAY).sum() > 2 * _FIRST_ORIGIN)
    return [prices.between(end=str(LAST_DAY)) for prices in enough]


def sample_of(series: Iterable[Prices], use_ranges: bool) -> Sample:
    """The inputs and outcomes at every origin of every series."""
    parts, outcomes = [], []
    for prices in series:
        returns = prices.log_returns().to_numpy()
        ends = np.arange(_FIRST_ORIGIN, len(returns))
        sizes = np.full(len(ends), DEPTH)
        sizes[::5] = np.resize(_SHORT_WINDOWS, len(sizes[::5]))
        history = History(returns, np.maximum(ends - sizes, 0), ends, prices=prices)
        parts.append(read_inputs(Moves.of(history, use_ranges), "daily"))
        levels = np.concatenate([[0.0], returns.cumsum(), np.full(HORIZONS[-1], np.nan)])
        outcomes.append(levels[ends[:, None] + HORIZONS] - levels[ends, None])
    joined = {f.name: np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(Inputs)}
    kept = (joined["activity"] > _LEAST_ACTIVITY) & (joined["sound"] >= _LEAST_SOUND * use_ranges)
    inputs = Inputs(**{name: values[kept] for name, values in joined.items()})
    return Sample(inputs, np.concatenate(outcomes)[kept])


def estimate(series: list[Prices]) -> dict[tuple[str, str], Floats]:
    samples = {data: sample_of(series, data == "ranges") for data in DATA}
    return {
        (data, tail): fit_tail(samples[data], sign)
        for data in DATA
        for tail, sign in zip(TAILS, (-1, 1), strict=True)
    }


def as_text(tables: dict[tuple[str, str], Floats], count: int) -> str:
    def line(labels: Iterable[str], cells: Iterable[str]) -> str:
        padded = (f"{label},".ljust(n) for label, n in zip(labels, (8, 7, 16), strict=True))
        return "".join(padded) + ",".join(cell.rjust(8) for cell in cells) + "\n"

    rows = [
        line((*key, name), (f"{value + 0.0:.4f}" for value in values.round(4)))
        for key, table in tables.items()
        for name, values in zip(ROWS, table, strict=True)
    ]
    titles = line(("data", "tail", "input"), map(str, HORIZONS))
    return _HEADER.format(count=count, day=LAST_DAY) + titles + "".join(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("bars", type=Path)
    parser.add_argument("--out", type=Path, default=COEFFICIENTS_FILE)
    arguments = parser.parse_args()
    series = usable([*read_bars(arguments.bars)[0], *map(load_sample, PAIRS)])
    arguments.out.write_text(as_text(estimate(series), len(series)), encoding="utf-8")


if __name__ == "__main__":
    main()
