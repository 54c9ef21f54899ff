"""Positions, bonds and yields from a file or pasted text."""

import math
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.data.source import Upload
from varcore.data.tables.labels import CURRENCIES, normalised
from varcore.data.tables.table import Table, read_table
from varcore.data.wording import counted, listed, quoted
from varcore.errors import InputError
from varcore.portfolio.holdings import CASH, Bond, Position
from varcore.portfolio.statements.typed_lines import entries_in, typed_position

# Headings by what they mean, the likeliest first.
_HEADINGS = {
    "asset": "ticker symbol asset ativo papel codigo simbolo instrument security stock code "
    "name nome position bond titulo",
    "amount": "face principal nominal amount value valor size exposure notional montante saldo "
    "flow fluxo importe betrag montant",
    "quantity": "quantity shares qty units quantidade qtd qtde cantidad anzahl stuck quantite",
    "weight": "weight peso allocation alocacao gewicht poids %",
    "currency": "currency ccy moeda moneda wahrung devise",
    "unit": "unit unidade",
    "side": "side lado direction",
    "maturity": "maturity vencimento vencimiento due date data years anos term prazo",
    "frequency": "frequency frequencia coupons payments",
    "coupon": "coupon cupom cupon rate taxa",
    "aside": "price preco cost custo change gain variacao return",
}
_HEADING_WORDS = frozenset(" ".join(_HEADINGS.values()).split()) - {"%"}
_TICKERS = ("ticker", "symbol", "code", "asset")
_SIZES = ("amount", "quantity", "weight")
_CASH_WORDS = (CASH, "caixa", "dinheiro", "efectivo")
_SHORT_WORDS = ("short", "sell", "sold", "s", "vendido", "venda", "v")
_LONGEST_TYPED_FILE = 100_000


@dataclass(frozen=True)
class Listing:
    positions: tuple[Position, ...]
    notes: tuple[str, ...] = ()


def read_positions(
    content: bytes | str, name: str = "the list", assets: Collection[str] = ()
) -> Listing:
    """A table with headings, or lines as people type them. `assets` are the data's own names."""
    found = _found(content, name)
    if not found.positions:
        raise InputError("The list has no positions. Give one a line, as in AAPL 600000.")
    positions = tuple(as_cash(position, assets) for position in found.positions)
    pairs = zip(found.positions, positions, strict=True)
    codes = [new.currency for old, new in pairs if new != old and old.asset.upper() in CURRENCIES]
    note = (f"Taken as cash in that currency: {listed(codes)}.",) if codes else ()
    return Listing(positions, found.notes + note)


def _found(content: bytes | str, name: str) -> Listing:
    pasted = isinstance(content, str)
    text = content if isinstance(content, str) else _as_text(content)
    entries = entries_in(text)
    typed = [typed_position(entry) for entry in entries]
    if all(typed) and (typed or pasted):
        return Listing(tuple(filter(None, typed)))
    if not pasted or _HEADING_WORDS.intersection(normalised(" ".join(entries[:5])).split()):
        return _from_table(read_table(content, name=name, dated=False), name)
    # Without headings every line is a position, and none may be mistaken for a title.
    with suppress(InputError):
        listing = _from_table(read_table(content, name=name, dated=False), name)
        if len(listing.positions) == len(entries):
            return listing
    raise InputError(
        f"{quoted(entries[typed.index(None)])} is not a position. Give a ticker and a size on each "
        "line, as in AAPL 600000."
    )


def _from_table(table: Table, name: str) -> Listing:
    words = _of_kind(table, "text")
    # Some exchanges' tickers are numbers, but a column of numbers headed Position is not.
    named = [label for label in table.labels if label in words or normalised(label) in _TICKERS]
    asset = _headed("asset", named) or next(iter(words), None)
    sizes = _size_columns(table, [label for label in table.labels if label != asset])
    if asset is None or not sizes:
        raise InputError(
            f"No positions were found in {name}. Give one a line, as in AAPL 600000, or a table "
            "with a ticker column and an amount, quantity or weight column."
        )
    read_as = listed(f"{quoted(label)} as {unit}" for unit, label in sizes.items())
    notes = [f"Read {read_as}" + (", whichever comes first." if len(sizes) > 1 else ".")]
    values = {unit: _sizes(table, label, unit, notes) for unit, label in sizes.items()}
    codes, units, sides = (_texts(table, role, words) for role in ("currency", "unit", "side"))
    positions, skipped = [], []
    for row, (label, line) in enumerate(zip(table.texts(asset), table.lines, strict=True)):
        given = [(unit, column[row]) for unit, column in values.items() if np.isfinite(column[row])]
        if not label or normalised(label).partition(" ")[0] in ("total", "subtotal"):
            skipped.append(line)
            continue
        if not given:
            raise InputError(
                f"Line {line} of {name} gives no number for {quoted(label)}. Fill in its "
                f"{' or '.join(sizes)}, or remove the line."
            )
        unit, size = given[0]
        size = -abs(size) if normalised(sides[row]) in _SHORT_WORDS else size
        if stated := next((own for own in _SIZES[::-1] if _headed(own, [units[row]])), None):
            unit, size = stated, size / 100 if "%" in units[row] and unit != "weight" else size
        positions.append(Position(label, size, unit, codes[row]))
    if skipped:
        notes.append(f"Left out, as a total or for want of a name: line {listed(skipped)}.")
    return Listing(tuple(positions), (*notes, *table.notes))


def _size_columns(table: Table, labels: list[str]) -> dict[str, str]:
    """By unit, the preferred one first. With no heading to go by, the first column of numbers."""
    labels = [label for label in labels if not _headed("aside", [label])]
    found: dict[str, str] = {}
    for unit in _SIZES[::-1]:  # "% of value" is a weight, so weights have the first pick
        if label := _headed(unit, [label for label in labels if label not in found.values()]):
            found[unit] = label
    if not found and (numbers := [label for label in labels if table.kinds[label] == "number"]):
        return {"weight" if table.is_percent(numbers[0]) else "amount": numbers[0]}
    return dict(reversed(found.items()))


def read_bonds(content: bytes | str, name: str = "the list") -> tuple[tuple[Bond, ...], list[str]]:
    """A table with an amount and a maturity, and perhaps a name, a coupon and coupons a year."""
    table = read_table(content, name=name, dated=False)
    frequency = _headed("frequency", table.labels)
    others = [label for label in table.labels if label != frequency]
    amount, coupon, maturity = (_headed(role, others) for role in ("amount", "coupon", "maturity"))
    if amount is None or maturity is None:
        raise InputError(
            f"No bonds were found in {name}. It needs a column headed amount and one headed "
            "maturity (a date, or years); name, coupon and frequency are optional."
        )
    count, notes = len(table.lines), list(table.notes)
    names = _texts(table, "asset", _of_kind(table, "text"))
    coupons = np.nan_to_num(_numbers(table, coupon, notes)) if coupon else np.zeros(count)
    per_year = _numbers(table, frequency, notes) if frequency else np.full(count, np.nan)
    amounts, maturities = _numbers(table, amount, notes, large=True), _maturities(table, maturity)
    rows = zip(amounts, maturities, coupons, np.where(per_year > 0, per_year, 2), strict=True)
    bonds = tuple(Bond(names[row] or f"Flow {row + 1}", *terms) for row, terms in enumerate(rows))
    return bonds, notes


def read_yields(upload: Upload) -> tuple[pd.DataFrame, list[str]]:
    table = read_table(upload.content, name=upload.name, options=upload.options)
    frame, notes = table.to_frame(), list(table.notes)
    if unread := sum(len(table.unreadable(label)) for label in _of_kind(table, "number")):
        notes.append(f"{counted(unread, 'cell')} of the curve held no number, and count as gaps.")
    return frame[frame.index.notna()], notes


def maturity_from(text: str) -> Any:
    """A typed number of years. Anything else is left for `Bond` to read as a date, or refuse."""
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return text


def as_cash(position: Position, assets: Collection[str] = ()) -> Position:
    """EUR, caixa and `cash USD` all mean cash, unless the data has an asset of that name."""
    words = position.asset.upper().split()
    codes = [word for word in words if word in CURRENCIES]
    other = any(word not in codes and word.lower() not in _CASH_WORDS for word in words)
    if other or len(codes) > 1 or {position.asset, position.asset.upper()}.intersection(assets):
        return position
    return Position(CASH, position.size, position.unit, codes[0] if codes else position.currency)


def _as_text(content: bytes) -> str:
    """Empty for anything but a short text file."""
    with suppress(UnicodeDecodeError):
        if len(content) < _LONGEST_TYPED_FILE:
            return content.decode("utf-8-sig")
    return ""


def _sizes(table: Table, label: str, unit: str, notes: list[str]) -> Floats:
    if unit != "weight":
        return _numbers(table, label, notes, large=True)
    values = _numbers(table, label, notes)
    # Nobody holds five times the portfolio's value in one position.
    in_percent = table.is_percent(label) or "%" in label or (np.abs(values) > 5).any()
    return values / 100 if in_percent else values


def _numbers(table: Table, label: str, notes: list[str], large: bool = False) -> Floats:
    """Where a column does not show what 600,000 means, a `large` one groups thousands."""
    try:
        table.numbers(label)
    except InputError as error:
        if error.option != "decimal":
            raise
        mark, other = ",." if any("," in text for text in table.texts(label)) else ".,"
        options = replace(table.options, decimal=other if large else mark)
        table = replace(table, options=options, marks={})
        meaning = "grouping thousands" if large else "decimal"
        notes.append(f"The mark in numbers like 1{mark}234 was taken as {meaning}.")
    for line, text in table.unreadable(label)[:1]:
        raise InputError(
            f"Line {line} has {quoted(text)} under {quoted(label)}, which is not a number. "
            "Correct it, or remove the line."
        )
    return table.numbers(label)


def _maturities(table: Table, label: str) -> list[Any]:
    if table.kinds[label] == "date":
        cells = zip(table.dates_in(label), table.texts(label), strict=True)
        return [maturity_from(text) if pd.isna(date) else date.date() for date, text in cells]
    cells = zip(table.numbers(label), table.texts(label), strict=True)
    return [text if math.isnan(years) else years for years, text in cells]


def _of_kind(table: Table, *kinds: str) -> list[str]:
    return [label for label, kind in table.kinds.items() if kind in kinds]


def _headed(role: str, labels: Iterable[str]) -> str | None:
    words_of = {label: normalised(label).split() for label in labels}
    for heading in _HEADINGS[role].split():
        for label, words in words_of.items():
            if heading in words or f"{heading}s" in words:
                return label
    return None


def _texts(table: Table, role: str, labels: Iterable[str]) -> list[str]:
    label = _headed(role, labels)
    return table.texts(label) if label else [""] * len(table.lines)
