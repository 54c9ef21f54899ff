"""From a recursion's state at each origin to the distribution of the H-day return."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from varcore.arrays import Floats
from varcore.methods.distributions import Predictive, Scaled, Simulated
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.kernels.forward import Update
from varcore.methods.garch.kernels.paths import MAX_VARIANCE, compile_day, new_tile, simulate_paths
from varcore.methods.shocks import Draws, ShockTables, tables_and_draws
from varcore.parallel import Progress


class Feedback(NamedTuple):
    """A day's expected addition to the state i + 1 days later: offsets[w, i] + shares[w, i] times
    its own state. The shares add up to the persistence."""

    shares: Floats
    offsets: Floats


@dataclass(frozen=True, eq=False)
class Outlook:
    """A row per origin: parameters for returns divided by `scales`, and what the past carries
    into the coming days' state and mean."""

    update: Update
    thetas: Floats
    scales: Floats
    carry: Floats

    @cached_property
    def next_sigma(self) -> Floats:
        return self.scales * self._sigma(self.thetas[:, at.OMEGA] + self.carry[:, 0, 0])

    def expected_paths(self, horizon: int, feedback: Feedback) -> tuple[Floats, Floats]:
        """Each coming day's mean and sigma, with news at its expectation."""
        lags = self.carry.shape[2]
        states, means = np.zeros((2, len(self.thetas), horizon + lags))
        states[:, :lags], means[:, :lags] = self.carry[:, 0], self.carry[:, 1]
        ceiling = self.update.state(MAX_VARIANCE, self.thetas[:, at.DELTA])
        for day in range(horizon):
            later = slice(day + 1, day + 1 + lags)
            states[:, day] = np.minimum(states[:, day] + self.thetas[:, at.OMEGA], ceiling)
            states[:, later] += feedback.shares[:, :lags] * states[:, day, None]
            states[:, later] += feedback.offsets[:, :lags]
            means[:, later] += self.thetas[:, at.AR : at.AR + lags] * means[:, day, None]
        sigmas = np.column_stack([self._sigma(states[:, day]) for day in range(horizon)])
        means = means[:, :horizon] + self.thetas[:, [at.MU]] + self.thetas[:, [at.IN_MEAN]] * sigmas
        return self.scales[:, None] * means, self.scales[:, None] * sigmas

    def scaled(self, shock: Predictive, horizon: int, feedback: Feedback, rule: str) -> Predictive:
        """The `sqrt` and `sum` rules, which keep the daily shock's shape."""
        means, sigmas = self.expected_paths(horizon, feedback)
        scale = np.sqrt(horizon) * sigmas[:, 0] if rule == "sqrt" else np.hypot.reduce(sigmas, 1)
        return Scaled(shock, means.sum(axis=1), scale)

    def simulated(
        self,
        shock: Predictive,
        horizon: int,
        paths: int,
        seed: int,
        worst_point: bool,
        progress: Progress,
        centred: bool = True,
    ) -> Predictive:
        tables, draws = tables_and_draws(shock, horizon, paths, seed, centred)
        return Simulated.run(
            lambda rows: self.paths(rows, tables(rows), draws, worst_point),
            len(self.thetas),
            paths,
            progress,
        )

    def paths(
        self, rows: slice, tables: ShockTables, draws: Draws, worst_point: bool = False
    ) -> Floats:
        """Summed log returns: a row per origin and a column per path."""
        thetas = self.thetas[rows]
        outcomes = np.empty((len(thetas), draws.shape[1]))
        day = compile_day(self.update)
        simulate_paths(
            day, thetas, self.carry[rows], *tables, draws, worst_point, new_tile(), outcomes
        )
        outcomes *= self.scales[rows, None]
        return outcomes

    def _sigma(self, states: Floats) -> Floats:
        return self.update.sigma(states, self.thetas[:, at.DELTA])
