"""`monitor`: each portfolio of a workspace against its limit."""

from functools import cache, partial
from typing import Any

import pandas as pd

from varcore.cases.loading import load_subject
from varcore.data.source import load_source
from varcore.disk import PathLike
from varcore.monitoring.status import Snapshot, Status, by_urgency
from varcore.notes import warnings_in
from varcore.parallel import Progress, no_progress, part_of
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


def monitor(
    workspace: Workspace | PathLike, *, refresh: bool = False, progress: Progress | None = None
) -> pd.DataFrame:
    """A row per portfolio, breaches first. `var`, `es`, `limit` and `change` are in money.

    A portfolio that cannot be measured has the status "error" and the reason as its `note`.
    `refresh` skips the ticker cache.
    """
    if not isinstance(workspace, Workspace):
        workspace = Workspace.load(workspace)
    return status_table(check(workspace, refresh, progress or no_progress))


def check(workspace: Workspace, refresh: bool, progress: Progress) -> list[Status]:
    load, count = cache(partial(load_source, refresh=refresh)), len(workspace.entries)
    return by_urgency(
        Status.of(
            entry,
            partial(load_subject, entry.case, refresh, load),
            partial(Snapshot.of, progress=part_of(progress, place / count, (place + 1) / count)),
        )
        for place, entry in enumerate(workspace.entries)
    )


def status_table(statuses: list[Status]) -> pd.DataFrame:
    names = pd.Index([status.entry.name for status in statuses], name="portfolio")
    return pd.DataFrame(map(_row, statuses), names, list(_COLUMNS)).astype(_COLUMNS)


def _row(status: Status) -> dict[str, Any]:
    row = status.entry.case.settings | {
        "status": status.state,
        "limit": status.entry.limit,
        "used": status.used,
        "stale": status.stale,
        "note": " ".join(status.notes),
        "warning": " ".join(warnings_in(status.notes)),
    }
    if (snapshot := status.snapshot) is None:
        return row
    return row | {
        "var": snapshot.outlook.var_money,
        "es": snapshot.outlook.es_money,
        "currency": snapshot.outlook.currency,
        "change": snapshot.change,
        "violation": snapshot.violation,
        "zone": snapshot.light and snapshot.light.zone,
        "violations": snapshot.light and snapshot.light.violations,
        "date": snapshot.date,
    }
