"""A list of bonds or cash flows, read with the same care as positions."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import pandas as pd

from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.notes import WARNING, Note, as_notes
from varcore.portfolio.holdings import Bond
from varcore.portfolio.statements import words
from varcore.portfolio.statements.answers import Answers, which_role
from varcore.portfolio.statements.blocks import Row, read_blocks
from varcore.portfolio.statements.bond_terms import (
    PER_YEAR,
    coupon_in_name,
    coupons,
    maturities,
    name_in,
    other_terms,
    required,
)
from varcore.portfolio.statements.contracts import bond_in
from varcore.portfolio.statements.figures import Typed
from varcore.portfolio.statements.layout import LABELS, Column, Layout
from varcore.portfolio.statements.line import known
from varcore.portfolio.statements.sides import is_short
from varcore.portfolio.statements.totals import agree

_TERM = (
    r"matur\w+|mat|venc\w*|due|term|tenor|prazo|plazo|\w*laufzeit|\w*falligkeit|echeance|scadenza"
)
_ASIDE = r"yield|ytm|duration|accrued|price|preco|rating|next|last|first|day count|purchase"
_ASIDE += r"|(issue|settle\w*|trade) date|date of issue|emissao|compra$|aplicacao|coupon date"
_ASIDE += r"|fx|exchange rate|cambio"
# Of two columns for one role, these are the more and the less likely.
_SURE = r"matur\w+|venc\w*|remaining|residual|restlaufzeit|current|outstanding|coupon|cpn|cupom"
_UNLIKELY = r"original|orig|initial|at issue|start|effective|call|notional value"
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
_AT_MARKET = 2  # the rank of a market value that stands in for the face
_PER_BOND = 10_000  # the largest face value that is surely of one bond


def read_bonds(
    content: bytes | str | pd.DataFrame, name: str = "the list", **given: Any
) -> tuple[tuple[Bond, ...], list[Note]]:
    """Every table with an amount and a maturity. The keywords answer the reader's questions."""
    answers = Answers.of(given, ROLES)
    data = content.encode(errors="replace") if isinstance(content, str) else content
    blocks, marks, notes = read_blocks(data, name, answers.file)
    layouts = [Layout(block, answers, marks) for block in blocks if block.header and block.body]
    bonds: list[Bond] = []
    for layout in layouts:
        for column in layout.columns:
            column.role, column.rank = (column.role, 0) if column.given else _role_of(column)
        if (term := layout.first("maturity", *PER_YEAR)) and layout.first("face", "quantity"):
            rows, totals = _rows(layout, term)
            bonds += _bonds(layout, term, rows, answers, len(bonds))
            notes += _notes(layout, rows, totals)
    if not bonds:
        raise InputError(
            f"No bonds were found in {name}. It needs a column headed amount and one headed "
            "maturity (a date, or years); name, coupon and frequency are optional."
        )
    answers.check_headings(heading for layout in layouts for heading in layout.block.headings)
    return tuple(bonds), list(as_notes((*notes, *marks.notes), "reading"))


def maturity_from(text: str) -> Any:
    """A typed number of years. Anything else is left for `Bond` to read as a date, or refuse."""
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return text


def _role_of(column: Column) -> tuple[str, int]:
    heading, role = column.heading, column.role
    if role in ("side", "currency"):
        return role, column.rank
    for rank, (own, pattern) in enumerate(_RULES):
        if heading.says(pattern) and (own != "face" or role != "quantity"):
            likely = heading.says(_SURE) - 2 * heading.says(_UNLIKELY)
            if own == "face":
                return own, -2 - likely  # never above 0, which marks a true face
            return own, rank + (not heading.says(_TERM)) - likely
    if role in ("value", "size"):
        return "face", _AT_MARKET if heading.says(r"market|mkt|current|atual\w*|mercado") else 1
    if role in ("name", "symbol", "isin"):
        return "name", ("name", "symbol", "isin").index(role)
    if role in LABELS:
        return "label", 0
    return (role if role in ("quantity", "") else "ignore"), column.rank


def _rows(layout: Layout, term: Column) -> tuple[list[Row], list[Row]]:
    """The bonds, and the rows of totals, averages and cash."""
    rows: list[Row] = []
    totals: list[Row] = []
    for row in layout.block.body:
        name = name_in(layout, row)
        said = words.plain(name or row.filled[0])
        unnamed = not name and layout.first("name") and not row.cells[term.at]
        is_total = words.TOTAL.search(said) and words.is_class_name(said)
        average = re.match(r"(weighted |wtd )?(average|avg|media)\b", said)
        cash = not row.cells[term.at] and _is_cash(layout, row)
        (totals if unnamed or is_total or average or cash else rows).append(row)
    return rows, totals


def _is_cash(layout: Layout, row: Row) -> bool:
    return words.is_cash_word(name_in(layout, row))


def _bonds(
    layout: Layout, term: Column, rows: list[Row], answers: Answers, before: int
) -> Iterator[Bond]:
    dates = maturities(layout, term, rows, answers.file.date_order)
    terms = zip(rows, _amounts(layout, rows), dates, coupons(layout, rows), strict=True)
    for place, (row, amount, maturity, coupon) in enumerate(terms, before + 1):
        short = any(is_short(column, row, answers) for column in layout.all("side"))
        name, size = name_in(layout, row) or f"Flow {place}", -abs(amount) if short else amount
        try:
            yield Bond(name, size, maturity, coupon, **other_terms(layout, row))
        except InputError as error:
            raise InputError(f"In line {row.line}: {error}") from None


def _amounts(layout: Layout, rows: list[Row]) -> list[float]:
    """Face values. Beside a quantity, a small one is that of each bond."""

    def under(column: Column) -> list[float]:
        return [required(layout, column, row) * column.heading.scale for row in rows]

    face, count = layout.first("face"), layout.first("quantity")
    if count is None:
        return under(face) if face else []
    if count.heading.says("par|face|nominale?|nom") and not count.given:
        return under(count)
    if face is None or face.rank > 0:
        titles = (bond_in(name_in(layout, row), True) for row in rows)
        if all(terms and terms.underlying for terms in titles):
            return [1000 * number for number in under(count)]  # the face of a Brazilian title
        choices = [(count.name, "face")]
        choices += [(face.name, "face"), (count.name, "ignore")] if face else []
        raise which_role(
            f"{quoted(count.name)} may count bonds, or be their face value. If it counts them, a "
            "column must give the face value of one.",
            choices,
        )
    pairs = list(zip(under(face), under(count), strict=True))
    if face.given or all(abs(each) <= _PER_BOND for each, _ in pairs):
        return [math.copysign(each * number, min(each, number)) for each, number in pairs]
    if all(abs(each) in (abs(number) * size for size in (1, 100, 1000)) for each, number in pairs):
        return [math.copysign(each, min(each, number)) for each, number in pairs]
    raise which_role(
        f"{quoted(face.name)} may be that of one bond, or of all.",
        [(face.name, "face"), (count.name, "ignore")],
    )


def _notes(layout: Layout, rows: list[Row], totals: list[Row]) -> Iterator[str]:
    face = None if layout.first("quantity") else layout.first("face")
    if face and face.rank == _AT_MARKET:
        text = f"{quoted(face.name)} was taken as the face value. Add a column of face values."
        yield Note(text, "face", WARNING)
    if not layout.first("coupon", "coupon_fraction") and any(coupons(layout, rows)):
        yield "The coupons were read from the bonds' names."
    coupon = layout.first("coupon", "coupon_fraction")
    if coupon:
        yield from _about_lacking_coupons(layout, coupon, rows)
    balances = [row for row in totals if _is_cash(layout, row)]
    for what, some in ("a total", [r for r in totals if r not in balances]), ("cash", balances):
        if some:
            yield f"Left out, as {what}: line {listed(row.line for row in some)}."
    for before, total in pairwise([None, *totals]):
        if total is None or layout.first("side") or not known(stated := layout.number(face, total)):
            continue
        section = [row for row in rows if (before.line if before else 0) < row.line < total.line]
        sums = [sum(layout.number(face, row) for row in run) for run in (rows, section)]
        is_sum = words.TOTAL.search(words.plain(" ".join(total.filled)))
        cash = sum(layout.number(face, row) for row in balances)
        if is_sum and not any(agree(stated, own, len(rows)) for own in (*sums, sums[0] + cash)):
            text = f"Line {total.line} gives the total as {stated:,.2f}, and the bonds that were "
            yield Note(f"{text}read add up to {sums[0]:,.2f}.", "total", WARNING)


def _about_lacking_coupons(layout: Layout, column: Column, rows: list[Row]) -> Iterator[str]:
    """An empty cell says that there is none, and #N/A that it is not known."""
    lacking = {row.line: coupon_in_name(layout, row) for row in rows if not row.cells[column.at]}
    # A workbook or a frame gives its #N/A as an empty cell.
    hidden = any(isinstance(cell, Typed) for cell in column.cells)
    unknown = [
        row.line
        for row in rows
        if (hidden or column.at in row.unknown) and lacking.get(row.line, 0) is None
        if other_terms(layout, row)["kind"] == "fixed"
    ]
    if named := [line for line, coupon in lacking.items() if coupon]:
        yield f"The coupon on line {listed(named)} was read from the bond's name."
    if blank := [line for line, coupon in lacking.items() if not coupon and line not in unknown]:
        yield f"With no coupon given, line {listed(blank)} is a single payment."
    if unknown:
        text = f"The coupon on line {listed(unknown)} is not known, and was taken as 0."
        yield Note(f"{text} Fill it in, or write 0.", "coupon", WARNING)
