"""The terms of options, futures and bonds, as brokers spell them in a symbol or a name."""

import datetime
import re
from dataclasses import dataclass

from varcore.portfolio.statements.figures import date_ahead
from varcore.portfolio.statements.words import plain

_MONTHS = "JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC"
_ROOTS = re.compile(
    r"M?ES|M?NQ|M?YM|RTY|M2K|M?CL|NG|M?GC|SI|HG|Z[TFNBCSW]|UB|TU|FV|TY|6[EJB]|VX|FESX|FDAX|FGBL"
    r"|WIN|IND|WDO|DOL|DI1|BGI|CCM|WSP|ISP"
)
_MONTH_CODES = "FGHJKMNQUVXZ"
_DAY = re.compile(
    rf"\d{{4}}-\d\d-\d\d|\d\d?/\d\d?/(?:\d{{4}}|\d\d)\b|\d\d?\.\d\d?\.\d{{4}}"
    rf"|(?<![\d.])\d\d?[ -]?(?:{_MONTHS})[ -]?(?:20\d\d|\d\d)(?![\d.])(?!,? ?'?20\d\d\b)"
    rf"|(?:{_MONTHS})[A-Z]*[ -]?\d\d?(?:,? ?'\d\d|[, -]+20\d\d|[ -]\d\d(?= ))"
)
_OCC = re.compile(r"[-+.]?([A-Z][A-Z.]{0,5})\d? *(\d\d)(\d\d)(\d\d) ?([CP]) ?(\d+(?:\.\d+)?)")
_CODED = re.compile(rf"(\w+)/(\d\d)([{_MONTH_CODES}])(\d\d)([CP])([\d.]+)(?::\w+)?")
_B3_OPTION = re.compile(r"[A-Z]{4}[A-X]\d{2,4}(?:W\d|E)?")
# India's: the year, then a month's name, or a week's month and day, then the strike.
_INDIAN = re.compile(
    rf"([A-Z&-]+)(\d\d)(?:{_MONTHS}|([1-9OND])(\d\d))(?:(\d+(?:\.\d+)?)([CP])E|FUT)"
)
_RIGHT = re.compile(r"(?<![A-Z])(CALL|PUT|CE|PE|C|P)S?(?![A-Z])")
_FUTURE = re.compile(
    rf"/?([A-Z0-9]{{1,4}}?) ?([{_MONTH_CODES}]\d\d?)(?: (?:INDEX|COMDTY)|[:.]\w+)?"
)
_DATED_FUTURE = re.compile(rf"/?([A-Z0-9]{{1,4}}) (?:\d\d)?({_MONTHS}) ?(?:\d\d)?'?(\d\d)\b.*")
_COUPON = re.compile(r"(?<![\d/.-])(\d\d?(?:[.,]\d+)?)(?: (\d)/(\d))?(?: ?%| |$)")
_BONDS = re.compile(
    r"\b(treas(ury)? (bills?|notes?|bonds?|nts?|bds?)|t (bill|note|bond)s?|tesouro|ntn ?[bf]"
    r"|ltn|lft|cdb|lci|lca|debenture|bundesanleihe|btp|oat)\b"
)
# By the Treasury's trade names and the older ones: the code, and the day on which each matures.
_TESOURO = (
    (r"selic|lft", "LFT", (3, 1)),
    (r"ipca.*juros|ntn ?b(?! princ)", "NTN-B", None),
    (r"ipca|ntn ?b", "NTN-B Principal", None),
    (r"prefixado.*juros|ntn ?f", "NTN-F", (1, 1)),
    (r"prefixado|ltn", "LTN", (1, 1)),
)


@dataclass(frozen=True)
class Terms:
    kind: str
    underlying: str = ""  # of a future, its code; of a Brazilian bond, its type
    right: str = ""
    strike: float | None = None
    expiry: datetime.date | None = None
    coupon: float | None = None
    follows: str = ""  # what the file gives as a future's underlying


def option_in(text: str, order: str = "mdy") -> Terms | None:
    """KO250919P00055000, -KO250919P55, KO 19SEP25 55 P, KO 09/19/2025 55.00 P and their like."""
    text = " ".join(text.upper().split())
    text = re.sub(r".*\[(\S+ \d{6}[CP]\d{8}) \d+\]$", r"\1", text)
    text = re.sub(r"(?<= \d{6}) ([\d.]+) ?([CP])$", r"\2\1", text)
    if match := _OCC.fullmatch(text):
        root, year, month, day, right, digits = match.groups()
        strike = float(digits) / (1000 if re.fullmatch(r"\d{8}", digits) else 1)
        expiry = date_ahead(f"20{year}-{month}-{day}", order)
        return _option(root, right, strike, expiry) if expiry else None
    if match := _CODED.fullmatch(text):
        root, day, code, year, right, digits = match.groups()
        expiry = date_ahead(f"20{year}-{_MONTH_CODES.index(code) + 1}-{day}", order)
        return _option(root, right, float(digits.rstrip(".") or 0), expiry)
    if (match := _INDIAN.fullmatch(text)) and match[6]:
        root, year, month, day, digits, right = match.groups()
        weekly = f"20{year}-{'123456789OND'.index(month) + 1}-{day}" if month else ""
        return _option(root, right, float(digits), date_ahead(weekly, order) if weekly else None)
    if not (day := _DAY.search(text)):
        return None
    rest = f"{text[: day.start()]} {text[day.end() :]}".strip()
    rest = re.sub(r"\((100 SHS|\w+LYS|EOM)\) ?|\[[AP]M\]", "", rest)
    rest = re.sub(r"(?<=[A-Z] )100 (?= )", " ", rest)
    rest = re.sub(r"^(CALL|PUT) (.*)", r"\2 \1", rest)
    root = re.search(r"\(([A-Z.]{1,6})\)", rest) or re.match(r"[-+.]?([A-Z][A-Z0-9./]*)", rest)
    if root is None:
        return None
    rights = _RIGHT.findall(rest[root.end() :])
    strikes = re.findall(r"\d[\d,]*(?:\.\d+)?", rest[root.end() :])
    if not rights or len(strikes) != 1 or "%" in rest:
        return None
    strike = float(re.sub(r",(?=\d{3})", "", strikes[0].rstrip(",")).replace(",", ".", 1))
    return _option(root[1], rights[-1], strike, _date(day[0], order))


def is_rootless_option(text: str) -> bool:
    """Such as 100 15 JAN 27 365 CALL, below a row that names the share."""
    return text[:1].isdigit() and not option_in(text) and bool(option_in(f"X {text}"))


def is_b3_option(text: str) -> bool:
    """Its code names neither the strike nor the year."""
    return bool(_B3_OPTION.fullmatch(text))


def is_brazilian(terms: Terms, code: str) -> bool:
    return is_b3_option(code) or terms.underlying[:3] in ("WIN", "IND", "WDO", "DOL", "DI1")


def future_in(text: str, said: bool) -> Terms | None:
    """ESZ5, /ESZ25 or WINJ25. Unless the file has `said` so, only a known contract is a future."""
    text = " ".join(text.upper().split())
    if text.endswith("FUT") and _INDIAN.fullmatch(text):
        return Terms("future", text)
    if match := _FUTURE.fullmatch(text):
        code = match[1] + match[2]
    elif match := _DATED_FUTURE.fullmatch(text):
        code = f"{match[1]}{_MONTH_CODES[_MONTHS.split('|').index(match[2])]}{match[3]}"
    else:
        return Terms("future", text[1:]) if re.fullmatch(r"/[A-Z0-9]{2,4}", text) else None
    known = _ROOTS.fullmatch(match[1])
    return Terms("future", code) if known or said or text.startswith("/") else None


def bond_in(text: str, said: bool, order: str = "mdy") -> Terms | None:
    """T 4 1/4 05/15/30, ACME 3.5% 2031-06-01 or Tesouro Prefixado 2029."""
    words, day = plain(text), _DAY.search(text.upper())
    expiry = _date(day[0], order) if day else None
    if re.search(r"\b(tesouro|ntn ?[bf]|ltn|lft)\b", words):
        return _tesouro(words, _date(day[0], "dmy") if day else None)
    rest = f"{text[: day.start()]} {text[day.end() :]}" if day else text
    coupons = [match for match in _COUPON.finditer(rest) if "%" in match[0] or day]
    coupon = None
    if coupons:
        whole, above, below = max(coupons, key=lambda match: "%" in match[0]).groups()
        coupon = float(whole.replace(",", ".")) + (int(above) / (int(below) or 1) if above else 0)
    elif re.search(r"\b(bills?|zero|strips?)\b", words):
        coupon = 0.0
    if re.search(r"\b(float\w*|frn|var|tips|infl\w*|linked)\b", words):
        coupon = None
    named = _BONDS.search(words) and not re.search(r"\b(etf|fund|ucits|index)\b", words)
    if said or named or (expiry and coupon is not None):
        return Terms("bond", expiry=expiry, coupon=coupon)
    return None


def last_date_in(text: str) -> datetime.date | None:
    """None also where it could be read in two ways."""
    days = _DAY.findall(text.upper().replace(" ET, ", " "))
    readings = {date_ahead(day, order) for day in days[-1:] for order in ("dmy", "mdy")} - {None}
    return readings.pop() if len(readings) == 1 else None


def _tesouro(words: str, expiry: datetime.date | None) -> Terms:
    year = re.search(r"\b20\d\d\b", words)
    for pattern, code, day in _TESOURO:
        if re.search(pattern, words):
            if year and not expiry:
                expiry = datetime.date(int(year[0]), *(day or (5 if int(year[0]) % 2 else 8, 15)))
            return Terms("bond", code, expiry=expiry)
    return Terms("bond")


def _date(text: str, order: str) -> datetime.date | None:
    return date_ahead(text, order) or date_ahead(text, "dmy") or date_ahead(text, "mdy")


def _option(root: str, right: str, strike: float, expiry: datetime.date | None) -> Terms:
    return Terms("option", root, "call" if right[0] == "C" else "put", strike, expiry)
