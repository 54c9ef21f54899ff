"""One portfolio's row: its latest figures, computed now or read from a desk."""

import datetime
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from varcore.arrays import Floats, Ints
from varcore.cases.job import Job
from varcore.data.prices import Prices
from varcore.data.quality import KINDS
from varcore.desk.history import Latest
from varcore.errors import InputError
from varcore.forecasting.short import Short
from varcore.forecasting.subject import Windows
from varcore.notes import Note, as_notes
from varcore.parallel import Progress, no_progress, part_of
from varcore.portfolio.portfolio import Portfolio
from varcore.presentation.outlook import Outlook, measure_text
from varcore.presentation.scale import Scale
from varcore.validation.tests.traffic_light import BASEL_DAYS, TrafficLight, traffic_light
from varcore.workspace.entries import Entry
from varcore.workspace.standing import (
    ERROR,
    STATES,
    Standing,
    failure_note,
    finite_outlook,
    is_stale,
)

TRAIL_LENGTH = 60


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A case's latest figures, in money. They do not depend on its name, its limit or the day."""

    var: float
    es: float
    currency: str
    origin: pd.Timestamp | int
    frequency: str
    measure: str
    trail: Floats  # the VaR at the latest origins, ending with today's
    violation: bool | None  # of the last outcome; None where history allows no backtest
    light: TrafficLight | None
    notes: tuple[Note, ...]

    @classmethod
    def of(cls, job: Job, progress: Progress = no_progress) -> Self:
        outlook = finite_outlook(Outlook.of_job(job, part_of(progress, 0.0, 0.1)))
        trail = np.append(_earlier(job, outlook, part_of(progress, 0.1, 0.3)), outlook.var_money)
        # With rarer refits the first origin sets their dates, so the Risk page's test size stays.
        size = max(BASEL_DAYS, job.case.test_size * (job.case.refit_every > 1))
        violation, light = None, None
        try:
            run = job.but(test_size=size).backtest(part_of(progress, 0.3, 1.0))
        except InputError as error:
            notes = (*outlook.notes(), *job.notes, Note(f"No backtest. {error}", "test size"))
        else:
            of_method = tuple(note for note in run.notes if note.kind not in KINDS)
            record, notes = run.track_record, (*outlook.notes(of_method), *job.notes)
            violation, light = bool(record.violated[-1]), traffic_light(record, BASEL_DAYS)
        figures = outlook.var_money, outlook.es_money, outlook.currency, outlook.forecast.origin
        return cls(*figures, job.frequency, measure_text(job), trail, violation, light, notes)

    @property
    def change(self) -> float | None:
        """Since the origin before."""
        return float(self.trail[-1] - self.trail[-2]) if len(self.trail) > 1 else None

    @property
    def date(self) -> datetime.date | None:
        return self.origin.date() if isinstance(self.origin, pd.Timestamp) else None


@dataclass(frozen=True, eq=False)
class Status:
    entry: Entry
    snapshot: Snapshot | None  # None where the portfolio is broken
    notes: tuple[Note, ...]  # then, the reason
    standing: Standing = field(default_factory=Standing)
    daily: Snapshot | None = None  # over one day, which is what fund rules backtest
    latest: Latest | None = None  # what a desk holds
    today: datetime.date = field(default_factory=datetime.date.today)

    @classmethod
    def of(
        cls,
        entry: Entry,
        open_subject: Callable[[], Prices | Short | Portfolio],
        snapshot_of: Callable[[Job], Snapshot],
        standing_of: Callable[[Entry, Job, float, float], Standing],
    ) -> Self:
        """Whatever goes wrong stays in this row."""
        try:
            job = Job.of(open_subject(), entry.case)
            snapshot = daily = snapshot_of(job)
            standing = standing_of(entry, job, snapshot.var, snapshot.es)
            if entry.mandate.rule and job.case.horizon > 1:
                daily = snapshot_of(job.but(horizon=1))
        except Exception as error:
            return cls(entry, None, (failure_note(error),))
        notes = as_notes((*standing.notes, *snapshot.notes, *entry.notes))
        return cls(entry, snapshot, notes, standing, daily if entry.mandate.rule else None)

    @classmethod
    def recorded(cls, entry: Entry, latest: Latest) -> Self:
        """As it was reported. The outcome and the light are those of the one-day VaR."""
        record = latest.record
        snapshot = Snapshot(
            record.var or 0.0,
            record.es or 0.0,
            record.currency or "",
            pd.Timestamp(record.date),
            record.detail["frequency"],
            record.detail["measure"],
            latest.trail[-TRAIL_LENGTH:],
            record.violation,
            latest.light,
            record.notes,
        )
        daily = replace(snapshot, var=record.one_day_var or 0.0, es=record.one_day_es or 0.0)
        return cls(entry, snapshot, record.notes, record.standing, daily, latest)

    @property
    def used(self) -> float | None:
        return self.standing.used

    @property
    def state(self) -> str:
        return ERROR if self.snapshot is None else self.standing.state

    @property
    def overshootings(self) -> TrafficLight | None:
        """Of the one-day VaR, under a fund rule: as reported, where a desk has any."""
        if not (self.entry.mandate.rule and self.daily):
            return None
        return (self.latest and self.latest.light) or self.daily.light

    @property
    def stale(self) -> bool | None:
        """None where there is no date to judge."""
        if self.snapshot is None or (date := self.snapshot.date) is None:
            return None
        return is_stale(date, self.today, self.snapshot.frequency)


def by_urgency(statuses: Iterable[Status]) -> list[Status]:
    return sorted(statuses, key=lambda status: (STATES.index(status.state), -(status.used or 0)))


def _earlier(job: Job, outlook: Outlook, progress: Progress) -> Floats:
    """The VaR, in money, that each of the latest origins before today gave."""
    today, case = outlook.forecast.run, job.case
    end = int(today.windows.ends[0])
    first = job.window or today.method.shortest_window(case.horizon, case.level)
    ends = np.arange(max(first, end - TRAIL_LENGTH + 1), end, dtype=np.int64)

    def losses(ends: Ints) -> Floats:
        windows = Windows(np.zeros_like(ends) if job.window is None else ends - first, ends)
        law = today.subject.predict(today.method, windows, case.horizon, progress).distribution
        run = replace(today, windows=windows, distribution=law)
        return Scale(case.position, run.gross_exposure).loss_money(run.var_and_es(case.level)[0])

    try:
        # The last is fitted alone, as a forecast is, so the change is from yesterday's very figure.
        parts = [losses(part) for part in (ends[:-1], ends[-1:]) if len(part)]
    except InputError:
        parts = []  # The backtest meets the same refusal, and reports it.
    return np.concatenate([np.empty(0), *parts])
