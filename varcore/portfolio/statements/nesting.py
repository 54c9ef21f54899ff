"""Tables whose rows lean on those above them, to rows that each say all for themselves."""

import math
from itertools import groupby

from varcore.data.tables.date_text import is_date
from varcore.portfolio.statements.blocks import Row
from varcore.portfolio.statements.contracts import is_rootless_option
from varcore.portfolio.statements.fields import Fields
from varcore.portfolio.statements.layout import LABELS
from varcore.portfolio.statements.symbols import is_code


def flattened(fields: Fields) -> list[Row]:
    return _unnested(_without_lots(_filled_down(fields), fields), fields)


def _filled_down(fields: Fields) -> list[Row]:
    """Merged cells to the left of the tickers name a side or an account only once."""
    rows, codes = list(fields.layout.block.rows), fields.code_column
    for column in fields.layout.all("side", "currency", *LABELS):
        once = 1 < len(set(column.cells)) == len(column.cells)
        if codes and column.at < codes.at and once and fields.layout.block.body[0].cells[column.at]:
            above = ""
            for at, row in enumerate(rows):
                above = row.cells[column.at] or above * (not row.after_gap)
                if is_code(row.cells[codes.at]):
                    rows[at] = _with(row, column.at, above)
    return rows


def _without_lots(rows: list[Row], fields: Fields) -> list[Row]:
    """Where a file gives each holding and then its lots, the lots would count twice."""
    layout, codes, count = fields.layout, fields.code_column, fields.column("quantity")
    for column in layout.columns:
        if {"summary", "lot"} <= {cell.lower() for cell in column.cells}:
            rows = [row for row in rows if row.cells[column.at].lower() != "lot"]
    if not (codes and count and (bought := layout.first("when"))):
        return rows
    kept: list[Row] = []
    for code, run in groupby(rows, lambda row: row.cells[codes.at]):
        first, *lots = run
        dated = all(is_date(lot.cells[bought.at]) for lot in lots)
        if code and lots and dated and not is_date(first.cells[bought.at]):
            added = sum(layout.number(count, lot) for lot in lots)
            lots = [] if math.isclose(layout.number(count, first), added) else lots
        kept += [first, *lots]
    return kept


def _with(row: Row, at: int, cell: str) -> Row:
    return row._replace(cells=[*row.cells[:at], cell, *row.cells[at + 1 :]])


def _unnested(rows: list[Row], fields: Fields) -> list[Row]:
    """Each row under its own ticker, and without the rows that only sum up those beneath them."""
    codes, quantity, price = fields.code_column, fields.column("quantity"), fields.column("price")
    if codes is None or quantity is None or price is None:
        return rows
    named = fields.column("name") not in (None, codes)  # and so no row is needed for the name
    at, kept, head = codes.at, list[Row](), None
    nested = any(map(is_rootless_option, codes.cells))
    for row in rows:
        cell = row.cells[at]
        if is_code(cell) or (cell.startswith("/") and " " not in cell):
            head = row
        elif head and cell and row.cells[quantity.at] and not row.after_gap:
            option, first = is_rootless_option(cell), kept[-1] is head
            heading = first and nested and not head.cells[quantity.at]
            twin = first and all(row.cells[c.at] == head.cells[c.at] for c in (quantity, price))
            if heading or (twin and " " in cell and not (option or named) and row.cells[price.at]):
                kept.pop()
            elif not option:
                head = None
            if head:
                name = f"{head.cells[at]} {cell}" if option else head.cells[at]
                row = _with(row, at, name)
        kept.append(row)
    return kept
