"""An amount, a quantity or a weight of one asset, or cash."""

from dataclasses import dataclass, field

import numpy as np

from varcore.data.wording import quoted
from varcore.errors import InputError
from varcore.portfolio import checks
from varcore.portfolio.instruments.base import Instrument, Legs, View
from varcore.portfolio.market.formulas import NO_FACTOR

CASH = "cash"
UNITS = ("amount", "quantity", "weight")
KINDS = ("asset", "bond", "future", "option", "other")


@dataclass(frozen=True)
class Position(Instrument):
    """An amount is in the position's own currency, and a weight is a share of the portfolio's
    value. A negative size is short. An empty currency is the prices' own, or else the base.

    The rest is what a statement said of it. A `kind` other than an asset is a line whose terms
    are not known well enough to value it, so no price is sought for it.
    """

    plural, size_field, size_title = "positions", "size", "Size"

    asset: str
    size: float
    unit: str = "amount"
    currency: str = ""
    # Out of the repr, from which the digests in stored journals were made.
    kind: str = field(default="asset", repr=False)
    name: str = field(default="", repr=False)
    isin: str = field(default="", repr=False)  # or a CUSIP
    price: float = field(default=0.0, repr=False)  # of a unit, in `currency`; 0 for none
    labels: checks.Labels = field(default=(), repr=False)

    def __post_init__(self) -> None:
        asset = checks.named(self.asset, "A position needs the name of an asset")
        owner = quoted(asset)
        checks.require(self.unit, UNITS, f"The unit of {owner}")
        checks.require(self.kind, KINDS, f"The kind of {owner}")
        checks.settle(
            self,
            asset=asset,
            size=checks.finite(self.size, f"The {self.unit} of {owner}"),
            currency=checks.currency_code(self.currency, owner),
            name=str(self.name),
            isin=str(self.isin),
            price=checks.finite(self.price, f"The price of {owner}"),
            labels=checks.as_labels(self.labels, owner),
        )

    def stake(self, price: float, value: float) -> float:
        return abs(self.size) * {"amount": 1.0, "quantity": price, "weight": value}[self.unit]

    def legs(self, view: View) -> Legs:
        series = view.series[0] if view.series else None
        if series and series.kind == "yields":
            raise InputError(
                f"{quoted(series.name)} is a yield, which has no price. Hold it under `durations`, "
                "with an amount and a duration."
            )
        if series and self.unit == "quantity":
            return series.held()
        money = view.value if self.unit == "weight" else 1.0
        if series and series.step:
            if series.levels[-1] <= 0:
                raise InputError(
                    f"{quoted(series.name)} has no positive price today, so money does not say "
                    "how much of it is held. Give a quantity."
                )
            today = view.exchange if self.unit == "weight" else 1.0
            return series.held(money / today / series.levels[-1])
        on = (series.factor if series else NO_FACTOR,)
        return Legs(on, lambda rows: np.full((1, len(rows)), money), in_base=self.unit == "weight")
