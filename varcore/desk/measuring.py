"""From a portfolio on today's data to its record."""

from contextlib import suppress
from dataclasses import fields, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from varcore.cases.case import SETTINGS, Case
from varcore.cases.job import Job
from varcore.desk.records import Record, as_stored
from varcore.errors import InputError
from varcore.forecasting.results import Run
from varcore.notes import as_notes
from varcore.portfolio.analysis.decomposition import components
from varcore.portfolio.holdings import Holdings
from varcore.portfolio.instruments.option import Option
from varcore.portfolio.portfolio import Portfolio
from varcore.presentation.formats import date_text
from varcore.presentation.outlook import Outlook, measure_text
from varcore.presentation.scale import Scale
from varcore.version import __version__
from varcore.workspace.deliveries import Load
from varcore.workspace.entries import Entry
from varcore.workspace.standing import Standing, finite_outlook

_SIZES = [*np.arange(1, 11) / 10, 1.15, 1.3, 1.5, 1.75, 2, 2.5, 3, 4, 8]
_MULTIPLES = np.sort([0.0, *_SIZES, *np.negative(_SIZES)])  # of the VaR


def measure(entry: Entry, job: Job, load: Load, refresh: bool) -> Record:
    """All but what follows from the record before."""
    outlook = finite_outlook(Outlook.of_job(job))
    if not isinstance(origin := outlook.forecast.origin, pd.Timestamp):
        raise InputError("Its data has no dates, so it cannot be recorded. Give the returns dates.")
    daily = outlook if job.case.horizon == 1 else Outlook.of_job(job.but(horizon=1))
    standing = Standing.of(entry, job, outlook.var_money, outlook.es_money, load, refresh)
    figures = {own.name: getattr(standing, own.name) for own in fields(standing)}
    figures["notes"] = as_notes((*standing.notes, *outlook.notes(), *job.notes, *entry.notes))
    return Record(
        date_text(origin),
        status=standing.state,
        var=outlook.var_money,
        es=outlook.es_money,
        currency=job.currency,
        one_day_var=daily.var_money,
        one_day_es=daily.es_money,
        method=job.case.method,
        level=job.case.level,
        horizon=job.case.horizon,
        version=__version__,
        digest=job.subject.digest[:16],
        inputs=_inputs(entry, job),
        detail={
            "measure": measure_text(job),
            "frequency": job.frequency,
            "exposures": exposures_of(job),
            "distribution": sketch(daily.forecast.run, job.case),
            **({"underlyings": prices} if (prices := underlyings_of(job)) else {}),
        },
        **figures,
    )


def case_of(record: Record, today: Case) -> Case:
    """A record's positions and settings, on the data of `today`."""
    inputs, held = record.inputs, record.inputs.get("holdings")
    return replace(
        today,
        **{name: inputs["settings"].get(name, getattr(Case, name)) for name in SETTINGS},
        asset=inputs.get("asset"),
        holdings=None if held is None else Holdings.from_data(held),
        portfolio=held is not None,
    )


def exposures_of(job: Job) -> dict[str, float]:
    if not isinstance(job.subject, Portfolio):
        return {job.subject.assets[0]: job.case.position}
    return _to_the_cent(job.subject.exposures)


def underlyings_of(job: Job) -> dict[str, float]:
    """The price of each asset that has options on it."""
    if not isinstance(job.subject, Portfolio):
        return {}
    valuation = job.subject.valuation
    lines = zip(valuation.holdings.instruments, valuation.factors.series, strict=True)
    names = (series[0] for line, series in lines if isinstance(line, Option))
    return {name: valuation.spot(valuation.factors.assets.index(name)) for name in names}


def components_of(job: Job, var: float) -> dict[str, float]:
    """Each position's part of the VaR; none where the method gives none."""
    if not isinstance(job.subject, Portfolio):
        return {job.subject.assets[0]: var}
    with suppress(InputError):
        return _to_the_cent(components(job.subject, *job.model))
    return {}


def sketch(run: Run, case: Case) -> list[list[float]]:
    """One forecast as amounts of money and their normal scores, so that its outcome can be ranked
    by the forecast as it was made."""
    if not (var := run.var_and_es(case.level)[0][0]) > 0:
        return []
    ranks = [run.distribution.cdf(np.array([multiple * var]))[0] for multiple in _MULTIPLES]
    amounts = Scale(case.position, run.gross_exposure).money(_MULTIPLES * var)
    scores = ndtri(np.clip(ranks, 1e-15, 1 - 1e-15))
    if not np.isfinite([amounts, scores]).all():
        return []
    return [[float(f"{amount:.6g}") for amount in amounts], scores.round(5).tolist()]


def rank_of(pnl: float, record: Record) -> float | None:
    """The probability that the record gave to a result below `pnl`."""
    nodes = record.detail.get("distribution")
    return float(ndtr(np.interp(pnl, *nodes))) if nodes else None


def _inputs(entry: Entry, job: Job) -> dict[str, Any]:
    inputs: dict[str, Any] = {"settings": job.case.settings, "window": job.window}
    inputs |= {"data": job.case.source.names, "limit": entry.limit, **entry.mandate.to_data()}
    if job.prices is not None:
        return as_stored(inputs | {"asset": job.prices.assets[0]})
    return as_stored(inputs | {"holdings": (job.case.holdings or Holdings()).to_data()})


def _to_the_cent(amounts: pd.Series) -> dict[str, float]:
    return {str(name): round(float(v), 2) for name, v in amounts.items() if np.isfinite(v)}
