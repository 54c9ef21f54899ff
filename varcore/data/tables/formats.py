"""Tell a file's format from its content, whatever its name, and read it to grids."""

import re
from dataclasses import replace

import numpy as np

from varcore.data.options import ReadOptions
from varcore.data.tables.cells import Grid, kind_of
from varcore.data.tables.cotahist import is_cotahist, read_cotahist
from varcore.data.tables.decoding import to_utf8
from varcore.data.tables.delimited import read_delimited
from varcore.data.tables.frames import read_parquet
from varcore.data.tables.markup import read_markup
from varcore.data.tables.unpacking import is_workbook
from varcore.data.tables.workbooks import read_workbook
from varcore.errors import InputError

_MARKUP = re.compile(rb"(?i)\s*<(!doctype|\?xml|html|head|body|table|div|meta|style|!--)")
_USUAL_ENCODINGS = ("utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1250")
_JSON = re.compile(rb'\s*(\{\s*"|\[\s*[\[{])')


def read_grids(name: str, content: bytes, options: ReadOptions) -> list[Grid]:
    """One unpacked file: a grid for each of its sheets."""
    if is_workbook(content):
        return [_unsplit(grid, options) for grid in read_workbook(name, content, options.sheet)]
    if content.startswith(b"PAR1"):
        return [read_parquet(name, content)]
    if content.startswith(b"%PDF"):
        raise InputError("It is a PDF document. Export the table as CSV or xlsx, or paste it.")
    if is_cotahist(content):
        return [read_cotahist(name, content)]
    text, encoding = to_utf8(content, options.encoding)
    if not text or text.isspace():
        raise InputError("It is empty. Export the data again.")
    if _MARKUP.match(text):
        return [read_markup(name, text)]
    if _JSON.match(text):
        raise InputError("It is JSON, not a table. Ask the source for CSV.")
    grid = read_delimited(name, text, options.separator, encoding)
    if not options.encoding and encoding not in _USUAL_ENCODINGS:
        note = f"The text was read as {encoding}. If names look wrong, set the option `encoding`."
        grid = replace(grid, notes=(*grid.notes, note))
    return [grid]


def _unsplit(grid: Grid, options: ReadOptions) -> Grid:
    """A spreadsheet that opens a CSV file with the wrong separator puts each line in one cell."""
    if len(grid.columns) != 1 or grid.height < 3:
        return grid
    cells = grid.columns[0]
    lines = cells.sample(np.arange(grid.height), 20)
    joined = [line for line in lines if kind_of(line) == "text" and re.search(r"\d[,;|]", line)]
    if cells.numbers is not None or 2 * len(joined) <= len(lines):
        return grid
    text = "".join(f"{line}\n" for line in cells.text.to_pylist()).replace("\x00", "").encode()
    split = read_delimited(grid.name, text, options.separator, "utf-8")
    guesses = {"separator": split.guesses["separator"]}
    return replace(split, sheet=grid.sheet, sheets=grid.sheets, guesses=guesses)
