"""Back-fill: what a portfolio's first positions would have shown on the days before."""

from dataclasses import replace
from sqlite3 import Connection

import numpy as np

from varcore.cases.job import Job
from varcore.desk import records
from varcore.desk.measuring import sketch
from varcore.desk.outcome import Carried
from varcore.desk.records import REPLAYED, Record
from varcore.errors import InputError
from varcore.forecasting.rolling import run_method
from varcore.forecasting.subject import Windows, as_subject
from varcore.parallel import Progress, part_of
from varcore.presentation.formats import date_text
from varcore.presentation.scale import Scale
from varcore.workspace.deliveries import Load
from varcore.workspace.standing import dates_of

MAX_REPLAY = 2520


def replay(first: Record, today: Job, days: int, load: Load, progress: Progress) -> list[Record]:
    """Up to so many replayed records, and then `first` with the change and P&L that they give it.

    No limit is replayed: nobody knows what it would have been.
    """
    if (job := Carried.of(first, today, load).then) is None:
        raise InputError(f"Today's data has no prices of {first.date}, the first record's date.")
    case, dates, subject = job.case, dates_of(job), as_subject(job.subject)
    start = max(job.window or job.shortest_window, len(dates) - days)
    if start >= len(dates):
        raise InputError("The data leaves no earlier day to replay. Shorten the window.")
    ends = np.arange(start, len(dates), dtype=np.int64)
    windows = Windows(np.zeros_like(ends) if job.window is None else ends - job.window, ends)
    run = daily = run_method(subject, job.method, windows, 1, part_of(progress, 0.0, 0.5))
    if case.horizon > 1:
        run = run_method(subject, job.method, windows, case.horizon, part_of(progress, 0.5, 1.0))
    scale = Scale(case.position, run.gross_exposure)
    var, es, one_day_var, one_day_es = (
        scale.loss_money(values).tolist()
        for values in (*run.var_and_es(case.level), *daily.var_and_es(case.level))
    )
    same = {name: getattr(first, name) for name in ("currency", "method", "level", "horizon")}
    same |= {"version": first.version, "digest": job.subject.digest[:16], "inputs": first.inputs}
    rows = [
        Record(date_text(date), 1, REPLAYED, var=v, es=e, one_day_var=v1, one_day_es=e1, **same)
        for date, v, e, v1, e1 in zip(run.origins, var, es, one_day_var, one_day_es, strict=True)
    ]
    last = run_method(subject, job.method, windows.part(slice(-1, None)), 1, None)
    rows[-1] = replace(rows[-1], detail={"distribution": sketch(last, case)})
    rows.append(first)
    outcomes = zip(scale.money(daily.realized).tolist(), daily.pit.tolist(), strict=True)
    for place, (pnl, pit) in enumerate(outcomes, 1):
        change = (rows[place].var or 0.0) - var[place - 1]
        rows[place] = replace(
            rows[place],
            pnl=pnl,
            pit=pit,
            violation=pnl < -one_day_var[place - 1],
            change=change,
            change_market=change,
            change_positions=0.0,
            change_settings=0.0,
        )
    return rows


def store(db: Connection, portfolio: int, rows: list[Record]) -> None:
    """The first record gains what it lacked for want of one before. None of its figures changes."""
    *replayed, first = rows
    earliest = records.earliest(db, portfolio)
    if earliest is None or earliest.id != first.id:
        return  # another run was quicker
    late = "SELECT date, max(revision) FROM records WHERE portfolio = ? AND date < ? GROUP BY date"
    taken = dict(map(tuple, db.execute(late, (portfolio, first.date))))
    for row in replayed:
        records.insert(db, portfolio, replace(row, revision=taken.get(row.date, 0) + 1))
    names = ("pnl", "violation", "pit", "change", *(f"change_{part}" for part in records.PARTS))
    query = f"UPDATE records SET {' = ?, '.join(names)} = ? WHERE id = ?"
    db.execute(query, [*(getattr(first, name) for name in names), first.id])
