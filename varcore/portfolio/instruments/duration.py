"""A holding that is known by its duration, and moves with one yield or spread."""

from dataclasses import dataclass

import numpy as np

from varcore.data.wording import quoted
from varcore.portfolio import checks
from varcore.portfolio.instruments.base import Instrument, Legs, View
from varcore.portfolio.market.formulas import NO_FACTOR


@dataclass(frozen=True)
class Duration(Instrument):
    """It loses `duration` percent of `amount` when the underlying, in percent, rises by 1."""

    plural, size_field, size_title = "durations", "amount", "Amount"

    name: str
    underlying: str
    amount: float
    duration: float
    currency: str = ""
    labels: checks.Labels = ()

    def __post_init__(self) -> None:
        checks.settle(self, name=checks.named(self.name, "A holding needs a name"))
        owner = quoted(self.name)
        checks.settle(
            self,
            underlying=checks.named(self.underlying, f"{owner} needs a yield as its underlying"),
            amount=checks.finite(self.amount, f"The amount of {owner}"),
            duration=checks.finite(self.duration, f"The duration of {owner}", -100, 100),
            currency=checks.currency_code(self.currency, owner),
            labels=checks.as_labels(self.labels, owner),
        )

    @property
    def series(self) -> tuple[str, ...]:
        return (self.underlying,)

    @property
    def differenced(self) -> tuple[str, ...]:
        return self.series

    def legs(self, view: View) -> Legs:
        (series,) = view.series
        money = np.array([[-self.duration / 100 * series.step], [1.0]])
        return Legs((series.factor, NO_FACTOR), lambda rows: np.tile(money, len(rows)))
