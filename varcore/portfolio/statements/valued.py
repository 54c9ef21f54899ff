"""Options, futures and bonds as instruments, where a statement says enough to value them."""

from collections.abc import Callable, Mapping

from varcore.portfolio.holdings import Bond, Conventions
from varcore.portfolio.instruments.base import Instrument
from varcore.portfolio.instruments.future import DI1, Future, contract_of
from varcore.portfolio.instruments.option import Option
from varcore.portfolio.statements.contracts import Terms, future_in
from varcore.portfolio.statements.line import Line, known
from varcore.portfolio.statements.symbols import ticker

# On each instrument that a statement gave, so that the next statement replaces it.
FROM_STATEMENT = ("_source", "statement")
_INDICES = {"SPX": "^GSPC", "SPXW": "^GSPC", "XSP": "^XSP", "NDX": "^NDX", "NDXP": "^NDX"}
_INDICES |= {"RUT": "^RUT", "RUTW": "^RUT", "DJX": "^DJX", "NIFTY": "^NSEI", "IBOV": "^BVSP"}
_INDICES |= {"BANKNIFTY": "^NSEBANK"}
_TITLE = 1000  # the face value of one bond, where they are counted

Curves = Mapping[str, Conventions]  # by their currency
Column = Callable[[str], str]  # from a ticker to the data's own name for it


def instrument_of(line: Line, column: Column, curves: Curves) -> Instrument | None:
    if line.terms is None or not known(line.quantity):
        return None
    labels = (*line.labels.items(), FROM_STATEMENT)
    if line.kind == "option":
        return _option(line, line.terms, column, labels)
    if line.kind == "future":
        return _future(line, line.terms, column, curves, labels)
    return _bond(line, line.terms, curves.get(line.currency), labels)


def _option(line: Line, terms: Terms, column: Column, labels: tuple) -> Option | None:
    if not (terms.underlying and terms.right and terms.strike and terms.expiry):
        return None
    on_future = future_in(terms.underlying, False) is not None
    contract = contract_of(terms.underlying) if on_future else None
    if on_future and contract is None:
        return None
    usual = contract.multiplier if contract else 1 if line.currency in ("BRL", "INR") else 100
    times = line.multiplier if known(line.multiplier) else usual
    paid = abs(line.value / line.quantity / times) if line.quantity else 0
    price = line.price if line.price > 0 else paid
    index = _INDICES.get(terms.underlying.removesuffix(".NS"))
    return Option(
        " ".join(line.asset.lstrip("-+.").split()),
        column(contract.series if contract else index or terms.underlying),
        terms.right,
        terms.strike,
        terms.expiry,
        line.quantity,
        times,
        price=price if price > 0 else None,
        priced_on=line.date if price > 0 else None,
        style="european" if index else "american",
        on_future=on_future,
        currency=line.currency,
        labels=labels,
    )


def _future(
    line: Line, terms: Terms, column: Column, curves: Curves, labels: tuple
) -> Future | None:
    code = terms.underlying
    if contract := contract_of(code):
        if contract.root == DI1 and not (curves.get("BRL") and curves["BRL"].is_brazilian):
            return None
        return Future(code, column(contract.series), line.quantity, labels=labels)
    root = code.rstrip("0123456789")[:-1]
    american = future_in(code, False) and line.currency in ("USD", "")
    series = ticker(terms.follows) or (f"{root}=F" if american else "")
    if not (series and known(line.multiplier)):
        return None
    return Future(
        code, column(series), line.quantity, line.multiplier, line.currency, labels=labels
    )


def _bond(line: Line, terms: Terms, curve: Conventions | None, labels: tuple) -> Bond | None:
    name, kind = line.name or line.asset, terms.underlying
    each = abs(line.value / line.quantity) if line.quantity else line.price
    if terms.expiry is None or curve is None:
        return None
    if kind:
        # An NTN-B's face value is its VNA, which no statement gives. An LFT's is near its price.
        if not curve.is_brazilian or kind.startswith("NTN-B") or (kind == "LFT" and not each > 500):
            return None
        index = each if kind == "LFT" else 1.0
        return Bond(
            name, _TITLE * line.quantity, terms.expiry, kind=kind, index=index, labels=labels
        )
    face = next((face for face in (1, 100, _TITLE) if 0.2 < each / face < 1.8), None)
    if terms.coupon is None or face is None:
        return None
    per_year = 1 if line.currency in ("EUR", "CHF", "SEK", "DKK", "NOK") else 2
    amount, currency = face * line.quantity, line.currency
    return Bond(
        name, amount, terms.expiry, terms.coupon, per_year, currency=currency, labels=labels
    )
