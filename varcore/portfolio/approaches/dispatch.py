"""Which approach a method takes, and the origins at which there is no risk to model."""

from dataclasses import dataclass, replace

import numpy as np

from varcore.arrays import Bools, Floats
from varcore.forecasting.subject import Windows
from varcore.methods.base import OK, Method, Prediction
from varcore.methods.cornish_fisher import CornishFisher
from varcore.methods.distributions import Predictive, Scaled, StandardNormal
from varcore.methods.ewma import Ewma
from varcore.methods.filtered import Filtered
from varcore.methods.historical import Historical
from varcore.methods.montecarlo import MonteCarlo
from varcore.methods.normal import Normal
from varcore.methods.pooled.method import Pooled
from varcore.methods.student import Student
from varcore.notes import Note
from varcore.parallel import Progress
from varcore.portfolio.approaches.base import Approach
from varcore.portfolio.approaches.cholesky import Cholesky
from varcore.portfolio.approaches.delta_normal import DeltaNormal
from varcore.portfolio.approaches.filtering import Filtering
from varcore.portfolio.approaches.pooling import Pooling
from varcore.portfolio.approaches.revaluation import Revaluation
from varcore.portfolio.approaches.series import Series
from varcore.portfolio.approaches.underlyings import Underlyings
from varcore.portfolio.market.history import Market


def approach_for(method: Method, market: Market, windows: Windows, horizon: int) -> Approach:
    recent = Ewma().decay_for(market.frequency)
    match method:
        case Normal():
            decay = recent if method.covariance == "ewma" else None
            shrink, with_mean = method.covariance == "shrunk", method.mean == "constant"
            return DeltaNormal(market, windows, decay, shrink, with_mean, horizon=horizon)
        case Ewma(tail="model") if horizon == 1 or method.multiday != "simulate":
            daily = replace(windows, refit_every=1)  # it estimates nothing, so it never waits
            return DeltaNormal(market, daily, method.decay_for(market.frequency), horizon=horizon)
        case MonteCarlo():
            decay = recent if method.covariance == "ewma" else None
            return Cholesky(market, windows, method, decay, horizon=horizon)
        case Historical():
            return Revaluation(market, windows, method, horizon=horizon)
        case Filtered():
            return Filtering(market, windows, method, horizon=horizon)
        case _ if market.formulas:

            def linear(market: Market, held: Floats, part: Windows, steps: Progress) -> Prediction:
                return predict(method, market, held, part, horizon, steps)

            return Underlyings(market, windows, linear, horizon=horizon)
        case Pooled():
            return Pooling(market, windows, method, recent, horizon=horizon)
        case Student() | CornishFisher():
            return Series(market, windows, method, None, horizon=horizon)
    return Series(market, windows, method, recent, horizon=horizon)


def predict(
    method: Method,
    market: Market,
    exposures: Floats,
    windows: Windows,
    horizon: int,
    progress: Progress,
) -> Prediction:
    risky = ~market.riskless(exposures, windows)
    count = len(risky)
    if not risky.any():
        return Prediction(_nothing(count), notes=(riskless_note(),))
    approach = approach_for(method, market, windows.part(risky), horizon)
    result = approach.predict(exposures[risky], progress)
    if risky.all():
        return result
    status = np.full(count, OK, dtype=object)
    status[risky] = OK if result.status is None else result.status
    note = riskless_note(f" at {count - risky.sum():,} of {count:,} origins")
    distribution = _PartlyRiskless(result.distribution, risky)
    return Prediction(distribution, status.astype(str), (*result.notes, note))


def riskless_note(where: str = "") -> Note:
    return Note(
        f"The VaR is zero{where}: the positions cancel, or their prices stand still, on every day "
        "of the window.",
        "riskless",
    )


def _nothing(count: int) -> Predictive:
    return Scaled(StandardNormal(), 0.0, np.zeros(count))


@dataclass(frozen=True, eq=False)
class _PartlyRiskless(Predictive):
    modelled: Predictive
    risky: Bools

    def quantile(self, p: float) -> Floats:
        return self._among_zeros(self.modelled.quantile(p))

    def shortfall(self, p: float) -> Floats:
        return self._among_zeros(self.modelled.shortfall(p))

    def cdf(self, outcomes: Floats) -> Floats:
        pit = _nothing(len(outcomes)).cdf(outcomes)
        pit[self.risky] = self.modelled.cdf(outcomes[self.risky])
        return pit

    def _among_zeros(self, values: Floats) -> Floats:
        spread = np.zeros(len(self.risky))
        spread[self.risky] = values
        return spread
