"""A table's rows, told apart: holdings, totals, titles of sections, and small print."""

import math
import re
from itertools import takewhile

from varcore.data.tables.date_text import is_date
from varcore.data.wording import quoted
from varcore.errors import InputError
from varcore.portfolio.statements import words
from varcore.portfolio.statements.answers import which_role
from varcore.portfolio.statements.blocks import Row
from varcore.portfolio.statements.currencies import currency_in, currency_named
from varcore.portfolio.statements.fields import Fields
from varcore.portfolio.statements.figures import figure, is_figure
from varcore.portfolio.statements.headings import ROLES
from varcore.portfolio.statements.layout import Layout
from varcore.portfolio.statements.line import Entries, Line, Total, known
from varcore.portfolio.statements.nesting import flattened
from varcore.portfolio.statements.sides import TitledSide
from varcore.portfolio.statements.symbols import is_code
from varcore.portfolio.statements.totals import is_a_sum
from varcore.portfolio.statements.venues import is_a_market

_NARROW = 3  # columns, in a list that somebody typed
_LONGEST_TITLE = 50
_ENDING = r"^(position )?status$|(sell|sale|sold|exit|closed?) (date|on)|date (sold|closed|of sale)"
_OF_A_NAME = re.compile(r"\b(return|fund|etf|index|se|sa|inc|plc|energies)\b")


class Rows:
    def __init__(self, fields: Fields, file: str) -> None:
        self.entries: Entries = [None]
        self.watched: list[str] = []  # with a price, and no size
        self.unsized: list[str] = []
        self.garbled: list[str] = []  # quantities that are no number, beside another size
        self.presumed: list[str] = []  # short by a title further up than their own
        self.parked: list[str] = []  # cash by their title alone
        self.closed = _closed(fields.layout)
        self.passed: list[Row] = []  # small print
        self._fields, self._layout, self._file = fields, fields.layout, file
        block = self._layout.block
        self._sizes = self._layout.all("quantity", "value", "weight", "short")
        self._full_width = max(len(row.filled) for row in block.body)
        self._above = [*(row.filled[0] for row in block.titles[-1:]), *filter(None, [block.sheet])]
        self._titles = self._above
        self._side = TitledSide(self._above)
        self._apart = False  # a gap or a total stands between the last holding and this row
        self._totals_follow = False
        self.entries += filter(None, map(self._total_beside, block.titles))
        for row in flattened(fields):
            if row.line not in self.closed:
                self._take(row)

    @property
    def lines(self) -> list[Line]:
        return [entry for entry in self.entries if isinstance(entry, Line)]

    def _take(self, row: Row) -> None:
        self._apart |= row.after_gap
        line = self._fields.line(row, self._titles)
        if self._sums_up_lots(line):
            return self._close(row)
        total = _is_total(row, line) and not self._is_nicknamed(line)
        if self._is_under_totals(row, line) or total or self._sums_up(line):
            self.entries += filter(None, [self._total(row)])
            self._close(row)
            self._apart = True
        elif not any(map(known, line.sizes)):
            self._without_size(row, line)
        elif self._is_small_print(row, line):
            self.passed.append(row)
        else:
            self._check_numbers(row)
            self._check_shape(row, line)
            self._note_garbled(row, line)
            if self._fields.take_side(line, row, self._side.short) and self._side.inherited:
                self.presumed.append(line.asset)
            self._note_parked(row, line)
            self.entries.append(line)
            self._apart = self._is_a_pair(row, line)

    def _close(self, total: Row) -> None:
        """What follows the total of the shorts, or of the cash, is neither."""
        self._side.close(_label(total))
        if self._titles and words.heads_cash(self._titles[0]):
            self._titles = self._titles[1:]

    def _is_under_totals(self, row: Row, line: Line) -> bool:
        """Below a title that says Total, EUR heads the sum in that currency, and is no cash."""
        if not row.has_figure:
            self._totals_follow = bool(words.TOTAL.fullmatch(words.plain(_label(row))))
        bare = not line.asset or currency_named(line.asset)
        self._totals_follow &= not row.has_figure or (bool(bare) and not known(line.quantity))
        return self._totals_follow

    def _is_nicknamed(self, line: Line) -> bool:
        """Total Stock Market, beside a ticker that no line above has, is a fund."""
        name, code = words.plain(line.name), words.plain(line.asset)
        if not (line.symbol and is_code(line.asset)) or words.is_class_name(line.asset):
            return False
        fund = name.startswith("total ") and code not in name.split()
        return fund and all(one.asset != line.asset for one in self.lines)

    def _sums_up(self, line: Line) -> bool:
        """A total may add up the prices too, and then looks like a share called Total."""
        says = words.TOTAL.search if line.kind == "cash" else words.TOTAL.fullmatch
        if not says(words.plain(line.asset)):
            return self._is_a_measure(line)
        return len(above := self.lines) > 1 and _is_the_sum(line, above)

    def _is_a_measure(self, line: Line) -> bool:
        """NET is also a share, and Long may name a bond, so these take two signs of a total."""
        if not (line.figures and words.is_measure(line.asset)) or line.isin or known(line.price):
            return False
        above, coded = self.lines, is_code(line.asset)
        # NAV is a ticker too, and a book's is no less than its holdings.
        small = not self._apart and any(abs(one.value) > abs(line.value) for one in above)
        held = coded and (known(line.quantity) or small)
        if not held and words.plain(line.asset) not in ("net", "long", "short"):
            return True
        thinner = not known(line.quantity) and any(known(one.quantity) for one in above)
        sums = len(above) > 1 and is_a_sum(line, above)
        signs = (sums, thinner or self._apart, not coded)
        return bool(above) and sum(signs) > 1

    def _sums_up_lots(self, line: Line) -> bool:
        """Total Apple, under Apple's lots and with their ticker, looks like one more.

        So does Total cash, under the accounts that it adds up.
        """
        cash = line.kind == "cash"
        if not (line.asset and words.TOTAL.search(words.plain(line.name or line.asset * cash))):
            return False
        lots = [one for one in self.lines if one.asset == line.asset]
        lots = lots or [*takewhile(lambda one: cash and one.kind == "cash", self.lines[::-1])]
        lots = [one for one in lots if not words.TOTAL.search(words.plain(one.name))]
        return bool(lots) and _is_the_sum(line, lots)

    def _is_a_pair(self, row: Row, line: Line) -> bool:
        """A label and its figure, below a wide table and out of line with its values."""
        money = self._full_width > _NARROW and bool(currency_in(row.filled[-1]))
        narrow = len(row.filled) == 2 and (money or len(self._layout.all(*ROLES)) > _NARROW)
        return self._apart and narrow and not known(line.value) and not is_code(line.asset)

    def _total(self, row: Row) -> Total | None:
        fields, value = self._fields, self._fields.column("value")
        figures = fields.figures(row)
        if not figures or (value and figures.keys().isdisjoint(("value", "account"))):
            return self._total_beside(row)
        label = _label(row)
        currency = fields.currency("currency", row) or self._layout.currency(value, row)
        binding = not words.NOT_A_VALUE.search(said := words.plain(label))
        binding &= bool(words.TOTAL.search(said)) or not words.is_measure(label)
        return Total(row.line, label, figures, currency, binding)

    def _total_beside(self, row: Row) -> Total | None:
        """One whose figure does not stand under the values."""
        stray, value = (
            [c for c in row.filled if is_figure(c) and "%" not in c],
            self._fields.column("value"),
        )
        if not stray or not (value or self._fields.column("price")):
            return None
        label = _label(row)
        mark = self._layout.marks.of(label, [*stray[-1:], *(value.cells if value else ())], True)
        binding = len(stray) == 1 and words.is_class_name(label)
        if not known(amount := figure(stray[-1], mark)):
            return None
        return Total(row.line, label, {"value": amount}, binding=binding and value is not None)

    def _without_size(self, row: Row, line: Line) -> None:
        first, body = row.filled[0], self._layout.block.body
        coded = is_code(line.asset) and line.kind != "cash" and not words.is_class_name(line.asset)
        fact = words.FACT.search(words.plain(first))
        amid = not self._apart and body[0].line < row.line < body[-1].line
        if line.asset and (coded or amid) and len(row.filled) > 1 and not fact:
            self._check_numbers(row)
        if coded and len(self._layout.columns) <= _NARROW and not is_a_market(first):
            raise InputError(
                f"Line {row.line} of {self._file} gives no number for {quoted(line.asset)}. Fill "
                "in its size, or remove the line."
            )
        if len(row.filled) == 1 and len(first) < _LONGEST_TITLE and not (coded and amid):
            self._side.open(first, self.entries[-1] is None and not row.after_gap)
            self._titles = [first, *self._above]
            self.entries.append(None)
        elif line.asset and line.kind != "cash" and (coded or known(line.price)):
            (self.watched if known(line.price) else self.unsized).append(line.asset)
        else:
            self.passed.append(row)

    def _is_small_print(self, row: Row, line: Line) -> bool:
        if line.kind == "cash" or line.isin or not line.asset:
            return False
        if is_date(line.asset) or line.asset.endswith(":") or self._is_a_pair(row, line):
            return True
        if is_code(line.asset) or line.terms or known(line.price):
            return False
        sparse = len(row.filled) <= 0.5 * self._full_width
        return bool(words.FACT.search(words.plain(line.asset))) and (sparse or self._apart)

    def _check_numbers(self, row: Row) -> None:
        read = [known(self._layout.number(column, row)) for column in self._sizes]
        for column, is_read in zip(self._sizes, read, strict=True):
            cell = row.cells[column.at]
            if cell and not is_read and (is_figure(cell) or not any(read)):
                raise InputError(
                    f"Line {row.line} has {quoted(cell)} under {quoted(column.name)}, which is not "
                    "a number. Correct it, or remove the line."
                )

    def _note_garbled(self, row: Row, line: Line) -> None:
        column = self._fields.column("quantity")
        cell = row.cells[column.at] if column and "quantity" not in line.figures else ""
        if line.kind != "cash" and cell != line.asset and re.search(r"\w", cell):
            self.garbled.append(f"{quoted(cell)} on line {row.line}")

    def _note_parked(self, row: Row, line: Line) -> None:
        """A share that is taken for cash loses all its risk."""
        doubtful = line.kind == "cash" and line.asset and not words.is_banked(line.asset)
        if doubtful and self._fields.line(row, []).kind != "cash":
            self.parked.append(line.asset)

    def _check_shape(self, row: Row, line: Line) -> None:
        header, currency = self._layout.block.header, self._fields.column("currency")
        if header and header.width and any(map(is_figure, row.cells[header.width :])):
            raise InputError(
                f"Line {row.line} has more cells than there are headings. Put any name or number "
                "that holds a comma in quotation marks."
            )
        if currency and (cell := row.cells[currency.at]) and not line.currency:
            raise which_role(
                f"Line {row.line} has {quoted(cell)} under {quoted(currency.name)}, which is no "
                "currency. Write a code such as USD, or leave the column out.",
                [(currency.name, "ignore")],
            )


def _closed(layout: Layout) -> set[int]:
    """People keep what they have sold in their list. What every row says is about the market."""
    body, closed = layout.block.body, set[int]()
    for column in layout.columns:
        if not column.given and column.heading.says(_ENDING):
            cells = {row.line: row.cells[column.at] for row in body if row.cells[column.at]}
            dated = "status" not in column.heading.words
            gone = {
                line
                for line, cell in cells.items()
                if (is_date(cell) if dated else words.GONE.fullmatch(words.plain(cell)))
            }
            # A Close date in most rows is that of the prices.
            most = 0.5 if column.heading.says("close") else 1
            closed |= gone if len(gone) < most * len(body) else set()
    return closed


def _is_the_sum(line: Line, above: list[Line]) -> bool:
    return any(
        math.isclose(size, sum(one.figures.get(key, 0) for one in above), rel_tol=1e-4)
        for key, size in line.figures.items()
    )


def _label(row: Row) -> str:
    return " ".join(cell for cell in row.filled if not is_figure(cell))


def _is_total(row: Row, line: Line) -> bool:
    """Total SE, and many a fund, has the word in its name."""
    priced = known(line.price) and known(line.quantity)
    said = [cell for cell in row.filled[:3] if words.TOTAL.search(words.plain(cell))]
    if not line.asset:
        return row.has_figure and (
            bool(said) or not (priced or line.figures.keys() == {"quantity"})
        )
    if not said or priced or line.isin:
        return False
    # Total cash may be the only line of cash. Total assets is none, though its section is.
    cash = line.kind == "cash" and any(
        rule.search(words.plain(" ".join(row.filled))) for rule in (words.CASH_WORD, words.OWED)
    )
    if words.is_class_name(said[0]) and not (cash and said[0] == line.asset):
        return said[0] in (row.filled[0], line.asset) or not is_code(line.asset)
    named = _OF_A_NAME.search(words.plain(said[0])) or is_code(line.asset) or cash
    return not named and said[0] in (row.filled[0], line.asset)
