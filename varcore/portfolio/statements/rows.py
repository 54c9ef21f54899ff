"""A table's rows, told apart: holdings, totals, titles of sections, and small print."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field
from statistics import median

from varcore.data.tables.date_text import is_date
from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.portfolio.statements import words
from varcore.portfolio.statements.answers import Answers, Question
from varcore.portfolio.statements.blocks import Row
from varcore.portfolio.statements.currencies import currency_in, currency_named
from varcore.portfolio.statements.figures import dates_ahead, figure, is_figure
from varcore.portfolio.statements.headings import read_heading, scale_in
from varcore.portfolio.statements.identity import Said, identify
from varcore.portfolio.statements.layout import LABELS, Column, Layout
from varcore.portfolio.statements.line import Entries, Figures, Line, Total, known
from varcore.portfolio.statements.symbols import ISIN, is_code, venue_in

SECTION = "Section"
_INSIDE = re.compile(r"^([A-Z0-9.]{1,8}) +[-|] |\(([A-Z0-9:.-]{1,14})\)$")
_NARROW = 3  # columns, in a list that somebody typed


@dataclass
class Rows:
    entries: Entries = field(default_factory=list)
    unsized: list[str] = field(default_factory=list)  # such as those that are only watched
    passed: list[Row] = field(default_factory=list)  # small print

    @property
    def lines(self) -> list[Line]:
        return [entry for entry in self.entries if isinstance(entry, Line)]


class RowReader:
    def __init__(self, layout: Layout, answers: Answers, file: str, listing: dict[str, Said]):
        """`listing` is what other tables say of a code."""
        self.layout, self.answers, self.file, self.listing = layout, answers, file, listing
        self.first = {column.role: layout.first(column.role) for column in layout.columns}
        self.sizes = layout.all("quantity", "value", "weight", "short")
        block = layout.block
        self.titles = [row.filled[0] for row in block.titles[-1:]]
        self.section = ""
        self.usual_width = median(len(row.filled) for row in block.body)
        self.code_column, self.inside = _codes_in(layout)
        codes = self.code_column.cells if self.code_column else []
        self.yahoo_spelling = any(venue_in(code.upper()) for code in codes)
        self.labels = [c for c in layout.all(*LABELS, "") if _is_label(c)]
        self.expiries = self._expiries()
        above = " ".join(cell for row in block.titles for cell in row.filled)
        unit = re.search(
            r"\b(in|em|en) (\w+ )?(thousands|millions|milhares|milhoes|miles|000s?)\b",
            words.plain(above),
        )
        value = self.first.get("value")
        self.scale = max(value.heading.scale, scale_in(unit[0]) if unit else 1) if value else 1.0
        self.sides = {column: self._sides(column) for column in layout.all("side")}

    def read(self) -> Rows:
        rows, apart = Rows([None]), False
        rows.entries += [total for row in self.layout.block.titles if (total := self._total(row))]
        for row in self._without_lots():
            apart |= row.after_gap
            line = self._line(row)
            if self._is_total(row, line):
                rows.entries += filter(None, [self._total(row)])
                apart = True
            elif not any(map(known, line.sizes)):
                self._without_size(row, line, rows, apart)
            elif self._is_small_print(row, line, apart):
                rows.passed.append(row)
            else:
                self._check_numbers(row)
                rows.entries.append(line)
                apart = False
        return rows

    def _text(self, role: str, row: Row) -> str:
        column = self.first.get(role)
        return row.cells[column.at] if column else ""

    def _number(self, role: str, row: Row) -> float:
        return self.layout.number(self.first.get(role), row)

    def _line(self, row: Row) -> Line:
        layout, code = self.layout, row.cells[self.code_column.at] if self.code_column else ""
        if self.inside:
            code = "".join(found.groups("")) if (found := _INSIDE.search(code)) else ""
        names = (
            row.cells[c.at] for c in layout.all("name") if self.inside or c is not self.code_column
        )
        isins = (row.cells[column.at] for column in layout.all("isin"))
        isin = next(filter(None, isins), "")
        line = Line("", row.line, name=next(filter(None, names), ""))
        line.isin = found[0] if (found := ISIN.search(isin)) else isin
        self._measure(line, row)
        line.labels = {c.name: str(row.cells[c.at]) for c in self.labels if row.cells[c.at]}
        if section := self.section or next(iter(self.titles), "") or layout.block.sheet:
            line.labels[SECTION] = section
        said = self._said(row, str(code))
        if not (code or line.name or isin):
            # Cash is often named in another column, or only by its class.
            line.name = next(
                (
                    c
                    for c in row.filled
                    if words.CASH_WORD.search(words.plain(c)) and words.cash_currency(c) is not None
                ),
                "",
            )
            line.name = line.name or said.underlying
        identify(line, said)
        figures = [cell for cell in row.cells if is_figure(cell) and "%" not in cell]
        if line.kind == "cash" and not any(map(known, line.sizes)) and len(figures) == 1:
            column = layout.columns[row.cells.index(figures[0])]
            line.value = line.figures["value"] = layout.number(column, row)
        return line

    def _said(self, row: Row, code: str) -> Said:
        layout, elsewhere = self.layout, self.listing.get(code, Said())
        titles = (self.section, *self.titles, layout.block.sheet)
        strike, coupon = self._number("strike", row), self._number("coupon", row)
        places = [row.cells[c.at] for c in layout.all("exchange")]
        return Said(
            code,
            (*(row.cells[c.at] for c in layout.all("class")), *filter(words.is_class_name, titles)),
            " ".join(filter(None, places)) or elsewhere.exchange or self.answers.exchange,
            self._text("country", row),
            self._text("underlying", row),
            self._text("right", row),
            strike if strike > 0 else None,
            self.expiries.get(self._text("expiry", row)),
            coupon if known(coupon) else None,
            self.answers.file.date_order or "mdy",
            self.yahoo_spelling,
        )

    def _measure(self, line: Line, row: Row) -> None:
        layout, figures = self.layout, self._figures(row)
        line.figures = dict(figures)
        unit = read_heading(self._text("unit", row)).role
        if unit in ("quantity", "weight", "value", "size") and figures:
            size, own = next(iter(figures.values())), "value" if unit == "size" else unit
            percent = own == "weight" and "%" in self._text("unit", row)
            figures = {"share" if own == "weight" else own: size / 100 if percent else size}
        signs = [
            sides.get("-" if c.at in row.dashes else row.cells[c.at])
            for c, sides in self.sides.items()
        ]
        titled = words.SHORT_TITLE.search(
            words.plain(self.section or " ".join(self.titles) or layout.block.sheet)
        )
        classes = [words.plain(row.cells[column.at]) for column in layout.all("class", "account")]
        held = [figures[key] for key in ("quantity", "value") if key in figures] or figures.values()
        short = -1 in signs or "short" in classes or any(size < 0 for size in held)
        if short or (titled and "long" not in titled.string and 1 not in signs):
            figures = {key: -abs(size) for key, size in figures.items()}
        line.quantity, line.value, line.worth = (
            figures.get(key, math.nan) for key in ("quantity", "value", "account")
        )
        line.weight = figures.get("share", figures.get("weight", math.nan))
        line.price, line.rate = abs(self._number("price", row)), self._number("rate", row)
        line.multiplier = abs(self._number("multiplier", row)) or math.nan
        line.currency = self._currency("currency", row) or currency_named(self.section)
        line.price_currency = layout.currency(self.first.get("price"), row)
        line.worth_currency = layout.currency(layout.account_value, row)
        money = layout.currency(self.first.get("value"), row)
        generic = [c for c in layout.all("currency")[1:] if c.rank > self.first["currency"].rank]  # type: ignore[union-attr]
        beside = currency_named(row.cells[generic[0].at]) if generic else ""
        line.value_currency = self._currency("value_currency", row) or (
            money if len(money) == 3 else beside or money
        )

    def _currency(self, role: str, row: Row) -> str:
        text = self._text(role, row)
        return (
            currency_named(text)
            or (text.upper() if re.fullmatch("[A-Za-z]{3}", text) else "")
            or currency_in(text)
        )

    def _figures(self, row: Row) -> Figures:
        layout = self.layout
        figures = {role: self._number(role, row) for role in ("value", "quantity", "weight")}
        figures["account"] = layout.number(layout.account_value, row)
        for column in layout.all("part"):
            figures["quantity"] += part if known(part := layout.number(column, row)) else 0
        for column in layout.all("short"):
            meant = read_heading(re.sub(r"short|vendid[oa]", "", column.heading.words)).role
            key = (
                meant if meant in figures else "quantity" if self.first.get("quantity") else "value"
            )
            if known(short := layout.number(column, row)):
                figures[key] = (figures[key] if known(figures[key]) else 0) - abs(short)
        figures["value"] *= self.scale
        figures["account"] *= layout.account_value.heading.scale if layout.account_value else 1
        return {key: size for key, size in figures.items() if known(size)}

    def _is_total(self, row: Row, line: Line) -> bool:
        said = any(words.TOTAL.search(words.plain(cell)) for cell in row.filled[:3])
        if not line.asset:
            return row.has_figure and (said or not (known(line.quantity) and known(line.price)))
        if not said or (line.kind == "cash" and not words.TOTAL.search(words.plain(line.asset))):
            return False
        if words.is_class_name(line.asset):
            return True
        # Total SE, and many a fund, has the word in its name.
        priced = known(line.price) and known(line.quantity)
        coded = bool(line.isin) or (
            is_code(line.asset) and not words.TOTAL.search(words.plain(line.asset))
        )
        named = re.search(
            r"\b(return|fund|etf|index|se|sa|inc|plc|energies)\b", words.plain(line.asset)
        )
        return not (priced or coded or named)

    def _total(self, row: Row) -> Total | None:
        label = " ".join(cell for cell in row.filled if not is_figure(cell))
        figures, stray = self._figures(row), [cell for cell in row.filled if is_figure(cell)]
        currency = self._currency("currency", row) or self.layout.currency(
            self.first.get("value"), row
        )
        if row in self.layout.block.titles or not figures:
            if len(stray) != 1:
                return None
            column = self.first.get("value")
            self.layout.number(column, self.layout.block.body[0])
            mark = (column.mark if column else None) or "."
            binding = row in self.layout.block.titles
            return Total(row.line, label, {"value": figure(stray[0], mark)}, "", binding)
        return Total(
            row.line, label, figures, currency, not words.NOT_A_VALUE.search(words.plain(label))
        )

    def _without_size(self, row: Row, line: Line, rows: Rows, apart: bool) -> None:
        first, coded = row.filled[0], is_code(line.asset) and not words.is_class_name(line.asset)
        narrow = len(self.layout.columns) <= _NARROW
        amid = not apart and row.line < self.layout.block.body[-1].line
        worded = any(row.cells[column.at] for column in self.sizes)
        if (
            line.asset
            and worded
            and (coded or amid)
            and len(line.asset) < 60
            and not words.FACT.search(words.plain(first))
        ):
            self._check_numbers(row)
        if narrow and coded and line.kind != "cash":
            raise InputError(
                f"Line {row.line} of {self.file} gives no number for {quoted(line.asset)}. Fill in "
                "its size, or remove the line."
            )
        if (
            len(row.filled) == 1
            and len(first) < 50
            and not (coded and len(first) < 6 and not apart and amid)
        ):
            self.section = first
            rows.entries.append(None)
        elif line.asset and (coded or row.has_figure) and not words.FACT.search(words.plain(first)):
            rows.unsized += [line.asset] * (line.kind != "cash")
        else:
            rows.passed.append(row)

    def _is_small_print(self, row: Row, line: Line, apart: bool) -> bool:
        if line.kind == "cash" or line.isin or not line.asset:
            return False
        if is_date(line.asset) or line.asset.endswith(":"):
            return True
        if is_code(line.asset) or line.terms or known(line.price):
            return False
        sparse = len(row.filled) <= 0.5 * self.usual_width
        return bool(words.FACT.search(words.plain(line.asset))) and (sparse or apart)

    def _check_numbers(self, row: Row) -> None:
        for column in self.sizes:
            cell = row.cells[column.at]
            unread = cell and not known(self.layout.number(column, row))
            others = any(known(self.layout.number(other, row)) for other in self.sizes)
            if unread and (is_figure(cell) or not others):
                raise InputError(
                    f"Line {row.line} has {quoted(cell)} under {quoted(column.name)}, which is not "
                    "a number. Correct it, or remove the line."
                )

    def _without_lots(self) -> list[Row]:
        """Where a file gives each holding and then its lots, the lots would count twice."""
        rows = self.layout.block.rows
        for column in self.layout.columns:
            if {"summary", "lot"} <= {cell.lower() for cell in column.cells}:
                rows = [row for row in rows if row.cells[column.at].lower() != "lot"]
        return rows

    def _expiries(self) -> dict[str, object]:
        cells = list(dict.fromkeys(column.cells)) if (column := self.first.get("expiry")) else []
        order = self.answers.file.date_order
        try:
            return dict(zip(cells, dates_ahead(cells, order), strict=True))
        except Question:
            order = "dmy" if self.layout.marks.abroad else "mdy" if self._is_american() else None
            return dict(zip(cells, dates_ahead(cells, order), strict=True))

    def _is_american(self) -> bool:
        return any(column.heading.says("cusip") for column in self.layout.columns)

    def _sides(self, column: Column) -> dict[str, int]:
        return sides_in(
            column,
            self.answers,
            [
                row
                for row in self.layout.block.body
                if not any(words.TOTAL.search(words.plain(cell)) for cell in row.filled[:2])
                and len(row.filled) > 0.5 * self.usual_width
            ],
        )


def sides_in(column: Column, answers: Answers, rows: list[Row]) -> dict[str, int]:
    """The sign that each word of the column stands for."""
    cells = list(dict.fromkeys(filter(None, (row.cells[column.at] for row in rows))))
    if answers.short:
        return {
            cell: -1 if (words.plain(cell) or cell) in answers.short else 1
            for cell in [*cells, "-"]
        }
    if (
        column.heading.says("short")
        and not column.heading.says("long")
        and all(len(c) < 6 and c.lower() not in ("long", "short") for c in cells)
    ):
        return {
            cell: -1 if words.YES.fullmatch(words.plain(cell)) or words.plain(cell) == "s" else 1
            for cell in cells
        }
    sides = {cell: words.side_of(cell) for cell in cells}
    if unknown := [cell for cell, side in sides.items() if not side]:
        raise Question(
            f"Under {quoted(column.name)}, it is not clear whether {listed(map(quoted, unknown))} "
            f"means long or short. Set `short` to the word that means short, or to 'none'.",
            "short",
            (*map(str, cells), "none"),
        )
    return sides | ({"-": -1} if "+" in sides else {})


def _codes_in(layout: Layout) -> tuple[Column | None, bool]:
    """The column of tickers, and whether they stand inside names, as in Apple (AAPL)."""
    if symbols := layout.all("symbol"):
        return max(symbols, key=lambda c: (c.given, len(set(c.cells)) > 1, -c.rank)), False
    for column in layout.all("name"):
        inside = [found[0] for cell in column.cells if (found := _INSIDE.search(cell))]
        if 2 * len(inside) > len(column.cells) and 2 * len(set(inside)) > len(inside):
            return column, True
        if _holds_tickers(column, has_isin=bool(layout.first("isin"))):
            return column, False
    return None, False


def _holds_tickers(column: Column, has_isin: bool) -> bool:
    """Under Asset or Instrument stand tickers or names. Beside an ISIN, Name holds names."""
    vague = column.heading.rank > 0 or column.heading.role != "name"
    if has_isin and not (vague and column.mostly(lambda cell: " " not in cell, 0.8)):
        return False
    return column.mostly(lambda c: is_code(c) or (vague and " " not in c and not c.istitle()), 0.3)


def _is_label(column: Column) -> bool:
    """A column that is not understood is kept if it sorts the lines into groups."""
    if column.role:
        return True
    counts = Counter(column.cells)
    return not column.numeric and (
        len(counts) < len(column.cells) or not any(map(str.isdigit, "".join(counts)))
    )
