"""Finding a currency's exchange rate among the prices."""

import re
from collections.abc import Iterable

import pandas as pd

from varcore.data.prices import Prices

# The columns whose product, each to the power 1 or -1, is the rate.
Route = tuple[tuple[str, int], ...]

_PAIR = re.compile(r"(?:\w+:)?([A-Z]{3})?[/_ -]?([A-Z]{3})(=X)?")
_INVERSE = "1/"


def named_route(column: str, prices: Prices) -> Route:
    """`1/name` stands for a column that is quoted the other way round."""
    if column not in prices.assets and column.startswith(_INVERSE):
        return ((column.removeprefix(_INVERSE), -1),)
    return ((column, 1),)


def find_route(currency: str, base: str, columns: Iterable[str]) -> Route | None:
    """By the columns' names: the pair itself, its inverse, or a cross through a third currency."""
    steps: dict[tuple[str, str], tuple[str, int]] = {}
    for column in columns:
        if pair := _pair(column):
            steps[pair] = column, 1
            steps.setdefault((pair[1], pair[0]), (column, -1))
    if (currency, base) in steps:
        return (steps[currency, base],)
    for (start, third), step in steps.items():
        if start == currency and (third, base) in steps:
            return step, steps[third, base]
    return None


def rate_along(route: Route, prices: Prices) -> pd.Series:
    """Units of the base currency for one unit of the other."""
    legs = [prices.select(column).close[column] ** power for column, power in route]
    return pd.concat(legs, axis=1, sort=True).dropna().prod(axis=1)


def _pair(column: str) -> tuple[str, str] | None:
    """eurusd, EUR/USD and EURUSD=X price the euro in dollars; BRL=X, the dollar in reais."""
    match = _PAIR.fullmatch(column.upper())
    if match is None or not (match[1] or match[3]):
        return None
    return match[1] or "USD", match[2]
