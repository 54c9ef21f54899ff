"""A record: one portfolio on one date of its data, as it was reported. None is ever rewritten."""

import hashlib
import json
import zlib
from dataclasses import dataclass, field, fields
from sqlite3 import Connection, DatabaseError, Row
from typing import Any

from varcore.desk.database import now
from varcore.notes import Note
from varcore.workspace.standing import Standing

# A late record is of a date before one that was already recorded, so it was not what stood then.
REPORTED, REPLAYED, MISSED, LATE = "reported", "replayed", "missed", "late"
PARTS = ("market", "positions", "settings")
SIZES = ("position", "quantity", "duration")  # the settings that say what is held of one asset
_TEXTS = ("inputs", "notes", "detail")


@dataclass(frozen=True)
class Record:
    """Amounts are money. `pnl`, `violation` and `pit` are of the period that ends on `date`."""

    date: str
    revision: int = 1
    kind: str = REPORTED
    recorded_at: str = field(default_factory=now)
    status: str | None = None
    var: float | None = None
    es: float | None = None
    currency: str | None = None
    limit: float | None = None
    used: float | None = None
    pnl: float | None = None
    violation: bool | None = None
    pit: float | None = None
    change: float | None = None
    change_market: float | None = None
    change_positions: float | None = None
    change_settings: float | None = None
    one_day_var: float | None = None
    one_day_es: float | None = None
    net_assets: float | None = None
    benchmark_var: float | None = None
    tracking_error: float | None = None
    beta: float | None = None
    method: str | None = None
    level: float | None = None
    horizon: int | None = None
    version: str | None = None
    digest: str | None = None  # of the data
    inputs: dict[str, Any] = field(default_factory=dict)  # positions, settings and the limit
    notes: tuple[Note, ...] = ()
    detail: dict[str, Any] = field(default_factory=dict)  # figures by position, and the like
    id: int | None = None

    @property
    def standing(self) -> Standing:
        return Standing(**{own.name: getattr(self, own.name) for own in fields(Standing)})

    def repeats(self, other: "Record") -> bool:
        """Whether running again would give `other`."""
        same = ("date", "digest", "inputs", "version", "benchmark_var")
        return all(getattr(self, name) == getattr(other, name) for name in same)


FIGURES = tuple(own.name for own in fields(Record) if own.name not in (*_TEXTS, "id"))
_INSERT = 'INSERT INTO records (portfolio, "{}") VALUES (?{})'.format(
    '", "'.join(FIGURES + _TEXTS), ", ?" * len(FIGURES + _TEXTS)
)


def insert(db: Connection, portfolio: int, record: Record) -> int:
    notes = [[str(note), note.kind, note.severity] for note in record.notes]
    texts = [_keep(db, value) for value in (record.inputs, notes, record.detail)]
    figures = [getattr(record, name) for name in FIGURES]
    return db.execute(_INSERT, [portfolio, *figures, *texts]).lastrowid or 0


def by_id(db: Connection, id: int | None) -> Record | None:
    return _first(db, "id = ?", id)


def newest_on(db: Connection, portfolio: int, date: str) -> Record | None:
    """The highest revision, of whatever kind."""
    return _first(db, "portfolio = ? AND date = ? ORDER BY revision DESC", portfolio, date)


def stood_before(db: Connection, portfolio: int, date: str = "9") -> Record | None:
    """The last figures that stood before that date, or the last of all."""
    order = "AND kind IN (?, ?) ORDER BY date DESC, revision DESC"
    return _first(db, f"portfolio = ? AND date < ? {order}", portfolio, date, REPORTED, REPLAYED)


def last_date(db: Connection, portfolio: int) -> str:
    query = "SELECT coalesce(max(date), '') FROM records WHERE portfolio = ?"
    return db.execute(query, (portfolio,)).fetchone()[0]


def revisions_on(db: Connection, portfolio: int, date: str) -> list[Record]:
    query = "SELECT * FROM records WHERE portfolio = ? AND date = ? ORDER BY revision"
    return [_record(db, row) for row in db.execute(query, (portfolio, date)).fetchall()]


def earliest(db: Connection, portfolio: int) -> Record | None:
    where = "portfolio = ? AND kind != ? ORDER BY date, revision DESC"
    return _first(db, where, portfolio, LATE)


def as_stored(value: Any) -> Any:
    """As it will read back, so that the two compare equal."""
    return json.loads(json.dumps(value, default=str))


def text(db: Connection, id: int | None) -> Any:
    if id is None:
        return None
    try:
        (content,) = db.execute("SELECT content FROM texts WHERE id = ?", (id,)).fetchone()
        return json.loads(zlib.decompress(content))
    except (zlib.error, ValueError, TypeError):
        raise DatabaseError from None


def notes_in(db: Connection, id: int | None) -> tuple[Note, ...]:
    return tuple(Note(*note) for note in text(db, id) or ())


def _first(db: Connection, where: str, *values: object) -> Record | None:
    row = db.execute(f"SELECT * FROM records WHERE {where} LIMIT 1", values).fetchone()
    return row and _record(db, row)


def _record(db: Connection, row: Row) -> Record:
    figures = {name: row[name] for name in (*FIGURES, "id")}
    figures["violation"] = None if row["violation"] is None else bool(row["violation"])
    texts: dict[str, Any] = {name: text(db, row[name]) or {} for name in ("inputs", "detail")}
    return Record(**figures, **texts, notes=notes_in(db, row["notes"]))


def _keep(db: Connection, value: Any) -> int | None:
    """Compressed, and once however many records share it."""
    if not value:
        return None
    content = json.dumps(value, separators=(",", ":")).encode()
    digest = hashlib.sha256(content).digest()[:16]
    if row := db.execute("SELECT id FROM texts WHERE digest = ?", (digest,)).fetchone():
        return row["id"]
    query = "INSERT INTO texts (digest, content) VALUES (?, ?)"
    return db.execute(query, (digest, zlib.compress(content))).lastrowid
