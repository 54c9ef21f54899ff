"""Numbers as people write them: either decimal mark, grouped thousands, signs and currencies."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from varcore.arrays import Bools, Floats
from varcore.data.tables.labels import CURRENCIES, CURRENCY_SIGNS

_MISSING = pa.array(
    [
        *("", ".", "..", "...", "-", "--", "---", "\N{EN DASH}", "\N{EM DASH}", "?", "*"),
        *("na", "n/a", "n.a.", "n.a", "nan", "nat", "null", "none", "nil", "<na>", "missing"),
        *("nd", "n/d", "n.d.", "n.d", "s/d", "k.a.", "n.v.", "b/d", "b.d.", "brak", "nc", "\\n"),
        *("#n/a", "#n/a n/a", "#na", "#n/d", "#nv", "#n/d!", "#div/0!", "$-", "r$ -", "-%"),
    ]
)
_OTHER_MONEY = (
    r"GBX|GBp|ZAc|THB|IDR|MYR|PHP|TWD|VND|PEN|UYU|RON|UAH|AED|SAR|EGP|NGN|PKR|RMB|USDT|zł|Kč|Ft|lei"
    r"|TL|RM|Rp\.?|S/\.?|S?Fr\.?|[Kk]r\.?|Rs\.?|円|元|원"
) + unicodedata.normalize("NFD", "|Kč|원")  # as pyarrow 21 leaves them when it normalises
_SIGNS = r"\$ ?(?:US|CA)|[A-Z]{0,3}\$|[€£¥₹₽₩₺₪₫₱₦₴฿₿¢]"
_MONEY = f"(?:{_SIGNS}|{_OTHER_MONEY}|{'|'.join(sorted(CURRENCIES))})"
# Each pattern is valid for both Python and Arrow, so one cell and a column get the same reading.
_TIDYING = (
    (r'^="?|"$', ""),
    ("[\N{MINUS SIGN}\N{EN DASH}]", "-"),
    (rf"^([-+(]?) ?(?:{_MONEY}|R ) ?", r"\1"),
    (r"^R([0-9][0-9 ,]*[.,][0-9]+)$", r"\1"),
    (rf" ?(?:{_MONEY}|%|p|(?i:pts?|pkt|points|pontos|puntos|punkte|punti)\.?)(\)?)$", r"\1"),
    (r"^\((.*)\)$", r"-\1"),
    (r"([0-9])[.,]--?$", r"\1"),  # 105,- has no cents
    ("^([0-9][0-9., '\N{RIGHT SINGLE QUOTATION MARK}]*|[.,][0-9]+)-$", r"-\1"),
    (r"^([-+]) ", r"\1"),
)
_SPACERS = " '\N{RIGHT SINGLE QUOTATION MARK}"


def _form(mark: str, group: str) -> str:
    lead = "[1-9][0-9]{0,2}"
    grouped = f"{lead}(?:[{group}][0-9]{{3}})+|{lead}(?:[{_SPACERS}][0-9]{{3}})+"
    lakhs = "|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if group == "," else ""
    digits = f"(?:[0-9]+|{grouped}{lakhs})(?:[{mark}][0-9]*)?|[{mark}][0-9]+"
    return f"^[-+]?(?:{digits})(?:[eE][-+]?[0-9]{{1,3}})?$"


_FORMS = {".": _form(".", ","), ",": _form(",", ".")}
_COMPILED_FORMS = {mark: re.compile(form) for mark, form in _FORMS.items()}
_COMPILED_TIDYING = [(re.compile(pattern), new) for pattern, new in _TIDYING]
_DOUBTFUL = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_LONGEST_NUMBER = 60


def is_missing(text: pa.Array) -> Bools:
    return flags(pc.is_in(pc.utf8_lower(text), _MISSING))


def flags(mask: pa.Array) -> Bools:
    return mask.to_numpy(zero_copy_only=False)


def is_number(text: str) -> bool:
    return bool(_readings(text)[1])


def number_in(text: str, mark: str) -> float:
    """One cell, as `parse_numbers` reads a column."""
    tidy, marks = _readings(text)
    if mark not in marks:
        return math.nan
    value = float(re.sub(f"[{_SPACERS}{'.' if mark == ',' else ','}]", "", tidy).replace(",", "."))
    return value if math.isfinite(value) else math.nan


def mark_evidence(texts: Iterable[str]) -> Counter[str]:
    """Cells counted as "." or "," where only that decimal mark fits, and as ".?" or ",?" where
    the mark could also group thousands, as in 1.234."""
    counts: Counter[str] = Counter()
    for text in texts:
        if doubtful := _DOUBTFUL.fullmatch(text):  # whole columns of these are searched
            counts[f"{doubtful[1]}?"] += 1
            continue
        tidy, marks = _readings(text)
        if len(marks) == 1:
            counts[marks[0]] += 1
        elif marks:
            counts.update(f"{mark}?" for mark in marks if mark in tidy)
    return counts


def parse_numbers(text: pa.Array, mark: str) -> Floats:
    """NaN where a cell is not a finite number under this decimal mark."""
    values = _plain(text) if mark == "." else None
    if values is None:
        values = _in_form(text, mark)
        rest = np.flatnonzero(np.isnan(values))
        if len(rest):
            tidy = pc.utf8_normalize(text.take(rest), "NFKC")
            for pattern, new in _TIDYING:
                tidy = pc.replace_substring_regex(tidy, pattern, new)
            values[rest] = _in_form(tidy, mark)
    return np.where(np.isfinite(values), values, np.nan)


def currency_sign(text: str) -> str | None:
    """The currency that a cell such as `R$ 5,20` names. A bare dollar sign names none."""
    found = re.search(_MONEY, text)
    if found is None:
        return None
    return found[0] if found[0] in CURRENCIES else CURRENCY_SIGNS.get(found[0])


def _readings(text: str) -> tuple[str, list[str]]:
    if len(text) > _LONGEST_NUMBER:
        return text, []
    marks = [mark for mark, form in _COMPILED_FORMS.items() if form.match(text)]
    if marks:
        return text, marks
    text = unicodedata.normalize("NFKC", text)
    for pattern, new in _COMPILED_TIDYING:
        text = pattern.sub(new, text)
    return text, [mark for mark, form in _COMPILED_FORMS.items() if form.match(text)]


def _plain(text: pa.Array) -> Floats | None:
    try:
        return pc.cast(text, pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        return None


def _in_form(text: pa.Array, mark: str) -> Floats:
    valid = pc.match_substring_regex(text, _FORMS[mark])
    digits = text.filter(valid)
    for spacer in ("." if mark == "," else ",", *_SPACERS):
        digits = pc.replace_substring(digits, spacer, "")
    values = np.full(len(text), np.nan)
    values[flags(valid)] = pc.cast(pc.replace_substring(digits, ",", "."), pa.float64())
    return values
