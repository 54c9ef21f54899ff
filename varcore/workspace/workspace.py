"""The workspace: portfolios by name, saved to and read from one file."""

import os
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Self

from varcore.cases.case import EVERY_ORIGIN, EXPANDING, Case
from varcore.cases.job import Job
from varcore.cases.loading import load_subject
from varcore.data.prices import Prices
from varcore.data.wording import counted, listed, quoted
from varcore.disk import PathLike, checked_path, read_file, write_atomically
from varcore.errors import InputError
from varcore.forecasting.short import Short
from varcore.locations import ASSETS
from varcore.notes import Note
from varcore.portfolio.portfolio import Portfolio
from varcore.workspace.archive import is_zip, pack, unpack
from varcore.workspace.deliveries import afresh, anchored, detached
from varcore.workspace.document import Fetch, UnreadableFileError, read_entry
from varcore.workspace.entries import MAX_PORTFOLIOS, Entry, tidy_name

EXAMPLE_PATH = ASSETS / "example-workspace.toml"
_IF_NONE = {"window": EXPANDING, "test_size": EVERY_ORIGIN}


@dataclass(frozen=True, repr=False)
class Workspace:
    """Portfolios with their data, methods and limits. `add` and `remove` give a new workspace.

    `entries` and `view` (what the dashboard showed when it was saved) are internal.
    """

    entries: tuple[Entry, ...] = ()
    view: Case | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.entries, tuple):
            raise InputError(
                "Workspace() takes no arguments. Open a file with Workspace.load(path), or add "
                "portfolios with Workspace().add(name, ...)."
            )
        if len(self.entries) > MAX_PORTFOLIOS:
            raise InputError(f"A workspace may hold {MAX_PORTFOLIOS} portfolios. Split it.")
        if twice := [name for name, count in Counter(self.names).items() if count > 1]:
            raise InputError(f"Two portfolios are called {quoted(twice[0])}. Rename one.")

    def __repr__(self) -> str:
        return f"<Workspace of {counted(len(self.entries), 'portfolio')}: {listed(self.names)}>"

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """A saved workspace, or a bare TOML, whose files are found relative to it."""
        file = checked_path(path, "workspace")
        content = read_file(path)
        entries, view = _contents(content, file.name, partial(_beside, file.parent))
        return cls(tuple(anchored(entry, file.parent, is_zip(content)) for entry in entries), view)

    def save(self, path: PathLike) -> None:
        """Write the zip, with every data file inside. A failure leaves the old file as it was."""
        if checked_path(path, "workspace").suffix.lower() == ".toml":
            raise InputError("A saved workspace is a zip. End its name in .zip.")
        write_atomically(path, pack([_as_last_read(entry) for entry in self.entries], self.view))

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(entry.name for entry in self.entries)

    def add(self, name: str, **keys: Any) -> Self:
        """With one more portfolio, given by the keys of the TOML: data, holdings, limit, ...

        None means for `window` and `test_size` what it does in `backtest`, and otherwise no value.
        """
        given = {key: _IF_NONE.get(key) if value is None else value for key, value in keys.items()}
        table = {key: value for key, value in given.items() if value is not None}
        entry = read_entry({"name": name, **table}, read_file)
        entry = anchored(entry, Path.cwd(), own_files=False)
        return replace(self, entries=(*self.entries, entry))

    def remove(self, name: str) -> Self:
        gone = entry_of(self, name)
        return replace(self, entries=tuple(entry for entry in self.entries if entry is not gone))

    def subject(self, name: str) -> Prices | Short | Portfolio:
        """That portfolio, or its one asset, for `forecast`, `backtest` and the rest."""
        case = afresh(entry_of(self, name)).case
        return Job.of(load_subject(case), case).subject


def entry_of(workspace: Workspace, name: str) -> Entry:
    for entry in workspace.entries:
        if entry.name == tidy_name(name):
            return entry
    held = listed(map(quoted, workspace.names), 12) or "none"
    raise InputError(f"There is no portfolio {quoted(name)}. The workspace holds {held}.")


def with_changed(workspace: Workspace, name: str, change: Callable[[Entry], Entry]) -> Workspace:
    old = entry_of(workspace, name)
    entries = tuple(change(entry) if entry is old else entry for entry in workspace.entries)
    return replace(workspace, entries=entries)


def joined(held: Workspace, opened: Workspace) -> Workspace:
    """The opened portfolios beside the others, each in place of any of its name."""
    entries = {entry.name: entry for entry in (*held.entries, *opened.entries)}
    return replace(opened, entries=tuple(entries.values()))


def files_beside(path: PathLike) -> list[Path]:
    """The data files that a bare TOML names. None of them is opened."""
    file, named = checked_path(path, "workspace"), []

    def note(name: str) -> bytes:
        named.append(name)
        return b""

    entries, _ = _contents(read_file(path), file.name, note)
    named += [entry.positions_file.path for entry in entries if entry.positions_file]
    return [file.parent / os.path.expanduser(name) for name in named]


def as_bytes(workspace: Workspace) -> bytes:
    """For a browser, which is told no path."""
    if unread := [e.name for e in workspace.entries if e.case.portfolio and not e.case.holdings]:
        raise InputError(
            f"The workspace cannot be saved: {quoted(unread[0])} has no positions yet."
        )
    return pack([detached(entry) for entry in workspace.entries], workspace.view)


def from_bytes(content: bytes, name: str, files: Fetch | None = None) -> Workspace:
    """For what comes from a browser: it reads nothing but `content`, and `files` beside a TOML."""
    entries, view = _contents(content, name, files)
    return Workspace(tuple(_from_browser(entry, name) for entry in entries), view)


def _from_browser(entry: Entry, name: str) -> Entry:
    if entry.positions_file is None:
        return detached(entry)
    if entry.case.holdings is None:
        raise InputError(
            f"The workspace {quoted(name, 80)} cannot be opened. {quoted(entry.name)} names a "
            "positions file, and files on the server are never read. Save it as a zip with "
            "Workspace.save, or give it to varcore monitor with --desk."
        )
    text = (
        "These are the positions as the workspace was saved: a browser follows no positions file."
    )
    return replace(detached(entry), notes=(Note(text, "saved positions"),))


def _as_last_read(entry: Entry) -> Entry:
    """A saved workspace holds the positions too, for where their file cannot be reached."""
    with suppress(InputError):
        return afresh(entry)
    return entry


def _contents(
    content: bytes, name: str, beside: Fetch | None
) -> tuple[tuple[Entry, ...], Case | None]:
    try:
        return unpack(content, beside)
    except InputError as error:
        raise InputError(f"The workspace {quoted(name, 80)} cannot be opened. {error}") from None


def _beside(folder: Path, path: str) -> bytes:
    try:
        return read_file(folder / os.path.expanduser(path))
    except InputError as error:
        raise UnreadableFileError(str(error)) from None
