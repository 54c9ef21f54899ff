"""Editable tables that keep what was typed, valid or not, when the visitor changes page."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import MISSING, Field, dataclass, field, fields, replace
from typing import Any

import pandas as pd
import streamlit as st

from pages.ui import show
from varcore.errors import InputError
from varcore.portfolio.holdings import Bond, Position, entries
from varcore.portfolio.instruments.base import Instrument
from varcore.portfolio.statements.bonds import maturity_from
from varcore.portfolio.statements.held import as_cash
from varcore.portfolio.statements.terms import number_or_text

Row = dict[str, Any]

# Each unit's label, and what a size of 1 is shown as.
UNITS = {"amount": ("Amount", 1), "quantity": ("Quantity", 1), "weight": ("Weight %", 100)}
NUMBERS = (float, float | None)  # the types of the fields that take a column of numbers
_TALLEST = 8
_AS_READ = "as read"  # a row's key for the position behind it, which is not shown


@dataclass
class Sheet:
    name: str
    rows: list[Row] = field(default_factory=list)
    notes: tuple[str, ...] = ()  # on how a list was read
    fault: InputError | None = None  # why the last list was refused
    edition: int = 0  # a new one makes the browser start afresh
    _start: list[Row] = field(default_factory=list)  # what the browser's edits are relative to

    def fill(self, rows: Iterable[Row], notes: Iterable[str] = ()) -> None:
        self.rows, self.notes, self.fault = list(rows), tuple(notes), None
        self.edition += 1

    def attempt(self, change: Callable[[], None]) -> None:
        """For callbacks: a refusal leaves the rows as they are, and is shown under them."""
        try:
            change()
            self.fault = None
        except InputError as error:
            self.fault = error.with_traceback(None)

    def apply(self, edits: Mapping[str, Any]) -> None:
        changed = {int(place): cells for place, cells in edits["edited_rows"].items()}
        kept = [
            row | changed.get(place, {})
            for place, row in enumerate(self._start)
            if place not in edits["deleted_rows"]
        ]
        self.rows, self.notes, self.fault = [*kept, *map(dict, edits["added_rows"])], (), None

    def draw(
        self, columns: Mapping[str, Any], numeric: Iterable[str], switches: Iterable[str] = ()
    ) -> None:
        key = f"{self.name}_{self.edition}"
        if key not in st.session_state:
            self._start = self.rows
        kinds = dict.fromkeys(columns, "string") | dict.fromkeys(numeric, "float64")
        kinds |= dict.fromkeys(switches, "boolean")
        st.data_editor(
            pd.DataFrame(self._start, columns=list(columns)).astype(kinds),
            column_config=columns,
            num_rows="dynamic",
            hide_index=True,
            height="content" if len(self.rows) <= _TALLEST else 36 * (_TALLEST + 2),
            placeholder="",
            key=key,
            on_change=lambda: self.apply(st.session_state[key]),
            alt=f"The portfolio's {self.name}",
        )
        if self.fault:
            show.refusal(self.fault)

    def file_box(self, label: str, take: Callable[[bytes, str], None], help: str) -> None:
        key = f"{self.name}_{label}_{self.edition}"

        def read() -> None:
            if file := st.session_state.get(key):
                self.attempt(lambda: take(file.getvalue(), file.name))
                self.edition += 1

        st.file_uploader(label, key=key, on_change=read, help=help)


def position_row(position: Position) -> Row:
    label, scale = UNITS[position.unit]
    size = float(f"{position.size * scale:.15g}")
    cells = {"Asset": position.asset, "Size": size, "Unit": label, "Currency": position.currency}
    return cells | {_AS_READ: position}


def positions_in(rows: Iterable[Row], assets: Collection[str] = ()) -> tuple[Position, ...]:
    units = {label: unit for unit, (label, _) in UNITS.items()}
    positions = []
    for row in _filled(rows, "Asset", ("Size",), "positions"):
        unit = units.get(row.get("Unit") or "", "amount")
        size = float(f"{row['Size'] / UNITS[unit][1]:.15g}")
        typed = Position(row["Asset"].strip(), size, unit, row.get("Currency") or "")
        positions.append(_as_described(typed, row.get(_AS_READ)))
    return tuple(as_cash(position, assets) for position in positions)


def _as_described(typed: Position, read: Position | None) -> Position:
    """With what its statement said. Under another name, only the labels still hold."""
    if read is None:
        return typed
    if read.asset != typed.asset:
        return replace(typed, labels=read.labels)
    return replace(read, size=typed.size, unit=typed.unit, currency=typed.currency)


def bond_row(bond: Bond) -> Row:
    return {
        "Name": bond.name,
        "Amount": bond.amount,
        "Maturity": str(bond.maturity).removesuffix(".0"),
        "Coupon": bond.coupon,
        "Coupons a year": bond.coupons_per_year,
        "Kind": bond.kind,
        "Index": None if bond.index == 1 else bond.index,
        "Spread": bond.spread or None,
        "Curve": bond.curve,
        "Currency": bond.currency,
        _AS_READ: bond,
    }


def bonds_in(rows: Iterable[Row]) -> tuple[Bond, ...]:
    return tuple(
        Bond(
            row["Name"].strip(),
            row["Amount"],
            maturity_from(row["Maturity"]),
            row.get("Coupon") or 0.0,
            row.get("Coupons a year") or 2,
            row.get("Kind") or "fixed",
            row.get("Index") or 1.0,
            row.get("Spread") or 0.0,
            (row.get("Curve") or "").strip(),
            row.get("Currency") or "",
            getattr(row.get(_AS_READ), "labels", ()),
        )
        for row in _filled(rows, "Name", ("Amount", "Maturity"), "bonds")
    )


def shown_fields(kind: Any) -> list[Field[Any]]:
    return [entry for entry in fields(kind) if entry.name != "labels"]


def instrument_row(held: Instrument) -> Row:
    """A cell that may hold a number, a date or a name is text."""
    row: Row = {_AS_READ: held}
    for entry in shown_fields(held):
        value = getattr(held, entry.name)
        as_it_is = value is None or entry.type in (*NUMBERS, bool, str)
        row[entry.name] = value if as_it_is else str(value).removesuffix(".0")
    return row


def instruments_in(kind: type[Instrument], rows: Iterable[Row]) -> tuple[Instrument, ...]:
    """One without a name takes its underlying's."""
    shown, found = shown_fields(kind), []
    first, *others = (e.name for e in shown if e.default is MISSING and e.name != "name")
    for row in _filled(rows, first, tuple(others), kind.plural):
        terms = {
            entry.name: number_or_text(cell)
            if isinstance(cell, str) and entry.type is not str
            else cell
            for entry in shown
            if (cell := row.get(entry.name)) not in (None, "")
        }
        labels = {"labels": own} if (own := getattr(row.get(_AS_READ), "labels", ())) else {}
        found.append({"name": row[first], **terms, **labels})
    return entries(kind, found)


def _filled(rows: Iterable[Row], name: str, others: tuple[str, ...], what: str) -> list[Row]:
    """The rows that are not blank. One that is half filled is refused."""
    filled = []
    for number, row in enumerate(rows, 1):
        empty = [label.lower() for label in (name, *others) if row.get(label) in (None, "")]
        if 0 < len(empty) <= len(others):
            owner = f" ({row[name]})" if row.get(name) else ""
            raise InputError(
                f"Row {number}{owner} of the {what} has no {' or '.join(empty)}. Fill it in, or "
                "delete the row."
            )
        if not empty:
            filled.append(row)
    return filled
