"""The parameters that a specification estimates: their bounds, constraints and starting points."""

from dataclasses import dataclass, field
from math import comb

import numpy as np

from varcore.arrays import Floats, Ints
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.kernels.quadratic import Region

# Short of one, so that the long-run variance and mean exist.
MAX_PERSISTENCE = 1 - 1e-6
_MAX_ROOT = 0.9995


@dataclass
class Space:
    """Built up slot by slot, in the kernels' layout and on returns of unit deviation."""

    bounds: dict[int, tuple[float, float, float]] = field(default_factory=dict)
    constraints: list[tuple[dict[int, float], float]] = field(default_factory=list)

    def estimate(self, slot: int, low: float, high: float, nudge: float = 1e-7) -> None:
        """`nudge` is the step of finite differences: wide where the likelihood has small kinks."""
        self.bounds[slot] = (low, high, nudge)

    def at_most(self, weights: dict[int, float], limit: float) -> None:
        self.constraints.append((weights, limit))

    def stable_lags(self, block: int, order: int, sign: float, nudge: float = 1e-7) -> None:
        """Coefficients c of 1 - sign * sum c[i] L^i, kept stable: exactly so up to order two."""
        for i in range(order):
            reach = comb(order, i + 1) * _MAX_ROOT
            self.estimate(block + i, -reach, reach, nudge)
        for root in (1, -1) if order > 1 else ():
            self.at_most({block + i: sign * root ** (i + 1) for i in range(order)}, _MAX_ROOT)

    @property
    def free(self) -> Ints:
        return np.array(sorted(self.bounds), dtype=np.int64)

    def region(self) -> Region:
        free = self.free
        low, high, nudges = np.array([self.bounds[slot] for slot in free]).T.copy()
        rows = [[-weights.get(slot, 0.0) for slot in free] for weights, _ in self.constraints]
        identity = np.eye(len(free))
        normals = np.vstack([identity, -identity, *rows])
        limits = np.concatenate([low, -high, [-limit for _, limit in self.constraints]])
        return Region(low, high, normals, limits, nudges)


def blank_parameters() -> Floats:
    theta = np.zeros(at.SLOTS)
    theta[at.DELTA], theta[at.XI] = 2.0, 1.0
    return theta
