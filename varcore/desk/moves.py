"""Why the VaR moved. From the record before to today's, one thing is changed at a time:

    market     the old positions and settings on today's data, less the old VaR as reported
    positions  today's positions in place of the old ones
    settings   today's settings in place of the old ones

So the three add up to the change. The order matters: a trade is priced on today's market.
"""

from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from varcore.cases.case import Case
from varcore.cases.job import Job
from varcore.desk.measuring import case_of, components_of, exposures_of, rank_of
from varcore.desk.outcome import Carried
from varcore.desk.records import MISSED, SIZES, Record
from varcore.errors import InputError
from varcore.notes import Note, as_notes, warning
from varcore.portfolio.holdings import Holdings
from varcore.presentation.formats import date_text, money
from varcore.presentation.outlook import Outlook
from varcore.workspace.deliveries import Load
from varcore.workspace.standing import cut, dates_of, finite_outlook, job_until

_MOVERS = 5


class _Point(NamedTuple):
    var: float
    components: dict[str, float]
    exposures: dict[str, float]

    @classmethod
    def of(cls, job: Job) -> "_Point":
        var = finite_outlook(Outlook.of_job(job)).var_money
        return cls(var, components_of(job, var), exposures_of(job))

    @classmethod
    def recorded(cls, record: Record) -> "_Point":
        detail = record.detail
        return cls(record.var or 0.0, detail.get("components", {}), detail.get("exposures", {}))


def following(previous: Record | None, record: Record, job: Job, load: Load) -> list[Record]:
    """The days that were missed since `previous`, then `record` with its change and P&L."""
    detail = record.detail | {"components": components_of(job, record.var or 0.0)}
    record = replace(record, detail=detail)
    if previous is None:
        return [record]
    try:
        carried = Carried.of(previous, job, load)
        outcome, notes = carried.outcome(), list(carried.notes)
        if outcome is None:
            text = f"No P&L: the data has no return from {previous.date} for all that was held."
            notes.append(Note(text, "no outcome"))
    except InputError as error:
        text = f"No P&L: today's data cannot value the positions of {previous.date}. {error}"
        carried, outcome, notes = None, None, [Note(text, "no outcome")]
    record = _explained(previous, record, job, carried, load)
    notes += _currency_notes(previous, record)
    record = replace(record, notes=as_notes((*record.notes, *notes)))
    dates, before, today = dates_of(job), pd.Timestamp(previous.date), pd.Timestamp(record.date)
    since = dates[(dates > (outcome[0] if outcome else before)) & (dates < today)]
    missed = [outcome[0]] if outcome and outcome[0] < today else []
    rows = [*(Record(date_text(date), 0, MISSED) for date in [*missed, *since]), record]
    if outcome:
        pnl = outcome[1]
        violation = pnl < -(previous.one_day_var or 0.0)
        rows[0] = replace(rows[0], pnl=pnl, violation=violation, pit=rank_of(pnl, previous))
    return rows


def _currency_notes(previous: Record, record: Record) -> list[Note]:
    """Without a stated base, the lines of a day's file can change it."""
    old, new = previous.currency, record.currency
    if not (old and new) or old == new:
        return []
    text = f"The currency is now {new}. This P&L, and the VaR before the change, are in {old}."
    notes = [Note(text, "currency")]
    if record.limit is not None and record.limit == previous.limit:
        cause = f"The limit of {money(record.limit)} was in {old}, and is now read in {new}."
        notes.append(warning(cause, "currency", "Change the limit, or state the base currency"))
    return notes


def _explained(
    previous: Record, record: Record, job: Job, carried: Carried | None, load: Load
) -> Record:
    start, end = _Point.recorded(previous), _Point.recorded(record)
    record = replace(record, change=end.var - start.var)
    old = carried.now.case if carried else case_of(previous, job.case)
    traded = _positions(old) != _positions(case_of(record, job.case))
    notes: list[Note] = []
    try:
        if carried and not traded:
            still = after = end if old == case_of(record, job.case) else _Point.of(carried.now)
        else:
            between = _after_trades(old, previous.currency, record, job, load)
            after = end if between is job else _Point.of(between)
            if carried:
                still = _Point.of(carried.now)
            else:
                # The trades are then priced on the earlier market, and the market takes the rest.
                earlier = _Point.of(cut(between, pd.Timestamp(previous.date)))
                still = _Point(start.var + after.var - earlier.var, {}, {})
                text = f"The trades' part of the change is as of {previous.date}."
                notes.append(Note(text, "change"))
    except InputError as error:
        note = Note(f"The change of VaR could not be split. {error}", "change")
        return replace(record, notes=(*record.notes, note))
    movers = {"market": _movers(start, still), "positions": _trades(still, after)}
    return replace(
        record,
        change_market=still.var - start.var,
        change_positions=after.var - still.var,
        change_settings=end.var - after.var,
        detail=record.detail | {"movers": movers, "since": previous.date},
        notes=(*record.notes, *notes),
    )


def _positions(case: Case) -> dict[str, Any]:
    """What is held. The rest of the holdings, such as the base currency, says how to measure it."""
    if case.holdings is None:
        return {"asset": case.asset, **{n: v for n, v in case.settings.items() if n in SIZES}}
    held = case.holdings.to_data().items()
    return {key: value for key, value in held if _is_lines(value) or key == "value"}


def _is_lines(value: object) -> bool:
    """Whether that value of `Holdings.to_data` lists things held, of whatever kind."""
    return isinstance(value, list) and all(isinstance(line, dict) for line in value)


def _after_trades(old: Case, currency: str | None, record: Record, job: Job, load: Load) -> Job:
    """Today's positions, measured as the old ones were. It is `job` where that is the same."""
    today = case_of(record, job.case)
    case = replace(today, **{n: v for n, v in old.settings.items() if n not in SIZES})
    if old.holdings and today.holdings:
        new, before = today.holdings.to_data(), old.holdings.to_data()
        kept = {key: value for key, value in before.items() if key not in _positions(old)}
        # What today's positions need, such as an exchange rate, is added to the old.
        tables = {k: v | kept.get(k, {}) for k, v in new.items() if isinstance(v, dict)}
        tables.pop("conventions", None)
        based = {"base": currency or ""} if currency != record.currency else {}
        # A new proxy is a setting, unless today's positions cannot do without it.
        for added in ({k: v for k, v in tables.items() if k != "proxies"}, tables):
            with suppress(InputError):
                holdings = Holdings.from_data(kept | added | based | _positions(today))
                if holdings == today.holdings:
                    break
                return job_until(replace(case, holdings=holdings), dates_of(job)[-1], load)
    if case == today:
        return job
    return Job.of(job.subject, case) if case.portfolio else job_until(case, dates_of(job)[-1], load)


Mover = tuple[str, float, float]  # a position, its effect on the VaR, and its change of exposure


def _movers(before: _Point, after: _Point) -> list[Mover]:
    """By the change in each position's part of the VaR."""
    if not (before.components and after.components):
        return []
    effects = _differences(before.components, after.components)
    return _largest(effects, _differences(before.exposures, after.exposures))


def _trades(before: _Point, after: _Point) -> list[Mover]:
    """The trades share their whole effect, each by its size times its mean marginal VaR. Parts of
    the VaR would not do, since a trade shifts those of the positions that were left alone."""
    if not (before.exposures and after.exposures):
        return []
    traded = {
        n: size for n, size in _differences(before.exposures, after.exposures).items() if size
    }
    effects = {}
    for name, size in traded.items():
        held = [point for point in (before, after) if point.exposures.get(name)]
        slopes = [point.components.get(name, 0.0) / point.exposures[name] for point in held]
        effects[name] = size * sum(slopes) / len(slopes)
    rest, scale = after.var - before.var - sum(effects.values()), sum(map(abs, effects.values()))
    if scale:
        effects = {name: effect + rest * abs(effect) / scale for name, effect in effects.items()}
    return _largest(effects, traded)


def _differences(before: dict[str, float], after: dict[str, float]) -> dict[str, float]:
    return {name: round(after.get(name, 0.0) - before.get(name, 0.0), 2) for name in before | after}


def _largest(effects: dict[str, float], sizes: dict[str, float]) -> list[Mover]:
    names = sorted((name for name in effects if effects[name]), key=lambda n: -abs(effects[n]))
    return [(name, round(effects[name], 2), sizes.get(name, 0.0)) for name in names[:_MOVERS]]
