"""The previous record's positions on today's data, and what they made over the next period."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from varcore.cases.job import Job
from varcore.data.wording import listed
from varcore.desk.measuring import case_of, exposures_of
from varcore.desk.records import Record
from varcore.errors import InputError
from varcore.forecasting.subject import as_subject
from varcore.notes import Note
from varcore.portfolio.portfolio import Portfolio
from varcore.presentation.scale import Scale
from varcore.workspace.deliveries import Load
from varcore.workspace.standing import cut, dates_of, job_until

_SPLITS = np.array([1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100])
_SPLIT_TOLERANCE = 0.01
_RESTATED_FROM = 0.001


@dataclass(frozen=True, eq=False)
class Carried:
    """Nothing traded and no setting changed."""

    now: Job
    then: Job | None  # on today's data as far as the record's date, if it has that date
    notes: tuple[Note, ...] = ()

    @classmethod
    def of(cls, record: Record, today: Job, load: Load) -> Self:
        """Raises InputError where today's data cannot value them."""
        now = _on_todays_data(record, today, load)
        valued = exposures_of(now)
        if lost := [name for name in record.detail.get("exposures", ()) if name not in valued]:
            raise InputError(f"It has no prices for {listed(lost)}.")
        if (date := pd.Timestamp(record.date)) not in dates_of(now):
            return cls(now, None)
        return cls(now, cut(now, date))._as_restated(record)

    def outcome(self) -> tuple[pd.Timestamp, float] | None:
        """The date on which the period after the record ended, and the P&L."""
        dates = dates_of(self.now)
        if self.then is None or (known := len(dates_of(self.then))) >= len(dates):
            return None
        subject, ends = as_subject(self.now.subject), np.array([known])
        scale = Scale(self.now.case.position, subject.gross_exposure(ends))
        return dates[known], scale.money(subject.outcomes(ends, 1, False)).item()

    def _as_restated(self, record: Record) -> Self:
        """After a split a provider restates all earlier prices, which the old quantity predates."""
        book, reported = self.now.subject, record.detail.get("exposures", {})
        if self.then is None or not isinstance(book, Portfolio):
            return self
        ratios = {
            name: reported[name] / amount
            for name, amount in exposures_of(self.then).items()
            if reported.get(name) and amount
            if abs(reported[name] - amount) > max(_RESTATED_FROM * abs(amount), 0.02)
        }
        splits = {name: split for name, ratio in ratios.items() if (split := _split_near(ratio))}
        notes = []
        if others := [name for name in ratios if name not in splits]:
            text = f"The prices behind {listed(others)} on {record.date} have since been restated."
            notes.append(Note(f"{text} That day's record stands.", "restated"))
        if not splits:
            return replace(self, notes=tuple(notes))
        text = (
            f"The earlier prices of {listed(splits)} were restated as by a split, so the quantity "
            f"of {record.date} was restated to match."
        )
        sizes = dict(zip(book.valuation.names, book.valuation.sizes.tolist(), strict=True))
        book = book.resized({name: sizes[name] * split for name, split in splits.items()})
        now = replace(self.now, subject=book, case=replace(self.now.case, holdings=book.holdings))
        then = cut(now, pd.Timestamp(record.date))
        return replace(self, now=now, then=then, notes=(*notes, Note(text, "restated")))


def _on_todays_data(record: Record, today: Job, load: Load) -> Job:
    case, last = case_of(record, today.case), dates_of(today)[-1]
    if case.portfolio and case.holdings == today.case.holdings:
        return Job.of(today.subject, case)
    # A ticker that was sold may have left the list of data too.
    names = tuple(dict.fromkeys([*case.source.names, *record.inputs["data"]]))
    if names != case.source.names:
        with suppress(InputError):
            return job_until(replace(case, source=replace(case.source, names=names)), last, load)
    return job_until(case, last, load)


def _split_near(ratio: float) -> float | None:
    ratios = np.concatenate([_SPLITS, 1 / _SPLITS])
    near = ratios[np.abs(ratio / ratios - 1) < _SPLIT_TOLERANCE]
    return float(near[0]) if len(near) else None
