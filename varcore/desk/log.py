"""A portfolio's log: conditions as they arise and clear, edits, and acknowledgements."""

from dataclasses import dataclass
from sqlite3 import Connection

import pandas as pd

from varcore.desk.database import now
from varcore.errors import InputError

BREACH, VIOLATION, FAILURE, STALE = CONDITIONS = ("breach", "violation", "failure", "stale")
LIMIT, EDIT, ACKNOWLEDGEMENT = "limit", "edit", "acknowledgement"
LONGEST_COMMENT = 1000


@dataclass(frozen=True)
class Log:
    """For one transaction."""

    db: Connection
    portfolio: int
    author: str = ""

    def add(self, kind: str, text: str, date: str | None = None, **links: int) -> None:
        is_open = kind in CONDITIONS and "clears" not in links
        others = links.get("clears"), links.get("acknowledges")
        said = (text.encode(errors="replace").decode(), self.author)
        values = (self.portfolio, now(), date, kind, *said, is_open, *others)
        self.db.execute("INSERT INTO events VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?, ?)", values)

    def observe(self, kind: str, holds: bool, text: str, date: str | None = None) -> None:
        """Log a condition when it arises and when it clears. Each day's violation is a new one."""
        query = "SELECT id, date FROM events WHERE portfolio = ? AND open = 1 AND kind = ?"
        held = self.db.execute(query, (self.portfolio, kind)).fetchone()
        if held and holds and (kind != VIOLATION or held["date"] == date):
            return
        if held:
            self.db.execute("UPDATE events SET open = 0 WHERE id = ?", (held["id"],))
        if holds:
            self.add(kind, text, date)
        elif held:
            self.add(kind, text, date, clears=held["id"])

    def acknowledge(self, breach: int, comment: str) -> None:
        query = "SELECT date FROM events WHERE id = ? AND portfolio = ? AND kind = ?"
        found = self.db.execute(f"{query} AND clears IS NULL", (breach, self.portfolio, BREACH))
        if (row := found.fetchone()) is None:
            raise InputError("The log has no such breach to acknowledge.")
        text = " ".join(comment.split()) if isinstance(comment, str) else ""
        if not 0 < len(text) <= LONGEST_COMMENT:
            raise InputError(f"Say what was decided, in 1 to {LONGEST_COMMENT:,} characters.")
        self.add(ACKNOWLEDGEMENT, text, row["date"], acknowledges=breach)

    def acknowledgement(self) -> tuple[str, str] | None:
        """The author and the comment of the last one, if the breach still lasts."""
        query = """SELECT a.author, a.text FROM events b JOIN events a
            ON a.portfolio = b.portfolio AND a.acknowledges = b.id
            WHERE b.portfolio = ? AND b.open = 1 ORDER BY a.id DESC"""
        row = self.db.execute(query, (self.portfolio,)).fetchone()
        return row and (row["author"], row["text"])

    def table(self) -> pd.DataFrame:
        """Oldest first. `cleared` marks the event that ends a condition."""
        query = """SELECT id, at, date, kind, clears IS NOT NULL, text, author, open, acknowledges
            FROM events WHERE portfolio = ? ORDER BY id"""
        types = {"event": "int64", "at": "datetime64[ns]", "date": "datetime64[ns]", "kind": "str"}
        types |= {"cleared": "bool", "text": "str", "by": "str", "open": "bool"}
        types |= {"acknowledges": "Int64"}
        rows = map(tuple, self.db.execute(query, (self.portfolio,)))
        return pd.DataFrame(rows, columns=list(types)).astype(types).set_index("event")


def last_event(db: Connection) -> int:
    return db.execute("SELECT coalesce(max(id), 0) FROM events").fetchone()[0]


def unacknowledged(log: pd.DataFrame) -> pd.DataFrame:
    """The breaches of that table on which nobody has commented."""
    breaches = log[(log["kind"] == BREACH) & ~log["cleared"]]
    return breaches[~breaches.index.isin(log["acknowledges"].dropna())]
