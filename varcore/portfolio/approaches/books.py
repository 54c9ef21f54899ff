"""Many variants of one portfolio, without a table of all their exposures."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import scipy

from varcore.arrays import Bools, Floats, Ints, Sparse
from varcore.parallel import blocks
from varcore.portfolio.market.history import ROUNDING, Market

_FIRST_LOOK = 4  # days, on which most books show that they move
_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Books:
    """Book i holds `base[i]` times the whole, and row i of the parts."""

    whole: Floats
    base: Floats
    parts: Sparse

    @classmethod
    def around(cls, whole: Floats, parts: Sparse | None = None) -> Self:
        """The whole; then each part alone; then the whole without each part."""
        nothing = scipy.sparse.csr_array((1, len(whole)))
        if parts is None:
            return cls(whole, np.ones(1), nothing)
        base = np.repeat([1.0, 0.0, 1.0], [1, parts.shape[0], parts.shape[0]])
        return cls(whole, base, scipy.sparse.vstack([nothing, parts, -parts], format="csr"))

    def __len__(self) -> int:
        return len(self.base)

    def some(self, rows: slice | Ints) -> "Books":
        return Books(self.whole, self.base[rows], self.parts[rows])

    def dense(self) -> Floats:
        return np.outer(self.base, self.whole) + self.parts.toarray()

    def times(self, table: Floats, of_whole: Floats | None = None) -> Floats:
        """Each book's P&L, from a row per leg. `of_whole` saves working that out again."""
        of_whole = self.whole @ table if of_whole is None else of_whole
        pnl = np.outer(self.base, of_whole)
        return pnl + self.parts @ table if self.parts.nnz else pnl

    def risky(self, market: Market, rows: slice) -> Bools:
        """Whether each gains or loses on any of those days."""
        at_risk = market.at_risk.astype(np.float64)
        limits = ROUNDING * (self.base * market.size(self.whole) + abs(self.parts) @ at_risk)
        by_formula = self.parts[:, market.by_formula].toarray() + np.outer(
            self.base, self.whole[market.by_formula]
        )
        risky = (np.abs(by_formula) > limits[:, None]).any(axis=1)
        for days in (slice(max(rows.start, rows.stop - _FIRST_LOOK), rows.stop), rows):
            suspects = np.flatnonzero(~risky)
            if not len(suspects):
                break
            table = np.ascontiguousarray(market.returns(1, days).T)
            for block in blocks(len(suspects), _AT_ONCE):
                some = suspects[block]
                risky[some] = np.abs(self.some(some).times(table)).max(axis=1) > limits[some]
        return risky
