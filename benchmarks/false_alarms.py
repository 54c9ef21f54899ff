"""How often a forecast on a clean series carries a warning, and whether its remedy removes it.

python -m benchmarks.false_alarms [--origins 8] [--methods pooled normal]
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

import varcore
from benchmarks.common import reference_data, show
from varcore.cases.case import Case
from varcore.cases.job import Job
from varcore.cases.remedies import remedied
from varcore.data.prices import Prices
from varcore.limits import DEFAULT_METHOD
from varcore.notes import warnings_in

CLASSIC = (
    "historical",
    "normal",
    "student",
    "cornish-fisher",
    "ewma",
    "montecarlo",
    "garch:dist=t",
)
WINDOW = 1000


def clean_histories(origins: int) -> Iterator[Prices]:
    """Each series of the panel that has no warning of its own, up to some seeded dates."""
    random = np.random.default_rng(0)
    for _, bars in pd.read_parquet(reference_data("panel.parquet")).groupby("asset"):
        prices = varcore.load(bars.drop(columns="kind"))
        dates = prices.close.index[WINDOW + 1 :]
        if len(dates) and not warnings_in(prices.notes):
            yield from (prices.between(end=end) for end in random.choice(dates, origins))


def measure(histories: list[Prices], case: Case) -> tuple[object, ...]:
    kinds, warned, uncured = Counter[str](), 0, 0
    for prices in histories:
        cautions = Job.of(prices, case).forecast().cautions
        warned += bool(cautions)
        kinds.update(note.kind for note in cautions)
        for note in cautions:
            after = remedied(case, note.remedy[1]) if note.remedy else case
            uncured += note.kind in [n.kind for n in Job.of(prices, after).forecast().cautions]
    counts = ", ".join(f"{kind} {count}" for kind, count in kinds.most_common())
    return case.method, case.horizon, f"{warned / len(histories):.1%}", uncured, counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--origins", type=int, default=8, help="dates per series")
    parser.add_argument("--methods", nargs="+", default=["pooled", DEFAULT_METHOD, *CLASSIC])
    arguments = parser.parse_args()
    histories = list(clean_histories(arguments.origins))
    cases = (Case(method, window=WINDOW) for method in arguments.methods)
    rows = [measure(histories, replace(case, horizon=days)) for case in cases for days in (1, 10)]
    columns = ("method", "days", "with a warning", "not cured", "kinds")
    show(f"{len(histories):,} forecasts each, at 99%", columns, rows)


if __name__ == "__main__":
    main()
