"""`monitor`: each portfolio of a workspace or a desk against its limit."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import Any, NamedTuple, cast

import pandas as pd

from varcore.cases.loading import load_subject
from varcore.data.source import load_source
from varcore.desk import records
from varcore.desk.database import Database
from varcore.desk.desk import Desk
from varcore.desk.history import Latest
from varcore.desk.replay import MAX_REPLAY
from varcore.desk.roster import Roster
from varcore.desk.running import Recorded, Run
from varcore.disk import PathLike
from varcore.errors import InputError
from varcore.limits import check_count
from varcore.monitoring.status import Snapshot, Status, by_urgency
from varcore.monitoring.wording import rule_notes
from varcore.notes import WARNING, Note, as_notes, warnings_in
from varcore.parallel import Progress, no_progress, part_of
from varcore.workspace.deliveries import afresh
from varcore.workspace.entries import Entry
from varcore.workspace.standing import ERROR, Standing, failure_note
from varcore.workspace.workspace import Workspace

_COLUMNS = {
    "status": "str",
    "var": "float64",
    "es": "float64",
    "currency": "str",
    "limit": "float64",
    "used": "float64",
    "change": "float64",
    "violation": "boolean",
    "zone": "str",
    "violations": "Int64",
    "date": "datetime64[ns]",
    "stale": "boolean",
    "method": "str",
    "level": "float64",
    "horizon": "int64",
    "note": "str",
    "warning": "str",
}
# These follow only where some portfolio's limit is more than money on the VaR.
_OF_STANDING = ("net_assets", "benchmark_var", "tracking_error", "beta")
_FUND_COLUMNS = {"limit_on": "str", **dict.fromkeys(_OF_STANDING, "float64")}
_FUND_COLUMNS |= {"rule": "str", "one_day_var": "float64", "overshootings": "Int64"}
# And these only with a desk.
_DESK_COLUMNS = dict.fromkeys(("pnl", *(f"change_{part}" for part in records.PARTS)), "float64")
_DESK_COLUMNS |= {"revision": "Int64"}


class Recall(NamedTuple):
    """A desk's portfolios and their rows, as last reported."""

    workspace: Workspace
    statuses: tuple[Status, ...]
    pending: bool  # whether any awaits a run


def monitor(
    workspace: Workspace | PathLike | None = None,
    *,
    refresh: bool = False,
    progress: Progress | None = None,
    desk: Desk | PathLike | None = None,
    backfill: int | None = None,
) -> pd.DataFrame:
    """A row per portfolio, breaches first. `var`, `es`, `limit` and `change` are in money.

    A portfolio that cannot be measured has the status "error" and the reason as its `note`.
    `refresh` skips the ticker cache. With a `desk` the run is recorded too; without a workspace it
    is of the desk's own portfolios. `backfill` replays so many days before each one's first record.
    `change`, `violation` and `zone` are of today's holdings even then: `Desk.history` has the past
    as it was reported.
    """
    if not (isinstance(workspace, Workspace) or (workspace is None and desk is not None)):
        workspace = Workspace.load(cast(PathLike, workspace))
    if desk is not None:
        database = desk.database if isinstance(desk, Desk) else Desk(desk).database
        statuses, _ = record(database, workspace, refresh, backfill, progress or no_progress)
    elif backfill is not None:
        raise InputError("Replayed days are kept in a desk. Name one, or leave `backfill` out.")
    else:
        statuses = check(workspace or Workspace(), refresh, progress or no_progress)
    return status_table(statuses, desk is not None)


def check(workspace: Workspace, refresh: bool, progress: Progress) -> list[Status]:
    load, count = cache(partial(load_source, refresh=refresh)), len(workspace.entries)

    def status(place: int, entry: Entry) -> Status:
        try:
            entry = afresh(entry, load)
        except Exception as error:
            return Status(entry, None, (failure_note(error),))
        return Status.of(
            entry,
            partial(load_subject, entry.case, refresh, load),
            partial(Snapshot.of, progress=part_of(progress, place / count, (place + 1) / count)),
            partial(Standing.of, load=load, refresh=refresh),
        )

    return by_urgency(status(place, entry) for place, entry in enumerate(workspace.entries))


def record(
    database: Database,
    workspace: Workspace | None,
    refresh: bool,
    backfill: int | None,
    progress: Progress,
) -> tuple[list[Status], list[Recorded]]:
    """Every record is made first, so that an interrupted run has done what matters most."""
    days = 0 if backfill is None else check_count("backfill", backfill, MAX_REPLAY)
    run, first = Run(database, refresh, backfill=days), part_of(progress, 0.0, 0.5)
    done = run.of_desk(first) if workspace is None else run.of_workspace(workspace.entries, first)
    share = 0.5 / max(len(done), 1)
    statuses = (
        _after(database, result, part_of(progress, 0.5 + share * n, 0.5 + share * (n + 1)))
        for n, result in enumerate(done)
    )
    return by_urgency(statuses), done


def not_run(database: Database, done: Sequence[Recorded]) -> list[str]:
    """The desk's portfolios that the workspace no longer lists."""
    with database.reading() as db:
        watched = db.execute("SELECT id, name FROM portfolios WHERE watched ORDER BY id").fetchall()
    ids = {result.id for result in done}
    return [name for id, name in watched if id not in ids]


def as_recorded(database: Database) -> Recall:
    """Nothing is computed, and the desk is read again only when it has changed."""
    with database.reading() as db:
        # Records and events change only as others are added.
        marks = "SELECT (SELECT max(id) FROM records), (SELECT max(id) FROM events)"
        rows = (*db.execute(marks), *db.execute("SELECT * FROM portfolios"))
    return _read(database, hash(tuple(map(tuple, rows))), datetime.date.today())


@lru_cache(maxsize=1)
def _read(database: Database, *_state: object) -> Recall:
    with database.reading() as db:
        roster, statuses = Roster(db).all(), []
        for watched in roster:
            last = None if watched.failure else records.by_id(db, watched.latest)
            if last is None:
                reason = Note(watched.failure or "It has not been recorded yet.", ERROR, WARNING)
                statuses.append(Status(watched.entry, None, (reason,)))
            else:
                statuses.append(Status.recorded(watched.entry, Latest.of(db, watched.id, last)))
    workspace = Workspace(tuple(one.entry for one in roster))
    return Recall(workspace, tuple(by_urgency(statuses)), any(one.pending for one in roster))


def status_table(statuses: Sequence[Status], recorded: bool = False) -> pd.DataFrame:
    funds = not all(status.entry.mandate.is_plain for status in statuses)
    columns = _COLUMNS | (_FUND_COLUMNS if funds else {}) | (_DESK_COLUMNS if recorded else {})
    names = pd.Index([status.entry.name for status in statuses], name="portfolio")
    return pd.DataFrame(map(_row, statuses), names, list(columns)).astype(columns)


def _after(database: Database, result: Recorded, progress: Progress) -> Status:
    """The row that the run would have given without a desk, with what the desk adds."""
    job, made = result.job, result.record
    if job is None or made is None:
        return Status(result.entry, None, result.notes)
    with database.reading() as db:
        latest = Latest.of(db, result.id, records.by_id(db, made.id) or made)
    status = Status.of(
        result.entry,
        lambda: job.subject,
        partial(Snapshot.of, progress=progress),
        lambda *_: replace(made.standing, notes=warnings_in(made.notes)),
    )
    notes = as_notes((*status.notes, *latest.record.notes, *result.notes))
    return replace(status, notes=notes, latest=latest)


def _row(status: Status) -> dict[str, Any]:
    entry, standing, notes = status.entry, status.standing, (*status.notes, *rule_notes(status))
    in_money = entry.limit if entry.mandate.limit_unit == "money" else standing.limit
    row = entry.case.settings | {
        "status": status.state,
        "limit": in_money,
        "used": status.used,
        "stale": status.stale,
        "note": " ".join(notes),
        "warning": " ".join(warnings_in(notes)),
        "limit_on": entry.mandate.limit_on,
        "rule": entry.mandate.rule,
        **{name: getattr(standing, name) for name in _OF_STANDING},
    }
    if (snapshot := status.snapshot) is None:
        return row
    if status.latest:
        row |= {name: getattr(status.latest.record, name) for name in _DESK_COLUMNS}
    light = status.overshootings
    return row | {
        "var": snapshot.var,
        "es": snapshot.es,
        "currency": snapshot.currency,
        "change": snapshot.change,
        "violation": snapshot.violation,
        "zone": snapshot.light and snapshot.light.zone,
        "violations": snapshot.light and snapshot.light.violations,
        "date": snapshot.date,
        "one_day_var": status.daily and status.daily.var,
        "overshootings": light and light.violations,
    }
