"""Find the table among titles, footers and other tables."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from varcore.arrays import Bools, Ints
from varcore.data.refusals import NoNumbers
from varcore.data.tables.cells import MAX_COLUMNS, Cells, Grid, kind_of, spread
from varcore.data.tables.dates import could_be_dates, is_serial
from varcore.data.tables.labels import normalised, read_label
from varcore.data.wording import counted, quoted
from varcore.errors import InputError

_HEADER_DEPTH = 30
_MOST_BREAKS = 2_000


@dataclass(frozen=True, eq=False)
class Body:
    rows: Ints
    above: list[int]  # the rows that may hold the header
    anchor: int  # the column that every row of data fills
    strays: Ints  # rows in or below the table that hold numbers, but nothing valid in the anchor
    notes: tuple[str, ...] = ()


@dataclass
class _Run:
    rows: Ints
    above: list[int]
    header: tuple[str, ...]
    strays: Ints


def filled_rows(grid: Grid) -> Ints:
    filled = np.zeros(grid.height, bool)
    for cells in grid.columns:
        filled |= cells.present
    return np.flatnonzero(filled)


def locate_series(grid: Grid, header_row: int | None) -> Body:
    """The longest run of rows that have a date, or failing that a number, in one column."""
    given = _given_header(grid, header_row)
    filled = filled_rows(grid)
    filled = filled[filled > given[-1]] if given else filled
    census = [cells.census(filled) for cells in grid.columns]
    numeric = [place for place, counts in enumerate(census) if counts["number"]]
    if not numeric:
        raise _no_numbers(grid, filled, census)
    most = max(counts["number"] for counts in census)
    dated = [place for place, counts in enumerate(census) if counts["date"] >= 0.3 * most]
    if dated:
        anchor = max(dated, key=lambda place: variety(grid.columns[place], filled))
        is_data = _dated_rows(grid.columns[anchor], filled)
    else:
        full = [place for place in numeric if census[place]["number"] >= 0.9 * most - 3]
        coded = (
            p for p in full[:12] + full[12:][-1:] if _holds_date_codes(grid.columns[p], filled)
        )
        anchor = next(coded, full[0])
        is_data = grid.columns[anchor].holds_number(filled)
    if not is_data.any():
        raise InputError("No row holds a date that can be read. Write dates as 2020-01-31.")
    others = filled[~is_data]
    has_number = np.zeros(len(others), bool)
    for place in numeric[:20]:
        has_number |= grid.columns[place].holds_number(others)
    runs = _runs(grid, filled[is_data], others, others[has_number])
    main, notes = _main_table(grid.columns[anchor], runs)
    return Body(main.rows, main.above if given is None else given, anchor, main.strays, notes)


def locate_list(grid: Grid, header_row: int | None) -> Body:
    """A table without a calendar: all that lies below its fullest row of words."""
    filled = filled_rows(grid)
    above = _given_header(grid, header_row)
    if above is None:
        top = [[cell for cell in grid.row(row) if cell] for row in filled[:50]]
        numbered = [any(kind_of(cell) != "text" for cell in cells) for cells in top]
        widest = max(map(len, top), default=0)
        ranks = [
            (
                len(cells),
                at == 0 or filled[at - 1] < filled[at] - 1 or len(top[at - 1]) < len(cells),
                any(numbered[at + 1 : at + 2]),
                -int(filled[at]),
            )
            for at, cells in enumerate(top)
            if not numbered[at] and len(cells) >= 0.6 * widest
        ]
        above = [-max(ranks)[-1]] if ranks else []
    rows = filled[filled > above[-1]] if above else filled
    if not len(rows):
        raise InputError("It has a header but no rows. Add at least one.")
    return Body(rows, above, 0, rows[:0])


def upright(grid: Grid) -> Grid:
    """The grid turned over, if its dates run along a row."""
    if grid.height > MAX_COLUMNS or len(grid.columns) < 6:
        return grid
    filled = filled_rows(grid)
    if any(2 * cells.census(filled)["date"] > len(filled) for cells in grid.columns[:3]):
        return grid
    some = [grid.columns[at] for at in spread(np.arange(len(grid.columns)), 20)]
    if all(
        sum(kind_of(cells.shown(row)) == "date" for cells in some) < 0.7 * len(some)
        for row in filled[:10]
    ):
        return grid
    columns = [Cells(pa.array(grid.row(row), pa.string())) for row in filled]
    notes = (*grid.notes, "The dates run along a row, so rows were read as columns.")
    return replace(grid, columns=columns, widths=None, header_rows=None, notes=notes)


def filled_down(grid: Grid, body: Body) -> Grid | None:
    """Where a date is written once for several rows, as in merged cells, each row gets it."""
    cells = grid.columns[body.anchor]
    blank = body.strays[~cells.present[body.strays]]
    if (blank < body.rows[-1]).sum() < max(3, 0.5 * len(body.rows)):
        return None
    source = np.arange(grid.height)
    source[blank] = body.rows[np.searchsorted(body.rows, blank) - 1]
    columns = [each.take(source) if each is cells else each for each in grid.columns]
    note = f"The date above was used in {counted(len(blank), 'row')} without one."
    return replace(grid, columns=columns, notes=(*grid.notes, note))


def variety(cells: Cells, rows: Ints) -> int:
    """How many distinct values a sample of the rows holds."""
    return len({cells.shown(row) for row in spread(rows, 100)} - {""})


def _no_numbers(grid: Grid, rows: Ints, census: list[Counter[str]]) -> InputError:
    dated = any(2 * counts["date"] > len(rows) for counts in census)
    for cells, counts in zip(grid.columns, census, strict=True):
        digits = rows[cells.has_digit(rows)] if dated and not counts["date"] else rows[:0]
        if 2 * len(digits) > len(rows):
            row = digits[len(digits) // 2]
            return NoNumbers(
                f"It has dates but no numbers: {quoted(cells.shown(row))} in row {row + 1:,} is "
                "not one. Remove the units or other text from the prices."
            )
    return NoNumbers(
        "It holds no rows of numbers. Export the data again, with a column of dates and one of "
        "numbers."
    )


def _given_header(grid: Grid, header_row: int | None) -> list[int] | None:
    if header_row is None:
        return None if grid.header_rows is None else list(range(grid.header_rows))
    if header_row >= grid.height:
        raise InputError(
            f"It has {counted(grid.height, 'row')}, so no data lies below row {header_row:,}. Set "
            "the option `header_row` lower.",
            "header_row",
        )
    return [header_row - 1] if header_row else []


def _holds_date_codes(cells: Cells, rows: Ints) -> bool:
    some = rows[:300][cells.holds_number(rows[:300])]
    return len(some) > 1 and could_be_dates(cells, some, labelled=False)


def _dated_rows(cells: Cells, rows: Ints) -> Bools:
    found = cells.date_parts.recognised[rows]
    # A spreadsheet may have turned some of the dates into serial numbers.
    serials = is_serial(cells.values(".", rows[~found]))
    if serials.sum() > 3:
        found[~found] = serials
    return found


def _runs(grid: Grid, data: Ints, others: Ints, numbered: Ints) -> list[_Run]:
    """The rows of data, cut wherever a header comes between them."""
    following = np.searchsorted(data, others)
    starts: list[tuple[int, list[int], tuple[str, ...]]] = []
    for at in np.union1d([0], following[following < len(data)])[:_MOST_BREAKS]:
        first, last = np.searchsorted(following, [at, at + 1])
        above = [int(row) for row in others[first:last][-_HEADER_DEPTH:]]
        lines = (tuple(map(normalised, grid.row(row))) for row in reversed(above))
        header = next((line for line in lines if sum(map(bool, line)) > 1), ())
        # Under a blank row and words of their own, the last row or two belong to the footer.
        apart = bool(above) and len(data) - at <= 2 and data[at] - data[at - 1] > len(above) + 1
        if not starts or _is_header(header, starts[-1][2], at - starts[-1][0], apart):
            starts.append((at, above, header))
    runs = []
    for (at, above, header), after in zip(starts, [*starts[1:], None], strict=True):
        end = after[1][0] if after else grid.height
        strays = numbered[(numbered > data[at]) & (numbered < end)]
        runs.append(_Run(data[at : after[0] if after else None], above, header, strays))
    return runs


def _is_header(
    line: tuple[str, ...], last_header: tuple[str, ...], rows_since: int, apart: bool
) -> bool:
    if not line or line == last_header:
        return bool(line)
    words = [cell for cell in line[:40] if cell]
    if any(cell.replace(" ", "").isdecimal() for cell in words):
        return False
    labels = [read_label(cell) for cell in words]
    named = any(label.dates or label.field for label in labels)
    return named or apart or (rows_since < 3 and not last_header)


def _main_table(anchor: Cells, runs: list[_Run]) -> tuple[_Run, tuple[str, ...]]:
    tables: list[list[_Run]] = []
    for run in runs:
        if tables and _continues(anchor, tables[-1][0], run):
            tables[-1].append(run)
        else:
            tables.append([run])
    sizes = [sum(len(run.rows) for run in table) for table in tables]
    chosen = next(place for place, size in enumerate(sizes) if 2 * size > max(sizes))
    rest = [
        place for place, size in enumerate(sizes) if place > chosen or (place < chosen and size > 2)
    ]
    notes: tuple[str, ...] = ()
    if rest:
        notes = (
            f"Only the table from row {tables[chosen][0].rows[0] + 1:,} was read, and not the "
            f"one from row {tables[rest[0]][0].rows[0] + 1:,}. Set `header_row` to pick another.",
        )
    rows = np.concatenate([run.rows for run in tables[chosen]])
    strays = np.concatenate([run.strays for run in tables[chosen]])
    return replace(tables[chosen][0], rows=rows, strays=strays), notes


def _continues(anchor: Cells, first: _Run, run: _Run) -> bool:
    """Joined files repeat their header. A new title over the same dates starts another table."""
    if run.header != first.header:
        return False
    if len(run.above) == 1:
        return True
    text = anchor.as_text()
    old, new = (text.take(part.rows).to_pylist() for part in (first, run))
    return abs(len(old[0]) - len(new[0])) < 2 and 2 * len(set(old) & set(new)) < len(new)
