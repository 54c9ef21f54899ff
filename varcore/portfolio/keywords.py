"""From the keywords of `Portfolio` to holdings and one table of curves."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from varcore.data.prices import Prices
from varcore.data.wording import listed, quoted
from varcore.errors import InputError
from varcore.notes import warnings_in
from varcore.portfolio.checks import table
from varcore.portfolio.holdings import CASH, Holdings
from varcore.portfolio.market.columns import find_column
from varcore.portfolio.market.curve import joined, split
from varcore.portfolio.statements.listing import Listing

NO_PRICES = Prices(pd.DataFrame())
_PLURALS = {"amount": "the amounts", "weight": "the weights", "quantity": "the quantities"}


def one_table(curve: Any) -> Any:
    if isinstance(curve, Mapping) and all(isinstance(t, pd.DataFrame) for t in curve.values()):
        return joined({str(name): yields for name, yields in curve.items()}) if curve else None
    return curve


def conventions_by_curve(given: Any, curve: object) -> dict[str, Any]:
    """Under a curve's name stand its own; the rest hold for every curve."""
    shared = {} if given is None else table(given, "the conventions")
    names = list(curve) if isinstance(curve, Mapping) else []
    curves = {name: shared.pop(name, {}) for name in names}
    return {"conventions": shared, "curves": curves}


def with_listing(
    listing: object, beside: Holdings, prices: Any, curve: object, currencies: Any
) -> tuple[Holdings, Any]:
    """The listing's warnings join the prices' remarks, and so reach every result."""
    if not isinstance(listing, Listing):
        raise InputError(
            f"`positions` takes what varcore.load_positions returns, not a "
            f"{type(listing).__name__}. For names with sizes, use `amounts` or `quantities`."
        )
    priced = prices if isinstance(prices, Prices) else NO_PRICES
    terms = beside.on_curves(split(curve)) if isinstance(curve, pd.DataFrame) else beside
    holdings = listing.holdings(priced, terms, curve=curve is not None)
    stated = {} if currencies is None else table(currencies, "the currencies")
    codes = {find_column(str(asset), priced) or asset: code for asset, code in stated.items()}
    lines = (
        replace(
            line, currency=codes.get(find_column(line.asset, priced) or line.asset, line.currency)
        )
        for line in holdings.positions
    )
    if (warnings := warnings_in(listing.reading_notes)) and isinstance(prices, Prices):
        prices = replace(prices, remarks=(*prices.remarks, *warnings))
    return replace(holdings, positions=(*lines, *beside.positions)), prices


def position_rows(
    sizes: Mapping[str, Any], cash: Any, currencies: Any, prices: object, listing: object
) -> list[dict[str, Any]]:
    priced = prices if isinstance(prices, Prices) else NO_PRICES

    def column(asset: Any) -> Any:
        return (isinstance(asset, str) and find_column(asset, priced)) or asset

    stated = {} if currencies is None else table(currencies, "the currencies")
    codes = {column(asset): code for asset, code in stated.items()}
    rows = [
        {"asset": asset, "size": size, "unit": unit, "currency": codes.get(column(asset), "")}
        for unit, given in sizes.items()
        if given is not None
        for asset, size in table(given, _PLURALS[unit]).items()
    ]
    known = {row["asset"] for row in rows}.union(priced.assets)
    known.update(line.asset for line in getattr(listing, "positions", ()))
    if strays := [quoted(asset) for asset in codes if asset not in known]:
        raise InputError(
            f"A currency is given for {listed(strays)}, which the portfolio does not hold. Spell "
            "it as the position is spelled."
        )
    if cash is not None:
        balances = cash.items() if hasattr(cash, "items") else [("", cash)]
        rows += [{"asset": CASH, "size": size, "currency": code} for code, size in balances]
    return rows
