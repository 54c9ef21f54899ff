"""Tables that give a ticker once, with its shares and options on the rows beneath it."""

from varcore.portfolio.statements.blocks import Row
from varcore.portfolio.statements.contracts import is_rootless_option
from varcore.portfolio.statements.fields import Fields
from varcore.portfolio.statements.symbols import is_code


def unnested(rows: list[Row], fields: Fields) -> list[Row]:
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
                row = row._replace(cells=[*row.cells[:at], name, *row.cells[at + 1 :]])
        kept.append(row)
    return kept
