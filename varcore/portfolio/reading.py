"""Positions, bonds and yields from a file or pasted text."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from varcore.data.source import Upload
from varcore.data.tables.labels import CURRENCIES, normalised
from varcore.data.tables.table import Table, read_table
from varcore.data.wording import counted, listed, quoted
from varcore.errors import InputError
from varcore.portfolio.holdings import CASH, Bond, Position

# Headings by what they mean, the likeliest first.
_HEADINGS = {
    "asset": "ticker symbol asset ativo papel codigo simbolo instrument security stock code "
    "position name nome bond titulo",
    "amount": "amount value valor size exposure notional montante saldo face principal nominal "
    "flow fluxo importe betrag montant",
    "quantity": "quantity shares qty units quantidade qtd qtde cantidad anzahl stuck quantite",
    "weight": "weight peso allocation alocacao gewicht poids %",
    "currency": "currency ccy moeda moneda wahrung devise",
    "unit": "unit unidade",
    "side": "side lado direction",
    "maturity": "maturity vencimento vencimiento due date data years anos term prazo",
    "frequency": "frequency frequencia coupons payments",
    "coupon": "coupon cupom cupon rate taxa",
}
_SIZES = ("amount", "quantity", "weight")
_CASH_WORDS = (CASH, "caixa", "dinheiro", "efectivo")
_SHORT_WORDS = ("short", "sell", "sold", "s", "vendido", "venda", "v")
_TYPED = re.compile(
    r"(?P<asset>[^\s,;]*[^\s,;:=])(?:\s*[,;:=]\s*|\s+)(?P<sign>[-+\N{MINUS SIGN}]?)\s?\$?"
    r"(?P<digits>\.?\d[\d.,]*?)\s?(?P<scale>[km]?)\s?(?P<unit>%|\sshares?)?"
    r"(?:[\s,;]+(?P<currency>[a-z]{3}))?[\s,;]*",
    re.IGNORECASE,
)
_SCALES = {"": 1, "k": 1e3, "m": 1e6}
_LONGEST_TYPED_LINE = 200


@dataclass(frozen=True)
class Listing:
    positions: tuple[Position, ...]
    notes: tuple[str, ...] = ()


def read_positions(content: bytes | str, name: str = "the list") -> Listing:
    """A table with headings, or typed lines such as `AAPL 600k`, `XOM -20%` or `SAP 50 shares`."""
    if isinstance(content, str) and (typed := _typed(content)):
        return _listing(typed, [])
    table = read_table(content, name=name, dated=False)
    words = _of_kind(table, "text")
    asset = _headed("asset", words) or next(iter(words), None)
    numeric = [label for label in _of_kind(table, "number", "text") if label != asset]
    sizes = {unit: label for unit in _SIZES[::-1] if (label := _headed(unit, numeric))}
    if not sizes and (numbers := _of_kind(table, "number")):
        sizes = {"weight" if table.is_percent(numbers[0]) else "amount": numbers[0]}
    if asset is None or not sizes:
        raise InputError(
            f"No positions were found in {name}. Give one a line, as in AAPL 600000, or a table "
            "with a ticker column and an amount, quantity or weight column."
        )
    # A column headed "% of value" is a weight, so weights had the first pick.
    sizes = {unit: label for label, unit in {v: k for k, v in reversed(sizes.items())}.items()}
    sizes = {unit: sizes[unit] for unit in _SIZES if unit in sizes}
    values = {unit: _sizes(table, label, unit) for unit, label in sizes.items()}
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
        positions.append(Position(label, size, units[row].lower() or unit, codes[row]))
    read_as = listed(f"{quoted(label)} as {unit}" for unit, label in sizes.items())
    notes = [f"Read {read_as}" + (", whichever comes first." if len(sizes) > 1 else ".")]
    if skipped:
        notes.append(f"Left out, as a total or for want of a name: line {listed(skipped)}.")
    return _listing(positions, [*notes, *table.notes])


def read_bonds(content: bytes | str, name: str = "the list") -> tuple[tuple[Bond, ...], list[str]]:
    """A table with an amount and a maturity, and perhaps a name, a coupon and coupons a year."""
    table = read_table(content, name=name, dated=False)
    numbers = _of_kind(table, "number")
    amount = _headed("amount", numbers)
    frequency = _headed("frequency", numbers)
    coupon = _headed("coupon", [label for label in numbers if label != frequency])
    maturity = _headed("maturity", [label for label in table.labels if label != frequency])
    if amount is None or maturity is None:
        raise InputError(
            f"No bonds were found in {name}. It needs a column headed amount and one headed "
            "maturity (a date, or years); name, coupon and frequency are optional."
        )
    count = len(table.lines)
    names = _texts(table, "asset", _of_kind(table, "text"))
    coupons = np.nan_to_num(table.numbers(coupon)) if coupon else np.zeros(count)
    per_year = np.nan_to_num(table.numbers(frequency), nan=2) if frequency else np.full(count, 2)
    for label in filter(None, (amount, coupon, frequency)):
        _require_readable(table, label)
    rows = zip(table.numbers(amount), _maturities(table, maturity), coupons, per_year, strict=True)
    bonds = tuple(Bond(names[row] or f"Flow {row + 1}", *terms) for row, terms in enumerate(rows))
    return bonds, list(table.notes)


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


def _typed(text: str) -> list[Position] | None:
    """None unless every line is a name and a number."""
    # A comma or semicolon also ends an entry when a name and a number follow it.
    entries = re.split(r"\n|(?<=[\dkKmM%s])[,;] +(?=[^\s,;]*[A-Za-z][^\s,;]*[ :=]+[-+$.\d])", text)
    lines = [line.strip() for line in entries if line.strip()]
    matches = [len(line) < _LONGEST_TYPED_LINE and _TYPED.fullmatch(line) for line in lines]
    positions = []
    for match in matches:
        if not match:
            return None
        mark = (match["unit"] or "").strip()
        size = _typed_number(match["digits"], mark == "%") * _SCALES[match["scale"].lower()]
        size *= 1 if match["sign"] in "+" else -1
        unit = {"": "amount", "%": "weight"}.get(mark, "quantity")
        size /= 100 if unit == "weight" else 1
        positions.append(Position(match["asset"], size, unit, match["currency"] or ""))
    return positions


def _typed_number(digits: str, is_percent: bool) -> float:
    """A mark before exactly three final digits groups thousands; any other last mark is decimal."""
    whole, *groups = re.split(r"[.,]", digits)
    marks = re.findall(r"[.,]", digits)
    alone = len(marks) == 1 and (is_percent or whole.lstrip("0") == "" or len(whole) > 3)
    decimal = groups and (len(groups[-1]) != 3 or len(set(marks)) > 1 or alone)
    fraction = groups.pop() if decimal else ""
    if any(len(group) not in (2, 3) for group in groups):
        raise InputError(f"{quoted(digits)} is not a number. Write it as 1250000.50.")
    return float(f"0{whole}{''.join(groups)}.{fraction}")


def _listing(positions: Sequence[Position], notes: list[str]) -> Listing:
    if not positions:
        raise InputError("The list has headings but no positions. Add a line for each.")
    if codes := [p.asset for p in positions if p.asset.upper() in CURRENCIES]:
        notes.append(f"{listed(codes)} is taken as cash in that currency.")
    return Listing(tuple(map(as_cash, positions)), tuple(notes))


def as_cash(position: Position) -> Position:
    """EUR, caixa and `cash USD` all mean cash. Anything else is left as it is."""
    words = position.asset.upper().split()
    codes = [word for word in words if word in CURRENCIES]
    if len(codes) > 1 or any(w not in codes and w.lower() not in _CASH_WORDS for w in words):
        return position
    return Position(CASH, position.size, position.unit, codes[0] if codes else position.currency)


def _sizes(table: Table, label: str, unit: str) -> np.ndarray:
    _require_readable(table, label)
    values = table.numbers(label)
    if unit != "weight":
        return values
    # Nobody holds five times the portfolio's value in one position.
    in_percent = table.is_percent(label) or "%" in label or (np.abs(values) > 5).any()
    return values / 100 if in_percent else values


def _require_readable(table: Table, label: str) -> None:
    for line, text in table.unreadable(label)[:1]:
        raise InputError(
            f"Line {line} has {quoted(text)} under {quoted(label)}, which is not a number. "
            "Correct it, or remove the line."
        )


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
