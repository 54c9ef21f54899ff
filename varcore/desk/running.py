"""A run: each portfolio is measured outside any transaction, then recorded in one of its own."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, partial
from sqlite3 import Connection

from varcore.cases.job import Job
from varcore.cases.loading import load_subject
from varcore.data.source import load_source
from varcore.data.wording import listed
from varcore.desk import log, records, replay
from varcore.desk.database import Database, DeskError
from varcore.desk.measuring import measure
from varcore.desk.moves import following
from varcore.desk.records import LATE, MISSED, REPLAYED, Record
from varcore.desk.roster import Roster, Watched
from varcore.desk.wording import breach_text, late_note, stale_text, violation_text
from varcore.errors import InputError
from varcore.notes import Note
from varcore.parallel import Progress, no_progress, part_of
from varcore.workspace.deliveries import OLD_POSITIONS, Load, afresh, cut_short, with_files_reread
from varcore.workspace.entries import Entry
from varcore.workspace.standing import BREACH, ERROR, UNCHECKED, failure_note, is_stale


class _Outdated(Exception):
    """The desk's copies have changed since they were read, and their own run will follow."""


@dataclass(frozen=True, eq=False)
class Recorded:
    """What came of one portfolio. Without a `record`, the first note says why."""

    id: int
    entry: Entry
    job: Job | None = None
    record: Record | None = None
    is_new: bool = False
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True, eq=False)
class Run:
    database: Database
    refresh: bool = False  # skip the ticker cache
    read_files: bool = True  # those that the operator named; otherwise take the desk's copies
    backfill: int = 0
    today: datetime.date = field(default_factory=datetime.date.today)
    load: Load = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "load", cache(partial(load_source, refresh=self.refresh)))

    def of_workspace(self, entries: Sequence[Entry], progress: Progress) -> list[Recorded]:
        """Its portfolios, and those that visitors added."""
        with self.database.writing() as db:
            roster = Roster(db)
            edited = roster.file(entries)
            chosen = [one for one in roster.all() if one.id in edited or not one.filed]
        faults = {id: entry.case.fault for id, entry in zip(edited, entries, strict=True)}
        done = self._each(chosen, progress, faults)
        return [
            replace(result, notes=(*result.notes, *_edit_notes(edited.get(watched.id, []))))
            for watched, result in zip(chosen, done, strict=True)
        ]

    def of_desk(
        self, progress: Progress = no_progress, wanted: Callable[[Watched], bool] = lambda _: True
    ) -> list[Recorded]:
        with self.database.writing() as db:  # so that a read-only desk is refused before the work
            chosen = list(filter(wanted, Roster(db).all()))
        return self._each(chosen, progress, {})

    def _each(
        self, chosen: Sequence[Watched], progress: Progress, faults: dict[int, str]
    ) -> list[Recorded]:
        """`faults` has a key for each portfolio whose files a workspace has only just read."""
        done = []
        for place, watched in enumerate(chosen):
            own = part_of(progress, place / len(chosen), (place + 1) / len(chosen))
            own(0.0, watched.entry.name)
            done.append(self._one(watched, faults.get(watched.id), own))
        return done

    def _one(self, watched: Watched, fault: str | None, progress: Progress) -> Recorded:
        """Whatever goes wrong stays with this portfolio, unless it is the desk itself."""
        entry, job = watched.entry, None
        try:
            if fault:
                raise InputError(fault)
            if self.read_files and fault is None:
                entry = with_files_reread(entry)
            if self.read_files or entry.case.holdings is None:
                entry = afresh(entry, self.load)
            job = Job.of(load_subject(entry.case, self.refresh, self.load), entry.case)
            record, is_new = self._record(watched, entry, job)
        except DeskError:
            raise
        except _Outdated:
            return Recorded(watched.id, entry, job)
        except Exception as error:
            note = failure_note(error)
            with self.database.writing() as db:
                self._close(db, watched, entry, str(note))
            return Recorded(watched.id, entry, job, notes=(note,))
        notes = self._backfill(watched.id, job, progress)
        return Recorded(watched.id, entry, job, record, is_new, notes)

    def _record(self, watched: Watched, entry: Entry, job: Job) -> tuple[Record, bool]:
        measured, id = measure(entry, job, self.load, self.refresh), watched.id
        while True:
            with self.database.reading() as db:
                known = same_date, previous, _ = _neighbours(db, id, measured.date)
            is_new = not (same_date and same_date.kind != REPLAYED and same_date.repeats(measured))
            record = _doubted(measured, previous, entry)
            rows = following(previous, record, job, self.load) if is_new else []
            with self.database.writing() as db:
                if _neighbours(db, id, measured.date) != known:
                    continue  # another run came between
                if not self.read_files and Roster(db).get(id).entry != watched.entry:
                    raise _Outdated
                record = same_date if same_date and not is_new else _add(db, id, rows, known)
                reason = next((str(n) for n in record.notes if n.kind == UNCHECKED), None)
                self._close(db, watched, entry, reason, record)
                if is_new and record.kind != LATE and previous and previous.kind != REPLAYED:
                    _observe_outcome(log.Log(db, id), rows[0], previous)
                return record, is_new

    def _close(
        self,
        db: Connection,
        watched: Watched,
        entry: Entry,
        failure: str | None,
        record: Record | None = None,
    ) -> None:
        """Note the run's end in the portfolio's row and log, if there is anything new to note."""
        roster, id = Roster(db), watched.id
        stored = roster.get(id).entry
        if entry is not watched.entry:
            roster.deliver(id, watched.entry, entry)
        state: dict[str, object] = {
            "pending": stored not in (watched.entry, entry),
            "failure": failure,
        }
        if record:
            state |= {"latest": record.id, "failure": None}
        for column, value in state.items():
            query = f"UPDATE portfolios SET {column} = ?1 WHERE id = ?2 AND {column} IS NOT ?1"
            db.execute(query, (value, id))
        book, date = log.Log(db, id), record.date if record else None
        book.observe(log.FAILURE, bool(failure), failure or "It is measured again.", date)
        if record is None:
            return
        # Data that has fallen back, as in a file cut short, cannot show that a breach is over.
        behind = records.last_date(db, id) > record.date
        if record.status == BREACH or not (behind or record.status == ERROR):
            book.observe(log.BREACH, record.status == BREACH, breach_text(record), date)
        day = datetime.date.fromisoformat(record.date)
        stale = is_stale(day, self.today, record.detail["frequency"])
        old = next((str(note) for note in entry.notes if note.kind == OLD_POSITIONS), None)
        text = old if old and not stale else stale_text(record, stale)
        book.observe(log.STALE, stale or bool(old), text, date)

    def _backfill(self, id: int, job: Job, progress: Progress) -> tuple[Note, ...]:
        if not self.backfill:
            return ()
        with self.database.reading() as db:
            first = records.earliest(db, id)
        if first is None or first.kind == REPLAYED:
            return ()
        try:
            rows = replay.replay(first, job, self.backfill, self.load, progress)
        except Exception as error:
            return (Note(f"Not back-filled. {failure_note(error)}", "backfill"),)
        with self.database.writing() as db:
            replay.store(db, id, rows)
        if len(rows) > self.backfill:
            return ()
        text = f"The history allows {len(rows) - 1:,} replayed days, not {self.backfill:,}."
        return (Note(text, "backfill"),)


_Neighbours = tuple[Record | None, Record | None, Record | None]


def _neighbours(db: Connection, id: int, date: str) -> _Neighbours:
    """The newest record of that date, the one before it, and the last of all."""
    before = records.stood_before
    return records.newest_on(db, id, date), before(db, id, date), before(db, id)


def _doubted(record: Record, previous: Record | None, entry: Entry) -> Record:
    lines = previous.inputs.get("holdings", {}).get("positions", ()) if previous else ()
    notes = cut_short(entry, [line["asset"] for line in lines])
    return replace(record, notes=(*notes, *record.notes))


def _add(db: Connection, id: int, rows: list[Record], known: _Neighbours) -> Record:
    (*missed, record), (same_date, _, last) = rows, known
    record = replace(record, revision=same_date.revision + 1 if same_date else 1)
    if last and last.date > record.date:
        missed, notes = [], (late_note(record.date, last.date), *record.notes)
        record = replace(record, kind=LATE, notes=notes)
    for row in missed:
        held = records.newest_on(db, id, row.date)
        if held is None:
            records.insert(db, id, row)
        elif held.kind == MISSED and row.pnl is not None and held.pnl != row.pnl:
            records.insert(db, id, replace(row, revision=held.revision + 1))
    return replace(record, id=records.insert(db, id, record))


def _observe_outcome(book: log.Log, row: Record, previous: Record) -> None:
    if row.violation is not None:
        book.observe(log.VIOLATION, row.violation, violation_text(row, previous), row.date)


def _edit_notes(aspects: Sequence[str]) -> list[Note]:
    text = f"A change to its {listed(aspects)} on the Monitor stands in place of the workspace's."
    return [Note(text, "edited")] if aspects else []
