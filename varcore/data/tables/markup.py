"""Tables in HTML or Excel's 2003 XML, which many sites save under the name .xls."""

from html.parser import HTMLParser

from varcore.data.tables.cells import MAX_COLUMNS, Grid, check_size
from varcore.data.tables.delimited import grid_of_rows
from varcore.errors import InputError


class _Rows(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self._place: int | None = None
        self._cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.removeprefix("ss:")
        if tag in ("tr", "row", "table"):
            self.rows.append([])
            check_size(len(self.rows))
        elif tag in ("td", "th", "cell") and self.rows:
            row, given = self.rows[-1], dict(attrs)
            before = len(row)
            row += [""] * (_count(given.get("ss:index")) - 1 - len(row))
            self._place = len(row)
            row += [""] * _count(given.get("colspan"))
            self._cells += len(row) - before
            check_size(1, len(row))
            check_size(self._cells // 100, 100)
        elif tag == "br":
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if tag.removeprefix("ss:") in ("td", "th", "cell", "tr", "row", "table"):
            self._place = None

    def handle_data(self, data: str) -> None:
        if self._place is not None and self._place < len(self.rows[-1]):
            self.rows[-1][self._place] += data


def read_markup(name: str, text: bytes) -> Grid:
    parser = _Rows()
    try:
        parser.feed(text.decode())
    except AssertionError:  # how the parser reports a broken declaration
        parser.rows = []
    rows = [[" ".join(cell.split()) for cell in row] for row in parser.rows]
    if sum(len(row) > 1 for row in rows) < 2:
        raise InputError(
            "It is a web page or XML without a table, perhaps an error or log-in page. Download "
            "the data again, as CSV or xlsx."
        )
    return grid_of_rows(name, rows)


def _count(text: str | None) -> int:
    return max(1, min(int(text[:6]), MAX_COLUMNS)) if text and text.isdecimal() else 1
