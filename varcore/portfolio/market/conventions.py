"""How a yield curve is read."""

from dataclasses import dataclass

from varcore.data.tables.labels import CURRENCIES
from varcore.portfolio.checks import currency_code, require, settle

COMPOUNDINGS = ("annual", "semiannual", "continuous")
DAY_COUNTS = ("actual/365", "actual/360", "30/360", "business/252")
MAPPINGS = ("duration", "variance")
# Each kind of yield, and the coupons a year of the bonds that it quotes.
YIELDS = {"zero": 0, "par": 2, "par-annual": 1}
BASES = ("nominal", "real", "spread")
TREASURY = "us-treasury"
SOURCES = ("file", TREASURY)


@dataclass(frozen=True)
class Conventions:
    """An empty currency is the base. The `basis` says which bonds the curve values: fixed and
    floating ones, those linked to inflation, or LFTs by their spread over the Selic rate."""

    compounding: str = "annual"
    day_count: str = "actual/365"
    mapping: str = "duration"
    currency: str = ""
    yields: str = "zero"
    basis: str = "nominal"
    source: str = "file"

    def __post_init__(self) -> None:
        require(self.compounding, COMPOUNDINGS, "The compounding")
        require(self.day_count, DAY_COUNTS, "The day count")
        require(self.mapping, MAPPINGS, "The mapping")
        require(self.yields, YIELDS, "The kind of yields")
        require(self.basis, BASES, "The curve's basis")
        require(self.source, SOURCES, "The curve's source")
        settle(self, currency=currency_code(self.currency, "the yield curve"))
        if self.source == TREASURY:
            settle(self, yields="par", currency="USD")

    @property
    def is_brazilian(self) -> bool:
        return (self.compounding, self.day_count) == ("annual", "business/252")

    @property
    def sentence(self) -> str:
        return f"{self.reading} Payments are mapped by {self.mapping}."

    @property
    def reading(self) -> str:
        coupons = "once" if self.yields == "par-annual" else "twice"
        opening = (
            "Yields are taken as zero rates"
            if self.yields == "zero"
            else f"Par yields, of bonds that pay {coupons} a year, are bootstrapped to zero rates"
        )
        return f"{opening}, with {self.compounding} compounding and the day count {self.day_count}."


def implied_by(name: str) -> dict[str, str]:
    """What a curve's name says of it, as EUR or real does."""
    return {"currency": name} if name in CURRENCIES else {"basis": name} if name in BASES else {}
