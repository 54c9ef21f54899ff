"""Files and frames to quotes, with a record of how each was read."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from varcore.data.extraction import Extraction, extract
from varcore.data.frequency import detect_frequency
from varcore.data.options import NO_OPTIONS, ReadOptions
from varcore.data.quotes import Quotes
from varcore.data.refusals import NoNumbers, PastLimit
from varcore.data.tables.cells import Grid, too_many_rows
from varcore.data.tables.formats import read_grids
from varcore.data.tables.frames import frame_grid
from varcore.data.tables.table import series_tables
from varcore.data.tables.typed import Table
from varcore.data.tables.unpacking import unpack
from varcore.data.wording import legible, listed, quoted
from varcore.errors import InputError
from varcore.limits import MAX_ROWS
from varcore.notes import Note

_PREVIEW_ROWS, _PREVIEW_COLUMNS = 5, 40
# Other sheets are taken to be named after their asset.
_ANONYMOUS_SHEET = re.compile(
    r"(?i)(19|20)\d\d|(sheet|plan|planilha|folha|hoja|feuil|tabelle|foglio|arkusz|data|dados) ?\d*"
)


@dataclass(frozen=True)
class Upload:
    name: str  # a label only, never opened
    content: bytes = field(repr=False)
    options: ReadOptions = NO_OPTIONS

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", legible(self.name))


@dataclass(frozen=True, eq=False)
class Reading:
    """How one table was read."""

    name: str
    upload: Upload | None
    guesses: dict[str, Any]  # by option, the value in effect; absent where none applies
    sheets: tuple[str, ...]
    labels: tuple[str, ...]
    roles: dict[str, str]
    rows: int
    preview: pd.DataFrame  # the first rows as written, by their number in the file


class FileError(InputError):
    """A refusal that knows its file, so that a page can offer that file's options."""

    def __init__(self, upload: Upload, cause: InputError) -> None:
        super().__init__(f"{upload.name} cannot be used. {cause}", cause.option, cause.choices)
        self.upload = upload


@dataclass
class Harvest:
    quotes: list[Quotes] = field(default_factory=list)
    readings: list[Reading] = field(default_factory=list)


def read_upload(upload: Upload) -> Harvest:
    """Every sheet of every file inside. One that holds no prices is left out with a note."""
    harvest, skipped = Harvest(), dict[str, InputError]()
    try:
        for name, content in unpack(upload.name, upload.content):
            grids: list[Grid] = []
            with _skipping(name, skipped):
                grids = read_grids(name, content, upload.options)
            for grid in grids:
                with _skipping(grid.sheet or name, skipped):
                    _gather(harvest, grid, upload.options, upload, len(grids) > 1)
            if sum(reading.rows for reading in harvest.readings) > MAX_ROWS:
                raise too_many_rows()
        if not harvest.quotes:
            raise min(skipped.values(), key=lambda error: isinstance(error, NoNumbers))
    except InputError as error:
        raise FileError(upload, error) from None
    if skipped:
        first, cause = next(iter(skipped.items()))
        note = f"Skipped in {upload.name}: {listed(skipped)}. In {quoted(first)}: {cause}"
        harvest.quotes = [replace(one, notes=(*one.notes, note)) for one in harvest.quotes]
    return harvest


def read_frame(frame: pd.DataFrame, options: ReadOptions) -> Harvest:
    harvest = Harvest()
    try:
        _gather(harvest, frame_grid("price", frame), options, None, False)
    except InputError as error:
        raise InputError(
            f"The table cannot be used. {error}", error.option, error.choices
        ) from None
    return harvest


@contextmanager
def _skipping(name: str, skipped: dict[str, InputError]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        is_question = error.choices and error.option != "columns"
        if is_question or isinstance(error, PastLimit):
            raise
        skipped[name] = error


def _gather(
    harvest: Harvest, grid: Grid, options: ReadOptions, upload: Upload | None, one_of_many: bool
) -> None:
    name = PurePosixPath(grid.name.replace("\\", "/")).stem or "price"
    if one_of_many and grid.sheet and not _ANONYMOUS_SHEET.fullmatch(grid.sheet):
        name = grid.sheet
    # Absurd numbers overflow on their way to being flagged or refused.
    with np.errstate(all="ignore"):
        tables = series_tables(grid, options)
        found = [extract(table, name) for table in tables]
    for table, extraction in zip(tables, found, strict=True):
        harvest.quotes += [_from(upload, quotes) for quotes in extraction.quotes]
        harvest.readings.append(_reading(table, extraction, upload))


def _from(upload: Upload | None, quotes: Quotes) -> Quotes:
    """With remedies that reread this file, and no other."""

    def tied(note: str) -> str:
        if upload and isinstance(note, Note) and note.remedy and "values" in note.remedy[1]:
            return note.but(remedy=(note.remedy[0], {**note.remedy[1], "file": upload.name}))
        return note

    return replace(quotes, notes=tuple(map(tied, quotes.notes)))


def _reading(table: Table, extraction: Extraction, upload: Upload | None) -> Reading:
    grid = table.grid
    days = pd.Index([]) if table.dates is None else table.dates.normalize().unique().sort_values()
    guesses = {
        **grid.guesses,
        "sheet": grid.sheet,
        "header_row": table.header.row,
        "date_column": table.date_label,
        "date_order": table.date_order,
        "decimal": table.marks[extraction.columns[0]][0],
        "asset_column": extraction.keys[0] if extraction.keys else None,
        "columns": extraction.columns,
        "values": extraction.values,
        "frequency": table.options.frequency or detect_frequency(days),
    }
    rows = table.rows[:_PREVIEW_ROWS]
    shown = list(table.columns.items())[:_PREVIEW_COLUMNS]
    return Reading(
        f"{grid.name}, sheet {grid.sheet}" if len(grid.sheets) > 1 else grid.name,
        upload,
        {option: value for option, value in guesses.items() if value is not None},
        grid.sheets,
        table.labels,
        extraction.roles,
        len(table.rows),
        pd.DataFrame({label: [c.shown(row) for row in rows] for label, c in shown}, rows + 1),
    )
