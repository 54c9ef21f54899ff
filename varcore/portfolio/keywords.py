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
from varcore.portfolio.market.columns import find_column, is_cash, series_column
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
    listing: object, beside: Holdings, prices: Any, curve: object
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
    if (warnings := warnings_in(listing.reading_notes)) and isinstance(prices, Prices):
        prices = replace(prices, remarks=(*prices.remarks, *warnings))
    return replace(holdings, positions=(*holdings.positions, *beside.positions)), prices


def position_rows(sizes: Mapping[str, Any], cash: Any) -> list[dict[str, Any]]:
    rows = [
        {"asset": asset, "size": size, "unit": unit}
        for unit, given in sizes.items()
        if given is not None
        for asset, size in table(given, _PLURALS[unit]).items()
    ]
    if cash is not None:
        balances = cash.items() if hasattr(cash, "items") else [("", cash)]
        rows += [{"asset": CASH, "size": size, "currency": code} for code, size in balances]
    return rows


def with_currencies(holdings: Holdings, currencies: Any, prices: object) -> Holdings:
    """An asset's currency is that of its positions, and of the derivatives that state none."""
    if currencies is None:
        return holdings
    priced = prices if isinstance(prices, Prices) else NO_PRICES

    def column(asset: Any) -> Any:
        return (isinstance(asset, str) and find_column(asset, priced)) or asset

    codes = {column(asset): code for asset, code in table(currencies, "the currencies").items()}
    known = {*priced.assets, *(line.asset for line in holdings.positions)}
    known.update(name for held in holdings.derivatives for name in held.series)
    if strays := [quoted(asset) for asset in codes if asset not in known]:
        raise InputError(
            f"A currency is given for {listed(strays)}, which the portfolio does not hold. Spell "
            "it as the position is spelled."
        )

    def stated(held: Any, asset: str | None) -> Any:
        return replace(held, currency=codes[asset]) if asset in codes else held

    positions = (
        line if line.currency and is_cash(line, priced) else stated(line, column(line.asset))
        for line in holdings.positions
    )
    derivatives = (
        stated(held, series_column(held, held.series[0], holdings, priced))
        if held.series and not held.currency
        else held
        for held in holdings.derivatives
    )
    return replace(holdings, positions=tuple(positions), derivatives=tuple(derivatives))
