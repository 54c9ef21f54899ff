"""Finished rows on disk, a line of JSON each, under a line that says what they are results of."""

import json
import threading
from collections.abc import Callable
from math import isclose
from typing import Any

from varcore.batches.jobs import DONE, FAULT, KEYS, Row
from varcore.data.wording import listed
from varcore.disk import PathLike, checked_path, read_file, write_atomically
from varcore.errors import InputError

VERSION = 2
_MARK = "varcore_batch"


class Journal:
    def __init__(
        self, path: PathLike, inputs: dict[str, Any], again: Callable[[Row], Row] | None
    ) -> None:
        """`again` runs a portfolio's finished job afresh."""
        self._path, self._lock = checked_path(path, "journal"), threading.Lock()
        heading = json.loads(json.dumps({_MARK: VERSION, **inputs}))
        content = read_file(self._path) if self._path.exists() else b""
        lines = [_parsed(line) for line in content.splitlines()] or [heading]
        # A line that a kill cut short does not parse; its job is simply run again.
        rows = [line for line in lines[1:] if line.keys() >= {*KEYS, "status"}]
        # A batch that never finished a job has left nothing to mix.
        if len(lines) > 1 or _MARK not in lines[0]:
            self._check(_upgraded(lines[0], heading, rows, again), heading)
        self.rows = {tuple(row[key] for key in KEYS): row for row in rows}
        write_atomically(self._path, b"".join(map(_line, [heading, *self.rows.values()])))

    def add(self, row: Row) -> None:
        """A fault, such as a lost worker, may not recur, so it is not kept."""
        if row["status"] == FAULT:
            return
        try:
            with self._lock, self._path.open("ab") as file:
                file.write(_line(row))
        except OSError as error:
            raise InputError(
                f"The journal {str(self._path)!r} cannot be written: {error.strerror}. Mend that "
                "and run the batch again; it resumes."
            ) from None

    def _check(self, found: dict[str, Any], wanted: dict[str, Any]) -> None:
        name = repr(str(self._path))
        if _MARK not in found:
            raise InputError(f"{name} is not the journal of a batch. Name another file.", "journal")
        if changed := [key for key in wanted | found if found.get(key) != wanted.get(key)]:
            differences = listed("format" if key == _MARK else key for key in changed)
            raise InputError(
                f"{name} holds results of another batch, which differs in its {differences}. "
                "Delete it to start afresh, or name another journal.",
                "journal",
            )


def _upgraded(found: Row, wanted: Row, rows: list[Row], again: Callable[[Row], Row] | None) -> Row:
    """Version 1 knew a portfolio by another digest, so a finished job vouches for it instead."""
    if found.get(_MARK) != 1:
        return found
    found = found | {_MARK: VERSION}
    if again is None or found | {"data": wanted["data"]} != wanted:
        return found
    finished = [row for row in rows if row["status"] == DONE and row["asset"] in wanted["data"]]
    return wanted if any(_same(old, again(old)) for old in finished[-2:]) else found


def _same(old: Row, new: Row) -> bool:
    figures = ("var", "es", "mean_var", "quantile_loss")
    same_day = new.get("origin") == old["origin"]
    return same_day and all(isclose(old[name], new[name], rel_tol=1e-6) for name in figures)


def _line(record: dict[str, Any]) -> bytes:
    return json.dumps(record).encode() + b"\n"


def _parsed(line: bytes) -> dict[str, Any]:
    try:
        record = json.loads(line)
    except ValueError:
        return {}
    return record if isinstance(record, dict) else {}
