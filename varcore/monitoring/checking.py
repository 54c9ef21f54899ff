"""`monitor`: each portfolio of a workspace against its limit."""

from functools import cache, partial
from typing import Any

import pandas as pd

from varcore.data.source import load_source
from varcore.disk import PathLike
from varcore.monitoring.status import Gauge, Status, by_urgency
from varcore.parallel import Progress, no_progress, part_of
from varcore.workspace.store import Workspace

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
            partial(entry.setup.subject, refresh, load),
            partial(Gauge.of, progress=part_of(progress, place / count, (place + 1) / count)),
        )
        for place, entry in enumerate(workspace.entries)
    )


def status_table(statuses: list[Status]) -> pd.DataFrame:
    names = pd.Index([status.entry.name for status in statuses], name="portfolio")
    return pd.DataFrame(map(_row, statuses), names, list(_COLUMNS)).astype(_COLUMNS)


def _row(status: Status) -> dict[str, Any]:
    row = vars(status.entry.setup.terms) | {
        "status": status.state,
        "limit": status.entry.limit,
        "used": status.used,
        "stale": status.stale,
        "note": " ".join(status.notes),
    }
    if (gauge := status.gauge) is None:
        return row
    return row | {
        "var": gauge.outlook.var_money,
        "es": gauge.outlook.es_money,
        "currency": gauge.outlook.currency,
        "change": gauge.change,
        "violation": gauge.violation,
        "zone": gauge.light and gauge.light.zone,
        "violations": gauge.light and gauge.light.violations,
        "date": gauge.date,
    }
