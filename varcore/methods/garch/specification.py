"""What the GARCH models share: options, the mean equation, the shocks and the forecast."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from itertools import cycle
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd

from varcore.arrays import Floats
from varcore.errors import InputError
from varcore.methods.base import History, Method, Prediction, mishap
from varcore.methods.garch import innovations
from varcore.methods.garch.estimation import Problem, estimate
from varcore.methods.garch.fitted import Fitted
from varcore.methods.garch.kernels import layout as at
from varcore.methods.garch.kernels.forward import Update
from varcore.methods.garch.outlook import Feedback
from varcore.methods.garch.space import Space, blank_parameters
from varcore.methods.options import (
    mean_option,
    multiday_option,
    option,
    paths_option,
    seed_option,
    tail_option,
)
from varcore.methods.shocks import shock_distribution, shortest_for_tail, tail_notes
from varcore.parallel import Progress, no_progress, part_of


class Start(NamedTuple):
    """A cold start in terms that every model can translate."""

    reaction: float  # the weight of news
    memory: float  # the weight of past states
    asymmetry: float  # from -1 (only gains matter) to 1 (only losses)
    power: float = 2.0
    heavy_tails: bool = False


_STARTS = (
    Start(0.08, 0.90, 0.4, 1.5),
    Start(0.20, 0.50, 0.0, 2.0, True),
    Start(0.015, 0.983, 0.5, 1.2),
    Start(0.15, 0.05, 0.0, 1.2),
    Start(0.15, 0.84, -0.3, 1.0, True),
    Start(0.04, 0.75, 0.8, 2.5),
    Start(0.004, 0.9955, 0.0, 2.0, True),
    Start(0.60, 0.30, 0.0, 1.5, True),
)
_WILD = 50  # no single return in a window of a few years is this many of its deviations
# AR and MA terms that nearly cancel form a ridge, with peaks at both ends.
_ARMA_STARTS = (0.0, 0.8, -0.8, 0.97, 0.4, 0.9, -0.4, -0.97)


@dataclass(frozen=True)
class Specification(Method):
    update: ClassVar[Update]
    further_starts: ClassVar[tuple[Start, ...]] = ()

    dist: str = option(
        "normal",
        "Distribution",
        "The shocks' distribution. t and ged have fat tails; skewt also leans to one side.",
        choices=tuple(innovations.DISTRIBUTIONS),
    )
    tail: str = tail_option("model")
    multiday: str = multiday_option("simulate")
    p: int = option(1, "Shock lags (p)", "Past shocks in the variance.", low=1, high=at.MAX_LAGS)
    q: int = option(1, "Variance lags (q)", "Past variances; 0 is ARCH.", low=0, high=at.MAX_LAGS)
    mean: str = mean_option("constant")
    ar: int = option(0, "AR lags", "Past returns in the mean.", low=0, high=at.MAX_LAGS)
    ma: int = option(0, "MA lags", "Past shocks in the mean.", low=0, high=at.MAX_LAGS)
    inmean: bool = option(False, "Volatility in the mean", "Let the mean move with volatility.")
    maxvar: bool = option(
        False, "MaxVaR", "Measure the worst point within the horizon, not only its end."
    )
    paths: int = paths_option()
    seed: int = seed_option()

    def __post_init__(self) -> None:
        if self.maxvar and self.multiday != "simulate":
            raise InputError(
                "MaxVaR needs daily paths. Set `multiday=simulate`, or `maxvar=false`."
            )

    @abstractmethod
    def add_variance_parameters(self, space: Space) -> None:
        """Bounds and constraints of omega, the two news weights, beta and delta."""

    @abstractmethod
    def starting_point(self, start: Start) -> tuple[float, float, float, float]:
        """Omega, the two news weights summed over lags, and delta."""

    @abstractmethod
    def variance_parameters(self, theta: Floats, scale: float) -> dict[str, float]:
        """Omega, alphas, gammas and delta as published, for returns `scale` times as large."""

    @abstractmethod
    def expected_news(self, thetas: Floats) -> tuple[Floats | float, Floats | float]:
        """The expectation of each kind of news, per unit of state."""

    @abstractmethod
    def variance_equation(self, params: pd.Series) -> tuple[str, list[tuple[float, str]]]:
        """LaTeX of the left side, and the right side's coefficients with their terms."""

    def news_offset(self, thetas: Floats) -> Floats:
        """The part of each lag's expected news term that is not proportional to the state."""
        return np.zeros((len(thetas), at.MAX_LAGS))

    @property
    def worst_point(self) -> bool:
        return self.maxvar

    def shortest_window(self, horizon: int, level: float) -> int:
        return max(50, 5 * len(self.problem.space.bounds), shortest_for_tail(self.tail, level))

    def fitted(self, history: History, progress: Progress = no_progress) -> Fitted:
        return Fitted(self.problem, history, estimate(self.problem, history, progress))

    def predict(self, history: History, horizon: int, progress: Progress) -> Prediction:
        split = 0.2 if horizon > 1 and self.multiday == "simulate" else 1.0
        fitted = self.fitted(history, part_of(progress, 0.0, split))
        return self.predict_from(fitted, horizon, part_of(progress, split, 1.0))

    def predict_from(self, fitted: Fitted, horizon: int, progress: Progress) -> Prediction:
        thetas = fitted.estimated.thetas
        model = innovations.innovation(self.dist, thetas)
        shock = shock_distribution(self.tail, model, fitted.residuals, fitted.history.sizes)
        nothing = np.zeros((1, at.MAX_LAGS))
        feedback = self.feedback(thetas) if horizon > 1 else Feedback(nothing, nothing)
        if horizon > 1 and self.multiday == "simulate":
            distribution = fitted.outlook.simulated(
                shock, horizon, self.paths, self.seed, self.maxvar, progress, self.mean == "zero"
            )
        else:
            distribution = fitted.outlook.scaled(shock, horizon, feedback, self.multiday)
        notes = tail_notes(shock)
        explosive = int((feedback.shares.sum(axis=1) > 2 ** (1 / horizon)).sum())
        if explosive and self.multiday != "sqrt":
            text = (
                f"In {explosive:,} of {len(thetas):,} fits the model is explosive: it expects the "
                "variance to double or more within the horizon, whatever the market does."
            )
            notes += (mishap(text, "explosive", explosive, len(thetas)),)
        if wild := int((fitted.outlook.next_sigma > _WILD * fitted.estimated.scales).sum()):
            text = (
                f"In {wild:,} of {len(thetas):,} forecasts volatility is over {_WILD} times the "
                "window's deviation. The model overreacts to an extreme move."
            )
            notes += (mishap(text, "explosive", wild, len(thetas)),)
        return Prediction(distribution, fitted.estimated.status, notes)

    def feedback(self, thetas: Floats) -> Feedback:
        news1, news2 = (np.reshape(news, (-1, 1)) for news in self.expected_news(thetas))
        first, second, beta = np.split(thetas[:, at.FIRST :], 3, axis=1)
        return Feedback(first * news1 + second * news2 + beta, self.news_offset(thetas))

    def parameters(self, theta: Floats, scale: float) -> pd.Series:
        """The parameters by their published names, in the returns' own units."""
        named = {"mu": theta[at.MU] * scale} if self.mean == "constant" else {}
        named |= lag_values("ar", theta[at.AR :], self.ar) | lag_values(
            "ma", theta[at.MA :], self.ma
        )
        if self.inmean:
            named["inmean"] = theta[at.IN_MEAN]
        variance = self.variance_parameters(theta, scale)
        delta = {"delta": variance.pop("delta")} if "delta" in variance else {}
        named |= variance | lag_values("beta", theta[at.BETA :], self.q) | delta
        if self.dist != "normal":
            named["nu"] = 1 / theta[at.INVERSE_NU]
        if self.dist == "skewt":
            named["xi"] = theta[at.XI]
        return pd.Series(named, dtype=float)

    @cached_property
    def problem(self) -> Problem:
        space = Space()
        if self.mean == "constant":
            space.estimate(at.MU, -1e6, 1e6, nudge=1e-3)
        if self.inmean:
            space.estimate(at.IN_MEAN, -10.0, 10.0, nudge=1e-4)
        space.stable_lags(at.AR, self.ar, 1.0, nudge=1e-5)
        space.stable_lags(at.MA, self.ma, -1.0, nudge=1e-5)
        self.add_variance_parameters(space)
        innovations.add_shape(space, self.dist)
        flags = [self.inmean, self.update.standardised, self.update.has_power]
        orders = np.array([max(self.ar, self.ma), max(self.p, self.q), *flags], dtype=np.int64)
        return Problem(self.update, self.dist, orders, space, self._cold_starts())

    def _cold_starts(self) -> Floats:
        thetas = []
        # With more lags, try the weight on the first, spread evenly, and on the last.
        for tilt in (0.02, 1.0, 50.0) if max(self.p, self.q) > 1 else (1.0,):
            for start, root in zip((*_STARTS, *self.further_starts), cycle(_ARMA_STARTS)):
                if self.q == 0:
                    start = start._replace(reaction=start.reaction + start.memory / 3, memory=0.0)
                theta = blank_parameters()
                theta[at.OMEGA], first, second, theta[at.DELTA] = self.starting_point(start)
                news_shares = _shares(self.p, min(tilt, 1.0))
                theta[at.FIRST : at.FIRST + self.p] = first * news_shares
                theta[at.SECOND : at.SECOND + self.p] = second * news_shares
                theta[at.BETA : at.BETA + self.q] = start.memory * _shares(self.q, tilt)
                theta[at.INVERSE_NU] = innovations.starting_inverse_nu(self.dist, start.heavy_tails)
                if self.ar and self.ma:
                    theta[at.AR], theta[at.MA] = root, -root
                thetas.append(theta)
        return np.array(thetas)


def lag_values(name: str, values: Floats, count: int) -> dict[str, float]:
    return {f"{name}{i + 1}": float(values[i]) for i in range(count)}


def lag_terms(params: pd.Series, name: str, term: str) -> list[tuple[float, str]]:
    """Each of `name`'s coefficients with `term`, in which # stands for the lag."""
    lags = [lag for lag in range(1, at.MAX_LAGS + 1) if f"{name}{lag}" in params]
    return [(params[f"{name}{lag}"], term.replace("#", str(lag))) for lag in lags]


def _shares(count: int, tilt: float) -> Floats:
    weights = tilt ** np.arange(count)
    return weights / weights.sum()
