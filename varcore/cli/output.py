"""What a command prints: sentences and tables for people, JSON or CSV for programs."""

import argparse
import io
import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from varcore.cli.flags import as_flags
from varcore.cli.streams import write_error, write_out
from varcore.disk import check_writable, write_atomically
from varcore.errors import InputError
from varcore.notes import WARNING, as_notes, warnings_in

if TYPE_CHECKING:
    import pandas as pd
    from rich.console import Console

    from varcore.parallel import Progress

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]+")
_FIGURE = re.compile(r"[-+<\N{EN DASH} \d.,%e/]*( [A-Z]{3})?")
_FILE_FLAGS = ("file", "positions", "bonds", "futures", "options", "desk")
_PROSE_WIDTH = 100
_PIPE_WIDTH = 160
_NARROWEST_WORDS = 18
_QUIET_SECONDS = 0.5


@dataclass(frozen=True, eq=False)
class Section:
    """A table of text, whose index is its first column."""

    title: str
    table: "pd.DataFrame"


Block = str | Section | None


def printable(text: object) -> str:
    """One line, without the control codes by which a name could work the terminal."""
    return _CONTROLS.sub(" ", str(text))


def noted(notes: Iterable[str | None], spell: Callable[[object], str] = as_flags) -> list[str]:
    ranked = sorted(as_notes(notes), key=lambda note: note.severity != WARNING)
    return [f"{'Warning' if n.severity == WARNING else 'Note'}: {spell(n)}" for n in ranked]


def note_keys(notes: Iterable[str | None]) -> dict[str, object]:
    """For a command's JSON: every note as text, and the warnings again with their kinds."""
    said = as_notes(notes)
    warnings = [{"kind": note.kind, "text": as_flags(note)} for note in warnings_in(said)]
    return {"notes": [note.but(as_flags(note)) for note in said], "warnings": warnings}


def check_output(path: str | None, arguments: argparse.Namespace) -> None:
    if path is None:
        return
    check_writable(path)
    target = Path(os.path.expanduser(path))
    desk = getattr(arguments, "desk", None)
    if desk and target.resolve() == Path(os.path.expanduser(desk)).resolve():
        raise InputError(f"{path!r} is the desk, and would be overwritten. Name another file.")
    if not target.is_file():
        return
    from varcore.workspace.workspace import files_beside

    named = [getattr(arguments, n, None) for n in _FILE_FLAGS]
    curves = getattr(arguments, "curve", None) or ()
    named += [*curves, *(text.partition("=")[2] for text in curves)]
    given = filter(None, [*getattr(arguments, "source", ()), *named])
    inputs = [Path(os.path.expanduser(name)) for name in given]
    documents = [file for file in inputs if file.suffix.lower() == ".toml" and file.is_file()]
    inputs += [file for document in documents for file in files_beside(document)]
    if any(os.path.exists(file) and target.samefile(file) for file in inputs):
        raise InputError(f"{path!r} is an input, and would be overwritten. Name another file.")


def emit(
    arguments: argparse.Namespace,
    record: dict[str, object],
    table: "pd.DataFrame",
    blocks: Sequence[Block],
) -> None:
    """`record` as JSON, `table` as CSV or `blocks` as text, as the flags ask."""
    from varcore.presentation.exports import csv_file, csv_text, json_text

    path = arguments.output
    suffix = Path(path or "").suffix.lower()
    if isinstance(notes := record.get("notes"), list | tuple):
        record = record | note_keys(notes)
    as_json = arguments.json or (suffix == ".json" and not arguments.csv)
    as_csv = not as_json and (arguments.csv or suffix == ".csv")
    if as_json:
        text = json_text(record)
    elif as_csv:
        text = csv_text(table)
        for line in noted(notes if isinstance(notes, list | tuple) else ()):
            write_error(printable(line))
    else:
        text = _rendered(blocks, path is None and sys.stdout.isatty())
    if path is None:
        write_out(text, as_file=as_csv)
    else:
        write_atomically(path, csv_file(text) if as_csv else text.encode(errors="replace"))


@contextmanager
def progress_bar() -> Iterator["Progress"]:
    """On standard error, if that is a terminal and the work lasts."""
    from varcore.parallel import no_progress

    if not sys.stderr.isatty():
        yield no_progress
        return
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
    )
    task, start = bar.add_task("", total=1.0), time.monotonic()

    def show(share: float, step: str) -> None:
        bar.update(task, completed=share, description=printable(step))
        if time.monotonic() - start > _QUIET_SECONDS:
            bar.start()

    try:
        yield show
    finally:
        bar.stop()


def _rendered(blocks: Sequence[Block], on_terminal: bool) -> str:
    from rich.console import Console
    from rich.text import Text

    page = io.StringIO()
    console = Console(
        file=page, force_terminal=on_terminal, width=None if on_terminal else _PIPE_WIDTH
    )
    after_table = False
    for block in filter(None, blocks):
        if page.tell() and (after_table or isinstance(block, Section)):
            console.print()
        after_table = isinstance(block, Section)
        if isinstance(block, Section):
            _print_section(console, block)
        else:
            console.print(Text(printable(block)), width=min(_PROSE_WIDTH, console.width))
    return re.sub(r" +\n", "\n", page.getvalue())


def _print_section(console: "Console", section: Section) -> None:
    """Words wrap and figures never do. A table that cannot fit becomes a paragraph per row."""
    from rich import box
    from rich.cells import cell_len
    from rich.table import Table
    from rich.text import Text

    frame = section.table.reset_index().map(printable).rename(columns=printable)
    if section.title:
        console.print(Text(printable(section.title), style="bold"))
    figures = [all(map(_FIGURE.fullmatch, cells)) for _, cells in frame.items()]
    widths, floors = [], []
    for (title, cells), is_figure in zip(frame.items(), figures, strict=True):
        widths.append(max(map(cell_len, [title, *cells])))
        unbroken = [*title.split(), *(cells if is_figure else " ".join(cells).split())]
        readable = 0 if is_figure else min(widths[-1], _NARROWEST_WORDS)
        floors.append(max(readable, *map(cell_len, unbroken)))
    room = console.width - 2 * len(widths)
    if sum(floors) > room:
        for first, *cells in frame.itertuples(index=False):
            pairs = zip(frame.columns[1:], cells, strict=True)
            rest = "; ".join(f"{title}: {cell}" for title, cell in pairs if cell)
            console.print(Text.assemble("\n", (first, "bold"), "\n", rest))
        return
    while sum(widths) > room:
        widths[max(range(len(widths)), key=lambda place: widths[place] - floors[place])] -= 1
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 1, 0, 0))
    for title, is_figure, width in zip(frame.columns, figures, widths, strict=True):
        table.add_column(Text(title), justify="right" if is_figure else "left", width=width)
    for row in frame.itertuples(index=False):
        table.add_row(*map(Text, row))
    console.print(table)
