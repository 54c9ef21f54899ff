"""The previous record's positions on today's data, and what they made over the next period."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from varcore.cases.job import Job
from varcore.data.wording import listed
from varcore.desk.measuring import case_of, exposures_of
from varcore.desk.records import Record
from varcore.errors import InputError
from varcore.forecasting.subject import as_subject
from varcore.notes import Note
from varcore.portfolio.holdings import Holdings
from varcore.portfolio.portfolio import Portfolio
from varcore.presentation.scale import Scale
from varcore.workspace.deliveries import Load
from varcore.workspace.standing import cut, dates_of, job_until

_SPLITS = np.array([1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100])
_SPLIT_TOLERANCE = 0.01
_RESTATED_FROM = 0.001
_MARKS = ("price", "priced_on", "volatility")  # of an option: the market's doing, and no trade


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
        then = _on_its_own_date(record, now)
        valued = exposures_of(then or now)
        if lost := [name for name in record.detail.get("exposures", ()) if name not in valued]:
            raise InputError(f"It has no prices for {listed(lost)}.")
        return cls(now, then)._as_restated(record)

    def outcome(self) -> tuple[pd.Timestamp, float] | None:
        """The date on which the period after the record ended, and the P&L."""
        dates = dates_of(self.now)
        if self.then is None or not len(later := dates[dates > dates_of(self.then)[-1]]):
            return None
        then, now = self.then.subject, self.now.subject
        # A backtest's outcome serves, and is quicker, unless it would strike an option anew or
        # rest on estimated returns.
        if not (
            isinstance(then, Portfolio)
            and isinstance(now, Portfolio)
            and (_marks(then.holdings) or now.valuation.factors.timeline.is_estimated)
        ):
            subject, ends = as_subject(now), np.array([len(dates) - len(later)])
            scale = Scale(self.now.case.position, subject.gross_exposure(ends))
            return later[0], scale.money(subject.outcomes(ends, 1, False)).item()
        if len(later) > 1:
            return later[0], float(then.earned(now.up_to(later[0], then.pinned)).sum())
        # An option with a new price has made what that says, which takes in its volatility too.
        earned, before = then.earned(now), _marks(then.holdings)
        for name, (price, _, volatility) in _marks(now.holdings).items():
            if (
                name in now.values
                and name in then.values
                and before[name][::2] != (price, volatility)
            ):
                earned[name] = now.values[name] - then.values[name]
        return later[0], float(earned.sum())

    def _as_restated(self, record: Record) -> Self:
        """After a split a provider restates all earlier prices, which the old quantity predates."""
        book, reported = self.now.subject, record.detail.get("exposures", {})
        if self.then is None or self.now.prices or not isinstance(book, Portfolio):
            return self
        valuation, amounts = book.valuation, exposures_of(self.then)
        ratios = {
            name: reported[name] / amounts[name]
            for name in valuation.names[: len(valuation.holdings.positions)]
            if reported.get(name) and amounts.get(name)
            if abs(reported[name] - amounts[name]) > max(_RESTATED_FROM * abs(amounts[name]), 0.02)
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
        sizes = dict(zip(valuation.names, valuation.sizes.tolist(), strict=True))
        book = book.resized({name: sizes[name] * split for name, split in splits.items()})
        now = replace(self.now, subject=book, case=replace(self.now.case, holdings=book.holdings))
        then = _on_its_own_date(record, now)
        return replace(self, now=now, then=then, notes=(*notes, Note(text, "restated")))


def _on_todays_data(record: Record, today: Job, load: Load) -> Job:
    case, last = case_of(record, today.case), dates_of(today)[-1]
    if case.holdings:
        case = replace(case, holdings=_marked(case.holdings, record.date, today.case.holdings))
        if case.holdings == today.case.holdings:
            return Job.of(today.subject, case)
    # A ticker that was sold may have left the list of data too.
    names = tuple(dict.fromkeys([*case.source.names, *record.inputs["data"]]))
    if names != case.source.names:
        with suppress(InputError):
            return job_until(replace(case, source=replace(case.source, names=names)), last, load)
    return job_until(case, last, load)


def _on_its_own_date(record: Record, now: Job) -> Job | None:
    date, book = pd.Timestamp(record.date), now.subject
    if date not in dates_of(now):
        return None
    if not (isinstance(book, Portfolio) and _marks(book.holdings)):
        return cut(now, date)
    as_priced = book.holdings.to_data() | {"options": record.inputs["holdings"]["options"]}
    return Job.of(book.up_to(date, Holdings.from_data(as_priced)), now.case)


def _marked(old: Holdings, date: str, today: Holdings | None) -> Holdings:
    """Each option has today's price where it is still held, and else its old one, dated."""
    if not (data := old.to_data()).get("options"):
        return old
    current = {_contract(line): line for line in (today or Holdings()).to_data().get("options", ())}

    def marked(line: dict[str, Any]) -> dict[str, Any]:
        if (new := current.get(_contract(line))) is None:
            return {"priced_on": date} | line if "price" in line else line
        own = {key: value for key, value in line.items() if key not in _MARKS}
        return own | {key: new[key] for key in _MARKS if key in new}

    return Holdings.from_data(data | {"options": list(map(marked, data["options"]))})


def _contract(option: dict[str, Any]) -> tuple[object, ...]:
    return tuple(option[key] for key in ("name", "underlying", "right", "strike", "expiry"))


def _marks(holdings: Holdings) -> dict[str, tuple[object, ...]]:
    options = holdings.to_data().get("options", ())
    return {line["name"]: tuple(line.get(key) for key in _MARKS) for line in options}


def _split_near(ratio: float) -> float | None:
    ratios = np.concatenate([_SPLITS, 1 / _SPLITS])
    near = ratios[np.abs(ratio / ratios - 1) < _SPLIT_TOLERANCE]
    return float(near[0]) if len(near) else None
