"""A model fitted at every origin: its shocks, and its outlook."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from varcore.arrays import Floats
from varcore.methods.base import History
from varcore.methods.garch.estimation import Estimated, Problem, kernel_windows
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.kernels.filtering import filter_windows
from varcore.methods.garch.kernels.forward import compile_forward
from varcore.methods.garch.outlook import Outlook
from varcore.parallel import blocks, parallel_map


@dataclass(frozen=True, eq=False)
class Fitted:
    """Between refits, and after a failed one, older parameters run over the origin's own window."""

    problem: Problem
    history: History
    estimated: Estimated

    def residuals(self, rows: slice) -> Floats:
        """Standardised residuals: a row per origin, oldest first, NaN after a shorter one's end."""
        sizes = self.history.sizes[rows]
        shocks = np.full((len(sizes), sizes.max()), np.nan)
        self._filter(rows, shocks)
        return shocks

    @cached_property
    def outlook(self) -> Outlook:
        parts = parallel_map(
            lambda rows: self._filter(rows, np.empty((0, 0))), blocks(len(self.history), 500)
        )
        thetas, scales = self.estimated.thetas, self.estimated.scales
        return Outlook(self.problem.update, thetas, scales, np.concatenate(parts))

    def _filter(self, rows: slice, shocks: Floats) -> Floats:
        history, orders = self.history.rows(rows), self.problem.orders
        longest = int(history.sizes.max())
        carry = np.empty((len(history), 2, max(orders[at.MEAN_LAGS], orders[at.STATE_LAGS], 1)))
        filter_windows(
            compile_forward(self.problem.update),
            orders,
            np.ascontiguousarray(self.estimated.thetas[rows]),
            np.ascontiguousarray(self.estimated.scales[rows]),
            *kernel_windows(history),
            np.empty(longest),
            at.new_tape(longest),
            shocks,
            carry,
        )
        return carry
