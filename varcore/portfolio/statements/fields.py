"""One row's cells to a line: what is held, how much of it, and in which currencies."""

import datetime
import math
import re
from collections.abc import Mapping
from dataclasses import replace

from varcore.portfolio.statements import words
from varcore.portfolio.statements.answers import Answers
from varcore.portfolio.statements.blocks import Row
from varcore.portfolio.statements.contracts import future_in, is_rootless_option, option_in
from varcore.portfolio.statements.currencies import currency_in, currency_named
from varcore.portfolio.statements.figures import dates_ahead, is_figure
from varcore.portfolio.statements.headings import read_heading
from varcore.portfolio.statements.identity import Said, identify
from varcore.portfolio.statements.layout import LABELS, Column, Layout
from varcore.portfolio.statements.line import Figures, Line, known
from varcore.portfolio.statements.sides import is_short
from varcore.portfolio.statements.symbols import ISIN, is_code, venue_in
from varcore.portfolio.statements.venues import country_of_headings, is_a_market

SECTION = "Section"
_INSIDE = re.compile(r"^([A-Z0-9.]{1,8}) +[-|] |\(([A-Z0-9:.-]{1,14})\)$|^(\d\w{3,5}) [^\0-~]")
_LEADING = re.compile(r"^([A-Z]{1,5}(?:[./][A-Z])?) (?![A-Z]{3} \d)[A-Z]")


class Fields:
    def __init__(self, layout: Layout, answers: Answers, markets: Mapping[str, str]) -> None:
        """`markets` has the exchange that another table gives for a code."""
        self.layout, self.answers, self._markets = layout, answers, markets
        self._by_role = {column.role: layout.all(column.role) for column in layout.columns}
        self._codes, self._inside = _codes_in(layout)
        suffixed = self._codes and any(venue_in(code.upper()) for code in self._codes.cells)
        currencies = set(column.cells) if (column := self.column("currency")) else set()
        self._yahoo_spelling = bool(suffixed) and len(currencies) < 2
        self._labels = [column for column in layout.all(*LABELS, "") if _is_label(column)]
        self._country = country_of_headings(layout.block.headings)
        self._expiries = self._read_expiries()
        self._scale = self._scale_of(value) if (value := self.column("value")) else 1.0
        self._count = counted.heading.scale if (counted := self.column("quantity")) else 1.0

    @property
    def code_column(self) -> Column | None:
        return self._codes or self.column("name")

    def column(self, role: str) -> Column | None:
        return next(iter(self._by_role.get(role, ())), None)

    def line(self, row: Row, titles: list[str]) -> Line:
        """Still without its side. `titles` stand over it, the nearest first."""
        code = str(row.cells[self._codes.at]) if self._codes else ""
        if self._inside:
            code = "".join(found.groups("")) if (found := self._inside.search(code)) else ""
        names = [c for c in self._by_role.get("name", ()) if c is not self._codes]
        names += [self._codes] if self._codes and self._inside else []
        isin = next(filter(None, self._texts("isin", row)), "")
        line = Line("", row.line, name=next(filter(None, (row.cells[c.at] for c in names)), ""))
        line.isin = found[0] if (found := ISIN.search(isin)) else str(isin)
        self._measure(line, row, titles)
        line.labels = {c.name: str(row.cells[c.at]) for c in self._labels if row.cells[c.at]}
        line.labels |= {SECTION: titles[0]} if titles else {}
        if not (code or line.name or isin):
            # Cash is often named in another column, or only by its class.
            line.name = next(filter(words.is_cash_word, row.filled), self._text("underlying", row))
        identify(line, self._said(row, code, titles))
        if line.kind in ("future", "other") and (notional := self.column("notional")):
            line.notional = self.layout.number(notional, row) * self._scale_of(notional) or math.nan
            line.notional_currency = self.layout.currency(notional, row)
            if known(line.notional) and not line.figures:
                line.value = line.figures["value"] = 0.0
        figures = [cell for cell in row.cells if is_figure(cell) and "%" not in cell]
        if not line.figures and len(figures) == 1 and words.is_cash_word(row.filled[0]):
            column = self.layout.columns[row.cells.index(figures[0])]
            line.value = line.figures["value"] = self.layout.number(column, row)
        return line

    def take_side(self, line: Line, row: Row, titled: bool) -> bool:
        """Whether it is short for no other reason than that it is `titled` so."""
        sides = self._by_role.get("side", ())
        titled &= line.kind != "cash" and not any(row.cells[column.at] for column in sides)
        typed = "short" in map(
            words.plain, (*self._texts("class", row), *self._texts("account", row))
        )
        typed |= any(words.BORROWED.search(words.plain(cell)) for cell in self._texts("class", row))
        # Beside a notional, a much smaller value is a gain or a loss, and has its own sign.
        gain = abs(line.value) < 0.9 * abs(line.notional)
        owed = line.value < 0 and line.kind != "future" and not gain
        signed = line.quantity < 0 or line.notional < 0 or owed
        said = any(is_short(column, row, self.answers) for column in sides)
        if said or typed or signed or titled:
            for size in ("quantity", "notional", *(() if gain else ("value", "weight", "worth"))):
                setattr(line, size, -abs(getattr(line, size)))
        return titled and not (typed or signed)

    def figures(self, row: Row) -> Figures:
        layout = self.layout
        figures = {role: self._number(role, row) for role in ("value", "quantity", "weight")}
        for column in self._by_role.get("part", ()):
            figures["quantity"] += part if known(part := layout.number(column, row)) else 0
        for column in self._by_role.get("short", ()):
            key = read_heading(re.sub(r"short|vendid[oa]", "", column.heading.words)).role
            key = key if key in figures else "quantity" if self.column("quantity") else "value"
            if known(short := layout.number(column, row)):
                figures[key] = (figures[key] if known(figures[key]) else 0) - abs(short)
        figures["value"] *= self._scale
        figures["quantity"] *= self._count
        if account := layout.account_value:
            figures["account"] = layout.number(account, row) * self._scale_of(account)
        return {key: size for key, size in figures.items() if known(size)}

    def currency(self, role: str, row: Row) -> str:
        text = self._text(role, row)
        other = text.upper() if re.fullmatch("[A-Za-z]{3}", text) else currency_in(text)
        return currency_named(text) or other

    def _scale_of(self, money: Column) -> float:
        return max(money.heading.scale, self.layout.scale)

    def _texts(self, role: str, row: Row) -> list[str]:
        return [row.cells[column.at] for column in self._by_role.get(role, ())]

    def _text(self, role: str, row: Row) -> str:
        return next(iter(self._texts(role, row)), "")

    def _number(self, role: str, row: Row) -> float:
        return self.layout.number(self.column(role), row)

    def _said(self, row: Row, code: str, titles: list[str]) -> Said:
        strike, coupon = self._number("strike", row), self._number("coupon", row)
        exchange = " ".join(filter(None, self._texts("exchange", row))) or self._markets.get(code)
        # A report by market may list its bank accounts as one more.
        banked = filter(words.is_cash_word, () if code else self._texts("exchange", row))
        parked = ["cash" for title in titles[:1] if words.heads_cash(title)]
        classes = filter(words.names_one_class, titles)
        coins = ["crypto"] if self._codes and self._codes.heading.says(r"coins?|crypto\w*") else []
        return Said(
            code,
            (*self._texts("class", row), *banked, *coins, *parked, *classes),
            exchange or self.answers.exchange or next(filter(is_a_market, titles), ""),
            self._text("country", row) or (self._country and self._country_above(titles)),
            self._text("underlying", row),
            self._text("right", row),
            strike if strike > 0 else None,
            self._expiries.get(self._text("expiry", row)),
            coupon if known(coupon) else None,
            self.answers.file.date_order or ("dmy" if self.layout.marks.abroad else "mdy"),
            self._yahoo_spelling,
        )

    def _country_above(self, titles: list[str]) -> str:
        """The headings' own, unless the table is titled as the broker's American one."""
        american = titles and re.search(r"\bUSA?\b|米国", titles[0])
        return "US" if american else self._country

    def _measure(self, line: Line, row: Row, titles: list[str]) -> None:
        layout, unit = self.layout, self._text("unit", row)
        sizes = line.figures = self.figures(row)
        if (role := read_heading(unit).role) in ("quantity", "weight", "value", "size") and sizes:
            size = next(iter(sizes.values())) / (
                100 if "%" in unit and "weight" not in sizes else 1
            )
            sizes = {"value" if role == "size" else role: size}
        line.quantity, line.value, line.weight, line.worth = (
            sizes.get(key, math.nan) for key in ("quantity", "value", "weight", "account")
        )
        line.price, line.rate = abs(self._number("price", row)), self._number("rate", row)
        line.multiplier = abs(self._number("multiplier", row)) or math.nan
        if (times := self.column("multiplier")) and times.given and not self.column("quantity"):
            line.value *= line.multiplier if known(line.multiplier) else 1
        line.currency = self.currency("currency", row) or currency_named("".join(titles[:1]))
        line.price_currency = layout.currency(self.column("price"), row)
        line.worth_currency = layout.currency(layout.account_value, row)
        money = layout.currency(self.column("value"), row)
        # Beside a market's currency, a plain Currency is the value's.
        columns = self._by_role.get("currency", [])
        plainer = [row.cells[c.at] for c in columns if c.rank > columns[0].rank]
        beside = currency_named(plainer[0]) if plainer and len(money) != 3 else ""
        line.value_currency = self.currency("value_currency", row) or beside or money

    def _read_expiries(self) -> dict[str, datetime.date | None]:
        cells = list(dict.fromkeys(column.cells)) if (column := self.column("expiry")) else []
        american = any(column.heading.says("cusip") for column in self.layout.columns)
        usual = "dmy" if self.layout.marks.abroad else "mdy" if american else None
        return dict(
            zip(cells, dates_ahead(cells, self.answers.file.date_order, usual), strict=True)
        )


def _codes_in(layout: Layout) -> tuple[Column | None, re.Pattern[str] | None]:
    """The column of tickers, and how to find them if they stand in names, as in Apple (AAPL)."""
    symbols = layout.all("symbol")
    symbols.sort(key=lambda column: (not column.given, len(set(column.cells)) < 2))
    for column in symbols[:1] or layout.all("name"):
        inside = [found[0] for cell in column.cells if (found := _INSIDE.search(cell))]
        if 2 * len(inside) > len(column.cells) and 2 * len(set(inside)) > len(inside):
            return column, _INSIDE
        both = column.heading.says("positions|symbol (and )?(description|name)")
        if both and column.mostly(lambda cell: _LEADING.search(cell) and not is_code(cell), 0.7):
            return column, _LEADING
        # Labels with one figure, below a wide table, would outnumber a few tickers.
        full = [row.cells[column.at] for row in layout.block.body if len(row.filled) > 2]
        own = replace(column, cells=[*filter(None, full)] or column.cells)
        if symbols or any(_holds_tickers(c, bool(layout.first("isin"))) for c in (column, own)):
            return column, None
    return None, None


def _holds_tickers(column: Column, has_isin: bool) -> bool:
    """Under Asset or Instrument stand tickers or names. Beside an ISIN, Name holds names."""
    vague = column.heading.rank > 0 or column.heading.role != "name"
    if has_isin and not (vague and column.mostly(lambda cell: " " not in cell, 0.8)):
        return False

    def is_coded(cell: str) -> bool:
        word = vague and " " not in cell and not cell.istitle()
        contract = is_rootless_option(cell) or option_in(cell) or future_in(cell, False)
        return bool(is_code(cell) or word or contract)

    return column.mostly(is_coded, 0.3)


def _is_label(column: Column) -> bool:
    """A column that is not understood is kept if it may sort the lines into groups."""
    distinct = set(column.cells)
    worded = len(distinct) < len(column.cells) or not re.search(r"\d", "".join(distinct))
    return bool(column.role) or (worded and not column.numeric)
