"""The portfolio that the dashboard opens on. Its prices are samples, so it works offline."""

from collections.abc import Sequence

from varcore.portfolio.holdings import CASH, Bond, Holdings, Position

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
