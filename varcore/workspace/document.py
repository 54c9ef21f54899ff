"""A workspace's TOML. Reading trusts nothing, and opens no file: it asks `fetch` for each."""

import datetime
import json
import os
import tomllib
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

from varcore.cases.case import SETTINGS, Case
from varcore.data.options import ReadOptions
from varcore.data.source import Source, Upload
from varcore.data.tables.decoding import to_utf8
from varcore.data.wording import listed, quoted
from varcore.disk import checked_path
from varcore.errors import InputError
from varcore.portfolio.holdings import Holdings
from varcore.portfolio.statements.answers import Answers
from varcore.portfolio.statements.headings import ROLES
from varcore.workspace.entries import Entry, PositionsFile
from varcore.workspace.mandate import KEYS, Mandate, preset_keys

VERSION = 2
Fetch = Callable[[str], bytes]  # a path in the document, to that file's content
Store = Callable[[Upload], str]  # the reverse

_CASE = ("data", "files", "start", "end", "repair", "asset", "holdings", "curve", *SETTINGS)


class UnreadableFileError(InputError):
    """Raised by a `Fetch` where the fault concerns one portfolio, and not the whole workspace."""


def write_document(entries: Sequence[Entry], view: Case | None, store: Store) -> str:
    document: dict[str, Any] = {"version": VERSION}
    document["portfolios"] = [entry_table(entry, store) for entry in entries]
    if view is not None:
        document["view"] = {"portfolio": view.portfolio} | _case_table(view, store)
    return tomli_w.dumps(document)


def read_document(content: bytes, fetch: Fetch) -> tuple[tuple[Entry, ...], Case | None]:
    try:
        document = tomllib.loads(to_utf8(content, None)[0].decode())  # editors choose their own
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"It is not valid TOML: {error}. Mend it, or use another copy.") from None
    except (ValueError, RecursionError):
        raise InputError("It is damaged, or no workspace. Use another copy.") from None
    _check_version(document.get("version"))
    _check_keys(document, ("version", "portfolios", "view"), "the workspace")
    tables = _typed(document.get("portfolios", []), list, "portfolios", "a list of tables")
    entries = []
    for place, table in enumerate(tables, 1):
        try:
            entries.append(read_entry(table, fetch))
        except InputError as error:
            raise InputError(f"In portfolio {place}: {error}") from None
    if (view := document.get("view")) is None:
        return tuple(entries), None
    _check_keys(view, ("portfolio", *_CASE), "the view")
    whole = _typed(view.get("portfolio", "holdings" in view), bool, "portfolio", "true or false")
    return tuple(entries), _read_case(view, whole, fetch)


def read_entry(table: Any, fetch: Fetch) -> Entry:
    """Its paths are as written. Whoever calls this anchors them, or for a browser drops them."""
    known = ("name", "limit", *_CASE, *KEYS, "positions_file", "last_read")
    _check_keys(table, known, "a portfolio")
    table = preset_keys(table) | table
    whole = "holdings" in table or "positions_file" in table
    if whole and "asset" in table:
        raise InputError("It has both an asset and holdings. Keep one.")
    if not whole and not any(_several(table, key) for key in ("data", "files")):
        raise InputError("There is nothing to measure. Give data, files or holdings.")
    paths: list[str] = []

    def noting(path: str) -> bytes:
        paths.append(path)
        return fetch(path)

    case, file = _read_case(table, whole, noting), None
    if "positions_file" in table:
        file = _positions_file(table["positions_file"], case.holdings or Holdings())
        last = table.get("last_read")
        case = replace(case, holdings=None if last is None else Holdings.from_data(last))
    mandate = Mandate(**{key: table[key] for key in KEYS if key in table})
    return Entry(table.get("name", ""), case, table.get("limit"), mandate, file, tuple(paths))


def entry_table(entry: Entry, store: Store) -> dict[str, Any]:
    table = {"name": entry.name, "limit": entry.limit, **entry.mandate.to_data()}
    table |= _case_table(entry.case, store)
    if file := entry.positions_file:
        table["last_read"] = table.get("holdings")
        answers = json.loads(file.answers)
        table["positions_file"] = {"path": file.path, **answers} if answers else file.path
        table["holdings"] = file.beside.to_data()
    return _given(table)


def _positions_file(given: object, beside: Holdings) -> PositionsFile:
    answers = _given(given) if isinstance(given, dict) else {"path": given}
    path = os.fspath(checked_path(answers.pop("path", ""), "positions file"))
    Answers.of(answers, ROLES)
    return PositionsFile(path, beside, json.dumps(answers, sort_keys=True, default=list))


def _case_table(case: Case, store: Store) -> dict[str, Any]:
    """Every setting is written out, so that a later change of defaults changes no result."""
    if case.fault:
        raise InputError(f"The workspace cannot be saved without its data. {case.fault}")

    def file_table(upload: Upload) -> dict[str, Any]:
        return {"path": store(upload), "name": upload.name, **upload.options.given()}

    source, settings = case.source, case.settings
    if case.portfolio and case.position == Case.position:
        del settings["position"]
    table = {
        "data": list(source.names) or None,
        "files": [file_table(upload) for upload in source.uploads] or None,
        "start": source.start,
        "end": source.end,
        "repair": list(source.repair) or None,
        "asset": case.asset,
        **settings,
        "curve": case.curve and file_table(case.curve),
        "holdings": case.holdings and case.holdings.to_data(),
    }
    return _given(table)


def _read_case(table: dict[str, Any], whole: bool, fetch: Fetch) -> Case:
    faults: list[str] = []

    def upload(given: object) -> Upload:
        file = {"path": given} if isinstance(given, str | os.PathLike) else given
        options = dict(_typed(file, dict, "file", "a path, or a table with a path"))
        path = options.pop("path", None)
        path = os.fspath(path) if isinstance(path, os.PathLike) else path
        path = _typed(path, str, "file's path", "text")
        name = _typed(options.pop("name", PurePosixPath(path).name), str, "file's name", "text")
        try:
            return Upload(name, fetch(path), ReadOptions.of(options))
        except UnreadableFileError as error:
            faults.append(str(error))
            return Upload(name, b"")

    expected = "samples or tickers (save other prices to a file, and name it in files)"
    names = [_typed(name, str, "data", expected) for name in _several(table, "data")]
    uploads = tuple(map(upload, _several(table, "files")))
    curve = upload(table["curve"]) if "curve" in table else None
    period = _date(table, "start"), _date(table, "end")
    return Case(
        **{name: table[name] for name in SETTINGS if name in table},
        source=Source(tuple(names), uploads, *period, table.get("repair", ())),
        asset=_typed(table["asset"], str, "asset", "text") if "asset" in table else None,
        holdings=Holdings.from_data(table["holdings"]) if "holdings" in table else None,
        curve=curve,
        portfolio=whole,
        fault=" ".join(faults),
    )


def _check_version(version: object) -> None:
    if type(version) is not int or version < 1:
        raise InputError(f"It has no valid version. A workspace starts with: version = {VERSION}")
    if version > VERSION:
        raise InputError(
            f"It is of version {version}, and this varcore reads up to version {VERSION}. "
            "Update varcore."
        )


def _check_keys(table: object, known: Collection[str], owner: str) -> None:
    """A misspelt `limit` must not pass for no limit."""
    keys = _typed(table, dict, f"entry for {owner}", "a table")
    if unknown := [quoted(key) for key in keys if key not in known]:
        raise InputError(f"{listed(unknown)} means nothing in {owner}. Use {listed(known, 40)}.")


def _typed(value: object, kind: type, what: str, expected: str) -> Any:
    if not isinstance(value, kind):
        raise InputError(f"The {what} must be {expected}, not {quoted(value)}.")
    return value


def _several(table: dict[str, Any], key: str) -> Sequence[object]:
    value = table.get(key, [])
    if isinstance(value, np.ndarray | pd.Index):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return value
    return [] if isinstance(value, str) and not value else [value]


def _date(table: dict[str, Any], key: str) -> datetime.date | None:
    if (value := table.get(key)) is None:
        return None
    try:
        return datetime.date.fromisoformat(str(value)[:10])
    except ValueError:
        raise InputError(f"The {key} {quoted(value)} is no date. Write it as 2020-01-31.") from None


def _given(table: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value is not None}
