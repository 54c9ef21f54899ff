"""Monte Carlo: correlated log returns by the Cholesky factor, and every position revalued."""

from dataclasses import dataclass

import numpy as np

from varcore.arrays import Floats
from varcore.methods.base import Prediction
from varcore.methods.distributions import Simulated
from varcore.methods.montecarlo import MonteCarlo
from varcore.parallel import Progress
from varcore.portfolio.approaches.base import Approach
from varcore.portfolio.approaches.scenarios import ScenarioGauge, check_paths, simulated
from varcore.portfolio.market.matrices import (
    covariance,
    deviations_and_correlation,
    product,
    repair_note,
    square_root,
)


@dataclass(frozen=True, eq=False)
class Cholesky(Approach):
    method: MonteCarlo
    decay: float | None

    def predict(self, exposures: Floats, progress: Progress) -> Prediction:
        count, every = len(exposures), self.windows.refit_every
        repaired = np.zeros(count, dtype=bool)
        shocks = self._shocks()

        def draw(rows: slice) -> Floats:
            pnl = np.empty((rows.stop - rows.start, self.method.paths))
            for row, origin in enumerate(range(rows.start, rows.stop)):
                if row == 0 or origin % every == 0:
                    moves, was_repaired = self._moves(origin // every * every, shocks)
                    returns = self.market.linear.revalued(moves)
                held, date = exposures[origin], int(self.windows.ends[origin])
                pnl[row] = product(returns, held[~self.market.by_formula])
                pnl[row] += self.market.formulas.pnl(moves.T, held, date, self.horizon)
                repaired[origin] = was_repaired
            return pnl

        distribution = Simulated.run(draw, count, self.method.paths, progress)
        where = f" at {repaired.sum():,} of {count:,} origins" if count > 1 else ""
        return Prediction(distribution, notes=(repair_note(where),) if repaired.any() else ())

    def gauge(self, p: float, progress: Progress) -> ScenarioGauge:
        moves, repaired = self._moves(0, self._shocks())
        returns = self.market.table(moves, periods=self.horizon)
        return ScenarioGauge(returns, p, simulated, remarks=(repair_note(),) if repaired else ())

    def _shocks(self) -> Floats:
        check_paths(self.method.paths, self.market)
        return self.method.shocks(len(self.market.factors))

    def _moves(self, origin: int, shocks: Floats) -> tuple[Floats, bool]:
        rows = slice(self.windows.starts[origin], self.windows.ends[origin])
        window, minor = self.market.log_returns(rows=rows), self.market.minor
        matrix = covariance(window, self.decay, self.method.covariance == "shrunk", minor)
        deviations, correlation = deviations_and_correlation(self.horizon * matrix)
        order = np.argsort(minor, kind="stable")  # a factor's draws depend on those before it
        root, repaired = square_root(correlation[np.ix_(order, order)])
        moves = product((root[np.argsort(order)].T * deviations).T, shocks).T
        if self.method.mean == "constant":
            moves += self.horizon * window.mean(axis=0)
        return moves, repaired
