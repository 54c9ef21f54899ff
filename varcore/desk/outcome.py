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
from varcore.desk.splits import Splits, quantities_of
from varcore.errors import InputError
from varcore.forecasting.subject import as_subject
from varcore.notes import Note
from varcore.portfolio.holdings import Holdings
from varcore.portfolio.portfolio import Portfolio
from varcore.presentation.scale import Scale
from varcore.workspace.deliveries import Load
from varcore.workspace.standing import cut, dates_of, job_until

_MARKS = ("price", "priced_on", "volatility")  # of an option: the market's doing, and no trade


@dataclass(frozen=True, eq=False)
class Carried:
    """Nothing traded and no setting changed."""

    now: Job
    then: Job | None  # on today's data as far as the record's date, if it has that date
    notes: tuple[Note, ...] = ()
    issued: float = 0.0  # the value of new shares, from a split that the prices show as a jump

    @classmethod
    def of(cls, record: Record, today: Job, load: Load) -> Self:
        """Raises InputError where today's data cannot value them."""
        now = _on_todays_data(record, today, load)
        then = _on_its_own_date(record, now)
        valued = exposures_of(then or now)
        if lost := [name for name in record.detail.get("exposures", ()) if name not in valued]:
            raise InputError(f"It has no prices for {listed(lost)}.")
        if then is None:
            return cls(now, then)
        splits, book = Splits.since(record, then, now, today), now.subject
        if not ((ratios := splits.restated | splits.raw) and isinstance(book, Portfolio)):
            return cls(now, then, splits.notes)
        sizes, worth = quantities_of(now), book.exposures
        issued = sum((ratio - 1) * float(worth[name]) for name, ratio in splits.raw.items())

        def after(ratios: dict[str, float]) -> Job:
            resized = book.resized({name: sizes[name] * ratio for name, ratio in ratios.items()})
            return replace(now, subject=resized, case=replace(now.case, holdings=resized.holdings))

        then = _on_its_own_date(record, after(splits.restated))
        return cls(after(ratios), then, splits.notes, issued)

    def outcome(self) -> tuple[pd.Timestamp, float] | None:
        """The date on which the period after the record ended, and the P&L."""
        dates = dates_of(self.now)
        if self.then is None or not len(later := dates[dates > dates_of(self.then)[-1]]):
            return None
        then, now = self.then.subject, self.now.subject
        # A backtest's outcome serves, and is quicker, unless it would strike an option anew, rest
        # on estimated returns, or lack what has expired or split since.
        if not (
            isinstance(then, Portfolio)
            and isinstance(now, Portfolio)
            and (
                _marks(then.holdings)
                or now.valuation.factors.timeline.is_estimated
                or then.valuation.names != now.valuation.names
                or self.issued
            )
        ):
            subject, ends = as_subject(now), np.array([len(dates) - len(later)])
            scale = Scale(self.now.case.position, subject.gross_exposure(ends))
            return later[0], scale.money(subject.outcomes(ends, 1, False)).item()
        if len(later) > 1:
            next_day = now.up_to(later[0], then.pinned if _marks(then.holdings) else None)
            return later[0], float(then.earned(next_day).sum())
        # An option with a new price has made what that says, which takes in its volatility too.
        earned, before = then.earned(now), _marks(then.holdings)
        for name, (price, _, volatility) in _marks(now.holdings).items():
            if (
                name in now.values
                and name in then.values
                and before[name][::2] != (price, volatility)
            ):
                earned[name] = now.values[name] - then.values[name]
        return later[0], float(earned.sum()) + self.issued


def _on_todays_data(record: Record, today: Job, load: Load) -> Job:
    case, last = case_of(record, today.case), dates_of(today)[-1]
    if case.holdings:
        marked = _marked(case.holdings, record.date, today.case.holdings)
        case = replace(case, holdings=_unredeemed(marked, last))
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
    held = record.inputs.get("holdings", {})
    as_recorded = {key: held[key] for key in ("options", "bonds") if key in held}
    if not (as_recorded and isinstance(book, Portfolio)):
        return cut(now, date)
    holdings = Holdings.from_data(book.holdings.to_data() | as_recorded)
    return Job.of(book.up_to(date, holdings), now.case)


def _unredeemed(holdings: Holdings, last: pd.Timestamp) -> Holdings:
    """A bond's repayment is no loss, and no trade."""
    return replace(holdings, bonds=tuple(b for b in holdings.bonds if not b.has_matured(last)))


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
