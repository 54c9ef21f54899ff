"""A statement's lines as holdings, each under the name by which the data knows it."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from varcore.data.wording import listed, quoted
from varcore.notes import INFO, WARNING, Note
from varcore.portfolio.holdings import CASH, Bond, Conventions, Holdings, Position
from varcore.portfolio.statements import words
from varcore.portfolio.statements.answers import NOWHERE, Question
from varcore.portfolio.statements.currencies import ALSO_SHARES, DOLLAR, PER_DOLLAR
from varcore.portfolio.statements.identity import COINS
from varcore.portfolio.statements.line import Line, known
from varcore.portfolio.statements.symbols import ISIN, is_code, on_its_market, ticker, venue_in
from varcore.portfolio.statements.valued import FROM_STATEMENT, instrument_of

_NUMBERING = ("Tokyo", "Hong Kong", "Shanghai", "Shenzhen", "Korea", "Taiwan", "Bombay")


def positions_of(lines: Sequence[Line], assets: Collection[str], hold: str) -> tuple[Position, ...]:
    names = _Names(lines, assets)
    return tuple(_position(line, names, hold) for line in lines)


def holdings_of(
    lines: Sequence[Line], assets: Collection[str], hold: str, terms: Holdings, curve: bool = False
) -> Holdings:
    """What `terms` holds stays, but for its positions and what an earlier statement gave."""
    names = _Names(lines, assets)
    base = terms.base or next((line.currency for line in lines if line.currency), "")
    curves = {
        currency: conventions
        for name, conventions in terms.curve_conventions.items()
        if curve and conventions.basis == "nominal"
        for currency in ([conventions.currency] if conventions.currency else [base, ""])
    }
    valued = [instrument_of(line, names.column, curves) for line in lines]
    positions = [
        _position(one, names, hold) for one, own in zip(lines, valued, strict=True) if not own
    ]
    kept = [
        one
        for one in (*terms.bonds, *terms.derivatives)
        if FROM_STATEMENT not in getattr(one, "labels", ())
    ]
    others = [*kept, *filter(None, valued)]
    return replace(
        terms,
        positions=tuple(positions),
        bonds=tuple(one for one in others if isinstance(one, Bond)),
        derivatives=tuple(one for one in others if not isinstance(one, Bond)),
    )


def notes_on(lines: Sequence[Line], assets: Collection[str], hold: str) -> Iterator[Note]:
    bare = [
        line.asset.upper() for line in lines if _is_bare_code(line) and not _is_column(line, assets)
    ]
    if bare:
        yield Note(f"Taken as cash in that currency: {listed(dict.fromkeys(bare))}.", "reading")
    if doubtful := [code for code in bare if code in ALSO_SHARES[:3]]:
        yield Note(
            f"{listed(doubtful)} is also a share. If that is meant, give its quantity, as in "
            f"{doubtful[0]} 500 shares, or load its prices; for cash, write cash {doubtful[0]}.",
            "cash",
            WARNING,
        )
    coins = [
        line.asset
        for line in lines
        if line.symbol in COINS and known(line.quantity) and not _is_column(line, assets)
        if not (line.name or known(line.price))
    ]
    if coins:
        text = f"{listed(coins)} is taken for the fund with that ticker."
        yield Note(f"{text} For the coin, write {coins[0]}-USD.", "market", WARNING)
    special = [line for line in lines if line.kind not in ("asset", "cash")]
    unheld = [line for line in special if not instrument_of(line, str, {})]
    brazilian = Conventions(day_count="business/252")
    on_curve = [
        one
        for one in unheld
        if instrument_of(one, str, {one.currency: brazilian, "BRL": brazilian})
    ]
    if names := [quoted(line.asset) for line in on_curve]:
        text = f"Only a yield curve in its currency can value {listed(names, 30)}."
        yield Note(f"{text} Without one, give each a proxy or leave it out.", "unvalued", WARNING)
    if names := [quoted(line.asset) for line in unheld if line not in on_curve]:
        text = f"The file does not say enough to value {listed(names, 30)}."
        yield Note(f"{text} Give each a proxy, or leave it out.", "unvalued", WARNING)


def check_markets(lines: Sequence[Line], assets: Collection[str]) -> Iterator[Note]:
    """Of codes that are not the data's own names, and for which the file shows no market."""
    codes = [line.asset for line in _unplaced(lines, assets) if line.asset.isdigit()]
    if codes := [code for code in codes if len(code) <= 6]:
        raise Question(
            f"No market is given for {listed(map(quoted, dict.fromkeys(codes)))}, and many number "
            f"their shares. Set `exchange` to one of {', '.join(_NUMBERING)}, or to {NOWHERE} if "
            "these are names in your own data; or write each as in 7203.T.",
            "exchange",
            (*_NUMBERING, NOWHERE),
        )
    # MC is LVMH in Paris and Moelis in New York. Beside MC.PA, a bare code is meant as American.
    if any(venue_in(line.asset.upper()) for line in lines):
        return
    abroad = [
        line
        for line in _unplaced(lines, assets)
        if line.figures and line.symbol.isalpha() and line.symbol.isupper() and is_code(line.asset)
        if line.currency not in ("", "USD")
    ]
    if abroad:
        yield Note(
            f"No market is given for {listed(dict.fromkeys(line.asset for line in abroad))}. Each "
            f"is taken for the American ticker, though the file has {abroad[0].currency}. Set "
            "`exchange`, to US if that is right, or add a column of exchanges.",
            "market",
            WARNING if any(known(line.quantity) for line in abroad) else INFO,
        )


def _unplaced(lines: Sequence[Line], assets: Collection[str]) -> list[Line]:
    return [
        line
        for line in lines
        if line.kind == "asset" and not (line.venue or line.venue_is_sure)
        if not (ISIN.fullmatch(line.isin) or (line.isin and not line.symbol))
        if not any(name in assets for name in (line.asset, line.asset.upper(), line.name))
    ]


def in_currency(lines: list[Line], given: str) -> list[Line]:
    """Typed lines. A bare dollar sign names a currency only beside other signs."""
    mixed = any(line.value_currency not in ("", DOLLAR) for line in lines)
    for line in lines:
        dollars = "USD" if mixed and line.value_currency == DOLLAR else ""
        line.currency = line.currency or given or dollars
        if line.kind == "cash" and known(line.quantity):
            line.value, line.quantity = line.quantity, line.value
        line.has_value = known(line.value)
        if not line.currency and line.venue:
            line.currency, line.currency_is_said = line.venue.currency, False
        line.worth, line.worth_currency = line.value, line.currency
    return lines


def as_cash(position: Position, assets: Collection[str] = ()) -> Position:
    """EUR, caixa and `cash USD` all mean cash, unless the data has an asset of that name."""
    text, code = position.asset, words.cash_currency(position.asset)
    share = code in ALSO_SHARES and (
        position.unit == "quantity" or position.currency not in ("", code)
    )
    described = position.kind != "asset" or position.price or position.isin
    if (
        code is None
        or share
        or described
        or len(text) < 3
        or {text, text.upper()}.intersection(assets)
    ):
        return position
    return replace(position, asset=CASH, currency=code if code in PER_DOLLAR else position.currency)


class _Names:
    def __init__(self, lines: Sequence[Line], assets: Collection[str]) -> None:
        self.assets = assets
        self._columns = {ticker(name).upper(): name for name in assets} | {
            n.upper(): n for n in assets
        }
        self._columns.pop("", None)
        # Of DTE in Frankfurt and DTE in New York, only one is the data's DTE.
        self._claims = Counter(_root(symbol) for symbol in {line.symbol for line in lines})

    def column(self, symbol: str) -> str:
        found = (self._columns.get(name.upper()) for name in (symbol, _root(symbol)))
        return next(filter(None, found), symbol)

    def of(self, written: str, symbol: str, *others: str) -> str:
        as_written = ticker(written) == symbol or not symbol
        if as_written and written in self.assets:
            return written
        bare = (written, _root(symbol)) if self._claims[_root(symbol)] < 2 or not symbol else ()
        found = (self._columns.get(name.upper()) for name in (symbol, *bare, *others))
        return next(filter(None, found), written if as_written else symbol)


def _root(symbol: str) -> str:
    return symbol.partition(".")[0]


def _is_bare_code(line: Line) -> bool:
    return (
        line.kind == "cash"
        and line.asset.upper() in PER_DOLLAR
        and not line.name
        and not line.labels
    )


def _is_column(line: Line, assets: Collection[str]) -> bool:
    return not {line.asset, line.asset.upper()}.isdisjoint(assets) and not line.name


def _position(line: Line, names: _Names, hold: str) -> Position:
    by_value = line.kind != "asset" or (hold == "value" and line.has_value)
    times = line.multiplier if known(line.multiplier) and line.kind == "asset" else 1
    sizes = [("quantity", line.quantity * times), ("amount", line.value), ("weight", line.weight)]
    currency = line.currency if line.currency_is_said else ""
    if line.kind == "future" and known(notional := line.quantity * line.price * line.multiplier):
        sizes[1] = "amount", notional
    elif known(line.notional):
        sizes[1] = "amount", line.notional
        moneys = (line.notional_currency, line.worth_currency)
        currency = next((code for code in moneys if code in PER_DOLLAR), currency)
    order = [sizes[1], *sizes] if by_value else sizes
    unit, size = next(pair for pair in order if known(pair[1]))
    labels = tuple(line.labels.items())
    if line.kind == "cash" and _is_column(line, names.assets):
        return Position(line.asset, size, unit, currency * (currency != line.asset.upper()))
    if line.kind == "cash":
        return Position(CASH, size, unit, currency, labels=labels)
    asset = (
        names.of(line.asset, line.symbol, line.isin, line.name)
        if line.kind == "asset"
        else line.asset
    )
    if line.kind == "asset" and not line.symbol and asset not in names.assets:
        asset = on_its_market(asset, line.venue)
    # Without its multiplier, a future's price does not say how large it is.
    priced = known(line.price) and (line.kind != "future" or known(line.multiplier))
    price = line.price if priced else 0.0
    return Position(asset, size, unit, currency, line.kind, line.name, line.isin, price, labels)
