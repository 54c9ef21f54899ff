"""`Desk`: the record, for reading in Python."""

from typing import Any, Self

import pandas as pd

from varcore.data.frequency import as_day
from varcore.data.wording import counted, listed, quoted
from varcore.desk import history, records
from varcore.desk.database import Database
from varcore.desk.log import Log, unacknowledged
from varcore.desk.records import MISSED, Record
from varcore.desk.roster import Roster
from varcore.desk.wording import change_sentence
from varcore.disk import PathLike, checked_path
from varcore.errors import InputError
from varcore.presentation.formats import date_text
from varcore.validation.evaluation import table_of


class Desk:
    """What `monitor(..., desk=path)` recorded. The file is created if it does not exist."""

    def __init__(self, path: PathLike) -> None:
        self.database = Database(checked_path(path, "desk"))

    @classmethod
    def of(cls, database: Database) -> Self:
        desk = cls.__new__(cls)
        desk.database = database
        return desk

    def __repr__(self) -> str:
        names = self.names
        return f"<Desk of {counted(len(names), 'portfolio')}: {listed(names)}>"

    @property
    def names(self) -> tuple[str, ...]:
        """The portfolios that are watched, then those that once were."""
        with self.database.reading() as db:
            return tuple(Roster(db).names())

    def history(self, name: str, *, revisions: bool = False) -> pd.DataFrame:
        """A row per date of the data, with the last revision that stood; or every revision.

        `pnl` is what the row before's positions made over the period that ends on this date, and
        `violation` holds it against that row's `one_day_var`. So a missed day has both, and the day
        after it has neither. `change` is the VaR less the last one recorded before.
        """
        with self.database.reading() as db:
            return history.table(db, Roster(db).id_of(name), revisions)

    def record(self, name: str, date: Any = None, revision: int | None = None) -> dict[str, Any]:
        """One record whole: its figures, `holdings` or `asset`, `settings`, `notes`, `why` it
        moved, and a table of `positions`. By default the last."""
        found = self.revision(name, date, revision)
        figures = {name: getattr(found, name) for name in records.FIGURES}
        inputs = {key: found.inputs.get(key) for key in ("holdings", "asset", "settings", "window")}
        more = {"positions": positions_table(found), "why": change_sentence(found)}
        return figures | inputs | more | {"notes": found.notes}

    def tests(self, name: str, *, replayed: bool = False) -> pd.DataFrame:
        """Every backtest of the one-day VaR as it was reported, in the table of `evaluate`."""
        return table_of(history.track_record(self.history(name), replayed))

    def log(self, name: str) -> pd.DataFrame:
        """Breaches, violations, failures, stale data, edits and acknowledgements, oldest first."""
        with self.database.reading() as db:
            return Log(db, Roster(db).id_of(name)).table()

    def acknowledge(self, name: str, comment: str, *, by: str = "", event: int = 0) -> None:
        """Comment on the breach with that number in the log, or on the last without a comment."""
        with self.database.writing() as db:
            log = Log(db, Roster(db).id_of(name), " ".join(str(by).split()))
            if not event and (waiting := unacknowledged(log.table())).empty:
                raise InputError(f"No breach of {quoted(name)} awaits a comment.")
            log.acknowledge(int(event or waiting.index[-1]), comment)

    def revisions(self, name: str, date: str) -> list[Record]:
        """Internal."""
        with self.database.reading() as db:
            found = records.revisions_on(db, Roster(db).id_of(name), date)
        return [record for record in found if record.kind != MISSED]

    def revision(self, name: str, date: Any = None, revision: int | None = None) -> Record:
        """Internal."""
        if date is None:
            with self.database.reading() as db:
                date = (last := records.stood_before(db, Roster(db).id_of(name))) and last.date
        day = "any date" if date is None else date_text(as_day(date, "end"))
        held = self.revisions(name, day)
        stood = [one for one in held if one.kind != records.LATE] or held
        chosen = stood if revision is None else [one for one in held if one.revision == revision]
        if not chosen:
            what = "record" if revision is None else f"revision {revision}"
            raise InputError(f"{quoted(name)} has no {what} of {day}. Its history lists them.")
        return chosen[-1]


def positions_table(record: Record) -> pd.DataFrame:
    """Each position's exposure and its part of the VaR, in money."""
    columns = {"exposure": "exposures", "component": "components"}
    series = {name: pd.Series(record.detail.get(key), dtype=float) for name, key in columns.items()}
    return pd.DataFrame(series).rename_axis("position")
