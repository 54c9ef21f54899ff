"""From the engine's units to a share of the position and to money."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from varcore.arrays import Floats
from varcore.forecasting.results import Backtest, Forecast
from varcore.forecasting.short import Short
from varcore.limits import DEFAULT_POSITION


@dataclass(frozen=True, eq=False)
class Scale:
    """Converts a result's values, one per origin. One asset's are log returns on `position`, with
    the sign reversed if that is short. A portfolio's are money already, and their share is of each
    origin's gross exposure."""

    position: float
    gross_exposure: Floats | None

    @classmethod
    def of(cls, result: Forecast | Backtest, position: float = DEFAULT_POSITION) -> Self:
        """The result decides the side, and `position` the size."""
        side = -1 if isinstance(result.run.subject, Short) else 1
        return cls(side * abs(position), result.run.gross_exposure)

    @property
    def base(self) -> str:
        """What a share is a share of."""
        return "position" if self.gross_exposure is None else "gross exposure"

    @property
    def has_base(self) -> bool:
        return self.gross_exposure is None or bool(self.gross_exposure.any())

    def share(self, outcomes: ArrayLike) -> Floats:
        """Signed outcomes, such as `realized`, as gains on the base."""
        values = np.atleast_1d(np.asarray(outcomes, dtype=np.float64))
        if self.gross_exposure is None:
            return 0.0 - np.expm1(-values) if self.position < 0 else np.expm1(values)
        # A P&L in money has no exposure, and so no share.
        without = np.where(values == 0, np.inf, np.nan)
        return values / np.where(self.gross_exposure > 0, self.gross_exposure, without)

    def money(self, outcomes: ArrayLike) -> Floats:
        if self.gross_exposure is None:
            return abs(self.position) * self.share(outcomes)
        return np.atleast_1d(np.asarray(outcomes, dtype=np.float64))

    def loss_share(self, losses: ArrayLike) -> Floats:
        """Values that are positive for a loss, such as `var`: 1 - exp(-var) for a long asset."""
        return 0.0 - self.share(np.negative(losses))

    def loss_money(self, losses: ArrayLike) -> Floats:
        return 0.0 - self.money(np.negative(losses))


LONG, SHORT = Scale(1.0, None), Scale(-1.0, None)  # where only shares are shown
