"""Each line's value in its own currency, checked against its quantity times its price."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from statistics import median

from varcore.data.wording import listed, quoted
from varcore.notes import WARNING, Note
from varcore.portfolio.statements.answers import Question
from varcore.portfolio.statements.currencies import (
    CROWN,
    DOLLAR,
    HUNDREDTHS,
    PER_DOLLAR,
    SHARING,
    distance,
)
from varcore.portfolio.statements.line import Line, known
from varcore.portfolio.statements.venues import UNITED_STATES

UNNAMED = "?"  # an account's currency that the file never names
_CLOSE = 0.02  # prices and values may be from different moments of the day
_USUAL_RATE = 0.4  # in logs: how far a rate may be from its rough level
_USUAL_BASES = ("USD", "EUR", "GBP", "SEK", "DKK", "CAD", "BRL")
_FUND_UNITS = 10_000  # for which a Japanese fund is priced
_FACTORS = {"option": (100, 10, 5, 50, 20, 1000), "bond": (0.01, 10)}


def settle(lines: Sequence[Line], named: str, given: str) -> Iterator[Note]:
    """`named` is the one currency that the headings name, and `given` is the user's."""
    _name_currencies(lines, given)
    _share_one_money(lines, named or given, given)
    _name_signs(lines, given)
    for line in lines:
        _whole_units(line)
    account = _account_currency(lines, named or given)
    inverse = _rates_are_inverse(lines, account)
    usual = _usual_ratios(lines)
    misfits, unconverted = [], []
    for line in lines:
        ratio = _ratio(line)
        fits = _is_one(ratio, line)
        money = line.value_currency or (line.currency if fits else account or line.currency)
        if not known(line.worth) and known(line.value):
            line.worth, line.worth_currency = line.value, money
        line.currency = line.currency or line.price_currency or money.strip(UNNAMED)
        foreign = bool(line.currency) and money not in ("", line.currency)
        rate = 1 / line.rate if inverse and line.rate else line.rate
        line.has_value = known(line.value)
        if line.kind == "cash":
            if foreign or not known(line.value):
                line.value = line.quantity if known(line.quantity) else line.value * rate
            line.quantity = line.price = math.nan
        elif known(ratio) and not fits:
            if foreign and _is_a_rate(1 / ratio, line, money, rate, usual):
                line.value = _gross(line)
                if line.price_currency not in ("", line.currency):
                    line.value = line.price = math.nan
            elif line.kind != "future":
                misfits.append(line)
        elif foreign and known(line.value):
            line.value *= rate
            line.price *= rate if fits else math.nan
        elif line.price_currency not in ("", line.currency):
            line.price *= rate
        if not known(line.value) and line.kind != "future" and not line.has_value:
            line.value = _gross(line)
        if not known(line.value) and known(line.worth) and line.kind != "future":
            if not known(line.quantity):
                unconverted.append(f"{quoted(line.asset)} ({line.currency})")
            if not known(line.quantity) or line.kind != "asset":
                line.value, line.currency = line.worth, line.worth_currency.strip(UNNAMED)
        if not known(line.price) and line.quantity and line.kind == "asset":
            line.price = abs(line.value / line.quantity / _times(line))
        if not known(line.worth):
            line.worth, line.worth_currency = line.value, line.currency
    usual_money = {line.worth_currency.strip(UNNAMED) for line in lines if line.kind != "cash"}
    for line in lines if len(usual_money) == 1 else ():
        if line.kind == "cash" and not line.currency:
            line.currency = line.worth_currency = min(usual_money)
    yield from _notes(misfits, unconverted)
    said = sorted({line.currency for line in lines if line.currency_is_said} - {""})
    bare = [one.line for one in lines if one.kind == "cash" and one.value and not one.currency]
    if bare and len(said) > 1:
        yield Note(
            f"The cash on line {listed(bare)} names no currency, and the file has {listed(said)}. "
            "It is taken to be in the portfolio's base currency. Set `currency` to its own.",
            "currency",
        )
    empty = [
        one for one in lines if one.kind == "asset" and not one.quantity and abs(one.value) > 1
    ]
    if empty:
        yield Note(
            f"The quantity is 0 for {listed(quoted(line.asset) for line in empty)}, and the value "
            "is not. Check which column has the role of the quantity.",
            "mismatch",
            WARNING,
        )


def _notes(misfits: list[Line], unconverted: list[str]) -> Iterator[Note]:
    if misfits:
        first, names = misfits[0], listed(quoted(line.asset) for line in misfits)
        yield Note(
            f"Quantity times price is not the value for {names}. "
            f"On line {first.line}, {first.quantity:,.10g} at {first.price:,.10g} is "
            f"{_gross(first):,.2f}, and the file has {first.value:,.2f}. Check the columns' roles, "
            "and the currency and unit of the price.",
            "mismatch",
            WARNING,
        )
    if unconverted:
        yield Note(
            f"The file gives no quantity, and no value in their own currency, for "
            f"{listed(unconverted)}. They are held in the value's currency, so their exchange risk "
            "is left out. Add a column of quantities or of exchange rates.",
            "currency",
            WARNING,
        )


def _name_currencies(lines: Sequence[Line], given: str) -> None:
    """A market names a currency."""
    markets = {line.venue.currency for line in lines if line.venue and line.venue_is_sure}
    columns = {line.currency for line in lines}
    for line in lines:
        venue = line.venue
        if venue and len(markets) > 1 and len(columns) == 1 and line.currency in PER_DOLLAR:
            # One currency for several markets is the value's.
            line.value_currency = line.value_currency or line.currency
            line.currency = venue.currency if line.venue_is_sure else line.currency
        priced_in = line.price_currency if line.price_currency != line.value_currency else ""
        if not line.currency and len(priced_in) == 3:
            line.currency = priced_in
        if not line.currency and venue and (line.venue_is_sure or not given):
            says = line.value_currency or line.price_currency or venue == UNITED_STATES
            line.currency_is_said = bool(says) or line.asset.upper() != line.symbol
            line.currency = venue.currency


def _share_one_money(lines: Sequence[Line], named: str, given: str) -> None:
    """A world fund gives every value, and often every price, in its own currency."""
    vague = [one for one in lines if known(one.value) and one.value_currency in ("", DOLLAR)]
    signed = {line.currency for line in vague if line.value_currency} & set(PER_DOLLAR)
    cash = [line for line in vague if line.kind == "cash" and line.currency in PER_DOLLAR]
    # Cash in another currency shows the file's rate.
    shown = [(one.currency, one.quantity / one.value) for one in cash if abs(one.value) > 100]
    converted = any(
        abs(rate - 1) > _CLOSE and distance(rate, code, base) < _USUAL_RATE
        for (code, rate), base in product(shown, _USUAL_BASES)
    )
    if signed <= set(SHARING[DOLLAR]) and not (converted or _keep_step(vague)):
        return
    money = _home(vague) or named or UNNAMED
    if signed and money not in SHARING[DOLLAR]:
        money = _shared(DOLLAR, "", {line.currency for line in lines}, given)
    rates = {code: rate for code, rate in shown if distance(rate, code, money) < _USUAL_RATE}
    for line in (one for one in vague if one.value_currency or not signed or one.kind == "cash"):
        line.value_currency = money
        line.rate = line.rate if known(line.rate) else rates.get(line.currency, math.nan)


def _home(lines: Sequence[Line]) -> str:
    """The one currency whose values were not converted, as its prices or its cash show."""
    priced = [line for line in lines if known(_ratio(line)) and line.kind == "asset"]
    homes = {line.currency for line in priced if _is_one(_ratio(line), line)}
    if len(homes) != 1 or homes == {line.currency for line in priced}:
        cash = (line for line in lines if line.kind == "cash" and line.value)
        homes = {line.currency for line in cash if line.quantity == line.value} & set(PER_DOLLAR)
    return homes.pop() if len(homes) == 1 else ""


def _keep_step(lines: Sequence[Line]) -> bool:
    """Values in their own currencies would stand to the weights as the exchange rates do."""
    values, weights = defaultdict[str, float](float), defaultdict[str, float](float)
    for line in lines:
        if line.currency in PER_DOLLAR and line.value and abs(line.weight) > 0.0003:
            values[line.currency] += abs(line.value)
            weights[line.currency] += abs(line.weight)
    main = max(weights, key=weights.__getitem__, default="")
    steps = [
        abs(math.log(values[code] / weight * weights[main] / values[main])) < min(gap / 3, 0.25)
        for code, weight in weights.items()
        if (gap := distance(1, code, main)) > 0.1
    ]
    return 2 * sum(steps) > len(steps)


def _name_signs(lines: Sequence[Line], given: str) -> None:
    """Whose dollar or crown each is."""
    own = {line.currency for line in lines}
    for line in lines:
        for field in ("currency", "price_currency", "value_currency", "worth_currency"):
            if (sign := getattr(line, field)) in SHARING:
                setattr(line, field, _shared(sign, line.currency, own, given))
        if not (line.currency or line.value_currency or line.price_currency):
            line.currency = given


def _shared(sign: str, own: str, others: set[str], given: str) -> str:
    family = SHARING[sign]
    present = [code for code in family if code in others]
    for code in (
        own,
        given,
        *(present if len(present) == 1 and others <= {*present, "", sign} else ()),
    ):
        if code in family:
            return code
    if sign == CROWN and len(present) != 1:
        raise Question(
            "The amounts are in kr, which may be Swedish, Norwegian or Danish. Set `currency` to "
            "SEK, NOK or DKK.",
            "currency",
            family,
        )
    return "USD" if sign == DOLLAR else present[0]


def _whole_units(line: Line) -> None:
    """Pence become pounds. A price per 100 of face, or per share of a contract, is allowed for."""
    whole = HUNDREDTHS.get(line.currency, line.currency)
    if not known(line.value) and known(line.worth) and line.worth_currency == whole:
        line.value, line.value_currency = line.worth, whole
    ratio, in_pence = _ratio(line), (line.price_currency or line.currency) in HUNDREDTHS
    in_pence &= not (line.value_currency == whole and _is_one(ratio, line))
    if line.value_currency in HUNDREDTHS or (
        line.currency in HUNDREDTHS and not line.value_currency and _is_one(ratio, line)
    ):
        line.value /= 100
    elif line.currency in HUNDREDTHS and not line.value_currency and not known(ratio):
        if not known(line.quantity):
            return  # the amount may be pence or pounds, and is refused as a position
        line.value = math.nan
    ratio = _ratio(line)
    for field in ("currency", "price_currency", "value_currency"):
        setattr(line, field, HUNDREDTHS.get(code := getattr(line, field), code))
    quoted_so = (
        "GBP" in (line.currency, line.value_currency) or line.currency in HUNDREDTHS.values()
    )
    if line.kind != "bond" and (in_pence or (quoted_so and 0.006 < ratio < 0.016)):
        line.price /= 100
    if line.currency in ("JPY", "") and _is_one(ratio * _FUND_UNITS, line):
        line.price /= _FUND_UNITS
    if not known(line.multiplier) or (line.kind == "bond" and line.multiplier == 1):
        ratio = _ratio(line)
        near = (f for f in _FACTORS.get(line.kind, ()) if abs(math.log(ratio / f)) < 0.35)
        line.multiplier = next(near, math.nan)
        if line.kind == "option" and _is_one(ratio, line):
            line.multiplier = 1.0


def _times(line: Line) -> float:
    if known(line.multiplier):
        return line.multiplier
    if line.kind == "option":
        return 1.0 if line.currency in ("BRL", "INR") else 100.0 if not known(line.value) else 1.0
    return 0.01 if line.kind == "bond" and not known(line.value) and line.price < 200 else 1.0


def _gross(line: Line) -> float:
    return line.quantity * line.price * _times(line)


def _ratio(line: Line) -> float:
    gross = _gross(line)
    return abs(line.value / gross) if gross and line.value and line.kind != "cash" else math.nan


def _is_one(ratio: float, line: Line) -> bool:
    """Allowing for the rounding of each figure, and for a bond's accrued interest."""
    if not known(ratio):
        return False
    rounding = 0.005 / line.price + 0.5 / abs(line.value) + 0.005 / abs(line.quantity)
    return abs(ratio - 1) < (0.08 if line.kind == "bond" else _CLOSE) + min(rounding, 0.5)


def _account_currency(lines: Sequence[Line], named: str) -> str:
    """That of values which name none, where the file shows that they are not the assets' own."""
    unnamed = [line for line in lines if not line.value_currency and known(line.value)]
    checked = [line for line in unnamed if known(_ratio(line)) and line.currency]
    at_home = {line.currency for line in checked if _is_one(_ratio(line), line)}
    abroad = [line for line in checked if line.currency not in at_home and line.kind != "future"]
    if not at_home and not named and any(map(_is_american, unnamed)):
        at_home = {"USD"}
    if abroad and len(at_home) <= 1:
        return next(iter(at_home), named or (UNNAMED if len(abroad) > 1 else ""))
    if checked or any(known(line.worth) for line in lines):
        return ""
    currencies = {line.currency for line in unnamed} - {""}
    return named if currencies - {named} else ""


def _is_american(line: Line) -> bool:
    return line.symbol.isalpha() and not line.currency and _is_one(_ratio(line), line)


def _rates_are_inverse(lines: Sequence[Line], account: str) -> bool:
    """Whether a rate is the account's currency for one of the asset's, and not the reverse."""
    home = next((line.currency for line in lines if line.rate == 1), account)
    votes = [
        distance(line.rate, line.currency, base) - distance(1 / line.rate, line.currency, base)
        for line in lines
        if line.rate > 0 and (base := line.value_currency or home)
    ]
    return sum(vote for vote in votes if math.isfinite(vote)) > 0


def _usual_ratios(lines: Sequence[Line]) -> dict[str, float]:
    ratios = defaultdict(list)
    for line in lines:
        if known(ratio := _ratio(line)) and line.kind == "asset":
            ratios[line.currency].append(ratio)
    return {currency: median(some) for currency, some in ratios.items() if len(some) > 2}


def _is_a_rate(
    implied: float, line: Line, money: str, rate: float, usual: dict[str, float]
) -> bool:
    if rate > 0 and rate != 1:
        return _is_one(implied / rate, line) or _is_one(implied * rate, line)
    if not _is_one(implied * usual.get(line.currency, 1 / implied), line):
        return False
    bases = _USUAL_BASES if money == UNNAMED else (money,)
    far = min(distance(implied, line.currency, base) for base in bases)
    return far < _USUAL_RATE or math.isinf(far) or line.currency in ("TRY", "ARS", "RUB")
