"""Overrides for each guess that the reader makes."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any, Self

from varcore.data.wording import listed, quoted
from varcore.errors import InputError

# For the options with a fixed set of values: each value, and how people know it.
CHOICES: dict[str, dict[str, str]] = {
    "date_order": {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"},
    "decimal": {".": "Decimal point (1,234.5)", ",": "Decimal comma (1.234,5)"},
    "frequency": {
        "daily": "Trading days",
        "seven-day": "Seven days a week",
        "weekly": "Weekly",
        "monthly": "Monthly",
    },
    "separator": {",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar", " ": "Spaces"},
    "values": {
        "prices": "Prices",
        "returns": "Simple returns, decimal",
        "log-returns": "Log returns, decimal",
        "percent-returns": "Simple returns, percent",
        "percent-log-returns": "Log returns, percent",
        "levels": "Prices or spreads that can be zero or negative",
        "yields": "Yields, percent",
        "pnl": "Profit and loss, in money",
    },
}
DIFFERENCES = ("levels", "yields", "pnl")  # the values that move by differences, not by ratios


@dataclass(frozen=True)
class ReadOptions:
    """None leaves a matter to the reader."""

    sheet: str | None = None
    encoding: str | None = None
    separator: str | None = None
    header_row: int | None = None  # counted from 1; 0 for a table without a header
    date_column: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    asset_column: str | None = None  # "" if all rows are of one asset
    columns: tuple[str, ...] | None = None  # those that hold the prices or returns
    values: str | None = None
    frequency: str | None = None  # what one row counts as; the rows themselves stay

    def __post_init__(self) -> None:
        for name, value in self.given().items():
            if name == "header_row":
                whole = isinstance(value, Integral) and not isinstance(value, bool)
                _check(name, value, whole and value >= 0, "a row number, or 0")
                object.__setattr__(self, name, int(value))
            elif name == "columns":
                names = (value,) if isinstance(value, str) else value
                valid = isinstance(names, list | tuple) and all(isinstance(n, str) for n in names)
                _check(name, value, valid, "a column's name, or a list of them")
                object.__setattr__(self, name, tuple(names) or None)
            elif name in CHOICES:
                valid = isinstance(value, str) and value in CHOICES[name]
                _check(name, value, valid, f"one of {listed(map(repr, CHOICES[name]))}")
            else:
                _check(name, value, isinstance(value, str), "a name")
        if self.encoding is not None:
            _check("encoding", self.encoding, _is_encoding(self.encoding), "one such as 'cp1252'")

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """From keywords or a stored file, either of which may hold anything."""
        known = [entry.name for entry in fields(cls)]
        for name in given:
            if name not in known:
                raise InputError(f"There is no option {quoted(name)}. Use {listed(known, 12)}.")
        return cls(**given)

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}


NO_OPTIONS = ReadOptions()


def _check(name: str, value: object, valid: bool, expected: str) -> None:
    if not valid:
        raise InputError(f"The option `{name}` must be {expected}, not {quoted(value)}.", name)


def _is_encoding(name: str) -> bool:
    try:
        codecs.lookup(name)
        "a".encode(name)
    except (LookupError, ValueError):
        return False
    return True
