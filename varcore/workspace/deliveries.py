"""Files that arrive anew each day: a custodian's positions, and the prices beside them."""

import datetime
import glob
import json
import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from varcore.data.source import Loaded, Source, Upload, load_source
from varcore.data.wording import listed
from varcore.disk import read_file
from varcore.errors import InputError
from varcore.notes import Note, as_notes, warning
from varcore.portfolio.holdings import Holdings
from varcore.portfolio.statements.listing import read_positions
from varcore.workspace.entries import Entry

Load = Callable[[Source], Loaded]

OLD_POSITIONS = "old positions"  # the kind of the note
_OLD_AFTER_WEEKDAYS = 3
_FEWEST_CUT_LINES = 3  # fewer may well have been sold


def afresh(entry: Entry, load: Load = load_source) -> Entry:
    """With what its positions file holds now."""
    if entry.positions_file is None or entry.case.fault:
        return entry
    path = _newest(entry.positions_file.path)
    entry = with_positions(entry, Upload(path.name, read_file(path)), load)
    changed = datetime.date.fromtimestamp(path.stat().st_mtime)
    if np.busday_count(changed, datetime.date.today()) <= _OLD_AFTER_WEEKDAYS:
        return entry
    old = Note(f"The positions file was last changed on {changed}.", OLD_POSITIONS)
    return replace(entry, notes=(old, *entry.notes))


def with_positions(entry: Entry, file: Upload, load: Load = load_source) -> Entry:
    """The file takes the place of the positions, and of all that an earlier file brought. Typed
    bonds and derivatives stay, as does what the workspace states beside a positions file."""
    case = entry.case
    if not case.portfolio:
        raise InputError("This watches one asset, so it takes no positions. Add a portfolio.")
    prices = load(case.source).prices if case.source.names or case.source.uploads else None
    named = entry.positions_file
    answers = json.loads(named.answers) if named else {}
    terms = named.beside if named else case.holdings or Holdings()
    try:
        listing = read_positions(
            file.content, file.name, prices.assets if prices else (), **answers
        )
    except InputError as error:
        raise InputError(f"The positions file cannot be used. {error}") from None
    fetched = any(curve.source != "file" for curve in terms.curve_conventions.values())
    holdings = listing.holdings(prices, terms, curve=bool(case.curve or fetched))
    if named and (stated := terms.to_data().get("positions")):
        held = holdings.to_data()
        holdings = Holdings.from_data(held | {"positions": [*held.get("positions", ()), *stated]})
    notes = as_notes(listing.reading_notes, "reading")
    return replace(entry, case=replace(case, holdings=holdings), notes=notes)


def cut_short(entry: Entry, before: Sequence[str]) -> tuple[Note, ...]:
    """A warning if today's positions file is only the beginning of one that held these assets."""
    if entry.positions_file is None or entry.case.holdings is None:
        return ()
    today = [line.asset for line in entry.case.holdings.positions]
    stated = len(entry.positions_file.beside.positions)
    own, earlier = today[: len(today) - stated], list(before[: len(before) - stated])
    if own != earlier[: len(own)] or len(lost := earlier[len(own) :]) < _FEWEST_CUT_LINES:
        return ()
    cause = f"The positions file ends before its last {len(lost):,} lines: {listed(lost)}."
    return (warning(cause, "cut short", "Unless those were all sold, deliver it again"),)


def with_files_reread(entry: Entry) -> Entry:
    """With what its files of prices and yields hold now, where their paths are known."""
    if not entry.paths:
        return entry
    case, contents = entry.case, map(read_file, entry.paths)
    uploads = tuple(replace(file, content=next(contents)) for file in case.source.uploads)
    curve = case.curve and replace(case.curve, content=next(contents))
    source = replace(case.source, uploads=uploads)
    return replace(entry, case=replace(case, source=source, curve=curve, fault=""))


def anchored(entry: Entry, folder: Path, own_files: bool) -> Entry:
    """With paths that hold from any folder. `own_files` came out of a zip, and have none."""

    def whole(path: str) -> str:
        return os.path.abspath(folder / os.path.expanduser(path))

    file = entry.positions_file
    return replace(
        entry,
        positions_file=file and replace(file, path=whole(file.path)),
        paths=() if own_files else tuple(map(whole, entry.paths)),
    )


def detached(entry: Entry) -> Entry:
    """Without any path: as it may come from a browser, or go to one."""
    return replace(entry, positions_file=None, paths=())


def _newest(path: str) -> Path:
    """A * stands for the date that many custodians put in the file's name."""
    if "*" not in path:
        return Path(path)
    matches = glob.glob("*".join(map(glob.escape, path.split("*"))))
    if not matches:
        raise InputError(f"No positions file matches {path!r}. Check the path.")
    return Path(max(matches, key=lambda match: (os.path.getmtime(match), match)))
