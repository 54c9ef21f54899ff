"""One test's result."""

import math
from dataclasses import dataclass
from typing import Self

from scipy.special import chdtrc

SIGNIFICANCE = 0.05
PASS, REJECT, NOT_COMPUTED = "pass", "reject", "not computed"


@dataclass(frozen=True)
class Finding:
    statistic: float
    p_value: float
    p_textbook: float
    verdict: str
    reading: str

    @classmethod
    def of(
        cls, statistic: float, p_value: float, p_textbook: float, passed: str, rejected: str
    ) -> Self:
        """With whichever of the two readings the p-value calls for."""
        verdict, reading = (REJECT, rejected) if p_value <= SIGNIFICANCE else (PASS, passed)
        return cls(float(statistic), float(p_value), float(p_textbook), verdict, reading)

    @classmethod
    def impossible(cls, reason: str) -> Self:
        return cls(math.nan, math.nan, math.nan, NOT_COMPUTED, reason)

    @property
    def computed(self) -> bool:
        return self.verdict != NOT_COMPUTED


def chi_squared(statistic: float, degrees: int) -> float:
    """The textbook p-value of a likelihood ratio."""
    return float(chdtrc(degrees, max(statistic, 0.0)))
