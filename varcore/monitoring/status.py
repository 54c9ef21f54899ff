"""One portfolio's latest figures, and its standing against its limit."""

import datetime
import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from varcore.arrays import Floats, Ints
from varcore.data.prices import Prices
from varcore.data.quality import SERIOUS, flag_sentences
from varcore.errors import InputError
from varcore.parallel import Progress, no_progress, part_of
from varcore.portfolio.book import Portfolio
from varcore.presentation.case import Case
from varcore.presentation.outlook import Outlook
from varcore.presentation.scale import Scale
from varcore.validation.record import Record
from varcore.validation.subject import Windows
from varcore.validation.traffic_light import BASEL_DAYS, TrafficLight, traffic_light
from varcore.workspace.entries import Entry

BREACH, ERROR, NEAR, WITHIN, UNLIMITED = STATES = ("breach", "error", "near", "ok", "no limit")
NEAR_SHARE = 0.9
TRAIL_LENGTH = 60
# The oldest that data may be: in weekdays for a daily series, which allows for a long holiday.
_FRESH_DAYS = {"daily": 3, "seven-day": 2, "weekly": 13, "monthly": 62}


@dataclass(frozen=True, eq=False)
class Gauge:
    """A case's latest figures. They do not depend on its name, its limit or today's date."""

    outlook: Outlook
    measure: str
    trail: Floats  # the VaR in money at the latest origins, ending with today's
    violation: bool | None  # of the last outcome; None where history allows no backtest
    light: TrafficLight | None
    notes: tuple[str, ...]

    @classmethod
    def of(cls, case: Case, progress: Progress = no_progress) -> Self:
        outlook = case.outlook(part_of(progress, 0.0, 0.1))
        trail = np.append(_earlier(case, outlook, part_of(progress, 0.1, 0.3)), outlook.var_money)
        notes = (*_breaks(case, outlook), *case.notes, *outlook.forecast.notes)
        # With rarer refits the first origin sets their dates, so the Risk page's test size stays.
        size = max(BASEL_DAYS, case.terms.test_size * (case.terms.refit_every > 1))
        year = replace(case, terms=replace(case.terms, test_size=size))
        try:
            run = year.backtest(part_of(progress, 0.3, 1.0))
        except InputError as error:
            return cls(outlook, case.measure, trail, None, None, (*notes, f"No backtest. {error}"))
        record = Record.of(run)
        light = traffic_light(record, BASEL_DAYS)
        return cls(
            outlook, case.measure, trail, bool(record.violated[-1]), light, notes + run.notes
        )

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
    gauge: Gauge | None  # None where the portfolio is broken
    notes: tuple[str, ...]  # then, the reason
    today: datetime.date

    @classmethod
    def of(
        cls,
        entry: Entry,
        open_subject: Callable[[], Prices | Portfolio],
        gauge_of: Callable[[Case], Gauge],
    ) -> Self:
        """Whatever goes wrong stays in this row."""
        today = datetime.date.today()
        try:
            case = Case.of(open_subject(), entry.setup.terms)
            gauge = gauge_of(case)
            if not np.isfinite([gauge.outlook.var_money, gauge.outlook.es_money]).all():
                raise InputError("The method gave no finite VaR and ES. Choose another method.")
        except InputError as error:
            return cls(entry, None, (str(error),), today)
        except Exception:
            logging.getLogger("varcore").exception("A portfolio could not be measured")
            return cls(entry, None, ("A fault in varcore stopped it. The log has more.",), today)
        notes = tuple(dict.fromkeys((*_warnings(case.subject), *gauge.notes)))
        return cls(entry, gauge, notes, today)

    @property
    def used(self) -> float | None:
        if self.gauge is None or self.entry.limit is None:
            return None
        return self.gauge.outlook.var_money / self.entry.limit

    @property
    def state(self) -> str:
        if self.gauge is None:
            return ERROR
        if self.used is None:
            return UNLIMITED
        return BREACH if self.used > 1 else NEAR if self.used >= NEAR_SHARE else WITHIN

    @property
    def stale(self) -> bool | None:
        """None where there is no date to judge."""
        if self.gauge is None or (date := self.gauge.date) is None:
            return None
        return is_stale(date, self.today, self.gauge.outlook.forecast.run.subject.frequency)


def is_stale(date: datetime.date, today: datetime.date, frequency: str) -> bool:
    age = np.busday_count(date, today) if frequency == "daily" else (today - date).days
    return bool(age > _FRESH_DAYS[frequency])


def by_urgency(statuses: Iterable[Status]) -> list[Status]:
    return sorted(statuses, key=lambda status: (STATES.index(status.state), -(status.used or 0)))


def _earlier(case: Case, outlook: Outlook, progress: Progress) -> Floats:
    """The VaR, in money, that each of the latest origins before today gave."""
    today, terms = outlook.forecast.run, case.terms
    end = int(today.windows.ends[0])
    first = case.window or today.method.shortest_window(terms.horizon, terms.level)
    ends = np.arange(max(first, end - TRAIL_LENGTH + 1), end, dtype=np.int64)

    def losses(ends: Ints) -> Floats:
        windows = Windows(np.zeros_like(ends) if case.window is None else ends - first, ends)
        law = today.subject.predict(today.method, windows, terms.horizon, progress).distribution
        run = replace(today, windows=windows, distribution=law)
        return Scale(terms.position, run.gross_exposure).loss_money(run.var_and_es(terms.level)[0])

    try:
        # The last is fitted alone, as a forecast is, so the change is from yesterday's very figure.
        parts = [losses(part) for part in (ends[:-1], ends[-1:]) if len(part)]
    except InputError:
        parts = []  # The backtest meets the same refusal, and reports it.
    return np.concatenate([np.empty(0), *parts])


def _breaks(case: Case, outlook: Outlook) -> Iterable[str]:
    """Faults of the data within today's window: a split can pass for a breach."""
    subject, run = case.subject, outlook.forecast.run
    first = run.subject.return_dates[run.windows.starts[0]]
    flags = subject.ledger.flags if isinstance(subject, Portfolio) else subject.flags
    recent = (flag.keeping(flag.dates >= first) for flag in flags if flag.kind in SERIOUS)
    return flag_sentences([f for f in recent if len(f.dates)], isinstance(subject, Portfolio))


def _warnings(subject: Prices | Portfolio) -> Iterable[str]:
    if isinstance(subject, Portfolio):
        return subject.ledger.warnings
    return (remark.text for remark in subject.remarks if remark.urgent)
