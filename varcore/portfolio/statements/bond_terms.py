"""The terms in a list of bonds: maturities, coupons and kinds, whatever their units."""

import datetime
import re
from itertools import product
from typing import Any

from varcore.data.wording import quoted
from varcore.errors import InputError
from varcore.portfolio.instruments.bond import KINDS
from varcore.portfolio.statements import words
from varcore.portfolio.statements.answers import which_role
from varcore.portfolio.statements.blocks import Row
from varcore.portfolio.statements.contracts import bond_in
from varcore.portfolio.statements.currencies import currency_named
from varcore.portfolio.statements.figures import dates_ahead
from varcore.portfolio.statements.layout import Column, Layout
from varcore.portfolio.statements.line import known

PER_YEAR = {"years": 1, "months": 12, "weeks": 52, "days": 365, "business_days": 252}
_TIME_WORDS = {
    "business_days": r"du|bd|dias uteis|(business|working) days",
    "days": r"days?|dias?|dc|tage|jours|d|dtm",
    "weeks": r"weeks?|semanas?|w|wk",
    "months": r"months?|mes|meses|monate|mois|m|mo|mos",
    "years": r"years?|anos?|jahre|ans|annees|y|yrs?|a",
}
_TENOR = re.compile(r"(\d+(?:[.,]\d+)?) ?([^\W\d]+)")
_SERIALS = range(36_000, 90_000)  # a spreadsheet's count of days, from 1998 on
_FREQUENCIES = {r"semi\w*|semes\w+|halb\w+|s|sa|6m": 2, r"annual\w*|anual|yearly|jahrlich|a|12m": 1}
_FREQUENCIES |= {r"quarter\w*|trimes\w+|q|3m": 4, r"month\w*|mensal|m|1m": 12, "zero|none": 2}
_KINDS = {r"float\w*|frn|flutuante": "floating", r"link\w+|inflation|tips": "linked"}
_LEAST_COUPON = 0.1  # below it, 0.05 more likely means 5%


def name_in(layout: Layout, row: Row) -> str:
    return next((str(cell) for c in layout.all("name") if (cell := row.cells[c.at])), "")


def required(layout: Layout, column: Column, row: Row) -> float:
    if not known(number := layout.number(column, row)):
        cell = row.cells[column.at]
        has = f"{quoted(cell)} under" if cell else "nothing under"
        raise InputError(
            f"Line {row.line} has {has} {quoted(column.name)}, which is not a number. Correct it, "
            "or remove the line."
        )
    return number


def maturities(layout: Layout, column: Column, rows: list[Row], order: str | None) -> list[Any]:
    """Dates or years. A cell that is neither stays as it is, for `Bond` to refuse."""
    cells = [row.cells[column.at] for row in rows]
    dates = dates_ahead(cells, order, "dmy" if layout.marks.abroad else None)
    unit = column.role if column.role in PER_YEAR else _unit_in(column.heading.words)
    found: list[Any] = []
    bare = []
    for row, cell, date in zip(rows, cells, dates, strict=True):
        tenor = _TENOR.fullmatch(cell)
        if tenor and not date and (own := _unit_in(words.plain(tenor[2]))):
            found.append(float(tenor[1].replace(",", ".")) / PER_YEAR[own])
        elif date or not known(number := layout.number(column, row)):
            found.append(date or str(cell))
        elif not unit and number in _SERIALS:
            found.append(datetime.date(1899, 12, 30) + datetime.timedelta(number))
        else:
            found.append(number / PER_YEAR[unit or "years"])
            bare += [number] * (not 1990 < number < 2200)
    longest, in_halves = max(bare, default=0), all(number % 6 == 0 for number in bare)
    vague = not column.heading.says(r"matur\w+|venc\w+|due")
    if not unit and (
        longest > 100 or (vague and (longest > 30 or (in_halves and 6 < longest < 30)))
    ):
        raise which_role(
            f"The unit of time under {quoted(column.name)} is not given.",
            product([column.name], PER_YEAR),
        )
    return found


def coupons(layout: Layout, rows: list[Row]) -> list[float]:
    """In percent. Without a column for them, a name such as T 4.25% 2030 gives one."""
    column = layout.first("coupon", "coupon_fraction")
    if column is None:
        _ask_about_strangers(layout, rows)
        return [coupon_in_name(layout, row) or 0.0 for row in rows]
    rates = [required(layout, column, row) if row.cells[column.at] else 0.0 for row in rows]
    in_points = column.heading.says("bps?")
    marked = in_points or column.heading.says("%") or column.mostly(lambda cell: "%" in cell)
    if not (column.given or marked) and 0 < max(rates, default=0) < _LEAST_COUPON:
        raise which_role(
            f"Under {quoted(column.name)}, {max(rates):g} may be in percent or a fraction.",
            product([column.name], ("coupon", "coupon_fraction")),
        )
    scale = 100 if column.role == "coupon_fraction" else 0.01 if in_points else 1
    return [
        float(f"{rate * scale:.15g}") if row.cells[column.at] else coupon_in_name(layout, row) or 0
        for row, rate in zip(rows, rates, strict=True)
    ]


def coupon_in_name(layout: Layout, row: Row) -> float | None:
    """0 for a bill or a zero, and None where the name does not say."""
    terms = bond_in(name := name_in(layout, row), True)
    return terms.coupon if terms and (terms.expiry or "%" in name or not terms.coupon) else None


def other_terms(layout: Layout, row: Row) -> dict[str, Any]:
    """By their names in `Bond`."""

    def text(role: str) -> str:
        return next((str(row.cells[column.at]) for column in layout.all(role)), "")

    said, index = words.plain(text("kind")), layout.number(layout.first("index"), row)
    kind = next((own for rule, own in _KINDS.items() if re.search(rf"\b({rule})\b", said)), "fixed")
    titled = bond_in(f"{text('kind')} {name_in(layout, row)}", True)
    if titled and titled.underlying in KINDS:
        # Where the row gives all the terms itself, a Brazilian name is only a name.
        complete = titled.underlying == "LTN" or layout.first("coupon", "coupon_fraction")
        kind = titled.underlying if known(index) or said or not complete else kind
    money = layout.currency(layout.first("face"), row)
    currency = currency_named(text("currency")) or text("currency") or money * (len(money) == 3)
    terms: dict[str, Any] = {"kind": kind, "curve": text("curve"), "currency": currency}
    terms["labels"] = tuple((c.name, str(row.cells[c.at])) for c in layout.all("label"))
    terms["coupons_per_year"] = _frequency(layout, row)
    if known(index):
        terms["index"] = index
    spread = layout.first("spread")
    if spread and kind in ("floating", "LFT") and known(margin := layout.number(spread, row)):
        terms["spread"] = margin / (100 if spread.heading.says("bps?") else 1)
    return terms


def _frequency(layout: Layout, row: Row) -> Any:
    if (column := layout.first("frequency")) is None or not (cell := row.cells[column.at]):
        return 2
    for rule, count in _FREQUENCIES.items():
        if re.match(rf"(?:{rule})\b", words.plain(cell)):
            return count
    if not known(number := layout.number(column, row)):
        return str(cell)
    return 2 if number <= 0 else 12 / number if column.heading.says("months|meses") else number


def _ask_about_strangers(layout: Layout, rows: list[Row]) -> None:
    """A column of small numbers that is not understood may be the coupon."""
    for column in layout.all(""):
        if column.numeric and column.at and all(0 <= layout.number(column, r) < 30 for r in rows):
            raise which_role(
                f"The column {quoted(column.name)} is not understood.",
                product([column.name], ("coupon", "ignore")),
            )


def _unit_in(text: str) -> str:
    return next(
        (unit for unit, rule in _TIME_WORDS.items() if re.search(rf"\b({rule})\b", text)), ""
    )
