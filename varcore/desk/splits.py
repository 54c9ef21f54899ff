"""Splits since a record was made. Its quantities predate them, and today's prices do not."""

from dataclasses import dataclass, field
from math import log
from typing import Self

from varcore.cases.job import Job
from varcore.data.wording import listed
from varcore.desk.measuring import exposures_of, underlyings_of
from varcore.desk.records import Record
from varcore.errors import InputError
from varcore.notes import Note, warning
from varcore.portfolio.portfolio import Portfolio
from varcore.workspace.standing import dates_of

_USUAL = (1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100)
_SPLITS = (*_USUAL, *(1 / ratio for ratio in _USUAL))
# In logs: what counts as a restatement, as the same ratio, as a bonus issue, and as a day's move.
_RESTATED, _SAME, _LEAST_ISSUE, _ONE_DAY = 0.001, 0.01, 0.04, 0.1


@dataclass(frozen=True)
class Splits:
    """By position, the new units for one old."""

    restated: dict[str, float] = field(default_factory=dict)  # the earlier prices were adjusted
    raw: dict[str, float] = field(default_factory=dict)  # they were not, and the price jumps
    notes: tuple[Note, ...] = ()

    @classmethod
    def since(cls, record: Record, then: Job, now: Job, today: Job) -> Self:
        """`then` and `now` hold the record's positions, on its date and on today's."""
        _check_options(record, then)
        old, new = quantities_of(then), quantities_of(today)
        reported, valued = record.detail.get("exposures", {}), exposures_of(then)
        current, next_day = exposures_of(now), (dates_of(now) > dates_of(then)[-1]).sum() == 1
        # Where the record itself doubted a jump, a new price for that day is a correction.
        usual = () if any(note.kind in ("split", "unit") for note in record.notes) else _SPLITS
        restated, raw, others, unchanged = {}, {}, [], []
        for name in old:
            if not reported.get(name, 0.0) * valued[name] > 0:
                continue
            ratio, grown = reported[name] / valued[name], new.get(name, 0.0) / old[name]
            if abs(log(ratio)) > _RESTATED and abs(reported[name] - valued[name]) > 0.02:
                issue = (grown,) if grown > 0 and abs(log(ratio)) > _LEAST_ISSUE else ()
                if split := _near(ratio, (*usual, *issue), _SAME):
                    restated[name] = split
                    unchanged += [name] * (grown == 1)
                else:
                    others.append(name)
            elif next_day and _near(grown, _SPLITS, _SAME):
                fall = valued[name] / (current.get(name) or valued[name])
                if _near(fall, (grown,), _ONE_DAY):
                    raw[name] = grown
        return cls(restated, raw, _notes(record.date, restated, raw, others, unchanged))


def quantities_of(job: Job) -> dict[str, float]:
    """Of the positions that are counted in units."""
    if job.prices is not None or not isinstance(job.subject, Portfolio):
        return {}
    lines = zip(job.subject.valuation.names, job.subject.valuation.holdings.positions, strict=False)
    return {name: line.size for name, line in lines if line.unit == "quantity"}


def _check_options(record: Record, then: Job) -> None:
    """An exchange adjusts strikes and contracts by rules of its own."""
    reported = record.detail.get("underlyings", {})
    prices = {name: price for name, price in underlyings_of(then).items() if name in reported}
    if split := [name for name in prices if not _near(prices[name], (reported[name],), 0.2)]:
        raise InputError(
            f"The prices of {listed(split)} were restated as by a split, which the strikes of "
            "their options predate."
        )


def _near(ratio: float, candidates: tuple[float, ...], tolerance: float) -> float | None:
    near = (one for one in candidates if ratio * one > 0 and abs(log(ratio / one)) < tolerance)
    return next(near, None)


def _notes(
    date: str,
    restated: dict[str, float],
    raw: dict[str, float],
    others: list[str],
    unchanged: list[str],
) -> tuple[Note, ...]:
    stands, to_match = "That day's record stands.", f"the quantity of {date} was restated to match"
    texts = (
        (others, f"The prices behind {{}} on {date} have since been restated. {stands}"),
        (restated, f"The earlier prices of {{}} were restated as by a split, so {to_match}."),
        (raw, "The price and quantity of {} changed as by a split, which is no P&L and no trade."),
    )
    notes = [Note(text.format(listed(names)), "restated") for names, text in texts if names]
    if unchanged:
        cause = f"The quantity of {listed(unchanged)} is the same after a split as before it."
        notes.append(warning(cause, "unsplit quantity", "Update it"))
    return tuple(notes)
