"""A file to the tables that it holds: on several sheets, or stacked on one."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from varcore.data.options import ReadOptions
from varcore.data.refusals import PastLimit
from varcore.data.tables.cells import Cells, Grid
from varcore.data.tables.date_text import is_date
from varcore.data.tables.decoding import to_utf8
from varcore.data.tables.formats import read_grids
from varcore.data.tables.frames import frame_grid
from varcore.data.tables.labels import suggests_decimal_comma
from varcore.data.tables.spacing import aligned_to_tabs
from varcore.data.tables.unpacking import unpack
from varcore.data.wording import distinct_name
from varcore.portfolio.statements import words
from varcore.portfolio.statements.figures import Marks, Typed, evidence, is_figure
from varcore.portfolio.statements.headings import read_heading
from varcore.portfolio.statements.symbols import is_code

MAX_CELLS = 1_000_000
IDENTITIES = ("symbol", "isin", "name")
SIZES = ("quantity", "value", "weight", "size", "short")
_RULED = re.compile(rb"(?m)^[ \t|+:]*[-=_]{3}[-=_ \t|+:]*(?=\r?$)")  # a line drawn under headings
_BINARY = (b"PK", b"PAR1", b"%PDF", b"\xd0\xcf")
_HEAD = 40_000
_ABROAD = re.compile(
    r"\b(quanti(te|ta|dade)|qte|qtde?|stuck\w*|anzahl|cantidad|titulos|a?antall?)\b"
)
_UNSAID = {"-", "NA", "NAN", "NC", "ND"}  # spellings of "missing" that may be a side or a ticker
_UNKNOWN = re.compile(r"(?i)#.+|\?|n[/.][ad]\.?|null|missing")


class Row(NamedTuple):
    line: int
    cells: list[str]  # "" where one is empty, or says that it is
    after_gap: bool = False
    dashes: frozenset[int] = frozenset()  # the columns that hold a bare -
    width: int = 0  # its count of fields, in delimited text
    unknown: frozenset[int] = frozenset()  # the columns that hold a word such as #N/A

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    @property
    def has_figure(self) -> bool:
        return any(map(is_figure, self.cells))


@dataclass(eq=False)
class Block:
    """A row of headings and all that follows it. What stands above the first has no `header`."""

    sheet: str
    header: Row | None = None
    titles: list[Row] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    section: str = ""  # where each line starts with the name of its table

    @cached_property
    def headings(self) -> list[str]:
        cells = self.header.cells if self.header else [""] * len(self.rows[0].cells)
        taken: dict[str, None] = {}
        for place, cell in enumerate(cells, 1):
            taken[distinct_name(" ".join(cell.split()) or f"Column {place}", taken)] = None
        return list(taken)

    @cached_property
    def body(self) -> list[Row]:
        return [row for row in self.rows if row.has_figure]

    @property
    def place(self) -> str:
        line = (self.header or self.rows[0]).line
        return self.section or f"line {line}" + f" of sheet {self.sheet}" * bool(self.sheet)

    def column(self, at: int) -> list[str]:
        return [row.cells[at] for row in self.body if row.cells[at]]


def read_blocks(
    content: bytes | pd.DataFrame, name: str, options: ReadOptions, most: int | None = None
) -> tuple[list[Block], Marks, list[str]]:
    """With the notes on the file. `most` keeps only the first rows of each sheet."""
    if isinstance(content, pd.DataFrame):
        grids = [frame_grid(name, content)]
    else:
        file, data = max(unpack(name, content), key=lambda file: len(file[1]))
        grids = read_grids(file, *_tidied(data, options))
    if most:
        heads = ((grid, np.arange(min(most, grid.height))) for grid in grids)
        grids = [replace(g, columns=[c.take(rows) for c in g.columns[:most]]) for g, rows in heads]
    if sum(grid.height * len(grid.columns) for grid in grids) > MAX_CELLS:
        raise PastLimit(f"It is past the limit of {MAX_CELLS:,} cells. Keep only the holdings.")
    blocks = [
        block
        for grid in grids
        for rows in _side_by_side(_rows(grid))
        for block in _split(rows, grid.sheet or "" if len(grids) > 1 else "")
        if block.rows or block.header
    ]
    shown = sum(map(_evidence, blocks), Counter[str]())
    abroad = any(_is_abroad(b.header.cells) for b in blocks if b.header)
    marks = Marks(options.decimal, shown, grids[0].guesses.get("separator", ""), abroad)
    return blocks, marks, [note for grid in grids for note in grid.notes]


def _tidied(data: bytes, options: ReadOptions) -> tuple[bytes, ReadOptions]:
    """A list is mostly words, so its headings show the separator better than its numbers do."""
    if data.startswith(_BINARY) or b"</" in data:
        return data, options
    if b"\0" not in data:
        data = _RULED.sub(b"", data)
    text = to_utf8(data, options.encoding)[0]
    lines = text[:_HEAD].decode(errors="ignore").split("\n")[:100]
    hits = {separator: _most_headings(lines, separator) for separator in ";\t|,"}
    best = max(hits, key=hits.__getitem__)
    if options.separator is None and hits[best] > 1:
        return data, replace(options, separator=best)
    if options.separator in (None, " ") and (aligned := aligned_to_tabs(text)):
        return aligned, replace(options, separator="\t", encoding="utf-8")
    return data, options


def _most_headings(lines: list[str], separator: str) -> int:
    split = [[cell.strip(' "') for cell in line.split(separator)] for line in lines if line]
    return max(
        (
            sum(bool(read_heading(cell).role) for cell in cells)
            for cells, below in pairwise(split)
            if len(cells) > 1 and len(below) > 1 and not any(map(is_figure, cells))
        ),
        default=0,
    )


def _evidence(block: Block) -> Counter[str]:
    """Of the decimal mark. Codes and notes may look like numbers."""
    headings = [read_heading(heading) for heading in block.headings] if block.body else []
    sure = [
        at
        for at, heading in enumerate(headings)
        if heading.role in (*SIZES, "price", "cost", "rate", "ignore", "")
        and not heading.says(r"manager|notes?|comments?|id")
    ]
    return evidence(row.cells[at] for row in block.body[:200] for at in sure)


def _is_abroad(headings: list[str]) -> bool:
    """Whether they are in a language that writes a decimal comma."""
    return suggests_decimal_comma(tuple(headings)) or any(
        map(_ABROAD.search, map(words.plain, headings))
    )


def _rows(grid: Grid) -> list[Row]:
    rows, gap = [], False
    unknown = defaultdict(set)
    for at, column in enumerate(grid.columns):
        for line, text in enumerate(column.text.to_pylist(), 1):
            if text and _UNKNOWN.fullmatch(text):
                unknown[line].add(at)
    for line, cells in enumerate(zip(*map(_texts, grid.columns), strict=True), 1):
        width = 0 if grid.widths is None else int(grid.widths[line - 1])
        dashes = frozenset(at for at, cell in enumerate(cells) if cell == "-")
        row = Row(line, ["" if cell == "-" else cell for cell in cells], gap, dashes, width)
        if line in unknown:
            row = row._replace(unknown=frozenset(at for at in unknown[line] if not cells[at]))
        gap = not any(row.cells)
        rows += [] if gap else [row]
    return rows


def _texts(cells: Cells) -> list[str]:
    texts = [
        re.sub(r'^="(.*)"$', r"\1", text) if written or text in _UNSAID else ""
        for text, written in zip(cells.text.to_pylist(), cells.written, strict=True)
    ]
    if cells.numbers is not None:
        for at in np.flatnonzero(np.isfinite(cells.numbers)):
            percent = cells.percent is not None and bool(cells.percent[at])
            texts[at] = Typed.of(cells.numbers[at], percent)
    if cells.stamps is not None:
        for at in np.flatnonzero(~np.isnat(cells.stamps)):
            texts[at] = cells.shown(int(at))
    return texts


def _side_by_side(rows: list[Row]) -> Iterator[list[Row]]:
    """Tables that stand beside each other start with the same heading."""
    for header in filter(_is_worded, rows[:20]):
        starts = [at for at, cell in enumerate(header.cells) if cell == header.filled[0]]
        spans = [slice(*ends) for ends in pairwise([*starts, None])]
        if len(spans) > 1 and all(_is_whole(header._replace(cells=header.cells[s])) for s in spans):
            for span in spans:
                yield [part for row in rows if (part := _within(row, span)).filled]
            return
    yield rows


def _within(row: Row, span: slice) -> Row:
    dashes, unknown = (frozenset(at - span.start for at in s) for s in (row.dashes, row.unknown))
    return row._replace(cells=row.cells[span], dashes=dashes, width=0, unknown=unknown)


def _split(rows: list[Row], sheet: str) -> list[Block]:
    for at in (1, 0):
        marks = {row.cells[at].lower() for row in rows if len(row.cells) > 2}
        if {"header", "data"} <= marks:
            return list(_marked(rows, sheet, at))
    blocks, at = [Block(sheet)], 0
    while at < len(rows):
        row, last, ahead = rows[at], blocks[-1], rows[at + 1 : at + 6]
        at += 1
        if not _is_header(row := _without_aside(row), ahead, last):
            last.rows.append(rows[at - 1])
            continue
        while ahead and _continues(row, ahead[0], ahead[1:]):
            pairs = zip(row.cells, ahead[0].cells, strict=True)
            row = row._replace(cells=[f"{upper} {lower}".strip() for upper, lower in pairs])
            row = row._replace(width=max(row.width, ahead[0].width))
            ahead, at = ahead[1:], at + 1
        titles: list[Row] = []
        while last.rows and _is_title(last.rows[-1]):
            titles.insert(0, last.rows.pop())
        blocks.append(Block(sheet, row, titles))
    return blocks


def _marked(rows: list[Row], sheet: str, at: int) -> Iterator[Block]:
    """Each line starts with its table's name and with Header, Data or Total."""
    block = None
    for row in rows:
        mark, section, rest = row.cells[at].lower(), row.cells[1 - at], row.cells[2:]
        if mark == "header":
            yield (block := Block(sheet, row._replace(cells=rest), section=section))
        elif block and section == block.section and mark in ("data", "total", "subtotal"):
            cells = rest if mark == "data" else ["Total", *rest[1:]]
            block.rows.append(row._replace(cells=cells, dashes=frozenset(), unknown=frozenset()))


def _roles(row: Row) -> list[str]:
    return [role for cell in row.filled if (role := read_heading(cell).role)]


def _without_aside(row: Row) -> Row:
    """People keep a goal or a date to the right of their headings, past an empty column."""
    first = row.cells.index(row.filled[0])
    end = [*row.cells, ""].index("", first)
    if end - first < 3 or any(map(is_figure, row.cells[:end])):
        return row
    if not any(is_figure(cell) or is_date(cell) for cell in row.cells[end:] if cell):
        return row
    left = row._replace(cells=[*row.cells[:end], *[""] * (len(row.cells) - end)])
    return left if _is_whole(left) and len(_roles(left)) > 2 else row


def _is_worded(row: Row) -> bool:
    filled = row.filled
    if len(filled) < 2 or row.has_figure or filled[0].endswith(":") or any(map(is_date, filled)):
        return False
    return sum(len(cell.split()) for cell in filled) <= 5 * len(filled)


def _over_figures(row: Row, ahead: Sequence[Row]) -> int:
    """How many of its cells stand over a figure in the next row that has any."""
    below = next((other.cells for other in ahead if other.has_figure), [])
    return sum(
        bool(cell) and is_figure(under) for cell, under in zip(row.cells, below, strict=False)
    )


def _is_header(row: Row, ahead: Sequence[Row], last: Block) -> bool:
    if last.header is None and _heads_periods(row):
        return bool(_over_figures(row, ahead))
    if not _is_worded(row):
        # A frame's index has no heading.
        lone = last.header is None and len(row.filled) == 1 and not row.cells[0]
        return lone and bool(_over_figures(row, ahead)) and any(r in SIZES for r in _roles(row))
    roles, count = _roles(row), len(row.filled)
    named = any(role in IDENTITIES for role in roles)
    if len(roles) >= max(3, count / 2) and len(set(roles)) > 1 + (not _over_figures(row, ahead)):
        return True
    if not _over_figures(row, ahead):
        return False
    if last.header is None or (named and len(roles) >= 2 and len(set(roles)) > 1):
        return True
    apart = row.after_gap or (bool(last.rows) and len(last.rows[-1].filled) == 1)
    wide = count >= max(3, 0.8 * len(next(r for r in ahead if r.has_figure).filled))
    return apart and (wide or len(roles) == count)


def _heads_periods(row: Row) -> bool:
    """A book may be kept with a column for each month or year."""
    first, *rest = row.filled
    dated = [cell for cell in rest if is_date(cell) or re.fullmatch(r"20\d\d", cell)]
    named = read_heading(first).role in IDENTITIES and not is_code(first)
    return named and len(dated) > 1 and not any(is_figure(c) for c in rest if c not in dated)


def _continues(upper: Row, lower: Row, ahead: Sequence[Row]) -> bool:
    """Headings may run over several rows, or have their units beneath them."""
    if lower.after_gap or lower.has_figure or not _over_figures(lower, ahead):
        return False
    if lower.cells[0] and not upper.cells[0] and len(_roles(lower)) > 1:
        return True
    if any(map(is_date, lower.filled)) or (lower.cells[0] and is_code(lower.cells[0])):
        return len(_roles(lower)) > 1 and not _is_whole(lower)
    return not _is_whole(lower)


def _is_whole(header: Row) -> bool:
    roles, filled = _roles(header), header.filled
    named, sized = (any(role in kind for role in roles) for kind in (IDENTITIES, SIZES))
    return named and sized and len(set(filled)) == len(filled)


def _is_title(row: Row) -> bool:
    """A lone text, or a section's name with its total."""
    first, *rest = row.filled
    if not rest:
        return not is_figure(first)
    if words.TOTAL.search(words.plain(first)) or words.cash_currency(first) is not None:
        return False
    return row.after_gap and len(rest) == 1 and is_figure(rest[0]) and words.is_class_name(first)
