"""A grid to its table: the body located, the header read, the dates parsed."""

import re
from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from varcore.arrays import Ints
from varcore.data.options import NO_OPTIONS, ReadOptions
from varcore.data.tables.cells import Cells, Grid, too_many_rows
from varcore.data.tables.dates import could_be_dates
from varcore.data.tables.formats import read_grids
from varcore.data.tables.frames import frame_grid
from varcore.data.tables.headers import read_header
from varcore.data.tables.labels import normalised, read_label
from varcore.data.tables.locating import (
    Body,
    filled_down,
    locate_list,
    locate_series,
    upright,
    variety,
)
from varcore.data.tables.timeline import find_timeline, no_dates
from varcore.data.tables.typed import Table, find_label
from varcore.data.tables.unpacking import unpack
from varcore.data.wording import counted, quoted
from varcore.errors import InputError
from varcore.limits import MAX_ROWS


def read_table(
    content: bytes | str | pd.DataFrame,
    name: str = "table",
    options: ReadOptions = NO_OPTIONS,
    *,
    dated: bool = True,
) -> Table:
    """The largest table in a file, pasted text or frame, with no view on what its numbers mean."""
    if isinstance(content, pd.DataFrame):
        grids = [frame_grid(name, content)]
    else:
        files = unpack(name, content.encode() if isinstance(content, str) else content)
        grids = read_grids(*max(files, key=lambda file: len(file[1])), options)
    tables, refusals = [], []
    for grid in sorted(grids, key=lambda grid: -grid.height):
        try:
            tables.append(_dated_table(grid, options) if dated else _list_table(grid, options))
        except InputError as error:
            if error.choices:
                raise
            refusals.append(error)
    if not tables:
        raise refusals[0]
    table = max(tables, key=lambda t: ("number" in t.kinds.values(), len(t.rows)))
    if len(grids) > 1:
        table = replace(table, remarks=(*table.remarks, f"Sheet {table.grid.sheet} was read."))
    return table


def series_tables(grid: Grid, options: ReadOptions) -> list[Table]:
    """The grid's table, or one per column of dates where several stand side by side.
    A table without dates comes back with `dates` None."""
    return [_with_dates(*block) for block in _side_by_side(upright(grid), options)]


def _dated_table(grid: Grid, options: ReadOptions) -> Table:
    table = _with_dates(*_undated(grid, locate_series(grid, options.header_row), options))
    if table.dates is None:
        raise no_dates()
    return table


def _list_table(grid: Grid, options: ReadOptions) -> Table:
    return _undated(grid, locate_list(grid, options.header_row), options)[0]


def _with_dates(table: Table, body: Body) -> Table:
    options = table.options
    if options.date_column is not None:
        label = find_label(table.labels, options.date_column, "date_column")
        options = replace(options, date_column=label)
    timeline = find_timeline(table.columns, table.kinds, table.rows, options)
    if timeline is None:
        return table
    dates, label = timeline.dates, timeline.labels[0]
    valid = ~np.isnat(dates.days)
    lost = np.union1d(table.rows[~valid], body.strays)
    notes = _account_for(table.columns[label], lost, table.rows[valid])
    stamps = dates.days[valid] + dates.times[valid].astype("timedelta64[us]")
    return replace(
        table,
        rows=table.rows[valid],
        kinds={**table.kinds, label: "date"},
        dates=pd.DatetimeIndex(stamps.astype("datetime64[ns]"), name="date"),
        time_labels=timeline.labels,
        date_order=dates.order,
        remarks=(*table.remarks, *dates.notes, *notes),
    )


def _undated(grid: Grid, body: Body, options: ReadOptions) -> tuple[Table, Body]:
    if len(body.rows) > MAX_ROWS:
        raise too_many_rows()
    kinds = [_kind(cells, body.rows) for cells in grid.columns]
    header = read_header(grid, body, kinds)
    labels = header.labels()
    columns = dict(zip(labels, grid.columns, strict=True))
    typed = dict(zip(labels, kinds, strict=True))
    table = Table(grid, header, columns, typed, body.rows, options, remarks=grid.notes + body.notes)
    return table, body


def _kind(cells: Cells, rows: Ints) -> str:
    counts = cells.census(rows)
    # Words such as "holiday" may outnumber the prices of an asset that was listed late.
    if counts["number"] > counts["date"] and counts["text"]:
        worded = rows[cells.written[rows]]
        counts["text"] -= int((~cells.has_digit(worded)).sum()) * (counts["number"] > 2)
    return max(counts, key=counts.__getitem__, default="empty")


def _account_for(cells: Cells, lost: Ints, kept: Ints) -> list[str]:
    """A note on the rows of numbers that have no date, or a refusal if there are many."""
    if not len(lost):
        return []
    # Rows labelled Total or Average are no sign that dates are being misread.
    blank = ~cells.written[lost]
    below = blank & (lost > kept.max(initial=0))  # nor are a few statistics under the table
    doubtful = lost[cells.has_digit(lost) | (blank & ~(below & (below.sum() <= 20)))]
    first = (doubtful if len(doubtful) else lost)[0]
    example = f"{quoted(cells.shown(first))} in row {first + 1:,}"
    if not len(kept) or len(doubtful) > max(3, 0.02 * len(kept)):
        raise InputError(
            f"The date cannot be read in {counted(len(lost), 'row')}, starting with {example}. "
            "Write dates as 2020-01-31, or set the option `date_order` or `date_column`."
        )
    return [f"Left out for want of a date: {counted(len(lost), 'row')}, such as {example}."]


def _side_by_side(grid: Grid, options: ReadOptions) -> list[tuple[Table, Body]]:
    """Bloomberg and spreadsheet formulas give each asset its own dates, which do not line up."""
    table, body = _undated(grid, locate_series(grid, options.header_row), options)
    census = Counter(table.kinds.values())
    keyed = census["date"] == 1 and census["text"] + census["time"] > 0
    if keyed and (filled := filled_down(grid, body)):
        return [_undated(filled, locate_series(filled, options.header_row), options)]
    spans = [] if options.date_column else _spans(table)
    if not spans:
        return [(table, body)]
    blocks = []
    for start, stop in spans:
        part = replace(grid, columns=grid.columns[start:stop], widths=None)
        block, its_body = _undated(part, locate_series(part, options.header_row), options)
        titled = [cell for row in its_body.above[:-1] for cell in part.row(row) if cell]
        if not read_label(over_dates := block.header.titles[its_body.anchor]).meanings:
            titled.append(over_dates)
        names = [cell for cell in titled if read_label(cell).name and cell[0] != "#"]
        blocks.append((replace(block, title=names[-1] if names else None), its_body))
    return blocks


def _spans(table: Table) -> list[tuple[int, int]]:
    """The columns of each table, if there are several."""
    kinds, titles, columns = list(table.kinds.values()), table.header.titles, table.grid.columns
    coded = [
        place
        for place, title in enumerate(titles)
        if kinds[place] == "number" and read_label(title).says("date")
        if len(rows := table.rows[columns[place].present[table.rows]][:300]) > 2
        if could_be_dates(columns[place], rows, labelled=False)
    ]
    dated = sorted(coded + [place for place, kind in enumerate(kinds) if kind == "date"])
    marks = [
        place
        for place in dated
        if _same_sort(titles[place], titles[dated[0]])
        and 2 * variety(columns[place], table.rows) > _filled(columns[place], table.rows)
    ]
    if len(marks) < 2:
        return []
    valued = {place for place, kind in enumerate(kinds) if kind == "number"} - set(coded)
    layouts = [list(pairwise([*marks, len(kinds)]))]
    if titles[0] and len({titles[place] for place in marks}) == 1:  # the dates may come last
        layouts.append(list(pairwise([0, *(place + 1 for place in marks)])))
    for spans in layouts:
        outside = valued - {0, *range(spans[0][0], spans[-1][1])}  # the first may count the rows
        filled = all(valued.intersection(range(*span)) for span in spans)
        if filled and all(normalised(titles[place]) in ("", "index") for place in outside):
            return spans
    return []


def _filled(cells: Cells, rows: Ints) -> float:
    """How many of the rows that `variety` looks at hold anything."""
    return min(100, len(rows)) * float(cells.present[rows].mean())


def _same_sort(title: str, first: str) -> bool:
    bare = [re.sub(r"[\d ]", "", normalised(text)) for text in (title, first)]
    label = read_label(title)
    if not (label.meanings or read_label(first).meanings):
        return True  # each asset's name stands over its dates
    return bare[0] == bare[1] or not title or (label.says("date") and label.meanings == {"date"})
