"""Filtered historical simulation: a GARCH per factor, and residuals drawn by whole days."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from varcore.arrays import Floats
from varcore.data.wording import listed
from varcore.methods.base import FAILED, FALLBACK, Prediction
from varcore.methods.distributions import Empirical, Simulated
from varcore.methods.filtered import Filtered
from varcore.methods.garch.fitted import Fitted
from varcore.methods.shocks import ShockTables, less_mean, uniform_draws
from varcore.notes import Note
from varcore.parallel import Progress, parallel_map, part_of
from varcore.portfolio.approaches.base import Approach, worst_status
from varcore.portfolio.approaches.scenarios import (
    ScenarioGauge,
    check_paths,
    kept_samples,
    simulated,
)
from varcore.portfolio.market.formulas import NO_FACTOR
from varcore.portfolio.market.history import history_of

# A factor's log returns for some origins: a row per origin and a column per scenario.
Moves = Callable[[int], Floats]


@dataclass(frozen=True, eq=False)
class Filtering(Approach):
    method: Filtered

    def predict(self, exposures: Floats, progress: Progress) -> Prediction:
        split = 1.0 if self.horizon == 1 and not self.market.formulas else 0.3
        fits = self._fits(part_of(progress, 0.0, split))
        moves_for, market = self._scenarios(fits), self.market
        held = np.flatnonzero(market.at_risk & ~market.by_formula & exposures.any(axis=0))
        sizes, formulas = self.windows.ends - self.windows.starts, market.formulas

        def pnl(rows: slice) -> Floats:
            # One leg at a time, so that memory does not grow with their number.
            moves = moves_for(rows)
            kept = {factor: moves(factor) for factor in {*market.rate[held], *formulas.factors}}
            total = moves(NO_FACTOR)
            for leg, price in zip(held.tolist(), market.price[held].tolist(), strict=True):
                own = kept if price in kept else kept | {price: moves(price)}
                total += exposures[rows, leg, None] * market.leg_returns(leg, own)
            for row, origin in enumerate(range(len(sizes))[rows] if formulas else ()):
                count = sizes[origin] if self.horizon == 1 else self.method.paths
                drawn = {factor: kept[factor][row, :count] for factor in formulas.factors}
                date = int(self.windows.ends[origin])
                total[row, :count] += formulas.pnl(drawn, exposures[origin], date, self.horizon)
                total[row, count:] = np.nan
            return total

        if self.horizon == 1:
            samples = kept_samples(pnl, sizes, part_of(progress, split, 1.0)) if formulas else pnl
            return Prediction(Empirical(samples, sizes), *self._status(fits))
        paths = Simulated.run(pnl, len(exposures), self.method.paths, part_of(progress, split, 1.0))
        return Prediction(paths, *self._status(fits))

    def gauge(self, p: float, progress: Progress) -> ScenarioGauge:
        if self.horizon > 1:
            check_paths(self.method.paths, self.market)
        fits = self._fits(progress)
        moves = self._scenarios(fits)(slice(0, 1))
        table = np.concatenate(parallel_map(moves, range(len(self.market.factors))))
        distribution = Empirical.of if self.horizon == 1 else simulated
        returns = self.market.table(table.T, periods=self.horizon)
        return ScenarioGauge(returns, p, distribution, remarks=self._status(fits)[1])

    def _fits(self, progress: Progress) -> dict[int, Fitted]:
        """By factor. One that never moves, such as a pegged rate, needs no model."""
        returns, model = self.market.log_returns(), self.method.asset_model
        used = returns[self.windows.starts[0] : self.windows.ends[-1]]
        moving = np.flatnonzero(np.abs(used).max(axis=0) > 1e-12).tolist()

        def fit(factor: int) -> Fitted:
            return model.fitted(history_of(returns[:, factor], self.windows, self.market.frequency))

        fits = parallel_map(fit, moving, progress, "Fitting each asset")
        return dict(zip(moving, fits, strict=True))

    def _scenarios(self, fits: dict[int, Fitted]) -> Callable[[slice], Moves]:
        sizes, model = self.windows.ends - self.windows.starts, self.method.asset_model
        draws = uniform_draws(self.horizon, self.method.paths, self.method.seed)
        tomorrow = {
            factor: fit.outlook.expected_paths(1, model.feedback(fit.estimated.thetas))
            for factor, fit in fits.items()
        }

        def moves_for(rows: slice) -> Moves:
            # Any one order of the days will do. This one gives a lone asset its own paths.
            first = min(fits, key=lambda factor: bool(self.market.minor[factor]))
            order = np.argsort(fits[first].residuals(rows), axis=1)
            width = order.shape[1] if self.horizon == 1 else self.method.paths

            def moves(factor: int) -> Floats:
                if factor not in fits:
                    return np.zeros((len(order), width))
                residuals = fits[factor].residuals(rows)
                if self.horizon == 1:
                    mean, sigma = tomorrow[factor]
                    return mean[rows] + sigma[rows] * residuals
                days = np.take_along_axis(residuals, order, axis=1)
                if self.method.mean == "zero":
                    days = less_mean(days, sizes[rows])
                tables = ShockTables(days, sizes[rows].astype(np.float64), False)
                return fits[factor].outlook.paths(rows, tables, draws)

            return moves

        return moves_for

    def _status(self, fits: dict[int, Fitted]) -> tuple[np.ndarray | None, tuple[str, ...]]:
        """Each origin's worst status, and a note that names the factors whose fit failed."""
        words = np.array([fit.estimated.status for fit in fits.values()])
        lost = np.isin(words, (FALLBACK, FAILED)).any(axis=1)
        names = np.array(self.market.factors)[list(fits)][lost]
        notes = (
            Note(f"The volatility model could not always be fitted to {listed(names)}.", "fit"),
        )
        return worst_status(words), notes if lost.any() else ()
