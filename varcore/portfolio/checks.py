"""Checks on the fields of what a portfolio holds, for input that nobody has checked."""

import datetime
from collections import Counter
from collections.abc import Collection
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from varcore.data.wording import quoted
from varcore.errors import InputError

MAX_SIZE = 1e15
MAX_YEARS = 100
# In capitals, GBp would pass for pounds.
_HUNDREDTHS = {"GBp": "GBP", "GBX": "GBP", "ZAc": "ZAR", "ILA": "ILS"}

Labels = tuple[tuple[str, str], ...]  # such as (("Sector", "Energy"),)


def label(name: Any) -> Any:
    """Some exchanges' tickers are numbers, and the prices hold every name as text."""
    return str(name) if not isinstance(name, str | bool) and isinstance(name, Integral) else name


def named(value: object, needs: str) -> str:
    """`needs` opens the refusal, as in "An option needs a name"."""
    name = label(value)
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"{needs}, not {quoted(name)}.")
    return name


def finite(value: object, what: str, low: float = -MAX_SIZE, high: float = MAX_SIZE) -> float:
    value = float(value) if isinstance(value, Decimal) and value.is_finite() else value
    if isinstance(value, bool) or not isinstance(value, Real) or value != value:
        raise InputError(f"{what} must be a number, not {quoted(value)}.")
    if value < low or not value <= high:
        raise InputError(f"{what} must lie between {low:g} and {high:g}, not {quoted(value)}.")
    return float(value)


def currency_code(text: object, owner: str) -> str:
    if text is None:
        return ""
    if isinstance(text, str) and (whole := _HUNDREDTHS.get(text.strip())):
        raise InputError(
            f"The currency of {owner} is {quoted(text)}, a hundredth of {whole}. Write {whole}, "
            "and divide by 100 any amount or price that is in hundredths."
        )
    code = text.strip().upper() if isinstance(text, str) else "?"
    if code and not (len(code) == 3 and code.isascii() and code.isalpha()):
        raise InputError(
            f"The currency of {owner} is {quoted(text)}. Use a three-letter code such as USD."
        )
    return code


def date_of(value: object, what: str, other: str = "") -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(value).strip()[:10])
    except ValueError:
        raise InputError(f"{what} is {quoted(value)}. Write a date as 2030-05-15{other}.") from None


def date_or_years(value: object, what: str, shortest: float = 0.001) -> datetime.date | float:
    if isinstance(value, datetime.date | np.datetime64 | str):
        return date_of(value, what, ", or a number of years")
    return finite(value, f"{what}, in years,", shortest, MAX_YEARS)


def require(value: object, choices: Collection[object], what: str) -> None:
    if isinstance(value, bool) or not isinstance(value, str | Real) or value not in choices:
        allowed = ", ".join(map(str, choices))
        raise InputError(f"{what} cannot be {quoted(value)}. Choose from {allowed}.")


def settle(entry: object, **values: object) -> None:
    """Give a frozen dataclass its checked values."""
    for name, value in values.items():
        object.__setattr__(entry, name, value)


def table(given: Any, what: str) -> dict[Any, Any]:
    """A dictionary or a pandas Series, as a dictionary."""
    if not hasattr(given, "items"):
        raise InputError(f"Give {what} as names with values, not as {quoted(given)}.")
    pairs = [(label(name), value) for name, value in given.items()]
    if len(by_name := dict(pairs)) < len(pairs):
        twice = [name for name, count in Counter(name for name, _ in pairs).items() if count > 1]
        raise InputError(
            f"{quoted(twice[0])} appears more than once in {what}. Merge its rows, or keep one."
        )
    return by_name


def as_labels(given: Any, owner: str) -> Labels:
    if isinstance(given, tuple) and not given:
        return ()
    if isinstance(given, tuple) and all(isinstance(p, tuple) and len(p) == 2 for p in given):
        given = dict(given)
    pairs = table(given, f"the labels of {owner}").items()
    return tuple((str(name), str(value)) for name, value in pairs if value not in (None, ""))
