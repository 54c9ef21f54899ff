"""Positions as people type them: `AAPL 600k`, `XOM -20%`, `SAP.DE 50 shares EUR`."""

import re

from varcore.data.wording import quoted
from varcore.errors import InputError
from varcore.portfolio.holdings import Position

_TYPED = re.compile(
    r"(?P<asset>[^\s,;]*[^\s,;:=])(?:\s*[,;:=]\s*|\s+)(?P<sign>[-+\N{MINUS SIGN}]?)\s?(?:R?\$)?"
    r"(?P<digits>\.?\d[\d.,]*?)\s?(?P<scale>[km]?)\s?(?P<unit>%|\sshares?)?"
    r"(?:[\s,;]+(?P<currency>[a-z]{3}))?[\s,;]*",
    re.IGNORECASE,
)
_SCALES = {"": 1, "k": 1e3, "m": 1e6}
_LONGEST_LINE = 200
# A comma or semicolon also ends an entry, when a name and a number follow it.
_BREAK = re.compile(r"\n|(?<=[\dkKmM%s])[,;] +(?=[^\s,;]{1,40}[ :=]+[-+$.\d])")


def entries_in(text: str) -> list[str]:
    return [entry.strip() for entry in _BREAK.split(text) if entry.strip()]


def typed_position(entry: str) -> Position | None:
    """None unless the entry is a name and a number."""
    match = _TYPED.fullmatch(entry) if len(entry) < _LONGEST_LINE else None
    if match is None:
        return None
    unit = {"": "amount", "%": "weight"}.get((match["unit"] or "").strip(), "quantity")
    size = _number(match["digits"], unit == "weight") * _SCALES[match["scale"].lower()]
    size *= 1 if match["sign"] in ("", "+") else -1
    size /= 100 if unit == "weight" else 1
    return Position(match["asset"], size, unit, match["currency"] or "")


def _number(digits: str, is_percent: bool) -> float:
    """A mark before exactly three final digits groups thousands; any other last mark is decimal."""
    whole, *groups = re.split(r"[.,]", digits)
    marks = re.findall(r"[.,]", digits)
    alone = len(marks) == 1 and (is_percent or whole.lstrip("0") == "" or len(whole) > 3)
    decimal = groups and (len(groups[-1]) != 3 or len(set(marks)) > 1 or alone)
    fraction = groups.pop() if decimal else ""
    if any(len(group) not in (2, 3) for group in groups):
        raise InputError(f"{quoted(digits)} is not a number. Write it as 1250000.50.")
    return float(f"0{whole}{''.join(groups)}.{fraction}")
