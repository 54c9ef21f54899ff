"""One line of a statement, as it is filled in while the statement is read."""

import datetime
import math
from dataclasses import dataclass, field

from varcore.portfolio.statements.contracts import Terms
from varcore.portfolio.statements.venues import Venue

Figures = dict[str, float]  # by value, account, quantity or weight: what a total may add up


@dataclass(eq=False)
class Line:
    """NaN stands for a number that the file does not give, and "" for such a text."""

    asset: str  # as written
    line: int
    symbol: str = ""
    kind: str = "asset"
    name: str = ""
    isin: str = ""
    quantity: float = math.nan
    value: float = math.nan  # in `currency`, once the money is settled
    weight: float = math.nan
    price: float = math.nan
    multiplier: float = math.nan
    notional: float = math.nan  # of a future or a swap, whose value is only its gain
    notional_currency: str = ""
    currency: str = ""
    labels: dict[str, str] = field(default_factory=dict)
    date: datetime.date | None = None  # of the statement
    terms: Terms | None = None
    venue: Venue | None = None
    venue_is_sure: bool = False  # an exchange is named, and not only a country
    value_currency: str = ""  # these three are as written
    price_currency: str = ""
    rate: float = math.nan
    worth: float = math.nan  # in the account's currency
    worth_currency: str = ""
    figures: Figures = field(default_factory=dict)
    has_value: bool = False  # the file gives it, and it is not worked out from a price
    currency_is_said: bool = True  # and not merely that of a ticker's suffix

    @property
    def sizes(self) -> tuple[float, float, float]:
        return self.quantity, self.value, self.weight


@dataclass(frozen=True, eq=False)
class Total:
    line: int
    label: str
    figures: Figures
    currency: str = ""
    binding: bool = True  # a stray figure that only may be a total is no cause for a warning


# In the file's order. None stands where a table or a section starts.
Entries = list[Line | Total | None]


def known(number: float) -> bool:
    return not math.isnan(number)
