"""The workspace: portfolios by name, saved to and read from one file."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Self

from varcore.cases.case import EVERY_ORIGIN, EXPANDING, Case
from varcore.cases.loading import load_subject
from varcore.data.prices import Prices
from varcore.data.wording import counted, listed, quoted
from varcore.disk import PathLike, checked_path, read_file, write_atomically
from varcore.errors import InputError
from varcore.locations import ASSETS
from varcore.portfolio.portfolio import Portfolio
from varcore.workspace.archive import pack, unpack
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
        return cls(*_contents(read_file(path), file.name, partial(_beside, file.parent)))

    def save(self, path: PathLike) -> None:
        """Write the zip, with every data file inside. A failure leaves the old file as it was."""
        if checked_path(path, "workspace").suffix.lower() == ".toml":
            raise InputError("A saved workspace is a zip. End its name in .zip.")
        write_atomically(path, as_bytes(self))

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
        return replace(self, entries=(*self.entries, entry))

    def remove(self, name: str) -> Self:
        gone = entry_of(self, name)
        return replace(self, entries=tuple(entry for entry in self.entries if entry is not gone))

    def subject(self, name: str) -> Prices | Portfolio:
        """That portfolio, or its one asset, for `forecast`, `backtest` and the rest."""
        return load_subject(entry_of(self, name).case)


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


def files_beside(path: PathLike) -> list[Path]:
    """The data files that a bare TOML names. None of them is opened."""
    file, named = checked_path(path, "workspace"), []

    def note(name: str) -> bytes:
        named.append(file.parent / name)
        return b""

    _contents(read_file(path), file.name, note)
    return named


def as_bytes(workspace: Workspace) -> bytes:
    return pack(workspace.entries, workspace.view)


def from_bytes(content: bytes, name: str) -> Workspace:
    """For what comes from a browser: it reads nothing but `content`."""
    return Workspace(*_contents(content, name, None))


def _contents(
    content: bytes, name: str, beside: Fetch | None
) -> tuple[tuple[Entry, ...], Case | None]:
    try:
        return unpack(content, beside)
    except InputError as error:
        raise InputError(f"The workspace {quoted(name, 80)} cannot be opened. {error}") from None


def _beside(folder: Path, path: str) -> bytes:
    try:
        return read_file(folder / path)
    except InputError as error:
        raise UnreadableFileError(str(error)) from None
