"""Which column of a table holds what: by its heading and its cells."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from varcore.data.tables.date_text import is_date
from varcore.portfolio.statements import words
from varcore.portfolio.statements.answers import Answers
from varcore.portfolio.statements.blocks import IDENTITIES, Block, Row
from varcore.portfolio.statements.currencies import SHARING, currency_in, currency_named
from varcore.portfolio.statements.figures import Marks, figure, is_figure
from varcore.portfolio.statements.headings import ROLES, Heading, read_heading
from varcore.portfolio.statements.symbols import ISIN, is_code
from varcore.portfolio.statements.venues import is_a_country_code

LABELS = ("account", "sector", "desk", "label", "class", "country", "exchange")
_LARGE = ("face", "quantity", "value", "notional", "size", "short", "part", "cost", "")
_NUMERIC = (*_LARGE[:-1], "price", "weight", "rate", "multiplier", "strike", "coupon")
_SAMPLE = 40


@dataclass(eq=False)
class Column:
    at: int
    name: str  # the heading, made unique
    heading: Heading
    cells: list[str]
    role: str
    rank: int
    given: bool = False  # the role is the user's
    currency_at: int | None = None  # the column beside it that names its currency
    mark: str | None = None

    def mostly(self, test: Callable[[str], object], share: float = 0.5) -> bool:
        some = self.cells[:: len(self.cells) // _SAMPLE + 1]
        return sum(bool(test(cell)) for cell in some) > share * len(some)

    @property
    def numeric(self) -> bool:
        return self.mostly(is_figure, 0.2 if self.role in _NUMERIC else 0.5)


class Layout:
    def __init__(self, block: Block, answers: Answers, marks: Marks) -> None:
        self.block, self.marks = block, marks
        self.columns = [self._column(at, name, answers) for at, name in enumerate(block.headings)]
        self._attach_currencies()
        for column in self.columns:
            if column.cells and not column.given:
                column.role = _by_content(column)
        self._find_identity()
        for column in self.all("size"):
            alone = len(self.all("size", "quantity", "value", "weight")) == 1
            if not (column.given or column.at or alone) and _are_serial(column.cells):
                column.role = "ignore"
        self.account_value: Column | None = None  # beside a value in the asset's own currency
        self.scale = 1.0  # what a 1 among its amounts stands for, by a title or a footnote

    def all(self, *roles: str) -> list[Column]:
        """The likeliest first."""
        found = [column for column in self.columns if column.role in roles and column.cells]
        return sorted(found, key=lambda column: (not column.given, column.rank))

    def first(self, *roles: str) -> Column | None:
        return next(iter(self.all(*roles)), None)

    def number(self, column: Column | None, row: Row) -> float:
        if column is None or not row.cells[column.at]:
            return math.nan
        if column.mark is None:
            column.mark = self.marks.of(column.name, column.cells, column.role in _LARGE)
        return figure(row.cells[column.at], column.mark)

    def currency(self, column: Column | None, row: Row) -> str:
        """Of an amount, as its cell, its neighbour or its heading says."""
        if column is None:
            return ""
        beside = "" if column.currency_at is None else currency_named(row.cells[column.currency_at])
        own, above = currency_in(row.cells[column.at]), column.heading.currency
        return beside or (above if above in SHARING.get(own, ()) else own or above)

    @property
    def is_named(self) -> bool:
        return bool(self.all(*IDENTITIES, "underlying"))

    @property
    def is_sized(self) -> bool:
        return bool(self.all("quantity", "value", "weight", "size", "short"))

    def shown_role(self, column: Column) -> str:
        if column.role in LABELS:
            return column.role if column.role in ROLES else "label"
        return column.role if column.role in ROLES and column.cells else "ignore"

    def _column(self, at: int, name: str, answers: Answers) -> Column:
        heading = read_heading(self.block.header.cells[at] if self.block.header else "")
        given = answers.role_of(name)
        role = given or heading.role
        return Column(at, name, heading, self.block.column(at), role, heading.rank, bool(given))

    def _attach_currencies(self) -> None:
        """Some files follow each amount with its currency, or share one heading between them."""
        coded = [
            c for c in self.columns if c.cells and not c.given and c.mostly(currency_named, 0.8)
        ]
        repeated = sum(c.role == "currency" and c.rank == 1 for c in coded) > 1
        for column in coded:
            left = self.columns[column.at - 1] if column.at else None
            right = self.columns[column.at + 1] if column.at + 1 < len(self.columns) else None
            if column.role in _NUMERIC and right and right.numeric and not right.heading.text:
                right.heading, right.currency_at = column.heading, column.at
                if not right.given:
                    right.role, right.rank = column.role, column.rank
            elif (repeated or not column.heading.text) and left and left.numeric and left.role:
                left.currency_at = column.at
            else:
                continue
            column.role, column.given = "ignore", True

    def _find_identity(self) -> None:
        if not self.first("symbol"):
            for column in self.all("isin"):
                if column.rank == 2 and column.mostly(_is_ticker):
                    column.role = "symbol"
        names = self.all("name")
        for column in self.all("") if names and not self.all("symbol", "isin") else ():
            near, some = abs(column.at - names[0].at) == 1, len(set(column.cells))
            if near and some > max(2, 0.9 * len(column.cells)) and column.mostly(_is_ticker, 0.7):
                column.role = "symbol"
        if self.is_named:
            # Of a fund's name and its holdings' names, the second vary.
            for column in self.all("name"):
                column.rank -= 2 * len(set(column.cells))
            return
        vague = [
            column
            for column in self.all("", "label", "ignore", "flow")
            if not column.given and not column.numeric and not column.mostly(is_date)
            if column.role == "" or column.at == 0 or column.heading.says("fund|etf|issuer")
        ]
        for column in sorted(vague, key=lambda c: (not c.mostly(is_code), c.at))[:1]:
            column.role, column.rank = "name", 1
            column.heading = replace(column.heading, rank=1)


def _is_ticker(cell: str) -> bool:
    return is_code(cell) and not is_figure(cell) and not (len(cell) > 7 and cell.isalnum())


def _are_serial(cells: list[str]) -> bool:
    """Under Position may stand the number of the row, or of the trade."""
    figures = list(filter(is_figure, cells))
    if not figures or not all(re.fullmatch(r"\d{1,18}", cell) for cell in figures):
        return False
    first, *rest = numbers = [int(cell) for cell in figures]
    counted = numbers == list(range(first, first + len(numbers)))
    issued = min(numbers) > 10**7 and all(number % 1000 for number in numbers[:2])
    return (counted and len(rest) > 1) or (issued and max(numbers) < 10 * min(numbers))


def _by_content(column: Column) -> str:
    """The heading's role, if the cells bear it out."""
    role, heading = column.role, column.heading
    distinct = set(column.cells)
    if column.numeric:
        if role in ("", "size") and heading.rank != 1 and distinct == {"1", "-1"}:
            return "side"
        if role == "size" and heading.says(r"\w+ (id|no|nr|number|ref|reference|key)$"):
            return "ignore"
        if role == "short" and distinct <= {"0", "1"}:
            return "side"
        if role == "name":
            return "symbol" if heading.words in ("asset", "stock") else ""
        if role == "flow" and heading.says("net amount"):
            return "size"
        if role == "currency" and not column.mostly(re.compile(r"\d{3}").fullmatch, 0.8):
            return "ignore"  # the gain on the currency; three digits may be its ISO number
        unclear = role in ("desk", "class", "exchange", "unit") and column.at > 0
        return "" if unclear and not column.heading.says("code|id|no|number") else role
    if role in ("isin", "symbol") and heading.says(r"symbo\w+|simbolo|ticker"):
        return "symbol"
    if role in ("", "symbol", "name") and column.mostly(ISIN.fullmatch, 0.8):
        return "isin"
    if role == "short":
        return "side"
    if heading.words == "region" and column.mostly(is_a_country_code, 0.8):
        return "country"
    if role == "flow" and column.mostly(is_date):
        return role
    if role in ("", "class", "flow", "label", "desk", *_NUMERIC) and _are_sides(distinct, role):
        return "side"
    if role in ("", *_NUMERIC) and column.mostly(currency_named, 0.8):
        return "currency" if column.at else role and "name"
    if role in _NUMERIC:
        return "name" if role in ("size", "value", "quantity") and heading.rank else "ignore"
    if role == "" and {cell.lower() for cell in distinct} <= {"call", "put"}:
        return "right"
    if role == "" and column.mostly(is_date):
        return "when"
    return role


def _are_sides(distinct: set[str], role: str) -> bool:
    """A lone letter may be a share class, so under another heading it takes one of each side."""
    sides = {cell: words.side_of(cell) for cell in distinct}
    spelt = {side for cell, side in sides.items() if len(cell) > 2 and len(cell.split()) < 3}
    if {1, -1} <= spelt or (role != "class" and "short" in map(words.plain, distinct)):
        return True
    paired = sorted(sides.values()) == [-1, 1] and role != "desk"
    return paired or (0 not in sides.values() and all(len(cell) > 3 for cell in distinct))
