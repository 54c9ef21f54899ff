"""The records read back: as a table, as a track record for the tests, and the latest for a row."""

from dataclasses import dataclass, replace
from functools import cache
from sqlite3 import Connection
from typing import Self

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.desk import records
from varcore.desk.log import Log
from varcore.desk.records import FIGURES, LATE, MISSED, REPLAYED, Record
from varcore.desk.wording import late_note
from varcore.errors import InputError
from varcore.notes import warnings_in
from varcore.validation.tests.traffic_light import BASEL_DAYS, TrafficLight, traffic_light
from varcore.validation.track_record import TrackRecord
from varcore.workspace.standing import BREACH

_FIRST = ("status", "var", "es", "currency", "limit", "used", "pnl", "violation", "change")
_TYPES = dict.fromkeys((*_FIRST, *(f"change_{p}" for p in records.PARTS), *FIGURES), "float64")
_TYPES |= dict.fromkeys(("status", "kind", "currency", "method", "version", "digest"), "str")
_TYPES |= dict.fromkeys(("date", "recorded_at"), "datetime64[ns]")
_TYPES |= {"violation": "boolean", "revision": "int64", "horizon": "Int64"}
# With max(), SQLite takes the other columns from the row that has the maximum.
_STOOD = f"FROM records WHERE portfolio = ? AND kind != '{LATE}' GROUP BY date"


def table(db: Connection, portfolio: int, revisions: bool = False) -> pd.DataFrame:
    names = ", ".join(f'"{name}"' for name in _TYPES)
    query = f"SELECT {names}, notes, max(revision) {_STOOD} ORDER BY date"
    if revisions:
        query = f"SELECT {names}, notes, 0 FROM records WHERE portfolio = ? ORDER BY date, revision"
    rows = [tuple(row) for row in db.execute(query, (portfolio,))]
    frame = pd.DataFrame([row[:-2] for row in rows], columns=list(_TYPES)).astype(_TYPES)
    kind, notes = frame.pop("kind"), cache(lambda id: records.notes_in(db, id))
    flags = {"missed": kind == MISSED, "replayed": kind == REPLAYED}
    flags |= {"late": kind == LATE} if revisions else {}
    return frame.assign(
        status=frame["status"].fillna(kind),
        **flags,
        note=pd.array([" ".join(notes(row[-2])) for row in rows], "str"),
        warning=pd.array([" ".join(warnings_in(notes(row[-2]))) for row in rows], "str"),
    ).set_index("date")


def held_against(history: pd.DataFrame) -> pd.DataFrame:
    """Each P&L beside the one-day figures of the row before, which forecast it."""
    made = history[["one_day_var", "one_day_es", "level"]].shift()
    made["replayed"] = history["replayed"].shift(fill_value=False)
    joined = pd.concat([history[["pnl", "pit", "violation"]], made], axis=1)
    return joined.dropna(subset=["pnl", "one_day_var"])


def track_record(history: pd.DataFrame, replayed: bool = False) -> TrackRecord:
    """Of the days at the latest level: a test cannot mix two."""
    days = held_against(history)
    days = days if replayed else days[~days["replayed"]]
    if days.empty:
        raise InputError(
            "No reported VaR has met its outcome yet. Record another day, or include replayed days."
        )
    days = days[days["level"] == days["level"].iloc[-1]]
    pnl, var, es, pit = (days[c].to_numpy() for c in ("pnl", "one_day_var", "one_day_es", "pit"))
    level = float(days["level"].iloc[-1])
    return TrackRecord(pnl, var, level, 1, days.index, es, None if np.isnan(pit).any() else pit)


@dataclass(frozen=True, eq=False)
class Latest:
    """A portfolio's last run, with what the 250 days up to it add."""

    record: Record
    trail: Floats  # the VaR, ending with the record's
    light: TrafficLight | None  # of the one-day VaR
    replayed: int  # of the light's forecasts
    untested: int  # days that lack a VaR or a P&L
    breach_days: int  # how long the limit has been breached
    acknowledgement: tuple[str, str] | None

    @classmethod
    def of(cls, db: Connection, portfolio: int, record: Record) -> Self:
        names = "var, pnl, one_day_var, level, kind, status, max(revision)"
        query = f"SELECT {names} {_STOOD} ORDER BY date DESC LIMIT {BASEL_DAYS + 1}"
        rows = [tuple(row) for row in db.execute(query, (portfolio,))][::-1]
        var, pnl, one_day, level = np.array([row[:4] for row in rows], float).T
        known = np.isfinite(pnl[1:] + one_day[:-1])
        tested, light = known & (level[:-1] == record.level), None
        if tested.any():
            outcomes = pnl[1:][tested], one_day[:-1][tested]
            dates = pd.RangeIndex(tested.sum())
            light = traffic_light(TrackRecord(*outcomes, record.level or 0.0, 1, dates))
        replayed = np.array([row[4] == REPLAYED for row in rows[:-1]], bool) & tested
        # A missed day does not end a breach.
        days = 0
        for back, row in enumerate(reversed(rows), 1):
            if row[5] != BREACH and row[4] != MISSED:
                break
            days = back if row[5] == BREACH else days
        behind = (last := records.last_date(db, portfolio)) > record.date
        trail = np.array([record.var]) if behind else var[np.isfinite(var)]
        if behind and record.kind != LATE:  # an old day's very inputs, run again
            record = replace(record, notes=(late_note(record.date, last, False), *record.notes))
        counts = int(replayed.sum()), int((~known).sum()), days
        return cls(record, trail, light, *counts, Log(db, portfolio).acknowledgement())
