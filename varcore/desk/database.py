"""The desk's file: its schema, and transactions that are whole or not at all."""

import os
import secrets
import sqlite3
import stat
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from typing import Self

from varcore.disk import PathLike, checked_path
from varcore.errors import InputError

VERSION = 1
APPLICATION_ID = int.from_bytes(b"VaRc")
_PATIENCE_SECONDS = 60

_SCHEMA = """
CREATE TABLE desk (salt BLOB NOT NULL);
CREATE TABLE portfolios (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    watched INTEGER NOT NULL DEFAULT 1,
    uses TEXT NOT NULL,        -- the digests of its files
    definition TEXT NOT NULL,  -- its table of the workspace, as JSON
    filed TEXT,                -- that table as a workspace last gave it, NULL if a visitor added it
    pending INTEGER NOT NULL DEFAULT 1,  -- changed since its last run
    latest INTEGER,            -- the record of its last good run
    failure TEXT               -- why its last run failed
);
CREATE TABLE files (digest TEXT PRIMARY KEY, content BLOB NOT NULL);
CREATE TABLE texts (id INTEGER PRIMARY KEY, digest BLOB NOT NULL UNIQUE, content BLOB NOT NULL);
CREATE TABLE records (
    id INTEGER PRIMARY KEY,
    portfolio INTEGER NOT NULL REFERENCES portfolios,
    date TEXT NOT NULL, revision INTEGER NOT NULL, kind TEXT NOT NULL, recorded_at TEXT NOT NULL,
    status TEXT, var REAL, es REAL, currency TEXT, "limit" REAL, used REAL,
    pnl REAL, violation INTEGER, pit REAL,
    change REAL, change_market REAL, change_positions REAL, change_settings REAL,
    one_day_var REAL, one_day_es REAL, net_assets REAL,
    benchmark_var REAL, tracking_error REAL, beta REAL,
    method TEXT, level REAL, horizon INTEGER, version TEXT, digest TEXT,
    inputs INTEGER REFERENCES texts, notes INTEGER REFERENCES texts,
    detail INTEGER REFERENCES texts,
    UNIQUE (portfolio, date, revision)
);
CREATE TABLE events (
    id INTEGER PRIMARY KEY,
    portfolio INTEGER NOT NULL REFERENCES portfolios,
    at TEXT NOT NULL, date TEXT, kind TEXT NOT NULL, text TEXT NOT NULL, author TEXT NOT NULL,
    open INTEGER NOT NULL,  -- a condition that still holds
    clears INTEGER REFERENCES events, acknowledges INTEGER REFERENCES events
);
CREATE INDEX events_by_portfolio ON events (portfolio, open);
CREATE TABLE channels (key TEXT PRIMARY KEY, queued_to INTEGER NOT NULL);
CREATE TABLE outbox (
    channel TEXT NOT NULL REFERENCES channels, event INTEGER NOT NULL REFERENCES events,
    claimed_until REAL NOT NULL DEFAULT 0,
    PRIMARY KEY (channel, event)
)
"""


class DeskError(InputError):
    """The desk as a whole cannot be used, as against one portfolio in it."""


class Database:
    """Without a path it lives in memory, as the example does.

    SQLite's rollback journal keeps the desk one file, which can be copied or read from a folder
    that cannot be written. Each transaction has a connection of its own and computes nothing.
    """

    def __init__(self, path: PathLike | None = None) -> None:
        self.path = None if path is None else checked_path(path, "desk").absolute()
        self._memory = sqlite3.connect(":memory:", isolation_level=None, check_same_thread=False)
        self._lock, self._sound = threading.RLock(), False
        with self._transaction("BEGIN") as db:
            is_new = self._is_new(db)
        if is_new:
            self._check_writable()
            with self._transaction("BEGIN IMMEDIATE") as db:
                if self._is_new(db):
                    _create(db)

    def __del__(self) -> None:
        if hasattr(self, "_memory"):
            self._memory.close()

    def copy(self) -> Self:
        """In memory."""
        twin = type(self)()
        with self._lock, self._connection() as db:
            db.backup(twin._memory)
        return twin

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        with self._transaction("BEGIN") as db:
            self._check_still_there(db)
            yield db

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        self._check_writable()
        if not self._sound:
            with self.reading() as db:
                if db.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                    raise self.damaged()
            self._sound = True
        with self._transaction("BEGIN IMMEDIATE") as db:
            self._check_still_there(db)
            yield db

    def damaged(self) -> DeskError:
        return self._refusal("is damaged, or is no desk. Restore a copy, or name another file")

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[sqlite3.Connection]:
        try:
            with self._connection() as db:
                db.row_factory = sqlite3.Row
                db.execute(begin)
                try:
                    yield db
                    db.execute("COMMIT")
                finally:
                    db.rollback()
        except (sqlite3.IntegrityError, sqlite3.ProgrammingError):
            raise  # a fault in varcore
        except sqlite3.DatabaseError as error:
            raise self._explained(error) from None

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        if self.path is None:
            with self._lock:
                yield self._memory
        else:
            with closing(sqlite3.connect(self.path, _PATIENCE_SECONDS, isolation_level=None)) as db:
                yield db

    def _is_new(self, db: sqlite3.Connection) -> bool:
        (application,) = db.execute("PRAGMA application_id").fetchone()
        (version,) = db.execute("PRAGMA user_version").fetchone()
        if not (application or version or db.execute("SELECT 1 FROM sqlite_master").fetchone()):
            # SQLite takes a file of one byte for an empty database.
            if self.path and self.path.stat().st_size == 1:
                raise self.damaged()
            return True
        if application != APPLICATION_ID or version < 1:
            raise self.damaged()
        if version > VERSION:
            raise self._refusal(
                f"is of version {version}, and this varcore reads up to version {VERSION}. "
                "Update varcore"
            )
        return False

    def _check_still_there(self, db: sqlite3.Connection) -> None:
        if self._is_new(db):
            raise self._refusal("was emptied or removed while in use. Restore it")

    def _check_writable(self) -> None:
        """By its mode too, since the superuser may write to anything."""
        if self.path is None or not self.path.exists():
            return
        anyone = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH
        if not (self.path.stat().st_mode & anyone and os.access(self.path, os.W_OK)):
            raise self._read_only()

    def _explained(self, error: sqlite3.DatabaseError) -> DeskError:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code == sqlite3.SQLITE_READONLY:
            return self._read_only()
        if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            return self._refusal("is locked by another program. Close that, and try again")
        if code == sqlite3.SQLITE_CANTOPEN:
            return self._refusal("cannot be opened. Name a file in a folder that you may write to")
        if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            return self._refusal(f"could not be used: {error}. Check its disk")
        return self.damaged()

    def _read_only(self) -> DeskError:
        return self._refusal("is read-only. Allow writing to the file and its folder")

    def _refusal(self, reason: str) -> DeskError:
        name = f" {self.path.name!r}" if self.path else ""
        return DeskError(f"The desk{name} {reason}. It was left as it is.")


def now() -> str:
    return datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%S")


def _create(db: sqlite3.Connection) -> None:
    for statement in _SCHEMA.split(";"):
        db.execute(statement)
    db.execute("INSERT INTO desk VALUES (?)", (secrets.token_bytes(16),))
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    db.execute(f"PRAGMA user_version = {VERSION}")
