"""A portfolio's figures against its limit, its net assets and its benchmark."""

import datetime
import logging
from dataclasses import dataclass, replace
from typing import Self, cast

import numpy as np
import pandas as pd

from varcore.cases.case import EXPANDING, Case
from varcore.cases.job import Job
from varcore.cases.loading import load_subject
from varcore.data.frequency import PERIODS_PER_YEAR, detect_frequency
from varcore.data.prices import Prices
from varcore.data.source import load_source
from varcore.data.wording import day
from varcore.errors import InputError
from varcore.forecasting.subject import as_subject
from varcore.notes import INFO, WARNING, Note, warnings_in
from varcore.portfolio.holdings import Holdings
from varcore.portfolio.portfolio import Portfolio
from varcore.presentation.formats import level_text, money
from varcore.presentation.outlook import Outlook
from varcore.presentation.scale import Scale
from varcore.workspace.deliveries import Load
from varcore.workspace.entries import Entry
from varcore.workspace.mandate import BENCHMARK, MONEY, NET_ASSETS

BREACH, ERROR, NEAR, WITHIN, UNLIMITED = STATES = ("breach", "error", "near", "ok", "no limit")
NEAR_SHARE = 0.9
UNCHECKED = "limit unchecked"  # the kind of the note that says why
# The oldest that data may be: in weekdays for a daily series, which allows for a long holiday.
_FRESH_DAYS = {"daily": 3, "seven-day": 2, "weekly": 13, "monthly": 62}
_FEWEST_SHARED_RETURNS = 20
_COARSE = ("weekly", "monthly")
_LONGEST_CLOSURE = pd.Timedelta(days=6)


@dataclass(frozen=True)
class Standing:
    """In money, but for `used`, `beta` and the yearly `tracking_error`."""

    limit: float | None = None
    used: float | None = None
    net_assets: float | None = None
    benchmark_var: float | None = None
    tracking_error: float | None = None
    beta: float | None = None
    notes: tuple[Note, ...] = ()

    @classmethod
    def of(
        cls,
        entry: Entry,
        job: Job,
        var: float,
        es: float,
        load: Load = load_source,
        refresh: bool = False,
    ) -> Self:
        mandate, net = entry.mandate, net_assets(entry, job)
        found = cls(net_assets=net, notes=_rule_notes(entry, job))
        base = {MONEY: 1.0, NET_ASSETS: net}.get(mandate.limit_unit, 0.0)
        try:
            if net <= 0 and (mandate.benchmark or mandate.limit_unit == NET_ASSETS):
                raise InputError(
                    f"The book's net value is {money(net, job.currency)}. State its net assets."
                )
            if mandate.benchmark:
                found, outlook = found._beside(job, benchmark_job(entry, job, load, refresh), net)
                if mandate.limit_unit == BENCHMARK:
                    base = outlook.es_money if mandate.limit_on == "es" else outlook.var_money
                    if not base > 0:
                        raise InputError("The benchmark has no risk. Choose another.")
        except InputError as error:
            note = Note(f"No comparison with the benchmark. {error}", "benchmark")
            if entry.limit is not None and not base > 0:
                note = Note(f"The limit was not checked. {error}", UNCHECKED, WARNING)
            found = replace(found, notes=(note, *found.notes))
        if entry.limit is None or not base > 0:
            return found
        limit = entry.limit * base
        return replace(found, limit=limit, used=(es if mandate.limit_on == "es" else var) / limit)

    @property
    def state(self) -> str:
        if self.used is None:
            return ERROR if any(note.kind == UNCHECKED for note in self.notes) else UNLIMITED
        return BREACH if self.used > 1 else NEAR if self.used >= NEAR_SHARE else WITHIN

    def _beside(self, job: Job, benchmark: Job, net: float) -> tuple[Self, Outlook]:
        outlook = Outlook.of_job(benchmark)
        notes = [
            note.about("In the benchmark").but(remedy=None)
            for note in warnings_in(outlook.forecast.notes)
        ]
        own, other = (_wealth(each, net) for each in (job, benchmark))
        if (last := other.index[-1]) != own.index[-1]:
            old = isinstance(last, pd.Timestamp) and is_stale(
                last.date(), own.index[-1].date(), job.frequency
            )
            text = f"The benchmark's data ends on {day(last)}, before the portfolio's."
            notes.append(Note(text, "benchmark", WARNING if old else INFO))
        found = replace(self, benchmark_var=outlook.var_money, notes=(*notes, *self.notes))
        # Differences of running totals, so that a day which only one of them has is not lost.
        totals = pd.concat([own, other], axis=1, join="inner")
        returns = np.diff(totals, axis=0, prepend=0.0)[int(own.index[0] != other.index[0]) :]
        if len(returns) < _FEWEST_SHARED_RETURNS or not returns[:, 1].std() > 0:
            return found, outlook
        (_, covariance), (_, variance) = np.cov(returns.T)
        apart = np.std(returns[:, 0] - returns[:, 1], ddof=1)
        yearly = float(apart * np.sqrt(PERIODS_PER_YEAR[detect_frequency(totals.index)]))
        return replace(found, tracking_error=yearly, beta=float(covariance / variance)), outlook


def net_assets(entry: Entry, job: Job) -> float:
    if entry.mandate.net_assets is not None:
        return entry.mandate.net_assets
    is_book = isinstance(job.subject, Portfolio) and job.moves != "yields"
    return cast(Portfolio, job.subject).net if is_book else job.case.position


def benchmark_job(entry: Entry, job: Job, load: Load, refresh: bool) -> Job:
    """The net assets put into the benchmark, measured as the portfolio is and on its date."""
    weights = [{"asset": a, "size": w, "unit": "weight"} for a, w in entry.mandate.benchmark]
    held = {"positions": weights, "base": job.currency, "value": net_assets(entry, job)}
    rates = job.case.holdings.to_data().get("exchange_rates") if job.case.holdings else None
    case = Case(
        method=job.case.method,
        level=job.case.level,
        horizon=job.case.horizon,
        window=job.window or EXPANDING,
        source=job.case.source,
        holdings=Holdings.from_data(held | {"exchange_rates": rates or {}}),
        portfolio=True,
    )
    found = job_until(case, dates_of(job)[-1], load, refresh)
    if found.frequency == job.frequency or {found.frequency, job.frequency}.isdisjoint(_COARSE):
        return found
    if PERIODS_PER_YEAR[found.frequency] < PERIODS_PER_YEAR[job.frequency]:
        raise InputError(
            f"The benchmark's data is {found.frequency}, and the portfolio's is {job.frequency}. "
            "Give the benchmark prices as often."
        )
    return Job.of(_on_dates(cast(Portfolio, found.subject), dates_of(job)), case)


def _on_dates(book: Portfolio, dates: pd.Index) -> Portfolio:
    """With the last prices up to each date, so that a period is as long as the portfolio's."""
    factors = book.valuation.factors
    close = {
        name: quotes.dropna().reindex(dates, method="ffill", tolerance=_LONGEST_CLOSURE)
        for name, quotes in factors.prices.close.items()
        if name in factors.used
    }
    table, currencies = pd.DataFrame(close).dropna(how="all"), factors.prices.currencies
    prices = Prices(table, frequency=detect_frequency(table.index), currencies=currencies)
    return Portfolio.of(book.holdings, prices)


def job_until(case: Case, last: object, load: Load, refresh: bool = False) -> Job:
    return cut(Job.of(load_subject(case, refresh, load), case), last)


def cut(job: Job, last: object) -> Job:
    """On data that goes no further than `last`."""
    if not isinstance(last, pd.Timestamp) or dates_of(job)[-1] <= last:
        return job
    if job.prices is not None:
        return Job.of(job.prices.between(None, last), job.case)
    return Job.of(cast(Portfolio, job.subject).up_to(last), job.case)


def finite_outlook(outlook: Outlook) -> Outlook:
    if not np.isfinite([outlook.var_money, outlook.es_money]).all():
        raise InputError("The method gave no finite VaR and ES. Choose another method.")
    return outlook


def failure_note(error: Exception) -> Note:
    """For one portfolio's row, so that the others go on."""
    if isinstance(error, InputError):
        return Note(str(error), ERROR, WARNING)
    logging.getLogger("varcore").error("A portfolio could not be measured", exc_info=error)
    return Note("A fault in varcore stopped it. The log has more.", ERROR, WARNING)


def dates_of(job: Job) -> pd.Index:
    """Those on which its returns end."""
    return as_subject(job.subject).return_dates


def is_stale(date: datetime.date, today: datetime.date, frequency: str) -> bool:
    age = np.busday_count(date, today) if frequency == "daily" else (today - date).days
    return bool(age > _FRESH_DAYS[frequency])


def _wealth(job: Job, net: float) -> pd.Series:
    """The running total of what today's positions make over the window, per unit of net assets."""
    dates, subject = dates_of(job), as_subject(job.subject)
    start = len(dates) - min(job.window or len(dates), len(dates))
    scale = Scale(job.case.position, subject.gross_exposure(np.array([len(dates)])))
    results = scale.money(subject.past_results(start, len(dates)))
    return pd.Series(np.cumsum(results) / net, dates[start:])


def _rule_notes(entry: Entry, job: Job) -> tuple[Note, ...]:
    if (rule := entry.mandate.preset) is None:
        return ()
    case, history, texts = job.case, job.window or job.returns, []
    if (case.level, case.horizon) != (rule.level, rule.horizon) or job.frequency != "daily":
        texts.append(
            f"{rule.title} measures {level_text(rule.level)} over {rule.horizon} trading days. "
            "This portfolio is measured otherwise, and its limit was not rescaled."
        )
    if history < rule.history:
        texts.append(
            f"{rule.title} asks for {rule.history} days of history, and the window has {history:,}."
        )
    return tuple(Note(text, "rule", WARNING) for text in texts)
