"""`batch`: plan the jobs, skip those already in the journal, and run the rest."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from varcore.batches.cluster import run_on_cluster
from varcore.batches.jobs import COLUMNS, KEYS, Row, by_differences, key_of, run_job
from varcore.batches.journal import Journal
from varcore.cases.case import Case
from varcore.data.prices import Prices
from varcore.disk import PathLike
from varcore.errors import InputError
from varcore.forecasting.budget import Allowance
from varcore.forecasting.short import Short
from varcore.methods.registry import DEFAULT_METHOD
from varcore.parallel import Progress, no_progress, parallel_map, part_of
from varcore.portfolio.portfolio import Portfolio
from varcore.version import __version__


def batch(
    prices: Prices | Short | Portfolio,
    methods: Iterable[str] = (DEFAULT_METHOD,),
    horizons: Iterable[int] = (1,),
    *,
    level: float = 0.99,
    window: int | None = 1000,
    test_size: int | None = 1000,
    refit_every: int = 1,
    journal: PathLike | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Backtest and forecast every asset by every method at every horizon: a row each.

    A job that cannot run has its reason as `note`. Finished rows are kept in the file `journal`,
    from which the same call resumes; `.attrs["resumed"]` counts those. `scheduler` is the address
    of a Dask cluster.
    """
    case = Case(level=level, refit_every=refit_every).sized(window, test_size)
    if isinstance(prices, Short):
        prices, case = prices.prices, replace(case, position=-case.position)
    subjects = subjects_of(prices)
    return run_batch(subjects, methods, horizons, case, journal, scheduler, progress or no_progress)


def subjects_of(prices: Prices | Portfolio) -> dict[str, Prices | Portfolio]:
    if isinstance(prices, Portfolio):
        return {"portfolio": prices}
    if not isinstance(prices, Prices):
        raise InputError("A batch needs prices or a portfolio. Pass the data through varcore.load.")
    # An asset without a quote stays, so that its rows say so.
    quoted = prices.close.notna().any()
    return {
        asset: prices.select(asset) if quoted[asset] else Prices(prices.close[[asset]])
        for asset in prices.assets
    }


def run_batch(
    subjects: Mapping[str, Prices | Portfolio],
    methods: Iterable[str],
    horizons: Iterable[int],
    case: Case,
    journal_path: PathLike | None,
    scheduler: str | None,
    progress: Progress,
) -> pd.DataFrame:
    variants = _variants(case, methods, horizons)
    jobs = [replace(variant, asset=asset) for asset in subjects for variant in variants]
    inputs: dict[str, object] = {
        "version": __version__,
        "data": {name: subject.digest for name, subject in subjects.items()},
        "methods": sorted({variant.method for variant in variants}),
        "horizons": sorted({variant.horizon for variant in variants}),
        "level": case.level,
        "window": case.window,
        "test size": case.test_size,
        "refit interval": case.refit_every,
        **({"side": "short"} if case.position < 0 else {}),
    }
    if any(by_differences(subject, case) for subject in subjects.values()):
        inputs["size"] = [case.moves, case.position, case.quantity, case.duration]

    def again(row: Row) -> Row:
        job = replace(case, asset=row["asset"], method=row["method"], horizon=row["horizon"])
        return run_job(job, subjects[row["asset"]])

    is_book = any(isinstance(subject, Portfolio) for subject in subjects.values())
    journal = (
        None if journal_path is None else Journal(journal_path, inputs, again if is_book else None)
    )
    rows = dict(journal.rows) if journal else {}
    waiting = [job for job in jobs if key_of(job) not in rows]
    resumed = len(jobs) - len(waiting)

    def keep(row: Row) -> None:
        rows[tuple(row[key] for key in KEYS)] = row
        if journal:
            journal.add(row)

    rest = part_of(progress, resumed / len(jobs), 1.0)
    if scheduler is not None and waiting:
        run_on_cluster(scheduler, waiting, subjects, keep, rest)
    else:
        allowance = Allowance()

        def run(job: Case) -> None:
            keep(run_job(job, subjects[str(job.asset)], allowance))

        parallel_map(run, waiting, rest, "Backtesting")
    table = pd.DataFrame([rows[key_of(job)] for job in jobs], columns=[*KEYS, *COLUMNS])
    table = table.astype(COLUMNS)
    table.attrs["resumed"] = resumed
    return table


def _variants(case: Case, methods: Iterable[str], horizons: Iterable[int]) -> list[Case]:
    names, spans = _several(methods), _several(horizons)
    if not names or not spans:
        raise InputError("A batch needs at least one method and one horizon.")
    variants = (replace(case, method=name, horizon=span) for name in names for span in spans)
    return list(dict.fromkeys(variants))


def _several(given: Any) -> list[Any]:
    return list(given) if pd.api.types.is_list_like(given) else [given]
