"""The portfolio that the dashboard opens on. Its prices are samples, so it works offline."""

from collections.abc import Sequence

from varcore.portfolio.holdings import CASH, Bond, Holdings, Position
from varcore.portfolio.instruments.option import Option
from varcore.portfolio.portfolio import Portfolio

EXAMPLE = Holdings(
    (
        Position("sp500", 1_000_000, currency="USD"),
        Position("nasdaq", -300_000, currency="USD"),
        Position("wti", 200_000, currency="USD"),
        Position(CASH, 400_000, currency="EUR"),
    ),
    base="USD",
)
LADDER = tuple(Bond(f"{years}-year bond", 200_000, years, 3.0) for years in (1, 2, 3, 5, 7, 10))


def equal_weights(assets: Sequence[str]) -> tuple[Position, ...]:
    return tuple(Position(asset, 1 / len(assets), "weight") for asset in assets)


def suggested_put(book: Portfolio | None) -> Option:
    """Terms to start from: three months, 5% out of the money, on all of the largest holding."""
    if book is None or not len(deltas := book.greeks()["delta"]):
        return Option("Put", "sp500", "put", 2400, 0.25, 4, volatility="vix")
    name = str(deltas.idxmax())
    spot = abs(book.valuation.spot(book.valuation.market.factors.index(name))) or 1.0
    contracts = max(1, round(deltas[name] / spot / Option.multiplier))
    volatility = "vix" if name.lower() in ("sp500", "^gspc", "^spx", "spy") else None
    return Option("Put", name, "put", float(f"{0.95 * spot:.2g}"), 0.25, contracts, 100, volatility)
