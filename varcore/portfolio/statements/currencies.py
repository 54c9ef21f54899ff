"""Currencies as statements write them: codes, signs and names."""

import math
import re
from functools import lru_cache

from varcore.data.tables.labels import normalised

DOLLAR, CROWN = "$", "kr"  # signs that several currencies share
SHARING = {
    DOLLAR: ("USD", "CAD", "AUD", "NZD", "HKD", "SGD", "MXN", "CLP", "ARS", "COP", "TWD"),
    CROWN: ("SEK", "NOK", "DKK"),
}
HUNDREDTHS = {"GBX": "GBP", "ZAC": "ZAR", "ILA": "ILS"}
ALSO_SHARES = ("COP", "NOK", "PEN", "PHP", "RON", "SAR", "AED")

# Roughly what a dollar buys. It only tells a rate from its inverse, and values nothing.
_PER_DOLLAR = """USD 1 EUR 0.88 GBP 0.76 CHF 0.87 JPY 135 CAD 1.35 AUD 1.5 NZD 1.6 BRL 5.2 RUB 80
INR 82 CNY 7 CNH 7 ZAR 17 MXN 19 ARS 900 CLP 880 COP 4000 PLN 4 SEK 10 NOK 10 DKK 6.6 CZK 22 HUF 350
TRY 30 HKD 7.8 SGD 1.34 KRW 1300 ILS 3.5 THB 34 IDR 15500 MYR 4.4 PHP 56 TWD 31 VND 24000 PEN 3.7
UYU 40 RON 4.5 UAH 38 AED 3.67 SAR 3.75 QAR 3.64 KWD 0.31 EGP 40 NGN 1000 PKR 270 ISK 135"""
PER_DOLLAR = {code: float(rate) for code, rate in re.findall(r"(\w+) ([\d.]+)", _PER_DOLLAR)}
_SIGNS = {"US$": "USD", "U$": "USD", "$US": "USD", "R$": "BRL", "CA$": "CAD", "C$": "CAD"}
_SIGNS |= {"$CA": "CAD", "AU$": "AUD", "A$": "AUD", "NZ$": "NZD", "HK$": "HKD", "NT$": "TWD"}
_SIGNS |= {"S$": "SGD", "MX$": "MXN", "€": "EUR", "£": "GBP", "₹": "INR", "¥": "JPY", "円": "JPY"}
_SIGNS |= {"₩": "KRW", "₽": "RUB", "₺": "TRY", "₪": "ILS", "zł": "PLN", "Kč": "CZK", "$": DOLLAR}
_WORDS = {"GBp": "GBX", "ZAc": "ZAC", "RMB": "CNY", "CNH": "CNY", "Rs": "INR", "Fr": "CHF"}
_WORDS |= {"kr": CROWN, "Kr": CROWN, "Ft": "HUF", "p": "GBX", "pence": "GBX", "Pence": "GBX"}
_WORDS |= {"台幣": "TWD", "新台幣": "TWD", "港幣": "HKD", "港币": "HKD", "人民币": "CNY"}
_NAMES = {
    "CAD": "canadian dollars?",
    "AUD": "australian dollars?",
    "NZD": "new zealand dollars?",
    "HKD": "hong kong dollars?",
    "SGD": "singapore dollars?",
    "TWD": "(new )?taiwan dollars?",
    "USD": "((u s|us|united states) )?(dollars?|dolar(es)?)( americano)?",
    "EUR": "euros?( currency)?",
    "GBP": "(british |uk )?pounds?( sterling)?|sterling",
    "JPY": "(japanese )?yen",
    "CHF": "swiss francs?|(schweizer )?franken",
    "BRL": "(brazilian )?(real|reais)",
    "SEK": "swedish kron(a|or)",
    "NOK": "norwegian kroner?",
    "DKK": "danish kroner?",
    "INR": "(indian )?rupees?",
    "CNY": "(chinese )?(yuan|renminbi|yuan renminbi)",
    "KRW": "(south )?korean? won",
    "MXN": "mexican pesos?",
    "ZAR": "south african rand",
    "COP": "colombian pesos?",
    "CLP": "chilean pesos?",
    "ARS": "argentine pesos?",
    "PHP": "philippine pesos?",
    "PLN": "(polish )?zloty",
    "CZK": "czech koruna",
    "HUF": "hungarian forint",
    "TRY": "(new )?turkish lira",
    "ILS": "(new )?israeli (new )?she[kq]el",
    "THB": "thai(land)? baht",
    "IDR": "indonesian rupiah",
    "MYR": "malaysian ringgit",
    "VND": "vietnam(ese)? dong",
    "SAR": "saudi (arabian )?riyal",
    "QAR": "qatari riy?al",
    "AED": "uae dirham",
    "KWD": "kuwaiti dinar",
    "EGP": "egyptian pound",
}
_NAMED = re.compile("|".join(f"(?P<{code}>{name})" for code, name in _NAMES.items()))


@lru_cache(maxsize=8192)
def currency_in(text: str, heading: bool = False) -> str:
    """The code that a heading or an amount carries; DOLLAR or CROWN for a shared sign."""
    for word in re.findall(r"[^\W\d_]+", text):
        code = word.upper() if heading and word.lower() in ("usd", "eur", "gbp", "brl") else word
        if (code := _WORDS.get(word, code)) in (*PER_DOLLAR, *HUNDREDTHS, CROWN):
            return code
    return next((code for sign, code in _SIGNS.items() if sign in text), "")


@lru_cache(maxsize=8192)
def currency_named(text: str) -> str:
    """The code of a cell that holds a currency and nothing else."""
    if code := _WORDS.get(text) or _SIGNS.get(text):
        return code
    if text.upper() in PER_DOLLAR or text.upper() in HUNDREDTHS:
        return text.upper()
    match = _NAMED.fullmatch(normalised(text))
    return (match.lastgroup or "") if match else ""


def distance(rate: float, currency: str, base: str) -> float:
    """How far, in logs, this is from the usual units of `currency` for one of `base`."""
    if rate <= 0 or currency not in PER_DOLLAR or base not in PER_DOLLAR:
        return math.inf
    return abs(math.log(rate * PER_DOLLAR[base] / PER_DOLLAR[currency]))
