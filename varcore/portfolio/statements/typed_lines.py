"""Positions as people type them: `AAPL 600k`, `short XOM 20%`, `SAP.DE 50 shares EUR`."""

import re

from varcore.data.wording import quoted
from varcore.errors import InputError
from varcore.portfolio.statements import contracts, words
from varcore.portfolio.statements.currencies import DOLLAR, PER_DOLLAR, currency_in
from varcore.portfolio.statements.identity import Said, identify
from varcore.portfolio.statements.line import Line
from varcore.portfolio.statements.symbols import ticker

_SIGN = r"[-+\N{MINUS SIGN}]?"
_MONEY = r"[A-Z]{0,2}\$|[€£¥₹]"
_UNITS = "shares?|shs|units?|contracts?|qty|ações|acoes|cotas"
_SIZE = (
    rf"(?P<sign>{_SIGN})\s?(?P<before>{_MONEY}|(?:{'|'.join(PER_DOLLAR)})\s?)?\s?(?P<minus>-?)"
    r"(?P<digits>\.?\d[\d.,]*?)\s?(?P<scale>k|mm?|mn|bn)?\s?"
    rf"(?P<unit>%|\s(?:{_UNITS}))?\s?(?P<after>{_MONEY})?"
)
_END = r"(?:\s*@\s*\$?(?P<price>\d[\d.,]*?))?(?:[\s,;]+(?P<currency>[a-z]{3}))?[\s,;]*"
_FORMS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?P<asset>[^\s,;]*[^\s,;:=])(?:\s*[,;:=]\s*|\s+){_SIZE}{_END}",
        rf"(?P<asset>[^\t,;]*?[^\s,;:=])(?:\s*[,;:=]\s*|\s+){_SIZE}{_END}",
        rf"{_SIZE}\s+(?:of |in |x )?(?P<asset>[a-z^][^\s,;]*){_END}",
    )
]
_SIDE = re.compile(
    r"(?i)(?:^|[\s,;]+)(short|sell(?: short)?|sold|vendido|long|buy|comprado)(?=$|[\s,;])"
)
_SCALES = {"": 1, "k": 1e3, "m": 1e6, "mm": 1e6, "mn": 1e6, "bn": 1e9}
_LONGEST_LINE = 200
# A comma or semicolon also ends an entry, when a name and a number follow it.
_BREAK = re.compile(r"\n|(?<=[\dkKmM%s])[,;] +(?=[^\s,;]{1,40}[ :=]+[-+$€£.\d])")
DASH = re.compile(r"(?<=[^\s,;:=]) +[-\N{EN DASH}\N{EM DASH}] +(?=[-$€£\d])")  # VOO - 12 shares
_TITLE = re.compile(r"(?i)[# ]*(my|our) (portfolio|holdings|positions|stocks|investments):?")


def entries_in(text: str) -> list[str]:
    entries = [entry.strip() for entry in _BREAK.split(text) if entry.strip()]
    return entries[1:] if entries[1:] and _TITLE.fullmatch(entries[0]) else entries


def typed_line(entry: str, place: int, strict: bool = True, exchange: str = "") -> Line | None:
    """None unless the entry is a name and a number. Only if `strict` is a bad number refused."""
    if len(entry) >= _LONGEST_LINE:
        return None
    entry = DASH.sub(" ", entry, 1)
    side = _SIDE.search(entry)
    match = _match(_SIDE.sub("", entry).strip(" ,;")) if side else None
    side, match = side if match else None, match or _match(entry)
    if match is None or (
        re.search(r"[,;]\s*[\d.]+,\d+\.\d+$|[,;]\s*\d+,\d{1,2}$", entry) and _has_price(entry)
    ):
        return None
    unit = {"": "value", "%": "weight"}.get((match["unit"] or "").strip(), "quantity")
    try:
        size = _number(match["digits"], unit == "weight") * _SCALES[(match["scale"] or "").lower()]
        price = _number(match["price"], True) if match["price"] else None
    except InputError:
        if strict and "," not in entry[: match.start("digits")]:
            raise
        return None
    short = (
        match["sign"] not in ("", "+") or match["minus"] or (side and words.side_of(side[1]) < 0)
    )
    sign = currency_in((match["before"] or match["after"] or "").upper())
    line = Line("", place, currency=match["currency"] or sign.strip(DOLLAR), value_currency=sign)
    line.currency = line.currency if line.currency in ("GBp", "ZAc") else line.currency.upper()
    counted = price is not None or (match.re is _FORMS[2] and not (sign or match["scale"]))
    unit = "quantity" if counted and unit == "value" else unit
    setattr(line, unit, (-size if short else size) / (100 if unit == "weight" else 1))
    identify(line, Said(match["asset"], exchange=exchange, yahoo_spelling=True))
    if line.kind in ("option", "future") and unit == "value":
        line.quantity, line.value = line.value, line.quantity
    line.price = price or line.price
    return line


def _has_price(entry: str) -> bool:
    """JPM,500,9.75 is a row of a table, and JPM,1,500.75 an amount."""
    return not re.search(r"[,;]\s*\d{1,3}(,\d{3})+\.\d+$", entry) and ";" not in entry


def _match(entry: str) -> re.Match[str] | None:
    for form in _FORMS:
        match = form.fullmatch(entry)
        if match and (" " not in (asset := match["asset"]) or _names_one_thing(asset)):
            return match
    return None


def _names_one_thing(text: str) -> bool:
    is_cash = words.cash_currency(text) is not None and not re.search(r"\d", text)
    return bool(ticker(text) or is_cash or contracts.option_in(text))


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
