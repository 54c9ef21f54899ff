"""What a line holds: its ticker, and whether it is an asset, cash, a bond or a derivative."""

import datetime
import math
import re
from dataclasses import dataclass, replace

from varcore.data.providers.tickers import is_named
from varcore.portfolio.statements import contracts, words
from varcore.portfolio.statements.contracts import Terms
from varcore.portfolio.statements.currencies import (
    ALSO_SHARES,
    HUNDREDTHS,
    PER_DOLLAR,
    currency_named,
)
from varcore.portfolio.statements.line import Line, known
from varcore.portfolio.statements.symbols import (
    CUSIP,
    ISIN,
    is_code,
    on_its_market,
    ticker,
    venue_in,
)
from varcore.portfolio.statements.venues import BY_SUFFIX, UNITED_STATES, exchange_named, venue_of

_SEDOL = re.compile(r"[0-9B][0-9B-DF-HJ-NP-TV-Z]{5}\d")
_MONEY_FUND = re.compile(r"[A-Z]{3}XX")
_A_FUND = re.compile(r"\b(etf|ucits|fund|fonds)\b")
_A_FUTURE = re.compile(r"\b(e ?mini|mini e|futures?|fut)\b")
# An index or a benchmark bond with a month of delivery, as in TOPIX 2703 or DAX MAR 27.
_DELIVERED = re.compile(
    r"((e )?mini |micro )?(topix|nikkei|nk225|jpx|kospi|hang seng|hsi|taiex|nifty|spi|s p|nasdaq"
    r"|russell|dow|ftse|dax|cac|smi|aex|ibex|omxs?\d*|(euro ?)?(stoxx|bund|bobl|schatz)|msci|jgb)"
    r"( \w+){0,2} ([23]\d(?<!20)(0[1-9]|1[0-2])|(0[1-9]|1[0-2]) (20)?[23]\d"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec) ?(20)?\d\d)"
)
# In a fund's name, Inc stands for income.
_INCORPORATED = re.compile(
    r"(?i)(?!.*\b(plc|ltd|etf|ucits|fund|trust|index|class|gbp)\b).*\b(inc|corp|corporation)\b.*"
)
# Funds have these tickers too, at a small part of the coin's price.
COINS = {"BTC": 1000, "ETH": 200}
_COIN_NAMES = re.compile(r"bitcoin|ether(eum)?|solana|ripple|litecoin|cardano|dogecoin|chainlink")
_NO_TICKER = ("N/A", "NA", "NONE", "NO NUMBER", "UNASSIGNED")


@dataclass(frozen=True)
class Said:
    """What a row, and the titles above it, say of the thing held."""

    code: str = ""
    classes: tuple[str, ...] = ()  # the most specific first
    exchange: str = ""
    country: str = ""
    underlying: str = ""
    right: str = ""
    strike: float | None = None
    expiry: datetime.date | None = None
    coupon: float | None = None
    date_order: str = "mdy"
    yahoo_spelling: bool = False  # other codes have suffixes, so a bare one is American


def identify(line: Line, said: Said) -> None:
    code = "" if said.code.upper() in _NO_TICKER and line.name else said.code.rstrip("* ")
    if ISIN.fullmatch(code) or CUSIP.fullmatch(code) or _SEDOL.fullmatch(code):
        line.isin, code = line.isin or code, ""
    standard = ISIN.fullmatch(line.isin) or CUSIP.fullmatch(line.isin)
    line.asset = code or (line.isin if standard else "") or line.name or line.isin or line.asset
    kinds = [kind for text in said.classes if (kind := words.class_of(text))]
    if (currency := _cash(line, code, kinds)) is not None:
        line.kind, line.asset = "cash", code or line.name or line.asset
        line.currency = currency or line.currency
        return
    kind = next((kind for kind in kinds if kind != "cash"), "") or _kind_by_name(line, code)
    if terms := _derivative(line, code, said, kind):
        line.kind, line.terms = terms.kind, terms
        _locate(line, terms.underlying if terms.kind == "option" else "", said)
        if terms.kind == "option" and contracts.future_in(terms.underlying, False) is None:
            underlying = line.symbol or on_its_market(terms.underlying, line.venue)
            line.terms = replace(terms, underlying=underlying)
        line.symbol = ""
        if contracts.is_brazilian(terms, code):
            line.venue = BY_SUFFIX["SA"]
        if terms.kind == "option" and line.asset == terms.underlying:
            parts = (line.asset, terms.expiry, terms.strike and f"{terms.strike:g}", terms.right)
            line.asset = " ".join(str(part) for part in parts if part)
        return
    _locate(line, code, said)
    if kind == "crypto" and code.isalpha():
        quoted_in = line.currency if line.currency in PER_DOLLAR else "USD"
        line.symbol, line.venue = f"{code.upper()}-{quoted_in}", None
    if terms := _bond(line, code, said, kind):
        line.kind, line.terms, line.symbol = "bond", terms, ""
        line.venue = BY_SUFFIX["SA"] if terms.underlying else line.venue
    elif kind == "other" and not (line.symbol and is_code(code) and not said.expiry):
        line.kind, line.symbol = "other", ""
    elif standard and not line.symbol:
        line.asset = line.isin


def _kind_by_name(line: Line, code: str) -> str:
    """Where no class is given. A fund may have any of these words in its name."""
    name = words.plain(line.name or code)
    if _A_FUND.search(name):
        return ""
    price = line.price if known(line.price) else line.value / (line.quantity or math.nan)
    if _COIN_NAMES.fullmatch(words.plain(line.name)) or price > COINS.get(code, math.inf):
        return "crypto"
    pair = re.fullmatch(r"([A-Z]{3})[/.]([A-Z]{3})", code or line.name)
    if pair and set(pair.groups()) <= set(PER_DOLLAR) and known(line.quantity * line.price):
        return "other"  # it also owes the second currency, which a priced asset would not
    if "%" in line.name and re.search(r"\b(gilt|treasury|btp|oat|bund)\b", name):
        return "bond"
    if is_code(code) or ISIN.fullmatch(line.isin):
        return ""
    if _DELIVERED.fullmatch(name) and not re.search(r"\b(call|put|[cp]\d*)\b", name):
        return "future"
    if len(name.split()) < 3:
        return ""  # a company may be called Future plc
    if re.search(r"\d (call|put)\b|^(call|put) .*\d", name):
        return "option"
    if name.endswith(" fut"):
        return "future"
    dated = re.search(r"\d", name)
    if dated and _A_FUTURE.search(name) and (not line.value or not known(line.value)):
        return "future" if not known(line.price) or line.value == 0 else ""
    return "other" if re.search(r"\b(swap|trs|cds|fx forward|fwd)\b", name) else ""


def _cash(line: Line, code: str, kinds: list[str]) -> str | None:
    """The currency, or "" for the file's own, if the line is cash."""
    by_code = words.cash_currency(code) if code else None
    by_name = words.cash_currency(line.name) if line.name else None
    at_par = not known(line.price) or line.price in (0, 1)
    classed = "cash" in kinds
    if by_code and by_code not in HUNDREDTHS and (len(code) == 3 or not code.isalpha()):
        if by_name is not None or classed or not currency_named(code):
            return by_code
        other = line.currency not in ("", by_code, line.value_currency)
        if by_code in ALSO_SHARES:
            counted = known(line.quantity) and line.quantity != line.value
            return None if counted or other or line.name or not at_par else by_code
        # ProShares has a fund called USD.
        return None if line.name and not at_par and line.currency in ("", by_code) else by_code
    if by_code is not None and by_code not in HUNDREDTHS and (at_par or by_name is not None):
        return by_code or by_name or ""
    has_ticker, sure = bool(code) and is_code(code), classed and words.is_cash_word(line.name)
    if by_name is not None and by_name not in HUNDREDTHS and (at_par or not has_ticker or sure):
        return (
            None
            if has_ticker and by_name and not classed and currency_named(line.name)
            else by_name
        )
    mentioned = words.CASH_WORD.search(said := words.plain(f"{code} {line.name}"))
    stable = line.price == 1 or (known(line.value) and line.quantity == line.value)
    unlisted = not has_ticker and not line.isin and not known(line.quantity)
    if (unlisted or (stable and not has_ticker)) and at_par and words.OWED.search(said):
        return ""
    if _MONEY_FUND.fullmatch(code) and (at_par or stable):
        return "USD" if not line.currency else ""
    if stable and at_par and words.PARKED.search(said) and not has_ticker:
        return ""
    if (classed or mentioned) and at_par and (stable or unlisted):
        return ""
    return None


def _derivative(line: Line, code: str, said: Said, kind: str) -> Terms | None:
    texts = [text for text in (code, line.name) if text]
    spelt = (contracts.option_in(text, said.date_order) for text in texts)
    # A code may give its strike in thousandths, and the name as it is.
    option = min(filter(None, spelt), key=lambda terms: terms.strike or 0, default=None)
    right = {"c": "call", "p": "put"}.get(words.plain(said.right)[:1], "")
    if option or right or said.strike or kind == "option" or contracts.is_b3_option(code):
        option = option or Terms("option")
        root = code.split()[0] if code and not contracts.is_b3_option(code) else ""
        if contracts.is_b3_option(code) and not right:
            right = "call" if code[4] <= "L" else "put"
        right = right or option.right or _right_in(" ".join((*said.classes, *texts)))
        return Terms(
            "option",
            said.underlying or option.underlying or root,
            right,
            said.strike or option.strike,
            said.expiry or option.expiry,
        )
    named = kind == "future" or bool(_A_FUTURE.search(words.plain(line.name)))
    future = contracts.future_in(code or line.name, named)
    if future or kind == "future":
        root = future.underlying if future else code.lstrip("/") or line.name
        return Terms("future", root, expiry=said.expiry, follows=said.underlying)
    return None


def _right_in(text: str) -> str:
    found = set(re.findall(r"\b(call|put)s?\b", text.lower()))
    return found.pop() if len(found) == 1 else ""


def _bond(line: Line, code: str, said: Said, kind: str) -> Terms | None:
    """A fund of bonds has a ticker and no maturity, and is an asset."""
    listed = bool(line.symbol) and is_code(code) and _kind_by_name(line, code) != "bond"
    if kind == "fund" or (listed and not said.expiry and kind != "bond"):
        tesouro = re.fullmatch(r"LTN|LFT|NTN-?[BF]", code)
        return contracts.bond_in(f"{code} {line.name}", True) if tesouro else None
    classed = (kind == "bond" and not listed) or bool(said.expiry and kind != "other")
    texts = [text for text in (code, line.name) if text]
    found = [contracts.bond_in(text, classed, said.date_order) for text in texts]
    terms = max(
        filter(None, found), key=lambda t: (bool(t.underlying), bool(t.expiry)), default=None
    )
    is_fund = _A_FUND.search(words.plain(line.name))
    if terms is None or ((listed or is_fund) and not (said.expiry or terms.expiry)):
        return Terms("bond") if not texts and classed else None
    coupon = terms.coupon if said.coupon is None else said.coupon
    return replace(terms, expiry=said.expiry or terms.expiry, coupon=coupon)


def _locate(line: Line, code: str, said: Said) -> None:
    quoted_in = line.currency or line.price_currency
    currency = HUNDREDTHS.get(quoted_in, quoted_in)
    exchange = exchange_named(said.exchange)
    guessed = venue_of(said.exchange, said.country, currency * (currency in PER_DOLLAR), line.isin)
    if not line.currency and not exchange and line.price_currency == line.value_currency:
        # The price may have been turned into the account's currency, so the country comes first.
        guessed = venue_of("", said.country, "", line.isin) or guessed
    american = not (exchange or line.currency or line.isin) and _INCORPORATED.fullmatch(line.name)
    if guessed == BY_SUFFIX["L"] and (american or re.search(r"\bCDI\b", line.name)):
        # A foreign share, which a British broker holds through CREST and shows in pence.
        guessed = UNITED_STATES if american or "USD" in line.name else None
        line.currency = guessed.currency if guessed else line.currency
    venue = exchange or (None if said.yahoo_spelling else guessed)
    line.symbol = ticker(code, venue) if code else ""
    own = venue_in(line.symbol)
    foreign = ISIN.fullmatch(line.isin) and not line.isin.startswith("US")
    elsewhere = exchange not in (None, UNITED_STATES) and exchange and exchange.currency == currency
    if own is None and (elsewhere or (venue is None and foreign and currency not in ("USD", "$"))):
        line.symbol = ""  # the bare code would fetch some American company
    if own is None and not is_named(code) and re.search(r"[ :.]", code) and line.symbol:
        venue = venue or (UNITED_STATES if ":" in code or " U" in code else None)
    line.venue = own or (venue if venue == UNITED_STATES or not line.symbol else None)
    line.venue_is_sure = bool(own or exchange)
