"""One portfolio's latest figures, and its standing against its limit."""

import datetime
import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from varcore.arrays import Floats, Ints
from varcore.cases.job import Job
from varcore.data.prices import Prices
from varcore.data.quality import KINDS
from varcore.errors import InputError
from varcore.forecasting.subject import Windows
from varcore.notes import WARNING, Note
from varcore.parallel import Progress, no_progress, part_of
from varcore.portfolio.portfolio import Portfolio
from varcore.presentation.outlook import Outlook, measure_text
from varcore.presentation.scale import Scale
from varcore.validation.tests.traffic_light import BASEL_DAYS, TrafficLight, traffic_light
from varcore.workspace.entries import Entry

BREACH, ERROR, NEAR, WITHIN, UNLIMITED = STATES = ("breach", "error", "near", "ok", "no limit")
NEAR_SHARE = 0.9
TRAIL_LENGTH = 60
# The oldest that data may be: in weekdays for a daily series, which allows for a long holiday.
_FRESH_DAYS = {"daily": 3, "seven-day": 2, "weekly": 13, "monthly": 62}


@dataclass(frozen=True, eq=False)
class Snapshot:
    """A case's latest figures. They do not depend on its name, its limit or today's date."""

    outlook: Outlook
    measure: str
    trail: Floats  # the VaR in money at the latest origins, ending with today's
    violation: bool | None  # of the last outcome; None where history allows no backtest
    light: TrafficLight | None
    notes: tuple[Note, ...]

    @classmethod
    def of(cls, job: Job, progress: Progress = no_progress) -> Self:
        outlook = Outlook.of_job(job, part_of(progress, 0.0, 0.1))
        trail = np.append(_earlier(job, outlook, part_of(progress, 0.1, 0.3)), outlook.var_money)
        # With rarer refits the first origin sets their dates, so the Risk page's test size stays.
        size = max(BASEL_DAYS, job.case.test_size * (job.case.refit_every > 1))
        try:
            run = job.but(test_size=size).backtest(part_of(progress, 0.3, 1.0))
        except InputError as error:
            notes = (*outlook.notes(), *job.notes, Note(f"No backtest. {error}", "test size"))
            return cls(outlook, measure_text(job), trail, None, None, notes)
        of_method = tuple(note for note in run.notes if note.kind not in KINDS)
        record, notes = run.track_record, (*outlook.notes(of_method), *job.notes)
        light = traffic_light(record, BASEL_DAYS)
        return cls(outlook, measure_text(job), trail, bool(record.violated[-1]), light, notes)

    @property
    def change(self) -> float | None:
        """In money, since the origin before."""
        return float(self.trail[-1] - self.trail[-2]) if len(self.trail) > 1 else None

    @property
    def date(self) -> datetime.date | None:
        origin = self.outlook.forecast.origin
        return origin.date() if isinstance(origin, pd.Timestamp) else None


@dataclass(frozen=True, eq=False)
class Status:
    entry: Entry
    snapshot: Snapshot | None  # None where the portfolio is broken
    notes: tuple[Note, ...]  # then, the reason
    today: datetime.date

    @classmethod
    def of(
        cls,
        entry: Entry,
        open_subject: Callable[[], Prices | Portfolio],
        snapshot_of: Callable[[Job], Snapshot],
    ) -> Self:
        """Whatever goes wrong stays in this row."""
        today = datetime.date.today()
        try:
            job = Job.of(open_subject(), entry.case)
            snapshot = snapshot_of(job)
            if not np.isfinite([snapshot.outlook.var_money, snapshot.outlook.es_money]).all():
                raise InputError("The method gave no finite VaR and ES. Choose another method.")
        except InputError as error:
            return cls(entry, None, (Note(str(error), ERROR, WARNING),), today)
        except Exception:
            logging.getLogger("varcore").exception("A portfolio could not be measured")
            fault = Note("A fault in varcore stopped it. The log has more.", ERROR, WARNING)
            return cls(entry, None, (fault,), today)
        return cls(entry, snapshot, snapshot.notes, today)

    @property
    def used(self) -> float | None:
        if self.snapshot is None or self.entry.limit is None:
            return None
        return self.snapshot.outlook.var_money / self.entry.limit

    @property
    def state(self) -> str:
        if self.snapshot is None:
            return ERROR
        if self.used is None:
            return UNLIMITED
        return BREACH if self.used > 1 else NEAR if self.used >= NEAR_SHARE else WITHIN

    @property
    def stale(self) -> bool | None:
        """None where there is no date to judge."""
        if self.snapshot is None or (date := self.snapshot.date) is None:
            return None
        return is_stale(date, self.today, self.snapshot.outlook.forecast.run.subject.frequency)


def is_stale(date: datetime.date, today: datetime.date, frequency: str) -> bool:
    age = np.busday_count(date, today) if frequency == "daily" else (today - date).days
    return bool(age > _FRESH_DAYS[frequency])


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
