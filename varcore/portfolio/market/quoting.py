"""A statement's own price and currency for a line, set against the prices that were found."""

from dataclasses import replace

import numpy as np

from varcore.data.prices import Prices
from varcore.portfolio.holdings import Position
from varcore.portfolio.market.exchange import find_route, rate_along

# A statement may be a year old, so its price is set against the range of these quotes.
_RECENT = 252
_TOLERANCE = 1.25


def in_quoted_currency(position: Position, column: str, prices: Prices) -> Position:
    """A German statement gives Apple in euros, though its prices and its risk are in dollars."""
    stated, own = position.currency, prices.currencies.get(column, "")
    from_statement = position.name or position.isin or position.price
    if not (from_statement and stated and own) or stated == own:
        return position
    route = find_route(stated, own, prices.assets)
    if route is None:
        return position if position.unit == "amount" else replace(position, currency=own, price=0.0)
    rates = rate_along(route, prices)
    today = max(prices.close[column].last_valid_index(), rates.index[0])
    rate = float(rates.asof(today))
    size = position.size * rate if position.unit == "amount" else position.size
    return replace(position, size=size, currency=own, price=position.price * rate)


def far_from(position: Position, column: str, prices: Prices) -> float | None:
    """The latest quote, if the statement's price is far from all recent ones."""
    own = prices.currencies.get(column, "")
    if position.price <= 0 or (own and position.currency and own != position.currency):
        return None
    close = prices.close[column].to_numpy()
    recent = close[~np.isnan(close)][-_RECENT:]
    near = recent.min() / _TOLERANCE <= position.price <= recent.max() * _TOLERANCE
    return None if near else float(recent[-1])
