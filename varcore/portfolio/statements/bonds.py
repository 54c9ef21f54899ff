"""A list of bonds or cash flows, read with the same care as positions."""

import math
import re
from collections.abc import Iterator
from itertools import product
from typing import Any

import pandas as pd

from varcore.data.wording import quoted
from varcore.errors import InputError
from varcore.notes import WARNING, Note, as_notes
from varcore.portfolio.holdings import Bond
from varcore.portfolio.instruments.bond import KINDS
from varcore.portfolio.statements import words
from varcore.portfolio.statements.answers import Answers, which_role
from varcore.portfolio.statements.blocks import Block, Row, read_blocks
from varcore.portfolio.statements.contracts import bond_in
from varcore.portfolio.statements.currencies import currency_named
from varcore.portfolio.statements.figures import Marks, dates_ahead, is_figure
from varcore.portfolio.statements.headings import read_heading
from varcore.portfolio.statements.layout import LABELS, Column, Layout
from varcore.portfolio.statements.line import known
from varcore.portfolio.statements.sides import is_short
from varcore.portfolio.statements.totals import agree

PER_YEAR = {"years": 1, "months": 12, "weeks": 52, "days": 365, "business_days": 252}
_TIME_WORDS = {
    "business_days": r"du|bd|dias uteis|(business|working) days",
    "days": r"days?|dias?|dc|tage|jours|d|dtm",
    "weeks": r"weeks?|semanas?|w|wk",
    "months": r"months?|mes|meses|monate|mois|m|mo|mos",
    "years": r"years?|anos?|jahre|ans|annees|y|yrs?|a",
}
_TERM = (
    r"matur\w+|mat|venc\w*|due|term|tenor|prazo|plazo|\w*laufzeit|\w*falligkeit|echeance|scadenza"
)
_ASIDE = r"yield|ytm|duration|accrued|price|preco|rating|next|last|first|day count|purchase"
_ASIDE += r"|(issue|settle\w*|trade) date|date of issue|emissao|compra$|aplicacao|coupon date"
_RULES = (
    ("ignore", rf"{_ASIDE}|%.*(portfolio|assets)"),
    ("kind", r"kind|type|tipo|indexador"),
    ("index", r"vna|index( ratio)?$"),
    ("spread", r"^spread$|margin|^spread (%|bps?)$"),
    ("curve", r"curve|curva"),
    ("frequency", r"freq\w*|coupons|payments|per year|periodicidade"),
    ("maturity", rf"{_TERM}|expir\w+|redemption date|years?|anos?|months?|meses|days|dias|du"),
    ("coupon", r"coupon|cpn|cupom|cupon|kupon|cedola|zins\w*|rate|taxa|interest|juros"),
    ("face", r"face|par|nominale?|principal|notional|nennwert|nocional"),
    ("maturity", r"date|data|fecha|datum"),
)
ROLES = ("name", "face", "quantity", "maturity", *PER_YEAR, "coupon", "frequency", "side")
ROLES += ("currency", "kind", "index", "spread", "curve", "coupon_fraction", "label", "ignore")
_KINDS = {r"float\w*|frn|flutuante": "floating", r"link\w+|inflation|tips|real": "linked"}
_FREQUENCIES = {r"semi\w*|semes\w+|halb\w+|s|sa|6m": 2, r"annual\w*|anual|yearly|jahrlich|a|12m": 1}
_FREQUENCIES |= {r"quarter\w*|trimes\w+|q|3m": 4, r"month\w*|mensal|m|1m": 12, "zero|none": 2}
_LEAST_COUPON = 0.1  # below it, 0.05 more likely means 5%


def read_bonds(
    content: bytes | str | pd.DataFrame, name: str = "the list", **given: Any
) -> tuple[tuple[Bond, ...], list[Note]]:
    """Every table with an amount and a maturity. The keywords answer the reader's questions."""
    answers = Answers.of(given, ROLES)
    data = content.encode(errors="replace") if isinstance(content, str) else content
    blocks, marks, notes = read_blocks(data, name, answers.file)
    tables = [_Table(block, answers, marks) for block in blocks if block.header and block.body]
    bonds: list[Bond] = []
    for table in tables:
        if table.term and (table.first("face") or table.first("quantity")):
            bonds += table.bonds(len(bonds))
            notes += table.notes
    if not bonds:
        raise InputError(
            f"No bonds were found in {name}. It needs a column headed amount and one headed "
            "maturity (a date, or years); name, coupon and frequency are optional."
        )
    answers.check_headings(heading for table in tables for heading in table.block.headings)
    return tuple(bonds), list(as_notes((*notes, *marks.notes), "reading"))


def maturity_from(text: str) -> Any:
    """A typed number of years. Anything else is left for `Bond` to read as a date, or refuse."""
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return text


class _Table(Layout):
    def __init__(self, block: Block, answers: Answers, marks: Marks) -> None:
        super().__init__(block, answers, marks)
        self.answers, self.notes = answers, list[str]()
        for column in self.columns:
            if not column.given:
                column.role, column.rank = _role_of(column)
        self.term = self.first("maturity", *PER_YEAR)

    def bonds(self, before: int) -> Iterator[Bond]:
        rows, totals = [], []
        for row in self.block.body:
            label = self._name(row)
            unnamed = not label and self.first("name") and not row.cells[self.term.at]  # type: ignore[union-attr]
            is_total = words.TOTAL.search(
                words.plain(label or row.filled[0])
            ) and words.is_class_name(label or row.filled[0])
            average = re.search(r"^(weighted |wtd )?(average|avg|media)\b", words.plain(label))
            (totals if unnamed or is_total or average else rows).append(row)
        self._ask_about_strangers(rows)
        amounts = [self._amount(row) for row in rows]
        terms = zip(rows, amounts, self._maturities(rows), self._coupons(rows), strict=True)
        for place, (row, amount, maturity, coupon) in enumerate(terms, before + 1):
            short = any(is_short(column, row, self.answers) for column in self.all("side"))
            yield Bond(
                self._name(row) or f"Flow {place}",
                -abs(amount) if short else amount,
                maturity,
                coupon,
                self._frequency(row),
                **self._terms(row),
            )
        self._check_totals(totals, rows)

    def _name(self, row: Row) -> str:
        return next((str(cell) for c in self.all("name") if (cell := row.cells[c.at])), "")

    def _required(self, column: Column, row: Row) -> float:
        if not known(number := self.number(column, row)):
            raise InputError(
                f"Line {row.line} has {quoted(row.cells[column.at])} under {quoted(column.name)}, "
                "which is not a number. Correct it, or remove the line."
            )
        return number

    def _amount(self, row: Row) -> float:
        face, count = self.first("face"), self.first("quantity")
        if face is None or count is None:
            column = face or count
            assert column is not None
            terms = bond_in(self._name(row), True)
            if face is None and terms and terms.underlying:
                return 1000 * self._required(column, row)  # the face of a Brazilian title
            if face is None and not column.heading.says("par|face|nominal|nom"):
                raise which_role(
                    f"{quoted(column.name)} may count bonds, or be their face value. If it "
                    "counts them, add a column with the face value of one.",
                    [(column.name, "face")],
                )
            return self._required(column, row) * column.heading.scale
        each, number = self._required(face, row), self._required(count, row)
        if (
            face.given
            or count.given
            or (
                face.rank == 0
                and max(
                    abs(self.number(face, r))
                    for r in self.block.body
                    if r.cells[count.at] and r.cells[face.at]
                )
                <= 10_000
            )
        ):
            return math.copysign(each * number, min(each, number))
        if face.rank > 0 and not count.heading.says("par|face|nominal|nom"):
            raise which_role(
                f"{quoted(face.name)} may be the face value of one bond, of all, or a price.",
                [(face.name, "face"), (count.name, "ignore"), (face.name, "ignore")],
            )
        if (
            abs(each) != abs(number)
            and abs(each / (number or 1)) not in (100, 1000)
            and face.rank == 0
        ):
            raise which_role(
                f"{quoted(face.name)} may be that of one bond, or of all.",
                [(face.name, "face"), (count.name, "ignore")],
            )
        return each * face.heading.scale if face.rank == 0 else number

    def _maturities(self, rows: list[Row]) -> list[Any]:
        column = self.term
        assert column is not None
        cells = [row.cells[column.at] for row in rows]
        dates = dates_ahead(
            cells, self.answers.file.date_order, "dmy" if self.marks.abroad else None
        )
        unit = column.role if column.role in PER_YEAR else _unit_in(column.heading.words)
        years = [
            self.number(column, row) for row, date in zip(rows, dates, strict=True) if not date
        ]
        vague = not column.given and not column.heading.says(r"matur\w+|venc\w+|due")
        if not unit and any(n > 100 or (vague and n > 30) for n in years if not 1990 < n < 2200):
            raise which_role(
                f"The unit of time under {quoted(column.name)} is not given.",
                product([column.name], PER_YEAR),
            )
        found: list[Any] = []
        for row, cell, date in zip(rows, cells, dates, strict=True):
            tenor = re.fullmatch(r"(\d+(?:[.,]\d+)?) ?([^\W\d]+)", cell)
            if tenor and (own := _unit_in(words.plain(tenor[2]))) and not date:
                found.append(float(tenor[1].replace(",", ".")) / PER_YEAR[own])
            elif date or not is_figure(cell):
                found.append(date or str(cell))
            else:
                found.append(self.number(column, row) / PER_YEAR[unit or "years"])
        return found

    def _coupons(self, rows: list[Row]) -> list[float]:
        column = self.first("coupon", "coupon_fraction")
        if column is None:
            named = [bond_in(self._name(row), True) for row in rows]
            rates = [
                terms.coupon or 0.0 if terms and (terms.expiry or "%" in self._name(row)) else 0.0
                for terms, row in zip(named, rows, strict=True)
            ]
            self.notes += ["The coupons were read from the bonds' names."] * any(rates)
            return rates
        rates = [self._required(column, row) if row.cells[column.at] else 0.0 for row in rows]
        said = (
            column.given or column.mostly(lambda cell: "%" in cell) or column.heading.says("%|bps?")
        )
        if not said and 0 < max(rates, default=0) < _LEAST_COUPON:
            raise which_role(
                f"Under {quoted(column.name)}, {max(rates):g} may be in percent or a fraction.",
                product([column.name], ("coupon", "coupon_fraction")),
            )
        scale = (
            100 if column.role == "coupon_fraction" else 0.01 if column.heading.says("bps?") else 1
        )
        return [float(f"{rate * scale:.15g}") for rate in rates]

    def _frequency(self, row: Row) -> Any:
        column = self.first("frequency")
        cell = row.cells[column.at] if column else ""
        named = (
            n for rule, n in _FREQUENCIES.items() if re.match(rf"(?:{rule})\b", words.plain(cell))
        )
        if count := next(named, 0):
            return count
        number = self.number(column, row)
        if column and number > 0 and column.heading.says("months|meses"):
            return 12 / number
        return number if number > 0 else 2 if known(number) or not cell else str(cell)

    def _ask_about_strangers(self, rows: list[Row]) -> None:
        """With no coupon found, a column of small numbers that is not understood may be it."""
        for column in self.all("") if not self.first("coupon", "coupon_fraction") else ():
            if (
                column.numeric
                and column.at
                and all(0 <= self.number(column, row) < 30 for row in rows)
            ):
                raise which_role(
                    f"The column {quoted(column.name)} is not understood.",
                    product([column.name], ("coupon", "ignore")),
                )

    def _terms(self, row: Row) -> dict[str, Any]:
        def text(role: str) -> str:
            return next((str(row.cells[column.at]) for column in self.all(role)), "")

        said, spread = words.plain(text("kind")), self.first("spread")
        titled = bond_in(f"{text('kind')} {self._name(row)}", True)
        kind = next(
            (kind for rule, kind in _KINDS.items() if re.search(rf"\b({rule})\b", said)), ""
        )
        index = self.number(self.first("index"), row)
        # A name alone makes it Brazilian only beside its VNA: otherwise the row gives its terms.
        if titled and titled.underlying in KINDS and (known(index) or bond_in(text("kind"), False)):
            kind = titled.underlying
        money = self.currency(self.first("face"), row)
        currency = currency_named(text("currency")) or text("currency") or money * (len(money) == 3)
        terms: dict[str, Any] = {
            "kind": kind or "fixed",
            "curve": text("curve"),
            "currency": currency,
        }
        terms["labels"] = tuple((c.name, str(row.cells[c.at])) for c in self.all("label"))
        if known(index):
            terms["index"] = index
        if spread and kind in ("floating", "LFT") and known(margin := self.number(spread, row)):
            terms["spread"] = margin / (100 if spread.heading.says("bps?") else 1)
        return terms

    def _check_totals(self, totals: list[Row], rows: list[Row]) -> None:
        column = self.first("face") if not self.first("quantity") else None
        for total in totals:
            self.notes.append(f"Left out, as a total: line {total.line}.")
            stated = self.number(column, total)
            if not known(stated) or not words.TOTAL.search(words.plain(" ".join(total.filled))):
                continue
            start = max((t.line for t in totals if t.line < total.line), default=0)
            runs = (rows, [row for row in rows if start < row.line < total.line])
            sums = [sum(self.number(column, row) for row in run) for run in runs]
            if not self.first("side") and not any(agree(stated, own, len(rows)) for own in sums):
                text = f"Line {total.line} gives the total as {stated:,.2f}, and the bonds that "
                text += f"were read add up to {sums[0]:,.2f}."
                self.notes.append(Note(text, "total", WARNING))


def _role_of(column: Column) -> tuple[str, int]:
    heading, role = column.heading, column.role
    for rank, (own, pattern) in enumerate(_RULES):
        if own == "kind" and role == "side":
            break
        if heading.says(pattern) and (own != "face" or role != "quantity"):
            return own, 0 if own == "face" else rank + (
                own == "maturity" and not heading.says(_TERM)
            )
    if role in ("value", "size") or (column.numeric and read_heading(heading.text).role == "size"):
        return "face", 2 if heading.says("market|mkt|current|atual\\w*|mercado") else 1
    if role in ("name", "symbol", "isin"):
        return "name", ("name", "symbol", "isin").index(role)
    if role in LABELS:
        return "label", 0
    return (role if role in ("quantity", "side", "currency", "") else "ignore"), column.rank


def _unit_in(text: str) -> str:
    return next(
        (unit for unit, rule in _TIME_WORDS.items() if re.search(rf"\b({rule})\b", text)), ""
    )
