"""The portfolios that a desk watches. Visitors and a workspace file both change them.

A change is set against what its author started from, so it takes effect only where it differs from
that, and is refused where somebody else has changed the same thing meanwhile.
"""

import hashlib
import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from sqlite3 import Connection, DatabaseError, Row
from typing import Any

from varcore.cases.case import Case
from varcore.data.source import Upload
from varcore.data.wording import distinct_name, listed, quoted
from varcore.desk.log import CONDITIONS, EDIT, LIMIT, Log
from varcore.desk.records import SIZES, as_stored
from varcore.errors import InputError
from varcore.notes import Note
from varcore.workspace.deliveries import detached
from varcore.workspace.document import entry_table, read_entry
from varcore.workspace.entries import MAX_PORTFOLIOS, Entry, tidy_name
from varcore.workspace.mandate import KEYS
from varcore.workspace.wording import terms_text

Table = dict[str, Any]

# Keys that change together. Any other key is one of the settings.
_ASPECTS = {
    "name": ("name",),
    "limit": ("limit", *KEYS),
    "positions": ("holdings", "asset", *SIZES, "positions_file", "last_read", "notes"),
    "data": ("data", "files", "curve", "start", "end", "repair", "paths"),
}
_OWN_KEYS = ("paths", "notes")  # the desk's, beside those of a workspace
_ASPECT_OF = {key: aspect for aspect, keys in _ASPECTS.items() for key in keys}


@dataclass(frozen=True)
class Watched:
    id: int
    entry: Entry
    pending: bool  # changed since its last run
    filed: bool  # a workspace gave it, and not a visitor
    latest: int | None  # the record of its last good run
    failure: str | None  # why its last run failed


class Roster:
    """For one transaction."""

    def __init__(self, db: Connection, author: str = "") -> None:
        self._db, self._author = db, author
        self._contents: dict[str, bytes] = {}

    def all(self) -> list[Watched]:
        rows = self._db.execute("SELECT * FROM portfolios WHERE watched ORDER BY id").fetchall()
        return [self._watched(row) for row in rows]

    def get(self, id: int) -> Watched:
        return self._watched(self._row("id", id))

    def id_of(self, name: str) -> int:
        """Of a portfolio that is watched, or once was."""
        if row := self._row("name", tidy_name(name)):
            return row["id"]
        held = listed(map(quoted, self.names()), 12) or "none"
        raise InputError(f"There is no portfolio {quoted(name)}. The desk holds {held}.")

    def names(self) -> list[str]:
        query = "SELECT name FROM portfolios ORDER BY NOT watched, id"
        return [row["name"] for row in self._db.execute(query)]

    def file(self, entries: Sequence[Entry]) -> dict[int, list[str]]:
        """Take what a workspace has changed since it was last given. By portfolio, the aspects in
        which a visitor's change still stands."""
        rows = self._db.execute("SELECT * FROM portfolios WHERE filed NOT NULL").fetchall()
        given = {entry.name for entry in entries}
        renamed = {
            json.loads(row["filed"])["name"]: row for row in rows if row["name"] not in given
        }
        standing = {}
        for entry in entries:
            table = self._table(entry)
            row = self._row("name", entry.name) or renamed.get(entry.name)
            if row is None or not row["watched"]:
                id = self._add(table | {"name": row["name"] if row else entry.name})
            else:
                id, current = row["id"], json.loads(row["definition"])
                base = json.loads(row["filed"]) if row["filed"] else current
                # Prices arrive daily, and are no edit.
                merged = _merged(current, table, _differing(base, table))
                self._store(id, current, merged, quiet=("data",))
            query = "UPDATE portfolios SET filed = ?1 WHERE id = ?2 AND filed IS NOT ?1"
            self._db.execute(query, (_json(table), id))
            kept = self._table(self.get(id).entry)
            standing[id] = _differing(*(_declared(each) for each in (table, kept)))
        self._tidy()
        return standing

    def edit(self, before: Iterable[Entry], after: Iterable[Entry]) -> None:
        """A visitor's change from what they saw. No path in it is ever stored."""
        old, new = ({entry.name: detached(entry) for entry in side} for side in (before, after))
        gone, come = [n for n in old if n not in new], [n for n in new if n not in old]
        if len(gone) == len(come) == 1 and replace(old[gone[0]], name=come[0]) == new[come[0]]:
            self._change(old[gone.pop()], new[come.pop()])
        for name in gone:
            self._change(old[name], None)
        for name in come:
            # Undoing a removal brings back the files that the operator had named.
            was = (row := self._row("name", name)) and self._watched(row).entry
            self._add(self._table(was if was and detached(was) == new[name] else new[name]))
        for name in (name for name in old if name in new and old[name] != new[name]):
            self._change(old[name], new[name])
        self._tidy()

    def deliver(self, id: int, before: Entry, after: Entry) -> None:
        """What a run read from files. An aspect that was edited meanwhile keeps its edit."""
        current = json.loads(self._row("id", id)["definition"])
        old, new, held = (self._table(entry) for entry in (before, after, self.get(id).entry))
        aspects = [aspect for aspect in _differing(old, new) if aspect not in _differing(old, held)]
        if aspects:
            self._store(id, current, _merged(held, new, aspects), quiet=aspects)
            self._tidy()

    def _change(self, old: Entry, new: Entry | None) -> None:
        row = self._row("name", old.name)
        if row is None or not row["watched"]:
            raise InputError(f"Somebody else has just renamed or removed {quoted(old.name)}.")
        stored = self._watched(row).entry
        base, held = self._table(old), self._table(detached(stored))
        wanted = {} if new is None else self._table(new)
        mine = _differing(base, wanted)
        theirs = set(_differing(_bare(base), _bare(held))) & set(_differing(wanted, held))
        if clashes := [aspect for aspect in mine if aspect in theirs]:
            raise InputError(
                f"Somebody else has changed the {listed(clashes)} of {quoted(old.name)} since you "
                "saw it. Look at it as it is now, then make your change again."
            )
        if new is None:
            self._db.execute("UPDATE portfolios SET watched = 0 WHERE id = ?", (row["id"],))
            log = Log(self._db, row["id"], self._author)
            for kind in CONDITIONS:
                log.observe(kind, False, "The portfolio is no longer watched.")
            log.add(EDIT, "Removed. Its record is kept.")
            return
        same_files = all(wanted.get(key) == held.get(key) for key in ("files", "curve"))
        linked = replace(
            new,
            positions_file=stored.positions_file if new.case.portfolio else None,
            paths=stored.paths if same_files else (),
        )
        current = self._table(stored)
        self._store(row["id"], current, _merged(current, self._table(linked), mine))

    def _add(self, table: Table) -> int:
        """A portfolio that comes back under its name takes up its record."""
        row = self._row("name", table["name"])
        if row and row["watched"]:
            raise InputError(f"Somebody else has just added {quoted(table['name'])}. Rename yours.")
        query = """INSERT INTO portfolios (name, definition, uses) VALUES (?1, ?2, ?3)
            ON CONFLICT (name) DO UPDATE SET watched = 1, pending = 1, definition = ?2, uses = ?3"""
        self._db.execute(query, (table["name"], _json(table), _uses(table)))
        id = self.id_of(table["name"])
        Log(self._db, id, self._author).add(EDIT, f"Added, with {terms_text(self._entry(table))}.")
        return id

    def _store(self, id: int, old: Table, new: Table, quiet: Sequence[str] = ()) -> None:
        if old == new:
            return
        if (other := self._row("name", new["name"])) and other["id"] != id:
            if other["watched"]:
                raise InputError(f"Two portfolios are called {quoted(new['name'])}. Rename one.")
            aside = distinct_name(f"{new['name'][:60]} (removed)", self.names())
            self._db.execute("UPDATE portfolios SET name = ? WHERE id = ?", (aside, other["id"]))
        query = "UPDATE portfolios SET name = ?, definition = ?, uses = ?, pending = 1 WHERE id = ?"
        self._db.execute(query, (new["name"], _json(new), _uses(new), id))
        log = Log(self._db, id, self._author)
        for aspect in (aspect for aspect in _differing(old, new) if aspect not in quiet):
            if aspect == "limit":
                was, now = (terms_text(self._entry(table)) for table in (old, new))
                log.add(LIMIT, f"From {was} to {now}.")
            elif aspect == "name":
                log.add(EDIT, f"Renamed from {old['name']}.")
            else:
                log.add(EDIT, f"Changed the {aspect}.")

    def _row(self, column: str, value: object) -> Row:
        return self._db.execute(f"SELECT * FROM portfolios WHERE {column} = ?", (value,)).fetchone()

    def _watched(self, row: Row) -> Watched:
        try:
            entry = self._entry(json.loads(row["definition"]) | {"name": row["name"]})
        except InputError as error:  # as when a method of one's own is gone
            entry = Entry(row["name"], Case(fault=f"The desk's definition is unusable. {error}"))
        except (ValueError, TypeError):
            raise DatabaseError from None
        flags = bool(row["pending"]), row["filed"] is not None
        return Watched(row["id"], entry, *flags, row["latest"], row["failure"])

    def _entry(self, table: Table) -> Entry:
        entry = read_entry({k: v for k, v in table.items() if k not in _OWN_KEYS}, self._content)
        notes = tuple(Note(*note) for note in table.get("notes", ()))
        return replace(entry, paths=tuple(table.get("paths", ())), notes=notes)

    def _table(self, entry: Entry) -> Table:
        table = entry_table(replace(entry, case=replace(entry.case, fault="")), self._keep)
        notes = [[str(note), note.kind, note.severity] for note in entry.notes]
        own = {"paths": entry.paths, "notes": notes}
        return as_stored(table | {key: value for key, value in own.items() if value})

    def _content(self, digest: str) -> bytes:
        if digest not in self._contents:
            row = self._db.execute("SELECT content FROM files WHERE digest = ?", (digest,))
            (self._contents[digest],) = row.fetchone()
        return self._contents[digest]

    def _keep(self, upload: Upload) -> str:
        known = (digest for digest, held in self._contents.items() if held == upload.content)
        digest = next(known, None) or hashlib.sha256(upload.content).hexdigest()
        self._contents[digest] = upload.content
        return digest

    def _tidy(self) -> None:
        """Keep the files that are named, and no others."""
        rows = self._db.execute("SELECT uses, watched FROM portfolios").fetchall()
        if sum(row["watched"] for row in rows) > MAX_PORTFOLIOS:
            raise InputError(f"A desk may watch {MAX_PORTFOLIOS} portfolios. Remove one first.")
        named = {digest for row in rows for digest in row["uses"].split()}
        held = {row["digest"] for row in self._db.execute("SELECT digest FROM files")}
        self._db.executemany("DELETE FROM files WHERE digest = ?", [(d,) for d in held - named])
        new = [(digest, self._contents[digest]) for digest in named - held]
        self._db.executemany("INSERT INTO files VALUES (?, ?)", new)


def _bare(table: Table) -> Table:
    return {key: value for key, value in table.items() if key not in _OWN_KEYS}


def _declared(table: Table) -> Table:
    """Without what runs bring in."""
    return {k: v for k, v in _bare(table).items() if k not in ("last_read", "name")}


def _aspect(key: str) -> str:
    return _ASPECT_OF.get(key, "settings")


def _differing(one: Table, other: Table) -> list[str]:
    return list(dict.fromkeys(_aspect(k) for k in one | other if one.get(k) != other.get(k)))


def _merged(kept: Table, taken: Table, aspects: Sequence[str]) -> Table:
    own = {key: value for key, value in kept.items() if _aspect(key) not in aspects}
    return own | {key: value for key, value in taken.items() if _aspect(key) in aspects}


def _uses(table: Table) -> str:
    return " ".join(file["path"] for file in (*table.get("files", ()), table.get("curve")) if file)


def _json(table: Table) -> str:
    return json.dumps(table, sort_keys=True)
