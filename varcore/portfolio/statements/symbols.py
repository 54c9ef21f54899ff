"""A security's code as it was written, to the ticker by which Yahoo knows it. No network."""

import re
from functools import lru_cache

from varcore.data.providers.tickers import is_named
from varcore.data.samples import SAMPLES
from varcore.portfolio.statements.venues import (
    BY_BLOOMBERG_CODE,
    BY_SUFFIX,
    NUMBERED,
    UNITED_STATES,
    Venue,
    exchange_named,
)

ISIN = re.compile(r"\b[A-Z]{2}[A-Z0-9]{9}\d\b")
CUSIP = re.compile(r"[0-9A-Z]\d{2}[0-9A-Z]{5}\d")
_B3 = re.compile(r"([A-Z][A-Z0-9][A-Z]{2}(?:[3-8]|11B?|3[1-59]))F?")  # F marks an odd lot
_CODE = re.compile(r"([A-Z0-9&]{1,20})(?:[ ./-]([A-Z]{1,2}|SDB|AUTO|P[A-Z]))?[./]?")
_PREFERRED = re.compile(r"^([A-Z]{1,4})(?:[ ./-]PR[ .]?|p)([A-Z])\b")
_OTHER_SUFFIXES = {"UK": "L", "S": "SW", "VX": "SW", "JP": "T", "FR": "PA", "NL": "AS", "SH": "SS"}
_OTHER_SUFFIXES |= {"AU": "AX", "ASX": "AX", "VN": "V", "LSE": "L", "NSE": "NS", "XETRA": "DE"}
_OTHER_SUFFIXES |= {"PL": "WA", "IT": "MI", "ES": "MC", "PT": "LS", "CH": "SW", "FI": "HE"}
_OTHER_SUFFIXES |= {"DK": "CO", "SE": "ST", "NO": "OL"}
# Those of Bloomberg's codes that, after a dot, can be nothing else.
_OTHER_SUFFIXES |= {
    code: BY_BLOOMBERG_CODE[code].suffix
    for code in ("GY", "GR", "FP", "LN", "NA", "IM", "SM", "BB", "DC", "FH", "AV", "TT", "BZ")
}
_OTHER_SUFFIXES |= dict.fromkeys(("US", "O", "OQ", "N"), "")
# American share classes that custodians write without a mark.
_CLASSES = frozenset(("BRKA", "BRKB", "BFA", "BFB", "LENB", "MOGA", "CWENA", "UHALB", "GEFB"))
_INDICES = {"SPX": "^GSPC", "NDX": "^NDX", "INDU": "^DJI", "RTY": "^RUT", "IBOV": "^BVSP"}
_INDICES |= {"DAX": "^GDAXI", "UKX": "^FTSE", "NKY": "^N225", "SX5E": "^STOXX50E", "VIX": "^VIX"}
# By market, what brokers write and Yahoo does not: how a share trades, or a gap before its series.
_SERIES = {"NS": r"-(EQ|BE|BZ)$", "IS": r"\.E$", "MX": r" (?=\w{1,3}$)"}
_DIGITS = {"HK": 4, "KS": 6, "KQ": 6, "SS": 6, "SZ": 6}


@lru_cache(maxsize=16_384)
def ticker(written: str, venue: Venue | None = None) -> str:
    """Empty for a name, an ISIN or a CUSIP. A market that the code itself names beats `venue`."""
    text = " ".join(written.split())
    if is_named(text) or text.lower() in SAMPLES:
        return text
    text = _PREFERRED.sub(r"\1-P\2", text).upper().rstrip("* ")
    if ISIN.fullmatch(text) or CUSIP.fullmatch(text):
        return ""
    if text.endswith(" INDEX"):
        return _INDICES.get(text.removesuffix(" INDEX"), "")
    if re.fullmatch(r"\^[\w.-]+|[\w-]+=[XF]|\w+-(USD|EUR|GBP|BRL)", text):
        return text
    code, own = _split(text)
    if own is None and (b3 := _B3.fullmatch(code)) and venue in (None, BY_SUFFIX["SA"]):
        return f"{b3[1]}.SA"
    if own is None and re.fullmatch(r"[\w&-]{1,20}\.[A-Z]{2,3}", code) and venue is None:
        return code  # a market that only Yahoo knows
    return _spelled(code, own or venue, own is not None)


def venue_in(symbol: str) -> Venue | None:
    """The market that a ticker's suffix names."""
    _, dot, suffix = symbol.rpartition(".")
    return BY_SUFFIX.get(suffix) if dot and suffix else None


def on_its_market(code: str, venue: Venue | None) -> str:
    """Kuala Lumpur's TM has a number for its ticker, and must not pass for New York's TM."""
    numbered = venue and venue.suffix in NUMBERED and re.fullmatch(r"[A-Z][A-Z-]*", ticker(code))
    return f"{ticker(code)}.{venue.suffix}" if venue and numbered and is_code(code) else code


def is_short_name(symbol: str) -> bool:
    """Letters, on a market whose tickers are numbers."""
    venue = venue_in(symbol)
    return venue is not None and venue.suffix in NUMBERED and symbol[0].isalpha()


def is_code(text: str) -> bool:
    """Whether this looks like a ticker, and not like a word or a name."""
    if ISIN.fullmatch(text) or CUSIP.fullmatch(text):
        return True
    symbol = ticker(text)
    if not symbol or is_named(text) or text.lower() in SAMPLES:
        return bool(symbol)
    text = text.rstrip("* ")
    first = text.partition(" ")[0]
    marked = _split(text.upper())[1] is not None or not symbol.replace("-", "").isalpha()
    return (text.isupper() and len(text) <= 6) or (marked and (first.isupper() or first.isdigit()))


def _split(text: str) -> tuple[str, Venue | None]:
    """The local code, and the market that is written beside it."""
    match = re.fullmatch(r"(\S{1,10}(?: [A-C])?) (\w\w)( EQUITY| ETF)?", text)
    if match and match[2] in BY_BLOOMBERG_CODE:
        return match[1], BY_BLOOMBERG_CODE[match[2]]
    if match := re.fullmatch(r"(\w+?)_US_EQ|US\.([A-Z.]+)", text):
        return (match[1] or match[2]).replace("_", "-"), UNITED_STATES
    if match := re.fullmatch(r"(HK|SH|SZ)\.(\d+)", text):
        return match[2], BY_SUFFIX[_OTHER_SUFFIXES.get(match[1], match[1])]
    if match := re.fullmatch(r"([^:]+?) ?: ?([^:]+)", text):
        pairs = [(match[2], match[1]), (match[1], match[2])]
        # Of SIX:XNYS, the four letters that begin with X are the market.
        for code, market in pairs[:: -1 if re.fullmatch(r"X[A-Z]{3}", match[2]) else 1]:
            if market == "TSE":
                market = "Tokyo" if code[0].isdigit() else "Toronto"
            if venue := exchange_named(market):
                return code.replace("_", "-"), venue
    code, dot, suffix = text.rpartition(".")
    if dot and not suffix and len(code) <= 3:
        return code, BY_SUFFIX["L"]  # London pads short codes, as in BP.
    if dot and suffix and (venue := BY_SUFFIX.get(_OTHER_SUFFIXES.get(suffix, suffix))):
        return code, venue
    return text, None


def _spelled(code: str, venue: Venue | None, certain: bool) -> str:
    suffix = venue.suffix if venue else ""
    if series := _SERIES.get(suffix):
        code = re.sub(series, "", code)
    match = _CODE.fullmatch(code)
    if match is None:
        return f"{code}.{suffix}".rstrip(".") if re.fullmatch(r"[\w&-]{1,20}", code, re.A) else ""
    root, share_class = match[1], match[2]
    if " " in code and (len(root) > 6 or len(share_class or "") == 2):
        return ""  # a company's name, such as SAP AG
    if root.isdigit() and not suffix:
        return ""
    if suffix in NUMBERED and not certain and not root[0].isdigit():
        suffix = ""  # letters are the company's American receipts
    if suffix == "SS" and not certain and root.isdigit():
        suffix = "HK" if len(root) < 6 else "SS" if root[0] in "569" else "SZ"
    if root.isdigit() and suffix in _DIGITS:
        root = root.lstrip("0").zfill(_DIGITS[suffix])
    if not share_class and not suffix and root in _CLASSES:
        root, share_class = root[:-1], root[-1]
    if not share_class and suffix in ("ST", "CO") and re.fullmatch(r"[A-Z]{4,}[AB]", root):
        root, share_class = root[:-1], root[-1]
    joined = f"{root}-{share_class}" if share_class else root
    return f"{joined}.{suffix}" if suffix else joined
